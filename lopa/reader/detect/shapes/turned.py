"""A table on its side: labels down the left, and a column for each cause."""

from collections import Counter
from itertools import chain, pairwise

from lopa.model.cells import Cell
from lopa.reader.cell_kinds import is_fraction, is_value, may_be_unit
from lopa.reader.cells.grid import Content
from lopa.reader.cells.merges import Entry, Grid
from lopa.reader.detect.shapes.labels import category_headers, labels_by_category, labels_in
from lopa.reader.detect.words import hint_of
from lopa.reader.layout import Field, Line, ScenarioTable
from lopa.reader.mapping import Mapping
from lopa.reader.roles import CATEGORIES, FACTORS, LIKELIHOODS, RESULTS
from lopa.reader.values import is_blank
from lopa.reader.values.cell_text import tidy

MOST_ROWS = 400


def read_turned(grid: Grid, mapping: Mapping) -> ScenarioTable | None:
    """The table of a sheet in which one row gives the frequencies of several causes."""
    if len(grid.numbers) > MOST_ROWS:
        return None
    rows = {row: grid.entries(row) for row in grid.numbers}
    rows = _without_remarks(rows)
    aside = _by_category(rows)
    others = (row for row in rows if row not in aside)
    starts = [(row, found) for row in others if (found := _cause_columns(rows, row, mapping))]
    if not starts:
        return None
    table = ScenarioTable("causes as columns", [], [], {grid.name: []})
    same = [(r, c) for r, c in starts if _label(rows[r], c[0]) == _label(rows[starts[0][0]], c[0])]
    if len(same) == 1:  # the first such row may be blank for some causes
        same = [(same[0][0], max((c for r, c in starts if r < same[0][0] + 4), key=len))]
    lead = grid.numbers.index(same[0][0])
    tops = [0, *(grid.numbers[_top(grid, row, lead)] for row, _ in same[1:]), grid.numbers[-1] + 1]
    fields: dict[tuple[tuple[str, ...], int], Field] = {}
    for section, ((_, columns), (top, end)) in enumerate(zip(same, pairwise(tops), strict=True)):
        block = {row: entries for row, entries in rows.items() if top <= row < end}
        _CauseColumns(grid, table, fields, columns, section).read(block)
    return table


def _without_remarks(rows: dict[int, dict[int, Entry]]) -> dict[int, dict[int, Entry]]:
    """A column of sources between the labels and the causes is no part of the labels."""
    for top, entries in rows.items():
        column, first = next(iter(entries.items()))
        words = hint_of((tidy(first.content.text),)).words
        of_remarks = words.has("source", "remark") and words.only("source", "remark")
        if of_remarks and column > 1 and len(entries) > 2:
            return {
                row: {c: e for c, e in own.items() if c != column or row < top or len(own) < 3}
                for row, own in rows.items()
            }
    return rows


def _top(grid: Grid, row: int, most: int) -> int:
    """Where a further block begins: after the last empty rows before the label of its own title."""
    place = grid.numbers.index(row)
    first = next(iter(grid.rows[grid.numbers[0]].values())).text[:4]
    places = range(max(place - most, 1), place + 1)
    titles = (
        p for p in places if next(iter(grid.rows[grid.numbers[p]].values())).text[:4] == first
    )
    gaps = (p for p in places if grid.numbers[p - 1] < grid.numbers[p] - 1)
    return next(chain(titles, gaps), places.start)


def _label(entries: dict[int, Entry], before: int) -> tuple[str, ...]:
    cells = (entry.content for column, entry in entries.items() if column < before)
    return tuple(tidy(cell.text) for cell in cells if not (is_blank(cell) or _is_a_number(cell)))


def _is_a_number(content: Content) -> bool:
    return is_value(content) and not may_be_unit(content)


def _cause_columns(rows: dict[int, dict[int, Entry]], row: int, mapping: Mapping) -> list[int]:
    """The columns of the causes, if this is the row of their frequencies."""
    entries = rows[row]
    first = next((c for c, e in entries.items() if not is_value(e.content)), None)
    cells = {column: entry.content for column, entry in entries.items() if first and column > first}
    columns = [column for column, content in cells.items() if _is_a_number(content)]
    if len(columns) < 2 or not (label := _label(entries, columns[0])):
        return []
    role, cue = mapping.role(" / ".join(label), label[-1]), hint_of(label).number
    if (role.name if role else cue and cue.role) not in LIKELIHOODS:
        return []
    dashed = (column for column, content in cells.items() if is_blank(content))
    columns += [
        c for c in dashed if any(c in r and is_fraction(r[c].content) for r in rows.values())
    ]
    others = ([own[c].content for c in columns if c in own] for r, own in rows.items() if r != row)
    if not any(sum(map(is_value, contents)) > 1 for contents in others):
        return []
    return [] if _stand_under_headers(columns, rows, row) else sorted(columns)


def _stand_under_headers(columns: list[int], rows: dict[int, dict[int, Entry]], row: int) -> bool:
    """Whether the nearest words above these columns are headers or categories, and no causes."""
    for other in reversed([number for number in rows if number < row][-8:]):
        over = [rows[other][c].content for c in columns if c in rows[other]]
        if len(over) == len(columns) and not any(map(is_value, over)):
            hints = [hint_of((tidy(content.text),)) for content in over]
            categories = all(hint.words.has(*CATEGORIES) for hint in hints)
            causes = any(hint.roles & {"cause", "scenario", "id"} for hint in hints)
            return all(hint.formal for hint in hints) and (categories or not causes)
    return False


def _by_category(
    rows: dict[int, dict[int, Entry]],
) -> dict[int, tuple[tuple[str, ...], dict[int, tuple[str, ...]]]]:
    """The rows of small tables that have a column for each category, with their headers."""
    found: dict[int, tuple[tuple[str, ...], dict[int, tuple[str, ...]]]] = {}
    for row, entries in rows.items():
        if categories := category_headers(list(entries.values())):
            found[row] = _label(entries, min(categories)), categories
        elif above := found.get(row - 1):
            of_causes = hint_of(_label(entries, min(above[1]))).words.has("cause")
            if max(entries) <= max(above[1]) and not of_causes:
                found[row] = above
    return found


class _CauseColumns:
    """The causes that stand side by side under one title."""

    def __init__(
        self,
        grid: Grid,
        table: ScenarioTable,
        fields: dict[tuple[tuple[str, ...], int], Field],
        columns: list[int],
        section: int,
    ) -> None:
        self.grid, self.table, self.fields, self.columns = grid, table, fields, columns
        self.section = section
        self.step = min(b - a for a, b in pairwise(columns))
        self.lines: list[Line] = []
        self._seen: Counter[tuple[str, ...]] = Counter()

    def read(self, rows: dict[int, dict[int, Entry]]) -> None:
        headers = _by_category(rows)
        wide = [
            row for row, entries in rows.items() if row not in headers and self._is_wide(entries)
        ]
        left = min(self._first_column(rows[row]) for row in wide)
        hidden = self.grid.sheet.hidden_columns
        self.lines = [
            Line(Cell(self.grid.name, wide[0], c), {}, c in hidden, self.section, blanks={})
            for c in self.columns
        ]
        group: tuple[str, ...] = ()
        above: tuple[str, ...] = ()
        for row, entries in rows.items():
            label = _label(entries, left)
            if row in headers:
                self._add_labels(entries, *headers[row])
            elif not wide[0] <= row <= wide[-1] and not self._is_layer(label, entries, left):
                self._add_labels(entries, (), {})
            elif len(entries) == 1 and label and not self._is_layer(label, entries, left):
                group = label
            else:
                hint = hint_of(label)
                of_the_row_above = hint.general and not hint.words.has("frequency", "interval")
                detail = label and above and of_the_row_above
                path = (*group, *(above if detail else ()), *label) if label else ()
                self._add_row(row, path, entries, left)
                above = above if detail else label
        self.table.lines += self.lines

    def _is_wide(self, entries: dict[int, Entry]) -> bool:
        """Whether a row has something for more than the first cause, and no label there."""
        reached = [c for c in entries if self.columns[0] < c <= self.columns[-1]]
        labelled = any(entries[c].content.text.rstrip().endswith(":") for c in reached)
        valued = sum(c in entries for c in self.columns) > 1 or self.step > 1
        return bool(reached) and not labelled and valued

    def _first_column(self, entries: dict[int, Entry]) -> int:
        """Where the first cause's cells begin: its words may stand left of its numbers."""
        start = self.columns[0] - self.step + 1
        described = self.step > 1 and any(c - 1 in entries for c in self.columns[1:])
        return start if described and start > min(entries) else self.columns[0]

    def _is_layer(self, label: tuple[str, ...], entries: dict[int, Entry], left: int) -> bool:
        """Whether a row is a layer's that only one cause has."""
        cue = hint_of(label).number
        cells = [entry for column, entry in entries.items() if column >= left]
        headed = cue and cue.role in ("ipl", "mitigation")
        return bool(headed and cells) and is_value(cells[0].content)

    def _field(self, path: tuple[str, ...], cell: Cell, column: bool) -> Field:
        self._seen[path] += 1
        key = path, self._seen[path]
        if key not in self.fields:
            self.fields[key] = self.table.add_field(cell, path, "column" if column else "label")
        return self.fields[key]

    def _add_row(
        self, row: int, path: tuple[str, ...], entries: dict[int, Entry], left: int
    ) -> None:
        spread = dict(entries)
        for column, entry in entries.items():
            last = min(self.grid.last_column(entry.cell), self.columns[-1])
            if column >= left:
                spread |= dict.fromkeys(range(column + 1, last + 1), entry.carried_down())
        cell = next(iter(entries.values())).cell
        first = left - self.columns[0]
        for offset in range(first, first + self.step):
            found = [spread.get(column + offset) for column in self.columns]
            cells = zip(found, self.columns, strict=True)
            merged = all(entry is None or entry.cell.column < c + offset for entry, c in cells)
            if merged and (any(found) or offset):
                continue
            field = self._field(path, cell, column=True)
            for line, column, value in zip(self.lines, self.columns, found, strict=True):
                if value:
                    line.entries[field.key] = value
                elif line.blanks is not None:
                    line.blanks[field.key] = Cell(self.grid.name, row, column + offset)

    def _add_labels(
        self,
        entries: dict[int, Entry],
        title: tuple[str, ...],
        categories: dict[int, tuple[str, ...]],
    ) -> None:
        cells = list(entries.values())
        labels = (
            labels_by_category(cells, title, categories) if categories else labels_in(cells, {})
        )
        for label in labels:
            if not label.path:
                self.table.remarks.append(label.value)
                continue
            field = self._field(label.path, label.cell, column=False)
            roles = hint_of(label.path).roles
            if roles & RESULTS.keys() and not roles & {"tolerable frequency", *FACTORS}:
                self.lines[-1].entries[field.key] = label.value
            else:
                self.lines[0].entries[field.key] = label.value.replace(carried=False)
                for line in self.lines[1:]:
                    line.entries[field.key] = label.value.carried_down()
