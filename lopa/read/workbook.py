"""From a workbook's cells to its study."""

from typing import NamedTuple

from lopa.model.cells import Cell
from lopa.model.layout import SheetReading
from lopa.model.problems import Problem
from lopa.model.rows import Row
from lopa.model.study import Study
from lopa.model.text import Text, some
from lopa.read.build.sheets import SideSheets, read_side_sheets, recognise
from lopa.read.cells.grid import Book, Sheet
from lopa.read.mapping import Mapping
from lopa.read.values import FactorReader
from lopa.read.worksheet.blocks import Evidence
from lopa.read.worksheet.criteria import apply_criteria, warn_of_missing_targets
from lopa.read.worksheet.hazards import (
    group_into_hazards,
    name_rows,
    warn_of_copies,
    warn_of_near_misses,
)
from lopa.read.worksheet.log import Log
from lopa.read.worksheet.roles import SHEET_ROLES
from lopa.read.worksheet.rows import Drafts, RowBuilder
from lopa.read.worksheet.selection import (
    Choice,
    choose,
    language_of,
    reading_of,
    report_columns,
)
from lopa.read.worksheet.spelling import Speller
from lopa.read.worksheet.title_block import with_title_block


class Reading(NamedTuple):
    """A study, which is incomplete if there are problems."""

    study: Study
    problems: list[Problem]


def read_workbook(
    book: Book, name: str, mapping: Mapping | None = None, mission_time: float | None = None
) -> Reading:
    """The study in a book, and every reason to refuse it."""
    mapping = mapping or Mapping()
    roles = {
        sheet.name: mapping.get("sheets", sheet.name) or _side_role(sheet, book)
        for sheet in book.sheets
    }
    side = read_side_sheets(
        (role, sheet)
        for sheet in book.sheets
        if (role := roles[sheet.name]) and role not in SHEET_ROLES
    )
    log = Log()
    own = [sheet for sheet in book.sheets if roles[sheet.name] in (None, "lopa")]
    choices = choose(own, side.tags, mapping, log)
    rows, readings = _rows(choices, side, log)
    language = (
        language_of([block for choice in choices for block in choice.blocks]) or side.language
    )
    timed = {"mission_time": mission_time} if mission_time else {}
    study = Study(
        file=name,
        language="ru" if language == "ru" else "en",
        about=with_title_block(side.about, choices),
        settings=side.settings.model_copy(update=timed),
        rows=rows,
        layers=side.layers,
        events=side.events,
        gates=side.gates,
        common_causes=side.common_causes,
        nodes=side.nodes,
        criteria=side.criteria,
        options=side.options,
        designs=side.designs,
        acceptances=side.acceptances,
        sheets=_in_order([*readings, *side.readings], book.sheets),
        findings=(*log.findings(), *side.findings),
        answers=mapping.answers,
    )
    problems = [*log.problems, *side.problems]
    if not (rows or side.gates or side.events or side.nodes or problems):
        problems.append(_nothing_found(choices))
    return Reading(study, problems)


def _side_role(sheet: Sheet, book: Book) -> str | None:
    """A file's only sheet is a study's trees or its rows, even if it is called `study`."""
    role = recognise(sheet)
    return role if len(book.sheets) > 1 or role in ("fault_trees", "event_trees") else None


def _rows(
    choices: list[Choice], side: SideSheets, log: Log
) -> tuple[tuple[Row, ...], list[SheetReading]]:
    speller, cells = Speller(side, log), FactorReader(side.tags)
    blocks: list[Drafts] = []
    readings = []
    for choice in choices:
        layout, start = choice.layout, len(blocks)
        if choice.blocks:
            log.take(layout.log)
        for block in choice.blocks:
            report_columns(block, log)
            if layout.evidence[block] > Evidence.NO_LIKELIHOOD:
                blocks.append(RowBuilder(block, layout.layers[block], cells, speller, log).build())
            elif block.lines:
                message = Text(
                    "no column gives the frequency of the initiating events; head it "
                    '"Frequency (/yr)", or give it the role "frequency" in a mapping file (--map)'
                )
                log.refuse((block.having("cause") or block.columns)[0].cell, message)
        readings.append(
            reading_of(choice, [slot for each in blocks[start:] for slot in each.slots])
        )
    drafts = [draft for block in blocks for draft in block.rows]
    group_into_hazards(blocks, speller, log)
    name_rows(drafts)
    warn_of_copies(drafts, log)
    warn_of_near_misses(drafts, log)
    apply_criteria(drafts, side.criteria, log)
    warn_of_missing_targets(drafts, {node.hazard for node in side.nodes}, log)
    return tuple(Row(**draft.fields) for draft in drafts), readings


def _in_order(readings: list[SheetReading], sheets: list[Sheet]) -> tuple[SheetReading, ...]:
    found = {reading.name: reading for reading in readings}
    left_out = Text("left out by the mapping file")
    return tuple(
        found.get(sheet.name) or SheetReading(name=sheet.name, role="ignored", meaning=left_out)
        for sheet in sheets
    )


def _nothing_found(choices: list[Choice]) -> Problem:
    for choice in choices:
        if choice.blocks:
            message = Text("the LOPA table has no rows; add an initiating event under its header")
            return Problem(Cell(choice.layout.sheet.name), message)
    message = Text(
        "no LOPA rows were found in {sheets}; a table needs headers for the initiating event and "
        "its frequency. Start from lopa new, or give your own headers their roles in a mapping "
        "file (lopa check gives a draft)",
        sheets=some([choice.layout.sheet.name for choice in choices]) or Text("the file"),
    )
    return Problem(next((choice.doubtful for choice in choices if choice.doubtful), None), message)
