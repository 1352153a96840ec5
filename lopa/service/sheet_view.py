"""What the page of the user's sheet shows: the sheets, one of them as a grid, and the answers."""

from dataclasses import dataclass
from typing import NamedTuple

from lopa.inputs import workbook_study
from lopa.language import Language
from lopa.model.cells import Cell
from lopa.model.problems import InputError
from lopa.model.questions import Answer, Question
from lopa.model.sheet_reading import SheetReading
from lopa.model.study import Study
from lopa.reader.answers import answers_in
from lopa.reader.cells import read_book
from lopa.reader.cells.grid import Book
from lopa.reader.cells.seals import is_answers_sheet
from lopa.reader.mapping import Mapping, name_key
from lopa.reader.roles import UNSETTLED
from lopa.recipe import Recipe
from lopa.service.sheet_grid import PageGrid, build_grid


class GivenAnswer(NamedTuple):
    """An answer that is in force."""

    answer: Answer
    cell: Cell | None
    """Where to look at it."""
    in_workbook: bool
    """Only the workbook holds it, so the page can overrule it but not take it back."""


@dataclass
class SheetView:
    """The content of the page "Your sheet"."""

    sheets: dict[str, SheetReading | None]
    name: str
    """Of the sheet that is shown."""
    role: str
    """The role that the user gave that sheet, if any."""
    grid: PageGrid
    given: list[GivenAnswer]
    questions: list[Question]
    """The reader's questions. They are shown if the workbook has no result yet."""


def answers_in_force(book: Book, mapping: Mapping) -> Mapping:
    """The workbook's own answers, overruled by those of the mapping."""
    return Mapping(answers_in(book, mapping)[0]).with_answers(mapping.answers)


def sheet_view(recipe: Recipe, at: Cell | None, say: Language) -> SheetView | None:
    """The view around a cell, or of the first LOPA sheet; None for a file that has no cells."""
    mapping = recipe.usable_mapping()
    try:
        book = read_book(recipe.content, recipe.name)
    except InputError:
        return None
    sheets = {sheet.name: sheet for sheet in book.sheets if not is_answers_sheet(sheet)}
    if not sheets:
        return None
    given = answers_in_force(book, mapping)
    try:
        study = workbook_study(book, recipe.name, mapping)[0]
    except InputError:
        study = Study()
    readings = {reading.name: reading for reading in study.sheets if reading.name in sheets}
    if at is None or at.sheet not in sheets:
        likely = [name for name, found in readings.items() if found.role == "lopa" or found.unclear]
        at = Cell(likely[0] if likely else max(sheets, key=lambda name: len(sheets[name].rows)))
    headers = {name_key(c.header): c.cell for sheet in study.sheets[::-1] for c in sheet.columns}
    return SheetView(
        {name: readings.get(name) for name in sheets},
        at.sheet,
        given.get("sheets", at.sheet) or "",
        build_grid(sheets[at.sheet], study.sheets, given, at, say),
        [
            GivenAnswer(line, _place(line, headers), not mapping.get(line.section, line.name))
            for line in given.answers
            if line.value != UNSETTLED
        ],
        list(study.questions),
    )


def _place(answer: Answer, headers: dict[str, Cell]) -> Cell | None:
    if answer.section == "columns":
        return headers.get(name_key(answer.name))
    return Cell.parse(answer.name)
