"""A table as the row builder sees it, whichever way it lay on the sheet."""

import re
from bisect import bisect_left, bisect_right
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from lopa.model import limits
from lopa.model.cells import Cell
from lopa.model.problems import refusal
from lopa.model.text import Text
from lopa.read.cells.grid import Content, Sheet, Span
from lopa.read.values import Unreadable, is_blank, read_frequency, read_probability
from lopa.read.values.reading import CACHED_CELLS
from lopa.read.values.units import is_frequency_unit
from lopa.read.worksheet.roles import Heading

_DIGITS_AND_SIGNS = re.compile(r"[-+<>=≤≥~\s\d.,eEеЕ×xх*^%/:⁻−⁰¹²³⁴-⁹]+")
_STARTS_AS_A_NUMBER = re.compile(
    r"\W*(?:\d(?![\d.]*[.)] \D)|(?:pfd\w*|rrf|sil|упб|кср|фср|credits?|[fpqe]|every|approx\w*)\W*\d"
    r"|(?:once|twice|one|раз|один)\b)",
    re.I,
)


class Entry(NamedTuple):
    """A cell's content and its address."""

    content: Content
    cell: Cell
    carried: bool = False
    """It was typed for an earlier line, and a merge or a label brings it to this one."""


@dataclass(slots=True)
class Line:
    """One line of a table: its entries by `Column.key`."""

    number: int
    entries: dict[int, Entry]
    hidden: bool = False
    totals: list[tuple["Column", Entry]] = field(default_factory=list)
    """Results that a subtotal below gives for the lines down to this one."""


@dataclass(slots=True, eq=False)
class Column:
    """A column, or a label with its value beside it."""

    key: int
    cell: Cell
    header: str
    heading: Heading
    unit_text: str = ""
    """Where to look for its unit, if not in `header`."""
    mapped: bool = False
    doubt: Text | None = None
    """Why the user should settle it."""
    place: Cell | None = None
    """For a label, the cell of its value."""

    @property
    def role(self) -> str:
        return self.heading.role

    @property
    def units(self) -> str:
        return self.unit_text or self.header


@dataclass(eq=False)
class Block:
    """The lines under one header and its repetitions, or one scenario of a form."""

    grid: "Grid"
    columns: list[Column]
    lines: list[Line] = field(default_factory=list)
    headers: list[tuple[int, int]] = field(default_factory=list)
    """None in a form."""

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def is_filled(self, column: Column) -> bool:
        """Whether any cell of a column says something."""
        entries = (line.entries.get(column.key) for line in self.lines)
        return any(entry and not is_blank(entry.content) for entry in entries)

    def cell(self, line: Line, column: Column) -> Cell:
        """Where a line's value in this column stands, or would stand."""
        return column.place or self.grid.cell(line.number, column.key)


class Grid:
    """A sheet with its merges looked up; if `turned`, with rows and columns exchanged."""

    def __init__(self, sheet: Sheet, turned: bool = False) -> None:
        self.sheet, self.turned = sheet, turned
        self.rows = _turn(sheet.rows) if turned else sheet.rows
        self.hidden_rows = sheet.hidden_columns if turned else sheet.hidden_rows
        self.hidden_columns = sheet.hidden_rows if turned else sheet.hidden_columns
        self.numbers = list(self.rows)
        self.spans: dict[tuple[int, int], Span] = {}
        """Merged ranges by their first cell."""
        self.covered: dict[int, dict[int, int]] = {}
        """For a row and the first column of a merge that reaches down to it, the merge's row."""
        room = limits.CELLS
        for span in sheet.merged:
            if turned:
                span = Span(span.first_column, span.first_row, span.last_column, span.last_row)
            self.spans[span.first_row, span.first_column] = span
            start = bisect_right(self.numbers, span.first_row)
            below = self.numbers[start : bisect_left(self.numbers, span.last_row + 1)]
            for row in below:
                self.covered.setdefault(row, {})[span.first_column] = span.first_row
            if (room := room - len(below)) < 0:
                message = Text("the merged cells cover too many rows; unmerge them")
                raise refusal(Cell(sheet.name), message)

    def cell(self, row: int, column: int) -> Cell:
        if self.turned:
            return Cell(self.sheet.name, column, row)
        return Cell(self.sheet.name, row, column)

    def last_column(self, row: int, column: int) -> int:
        """The last column that the cell, with its merge, takes up."""
        span = self.spans.get((row, column))
        return span.last_column if span else column

    def entries(self, row: int) -> dict[int, Entry]:
        """A row's cells, with those that merges bring down to it."""
        name, cells = self.sheet.name, self.rows[row].items()
        if self.turned:
            entries = {key: Entry(content, Cell(name, key, row)) for key, content in cells}
        else:  # tuple.__new__ halves the time that a large sheet takes here
            new = tuple.__new__
            entries = {k: new(Entry, (c, new(Cell, (name, row, k)), False)) for k, c in cells}
        if row in self.covered:
            for key, first in self.covered[row].items():
                if content := self.rows.get(first, {}).get(key):
                    entries[key] = Entry(content, self.cell(first, key), True)
        return entries


def _turn(rows: dict[int, dict[int, Content]]) -> dict[int, dict[int, Content]]:
    turned: dict[int, dict[int, Content]] = {}
    for row, cells in rows.items():
        for column, content in cells.items():
            turned.setdefault(column, {})[row] = content
    return dict(sorted(turned.items()))


@lru_cache(maxsize=CACHED_CELLS)
def number_in(content: Content) -> float | None:
    """The number that a cell gives with no description, in whatever unit."""
    if content.kind != "text":
        return content.number if content.kind == "number" else None
    if len(content.text) <= 60 and _STARTS_AS_A_NUMBER.match(content.text):
        for read in (read_frequency, read_probability):
            with suppress(Unreadable):
                value = read(content)
                return value.number if value else None
    return None


@lru_cache(maxsize=CACHED_CELLS)
def may_be_unit(content: Content) -> bool:
    """Whether a cell may be a unit of frequency, as `1/yr` is, though in a row it is a value."""
    valued = re.match(r"1\D+\d\d", content.text)  # 1 per 10 years
    return content.kind == "text" and not valued and is_frequency_unit(content.text)


@lru_cache(maxsize=CACHED_CELLS)
def is_value(content: Content) -> bool:
    """Whether a cell is meant as a number, even one that cannot be used."""
    if content.kind != "text":
        return content.kind != "boolean"
    if _DIGITS_AND_SIGNS.fullmatch(content.text) and re.search(r"\d", content.text):
        return True
    return number_in(content) is not None
