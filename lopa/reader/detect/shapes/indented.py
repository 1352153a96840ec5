"""A table that lists each cause's layers under it, in the column of the causes."""

from lopa.reader.cell_kinds import is_value
from lopa.reader.layout import Field, Line, ScenarioTable
from lopa.reader.roles import FACTORS, LIKELIHOODS


def fold_layers(table: ScenarioTable) -> None:
    """Where no row has both a frequency and a factor, a row with a factor adds to the one above."""

    def has(line: Line, fields: list[Field]) -> bool:
        entries = (line.entries.get(field.key) for field in fields)
        return any(entry and not entry.carried and is_value(entry.content) for entry in entries)

    rates, factors = table.having(*LIKELIHOODS), table.having(*FACTORS)
    causes = table.having("cause")
    if not (causes and table.lines and has(table.lines[0], rates)):
        return
    if any(has(line, rates) and has(line, factors) for line in table.lines):
        return
    cause = causes[0].key
    layers = [line for line in table.lines if has(line, factors) and cause in line.entries]
    if not layers or any(line.entries[cause].carried for line in layers):
        return
    for factor in factors:
        words = table.add_field(causes[0].cell, ("Layer description",), "column")
        table.fields.insert(table.fields.index(factor), table.fields.pop())
        for line in (line for line in layers if has(line, [factor]) and cause in line.entries):
            entry = line.entries.pop(cause)
            text = entry.content.text.lstrip(" -–•·")
            line.entries[words.key] = entry._replace(content=entry.content._replace(text=text))
            line.adds = True
