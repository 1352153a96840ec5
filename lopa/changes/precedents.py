"""What each formula of a workbook depends on, with its names and tables spelled out as ranges."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.formula.translate import Translator, TranslatorError
from openpyxl.utils.cell import range_boundaries

from lopa.model.cells import Cell
from lopa.reader.cells.grid import Book, Formula, Span
from lopa.reader.cells.references import Area
from lopa.reader.cells.sheet_xml import attributes, parse_range
from lopa.reader.cells.size_guard import LAST_COLUMN, LAST_ROW
from lopa.reader.cells.xlsx import XlsxReader
from lopa.write.xlsx.addresses import address, on_sheet, reference

_RANGE = re.compile(
    r"\$?[A-Z]{1,3}\$?\d+(?::\$?[A-Z]{1,3}\$?\d+)?|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?\d+:\$?\d+"
)
_RELATIVE = re.compile(r"[!:](?:[A-Z]{1,3}\$?\d|\$[A-Z]{1,3}\d)")
_ARRAY = re.compile(rb"""<(?:\w+:)?f\s[^<>]*t=["'](?:array|dataTable)[^<>]*>""")
_INDIRECT_FUNCTIONS = ("INDIRECT", "OFFSET")
_SMALL_AREA = 64
_DEEPEST_NAME = 8


class ExcelTable(NamedTuple):
    """A range that formulas know by its name and its headers."""

    area: Area
    headers: list[str]
    has_header: bool
    has_totals: bool


@dataclass
class FormulaNames:
    """What an .xlsx file says about its formulas, besides their text."""

    names: dict[tuple[str, str], str] = field(default_factory=dict)
    """By sheet (empty for the whole workbook) and name in lower case."""
    tables: dict[str, ExcelTable] = field(default_factory=dict)
    arrays: list[Area] = field(default_factory=list)
    """The cells that each array formula fills."""

    @classmethod
    def of(cls, book: Book, reader: XlsxReader | None) -> "FormulaNames":
        if reader is None:
            return cls({("", name): text for name, text in book.names.items()})
        found = cls()
        order = [each.get("name", "") for each in reader.workbook.iterfind("{*}sheets/*")]
        scopes = {str(place): name for place, name in enumerate(order)}
        for name in reader.workbook.iterfind("{*}definedNames/*"):
            scope = scopes.get(name.get("localSheetId", ""), "")
            found.names[scope, name.get("name", "").lower()] = name.text or ""
        for entry in reader.entries():
            for opening in _ARRAY.findall(reader.archive.read(entry.part)):
                if span := parse_range(attributes(opening).get("ref", "")):
                    found.arrays.append(Area(entry.name, span))
            for table in map(reader.archive.tree, reader.archive.related(entry.part, "table")):
                if span := parse_range(table.get("ref", "")):
                    found.tables[table.get("displayName", "").lower()] = ExcelTable(
                        Area(entry.name, span),
                        [c.get("name", "").lower() for c in table.iterfind("{*}tableColumns/*")],
                        table.get("headerRowCount") != "0",
                        table.get("totalsRowCount", "0") != "0",
                    )
        return found


@dataclass
class ResolvedFormula:
    """A formula with its names and table references replaced by ranges."""

    text: str = ""
    areas: list[Area] = field(default_factory=list)
    functions: set[str] = field(default_factory=set)
    uses_any_cell: bool = False
    """Its precedents are not known, as with INDIRECT."""
    understood: bool = True
    """Its text can be given to the calculation."""


class Precedents:
    """The formulas of a book, and which of them use each cell."""

    def __init__(self, book: Book, definitions: FormulaNames) -> None:
        self._definitions = definitions
        self._sheets = {sheet.name.casefold(): sheet.name for sheet in book.sheets}
        self.formulas: dict[Cell, ResolvedFormula] = {}
        for sheet in book.sheets:
            marked = [(r, c) for r, row in sheet.rows.items() for c in row if row[c].formula]
            for place in {*marked, *sheet.formulas}:
                cell = Cell(sheet.name, *place)
                self.formulas[cell] = self._resolve(sheet.formulas.get(place), cell)
        for area in definitions.arrays:
            if first := self.formulas.get(Cell(area.sheet, *area.span[:2])):
                first.understood &= area.span[:2] == area.span[2:]
                self.formulas |= dict.fromkeys(cells_in(book, area), first)
        self._by_cell: dict[Cell, list[Cell]] = defaultdict(list)
        self._by_area: dict[Area, list[Cell]] = defaultdict(list)
        for cell, formula in self.formulas.items():
            for area in formula.areas:
                self._add_use(area, cell)
        self._using_any_cell = [
            cell for cell, formula in self.formulas.items() if formula.uses_any_cell
        ]

    def dependents(self, cells: Iterable[Cell], typed: Iterable[Cell] = ()) -> set[Cell]:
        """The formulas that depend on these cells, less those that were `typed` over."""
        waiting, gone = list(cells), set(typed)
        found = set(self._using_any_cell) - gone if waiting else set()
        waiting += found
        while waiting:
            cell = waiting.pop()
            users = set(self._by_cell.get(cell, ()))
            users.update(*(own for area, own in self._by_area.items() if area.holds(cell)))
            waiting += (new := users - found - gone)
            found |= new
        return found

    def _add_use(self, area: Area, user: Cell) -> None:
        top, left, bottom, right = area.span
        if (bottom - top + 1) * (right - left + 1) > _SMALL_AREA:
            self._by_area[area].append(user)
            return
        for row, column in product(range(top, bottom + 1), range(left, right + 1)):
            self._by_cell[Cell(area.sheet, row, column)].append(user)

    def _resolve(self, formula: Formula | None, cell: Cell) -> ResolvedFormula:
        resolved = ResolvedFormula()
        try:
            if formula and formula.text:
                resolved.text = self._with_ranges(text_at(formula, cell), cell, resolved, 0)
                return resolved
        except (TokenizerError, TranslatorError, ValueError, IndexError):
            pass
        return ResolvedFormula(uses_any_cell=True, understood=False)

    def _with_ranges(self, text: str, cell: Cell, resolved: ResolvedFormula, depth: int) -> str:
        pieces = []
        for token in Tokenizer(f"={text}").items:
            piece = token.value
            if (token.type, token.subtype) == (Token.OPERAND, Token.RANGE):
                piece = self._operand(piece, cell, resolved, depth)
            elif (token.type, token.subtype) == (Token.FUNC, Token.OPEN):
                name = piece[:-1].upper()
                resolved.functions.add(name)
                resolved.uses_any_cell |= name in _INDIRECT_FUNCTIONS or ":" in name
            pieces.append(piece)
        return "".join(pieces)

    def _operand(self, text: str, cell: Cell, resolved: ResolvedFormula, depth: int) -> str:
        """A range, a name or a part of a table, as a range. ValueError if it is none of those."""
        table, _, inside = text.lower().partition("[")
        if table in self._definitions.tables:
            area = _part_of(self._definitions.tables[table], inside, cell)
        else:
            prefix, _, rest = text.rpartition("!")
            named = prefix.strip("'").replace("''", "'") or cell.sheet
            if re.match(r"\[\d+\]", named) or rest.lower().startswith("_xlpm."):
                resolved.understood = False  # in another file, or a variable of the formula's own
                return text
            sheet = self._sheets.get(named.casefold())
            if sheet is None:
                raise ValueError(text)
            if not _RANGE.fullmatch(rest.upper()):
                meaning = self._meaning(rest.lower(), sheet)
                if depth > _DEEPEST_NAME or _RELATIVE.search(meaning):
                    raise ValueError(text)
                return f"({self._with_ranges(meaning, cell, resolved, depth + 1)})"
            left, top, right, bottom = range_boundaries(rest.upper())
            rows = sorted((top or 1, bottom or LAST_ROW))
            columns = sorted((left or 1, right or LAST_COLUMN))
            resolved.areas.append(Area(sheet, Span(rows[0], columns[0], rows[1], columns[1])))
            return on_sheet(sheet) + rest
        resolved.areas.append(area)
        single = area.span[:2] == area.span[2:]
        return on_sheet(area.sheet) + (address(*area.span[:2]) if single else reference(area.span))

    def _meaning(self, name: str, sheet: str) -> str:
        names = self._definitions.names
        if meaning := names.get((sheet, name)) or names.get(("", name)):
            return meaning
        raise ValueError(name)


def text_at(formula: Formula, cell: Cell) -> str:
    """A formula as it reads in one of the cells that share it.

    >>> text_at(Formula("A2*$B$1", 2, 3), Cell("LOPA", 5, 3))
    'A5*$B$1'
    """
    if formula[1:] == cell[1:]:
        return formula.text
    origin = Translator(f"={formula.text}", address(*formula[1:]))
    return str(origin.translate_formula(address(*cell[1:])))[1:]


def cells_in(book: Book, area: Area) -> Iterator[Cell]:
    """The cells of a range that hold something."""
    top, left, bottom, right = area.span
    for sheet in (sheet for sheet in book.sheets if sheet.name == area.sheet):
        for row in range(top, bottom + 1) if bottom - top < len(sheet.rows) else sheet.rows:
            if top <= row <= bottom:
                columns = sheet.rows.get(row, ())
                yield from (Cell(sheet.name, row, c) for c in columns if left <= c <= right)


def _part_of(table: ExcelTable, inside: str, at: Cell) -> Area:
    """The cells of a reference such as `Table1[[#This Row],[PFD]]`, from after its `[`."""
    items = re.findall(r"\[((?:'.|[^\[\]])*)\]", inside[:-1]) or [inside[:-1].lstrip("@")]
    keywords = [item for item in items if item.startswith("#")]
    named = [re.sub("'(.)", r"\1", item) for item in items if item and item not in keywords]
    top, left, bottom, right = table.area.span
    if named:
        places = [left + table.headers.index(header) for header in named]
        left, right = min(places), max(places)
    parts = {
        "#all": (top, bottom),
        "#data": (top + table.has_header, bottom - table.has_totals),
        "#headers": (top, top),
        "#totals": (bottom, bottom),
        "#this row": (at.row, at.row),
    }
    keywords = keywords or ["#this row" if inside.startswith("@") else "#data"]
    if not set(keywords) <= parts.keys():
        raise ValueError(inside)
    rows = [row for keyword in keywords for row in parts[keyword]]
    return Area(table.area.sheet, Span(min(rows), left, max(rows), right))
