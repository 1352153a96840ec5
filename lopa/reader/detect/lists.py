"""Lists of layers or conditions that stand on one sheet with the causes that they serve."""

import re

from lopa.language.vocabulary import words_of
from lopa.reader.cell_kinds import is_value
from lopa.reader.cells.merges import Entry
from lopa.reader.detect.shapes.upright import Stretch
from lopa.reader.detect.survey import Survey
from lopa.reader.detect.words import LAYER_ROLES, hint_of
from lopa.reader.layout import Line, ScenarioTable
from lopa.reader.values import tag_key
from lopa.reader.values.cell_text import tidy

_BETWEEN = re.compile(r"\s*(?:[,;/&+、]|\s[^\W\d]{1,3}\s)\s*")


def add_list(survey: Survey, stretch: Stretch) -> set[int]:
    """Add a list's items to the causes that it names, or to them all. Gives the rows used."""
    table, grid, band = survey.table, stretch.grid, stretch.band
    above = [
        row
        for row in grid.numbers
        if band.first - 3 < row < band.first and len(grid.rows[row]) == 1
    ]
    title = tuple(
        re.sub(r"^\W*\w[.)]\s|\(.*\)", "", tidy(c.text))
        for row in above[-1:]
        for c in grid.rows[row].values()
    )
    rows = [grid.entries(row) for row in _adjoining(stretch)]
    paths = band.paths
    numeric = [
        c
        for c in paths
        if sum(c in row and is_value(row[c].content) for row in rows) * 2 > len(rows)
    ]
    values = [
        c
        for c in numeric
        if hint_of(paths[c]).words.has("pfd", "rrf", "credits", "probability", "value")
    ]
    names = [
        p
        for p in (title, *(paths[c] for c in paths if c not in numeric))
        if (cue := hint_of(p).number) and cue.firm and cue.role in LAYER_ROLES
    ]
    own = {
        tag_key(c.text)
        for field in table.fields
        if field.key > 0 and field.role.name != "id"
        for c in survey[field].contents
        if not is_value(c)
    }
    if (
        len(values) != 1
        or not names
        or any(tag_key(e.content.text) in own for row in rows for e in list(row.values())[:2])
    ):
        return set()
    scope = next(
        (c for c in paths if hint_of(paths[c]).words.has("applies", "cause", "scenario")), None
    )
    named = (
        c
        for c in paths
        if c not in numeric
        and c > min(paths)
        and any(c in row and _names_a_cause(row[c], table) for row in rows)
    )
    scope = scope or next(named, None)
    described = [
        c
        for c in paths
        if c not in numeric and c != scope and not hint_of(paths[c]).words.only("number")
    ]
    fields = {
        c: table.add_field(
            band.cells[c],
            (*names[0], *paths[c]) if paths[c] != names[0] else paths[c],
            "key" if scope else "list",
        )
        for c in (*described, *values)
    }
    lines: list[Line] = []
    for line in table.lines:
        lines.append(line)
        if any(
            f.key in line.entries and not line.entries[f.key].carried for f in table.having("cause")
        ):
            for row in rows:
                if scope is None or _serves(row.get(scope), line, table):
                    entries = {fields[c].key: entry for c, entry in row.items() if c in fields}
                    lines.append(Line(line.cell, entries, section=line.section, adds=True))
    table.lines = lines
    return {*_adjoining(stretch), *above[-1:]}


def _adjoining(stretch: Stretch) -> list[int]:
    """The rows of a list, as far as the first empty row or heading."""
    rows: list[int] = []
    for row in stretch.rows:
        cells = list(stretch.grid.rows[row].values())
        if (
            len(cells) < 2
            or row > (rows or [stretch.band.last])[-1] + 1
            or words_of(cells[0].text).has("total")
        ):
            break
        rows.append(row)
    return rows


def _names_a_cause(entry: Entry, table: ScenarioTable) -> bool:
    return any(_serves(entry, line, table) for line in table.lines[:200])


def _serves(scope: Entry | None, line: Line, table: ScenarioTable) -> bool:
    if scope is None:
        return False
    if words_of(scope.content.text).first("every_one") == 0:
        return True
    named = {tag_key(part) for part in _BETWEEN.split(scope.content.text)}
    names = (line.entries.get(field.key) for field in table.having("id", "scenario", "cause"))
    return any(entry and tag_key(entry.content.text) in named for entry in names)
