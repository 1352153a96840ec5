"""What each kind of a sheet's own result may mean, and our figure for each meaning."""

import math
from collections import defaultdict
from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import RowResult, SifResult
from lopa.analysis.sil import required_sil, within
from lopa.model.rows import BARRIER_ROLES, ResultKind, StoredResult
from lopa.model.text import Text

Figure = Callable[[RowResult, StoredResult], float | None]
RowCells = list[tuple[RowResult, StoredResult]]
"""The cells of one of the sheet's results, each with its row."""
Grouping = Callable[[RowResult], object]
"""Gives the rows that are summed together the same key."""

_BY_SIF = attrgetter("sifs", "row.category")
_BY_SHEET = attrgetter("row.cell.sheet", "row.category")
_BY_HAZARD = attrgetter("row.hazard")


def _by_consequence(row: RowResult) -> object:
    return id(row.consequence)


class Meaning(NamedTuple):
    """One thing that a column may hold, and how to work out our figure for it."""

    figure: Figure
    words: Text | None = None
    """None for a meaning that needs no remark."""
    by_cause: bool = False


class Meanings:
    """The usual meanings of each kind of result, the likeliest first."""

    def __init__(self, assessment: Assessment) -> None:
        self.settings = assessment.study.settings
        self.sifs = {sif.id: sif for sif in assessment.sifs}
        self._results = assessment.rows
        self._groups: dict[Grouping, dict[object, list[RowResult]]] = {}
        self._sums: dict[tuple[Grouping, object, bool], float] = {}

    def _group(self, row: RowResult, by: Grouping) -> list[RowResult]:
        """The rows that have the same key as this one."""
        if by not in self._groups:
            groups = self._groups[by] = defaultdict(list)
            for other in self._results:
                groups[by(other)].append(other)
        return self._groups[by][by(row)]

    def causes(self, row: RowResult) -> list[RowResult]:
        """The rows that are summed with this one."""
        return self._group(row, _by_consequence)

    def before_sif(self, row: RowResult) -> float:
        """With several SIFs in a row, those that have a PFD are layers to the one that has none."""
        if len(row.sifs) > 1 and any(sif.achieved_pfd is None for sif in self._sifs_of(row)):
            return row.likelihood
        return row.before_sif

    def _sifs_of(self, row: RowResult) -> list[SifResult]:
        return [self.sifs[tag] for tag in row.sifs if tag in self.sifs]

    def _sum(self, row: RowResult, by: Grouping = _by_consequence, with_sif: bool = False) -> float:
        key = by, by(row), with_sif
        if key not in self._sums:
            rows = self._group(row, by)
            self._sums[key] = sum(r.likelihood if with_sif else self.before_sif(r) for r in rows)
        return self._sums[key]

    def of(self, kind: ResultKind, proved: bool) -> list[Meaning]:
        """The meanings of one kind of result. `proved` says that the reader has found which
        factors the column multiplies."""
        no_sif = Text("the figure without the SIF")
        as_required = Text("the figure with the SIF at its target")
        if proved and kind in ("unmitigated", "before_sif", "likelihood", "layers_pfd"):
            return [Meaning(_as_the_sheet_has_it)]
        match kind:
            case "input" | "target":
                return [Meaning(lambda _, stored: stored.extra)]
            case "initiating":
                return [Meaning(lambda r, _: r.row.frequency.value if r.row.frequency else None)]
            case "unmitigated":
                no_modifiers = Text("the figure without the modifiers")
                return [
                    Meaning(lambda r, _: r.unmitigated),
                    Meaning(lambda r, _: r.initiating * _product(r, {"enabling"}), no_modifiers),
                ]
            case "before_sif":
                return [Meaning(lambda r, _: self.before_sif(r))]
            case "likelihood":
                return [
                    Meaning(lambda r, _: r.likelihood),
                    Meaning(lambda r, _: r.before_sif, no_sif),
                    Meaning(lambda r, _: r.likelihood * self._required(r), as_required),
                ]
            case "layers_pfd":
                return [
                    Meaning(lambda r, _: r.layers_pfd),
                    Meaning(lambda r, _: _layers_but_sifs(r), no_sif),
                ]
            case "total":
                return self._totals(no_sif, as_required)
            case "met":
                return self._verdicts(as_required)
        return self._targets(kind, proved)

    def _totals(self, no_sif: Text, as_required: Text) -> list[Meaning]:
        of_sif, of_sheet = Text("the sum over the SIF's causes"), Text("the sum over the sheet")
        return [
            Meaning(lambda r, _: r.consequence.likelihood if r.consequence else None),
            Meaning(lambda r, _: self._sum(r)),
            Meaning(lambda r, _: self._sum(r, with_sif=True) * self._required(r), as_required),
            Meaning(lambda r, _: self._sum(r, _BY_SIF), of_sif),
            Meaning(lambda r, _: r.likelihood, Text("each row's own figure")),
            Meaning(lambda r, _: r.before_sif, Text("each row's figure without the SIF")),
            Meaning(
                lambda r, _: sum(x.unmitigated for x in self.causes(r)),
                Text("the figure with no barrier"),
            ),
            Meaning(lambda r, _: self._sum(r, _BY_SHEET), of_sheet),
        ]

    def _verdicts(self, as_required: Text) -> list[Meaning]:
        def met(row: RowResult, _: StoredResult) -> bool | None:
            return row.consequence.met if row.consequence else None

        def alone(row: RowResult, _: StoredResult) -> bool | None:
            ratio = _ratio(row, row.likelihood, own=True)
            return None if ratio is None else within(ratio, 1)

        def once_built(row: RowResult, stored: StoredResult) -> bool | None:
            sifs = self._sifs_of(row)
            return met(row, stored) or any(s.attainable and s.achieved_pfd is None for s in sifs)

        if self.settings.causes == "each":
            return [Meaning(alone), Meaning(met, Text("the verdict on the whole consequence"))]
        each = Meaning(alone, Text("the figure for each cause on its own"), by_cause=True)
        return [Meaning(met), each, Meaning(once_built, as_required)]

    def gap(self, row: RowResult) -> float | None:
        """The risk reduction that a row's consequence needs of its SIF."""
        return _ratio(row, self._sum(row))

    def sil(self, row: RowResult, rrf: float) -> int:
        sif = self.sifs.get(row.sifs[0]) if row.sifs else None
        return required_sil(
            min(1 / rrf, 1) if rrf else 1,
            sif.limits[0].demand_rate if sif and sif.limits else None,
            self.settings,
        )

    def _targets(self, kind: ResultKind, proved: bool) -> list[Meaning]:
        def form(rrf_of: Figure) -> Figure:
            def figure(row: RowResult, stored: StoredResult) -> float | None:
                rrf = rrf_of(row, stored)
                if rrf is None or kind == "required_rrf":
                    return rrf
                return self.sil(row, rrf) if kind == "sil" else 1 / rrf if rrf else math.inf

            return figure

        def of_sif(row: RowResult, _: StoredResult) -> float | None:
            own = self._sifs_of(row)
            own = [s for s in own if s.achieved_pfd is None] or own
            if len(own) == 1 and own[0].required_rrf and own[0].required_rrf > 1:
                return own[0].required_rrf
            return worst(row, _)

        def worst(row: RowResult, _: StoredResult) -> float | None:
            of_hazard = self._group(row, _BY_HAZARD)[:200]
            rows = {id(r.consequence): r for r in of_hazard if r.sifs == row.sifs}
            return max(filter(None, map(self.gap, rows.values())), default=None)

        def worst_cause(row: RowResult, _: StoredResult) -> float | None:
            return _ratio(row, max(map(self.before_sif, self.causes(row)[:200])))

        alone = form(lambda row, _: _ratio(row, self.before_sif(row), own=True))
        if self.settings.causes == "each":
            return [Meaning(alone), Meaning(form(of_sif), Text("the target of the whole SIF"))]
        each = Text("the figure for each cause on its own")
        meanings = [
            Meaning(form(of_sif)),
            Meaning(form(lambda row, _: self.gap(row))),
            Meaning(alone, each, by_cause=True),
            Meaning(
                form(worst_cause), Text("the figure for the worst cause on its own"), by_cause=True
            ),
            Meaning(
                form(lambda r, _: _ratio(r, self._sum(r, with_sif=True))),
                Text("the gap that remains with the SIF"),
            ),
        ]
        if proved:
            meanings.append(
                Meaning(
                    form(lambda r, s: _ratio(r, _as_the_sheet_has_it(r, s), own=True)),
                    each,
                    by_cause=True,
                )
            )
        return meanings

    def _required(self, row: RowResult) -> float:
        sifs = self._sifs_of(row)
        return math.prod(sif.required_pfd or 1.0 for sif in sifs if sif.achieved_pfd is None)


def _as_the_sheet_has_it(row: RowResult, stored: StoredResult) -> float:
    """The product of those of a row's factors that the result's column multiplies. If that is all
    of them, or all the barriers, it allows for what they share."""
    skips = stored.skips or ()
    if row.dependent and stored.kind == "layers_pfd":
        every = all((f.cell in skips) != (f.role in BARRIER_ROLES) for f, _ in row.factors)
        if every and row.layers_pfd is not None:
            return row.layers_pfd * stored.extra
    elif row.dependent and not skips:
        return row.likelihood * stored.extra
    start = stored.extra * (1.0 if stored.kind == "layers_pfd" else row.initiating)
    return math.prod([p for factor, p in row.factors if factor.cell not in skips], start=start)


def _layers_but_sifs(row: RowResult) -> float | None:
    if row.dependent:
        return row.before_sif / row.unmitigated if row.unmitigated else None
    return _product(row, {"ipl", "mitigation"})


def _product(row: RowResult, roles: set[str]) -> float:
    return math.prod((value for factor, value in row.factors if factor.role in roles), start=1.0)


def _ratio(row: RowResult, likelihood: float, own: bool = False) -> float | None:
    """A likelihood over the consequence's target, or over the row's `own` where it has one."""
    tolerable = row.consequence.tolerable if row.consequence else None
    if own and row.row.tolerable_frequency:
        tolerable = row.row.tolerable_frequency.value
    return likelihood / tolerable if tolerable else None
