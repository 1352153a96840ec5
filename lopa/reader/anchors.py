"""Finding a cell or a header row again after the user has inserted rows or columns.

A check describes the place by what stands there, in the marks of `cells/seals.py`:

    cell 3fa201 1/2 99c0de       its label, its number among the cells with that label, its value
    row 1/1 1b44e0 70aa1c        its number among the rows with most of these headings
"""

import re
from collections.abc import Iterator
from functools import lru_cache

from lopa.reader.cells.grid import Content, Sheet
from lopa.reader.cells.seals import mark

Place = tuple[int, int]
"""Row and column."""

_EMPTY = "empty"
_HEADINGS_KEPT = 5
_CELL = re.compile(r"cell ([0-9a-f]{6}) ([1-9]\d{0,8})/(\d{1,9}) ([0-9a-f]{6})")
_ROW = re.compile(r"row ([1-9]\d{0,8})/(\d{1,9})((?: [0-9a-f]{6})+)")
_mark = lru_cache(maxsize=4096)(mark)


def cell_check(sheet: Sheet, place: Place) -> str:
    """The check by which `find_cell` knows this cell."""
    content = sheet.rows.get(place[0], {}).get(place[1])
    if content is None:
        return _EMPTY
    label = next(label for found, label in _labels(sheet) if found == place)
    family = _family(sheet, label)
    return f"cell {label} {family.index(place) + 1}/{len(family)} {_value(content)}"


def find_cell(sheet: Sheet, was: Place, check: str) -> Place | None:
    """Where the cell stands now; None if that is not certain. Its value may have been edited."""
    if check == _EMPTY:
        return None if was[1] in sheet.rows.get(was[0], {}) else was
    match = _CELL.fullmatch(check)
    if match is None:
        return None
    label, number, count, value = match[1], int(match[2]), int(match[3]), match[4]
    family = _family(sheet, label)
    same = [(row, column) for row, column in family if _value(sheet.rows[row][column]) == value]
    if len(family) > count:
        return same[0] if len(same) == 1 else None
    if not number <= len(family) == count:
        return None
    place = family[number - 1]
    if place in same:
        return place
    known = place == was or (count == 1 and label != _mark(""))
    return place if known and not _pushed_on(sheet, place, value) else None


def row_check(sheet: Sheet, row: int) -> str:
    """The check by which `find_row` knows this row."""
    if row not in sheet.rows:
        return _EMPTY
    longest_first = sorted(sheet.rows[row].values(), key=lambda content: -len(content.text))
    headings = list(dict.fromkeys(map(_value, longest_first)))[:_HEADINGS_KEPT]
    family = _rows_with(sheet, set(headings))
    return f"row {family.index(row) + 1}/{len(family)} {' '.join(headings)}"


def find_row(sheet: Sheet, was: int, check: str) -> int | None:
    """Where the row stands now; None if that is not certain."""
    if check == _EMPTY:
        return None if was in sheet.rows else was
    match = _ROW.fullmatch(check)
    if match is None:
        return None
    number, count = int(match[1]), int(match[2])
    family = _rows_with(sheet, set(match[3].split()))
    if number <= len(family) == count or (family and number == 1):
        return family[number - 1]
    return None


def _value(content: Content) -> str:
    return _mark(content.text if content.number is None else content.number)


def _labels(sheet: Sheet) -> Iterator[tuple[Place, str]]:
    """Each cell with the mark of its label: the nearest text to its left, or else above it."""
    above: dict[int, str] = {}
    for row, cells in sheet.rows.items():
        left = ""
        for column, content in cells.items():
            yield (row, column), _mark(left or above.get(column, ""))
            if content.kind == "text":
                left = above[column] = content.text


def _family(sheet: Sheet, label: str) -> list[Place]:
    return [place for place, found in _labels(sheet) if found == label]


def _pushed_on(sheet: Sheet, place: Place, value: str) -> bool:
    """Whether the old value stands where a column or a row inserted here would have put it."""
    right = [cell for column, cell in sheet.rows[place[0]].items() if column > place[1]]
    below = [cells.get(place[1]) for row, cells in sheet.rows.items() if row > place[0]]
    return any(content and _value(content) == value for content in (*right, *below))


def _rows_with(sheet: Sheet, headings: set[str]) -> list[int]:
    return [
        row
        for row, cells in sheet.rows.items()
        if 2 * len(headings.intersection(map(_value, cells.values()))) > len(headings)
    ]
