"""The tables of the safety requirements specification."""

from collections.abc import Iterator, Mapping
from operator import attrgetter
from typing import Any

from lopa.analysis.submission_results import CauseEffect, DataSheet, SrsItem
from lopa.model.text import Text
from lopa.tables.bowtie_tables import CELL
from lopa.tables.table import SIL, Column, Table

_SIF = Column("sif", Text("SIF"))
_MISSING = Text("MISSING")
_ORIGINS: Mapping[Any, Text] = {
    "study": Text("from the study"),
    "own": Text("SRS sheet"),
    "common": Text("SRS sheet, common"),
}
_CHECKS: Mapping[Any, Text] = {
    "response_time": Text("Response time"),
    "spurious_trip_rate": Text("Spurious trips"),
    "test_interval": Text("Proof tests"),
    "repair_time": Text("Repairs"),
}
_SENSING = (
    Column("sensors", Text("Sensors")),
    Column("voting", Text("Voting")),
    Column("trip_points", Text("Trip points")),
    _SIF,
)


def requirement(item: SrsItem) -> object:
    """An item's value for people."""
    if item.typed:
        return Text('MISSING: {cell} holds "{text}"', cell=item.cell, text=item.typed)
    return _MISSING if item.value is None else item.value


def _count(met: bool | None) -> Any:
    return lambda sheet: sum(check.met is met for check in sheet.checks)


OVERVIEW = Table(
    "srs",
    Text("State of the data sheets"),
    attrgetter("submission.data_sheets"),
    (
        _SIF,
        Column("sil", Text("Required SIL"), "term", terms=SIL),
        Column("missing", Text("Items missing"), "integer", lambda sheet: len(sheet.missing)),
        Column("missing_items", None, get=lambda sheet: [item.key for item in sheet.missing]),
        Column("failed", Text("Checks failed"), "integer", _count(False)),
        Column("unchecked", Text("Checks not possible"), "integer", _count(None)),
    ),
)

CHECKS = Table(
    "srs_checks",
    Text("Checks of the requirements"),
    lambda assessment: [c for sheet in assessment.submission.data_sheets for c in sheet.checks],
    (
        _SIF,
        Column("check", Text("What is checked"), "term", attrgetter("key"), _CHECKS),
        Column(
            "met",
            Text("Result"),
            "term",
            lambda check: "unchecked" if check.met is None else check.met,
            {True: Text("passed"), False: Text("FAILED"), "unchecked": Text("not checked")},
            attrgetter("met"),
        ),
        Column("remark", Text("Remark")),
        CELL,
    ),
)

ITEMS = Table(
    "srs_items",
    Text("SRS data sheets"),
    lambda assessment: [i for sheet in assessment.submission.data_sheets for i in sheet.items],
    (
        _SIF,
        Column("topic", Text("Topic")),
        Column("item", Text("Item"), get=attrgetter("label"), for_programs=attrgetter("key")),
        Column(
            "value",
            Text("Requirement"),
            get=requirement,
            for_programs=attrgetter("value"),
        ),
        Column("origin", Text("Origin"), "term", terms=_ORIGINS),
        Column("cell", None),
    ),
)

CAUSE_EFFECT = Table(
    "cause_effect",
    Text("Cause-and-effect matrix"),
    attrgetter("submission.cause_effect"),
    (*_SENSING, Column("final_element", None)),
    Text("X means that these sensors, with this voting, trip this final element."),
)

EQUIPMENT = Table(
    "critical_equipment",
    Text("Safety-critical equipment"),
    attrgetter("submission.equipment"),
    (
        Column("equipment", Text("Equipment")),
        Column("description", Text("Description")),
        Column("layer", Text("Layer")),
        Column("pfd", Text("PFD of the layer"), "number"),
        Column(
            "test_interval",
            Text("Test interval (h)"),
            get=lambda line: _MISSING if line.test_interval is None else line.test_interval,
            for_programs=attrgetter("test_interval"),
        ),
        Column("partial_test_interval", Text("Partial test interval (h)"), "amount"),
        CELL,
    ),
    Text(
        "Each credit holds only while its equipment is tested this often. Give a missing "
        "interval on the Layers sheet."
    ),
)

TABLES = (OVERVIEW, CHECKS, ITEMS, CAUSE_EFFECT, EQUIPMENT)


def matrices(marks: list[CauseEffect], width: int) -> Iterator[tuple[Table, list[CauseEffect]]]:
    """The matrix for people: a column for each final element, at most `width` at a time."""
    elements = list(dict.fromkeys(mark.final_element for mark in marks))
    tripped = {(mark.sif, mark.sensors, mark.final_element) for mark in marks}

    def column(element: str) -> Column:
        def get(line: CauseEffect) -> str:
            return "X" if (line.sif, line.sensors, element) in tripped else ""

        return Column(None, Text("{name}", name=element), get=get)

    for start in range(0, len(elements), width):
        shown = elements[start : start + width]
        lines = {(m.sif, m.sensors): m for m in marks if m.final_element in shown}
        columns = (*_SENSING, *map(column, shown))
        table = CAUSE_EFFECT
        yield Table(table.key, table.title, table.records, columns, table.note), [*lines.values()]


def srs_verdict(sheets: list[DataSheet]) -> tuple[str, Text]:
    """How far the specification is: a status as the verdict's, and a sentence."""
    missing = sum(len(sheet.missing) for sheet in sheets)
    results = [check.met for sheet in sheets for check in sheet.checks]
    status = "not-met" if False in results else "open" if missing or None in results else "met"
    return status, Text(
        "SRS items missing: {missing} of {total}. Checks that failed: {failed}. "
        "Checks that lack data: {unchecked}.",
        missing=missing,
        total=sum(len(sheet.items) for sheet in sheets),
        failed=results.count(False),
        unchecked=results.count(None),
    )
