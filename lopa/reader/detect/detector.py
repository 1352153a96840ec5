"""The steps of detection, from the sheets of a workbook to its layout and the doubts about it.

A step that few workbooks need is imported where it runs, after a test that it can apply.
"""

from collections.abc import Iterator
from itertools import islice

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.model.questions import Question
from lopa.model.text import Text
from lopa.reader.build.records import Record, Recorder
from lopa.reader.cell_kinds import is_value, number_in
from lopa.reader.cells.grid import Book, Content, Sheet
from lopa.reader.cells.merges import Grid
from lopa.reader.cells.references import BookFormulas
from lopa.reader.detect.asking import confirmation
from lopa.reader.detect.first_roles import guess_roles
from lopa.reader.detect.formula_evidence import Workings, add_referenced
from lopa.reader.detect.keys import Keys
from lopa.reader.detect.open_questions import Doubts
from lopa.reader.detect.ranks import Rank, rank_of, risk_graph_in
from lopa.reader.detect.sheet_choice import SheetChoice
from lopa.reader.detect.sif_fields import name_the_sif
from lopa.reader.detect.statuses import Statuses
from lopa.reader.detect.subjects import name_the_words
from lopa.reader.detect.survey import Survey
from lopa.reader.layout import NOTE, Field, Layout, LeftOut, ScenarioTable
from lopa.reader.log import Log
from lopa.reader.mapping import ANY, Mapping
from lopa.reader.roles import FACTORS, LIKELIHOODS, RESULTS, Role, parse_role
from lopa.reader.values import Names

SAMPLE = 240
"""Lines of a table whose arithmetic is searched."""


class Detector:
    """Finds the layout of the sheets that are not lopa's own side sheets."""

    def __init__(
        self,
        book: Book,
        sheets: list[Sheet],
        tags: Names,
        pfds: dict[str, float],
        mapping: Mapping,
        log: Log,
    ) -> None:
        self.book, self.sheets, self.tags, self.pfds = book, sheets, tags, pfds
        self.mapping, self.log = mapping, log
        self.formulas = BookFormulas(book)
        self.layout = Layout()
        self.questions: list[Question] = []
        self.choice = SheetChoice(sheets, tags, self.formulas, mapping, log)

    def detect(self) -> Layout:
        chosen = self.choice.choose()
        self.layout.left_out += self.choice.left_out
        keys = Keys(self.choice.lenders(), [survey.table for survey in chosen], self.mapping)
        if len(chosen) > 1:
            from lopa.reader.detect.pooling import pool

            chosen = pool(chosen)
        for survey in chosen:
            self._complete(survey, keys)
            self._weigh(survey)
            if _has_frequencies(survey):
                self.layout.tables.append(survey.table)
            else:
                self._refuse(survey)
        targets = (f for table in self.layout.tables for f in table.having("tolerable frequency"))
        keyed = {field.cell.sheet for field in targets if field.origin == "key"}
        keyed -= {left.sheet.name for left in self.layout.left_out if _has_rates(left.table)}
        self.questions[:0] = [q for q in self.choice.questions if q.cell.sheet not in keyed]
        if not self.layout.tables and not self.log.problems:
            self._refuse_risk_graph(self.sheets)
        return self.layout

    def _complete(self, survey: Survey, keys: Keys) -> None:
        """Add to a table the values that stand elsewhere in the workbook."""
        table, lenders = survey.table, self.choice.lenders()
        if self.mapping.section("cells"):
            self._add_pointed_cells(table)
            survey.look_again()
        guess_roles(survey, self.mapping)
        if not keys.is_empty:
            from lopa.reader.detect.joins import join_classes, join_lists

            self._look_again(survey, if_added=join_lists(survey, keys))
            self._look_again(survey, if_added=join_classes(survey, keys))
        if any(sheet.formulas for sheet in self.book.sheets):
            added = add_referenced(table, self._sample(table), self.formulas, self.book)
            self._look_again(survey, if_added=added)
        covers = [sheet for sheet in lenders if sheet.name not in table.headers]
        if covers and not table.template:
            from lopa.reader.detect.cover import add_cover

            self._look_again(survey, if_added=add_cover(survey, covers))
        for field in table.having("tolerable frequency"):
            only_words = survey[field].contents and not survey[field].valued
            if only_words and not field.fixed and field.role.scale != "class":
                field.role = NOTE  # no key gives their numbers

    def _look_again(self, survey: Survey, *, if_added: bool) -> None:
        if if_added:
            survey.look_again()
            guess_roles(survey, self.mapping)

    def _weigh(self, survey: Survey) -> None:
        """Settle the roles by the sheet's arithmetic, and ask about what that leaves open."""
        table = survey.table
        statuses = Statuses(survey, self.mapping).settle()
        _note_rounding(survey)
        workings = Workings(survey, self._sample(table), self.formulas)
        if workings.uses or any(_may_be_in_the_arithmetic(f, survey) for f in table.fields):
            from lopa.reader.detect.arithmetic import Arithmetic
            from lopa.reader.detect.result_columns import ResultColumns

            arithmetic = Arithmetic(workings, self.pfds)
            arithmetic.search()
            rates = table.having(*LIKELIHOODS)
            arithmetic.adopt()
            if (found := table.having(*LIKELIHOODS)) != rates:  # the causes depend on that
                name_the_words(survey, next(iter(found), None))
                statuses = Statuses(survey, self.mapping).settle()
            ResultColumns(arithmetic).settle()
        self.questions += [*statuses, *Doubts(workings, self.mapping, self.log).questions()]
        name_the_sif(survey)
        self.questions += self._unread_layers(survey)
        if workings.uses:
            from lopa.reader.detect.overtyped import restore_inputs

            self.questions += restore_inputs(workings, self.book, self.mapping)
        for field in table.fields:
            if field.owner and field.owner.role.name not in (*FACTORS, "sif"):
                field.owner, field.role = None, field.role if field.role.name == "sif" else NOTE
        if not table.template and not table.having("tolerable frequency", "tolerable damage"):
            table.stray_target = self._has_stray_number(table)

    def _has_stray_number(self, table: ScenarioTable) -> bool:
        """Whether a typed number of the size of a target has no role."""
        keys = [field.key for field in table.fields if field.role != NOTE]
        entries = (line.entries.get(key) for line in table.lines[:SAMPLE] for key in keys)
        read = {entry.cell for entry in entries if entry}
        return any(
            not content.formula and 0 < (number_in(content) or 0) <= 1e-3 and cell not in read
            for sheet in self.sheets
            if not sheet.hidden
            for cell, content in _first_cells(sheet, SAMPLE // 2)
        )

    def _unread_layers(self, survey: Survey) -> list[Question]:
        """Where no layer was found, a sheet of PFDs that nothing refers to may hold them."""
        settled = survey.has_likelihoods or survey.table.template
        if settled or self.mapping.get("checked", "no layers") or survey.has_barriers():
            return []
        for sheet in (left.sheet for left in self.layout.left_out if not left.sheet.hidden):
            cells = dict(_first_cells(sheet, 40))
            headers = [cell for cell, content in cells.items() if _heads_pfds(content.text)]
            if headers and any(map(is_value, cells.values())):
                text = Text(
                    'The sheet "{name}" lists PFDs, but nothing says which causes they serve, so '
                    "none is credited. Is that right? If not, give both sheets a column that "
                    "names the scenario",
                    name=sheet.name,
                )
                return confirmation(headers[0], text, "no layers")
        return []

    def _sample(self, table: ScenarioTable) -> list[Record]:
        records = Recorder(table, Log()).records(table.lines[:SAMPLE])
        return records[:-1] if len(table.lines) > SAMPLE and len(records) > 1 else records

    def _add_pointed_cells(self, table: ScenarioTable) -> None:
        """A cell that the user points at holds for its own sheet, or from another for them all."""
        sheets = {sheet.name: sheet for sheet in self.book.sheets}
        fields: dict[Role, Field] = {}
        for address, spelled in self.mapping.section("cells").items():
            cell, role = Cell.parse(address), parse_role(spelled)
            if not (cell and role):
                continue
            for name in table.headers if cell.sheet == ANY else [cell.sheet]:
                row = Grid(sheets[name]).entries(cell.row) if name in sheets else {}
                entry = row.get(cell.column)
                if entry is None:
                    message = Text(
                        "this cell is given a role, but is empty; point at the cell that holds "
                        "the value"
                    )
                    self.log.refuse(cell._replace(sheet=name), message)
                    continue
                if role not in fields:
                    fields[role] = table.add_field(entry.cell, (address,), "label")
                    fields[role].pointed = role
                for line in table.lines:
                    line.entries = {k: e for k, e in line.entries.items() if e.cell != entry.cell}
                    if line.cell.sheet == name or name not in table.headers:
                        line.entries[fields[role].key] = entry.carried_down()

    def _refuse(self, survey: Survey) -> None:
        table = survey.table
        sheets = [sheet for sheet in self.sheets if sheet.name in table.headers]
        self.layout.left_out += [
            LeftOut(s, Text("could be LOPA rows; left out"), table) for s in sheets
        ]
        if not self._refuse_risk_graph(sheets):
            message = Text(
                'no column gives the frequency of the initiating events; head it "Frequency '
                '(/yr)", or give it that role on the page or in a mapping file'
            )
            self.log.refuse((table.having("cause") or table.fields)[0].cell, message)

    def _refuse_risk_graph(self, sheets: list[Sheet]) -> bool:
        for sheet in sheets:
            if row := risk_graph_in(sheet):
                message = Text(
                    "this is a risk graph, not a LOPA: it has classes in place of frequencies and "
                    "PFDs, so nothing can be calculated from it. For a LOPA, give each cause its "
                    "frequency, its layers and a tolerable frequency"
                )
                self.log.refuse(Cell(sheet.name, row, min(sheet.rows[row])), message)
                return True
        return False


def _first_cells(sheet: Sheet, rows: int) -> Iterator[tuple[Cell, Content]]:
    for row, cells in islice(sheet.rows.items(), rows):
        yield from ((Cell(sheet.name, row, column), content) for column, content in cells.items())


def _heads_pfds(text: str) -> bool:
    words = words_of(text)
    return len(text) < 30 and words.has("pfd", "rrf") and not words.has("required", "target")


def _may_be_in_the_arithmetic(field: Field, survey: Survey) -> bool:
    """Whether a field is a result, or has a role that the sheet's arithmetic could change."""
    if field.role.name in RESULTS:
        return True
    if field.fixed:
        return False
    return field.role.name in (*FACTORS, "count") or survey[field].valued


def _note_rounding(survey: Survey) -> None:
    """Pasted results may be rounded to fewer figures than their format shows."""
    for field in survey.table.having(*RESULTS):
        cells = survey[field]
        if not cells.every(lambda c: c.kind == "number" and not (c.formula or "%" in c.format)):
            continue
        mantissas = (f"{content.number:.9e}".partition("e")[0] for content in cells.contents)
        figures = max(len(mantissa.rstrip("0")) - 1 for mantissa in mantissas)
        for line in survey.table.lines if figures in (2, 3) else ():
            entry = line.entries.get(field.key)
            if (
                entry
                and "E" in entry.content.format
                and "." + "0" * figures in entry.content.format
            ):
                rounded = entry.content.replace(format=f"0.{'0' * (figures - 1)}E+00")
                line.entries[field.key] = entry.replace(content=rounded)


def _has_frequencies(survey: Survey) -> bool:
    """Whether a table says how often its causes occur, and not only what the results are."""
    table = survey.table
    given = table.template or table.having(*LIKELIHOODS, "frequency part")
    return bool(given or not table.having(*RESULTS)) and rank_of(survey) > Rank.NO_LIKELIHOOD


def _has_rates(table: ScenarioTable | None) -> bool:
    """Whether a table has frequencies beside its targets, as a mere key of targets has not."""
    return bool(table and table.having("frequency") and table.having("tolerable frequency"))
