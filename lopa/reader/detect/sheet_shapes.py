"""Which shape a sheet has: a table with its headers on top, or one of `OTHER_SHAPES`."""

from collections import defaultdict
from itertools import groupby, islice
from pkgutil import resolve_name

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.reader.cell_kinds import is_value, named_sif_in, names_a_trip, sif_tag_in, trip_tag_in
from lopa.reader.cells.grid import Content, Sheet
from lopa.reader.cells.merges import Entry, Grid
from lopa.reader.detect.first_roles import guess_roles
from lopa.reader.detect.ranks import Rank, rank_of
from lopa.reader.detect.row_kinds import RowSorter
from lopa.reader.detect.shapes.folded import fold_layers, fold_pairs
from lopa.reader.detect.shapes.upright import Stretch, stretches, table_of
from lopa.reader.detect.surroundings import add_labels
from lopa.reader.detect.survey import Survey
from lopa.reader.detect.ticks import resolve_ticks
from lopa.reader.detect.words import hint_of
from lopa.reader.layout import Line, ScenarioTable
from lopa.reader.log import Log
from lopa.reader.mapping import ANY, Mapping
from lopa.reader.roles import FACTORS, LIKELIHOODS, RESULTS
from lopa.reader.values import Names

OTHER_SHAPES = {
    "causes as columns": "lopa.reader.detect.shapes.turned:read_turned",
    "form": "lopa.reader.detect.shapes.forms:read_form",
}
"""By its name in a mapping file, the function `(grid, mapping) -> ScenarioTable | None` that reads
each shape. They are imported and tried in turn, unless the sheet is plainly a table."""

_ROWS_COMPARED = 60


class SheetReader:
    """Tries each shape on a sheet."""

    def __init__(self, sheet: Sheet, tags: Names, mapping: Mapping) -> None:
        self.grid, self.tags, self.mapping = Grid(sheet), tags, mapping
        self.log = Log()
        """It counts only if the sheet does."""

    def tables(self) -> list[Survey]:
        """The tables in the likeliest shape."""
        given = self.mapping.get("sheets", self.grid.name, ANY)
        is_open = given in (None, "lopa")
        upright = [] if given in OTHER_SHAPES else self._upright()
        if given == "table" or (is_open and self.mapping.header_rows(self.grid.name)):
            return upright
        best = max(map(rank_of, upright), default=Rank.NONE)
        plain = [survey for survey in upright if _is_plainly_a_table(survey, self.grid)]
        if any(rank_of(survey) == Rank.SCENARIOS for survey in plain):
            return upright
        needed = best + 1 if plain and best != Rank.SCENARIOS else best
        for shape, reader in OTHER_SHAPES.items():
            if not (is_open or given == shape):
                continue
            if table := resolve_name(reader)(self.grid, self.mapping):
                _add_titled_sifs(table, self.grid.name)
                survey = self._survey(table)
                if given == shape or rank_of(survey) >= max(needed, Rank.NO_LIKELIHOOD):
                    self.log = Log()
                    return [survey]
        return upright

    def _survey(self, table: ScenarioTable) -> Survey:
        survey = Survey(table, self.tags)
        guess_roles(survey, self.mapping)
        return survey

    def _upright(self) -> list[Survey]:
        """The surest tables with headers on top. Those under copies of one header are one."""
        found = stretches(self.grid, self.mapping, self.tags)
        alike: dict[object, list[Stretch]] = defaultdict(list)
        for stretch in found:
            alike[stretch.band.signature].append(stretch)
        read: dict[Survey, list[Stretch]] = {}
        used: set[int] = set()
        ticked: set[int] = set()
        for same in alike.values():
            table = table_of(same)
            fold_pairs(table)
            ticked |= resolve_ticks(table, self.grid)
            if len(table.lines) < sum(len(stretch.rows) for stretch in same):
                rows = {row for stretch in same for row in stretch.rows}
                used |= rows - {line.cell.row for line in table.lines}
            survey = self._survey(table)
            if rank_of(survey) > Rank.NONE:
                used |= self._keep_the_data(survey)
                read[survey] = same
        surveys = _surest(list(read))
        tables = {stretch: survey.table for survey in surveys for stretch in read[survey]}
        if len(tables) == 1 < len(found) and self._speaks_of_targets():
            from lopa.reader.detect.lists import add_list

            for stretch in found:
                if stretch not in tables and ticked.isdisjoint(stretch.rows):
                    used |= add_list(surveys[0], stretch)
        add_labels(self.grid, found, tables, used | ticked)
        for survey in surveys:
            _add_titled_sifs(survey.table, self.grid.name)
            guess_roles(survey, self.mapping)
        return surveys

    def _keep_the_data(self, survey: Survey) -> set[int]:
        """Take out totals and notes. Gives the rows of a key under the table."""
        table = survey.table
        size = len(table.lines), len(table.fields)
        key_rows = RowSorter(table, self.grid, self.tags, self.log).sort()
        fold_layers(table)
        if size != (len(table.lines), len(table.fields)):
            survey.look_again()
            guess_roles(survey, self.mapping)
        return key_rows

    def _speaks_of_targets(self) -> bool:
        texts = (content.text for cells in self.grid.rows.values() for content in cells.values())
        return any(len(t) < 80 and words_of(t).has("tolerable", "target", "sif") for t in texts)


def _surest(surveys: list[Survey]) -> list[Survey]:
    best = max(map(rank_of, surveys), default=Rank.NONE)
    surest = [survey for survey in surveys if best and rank_of(survey) == best]
    if best == Rank.NUMBERS:  # the others may be the keys and results of the largest
        return [max(surest, key=lambda s: len(s.table.fields) * len(s.table.lines))]
    return surest


def _is_plainly_a_table(survey: Survey, grid: Grid) -> bool:
    """A form too may have `Description | Probability | Frequency` over its values."""
    table = survey.table
    subjects = table.having("cause", "hazard", "consequence", "scenario", "id")
    if not any(field.origin == "column" for field in subjects):
        return False
    return table.template or _lists_causes(survey, grid) or not _has_labels_of_a_form(table, grid)


def _lists_causes(survey: Survey, grid: Grid) -> bool:
    """Whether the rows with a frequency have several factors each, or begin with no label."""
    table = survey.table
    rates = table.having(*LIKELIHOODS, "count")

    def is_rated(line: Line) -> bool:
        entries = (line.entries.get(field.key) for field in rates)
        return any(entry and is_value(entry.content) for entry in entries)

    rated = list(filter(is_rated, table.lines[:_ROWS_COMPARED]))
    factors = {f.key for f in table.having(*FACTORS) if f.origin == "column" and survey[f].numeric}
    if any(len(factors & line.entries.keys()) > 1 for line in rated):
        return True
    hints = (hint_of((_first_words(grid, line.cell.row),)) for line in rated)
    return len(rated) > 1 and not any(hint.formal for hint in hints)


def _has_labels_of_a_form(table: ScenarioTable, grid: Grid) -> bool:
    """Whether many rows begin with a label, and these name a cause and two other inputs."""
    headers = table.headers[grid.name]
    body = (row for row in grid.numbers if not any(a <= row <= b for a, b in headers))
    hints = [hint_of((_first_words(grid, row),)) for row in islice(body, _ROWS_COMPARED)]
    labels = [hint for hint in hints if hint.formal and hint.roles - RESULTS.keys()]
    named = {role for hint in labels for role in hint.firm_roles}
    causes = named & {"cause", "frequency"}
    others = named - causes - {"note", "id"}
    return bool(causes) and len(others) > 1 and 4 * len(labels) > len(hints)


def _first_words(grid: Grid, row: int) -> str:
    return next((content.text for content in grid.rows[row].values() if len(content.text) > 3), "")


def _add_titled_sifs(table: ScenarioTable, sheet: str) -> None:
    """A title or the sheet's name may name the SIF. It holds until a later title names another."""
    keys = [field.key for field in table.fields if field.origin == "title"]
    name = Entry(Content("text", sheet), Cell(sheet, 1, 1))
    sif = _titled_sif([name, *([] if keys else table.remarks[:3][::-1])], None)
    titles = (title for key in keys for title, _ in groupby(table.column(key)) if title)
    if not (sif or any(_titled_sif([title], None) for title in titles)):
        return
    field = None
    for own, lines in groupby(table.lines, lambda line: [*map(line.entries.get, keys)]):
        sif = _titled_sif(list(filter(None, own)), sif)
        for line in lines:
            if sif and not line.adds:
                field = field or table.add_field(sif.cell, (), "tag")
                line.entries[field.key] = sif


def _titled_sif(titles: list[Entry], sif: Entry | None) -> Entry | None:
    """The last SIF that these titles name; else the one before them."""
    for title in titles:
        text = title.content.text
        tag = sif_tag_in(text) or named_sif_in(text)
        if not tag and (sif is None or names_a_trip(text.rpartition("\n")[2])):
            tag = trip_tag_in(text)
        if tag:
            sif = Entry(Content("text", tag), title.cell, carried=True)
    return sif
