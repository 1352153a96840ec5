"""Tables that spread one cause over several rows."""

from itertools import pairwise

from lopa.reader.cell_kinds import is_value
from lopa.reader.cells.merges import Entry
from lopa.reader.layout import Field, Line, ScenarioTable
from lopa.reader.roles import FACTORS, LIKELIHOODS
from lopa.reader.values import is_blank


def fold_pairs(table: ScenarioTable) -> None:
    """Where a cause has a row of words over a row of numbers, make one line of the two."""
    if not any(_shared(upper, lower) for upper, lower in pairwise(table.lines[:200])):
        return
    pairs = [(upper, lower) for upper, lower in pairwise(table.lines) if _shared(upper, lower)]
    numbered = sum(sum(map(_is_own_number, line.entries.values())) > 1 for line in table.lines)
    if 3 * len(pairs) < numbered:
        return
    keys = {key for pair in pairs for key in _shared(*pair)}
    worded = {
        field.key: _add_before(field, table, field, field.path)
        for field in list(table.fields)
        if field.key in keys
    }
    for upper, lower in pairs:
        for key, entry in upper.entries.items():
            own_words = key in worded and not is_value(entry.content)
            lower.entries[worded[key].key if own_words else key] = entry
    uppers = {upper for upper, _ in pairs}
    table.lines = [line for line in table.lines if line not in uppers]


def _shared(upper: Line, lower: Line) -> list[int]:
    """The columns with words above a number, if the lower row has only numbers of its own."""
    own = []
    for key, entry in lower.entries.items():
        if not (entry.carried or is_blank(entry.content)):
            if not is_value(entry.content):
                return []
            own.append(key)
    if len(own) < 2 or lower.cell.row != upper.cell.row + 1:
        return []
    above = {key: upper.entries[key].content for key in own if key in upper.entries}
    return [] if any(map(is_value, above.values())) else list(above)


def fold_layers(table: ScenarioTable) -> None:
    """Where each cause's layers are listed under it, in the causes' column, add them to it.

    That is so if no row has both a frequency and a factor.
    """
    rates, factors = table.having(*LIKELIHOODS), table.having(*FACTORS)
    causes = table.having("cause")
    if not (causes and table.lines and _has(table.lines[0], rates)):
        return
    if any(_has(line, factors) and _has(line, rates) for line in table.lines):
        return
    cause = causes[0].key
    layers = [line for line in table.lines if _has(line, factors) and cause in line.entries]
    if not layers or any(line.entries[cause].carried for line in layers):
        return
    for factor in factors:
        words = _add_before(factor, table, causes[0], ("Layer description",))
        for line in layers:
            if _has(line, [factor]) and cause in line.entries:
                entry = line.entries.pop(cause)
                text = entry.content.text.lstrip(" -–•·")
                line.entries[words.key] = entry.replace(content=entry.content.replace(text=text))
                line.adds = True


def _add_before(field: Field, table: ScenarioTable, at: Field, path: tuple[str, ...]) -> Field:
    """A new field for words, before that of their numbers. It has the header cell of `at`."""
    added = table.add_field(at.cell, path, "column")
    table.fields.insert(table.fields.index(field), table.fields.pop())
    return added


def _has(line: Line, fields: list[Field]) -> bool:
    return any(_is_own_number(line.entries.get(field.key)) for field in fields)


def _is_own_number(entry: Entry | None) -> bool:
    return entry is not None and not entry.carried and is_value(entry.content)
