"""Tables or forms that stand side by side on one sheet."""

from dataclasses import replace
from itertools import islice, pairwise

from lopa.reader.cells.grid import Sheet
from lopa.reader.detect.words import hint_of

_OPENING = {"cause", "hazard", "consequence", "scenario", "sif"}
_ROWS_SEARCHED = 40


def panels_of(sheet: Sheet) -> list[Sheet]:
    """The sheet, cut at each empty column after which one of its first labels comes again."""
    rows = list(islice(sheet.rows.values(), _ROWS_SEARCHED))
    filled = {column for cells in rows for column in cells}
    for cells in rows:
        for first in islice(cells.values(), 2):
            starts = [column for column, content in cells.items() if content == first]
            hint = hint_of((first.text,)) if len(starts) > 1 else None
            if not (hint and hint.formal and hint.roles & _OPENING):
                continue
            gaps = [max(set(range(a, b)) - filled, default=0) for a, b in pairwise(starts)]
            if all(gaps):
                return [_part(sheet, left, right) for left, right in pairwise([0, *gaps, 10**6])]
    return [sheet]


def _part(sheet: Sheet, left: int, right: int) -> Sheet:
    rows = {
        row: own
        for row, cells in sheet.rows.items()
        if (own := {column: c for column, c in cells.items() if left < column < right})
    }
    merged = [span for span in sheet.merged if left < span.first_column < right]
    return replace(sheet, rows=rows, merged=merged)
