"""What is written beside a LOPA row or an event-tree node, and into the sheet's own cells."""

import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import ConsequenceResult, NodeResult, RowResult, SifResult
from lopa.language import Language
from lopa.model.rows import ResultKind
from lopa.model.text import Text
from lopa.tables import bowtie_tables
from lopa.tables.table import Column, standing
from lopa.write.filled.column_cells import stored_number
from lopa.write.live.row_formulas import RowFormulas
from lopa.write.live.working_sheet import NEW_SIF

_SHOWN_BY_THE_NODES = ("hazard", "id", "description", "outcome", "damage", "cell")
_REQUIRED = (*bowtie_tables.REQUIRED[:-1], bowtie_tables.SIF_SIL)
_GETTERS = [column.getter for column in _REQUIRED]
_OWN_COLUMNS = {
    column.key: column for column in (*bowtie_tables.REQUIRED, bowtie_tables.VERDICT)
} | {"sil": bowtie_tables.SIF_SIL}


ResultColumn = tuple[Column, Sequence[Any]]
"""A column, with its value for each of some rows or nodes. Its key names its result for the live
formulas; one with no key never changes."""


class RowRequirement(NamedTuple):
    """What a row's SIF must reach. With several SIFs, each figure is a list."""

    sif: object = None
    required_pfd: Any = None
    required_rrf: Any = None
    required_pfh: Any = None
    sil: Any = None


_NOTHING_REQUIRED = RowRequirement()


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

    def columns(self, results: Sequence[RowResult]) -> list[ResultColumn]:
        """The columns that rows share if they have the same consequence and the same SIFs."""
        consequences = [result.consequence for result in results]
        sifs, *required, sils = zip(*map(self._need, results), strict=True)
        sil = bowtie_tables.SIF_SIL
        totals = [each and each.likelihood for each in consequences]
        targets = [each and each.tolerable for each in consequences]
        return [
            (Column("total", Text("Consequence total"), "number"), totals),
            (Column("tolerable", Text("Tolerable"), "number"), targets),
            (bowtie_tables.VERDICT, [each and standing(each) for each in consequences]),
            (Column("sif", Text("Target for")), sifs),
            *zip(bowtie_tables.REQUIRED[:-1], required, strict=True),
            (Column("sil", sil.heading, sil.kind, terms=sil.terms), sils),
        ]

    def hidden_columns(self, results: Sequence[RowResult]) -> list[ResultColumn]:
        """The columns that the sums of the live results are taken over."""
        columns = self.live.hidden_columns(results) if self.live else ()
        return [(Column(key, heading, "number"), figures) for key, heading, figures in columns]

    def may_come(self, results: Sequence[RowResult]) -> Collection[str]:
        """The keys of the columns that an edit may fill, though they are empty now."""
        live = (result for result in results if self.live and id(result) in self.live.live)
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
            case "unmitigated" | "before_sif" | "likelihood" | "layers_pfd":
                return getattr(result, kind)
            case "total":
                return result.consequence and result.consequence.likelihood
            case "met":
                return result.consequence and standing(result.consequence)
        return getattr(self._need(result), kind)

    def _need(self, result: RowResult) -> RowRequirement:
        if not result.sifs:
            return self._gap(result.consequence)
        if result.sifs not in self._needs:
            self._needs[result.sifs] = self._of_sifs([self._sifs[tag] for tag in result.sifs])
        return self._needs[result.sifs]

    def _gap(self, consequence: ConsequenceResult | None) -> RowRequirement:
        if consequence is None or consequence.sifs or consequence.met is not False:
            return _NOTHING_REQUIRED
        figures = consequence.required_pfd, consequence.required_rrf, consequence.required_pfh
        return RowRequirement(self._new_sif, *figures, consequence.sil)

    def _of_sifs(self, sifs: list[SifResult]) -> RowRequirement:
        if len(sifs) == 1:
            return RowRequirement(sifs[0].id, *[get(sifs[0]) for get in _GETTERS])
        lists = [
            "; ".join(
                f"{sif.id}: {shown}"
                for sif in sifs
                if (shown := column.show(column.getter(sif), self._language))
            )
            for column in _REQUIRED
        ]
        return RowRequirement(", ".join(sif.id for sif in sifs), *(text or None for text in lists))


def row_columns(results: Sequence[RowResult], named: bool) -> list[ResultColumn]:
    """The rows' own columns; `named` where they cannot stand level with their rows."""
    units, unit = [result.per_year for result in results], bowtie_tables.UNIT
    likelihood = Text("Likelihood (/yr)") if all(units) else bowtie_tables.LIKELIHOOD.heading
    columns: list[ResultColumn] = []
    if named:
        columns.append((Column(None, Text("Scenario")), [each.row.id for each in results]))
    columns += [
        (Column("working", Text("Working")), list(map(bowtie_tables.row_working, results))),
        (Column("likelihood", likelihood, "number"), [each.likelihood for each in results]),
    ]
    if len(set(units)) > 1:
        columns.append((Column(None, unit.heading, unit.kind, terms=unit.terms), units))
    return columns


def node_columns(nodes: Sequence[NodeResult]) -> list[ResultColumn]:
    """The columns beside the nodes of event trees."""
    return [
        (Column(c.key or "risk", c.heading, c.kind, terms=c.terms), list(map(c.getter, nodes)))
        for c in bowtie_tables.NODES.columns
        if c.heading and c.key not in _SHOWN_BY_THE_NODES
    ]
