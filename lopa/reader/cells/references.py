"""The cells that a formula refers to. lopa calculates no formula."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from lopa.model.cells import Cell, column_number
from lopa.reader.cells.grid import Book, Formula, Span

_CELL = r"(\$?)([A-Z]{1,3})(?:(\$?)(\d{1,7}))?"
_TOKEN = re.compile(
    r'"[^"]*"'
    r"|(?<![\w.])[\w.]*\[(?P<table>(?:[^\[\]]|\[[^\[\]]*\])*)\](?![\w'!])"
    rf"|(?<![\w.$])(?:(?P<sheet>'(?:[^']|'')+'|[\w.\[\]]+)!)?(?P<cells>{_CELL}(?::{_CELL})?)(?![\w(.])"
    r"|(?<![\w.])(?P<name>[^\W\d][\w.]*)(?P<call>\()?"
)
_ADDRESS = re.compile(_CELL)
_LOOK_UPS = frozenset({"VLOOKUP", "HLOOKUP", "XLOOKUP", "LOOKUP", "INDEX", "CHOOSE", "SWITCH"})
_ROUNDING = re.compile("ROUND|CEILING|FLOOR|^INT$|TRUNC|TEXT|FIXED")
_LAST_ROW = 1_048_576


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
        return any(map(_ROUNDING.search, self.functions))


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
        ranges, names, headers, functions = _parsed(formula.text)
        for name in names:
            ranges += _parsed(self._names.get(name, ""))[0]
        areas = (Area(on or cell.sheet, _span(cells, formula, cell)) for on, cells in ranges)
        return References(tuple(areas), headers, functions)

    def shape(self, cell: Cell, shared: Mapping[Cell, int]) -> object:
        """What the copies of a formula have in common. `shared` names the cells that stay."""
        references = self.at(cell)
        if references is None:
            return None
        text = self._sheets[cell.sheet].formulas[cell[1:]].text
        places = []
        for (_, written), (sheet, span) in zip(_parsed(text)[0], references.areas, strict=False):
            first, last = Cell(sheet, *span[:2]), Cell(sheet, *span[2:])
            moved = tuple(n - own for n, own in zip(span, cell[1:] * 2, strict=True))
            fixed = sheet != cell.sheet or written.count("$") > 1
            places.append(
                shared[first] if first == last and first in shared else span if fixed else moved
            )
        return _TOKEN.sub(lambda token: "" if token["cells"] else token[0], text), *places


@lru_cache(maxsize=4096)
def _parsed(
    text: str,
) -> tuple[tuple[tuple[str, str], ...], tuple[str, ...], tuple[str, ...], frozenset[str]]:
    """A formula's ranges with their sheets, its names, its table columns and its functions."""
    ranges, names, functions = [], [], set()
    headers: list[str] = []
    for token in _TOKEN.finditer(text[:8192]):
        if token["table"] is not None:
            headers += _columns_named(token["table"])
        elif token["cells"] and re.search(r"[\d:]", token["cells"]):
            sheet = (token["sheet"] or "").strip("'").replace("''", "'")
            ranges.append((sheet, token["cells"]))
        elif token["call"]:
            functions.add(re.sub(r"_XL\w+\.", "", token["name"].upper()))
        elif name := token["name"] or token["cells"]:
            names.append(name.lower())
    return tuple(ranges), tuple(names), tuple(headers), frozenset(functions)


def _columns_named(inside: str) -> Iterator[str]:
    """The columns in a structured reference; `:` stands between the ends of a range."""
    for name, to in re.findall(r"\[([^\[\]]*)\](:?)", inside) or [(inside.lstrip("@"), "")]:
        if not name.startswith("#"):
            yield re.sub(r"'(.)", r"\1", name)
            yield from [to] if to else []


def _span(cells: str, formula: Formula, at: Cell) -> Span:
    """A range as it stands in a copy of the formula at this cell."""
    rows, columns = [], []
    for fixed_column, letters, fixed_row, digits in _ADDRESS.findall(cells):
        columns.append(column_number(letters) + (0 if fixed_column else at.column - formula.column))
        if digits:
            rows.append(int(digits) + (0 if fixed_row else at.row - formula.row))
    rows = rows or [1, _LAST_ROW]
    return Span(min(rows), min(columns), max(rows), max(columns))
