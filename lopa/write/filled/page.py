"""Lays out one result sheet from top to bottom, and stamps it."""

from collections.abc import Sequence
from typing import Any

from lopa.language import Language
from lopa.model.text import Text
from lopa.reader.cells import seals
from lopa.reader.cells.grid import Span
from lopa.tables.table import Column, Table
from lopa.write.filled.figures import column_cells, heading_look
from lopa.write.xlsx.entries import Encoded, Encoder
from lopa.write.xlsx.new_sheet import NewSheet
from lopa.write.xlsx.styles import BODY, HEADING, REMARK, SUBTITLE, TITLE, Look
from lopa.write.xlsx.widths import column_width, row_height

_STAMP_ROW = 2
_WIDEST = 70
_WIDEST_AMONG_OTHERS = 42
_NARROWEST_PAGE = 90
_HEADING_LINES = 2


class Page:
    """A result sheet being written."""

    def __init__(self, name: Text, language: Language, encode: Encoder) -> None:
        self._sheet = NewSheet(language(name), frozen_rows=1, of_results=True)
        self._language = language
        self._encode = encode
        self._row = 1
        self._marks: list[str] = []
        self._paragraphs: dict[int, tuple[str, Look]] = {}
        self._headers: dict[int, list[str]] = {}

    def title(self, title: object) -> None:
        """The first row; the stamp will stand under it."""
        self.paragraph(title, TITLE._replace(wrap=True))
        self._row = _STAMP_ROW + 1

    def paragraph(self, words: object, look: Look) -> None:
        """A text across the page."""
        text = self._language(words)
        self._paragraphs[self._row] = (text, look)
        self._add_row([self._encode(text, look)])

    def table(self, table: Table, records: list[Any], most: int, alone: bool) -> None:
        """A table's first `most` records. One that is `alone` keeps its header in view."""
        if not alone:
            self._row += self._row > _STAMP_ROW + 1
            if self._language(table.title) != self._paragraphs[1][0]:
                self.paragraph(table.title, SUBTITLE)
        if table.note and records:
            self.paragraph(table.note, REMARK)
        if len(records) > most:
            note = Text(
                "The first {shown} of {total} rows are shown; the JSON result has them all.",
                shown=most,
                total=len(records),
            )
            self.paragraph(note, REMARK._replace(bold=True))
        if not records:
            self.paragraph(Text("There are none."), Look())
            return
        columns = table.shown(records[:most])
        if len(records) == len(columns) == 1 and not alone:  # a sentence rather than a table
            words = columns[0].show(columns[0].getter(records[0]), self._language)
            self.paragraph(words, Look(wrap=True))
            return
        header = self._row
        self._add_grid(columns, records[:most], _WIDEST if alone else _WIDEST_AMONG_OTHERS)
        if alone:
            self._sheet.frozen_rows = header
            self._sheet.table = Span(header, 1, self._row - 1, len(self._headers[header]))

    def finish(self) -> NewSheet:
        """The sheet, with its stamp and with heights for the rows that Excel will not fit."""
        sheet = self._sheet
        stamp = Text("Written by lopa. The next analysis replaces this sheet.")
        text = f"{self._language(stamp)} {seals.stamp_code(self._marks)}"
        self._paragraphs[_STAMP_ROW] = (text, REMARK)
        sheet.rows[_STAMP_ROW] = {1: self._encode(text, REMARK)[0]}
        if (lacking := _NARROWEST_PAGE - sum(sheet.widths.values())) > 0:
            sheet.widths[len(sheet.widths) + 1] = max(lacking, 2)
        for row, (text, look) in sorted(self._paragraphs.items()):
            sheet.heights[row] = row_height(text, sum(sheet.widths.values()), look.size + look.bold)
            if len(sheet.widths) > 1:
                sheet.merged.append(Span(row, 1, row, len(sheet.widths)))
        for row, headings in self._headers.items():
            sheet.heights[row] = max(
                row_height(heading, sheet.widths[column] - 2, HEADING.size + 1)
                for column, heading in enumerate(headings, 1)
            )
        return sheet

    def _add_grid(self, columns: list[Column], records: list[Any], widest: int) -> None:
        headings = self._headers[self._row] = [self._language(each.heading) for each in columns]
        looks = map(heading_look, columns)
        self._add_row([self._encode(*pair) for pair in zip(headings, looks, strict=True)])
        widths, grid = self._sheet.widths, []
        for place, (column, heading) in enumerate(zip(columns, headings, strict=True), 1):
            values = list(map(column.getter, records))
            cells, longest, texts = column_cells(column, values, self._language, BODY, self._encode)
            width = column_width([longest], heading, widest, _HEADING_LINES)
            widths[place] = max(widths.get(place, 0), width)
            if width == widest or "\n" in "".join(texts):
                self._make_room(texts, width)
            xml, marks = zip(*cells, strict=True)
            self._marks += marks
            grid.append(xml)
        for row, line in enumerate(zip(*grid, strict=True), self._row):
            self._sheet.rows[row] = dict(enumerate(line, 1))
        self._row += len(records)

    def _make_room(self, texts: Sequence[str], width: float) -> None:
        """Heighten the rows with long texts, which not every program does on opening."""
        heights = self._sheet.heights
        for row, text in enumerate(texts, self._row):
            if len(text) > 0.8 * width or "\n" in text:
                heights[row] = max(heights.get(row, 0), row_height(text, width - 2, BODY.size))

    def _add_row(self, cells: list[Encoded]) -> None:
        self._sheet.rows[self._row] = {place: xml for place, (xml, _) in enumerate(cells, 1)}
        self._marks += [mark for _, mark in cells]
        self._row += 1
