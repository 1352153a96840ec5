"""Where the result columns go: the nearest columns that hold nothing of the user's."""

from collections.abc import Collection, Iterator
from itertools import accumulate

from lopa.model.cells import Cell
from lopa.model.problems import refusal
from lopa.model.text import Text
from lopa.reader.cells.archive import Archive
from lopa.reader.cells.grid import Sheet, Span
from lopa.reader.cells.size_guard import LAST_COLUMN

_EMU_PER_COLUMN = 609_600
_EMU_PER_ROW = 190_500


def first_free_column(
    sheet: Sheet,
    objects: list[Span],
    rows: Collection[int],
    width: int,
    after: int,
    earlier: Collection[int],
) -> int:
    """The first of `width` free columns: where the `earlier` results stood, or else past `after`.

    Merged ranges and `objects` are in the way only if they reach into the `rows` to be written.
    """
    top, bottom = min(rows), max(rows)
    steps = [0] * (LAST_COLUMN + 2)
    for span in (*sheet.merged, *objects):
        if span.first_row <= bottom and span.last_row >= top:
            steps[min(max(span.first_column, 0), LAST_COLUMN)] += 1
            steps[min(max(span.last_column, 0), LAST_COLUMN) + 1] -= 1
    taken = {column for column, depth in enumerate(accumulate(steps)) if depth}
    taken.update(*sheet.rows.values(), (column for _, column in sheet.blank_formulas))
    starts = [*sorted(earlier)[:1], *range(after + 1, LAST_COLUMN + 1)]
    for start in starts:
        if start + width <= LAST_COLUMN + 1 and taken.isdisjoint(range(start, start + width)):
            return start
    message = Text(
        "there is no room for the results to the right of the table; "
        "clear or unmerge the cells there"
    )
    raise refusal(Cell(sheet.name), message)


def drawings_on(archive: Archive, part: str) -> Iterator[Span]:
    """The cells under a sheet's pictures, shapes and charts."""
    for drawing in archive.related(part, "drawing"):
        for start in archive.tree(drawing).iter("{*}from"):
            row, column = (int(start.findtext(f"{{*}}{tag}") or 0) + 1 for tag in ("row", "col"))
            end = start.getnext()
            if end is None:
                continue
            if end.get("cx"):  # a size, which spans about so many cells of the usual size
                last_row = row + int(end.get("cy", "0")) // _EMU_PER_ROW
                last_column = column + int(end.get("cx", "0")) // _EMU_PER_COLUMN
            else:
                last_row = int(end.findtext("{*}row") or 0) + 1
                last_column = int(end.findtext("{*}col") or 0) + 1
            yield Span(row, column, last_row, max(last_column, column))
