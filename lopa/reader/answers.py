"""The Answers sheet, in which a filled workbook keeps the mapping that it was read with.

Each row is one line of a mapping file. A line that holds an address also has a check, by which
the place is found again if it has moved (see `anchors.py`).
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lopa.model.cells import Cell, column_letters
from lopa.model.problems import InputError, Problem, refusal
from lopa.model.questions import Answer
from lopa.model.text import Text, folded
from lopa.reader import anchors
from lopa.reader.cells.grid import Book, Sheet
from lopa.reader.cells.seals import ANSWERS_SIGN, is_answers_sheet
from lopa.reader.mapping import Mapping, build_mapping, name_key

SIGN = ANSWERS_SIGN
HEADINGS = {
    "en": ("Section", "Name", "Answer", "Meaning", "Your note", "Check code"),
    "ru": ("Раздел", "Имя", "Ответ", "Смысл", "Ваше примечание", "Контрольный код"),
}
"""They are part of the workbook's format, so they stand here and in no catalogue."""

_SECTION, _NAME, _ANSWER, _MEANING, _NOTE, _CHECK = range(6)
_FIELDS = {folded(word): field for words in HEADINGS.values() for field, word in enumerate(words)}


class AnswerRow(NamedTuple):
    """A row of the sheet, as it is typed."""

    cell: Cell
    answer: Answer
    check: str
    note: str
    """All else that the user wrote in the row."""


def answers_in(book: Book, overruled: Mapping | None = None) -> tuple[list[Answer], list[Problem]]:
    """The workbook's own answers, with their addresses as they are now, and any that are unusable.

    A line that the mapping `overruled` settles too is left out, and so is never a problem.
    """
    sheets = {name_key(sheet.name): sheet for sheet in book.sheets}
    sheets |= {sheet.name: sheet for sheet in book.sheets}
    found: dict[tuple[str, str], Answer] = {}
    problems = []
    for sheet in filter(is_answers_sheet, book.sheets):
        lines = lines_of(sheet)
        if lines is None:
            message = Text(
                "the answers have lost their headings; put back {headings}, or delete this sheet",
                headings=HEADINGS["en"][:_MEANING],
            )
            problems.append(Problem(Cell(sheet.name), message))
        for line in lines or ():
            if overruled and overruled.get(line.answer.section, line.answer.name):
                continue
            try:
                answer = _followed(build_mapping([line.answer]).answers[0], line.check, sheets)
                earlier = found.setdefault((answer.section, name_key(answer.name)), answer)
                build_mapping([earlier, answer])
            except InputError as error:
                problems += [Problem(line.cell, problem.message) for problem in error.problems]
    return list(found.values()), problems


def carried_over(
    answers: Iterable[Answer], before: Book, after: Book
) -> tuple[list[Answer], list[Answer]]:
    """Answers on one version of a workbook as they apply to the next, and those that are lost."""
    was, now = ({sheet.name: sheet for sheet in book.sheets} for book in (before, after))
    kept, lost = [], []
    for answer in answers:
        sheet = was.get(sheet_named(answer) or "")
        try:
            kept.append(_followed(answer, check_of(answer, sheet), now) if sheet else answer)
        except InputError:
            lost.append(answer)
    return kept, lost


def lines_of(sheet: Sheet) -> list[AnswerRow] | None:
    """The rows under the headings, less those struck through; None if there are no headings."""
    for row, cells in sheet.rows.items():
        fields = {c: _FIELDS[key] for c in cells if (key := folded(cells[c].text)) in _FIELDS}
        if {_SECTION, _NAME, _ANSWER} <= set(fields.values()):
            return list(_lines(sheet, row, fields))
    return None


def _lines(sheet: Sheet, header: int, fields: dict[int, int]) -> Iterator[AnswerRow]:
    answers = next(column for column, field in fields.items() if field == _ANSWER)
    for row, cells in sheet.rows.items():
        texts: list[list[str]] = [[] for _ in HEADINGS["en"]]
        for column, content in cells.items():
            texts[fields.get(column, _NOTE)].append(content.text.strip())
        section, name, value, _, note, check = map(" ".join, texts)
        if row > header and value and not cells.get(answers, cells[min(cells)]).struck:
            answer = Answer(section.strip("[]").lower(), name, value)
            yield AnswerRow(Cell(sheet.name, row, answers), answer, check, note)


def sheet_named(answer: Answer) -> str | None:
    """The sheet in which a line points at a place, if it does."""
    if answer.section == "headers":
        return answer.name
    cell = Cell.parse(answer.name)
    return cell and cell.sheet


def check_of(answer: Answer, sheet: Sheet) -> str:
    """The check code of a line that points at a place in this sheet. It starts with that place."""
    if cell := _cell(answer):
        checks = [anchors.cell_check(sheet, cell[1:])]
    else:
        checks = [anchors.row_check(sheet, row) for row in _rows(answer)]
    return "; ".join([_place(answer), *checks])


def is_lettered(answer: Answer) -> bool:
    """Whether a line names a column that has no header, as `[H]`."""
    return answer.section == "columns" and bool(re.fullmatch(r"\[[A-Z]{1,3}\]", answer.name))


def column_check(answer: Answer, sheet: Sheet, value: Cell) -> str:
    """The check code of such a line, made from one of the column's values."""
    code = anchors.cell_check(sheet, value[1:])
    return f"{answer.name}; {code}; {value._replace(sheet=sheet.name)}"


def _cell(answer: Answer) -> Cell | None:
    return None if answer.section == "headers" else Cell.parse(answer.name)


def _rows(answer: Answer) -> list[int]:
    return sorted({int(number) for number in re.findall(r"\d+", answer.value)})


def _place(answer: Answer) -> str:
    cell = _cell(answer)
    return str(cell).rpartition("!")[2] if cell else "-".join(map(str, _rows(answer)))


def _followed(answer: Answer, check: str, sheets: dict[str, Sheet]) -> Answer:
    """The line with its place as it is now. One that the user has retyped is taken as it is."""
    if is_lettered(answer) and check.startswith(f"{answer.name}; "):
        return _followed_column(answer, check, sheets)
    name, (place, *checks) = sheet_named(answer), check.split("; ")
    if name is None or not checks or place != _place(answer):
        return answer
    sheet = sheets.get(name) or sheets.get(name_key(name))
    cell = _cell(answer)
    if sheet and cell and (now := anchors.find_cell(sheet, cell[1:], checks[0])):
        return answer._replace(name=str(Cell(sheet.name, *now)))
    if sheet and not cell and len(checks) == len(_rows(answer)):
        pairs = zip(_rows(answer), checks, strict=True)
        rows = [anchors.find_row(sheet, row, check) or 0 for row, check in pairs]
        if all(rows) and rows == sorted(rows):
            return answer._replace(value="-".join(map(str, rows)))
    raise _lost(cell or Text("the header in row {rows} of {sheet}", rows=place, sheet=name))


def _followed_column(answer: Answer, check: str, sheets: dict[str, Sheet]) -> Answer:
    code, _, address = check.removeprefix(f"{answer.name}; ").partition("; ")
    cell = Cell.parse(address)
    if (
        cell
        and cell.sheet in sheets
        and (now := anchors.find_cell(sheets[cell.sheet], cell[1:], code))
    ):
        return answer._replace(name=f"[{column_letters(now[1])}]")
    raise _lost(answer.name)


def _lost(place: object) -> InputError:
    message = Text(
        "this answer was given for {place}, which has since moved or changed; correct the "
        "address in this row if need be and clear its check code, or delete the row",
        place=place,
    )
    return refusal(None, message)
