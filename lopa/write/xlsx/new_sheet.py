"""The XML of a whole worksheet that lopa makes."""

from collections.abc import Collection, Iterable, Iterator
from itertools import chain, count, repeat

from msgspec import Struct

from lopa.reader.cells.grid import Span
from lopa.write.xlsx.addresses import ROW, address, reference
from lopa.write.xlsx.chart import BarChart
from lopa.write.xlsx.conditional import Rule, rule_xml
from lopa.write.xlsx.entries import cell_start, escaped
from lopa.write.xlsx.zip_parts import in_blocks

PORTRAIT_WIDTH, LANDSCAPE_WIDTH = 130, 165
"""The width, in digits, that an A4 page holds at about 70 % and 80 % of the true size."""
LANDSCAPE_ROWS = 25
_FULL_SIZE_PORTRAIT_WIDTH = 95
_PAGE_HEIGHT, _ROW_HEIGHT = 730, 15


class NewSheet(Struct):
    """A sheet to write. Each cell is given as its XML from after its address."""

    name: str
    rows: dict[int, dict[int, str]] = {}
    lines: dict[int, list[Iterable[str]]] = {}
    """Runs of further rows, by their first, in pieces. Each piece has some XML for each row, with
    ROW for its number, and may make it only as it is written."""
    last_row: int = 1
    last_column: int = 1
    """How far the `lines` reach."""
    widths: dict[int, float] = {}
    heights: dict[int, float] = {}
    merged: list[Span] = []
    hidden: bool = False
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    frozen_rows: int = 0
    table: Span | None = None
    """Its first row gets filter buttons, and is repeated on every printed page."""
    of_results: bool = False
    rules: list[Rule] = []
    links: dict[tuple[int, int], str] = {}
    """By row and column, the place in the workbook that a click on the cell leads to."""
    chart: BarChart | None = None
    """Printing ends with it; what stands below is for the screen."""


def worksheet_xml(sheet: NewSheet, namespace: str, links: str) -> Iterator[bytes]:
    """The part, with its elements in the schema's order, set up to print one page wide on A4."""
    last_column = max([sheet.last_column, *map(max, sheet.rows.values())])
    extent = Span(1, 1, max([sheet.last_row, *sheet.rows]), last_column)
    tab, grid = ('<tabColor rgb="FF1F3864"/>', 0) if sheet.of_results else ("", 1)
    upright = PORTRAIT_WIDTH if extent.last_row > LANDSCAPE_ROWS else _FULL_SIZE_PORTRAIT_WIDTH
    wide = sum(sheet.widths.values()) > upright
    merges = "".join(f'<mergeCell ref="{reference(span)}"/>' for span in sheet.merged)
    before = [
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n',
        f'<worksheet xmlns="{namespace}"><sheetPr>{tab}<pageSetUpPr fitToPage="1"/></sheetPr>',
        f'<dimension ref="{reference(extent)}"/>',
        f'<sheetViews><sheetView showGridLines="{grid}" workbookViewId="0">',
        f"{_pane(sheet.frozen_rows)}</sheetView></sheetViews>",
        '<sheetFormatPr defaultRowHeight="15"/>',
        _columns(sheet),
        "<sheetData>",
    ]
    after = [
        "</sheetData>",
        f'<autoFilter ref="{reference(sheet.table)}"/>' if sheet.table else "",
        f'<mergeCells count="{len(sheet.merged)}">{merges}</mergeCells>' if merges else "",
        *(rule_xml(rule, priority) for priority, rule in enumerate(sheet.rules, 1)),
        _links(sheet),
        '<pageMargins left="0.5" right="0.5" top="0.6" bottom="0.7" header="0.3" footer="0.3"/>',
        f'<pageSetup paperSize="9" orientation="{"landscape" if wide else "portrait"}"',
        ' fitToHeight="0"/><headerFooter><oddFooter>&amp;L&amp;F: &amp;A&amp;R&amp;P / &amp;N',
        "</oddFooter></headerFooter>",
        _break_above(sheet.chart, sheet.heights) if sheet.chart else "",
        f'<drawing xmlns:r="{links}" r:id="rId1"/>' if sheet.chart else "",
        "</worksheet>",
    ]
    return map(str.encode, in_blocks(chain(before, *_rows(sheet), after), ""))


def _break_above(chart: BarChart, heights: dict[int, float]) -> str:
    """A chart that does not fit on the first page starts a new one, and so is printed whole."""
    rows = range(1, chart.place.last_row + 1)
    if sum(heights.get(row, _ROW_HEIGHT) for row in rows) <= _PAGE_HEIGHT:
        return ""
    row = f'<brk id="{chart.place.first_row - 2}" max="16383" man="1"/>'
    return f'<rowBreaks count="1" manualBreakCount="1">{row}</rowBreaks>'


def _links(sheet: NewSheet) -> str:
    links = "".join(
        f'<hyperlink ref="{address(*cell)}" location="{_quoted(place)}"/>'
        for cell, place in sheet.links.items()
    )
    return f"<hyperlinks>{links}</hyperlinks>" if links else ""


def _pane(rows: int) -> str:
    if not rows:
        return ""
    return (
        f'<pane ySplit="{rows}" topLeftCell="A{rows + 1}" activePane="bottomLeft" state="frozen"/>'
    )


def _columns(sheet: NewSheet) -> str:
    columns = "".join(
        f'<col min="{column}" max="{column}" width="{width:g}" customWidth="1"'
        + (' hidden="1"/>' if column in sheet.hidden_columns else "/>")
        for column, width in sorted(sheet.widths.items())
    )
    return f"<cols>{columns}</cols>" if columns else ""


def _quoted(text: str) -> str:
    return escaped(text).replace('"', "&quot;")


def _line(cells: dict[int, str]) -> str:
    return "".join([cell_start(column) + xml for column, xml in cells.items()])


def _rows(sheet: NewSheet) -> Iterator[Iterable[str]]:
    """The XML of the rows, run by run."""
    plain = f'<row r="{ROW}"'
    sized = {each: f'{plain} ht="{each:g}" customHeight="1"' for each in {*sheet.heights.values()}}
    starts = {row: sized[height] for row, height in sheet.heights.items()}
    for row in sheet.hidden_rows:
        starts[row] = starts.get(row, plain) + ' hidden="1"'
    runs = sheet.lines | {row: [[_line(cells)]] for row, cells in sheet.rows.items()}
    for first in sorted(runs):
        openings = map(starts.get, count(first), repeat(plain))
        pieces = zip(openings, repeat(">"), *runs[first], repeat("</row>"), strict=False)
        yield map(str.replace, map("".join, pieces), repeat(ROW), map(str, count(first)))
