"""Recognising a side sheet by its name and headers, and the column that each header names."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import islice
from typing import NamedTuple

from lopa.reader.build.sheets.columns import GUIDE, TABLES
from lopa.reader.build.sheets.form import Form, Header, compact
from lopa.reader.build.sheets.study_keys import SETTINGS, STUDY, VERSION
from lopa.reader.cells.grid import Content, Sheet
from lopa.reader.values import header_key
from lopa.reader.values.units import CURRENCY, MAGNITUDE, TIME

FORMS = {form.key: form for form in (STUDY, *TABLES, GUIDE)}
HEADER_DEPTH = 40
"""Rows that may stand above a header."""
LONGEST_HEADER = 120

_UNIT_WORD = rf"{TIME}|{CURRENCY}|{MAGNITUDE}|per|in|в|s|sec|с|сек|fit|fpmh|pa|1|10|%|percent"
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_SECOND_WAYS = {"pfd": "rrf", "lambda_d": "lambda_du"}
_CAUSE = (
    r"\b(?:initiating|initiator|(?<!common )causes?|ief?|иници\w+|исходное событие"
    r"|(?<!общей )(?<!общая )причин[аы])\b"
)
_LIKELIHOOD = r"\b(?:freq\w*|likelihood|probability|ief|частота|вероятность)\b"
# What a sheet of any other name must have, beside the columns that its form needs.
_SIGNATURES = {
    "fault_trees": ({"gate", "inputs"},),
    "event_trees": ({"after"},),
    "sif_design": (set(),),
    "accepted": ({"subject"},),
    "ranges": ({"usual", "limit"},),
    "options": ({"name", "cost"},),
    "criteria": ({"severity", "tolerable_frequency"},),
    "layers": ({"pfd", "kind"}, {"pfd", "description"}),
    "srs": ({"safe_state", "process_safety_time"},),
    "exposure": ({"vulnerability", "tolerable_risk"},),
    "actions": ({"owner", "state", "resolution"},),
}
_KNOWN_BY_NAME_AND_HEADER = ("srs", "exposure", "actions")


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
    form = FORMS[form_key]
    found = {compact(column.key): column for column in form.columns if form is STUDY}
    for column in form.columns:
        found |= {compact(_BRACKETS.sub("", text)): column for text in column.header.spellings()}
    return found


@lru_cache(maxsize=4096)
def _candidates(text: str) -> list[str]:
    """A header whole, then less what is in brackets, then less its unit word by word."""
    words = header_key(_BRACKETS.sub(" ", text).replace("λ", "lambda ")).split()
    found = [compact(text), compact(" ".join(words))]
    while len(words) > 1 and words[-1] != "d" and re.fullmatch(_UNIT_WORD, words[-1]):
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
    from difflib import get_close_matches

    spellings = _spellings(form.key)
    key = _candidates(text[:LONGEST_HEADER])[-1]
    close = get_close_matches(key, list(spellings), n=1, cutoff=0.8) if len(key) > 3 else []
    return spellings[close[0]] if close else None


def is_unit(text: str) -> bool:
    """Whether text is a unit alone, as in a second row of a header."""
    words = header_key(text).split()
    return all(re.fullmatch(_UNIT_WORD, word) for word in words) and not all(
        map(str.isdigit, words)
    )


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


def recognise(sheet: Sheet) -> str | None:
    """The key of the sheet's form; None for LOPA rows and for anything else."""
    name = compact(re.sub(r"^[0-9]+[.) _-]+", "", sheet.name))
    for form in FORMS.values():
        named = name in map(compact, form.name.spellings())
        if named and _has_its_header(form, sheet) and not _holds_scenarios(form, sheet):
            return form.key
    if sheet.hidden:
        return None
    for key, signatures in _SIGNATURES.items():
        form = FORMS[key]
        header = find_header(form, sheet)
        keys = {column.key for column in header.columns.values()}
        if (
            not header.missing(form)
            and any(signature <= keys for signature in signatures)
            and 2 * len(keys) > len(sheet.rows[header.row])
            and not _holds_scenarios(form, sheet)
        ):
            return key
    labels = (next(iter(cells.values())) for cells in _top_rows(sheet))
    versioned = any(compact(c.text) in map(compact, VERSION.header[:2]) for c in labels)
    return STUDY.key if versioned and not _holds_scenarios(STUDY, sheet) else None


def _has_its_header(form: Form, sheet: Sheet) -> bool:
    """Companies have sheets of their own with some of these names, which are left alone."""
    if form.key not in _KNOWN_BY_NAME_AND_HEADER or not sheet.rows:
        return True
    header = find_header(form, sheet)
    return len(header.columns) > 1 and not header.missing(form)


def _top_rows(sheet: Sheet) -> Iterable[dict[int, Content]]:
    return filter(None, islice(sheet.rows.values(), HEADER_DEPTH))


def _holds_scenarios(form: Form, sheet: Sheet) -> bool:
    """Whether it is a LOPA sheet after all: it has headers for a cause and its likelihood."""
    rows = list(_top_rows(sheet))
    if form is GUIDE:
        return False
    if form is STUDY:
        keys = [{column_named(form, c.text) for c in cells.values()} - {None} for cells in rows]
        if any(key in SETTINGS[1:] or key is VERSION for found in keys for key in found):
            return False  # "Causes", the first setting, could be a LOPA header
        rows = [
            cells
            for cells, found in zip(rows, keys, strict=True)
            if len(cells) > (3 if found else 1)
        ]
    else:
        header = find_header(form, sheet)
        if len(header.columns) > 1 and not header.missing(form):
            if {"inputs", "after", "voting", "code"} & {c.key for c in header.columns.values()}:
                return False
            rows = [cells for row, cells in islice(sheet.rows.items(), HEADER_DEPTH)
                    if header.row - 2 <= row <= header.row]  # fmt: skip
    labels = [header_key(c.text) for cells in rows for c in cells.values() if len(c.text) < 60]
    return all(any(re.search(words, text) for text in labels) for words in (_CAUSE, _LIKELIHOOD))
