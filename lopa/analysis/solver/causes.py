"""LOPA rows as Boolean conjunctions, and the likelihood of any set of them.

Most rows are *plain*: a frequency times numbers that are independent of each other. Such a row is
only a tuple of variables, and plain rows with different causes simply add. Boolean nodes are made
for a plain row only when it meets another row of its cause, or an event tree.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from itertools import compress
from operator import attrgetter
from typing import NamedTuple

from msgspec import Struct

from lopa.analysis.solver.binding import Binding, DemandScope
from lopa.analysis.solver.quantities import FunctionSet, Quantity, Term
from lopa.analysis.solver.row_patterns import Mask, Picker, RowPattern, picker
from lopa.model.rows import Factor, Row
from lopa.model.text import folded

_VARIABLES = attrgetter("variables")


class Start(NamedTuple):
    """One way in which a row begins. A tree of initiators has one for each initiator.

    Starts with the same `rate` and `weight` are the same occurrences. Causes given as
    probabilities have no rate, and so combine as one union.
    """

    rate: int | None
    weight: float
    """The row's count."""
    given: str | None
    cause: tuple[int, ...]
    factors: tuple[int, ...]
    """The Boolean node of each of the row's factors."""


Way = tuple[Start, Sequence[int]]
"""A start, and the nodes that must all be true besides its cause."""


class BoundRow(Struct, eq=False, gc=False):
    """A row with its variables."""

    row: Row
    factors: Sequence[Factor]
    """Those that count: a tag that stands twice is here once."""
    pattern: RowPattern
    terms: Sequence[Term]
    """Those of its likelihood."""
    binding: Binding
    variables: tuple[int, ...] = ()
    """For a plain row, the variable of its frequency and then that of each factor."""
    values: tuple[float, ...] = ()
    """Of those variables."""
    known_starts: list[Start] | None = None

    @property
    def likelihood(self) -> Quantity:
        return Quantity(self.binding.variables, self.terms)

    @property
    def starts(self) -> list[Start]:
        """The ways in which it begins, with its factors as Boolean nodes."""
        if self.known_starts is None:
            (term,) = self.terms
            nodes = tuple(map(self.binding.logic.variable, term.variables[1:]))
            self.known_starts = [Start(term.variables[0], term.weight, None, (), nodes)]
        return self.known_starts

    def ways(self, mask: Mask | None = None) -> list[Way]:
        """The row through some of its factors; by default through all."""
        if mask is None:
            return [(start, start.factors) for start in self.starts]
        return [(start, list(compress(start.factors, mask[1:]))) for start in self.starts]

    def term(self, pick: Picker) -> Term:
        """A plain row through some of its factors."""
        weight = self.terms[0].weight
        return Term(weight, pick(self.variables), math.prod(pick(self.values)) * weight)

    @property
    def to_top_event(self) -> list[Way]:
        return self.ways(self.pattern.to_top_event)


def summable(terms: list[Term]) -> list[Term] | None:
    """The terms of plain rows, each once; None if two that differ have one cause.

    Those two overlap, so their likelihood is that of a union and not their sum.
    """
    causes: dict[int, Term] = {}
    for term in terms:
        earlier = causes.setdefault(term.variables[0], term)
        if earlier is not term and earlier != term:
            return None
    return terms if len(causes) == len(terms) else list(causes.values())


def likelihood_through(block: FunctionSet, rows: list[BoundRow], masks: list[Mask]) -> Quantity:
    """The likelihood of any of these rows, each through the factors of its mask."""
    if all_plain(rows) and (terms := summable(list(map(BoundRow.term, rows, map(picker, masks))))):
        return Quantity(block.variables, terms)
    pairs = zip(rows, masks, strict=True)
    return likelihood(block, (way for row, mask in pairs for way in row.ways(mask)))


def all_plain(rows: list[BoundRow]) -> bool:
    """Whether each row is a frequency times independent numbers."""
    return all(map(_VARIABLES, rows))


def merged(block: FunctionSet, ways: Iterable[Way]) -> list[tuple[Start, list[int]]]:
    """For each set of the same occurrences, one conjunction that holds if any of its ways does."""
    groups: dict[Hashable, tuple[Start, list[list[int]]]] = {}
    for start, nodes in ways:
        conjunction = [*start.cause, *nodes]
        group = groups.get(start[:2])
        if group is None:
            groups[start[:2]] = (start, [conjunction])
        elif conjunction != group[1][-1]:
            group[1].append(conjunction)
    return [
        (start, found[0] if len(found) == 1 else _union(block, found))
        for start, found in groups.values()
    ]


def likelihood(block: FunctionSet, ways: Iterable[Way]) -> Quantity:
    """The likelihood of any of these ways. A cause that several of them share counts once."""
    terms = [block.term(start.weight, nodes, start.rate) for start, nodes in merged(block, ways)]
    return Quantity(block.variables, terms)


def _union(block: FunctionSet, conjunctions: list[list[int]]) -> list[int]:
    common = set(conjunctions[0]).intersection(*conjunctions)
    logic = block.logic
    rest = logic.any_of(logic.all_of(set(nodes) - common) for nodes in conjunctions)
    return [*sorted(common), rest]


def cause_name(row: Row) -> Hashable:
    """A cause's text, whatever its case and spacing; its cell if it has no text."""
    return folded(row.cause) or row.cell


def consequence_key(row: Row) -> tuple[str, str]:
    """Rows of a hazard with the same key are summed against one target."""
    return row.category, row.consequence or row.severity


def scope_of(row: Row, has_tree: bool) -> DemandScope:
    """The rows whose demands count together with this one's."""
    return DemandScope(row.hazard, None if has_tree else consequence_key(row))
