"""Finding a sheet's header row, and the column that each header names."""

import re
from difflib import get_close_matches
from functools import cache, lru_cache
from itertools import islice
from typing import NamedTuple

from lopa.reader.build.sheets.columns import TABLES
from lopa.reader.build.sheets.form import Form, Header, compact
from lopa.reader.build.sheets.study_keys import STUDY
from lopa.reader.cells.grid import Content, Sheet
from lopa.reader.values import header_key
from lopa.reader.values.units import CURRENCY, MAGNITUDE, TIME

HEADER_DEPTH = 40
"""Rows that may stand above a header."""
LONGEST_HEADER = 120

_UNIT_WORD = re.compile(
    rf"{TIME}|{CURRENCY}|{MAGNITUDE}|per|in|в|s|sec|с|сек|fit|fpmh|pa|1|10|%|percent"
)
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_SECOND_WAYS = {"pfd": "rrf", "lambda_d": "lambda_du"}


class HeaderRow(NamedTuple):
    """A row of headers, and the column of the form under each that is known."""

    row: int
    columns: dict[int, Header]

    def missing(self, form: Form) -> list[Header]:
        keys = {column.key for column in self.columns.values()}
        return [
            column
            for column in form.columns
            if column.needed and not keys & {column.key, _SECOND_WAYS.get(column.key)}
        ]


@cache
def _spellings(form_key: str) -> dict[str, Header]:
    form = next(form for form in (*TABLES, STUDY) if form.key == form_key)
    found = {compact(column.key): column for column in form.columns if form is STUDY}
    for column in form.columns:
        found |= {compact(_BRACKETS.sub("", text)): column for text in column.header.spellings()}
    return found


@lru_cache(maxsize=4096)
def _candidates(text: str) -> list[str]:
    """A header whole, then less what is in brackets, then less its unit word by word."""
    words = header_key(_BRACKETS.sub(" ", text).replace("λ", "lambda ")).split()
    found = [compact(text), compact(" ".join(words))]
    while len(words) > 1 and words[-1] != "d" and _UNIT_WORD.fullmatch(words[-1]):
        words.pop()
        found.append(compact(" ".join(words)))
    return found


def column_named(form: Form, text: str) -> Header | None:
    """The column that a header names."""
    if len(text) > LONGEST_HEADER:
        return None
    spellings = _spellings(form.key)
    return next((spellings[key] for key in _candidates(text) if key in spellings), None)


def column_resembling(form: Form, text: str) -> Header | None:
    """The column that a header would name but for a slip of typing."""
    spellings = _spellings(form.key)
    key = _candidates(text[:LONGEST_HEADER])[-1]
    close = get_close_matches(key, list(spellings), n=1, cutoff=0.8) if len(key) > 3 else []
    return spellings[close[0]] if close else None


def is_unit(text: str) -> bool:
    """Whether text is a unit alone, as in a second row of a header."""
    words = header_key(text).split()
    return all(map(_UNIT_WORD.fullmatch, words)) and not all(map(str.isdigit, words))


def header_in(form: Form, row: int, cells: dict[int, Content]) -> HeaderRow:
    """One row, read as a header."""
    named = {at: column_named(form, c.text) for at, c in cells.items() if c.kind == "text"}
    return HeaderRow(row, {at: column for at, column in named.items() if column})


def find_header(form: Form, sheet: Sheet) -> HeaderRow:
    """The first row that names the most columns of the form."""
    rows = islice(sheet.rows.items(), HEADER_DEPTH)
    headers = (header_in(form, row, cells) for row, cells in rows if len(cells) > 1)
    best = HeaderRow(0, {})
    for header in headers:
        if len(header.columns) > 1 and not header.missing(form):
            return header
        if len(header.columns) > len(best.columns):
            best = header
    return best
