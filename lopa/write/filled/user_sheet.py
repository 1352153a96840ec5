"""Fills one sheet of the user's: takes the earlier results out, and writes and seals the new."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from lopa.language import Language
from lopa.reader.cells import seals
from lopa.reader.cells.grid import Sheet, Span
from lopa.reader.cells.seals import Anchor, Written
from lopa.reader.cells.sheet_xml import SheetXml, attributes
from lopa.write.filled.block import BlockColumn, ResultBlock
from lopa.write.filled.column_cells import (
    ColumnFormulas,
    colour_rules,
    column_cells,
    count_formulas,
    heading_look,
)
from lopa.write.live.ledger import SUMMED, Ledger, Stored
from lopa.write.xlsx.addresses import on_sheet, reference, runs
from lopa.write.xlsx.conditional import add_rules, remove_rules
from lopa.write.xlsx.entries import Encoded, Encoder
from lopa.write.xlsx.placement import first_free_column
from lopa.write.xlsx.sheet_edit import (
    SheetEdit,
    edited_rows,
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

    def __init__(self, text: SheetXml, sheet: Sheet, written: Written, styles: Styles) -> None:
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
        self._edit.first_column = first
        extend_dimension(self._text.frame, max(rows), first + width - 1)
        return range(first, first + width)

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
                xml, mark = (
                    self._encode.formula(formula, value, 0) if formula else self._encode(value, 0)
                )
                self._own_cells[row][column] = xml.removeprefix(' s="0"')
                self._own_marks[row][column] = mark

    def add_block(
        self,
        block: ResultBlock,
        tag: str,
        language: Language,
        ledger: Ledger | None,
        states: Mapping[int, str],
    ) -> dict[int, str]:
        """Add the result columns, each headed with `tag`, and after them the hidden seals.

        `states` has, by row, the formulas of the last column. Gives the header's texts by column.
        """
        first, frame = self._edit.first_column, self._text.frame
        headings = [f"{column.heading} ({tag})" for column in block.columns]
        lines = self._heading_lines(block.headers[0][1])
        columns, coloured = [], []
        for place, (heading, column) in enumerate(zip(headings, block.columns, strict=True), first):
            formulas = _formulas(column, ledger)
            if states and column is block.columns[-1]:
                formulas = ColumnFormulas(lambda at, _: states[block.rows[at]], live=False)
            cells, longest, _ = column_cells(
                column.column, column.values, language, ADDED, self._encode, formulas
            )
            columns.append(cells)
            is_summed = column.hidden or column.column.key == "likelihood"
            if ledger and formulas and formulas.live and is_summed:
                self._keep_formulas(ledger, place, dict(zip(block.rows, cells, strict=True)))
            set_width(frame, place, column_width([longest], heading, _WIDEST, lines), column.hidden)
            if formulas and not column.hidden:
                coloured.append((column.column, Span(block.rows[0], place, block.rows[-1], place)))
        set_width(frame, first + len(columns), _SEAL_WIDTH, hidden=True)
        add_rules(frame, colour_rules(coloured, language, self._styles))
        own = sorted({column for marks in self._own_marks.values() for column in marks})
        key = self._add_headers(block, headings, own)
        by_row = dict(zip(block.rows, zip(*columns, strict=True), strict=True))
        self._add_rows(by_row, len(columns) + 1, own)
        return dict(enumerate([*headings, key], first))

    def name_columns(self, row: int, names: Mapping[int, str]) -> None:
        """Write headings for an Excel table, which can have no column without one."""
        for column, name in names.items():
            self._own_cells[row][column] = self._encode(name, 0)[0].removeprefix(' s="0"')

    def xml(self) -> bytes:
        """The sheet's part. It can be asked for only once."""
        return self._text.with_rows(edited_rows(self._text, self._edit))

    def _keep_formulas(self, ledger: Ledger, column: int, cells: Mapping[int, Encoded]) -> None:
        for top, bottom in runs(cells):
            span = on_sheet(self._sheet.name) + reference(Span(top, column, bottom, column), "$")
            count = count_formulas(cells[row] for row in range(top, bottom + 1))
            ledger.keep_formulas(SUMMED, span, count)

    def _add_headers(self, block: ResultBlock, headings: list[str], own: list[int]) -> str:
        """Gives the key."""
        first = self._edit.first_column
        looks = [heading_look(column.column) for column in block.columns]
        cells = [self._encode(*pair) for pair in zip(headings, looks, strict=True)]
        added = [Anchor(place, mark) for place, (_, mark) in enumerate(cells, first)]
        for top, bottom in block.headers:
            filled = [Anchor(column, self._heading_mark(column, top, bottom)) for column in own]
            key = seals.key_seal(first + len(cells), added, filled)
            for row in range(top, bottom):
                self._edit.added[row] = [self._encode(None, HEADING)[0]] * len(cells)
            self._edit.added[bottom] = [xml for xml, _ in (*cells, self._encode(key, Look()))]
        return key

    def _add_rows(
        self, rows: Mapping[int, tuple[Encoded, ...]], width: int, own: list[int]
    ) -> None:
        style, added = self._encode.style(Look()), self._edit.added
        blank = ((f' s="{style}"/>', ""),) * (width - 1)
        for row in dict.fromkeys([*rows, *self._own_marks]):
            cells, marks = zip(*rows.get(row, blank), strict=True)
            if own:
                marks += tuple(self._own_marks.get(row, {}).get(column, "") for column in own)
            if row in added:  # a header row, whose seal is the key
                self._own_cells.pop(row, None)
            else:
                added[row] = [*cells, self._encode.plain_text(seals.row_seal(marks), style)]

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


def _formulas(column: BlockColumn, ledger: Ledger | None) -> ColumnFormulas | None:
    key, records = column.column.key, column.records
    if ledger is None or key is None:
        return None

    def formula(place: int, stored: Stored) -> str:
        record = records[place]
        if record is None or (column.hidden and stored == ""):
            return ""
        return ledger.formula(record, key, stored)

    return ColumnFormulas(formula, any(ledger.follows(record, key) for record in records))
