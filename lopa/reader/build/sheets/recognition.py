"""Which sheet of the format a sheet is, by its name or else by its headers."""

import re
from collections.abc import Iterable
from itertools import islice

from lopa.reader.build.sheets.columns import GUIDE, TABLES
from lopa.reader.build.sheets.form import Form, compact
from lopa.reader.build.sheets.headers import HEADER_DEPTH, column_named, find_header
from lopa.reader.build.sheets.study_keys import SETTINGS, STUDY, VERSION
from lopa.reader.cells.grid import Content, Sheet
from lopa.reader.values import header_key

FORMS = {form.key: form for form in (STUDY, *TABLES, GUIDE)}

_CAUSE = re.compile(
    r"\b(?:initiating|initiator|(?<!common )causes?|ief?|иници\w+|исходное событие"
    r"|(?<!общей )(?<!общая )причин[аы])\b"
)
_LIKELIHOOD = re.compile(r"\b(?:freq\w*|likelihood|probability|ief|частота|вероятность)\b")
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
    return any(map(_CAUSE.search, labels)) and any(map(_LIKELIHOOD.search, labels))
