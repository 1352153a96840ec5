"""The Actions, SRS and Exposure sheets."""

import re
from collections.abc import Iterator
from typing import Any, cast

from lopa.model.cells import Cell
from lopa.model.submission_inputs import Action, Exposure, Specification, State, Unread
from lopa.model.text import Text, folded
from lopa.reader.build.sheets.choices import EVERY
from lopa.reader.build.sheets.dates import read_date, unread_date
from lopa.reader.build.sheets.sheet_records import SheetRecord
from lopa.reader.values import Names, is_open


def read_actions(records: list[SheetRecord]) -> Iterator[Action]:
    seen: dict[str, Cell] = {}
    for record in records:
        if not any(map(record.has, record.entries.keys() - {"id"})) or not record.require("text"):
            continue
        action = Action(
            text=record.prose("text"),
            cell=record.cell("text"),
            id=record.name("id"),
            concerns=record.name("concerns"),
            pfd=record.number("pfd"),
            owner=record.name("owner"),
            due=record.prose("due"),
            state=cast(State, record.choice("state") or "open"),
            resolution=record.prose("resolution"),
        )
        if action.due and not read_date(action.due):
            record.refuse("due", unread_date(action.due))
        first = seen.setdefault(folded(action.id), record.cell("id"))
        if action.id and first != record.cell("id"):
            record.refuse("id", Text("{cell} has the same number; give each its own", cell=first))
        yield action


def read_specifications(records: list[SheetRecord], tags: Names) -> Iterator[Specification]:
    seen: dict[str, Cell] = {}
    for record in records:
        if not record.require("sif"):
            continue
        name = record.name("sif")
        sif = "" if _is_every(name) else tags.find(name) or name
        cell = record.cell("sif")._replace(row=record.row)
        if (first := seen.setdefault(sif, cell)) != cell:
            message = Text(
                "the row of {cell} is for the same SIF, so this row is not read; keep one row for "
                "each SIF",
                cell=first,
            )
            record.log.refuse(cell, message)
            continue
        given = {key: _requirement(record, key, tags) for key in record.entries if key != "sif"}
        unread = tuple(
            Unread(key=key, text=entry.content.text.strip() or "?", cell=entry.cell)
            for key, entry in record.entries.items()
            if key != "sif" and not given[key]
            if entry.content.text.strip() or entry.content.kind != "text"
        )
        values = {key: value for key, value in given.items() if value}
        yield Specification(sif=sif, cell=cell, unread=unread, **values)


def _requirement(record: SheetRecord, key: str, tags: Names) -> Any:
    """In words, None and N/A are answers; a dash, a question mark and TBD are not."""
    kind, content = record.headings[key].column.kind, record.entries[key].content
    if is_open(content) or content.struck:
        return None
    if content.kind == "text" and not re.search(r"\w", content.text):
        return None
    if kind == "list":
        return record.names(key, tags)
    if kind == "prose":
        record.named.add(key)
        return record.prose(key)
    number = record.number(key)
    if number and number.value == 0 and key != "repair_time":
        record.refuse(key, Text("{value} is too small; write more than {bound}", value=0, bound=0))
        return None
    return number


def read_exposures(records: list[SheetRecord]) -> Iterator[Exposure]:
    groups: dict[str, str] = {}
    for record in records:
        if not record.require("group", "hazard"):
            continue
        group, hazard = record.name("group"), record.name("hazard")
        limit = record.number("tolerable_risk")
        if limit and not 0 < limit.value <= 1:
            message = Text("a tolerable risk must be above 0 and at most 1 a year, such as 1E-4")
            record.refuse("tolerable_risk", message)
        yield Exposure(
            group=groups.setdefault(folded(group), group),
            cell=record.cell("hazard")._replace(row=record.row),
            hazard="" if _is_every(hazard) else hazard,
            consequence=record.name("consequence"),
            presence=record.number("presence"),
            vulnerability=record.number("vulnerability"),
            tolerable_risk=limit,
        )


def _is_every(name: str) -> bool:
    return name == "*" or EVERY.find(name) is not None
