"""A part of the user's sheet as a grid for the page, each cell with how it was read."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from lopa.language import Language
from lopa.model.cells import Cell, column_letters
from lopa.model.sheet_reading import ColumnReading, SheetReading
from lopa.reader.cells.grid import Content, Sheet
from lopa.reader.mapping import Mapping
from lopa.reader.roles import Role, parse_role
from lopa.service.role_families import family_of

MOST_ROWS = 100
MOST_COLUMNS = 60
_MANY_VALUES = 50
"""A reading lists only the first values of a long column, which is then painted to its end."""
_MOST_LETTERS = 90
_LONGEST_NAME = 1000
_LONGEST_TAG = 16

Place = tuple[int, int]


class CellUse(NamedTuple):
    """How a column, a label or a single cell is read."""

    name: str
    """Its name under `[columns]`; empty for a single cell."""
    role: Role | None
    family: str
    words: str
    """The role in words, and the reason for it."""


@dataclass
class GridBox:
    """A cell or a merged range. `use` is an index into the grid's `uses`."""

    row: int
    column: int
    text: str
    name: str
    """The whole text, by which a mapping would name it."""
    looks: list[str]
    use: int | None
    labelled: bool
    """It is a header or a label, and so shows the family of its role."""
    rows: int = 1
    columns: int = 1

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row}"


@dataclass
class PageGrid:
    """The part of a sheet that one page shows, without its empty rows and columns."""

    letters: list[str]
    rows: list[tuple[int, list[GridBox]]]
    uses: list[CellUse]
    headers: list[tuple[int, int]]
    further: dict[str, str]
    """A cell of each neighbouring part, under `up`, `down`, `left` or `right`."""
    last: str
    """The sheet's last cell."""


def build_grid(
    sheet: Sheet, readings: Sequence[SheetReading], given: Mapping, at: Cell, say: Language
) -> PageGrid:
    """The part of a sheet that holds the cell `at`, under the header that applies there."""
    headers = [rows for found in readings if found.name == sheet.name for rows in found.headers]
    if not headers and (pointed := given.header_rows(sheet.name)):
        headers = [pointed]
    all_rows, all_columns = list(sheet.rows), sorted(set().union(*sheet.rows.values()))
    rows, up, down = _part(all_rows, at.row, MOST_ROWS)
    columns, left, right = _part(all_columns, at.column, MOST_COLUMNS)
    if not rows:
        return PageGrid([], [], [], headers, {}, "")
    row, column = rows[0], columns[0]
    beside = {
        "up": (up, column),
        "down": (down, column),
        "left": (row, left),
        "right": (row, right),
    }
    first, last = max((header for header in headers if header[0] < row), default=(1, 0))
    rows = [r for r in all_rows if first <= r <= last and r < row][:MOST_ROWS] + rows
    painter = _Painter(sheet, headers, rows, columns, say)
    painter.paint(readings, given)
    return PageGrid(
        [column_letters(column) for column in columns],
        list(painter.lines()),
        painter.uses,
        headers,
        {side: f"{column_letters(c)}{r}" for side, (r, c) in beside.items() if r and c},
        f"{column_letters(all_columns[-1])}{all_rows[-1]}",
    )


def cell_on(sheet: str, address: str) -> Cell:
    """The cell at an address such as `B7`; the sheet as a whole if it is no address."""
    return (Cell.parse(f"x!{address}") or Cell(""))._replace(sheet=sheet)


def _part(numbers: list[int], wanted: int, most: int) -> tuple[list[int], int, int]:
    """The run of `most` numbers that holds this one, and where its neighbours start (or 0)."""
    start = max(min(bisect_left(numbers, wanted), len(numbers) - 1), 0) // most * most
    after = numbers[start + most] if start + most < len(numbers) else 0
    return numbers[start : start + most], numbers[start - most] if start else 0, after


class _Painter:
    """Works out which use each cell of the grid has, and so its colour."""

    def __init__(
        self,
        sheet: Sheet,
        headers: list[tuple[int, int]],
        rows: list[int],
        columns: list[int],
        say: Language,
    ) -> None:
        self._sheet, self._rows, self._columns, self._say = sheet, rows, columns, say
        self._header_rows = {r for r in rows if any(a <= r <= b for a, b in headers)}
        starts = [*sorted(headers), (max(rows) + 1, 0)]
        self._tables = [(first, last, end) for (first, last), (end, _) in pairwise(starts)]
        self._used: dict[Place, int] = {}
        self._labelled: set[Place] = set()
        self.uses: list[CellUse] = []

    def paint(self, readings: Sequence[SheetReading], given: Mapping) -> None:
        """Search all readings, since a key on this sheet is listed by the sheet that uses it."""
        name = self._sheet.name
        found = [
            (c, reading) for reading in readings for c in reading.columns if c.cell.sheet == name
        ]
        for column, reading in found:
            self._add(self._use_of(column, reading), column.cell[1:], self._extent(column))
        if not found:
            self._paint_bare_headers(given)
        for name, value in given.section("cells").items():
            cell, role = Cell.parse(name), parse_role(value)
            if cell and role and cell.sheet in (self._sheet.name, "*"):
                self._add(CellUse("", role, family_of(role), self._say(role.meaning)), cell[1:], [])

    def lines(self) -> Iterator[tuple[int, list[GridBox]]]:
        boxes = {(r, c): self._box((r, c), [(r, c)]) for r in self._rows for c in self._columns}
        for span in self._sheet.merged:
            rows = _within(self._rows, span.first_row, span.last_row)
            columns = _within(self._columns, span.first_column, span.last_column)
            places = [(row, column) for row in rows for column in columns]
            if places and all(p in boxes and boxes[p].rows * boxes[p].columns == 1 for p in places):
                for place in places:
                    del boxes[place]
                box = boxes[places[0]] = self._box(span[:2], places)
                box.rows, box.columns = len(rows), len(columns)
        for row in self._rows:
            yield row, [boxes[row, column] for column in self._columns if (row, column) in boxes]

    def _paint_bare_headers(self, given: Mapping) -> None:
        """Offer each header of a sheet that was not read, so that the user can give it a role."""
        for first, last, end in self._tables:
            heading = [self._sheet.rows[row] for row in _within(self._rows, first, last)]
            for column in self._columns if heading else ():
                if texts := [cells[column].text for cells in heading if column in cells]:
                    role = given.role(texts[-1])
                    words = self._say(role.meaning) if role else ""
                    use = CellUse(texts[-1], role, family_of(role) if role else "", words)
                    below = _within(self._rows, first, end - 1)
                    self._add(use, (last, column), [(row, column) for row in below])

    def _use_of(self, column: ColumnReading, reading: SheetReading) -> CellUse:
        words = self._say(column.meaning)
        words += f" — {self._say(column.reason)}" if column.reason else ""
        if reading.role not in ("lopa", "ignored"):
            return CellUse("", None, "data", words)
        role = parse_role(column.role)
        return CellUse(column.header, role, family_of(role), words)

    def _extent(self, column: ColumnReading) -> list[Place]:
        """The cells under a header, or beside a label."""
        _, row, number = column.cell
        values = [cell[1:] for cell in column.values if cell.sheet == self._sheet.name]
        for first, last, end in self._tables:
            if first <= row <= last:
                number = values[0][1] if values else number
                if 0 < len(values) < _MANY_VALUES:
                    end = self._end_of(values[-1], end)
                return [(below, number) for below in _within(self._rows, row, end - 1)]
        if len(values) > 1 and {place[0] for place in values} == {row}:
            return [(row, beside) for beside in self._columns if beside >= values[0][1]]
        return values

    def _end_of(self, last: Place, limit: int) -> int:
        """The row after a column's last value, and after the cells merged with it."""
        ends = (span.last_row for span in self._sheet.merged if span[:2] == last)
        return min(max(ends, default=last[0]) + 1, limit)

    def _add(self, use: CellUse, label: Place, values: list[Place]) -> None:
        if label in self._labelled and values:  # one label over a text and its number
            label = values[0]
        places = [p for p in (label, *values) if _within(self._rows, p[0], p[0])]
        if places:
            self._labelled -= set(places)
            self._labelled.add(label)
            self._used |= dict.fromkeys(places, len(self.uses))
            self.uses.append(use)

    def _box(self, place: Place, covered: list[Place]) -> GridBox:
        row, column = place
        content = self._sheet.rows.get(row, {}).get(column)
        uses = {self._used[each] for each in covered if each in self._used}
        labels = [self._used[each] for each in covered if each in self._labelled]
        use = labels[0] if len(labels) == 1 else uses.pop() if len(uses) == 1 else None
        looks = {
            "heading": row in self._header_rows,
            "figure": content and content.kind == "number",
            "tag": content and len(content.text) <= _LONGEST_TAG and " " not in content.text,
            "struck": content and content.struck,
            "concealed": row in self._sheet.hidden_rows or column in self._sheet.hidden_columns,
        }
        text = _shown(content, self._say) if content else ""
        name = content.text[:_LONGEST_NAME] if content else ""
        return GridBox(
            row, column, text, name, [k for k in looks if looks[k]], use, len(labels) == 1
        )


def _within(numbers: list[int], first: int, last: int) -> list[int]:
    return numbers[bisect_left(numbers, first) : bisect_right(numbers, last)]


def _shown(content: Content, say: Language) -> str:
    if content.kind == "number" and content.number is not None:
        if content.format.endswith("%"):
            return f"{say(100.0 * content.number, '5')} %"
        return say(float(content.number), "5")
    text = content.text
    return text if len(text) <= _MOST_LETTERS else text[: _MOST_LETTERS - 1] + "…"
