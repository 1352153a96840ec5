"""Likelihoods and damages as exact functions of the inputs.

A quantity is a sum of terms. A term is a weight times independent variables, times the
probability of one Boolean function where events are shared. Plain LOPA rows need no function,
so they cost a multiplication; the functions of one hazard share one decision diagram.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Literal

from msgspec import Struct

from lopa.engine.logic import TRUE, Logic
from lopa.model.cells import Cell

if TYPE_CHECKING:
    from lopa.analysis.solver.solved_functions import SolvedFunctions
    from lopa.analysis.trees.static import StaticEvent

Changes = Mapping[int, Any]
"""Other values for some variables: numbers, or arrays of one length for a batch of cases."""

_BLOCK = attrgetter("block")
_UNCHANGED: Changes = {}


class Event(Struct, eq=False, gc=False):
    """A cause, condition, barrier or basic event, as the engineer knows it."""

    id: str
    label: str
    kind: Literal["cause", "condition", "barrier", "event"]
    cell: Cell
    tagged: bool
    """A tag is one event, however many variables it has. Without a tag, each is its own."""
    per_year: bool = False
    """Its variable is a frequency, which may pass 1."""
    variables: list[int] = []
    """One for each value that a tag is given; one for each cause where there is no tag."""
    switch: int | None = None
    """For a barrier that a fault tree or its devices define. It fails on (switch AND tree) OR
    variable, and the switch is 1 and the variable 0 until `changes` replaces the tree."""
    open: bool = False
    sif: bool = False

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

    def term(
        self,
        weight: float,
        variables: tuple[int, ...],
        block: FunctionSet | None = None,
        root: int = 0,
    ) -> Term:
        """A term, with its product worked out."""
        values, product = self.values, 1.0
        for variable in variables:
            product *= values[variable]
        return Term(weight, variables, product * weight, block, root)


class Term(Struct, frozen=True, gc=False):
    """weight × variables × the probability of `root`, which has none of those variables."""

    weight: float
    variables: tuple[int, ...]
    product: float
    """weight × variables, as the study stands."""
    block: FunctionSet | None = None
    root: int = 0
    """The function's place in its block."""

    def times(self, factor: float) -> Term:
        return Term(
            factor * self.weight, self.variables, factor * self.product, self.block, self.root
        )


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
        self._conjunctions: dict[tuple[int, ...], tuple[tuple[int, ...], int | None]] = {}
        self._solved: SolvedFunctions | None = None

    def term(
        self,
        weight: float,
        nodes: Iterable[int],
        rate: int | None = None,
        beside: FunctionSet | None = None,
    ) -> Term:
        """weight × the probability that all these nodes are true (× the variable `rate`).

        A function that this block lacks is added to it, or to the block `beside` if one is given.
        """
        nodes = tuple(nodes)
        if nodes not in self._conjunctions:
            self._conjunctions[nodes] = self._split(nodes)
        plain, node = self._conjunctions[nodes]
        if rate is not None:
            plain = (rate, *plain)
        if node is None:
            return self.variables.term(weight, plain)
        block = self if beside is None or node in self._roots else beside
        return self.variables.term(weight, plain, block, block._root(node))

    def _split(self, nodes: tuple[int, ...]) -> tuple[tuple[int, ...], int | None]:
        """A conjunction as independent variables, and one node for the rest if there is any."""
        logic, timed = self.logic, self.variables.timed
        plain: dict[int, None] = {}
        compound = []
        for node in nodes:
            variable = logic.variable_of(node)
            if variable is not None and variable not in timed:
                plain[variable] = None
            elif node != TRUE:
                compound.append(node)
        if not compound:
            return tuple(plain), None
        for node in tuple(compound) if plain else ():
            for variable in plain.keys() & self.support(node):
                del plain[variable]
                compound.append(logic.variable(variable))
        return tuple(plain), logic.all_of(compound)

    def _root(self, node: int) -> int:
        if node not in self._roots:
            self._roots[node] = len(self._nodes)
            self._nodes.append(node)
            self._solved = None
        return self._roots[node]

    def fresh(self) -> FunctionSet:
        """An empty block for side figures of the same hazard, so that they slow nothing else."""
        return FunctionSet(self.logic, self.variables, self.name, self.cell)

    def support(self, node: int) -> set[int]:
        """The variables under a node."""
        if node not in self._supports:
            self._supports[node] = self.logic.support(node)
        return self._supports[node]

    @property
    def used(self) -> bool:
        """Whether any term needs it."""
        return bool(self._nodes)

    def root_support(self, root: int) -> set[int]:
        """The variables of the function at this place."""
        node = self._nodes[root]
        return self._supports.get(node) or self.support(node)

    @property
    def solved(self) -> SolvedFunctions:
        """The decision diagram. A study of plain rows needs none, and never loads the engine."""
        if self._solved is None:
            from lopa.analysis.solver.solved_functions import SolvedFunctions

            self._solved = SolvedFunctions(self, self._nodes)
        return self._solved


class Quantity(Struct, eq=False, gc=False):
    """A likelihood or an expected damage. It is linear in each variable."""

    variables: Variables
    terms: Sequence[Term]
    _value: float | None = None

    @property
    def products(self) -> list[float]:
        """The value of each term."""
        products = []
        for term in self.terms:
            block = term.block
            products.append(
                term.product * block.solved.baseline[term.root] if block else term.product
            )
        return products

    @property
    def value(self) -> float:
        """As the study stands, with no credit for open layers."""
        if self._value is None:
            self._value = math.fsum(self.products)
        return self._value

    def at(self, changes: Changes) -> Any:
        """With some variables changed. An array only if a change that matters is one."""
        values, unchanged = self.variables.values, changes.keys().isdisjoint
        blocks: dict[FunctionSet, Any] = {}
        total: Any = 0.0
        for term in self.terms:
            product: Any = term.product
            if not unchanged(term.variables):
                product = term.weight
                for variable in term.variables:
                    product = product * changes.get(variable, values[variable])
            if block := term.block:
                if block not in blocks:
                    blocks[block] = block.solved.at(changes)
                product = product * blocks[block][term.root]
            total = total + product
        return total

    def ends(self, variable: int) -> tuple[float, float]:
        """With one variable at 0, and at 1."""
        value, without, certain = self.variables.values[variable], 0.0, 0.0
        for term in self.terms:
            if not value or (term.block and variable in term.block.root_support(term.root)):
                return float(self.at({variable: 0.0})), float(self.at({variable: 1.0}))
            product = term.product
            if term.block:
                product *= term.block.solved.baseline[term.root]
            if variable in term.variables:
                certain += product / value
            else:
                without += product
                certain += product
        return without, certain

    def scaled(self, weight: float) -> list[Term]:
        """Its terms, each times a weight."""
        return [term.times(weight) for term in self.terms]

    @property
    def plain(self) -> bool:
        """It is a sum of plain products."""
        return not any(map(_BLOCK, self.terms))

    def support(self) -> set[int]:
        """The variables that it depends on."""
        found: set[int] = set()
        for term in self.terms:
            found.update(term.variables)
            if term.block:
                found |= term.block.root_support(term.root)
        return found

    def has_factor(self, variable: int) -> bool:
        """Whether every term is a multiple of this variable."""
        return all(variable in term.variables for term in self.terms)

    def depends_on(self, changes: Changes) -> bool:
        """Whether any of these changes is to a variable of its `support`."""
        untouched = changes.keys().isdisjoint
        for term in self.terms:
            if not untouched(term.variables):
                return True
            if term.block and any(map(changes.__contains__, term.block.root_support(term.root))):
                return True
        return False

    def swings(self, changes: Mapping[int, float] = _UNCHANGED) -> dict[int, list[float]]:
        """For each variable, the change if it alone went to 0, and if it went to 1."""
        values: Sequence[float] | Mapping[int, float] = self.variables.values
        if changes:
            values = {v: changes.get(v, values[v]) for term in self.terms for v in term.variables}
        found: dict[int, list[float]] = {}
        blocks: dict[FunctionSet, tuple[list[float], list[float]]] = {}
        for term in self.terms:
            weight, variables, block, root = term.weight, term.variables, term.block, term.root
            product = term.product
            if changes:
                product = weight * math.prod(map(values.__getitem__, variables))
            if block:
                if block not in blocks:
                    blocks[block] = block.solved.at(changes), [0.0] * len(block.solved.baseline)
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
        support: set[int] = set()
        for block, root in {(term.block, term.root) for term in self.terms if term.block}:
            support |= block.root_support(root)
        for block, (_, weights) in blocks.items():
            for variable, down, up in block.solved.swings(weights, changes):
                if variable in found:
                    swing = found[variable]
                    swing[0] += down
                    swing[1] += up
                elif variable in support:
                    found[variable] = [down + 0.0, up + 0.0]  # never a negative zero
        return found
