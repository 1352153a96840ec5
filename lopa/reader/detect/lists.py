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

_QUANTITIES = ("pfd", "rrf", "credits", "probability", "value")
_NUMBERING = re.compile(r"^\W*\w[.)]\s|\(.*\)")
_BETWEEN = re.compile(r"\s*(?:[,;/&+、]|\s[^\W\d]{1,3}\s)\s*")


def add_list(survey: Survey, stretch: Stretch) -> set[int]:
    """Add a list's items to the causes that it names, or to them all. Gives the rows used."""
    table, grid, band = survey.table, stretch.grid, stretch.band
    near = range(band.first - 2, band.first)
    above = [row for row in near if len(grid.rows.get(row, ())) == 1][-1:]
    title = tuple(
        _NUMBERING.sub("", tidy(c.text)) for row in above for c in grid.rows[row].values()
    )
    rows, paths = [grid.entries(row) for row in _adjoining(stretch)], band.paths
    numeric = [
        c for c in paths if 2 * sum(c in r and is_value(r[c].content) for r in rows) > len(rows)
    ]
    worded = [column for column in paths if column not in numeric]
    values = [c for c in numeric if hint_of(paths[c]).words.has(*_QUANTITIES)]
    headers = (title, *(paths[column] for column in worded))
    name = next((path for path in headers if hint_of(path).firm_role in LAYER_ROLES), None)
    if len(values) != 1 or name is None or _is_a_register(rows, survey):
        return set()
    headed = (c for c in paths if hint_of(paths[c]).words.has("applies", "cause", "scenario"))
    naming = (c for c in worded if c > min(paths) and _names_causes(c, rows, table))
    scope = next(headed, None) or next(naming, None)
    described = [c for c in worded if c != scope and not hint_of(paths[c]).words.only("number")]
    keys = {}
    for column in (*described, *values):
        path = paths[column] if paths[column] == name else (*name, *paths[column])
        keys[column] = table.add_field(band.cells[column], path, "key" if scope else "list").key
    lines: list[Line] = []
    for line in table.lines:
        lines.append(line)
        causes = (line.entries.get(field.key) for field in table.having("cause"))
        for row in rows if any(entry and not entry.carried for entry in causes) else ():
            if scope is None or _serves(row.get(scope), line, table):
                entries = {keys[column]: entry for column, entry in row.items() if column in keys}
                lines.append(Line(line.cell, entries, section=line.section, adds=True))
    table.lines = lines
    return {*_adjoining(stretch), *above}


def _is_a_register(rows: list[dict[int, Entry]], survey: Survey) -> bool:
    """Whether the table names a list's items itself, so that they are only looked up there."""
    columns = (f for f in survey.table.fields if f.key > 0 and f.role.name != "id")
    named = {tag_key(c.text) for f in columns for c in survey[f].contents if not is_value(c)}
    return any(tag_key(e.content.text) in named for row in rows for e in list(row.values())[:2])


def _adjoining(stretch: Stretch) -> list[int]:
    """The rows of a list, as far as the first empty row or heading."""
    rows: list[int] = []
    for row in stretch.rows:
        cells = list(stretch.grid.rows[row].values())
        adjoins = row == (rows or [stretch.band.last])[-1] + 1
        if not adjoins or len(cells) < 2 or words_of(cells[0].text).has("total"):
            break
        rows.append(row)
    return rows


def _names_causes(column: int, rows: list[dict[int, Entry]], table: ScenarioTable) -> bool:
    return any(_serves(row.get(column), line, table) for row in rows for line in table.lines[:200])


def _serves(scope: Entry | None, line: Line, table: ScenarioTable) -> bool:
    if scope is None:
        return False
    if words_of(scope.content.text).first("every_one") == 0:
        return True
    named = {tag_key(part) for part in _BETWEEN.split(scope.content.text)}
    names = (line.entries.get(field.key) for field in table.having("id", "scenario", "cause"))
    return any(entry and tag_key(entry.content.text) in named for entry in names)
