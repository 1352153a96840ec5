"""Ticks that claim a number which stands once: in the header, in a row of its own or in a list."""

import re
from contextlib import suppress
from itertools import filterfalse, islice

from lopa.model.cells import Cell
from lopa.reader.cell_kinds import answer_in, is_fraction, is_value
from lopa.reader.cells.grid import Content
from lopa.reader.cells.merges import Entry, Grid
from lopa.reader.detect.words import SCALE_WORDS, hint_of
from lopa.reader.layout import Field, Line, ScenarioTable
from lopa.reader.values import FactorReader, Names, Unreadable, is_blank, tag_key

_IN_HEADER = re.compile(r"[(\[]([^()\[\]]*\d[^()\[\]]*)[)\]]|\b(?:PFD|RRF)\W*\d.*")


def resolve_ticks(table: ScenarioTable, grid: Grid) -> set[int]:
    """Put in place of each tick the number that it claims. Gives the rows of a list so used."""
    used = set()
    ends = (*table.lines[:3], *table.lines[-2:])
    row = next((line for line in ends if _states(line, table)), None)
    if row:
        table.lines.remove(row)
    label = next((e.content.text for e in row.entries.values() if _is_scale(e)), "") if row else ""
    for field in table.fields:
        stated = row.entries.get(field.key) if row else None
        if stated and is_value(stated.content):
            field.path = (*field.path, label or "PFD")
            _put(table, field, stated.content, numbers=True)
        elif content := _in_header(field):
            _put(table, field, content, numbers=False)
        elif listed := _in_a_list(field, table, grid):
            used.add(listed.cell.row)
            field.path = (*field.path, "PFD")
            _put(table, field, listed.content, numbers=False, at=listed.cell)
    return used


def _in_a_list(field: Field, table: ScenarioTable, grid: Grid) -> Entry | None:
    """The one probability beside a column's header, where a list above has that header too."""
    entries = (line.entries.get(field.key) for line in table.lines)
    cells = [entry.content for entry in islice(filter(None, entries), 200)]
    if not (field.path and cells) or cells[0].kind == "number":
        return None
    answers = [answer_in(content) for content in islice(filterfalse(is_blank, cells), 3)]
    if not answers or None in answers:
        return None
    above = (grid.entries(row).values() for row in grid.numbers[:200] if row < field.cell.row)
    found = [
        entry
        for entries in above
        if any(tag_key(e.content.text) == tag_key(field.path[-1]) for e in entries)
        for entry in entries
        if is_fraction(entry.content)
    ]
    return found[0] if len(found) == 1 else None


def _is_scale(entry: Entry) -> bool:
    words = hint_of((entry.content.text,)).words
    return words.has(*SCALE_WORDS[:4]) and len(words.unknown) < 2


def _states(line: Line, table: ScenarioTable) -> bool:
    """Whether a line gives the numbers of columns that hold only ticks."""
    valued = [key for key, entry in line.entries.items() if is_value(entry.content)]
    labelled = any(map(_is_scale, line.entries.values()))
    if not valued or not (labelled or len(valued) == len(line.entries)):
        return False
    full = [other for other in table.lines[:200] if other is not line and len(other.entries) > 3]
    entries = (other.entries.get(key) for other in full for key in valued)
    others = [entry.content for entry in entries if entry and not is_blank(entry.content)]
    ticks = [c for c in others if answer_in(c) is not None and (labelled or c.kind != "number")]
    return bool(others) and len(ticks) > 0.8 * len(others)


def _in_header(field: Field) -> Content | None:
    """The number in a header such as `Alarm (PFD 0.1)`."""
    if stated := _IN_HEADER.search(field.text):
        with suppress(Unreadable):
            said = FactorReader(Names()).read(Content("text", stated[1] or stated[0]))
            if said and said.value and said.value < 1:
                return Content("text", f"PFD {said.value:.12g}")
    return None


def _put(
    table: ScenarioTable, field: Field, number: Content, *, numbers: bool, at: Cell | None = None
) -> None:
    """With `numbers`, 1 and 0 are a yes and a no too."""
    for line in table.lines:
        entry = line.entries.get(field.key)
        if entry and (numbers or entry.content.kind != "number"):
            answer = answer_in(entry.content)
            if answer is not None:
                content = number.replace(formula=False) if answer else Content("text", "-")
                line.entries[field.key] = entry.replace(
                    content=content.replace(struck=entry.content.struck),
                    cell=at if at and answer else entry.cell,
                )
