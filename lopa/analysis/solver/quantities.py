"""Likelihoods and damages as exact functions of the inputs.

A quantity is a sum of terms. A term is a weight times independent variables, times the
probability of one Boolean function where events are shared. Plain LOPA rows need no function,
so they cost a multiplication; the functions of one hazard share one decision diagram.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lopa.analysis.trees.expansion import StaticEvent, averaging_grid
from lopa.analysis.trees.lowering import too_large
from lopa.engine.budget import DEFAULT_BUDGET, TooLarge
from lopa.engine.diagram import Diagram
from lopa.engine.logic import Logic
from lopa.model.cells import Cell
from lopa.model.problems import refusal

Changes = Mapping[int, Any]
"""Other values for some variables: numbers, or arrays of one length for a batch of cases."""

_BLOCK = attrgetter("block")
_UNCHANGED: Changes = {}
_BATCH_VALUES = 4_000_000
_SWEEPS = 40
"""About how often an analysis evaluates a hazard's diagram."""


@dataclass(slots=True, eq=False)
class Event:
    """A cause, condition, barrier or basic event, as the engineer knows it."""

    id: str
    label: str
    kind: Literal["cause", "condition", "barrier", "event"]
    cell: Cell
    tagged: bool
    """A tag is one event, however many variables it has. Without a tag, each is its own."""
    variables: list[int] = field(default_factory=list)
    """One for each value that a tag is given; one for each cause where there is no tag."""
    switch: int | None = None
    """For a barrier that a fault tree or its devices define. It fails on (switch AND tree) OR
    variable, and the switch is 1 and the variable 0 until `changes` replaces the tree."""
    open: bool = False
    sif: bool = False
    per_year: bool = False
    """Its variable is a frequency, which may pass 1."""

    def changes(self, probability: Any) -> dict[int, Any]:
        """The changes that give this event another probability everywhere."""
        changes = dict.fromkeys(self.variables, probability)
        if self.switch is not None:
            changes[self.switch] = 0.0
        return changes


class Variables:
    """The independent inputs of a study, by index."""

    def __init__(self) -> None:
        self.values: list[float] = []
        self.cells: list[Cell] = []
        self.owners: list[Event | None] = []
        """None for the inner variables of event trees and of designs."""
        self.error_factors: dict[int, float] = {}
        """Those that the study gives one by one; the settings' defaults are not among them."""
        self.timed: dict[int, StaticEvent] = {}
        """Tested components. The value is the time average; a change scales the whole curve."""
        self.channels: dict[int, tuple[str, int]] = {}
        """Those of them that belong to a design: its SIF, and the place of their group."""

    def add(self, value: float, cell: Cell, owner: Event | None = None) -> int:
        """A new variable's index."""
        self.values.append(value)
        self.cells.append(cell)
        self.owners.append(owner)
        return len(self.values) - 1


class Term(NamedTuple):
    """weight × variables × the probability of `root`, which has none of those variables."""

    weight: float
    variables: tuple[int, ...]
    block: "FunctionSet | None" = None
    root: int = 0
    """The function's place in its block."""


class FunctionSet:
    """Boolean functions that are solved together. All are added before any is evaluated."""

    def __init__(self, logic: Logic, variables: Variables, name: str, cell: Cell) -> None:
        self.logic = logic
        self.variables = variables
        self.name = name
        self.cell = cell
        self._roots: dict[int, int] = {}
        self._nodes: list[int] = []
        self._supports: dict[int, set[int]] = {}
        self._solved: _SolvedFunctions | None = None

    def term(self, weight: float, nodes: Iterable[int], rate: int | None = None) -> Term:
        """weight × the probability that all these nodes are true (× the variable `rate`)."""
        logic, timed = self.logic, self.variables.timed
        plain: dict[int, None] = {} if rate is None else {rate: None}
        compound = []
        for node in nodes:
            variable = logic.variable_of(node)
            if variable is not None and variable not in timed:
                plain[variable] = None
            elif node != logic.TRUE:
                compound.append(node)
        if not compound:
            return Term(weight, tuple(plain))
        shared = [v for v in plain if any(v in self.support(node) for node in compound)]
        node = logic.all_of([*map(logic.variable, shared), *compound])
        if node not in self._roots:
            self._roots[node] = len(self._nodes)
            self._nodes.append(node)
            self._solved = None
        return Term(weight, tuple(v for v in plain if v not in shared), self, self._roots[node])

    def fresh(self) -> "FunctionSet":
        """An empty block for side figures of the same hazard, so that they slow nothing else."""
        return FunctionSet(self.logic, self.variables, self.name, self.cell)

    def support(self, node: int) -> set[int]:
        """The variables under a node."""
        if node not in self._supports:
            self._supports[node] = set(self.logic.support(node))
        return self._supports[node]

    @property
    def used(self) -> bool:
        """Whether any term needs it."""
        return bool(self._nodes)

    def root_support(self, root: int) -> set[int]:
        """The variables of the function at this place."""
        return self.support(self._nodes[root])

    @property
    def solved(self) -> "_SolvedFunctions":
        if self._solved is None:
            try:
                self._solved = _SolvedFunctions(Diagram(self.logic, self._nodes), self.variables)
            except TooLarge as error:
                raise refusal(self.cell, too_large(error, self.name)) from error
        return self._solved


class _SolvedFunctions:
    """A block's diagram, averaged over time where it has tested components."""

    def __init__(self, diagram: Diagram, variables: Variables) -> None:
        self.diagram = diagram
        self.places = {variable: place for place, variable in enumerate(diagram.variables)}
        self.values = np.array([variables.values[v] for v in diagram.variables], dtype=float)
        timed = {self.places[v]: variables.timed[v] for v in self.places if v in variables.timed}
        self.weights: NDArray[np.float64] = np.ones(1)
        self.shapes: NDArray[np.float64] | None = None
        if timed:
            times, self.weights = averaging_grid(list(timed.values()))
            DEFAULT_BUDGET.afford(_SWEEPS * (diagram.size + len(self.values)) * len(times))
            self.shapes = np.ones((len(self.values), len(times)))
            for place, event in timed.items():
                if self.values[place]:
                    self.shapes[place] = event.at(times) / self.values[place]
        self.baseline: list[float] = self._evaluate(self.values[:, None])[:, 0].tolist()
        self._last: tuple[object, Any] = (None, None)

    def at(self, changes: Changes) -> Any:
        """The probability of each function: numbers, or rows of an array for a batch."""
        touched = self._touched(changes)
        if not touched:
            return self.baseline
        size = max((len(v) for v in touched.values() if np.ndim(v)), default=None)
        if size is None and self._last[0] == touched:
            return self._last[1]
        cases = np.repeat(self.values[:, None], 1 if size is None else size, axis=1)
        for place, value in touched.items():
            cases[place] = value
        if size is not None:
            return self._evaluate(cases)
        self._last = (touched, self._evaluate(cases)[:, 0].tolist())
        return self._last[1]

    def _touched(self, changes: Changes) -> dict[int, Any]:
        few = changes if len(changes) < len(self.places) else self.places
        return {self.places[v]: changes[v] for v in few if v in changes and v in self.places}

    def _evaluate(self, cases: NDArray[np.float64]) -> NDArray[np.float64]:
        if self.shapes is None:
            return self.diagram.probabilities(cases)
        step = max(1, _BATCH_VALUES // self.shapes.size)
        parts = []
        for start in range(0, cases.shape[1], step):
            curves = np.minimum(cases[:, start : start + step, None] * self.shapes[:, None, :], 1)
            found = self.diagram.probabilities(curves.reshape(len(cases), -1))
            parts.append(found.reshape(len(found), -1, len(self.weights)) @ self.weights)
        return np.concatenate(parts, axis=1)

    def swings(
        self, weights: NDArray[np.float64], changes: Changes
    ) -> Iterable[tuple[int, float, float]]:
        """Each variable, with the change in Σ weights × functions if it went to 0, and to 1."""
        values = self.values.copy()
        for place, value in self._touched(changes).items():
            values[place] = value
        curves = values[:, None] * (1.0 if self.shapes is None else self.shapes)
        slopes = self.diagram.gradient(curves, weights)
        down, up = (-curves * slopes) @ self.weights, ((1 - curves) * slopes) @ self.weights
        return zip(self.places, down.tolist(), up.tolist(), strict=True)


class Quantity:
    """A likelihood or an expected damage. It is linear in each variable."""

    __slots__ = ("_value", "_values", "terms")

    def __init__(self, variables: Variables, terms: Sequence[Term]) -> None:
        self._values = variables.values
        self._value: float | None = None
        self.terms = terms

    @property
    def value(self) -> float:
        """As the study stands, with no credit for open layers."""
        if self._value is None:
            value_of = self._values.__getitem__
            self._value = math.fsum(
                [
                    weight
                    * math.prod(map(value_of, variables))
                    * (block.solved.baseline[root] if block else 1.0)
                    for weight, variables, block, root in self.terms
                ]
            )
        return self._value

    def at(self, changes: Changes) -> Any:
        """With some variables changed. An array only if a change that matters is one."""
        values, blocks = self._values, dict[FunctionSet, Any]()
        total: Any = 0.0
        for weight, variables, block, root in self.terms:
            product: Any = weight
            for variable in variables:
                product = product * changes.get(variable, values[variable])
            if block:
                if block not in blocks:
                    blocks[block] = block.solved.at(changes)
                product = product * blocks[block][root]
            total = total + product
        return total

    def scaled(self, weight: float) -> list[Term]:
        """Its terms, each times a weight."""
        return [
            Term(weight * own, variables, block, root) for own, variables, block, root in self.terms
        ]

    @property
    def plain(self) -> bool:
        """It is a sum of plain products."""
        return not any(map(_BLOCK, self.terms))

    def support(self) -> set[int]:
        """The variables that it depends on."""
        found: set[int] = set()
        for _, variables, block, root in self.terms:
            found.update(variables)
            if block:
                found.update(block.root_support(root))
        return found

    def swings(self, changes: Mapping[int, float] = _UNCHANGED) -> dict[int, list[float]]:
        """For each variable, the change if it alone went to 0, and if it went to 1."""
        values: Sequence[float] | Mapping[int, float] = self._values
        if changes:
            values = {v: changes.get(v, values[v]) for term in self.terms for v in term.variables}
        found: dict[int, list[float]] = {}
        blocks: dict[FunctionSet, tuple[list[float], NDArray[np.float64]]] = {}
        for weight, variables, block, root in self.terms:
            product = weight * math.prod(map(values.__getitem__, variables))
            if block:
                if block not in blocks:
                    blocks[block] = block.solved.at(changes), np.zeros(len(block.solved.baseline))
                chances, weights = blocks[block]
                weights[root] += product
                weight *= chances[root]
                product *= chances[root]
            for variable in variables:
                if factor := values[variable]:
                    certain = product / factor
                else:
                    certain = weight * math.prod([values[v] for v in variables if v != variable])
                if variable in found:
                    swing = found[variable]
                    swing[0] -= product
                    swing[1] += certain - product
                else:
                    found[variable] = [-product, certain - product]
        support = self.support() if blocks else ()
        for block, (_, weights) in blocks.items():
            for variable, down, up in block.solved.swings(weights, changes):
                if variable in support:
                    swing = found.setdefault(variable, [0.0, 0.0])
                    swing[0] += down
                    swing[1] += up
        return found
