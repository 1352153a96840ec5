"""Cells and sheets as they look on screen and on paper."""

from copy import copy
from typing import Any
from xml.sax.saxutils import unescape

from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

from lopa.model.cells import column_letters
from lopa.reader.build.sheets.form import Kind
from lopa.write.template.sheet_content import Value
from lopa.write.xlsx import styles
from lopa.write.xlsx.entries import escaped, fitted
from lopa.write.xlsx.printing import A4_DIGITS, pages_across
from lopa.write.xlsx.styles import Look
from lopa.write.xlsx.widths import row_height

AS_TEXT = "@"
LONGEST_AS_TEXT = 255
"""Excel shows a longer entry in a cell formatted as text as ####."""
PORTRAIT_WIDTH = 110

WORDS = styles.BODY._replace(vertical="center")
FIGURES = WORDS._replace(align="center")
KEY = WORDS._replace(bold=True, fill=styles.ADDED.fill)
EXPLANATION = styles.REMARK._replace(rule=WORDS.rule, vertical="center")


def look_of(kind: Kind, value: Value) -> Look:
    """Names are formatted as text, so that Excel makes no date of 2/3 and no number of 11,13."""
    if isinstance(value, str) and len(value) > LONGEST_AS_TEXT:
        return WORDS
    if kind in ("name", "list") and not isinstance(value, float):
        return WORDS._replace(format=AS_TEXT)
    if kind in ("prose", "choice"):
        return WORDS
    if not isinstance(value, float):
        return FIGURES
    if kind == "share":
        return FIGURES._replace(format="0%" if round(value, 2) == value else "0.0##%")
    if kind == "amount" and value >= 1e3 and value.is_integer():
        return FIGURES._replace(format="#,##0")
    return FIGURES._replace(format="0.0###E+00") if 0 < value < 1e-3 else FIGURES


class Canvas:
    """One sheet of an openpyxl workbook."""

    def __init__(self, book: Any, name: str) -> None:
        self._styles: dict[Look, Any] = {}
        self._widths: list[float] = []
        self.sheet = book.create_sheet(name)
        self.sheet.sheet_view.showGridLines = False

    def put(self, row: int, column: int, value: Value, look: Look) -> Any:
        """Fill a cell. Text is never a formula, and a number keeps every digit."""
        cell = self.sheet.cell(row, column)
        if look not in self._styles:
            _format(cell, look)
            self._styles[look] = copy(cell._style)
        cell._style = copy(self._styles[look])  # many times quicker than formatting each cell
        if isinstance(value, float | int):
            cell.value = repr(value).removesuffix(".0")  # openpyxl itself keeps only 16 digits
            cell.data_type = "n"
        elif value:
            cell.value = unescape(escaped(fitted(value)))
            cell.data_type = "s"
            if value.startswith(("=", "+", "-", "@")):
                cell.quotePrefix = True  # it stays text when the user edits it
            if look.wrap:
                self._make_room(row, value, self._widths[column - 1], look)
        return cell

    def _make_room(self, row: int, text: str, width: float, look: Look) -> None:
        """Heighten a row for wrapped text. Other rows stay free to grow as the user types."""
        height = row_height(text, width - (2.5 if look.bold else 1), look.size)
        if height > row_height("", width, look.size):
            dimensions = self.sheet.row_dimensions[row]
            dimensions.height = max(dimensions.height or 0, height)

    def set_up(self, widths: list[float], header_row: int = 0) -> None:
        """Set the columns, before any cell is put, and as many pages across as print legibly."""
        sheet, self._widths = self.sheet, widths
        for column, width in enumerate(widths, 1):
            sheet.column_dimensions[column_letters(column)].width = width
        if header_row:
            sheet.freeze_panes = f"A{header_row + 1}"
            sheet.print_title_rows = f"{header_row}:{header_row}"
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.fitToHeight = 0
        sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
        sheet.page_setup.fitToWidth, repeated = pages_across(widths, A4_DIGITS)
        if repeated:
            sheet.print_title_cols = f"A:{column_letters(repeated)}"
        sheet.page_setup.orientation = "landscape" if sum(widths) > PORTRAIT_WIDTH else "portrait"
        sheet.page_margins.left = sheet.page_margins.right = 0.5
        sheet.page_margins.top = sheet.page_margins.bottom = 0.7
        sheet.page_margins.footer = 0.3
        sheet.oddFooter.left.text = "&F: &A"
        sheet.oddFooter.right.text = "&P / &N"


def _format(cell: Any, look: Look) -> None:
    rule = Side("thin", color=look.rule) if look.rule else Side()
    cell.font = Font(name="Calibri", size=look.size, bold=look.bold, color=look.colour)
    cell.fill = PatternFill("solid", fgColor=look.fill) if look.fill else PatternFill()
    cell.border = Border(left=rule, right=rule, top=rule, bottom=rule)
    cell.alignment = Alignment(horizontal=look.align, vertical=look.vertical, wrap_text=look.wrap)
    cell.number_format = look.format or "General"
