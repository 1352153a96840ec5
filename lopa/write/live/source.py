"""What each cell of a user's sheet is to the study: an input, an idle cell, or out of bounds."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from lopa.model.cells import Cell
from lopa.model.rows import Row
from lopa.model.sheet_reading import SheetReading
from lopa.model.study import Study
from lopa.reader.cells.grid import Book, Sheet
from lopa.reader.cells.references import Area, BookFormulas
from lopa.reader.cells.sheet_xml import SheetXml
from lopa.reader.roles import RESULTS, Role, parse_role
from lopa.reader.values import is_ditto
from lopa.write.xlsx.addresses import on_sheet

Place = tuple[int, int]
"""A row and a column."""

REMARKS = ("note", "justification", "layer source")
_IDLE_ROLES = frozenset({"ignore", *REMARKS, *RESULTS})
_NOT_CALCULATED = ("guide", "actions")
_GROUPING_ROLES = ("hazard", "consequence", "scenario", "category", "severity", "cause")
_CHANGING_FUNCTIONS = frozenset({"NOW", "TODAY", "RAND", "RANDBETWEEN", "CELL", "INFO"})
_UNKNOWN = Role("unknown")
_BLOCK_WIDTH = 200
_MOST_GAPS, _MOST_COLUMNS = 18, 80
"""Past these, the check of a row may not fit into the one formula that moves with it."""


@dataclass
class Source:
    """A sheet of the user's. `sheet` holds its cells less lopa's, under its name in the file."""

    sheet: Sheet
    text: SheetXml
    reading: SheetReading
    rows: list[Row] = field(default_factory=list)
    """The LOPA rows that stand on it."""
    used: set[Place] = field(default_factory=set)
    """The cells from which the study takes a number, or that another sheet looks up."""
    dependent: set[Place] = field(default_factory=set)
    """The cells that lopa fills, and the formulas that rest on lopa's cells or on the clock.
    A check that looked at one would go round in a circle, or never hold."""

    @cached_property
    def prefix(self) -> str:
        return on_sheet(self.sheet.name)

    @cached_property
    def header_rows(self) -> set[int]:
        return {row for first, last in self.reading.headers for row in range(first, last + 1)}

    @cached_property
    def table_rows(self) -> set[int]:
        """The rows of a table under a header; none where the labels run down the side."""
        rows = {row.cell.row for row in self.rows}
        return rows if self.header_rows and self.header_rows.isdisjoint(rows) else set()

    @cached_property
    def _roles(self) -> tuple[dict[Place, Role], dict[int, Role]]:
        """By cell and by column. What is read in two ways, or is in doubt, has no known role."""
        by_cell: dict[Place, Role] = {}
        by_column: dict[int, Role] = {}
        for column in self.reading.columns:
            role = (not column.unclear and parse_role(column.role)) or _UNKNOWN
            for cell in (cell for cell in column.values if cell.sheet == self.reading.name):
                by_cell[cell[1:]] = role if by_cell.get(cell[1:], role) == role else _UNKNOWN
            if column.cell.sheet == self.reading.name and column.cell.row in self.header_rows:
                at = column.cell.column
                by_column[at] = role if by_column.get(at, role) == role else _UNKNOWN
        return by_cell, by_column

    def role(self, row: int, column: int) -> Role | None:
        """The role under which a cell is read, if it is part of a table or a form."""
        by_cell, by_column = self._roles
        in_table = by_column.get(column) if row in self.table_rows else None
        return by_cell.get((row, column), in_table)

    def columns(self, *roles: str) -> list[int]:
        return [column for column, role in self._roles[1].items() if role.name in roles]

    @cached_property
    def has_frequency_parts(self) -> bool:
        return any(column.role == "frequency part" for column in self.reading.columns)

    @cached_property
    def idle_columns(self) -> set[int]:
        """The table's columns of notes and of its own results."""
        return set(self.columns(*_IDLE_ROLES)) - {column for _, column in self.used}

    @cached_property
    def columns_with_idle_cells(self) -> set[int]:
        """No cell outside these is idle."""
        noted = {column for (_, column), role in self._roles[0].items() if role.name in _IDLE_ROLES}
        return {*noted, *self.columns(*_IDLE_ROLES), *(column for _, column in self.sheet.formulas)}

    def is_idle(self, row: int, column: int) -> bool:
        """Whether the formulas can go on when a cell changes."""
        if self.reading.role not in ("lopa", "key"):
            return False
        if (row, column) in self.used or row in self.header_rows:
            return False
        if role := self.role(row, column):
            return role.name in _IDLE_ROLES
        return (row, column) in self.sheet.formulas

    def is_remark(self, row: int, column: int) -> bool:
        """Whether a cell is idle, though its words could take a credit back."""
        role = self.role(row, column)
        if role is None or role.name not in REMARKS or (row, column) in self.dependent:
            return False
        return self.is_idle(row, column)

    @cached_property
    def can_be_sorted(self) -> bool:
        """Whether it is one table whose rows mean the same in any order."""
        numbers = self.table_rows
        if len(self.reading.headers) != 1 or len(numbers) < 2:
            return False
        if len(self.idle_columns) > _MOST_GAPS or len(self._roles[1]) > _MOST_COLUMNS:
            return False
        first, last = min(numbers), max(numbers)
        if len(numbers) <= last - first:
            return False
        if any(span.first_row <= last and span.last_row >= first for span in self.sheet.merged):
            return False
        for row in self.rows:
            others = (c for c in cells_of(row) if c.sheet == row.cell.sheet and c.row in numbers)
            if any(cell.row != row.cell.row for cell in others):
                return False
        lines = [self.sheet.rows.get(number, {}) for number in numbers]
        for column in self.columns(*_GROUPING_ROLES, "tolerable frequency", "damage"):
            if len({column in line for line in lines}) > 1:
                return False  # a blank may repeat the cell above
        return not any(map(is_ditto, {content for line in lines for content in line.values()}))


def cells_of(row: Row) -> Iterator[Cell]:
    """The cells that give a row its numbers."""
    numbers = (row.frequency, row.probability, row.count, row.error_factor, row.damage)
    targets = (row.tolerable_frequency, row.tolerable_damage)
    yield from (number.cell for number in (*numbers, *targets) if number)
    yield from (factor.cell for factor in row.factors)


def watched_sheets(study: Study) -> set[str]:
    """The sheets that the figures rest on, or would if they were filled in."""
    named = {
        reading.name
        for reading in study.sheets
        if reading.role not in _NOT_CALCULATED and (reading.role != "ignored" or reading.columns)
    }
    columns = (column for reading in study.sheets for column in reading.columns)
    looked_up = {cell.sheet for column in columns for cell in column.values}
    return named | looked_up | {cell.sheet for row in study.rows for cell in cells_of(row)}


def sources_of(
    sources: dict[str, Source], study: Study, names: Mapping[str, str], own_sheets: Collection[str]
) -> dict[str, Source]:
    """The same sheets, each with its rows and its used and dependent cells."""
    for row in study.rows:
        sources[row.cell.sheet].rows.append(row)
        for cell in cells_of(row):
            if cell.sheet in sources:
                sources[cell.sheet].used.add(cell[1:])
    for reading in study.sheets:
        for column in (c for c in reading.columns if c.role not in _IDLE_ROLES):
            for cell in column.values:
                if cell.sheet != reading.name and cell.sheet in sources:
                    sources[cell.sheet].used.add(cell[1:])
    _mark_dependents(sources.values(), names, own_sheets)
    return sources


def _mark_dependents(
    sources: Iterable[Source], names: Mapping[str, str], own_sheets: Collection[str]
) -> None:
    """Find the formulas that rest on a cell which lopa may write."""
    by_name = {source.sheet.name: source for source in sources}
    formulas = BookFormulas(
        Book([source.sheet for source in by_name.values()], "xlsx", dict(names))
    )
    written = _CellSet(own_sheets)
    waiting = {}
    for name, source in by_name.items():
        source.dependent.update(slot.cell[1:] for slot in source.reading.slots)
        for place in source.sheet.formulas:
            references = formulas.at(Cell(name, *place))
            if references is None or not _CHANGING_FUNCTIONS.isdisjoint(references.functions):
                source.dependent.add(place)
            else:
                waiting[Cell(name, *place)] = references.areas
        written.add(Cell(name, *place) for place in source.dependent)
        if source.reading.columns and source.sheet.formulas:
            after = max(column.cell.column for column in source.reading.columns)
            taken = set().union(*source.sheet.rows.values(), {c for _, c in source.sheet.formulas})
            written.free_columns[name] = sorted(set(range(after, after + _BLOCK_WIDTH)) - taken)
    while found := [cell for cell, areas in waiting.items() if any(map(written.meets, areas))]:
        written.add(found)
        for cell in found:
            del waiting[cell]
            by_name[cell.sheet].dependent.add(cell[1:])


class _CellSet:
    """Cells, whole columns, and every sheet but the user's own, to test many ranges against."""

    def __init__(self, own_sheets: Iterable[str]) -> None:
        self._own_sheets = {name.casefold() for name in own_sheets}
        self._rows: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        self.free_columns: dict[str, list[int]] = {}

    def add(self, cells: Iterable[Cell]) -> None:
        for cell in cells:
            self._rows[cell.sheet][cell.column].append(cell.row)
        for columns in self._rows.values():
            for rows in columns.values():
                rows.sort()

    def meets(self, area: Area) -> bool:
        top, left, bottom, right = area.span
        if area.sheet.casefold() not in self._own_sheets and "[" not in area.sheet:
            return True
        if _any_within(self.free_columns.get(area.sheet, []), left, right):
            return True
        columns = self._rows[area.sheet].items()
        return any(left <= at <= right and _any_within(rows, top, bottom) for at, rows in columns)


def _any_within(numbers: list[int], first: int, last: int) -> bool:
    place = bisect_left(numbers, first)
    return place < len(numbers) and numbers[place] <= last
