"""From a workbook's cells to its study."""

from typing import NamedTuple

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.model.problems import Problem
from lopa.model.questions import Answer, Question
from lopa.model.sheet_reading import SheetReading
from lopa.model.study import Criterion, Study
from lopa.model.text import Text, some
from lopa.reader.build.criteria import apply_criteria, missing_targets
from lopa.reader.build.drafts import Draft
from lopa.reader.build.row_builder import RowBuilder
from lopa.reader.build.row_names import copied_sheets, name_rows, warn_of_near_misses
from lopa.reader.build.sheets import SideSheets, read_side_sheets, recognise
from lopa.reader.build.sheets.choices import DEATHS
from lopa.reader.build.spelling import Speller
from lopa.reader.cells.grid import Book, Sheet
from lopa.reader.cells.seals import is_answers_sheet
from lopa.reader.detect.detector import Detector
from lopa.reader.detect.groups import Grouper
from lopa.reader.detect.lost_sifs import idle_sifs, lost_sifs
from lopa.reader.detect.remarks import Remarks
from lopa.reader.detect.title_block import with_title_block
from lopa.reader.layout import Layout
from lopa.reader.log import Log
from lopa.reader.mapping import ANY, SHEET_ROLES, Mapping
from lopa.reader.readings import language_of, readings_of, with_slots

_ALSO_OTHERS = ("layers", "criteria", "study", "options", "guide")
"""Side sheets whose names a company may also use for sheets that mean something else."""


class Reading(NamedTuple):
    """A study and the reasons to refuse it. The effects of its questions are not yet known."""

    study: Study
    problems: list[Problem]


def read_workbook(
    book: Book, name: str, mapping: Mapping | None = None, mission_time: float | None = None
) -> Reading:
    """The study in a book, and every reason to refuse it."""
    sheets = [sheet for sheet in book.sheets if not is_answers_sheet(sheet)]
    kept: list[Answer] = []
    faults: list[Problem] = []
    if len(sheets) < len(book.sheets):
        from lopa.reader.answers import answers_in

        kept, faults = answers_in(book, mapping)
    mapping = Mapping(kept).with_answers(mapping.answers if mapping else ())
    roles = {s.name: mapping.get("sheets", s.name) or _side_role(s, sheets) for s in sheets}
    reader = _WorkbookReader(book, sheets, roles, mapping)
    if (
        any(not table.template for table in reader.layout.tables)
        or not reader.layout.tables
        or _lists_layers_by_row(reader.side)
    ):
        side = reader.side
        empty = not (reader.layout.tables or side.gates or side.events or side.nodes)
        doubted = {
            s.name
            for s in sheets
            if roles[s.name] in _ALSO_OTHERS
            and (empty or _is_foreign(s, roles[s.name], reader.side))
        }
        if doubted:
            again = _WorkbookReader(book, sheets, roles | dict.fromkeys(doubted), mapping)
            reader = again if again.layout.tables else reader
    study = reader.study(name, mission_time)
    problems = [*faults, *reader.log.problems, *reader.side.problems]
    if not (study.rows or study.gates or study.events or study.nodes or problems):
        problems.append(_nothing_found(reader.layout))
    return Reading(study, problems)


def _side_role(sheet: Sheet, sheets: list[Sheet]) -> str | None:
    """Which side sheet this is. A file's only sheet holds trees or LOPA rows, whatever its name."""
    role = recognise(sheet)
    return role if len(sheets) > 1 or role in ("fault_trees", "event_trees") else None


def _is_foreign(sheet: Sheet, role: str | None, side: SideSheets) -> bool:
    """Whether a sheet that has the name of one of lopa's does not have its form."""
    troubled = [problem.cell for problem in side.problems] + [f.cell for f in side.findings]
    if role == "study":
        return (
            any(p.cell and p.cell.sheet == sheet.name for p in side.problems)
            and side.settings == type(side.settings)()
            and bool(side.readings)
        )
    return (
        role == "guide"
        or (role == "criteria" and not any(map(_is_of_use, side.criteria)))
        or (role == "layers" and _lists_layers_by_row(side))
        or any(cell and cell.sheet == sheet.name for cell in troubled)
    )


def _is_of_use(criterion: Criterion) -> bool:
    """Whether a row of Criteria has a severity, or says what a unit of damage is."""
    return bool(criterion.severity or criterion.money_per_unit or DEATHS.find(criterion.unit))


def _lists_layers_by_row(side: SideSheets) -> bool:
    """Whether a Layers sheet has a column of scenarios, which shows it to be a company's own."""
    others = (f.subject or str(f.message) for f in side.findings if f.code == "unknown-column")
    return bool(side.layers) and any(words_of(text).has("scenario", "cause") for text in others)


class _WorkbookReader:
    """One reading of a workbook, in which `roles` says which sheets are side sheets."""

    def __init__(
        self, book: Book, sheets: list[Sheet], roles: dict[str, str | None], mapping: Mapping
    ) -> None:
        self.book, self.mapping, self.log = book, mapping, Log()
        self.side = read_side_sheets(
            (role, s) for s in sheets if (role := roles[s.name]) and role not in SHEET_ROLES
        )
        own = [
            s
            for s in sheets
            if roles[s.name] != "ignore" and (roles[s.name] or "lopa") in SHEET_ROLES
        ]
        if mapping.get("sheets", ANY) == "ignore":
            own = [sheet for sheet in own if roles[sheet.name]]
        pfds = {layer.tag: layer.pfd.value for layer in self.side.layers if layer.pfd}
        self.detector = Detector(book, own, self.side.tags, pfds, mapping, self.log)
        self.layout = self.detector.detect()

    def study(self, name: str, mission_time: float | None) -> Study:
        side, speller = self.side, Speller(self.side, self.log)
        readings = readings_of(self.layout)  # before the lines are given what they inherit
        drafts, slots = [], []
        for table in self.layout.tables:
            builder = RowBuilder(table, self.detector.formulas, speller, self.log)
            drafts += builder.build()
            slots += builder.slots
        order = {sheet.name: place for place, sheet in enumerate(self.book.sheets)}
        if len(order) > 1:
            drafts.sort(key=lambda draft: order[draft.record.origin.cell.sheet])
        drafts, questions = self._finish(drafts)
        timed = {"mission_time": mission_time} if mission_time else {}
        return Study(
            file=name,
            language="ru" if (language_of(self.layout) or side.language) == "ru" else "en",
            about=with_title_block(side.about, self.detector.sheets, self.layout),
            settings=side.settings.replace(**timed),
            rows=tuple(map(Draft.row, drafts)),
            layers=side.layers,
            events=side.events,
            gates=side.gates,
            common_causes=side.common_causes,
            nodes=side.nodes,
            criteria=side.criteria,
            options=side.options,
            designs=side.designs,
            acceptances=side.acceptances,
            ranges=side.ranges,
            specifications=side.specifications,
            exposures=side.exposures,
            actions=side.actions,
            sheets=_in_order([*with_slots(readings, slots), *side.readings], self.book.sheets),
            findings=(*self.log.findings(), *side.findings),
            questions=tuple(questions),
            answers=self.mapping.answers,
            sourced=any(
                t.template or t.having("justification", "layer source") for t in self.layout.tables
            )
            or bool(side.layers),
        )

    def _finish(self, drafts: list[Draft]) -> tuple[list[Draft], list[Question]]:
        """Give the rows their targets, hazards and names."""
        grouper = Grouper(self.mapping, self.log)
        apply_criteria(drafts, self.side.criteria, self.log)
        grouper.group(drafts)
        drafts = _with_targets(drafts)
        name_rows(drafts)
        warn_of_near_misses(drafts, self.log)
        with_trees = {node.hazard for node in self.side.nodes}
        questions = [
            *self.detector.questions,
            *grouper.questions,
            *Remarks(self.book, self.mapping, self.log).heed(drafts),
            *lost_sifs(drafts, self.layout, self.book, self.mapping),
            *idle_sifs(drafts, self.mapping),
            *copied_sheets(drafts, self.mapping),
        ]
        questions += missing_targets(drafts, with_trees, self.mapping, self.log)
        return drafts, list(
            {question.assumed.answer[:2]: question for question in questions}.values()
        )


def _with_targets(drafts: list[Draft]) -> list[Draft]:
    """A cause has a row for each category; drop those with no target or damage, but keep one."""
    if not any(draft.optional for draft in drafts):
        return drafts

    def key(draft: Draft) -> tuple[object, ...]:
        return draft.hazard, draft.consequence, draft.category

    judged = {key(d) for d in drafts if d.tolerable_frequency or d.tolerable_damage or d.damage}
    kept = {draft.record for draft in drafts if key(draft) in judged}
    first = {draft.record: draft for draft in reversed(drafts)}
    return [
        d
        for d in drafts
        if not d.optional or key(d) in judged or (d.record not in kept and first[d.record] is d)
    ]


def _in_order(readings: list[SheetReading], sheets: list[Sheet]) -> tuple[SheetReading, ...]:
    found = {reading.name: reading for reading in readings}
    left_out = Text("left out by the mapping file")
    return tuple(
        found.get(sheet.name) or SheetReading(name=sheet.name, role="ignored", meaning=left_out)
        for sheet in sheets
        if not is_answers_sheet(sheet)
    )


def _nothing_found(layout: Layout) -> Problem:
    for table in layout.tables:
        message = Text("the LOPA table has no rows; add an initiating event under its header")
        return Problem(Cell(next(iter(table.headers))), message)
    message = Text(
        "no LOPA rows were found in {sheets}; a table needs headers for the initiating event and "
        "its frequency. Point at them in the browser, or start from the blank template",
        sheets=some([left.sheet.name for left in layout.left_out]) or Text("the file"),
    )
    doubtful = (left.table.fields[0].cell for left in layout.left_out if left.table)
    return Problem(next(doubtful, None), message)
