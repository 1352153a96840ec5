"""The recommendations that a LOPA sheet has in columns of its own."""

import re
from collections.abc import Iterator
from functools import cache
from typing import cast

from lopa.analysis.submission_results import ActionResult
from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.model.rows import Row
from lopa.model.study import Study
from lopa.model.submission_inputs import State
from lopa.model.text import folded
from lopa.reader.build.sheets.choices import RECOMMENDATIONS, STATES
from lopa.reader.build.sheets.columns import ACTIONS
from lopa.reader.build.sheets.form import compact
from lopa.reader.build.sheets.headers import column_named
from lopa.reader.cells.grid import Content
from lopa.reader.values import is_blank


def recommendations_in(row: Row) -> Iterator[ActionResult]:
    """A row's recommendations, each with the owner, due date and state that stand to its right."""
    found: list[ActionResult] = []
    for header, text in row.extra:
        key = action_column(header)
        if key is None or is_blank(Content("text", text)):
            continue
        if key == "text" and re.search(r"[^\W\d]", text):
            found.append(ActionResult("recommendation", folded(text), text, row.id, row.cell))
        elif found and key == "state":
            found[-1].state = cast(State, STATES.find(text) or "open")
        elif found and key in ("owner", "due") and not getattr(found[-1], key):
            setattr(found[-1], key, text)
    yield from found


def due_cell(study: Study, row: Row, due: str) -> Cell:
    """Where a row has this due date."""
    headers = [
        header for header, text in row.extra if text == due and action_column(header) == "due"
    ]
    columns = (column for sheet in study.sheets for column in sheet.columns)
    cells = (c.cell for c in columns if c.cell.sheet == row.cell.sheet and c.header in headers)
    return next(cells, row.cell)._replace(row=row.cell.row)


@cache
def action_column(header: str) -> str | None:
    """The key of the Actions column that a header of the LOPA sheet stands for."""
    starts = tuple(map(compact, RECOMMENDATIONS.spellings()))
    parts = header.split(" / ")
    for words in (parts[-1], parts[-1].partition(" ")[2]):  # "Status", or "Action status"
        column = column_named(ACTIONS, words)
        if column and column.key in ("id", "owner", "due", "state"):
            return column.key
    if words_of(header).has("sif", "trip", "layer", "sil") and not words_of(header).has("proposed"):
        return None  # what a layer does, and no task
    return "text" if any(compact(part).startswith(starts) for part in parts) else None
