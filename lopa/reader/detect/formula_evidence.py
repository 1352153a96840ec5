"""What the sheet's formulas say of its fields: which are worked out, and from which others."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from lopa.model.cells import Cell
from lopa.reader.build.records import Record
from lopa.reader.cell_kinds import is_fraction, is_value
from lopa.reader.cells.grid import Book
from lopa.reader.cells.merges import Entry
from lopa.reader.cells.references import Area, BookFormulas, References
from lopa.reader.detect.survey import Survey
from lopa.reader.layout import Field, ScenarioTable
from lopa.reader.mapping import name_key
from lopa.reader.values.cell_text import tidy

_LARGEST_AREA = 400


class Places:
    """The field and the record that each cell of a table belongs to, empty cells too."""

    def __init__(self, table: ScenarioTable, records: list[Record]) -> None:
        self._fields = table.fields
        self.of: dict[Cell, tuple[Field, set[int]]] = {}
        for number, record in enumerate(records):
            for line in record.lines:
                for field in table.fields:
                    empty = (field.key > 0 and not line.adds) or field.key in (line.blanks or ())
                    if field.origin not in ("title", "tag") and (
                        field.key in line.entries or empty
                    ):
                        cell = table.cell(line, field)
                        if not self._is_shared(cell, field):
                            self.of.setdefault(cell, (field, set()))[1].add(number)
                    if field.key > 0:
                        own = Cell(line.cell.sheet, line.cell.row, field.key)
                        self.of.setdefault(own, (field, set()))[1].add(number)

    def _is_shared(self, cell: Cell, field: Field) -> bool:
        return cell in self.of and self.of[cell][0] is not field

    def within(self, references: References) -> Iterator[tuple[Field, Cell | None]]:
        """The fields that a formula uses, each with the cell, where it names one."""
        for area in references.areas:
            yield from ((self.of[cell][0], cell) for cell in self._cells(area) if cell in self.of)
        by_name = {
            name_key(field.path[-1]): n for n, field in enumerate(self._fields) if field.path
        }
        named = [by_name.get(name_key(header)) for header in references.headers]
        for place, number in enumerate(named):
            ends = (
                named[place - 1 : place + 2 : 2]
                if references.headers[place] == ":"
                else [number] * 2
            )
            if len(ends) == 2 and ends[0] is not None and ends[1] is not None:
                yield from ((field, None) for field in self._fields[ends[0] : ends[1] + 1])

    def _cells(self, area: Area) -> Iterator[Cell]:
        top, left, bottom, right = area.span
        if (bottom - top + 1) * (right - left + 1) > _LARGEST_AREA:
            return (cell for cell in self.of if area.holds(cell))
        return (
            Cell(area.sheet, r, c) for r in range(top, bottom + 1) for c in range(left, right + 1)
        )


class Workings:
    """The formulas in the first records of a table."""

    def __init__(self, survey: Survey, records: list[Record], formulas: BookFormulas) -> None:
        self.survey, self.records, self.formulas = survey, records, formulas
        self.uses: dict[Field, Counter[Field]] = {}
        """For each field that is worked out: how many of its cells use each other field."""
        self.counts: dict[Field, int] = {}
        """How many of its cells have a formula that uses other fields."""
        self.look_ups: set[Field] = set()
        for field in survey.table.fields:
            if survey[field].has_formulas:
                self._read(field)

    @cached_property
    def places(self) -> Places:
        return Places(self.survey.table, self.records)

    def _read(self, field: Field) -> None:
        uses: Counter[Field] = Counter()
        count = 0
        cells = {e.cell for r in self.records for e in r.entries(field)}
        for cell in cells:
            if references := self.formulas.at(cell):
                used = {other for other, _ in self.places.within(references)} - {field}
                uses.update(used)
                count += bool(used)
                if references.looks_up and not any(
                    self.survey[other].fractions and other.origin != "key" for other in used
                ):
                    self.look_ups.add(field)
        if count and 3 * count >= len(cells):
            self.uses[field], self.counts[field] = uses, count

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
    keys = {field.key for field in table.fields}
    entries = (line.entries for record in records for line in record.lines)
    own = {each[key].cell for each in entries for key in keys & each.keys()}
    typed = {
        entry.cell: (field.key, entry)
        for field in table.fields
        if field.origin == "label"
        for record in records
        for entry in record.results(field)
        if is_fraction(entry.content) and not entry.content.formula
    }
    rows = {line.cell[:2] for line in table.lines} if table.shape == "table" else set()
    for name, headers in table.headers.items():  # a row of PFDs may stand under the header
        rows |= {(name, row) for first, last in headers for row in range(first, last + 2)}
    width = max(field.key for field in table.fields)
    sheets = {sheet.name: sheet for sheet in book.sheets}
    users: dict[Cell, set[int]] = {}
    for number, record in enumerate(records):
        for entry in (
            e for line in record.lines for e in line.entries.values() if e.content.formula
        ):
            references = formulas.at(entry.cell)
            mixed = references and len(references.areas) > 1 and not references.looks_up
            for area in (
                references.areas if references and mixed and is_value(entry.content) else ()
            ):
                cell = Cell(area.sheet, *area.span[:2])
                if area.span[:2] != area.span[2:] or (cell[:2] in rows and cell.column <= width):
                    continue
                if cell not in own:
                    users.setdefault(cell, set()).add(number)
                elif cell in typed and typed[cell][0] not in record.origin.entries:
                    key, given = typed[cell]  # its label read like that of a result
                    record.origin.entries[key] = given._replace(carried=True)
    added: dict[tuple[str, ...], Field] = {}
    for cell, numbers in users.items():
        cells = sheets[cell.sheet].rows if cell.sheet in sheets else {}
        content = cells.get(cell.row, {}).get(cell.column)
        if content is None or content.kind != "number" or len(added) > 40:
            continue
        start = width if cell[:2] in rows else 0
        left = [
            c for k, c in cells[cell.row].items() if start < k < cell.column and not is_value(c)
        ]
        above = (
            cells[r].get(cell.column)
            for r in range(cell.row - 1, max(cell.row - 15, 0), -1)
            if r in cells
        )
        header = next((c for c in above if c and not is_value(c)), None)
        alike = [c for c in users if c[::2] == cell[::2] and c != cell and not users[c] & numbers]
        label = left[0] if left and not (alike and header) else header
        path = (tidy(label.text)[:100],) if label else ()
        if path not in added:
            added[path] = table.add_field(cell, path, "label")
        everywhere = not alike and 2 * len(numbers) > len(records)
        lines = table.lines if everywhere else [records[n].origin for n in numbers]
        for line in lines:
            line.entries[added[path].key] = Entry(content, cell, carried=True)
    return bool(added)
