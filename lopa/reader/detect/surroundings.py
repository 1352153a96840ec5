"""The labelled values above, between and under tables, and the rows that each holds for."""

import re
from collections.abc import Iterable, Iterator
from itertools import filterfalse, groupby, islice

from msgspec import Struct

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.reader.cell_kinds import is_value, names_a_trip, sif_tag_in
from lopa.reader.cells.grid import Content
from lopa.reader.cells.merges import Entry, Grid
from lopa.reader.detect.cue_tables import Cue
from lopa.reader.detect.row_kinds import STATED_ONCE, SUBJECTS, sums_those_above
from lopa.reader.detect.shapes.labels import (
    Label,
    category_headers,
    is_label,
    labels_by_category,
    labels_in,
)
from lopa.reader.detect.shapes.upright import Stretch
from lopa.reader.detect.words import LAYER_ROLES, hint_of
from lopa.reader.layout import Field, Line, Origin, ScenarioTable
from lopa.reader.mapping import name_key
from lopa.reader.roles import CONDITIONS, RESULTS, TARGETS
from lopa.reader.values.cell_text import tidy

_MOST_LABELS = 200
_TAG_OR_NUMBER = r"\S*\d{2}\S*|\d|(?<=\w{4}) \(?(?:[A-H]|[IVX]+)\)?$"


_LabelKey = tuple[tuple[str, ...], int, bool]
"""What one label has in common in all blocks: its words, its turn, and whether it has a number."""


class _Run(Struct):
    """Data rows that follow each other, with the labels above and below them."""

    table: ScenarioTable
    lines: list[Line]
    above: list[Label]
    below: list[Label]


def add_labels(
    grid: Grid, found: list[Stretch], tables: dict[Stretch, ScenarioTable], used: set[int]
) -> None:
    """Give the lines of a sheet's tables the values that stand above, between and under them."""
    homes: dict[int, Line] = {}
    owners: dict[int, ScenarioTable] = {}
    for table in dict.fromkeys(tables.values()):
        columns = {field.key for field in table.fields if field.key > 0}
        own = {
            line.cell.row: line
            for line in table.lines
            if not line.adds or not columns.isdisjoint(line.entries)
        }
        homes |= own
        owners |= dict.fromkeys(own, table)
    under = {row: stretch for stretch in found for row in stretch.rows if row not in homes}
    headers = used | {row for s in found for row in range(s.band.first, s.band.last + 1)}
    runs: list[_Run] = []
    gaps: list[list[list[Label]]] = []
    gap: list[list[Label]] = []
    for owner, rows in groupby(grid.numbers, owners.get):
        if owner:
            if gap or not runs or runs[-1].table is not owner:
                runs.append(_Run(owner, [], [], []))
                gaps.append(gap)
            runs[-1].lines += map(homes.__getitem__, rows)
            gap = []
            continue
        for row in islice(filterfalse(headers.__contains__, rows), _MOST_LABELS):
            stretch = under.get(row)
            gap.append(_labels_of(grid, row, stretch, tables.get(stretch) if stretch else None))
    if runs:
        runs[-1].below += [label for labels in gap for label in labels]
        ending = {label.path for label in runs[-1].below if label.path}
        for count, between in enumerate(gaps, 1):
            _share_out(between, runs[:count], ending)
        _Giver(grid, runs).give()


def _labels_of(
    grid: Grid, row: int, stretch: Stretch | None, table: ScenarioTable | None
) -> list[Label]:
    """The labels in a row that is no data. It may stand under a header, that of a table or not."""
    entries = list(grid.entries(row).values())
    if stretch is None:
        return list(labels_in(entries, {}))
    if table is None:
        return list(_labels_under_a_header(entries, row, stretch))
    entries = [entry for entry in entries if not entry.carried]
    if any(words_of(entry.content.text).has("total") for entry in entries):
        entries = [entry for entry in entries if not _adds_up_probabilities(entry, table)]
    if len(entries) == 2 and _numbers_a_banner(entries[0].content, entries[1].content):
        entries = entries[1:]
    if entries and hint_of((entries[0].content.text,)).roles == {"severity"}:
        return list(labels_in(entries, {}))  # its classes stand under any headers
    totals = list(_totals(entries, table))
    taken = {label.value.cell for label in totals}
    return [*totals, *labels_in([e for e in entries if e.cell not in taken], stretch.band.paths)]


def _adds_up_probabilities(entry: Entry, table: ScenarioTable) -> bool:
    """A total row may sum every column. The sum of a layer's PFDs means nothing."""
    column = entry.cell.column
    layered = any(f.key == column and not f.role.scale for f in table.having(*LAYER_ROLES))
    return layered and is_value(entry.content) and sums_those_above(entry, table.lines, column, 2)


def _numbers_a_banner(first: Content, second: Content) -> bool:
    numbering = re.fullmatch(r"\w{0,3}[-.]?\d+", first.text)
    return bool(numbering) and not (is_value(second) or hint_of((first.text,)).words.has("sif"))


def _labels_under_a_header(entries: list[Entry], row: int, stretch: Stretch) -> Iterable[Label]:
    """The labels in a small table that holds no scenarios; none if it is a key or a register."""
    band, first = stretch.band, entries[0].content
    if categories := category_headers(list(stretch.grid.entries(band.last).values())):
        title = next(iter(band.paths.values())) if min(band.paths) < min(categories) else ()
        unbroken = row - band.last == stretch.rows.index(row) + 1
        of_severities = "severity" in hint_of(title).roles
        if unbroken and hint_of((tidy(first.text),)).formal and not of_severities:
            return labels_by_category(entries, title, categories)
        return labels_in(entries, band.paths) if is_label(first) else ()
    alone = [r for r in stretch.rows[:2] if r <= band.last + 2] == [row]
    if alone and len(entries) > 1 and not is_label(first):  # the headers are its labels
        headed = ((e.cell.column, e) for e in entries if e.cell.column in band.paths)
        return [Label(band.paths[column], band.cells[column], entry) for column, entry in headed]
    listed = len(entries) > 1 and not _begins_with_a_label(entries, band.paths)
    return () if listed else labels_in(entries, band.paths)


def _begins_with_a_label(entries: list[Entry], headers: dict[int, tuple[str, ...]]) -> bool:
    """Whether a row's first cell is a label, and no entry of a key or a register."""
    text = entries[0].content.text
    hint, heading = hint_of((tidy(text),)), hint_of(headers.get(entries[0].cell.column, ())).roles
    register = len(headers) > 2 and (heading & SUBJECTS or sif_tag_in(text))
    keyed = register or heading & {"severity", "frequency", "ipl"}
    if hint.formal and (hint.categories or (hint.roles and not keyed)):
        return True
    return bool(sif_tag_in(text)) and not any(is_value(entry.content) for entry in entries)


def _totals(entries: list[Entry], table: ScenarioTable) -> Iterator[Label]:
    """The cells of a total row that take their meaning from their columns."""
    columns = {field.key: field for field in table.fields}
    labelled: set[Cell] = set()
    for label in labels_in(entries, {}):
        column = columns.get(label.value.cell.column)
        if label.path and _explains_its_value(label, column, again=label.cell in labelled):
            labelled |= {label.cell, label.value.cell}
    for entry in entries:
        column = columns.get(entry.cell.column)
        if column and entry.cell not in labelled and _belongs_to(column, entry.content, table):
            summed = column.role.name in RESULTS and "frequency" in column.role.name
            yield Label((*column.path, "Σ") if summed else column.path, entry.cell, entry)


def _explains_its_value(label: Label, column: Field | None, *, again: bool) -> bool:
    """Whether a label says more of a value than its column does. `again` for its second value."""
    hint = hint_of(label.path)
    if hint.firm_role not in STATED_ONCE:
        named = hint.formal and hint.roles & {"required sil", "target met", "severity", *SUBJECTS}
        return bool(named or hint.words.has("pfd", "rrf")) and not hint.words.has("total")
    if hint.firm_role == "total frequency" and hint.words.has("total"):
        return False
    if column is None or not again or column.role.categories:
        return True
    return column.role.name == hint.firm_role or column.role.name not in (*RESULTS, *TARGETS)


def _belongs_to(column: Field, content: Content, table: ScenarioTable) -> bool:
    """Whether a cell of a total row is a value of the column that it stands in."""
    role = column.role.name
    if role in ("required sil", "target met", "sif") and not words_of(content.text).has("total"):
        return True
    if not is_value(content) or content.kind == "uncalculated":
        return False
    if role in (*RESULTS, *TARGETS, "sif pfd", "severity") or (role == "note" and content.formula):
        return True
    return not any(column.key in line.entries for line in table.lines[:200])


def _cue_of(label: Label) -> Cue | None:
    hint = hint_of(label.path)
    return hint.number if is_value(label.value.content) else hint.word


def _share_out(gap: list[list[Label]], runs: list[_Run], ending: set[tuple[str, ...]]) -> None:
    """The rows between two runs close the first while they hold results, then open the next.

    `ending` has the labels under the last run, which close every other too.
    """
    closing = 0
    opening = {label.path for label in runs[0].above if label.path}
    for place, labels in enumerate(gap if len(runs) > 1 else (), 1):
        roles = {cue.role for label in labels if label.path and (cue := _cue_of(label))}
        beside = (label for label in labels if label.cell != label.value.cell)
        roles |= {role for label in beside for role in hint_of(label.path).roles & RESULTS.keys()}
        if any(label.path in opening for label in labels):
            break
        worked = closing == place - 1 and any(label.value.content.formula for label in labels)
        ends = any(label.path in ending for label in labels)
        if ends or roles & RESULTS.keys() or (worked and not roles & SUBJECTS):
            closing = place
        elif (roles & SUBJECTS and not closing) or roles & (SUBJECTS - {"sif"}):
            break
        elif closing == place - 1 > 0 and roles & {*TARGETS, *CONDITIONS}:
            closing = place
    if closing:
        runs[-2].below += [label for labels in gap[:closing] for label in labels]
    runs[-1].above += [label for labels in gap[closing:] for label in labels]


class _Giver:
    """Makes a field of each label, and gives its value to the lines that it holds for."""

    def __init__(self, grid: Grid, runs: list[_Run]) -> None:
        self.grid, self.runs = grid, runs
        self.fields: dict[tuple[ScenarioTable, _LabelKey], Field] = {}

    def give(self) -> None:
        standing: dict[_LabelKey, Label] = {}
        section = 0
        title = Entry(Content("text", self.grid.name), Cell(self.grid.name, 1, 1))
        general, bannered = self._general(), self._has_only_banners()
        for run in self.runs:
            above = _keyed(run.above)
            section += _opens_a_section(above, standing)
            # A block that states conditions of its own takes none from the block above.
            restated = any(_is_of(label, CONDITIONS) for label in above.values())
            lapsed = (*RESULTS, *CONDITIONS) if restated else RESULTS
            standing = {k: v for k, v in standing.items() if not _is_of(v, lapsed)} | above
            titles = [label.value for label in run.above if not label.path]
            title = _title(titles, run.below) or title
            run.table.remarks += [*titles, *(label.value for label in run.below if not label.path)]
            for line in run.lines:
                line.section = section
            self._put(run, ((), 0, False), Label((), title.cell, title))
            if bannered and titles:
                banner = Label(("Hazard",), titles[-1].cell, titles[-1])
                self._put(run, (("hazard",), 0, False), banner)
            shared = {} if run is self.runs[-1] else general
            for key, label in (shared | standing | _keyed(run.below)).items():
                self._put(run, key, label)

    def _general(self) -> dict[_LabelKey, Label]:
        """The targets and conditions under the last run hold for all, if no other has labels."""
        if any(run.below for run in self.runs[:-1]):
            return {}
        last = _keyed(self.runs[-1].below)
        return {key: label for key, label in last.items() if _is_of(label, (*TARGETS, *CONDITIONS))}

    def _has_only_banners(self) -> bool:
        """Whether nothing names the events but a line of words over each run of causes."""
        named = (*SUBJECTS, "tolerable frequency")
        if len(self.runs) < 2 or any(run.table.having(*named) for run in self.runs):
            return False
        labels = (label for run in self.runs for label in run.above)
        if any(_is_of(label, SUBJECTS) or sif_tag_in(label.value.content.text) for label in labels):
            return False
        rows = ((run.lines[0].cell.row, run.above[-1:]) for run in self.runs)
        return all(last and not last[0].path and last[0].cell.row == row - 1 for row, last in rows)

    def _put(self, run: _Run, key: _LabelKey, label: Label) -> None:
        table = run.table
        if (table, key) not in self.fields:
            origin: Origin = "label" if label.path else "title"
            self.fields[table, key] = table.add_field(label.cell, label.path, origin)
        own = self.fields[table, key].key
        cue = _cue_of(label)
        if cue and cue.role in RESULTS:
            run.lines[-1].entries[own] = label.value
            return
        carried = label.value.carried_down()
        for line in run.lines:
            line.entries[own] = carried


def _is_of(label: Label, roles: Iterable[str]) -> bool:
    return not hint_of(label.path).roles.isdisjoint(roles)


def _opens_a_section(above: dict[_LabelKey, Label], standing: dict[_LabelKey, Label]) -> bool:
    """Whether the labels above a run name another event or SIF than those before."""
    subjects = ((key, label) for key, label in above.items() if _is_of(label, SUBJECTS))
    return any(
        k not in standing or standing[k].value.content != v.value.content for k, v in subjects
    )


def _title(titles: list[Entry], below: list[Label]) -> Entry | None:
    """The words above a run; but `Total for SIF-1` under it, if those name no SIF."""
    text = "\n".join(entry.content.text for entry in titles)
    closing = next((label for label in below if label.path and sif_tag_in(label.path[0])), None)
    if closing and not sif_tag_in(text):
        return Entry(Content("text", closing.path[0]), closing.cell)
    return Entry(Content("text", text), titles[-1].cell) if titles else None


def _keyed(labels: Iterable[Label]) -> dict[_LabelKey, Label]:
    """Labels by their words, less any tag, so that `Total for SIF-1` and the next are one."""
    keyed: dict[_LabelKey, Label] = {}
    for label in (label for label in labels if label.path):
        numbered = is_value(label.value.content)
        if numbered or hint_of(label.path).roles or names_a_trip(label.value.content.text):
            path = tuple(name_key(re.sub(_TAG_OR_NUMBER, "", text)) for text in label.path)
            turn = sum(key[0] == path and key[2] == numbered for key in keyed)
            keyed[path, turn, numbered] = label
    return keyed
