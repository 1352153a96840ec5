"""The top of each sheet, and the roles that its columns were given, for the role chooser."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from lopa.model.cells import Cell, column_letters
from lopa.model.layout import SheetReading
from lopa.model.text import Text, some
from lopa.read.cells.grid import Book, Sheet
from lopa.read.mapping import Mapping

_ROWS_BELOW_HEADER = 8
_ROWS_OF_A_FORM = 40
_MOST_COLUMNS = 150
_MOST_CHOICES = 400
_MOST_PREVIEWS = 12
_MOST_LETTERS = 80


@dataclass
class Choice:
    """A header or a sheet. A mapping goes by name, so one choice holds wherever the name stands."""

    name: str
    meaning: Text
    unclear: bool
    chosen: str | None
    cells: list[Cell] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    """Columns or rows of the previews."""

    @property
    def where(self) -> list[object]:
        return some(self.cells, 3)


class PreviewRow(NamedTuple):
    number: int
    place: str
    heading: bool
    texts: list[str]


class Preview(NamedTuple):
    name: str
    columns: list[tuple[str, str]]
    """The letters and the place of each."""
    rows: list[PreviewRow]


@dataclass
class Layout:
    """All that the chooser shows."""

    columns: list[Choice] = field(default_factory=list)
    sheets: list[Choice] = field(default_factory=list)
    previews: list[Preview] = field(default_factory=list)
    unclear: set[str] = field(default_factory=set)
    """The places to mark."""


def describe(book: Book, readings: Iterable[SheetReading], given: Mapping) -> Layout:
    """The layout of a workbook that was read like this."""
    sheets = {sheet.name: sheet for sheet in book.sheets}
    open_to_choice = [r for r in readings if r.role in ("lopa", "ignored") and r.name in sheets]
    studied = [r for r in open_to_choice if r.role == "lopa" or r.unclear] or open_to_choice
    studied.sort(key=lambda reading: not any(column.unclear for column in reading.columns))
    layout = Layout(
        sheets=[
            Choice(r.name, r.meaning, r.unclear, given.sheet_role(r.name))
            for r in open_to_choice[:_MOST_CHOICES]
        ],
        previews=[
            _preview(sheets[reading.name], reading, number)
            for number, reading in enumerate(studied[:_MOST_PREVIEWS])
        ],
    )
    choices: dict[str, Choice] = {}
    for number, reading in enumerate(studied):
        for column in reading.columns:
            header, cell = column.header, column.cell
            blank = Choice(header, column.meaning, False, given.column_role(header))
            choice = choices.setdefault(header, blank)
            choice.cells.append(cell)
            choice.places.append(
                f"s{number}c{cell.column}" if reading.headers else f"s{number}r{cell.row}"
            )
            if column.unclear:
                choice.unclear = True
                layout.unclear.add(choice.places[-1])
    layout.columns = sorted(choices.values(), key=lambda choice: not choice.unclear)[:_MOST_CHOICES]
    return layout


def _preview(sheet: Sheet, reading: SheetReading, number: int) -> Preview:
    first, last = reading.headers[0] if reading.headers else (1, 0)
    count = last - first + 1 + _ROWS_BELOW_HEADER if reading.headers else _ROWS_OF_A_FORM
    rows = dict(islice((item for item in sheet.rows.items() if item[0] >= first), count))
    columns = sorted({column for cells in rows.values() for column in cells})[:_MOST_COLUMNS]
    return Preview(
        sheet.name,
        [(column_letters(column), f"s{number}c{column}") for column in columns],
        [
            PreviewRow(
                row,
                f"s{number}r{row}",
                row <= last,
                [_short(cells[column].text) if column in cells else "" for column in columns],
            )
            for row, cells in rows.items()
        ],
    )


def _short(text: str) -> str:
    return text if len(text) <= _MOST_LETTERS else text[: _MOST_LETTERS - 1] + "…"
