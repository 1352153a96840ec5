"""A table with its headers on top."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise

from msgspec import Struct

from lopa.model import limits
from lopa.model.cells import Cell
from lopa.model.problems import refusal
from lopa.model.text import Text
from lopa.reader.cell_kinds import is_value
from lopa.reader.cells.grid import new_tuple
from lopa.reader.cells.merges import Grid
from lopa.reader.detect.shapes.bands import Band, BandFinder
from lopa.reader.layout import Field, Line, ScenarioTable
from lopa.reader.mapping import Mapping
from lopa.reader.values import Names


class Stretch(Struct, eq=False):
    """The rows from one header to the next."""

    grid: Grid
    band: Band
    rows: list[int]


def stretches(grid: Grid, mapping: Mapping, tags: Names) -> list[Stretch]:
    """Each header of a sheet, with the rows under it."""
    bands = [band for band in BandFinder(grid, mapping, tags).bands() if band.paths]
    numbers = grid.numbers
    ends = [*(bisect_left(numbers, band.first) for band in bands[1:]), len(numbers)]
    return [
        Stretch(grid, band, numbers[bisect_right(numbers, band.last) : end])
        for band, end in zip(bands, ends, strict=False)
    ]


def table_of(same: list[Stretch]) -> ScenarioTable:
    """The columns and rows under the copies of one header. Some rows may be totals or notes."""
    grid, band = same[0].grid, same[0].band
    hidden = grid.sheet.hidden_rows
    rows = [row for stretch in same for row in stretch.rows]
    lines = []
    for row in rows:
        entries = grid.entries(row)
        first = new_tuple(Cell, (grid.name, row, next(iter(entries))))
        lines.append(Line(first, entries, row in hidden))
    filled: set[int] = set().union(*map(grid.rows.__getitem__, rows))
    if len(filled | band.paths.keys()) > limits.COLUMNS:
        message = Text(
            "the table has more than {limit} columns; remove those that are no part of it",
            limit=limits.COLUMNS,
        )
        raise refusal(Cell(grid.name, band.first, min(band.paths)), message)
    fields = []
    for column in _own_columns(band, filled, lines):
        cell = band.cells.get(column) or Cell(grid.name, band.last, column)
        fields.append(Field(column, cell, band.paths.get(column, ())))
        fields[-1].hidden = column in grid.sheet.hidden_columns
    headers = [(stretch.band.first, stretch.band.last) for stretch in same]
    return ScenarioTable("table", fields, lines, {grid.name: headers})


def _own_columns(band: Band, filled: set[int], lines: list[Line]) -> Iterator[int]:
    """A table's columns: not the rest of a merged header, nor a key that stands to its right."""
    columns = sorted(filled | band.paths.keys())
    for before, column in pairwise([0, *columns]):
        if before and column > before + 1 and _stand_apart(before, column, columns, lines):
            return
        if column in filled or band.paths[column] != band.paths.get(before):
            yield column


def _stand_apart(left: int, right: int, columns: list[int], lines: list[Line]) -> bool:
    """Whether the few columns past an empty one have other rows than the table."""
    if columns.index(right) < 4 or len(columns) - columns.index(right) > 5:
        return False

    def rows(first: int, last: int) -> list[bool]:
        return [
            any(first <= key <= last and is_value(e.content) for key, e in line.entries.items())
            for line in lines[:200]
        ]

    beyond = rows(right, columns[-1])
    entries = (entry for line in lines[:200] for key, entry in line.entries.items() if key >= right)
    worked_out = any(entry.content.formula for entry in entries)
    return any(beyond) and beyond != rows(0, left) and not worked_out
