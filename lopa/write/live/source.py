"""What each cell of a user's sheet is to the study: an input, an idle cell, or out of bounds."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, repeat

from lopa.model.cells import Cell
from lopa.model.sheet_reading import SheetReading
from lopa.model.study import Study
from lopa.reader.cells.grid import Book, Content, Sheet
from lopa.reader.cells.references import Area, BookFormulas
from lopa.reader.cells.size_guard import LAST_ROW
from lopa.reader.roles import RESULTS, Role, parse_role
from lopa.reader.values import is_ditto
from lopa.write.xlsx.addresses import on_sheet
from lopa.write.xlsx.entries import with_codes

Place = tuple[int, int]
"""A row and a column."""

Areas = Sequence[Area] | None
"""What a formula uses; None if that is unknown, or if it can change by itself."""

REMARKS = ("note", "justification", "layer source")
_IDLE_ROLES = frozenset({"ignore", *REMARKS, *RESULTS})
_NOT_CALCULATED = ("guide", "actions")
_GROUPING_ROLES = ("hazard", "consequence", "scenario", "category", "severity", "cause")
_CHANGING_FUNCTIONS = frozenset({"NOW", "TODAY", "RAND", "RANDBETWEEN", "CELL", "INFO"})
_UNKNOWN = Role("unknown")
_BLOCK_WIDTH = 200
_ZEROS = str.maketrans("123456789", "0" * 9)
_MOST_GAPS, _MOST_COLUMNS = 18, 80
"""Past these, the check of a row may not fit into the one formula that moves with it."""


class UsedCells:
    """The cells of one sheet from which the study takes a number, or that another looks up."""

    def __init__(self) -> None:
        self.rows: dict[int, set[int]] = defaultdict(set)
        """By column."""
        self.lending_rows: set[int] = set()
        """The rows that give a number to another row of the sheet."""
        self.scenario_rows: set[int] = set()

    def __contains__(self, place: Place) -> bool:
        return place[0] in self.rows.get(place[1], ())


class Source:
    """A sheet of the user's. `sheet` holds its cells less lopa's, under its name in the file."""

    def __init__(self, sheet: Sheet, reading: SheetReading, used: UsedCells) -> None:
        self.sheet, self.reading, self.used = sheet, reading, used
        self.prefix = with_codes(on_sheet(sheet.name))
        self.header_rows = {row for top, last in reading.headers for row in range(top, last + 1)}
        is_table = self.header_rows and self.header_rows.isdisjoint(used.scenario_rows)
        self.table_rows = used.scenario_rows if is_table else set()
        """The rows of a table under a header; none where the labels run down the side."""
        self.dependent: set[Place] = set()
        """The cells that lopa fills, and the formulas that rest on lopa's cells or on the clock.
        A check that looked at one would go round in a circle, or never hold."""

    @cached_property
    def usual_rows(self) -> set[int]:
        """The table's rows in which every cell has the role of its column."""
        return self.table_rows - {row for row, _ in self._roles[0]}

    @cached_property
    def filled_columns(self) -> set[int]:
        return set().union(*self.sheet.rows.values())

    @cached_property
    def _contents(self) -> set[Content]:
        return set(chain.from_iterable(map(dict.values, self.sheet.rows.values())))

    @cached_property
    def failed(self) -> set[Place]:
        """The cells with an error, or with a formula that has no stored value."""
        return self._places_of({c for c in self._contents if c.kind in ("error", "uncalculated")})

    def _places_of(self, contents: set[Content]) -> set[Place]:
        rows = self.sheet.rows.items() if contents else ()
        return {(row, at) for row, cells in rows for at, cell in cells.items() if cell in contents}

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
        """The table's columns that have one of these roles, or any if none is given."""
        return [at for at, role in self._roles[1].items() if role.name in roles or not roles]

    @cached_property
    def has_frequency_parts(self) -> bool:
        return any(column.role == "frequency part" for column in self.reading.columns)

    @cached_property
    def idle_columns(self) -> set[int]:
        """The table's columns of notes and of its own results."""
        return set(self.columns(*_IDLE_ROLES)) - self.used.rows.keys()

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
        if not numbers.isdisjoint(self.used.lending_rows):
            return False
        lines = set(map(tuple, map(self.sheet.rows.get, numbers, repeat(()))))
        for column in self.columns(*_GROUPING_ROLES, "tolerable frequency", "damage"):
            if len({column in line for line in lines}) > 1:
                return False  # a blank may repeat the cell above
        dittos = self._places_of(set(filter(is_ditto, self._contents)))
        return numbers.isdisjoint(row for row, _ in dittos)


def used_cells(study: Study) -> dict[str, UsedCells]:
    """By name, the sheets that the figures rest on, or would if they were filled in."""
    used: dict[str, UsedCells] = defaultdict(UsedCells)
    for row in study.rows:
        home, number, _ = row.cell
        own = used[home]
        own.scenario_rows.add(number)
        numbers = (row.frequency, row.probability, row.count, row.error_factor, row.damage)
        for part in (*numbers, row.tolerable_frequency, row.tolerable_damage, *row.factors):
            if part is None:
                continue
            sheet, at, column = part.cell
            used[sheet].rows[column].add(at)
            if at != number and sheet == home:
                own.lending_rows.add(at)
    for reading in study.sheets:
        if reading.role not in _NOT_CALCULATED and (reading.role != "ignored" or reading.columns):
            used.setdefault(reading.name, UsedCells())
        for read in reading.columns:
            for sheet, at, column in read.values:
                other = used[sheet]
                if sheet != reading.name and read.role not in _IDLE_ROLES:
                    other.rows[column].add(at)
    return dict(used)


def mark_dependents(
    sources: Iterable[Source], names: Mapping[str, str], own_sheets: Collection[str]
) -> None:
    """Find the formulas that rest on a cell which lopa may write."""
    by_name = {source.sheet.name: source for source in sources}
    formulas = BookFormulas(
        Book([source.sheet for source in by_name.values()], "xlsx", dict(names))
    )
    written, columns = _CellSet(own_sheets), _CellSet(own_sheets)
    names_have_digits = any(character.isdigit() for character in "".join(names))
    alike: dict[Hashable, list[Cell]] = defaultdict(list)
    for name, source in by_name.items():
        source.dependent.update(slot.cell[1:] for slot in source.reading.slots)
        for cells in (written, columns):
            cells.add(Cell(name, *place) for place in source.dependent)
        for (row, column), formula in source.sheet.formulas.items():
            is_plain = not (names_have_digits or "!" in formula.text)
            form = formula.text.translate(_ZEROS) if is_plain else formula.text
            alike[name, column, formula.column, form].append(Cell(name, row, column))
        if source.reading.columns and source.sheet.formulas:
            after = max(column.cell.column for column in source.reading.columns)
            taken = source.filled_columns | {column for _, column in source.sheet.formulas}
            free = sorted(set(range(after, after + _BLOCK_WIDTH)) - taken)
            written.free_columns[name] = columns.free_columns[name] = free
    # Formulas that differ only in their digits use the same columns, so one can clear them all.
    copies = {cells[0]: cells for cells in alike.values()}
    by_column = {cell: _whole_columns(_areas(formulas, cell)) for cell in copies}
    suspects = [cell for first in columns.spread(by_column) for cell in copies[first]]
    for cell in written.spread({cell: _areas(formulas, cell) for cell in suspects}):
        by_name[cell.sheet].dependent.add(cell[1:])


def _areas(formulas: BookFormulas, cell: Cell) -> Areas:
    references = formulas.at(cell)
    if references is None or not _CHANGING_FUNCTIONS.isdisjoint(references.functions):
        return None
    return references.areas


def _whole_columns(areas: Areas) -> Areas:
    return areas and [Area(on, span._replace(first_row=1, last_row=LAST_ROW)) for on, span in areas]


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

    def spread(self, formulas: Mapping[Cell, Areas]) -> list[Cell]:
        """Add the formulas that rest on the set, directly or through others. Gives those."""
        waiting, added = dict(formulas), []
        while found := [
            c for c, areas in waiting.items() if areas is None or any(map(self.meets, areas))
        ]:
            self.add(found)
            added += found
            for cell in found:
                del waiting[cell]
        return added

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
