"""pandas tables as a workbook, so that they are read, checked and filled like any other."""

import io
import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Real

import numpy
import pandas
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.worksheet.worksheet import Worksheet

from lopa.model.cells import Cell, column_letters
from lopa.model.problems import refusal
from lopa.model.text import Text

_SHEET_NAME = re.compile(r"(?!')[^\[\]:*?/\\\x00-\x1f]{1,31}(?<!')")
_BLANK_HEADER = re.compile(r"Unnamed: \d+(_level_\d+)?")
_LONGEST_TEXT = 32_767
_NARROWEST, _WIDEST = 12, 40


def workbook_of(frames: Mapping[object, pandas.DataFrame]) -> bytes:
    """An .xlsx file with a sheet for each table, or InputError."""
    if not frames:
        raise refusal(None, Text("there is no table to read; give at least one DataFrame"))
    book = Workbook()
    book.remove(book.active)
    for key, frame in frames.items():
        name = str(key)
        if not _SHEET_NAME.fullmatch(name) or name.lower() in map(str.lower, book.sheetnames):
            message = Text(
                '"{name}" cannot name a sheet; give each table a name of its own, of at most '
                "31 characters and without [ ] : * ? / \\",
                name=name,
            )
            raise refusal(None, message)
        _write(book.create_sheet(name), frame)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _write(sheet: Worksheet, frame: pandas.DataFrame) -> None:
    """The headers on top, and under them the rows in their order."""
    headers = _header_rows(frame.columns)
    index = _index_columns(frame)
    columns = [
        *(
            [*[None] * (len(headers) - 1), *[level.name][: len(headers)], *_values(level)]
            for level in index
        ),
        *(
            [*(row[place] for row in headers), *_values(frame.iloc[:, place])]
            for place in range(frame.shape[1])
        ),
    ]
    for column, values in enumerate(columns, 1):
        width = _NARROWEST
        for row, value in enumerate(values, 1):
            content = _content(value, Cell(sheet.title, row, column))
            cell = sheet.cell(row, column, content)
            if row <= len(headers):
                cell.font, cell.alignment = Font(bold=True), Alignment(wrap_text=True)
            elif isinstance(content, str):
                width = max(width, len(content) + 2)
            if cell.data_type == "f":  # text stays text
                cell.data_type = "s"
        sheet.column_dimensions[column_letters(column)].width = min(width, _WIDEST)
    for row, first, last in _groups(headers):
        sheet.merge_cells(None, row, len(index) + first, row, len(index) + last)


def _header_rows(columns: pandas.Index) -> list[list[object]]:
    """The headers as the sheet had them before pandas named the blank and the repeated ones.

    A table that was read with `header=None` has only numbers for headers, and gets no row.
    """
    if _only_counts(columns):
        return []
    levels = (columns.get_level_values(level) for level in range(columns.nlevels))
    return [list(_as_typed(level)) for level in levels]


def _as_typed(headers: pandas.Index) -> Iterator[object]:
    seen: Counter[str] = Counter()
    for header in headers:
        if isinstance(header, str):
            stem, _, count = header.rpartition(".")
            if seen[stem] and count == str(seen[stem]):  # the second "PFD" became "PFD.1"
                header = stem
            seen[header] += 1
        yield None if _BLANK_HEADER.fullmatch(str(header)) else header


def _groups(headers: list[list[object]]) -> Iterator[tuple[int, int, int]]:
    """The row, and the first and last column, of each header that spans several columns."""
    for row in range(1, len(headers)):
        first = 1
        for path, members in itertools.groupby(zip(*headers[:row], strict=True)):
            last = first + len(list(members)) - 1
            if last > first and path[-1] not in (None, ""):
                yield row, first, last
            first = last + 1


def _index_columns(frame: pandas.DataFrame) -> list[pandas.Index]:
    """The levels of the index that add something, as after `set_index("Hazard")`."""
    levels = (frame.index.get_level_values(level) for level in range(frame.index.nlevels))
    return [one for one in levels if not _only_counts(one) and one.name not in list(frame.columns)]


def _values(column: "pandas.Index | pandas.Series") -> Iterable[object]:
    """The values with the types that pandas holds, so that a float32 is still known as one."""
    is_categorical = isinstance(column.dtype, pandas.CategoricalDtype)
    return column.to_numpy() if is_categorical else column.array


def _only_counts(labels: pandas.Index) -> bool:
    return labels.name is None and labels.inferred_type in ("integer", "empty")


def _content(value: object, cell: Cell) -> object:
    """A value as a cell can hold it."""
    if isinstance(value, str):
        if len(value) > _LONGEST_TEXT:
            raise refusal(cell, Text("the text is longer than a cell can hold; shorten it"))
        return ILLEGAL_CHARACTERS_RE.sub(" ", value)
    if pandas.isna(value) is True or value is pandas.NaT:
        return None
    if isinstance(value, numpy.datetime64):
        value = pandas.Timestamp(value)
    if isinstance(value, bool | numpy.bool_):
        return bool(value)
    if isinstance(value, timedelta | numpy.timedelta64):
        return f"{pandas.Timedelta(value).total_seconds() / 3600:.15g} h"
    if isinstance(value, Real | Decimal):
        # Through its spelling, a float32 of 0.01 stays on the edge of its SIL band.
        number = float(str(value) if isinstance(value, numpy.floating) else value)
        if not math.isfinite(number):
            raise refusal(cell, Text("the value is infinite; give a number, or leave it blank"))
        return number
    if isinstance(value, datetime | time):
        return value.replace(tzinfo=None)
    if isinstance(value, date):
        return value
    message = Text("a cell cannot hold a {kind}; give a number or text", kind=type(value).__name__)
    raise refusal(cell, message)
