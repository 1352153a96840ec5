"""Which sheets of a workbook hold its scenarios, and why each other one is left out."""

from collections.abc import Iterable, Iterator

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.model.questions import Question
from lopa.model.text import Text
from lopa.reader.cells.grid import Sheet
from lopa.reader.cells.references import BookFormulas, References
from lopa.reader.detect.shapes.panels import panels_of
from lopa.reader.detect.sheet_shapes import Rank, SheetReader, rank_of
from lopa.reader.detect.survey import Survey
from lopa.reader.layout import COUNTS, LEAVE_OUT, Field, LeftOut, ScenarioTable, doubt
from lopa.reader.log import Log
from lopa.reader.mapping import Mapping
from lopa.reader.roles import FACTORS, LIKELIHOODS, RESULTS, TARGETS
from lopa.reader.values import Names

_COUNTS = {"ignore": LEAVE_OUT, "lopa": COUNTS}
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

    def choose(self) -> list[ScenarioTable]:
        """The surest tables of the visible sheets. What else might have counted is a doubt."""
        readers = {
            sheet.name: [SheetReader(panel, self.tags, self.mapping) for panel in panels_of(sheet)]
            for sheet in self.sheets
        }
        found = {
            name: [(rank_of(s), s) for reader in own for s in reader.tables()]
            for name, own in readers.items()
        }
        found |= {name: [] for name in self._serving(found) if not self.mapping.get("sheets", name)}
        ranks = {
            name: max((rank for rank, _ in own), default=Rank.NONE) for name, own in found.items()
        }
        for name, own in found.items():
            if ranks[name] == Rank.SCENARIOS and any(self._has_layers(s) for _, s in own):
                ranks[name] = Rank.LAYERED
        aimed = {name for name, own in found.items() if any(_has_aims(s.table) for _, s in own)}
        for name in ranks.keys() - aimed if any(ranks[n] == Rank.LAYERED for n in aimed) else ():
            ranks[name] = min(ranks[name], Rank.SCENARIOS)  # as a library of causes and PFDs is
        current = [
            s
            for s in self.sheets
            if not s.hidden and not _is_outdated(s) and ranks[s.name] > Rank.NUMBERS
        ]
        current = current or [s for s in self.sheets if ranks[s.name]]
        best = max((ranks[sheet.name] for sheet in current), default=Rank.NONE)
        alike = {
            _signature(s.table)
            for sheet in current
            if ranks[sheet.name] == best
            for _, s in found[sheet.name]
        }
        chosen = []
        for sheet in self.sheets:
            own, rank = found[sheet.name], ranks[sheet.name]
            asked = self.mapping.get("sheets", sheet.name)
            fits = rank == best or any(
                _signature(s.table) in alike or s.table.template for _, s in own
            )
            if rank and (asked or (fits and sheet in current)):
                chosen += [survey.table for _, survey in own]
                for reader in readers[sheet.name]:
                    self.log.take(reader.log)
                if sheet.hidden and not asked:
                    message = Text("this sheet is hidden, and it counts")
                    self.log.add("hidden-sheet", "warning", Cell(sheet.name), message, sheet.name)
            else:
                self._leave_out(sheet, own[0][1] if own else None, rank, bool(asked))
        return chosen

    def _has_layers(self, survey: Survey) -> bool:
        table = survey.table
        return table.template or any(
            survey[f].valued
            and f.origin != "label"
            and (f.origin != "list" or table.having("tolerable frequency", "sif"))
            for f in table.having("ipl", "mitigation", "enabling", "modifier")
        )

    def _leave_out(self, sheet: Sheet, survey: Survey | None, rank: Rank, asked: bool) -> None:
        if asked:
            message = Text(
                "this sheet is said to hold LOPA rows, but no header is recognised; point at its "
                "header row, and give the cause and its frequency their roles"
            )
            self.log.refuse(Cell(sheet.name), message)
        if _is_outdated(sheet) or (survey and rank == Rank.LAYERED):
            self._set_aside.add(sheet.name)
        if survey is None or (rank < Rank.SCENARIOS and not self._looks_like_rows(survey)):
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
        text = Text('Does the sheet "{name}" hold further LOPA rows?', name=sheet.name)
        self.questions.append(doubt(cell, text, "sheets", sheet.name, _COUNTS))

    def _serving(self, found: dict[str, list[tuple[Rank, Survey]]]) -> set[str]:
        """The sheets that sum another's causes, or hold the data that another looks up."""
        surveys = {
            name: own[0][1] for name, own in found.items() if own and own[0][0] > Rank.CAUSES
        }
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
        causes = [f for f in table.having("cause") if survey[f].hint.words.has("cause")]
        if not others or causes or table.having("ipl", "mitigation"):
            return False
        return any(survey[f].hint.words.has("total") for f in rates)

    def _references(self, table: ScenarioTable, fields: list[Field]) -> Iterator[References]:
        entries = (line.entries.get(field.key) for line in table.lines[:8] for field in fields)
        return filter(None, (self.formulas.at(entry.cell) for entry in entries if entry))

    def _looks_like_rows(self, survey: Survey) -> bool:
        """Whether a table that is not understood has what no key and no summary has."""
        columns = [f for f in survey.table.fields if f.origin == "column"]
        typed = [
            f
            for f in columns
            if survey[f].numeric
            and survey[f].fractions
            and not survey[f].share(lambda c: c.formula)
        ]
        unknown = sum(not survey[f].hint.roles for f in columns)
        return len(typed) > 1 and 2 * unknown > len(columns) > 3


def _has_aims(table: ScenarioTable) -> bool:
    aims = ("sif", "hazard", "consequence", "severity", "required pfd", "required rrf")
    return bool(table.having(*aims, *TARGETS))


def _is_data_for(reader: ScenarioTable, survey: Survey) -> bool:
    """Whether a table that another refers to has no scenarios of its own to lose."""
    table = survey.table
    judged = table.having("tolerable frequency") and table.having("hazard", "consequence")
    if judged and table.having("ipl") and len(table.lines) > len(reader.lines):
        return False
    worked = any(survey[field].share(lambda c: c.formula) for field in table.having(*RESULTS))
    return not (worked and table.having("sif", "hazard", "consequence"))


def _sheets_in(references: Iterable[References]) -> set[str]:
    return {area.sheet for used in references for area in used.areas}


def _signature(table: ScenarioTable) -> tuple[object, ...]:
    return table.shape, *(
        f.text for f in table.fields if f.key > 0 or f.role.name in ("cause", "frequency")
    )


def _is_outdated(sheet: Sheet) -> bool:
    """Whether a sheet's name or title says that it is an example, or is kept for the record."""
    first = next(iter(sheet.rows.values()), {})
    title = next(iter(first.values())).text if len(first) == 1 else ""
    words, name = words_of(title), words_of(sheet.name)
    described = name.first("outdated") == 0 and name.unknown  # as "Old tank farm" is
    return (name.has("outdated") and not described) or (
        words.has("outdated") and words.has("left_out")
    )
