"""Lays out one result sheet from top to bottom, and stamps it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from lopa.language import Language
from lopa.model.cells import Cell
from lopa.model.text import Text
from lopa.reader.cells import seals
from lopa.reader.cells.grid import Span
from lopa.reader.cells.seals import STALE
from lopa.tables.bowtie_tables import SIF_SIL
from lopa.tables.table import MET, SIL, Column, Table
from lopa.write.filled.column_cells import ColumnCells, colour_rules, heading_look
from lopa.write.live.banner import NO_VERDICT, banner
from lopa.write.live.ledger import GUARD, LIVE, UNCHANGED, Formulas, Ledger
from lopa.write.xlsx.addresses import literal, on_sheet, reference
from lopa.write.xlsx.chart import BarChart
from lopa.write.xlsx.conditional import Rule
from lopa.write.xlsx.entries import Encoder, fitted
from lopa.write.xlsx.new_sheet import LANDSCAPE_ROWS, LANDSCAPE_WIDTH, PORTRAIT_WIDTH, NewSheet
from lopa.write.xlsx.styles import BODY, HEADING, REMARK, SUBTITLE, TITLE, Look, Styles
from lopa.write.xlsx.widths import column_width, narrowed, row_height, row_heights

_STAMP_ROW = 2
_WIDEST = 70
_WIDEST_AMONG_OTHERS = 42
_FEW_COLUMNS = 6
"""With more, wide texts would make the printed page too small to read."""
_NARROWEST_PAGE = 90
_UNBROKEN = {"text": 22, "term": 15}
"""So many characters stay on one line when a column is narrowed. Figures are never broken."""
_HEADING_LINES, _MOST_HEADING_LINES = 2, 4
_BANNER = Look(bold=True, vertical="center", wrap=True)
_WORDS_WITH_FIGURES = ("mode", "reason")


class Context(NamedTuple):
    """What the result sheets of a workbook share."""

    language: Language
    styles: Styles
    ledger: Ledger | None
    """None for plain values."""
    link_to: Callable[[Cell], str | None]
    """The place in the workbook of a cell of the study."""


class ResultPage:
    """A result sheet being written. The formulas of other sheets rest on one that `is_working`."""

    def __init__(self, name: str, context: Context, is_working: bool = False) -> None:
        self._is_working = is_working
        self._sheet = NewSheet(name, frozen_rows=1, of_results=True)
        self._language, self._styles, self._ledger, self._link_to = context
        self._encode = Encoder(context.styles)
        self.row = 1
        """The next free row."""
        self._constants: list[str] = []
        """What the cells with no formula store, for the stamp."""
        self._paragraphs: dict[int, tuple[str, Look]] = {}
        self._headers: dict[int, list[str]] = {}
        self._least_widths: dict[int, float] = {}
        self._texts: list[tuple[int, int, Sequence[str]]] = []
        """The first row, the column and the texts of each column that may need several lines."""
        self._coloured: list[tuple[Column, Span]] = []
        self._guarded_rows: list[int] = []
        self._banner_row = 0
        self._is_live = False

    def title(self, title: object) -> None:
        """The first row; the stamp will stand under it."""
        self.paragraph(title, TITLE._replace(wrap=True))
        self.row = _STAMP_ROW + 1

    def banner(self) -> None:
        """A line that stays in view, and is empty until an input changes."""
        if self._ledger:
            self._banner_row = self._sheet.frozen_rows = self.row
            self.paragraph("", _BANNER)

    def paragraph(self, words: object, look: Look, link: str | None = None) -> None:
        """A text across the page."""
        text = self._language(words)
        self._paragraphs[self.row] = (text, look)
        if link:
            self._sheet.links[self.row, 1] = link
        self._add_row([text], [_as_link(look) if link else look])

    def finding(self, words: object, look: Look, instead: str = STALE) -> None:
        """A text about the results, which gives way to `instead` once an input changes."""
        self.paragraph(words, look)
        if self._ledger:
            row = self.row - 1
            text = self._paragraphs[row][0]
            formula = f"IF({UNCHANGED},{self._ledger.constant(text)},{instead})"
            self._constants.pop()
            self._sheet.rows[row][1] = self._encode.formula(formula, text, self._encode.style(look))
            self._guarded_rows.append(row)

    def headline(self, words: object, look: Look) -> None:
        """The verdict on the study. The banner under it says why it no longer holds."""
        self.finding(words, look, literal(self._language(NO_VERDICT)))

    def table(self, table: Table, records: list[Any], most: int, alone: bool) -> None:
        """A table's first `most` records. One that is `alone` keeps its header in view."""
        if not alone:
            self.row += self.row > max(_STAMP_ROW, self._banner_row) + 1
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
            self.finding(Text("There are none."), Look())
            return
        columns = table.shown(records[:most])
        if len(records) == len(columns) == 1 and not alone:  # a sentence rather than a table
            self.finding(
                columns[0].show(columns[0].getter(records[0]), self._language), Look(wrap=True)
            )
            return
        header = self.row
        widest = _WIDEST if alone and len(columns) <= _FEW_COLUMNS else _WIDEST_AMONG_OTHERS
        self.grid(columns, records[:most], widest, linked=table.key == "findings")
        if alone:
            self._sheet.frozen_rows = header
            self._sheet.table = Span(header, 1, self.row - 1, len(self._headers[header]))

    def grid(
        self, columns: Sequence[Column], records: list[Any], widest: int, linked: bool = False
    ) -> None:
        """A header and its records. If `linked`, a click on a cell's address goes there."""
        headings = self._headers[self.row] = [self._language(each.heading) for each in columns]
        self._add_row(headings, list(map(heading_look, columns)))
        sheet, pieces = self._sheet, []
        followed = self._ledger.formulas(records) if self._ledger else []
        for place, (column, heading) in enumerate(zip(columns, headings, strict=True), 1):
            values, look = list(map(column.getter, records)), BODY
            if linked and column.key == "cell":
                look = _as_link(BODY)
                self._add_links(values, place)
            cells = ColumnCells(column, values, _formulas(column, followed), self._language)
            if cells.formulas:
                cells.leave_blanks_unguarded()
                self._note_formulas(column, cells, place)
            self._measure(cells, heading, place, widest)
            self._constants += cells.constants()
            pieces += cells.xml(place, look, self._encode, self._ledger)
        sheet.lines[self.row] = pieces
        self.row += len(records)
        sheet.last_row = self.row - 1

    def bar_chart(self, title: str, labels: list[str], shares: list[float]) -> None:
        """A chart across the page."""
        top = self.row + 1
        self.row = top + 5 + 2 * len(labels)
        cells = self._ledger.add_bars(labels, shares) if self._ledger else None
        self._sheet.chart = BarChart(title, labels, shares, cells, Span(top, 1, self.row - 1, 1))

    def finish(self) -> NewSheet:
        """The sheet, with its stamp and with heights for the rows that Excel will not fit."""
        sheet = self._sheet
        if self._ledger:
            self._finish_formulas()
        stamp = Text("Written by lopa. The next analysis replaces this sheet.")
        code = seals.stamp_code(seals.marks_of(list(filter(None, self._constants))))
        text = f"{self._language(stamp)} {code}"
        self._paragraphs[_STAMP_ROW] = (text, REMARK)
        sheet.rows[_STAMP_ROW] = {1: self._encode.cell(text, REMARK)}
        self._fit_to_the_page()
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
        if chart := sheet.chart:
            sheet.chart = chart._replace(place=chart.place._replace(last_column=len(sheet.widths)))
        return sheet

    def _measure(self, cells: ColumnCells, heading: str, place: int, widest: int) -> None:
        """Note how wide a column should be, and how narrow it may be made for printing."""
        longest, texts, widths = cells.longest(), cells.texts(), self._sheet.widths
        width = column_width([longest], heading, widest, _HEADING_LINES)
        unbroken = longest[: _UNBROKEN[cells.column.kind]] if texts else longest[:-1]
        least = min(width, column_width([unbroken], heading, widest, _MOST_HEADING_LINES))
        widths[place] = max(widths.get(place, 0), width)
        self._least_widths[place] = max(self._least_widths.get(place, 0), least)
        if texts:
            self._texts.append((self.row, place, texts))

    def _fit_to_the_page(self) -> None:
        """Narrow the columns to print legibly. A long sheet takes fewer pages if it is upright."""
        sheet, least = self._sheet, self._least_widths
        upright = self.row > LANDSCAPE_ROWS + 1 and sum(least.values()) <= PORTRAIT_WIDTH
        sheet.widths = narrowed(sheet.widths, least, PORTRAIT_WIDTH if upright else LANDSCAPE_WIDTH)
        for first_row, column, texts in self._texts:
            self._make_room(first_row, texts, sheet.widths[column])

    def _note_formulas(self, column: Column, cells: ColumnCells, place: int) -> None:
        span = Span(self.row, place, self.row + len(cells.formulas) - 1, place)
        self._coloured.append((column, span))
        self._is_live |= cells.is_live
        if self._ledger and self._is_working:
            kept = on_sheet(self._sheet.name) + reference(span, "$")
            self._ledger.keep_formulas(LIVE, kept, cells.count_formulas())

    def _add_links(self, cells: list[Cell | None], column: int) -> None:
        for row, cell in enumerate(cells, self.row):
            if link := cell and self._link_to(cell):
                self._sheet.links[row, column] = link

    def _finish_formulas(self) -> None:
        """The banner, and the colours that change with the values."""
        sheet, say, row = self._sheet, self._language, self._banner_row
        formula, tones = banner(say, self._is_live)
        sheet.rows[row][1] = self._encode.formula(formula, "", self._encode.style(_BANNER))
        self._paragraphs[row] = max(tones, key=len), _BANNER
        lines = [Span(at, 1, at, 1) for at in self._guarded_rows]
        withdrawn = (STALE, literal(say(NO_VERDICT))) if lines else ()
        sheet.rules += [
            *(
                Rule([Span(row, 1, row, 1)], literal(text), self._styles.overlay(tone))
                for text, tone in tones.items()
            ),
            *(Rule(lines, text, self._styles.overlay("stale")) for text in withdrawn),
            *colour_rules(self._coloured, say, self._styles),
        ]

    def _make_room(self, first_row: int, texts: Sequence[str], width: float) -> None:
        """Heighten the rows with long texts, which not every program does on opening."""
        heights = self._sheet.heights
        long = [text for text in set(texts) if len(text) > 0.9 * width or "\n" in text]
        needed = dict(zip(long, row_heights(long, width - 1, BODY.size), strict=True))
        for row, height in enumerate(map(needed.get, texts) if needed else (), first_row):
            if height and height > heights.get(row, 0):
                heights[row] = height

    def _add_row(self, texts: list[str], looks: list[Look]) -> None:
        self._sheet.rows[self.row] = dict(enumerate(map(self._encode.cell, texts, looks), 1))
        self._constants += map(fitted, texts)
        self.row += 1


def _formulas(column: Column, followed: list[Formulas]) -> list[str]:
    """Figures and verdicts have formulas; names and other words do not."""
    key, terms = "sil" if column is SIF_SIL else column.key or "", column.terms.values()
    is_verdict = MET[True] in terms or SIL[1] in terms
    if column.numeric or is_verdict or key in _WORDS_WITH_FIGURES:
        return [formulas.get(key, GUARD) for formulas in followed]
    return []


def _as_link(look: Look) -> Look:
    return look._replace(colour="0563C1", underlined=True)
