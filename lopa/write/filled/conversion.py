"""A new .xlsx with the cells of a file that cannot be filled in place."""

from collections.abc import Iterable

from lopa.model.sheet_reading import SheetReading
from lopa.reader.cells import seals
from lopa.reader.cells.archive import Archive
from lopa.reader.cells.contents import ERRORS
from lopa.reader.cells.grid import Book, Content, Sheet
from lopa.reader.cells.xlsx import XlsxReader
from lopa.write.xlsx.entries import Encoder, ErrorValue, Value
from lopa.write.xlsx.new_sheet import NewSheet
from lopa.write.xlsx.sheet_list import Workbook
from lopa.write.xlsx.styles import BODY, Look
from lopa.write.xlsx.widths import column_width, row_height
from lopa.write.xlsx.zip_parts import LINKS, zipped

_SCHEMAS = "http://schemas.openxmlformats.org"
_WORKBOOK = "xl/workbook.xml"
_EMPTY_WORKBOOK = {
    "[Content_Types].xml": (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/>'
        f'<Override PartName="/{_WORKBOOK}" ContentType="application/'
        'vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"/></Types>'
    ),
    "_rels/.rels": (
        f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships"><Relationship Id="rId1" '
        f'Type="{LINKS}/officeDocument" Target="{_WORKBOOK}"/></Relationships>'
    ),
    _WORKBOOK: f'<workbook xmlns="{_SCHEMAS}/spreadsheetml/2006/main" xmlns:r="{LINKS}"/>',
    "xl/_rels/workbook.xml.rels": f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships"/>',
}
_WIDEST = 40


def converted(book: Book, readings: Iterable[SheetReading]) -> tuple[XlsxReader, list[str]]:
    """The sheets in their order, each cell at its address, and the headers in bold.

    It also gives their former names, some of which Excel would not allow.
    """
    kept = [sheet for sheet in book.sheets if not _will_be_replaced(sheet)]
    headers = {
        reading.name: {row for first, last in reading.headers for row in range(first, last + 1)}
        for reading in readings
    }
    archive = Archive(zipped((name, xml.encode()) for name, xml in _EMPTY_WORKBOOK.items()))
    workbook = Workbook.of(XlsxReader(archive, _WORKBOOK))
    for sheet in kept:
        if seals.find_stamp(sheet) is None:
            seals.remove(sheet, seals.find_written(sheet, exact=book.format != "csv"))
        workbook.sheets.add(_copy(sheet, Encoder(workbook.styles), headers.get(sheet.name, set())))
    data, _ = workbook.saved()
    return XlsxReader(Archive(data), _WORKBOOK), [sheet.name for sheet in kept]


def _will_be_replaced(sheet: Sheet) -> bool:
    stamp = seals.find_stamp(sheet)
    return bool(
        stamp and (sheet.name.startswith(seals.CHECKS) or not seals.is_edited(sheet, stamp))
    )


def _copy(sheet: Sheet, encode: Encoder, headers: set[int]) -> NewSheet:
    copy = NewSheet(sheet.name, merged=sheet.merged, hidden=sheet.hidden)
    copy.hidden_rows, copy.hidden_columns = sheet.hidden_rows, sheet.hidden_columns
    merged = {span[:2] for span in sheet.merged}
    header = BODY._replace(bold=True, fill="E7E6E6", align="center", indent=False)
    texts: dict[int, set[str]] = {}
    known: dict[tuple[Content, Look], str] = {}
    for row, cells in sheet.rows.items():
        copy.rows[row] = {}
        is_title = len(cells) == 1 and row < min(headers, default=0)
        base = header if row in headers else Look() if is_title else BODY
        for column, content in cells.items():
            if (content, base) not in known:
                value = _value(content)
                look = base._replace(struck=content.struck)
                if not isinstance(value, str):
                    code = _printable(content.format)
                    look = look._replace(format=code, align="center", indent=False)
                known[content, base] = encode.cell(value, look)
            copy.rows[row][column] = known[content, base]
            shown = texts.setdefault(column, set())
            if not is_title and (row, column) not in merged:
                shown.update(content.text.split() if row in headers else [content.text])
    copy.widths = {column: column_width(shown, "", _WIDEST) for column, shown in texts.items()}
    for row in headers & sheet.rows.keys():
        copy.heights[row] = max(
            row_height("" if (row, column) in merged else cell.text, copy.widths[column] - 3, 11)
            for column, cell in sheet.rows[row].items()
        )
    return copy


def _printable(code: str) -> str:
    return code if code.isprintable() and len(code) <= 255 else ""


def _value(content: Content) -> Value:
    if content.kind in ("error", "uncalculated"):
        return ErrorValue(content.text if content.text in ERRORS.values() else "#VALUE!")
    if content.kind == "boolean":
        return bool(content.number)
    if content.number is None:
        return content.text
    # In a CSV file 1.10 may be a scenario's name, and 1,2 a list of two nodes.
    as_stored = content.kind == "date" or content.text == f"{content.number:.15g}"
    if as_stored or abs(content.number) < 1 or "e" in content.text.lower():
        return content.number
    return content.text
