"""Exact probabilities of Boolean formulae of independent events."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from oxidd.bcdd import BCDDFunction, BCDDManager

from lopa.engine.budget import DEFAULT_BUDGET, Budget, TooLarge
from lopa.engine.decisions import Decisions, Floats, Sweep
from lopa.engine.logic import FALSE, TRUE, Logic

__all__ = ["Diagram", "TooLarge"]

_manager = BCDDManager(1 << 22, 1 << 16, 1)


class Diagram:
    """The roots' decision diagram. Raises TooLarge past the budget."""

    def __init__(self, logic: Logic, roots: Iterable[int], budget: Budget = DEFAULT_BUDGET) -> None:
        roots = list(roots)
        formulae = logic.formulae
        nodes = logic.below(roots)
        self.variables = tuple(
            sorted(formulae[node].number for node in nodes if formulae[node].kind == "variable")
        )
        place = {index: 2 * i + 2 for i, index in enumerate(self.variables)}
        order: dict[int, int] = {}
        seen, waiting = set(), [root & ~1 for root in sorted(roots)]
        while waiting:
            node = waiting.pop()
            if node not in seen:
                seen.add(node)
                if formulae[node].kind == "variable":
                    order[node] = len(order)
                waiting += [child & ~1 for child in formulae[node].inputs]
        _manager.add_vars(max(0, len(order) - _manager.num_vars()))
        true, false = _manager.true(), _manager.false()
        made: dict[int, BCDDFunction] = {}
        for node in nodes:
            kind, inputs, number = formulae[node]
            result = _manager.var(order[node]) if kind == "variable" else false
            counts = [true] + [false] * (len(inputs) if kind == "atleast" else 0)
            for child in inputs:
                if kind == "and":
                    counts[0] = result = counts[0] & made[child]
                elif kind == "xor":
                    result ^= made[child]
                else:
                    for k in range(number, 0, -1):
                        counts[k] = made[child].ite(counts[k - 1], counts[k])
                    result = counts[number]
            made[node], made[node + 1] = result, ~result
        selectors = [place[formulae[node].number] for node in order]
        decisions = Decisions(len(place))
        names = {true: TRUE, false: FALSE}
        stack = [made[root] for root in roots]
        while stack:
            function = stack.pop()
            if function not in names:
                high, low = function.cofactors()
                if high in names and low in names:
                    selector = selectors[function.node_level()]
                    names[function] = decisions.decide(selector, names[high], names[low])
                else:
                    stack += (function, high, low)
        self._sweep = Sweep(decisions, [names[made[root]] for root in roots])

    def probabilities(self, chances: ArrayLike) -> Floats:
        """(variables,) to (roots,), or (variables, batch) to (roots, batch)."""
        given = np.asarray(chances, dtype=float)
        if given.ndim == 1:
            return self._sweep.probabilities(given[:, None])[:, 0]
        return self._sweep.probabilities(given)

    def gradient(self, chances: ArrayLike, weights: ArrayLike) -> Floats:
        """d(sum of weights x roots) / d(chances). Weights are (roots,) or (roots, batch)."""
        given, factors = np.asarray(chances, dtype=float), np.asarray(weights, dtype=float)
        if given.ndim == 1:
            return self._sweep.gradient(given[:, None], factors[:, None])[:, 0]
        if factors.ndim == 1:
            factors = np.broadcast_to(factors[:, None], (len(factors), given.shape[1]))
        return self._sweep.gradient(given, factors)
