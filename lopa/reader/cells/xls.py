"""Reads .xls workbooks, with xlrd."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd
from xlrd.compdoc import SIGNATURE, CompDoc

from lopa.model.problems import InputError
from lopa.reader.cells import contents
from lopa.reader.cells.archive import damaged, password_protected
from lopa.reader.cells.contents import Font, Style
from lopa.reader.cells.grid import Book, Content, Sheet, Span
from lopa.reader.cells.size_guard import SizeGuard, add_merge, hide_columns

_FORMULA, _END, _PASSWORD, _SHEET, _CALCULATED_BY = 0x06, 0x0A, 0x2F, 0x85, 0x1C1
_SMALL_CHAIN = 128
"""Twice the 64-byte sectors that a stream under 4096 bytes can need."""


def read_xls(data: bytes) -> Book:
    """Every cell of every worksheet."""
    try:
        return _XlsReader(_workbook_stream(data)).book()
    except (InputError, MemoryError):
        raise
    except Exception as error:  # xlrd meets damage with exceptions of every kind
        raise damaged() from error


class _XlsReader:
    def __init__(self, stream: bytes) -> None:
        self._stream = stream
        self._shared = list(_records(stream, 0))
        if any(kind == _PASSWORD for kind, _ in self._shared):
            raise password_protected()
        self._calculated = any(kind == _CALCULATED_BY for kind, _ in self._shared)
        self._source = xlrd.open_workbook(
            file_contents=stream,
            logfile=io.StringIO(),
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
        )
        self._fonts = [
            Font(contents.POSITIONS.get(font.escapement, "baseline"), bool(font.struck_out))
            for font in self._source.font_list
        ]
        self._styles = [
            Style(self._format(style.format_key), self._fonts[style.font_index])
            for style in self._source.xf_list
        ]

    def book(self) -> Book:
        budget, sheets = SizeGuard(), []
        # xlrd gives a formula's value, and does not say that it is a formula.
        starts = [
            struct.unpack_from("<I", body)[0]
            for kind, body in self._shared
            if kind == _SHEET and body[5] == 0
        ]
        for index, name in enumerate(self._source.sheet_names()):
            source = self._source.sheet_by_index(index)
            sheet = budget.new_sheet(name, hidden=bool(source.visibility))
            records = _records(self._stream, starts[index]) if starts else ()
            formulas = {struct.unpack_from("<2H", b) for kind, b in records if kind == _FORMULA}
            for row in range(source.nrows):
                budget.add_row(sheet, row + 1, self._row(source, row, formulas))
            _add_layout(sheet, source)
            sheets.append(sheet)
            self._source.unload_sheet(index)
        return Book(sheets, "xls")

    def _format(self, key: int) -> str:
        code = getattr(self._source.format_map.get(key), "format_str", None)
        return contents.number_format(code or contents.BUILT_IN_FORMATS.get(key, ""))

    def _row(self, source: Any, row: int, formulas: set[tuple[int, ...]]) -> dict[int, Content]:
        cells = {}
        for column, kind in enumerate(source.row_types(row)):
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                content = self._content(source, row, column, (row, column) in formulas)
                if content:
                    cells[column + 1] = content
        return cells

    def _content(self, source: Any, row: int, column: int, formula: bool) -> Content | None:
        kind, value = source.cell_type(row, column), source.cell_value(row, column)
        style = self._styles[source.cell_xf_index(row, column)]
        if kind == xlrd.XL_CELL_ERROR:
            return contents.error_content(contents.ERRORS.get(value, ""), style, formula)
        if kind == xlrd.XL_CELL_BOOLEAN:
            return contents.boolean_content(bool(value), style, formula)
        if kind != xlrd.XL_CELL_TEXT:
            return contents.number_content(value, style, formula, bool(self._source.datemode))
        if formula and not value and not self._calculated:
            return contents.uncalculated_content(style)
        if runs := source.rich_text_runlist_map.get((row, column)):
            value = contents.runs_at(value, [(start, self._fonts[font]) for start, font in runs])
        return contents.text_content(value, style, formula)


def _add_layout(sheet: Sheet, source: Any) -> None:
    for top, past_bottom, left, past_right in source.merged_cells:
        add_merge(sheet, Span(top + 1, left + 1, past_bottom, past_right))
    rows = source.rowinfo_map.items()
    sheet.hidden_rows = {row + 1 for row, layout in rows if layout.hidden} & sheet.rows.keys()
    for column, layout in source.colinfo_map.items():
        if layout.hidden:
            hide_columns(sheet, column + 1, column + 1)


def _workbook_stream(data: bytes) -> bytes:
    if not data.startswith(SIGNATURE):
        return data
    container = CompDoc(data, logfile=io.StringIO())
    starts = {entry.first_SID for entry in container.dirlist[1:] if 0 < entry.tot_size < 4096}
    for sector in starts:  # xlrd would follow a chain of small sectors round a loop for ever
        for _ in range(_SMALL_CHAIN):
            sector = container.SSAT[sector] if 0 <= sector < len(container.SSAT) else -1
        if sector >= 0:
            raise damaged()
    return bytes(container.get_named_stream("Workbook") or container.get_named_stream("Book"))


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """The records from a place to the end of that sheet, or of the workbook's shared part."""
    while True:
        kind, size = struct.unpack_from("<2H", stream, position)
        if kind == _END:
            return
        yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size
