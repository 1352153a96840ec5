"""Exact probabilities of Boolean formulae of independent events."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from lopa.engine.budget import DEFAULT_BUDGET, Budget, Clock, TooLarge
from lopa.engine.decisions import Decisions, Floats, Sweep
from lopa.engine.logic import FALSE, Logic
from lopa.engine.parts import decompose

__all__ = ["Diagram", "TooLarge"]


class Diagram:
    """The roots' decision diagram, built once and evaluated for any probabilities.

    Raises TooLarge past the budget.

    >>> logic = Logic()
    >>> a, b, c = map(logic.variable, range(3))
    >>> top = logic.any_of([logic.all_of([a, b]), logic.all_of([a, c])])
    >>> Diagram(logic, [top]).probabilities([0.5, 0.5, 0.5])
    array([0.375])
    """

    def __init__(self, logic: Logic, roots: Iterable[int], budget: Budget = DEFAULT_BUDGET) -> None:
        self.parts = parts = decompose(logic, list(roots), Clock(budget))
        self.variables = parts.variables
        """The indices of the variables in the roots' formulae, in rising order."""
        decisions = Decisions(len(self.variables))
        places = {index: place for place, index in enumerate(self.variables, 1)}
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
        self._sweep = Sweep(decisions, made)

    def probabilities(self, chances: ArrayLike) -> Floats:
        """(variables,) to (roots,), or (variables, batch) to (roots, batch)."""
        given = self._checked(chances)
        if given.ndim == 1:
            return self._sweep.probabilities(given[:, None])[:, 0]
        return self._sweep.probabilities(given)

    def gradient(self, chances: ArrayLike, weights: ArrayLike) -> Floats:
        """d(sum of weights x roots) / d(chances). Weights are (roots,) or (roots, batch)."""
        given, factors = self._checked(chances), np.asarray(weights, dtype=float)
        if given.ndim == 1:
            return self._sweep.gradient(given[:, None], factors[:, None])[:, 0]
        if factors.ndim == 1:
            factors = np.broadcast_to(factors[:, None], (len(factors), given.shape[1]))
        return self._sweep.gradient(given, factors)

    def _checked(self, chances: ArrayLike) -> Floats:
        given = np.asarray(chances, dtype=float)
        if len(given) != len(self.variables):
            raise ValueError(f"{len(given)} probabilities for {len(self.variables)} variables")
        return given
