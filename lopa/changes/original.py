"""The user's workbook, and the study that it gives when some cells are changed.

The changed workbook goes through the usual reader again. So a new value may take any form that
its cell allows, and means what it would mean if it were typed in Excel.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass
from functools import cached_property

from lopa.changes.outdated import Figures, figures_behind, moved_results, outdated_line
from lopa.changes.precedents import FormulaNames, Precedents, text_at
from lopa.changes.recalculation import Cells, content_at, recalculated, style_of, with_cells
from lopa.inputs import EXCHANGE_SUFFIXES, settled
from lopa.model.cells import Cell, Frozen
from lopa.model.limits import CELL_CHARACTERS
from lopa.model.problems import InputError, Problem, refusal
from lopa.model.questions import Answer, Question
from lopa.model.sheet_reading import ColumnReading
from lopa.model.study import Study
from lopa.model.text import Text, some
from lopa.reader import mapping as mappings
from lopa.reader.cells import contents, read_book, seals
from lopa.reader.cells.archive import damage_refused
from lopa.reader.cells.detection import open_xlsx, read_every_cell
from lopa.reader.cells.grid import Book, Content
from lopa.reader.cells.references import Area
from lopa.reader.cells.size_guard import LAST_COLUMN, LAST_ROW
from lopa.reader.change_log import LogLine, lines_in, to_be_read, without_outdated
from lopa.reader.workbook import Reading, read_workbook

_NUMBER = re.compile(r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
"""1,000 is a thousand to some and one to others, so it stays text for the reader to judge."""
_UNCOUNTED = ("note", "ignore", "")


@dataclass
class ChangedWorkbook:
    """A workbook after some changes. Its study is incomplete if there are problems."""

    book: Book
    study: Study
    problems: list[Problem]
    typed: Cells
    calculated: Cells
    """The formulas that depend on what was typed."""
    unanswered: list[Question]
    """Open questions that the changed cells would hide. They must be answered before a save."""
    outdated: list[Cell]
    """Results of the sheet's own that were typed in, and no longer follow from the inputs."""
    in_words: list[Cell]
    """Cells that formulas take for numbers, and that now hold words."""


class Original:
    """The unchanged workbook. Raises InputError if the file has no cells."""

    def __init__(self, content: bytes, name: str, mapping: mappings.Mapping | None = None) -> None:
        if name.lower().endswith(EXCHANGE_SUFFIXES):
            raise refusal(None, Text("this file has no cells; change its filled workbook instead"))
        self.content, self.name = content, name
        self.mapping = mapping or mappings.Mapping()
        self.book = read_book(content, name)
        self._log = lines_in(self.book)
        readable = to_be_read(self.book, self._log)
        self._reading = read_workbook(readable, name, self.mapping)
        study, self.problems = settled(self._reading, readable)
        self.study = without_outdated(study, self.book, self._log)

    @cached_property
    def definitions(self) -> FormulaNames:
        with damage_refused():
            return FormulaNames.of(self.book, open_xlsx(self.content, self.name))

    @cached_property
    def precedents(self) -> Precedents:
        return Precedents(self.book, self.definitions)

    @cached_property
    def _ours(self) -> list[Cell]:
        """The results that lopa wrote beside the user's cells. They are not in `book`."""
        if not self.precedents.formulas:
            return []
        return [
            Cell(sheet.name, row, column)
            for sheet in read_every_cell(self.content, self.name).sheets
            for row, columns in seals.find_written(sheet).cells.items()
            for column in columns
        ]

    def cell(self, address: str) -> Cell | None:
        """The cell at an address, if the workbook has that sheet."""
        cell = Cell.parse(address)
        names = {sheet.name.casefold(): sheet.name for sheet in self.book.sheets}
        if cell is None or cell.sheet.casefold() not in names:
            return None
        return cell._replace(sheet=names[cell.sheet.casefold()])

    def formula(self, cell: Cell) -> str:
        """A cell's formula with its `=`; empty for any other cell."""
        if cell not in self.precedents.formulas:
            return ""
        sheet = next(sheet for sheet in self.book.sheets if sheet.name == cell.sheet)
        formula = sheet.formulas.get(cell[1:])
        return f"={text_at(formula, cell)}" if formula else "="

    def content_for(self, cell: Cell, text: str) -> Content | None:
        """What typing a text into a cell leaves there, or InputError."""
        if obstacle := self._obstacle(cell, text):
            raise refusal(cell, obstacle)
        style, text = style_of(content_at(self.book, cell)), text.strip()
        if contents.shows_date(style.format):
            return contents.text_content(text, style)
        percent = "%" in style.format and text.endswith("%")
        digits = text[:-1].rstrip() if percent else text
        if not _NUMBER.fullmatch(digits) or _THOUSANDS.fullmatch(digits):
            return contents.text_content(text, style)
        return contents.number_content(
            float(digits.replace(",", ".")) / (100 if percent else 1), style
        )

    def change(self, texts: Mapping[Cell, str], added: Cells | None = None) -> ChangedWorkbook:
        """The workbook with these texts typed in, and with the `added` cells of decisions.

        InputError if that cannot be worked out for certain.
        """
        typed = {cell: self.content_for(cell, text) for cell, text in texts.items()}
        in_words = [cell for cell in typed if self._is_number_in_words(cell, typed[cell])]
        written = {**typed, **(added or {})}
        names = {sheet.name for sheet in self.book.sheets}
        known = {cell: content for cell, content in written.items() if cell.sheet in names}
        calculated = recalculated(self.book, self.precedents, known, [*in_words, *self._ours])
        book = with_cells(self.book, written, calculated)
        log = [*self._log, *(self.log_line(cell, content) for cell, content in typed.items())]
        readable = to_be_read(book, log)
        reading, answers = self._read_with_same_roles(readable, typed)
        self._refuse_unknown_inputs(calculated, reading.problems)
        study, problems = settled(reading, readable)
        outdated = [] if problems or self.problems else self._outdated(study, typed)
        log += [outdated_line(book, cell) for cell in outdated]
        study = without_outdated(study, book, log)
        if unanswered := [q for answer in answers if (q := self._question_on(answer.name))]:
            study = study.replace(questions=(*study.questions, *unanswered))
        return ChangedWorkbook(
            book, study, problems, typed, calculated, unanswered, outdated, in_words
        )

    def log_line(self, cell: Cell, content: Content | None) -> LogLine:
        """The record of one changed cell, as yet unsigned."""
        old, formula = content_at(self.book, cell), self.formula(cell)
        before, after = formula or (old.text if old else ""), content.text if content else ""
        return LogLine("", "", "replaced" if formula else "changed", str(cell), before, after)

    def _obstacle(self, cell: Cell, text: str) -> Text | None:
        if not (1 <= cell.row <= LAST_ROW and 1 <= cell.column <= LAST_COLUMN):
            return Text("there is no such cell; check the address")
        if text.lstrip().startswith("=") or len(text) > CELL_CHARACTERS // 2:
            return Text("only a value can be typed here; write formulas and long texts in Excel")
        sheet = next(sheet for sheet in self.book.sheets if sheet.name == cell.sheet)
        for span in sheet.merged:
            if Area(sheet.name, span).holds(cell) and span[:2] != cell[1:]:
                first = Cell(sheet.name, *span[:2])
                return Text("this cell is merged with {cell}; change that one", cell=first)
        fixed = [area for area in self.definitions.arrays if area.span[:2] != area.span[2:]]
        for table in (table for table in self.definitions.tables.values() if table.has_header):
            span = table.area.span
            fixed.append(table.area._replace(span=span._replace(last_row=span.first_row)))
        if any(area.holds(cell) for area in fixed):
            return Text("this cell is part of an array or a table's header; change it in Excel")
        return None

    def _is_number_in_words(self, cell: Cell, new: Content | None) -> bool:
        """`RRF 100` is a number to lopa, but PRODUCT or SUM would silently skip it as text."""
        old = content_at(self.book, cell)
        if new is None or new.kind != "text" or (old and old.kind == "text"):
            return False
        return any(map(str.isdigit, new.text)) and bool(self.precedents.dependents([cell]))

    def _read_with_same_roles(self, book: Book, typed: Cells) -> tuple[Reading, list[Answer]]:
        """Read the changed book with every column in its old role.

        Roles are found partly from the numbers, so a new number could change one. Such a column
        is held by an answer, which is returned with the reading.
        """
        answers: dict[str, Answer] = {}
        while True:
            reading = read_workbook(book, self.name, self.mapping.with_answers(answers.values()))
            moved = [] if self.problems else self._moved_columns(reading.study, typed)
            further = {column.header: self._as_before(column) for column in moved}
            if further.keys() <= answers.keys():
                break
            answers |= further
        moved = [column for column in moved if not self._question_on(column.header)]
        if not (self.problems or reading.problems):
            regrouped = _regrouped(self._reading.study, reading.study)
            if places := sorted({*regrouped, *(column.cell for column in moved)}):
                message = Text(
                    "this change would alter how {cells} is read; if the value is repeated "
                    "there, change it there too, or else make the change in Excel",
                    cells=some(places, 4),
                )
                raise refusal(next(reversed(list(typed)), None), message)
        return reading, list(answers.values())

    def _as_before(self, column: ColumnReading) -> Answer:
        question = self._question_on(column.header)
        return (
            question.assumed.answer if question else Answer("columns", column.header, column.role)
        )

    def _question_on(self, header: str) -> Question | None:
        """The unchanged file's question about a column, without its choices' effects."""
        for question in (*self.study.questions, *self._reading.study.questions):
            if question.assumed.answer[:2] == ("columns", header):
                choices = (c.replace(effect=None) for c in question.choices)
                return question.replace(choices=tuple(choices))
        return None

    def _moved_columns(self, study: Study, typed: Cells) -> list[ColumnReading]:
        """The columns that have another role now, or whose doubt has come or gone."""
        before = self._reading.study
        roles = {(column.cell, column.header): column.role for column in _columns(study)}
        doubted = _doubted_columns(study) ^ _doubted_columns(before)
        moved = []
        for column in _columns(before):
            sheet, row, number = column.cell
            filled = any(c.sheet == sheet and (c.column == number or c.row == row) for c in typed)
            if column.role in _UNCOUNTED and filled and column.header not in doubted:
                continue  # its first value may give it a role
            role = roles.get((column.cell, column.header), "note")
            if role != column.role or column.header in doubted:
                moved.append(column)
        return [column for column in moved if column.cell not in typed]

    def _refuse_unknown_inputs(self, calculated: Cells, problems: Sequence[Problem]) -> None:
        unknown = {cell for cell, new in calculated.items() if new and new.kind == "uncalculated"}
        if not unknown:
            return
        needed = {*input_cells(self.study), *(problem.cell for problem in problems)}
        needed -= {problem.cell for problem in self.problems}
        message = Text(
            "this formula gives an input and may depend on the change, but lopa cannot calculate "
            "it; type a plain number, change this cell too, or make the change in Excel"
        )
        if cells := sorted(cell for cell in unknown if cell in needed):
            raise InputError([Problem(cell, message) for cell in cells], self.name)

    def _outdated(self, study: Study, typed: Cells) -> list[Cell]:
        """The results typed into the sheet that no longer hold, and formulas that use them."""
        pasted = {
            stored.cell
            for row in study.rows
            for stored in row.stored
            if stored.cell not in self.precedents.formulas and stored.cell not in typed
        }
        if not (pasted and typed):
            return []
        now = figures_behind(study)
        cells = pasted & moved_results(self._figures, now)
        stored = {cell for cell, *_ in now}
        return sorted(cells | (self.precedents.dependents(cells, typed) & stored))

    @cached_property
    def _figures(self) -> Figures:
        return figures_behind(self.study)


def input_cells(study: Study) -> set[Cell]:
    """Every cell that an input of the study was read from."""
    skipped = ("stored", "sheets", "findings", "questions")
    return set(_cells_in(study, skipped))


def _cells_in(part: object, skipped: Collection[str]) -> Iterator[Cell]:
    if isinstance(part, Cell):
        yield part
        return
    inner: Collection[object] = ()
    if isinstance(part, tuple):
        inner = part
    elif isinstance(part, Frozen):
        inner = [value for name, value in part.as_dict().items() if name not in skipped]
    elif is_dataclass(part):
        inner = [getattr(part, each.name) for each in fields(part)]
    for each in inner:
        yield from _cells_in(each, skipped)


def _columns(study: Study) -> Iterator[ColumnReading]:
    return (c for sheet in study.sheets if sheet.role == "lopa" for c in sheet.columns)


def _regrouped(before: Study, after: Study) -> set[Cell]:
    """The scenarios that are gone, and the new ones that took their layers from another."""
    old, new = ({row.cell for row in study.rows} for study in (before, after))
    lines = {factor.cell[:2] for row in before.rows for factor in row.factors}
    return (old - new) | {cell for cell in new - old if cell[:2] in lines}


def _doubted_columns(study: Study) -> set[str]:
    answers = (choice.answer for question in study.questions for choice in question.choices)
    return {answer.name for answer in answers if answer.section == "columns"}
