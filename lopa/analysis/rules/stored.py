"""The rule that the sheet's own results agree with ours.

A header such as "Mitigated frequency" has more than one usual meaning. Each column is held to the
meaning that fits most of its cells, and the reader is told if that is not the first.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lopa.analysis.results import RowResult
from lopa.analysis.rules.credits import Audit
from lopa.analysis.sil import SIL_NAMES, required_sil, within
from lopa.model.cells import Cell
from lopa.model.problems import Finding
from lopa.model.rows import BARRIER_ROLES, ResultKind, StoredResult
from lopa.model.text import Text

_MOST_IN_A_COLUMN = 25
"""Further differences in a column have one cause, and share one finding."""


class _Reading(NamedTuple):
    value: Callable[[RowResult], float | None]
    meaning: Text | None = None
    """None for what the header is taken to mean."""
    by_cause: bool = False


class _Difference(NamedTuple):
    row: RowResult
    stored: StoredResult
    ours: float


def stored_result(audit: Audit) -> Iterator[Finding]:
    """A result in the sheet differs from ours by more than its rounding."""
    columns: dict[tuple[str, int, ResultKind], list[tuple[RowResult, StoredResult]]] = {}
    for row in audit.assessment.rows:
        for stored in row.row.stored:
            key = stored.cell.sheet, stored.cell.column, stored.kind
            columns.setdefault(key, []).append((row, stored))
    if not columns:
        return
    ours = _Ours(audit)
    for (*_, kind), cells in columns.items():
        readings = ours.readings(kind)
        differing = [_differences(reading, cells) for reading in readings]
        chosen = min(range(len(readings)), key=lambda n: len(differing[n]))
        if 2 * len(differing[chosen]) >= len({stored.cell for _, stored in cells}):
            chosen = 0
        reading, differences = readings[chosen], differing[chosen]
        explained = {d.stored.cell: d for d in differing[0]}
        for difference in differences:
            explained.pop(difference.stored.cell, None)
        if reading.meaning:
            yield _other_reading(audit, reading, list(explained.values()))
        yield from _report(audit, differences)


def _differences(
    reading: _Reading, cells: list[tuple[RowResult, StoredResult]]
) -> list[_Difference]:
    """A merged cell stands for several rows, and is right if it is right for one of them."""
    wrong, right = dict[Cell, _Difference](), set()
    for row, stored in cells:
        ours = reading.value(row)
        if ours is None or _agrees(stored, ours):
            right.add(stored.cell)
        else:
            wrong.setdefault(stored.cell, _Difference(row, stored, ours))
    return [difference for cell, difference in wrong.items() if cell not in right]


def _agrees(stored: StoredResult, ours: float) -> bool:
    if stored.kind in ("sil", "met"):
        return stored.value == ours
    if stored.kind == "required_rrf" and within(ours, 1) and stored.value in (0, 1):
        return True
    if stored.kind == "required_pfd" and within(1, ours) and stored.value >= 1:
        return True
    return bool(within(stored.low, ours) and within(ours, stored.high))


def _report(audit: Audit, differences: list[_Difference]) -> Iterator[Finding]:
    for place, (row, stored, ours) in enumerate(differences[:_MOST_IN_A_COLUMN], 1):
        cells = [stored.cell]
        message = Text(
            "The sheet gives {stored:4}, but its inputs give {ours:4}",
            stored=_shown(stored.kind, stored.value),
            ours=_shown(stored.kind, ours),
        )
        if row.dependent:
            message = Text("{message}, since the row's layers are not independent", message=message)
        if place == _MOST_IN_A_COLUMN < len(differences):
            cells += [difference.stored.cell for difference in differences[place:]]
            message = Text(
                "{message}; {count} more cells of this column differ",
                message=message,
                count=len(cells) - 1,
            )
        message = Text("{message}. Check the cell's formula, or type it anew", message=message)
        yield audit.finding("stored-result", "warning", row.row.id, cells, message)


def _other_reading(audit: Audit, reading: _Reading, explained: list[_Difference]) -> Finding:
    _, stored, ours = explained[0]
    message = Text(
        "This column fits {meaning}, and was checked as that. Here it gives {stored:4}, where "
        "this analysis uses {ours:4}",
        meaning=reading.meaning,
        stored=_shown(stored.kind, stored.value),
        ours=_shown(stored.kind, ours),
    )
    cells = [difference.stored.cell for difference in explained]
    if not reading.by_cause:
        return audit.finding("stored-meaning", "note", "", cells, message)
    message = Text(
        "{message}. Use the figure for the causes together, or set the study to judge each "
        "cause on its own",
        message=message,
    )
    code = "stored-result" if stored.kind in ("sil", "met") else "stored-meaning"
    return audit.finding(code, "warning", "", cells, message)


def _shown(kind: ResultKind, value: float) -> object:
    if kind == "sil":
        return SIL_NAMES.get(int(value), value)
    if kind == "met":
        return Text("met") if value else Text("not met")
    return float(value)


class _Ours:
    """Our figure for each meaning of each kind of result."""

    def __init__(self, audit: Audit) -> None:
        self.settings = audit.settings
        self.sifs = {sif.id: sif for sif in audit.assessment.sifs}
        self.before_sif: dict[int, float] = {}
        for row in audit.assessment.rows:
            key = id(row.consequence)
            self.before_sif[key] = self.before_sif.get(key, 0.0) + row.before_sif

    def readings(self, kind: ResultKind) -> list[_Reading]:
        no_sif = Text("the figure without the SIF")
        no_modifiers = Text("the figure without the modifiers")
        as_required = Text("the figure with the SIF at its target")
        match kind:
            case "unmitigated":
                return [
                    _Reading(lambda r: r.unmitigated),
                    _Reading(lambda r: r.initiating * _product(r, {"enabling"}), no_modifiers),
                ]
            case "before_sif":
                return [_Reading(lambda r: r.before_sif)]
            case "likelihood":
                return [
                    _Reading(lambda r: r.likelihood),
                    _Reading(lambda r: r.before_sif, no_sif),
                    _Reading(self._as_required, as_required),
                ]
            case "layers_pfd":
                return [
                    _Reading(lambda r: _product(r, set(BARRIER_ROLES))),
                    _Reading(lambda r: _product(r, {"ipl", "mitigation"}), no_sif),
                ]
            case "total":
                return [
                    _Reading(lambda r: r.consequence.likelihood if r.consequence else None),
                    _Reading(lambda r: self.before_sif[id(r.consequence)], no_sif),
                    _Reading(lambda r: r.likelihood, Text("each row's own figure")),
                    _Reading(lambda r: r.before_sif, Text("each row's figure without the SIF")),
                ]
            case "met":
                return self._met_readings(as_required)
        return self._target_readings(kind)

    def _met_readings(self, as_required: Text) -> list[_Reading]:
        def met(row: RowResult) -> bool | None:
            return row.consequence.met if row.consequence else None

        def alone(row: RowResult) -> bool | None:
            ratio = _ratio(row, row.likelihood, own=True)
            return None if ratio is None else within(ratio, 1)

        def once_built(row: RowResult) -> bool | None:
            sifs = [self.sifs[sif] for sif in row.sifs if sif in self.sifs]
            return met(row) or any(s.attainable and s.achieved_pfd is None for s in sifs)

        each = _Reading(alone, Text("each cause taken on its own"), by_cause=True)
        if self.settings.causes == "each":
            return [_Reading(alone), _Reading(met, Text("the consequence as a whole"))]
        return [_Reading(met), each, _Reading(once_built, as_required)]

    def _target_readings(self, kind: ResultKind) -> list[_Reading]:
        def form(
            rrf_of: Callable[[RowResult], float | None],
        ) -> Callable[[RowResult], float | None]:
            def value(row: RowResult) -> float | None:
                rrf = rrf_of(row)
                if rrf is None or kind == "required_rrf":
                    return rrf
                pfd = 1 / rrf if rrf else math.inf
                sif = self.sifs.get(row.sifs[0]) if row.sifs else None
                demand = sif.demand_rate if sif else None
                return required_sil(min(pfd, 1), demand, self.settings) if kind == "sil" else pfd

            return value

        def of_consequence(row: RowResult) -> float | None:
            return _ratio(row, self.before_sif[id(row.consequence)])

        def of_sif(row: RowResult) -> float | None:
            sif = self.sifs.get(row.sifs[0]) if len(row.sifs) == 1 else None
            if sif and sif.required_rrf and sif.required_rrf > 1:
                return sif.required_rrf
            return of_consequence(row)

        def remaining(row: RowResult) -> float | None:
            return _ratio(row, row.consequence.likelihood) if row.consequence else None

        alone = form(lambda row: _ratio(row, row.before_sif, own=True))
        if self.settings.causes == "each":
            return [_Reading(alone), _Reading(form(of_sif), Text("the SIF as a whole"))]
        return [
            _Reading(form(of_sif)),
            _Reading(form(of_consequence), Text("each consequence taken on its own")),
            _Reading(alone, Text("each cause taken on its own"), by_cause=True),
            _Reading(form(remaining), Text("the gap that remains with the SIF")),
        ]

    def _as_required(self, row: RowResult) -> float:
        sifs = (self.sifs[sif] for sif in row.sifs if sif in self.sifs)
        needed = (sif.required_pfd or 1.0 for sif in sifs if sif.achieved_pfd is None)
        return math.prod(needed, start=row.likelihood)


def _product(row: RowResult, roles: set[str]) -> float:
    return math.prod((value for factor, value in row.factors if factor.role in roles), start=1.0)


def _ratio(row: RowResult, likelihood: float, own: bool = False) -> float | None:
    """A likelihood over the consequence's target, or over the row's `own` where it has one."""
    tolerable = row.consequence.tolerable if row.consequence else None
    if own and row.row.tolerable_frequency:
        tolerable = row.row.tolerable_frequency.value
    return likelihood / tolerable if tolerable else None
