"""Reads OpenDocument spreadsheets."""

import re

from lxml import etree

from lopa.model import limits
from lopa.reader.cells import contents
from lopa.reader.cells.archive import Archive, Element, password_protected
from lopa.reader.cells.contents import Font, Runs, Style
from lopa.reader.cells.grid import Book, Content, Formula, Sheet, Span
from lopa.reader.cells.ods_styles import OdsStyles, odf
from lopa.reader.cells.size_guard import LAST_COLUMN, SizeGuard, add_merge, hide_columns

_STYLES = (odf("office:styles"), odf("office:automatic-styles"))
_TABLE, _COLUMN, _ROW = odf("table:table"), odf("table:table-column"), odf("table:table-row")
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_REFERENCE = re.compile(r"\[\$?('[^']*'|[^.\[\]]*)\.([$\w]+)(?::[^\[\]]*?\.([$\w]+))?\]")
_ERROR = re.compile(r"#[^\W\d_][\w/]*[!?]|#N/A|#Н/Д|(?:Err|Ошибка):[0-9]{3}")
_DURATION = re.compile(r"(-?)P(?:([0-9]+)D)?T?(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?")


def read_ods(archive: Archive) -> Book:
    """Every cell of every sheet."""
    manifest = "META-INF/manifest.xml"
    if manifest in archive and b"encryption-data" in archive.read(manifest):
        raise password_protected()
    styles, budget = OdsStyles(), SizeGuard()
    if "styles.xml" in archive:
        for container in archive.stream("styles.xml", _STYLES[0]):
            styles.add(container)
    sheets: list[Sheet] = []
    reader = None
    for element in archive.stream("content.xml", _STYLES[1], _TABLE, _COLUMN, _ROW):
        if element.tag in _STYLES:
            styles.add(element)
            continue
        table = element if element.tag == _TABLE else next(element.iterancestors(_TABLE), None)
        holder = None if table is None else table.getparent()
        if table is None or holder is None or holder.tag != odf("office:spreadsheet"):
            continue  # a table within a drawing or a link
        if reader is None:
            reader = _TableReader(table, styles, budget)
            sheets.append(reader.sheet)
        if element.tag == _ROW:
            reader.add_row(element)
        elif element.tag == _COLUMN:
            reader.add_column(element)
        else:
            reader = None
    return Book(sheets, "ods")


class _TableReader:
    """Gathers one sheet. Rows, columns and cells each say how many times they repeat."""

    def __init__(self, table: Element, styles: OdsStyles, budget: SizeGuard) -> None:
        hidden = styles.hides_sheet(table.get(odf("table:style-name"), ""))
        self.sheet = budget.new_sheet(table.get(odf("table:name"), ""), hidden)
        self._styles = styles
        self._budget = budget
        self._column_styles: list[str] = []
        self._row = 1

    def add_column(self, element: Element) -> None:
        first = len(self._column_styles) + 1
        count = min(_count(element, "table:number-columns-repeated"), LAST_COLUMN + 1 - first)
        self._column_styles += [element.get(odf("table:default-cell-style-name"), "")] * count
        if _is_hidden(element):
            hide_columns(self.sheet, first, first + count - 1)

    def add_row(self, element: Element) -> None:
        first, self._row = self._row, self._row + _count(element, "table:number-rows-repeated")
        cells: dict[int, Content] = {}
        column = 1
        for cell in element.iterchildren(odf("table:table-cell"), odf("table:covered-table-cell")):
            count = _count(cell, "table:number-columns-repeated")
            height = _count(cell, "table:number-rows-spanned")
            width = _count(cell, "table:number-columns-spanned")
            if height > 1 or width > 1:
                add_merge(self.sheet, Span(first, column, first + height - 1, column + width - 1))
            if len(cell) or cell.get(odf("office:value-type")) or cell.get(odf("table:formula")):
                for place in range(column, min(column + count, max(column, LAST_COLUMN) + 2)):
                    if content := self._content(cell, self._style(cell, element, place)):
                        cells[place] = content
            if formula := cell.get(odf("table:formula")):
                self.sheet.formulas[first, column] = Formula(_as_excel(formula), first, column)
            if (note := cell.find(odf("office:annotation"))) is not None:
                words = "".join(text for text, _ in self._runs(note, Font()))
                self.sheet.comments[first, column] = words
            column += count
        for row in range(first, self._row if cells else 0):
            self._budget.add_row(self.sheet, row, dict(cells))
            if _is_hidden(element):
                self.sheet.hidden_rows.add(row)

    def _style(self, cell: Element, row: Element, column: int) -> Style:
        name = cell.get(odf("table:style-name")) or row.get(odf("table:default-cell-style-name"))
        if name is None and column <= len(self._column_styles):
            name = self._column_styles[column - 1]
        return self._styles.cell(name or "Default")

    def _content(self, cell: Element, style: Style) -> Content | None:
        kind = cell.get(odf("office:value-type"))
        formula = cell.get(odf("table:formula")) is not None
        runs = self._runs(cell, style.font)
        shown = "".join(text for text, _ in runs)
        if "error" in (kind, cell.get(_CALC_TYPE)) or (formula and _ERROR.fullmatch(shown)):
            return contents.error_content(shown, style, formula)
        if kind in ("float", "percentage", "currency"):
            if kind == "percentage" and "%" not in style.format:
                style = Style("0.00%", style.font)
            return contents.number_content(float(cell.attrib[odf("office:value")]), style, formula)
        if kind == "date":
            return contents.date_content(cell.get(odf("office:date-value"), ""), style, formula)
        if kind == "time":
            days = _days(cell.get(odf("office:time-value"), ""))
            return contents.number_content(days, Style("[h]:mm:ss", style.font), formula)
        if kind == "boolean":
            value = cell.get(odf("office:boolean-value")) == "true"
            return contents.boolean_content(value, style, formula)
        if formula and kind is None and cell.find(odf("text:p")) is None:
            return contents.uncalculated_content(style)
        return contents.text_content(cell.get(odf("office:string-value")) or runs, style, formula)

    def _runs(self, cell: Element, font: Font) -> Runs:
        runs: list[tuple[str, Font | None]] = []
        for paragraph in cell.iterchildren(odf("text:p")):
            runs += [("\n", font)] if runs else []
            fonts = [font]
            for event, element in etree.iterwalk(paragraph, events=("start", "end")):
                if event == "end":
                    fonts.pop()
                    text = "" if element is paragraph else element.tail
                else:
                    name = element.get(odf("text:style-name"))
                    fonts.append(self._styles.span(name, fonts[-1]) if name else fonts[-1])
                    text = _white_space(element) or element.text
                if text:
                    runs.append((text, fonts[-1]))
        return runs


def _white_space(element: Element) -> str:
    if element.tag == odf("text:s"):
        return " " * min(_count(element, "text:c"), limits.CELL_CHARACTERS // 100)
    return {odf("text:tab"): "\t", odf("text:line-break"): "\n"}.get(str(element.tag), "")


def _as_excel(formula: str) -> str:
    """An OpenFormula with its references as Excel writes them.

    >>> _as_excel("of:=[.F5]*SUM([$Data.$A$1:.B2])")
    'F5*SUM(Data!$A$1:B2)'
    """

    def reference(match: re.Match[str]) -> str:
        sheet = f"{match[1]}!" if match[1] else ""
        return sheet + ":".join(filter(None, match.group(2, 3)))

    return _REFERENCE.sub(reference, formula.partition("=")[2])


def _count(element: Element, name: str) -> int:
    return max(int(element.get(odf(name), "1")), 1)


def _is_hidden(element: Element) -> bool:
    return element.get(odf("table:visibility"), "visible") != "visible"


def _days(duration: str) -> float:
    parts = _DURATION.fullmatch(duration)
    if parts is None:
        raise ValueError("a time is not in ISO 8601")
    sign, *amounts = parts.groups()
    days = sum(float(n or 0) / per for n, per in zip(amounts, (1, 24, 1440, 86400), strict=True))
    return -days if sign else days
