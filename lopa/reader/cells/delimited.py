"""Reads CSV and TSV text as one sheet."""

import csv
import io
import math
import re
from collections.abc import Iterator
from itertools import islice

from lopa.model import limits
from lopa.model.cells import Cell
from lopa.model.problems import InputError, Problem, refusal
from lopa.model.text import Text
from lopa.reader.cells import contents
from lopa.reader.cells.grid import Book, Content, Sheet
from lopa.reader.cells.size_guard import (
    LAST_COLUMN,
    LAST_ROW,
    SizeGuard,
    past_the_edge,
    too_long,
)

_SEPARATORS = "\t;|,"
_SAMPLE = 200_000
_DECLARED = re.compile(r'"?sep=([^\r\n"\w])"?[;,\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]+")
_UNSPLIT = re.compile(r"[\t;|]|(?<![0-9]),(?! )|,(?![0-9 ])")
_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:[.,]([0-9]{1,20}))?([eE][-+]?[0-9]{1,3})?")
_MAYBE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_ERRORS = {
    *contents.ERRORS.values(),
    *("#SPILL!", "#CALC!", "#ПУСТО!", "#ДЕЛ/0!", "#ЗНАЧ!", "#ССЫЛКА!", "#ИМЯ?", "#ЧИСЛО!", "#Н/Д"),
}


def read_delimited(text: str, sheet_name: str) -> Book:
    """The cells of a table. A first line such as `sep=;` is, as in Excel, no row."""
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _clean_fields(text[:_SAMPLE], candidate))
    budget = SizeGuard()
    sheet = budget.new_sheet(sheet_name)
    widths = {}
    known: dict[str, Content | None] = {}
    for row, record in _records(text, separator, sheet_name):
        cells = {}
        for column, field in enumerate(record, 1):
            if field and (content := known.get(field) or _remember(known, field)):
                cells[column] = content
        budget.add_row(sheet, row, cells)
        if cells:
            widths[row] = len(record)
    if problems := [*_shifted_rows(sheet, widths, separator), *_dotted_thousands(sheet)]:
        raise InputError(problems)
    return Book([sheet], "csv")


def _clean_fields(sample: str, separator: str) -> int:
    """How many fields this separator gives that show no sign of another one."""
    count = 0
    records = csv.reader(io.StringIO(sample, newline=""), delimiter=separator)
    try:
        for record in islice(records, 500):
            if len(record) > 1:
                count += sum(bool(field) and not _UNSPLIT.search(field) for field in record)
    except csv.Error:
        pass  # reading the whole text names the fault
    return count


def _records(text: str, separator: str, sheet_name: str) -> Iterator[tuple[int, list[str]]]:
    row, line, separators = 0, 1, 0

    def lines() -> Iterator[str]:
        nonlocal separators
        for match in _LINE.finditer(text.rstrip("\r\n")):
            separators += text.count(separator, *match.span())
            if separators > LAST_COLUMN + limits.CELL_CHARACTERS or row > 2 * LAST_ROW:
                raise past_the_edge(sheet_name)
            yield match[0]

    spaced = separator != " "
    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=spaced, strict=True)
    try:
        for row, record in enumerate(reader, 1):
            line, separators = reader.line_num + 1, 0
            if any(record):
                yield row, record
    except csv.Error as error:
        if "field limit" in str(error):
            raise refusal(Cell(sheet_name, row + 1, 1), too_long()) from error
        message = Text(
            "a quotation mark opens a field and does not close it properly; "
            'close it, and write a mark within the field twice ("")'
        )
        raise refusal(Cell("", line), message) from error


def _remember(known: dict[str, Content | None], field: str) -> Content | None:
    content = _content(field)
    if len(known) < limits.ROWS:
        known[field] = content
    return content


def _content(field: str) -> Content | None:
    """A field as a cell. A number keeps its spelling, and a format that shows the same digits."""
    text = field.strip()
    if text in _ERRORS:
        return contents.error_content(text, contents.Style())
    number = _NUMBER.fullmatch(text)
    if number and not _MAYBE_THOUSANDS.fullmatch(text):
        value = float(text.replace(",", "."))
        code = f"0.{'0' * len(number[1])}" if number[1] else "0"
        if math.isfinite(value):
            return Content("number", text, value, code + ("E+00" if number[2] else ""))
    return contents.text_content(field.replace("\r\n", "\n"), contents.Style())


def _shifted_rows(sheet: Sheet, widths: dict[int, int], separator: str) -> Iterator[Problem]:
    """Rows with more fields than the header: a stray separator has moved their values along."""
    fullest = max(map(len, sheet.rows.values()), default=0)
    headers = [
        row
        for row, cells in islice(sheet.rows.items(), 50)
        if 2 * len(cells) >= fullest and all(content.kind == "text" for content in cells.values())
    ]
    if not headers:
        return
    width = max(widths[row] for row in widths if row <= headers[0] or row in headers[:3])
    below = [row for row in widths if row > headers[0]]
    all_alike = len({widths[row] for row in below if widths[row] >= width}) == 1
    for row in below:
        if widths[row] > width and not (all_alike and max(sheet.rows[row]) <= width):
            message = Text(
                "the row has {count} fields and the header {width}, so its values may stand in "
                'the wrong columns; put quotation marks round each field that holds "{separator}"',
                count=widths[row],
                width=width,
                separator=separator,
            )
            yield Problem(Cell(sheet.name, row, width + 1), message)


def _dotted_thousands(sheet: Sheet) -> Iterator[Problem]:
    """Cells such as 1.000 in a file whose decimal mark is the comma."""
    commas = points = 0
    doubtful = []
    for row, cells in sheet.rows.items():
        for column, content in cells.items():
            if content.kind == "number":
                commas += "," in content.text
                points += "." in content.text
            elif (match := _MAYBE_THOUSANDS.fullmatch(content.text.strip())) and match[1] == ".":
                doubtful.append((Cell(sheet.name, row, column), match[0]))
    for cell, text in doubtful if commas > points else ():
        message = Text(
            "the file has decimal commas, so {text} could mean {whole} or a fraction; "
            "write it with no thousands separator",
            text=text,
            whole=text.replace(".", ""),
        )
        yield Problem(cell, message)
