"""Prints a wide sheet over several pages, each with the header and the first columns."""

import math
import re
from itertools import accumulate

from lopa.model.cells import column_letters
from lopa.reader.cells.archive import Element, is_true
from lopa.reader.cells.sheet_xml import parse_range
from lopa.reader.cells.xlsx import SheetEntry
from lopa.write.xlsx.addresses import on_sheet, reference
from lopa.write.xlsx.filters import ResultExtent, last_own_column
from lopa.write.xlsx.sheet_edit import part_of, shown_width
from lopa.write.xlsx.sheet_list import PRINT_AREA, PRINT_TITLES, SheetList
from lopa.write.xlsx.zip_parts import child_in_order

A4_DIGITS = 195
"""The width, in digits, that an A4 page holds in landscape at about 70 % of the true size."""
_TURN = math.sqrt(2)
_A3_OR_LEDGER = ("8", "3", "4")
_REPEATED_SHARE = 0.3
_RANGE = re.compile(r"(?<=!)\$?[A-Z]+\$?\d+:\$?[A-Z]+\$?\d+(?=,|$)")
_TITLE_ROWS = re.compile(r"(?<=!)\$?\d+:\$?\d+(?=,|$)")
_TITLE_COLUMNS = re.compile(r"(?<=!)\$?[A-Z]+:\$?[A-Z]+(?=,|$)")


def pages_across(widths: list[float], page: float) -> tuple[int, int]:
    """How many pages these columns need, and how many of the first to repeat on each.

    >>> pages_across([10, 30, 40, 100], 200), pages_across([10, 30, 40] + [20] * 14, 200)
    ((1, 0), (2, 2))
    """
    if sum(widths) <= page:
        return 1, 0
    repeated = sum(total <= page * _REPEATED_SHARE for total in accumulate(widths))
    lead = sum(widths[:repeated])
    pages, filled = 1, lead
    for width in widths[repeated:]:
        if filled + width > page:
            pages, filled = pages + 1, lead
        filled += width
    return pages, repeated


def grow_print_area(sheets: SheetList, entry: SheetEntry, results: ResultExtent) -> None:
    """Take the results into each range that prints their header."""

    def grown(match: re.Match[str]) -> str:
        span = parse_range(match[0])
        if span is None or span.first_column > min(results.headings):
            return match[0]
        if not any(span.first_row <= row <= span.last_row for row in results.header_rows):
            return match[0]
        last = max(last_own_column(span, results.earlier), *results.headings)
        return reference(span._replace(last_column=last), "$")

    if area := sheets.own(entry.element, PRINT_AREA):
        sheets.set_own(entry.element, PRINT_AREA, _RANGE.sub(grown, area))


def set_up_pages(
    sheets: SheetList,
    entry: SheetEntry,
    frame: Element,
    last_column: int,
    header: tuple[int, int] | None,
) -> None:
    """Give the sheet as many pages across as keep it legible. A chosen scale or paper stays.

    `header` has the first and last row to repeat, where the sheet is one table.
    """
    setup = part_of(frame, "pageSetup")
    if setup.get("orientation", "default") == "default":
        setup.set("orientation", "landscape")
    page = A4_DIGITS * (_TURN if setup.get("paperSize") in _A3_OR_LEDGER else 1)
    page /= _TURN if setup.get("orientation") == "portrait" else 1
    widths = [shown_width(frame, column) for column in range(1, last_column + 1)]
    pages, repeated = pages_across(widths, page)
    fitting = child_in_order(part_of(frame, "sheetPr"), "pageSetUpPr", ("tabColor", "outlinePr"))
    if is_true(fitting.get("fitToPage")):
        too_few = 0 < int(setup.get("fitToWidth", "1")) < pages
    else:
        has_breaks = frame.find("{*}colBreaks/*") is not None
        too_few = setup.get("scale", "100") == "100" and not has_breaks
    if too_few:
        fitting.set("fitToPage", "1")
        setup.attrib.update({"fitToWidth": str(pages), "fitToHeight": "0"})
    if header:
        titles = sheets.own(entry.element, PRINT_TITLES)
        columns = _TITLE_COLUMNS.findall(titles)
        if repeated and not columns:
            columns = [f"$A:${column_letters(repeated)}"]
        rows = _TITLE_ROWS.findall(titles) or [f"${header[0]}:${header[1]}"]
        titles = ",".join(on_sheet(entry.name) + part for part in (*columns, *rows))
        sheets.set_own(entry.element, PRINT_TITLES, titles)
