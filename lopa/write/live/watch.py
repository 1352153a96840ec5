"""Formulas that compare the user's cells with their copies, and notice what was added."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import compress, pairwise
from operator import mul
from typing import Literal, NamedTuple

from lopa.model.cells import column_letters
from lopa.reader.cells.grid import Span
from lopa.reader.cells.sheet_xml import to_end_of_cell
from lopa.reader.cells.size_guard import LAST_COLUMN, LAST_ROW
from lopa.write.live.followed_numbers import LiveScale
from lopa.write.live.ledger import REMARK_STATE, SHIFT, VALUE, Ledger, state
from lopa.write.live.source import REMARKS, Source
from lopa.write.xlsx.addresses import ROW, on_sheet, reference, runs
from lopa.write.xlsx.entries import Encoder, cell_start
from lopa.write.xlsx.new_sheet import NewSheet

_RANGES_IN_A_FORMULA = 15
_SPARE_COLUMNS = 30
_WIDEST_GAP = 10
_PREFIXES = r"<(/?)[\w.-]+:"
_TYPE = r"""\st\s*=\s*["'](\w+)"""
_VALUE = r"(?s)<v(?:\s[^<>]*)?>([^<]+)</v>|(<is[\s>].*</is>)"
_USUAL_CELL = re.compile(rb'(?: s="[0-9]+")?((?: t="[sn]")?>)(?:<f>[^<]*</f>)?(<v>[^<]+</v></c>)')
_NOT_EMPTY = re.compile(rb"<(?:[\w.-]+:)?(?:v|f|is)[\s/>]")
_LINE = VALUE
"""In the check of a row, the number of the line with its copy."""
_CHECKED_ROW = "\3"
"""In a check that stands on the sheet of checks, the number of the user's row."""

CellCheck = LiveScale | Literal["fixed", "remark"] | None
"""A cell may change within a scale, must not change, or is a remark. With None, it is free."""
RowChecks = Mapping[int, CellCheck]
"""By column."""


class Beside(NamedTuple):
    """lopa's columns on a sheet. If it can be sorted, two hold each row's number and its check."""

    columns: range = range(0)
    numbers: int = 0
    states: int = 0


class Watch:
    """The checks of one sheet. `scales` has its followed cells, by column and row."""

    def __init__(
        self,
        source: Source,
        scales: Mapping[int, Mapping[int, LiveScale]],
        ledger: Ledger,
        encode: Encoder,
        beside: Beside,
    ) -> None:
        self._source, self._scales, self._ledger = source, scales, ledger
        self._encode, self._beside = encode, beside
        self._limits: dict[tuple[tuple[int, LiveScale], ...], int] = {}
        near = {c - gap for c in source.filled_columns for gap in range(min(c, _WIDEST_GAP))}
        self._columns = sorted(near - set(beside.columns))
        self._rows = list(source.sheet.rows)
        self._unwatched = source.failed | source.dependent

    def add(self) -> dict[int, tuple[str, str]]:
        """Add the checks. Gives, by row, those that must stand in their rows to move with them.

        Each is a formula, and the number of the line that VALUE stands for in it.
        """
        by_column = zip(*map(self._checks, self._columns), strict=True)
        patterns: dict[tuple[CellCheck, ...], int] = {}
        numbers = [patterns.setdefault(checks, len(patterns)) for checks in by_column]
        pattern_of = dict(zip(self._rows, numbers, strict=True))
        checks = [dict(zip(self._columns, each, strict=True)) for each in patterns]
        lines, filled = self._copy_rows(pattern_of, checks)
        first_line = self._ledger.add_lines(lines, max(self._columns, default=0))
        moving = self._compare(pattern_of, checks, first_line)
        self._count(filled)
        self._count_remarks(filled)
        self._keep_in_place()
        return moving

    def _checks(self, column: int) -> list[CellCheck]:
        """The check of a column's cell in each row."""
        source, scales = self._source, self._scales.get(column, {})
        unwatched = {row for row, at in self._unwatched if at == column}
        if not unwatched and column not in source.columns_with_idle_cells:
            return [scales.get(row, "fixed") for row in self._rows]
        alike = source.usual_rows - unwatched - source.used.rows.get(column, set())
        if column not in source.columns():
            alike -= {row for row, at in source.sheet.formulas if at == column}
        usual = self._check(min(alike), column) if alike else None
        return [usual if row in alike else self._check(row, column) for row in self._rows]

    def _check(self, row: int, column: int) -> CellCheck:
        if (row, column) in self._unwatched or self._source.is_idle(row, column):
            return "remark" if self._source.is_remark(row, column) else None
        return self._scales.get(column, {}).get(row, "fixed")

    def _copy_rows(
        self, pattern_of: Mapping[int, int], checks: Sequence[RowChecks]
    ) -> tuple[list[str], dict[int, list[int]]]:
        """The line with the copies of each row, and by column the rows that hold something."""
        sheet = self._source.sheet
        copy, lines = cache(_copy), dict.fromkeys(self._rows, "")
        rows_with: dict[tuple[int, ...], list[int]] = defaultdict(list)

        @cache
        def form(columns: tuple[int, ...], pattern: int) -> str:
            """A line, with `%s` for each copy. `%.0s` drops that of a cell that has no check."""
            own = checks[pattern]
            return "".join(
                cell_start(at + SHIFT) + "%s" if own.get(at) else "%.0s" for at in columns
            )

        for number, (columns, cells) in sheet.stored.items():
            if ours := sheet.written.cells.get(number):
                cells = [b"" if at in ours else xml for at, xml in zip(columns, cells, strict=True)]
            copies, filled = tuple(map(copy, cells)), tuple(columns)
            if not all(copies):
                copies, filled = tuple(filter(None, copies)), tuple(compress(columns, copies))
            rows_with[filled].append(number)
            if number in lines:
                lines[number] = form(filled, pattern_of[number]) % copies
        by_column: dict[int, list[int]] = defaultdict(list)
        for filled, rows in rows_with.items():
            for column in filled:
                by_column[column] += rows
        return list(lines.values()), {column: sorted(rows) for column, rows in by_column.items()}

    def _compare(
        self, pattern_of: Mapping[int, int], checks: Sequence[RowChecks], first_line: int
    ) -> dict[int, tuple[str, str]]:
        """Compare each row with its copy. Rows with the same checks share one form of formula."""
        source, moving = self._source, {}
        sortable = source.table_rows if self._beside.states else set()
        calculated: dict[int, tuple[int, ...]] = defaultdict(tuple)
        for row, column in source.sheet.formulas:
            if row in self._scales.get(column, ()):
                calculated[row] += (column,)
        forms = cache(lambda pattern, *more: self._forms(checks[pattern], *more))
        lines = []
        for line, (row, pattern) in enumerate(pattern_of.items(), first_line):
            for form in forms(pattern, calculated.get(row, ()), row in sortable):
                if row in sortable:
                    moving[row] = form, str(line)
                else:
                    lines.append(form.replace(_LINE, str(line)).replace(_CHECKED_ROW, str(row)))
        self._ledger.add_lines(lines, 0)
        return moving

    def _forms(self, checks: RowChecks, calculated: Sequence[int], moves: bool) -> list[str]:
        """A row's checks.

        A row that can be sorted has one formula, which `moves` with it. Any other has whole lines
        for the sheet of checks.
        """
        if moves:
            return [state(_together(list(self._differences(checks, calculated, ""))))]
        prefix = self._source.prefix
        parts = [*self._differences(checks, calculated, prefix)]
        parts.append(f"2*(ROW({prefix}$A${ROW})<>{ROW})")
        starts = range(0, len(parts), _RANGES_IN_A_FORMULA)
        sums = (_together(parts[at : at + _RANGES_IN_A_FORMULA]) for at in starts)
        return [self._ledger.state_line(each.replace(ROW, _CHECKED_ROW)) for each in sums]

    def _differences(
        self, checks: RowChecks, calculated: Sequence[int], prefix: str
    ) -> Iterator[str]:
        """For each run of a row's cells, their states: 0, 0.001 if followed, a remark's, or 2."""
        copies, fixed = self._ledger.copies, "$" if prefix else ""
        live = {column: check for column, check in checks.items() if isinstance(check, LiveScale)}
        limits = self._line_of_limits(live)

        def cell(column: int) -> str:
            return f"{fixed}{column_letters(column)}{fixed}{ROW}"

        for first, last in runs(
            at for at, check in checks.items() if check not in (None, "remark")
        ):
            own = f"{prefix}{cell(first)}:{cell(last)}"
            differs = _differs(own, copies(_LINE, first, last))
            if live.keys().isdisjoint(range(first, last + 1)):
                yield f"{differs}*2"
            else:
                low, high = copies(limits, first, last), copies(limits + 1, first, last)
                yield f"{differs}*(2-1.999*ISNUMBER({own})*({own}>{low})*({own}<={high}))"
        for first, last in runs(at for at, check in checks.items() if check == "remark"):
            own = f"{prefix}{cell(first)}:{cell(last)}"
            yield f"({own}<>{copies(_LINE, first, last)})*{REMARK_STATE}"
        for column in sorted(live.keys() & calculated):  # a number typed over it raises a question
            yield f"2-2*_xlfn.ISFORMULA({prefix}{cell(column)})"

    def _line_of_limits(self, live: dict[int, LiveScale]) -> int:
        """A line with the low limits of these cells; the next has the high ones."""
        key = tuple(live.items())
        if live and key not in self._limits:
            lows = {column: self._encode.cell(scale.low) for column, scale in key}
            highs = {column: self._encode.cell(scale.high) for column, scale in key}
            self._limits[key] = self._ledger.add_line(lows)
            self._ledger.add_line(highs)
        return self._limits.get(key, 0)

    def _count(self, filled: dict[int, list[int]]) -> None:
        """A cell that is filled anywhere else raises the count of its column."""
        spans = list(self._counted(max([0, *filled])))
        if ours := self._beside.columns:
            filled[ours[-1]] = sorted(bottom for _, bottom in self._source.reading.headers)
        for start in range(0, len(spans), _RANGES_IN_A_FORMULA):
            group = spans[start : start + _RANGES_IN_A_FORMULA]
            number = sum(
                bisect_right(rows, bottom) - bisect_left(rows, top)
                for top, left, bottom, right in group
                for column, rows in filled.items()
                if left <= column <= right
            )
            ranges = ",".join(self._source.prefix + _spelled(span) for span in group)
            self._ledger.add_state(f"2*(COUNTA({ranges})>{number})")

    def _count_remarks(self, filled: dict[int, list[int]]) -> None:
        """A note under the table can speak against a layer too."""
        source = self._source
        for column in sorted(set(source.columns(*REMARKS)) - {at for _, at in source.dependent}):
            cells = source.prefix + _spelled(Span(1, column, LAST_ROW, column))
            self._ledger.add_state(
                f"{REMARK_STATE}*(COUNTA({cells})>{len(filled.get(column, ()))})"
            )

    def _counted(self, last_used: int) -> Iterator[Span]:
        source, ours = self._source, self._beside.columns
        gaps: dict[int, list[int]] = defaultdict(list)
        for row, column in source.dependent:
            gaps[column].append(row)
        last = ours.start - 1 if ours else min(last_used + _SPARE_COLUMNS, LAST_COLUMN)
        idle = source.idle_columns if source.table_rows else set()
        columns = {*range(1, last + 1), *self._columns} - idle
        for left, right in runs(columns - gaps.keys()):
            yield Span(1, left, LAST_ROW, right)
        for column in sorted(columns & gaps.keys()):
            edges = [0, *sorted(gaps[column]), LAST_ROW + 1]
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
            f"SUMSQ({cells(numbers)})={sum(map(mul, rows, rows))}"
        )
        self._ledger.add_state(
            f"IF(AND({complete}),MAX({cells(states)}),2)",
            f"SUMPRODUCT(--({cells(numbers, last=bottom - 1)}>{cells(numbers, first=top + 1)}))",
        )


def watch_new_sheet(sheet: NewSheet, width: int, ledger: Ledger) -> None:
    """The checks of a sheet that lopa adds and reads again, by its first columns."""
    prefix, filled = on_sheet(sheet.name), 0
    for row, cells in sheet.rows.items():
        own = {column: xml for column, xml in cells.items() if column <= width and "</" in xml}
        line, filled = ledger.add_line(own), filled + len(own)
        watched = prefix + reference(Span(row, 1, row, width), "$")
        ledger.add_state(_together([f"{_differs(watched, ledger.copies(line, 1, width))}*2"]))
    ledger.add_state(f"2*(COUNTA({prefix}{_spelled(Span(1, 1, LAST_ROW, width))})>{filled})")


def _copy(rest: bytes) -> str:
    """A cell's stored value as a constant; empty only if the cell is.

    The value is never decoded, so it compares equal.
    """
    if usual := _USUAL_CELL.fullmatch(rest):
        return (usual[1] + usual[2]).decode("utf-8", "replace")
    if not _NOT_EMPTY.search(rest):
        return ""
    xml = to_end_of_cell(rest).decode(errors="replace")
    if ":" in xml:
        xml = re.sub(_PREFIXES, r"<\1", xml)
    found, given = re.search(_VALUE, xml), re.search(_TYPE, xml.partition(">")[0])
    kind = given[1] if given else "n"
    if found is None:
        return "/>"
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
    if (span.first_row, span.last_row) == (1, LAST_ROW):
        return f"${column_letters(span.first_column)}:${column_letters(span.last_column)}"
    return reference(span, "$")
