"""What the sheet's formulas say of its fields: which are worked out, and from which others."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import filterfalse

from lopa.model.cells import Cell
from lopa.reader.build.records import Record
from lopa.reader.cell_kinds import is_fraction, is_value
from lopa.reader.cells.grid import Book, Content
from lopa.reader.cells.merges import Entry
from lopa.reader.cells.references import Area, BookFormulas, References
from lopa.reader.detect.survey import Survey
from lopa.reader.layout import Field, ScenarioTable
from lopa.reader.mapping import name_key
from lopa.reader.values.cell_text import tidy

_LARGEST_AREA = 400
_MOST_ADDED = 40


class Places:
    """The field that each cell of a table belongs to, empty cells too."""

    def __init__(self, table: ScenarioTable, records: list[Record]) -> None:
        self._fields = table.fields
        self.of: dict[Cell, Field] = {}
        fields = [field for field in table.fields if field.origin not in ("title", "tag")]
        for line in (line for record in records for line in record.lines):
            for field in fields:
                if entry := line.entries.get(field.key):
                    self.of.setdefault(entry.cell, field)
                elif line.blanks and field.key in line.blanks:
                    self.of.setdefault(table.cell(line, field), field)
                if field.key > 0 and not (entry and entry.cell.row == line.cell.row):
                    self.of.setdefault(Cell(line.cell.sheet, line.cell.row, field.key), field)

    def within(self, references: References) -> Iterator[Field]:
        """The fields that a formula uses."""
        for area in references.areas:
            yield from (self.of[cell] for cell in self._cells(area) if cell in self.of)
        if references.headers:
            yield from self._named(references.headers)

    def _named(self, headers: tuple[str, ...]) -> Iterator[Field]:
        """The columns of an Excel table; `:` stands between the ends of a range."""
        places = {name_key(field.path[-1]): n for n, field in enumerate(self._fields) if field.path}
        named = [places.get(name_key(header)) for header in headers]
        for n, header in enumerate(headers):
            ends = named[n - 1 : n + 2 : 2] if header == ":" else [named[n]] * 2
            if len(ends) == 2 and ends[0] is not None and ends[1] is not None:
                yield from self._fields[ends[0] : ends[1] + 1]

    def _cells(self, area: Area) -> Iterator[Cell]:
        top, left, bottom, right = area.span
        if (bottom - top + 1) * (right - left + 1) > _LARGEST_AREA:
            return (cell for cell in self.of if area.holds(cell))
        rows, columns = range(top, bottom + 1), range(left, right + 1)
        return (Cell(area.sheet, row, column) for row in rows for column in columns)


class Workings:
    """The formulas in the first records of a table."""

    def __init__(self, survey: Survey, records: list[Record], formulas: BookFormulas) -> None:
        self.survey, self.records, self.formulas = survey, records, formulas
        self.uses: dict[Field, Counter[Field]] = {}
        """For each field that is worked out: how many of its cells use each other field.

        The fields are in the table's order, so that a reading never depends on that of a set.
        """
        self.counts: dict[Field, int] = {}
        """How many of its cells have a formula that uses other fields."""
        self.look_ups: set[Field] = set()
        for field in survey.table.fields:
            if survey[field].has_formulas:
                self._read(field)

    @cached_property
    def _places(self) -> Places:
        return Places(self.survey.table, self.records)

    def _read(self, field: Field) -> None:
        uses: Counter[Field] = Counter()
        count = 0
        cells = {e.cell for r in self.records for e in r.entries(field)}
        for cell in cells:
            if references := self.formulas.at(cell):
                used = set(self._places.within(references)) - {field}
                uses.update(used)
                count += bool(used)
                if references.looks_up and not any(map(self._holds_fractions, used)):
                    self.look_ups.add(field)
        if count and 3 * count >= len(cells):
            fields = self.survey.table.fields
            self.uses[field] = Counter({other: uses[other] for other in fields if other in uses})
            self.counts[field] = count

    def _holds_fractions(self, field: Field) -> bool:
        return field.origin != "key" and self.survey[field].fractions

    def is_used(self, field: Field) -> bool:
        """Whether any other field is worked out from this one."""
        return any(field in used for used in self.uses.values())

    def is_result(self, field: Field) -> bool:
        """Whether a field is worked out from other numbers of the table."""
        numbers = [other for other in self.uses.get(field, ()) if self.survey[other].valued]
        own = any(other.origin != "key" or field.origin == "key" for other in numbers)
        return field not in self.look_ups and (own or len(numbers) > 1)

    def sources(self, field: Field, stop: set[Field]) -> dict[Field, float]:
        """The fields that a result rests on, through other results, but not through `stop`.

        Each has the share of the formulas that use it.
        """
        found: dict[Field, float] = {}
        waiting, seen = [(field, 1.0)], {field}
        while waiting:
            current, weight = waiting.pop()
            for other, count in self.uses.get(current, Counter()).items():
                share = min(weight, count / self.counts[current])
                if other not in stop and self.is_result(other):
                    waiting += [(other, share)] if other not in seen else []
                    seen.add(other)
                else:
                    found[other] = max(found.get(other, 0), share)
        return found


def add_referenced(
    table: ScenarioTable, records: list[Record], formulas: BookFormulas, book: Book
) -> bool:
    """Make a field of each number outside the table that its formulas use. Whether there is any."""
    rows = {line.cell[:2] for line in table.lines} if table.shape == "table" else set()
    for name, headers in table.headers.items():  # a row of PFDs may stand under the header
        rows |= {(name, row) for first, last in headers for row in range(first, last + 2)}
    width = max(field.key for field in table.fields)
    used = (
        (cell, record)
        for record in records
        for cell in _single_cells_used(record, formulas)
        if cell.column > width or cell[:2] not in rows
    )
    users = _outside(used, table, records)
    sheets = {sheet.name: sheet.rows for sheet in book.sheets}
    added: dict[tuple[str, ...], Field] = {}
    for cell, own in users.items():
        cells = sheets.get(cell.sheet, {})
        content = cells.get(cell.row, {}).get(cell.column)
        if content is None or content.kind != "number" or len(added) > _MOST_ADDED:
            continue
        column = (other for other in users if other[::2] == cell[::2] and other != cell)
        in_a_list = any(users[other].isdisjoint(own) for other in column)
        left = _words_to_the_left(cell, cells, start=width if cell[:2] in rows else 0)
        header = _words_above(cell, cells)
        label = (header or left) if in_a_list else (left or header)
        path = (tidy(label.text)[:100],) if label else ()
        if path not in added:
            added[path] = table.add_field(cell, path, "label")
        everywhere = not in_a_list and 2 * len(own) > len(records)
        for line in table.lines if everywhere else [record.origin for record in own]:
            line.entries[added[path].key] = Entry(content, cell, carried=True)
    return bool(added)


def _single_cells_used(record: Record, formulas: BookFormulas) -> Iterator[Cell]:
    """The cells that a record's formulas calculate with, but for ranges and look-ups."""
    for entry in (entry for line in record.lines for entry in line.entries.values()):
        references = entry.content.formula and is_value(entry.content) and formulas.at(entry.cell)
        if references and len(references.areas) > 1 and not references.looks_up:
            singles = (area for area in references.areas if area.span[:2] == area.span[2:])
            yield from (Cell(area.sheet, *area.span[:2]) for area in singles)


def _outside(
    used: Iterable[tuple[Cell, Record]], table: ScenarioTable, records: list[Record]
) -> dict[Cell, set[Record]]:
    """The records that use each cell of no field.

    A labelled probability that was taken for a result, and so given to one record only, is given
    to the others that use it.
    """
    keys = {field.key for field in table.fields}
    lines = (line.entries for record in records for line in record.lines)
    own = {entries[key].cell for entries in lines for key in keys & entries.keys()}
    labels = [field for field in table.fields if field.origin == "label"]
    stated = ((field.key, entry) for field in labels for r in records for entry in r.results(field))
    typed = {
        e.cell: (key, e) for key, e in stated if is_fraction(e.content) and not e.content.formula
    }
    users: dict[Cell, set[Record]] = {}
    for cell, record in used:
        if cell not in own:
            users.setdefault(cell, set()).add(record)
        elif cell in typed:
            key, entry = typed[cell]
            record.origin.entries.setdefault(key, entry.carried_down())
    return users


def _words_to_the_left(
    cell: Cell, rows: dict[int, dict[int, Content]], start: int
) -> Content | None:
    left = (content for column, content in rows[cell.row].items() if start < column < cell.column)
    return next(filterfalse(is_value, left), None)


def _words_above(cell: Cell, rows: dict[int, dict[int, Content]]) -> Content | None:
    above = (rows.get(row, {}).get(cell.column) for row in range(cell.row - 1, cell.row - 15, -1))
    return next((content for content in above if content and not is_value(content)), None)
