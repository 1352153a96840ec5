"""The labelled values above, between and under tables, and the rows that each holds for."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.reader.cell_kinds import is_value, names_a_trip, sif_tag_in
from lopa.reader.cells.grid import Content
from lopa.reader.cells.merges import Entry, Grid
from lopa.reader.detect.row_kinds import STATED_ONCE, SUBJECTS
from lopa.reader.detect.shapes.labels import (
    Label,
    category_headers,
    is_label,
    labels_by_category,
    labels_in,
)
from lopa.reader.detect.shapes.upright import Stretch
from lopa.reader.detect.words import Cue, hint_of
from lopa.reader.layout import Field, Line, Origin, ScenarioTable
from lopa.reader.mapping import name_key
from lopa.reader.roles import CONDITIONS, RESULTS, TARGETS
from lopa.reader.values.cell_text import tidy

_MOST_LABELS = 200


@dataclass
class _Run:
    """Data rows that follow each other, with the labels above and below them."""

    table: ScenarioTable
    lines: list[Line]
    above: list[Label] = field(default_factory=list)
    below: list[Label] = field(default_factory=list)


def add_labels(
    grid: Grid, found: list[Stretch], tables: dict[Stretch, ScenarioTable], used: set[int]
) -> None:
    """Give the lines of a sheet's tables the values that stand above, between and under them."""
    homes = {
        line.cell.row: (table, line)
        for table in tables.values()
        for line in table.lines
        if not line.adds or line.entries.keys() & {f.key for f in table.fields if f.key > 0}
    }
    under = {row: stretch for stretch in found for row in stretch.rows if row not in homes}
    headers = used | {row for s in found for row in range(s.band.first, s.band.last + 1)}
    runs: list[_Run] = []
    gaps: list[list[list[Label]]] = []
    gap: list[list[Label]] = []
    for row in grid.numbers:
        if row in homes:
            table, line = homes[row]
            if gap or not runs or runs[-1].table is not table:
                runs.append(_Run(table, []))
                gaps.append(gap)
            runs[-1].lines.append(line)
            gap = []
        elif row not in headers and len(gap) < _MOST_LABELS:
            stretch = under.get(row)
            gap.append(
                list(_labels_of(grid, row, stretch, tables.get(stretch) if stretch else None))
            )
    if runs:
        runs[-1].below += [label for labels in gap for label in labels]
        ending = {label.path for label in runs[-1].below if label.path}
        for count, between in enumerate(gaps, 1):
            _share_out(between, runs[:count], ending)
        _Giver(grid, runs).give()


def _labels_of(
    grid: Grid, row: int, stretch: Stretch | None, table: ScenarioTable | None
) -> Iterator[Label]:
    entries = [entry for entry in grid.entries(row).values() if not (table and entry.carried)]
    paths = stretch.band.paths if stretch else {}
    if (
        table
        and len(entries) == 2
        and re.fullmatch(r"\w{0,3}[-.]?\d+", entries[0].content.text)
        and not is_value(entries[1].content)
        and not hint_of((entries[0].content.text,)).words.has("sif")
    ):
        entries = entries[1:]  # a banner, after its number
    if table and entries and hint_of((entries[0].content.text,)).roles == {"severity"}:
        paths = {}  # its classes stand under any headers
    elif table and stretch and (totals := list(_totals(entries, table))):
        taken = {label.value.cell for label in totals}
        yield from totals
        entries = [entry for entry in entries if entry.cell not in taken]
    elif (
        stretch
        and not table
        and (categories := category_headers(list(grid.entries(stretch.band.last).values())))
    ):
        title = next(iter(paths.values())) if min(paths) < min(categories) else ()
        if (
            entries
            and hint_of((tidy(entries[0].content.text),)).formal
            and not hint_of(title).roles & {"severity"}
            and row - stretch.band.last == stretch.rows.index(row) + 1
        ):
            yield from labels_by_category(entries, title, categories)
            return
        if is_value(entries[0].content) or not is_label(entries[0].content):
            return
    elif stretch and not table:
        following = [r for r in stretch.rows[:2] if r <= stretch.band.last + 2]
        if following == [row] and len(entries) > 1 and not is_label(entries[0].content):
            yield from (
                Label(paths[e.cell.column], stretch.band.cells[e.cell.column], e)
                for e in entries
                if e.cell.column in paths
            )
            return
        first = hint_of((tidy(entries[0].content.text),))
        heading = hint_of(paths.get(entries[0].cell.column, ())).roles
        keyed = heading & {"severity", "frequency", "ipl"} or (
            len(paths) > 2 and (heading & SUBJECTS or sif_tag_in(entries[0].content.text))
        )
        named = (first.formal and (first.categories or (first.roles and not keyed))) or (
            sif_tag_in(entries[0].content.text) and not any(is_value(e.content) for e in entries)
        )
        if len(entries) > 1 and not named:
            return  # a row of a key or a register
    yield from labels_in(entries, paths)


def _totals(entries: list[Entry], table: ScenarioTable) -> Iterator[Label]:
    """The cells of a total row that take their meaning from their columns."""
    columns = {each.key: each for each in table.fields}
    claimed: set[tuple[Cell, Cell]] = set()
    for label in labels_in(entries, {}):
        hint = hint_of(label.path)
        if label.path and hint.number and hint.number.firm and hint.number.role in STATED_ONCE:
            plain = hint.number.role == "total frequency" and hint.words.has("total")
            first = not any(cell == label.cell for cell, _ in claimed)
            own = columns.get(label.value.cell.column)
            if not plain and (
                first
                or not (
                    own
                    and own.role.name in {*RESULTS, *TARGETS}
                    and own.role.name != hint.number.role
                    and not own.role.categories
                )
            ):
                claimed.add((label.cell, label.value.cell))
        elif (
            label.path
            and not hint.words.has("total")
            and (
                hint.words.has("pfd", "rrf")
                or (
                    hint.formal
                    and hint.roles & {"required sil", "target met", "severity", *SUBJECTS}
                )
            )
        ):
            claimed.add((label.cell, label.value.cell))
    cells = {cell for pair in claimed for cell in pair}
    for entry in entries:
        column = columns.get(entry.cell.column)
        if column is None or entry.cell in cells:
            continue
        role = column.role.name
        numbered = (
            is_value(entry.content)
            and entry.content.kind != "uncalculated"
            and (
                role in (*RESULTS, *TARGETS, "sif pfd", "severity")
                or (role == "note" and entry.content.formula)
                or not any(column.key in line.entries for line in table.lines[:200])
            )
        )
        if numbered or (
            role in ("required sil", "target met", "sif")
            and not words_of(entry.content.text).has("total")
        ):
            summed = role in RESULTS and "frequency" in role
            yield Label((*column.path, *["Σ"] * summed), entry.cell, entry)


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
        self.fields: dict[tuple[ScenarioTable, tuple[str, ...], int, bool], Field] = {}

    def give(self) -> None:
        standing: dict[tuple[tuple[str, ...], int, bool], Label] = {}
        section = 0
        title = Entry(Content("text", self.grid.name), Cell(self.grid.name, 1, 1))
        closed_once = sum(bool(run.below) for run in self.runs) == 1 and self.runs[-1].below
        bannered = self._has_only_banners()
        for run in self.runs:
            above = self._keyed(run.above)
            changed = [
                label
                for key, label in above.items()
                if key not in standing or standing[key].value.content != label.value.content
            ]
            section += any(hint_of(label.path).roles & SUBJECTS for label in changed)
            # A block that states conditions of its own takes none from the block above.
            restated = any(hint_of(label.path).roles & set(CONDITIONS) for label in above.values())
            lapsed = {*RESULTS, *(CONDITIONS if restated else ())}
            standing = {
                k: v for k, v in standing.items() if not hint_of(v.path).roles & lapsed
            } | above
            if titles := [label.value for label in run.above if not label.path]:
                text = "\n".join(entry.content.text for entry in titles)
                title = Entry(Content("text", text), titles[-1].cell)
            closing = [label for label in run.below if label.path and sif_tag_in(label.path[0])]
            if closing and not (titles and sif_tag_in(title.content.text)):
                title = Entry(Content("text", closing[0].path[0]), closing[0].cell)
            run.table.remarks += [
                label.value for label in (*run.above, *run.below) if not label.path
            ]
            below = self._keyed(run.below)
            last = (
                self._keyed(self.runs[-1].below) if closed_once and run is not self.runs[-1] else {}
            )
            general = {
                k: v for k, v in last.items() if hint_of(v.path).roles & {*TARGETS, *CONDITIONS}
            }
            for line in run.lines:
                line.section = section
            self._put(run, ((), 0, False), Label((), title.cell, title))
            if bannered and titles:
                self._put(
                    run, (("hazard",), 0, False), Label(("Hazard",), titles[-1].cell, titles[-1])
                )
            for key, label in (general | standing | below).items():
                self._put(run, key, label)

    def _has_only_banners(self) -> bool:
        """Whether nothing names the events but a line of words over each run of causes."""
        named = (*SUBJECTS, "tolerable frequency")
        labels = [label for run in self.runs for label in run.above]
        if len(self.runs) < 2 or any(run.table.having(*named) for run in self.runs):
            return False
        if any(
            hint_of(label.path).roles & SUBJECTS or sif_tag_in(label.value.content.text)
            for label in labels
        ):
            return False
        rows = ((run.lines[0].cell.row, run.above[-1:]) for run in self.runs)
        return all(last and not last[0].path and last[0].cell.row == row - 1 for row, last in rows)

    def _keyed(self, labels: Iterable[Label]) -> dict[tuple[tuple[str, ...], int, bool], Label]:
        """Labels by their words, less any tag, so that `Total for SIF-1` and the next are one."""
        keyed: dict[tuple[tuple[str, ...], int, bool], Label] = {}
        for label in labels:
            numbered = is_value(label.value.content)
            if label.path and (
                numbered or hint_of(label.path).roles or names_a_trip(label.value.content.text)
            ):
                path = tuple(
                    name_key(re.sub(r"\S*\d{2}\S*|\d|(?<=\w{4}) \(?(?:[A-H]|[IVX]+)\)?$", "", text))
                    for text in label.path
                )
                count = sum(key[0] == path and key[2] == numbered for key in keyed)
                keyed[path, count, numbered] = label
        return keyed

    def _put(self, run: _Run, key: tuple[tuple[str, ...], int, bool], label: Label) -> None:
        table = run.table
        if (table, *key) not in self.fields:
            origin: Origin = "label" if label.path else "title"
            self.fields[table, *key] = table.add_field(label.cell, label.path, origin)
        own = self.fields[table, *key].key
        cue = _cue_of(label)
        if cue and cue.role in RESULTS:
            run.lines[-1].entries[own] = label.value
            return
        carried = label.value.carried_down()
        for line in run.lines:
            line.entries[own] = carried
