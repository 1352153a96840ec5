"""The XML of a whole worksheet that lopa makes."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from lopa.model.cells import column_letters
from lopa.reader.cells.grid import Span

_PORTRAIT_WIDTH = 95


@dataclass
class NewSheet:
    """A sheet to write. Each cell is given as its XML from after its address."""

    name: str
    rows: dict[int, dict[int, str]] = field(default_factory=dict)
    widths: dict[int, float] = field(default_factory=dict)
    heights: dict[int, float] = field(default_factory=dict)
    merged: list[Span] = field(default_factory=list)
    hidden: bool = False
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    frozen_rows: int = 0
    table: Span | None = None
    """Its first row gets filter buttons, and is repeated on every printed page."""
    of_results: bool = False


def worksheet_xml(sheet: NewSheet, namespace: str) -> bytes:
    """The part, with its elements in the schema's order, set up to print one page wide on A4."""
    last_column = max((max(cells) for cells in sheet.rows.values()), default=1)
    extent = Span(1, 1, max(sheet.rows, default=1), last_column)
    tab, grid = ('<tabColor rgb="FF1F3864"/>', 0) if sheet.of_results else ("", 1)
    wide = sum(sheet.widths.values()) > _PORTRAIT_WIDTH
    merges = "".join(f'<mergeCell ref="{reference(span)}"/>' for span in sheet.merged)
    pieces = [
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n',
        f'<worksheet xmlns="{namespace}"><sheetPr>{tab}<pageSetUpPr fitToPage="1"/></sheetPr>',
        f'<dimension ref="{reference(extent)}"/>',
        f'<sheetViews><sheetView showGridLines="{grid}" workbookViewId="0">',
        f"{_pane(sheet.frozen_rows)}</sheetView></sheetViews>",
        '<sheetFormatPr defaultRowHeight="15"/>',
        _columns(sheet),
        "<sheetData>",
        *_rows(sheet),
        "</sheetData>",
        f'<autoFilter ref="{reference(sheet.table)}"/>' if sheet.table else "",
        f'<mergeCells count="{len(sheet.merged)}">{merges}</mergeCells>' if merges else "",
        '<pageMargins left="0.5" right="0.5" top="0.6" bottom="0.7" header="0.3" footer="0.3"/>',
        f'<pageSetup paperSize="9" orientation="{"landscape" if wide else "portrait"}"',
        ' fitToHeight="0"/><headerFooter><oddFooter>&amp;L&amp;F: &amp;A&amp;R&amp;P / &amp;N',
        "</oddFooter></headerFooter></worksheet>",
    ]
    return "".join(pieces).encode()


def reference(span: Span, fixed: str = "") -> str:
    """A range as a formula spells it; `fixed` is `$` for an absolute one.

    >>> reference(Span(2, 1, 9, 3), "$")
    '$A$2:$C$9'
    """
    corners = (span[:2], span[2:])
    return ":".join(f"{fixed}{column_letters(column)}{fixed}{row}" for row, column in corners)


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


def _rows(sheet: NewSheet) -> Iterator[str]:
    openings = {
        column: f'<c r="{column_letters(column)}' for column in set().union(*sheet.rows.values())
    }
    for row, cells in sorted(sheet.rows.items()):
        height = f' ht="{sheet.heights[row]:g}" customHeight="1"' if row in sheet.heights else ""
        hidden = ' hidden="1"' if row in sheet.hidden_rows else ""
        address = f'{row}"'
        xml = "".join([f"{openings[column]}{address}{cell}" for column, cell in cells.items()])
        yield f'<row r="{row}"{height}{hidden}>{xml}</row>'
