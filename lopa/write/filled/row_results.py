"""What is written beside a LOPA row or an event-tree node, and into the sheet's own cells."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any, NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import ConsequenceResult, RowResult, SifResult
from lopa.language import Language
from lopa.model.rows import BARRIER_ROLES, ResultKind
from lopa.model.text import Text
from lopa.tables import bowtie_tables
from lopa.tables.table import Column, standing
from lopa.tables.working_text import row_working
from lopa.write.filled.column_cells import stored_number
from lopa.write.live.row_formulas import RowFormulas
from lopa.write.live.working_sheet import NEW_SIF

_SHOWN_BY_THE_NODES = ("hazard", "id", "description", "outcome", "damage", "cell")
_OWN_COLUMNS = {
    column.key: column for column in (*bowtie_tables.REQUIRED, bowtie_tables.VERDICT)
} | {"sil": bowtie_tables.SIF_SIL}


class RowRequirement(NamedTuple):
    """What a row's SIF must reach. With several SIFs, each figure is a list."""

    sif: object = None
    required_pfd: Any = None
    required_rrf: Any = None
    required_pfh: Any = None
    sil: Any = None


class RowResults:
    """The results of a study by row."""

    def __init__(
        self, assessment: Assessment, language: Language, live: RowFormulas | None
    ) -> None:
        self.live = live
        self._language = language
        self._sifs = {sif.id: sif for sif in assessment.sifs}
        self._needs: dict[tuple[str, ...], RowRequirement] = {}
        self._new_sif = language(NEW_SIF)

    def columns(self, results: Sequence[RowResult], named: bool) -> list[Column]:
        """The columns for these rows; `named` where they cannot stand level with their rows.

        A column's key names its result for the live formulas. One with no key never changes.
        """
        units = {result.per_year for result in results}
        likelihood = (
            Text("Likelihood (/yr)") if units == {True} else bowtie_tables.LIKELIHOOD.heading
        )
        required = [
            replace(column, get=self._of_need(column.key)) for column in bowtie_tables.REQUIRED
        ]
        return [
            *([Column(None, Text("Scenario"), get=attrgetter("row.id"))] if named else []),
            Column("working", Text("Working"), get=row_working),
            replace(bowtie_tables.LIKELIHOOD, heading=likelihood),
            *(
                [replace(bowtie_tables.UNIT, key=None, get=attrgetter("per_year"))]
                if len(units) > 1
                else []
            ),
            Column("total", Text("Consequence total"), "number", _of_consequence("likelihood")),
            Column("tolerable", Text("Tolerable"), "number", _of_consequence("tolerable")),
            replace(bowtie_tables.VERDICT, get=_standing),
            Column("sif", Text("Target for"), get=self._of_need("sif")),
            *required[:-1],
            replace(bowtie_tables.SIF_SIL, key="sil", get=self._of_need("sil")),
        ]

    def may_come(self, results: Sequence[RowResult]) -> Collection[str]:
        """The keys of the columns that an edit may fill, though they are empty now."""
        live = filter(self.live.is_live, results) if self.live else ()
        if any(row.consequence and row.consequence.tolerable for row in live):
            return ("sif", "required_pfd", "required_rrf", "sil")
        return ()

    def own_result(self, result: RowResult, kind: ResultKind) -> str | float | None:
        """What belongs in an empty cell of one of the sheet's own result columns."""
        value = self._own_figure(result, kind)
        column = _OWN_COLUMNS.get(kind, bowtie_tables.LIKELIHOOD)
        if column.numeric and isinstance(value, int | float) and math.isfinite(value):
            return stored_number(value, column.kind)
        return column.show(value, self._language) or None

    def _own_figure(self, result: RowResult, kind: ResultKind) -> Any:
        match kind:
            case "unmitigated" | "before_sif" | "likelihood":
                return getattr(result, kind)
            case "layers_pfd":
                if result.dependent:
                    return result.likelihood / result.unmitigated if result.unmitigated else None
                return math.prod(p for factor, p in result.factors if factor.role in BARRIER_ROLES)
            case "total":
                return result.consequence and result.consequence.likelihood
            case "met":
                return _standing(result)
        return getattr(self._need(result), kind)

    def _of_need(self, key: str | None) -> Callable[[RowResult], Any]:
        index = RowRequirement._fields.index(key or "")
        needs = self._needs
        return lambda result: (needs.get(result.sifs) or self._need(result))[index]

    def _need(self, result: RowResult) -> RowRequirement:
        if not result.sifs:
            return self._gap(result.consequence)
        if result.sifs not in self._needs:
            self._needs[result.sifs] = self._of_sifs([self._sifs[tag] for tag in result.sifs])
        return self._needs[result.sifs]

    def _gap(self, consequence: ConsequenceResult | None) -> RowRequirement:
        if consequence is None or consequence.sifs or consequence.met is not False:
            return RowRequirement()
        figures = consequence.required_pfd, consequence.required_rrf, consequence.required_pfh
        return RowRequirement(self._new_sif, *figures, consequence.sil)

    def _of_sifs(self, sifs: list[SifResult]) -> RowRequirement:
        columns = (*bowtie_tables.REQUIRED[:-1], bowtie_tables.SIF_SIL)
        if len(sifs) == 1:
            return RowRequirement(sifs[0].id, *(column.getter(sifs[0]) for column in columns))
        lists = [
            "; ".join(
                f"{sif.id}: {shown}"
                for sif in sifs
                if (shown := column.show(column.getter(sif), self._language))
            )
            for column in columns
        ]
        return RowRequirement(", ".join(sif.id for sif in sifs), *(text or None for text in lists))


def node_columns() -> list[Column]:
    """The columns beside the nodes of event trees."""
    return [
        column if column.key else replace(column, key="risk")
        for column in bowtie_tables.NODES.columns
        if column.heading and column.key not in _SHOWN_BY_THE_NODES
    ]


def _standing(result: RowResult) -> object:
    return result.consequence and standing(result.consequence)


def _of_consequence(key: str) -> Callable[[RowResult], Any]:
    return lambda result: result.consequence and getattr(result.consequence, key)
