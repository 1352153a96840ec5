"""The steps of detection, from the sheets of a workbook to its layout and the doubts about it."""

from itertools import islice

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.model.questions import Question
from lopa.model.text import Text
from lopa.reader.build.records import Record, Recorder
from lopa.reader.cell_kinds import is_value, number_in
from lopa.reader.cells.grid import Book, Sheet
from lopa.reader.cells.merges import Grid
from lopa.reader.cells.references import BookFormulas
from lopa.reader.detect.arithmetic import Arithmetic
from lopa.reader.detect.cover import add_cover
from lopa.reader.detect.first_roles import guess_roles
from lopa.reader.detect.formula_evidence import Workings, add_referenced
from lopa.reader.detect.joins import join_classes, join_lists
from lopa.reader.detect.keys import Keys
from lopa.reader.detect.log_numbers import Figures, note_rounding
from lopa.reader.detect.open_questions import Doubts
from lopa.reader.detect.overtyped import restore_inputs
from lopa.reader.detect.result_columns import ResultColumns
from lopa.reader.detect.sheet_choice import SheetChoice
from lopa.reader.detect.sheet_shapes import Rank, pool, rank_of, risk_graph_in
from lopa.reader.detect.statuses import Statuses
from lopa.reader.detect.subjects import name_the_sif, name_the_words
from lopa.reader.detect.survey import Survey
from lopa.reader.layout import NOTE, Layout, LeftOut, ScenarioTable, doubt
from lopa.reader.log import Log
from lopa.reader.mapping import ANY, Mapping
from lopa.reader.roles import FACTORS, LIKELIHOODS, RESULTS, parse_role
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
        keys = Keys(self.choice.lenders(), chosen, self.mapping)
        for table in pool(chosen):
            survey = self._weigh(table, keys)
            rated = (
                table.template
                or table.having(*LIKELIHOODS, "frequency part")
                or not table.having(*RESULTS)
            )
            if rated and rank_of(survey) > Rank.NO_LIKELIHOOD:
                self.layout.tables.append(table)
            else:
                self._refuse(survey)
        targets = (f for table in self.layout.tables for f in table.having("tolerable frequency"))
        keyed = {field.cell.sheet for field in targets if field.origin == "key"}
        keyed -= {left.sheet.name for left in self.layout.left_out if _has_rates(left.table)}
        self.questions[:0] = [q for q in self.choice.questions if q.cell.sheet not in keyed]
        if not self.layout.tables and not self.log.problems:
            self._refuse_risk_graph(self.sheets)
        return self.layout

    def _weigh(self, table: ScenarioTable, keys: Keys) -> Survey:
        survey = Survey(table, self.tags)
        self._add_pointed_cells(table)
        guess_roles(survey, self.mapping)
        for join in (join_lists, join_classes):
            if join(survey, keys):
                self._look_again(survey)
        if add_referenced(table, self._sample(table), self.formulas, self.book):
            self._look_again(survey)
        if add_cover(survey, self.choice.lenders()):
            self._look_again(survey)
        for field in table.having("tolerable frequency"):
            if not (
                field.fixed
                or field.role.scale == "class"
                or survey[field].valued
                or not survey[field].contents
            ):
                field.role = NOTE  # words about the target, and no key gives their numbers
        statuses = Statuses(survey, self.mapping)
        statuses.settle()
        note_rounding(survey)
        records = self._sample(table)
        arithmetic = Arithmetic(
            survey, Figures(survey, records, self.pfds), Workings(survey, records, self.formulas)
        )
        arithmetic.search()
        rated = table.having(*LIKELIHOODS)
        arithmetic.adopt()
        if table.having(*LIKELIHOODS) != rated:  # which lines are causes depends on the frequency
            name_the_words(survey)
            statuses = Statuses(survey, self.mapping)
            statuses.settle()
        results = ResultColumns(arithmetic)
        results.settle()
        self.questions += [
            *statuses.questions,
            *Doubts(arithmetic, results.unused, self.mapping, self.log).questions(),
        ]
        name_the_sif(survey)
        self.questions += self._unread_layers(survey, bool(arithmetic.mains()))
        self.questions += restore_inputs(arithmetic.workings, self.book, self.mapping)
        for field in table.fields:
            if field.owner and field.owner.role.name not in (*FACTORS, "sif"):
                field.owner, field.role = None, field.role if field.role.name == "sif" else NOTE
        if not table.template and not table.having("tolerable frequency", "tolerable damage"):
            table.stray_target = self._has_stray_number(table)
        return survey

    def _has_stray_number(self, table: ScenarioTable) -> bool:
        """Whether a typed number of the size of a target has no role."""
        keys = [field.key for field in table.fields if field.role != NOTE]
        read = {
            entry.cell
            for line in table.lines[:SAMPLE]
            for key in keys
            if (entry := line.entries.get(key))
        }
        return any(
            not content.formula
            and 0 < (number_in(content) or 0) <= 1e-3
            and Cell(sheet.name, row, column) not in read
            for sheet in self.sheets
            if not sheet.hidden
            for row, cells in islice(sheet.rows.items(), SAMPLE // 2)
            for column, content in cells.items()
        )

    def _unread_layers(self, survey: Survey, proved: bool) -> list[Question]:
        """Where no layer was found, a sheet of PFDs that nothing refers to may hold them."""
        table = survey.table
        if (
            proved
            or table.template
            or self.mapping.get("checked", "no layers")
            or survey.has_barriers()
        ):
            return []
        for sheet in (left.sheet for left in self.layout.left_out if not left.sheet.hidden):
            cells = [
                (Cell(sheet.name, row, key), c)
                for row, own in islice(sheet.rows.items(), 40)
                for key, c in own.items()
            ]
            headers = [
                cell
                for cell, c in cells
                if len(c.text) < 30
                and words_of(c.text).has("pfd", "rrf")
                and not words_of(c.text).has("required", "target")
            ]
            if headers and any(is_value(content) for _, content in cells):
                text = Text(
                    'The sheet "{name}" lists PFDs, but nothing says which causes they serve, so '
                    "none is credited. Is that right? If not, give both sheets a column that "
                    "names the scenario",
                    name=sheet.name,
                )
                return [doubt(headers[0], text, "checked", "no layers", {"yes": Text("Yes")})]
        return []

    def _look_again(self, survey: Survey) -> None:
        survey.look_again()
        guess_roles(survey, self.mapping)

    def _sample(self, table: ScenarioTable) -> list[Record]:
        records = Recorder(table, Log()).records(table.lines[:SAMPLE])
        return records[:-1] if len(table.lines) > SAMPLE and len(records) > 1 else records

    def _add_pointed_cells(self, table: ScenarioTable) -> None:
        """A cell that the user points at holds for its own sheet, or from another for them all."""
        sheets = {sheet.name: sheet for sheet in self.book.sheets}
        fields = {}
        for address, spelled in self.mapping.section("cells").items():
            cell, role = Cell.parse(address), parse_role(spelled)
            if not (cell and role):
                continue
            for name in table.headers if cell.sheet == ANY else [cell.sheet]:
                entry = (
                    Grid(sheets[name]).entries(cell.row).get(cell.column)
                    if name in sheets
                    else None
                )
                if entry is None:
                    self.log.refuse(
                        cell._replace(sheet=name),
                        Text(
                            "this cell is given a role, but is empty; point at the cell that "
                            "holds the value"
                        ),
                    )
                    continue
                if role not in fields:
                    fields[role] = table.add_field(entry.cell, (address,), "label")
                    fields[role].pointed = role
                for line in table.lines:
                    line.entries = {k: e for k, e in line.entries.items() if e.cell != entry.cell}
                    if line.cell.sheet == name or name not in table.headers:
                        line.entries[fields[role].key] = entry._replace(carried=True)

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


def _has_rates(table: ScenarioTable | None) -> bool:
    """Whether a table has frequencies beside its targets, as a mere key of targets has not."""
    return bool(table and table.having("frequency") and table.having("tolerable frequency"))
