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
from lopa.model.cells import Cell, Frozen

if TYPE_CHECKING:
    from lopa.analysis.solver.solved_functions import SolvedFunctions
    from lopa.analysis.trees.static import StaticEvent

Changes = Mapping[int, Any]
"""Other values for some variables: numbers, or arrays of one length for a batch of cases."""

_BLOCK = attrgetter("block")
_UNCHANGED: Changes = {}


class Event(Struct, eq=False):
    """A cause, condition, barrier or basic event, as the engineer knows it."""

    id: str
    label: str
    kind: Literal["cause", "condition", "barrier", "event"]
    cell: Cell
    tagged: bool
    """A tag is one event, however many variables it has. Without a tag, each is its own."""
    variables: list[int] = []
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


class Term(Frozen, frozen=True, gc=False):
    """weight × variables × the probability of `root`, which has none of those variables."""

    weight: float
    variables: tuple[int, ...]
    block: FunctionSet | None = None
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
            return Term(weight, plain)
        block = self if beside is None or node in self._roots else beside
        return Term(weight, plain, block, block._root(node))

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


class Quantity:
    """A likelihood or an expected damage. It is linear in each variable."""

    __slots__ = ("_addends", "_products", "_value", "_values", "terms")

    def __init__(self, variables: Variables, terms: Sequence[Term]) -> None:
        self._values = variables.values
        self._addends: Sequence[Quantity] = ()
        self._products: list[float] | None = None
        self._value: float | None = None
        self.terms = terms

    @classmethod
    def sum_of(cls, variables: Variables, addends: Sequence[Quantity]) -> Quantity:
        """The sum of some quantities, whose terms are then evaluated only once."""
        whole = cls(variables, [term for addend in addends for term in addend.terms])
        whole._addends = addends
        return whole

    @property
    def products(self) -> list[float]:
        """The value of each term."""
        if self._products is not None:
            return self._products
        values, products = self._values, []
        for addend in self._addends:
            products += addend.products
        for term in () if self._addends else self.terms:
            product = 1.0
            for variable in term.variables:
                product *= values[variable]
            product *= term.weight
            if term.block:
                product *= term.block.solved.baseline[term.root]
            products.append(product)
        self._products = products
        return products

    @property
    def value(self) -> float:
        """As the study stands, with no credit for open layers."""
        if self._value is None:
            self._value = math.fsum(self.products)
        return self._value

    def at(self, changes: Changes) -> Any:
        """With some variables changed. An array only if a change that matters is one."""
        values = self._values
        blocks: dict[FunctionSet, Any] = {}
        total: Any = 0.0
        for term in self.terms:
            product: Any = term.weight
            for variable in term.variables:
                product = product * (changes[variable] if variable in changes else values[variable])
            if block := term.block:
                if block not in blocks:
                    blocks[block] = block.solved.at(changes)
                product = product * blocks[block][term.root]
            total = total + product
        return total

    def ends(self, variable: int) -> tuple[float, float]:
        """With one variable at 0, and at 1."""
        value = self._values[variable]
        if not (value and self.plain):
            return float(self.at({variable: 0.0})), float(self.at({variable: 1.0}))
        without = certain = 0.0
        for place, product in enumerate(self.products):
            if variable in self.terms[place].variables:
                certain += product / value
            else:
                without += product
                certain += product
        return without, certain

    def scaled(self, weight: float) -> list[Term]:
        """Its terms, each times a weight."""
        return [Term(weight * t.weight, t.variables, t.block, t.root) for t in self.terms]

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

    def swings(self, changes: Mapping[int, float] = _UNCHANGED) -> dict[int, list[float]]:
        """For each variable, the change if it alone went to 0, and if it went to 1."""
        values: Sequence[float] | Mapping[int, float] = self._values
        if changes:
            values = {v: changes.get(v, values[v]) for term in self.terms for v in term.variables}
        found: dict[int, list[float]] = {}
        blocks: dict[FunctionSet, tuple[list[float], list[float]]] = {}
        for term in self.terms:
            weight, variables, block, root = term.weight, term.variables, term.block, term.root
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
        support = self.support() if blocks else ()
        for block, (_, weights) in blocks.items():
            for variable, down, up in block.solved.swings(weights, changes):
                if variable in found:
                    swing = found[variable]
                    swing[0] += down
                    swing[1] += up
                elif variable in support:
                    found[variable] = [down + 0.0, up + 0.0]  # never a negative zero
        return found
