"""LOPA rows as Boolean conjunctions, and the likelihood of any set of them."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import NamedTuple

from lopa.analysis.solver.binding import Binding, DemandScope
from lopa.analysis.solver.quantities import FunctionSet, Quantity
from lopa.model.cells import Number
from lopa.model.problems import Finding
from lopa.model.rows import BEFORE_TOP_EVENT, Factor, Row
from lopa.model.text import Text, folded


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


@dataclass(slots=True, eq=False)
class BoundRow:
    """A row with its variables."""

    row: Row
    factors: Sequence[Factor]
    """Those that count: a tag that stands twice is here once."""
    starts: list[Start]
    likelihood: Quantity
    binding: Binding

    def ways(self, roles: frozenset[str] | None = None) -> list[Way]:
        """The row through its factors of these roles; by default through all."""
        if roles is None:
            return [(start, start.factors) for start in self.starts]
        places = [i for i, factor in enumerate(self.factors) if factor.role in roles]
        return [(start, [start.factors[i] for i in places]) for start in self.starts]

    @property
    def to_top_event(self) -> list[Way]:
        return self.ways(BEFORE_TOP_EVENT)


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


def bind_rows(
    rows: list[Row], bindings: list[Binding], block: FunctionSet, findings: list[Finding]
) -> list[BoundRow]:
    """The rows of one hazard.

    Rows under different consequences have the same cause if its text, likelihood and count agree.
    """
    seen: dict[Hashable, int] = {}
    bound = []
    for row, binding in zip(rows, bindings, strict=True):
        given = row.frequency or row.probability
        cause = (cause_name(row), given and given.value, row.count and row.count.value)
        listing = (cause, consequence_key(row))
        seen[listing] = seen.get(listing, 0) + 1
        factors = _counted(row, findings)
        place = binding.causes.setdefault((row.hazard, cause, seen[listing]), len(binding.causes))
        starts = list(_starts(row, factors, place, binding, findings))
        if row.frequency:
            binding.cause_names[starts[0].rate] = cause, seen[listing]
        terms = [block.term(s.weight, s.cause + s.factors, s.rate) for s in starts]
        bound.append(BoundRow(row, factors, starts, Quantity(binding.variables, terms), binding))
    return bound


def cause_name(row: Row) -> Hashable:
    """What the rows of one cause have in common."""
    return folded(row.cause) or row.cell


def doubtful_causes(rows: list[BoundRow]) -> Iterator[Finding]:
    """Causes of one hazard that have one name and are counted more than once."""
    first: dict[Hashable, BoundRow] = {}
    for bound in rows:
        row, name = bound.row, cause_name(bound.row)
        earlier = first.setdefault(name, bound)
        twin = first.setdefault((name, consequence_key(row)), bound)
        given = row.frequency or row.probability
        if earlier is bound or not given:
            continue
        if [s[:4] for s in bound.starts] == [s[:4] for s in earlier.starts]:
            continue
        if twin is not bound:
            message = Text(
                '"{cause}" also leads to this consequence in {cell}, and both rows count. '
                "Delete one if it is a copy",
                cause=row.cause,
                cell=twin.row.cell,
            )
        else:
            message = Text(
                '"{cause}" has another likelihood or count in {cell}, so they are two causes in '
                "the top event and in the demands. Make them equal if it is one",
                cause=row.cause,
                cell=earlier.row.cell,
            )
        yield Finding(
            code="repeated-cause",
            severity="warning",
            cell=given.cell,
            subject=row.cause,
            message=message,
        )


def consequence_key(row: Row) -> tuple[str, str]:
    """Rows of a hazard with the same key are summed against one target."""
    return row.category, row.consequence or row.severity


def scope_of(row: Row, has_tree: bool) -> DemandScope:
    """The rows whose demands count together with this one's."""
    return DemandScope(row.hazard, None if has_tree else consequence_key(row))


def _counted(row: Row, findings: list[Finding]) -> Sequence[Factor]:
    """A tag that stands twice counts once, at its first place and with its worse value."""
    tags = [factor.tag for factor in row.factors if factor.tag]
    if len(set(tags)) == len(tags) and row.cause not in tags:
        return row.factors
    kept: dict[Hashable, Factor] = {}
    for place, factor in enumerate(row.factors):
        first = kept.get(factor.tag or place)
        if factor.tag != row.cause and first is None:
            kept[factor.tag or place] = factor
            continue
        if first and (factor.open or (factor.value or 0) > (first.value or 0)) and not first.open:
            kept[factor.tag] = first.replace(value=factor.value, open=factor.open, cell=factor.cell)
        message = Text(
            "{tag} stands twice in this row, and counts once: it is one event. "
            "If these are two devices, give each its own tag",
            tag=factor.tag,
        )
        findings.append(
            Finding(
                code="not-independent",
                severity="violation",
                cell=factor.cell,
                subject=factor.tag or "",
                message=message,
            )
        )
    return list(kept.values())


def _starts(
    row: Row, factors: Sequence[Factor], key: int, binding: Binding, findings: list[Finding]
) -> Iterator[Start]:
    names: list[Hashable] = [factor.name for factor in factors]
    if len(set(names)) < len(names):  # columns of one name are told apart by their order
        names = [(name, names[:place].count(name)) for place, name in enumerate(names)]

    def nodes(given: str | None) -> tuple[int, ...]:
        places = zip(repeat(key), names)
        return tuple(map(binding.factor, repeat(row), factors, places, repeat(given)))

    count = row.count.value if row.count else 1.0
    tag = row.cause if binding.tags.known(row.cause) else None
    given = row.cause if binding.disables(row.cause) else None
    if row.frequency:
        rate = binding.cause(key, row, row.frequency, True)
        yield Start(rate, count, tag or given, (), nodes(tag or given))
    elif row.probability:
        if tag:
            cause = binding.valued(tag, *row.probability)
        else:
            chance = _at_least_once(row, row.probability, findings)
            cause = binding.logic.variable(binding.cause(key, row, chance, False))
        yield Start(None, 1.0, None, (cause,), nodes(given))
    elif initiators := binding.units.initiators(row.cause):
        for name in initiators:
            enablers = binding.started(row.cause, name)
            yield Start(binding.initiator(name), count, name, (enablers,), nodes(name))
    else:
        yield Start(None, 1.0, None, (binding.node(row.cause),), nodes(given))


def _at_least_once(row: Row, probability: Number, findings: list[Finding]) -> Number:
    if not row.count or row.count.value == 1:
        return probability
    count, chance = row.count.value, probability.value
    union = -math.expm1(count * math.log1p(-chance)) if chance < 1 else float(count > 0)
    message = Text(
        "With a count, a probability p becomes 1 − (1 − p)ⁿ, and the row's layers are taken as "
        "the same ones each time. If each opportunity has its own, give the cause as a frequency"
    )
    findings.append(
        Finding(
            code="counted-probability",
            severity="warning",
            cell=row.count.cell,
            subject=row.hazard,
            message=message,
        )
    )
    return Number(union, probability.cell)
