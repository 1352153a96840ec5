"""Whether the figures in a report or workbook are those of a JSON result, whatever its layout.

A figure is a table cell that holds only a number, a SIL or a verdict. It is known by the names in
its row (of a SIF, hazard, barrier and so on) and by the heading above it.
"""

import io
import math
import re
import warnings
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal
from itertools import chain
from typing import Any

import openpyxl
from lxml import html

from lopa.language import Language
from lopa.model.cells import Cell
from lopa.model.text import Text
from lopa.package.changes import NAMING_KEYS, Record, records_of
from lopa.package.documents import NUMBER
from lopa.package.result_comparison import close
from lopa.tables.index import TABLES
from lopa.tables.table import MET, SIL, Column

Grid = list[list[str]]

_NUMBER = re.compile(NUMBER)
_OUR_COLUMN = " (lopa)"
_ROW_LIKELIHOODS = (Text("Likelihood (/yr)"), Text("Consequence total"))
"""The headings beside the user's rows of what the result tables call a likelihood."""
_LIKELIHOOD = Text("Likelihood")
_MAIN_FIGURES = {
    "sifs": ("required_pfd", "required_pfh"),
    "targets": ("value",),
    "categories": ("expected_damage",),
}
"""What every report and filled workbook shows."""
_MAIN_RECORDS = 20
"""So many of each of those tables are looked for."""


class Stated:
    """The figures of a JSON result."""

    def __init__(self, result: Record, say: Language) -> None:
        self._say = say
        self._working = say(Text("Working"))
        self._aliases = {say(ours) + _OUR_COLUMN: say(_LIKELIHOOD) for ours in _ROW_LIKELIHOODS}
        self._words = {say(term) for term in (*MET.values(), *SIL.values())}
        self._hazards = defaultdict(list)
        """By the working of their rows."""
        for row in result["rows"]:
            self._hazards[_tidy(row["working"])].append(_tidy(row["hazard"]))
        self._figures: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        """By name, then by heading."""
        for key in TABLES.keys() - {"categories"}:  # a category stands in rows of every kind
            for record in records_of(result, key):
                self._add(record, TABLES[key].columns)
        self._main = [
            repr(record[key])
            for table, keys in _MAIN_FIGURES.items()
            for record in result[table][:_MAIN_RECORDS]
            for key in keys
            if record[key] is not None
        ]

    def _add(self, record: Record, columns: Iterable[Column]) -> None:
        value, names = None, _names(record)
        for column in columns:  # a column for people alone shows the key before it
            value = record.get(column.key) if column.key else value
            if column.heading and _holds_figures(column):
                values = value.values() if isinstance(value, dict) else [value]
                shown = {
                    self._say(column.terms[one]) if one in column.terms else repr(one)
                    for one in values
                }
                for name in names:
                    self._figures[name][self._say(column.heading)] |= shown

    def differences(self, grids: Iterable[Grid]) -> Iterator[Text]:
        """Each figure that the result gives otherwise, and whether its main ones are there."""
        seen = set()
        for names, heading, figure in self._found(grids):
            seen.add(figure)
            # The rarest name first: a thousand hazards may share a consequence called Fire.
            stated = sorted((self._figures[name].get(heading, ()) for name in names), key=len)
            if any(stated) and not any(_same_figure(figure, one) for one in chain(*stated)):
                yield Text(
                    "{place} is {packaged}, which the package's own results do not give",
                    place=f"{names[0]}, {heading}",
                    packaged=figure,
                )
        if not all(any(_same_figure(main, one) for one in seen) for main in self._main):
            yield Text("lacks main figures of the package's own results")

    def _found(self, grids: Iterable[Grid]) -> Iterator[tuple[list[str], str, str]]:
        """Each figure, with the names in its row and its heading."""
        for grid in grids:
            headings: dict[int, str] = {}
            for cells in grid:
                names = self._names_in(cells, headings)
                for column, cell in enumerate(cells):
                    if cell in self._words or _NUMBER.fullmatch(cell):
                        yield names, headings.get(column, ""), cell
                    elif cell and not names:
                        headings[column] = self._aliases.get(cell, cell.removesuffix(_OUR_COLUMN))

    def _names_in(self, cells: list[str], headings: dict[int, str]) -> list[str]:
        """Beside the user's own cells there is no name, but the working tells the hazard."""
        names = [cell for cell in cells if cell in self._figures]
        for column, cell in enumerate(cells):
            if headings.get(column) == self._working:
                names += self._hazards.get(cell, ())
        return [name for name in names if name in self._figures]


def _holds_figures(column: Column) -> bool:
    """Shares are left out: they are shown as per cent."""
    if column.terms:
        return MET[True] in column.terms.values() or SIL[1] in column.terms.values()
    return column.numeric and column.kind != "share"


def _names(record: Record) -> set[str]:
    """A bare number is no name: in a row it may as well be a rank or a figure."""
    keys = {*NAMING_KEYS, "cause", "consequence"} - {"category"}
    names = [record[key] for key in keys if isinstance(record.get(key), str)]
    names += [*record.get("hazards", ()), *record.get("sifs", ())]
    return {_tidy(name) for name in names if name and not _NUMBER.fullmatch(name)}


def _tidy(value: object) -> str:
    return "" if value is None else " ".join(str(value).split())


def page_grids(page: bytes) -> Iterator[Grid]:
    """The tables of an HTML page."""
    for table in html.fromstring(page, parser=html.HTMLParser(encoding="utf-8")).iter("table"):
        rows: Iterable[Any] = table.iter("tr")
        yield [[_tidy(cell.text_content()) for cell in row.iter("th", "td")] for row in rows]


def workbook_grids(workbook: bytes, own_cells: Collection[Cell]) -> Iterator[Grid]:
    """The sheets of a workbook, less the user's own cells."""
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(workbook), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()
            yield [
                [
                    "" if Cell(sheet.title, row, column) in own_cells else _tidy(value)
                    for column, value in enumerate(values, 1)
                ]
                for row, values in enumerate(sheet.iter_rows(values_only=True), 1)
            ]


def _same_figure(first: str, second: str) -> bool:
    """Whether two numbers agree to the digits of the shorter, which counts as three at least.

    >>> _same_figure("0,045", "0.04507"), _same_figure("0.01", "0.014")
    (True, False)
    """
    matches = [match for text in (first, second) if (match := _NUMBER.fullmatch(text))]
    if len(matches) < 2:
        return first == second
    texts = [match[0].replace(",", ".") for match in matches]
    old, new = map(float, texts)
    size = max(abs(old), abs(new))
    if not math.isfinite(size):
        return False
    if close(old, new):
        return True
    digits = max(3, min(len(Decimal(text).normalize().as_tuple().digits) for text in texts))
    return bool(abs(old - new) <= 1.001 * 10.0 ** (math.floor(math.log10(size)) - digits + 1))
