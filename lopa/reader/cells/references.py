"""The cells that a formula refers to. lopa calculates no formula here.

The copies of a formula down a column differ only in their digits. So a formula is parsed with
every digit made 0, once for all its copies, and each copy reads its own digits at the places found.
"""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from lopa.model.cells import Cell, Frozen, column_number
from lopa.reader.cells.grid import Book, Formula, Span
from lopa.reader.cells.size_guard import LAST_ROW

_CELL = r"(\$?)([A-Z]{1,3})(?:(\$?)(\d{1,7}))?"
_TOKEN = (
    r'"[^"]*"'
    r"|(?<![\w.])[\w.]*\[(?P<table>(?:[^\[\]]|\[[^\[\]]*\])*)\](?![\w'!])"
    rf"|(?<![\w.$])(?:(?P<sheet>'(?:[^']|'')+'|[\w.\[\]]+)!)?(?P<cells>{_CELL}(?::{_CELL})?)(?![\w(.])"
    r"|(?<![\w.])(?P<name>[^\W\d][\w.]*)(?P<call>\()?"
)
_LOOK_UPS = frozenset({"VLOOKUP", "HLOOKUP", "XLOOKUP", "LOOKUP", "INDEX", "CHOOSE", "SWITCH"})
_ROUNDING = "ROUND|CEILING|FLOOR|^INT$|TRUNC|TEXT|FIXED"
_ZEROS = str.maketrans("123456789", "000000000")


class Area(NamedTuple):
    """A range of cells on a sheet."""

    sheet: str
    span: Span

    def holds(self, cell: Cell) -> bool:
        top, left, bottom, right = self.span
        return (
            left <= cell.column <= right and top <= cell.row <= bottom and cell.sheet == self.sheet
        )


class References(NamedTuple):
    """What one formula uses."""

    areas: tuple[Area, ...]
    headers: tuple[str, ...]
    """The columns of an Excel table that it names, as in `[@PFD]`."""
    functions: frozenset[str]

    @property
    def looks_up(self) -> bool:
        return not self.functions.isdisjoint(_LOOK_UPS)

    @property
    def rounds(self) -> bool:
        return any(re.search(_ROUNDING, function) for function in self.functions)


class BookFormulas:
    """The formulas of a workbook."""

    def __init__(self, book: Book) -> None:
        self._sheets = {sheet.name: sheet for sheet in book.sheets}
        self._names = book.names

    def at(self, cell: Cell) -> References | None:
        """What the formula in a cell uses; None if the cell has none, or its text is unknown."""
        sheet = self._sheets.get(cell.sheet)
        formula = sheet.formulas.get(cell[1:]) if sheet else None
        if formula is None or not formula.text:
            return None
        text = formula.text
        pattern = _pattern(text.translate(_ZEROS))
        areas = [each.area(text, formula, cell) for each in pattern.ranges]
        for name in pattern.names:
            defined = self._names.get(text[name].lower(), "")
            ranges = _pattern(defined.translate(_ZEROS)).ranges
            areas += [each.area(defined, formula, cell) for each in ranges]
        headers = [name for table in pattern.tables for name in _columns_named(text[table])]
        functions = _functions(*[text[call] for call in pattern.calls])
        return References(tuple(areas), tuple(headers), functions)

    def shape(self, cell: Cell, shared: Mapping[Cell, int]) -> object:
        """What the copies of a formula have in common. `shared` names the cells that stay."""
        references = self.at(cell)
        if references is None:
            return None
        text = self._sheets[cell.sheet].formulas[cell[1:]].text
        pattern, places = _pattern(text.translate(_ZEROS)), []
        for written, (sheet, span) in zip(pattern.ranges, references.areas, strict=False):
            first, last = Cell(sheet, *span[:2]), Cell(sheet, *span[2:])
            moved = tuple(n - own for n, own in zip(span, cell[1:] * 2, strict=True))
            fixed = sheet != cell.sheet or written.dollars > 1
            places.append(
                shared[first] if first == last and first in shared else span if fixed else moved
            )
        return "".join([text[piece] for piece in pattern.between]), *places


class _Corner(Frozen, frozen=True):
    """One end of a range. A whole column has no row."""

    column: int
    column_moves: bool
    row: slice | None
    row_moves: bool


class _WrittenRange(Frozen, frozen=True):
    """A range, by its places in a formula's text."""

    sheet: slice | None
    corners: list[_Corner]
    dollars: int

    def area(self, text: str, formula: Formula, at: Cell) -> Area:
        """The range as it stands in the formula's copy at this cell."""
        down, across = at.row - formula.row, at.column - formula.column
        rows, columns = [], []
        for corner in self.corners:
            columns.append(corner.column + across * corner.column_moves)
            if corner.row:
                rows.append(int(text[corner.row]) + down * corner.row_moves)
        rows = sorted(rows) or [1, LAST_ROW]
        columns.sort()
        sheet = text[self.sheet].strip("'").replace("''", "'") if self.sheet else ""
        return Area(sheet or at.sheet, Span(rows[0], columns[0], rows[-1], columns[-1]))


class _FormulaPattern(Frozen, frozen=True):
    """Where a formula's text has ranges, defined names, columns of tables and functions."""

    ranges: list[_WrittenRange]
    names: list[slice]
    tables: list[slice]
    calls: list[slice]
    between: list[slice]
    """All of the text but its references."""


@lru_cache(maxsize=4096)
def _pattern(text: str) -> _FormulaPattern:
    pattern, end = _FormulaPattern([], [], [], [], []), 0
    for token in re.finditer(_TOKEN, text[:8192]):
        if token["cells"]:
            pattern.between.append(slice(end, token.start()))
            end = token.end()
        if token["table"] is not None:
            pattern.tables.append(slice(*token.span("table")))
        elif token["cells"] and re.search(r"[\d:]", token["cells"]):
            pattern.ranges.append(_written_range(token))
        elif token["call"]:
            pattern.calls.append(slice(*token.span("name")))
        elif token["name"] or token["cells"]:
            pattern.names.append(slice(*token.span("name" if token["name"] else "cells")))
    pattern.between.append(slice(end, None))
    return pattern


def _written_range(token: re.Match[str]) -> _WrittenRange:
    corners = []
    for end in re.compile(_CELL).finditer(token.string, *token.span("cells")):
        fixed_column, letters, fixed_row, digits = end.groups()
        row = slice(*end.span(4)) if digits else None
        corners.append(_Corner(column_number(letters), not fixed_column, row, not fixed_row))
    sheet = slice(*token.span("sheet")) if token["sheet"] else None
    return _WrittenRange(sheet, corners, token["cells"].count("$"))


@lru_cache(maxsize=4096)
def _functions(*names: str) -> frozenset[str]:
    return frozenset(re.sub(r"_XL\w+\.", "", name.upper()) for name in names)


def _columns_named(inside: str) -> Iterator[str]:
    """The columns in a structured reference; `:` stands between the ends of a range."""
    for name, to in re.findall(r"\[([^\[\]]*)\](:?)", inside) or [(inside.lstrip("@"), "")]:
        if not name.startswith("#"):
            yield re.sub(r"'(.)", r"\1", name)
            yield from [to] if to else []
