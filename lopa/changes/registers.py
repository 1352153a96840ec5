"""Decisions as rows of the sheets `Accepted findings` and `Actions`."""

import re
from collections.abc import Mapping, Sequence

from lopa.changes.original import Original
from lopa.changes.steps import AcceptedFinding, RecordedAction, Step, numbered
from lopa.model.cells import Cell
from lopa.reader.build.sheets.choices import STATES
from lopa.reader.build.sheets.columns import ACCEPTED, ACTIONS
from lopa.reader.build.sheets.form import Form
from lopa.reader.build.sheets.headers import find_header
from lopa.reader.cells.contents import Style, number_content, text_content
from lopa.reader.cells.grid import Content, Sheet
from lopa.write.xlsx.sheet_list import free_name

_Entry = Mapping[str, str | float | None]


def register_cells(original: Original, steps: Sequence[Step]) -> dict[Cell, Content | None]:
    """The cells that record these steps: below a sheet's last row, or on a new sheet."""
    accepted = [
        {"code": s.code, "subject": s.subject, "reason": s.signed.reason, "by": s.signed.by}
        for s in steps
        if isinstance(s, AcceptedFinding)
    ]
    recorded = [step for step in numbered(steps) if isinstance(step, RecordedAction)]
    state = STATES.wordings["open"].spelling(original.study.language)
    actions: list[_Entry] = [
        {"id": _action_id(original, s.number), "text": s.text, "concerns": s.concerns,
         "pfd": s.pfd, "owner": s.owner, "due": s.due, "state": state}
        for s in sorted(recorded, key=lambda step: step.number)
    ]  # fmt: skip
    return _appended(original, ACCEPTED, accepted) | _appended(original, ACTIONS, actions)


def _action_id(original: Original, number: int) -> str:
    """Number on from the file's highest action, in its style: `A-07` is followed by `A-08`."""
    known = [re.fullmatch(r"(.*?)([0-9]{1,9})", action.id) for action in original.study.actions]
    last = max(filter(None, known), key=lambda match: int(match[2]), default=None)
    stem, digits = last.groups() if last else ("A-", "0")
    return f"{stem}{int(digits) + number:0{len(digits)}}"


def _appended(
    original: Original, form: Form, entries: Sequence[_Entry]
) -> dict[Cell, Content | None]:
    if not entries:
        return {}
    language, sheets = original.study.language, {s.name: s for s in original.book.sheets}
    known = next((s.name for s in original.study.sheets if s.role == form.key), None)
    sheet = sheets[known] if known else Sheet(_new_name(form, language, list(sheets)))
    header = find_header(form, sheet)
    header_row = header.row or max(sheet.rows, default=0) + 1
    columns = {column.key: number for number, column in header.columns.items()}
    last_column = max((max(cells) for cells in sheet.rows.values()), default=0)
    values: dict[tuple[int, int], str | float | None] = {}
    for column in form.columns:
        wanted = any(entry.get(column.key) for entry in entries) if header.row else column.written
        if wanted and column.key not in columns:
            columns[column.key] = last_column = last_column + 1
            values[header_row, last_column] = column.header.spelling(language)
    taken = [header_row, *sheet.rows, *(span.last_row for span in sheet.merged)]
    for row, entry in enumerate(entries, max(taken) + 1):
        values |= {(row, columns[key]): value for key, value in entry.items() if value}
    return {Cell(sheet.name, *place): _content(value) for place, value in values.items()}


def _new_name(form: Form, language: str, taken: list[str]) -> str:
    """A name by which the sheet is recognised, even if the user has another of its usual name."""
    name = form.name.spelling(language)
    choices = [name, *(f"{number}. {name}" for number in range(2, len(taken) + 3))]
    return next(choice for choice in choices if free_name(choice, taken) == choice)


def _content(value: str | float | None) -> Content | None:
    if isinstance(value, str | None):
        return text_content(value or "", Style())
    return number_content(value, Style())
