"""The tables of a sheet: their headers, and the rows under each."""

from dataclasses import dataclass, field

from lopa.model import limits
from lopa.model.problems import refusal
from lopa.model.text import Text
from lopa.read.values import Names
from lopa.read.worksheet.bands import Band, BandFinder, RoleOf, is_header_text
from lopa.read.worksheet.labels import Label, labels_in
from lopa.read.worksheet.parts import Block, Column, Grid, Line, is_value
from lopa.read.worksheet.roles import (
    LIKELIHOOD_ROLES,
    SUBJECT_ROLES,
    UNKNOWN,
    UNSETTLED,
)


@dataclass
class Tables:
    """The tables of a grid, and the labels around them."""

    blocks: list[Block] = field(default_factory=list)
    labels: list[tuple[int, Label]] = field(default_factory=list)
    """Each with its row."""


def find_tables(grid: Grid, role_of: RoleOf, tags: Names) -> list[tuple[Band, list[int]]]:
    """Each header of a grid, with the rows from it to the next."""
    finder = BandFinder(grid, role_of, tags)
    found: list[tuple[Band, list[int]]] = []
    index = floor = 0
    leading: list[int] = []
    causes: list[int] = []
    while index < len(grid.numbers):
        cells = grid.rows[grid.numbers[index]]
        numbered = any(key in cells and is_value(cells[key]) for key in leading)
        is_row = numbered or any(key in cells and finder.is_tag(cells[key]) for key in causes)
        band = None if is_row else finder.at(index, floor)
        if band and found:
            band = _repeating(finder, band, index, found[-1][0])
        if band and _is_header(band, found[-1][0] if found else None, role_of):
            if found and band.first < index:
                del found[-1][1][band.first - index :]
            found.append((band, []))
            leading = [column.key for column in band.columns if column.role in LIKELIHOOD_ROLES]
            causes = [column.key for column in band.columns if column.role == "cause"]
            index = floor = band.last + 1
            continue
        if found:
            found[-1][1].append(grid.numbers[index])
        index += 1
    return found


def _repeating(finder: BandFinder, band: Band, index: int, earlier: Band) -> Band:
    """A repeated header, less any subtotal or remark over it that passes for its upper row."""
    lower = (finder.at(index, floor) for floor in range(band.first + 1, index + 1))
    if band.signature == earlier.signature:
        return band
    return next((b for b in lower if b and b.signature == earlier.signature), band)


def _is_header(band: Band, earlier: Band | None, role_of: RoleOf) -> bool:
    """Under an earlier header, a row with no numbers must be plainly a header to be one."""
    if earlier and band.signature == earlier.signature:
        return True
    roles = {role_of(c.header) or c.role for c in band.columns} - {UNSETTLED, "note", "ignore"}
    formal = sum(bool(role_of(c.header)) or is_header_text(c.header) for c in band.columns)
    if roles & LIKELIHOOD_ROLES:
        return len(roles) >= 2 and (not earlier or formal >= 2)
    named = "cause" in roles or (len(roles) >= 3 and bool(roles & SUBJECT_ROLES))
    return named and formal >= (3 if earlier else 2)


def read_tables(grid: Grid, role_of: RoleOf, tags: Names) -> Tables:
    """The blocks of a grid, with every row under their headers, and the labels above them."""
    tables = Tables()
    found = find_tables(grid, role_of, tags)
    for row in grid.numbers[: found[0][0].first] if found else ():
        tables.labels += [(row, label) for label in labels_in(grid.entries(row), role_of)]
    signature = None
    for band, rows in found:
        if band.signature != signature:
            tables.blocks.append(Block(grid, sorted(band.columns, key=lambda column: column.key)))
        signature, block = band.signature, tables.blocks[-1]
        block.headers.append((grid.numbers[band.first], grid.numbers[band.last]))
        block.lines += [Line(row, grid.entries(row), row in grid.hidden_rows) for row in rows]
    for block in tables.blocks:
        _add_headless_columns(block)
    return tables


def _add_headless_columns(block: Block) -> None:
    keys = {key for line in block.lines for key in line.entries}
    for key in keys.difference(column.key for column in block.columns):
        block.columns.append(Column(key, block.grid.cell(block.headers[0][1], key), "", UNKNOWN))
    block.columns.sort(key=lambda column: column.key)
    if len(block.columns) > limits.COLUMNS:
        message = Text(
            "the table has more than {limit} columns; delete those that are no part of the study",
            limit=limits.COLUMNS,
        )
        raise refusal(block.columns[limits.COLUMNS].cell, message)
