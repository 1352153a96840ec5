"""A sheet's rows with each merged cell repeated in all the rows that it covers."""

from bisect import bisect_left, bisect_right
from typing import Any, Self

from lopa.model import limits
from lopa.model.cells import Cell, Frozen
from lopa.model.problems import refusal
from lopa.model.text import Text
from lopa.reader.cells.grid import Content, Sheet, Span, new_tuple


class Entry(Frozen, frozen=True, gc=False):
    """A cell's content and its address."""

    content: Content
    _at: Any
    """Its Cell; or just its sheet and row, since half the cells never need their address."""
    carried: bool = False
    """It was typed for an earlier row, and a merge, a ditto mark or a label brings it here."""
    _column: int = 0
    """Its column, in the second case."""

    @property
    def cell(self) -> Cell:
        """Its address."""
        at: Cell = self._at
        return new_tuple(Cell, (at[0], at[1], self._column)) if self._column else at

    def replace(self, **changes: object) -> Self:
        """A copy with another `content`, `cell` or `carried`."""
        if "cell" in changes:
            changes.update(_at=changes.pop("cell"), _column=0)
        return Frozen.replace(self, **changes)

    def carried_down(self) -> "Entry":
        """The same entry, as a later row inherits it."""
        return self if self.carried else Entry(self.content, self._at, True, self._column)


class Grid:
    """Gives each row its cells, with those that are merged down over it."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.name, self.rows = sheet, sheet.name, sheet.rows
        self.numbers = list(self.rows)
        """The rows that hold something."""
        self.spans: dict[tuple[int, int], Span] = {}
        """Merged ranges by their first cell."""
        self.covered: dict[int, dict[int, int]] = {}
        """For a row and the first column of a merge that reaches down to it, the merge's row."""
        room = limits.CELLS
        for span in sheet.merged:
            self.spans[span.first_row, span.first_column] = span
            start = bisect_right(self.numbers, span.first_row)
            below = self.numbers[start : bisect_left(self.numbers, span.last_row + 1)]
            for row in below:
                self.covered.setdefault(row, {})[span.first_column] = span.first_row
            if (room := room - len(below)) < 0:
                message = Text("the merged cells cover too many rows; unmerge them")
                raise refusal(Cell(sheet.name), message)

    def last_column(self, cell: Cell) -> int:
        """The last column that a cell, with its merge, takes up."""
        span = self.spans.get(cell[1:])
        return span.last_column if span else cell.column

    def entries(self, row: int) -> dict[int, Entry]:
        """A row's cells by column, from left to right."""
        name, cells = self.name, self.rows.get(row, {}).items()
        at = name, row
        entries = {k: Entry(c, at, False, k) for k, c in cells}
        if row not in self.covered:
            return entries
        for column, first in self.covered[row].items():
            if content := self.rows.get(first, {}).get(column):
                entries[column] = Entry(content, (name, first), True, column)
        return dict(sorted(entries.items()))
