"""Fills one sheet of the user's: takes the earlier results out, and writes and seals the new."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, repeat
from typing import NamedTuple

from lopa.language import Language
from lopa.reader.cells import seals
from lopa.reader.cells.grid import Sheet, Span
from lopa.reader.cells.seals import Anchor
from lopa.reader.cells.sheet_xml import SheetXml, attributes
from lopa.write.filled.block import BlockColumn, ResultBlock
from lopa.write.filled.column_cells import ColumnCells, colour_rules, heading_look
from lopa.write.live.ledger import SUMMED, Ledger, Stored
from lopa.write.xlsx.addresses import on_sheet, reference, runs
from lopa.write.xlsx.conditional import add_rules, remove_rules
from lopa.write.xlsx.entries import Encoder, fitted, with_codes
from lopa.write.xlsx.placement import first_free_column
from lopa.write.xlsx.sheet_edit import (
    SheetEdit,
    edited_sheet,
    extend_dimension,
    set_width,
    shown_width,
)
from lopa.write.xlsx.styles import ADDED, HEADING, Look, Styles
from lopa.write.xlsx.widths import column_width

_WIDEST = 60
_SEAL_WIDTH = 15
_LINE_HEIGHT = 13.5


class OwnResult(NamedTuple):
    """What goes into an empty cell of the sheet's own result columns."""

    value: Stored
    formula: str = ""


class UserSheet:
    """A sheet being filled. `sheet` holds the user's own cells."""

    def __init__(self, text: SheetXml, sheet: Sheet, styles: Styles) -> None:
        written = sheet.written
        self._text = text
        self._sheet = sheet
        self._styles = styles
        self._encode = Encoder(styles, text.prefix.decode())
        self._edit = SheetEdit(cleared=written.cells, vacated=written.columns)
        self._own_marks: dict[int, dict[int, str]] = defaultdict(dict)
        self._own_cells: dict[int, dict[int, str]] = defaultdict(dict)
        self._edit.filled = self._own_cells
        used = set().union(*sheet.rows.values()) if written.columns else set()
        self.vacated = written.columns - used
        """The earlier result columns that are now empty."""
        remove_rules(text.frame, written.columns)
        for column in sorted(written.columns):
            if column not in used:
                set_width(text.frame, column, None)
            elif not shown_width(text.frame, column):  # typed into a hidden column of ours
                set_width(text.frame, column, _SEAL_WIDTH)

    def place(self, block: ResultBlock, objects: list[Span], own: list[tuple[int, int]]) -> range:
        """Find the block's columns, the last for the seals, clear of the `own` result cells."""
        header_rows = [row for first, last in block.headers for row in range(first, last + 1)]
        rows = [*header_rows, *block.rows, *(row for row, _ in own)]
        after = max([block.after, *(column for _, column in own)])
        width = len(block.columns) + 1
        first = first_free_column(self._sheet, objects, rows, width, after, self._edit.vacated)
        self._edit.columns = range(first, first + width)
        extend_dimension(self._text.frame, max(rows), first + width - 1)
        return self._edit.columns

    def fill_own_cells(self, results: Mapping[tuple[int, int], OwnResult]) -> None:
        """Write results, by row and column, into those of the cells that are really empty."""
        covered = {
            (row, column)
            for column in {column for _, column in results}
            for span in self._sheet.merged
            if span.first_column <= column <= span.last_column
            for row in range(span.first_row, min(span.last_row, max(self._sheet.rows)) + 1)
            if (row, column) != span[:2]
        }
        for (row, column), (value, formula) in results.items():
            taken = (row, column) in covered or (row, column) in self._sheet.blank_formulas
            if not taken and column not in self._sheet.rows.get(row, ()):
                if formula:
                    xml = self._encode.formula(formula, value)
                    mark = seals.FORMULA + _mark(value)
                else:
                    xml, mark = (
                        self._encode.cell(value),
                        "" if value in (None, "") else _mark(value),
                    )
                self._own_cells[row][column] = xml.removeprefix(' s="0"')
                self._own_marks[row][column] = mark

    def add_block(
        self,
        block: ResultBlock,
        tag: str,
        language: Language,
        ledger: Ledger | None,
    ) -> dict[int, str]:
        """Add the result columns, each headed with `tag`, and after them the hidden seals.

        Gives the header's texts by column.
        """
        first, frame = self._edit.columns.start, self._text.frame
        headings = [f"{column.heading} ({tag})" for column in block.columns]
        lines = self._heading_lines(block.headers[0][1])
        pieces, marks, coloured = [], [], []
        placed = enumerate(block.columns, first)
        for spread, run in groupby(placed, lambda pair: pair[1].spread):
            own_pieces, own_marks = [], []
            for place, column in run:
                cells = self._cells(column, place, block.rows, language, ledger)
                own_pieces += cells.xml(place, ADDED, self._encode, ledger, column.inserts)
                own_marks.append(cells.marks())
                width = column_width([cells.longest()], headings[place - first], _WIDEST, lines)
                set_width(frame, place, width, column.hidden)
                if column.formulas and not column.hidden:
                    span = Span(block.rows[0], place, block.rows[-1], place)
                    coloured.append((column.column, span))
            pieces += _spread_out(own_pieces, "", spread)
            marks += _spread_out(own_marks, ".", spread)
        set_width(frame, first + len(headings), _SEAL_WIDTH, hidden=True)
        add_rules(frame, colour_rules(coloured, language, self._styles))
        own = sorted({column for marks in self._own_marks.values() for column in marks})
        key, headers = self._headers(block, headings, own)
        self._add_rows(block.rows, pieces, marks, own, headers)
        return dict(enumerate([*headings, key], first))

    def put_away(self, row: int, names: Mapping[int, str]) -> None:
        """Hide the empty columns of an Excel table, each with the heading that it must have."""
        for column, name in names.items():
            self._own_cells[row][column] = self._encode.cell(name).removeprefix(' s="0"')
            set_width(self._text.frame, column, _SEAL_WIDTH, hidden=True)

    def xml(self) -> Iterator[bytes]:
        """The sheet's part, in blocks."""
        return edited_sheet(self._text, self._edit)

    def _cells(
        self, column: BlockColumn, place: int, rows: list[int], say: Language, ledger: Ledger | None
    ) -> ColumnCells:
        """A column's cells. If sums rest on them, the ledger checks that they stay formulas."""
        cells = ColumnCells(column.column, column.values, column.formulas, say)
        if column.hidden:
            cells.leave_blanks_unguarded()
        is_summed = column.column.key == "likelihood" or (column.hidden and column.column.key)
        if ledger and cells.is_live and is_summed:
            prefix, start = with_codes(on_sheet(self._sheet.name)), 0
            for top, bottom in runs(rows):
                span, stop = Span(top, place, bottom, place), start + bottom - top + 1
                kept = prefix + reference(span, "$")
                ledger.keep_formulas(SUMMED, kept, cells.count_formulas(start, stop))
                start = stop
        return cells

    def _headers(
        self, block: ResultBlock, headings: list[str], own: list[int]
    ) -> tuple[str, dict[int, str]]:
        """The key, and the XML of each header row."""
        lines = {}
        first, encode = self._edit.columns.start, self._encode
        looks = [heading_look(column.column) for column in block.columns]
        cells = list(map(encode.cell, headings, looks))
        added = [Anchor(place, _mark(heading)) for place, heading in enumerate(headings, first)]
        for top, bottom in block.headers:
            filled = [Anchor(column, self._heading_mark(column, top, bottom)) for column in own]
            key = seals.key_seal(first + len(cells), added, filled)
            for row in range(top, bottom):
                lines[row] = self._side_by_side([encode.cell(None, HEADING)] * len(cells))
            lines[bottom] = self._side_by_side([*cells, encode.cell(key, Look())])
        return key, lines

    def _add_rows(
        self,
        rows: list[int],
        pieces: list[Iterable[str]],
        marks: list[Iterable[str]],
        own: list[int],
        added: dict[int, str],
    ) -> None:
        """Add the cells and seals to the rows `added`, also where only `own` cells were filled."""
        for row in added.keys() & self._own_marks.keys():  # a header row, whose seal is the key
            self._own_cells.pop(row, None)

        def own_marks(row: int) -> list[str]:
            return [self._own_marks.get(row, {}).get(column, "") for column in own]

        blanks = [""] * (len(self._edit.columns) - 1)
        for row in self._own_marks.keys() - {*rows, *added}:
            texts = [*blanks, seals.row_seal(blanks + own_marks(row))]
            added[row] = self._side_by_side([self._encode.cell(text, Look()) for text in texts])
        if own:
            marks += zip(*map(own_marks, rows), strict=True)
        before, after = self._encode.around_constant(self._encode.style(Look()), is_text=True)
        before = self._encode.start(self._edit.columns[-1]) + before + seals.row_seal(())
        sealed = map(".".join, zip(*marks, strict=True))
        lines = map("".join, zip(*pieces, repeat(before), sealed, repeat(after), strict=False))
        self._edit.rows = {*rows, *added}
        self._edit.added = heapq.merge(zip(rows, lines, strict=True), sorted(added.items()))

    def _side_by_side(self, cells: list[str]) -> str:
        """These cells in lopa's columns."""
        return "".join(map(str.__add__, map(self._encode.start, self._edit.columns), cells))

    def _heading_mark(self, column: int, top: int, bottom: int) -> str:
        """The mark of the lowest text in a column's header, or nothing if it has none."""
        for row in range(bottom, max(top - 1, bottom - seals.HEADING_ROWS), -1):
            if content := self._sheet.rows.get(row, {}).get(column):
                return seals.content_mark(content)
        return ""

    def _heading_lines(self, header: int) -> int:
        """How many lines of a heading show in the header's row, whose height is left alone."""
        row = next((row for row in self._text.rows() if row.number >= header), None)
        height = row and attributes(self._text.xml[row.start : row.cells_start]).get("ht")
        return min(max(int(float(height) / _LINE_HEIGHT), 1), 3) if height else 1


def _spread_out(
    columns: list[Iterable[str]], separator: str, spread: Sequence[int]
) -> list[Iterable[str]]:
    """Columns with a text for each row. Texts that several rows share are joined only once."""
    if not spread:
        return columns
    joined = list(map(separator.join, zip(*columns, strict=True)))
    return [map(joined.__getitem__, spread)]


def _mark(value: Stored) -> str:
    return seals.mark(value if isinstance(value, int | float) else fitted(value or ""))
