"""The title, revision and date that a cover sheet or a title block labels as such."""

import re
from collections.abc import Iterator
from itertools import islice, takewhile

from lopa.model.study import About
from lopa.reader.cells.grid import Content, Sheet
from lopa.reader.detect.words import hint_of
from lopa.reader.layout import Layout
from lopa.reader.values.cell_text import is_blank, tidy

MOST_ROWS = 40

_LABELS = {
    "title": r"(?:study |document |report )?title|study(?: name)?|название(?: исследования)?",
    "document": r"doc(?:ument)?\.? ?(?:no|number|№|#)|номер документа|шифр",
    "revision": r"rev(?:ision)?(?:\.? no)?|ред(?:акция)?|ревизия",
    "date": r"(?:issue |study )?date|дата",
}
_VALUES = {
    "title": r".{4,200}",
    "document": r"(?=.*\d).{1,60}",
    "revision": r"[^\W\d]|\w{0,3}\d[\w.-]{0,5}",
    "date": r"(?=.*\d\d).{6,30}",
}


def with_title_block(about: About, sheets: list[Sheet], layout: Layout) -> About:
    """Fill what the Study sheet leaves empty, where all that gives it agrees."""
    found: dict[str, set[str]] = {key: set() for key in _LABELS}
    for sheet in sheets:
        for cells in _rows_above_the_table(sheet, layout):
            for key, value in _labelled([tidy(c.text) for c in cells if not _is_void(c)]):
                found[key].add(value)
    given = {key: min(values) for key, values in found.items() if len(values) == 1}
    return about.replace(**{k: value for k, value in given.items() if not getattr(about, k)})


def _is_void(content: Content) -> bool:
    return content.struck or content.kind in ("error", "uncalculated")


def _rows_above_the_table(sheet: Sheet, layout: Layout) -> Iterator[list[Content]]:
    """None of a form, whose title and date are those of one scenario."""
    headers = [table.headers[sheet.name] for table in layout.tables if sheet.name in table.headers]
    doubtful = any(left.table for left in layout.left_out if left.sheet is sheet)
    if sheet.hidden or doubtful or not all(headers):
        return
    top = min((rows[0][0] for rows in headers), default=None)
    for row in takewhile(lambda row: top is None or row < top, islice(sheet.rows, MOST_ROWS)):
        yield list(sheet.rows[row].values())


def _labelled(texts: list[str]) -> Iterator[tuple[str, str]]:
    """Each `Date: 1 May 2026` or `Revision B` of a row, in one cell or in two."""
    for place, (text, following) in enumerate(zip(texts, [*texts[1:], ""], strict=False)):
        for key, label in _LABELS.items():
            if not (match := re.fullmatch(rf"(?:{label})\b\.? ?(:?) ?(.*)", text, re.I)):
                continue
            value = match[2] or following
            # Any words may be a title, so there the label must be beyond doubt.
            alone = not (match[2] or place or len(texts) > 2)
            plain = match[1] or (alone and not hint_of((value,)).formal)
            said = not (value.endswith(":") or is_blank(Content("text", value)))
            if said and (plain or key != "title") and re.fullmatch(_VALUES[key], value):
                yield key, value
