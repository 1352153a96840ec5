"""The results that a sheet gives itself."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from lopa.model.layout import ResultSlot
from lopa.model.rows import ResultKind, StoredResult
from lopa.model.text import Text
from lopa.read.cells.grid import Content
from lopa.read.values import (
    Unreadable,
    frequency_unit,
    is_blank,
    is_open,
    read_frequency,
    shown_range,
)
from lopa.read.values.reading import CACHED_CELLS
from lopa.read.worksheet import vocabulary as v
from lopa.read.worksheet.log import Log
from lopa.read.worksheet.parts import Block, Column, Entry, Line
from lopa.read.worksheet.records import Record
from lopa.read.worksheet.roles import RESULT_KINDS, Part
from lopa.read.worksheet.words import GENERAL_WORDS, Words

_MET = re.compile(
    r"yes|y|ok|met|pass\w*|true|acceptable|tolerable|да|выполн\w+|соответствует|✓|✔", re.I
)
_MISSED = re.compile(r"no|n|not .+|fail\w*|false|unacceptable|intolerable|нет|не .+|✗|✘", re.I)
_SIL = re.compile(r"(?:(?:sil|упб)\W{0,2})?([0-4]|a)(?:\s*\(.*\))?", re.I)
_NO_SIL = re.compile(
    r"(?:<|below|ниже) ?(?:sil|упб)?\W?1|no sil.*|not? (?:required|needed)|не требуется", re.I
)
_BOUND = re.compile(r"\s*[<>≤≥]")


class ResultReader:
    """Reads the result columns of one block. Their empty cells become `slots`."""

    def __init__(self, block: Block, log: Log) -> None:
        self.block, self.log = block, log
        self.columns = block.having(*RESULT_KINDS)
        self.slots: list[ResultSlot] = []
        self._fillable = set(filter(_is_fillable, self.columns))
        self._summed: set[tuple[object, ...]] = set()
        """The consequences of the rows since the last subtotal."""

    def read(
        self,
        record: Record,
        following: Record | None,
        row: dict[str, Any],
        category: str,
        first: bool,
    ) -> tuple[StoredResult, ...]:
        """The results for a row, which may be one of several categories on its line."""
        self._summed.add((row.get("hazard"), row.get("consequence"), row.get("category")))
        line, lines = record.line, (record.line, *record.further)
        found = []
        for column in self.columns:
            own = column.heading.category
            if (category and own != category and (own or not first)) or self._merged(line, column):
                continue
            summed = following is not None and self._merged(following.line, column) == line.number
            if (kind := _result_kind(column, summed=summed)) is None:
                continue
            entries = [other.entries[column.key] for other in lines if column.key in other.entries]
            if entries:
                found.append(_stored_result(column, entries[-1], kind, self.log))
            elif column in self._fillable and (own or not category):
                cell = self.block.cell(line, column)
                self.slots.append(ResultSlot(cell=cell, kind=kind, row_cell=row["cell"]))
        if totals := [total for other in lines for total in other.totals]:
            found += self._totals(totals) if len(self._summed) == 1 and not category else []
            self._summed.clear()
        return tuple(filter(None, found))

    def _merged(self, line: Line, column: Column) -> int | None:
        """The row of the merge that covers this cell from above."""
        covered = self.block.grid.covered.get(line.number) if self.block.headers else None
        return covered.get(column.key) if covered else None

    def _totals(self, totals: list[tuple[Column, Entry]]) -> Iterator[StoredResult | None]:
        for column, entry in totals:
            if kind := _result_kind(column, summed=True):
                yield _stored_result(column, entry, kind, self.log)


def _result_kind(column: Column, *, summed: bool) -> ResultKind | None:
    """What a result column gives; `summed` if the cell stands for several causes."""
    kind = RESULT_KINDS[column.role]
    if not summed:
        return kind
    if kind == "likelihood":
        return "total"
    return None if kind in ("unmitigated", "before_sif", "layers_pfd") else kind


def _is_fillable(column: Column) -> bool:
    """Whether a result column is surely one, and has the units of our results."""
    heading = column.heading
    guessed = (
        not heading.firm
        and heading.role != "required sil"
        and Words(column.header).only(v.TOTAL, *GENERAL_WORDS)
    )
    yearly = (frequency_unit(column.units) or 1) == 1
    return yearly and heading.part in ("", "pfd") and not (guessed or column.doubt)


def _stored_result(column: Column, entry: Entry, kind: ResultKind, log: Log) -> StoredResult | None:
    """The result in a cell. One that cannot be read is not compared, and refuses nothing."""
    content = entry.content
    if content.struck or is_open(content) or (is_blank(content) and kind not in ("met", "sil")):
        return None
    try:
        found = _range(content, kind, column.units, column.heading.part)
    except Unreadable:
        found = None
        if content.kind == "error" or re.search(r"\d", content.text):
            message = Text(
                "the sheet's own result here cannot be read, so it is not compared with ours"
            )
            log.add("unread-result", "note", entry.cell, message)
    return found and StoredResult(
        kind=kind, cell=entry.cell, value=found[0], low=found[1], high=found[2]
    )


@lru_cache(maxsize=CACHED_CELLS)
def _range(
    content: Content, kind: ResultKind, header: str, scale: Part
) -> tuple[float, float, float] | None:
    """A result, and the lowest and highest values that would show like it."""
    text = content.text.strip()
    if kind in ("met", "sil"):
        level = _met(text) if kind == "met" else _level(text)
        return None if level is None else (level, level, level)
    if _BOUND.match(text):
        return None
    if kind in ("unmitigated", "before_sif", "likelihood", "total"):
        value = read_frequency(content, frequency_unit(header) or 1.0)
        return value and (value.number, *shown_range(content, value.number))
    if content.kind == "text" and (labelled := re.match(r"(?i)(pfd|rrf)\W*(.+)", text)):
        if labelled[1].lower() not in kind:
            return None
        content = Content("text", labelled[2])
    value = read_frequency(content)
    if value is None:
        return None
    low, high = shown_range(content, value.number)
    if kind != "layers_pfd" or scale in ("", "pfd"):
        return value.number, low, high
    if scale == "credits":
        return 10 ** -min(value.number, 300), 10 ** -min(high, 300), 10 ** -min(low, 300)
    return (1 / value.number, 1 / high, 1 / low) if low > 1e-300 else None


def _met(text: str) -> float | None:
    return 0.0 if _MISSED.fullmatch(text) else 1.0 if _MET.fullmatch(text) else None


def _level(text: str) -> float | None:
    if match := _SIL.fullmatch(text):
        return float(match[1]) if match[1].isdigit() else 0.0
    return 0.0 if _NO_SIL.fullmatch(text) else None
