"""The shape of each sheet, and which of its tables hold scenarios."""

import re
from collections.abc import Iterator
from enum import IntEnum

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.reader.cell_kinds import is_value, named_sif_in, names_a_trip, sif_tag_in, trip_tag_in
from lopa.reader.cells.grid import Content, Sheet
from lopa.reader.cells.merges import Entry, Grid
from lopa.reader.detect.first_roles import guess_roles
from lopa.reader.detect.lists import add_list
from lopa.reader.detect.row_kinds import RowSorter
from lopa.reader.detect.shapes.forms import read_form
from lopa.reader.detect.shapes.indented import fold_layers
from lopa.reader.detect.shapes.turned import read_turned
from lopa.reader.detect.shapes.two_rows import fold_pairs
from lopa.reader.detect.shapes.upright import Stretch, stretches
from lopa.reader.detect.surroundings import add_labels
from lopa.reader.detect.survey import Survey
from lopa.reader.detect.ticks import resolve_ticks
from lopa.reader.detect.words import hint_of
from lopa.reader.layout import Field, Line, ScenarioTable
from lopa.reader.log import Log
from lopa.reader.mapping import ANY, Mapping, name_key
from lopa.reader.roles import FACTORS, LIKELIHOODS, RESULTS, TARGETS
from lopa.reader.values import Names

_RISK_GRAPH = [
    re.compile(pattern, re.I) for pattern in (r"W ?[1-3]\b", r"[FA] ?[AB12]\b", r"[PG] ?[AB12]\b")
]


class Rank(IntEnum):
    """How surely a table holds LOPA rows."""

    NONE = 0
    NUMBERS = 1
    """Words with several small numbers, under headers that are not understood."""
    NO_LIKELIHOOD = 2
    """Causes with layers or targets, but nothing on how often they occur."""
    CAUSES = 3
    """Causes and their likelihoods, as a summary or a table of reference data has too."""
    SCENARIOS = 4
    """Causes with their likelihoods, and a target, a SIF or layers."""
    LAYERED = 5


def rank_of(survey: Survey) -> Rank:
    table = survey.table

    def filled(*roles: str) -> list[Field]:
        return [field for field in table.having(*roles) if survey[field].contents]

    causes = filled("cause")
    if any(survey.tags.find(c.text) for field in causes for c in survey[field].contents) or (
        table.template and len(table.having(*LIKELIHOODS, "hazard")) > 0
    ):
        return Rank.SCENARIOS
    rates = [
        f
        for f in table.having(*LIKELIHOODS, "frequency part")
        if survey[f].contents or (causes and table.having(*FACTORS, "sif"))
    ]
    factors = [f for f in filled(*FACTORS) if f.origin != "label" and survey[f].valued]
    subjects = causes or filled("hazard", "consequence", "scenario", "id")
    aims = filled(*TARGETS, "sif", "severity", "hazard", "consequence")
    if rates and subjects:
        if table.shape == "form" and not any(
            survey[f].numeric or survey[f].length < 25 for f in rates
        ):
            return Rank.NONE
        barred = causes or filled("ipl", "mitigation")
        if table.shape == "form" and not (barred and (aims or filled(*RESULTS))):
            return Rank.CAUSES
        layered = factors and (causes or any(f.role.name != "sif pfd" for f in factors))
        return (
            Rank.SCENARIOS
            if layered or (causes and aims) or (causes and not table.lines)
            else Rank.CAUSES
        )
    if (
        causes
        and factors
        and aims
        and table.shape == "table"
        and any(survey[f].share(lambda c: c.formula) for f in filled(*RESULTS))
    ):
        return Rank.SCENARIOS  # its formulas may look the frequencies up
    if causes and (factors or filled(*TARGETS)):
        return Rank.NO_LIKELIHOOD
    small = [
        f
        for f in table.fields
        if f.origin == "column"
        and survey[f].numeric
        and survey[f].fractions
        and f.role.name not in (*RESULTS, *TARGETS)
    ]
    worded = any(
        not survey[f].numeric and survey[f].length > 5 for f in table.fields if f.origin == "column"
    )
    return (
        Rank.NUMBERS
        if table.shape == "table" and len(small) > 1 and worded and not filled("sif pfd")
        else Rank.NONE
    )


class SheetReader:
    """Tries each shape on a sheet."""

    def __init__(self, sheet: Sheet, tags: Names, mapping: Mapping) -> None:
        self.grid, self.tags, self.mapping = Grid(sheet), tags, mapping
        self.log = Log()
        """It counts only if the sheet does."""

    def tables(self) -> list[Survey]:
        """The tables in the likeliest shape."""
        shape = self.mapping.get("sheets", self.grid.name, ANY)
        if shape in (None, "lopa") and self.mapping.header_rows(self.grid.name):
            shape = "table"
        upright = self._upright() if shape not in ("form", "causes as columns") else []
        best = max(map(rank_of, upright), default=Rank.NONE)
        if shape == "table" or any(
            rank_of(s) == Rank.SCENARIOS and _is_plainly_a_table(s, self.grid) for s in upright
        ):
            return upright
        for name, read in (("causes as columns", read_turned), ("form", read_form)):
            table = read(self.grid, self.mapping) if shape in (None, "lopa", name) else None
            if table:
                _add_titled_sifs(table, self.grid.name)
                survey = self._survey(table)
                if shape == name or (
                    rank_of(survey) > max(Rank.NUMBERS, best - 1)
                    and (
                        rank_of(survey) > best
                        or best == Rank.SCENARIOS
                        or not any(_is_plainly_a_table(s, self.grid) for s in upright)
                    )
                ):
                    self.log = Log()
                    return [survey]
        return upright

    def _survey(self, table: ScenarioTable) -> Survey:
        survey = Survey(table, self.tags)
        guess_roles(survey, self.mapping)
        return survey

    def _upright(self) -> list[Survey]:
        found = stretches(self.grid, self.mapping, self.tags)
        alike: dict[object, list[Stretch]] = {}
        for stretch in found:
            alike.setdefault(stretch.band.signature, []).append(stretch)
        tables: dict[Stretch, ScenarioTable] = {}
        surveys = []
        used: set[int] = set()
        ticked: set[int] = set()
        for same in alike.values():
            rows = [row for stretch in same for row in stretch.rows]
            table = Stretch(self.grid, same[0].band, rows).table()
            table.headers[self.grid.name] = [(s.band.first, s.band.last) for s in same]
            fold_pairs(table)
            ticked |= resolve_ticks(table, self.grid)
            used |= set(rows) - {line.cell.row for line in table.lines}
            survey = self._survey(table)
            if rank_of(survey) > Rank.NONE:
                used |= RowSorter(table, self.grid, self.tags, self.log).sort()
                fold_layers(table)
                survey.look_again()
                guess_roles(survey, self.mapping)
                surveys.append(survey)
        best = max(map(rank_of, surveys), default=Rank.NONE)
        surveys = [survey for survey in surveys if rank_of(survey) == best and best]
        if best == Rank.NUMBERS:  # the others may be its keys and results
            surveys = [max(surveys, key=lambda s: len(s.table.fields) * len(s.table.lines))]
        for same in alike.values():
            tables |= {
                s: survey.table
                for s in same
                for survey in surveys
                if (s.band.first, s.band.last) in survey.table.headers[self.grid.name]
            }
        texts = (
            c.text for cells in self.grid.rows.values() for c in cells.values() if len(c.text) < 80
        )
        aimed = len(tables) == 1 < len(found) and any(
            words_of(text).has("tolerable", "target", "sif") for text in texts
        )
        for stretch in found if aimed else ():
            if stretch not in tables and not ticked & set(stretch.rows):
                used |= add_list(surveys[0], stretch)
        add_labels(self.grid, found, tables, used | ticked)
        for survey in surveys:
            _add_titled_sifs(survey.table, self.grid.name)
            guess_roles(survey, self.mapping)
        return surveys


def _is_plainly_a_table(survey: Survey, grid: Grid) -> bool:
    """A form too may have `Description | Probability | Frequency` over its values."""
    columns = [f for f in survey.table.fields if f.origin == "column"]
    headers = survey.table.headers[grid.name]
    rows = [row for row in grid.numbers if not any(a <= row <= b for a, b in headers)][:60]
    firsts = (
        next((c.text for c in grid.rows[row].values() if len(c.text) > 3), "") for row in rows
    )
    labels = [
        {c.role for c in hint[:2] if c and c.firm}
        for text in firsts
        if (hint := hint_of((text,))).formal and hint.roles - RESULTS.keys()
    ]
    named = set().union(*labels)
    rated = [
        line
        for line in survey.table.lines[:60]
        if any(
            f.key in line.entries and is_value(line.entries[f.key].content)
            for f in survey.table.having(*LIKELIHOODS, "count")
        )
    ]
    texts = [
        next((c.text for c in grid.rows[line.cell.row].values() if len(c.text) > 3), "")
        for line in rated
    ]
    listed = len(rated) > 1 and not any(hint_of((text,)).formal for text in texts)
    numbers = [f.key for f in columns if survey[f].numeric and f.role.name in FACTORS]
    listed = listed or any(sum(key in line.entries for key in numbers) > 1 for line in rated)
    if (
        not listed
        and named & {"cause", "frequency"}
        and len(named - {"cause", "frequency", "note", "id"}) > 1
        and 4 * len(labels) > len(rows)
        and not survey.table.template
    ):
        return False
    return any(f.role.name in ("cause", "hazard", "consequence", "scenario", "id") for f in columns)


def _add_titled_sifs(table: ScenarioTable, sheet: str) -> None:
    """A title or the sheet's name may name the SIF. It holds until a later title names another."""
    titles = [field.key for field in table.fields if field.origin == "title"]
    first = (
        [Entry(Content("text", sheet), Cell(sheet, 1, 1)), *table.remarks[:3][::-1]]
        if not titles
        else [Entry(Content("text", sheet), Cell(sheet, 1, 1))]
    )
    current, field = None, None
    for line in table.lines:
        for entry in (*first, *(line.entries[key] for key in titles if key in line.entries)):
            if (
                tag := sif_tag_in(entry.content.text)
                or named_sif_in(entry.content.text)
                or (
                    (current is None or names_a_trip(entry.content.text.rpartition("\n")[2]))
                    and trip_tag_in(entry.content.text)
                )
            ):
                current = Entry(Content("text", tag), entry.cell, carried=True)
        first = []
        if current and not line.adds:
            field = field or table.add_field(current.cell, (), "tag")
            line.entries[field.key] = current


def pool(tables: list[ScenarioTable]) -> list[ScenarioTable]:
    """Join the tables that have the same fields, so that each is evidence for the others."""
    pooled: dict[object, ScenarioTable] = {}
    for table in tables:
        columns = tuple((f.key, name_key(f.text)) for f in table.fields if f.key > 0)
        key = (table.shape, columns)
        if key in pooled:
            _append(pooled[key], table)
        else:
            pooled[key] = table
    return list(pooled.values())


def _identities(table: ScenarioTable) -> Iterator[tuple[object, Field]]:
    seen: dict[object, int] = {}
    survey = Survey(table, Names())
    for field in table.fields:
        words = name_key(
            re.sub(r"\S*\d{2}\S*|\d", "", field.text) if field.origin == "label" else field.text
        )
        name = (
            (field.key,)
            if field.key > 0
            else (
                words,
                field.origin if not field.path else "",
                survey[field].numeric or not survey[field].contents,
            )
        )
        seen[name] = seen.get(name, 0) + 1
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


def risk_graph_in(sheet: Sheet) -> int | None:
    """The first row of a sheet that has the parameters of a risk graph, or names one."""
    named = None
    for row, cells in list(sheet.rows.items())[:200]:
        texts = [content.text.strip() for content in cells.values()]
        if all(any(pattern.match(text) for text in texts) for pattern in _RISK_GRAPH):
            return row
        if named is None and any(words_of(text).has("risk_graph") for text in texts):
            named = row
    return named or (
        next(iter(sheet.rows), None) if words_of(sheet.name).has("risk_graph") else None
    )
