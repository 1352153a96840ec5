"""Exact probabilities of Boolean formulae of independent events."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

from lopa.engine.budget import DEFAULT_BUDGET, Budget, Clock, TooLarge
from lopa.engine.decisions import Decisions, Steps
from lopa.engine.logic import FALSE, Logic, LogicFormula
from lopa.engine.module_diagrams import Parts, decompose
from lopa.engine.simplify import Graph

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from lopa.engine.sweep import Floats, Sweep

__all__ = ["Diagram", "TooLarge"]

_FEW_NODES = 40
"""Formulae of up to so many nodes share one diagram with all others of their shape."""
_SMALL_SIZE = 4_000
"""Up to this size, one case is evaluated without numpy."""
_NARROW = 60
"""So it is in a deep diagram with no more values than this in a layer, on average."""

Shape = tuple[tuple[str, tuple[int, ...], int], ...]
"""Formulae with their nodes and variables numbered from 0, in their own order."""


class Diagram:
    """The roots' decision diagram, built once and evaluated for any probabilities.

    Raises TooLarge past the budget.

    >>> logic = Logic()
    >>> a, b, c = map(logic.variable, range(3))
    >>> top = logic.any_of([logic.all_of([a, b]), logic.all_of([a, c])])
    >>> Diagram(logic, [top]).probabilities([0.5, 0.5, 0.5])
    array([0.375])
    >>> Diagram(logic, [top]).chances([0.5, 0.5, 0.5])
    [0.375]
    """

    def __init__(self, logic: Logic, roots: Iterable[int], budget: Budget = DEFAULT_BUDGET) -> None:
        graph = Graph.of(logic, list(roots))
        if len(graph.nodes) <= _FEW_NODES:
            variables, self._solution = _by_shape(graph, budget)
        else:
            self._solution = _Solution(graph, budget)
            variables = self._solution.parts.variables
        self.variables: tuple[int, ...] = variables
        """The indices of the variables in the roots' formulae, in rising order."""
        self.size = self._solution.size
        """The values that one evaluation computes."""
        self.small = self.size <= _SMALL_SIZE
        """One case is evaluated so quickly that batches gain little."""

    @property
    def parts(self) -> Parts:
        """Its modules, from which cut sets are read."""
        parts = self._solution.parts
        ours = dict(zip(parts.variables, self.variables, strict=True))
        indices = {node: ours[index] for node, index in parts.indices.items()}
        return Parts(self.variables, indices, parts.modules)

    def chances(self, chances: Sequence[float]) -> list[float]:
        """`probabilities` for one case, in plain lists."""
        if steps := self._solution.steps:
            return steps.probabilities(chances)
        return list(self.probabilities(chances).tolist())

    def slopes(self, chances: Sequence[float], weights: Sequence[float]) -> list[float]:
        """`gradient` for one case, in plain lists."""
        if steps := self._solution.steps:
            return steps.gradient(chances, weights)
        return list(self.gradient(chances, weights).tolist())

    def probabilities(self, chances: ArrayLike) -> Floats:
        """(variables,) to (roots,), or (variables, batch) to (roots, batch)."""
        given = self._checked(chances)
        if given.ndim == 1:
            return self._solution.sweep.probabilities(given[:, None])[:, 0]
        return self._solution.sweep.probabilities(given)

    def gradient(self, chances: ArrayLike, weights: ArrayLike) -> Floats:
        """d(sum of weights x roots) / d(chances). Weights are (roots,) or (roots, batch)."""
        import numpy as np

        given, factors = self._checked(chances), np.asarray(weights, dtype=float)
        if given.ndim == 1:
            return self._solution.sweep.gradient(given[:, None], factors[:, None])[:, 0]
        if factors.ndim == 1:
            factors = np.broadcast_to(factors[:, None], (len(factors), given.shape[1]))
        return self._solution.sweep.gradient(given, factors)

    def _checked(self, chances: ArrayLike) -> Floats:
        import numpy as np

        given = np.asarray(chances, dtype=float)
        if len(given) != len(self.variables):
            raise ValueError(f"{len(given)} probabilities for {len(self.variables)} variables")
        return given


class _Solution:
    """The modules of some formulae, and the graph of decisions that they make."""

    def __init__(self, graph: Graph, budget: Budget) -> None:
        self.parts = decompose(graph, Clock(budget))
        self._decisions, self._roots = _decide(self.parts)
        self.size = 2 * len(self._decisions.depths)
        quicker = self.size <= _SMALL_SIZE or self.size <= _NARROW * max(self._decisions.depths)
        self.steps = Steps(self._decisions, self._roots) if quicker else None

    @cached_property
    def sweep(self) -> Sweep:
        from lopa.engine.sweep import Sweep

        return Sweep(self._decisions, self._roots)


def _decide(parts: Parts) -> tuple[Decisions, list[int]]:
    """One graph of decisions for all the modules, and the roots in it."""
    decisions = Decisions(len(parts.variables))
    places = {index: place for place, index in enumerate(parts.variables, 1)}
    nodes = {node: 2 * places[index] for node, index in parts.indices.items()}
    nodes[FALSE] = FALSE
    for module, built in parts.modules:
        if built:
            made = decisions.add(built.diagram, [nodes[leaf] for leaf in built.leaves])
        else:
            for node, gate in module.gates.items():
                inputs = [nodes[child & ~1] ^ (child & 1) for child in gate.inputs]
                nodes[node] = decisions.all_of(inputs)
            made = [nodes[root & ~1] ^ (root & 1) for root in module.roots]
        for root, node in zip(module.roots, made, strict=True):
            nodes[root & ~1] = node ^ (root & 1)
    return decisions, made


def _by_shape(graph: Graph, budget: Budget) -> tuple[tuple[int, ...], _Solution]:
    """A site repeats a few small formulae thousands of times, on other variables."""
    formulae, renamed = graph.logic.formulae, {0: 0, 1: 1}
    kept = [node for node in graph.nodes if node != FALSE]
    variables = sorted([formulae[node].number for node in kept if not formulae[node].inputs])
    shape, rename = [], renamed.__getitem__
    for node in kept:
        kind, inputs, number = formulae[node]
        place = renamed[node] = len(renamed)
        renamed[node + 1] = place + 1
        if inputs:
            shape.append((kind, tuple(map(rename, inputs)), number))
        else:
            shape.append((kind, inputs, variables.index(number)))
    return tuple(variables), _solve_shape(tuple(shape), tuple(map(rename, graph.roots)), budget)


@lru_cache(maxsize=256)
def _solve_shape(shape: Shape, roots: tuple[int, ...], budget: Budget) -> _Solution:
    logic = Logic()
    for formula in map(LogicFormula._make, shape):
        logic.like(formula, formula.inputs)
    return _Solution(Graph.of(logic, list(roots)), budget)
