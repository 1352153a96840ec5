"""A table that gives each cause two rows: its words, and under them its numbers."""

from itertools import pairwise

from lopa.reader.cell_kinds import is_value
from lopa.reader.layout import Line, ScenarioTable
from lopa.reader.values import is_blank


def fold_pairs(table: ScenarioTable) -> None:
    """Make one line of each such pair, with the words in fields of their own."""
    if not any(_shared(upper, lower) for upper, lower in pairwise(table.lines[:200])):
        return
    pairs = [(upper, lower) for upper, lower in pairwise(table.lines) if _shared(upper, lower)]
    numbered = sum(
        sum(is_value(e.content) and not e.carried for e in line.entries.values()) > 1
        for line in table.lines
    )
    if not pairs or 3 * len(pairs) < numbered:
        return
    keys = sorted({key for pair in pairs for key in _shared(*pair)})
    worded = {}
    for own in [field for field in table.fields if field.key in keys]:
        worded[own.key] = table.add_field(own.cell, own.path, "column")
        table.fields.insert(table.fields.index(own), table.fields.pop())
    for upper, lower in pairs:
        for key, entry in upper.entries.items():
            own_words = key in worded and not is_value(entry.content)
            lower.entries[worded[key].key if own_words else key] = entry
    uppers = {upper for upper, _ in pairs}
    table.lines = [line for line in table.lines if line not in uppers]


def _shared(upper: Line, lower: Line) -> list[int]:
    """The columns with words above a number, if the lower row has only numbers of its own."""
    own = {
        key: e.content for key, e in lower.entries.items() if not (e.carried or is_blank(e.content))
    }
    if len(own) < 2 or lower.cell.row != upper.cell.row + 1 or not all(map(is_value, own.values())):
        return []
    above = {key: upper.entries[key].content for key in own if key in upper.entries}
    return [] if any(map(is_value, above.values())) else list(above)
