"""Gives the cause and the factors of each row of a hazard their variables.

Rows under different consequences have the same cause if its text, likelihood and count agree.
They then share its variable, and that of each untagged factor whose column and number agree.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from operator import itemgetter

from lopa.analysis.solver.binding import Binding
from lopa.analysis.solver.causes import BoundRow, Start, cause_name, consequence_key
from lopa.analysis.solver.quantities import Event, FunctionSet, Term
from lopa.model.cells import Number
from lopa.model.problems import Finding, finding_at
from lopa.model.rows import BARRIER_ROLES, Factor, Row, barrier_id
from lopa.model.text import Text

_COMPOUND = -1

Shared = dict[Hashable, int]
"""The variables of one cause's rows: the cause's own under None, and those of untagged factors."""


class RowBinder:
    """Binds the rows of one hazard."""

    def __init__(self, block: FunctionSet, findings: list[Finding]) -> None:
        self._block = block
        self._findings = findings
        self._columns: dict[tuple[str, str], tuple[Event, list[Factor]]] = {}
        """By name and role, the event of the untagged factors, and where to list them."""
        self.credited: dict[Event, list[Factor]] = {}
        """The untagged factors that are barriers, by their event."""
        self.repeats = False
        """Two of the rows have a cause of one name."""

    def bind(self, rows: list[Row], bindings: list[Binding]) -> list[BoundRow]:
        """Each row under its own binding."""
        names = list(map(cause_name, rows))
        self.repeats = len(set(names)) < len(names)
        listed: dict[Hashable, int] = {}
        causes: dict[Hashable, Shared] = {}
        bound = []
        for place, row in enumerate(rows):
            given = row.frequency or row.probability
            cause: Hashable = names[place], given and given.value, row.count and row.count.value
            shared = None
            if self.repeats:
                listing = cause, consequence_key(row)
                nth = listed[listing] = listed.get(listing, 0) + 1
                if nth > 1:  # a cause that one consequence lists twice is two causes
                    cause = cause, nth
                shared = causes.setdefault(cause, {})
            bound.append(self._row(row, bindings[place], cause, shared))
        return bound

    def _row(self, row: Row, binding: Binding, cause: Hashable, shared: Shared | None) -> BoundRow:
        tags = binding.tags
        factors = _counted(row, self._findings) if row.hazard in tags.doubled else row.factors
        pattern = binding.order.pattern(factors)
        count = row.count.value if row.count else 1.0
        if row.frequency:
            rate = _cause(row, row.frequency, binding, shared)
            binding.cause_names[rate] = cause
            given = row.cause if tags.known(row.cause) or binding.disables(row.cause) else None
            numbers = self._variables(row, factors, binding, given, shared)
            if given is None and _COMPOUND not in numbers:
                variables = (rate, *numbers)
                table = binding.variables.values
                values = itemgetter(*variables)(table) if numbers else (table[rate],)
                term = Term(count, variables, math.prod(values) * count)
                return BoundRow(row, factors, pattern, (term,), binding, variables, values)
            starts = [Start(rate, count, given, (), _nodes(factors, numbers, binding, given))]
        else:
            starts, numbers = [], []
            for start, given in self._other_starts(row, count, binding, shared):
                numbers = numbers or self._variables(row, factors, binding, given, shared)
                starts.append(start._replace(factors=_nodes(factors, numbers, binding, given)))
        terms = [self._block.term(s.weight, s.cause + s.factors, s.rate) for s in starts]
        return BoundRow(row, factors, pattern, terms, binding, known_starts=starts)

    def _other_starts(
        self, row: Row, count: float, binding: Binding, shared: Shared | None
    ) -> Iterator[tuple[Start, str | None]]:
        """Of a row with no frequency of its own; each with the tag that its factors are given."""
        given = row.cause if binding.disables(row.cause) else None
        if row.probability:
            if binding.tags.known(row.cause):
                cause = binding.valued(row.cause, *row.probability)
            else:
                chance = _at_least_once(row, row.probability, self._findings)
                cause = binding.logic.variable(_cause(row, chance, binding, shared))
            yield Start(None, 1.0, None, (cause,), ()), given
        elif initiators := binding.units.initiators(row.cause):
            for name in initiators:
                enablers = binding.started(row.cause, name)
                yield Start(binding.initiator(name), count, name, (enablers,), ()), name
        else:
            yield Start(None, 1.0, None, (binding.node(row.cause),), ()), given

    def _variables(
        self,
        row: Row,
        factors: Sequence[Factor],
        binding: Binding,
        given: str | None,
        shared: Shared | None,
    ) -> list[int]:
        """The variable of each factor; _COMPOUND for a tag that is no independent number.

        This runs for every factor of a study, so it writes to the table of variables itself.
        """
        table, columns, found = binding.variables, self._columns, []
        values, cells, owners = table.values, table.cells, table.owners
        keys = _column_keys(factors) if shared is not None else []
        for factor in factors:
            if factor.tag is not None:
                variable = binding.logic.variable_of(binding.factor(factor.tag, factor, given))
                if variable is None or variable in table.timed:
                    variable = _COMPOUND
                elif not (owner := owners[variable]) or owner.id != factor.tag:
                    variable = _COMPOUND  # the tag is another name for some event
                found.append(variable)
                continue
            column = columns.get((factor.name, factor.role)) or self._column(row, factor, binding)
            event, listed = column
            listed.append(factor)
            index = len(values)
            if shared is not None and shared.setdefault(keys[len(found)], index) != index:
                found.append(shared[keys[len(found)]])
                continue
            value = factor.value
            if value is None:
                event.open, value = True, 1.0
            values.append(value)
            cells.append(factor.cell)
            owners.append(event)
            event.variables.append(index)
            found.append(index)
        return found

    def _column(self, row: Row, factor: Factor, binding: Binding) -> tuple[Event, list[Factor]]:
        """The event `<hazard>/<column>`, which owns the untagged numbers of that column."""
        name, role = barrier_id(row, factor), factor.role
        listed: list[Factor] = []
        event = Event(name, factor.name, "condition", factor.cell, False)
        event = binding.events.setdefault(name, event)
        if role in BARRIER_ROLES:
            event.kind = "barrier"
            event.sif |= role == "sif"
            listed = self.credited.setdefault(event, listed)
        column = self._columns[factor.name, role] = event, listed
        return column


def _cause(row: Row, likelihood: Number, binding: Binding, shared: Shared | None) -> int:
    if shared is None:
        return binding.cause(row, likelihood)
    if None not in shared:
        shared[None] = binding.cause(row, likelihood)
    return shared[None]


def _column_keys(factors: Sequence[Factor]) -> list[Hashable]:
    """What a factor has in common with its like in another row of the same cause.

    Columns of one name are told apart by their order.
    """
    seen: dict[str, int] = {}
    keys: list[Hashable] = []
    for factor in factors:
        nth = seen[factor.name] = seen.get(factor.name, 0) + 1
        keys.append((factor.name, nth, factor.value))
    return keys


def _nodes(
    factors: Sequence[Factor], variables: list[int], binding: Binding, given: str | None
) -> tuple[int, ...]:
    nodes = []
    for place, factor in enumerate(factors):
        if factor.tag is None:
            nodes.append(binding.logic.variable(variables[place]))
        else:
            nodes.append(binding.factor(factor.tag, factor, given))
    return tuple(nodes)


def _counted(row: Row, findings: list[Finding]) -> Sequence[Factor]:
    """A tag that stands twice counts once, at its first place and with its worse value."""
    kept: dict[Hashable, Factor] = {}
    for place, factor in enumerate(row.factors):
        first = kept.get(factor.tag or place)
        if factor.tag != row.cause and first is None:
            kept[factor.tag or place] = factor
            continue
        if first and (factor.open or (factor.value or 0) > (first.value or 0)) and not first.open:
            kept[factor.tag] = first.replace(value=factor.value, open=factor.open, cell=factor.cell)
        message = Text(
            "{tag} appears twice in this row. It is one device, so it is credited once. If there "
            "are two devices, give each its own tag",
            tag=factor.tag,
        )
        findings.append(
            finding_at("not-independent", "violation", [factor.cell], message, factor.tag or "")
        )
    return list(kept.values())


def _at_least_once(row: Row, probability: Number, findings: list[Finding]) -> Number:
    if not row.count or row.count.value == 1:
        return probability
    count, chance = row.count.value, probability.value
    union = -math.expm1(count * math.log1p(-chance)) if chance < 1 else float(count > 0)
    message = Text(
        "With a count n, the probability p becomes 1 − (1 − p)ⁿ, and the same layers are assumed "
        "to protect all n cases. If each case has its own layers, give the cause as a frequency"
    )
    findings.append(
        finding_at("counted-probability", "warning", [row.count.cell], message, row.hazard)
    )
    return Number(union, probability.cell)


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
                '"{cause}" has a different likelihood or count in {cell}, so it counts as two '
                "causes in the top event and in the demand rate. If it is one cause, make the "
                "numbers equal",
                cause=row.cause,
                cell=earlier.row.cell,
            )
        yield finding_at("repeated-cause", "warning", [given.cell], message, row.cause)
