"""A graph of decisions between independent alternatives, and its probabilities.

Nodes are numbered as in `logic`: twice a place, plus 1 for the negation. Place 0 is FALSE, then
come the variables, then the decisions. A decision is `high` where its `selector` holds and `low`
elsewhere. The selector is a variable or a whole module, and is independent of both:

    P = P(selector) P(high) + P(not selector) P(low)

Every node's negation is summed in the same way, never subtracted from 1, so that a tiny
probability keeps all its digits.
"""

from array import array
from collections.abc import Sequence

from lopa.engine.levels import Levels
from lopa.engine.logic import FALSE, TRUE


class Decisions:
    """A graph of decisions under construction. `Steps` and `sweep.Sweep` evaluate it."""

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.edges = array("i")
        """Selector, high and low of each decision in turn."""
        self.depths = array("i", [0]) * (variables + 1)

    def decide(self, selector: int, high: int, low: int) -> int:
        if high == TRUE and low == FALSE:
            return selector
        depths = self.depths
        self.edges.extend((selector, high, low))
        depths.append(max(depths[selector >> 1], depths[high >> 1], depths[low >> 1]) + 1)
        return 2 * len(depths) - 2

    def all_of(self, nodes: list[int]) -> int:
        """The AND of independent nodes, as a shallow tree of decisions."""
        while len(nodes) > 1:
            pairs = zip(nodes[::2], nodes[1::2], strict=False)
            nodes = [self.decide(a, b, FALSE) for a, b in pairs] + nodes[len(nodes) & ~1 :]
        return nodes[0]

    def add(self, diagram: Levels, selectors: list[int]) -> list[int]:
        """The nodes of a diagram's roots, given the selector of each of its variables."""
        if diagram.end > 40 * len(diagram.levels):
            return self._add_wide(diagram, selectors)
        nodes = {FALSE: FALSE, TRUE: TRUE}
        for variable, names, children in diagram.levels:
            for name, high, low in zip(names, children[::2], children[1::2], strict=True):
                nodes[name] = self.decide(selectors[variable], nodes[high], nodes[low])
        return [nodes[root] for root in diagram.roots]

    def _add_wide(self, diagram: Levels, selectors: list[int]) -> list[int]:
        import numpy as np

        nodes = np.arange(diagram.end, dtype=np.intc)
        depth = max([self.depths[selector >> 1] for selector in selectors], default=0)
        for variable, names, children in diagram.levels:
            edges = np.full((len(names), 3), selectors[variable], dtype=np.intc)
            edges[:, 1:] = nodes.take(np.asarray(children)).reshape(-1, 2)
            nodes[np.asarray(names)] = 2 * (len(self.depths) + np.arange(len(names)))
            depth += 1
            self.edges.frombytes(edges.tobytes())
            self.depths += array("i", [depth]) * len(names)
        return [int(nodes[root]) for root in diagram.roots]


class Steps:
    """A finished graph, evaluated for one case in plain Python.

    For a small graph that is many times quicker than numpy. `sweep.Sweep` does the same sums on
    arrays.
    """

    def __init__(self, decisions: Decisions, roots: list[int]) -> None:
        edges = decisions.edges
        self._steps = list(zip(edges[::3], edges[1::3], edges[2::3], strict=True))
        self._roots = roots
        self._last: tuple[Sequence[float] | None, list[float]] = None, []
        """The last case with its values. Formulae of one shape often have the same numbers."""

    def probabilities(self, chances: Sequence[float]) -> list[float]:
        """Of each root, given that of each variable."""
        values = self._forward(chances)
        return [values[root] if values[root] < 1.0 else 1.0 for root in self._roots]

    def gradient(self, chances: Sequence[float], weights: Sequence[float]) -> list[float]:
        """d(sum of weights x roots) / d(chances)."""
        values = self._forward(chances)
        slopes = [0.0] * len(values)
        for root, weight in zip(self._roots, weights, strict=True):
            slopes[root] += weight
        node = len(values)
        for selector, high, low in reversed(self._steps):
            node -= 2
            if slope := slopes[node] - slopes[node + 1]:
                # high - low, from the nodes or from their negations, whichever are the smaller.
                if values[high] + values[low] <= 1.0:
                    slopes[selector] += slope * (values[high] - values[low])
                else:
                    slopes[selector] += slope * (values[low ^ 1] - values[high ^ 1])
                slopes[high] += slope * values[selector]
                slopes[low] += slope * values[selector ^ 1]
        return [slopes[variable] - slopes[variable + 1] for variable in range(2, node, 2)]

    def _forward(self, chances: Sequence[float]) -> list[float]:
        last, values = self._last
        if last == chances:
            return values
        values = [0.0, 1.0]
        for chance in chances:
            values += chance, 1.0 - chance
        for selector, high, low in self._steps:
            on, off = values[selector], values[selector ^ 1]
            values.append(on * values[high] + off * values[low])
            values.append(on * values[high ^ 1] + off * values[low ^ 1])
        self._last = list(chances), values
        return values
