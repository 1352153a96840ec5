"""What a sheet says once, above or below its table, for all the causes in it."""

import re
from bisect import bisect_left
from dataclasses import replace

from lopa.model.cells import Cell
from lopa.model.text import Text
from lopa.read.values import frequency_unit, is_blank
from lopa.read.worksheet import vocabulary as v
from lopa.read.worksheet.labels import Label
from lopa.read.worksheet.log import Log
from lopa.read.worksheet.parts import Block, Column, Entry, Line, is_value, number_in
from lopa.read.worksheet.roles import (
    CONDITION_ROLES,
    RESULT_KINDS,
    VALUE_PARTS,
    Heading,
)
from lopa.read.worksheet.words import Words

_WORDED = ("hazard", "consequence", "category", "severity", "scenario", "id", "cause")
_NUMERIC = ("tolerable frequency", "tolerable damage", "damage", *CONDITION_ROLES)
_FIRST_KEY = 20_000
"""Past the last column that a sheet can have."""


def add_context(blocks: list[Block], labels: list[tuple[int, Label]], log: Log) -> None:
    """Give the lines of a sheet's blocks what its labels say and their columns do not."""
    lines = [(line, block) for block in blocks for line in block.lines]
    numbers = [line.number for line, _ in lines]
    same: dict[Heading, list[tuple[int, Label, Entry]]] = {}
    for row, label in sorted(labels, key=lambda item: item[0]):
        heading, entry = _meaning(label)
        place = bisect_left(numbers, row)
        _report_unit(label, blocks, log)
        if entry and heading.role in RESULT_KINDS and place:
            column = Column(0, label.entry.cell, label.text, heading)
            lines[place - 1][0].totals.append((column, entry))
        elif entry and (heading.role in (*_WORDED, *_NUMERIC, "sif")):
            same.setdefault(heading, []).append((place, label, entry))
        elif heading.role not in (*RESULT_KINDS, "note"):
            _report_unused(label, log)
    hazards = same.get(Heading("hazard"), [])
    for key, (heading, said) in enumerate(same.items(), _FIRST_KEY):
        places = [place for place, _, _ in said]
        if len(set(places)) < len(places) and len({entry.content for _, _, entry in said}) > 1:
            for _, label, _ in said:  # a legend, of which no line can be told to apply
                _report_unused(label, log)
            continue
        first = said[0][1].entry.cell
        opened = (label.entry.cell for place, label, _ in hazards if place == places[0])
        forward = places[0] == 0 or any(cell < first for cell in opened)
        forward = forward or (heading.role in _WORDED and places[-1] < len(lines))
        edges = [*places, len(lines)] if forward else [0, *places]
        for (_, label, entry), start, end in zip(said, edges, edges[1:], strict=False):
            units = f"{label.unit} {label.text}".lstrip()
            column = Column(key, label.entry.cell, label.text, heading, units)
            _spread(column, entry, lines[start:end], log)


def _meaning(label: Label) -> tuple[Heading, Entry | None]:
    """A label's role and its one value."""
    heading = label.heading
    values = [entry for entry in label.values.values() if not is_blank(entry.content)]
    if heading.role == "sif" and heading.part not in VALUE_PARTS:
        named = Words(label.text).formal
        return Heading("sif", "description", kind="sif"), values[0] if values and named else None
    if heading.role in _WORDED:
        return Heading(heading.role), values[0] if values and Words(label.text).formal else None
    if heading.role not in ("required sil", "target met"):
        values = [entry for entry in values if is_value(entry.content)]
    if not heading.is_factor:
        heading = Heading(heading.role, heading.part, category=heading.category)
    return heading, values[0] if len(values) == 1 else None


def _spread(column: Column, entry: Entry, lines: list[tuple[Line, Block]], log: Log) -> None:
    heading = column.heading
    keys: dict[Block, int | None] = {}
    for place, (line, block) in enumerate(lines):
        if block not in keys:
            keys[block] = _key_in(block, column, entry, log)
        key = keys[block]
        if key is not None and key not in line.entries and (key >= _FIRST_KEY or not place):
            line.entries[key] = entry._replace(carried=bool(place) and not heading.is_factor)


def _key_in(block: Block, column: Column, entry: Entry, log: Log) -> int | None:
    """The column that takes a label's value: its own new one, or the table's for that role."""
    heading = column.heading
    if any(other.key == column.key for other in block.columns):
        return column.key
    own = [c for c in block.having(heading.role) if c.key < _FIRST_KEY]
    if heading.role == "sif":
        own = [c for c in own if (c.heading.part in VALUE_PARTS) == (heading.part in VALUE_PARTS)]
    if own and heading.is_factor:
        if heading.role != "sif":
            _report_number(column.cell, log)
        return None
    if own:
        return own[0].key if own[0].heading.category == heading.category else None
    if heading.role == "id" and (
        block.having("scenario") or not Words(column.header).has(v.SCENARIO)
    ):
        return None
    if heading.is_factor:
        message = Text(
            '"{label}" stands outside the table, and is applied to every cause in it; '
            "give it a column if it applies only to some",
            label=column.header,
        )
        log.add("sheet-value", "note" if heading.role == "sif" else "warning", column.cell, message)
    block.columns.append(replace(column, place=entry.cell))
    return column.key


def _report_unit(label: Label, blocks: list[Block], log: Log) -> None:
    """A remark such as `All frequencies are per hour` changes no number, so it is pointed out."""
    text = " ".join([label.text, *(entry.content.text for entry in label.values.values())])[:200]
    if not Words(text).has(v.FREQUENCY, v.UNIT) or frequency_unit(text) in (None, 1):
        return
    columns = (column for block in blocks for column in block.having("frequency"))
    if not re.search(r"\d[.,eE]", text) and any(not frequency_unit(c.units) for c in columns):
        message = Text(
            "this names a unit, but frequencies under a header with none are taken as per year; "
            'if the unit is theirs, put it in the header, as in "Frequency (/h)"'
        )
        log.add("sheet-value", "warning", label.entry.cell, message)


def _report_unused(label: Label, log: Log) -> None:
    fractions = any(0 < (number_in(entry.content) or 0) < 1 for entry in label.values.values())
    if fractions and (label.heading.is_factor or label.heading.role in _NUMERIC):
        _report_number(label.entry.cell, log)


def _report_number(cell: Cell, log: Log) -> None:
    message = Text(
        "a number outside the table could be a factor or a target, and is not used; "
        "if it applies, give it a column"
    )
    log.add("sheet-value", "warning", cell, message)
