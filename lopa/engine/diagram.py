"""Exact probabilities of Boolean formulae of independent events."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from lopa.engine.budget import DEFAULT_BUDGET, Budget, Clock, TooLarge
from lopa.engine.decisions import Decisions, Floats, Sweep
from lopa.engine.logic import FALSE, Logic, LogicFormula
from lopa.engine.module_diagrams import Parts, decompose
from lopa.engine.simplify import Graph

__all__ = ["Diagram", "TooLarge"]

_FEW_NODES = 40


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
        graph = Graph.of(logic, list(roots))
        solve = _solve_by_shape if len(graph.nodes) <= _FEW_NODES else _solve
        self.parts, self._sweep = solve(graph, budget)
        self.variables = self.parts.variables
        """The indices of the variables in the roots' formulae, in rising order."""
        self.size = self._sweep.size
        """The values that one evaluation computes."""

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


def _solve(graph: Graph, budget: Budget) -> tuple[Parts, Sweep]:
    parts = decompose(graph, Clock(budget))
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
    return parts, Sweep(decisions, made)


def _solve_by_shape(graph: Graph, budget: Budget) -> tuple[Parts, Sweep]:
    """A site repeats a few small formulae thousands of times, on other variables."""
    formulae = [graph.logic.formulae[node] for node in graph.nodes if node != FALSE]
    variables = tuple(sorted([number for kind, _, number in formulae if kind == "variable"]))
    nodes = {node: 2 * place for place, node in enumerate(sorted({FALSE, *graph.nodes}))}

    def renamed(inputs: Iterable[int]) -> tuple[int, ...]:
        return tuple([nodes[node & ~1] | node & 1 for node in inputs])

    shape = tuple(
        LogicFormula(kind, renamed(inputs), number if inputs else variables.index(number))
        for kind, inputs, number in formulae
    )
    parts, sweep = _solve_shape(shape, renamed(graph.roots), budget)
    indices = {node: variables[place] for node, place in parts.indices.items()}
    return Parts(variables, indices, parts.modules), sweep


@lru_cache(maxsize=256)
def _solve_shape(
    shape: tuple[LogicFormula, ...], roots: tuple[int, ...], budget: Budget
) -> tuple[Parts, Sweep]:
    logic = Logic()
    for formula in shape:
        logic.like(formula, formula.inputs)
    return _solve(Graph.of(logic, list(roots)), budget)
