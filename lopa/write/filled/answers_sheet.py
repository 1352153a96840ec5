"""Writes the Answers sheet, so that the filled workbook reads the same with no mapping file."""

from collections.abc import Callable, Iterable, Iterator

from lopa.language import Language
from lopa.model.cells import Cell
from lopa.model.questions import Answer
from lopa.model.study import Study
from lopa.model.text import Text
from lopa.reader.answers import (
    HEADINGS,
    SIGN,
    AnswerRow,
    check_of,
    column_check,
    is_lettered,
    sheet_named,
)
from lopa.reader.cells.grid import Sheet, Span
from lopa.reader.mapping import ANY, Mapping, name_key
from lopa.reader.roles import UNSETTLED
from lopa.tables.question_table import meaning_of
from lopa.tables.reading_tables import columns_of
from lopa.write.xlsx.entries import Encoder
from lopa.write.xlsx.new_sheet import NewSheet
from lopa.write.xlsx.styles import BODY, HEADING, REMARK, TITLE
from lopa.write.xlsx.widths import row_height

READ_COLUMNS = 3
"""So many of the first columns make an answer."""
_WIDTHS = (12, 30, 24, 46, 24, 30)
_TYPED = BODY._replace(format="@")
"""As text, or Excel would make a date of the header rows 4-5."""
_LOOKS = (*[_TYPED] * 3, BODY, _TYPED, _TYPED._replace(size=8, colour=REMARK.colour))
_HEADER_ROW = 3


def kept_answers(study: Study, cells_of: Callable[[str], Sheet | None]) -> list[tuple[Answer, str]]:
    """The study's answers with their check codes, for sheets as the filled workbook names them."""
    settled = [answer for answer in study.answers if answer.value != UNSETTLED]
    names = [reading.name for reading in study.sheets if reading.role == "lopa"]
    values = {c.header: c.values[0] for c in columns_of(study.sheets) if c.values}
    kept = []
    for answer in Mapping([*_for_each_sheet(settled, names), *settled]).answers:
        name = sheet_named(answer)
        if name == ANY and names:
            continue
        if answer.section == "sheets" and (named := cells_of(answer.name)):
            answer = answer._replace(name=named.name)
        sheet = cells_of(name) if name else None
        if sheet:
            answer = _on_sheet(answer, sheet.name)
        check = check_of(answer, sheet) if sheet else ""
        if is_lettered(answer) and (value := values.get(answer.name)):
            sheet = cells_of(value.sheet)
            check = column_check(answer, sheet, value) if sheet else ""
        kept.append((answer, check))
    return kept


def _for_each_sheet(answers: list[Answer], names: list[str]) -> Iterator[Answer]:
    """A place that is given for every sheet may move in each on its own."""
    for answer in answers:
        if sheet_named(answer) == ANY:
            yield from (_on_sheet(answer, name) for name in names)


def _on_sheet(answer: Answer, name: str) -> Answer:
    cell = None if answer.section == "headers" else Cell.parse(answer.name)
    return answer._replace(name=str(cell._replace(sheet=name)) if cell else name)


def answers_sheet(
    answers: list[tuple[Answer, str]], earlier: Iterable[AnswerRow], say: Language, encode: Encoder
) -> NewSheet:
    """The sheet. The user's notes on `earlier` lines stay with them."""
    notes = {_identity(line.answer, line.check): line.note for line in earlier}
    sheet = NewSheet(say(Text("Answers")), widths=dict(enumerate(_WIDTHS, 1)))
    sheet.frozen_rows, sheet.of_results = _HEADER_ROW, True
    purpose = Text(
        "lopa reads this workbook by these answers. You can change an answer, add a row or delete "
        "one; each is a line of a mapping file. The check code lets lopa follow a cell or a "
        "header when you insert rows or columns."
    )
    top = ((say(Text("Your answers on how to read this workbook")), TITLE),
           (f"{say(purpose)} {SIGN}", REMARK))  # fmt: skip
    for row, (text, look) in enumerate(top, 1):
        sheet.rows[row] = {1: encode.cell(text, look)}
        sheet.heights[row] = row_height(text, sum(_WIDTHS), look.size + 1)
        sheet.merged.append(Span(row, 1, row, len(_WIDTHS)))
    headings = enumerate(HEADINGS[say.code], 1)
    sheet.rows[_HEADER_ROW] = {column: encode.cell(text, HEADING) for column, text in headings}
    for row, (answer, check) in enumerate(answers, _HEADER_ROW + 1):
        texts = (*answer, say(meaning_of(answer)), notes.get(_identity(answer, check), ""), check)
        cells = list(zip(texts, _LOOKS, _WIDTHS, strict=True))
        sheet.rows[row] = {c: encode.cell(text, look) for c, (text, look, _) in enumerate(cells, 1)}
        sheet.heights[row] = max(row_height(t, width - 2, look.size) for t, look, width in cells)
    return sheet


def _identity(answer: Answer, check: str) -> tuple[str, str]:
    """What tells a line from the others, also after its cell has moved."""
    label = check.partition("; cell ")[2].rpartition("/")[0]
    return answer.section, label or name_key(answer.name)
