"""Spot checks of the report and the filled workbook that another build wrote.

Such documents cannot be made again, so they cannot be compared in full. These checks know no
layout. They catch a document of another study and the commonest alterations, but passing them
proves nothing, and `verify` says so.

A *piece* is a cell, or the text between two tags. A *figure* is a piece that holds only a number,
a SIL or a verdict.
"""

import html
import io
import math
import re
import warnings
from collections import defaultdict
from collections.abc import Container, Iterator
from decimal import Decimal

import openpyxl

from lopa.language import Language
from lopa.model.cells import Cell
from lopa.model.text import Text, some
from lopa.package.csv_table import Record
from lopa.package.result_comparison import close
from lopa.package.same_build import NUMBER
from lopa.tables.table import MET, SIL

Cells = dict[Cell, str]

_NUMBER = re.compile(NUMBER)
_MAIN_FIGURES = (
    # The table, the key, how many of the first records every build shows, and to how many digits.
    ("sifs", "required_pfd", 20, 3),
    ("sifs", "required_pfh", 20, 3),
    ("targets", "value", 20, 3),
    ("targets", "tolerable", 20, 3),
    ("categories", "expected_damage", 20, 4),
    ("barriers", "limit", 3, 4),
)
_STATEMENT_PIECES = 8
"""How many pieces after a SIF's name are taken to be about that SIF."""


def page_pieces(page: bytes) -> list[str]:
    """The text of a page, in reading order."""
    texts = (_tidy(html.unescape(text)) for text in re.split(r"<[^<>]*>", page.decode()))
    return [text for text in texts if text]


def written_cells(workbook: bytes, users_cells: Container[Cell]) -> Cells:
    """The cells that lopa wrote in a filled workbook, in reading order."""
    found = {}
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(workbook), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()
            for row, values in enumerate(sheet.iter_rows(values_only=True), 1):
                for column, text in enumerate(map(_tidy, values), 1):
                    if text and (cell := Cell(sheet.title, row, column)) not in users_cells:
                        found[cell] = text
    return found


def against_results(pieces: list[str], result: Record, say: Language) -> Iterator[Text]:
    """Where a document departs from the main figures and the SILs of a JSON result."""
    yield from _wrong_sils(pieces, result, say)
    numbers = {_value(piece) for piece in set(pieces) if _NUMBER.fullmatch(piece)}
    missing = [
        Text("{value:5}", value=float(value))
        for table, key, count, digits in _MAIN_FIGURES
        for record in result[table][:count]
        if (value := record[key]) and not any(_agree(value, one, digits) for one in numbers)
    ]
    if missing:
        yield Text("lacks main figures of the package's results: {values}", values=some(missing))


def against_workbook(
    packaged: Cells, fresh: Cells, users_sheets: Container[str], say: Language
) -> Iterator[Text]:
    """Each figure that a new filled workbook gives otherwise, under the same labels."""
    due = _labelled_figures(fresh, users_sheets, say)
    for labels, cells in _labelled_figures(packaged, users_sheets, say).items():
        if len(cells) != len(due.get(labels, ())):
            continue
        for cell, twin in zip(cells, due[labels], strict=True):
            if not _same_figure(packaged[cell], fresh[twin]):
                yield Text(
                    "{place} is {packaged}, but the input gives {fresh}",
                    place=cell,
                    packaged=packaged[cell],
                    fresh=fresh[twin],
                )


def _labelled_figures(
    cells: Cells, users_sheets: Container[str], say: Language
) -> dict[tuple[str, str, str], list[Cell]]:
    """The figures by their sheet, the label of their row, and the heading of their column.

    A row's label is its first text; on the user's own sheets, it is the row's number.
    """
    words = {say(word) for word in (*MET.values(), *SIL.values())}
    figures = {cell for cell, text in cells.items() if text in words or _NUMBER.fullmatch(text)}
    rows_of_figures = {cell[:2] for cell in figures}
    headings: dict[tuple[str, int], str] = {}
    labels: dict[tuple[str, int], str] = {}
    for cell, text in cells.items():
        if cell not in figures:
            labels.setdefault(cell[:2], text)
    found = defaultdict(list)
    for cell, text in cells.items():
        if cell[:2] not in rows_of_figures:
            headings[cell.sheet, cell.column] = text
        elif cell in figures:
            label = str(cell.row) if cell.sheet in users_sheets else labels.get(cell[:2], "")
            found[cell.sheet, label, headings.get((cell.sheet, cell.column), "")].append(cell)
    return found


def _wrong_sils(pieces: list[str], result: Record, say: Language) -> Iterator[Text]:
    """Check the SIL at the first place where a SIF's name is followed by its requirement."""
    sils = {say(name) for name in SIL.values()}
    unseen = {_tidy(sif["id"]): sif for sif in result["sifs"] if sif["sil"] is not None}
    for place, name in enumerate(pieces):
        if name not in unseen:
            continue
        sif, after = unseen[name], pieces[place + 1 : place + 1 + _STATEMENT_PIECES]
        required = repr(sif["required_pfd"] or sif["required_pfh"])
        stated = [piece for piece in after if piece in sils]
        if stated and any(_same_figure(piece, required) for piece in after):
            del unseen[name]
            if say(SIL[sif["sil"]]) not in stated:
                yield Text(
                    "gives {sif} {stated}, but the package's results give it {sil}",
                    sif=name,
                    stated=stated[0],
                    sil=SIL[sif["sil"]],
                )


def _same_figure(first: str, second: str) -> bool:
    """Whether two numbers agree to the digits of the shorter, and to three digits at least.

    >>> _same_figure("0,045", "0.04507"), _same_figure("0.01", "0.014")
    (True, False)
    """
    if not (_NUMBER.fullmatch(first) and _NUMBER.fullmatch(second)):
        return first == second
    decimals = (Decimal(text.replace(",", ".")).normalize() for text in (first, second))
    digits = max(3, min(len(decimal.as_tuple().digits) for decimal in decimals))
    return _agree(_value(first), _value(second), digits)


def _agree(first: float, second: float, digits: int) -> bool:
    """Whether two numbers are at most one apart in that digit, since limits are rounded down."""
    size = max(abs(first), abs(second))
    if not math.isfinite(size):
        return False
    if close(first, second):
        return True
    return bool(abs(first - second) <= 1.001 * 10.0 ** (math.floor(math.log10(size)) - digits + 1))


def _value(number: str) -> float:
    return float(number.replace(",", "."))


def _tidy(value: object) -> str:
    return "" if value is None else " ".join(str(value).split())
