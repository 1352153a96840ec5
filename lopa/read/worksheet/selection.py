"""Which sheets and blocks count, and how each was read."""

import re
from dataclasses import dataclass, field

from lopa.model.cells import Cell
from lopa.model.layout import ColumnReading, ResultSlot, SheetReading
from lopa.model.text import Text
from lopa.read.cells.grid import Sheet
from lopa.read.mapping import Mapping
from lopa.read.values import Names, header_key
from lopa.read.values.text import tidy
from lopa.read.worksheet.blocks import Evidence, Layout, read_layout
from lopa.read.worksheet.headers import read_header
from lopa.read.worksheet.log import Log
from lopa.read.worksheet.parts import Block, Column, is_value, number_in
from lopa.read.worksheet.roles import ROLES, SHEET_ROLES, UNSETTLED


@dataclass
class Choice:
    """A sheet, with the blocks of it that count."""

    layout: Layout
    blocks: list[Block] = field(default_factory=list)
    doubtful: Cell | None = None
    """The start of something that looks like LOPA rows and does not count."""


def choose(sheets: list[Sheet], tags: Names, mapping: Mapping, log: Log) -> list[Choice]:
    """Read the surest blocks of the visible sheets, and say what else might have counted."""
    choices = [Choice(read_layout(sheet, tags, mapping)) for sheet in sheets]
    visible = [choice.layout for choice in choices if not choice.layout.sheet.hidden]
    shown = max((layout.best for layout in visible), default=Evidence.NONE)
    best = shown or max((choice.layout.best for choice in choices), default=Evidence.NONE)
    alike = {
        _signature(block)
        for layout in visible
        for block, evidence in layout.evidence.items()
        if evidence == Evidence.ROWS
    }
    for choice in choices:
        layout, sheet = choice.layout, choice.layout.sheet
        mapped = mapping.get("sheets", sheet.name) == "lopa"
        named = header_key(sheet.name) == "lopa"
        needed = max(layout.best if mapped or named else best, Evidence.NO_LIKELIHOOD)
        for block, evidence in layout.evidence.items():
            fits = evidence >= needed or (evidence and _signature(block) in alike)
            if fits and (mapped or not (sheet.hidden and shown)):
                choice.blocks.append(block)
            elif evidence and block.lines and not choice.doubtful:
                choice.doubtful = block.columns[0].cell
        choice.doubtful = choice.doubtful or _stray_rows(choice)
        _report(choice, mapped, log)
    return choices


def _signature(block: Block) -> tuple[str, ...]:
    return tuple(header_key(column.header) for column in block.columns if column.place is None)


def _stray_rows(choice: Choice) -> Cell | None:
    """Rows of words and several small numbers that lie under no header that was understood."""
    sheet = choice.layout.sheet
    if any(not block.headers or block.grid.turned for block in choice.blocks):
        return None
    spans = sorted(
        (first, block in choice.blocks)
        for block in choice.layout.evidence
        for first, _ in block.headers
    )
    read = False
    for row, cells in sheet.rows.items():
        while spans and spans[0][0] <= row:
            read = spans.pop(0)[1]
        if read and not spans:
            break
        if not read and len(cells) > 2:
            fractions = sum(0 < (number_in(content) or 0) < 1 for content in cells.values())
            if fractions > 1 and not all(map(is_value, cells.values())):
                return Cell(sheet.name, row, min(cells))
    return None


def _report(choice: Choice, mapped: bool, log: Log) -> None:
    sheet = choice.layout.sheet
    if mapped and not choice.blocks:
        message = Text(
            "the mapping file says that this sheet holds LOPA rows, but no header is recognised; "
            'give the roles "cause" and "frequency" to its headers there'
        )
        log.refuse(Cell(sheet.name), message)
    elif choice.blocks and sheet.hidden and not mapped:
        message = Text("this sheet is hidden, and it counts")
        log.add("hidden-sheet", "warning", Cell(sheet.name), message, sheet.name)
    if not choice.doubtful:
        return
    if choice.blocks:
        message = Text(
            "this table has numbers but not the headers of LOPA rows, and is left out; if its rows "
            "count, give it the headers of the others"
        )
    elif sheet.hidden:
        message = Text(
            "this sheet is hidden, and its rows are left out; unhide it, or settle it under "
            '[sheets] in a mapping file (--map) as "{name}" = "lopa" or "ignore"',
            name=sheet.name,
        )
    else:
        message = Text(
            "this could be LOPA rows, and is left out; settle it under [sheets] in a mapping file "
            '(--map) as "{name}" = "lopa" or "ignore"',
            name=sheet.name,
        )
    log.add("skipped-sheet", "warning", choice.doubtful, message, sheet.name)


def report_columns(block: Block, log: Log) -> None:
    """Warn of each column that is unclear, or hidden and calculated with."""
    for column in block.columns:
        if column.doubt:
            log.add("unclear-column", "warning", column.cell, column.doubt, column.header)
        hidden = block.headers and column.key in block.grid.hidden_columns
        if (
            hidden
            and (column.heading.is_factor or column.role == "count")
            and block.is_filled(column)
        ):
            message = Text('the column "{header}" is hidden, and it counts', header=column.header)
            log.add("hidden-column", "warning", column.cell, message, column.header)
        if (
            column.role == "count"
            and not (column.heading.firm or column.mapped)
            and block.is_filled(column)
        ):
            message = Text(
                '"{header}" is taken for a number of opportunities, and multiplies the frequency; '
                'if it is not, give it the role "note" in a mapping file (--map)',
                header=column.header,
            )
            log.add("count-column", "note", column.cell, message, column.header)


def reading_of(choice: Choice, slots: list[ResultSlot]) -> SheetReading:
    """How a sheet was read, for the user and for the filler."""
    name = choice.layout.sheet.name
    if not choice.blocks:
        doubted = Text("could be LOPA rows; left out")
        return SheetReading(
            name=name,
            role="ignored",
            meaning=doubted if choice.doubtful else Text("no LOPA rows found"),
            columns=_guessed_columns(choice),
            unclear=bool(choice.doubtful),
        )
    upright = all(block.headers and not block.grid.turned for block in choice.blocks)
    columns: dict[object, ColumnReading] = {}
    for block in choice.blocks:
        for column in block.columns:
            identity = column.cell if block.headers else (column.header, column.heading)
            columns.setdefault(identity, _column_reading(column))
    return SheetReading(
        name=name,
        role="lopa",
        meaning=SHEET_ROLES["lopa"]
        if upright
        else Text("LOPA rows, with the labels down the side"),
        columns=tuple(columns.values()),
        headers=tuple(sorted(rows for b in choice.blocks if upright for rows in b.headers)),
        slots=tuple(slots),
    )


def _column_reading(column: Column) -> ColumnReading:
    role = column.heading.spelled
    role = role if role in ROLES else "note"
    meaning = ROLES[role]
    if column.doubt:
        meaning = Text("UNCLEAR; for now: {meaning}", meaning=meaning)
    return ColumnReading(
        cell=column.cell,
        header=column.header,
        role=role,
        meaning=meaning,
        unclear=bool(column.doubt),
    )


def _guessed_columns(choice: Choice) -> tuple[ColumnReading, ...]:
    """The columns of a sheet that was left out, for a mapping file to name."""
    if not choice.doubtful:
        return ()
    for block, evidence in choice.layout.evidence.items():
        if evidence:
            return tuple(map(_column_reading, block.columns))
    sheet, start = choice.layout.sheet, choice.doubtful.row
    above = (
        row
        for row, cells in sheet.rows.items()
        if row < start and not any(map(is_value, cells.values()))
    )
    row = max(above, key=lambda row: (len(sheet.rows[row]), row), default=None)
    columns = []
    for key, content in sheet.rows[row].items() if row else ():
        heading = read_header(content.text)
        doubt = Text("no LOPA rows found") if heading.role == UNSETTLED else None
        column = Column(
            key, Cell(sheet.name, row or 0, key), tidy(content.text), heading, doubt=doubt
        )
        columns.append(_column_reading(column))
    return tuple(columns)


def language_of(blocks: list[Block]) -> str | None:
    """Russian if a third of the headers are, since PFD, SIL and tags stay in Latin letters."""
    headers = [column.header for block in blocks for column in block.columns]
    russian = sum(bool(re.search("[а-яё]{3}", header, re.I)) for header in headers)
    return None if not headers else "ru" if 3 * russian >= len(headers) else "en"
