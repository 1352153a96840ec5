"""Which sheets of a workbook hold its scenarios, and why each other one is left out."""

from collections.abc import Iterable, Iterator

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.model.questions import Question
from lopa.model.text import Text
from lopa.reader.cells.grid import Sheet
from lopa.reader.cells.references import BookFormulas, References
from lopa.reader.detect.ranks import Rank, rank_of
from lopa.reader.detect.shapes.panels import panels_of
from lopa.reader.detect.sheet_shapes import SheetReader
from lopa.reader.detect.survey import Survey
from lopa.reader.detect.words import LAYER_ROLES
from lopa.reader.layout import COUNTS, LEAVE_OUT, Field, LeftOut, ScenarioTable, doubt
from lopa.reader.log import Log
from lopa.reader.mapping import Mapping
from lopa.reader.roles import FACTORS, LIKELIHOODS, RESULTS, TARGETS
from lopa.reader.values import Names

_ROW_RESULTS = ("frequency before sif", "mitigated frequency")


class SheetChoice:
    """Ranks the sheets that are not lopa's own side sheets."""

    def __init__(
        self, sheets: list[Sheet], tags: Names, formulas: BookFormulas, mapping: Mapping, log: Log
    ) -> None:
        self.sheets, self.tags, self.formulas = sheets, tags, formulas
        self.mapping, self.log = mapping, log
        self.left_out: list[LeftOut] = []
        self.questions: list[Question] = []
        self._set_aside: set[str] = set()

    def lenders(self) -> list[Sheet]:
        """The sheets that may give a table values: none whose own LOPA rows are left out."""
        return [s for s in self.sheets if s.name not in self._set_aside]

    def choose(self) -> list[Survey]:
        """The surest tables of the visible sheets. What else might have counted is asked about."""
        readers = {
            sheet.name: [SheetReader(panel, self.tags, self.mapping) for panel in panels_of(sheet)]
            for sheet in self.sheets
        }
        found = {name: [s for r in own for s in r.tables()] for name, own in readers.items()}
        found |= {name: [] for name in self._serving(found) if not self.mapping.get("sheets", name)}
        ranks = _ranks(found)
        in_use = (s.name for s in self.sheets if not (s.hidden or _is_outdated(s)))
        current = {name for name in in_use if ranks[name] > Rank.NUMBERS}
        current = current or {name for name, rank in ranks.items() if rank}
        best = max((ranks[name] for name in current), default=Rank.NONE)
        surest = (survey for name in current if ranks[name] == best for survey in found[name])
        alike = {_signature(survey.table) for survey in surest}
        chosen = []
        for sheet in self.sheets:
            own, rank = found[sheet.name], ranks[sheet.name]
            asked = bool(self.mapping.get("sheets", sheet.name))
            fits = any(_signature(s.table) in alike or s.table.template for s in own)
            if rank and (asked or (fits and sheet.name in current)):
                chosen += own
                for reader in readers[sheet.name]:
                    self.log.take(reader.log)
                if sheet.hidden and not asked:
                    message = Text("this sheet is hidden, and it counts")
                    self.log.add("hidden-sheet", "warning", Cell(sheet.name), message, sheet.name)
            else:
                self._leave_out(sheet, own[0] if own else None, rank, asked)
        return chosen

    def _leave_out(self, sheet: Sheet, survey: Survey | None, rank: Rank, asked: bool) -> None:
        if asked:
            message = Text(
                "your answer or mapping file says that this sheet has LOPA rows, but none of its "
                "headers is recognised; point at its header row, and say which columns hold the "
                "cause and its frequency"
            )
            self.log.refuse(Cell(sheet.name), message)
        if _is_outdated(sheet) or (survey and rank == Rank.LAYERED):
            self._set_aside.add(sheet.name)
        if survey is None or (rank < Rank.SCENARIOS and not _looks_like_rows(survey)):
            self.left_out.append(LeftOut(sheet, Text("no LOPA rows found")))
            return
        cell = survey.table.fields[0].cell
        if sheet.hidden or _is_outdated(sheet):
            reason = (
                Text("hidden; left out")
                if sheet.hidden
                else Text("marked as out of date or as an example; left out")
            )
            message = Text(
                "this sheet has LOPA rows, but is {reason}. If they count, say so on the page or "
                "in a mapping file",
                reason=reason,
            )
            self.log.add("skipped-sheet", "warning", cell, message, sheet.name)
            self.left_out.append(LeftOut(sheet, reason))
            return
        self.left_out.append(LeftOut(sheet, Text("could be LOPA rows; left out"), survey.table))
        text = Text(
            'The sheet "{name}" looks like LOPA rows too. Does it count in the study?',
            name=sheet.name,
        )
        choices = {"ignore": LEAVE_OUT, "lopa": COUNTS}
        self.questions.append(doubt(cell, text, "sheets", sheet.name, choices))

    def _serving(self, found: dict[str, list[Survey]]) -> set[str]:
        """The sheets that sum another's causes, or hold the data that another looks up."""
        firsts = {name: own[0] for name, own in found.items() if own}
        surveys = {name: s for name, s in firsts.items() if rank_of(s) > Rank.CAUSES}
        if len(surveys) < 2:
            return set()
        serving = {
            name for name, survey in surveys.items() if self._sums(survey, surveys.keys() - {name})
        }
        for name in surveys.keys() - serving:
            table = surveys[name].table
            fields = table.having(*LIKELIHOODS, *FACTORS, *_ROW_RESULTS)
            others = _sheets_in(self._references(table, fields)) & surveys.keys() - {name}
            serving |= {other for other in others if _is_data_for(table, surveys[other])}
        return serving if surveys.keys() - serving else set()

    def _sums(self, survey: Survey, others: set[str]) -> bool:
        """Whether a table's frequencies are totals of the causes on other sheets."""
        table = survey.table
        rates = table.having(*LIKELIHOODS)
        used = list(self._references(table, rates))
        summed = any(name.startswith("SUM") for each in used for name in each.functions)
        if summed and _sheets_in(used) & others:
            return True
        causes = [f for f in table.having("cause") if survey[f].says("cause")]
        if not others or causes or table.having("ipl", "mitigation"):
            return False
        return any(survey[f].says("total") for f in rates)

    def _references(self, table: ScenarioTable, fields: list[Field]) -> Iterator[References]:
        entries = (line.entries.get(field.key) for line in table.lines[:8] for field in fields)
        return filter(None, (self.formulas.at(entry.cell) for entry in entries if entry))


def _ranks(found: dict[str, list[Survey]]) -> dict[str, Rank]:
    """The rank of each sheet's surest table."""
    ranks = {name: max(map(rank_of, own), default=Rank.NONE) for name, own in found.items()}
    layered = {
        name
        for name, own in found.items()
        if ranks[name] == Rank.SCENARIOS and any(map(_has_layers, own))
    }
    # A library of causes and PFDs has layers too, but no SIF, consequence or target.
    aimed = {name for name in layered if any(_has_aims(s.table) for s in found[name])}
    return ranks | dict.fromkeys(aimed or layered, Rank.LAYERED)


def _has_layers(survey: Survey) -> bool:
    table = survey.table
    aside = ("label",) if table.having("tolerable frequency", "sif") else ("label", "list")
    layers = (field for field in table.having(*LAYER_ROLES) if field.origin not in aside)
    return table.template or any(survey[field].valued for field in layers)


def _looks_like_rows(survey: Survey) -> bool:
    """Whether a table that is not understood has what no key and no summary has."""
    columns = [survey[field] for field in survey.table.fields if field.origin == "column"]
    typed = sum(cells.probabilities and not cells.has_formulas for cells in columns)
    unknown = sum(not cells.hint.roles for cells in columns)
    return typed > 1 and 2 * unknown > len(columns) > 3


def _has_aims(table: ScenarioTable) -> bool:
    aims = ("sif", "hazard", "consequence", "severity", "required pfd", "required rrf")
    return bool(table.having(*aims, *TARGETS))


def _is_data_for(reader: ScenarioTable, survey: Survey) -> bool:
    """Whether a table that another refers to has no scenarios of its own to lose."""
    table = survey.table
    judged = table.having("tolerable frequency") and table.having("hazard", "consequence")
    if judged and table.having("ipl") and len(table.lines) > len(reader.lines):
        return False
    worked = any(survey[field].has_formulas for field in table.having(*RESULTS))
    return not (worked and table.having("sif", "hazard", "consequence"))


def _sheets_in(references: Iterable[References]) -> set[str]:
    return {area.sheet for used in references for area in used.areas}


def _signature(table: ScenarioTable) -> tuple[object, ...]:
    """What the sheets of one study have in common."""
    fields = (f for f in table.fields if f.key > 0 or f.role.name in ("cause", "frequency"))
    return table.shape, *(field.text for field in fields)


def _is_outdated(sheet: Sheet) -> bool:
    """Whether a sheet's name or title says that it is an example, or is kept for the record."""
    first = next(iter(sheet.rows.values()), {})
    title = next(iter(first.values())).text if len(first) == 1 else ""
    words, name = words_of(title), words_of(sheet.name)
    described = name.first("outdated") == 0 and name.unknown  # as "Old tank farm" is
    withdrawn = words.has("outdated") and words.has("left_out")
    return withdrawn or (name.has("outdated") and not described)
