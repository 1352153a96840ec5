"""The Change log sheet, in which a saved revision says who changed what, and why.

Two kinds of line bear on the reading, as long as their cells hold what the log says. A number that
replaced a formula on purpose is no slip. A result that was typed in before a change is out of
date, and is not compared with ours.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from lopa.model.cells import Cell
from lopa.model.problems import Finding
from lopa.model.study import Study
from lopa.model.text import Text, some
from lopa.reader.build.sheets.form import Choices, Wording
from lopa.reader.cells.grid import Book, Formula
from lopa.reader.cells.seals import CHANGES_SIGN, is_change_log

SIGN = CHANGES_SIGN
NAME = Wording("Change log", "Журнал изменений")
HEADINGS = {
    "en": ("When", "Who", "What", "Where", "Before", "After", "Why"),
    "ru": ("Когда", "Кто", "Что", "Где", "Было", "Стало", "Почему"),
}
KINDS = Choices(
    changed=Wording("cell changed", "ячейка изменена"),
    replaced=Wording("formula replaced", "формула заменена"),
    outdated=Wording("result out of date", "результат устарел"),
    accepted=Wording("finding accepted", "замечание принято"),
    action=Wording("action recorded", "мероприятие записано"),
)


class LogLine(NamedTuple):
    """A row of the sheet. `kind` is a key of KINDS."""

    time: str
    by: str
    kind: str
    place: str
    before: str = ""
    after: str = ""
    reason: str = ""


def lines_in(book: Book) -> list[LogLine]:
    """The lines of a workbook's log, oldest first."""
    lines = []
    for sheet in filter(is_change_log, book.sheets):
        for cells in sheet.rows.values():
            columns = range(1, len(LogLine._fields) + 1)
            line = LogLine(*(cells[c].text if c in cells else "" for c in columns))
            if kind := KINDS.find(line.kind):
                lines.append(line._replace(kind=kind))
    return lines


def to_be_read(book: Book, lines: Sequence[LogLine]) -> Book:
    """The book without its log, and with each replaced formula as if it gave the new value."""
    sheets = {sheet.name: sheet for sheet in book.sheets if not is_change_log(sheet)}
    formulas = {line.place: line.before for line in lines if line.kind == "replaced"}
    latest = {line.place: line.after for line in lines if line.kind in ("changed", "replaced")}
    for cell in _still_holding(book, ((place, latest[place]) for place in formulas)):
        sheet = sheets.get(cell.sheet)
        if sheet is None or sheet.rows[cell.row][cell.column].formula:
            continue
        row = dict(sheet.rows[cell.row])
        row[cell.column] = row[cell.column].replace(formula=True)
        formula = Formula(formulas.get(str(cell), "").removeprefix("="), *cell[1:])
        sheets[cell.sheet] = replace(
            sheet, rows=sheet.rows | {cell.row: row}, formulas=sheet.formulas | {cell[1:]: formula}
        )
    return replace(book, sheets=list(sheets.values()))


def without_outdated(study: Study, book: Book, lines: Sequence[LogLine]) -> Study:
    """The study less those of the sheet's own results that are out of date, with a warning."""
    logged = ((line.place, line.before) for line in lines if line.kind == "outdated")
    outdated = set(_still_holding(book, logged))
    if not outdated:
        return study
    cells = sorted(outdated & {stored.cell for row in study.rows for stored in row.stored})
    if not cells:
        return study
    message = Text(
        "These results of your sheet date from before a change of their inputs, and are not "
        "compared with lopa's: {cells}. Bring them up to date",
        cells=some(cells),
    )
    finding = Finding(
        code="outdated-result",
        severity="warning",
        cell=cells[0],
        other_cells=tuple(cells[1:]),
        message=message,
    )
    rows = tuple(
        row.replace(stored=tuple(s for s in row.stored if s.cell not in outdated))
        for row in study.rows
    )
    return study.replace(rows=rows, findings=(*study.findings, finding))


def _still_holding(book: Book, logged: Iterable[tuple[str, str]]) -> Iterable[Cell]:
    """Of pairs of an address and a text, the cells that have that text."""
    sheets = {sheet.name: sheet for sheet in book.sheets}
    for place, text in logged:
        if (cell := Cell.parse(place)) and cell.sheet in sheets:
            content = sheets[cell.sheet].rows.get(cell.row, {}).get(cell.column)
            if content and content.text == text:
                yield cell
