"""Formulas that compare the user's cells with their copies, and notice what was added."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from lopa.model.cells import Cell, column_letters
from lopa.reader.cells.grid import Span
from lopa.reader.cells.size_guard import LAST_COLUMN
from lopa.write.live.followed_numbers import LiveScale
from lopa.write.live.ledger import REMARK_STATE, Ledger, state
from lopa.write.live.source import REMARKS, Source
from lopa.write.xlsx.addresses import address, on_sheet, reference, runs
from lopa.write.xlsx.entries import Encoder
from lopa.write.xlsx.new_sheet import NewSheet

_LAST_ROW = 1_048_576
_RANGES_IN_A_FORMULA = 15
_SPARE_COLUMNS = 30
_WIDEST_GAP = 10
_PREFIXES = re.compile(r"<(/?)[\w.-]+:")
_TYPE = re.compile(r"""\st\s*=\s*["'](\w+)""")
_VALUE = re.compile(r"<v(?:\s[^<>]*)?>([^<]+)</v>|(<is[\s>].*</is>)", re.DOTALL)
_NOT_EMPTY = re.compile(rb"<(?:[\w.-]+:)?(?:v|f|is)[\s/>]")


class Beside(NamedTuple):
    """lopa's columns on a sheet. One that can be sorted has a row's number and state among them."""

    columns: range = range(0)
    numbers: int = 0
    states: int = 0


class Watch:
    """The checks of one sheet. `written` has the cells that lopa has taken out of it."""

    def __init__(
        self,
        source: Source,
        scales: Mapping[Cell, LiveScale],
        ledger: Ledger,
        encode: Encoder,
        beside: Beside,
    ) -> None:
        self._source, self._ledger = source, ledger
        self._scales: dict[int, dict[int, LiveScale]] = defaultdict(dict)
        for (sheet, row, column), scale in scales.items():
            if sheet == source.reading.name:
                self._scales[row][column] = scale
        self._encode, self._beside = encode, beside
        self._limits: dict[tuple[tuple[int, LiveScale], ...], int] = {}
        used = set().union(*source.sheet.rows.values())
        near = {c - gap for c in used for gap in range(min(c, _WIDEST_GAP))}
        self._columns = sorted(near - set(beside.columns))
        self._failed = {
            (row, column)
            for row, cells in source.sheet.rows.items()
            for column, content in cells.items()
            if content.kind in ("error", "uncalculated")
        }
        partly = {column for _, column in self._failed | source.dependent}
        self._wholly_watched = near - partly - source.columns_with_idle_cells

    def add(self, written: Mapping[int, Collection[int]]) -> dict[int, str]:
        """Add the checks. Gives, by row, those that must stand in their rows to move with them."""
        source, moving = self._source, {}
        filled: dict[int, list[int]] = defaultdict(list)
        for row in source.text.rows_with_values():
            ours = written.get(row.number, ())
            cells = {
                column: rest
                for column, rest in source.text.cells(row)
                if column not in ours and _NOT_EMPTY.search(rest)
            }
            for column in cells:
                filled[column].append(row.number)
            if row.number not in source.sheet.rows:
                continue
            if self._beside.states and row.number in source.table_rows:
                moving[row.number] = state(
                    _together(list(self._differences(row.number, cells, "")))
                )
                continue
            parts = list(self._differences(row.number, cells, source.prefix))
            parts.append(f"2*(ROW({source.prefix}{address(row.number, 1, '$')})<>{row.number})")
            for start in range(0, len(parts), _RANGES_IN_A_FORMULA):
                self._ledger.add_state(_together(parts[start : start + _RANGES_IN_A_FORMULA]))
        self._count(filled)
        self._count_remarks(filled)
        self._keep_in_place()
        return moving

    def _differences(self, row: int, cells: dict[int, bytes], prefix: str) -> Iterator[str]:
        """For each run of a row's cells, their states: 0, 0.001 if followed, a remark's, or 2."""
        source, ledger, scales = self._source, self._ledger, self._scales.get(row, {})
        whole = self._wholly_watched
        watched = tuple([c for c in self._columns if c in whole or self._is_watched(row, c)])
        remarks = tuple([c for c in self._columns if c not in whole and source.is_remark(row, c)])
        present = [column for column in sorted(watched + remarks) if column in cells]
        line = ledger.add_line({c: xml for c in present if (xml := _copy(cells[c]))})
        live = {
            column: scales[column] for column in watched if column in cells and column in scales
        }
        limits, fixed = self._line_of_limits(live), "$" if prefix else ""
        for first, last in _runs(watched):
            own = f"{prefix}{address(row, first, fixed)}:{address(row, last, fixed)}"
            differs = _differs(own, ledger.copies(line, first, last))
            if live.keys().isdisjoint(range(first, last + 1)):
                yield f"{differs}*2"
            else:
                low, high = (
                    ledger.copies(limits, first, last),
                    ledger.copies(limits + 1, first, last),
                )
                yield f"{differs}*(2-1.999*ISNUMBER({own})*({own}>{low})*({own}<={high}))"
        for first, last in _runs(remarks):
            own = f"{prefix}{address(row, first, fixed)}:{address(row, last, fixed)}"
            yield f"({own}<>{ledger.copies(line, first, last)})*{REMARK_STATE}"
        for column in live:
            if (row, column) in source.sheet.formulas:  # a number typed over it raises a question
                yield f"2-2*_xlfn.ISFORMULA({prefix}{address(row, column, fixed)})"

    def _is_watched(self, row: int, column: int) -> bool:
        source = self._source
        if (row, column) in self._failed or (row, column) in source.dependent:
            return False
        return not source.is_idle(row, column)

    def _line_of_limits(self, live: dict[int, LiveScale]) -> int:
        """A line with the low limits of these cells; the next has the high ones."""
        key = tuple(live.items())
        if live and key not in self._limits:
            lows = {column: self._encode(scale.low, 0)[0] for column, scale in key}
            highs = {column: self._encode(scale.high, 0)[0] for column, scale in key}
            self._limits[key] = self._ledger.add_line(lows)
            self._ledger.add_line(highs)
        return self._limits.get(key, 0)

    def _count(self, filled: dict[int, list[int]]) -> None:
        """A cell that is filled anywhere else raises the count of its column."""
        spans = list(self._counted(max([0, *filled])))
        if ours := self._beside.columns:
            filled[ours[-1]] = [bottom for _, bottom in self._source.reading.headers]
        for start in range(0, len(spans), _RANGES_IN_A_FORMULA):
            group = spans[start : start + _RANGES_IN_A_FORMULA]
            count = sum(
                top <= row <= bottom
                for top, left, bottom, right in group
                for column in range(left, right + 1)
                for row in filled.get(column, ())
            )
            ranges = ",".join(self._source.prefix + _spelled(span) for span in group)
            self._ledger.add_state(f"2*(COUNTA({ranges})>{count})")

    def _count_remarks(self, filled: dict[int, list[int]]) -> None:
        """A note under the table can speak against a layer too."""
        source = self._source
        for column in sorted(set(source.columns(*REMARKS)) - {at for _, at in source.dependent}):
            cells = source.prefix + _spelled(Span(1, column, _LAST_ROW, column))
            self._ledger.add_state(f"{REMARK_STATE}*(COUNTA({cells})>{len(filled[column])})")

    def _counted(self, last_used: int) -> Iterator[Span]:
        source, ours = self._source, self._beside.columns
        gaps: dict[int, list[int]] = defaultdict(list)
        for row, column in source.dependent:
            gaps[column].append(row)
        last = ours.start - 1 if ours else min(last_used + _SPARE_COLUMNS, LAST_COLUMN)
        idle = source.idle_columns if source.table_rows else set()
        columns = {*range(1, last + 1), *self._columns} - idle
        for left, right in runs(columns - gaps.keys()):
            yield Span(1, left, _LAST_ROW, right)
        for column in sorted(columns & gaps.keys()):
            edges = [0, *sorted(gaps[column]), _LAST_ROW + 1]
            for above, below in pairwise(edges):
                if below - above > 1:
                    yield Span(above + 1, column, below - 1, column)
        right = min(ours.stop + _SPARE_COLUMNS, LAST_COLUMN)
        for top, bottom in source.reading.headers if ours and source.table_rows else ():
            if not any(top <= row <= bottom and at >= ours.stop for row, at in source.dependent):
                # It starts at the key, since LibreOffice miscounts a range past the last column.
                yield Span(top, ours[-1], bottom, right)

    def _keep_in_place(self) -> None:
        """No column is inserted, and the rows that may be sorted are all still there."""
        source, (ours, numbers, states) = self._source, self._beside
        if ours:
            last = column_letters(ours[-1])
            self._ledger.add_state(f"2*(COLUMN({source.prefix}${last}$1)<>{ours[-1]})")
        if not states:
            return
        rows = source.table_rows
        top, bottom = min(rows), max(rows)

        def cells(column: int, first: int = top, last: int = bottom) -> str:
            return source.prefix + reference(Span(first, column, last, column), "$")

        complete = (
            f"ROWS({cells(states)})={len(rows)},COUNT({cells(states)})={len(rows)},"
            f"SUMSQ({cells(numbers)})={sum(row * row for row in rows)}"
        )
        self._ledger.add_state(
            f"IF(AND({complete}),MAX({cells(states)}),2)",
            f"SUMPRODUCT(--({cells(numbers, last=bottom - 1)}>{cells(numbers, first=top + 1)}))",
        )


def watch_new_sheet(sheet: NewSheet, width: int, ledger: Ledger) -> None:
    """The checks of a sheet that lopa adds and reads again, by its first columns."""
    prefix, count = on_sheet(sheet.name), 0
    for row, cells in sheet.rows.items():
        own = {column: xml for column, xml in cells.items() if column <= width and "</" in xml}
        line, count = ledger.add_line(own), count + len(own)
        watched = prefix + reference(Span(row, 1, row, width), "$")
        ledger.add_state(_together([f"{_differs(watched, ledger.copies(line, 1, width))}*2"]))
    ledger.add_state(f"2*(COUNTA({prefix}{_spelled(Span(1, 1, _LAST_ROW, width))})>{count})")


@lru_cache(maxsize=256)
def _runs(columns: tuple[int, ...]) -> list[tuple[int, int]]:
    return list(runs(columns))


@lru_cache(maxsize=4096)
def _copy(rest: bytes) -> str:
    """A cell's stored value as a constant. It is never decoded, so it compares equal."""
    xml = rest.decode(errors="replace")
    if ":" in xml:
        xml = _PREFIXES.sub(r"<\1", xml)
    found, given = _VALUE.search(xml), _TYPE.search(xml.partition(">")[0])
    kind = given[1] if given else "n"
    if found is None:
        return ""
    if found[2]:
        return f' t="inlineStr">{found[2]}</c>'
    if kind in ("str", "inlineStr"):
        return f' t="inlineStr"><is><t xml:space="preserve">{found[1]}</t></is></c>'
    return f' t="{kind}"><v>{found[1]}</v></c>'


def _differs(cells: str, copies: str) -> str:
    """1 for each cell that differs. A blank equals 0, so the kinds are compared too."""
    return f"(1-({cells}={copies})*(ISNUMBER({cells})=ISNUMBER({copies})))"


def _together(states: list[str]) -> str:
    """A sum, since LibreOffice's MAX can pass over an error."""
    return f"SUMPRODUCT(SUM({','.join(states)}))"


def _spelled(span: Span) -> str:
    if (span.first_row, span.last_row) == (1, _LAST_ROW):
        return f"${column_letters(span.first_column)}:${column_letters(span.last_column)}"
    return reference(span, "$")
