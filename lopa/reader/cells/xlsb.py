"""Reads binary .xlsb workbooks. Record numbers and layouts are those of the [MS-XLSB] format."""

import struct
from collections.abc import Iterator
from enum import IntEnum

from lopa.model import limits
from lopa.reader.cells import contents
from lopa.reader.cells.archive import Archive
from lopa.reader.cells.contents import Font, Runs, Style
from lopa.reader.cells.grid import Book, Content, Sheet, Span
from lopa.reader.cells.size_guard import SizeGuard, add_merge, hide_columns


class _BinaryRecord(IntEnum):
    ROW = 0
    PACKED_NUMBER = 2
    ERROR = 3
    BOOLEAN = 4
    NUMBER = 5
    TEXT = 6
    SHARED_TEXT = 7
    SHARED_ITEM = 19
    FONT = 43
    FORMAT = 44
    STYLE = 47
    COLUMNS = 60
    RICH_TEXT = 62
    END_OF_SHEET = 130
    PROPERTIES = 153
    SHEET = 156
    MERGE = 176
    CELL_STYLES = 617


_FORMULAS = {
    8: _BinaryRecord.TEXT,
    9: _BinaryRecord.NUMBER,
    10: _BinaryRecord.BOOLEAN,
    11: _BinaryRecord.ERROR,
}
_SHORT_CELLS = range(12, 19)
"""The records 1 to 7 again, with no column: each follows the cell before it."""


class XlsbReader:
    """The parts that all the sheets of a workbook share."""

    def __init__(self, archive: Archive, part: str) -> None:
        self._archive = archive
        self._part = part
        self._budget = SizeGuard()
        self._fonts: list[Font] = []
        self._styles: list[Style] = []
        self._strings: list[str | Runs] = []
        self._from_1904 = False

    def book(self) -> Book:
        """Every cell of every worksheet."""
        for part in self._archive.related(self._part, "styles")[:1]:
            self._read_styles(self._archive.read(part))
        for part in self._archive.related(self._part, "sharedStrings")[:1]:
            self._read_strings(self._archive.read(part))
        links = {link.id: link for link in self._archive.relationships(self._part)}
        sheets = []
        for kind, body in _records(self._archive.read(self._part)):
            if kind == _BinaryRecord.PROPERTIES:
                self._from_1904 = bool(body[0] & 1)
            elif kind == _BinaryRecord.SHEET and body[8:12] != b"\xff" * 4:
                link_id, end = _text(body, 8)
                link = links.pop(link_id)
                if link.kind == "worksheet":
                    sheet = self._budget.new_sheet(_text(body, end)[0], hidden=body[0] != 0)
                    self._read_sheet(sheet, self._archive.read(link.part))
                    sheets.append(sheet)
        return Book(sheets, "xlsb")

    def _read_styles(self, data: bytes) -> None:
        formats = dict(contents.BUILT_IN_FORMATS)
        of_cells = False
        for kind, body in _records(data):
            if kind == _BinaryRecord.FORMAT:
                formats[_word(body, 0)] = contents.number_format(_text(body, 2)[0])
            elif kind == _BinaryRecord.FONT:
                position = contents.POSITIONS.get(_word(body, 6), "baseline")
                self._fonts.append(Font(position, struck=bool(body[2] & 8)))
            elif kind == _BinaryRecord.CELL_STYLES:
                of_cells = True
            elif kind == _BinaryRecord.STYLE and of_cells:
                code = formats.get(_word(body, 2), "")
                self._styles.append(Style(code, self._fonts[_word(body, 4)]))

    def _read_strings(self, data: bytes) -> None:
        for kind, body in _records(data):
            if kind == _BinaryRecord.SHARED_ITEM:
                self._strings.append(self._rich_text(body))
                if len(self._strings) > limits.CELLS:
                    raise ValueError("more strings than cells")

    def _read_sheet(self, sheet: Sheet, data: bytes) -> None:
        row, column, hidden = 0, 0, False
        cells: dict[int, Content] = {}
        for kind, body in _records(data):
            if kind in (_BinaryRecord.ROW, _BinaryRecord.END_OF_SHEET):
                self._budget.add_row(sheet, row, cells)
                if cells and hidden:
                    sheet.hidden_rows.add(row)
                if kind == _BinaryRecord.END_OF_SHEET:
                    sheet.rows = dict(sorted(sheet.rows.items()))
                    return
                row, column, hidden, cells = _long(body, 0) + 1, 0, bool(body[11] & 16), {}
            elif kind < _SHORT_CELLS.stop or kind == _BinaryRecord.RICH_TEXT:
                if kind in _SHORT_CELLS:
                    kind, column = kind - _SHORT_CELLS.start + 1, column + 1
                else:
                    column, body = _long(body, 0) + 1, body[4:]
                if content := self._content(kind, body):
                    cells[column] = content
            elif kind == _BinaryRecord.COLUMNS and body[16] & 1:
                hide_columns(sheet, _long(body, 0) + 1, _long(body, 4) + 1)
            elif kind == _BinaryRecord.MERGE:
                top, bottom, left, right = struct.unpack_from("<4I", body)
                add_merge(sheet, Span(top + 1, left + 1, bottom + 1, right + 1))
        raise EOFError("a sheet has no end")

    def _content(self, kind: int, body: bytes) -> Content | None:
        index, formula = _long(body, 0) & 0xFFFFFF, kind in _FORMULAS
        style = self._styles[index] if index < len(self._styles) else Style()
        match _FORMULAS.get(kind, kind):
            case _BinaryRecord.PACKED_NUMBER:
                return contents.number_content(_unpacked(body[4:8]), style, False, self._from_1904)
            case _BinaryRecord.NUMBER:
                (number,) = struct.unpack_from("<d", body, 4)
                return contents.number_content(number, style, formula, self._from_1904)
            case _BinaryRecord.ERROR:
                return contents.error_content(contents.ERRORS.get(body[4], ""), style, formula)
            case _BinaryRecord.BOOLEAN:
                return contents.boolean_content(bool(body[4]), style, formula)
            case _BinaryRecord.TEXT:
                return contents.text_content(_text(body, 4)[0], style, formula)
            case _BinaryRecord.SHARED_TEXT:
                return contents.text_content(self._strings[_long(body, 4)], style)
            case _BinaryRecord.RICH_TEXT:
                return contents.text_content(self._rich_text(body[4:]), style)
        return None

    def _rich_text(self, body: bytes) -> str | Runs:
        text, end = _text(body, 1)
        if not body[0] & 1:
            return text
        runs = struct.iter_unpack("<2H", body[end + 4 : end + 4 + 4 * _long(body, end)])
        return contents.runs_at(text, [(start, self._fonts[font]) for start, font in runs])


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position < len(data):
        kind, position = _varying(data, position)
        size, position = _varying(data, position)
        if position + size > len(data):
            raise EOFError("a record is cut short")
        yield kind, data[position : position + size]
        position += size


def _varying(data: bytes, position: int) -> tuple[int, int]:
    """A number of seven bits a byte, and the place after it."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte = data[position]
        position += 1
        number |= (byte & 127) << shift
        if byte < 128:
            break
    return number, position


def _word(body: bytes, position: int) -> int:
    return int(struct.unpack_from("<H", body, position)[0])


def _long(body: bytes, position: int) -> int:
    return int(struct.unpack_from("<I", body, position)[0])


def _text(body: bytes, position: int) -> tuple[str, int]:
    end = position + 4 + 2 * _long(body, position)
    if end > len(body):
        raise EOFError("a text is cut short")
    return body[position + 4 : end].decode("utf-16-le", "replace"), end


def _unpacked(packed: bytes) -> float:
    """A number in 30 bits: an integer or the top of a float, perhaps times 100."""
    (bits,) = struct.unpack("<i", packed)
    number = bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))[0]
    return float(number / 100 if bits & 1 else number)
