"""Comparing the figures of documents that different builds have worded and laid out differently.

A figure is a table cell that holds only a number, a SIL or a verdict. It is known by the id in its
row (of a SIF, hazard, barrier and so on) and by the heading above it.
"""

import io
import math
import re
import warnings
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from decimal import Decimal
from typing import Any

import openpyxl
from lxml import html

from lopa.language import Language
from lopa.model.text import Text
from lopa.package.documents import NUMBER
from lopa.package.results import close
from lopa.tables.table import MET, SIL, YES_NO

Grid = Iterable[tuple[str, list[str]]]
"""The rows of a table, each with its name if its place gives it one."""
Figures = dict[tuple[str, str], set[str]]

_NUMBER = re.compile(rf"({NUMBER})\s*%?")


def page_grids(page: bytes) -> Iterator[Grid]:
    """The tables of an HTML page."""
    for table in html.fromstring(page, parser=html.HTMLParser(encoding="utf-8")).iter("table"):
        yield [
            ("", [_words(cell) for cell in row.iterchildren("th", "td")])
            for row in table.iter("tr")
        ]


def _words(cell: Any) -> str:
    return " ".join(cell.text_content().split())


def workbook_grids(workbook: bytes, own_sheets: Container[str]) -> Iterator[Grid]:
    """The sheets of a workbook. The rows of the user's own sheets stay where they are."""
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(workbook), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()
            yield (
                (
                    f"{sheet.title}!{number}" if sheet.title in own_sheets else "",
                    ["" if value is None else " ".join(str(value).split()) for value in row],
                )
                for number, row in enumerate(sheet.iter_rows(values_only=True), 1)
            )


def find_figures(grids: Iterable[Grid], ids: Container[str], say: Language) -> Figures:
    """The figures of these tables, by row and heading."""
    terms = {say(term) for group in (MET, SIL, YES_NO) for term in group.values()}
    figures: Figures = defaultdict(set)
    for grid in grids:
        headings: dict[int, str] = {}
        for name, cells in grid:
            label = name or next((cell for cell in cells if cell in ids), "")
            for column, cell in enumerate(cells):
                if cell in terms or _NUMBER.fullmatch(cell):
                    if label and column in headings:
                        figures[label, headings[column]].add(cell)
                elif cell and (name or not label):
                    headings[column] = cell
    return figures


def figure_differences(packaged: Figures, fresh: Figures, noise: float) -> Iterator[Text]:
    """Each packaged figure that the fresh document gives otherwise."""
    for (label, heading), figures in packaged.items():
        known = sorted(fresh.get((label, heading), ()))
        for figure in sorted(figures.difference(known)) if known else ():
            if not any(_same_figure(figure, other, noise) for other in known):
                yield Text(
                    "{place} is {packaged}, but the input gives {fresh}",
                    place=f"{label}, {heading}",
                    packaged=figure,
                    fresh=known[:3],
                )


def _same_figure(first: str, second: str, noise: float) -> bool:
    """Whether two numbers agree to the digits of the shorter, which counts as three at least.

    >>> _same_figure("0,045", "0.04507", 0), _same_figure("0.01", "0.014", 0)
    (True, False)
    """
    matches = [match for text in (first, second) if (match := _NUMBER.fullmatch(text))]
    if len(matches) < 2:
        return False
    texts = [match[1].replace(",", ".") for match in matches]
    old, new = map(float, texts)
    size = max(abs(old), abs(new))
    if not math.isfinite(size):
        return False
    if size <= 1.01 * noise or close(old, new):
        return True
    digits = max(
        3, min(len(Decimal(text.lower().partition("e")[0]).as_tuple()[1]) for text in texts)
    )
    return bool(abs(old - new) <= 1.001 * 10.0 ** (math.floor(math.log10(size)) - digits + 1))
