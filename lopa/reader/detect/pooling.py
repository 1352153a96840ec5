"""Joining tables that have the same fields, so that each is evidence for the others."""

import re
from collections import Counter
from collections.abc import Iterator

from lopa.reader.detect.survey import Survey
from lopa.reader.layout import Field, Line, ScenarioTable
from lopa.reader.mapping import name_key
from lopa.reader.values import Names


def pool(surveys: list[Survey]) -> list[Survey]:
    """One survey for all the tables of one shape that have the same columns."""
    pooled: dict[object, Survey] = {}
    for survey in surveys:
        table = survey.table
        columns = tuple((f.key, name_key(f.text)) for f in table.fields if f.key > 0)
        first = pooled.setdefault((table.shape, columns), survey)
        if first is not survey:
            _append(first.table, table)
            first.look_again()
    return list(pooled.values())


def _identities(table: ScenarioTable) -> Iterator[tuple[object, Field]]:
    """Each field, with what the same field of another table has in common with it."""
    survey, seen = Survey(table, Names()), Counter[object]()
    for field in table.fields:
        name: object = field.key
        if field.key < 0:
            untagged = re.sub(r"\S*\d{2}\S*|\d", "", field.text)
            words = name_key(untagged if field.origin == "label" else field.text)
            numeric = survey[field].numeric or not survey[field].contents
            name = words, "" if field.path else field.origin, numeric
        seen[name] += 1
        yield (name, seen[name]), field


def _append(whole: ScenarioTable, table: ScenarioTable) -> None:
    known = dict(_identities(whole))
    keys = {}
    previous = None
    for identity, field in _identities(table):
        if identity not in known:
            known[identity] = whole.add_field(field.cell, field.path, field.origin)
            if previous:  # it keeps its place after the field that it followed
                whole.fields.insert(whole.fields.index(previous) + 1, whole.fields.pop())
        previous = known[identity]
        keys[field.key] = previous.key
    for line in table.lines:
        entries = {keys[key]: entry for key, entry in line.entries.items() if key in keys}
        blanks = line.blanks and {keys[key]: cell for key, cell in line.blanks.items()}
        whole.lines.append(Line(line.cell, entries, line.hidden, line.section, line.adds, blanks))
    whole.headers |= table.headers
    whole.remarks += table.remarks
