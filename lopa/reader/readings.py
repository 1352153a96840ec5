"""How each sheet and column was read, in the form that the outputs show."""

import re
from collections.abc import Iterable
from itertools import islice

from lopa.model.sheet_reading import ColumnReading, ResultSlot, SheetReading
from lopa.model.text import Text
from lopa.reader.layout import Field, Layout, ScenarioTable
from lopa.reader.mapping import SHEET_ROLES

_LINES_SHOWN = 200


def readings_of(layout: Layout) -> list[SheetReading]:
    """One for each sheet of a layout."""
    tables: dict[str, list[ScenarioTable]] = {}
    for table in layout.tables:
        for name in table.headers:
            tables.setdefault(name, []).append(table)
    readings = [
        SheetReading(
            name=name,
            role="lopa",
            meaning=SHEET_ROLES["lopa" if own[0].shape == "table" else own[0].shape],
            columns=tuple(column for table in own for column in _columns(table, name)),
            headers=tuple(sorted(rows for table in own for rows in table.headers[name])),
        )
        for name, own in tables.items()
    ]
    used = {
        field.cell.sheet
        for table in layout.tables
        for field in table.fields
        if field.origin != "column" and field.role.name != "note"
    }
    for sheet, reason, doubtful in layout.left_out:
        if sheet.name in used:
            readings.append(
                SheetReading(
                    name=sheet.name, role="key", meaning=Text("values that the LOPA rows refer to")
                )
            )
        elif sheet.name not in tables:
            columns = tuple(_columns(doubtful, sheet.name)) if doubtful else ()
            readings.append(
                SheetReading(
                    name=sheet.name,
                    role="ignored",
                    meaning=reason,
                    columns=columns,
                    unclear=bool(doubtful),
                )
            )
    return readings


def with_slots(readings: list[SheetReading], slots: list[ResultSlot]) -> list[SheetReading]:
    """The same readings, each with the empty cells of its own result columns."""
    own: dict[str, list[ResultSlot]] = {}
    for slot in slots:
        own.setdefault(slot.cell.sheet, []).append(slot)
    return [
        each.replace(slots=tuple(own.get(each.name, ()))) if each.role == "lopa" else each
        for each in readings
    ]


def _columns(table: ScenarioTable, sheet: str) -> Iterable[ColumnReading]:
    lines = list(islice((line for line in table.lines if line.cell.sheet == sheet), _LINES_SHOWN))
    for field in table.fields:
        values = tuple(
            dict.fromkeys(e.cell for line in lines if (e := line.entries.get(field.key)))
        )
        idle = field.role.name == "note" and not field.unclear and not field.fixed
        if field.key > 0 or (values and not (idle and field.origin != "column")):
            cell = field.cell
            if field.key > 0:
                cell = cell._replace(sheet=sheet, row=cell.row + _shift(table, field, sheet))
            elif cell.sheet != sheet and values[0].sheet == sheet and field.origin != "key":
                cell = values[0]._replace(column=min(cell.column, values[0].column))
            meaning = field.role.meaning
            yield ColumnReading(
                cell=cell,
                header=field.header,
                role=str(field.role),
                meaning=Text("UNCLEAR; for now: {meaning}", meaning=meaning)
                if field.unclear
                else meaning,
                unclear=field.unclear,
                reason=field.reason,
                values=values,
            )


def _shift(table: ScenarioTable, field: Field, sheet: str) -> int:
    """How much lower a sheet has the header than the sheet on which it was first met."""
    return table.headers[sheet][0][0] - table.headers[field.cell.sheet][0][0]


def language_of(layout: Layout) -> str | None:
    """Russian if a third of the headers are, since PFD, SIL and tags stay in Latin letters."""
    headers = [f.text for table in layout.tables for f in table.fields if f.origin == "column"]
    russian = sum(bool(re.search("[а-яё]{3}", header, re.I)) for header in headers)
    return None if not headers else "ru" if 3 * russian >= len(headers) else "en"
