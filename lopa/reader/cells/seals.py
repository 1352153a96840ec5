"""How lopa knows what it wrote into a workbook, after any program has saved that again.

Styles do not tell it: people repaint cells, and type over cells that keep their style. So beside
the result columns stands a hidden column of seals, which are plain text and move with their rows:

    lopa:3fa201.99c0de.                  a row: the mark of each value written, in the key's order
    lopa:|S|Q=1b44e0 R=70aa1c|K=5d03f2   a header's key: its own column, then lopa's columns and
                                         the user's columns that lopa filled, each with the mark
                                         of its heading, by which it is found when columns move

A cell is lopa's only while it has the mark that its row's seal gives for its column. Anything
else is the user's. A result sheet carries one stamp, with a digest of its other constants.

A formula's value changes, so it is known by its text: each of lopa's ends in `lopa_stale` or names
the sheet of checks. For files that give no formula's text, its mark in the seal has `=` before it.
"""

import re
import struct
import zlib
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from lopa.model.cells import column_letters, column_number
from lopa.reader.cells.grid import Content, Sheet
from lopa.reader.cells.grid import Written as Written

SIGN = b"lopa:"
"""Every seal and stamp has it."""
HEADING_ROWS = 6
"""A filled column's heading stands at most this far above the key."""
STAMP_ROWS = 10
"""A stamp stands in one of a sheet's first rows that hold something."""

ANSWERS_SIGN, CHANGES_SIGN = "[lopa:answers]", "[lopa:changes]"
"""A text near the top of the Answers sheet and of the Change log ends so, whatever their names."""

STALE = "lopa_stale"
"""The defined name of the words that stand in place of a figure that is out of date."""
CHECKS = "lopa checks"
"""The hidden sheet that holds the inputs as they were."""
FORMULA = "="
_GUARD = "IF(lopa_unchanged"

_SEAL = re.compile(r"lopa:([0-9a-f.=]*)")
_ANCHORS = r"((?:[A-Z]{1,3}=[0-9a-f]* ?)*)"
_KEY = re.compile(rf"lopa:\|([A-Z]{{1,3}})\|{_ANCHORS}\|{_ANCHORS}")
_STAMP = re.compile(r"\[lopa:([0-9a-f]{8})\]$")


class Anchor(NamedTuple):
    """A column that lopa wrote in, with the mark of its heading (empty if it has none)."""

    column: int
    mark: str


class Stamp(NamedTuple):
    """The stamp of a result sheet."""

    row: int
    column: int
    digest: str


@lru_cache(maxsize=4096)
def mark(value: str | float) -> str:
    """Six characters for a value, blind to what saving changes: white space and late digits.

    >>> mark(0.1 * 3) == mark(0.3) != mark(0.31), mark("a b") == mark("a\\r\\nb")
    (True, True)
    """
    if isinstance(value, str):
        text = "".join(value.split())
        text = text if text.isprintable() else "".join(filter(str.isprintable, text))
    else:
        text = f"{value + 0.0:.12g}"
    return f"{zlib.crc32(text.encode()) >> 8:06x}"


def marks_of(texts: Collection[str]) -> list[str]:
    """The `mark` of each text, worked out for all at once.

    >>> marks_of(["a b", "", "×"]) == [mark("a b"), mark(""), mark("×")]
    True
    """
    if not (texts and "".join(texts).isprintable()):
        return list(map(mark, texts))
    bare = "\n".join(texts).replace(" ", "").encode().split(b"\n")
    checksums = struct.pack(f">{len(bare)}L", *map(zlib.crc32, bare))
    return [digits[:6] for digits in checksums.hex(" ", 4).split()]


def content_mark(content: Content) -> str:
    """The mark of a cell. A formula matches no constant that lopa wrote."""
    if content.formula:
        return mark(f"={content.text}=")
    return mark(content.text if content.number is None else content.number)


def is_our_formula(text: str) -> bool:
    """Whether lopa wrote this formula."""
    return text.startswith(_GUARD) or text.rstrip(")").endswith(STALE) or CHECKS in text


def row_seal(marks: Iterable[str]) -> str:
    """The seal of a row; a cell left empty has an empty mark."""
    return "lopa:" + ".".join(marks)


def key_seal(column: int, added: Sequence[Anchor], filled: Sequence[Anchor]) -> str:
    """The key of a header, to stand in this column."""
    lists = (" ".join(f"{column_letters(c)}={m}" for c, m in group) for group in (added, filled))
    return "|".join(["lopa:", column_letters(column), *lists])


def stamp_code(marks: Iterable[str]) -> str:
    """The end of the stamp of a sheet whose other cells have these marks, in any order."""
    counts = Counter(marks).items()
    total = sum(int(each, 16) * count for each, count in counts if each and each[0] != FORMULA)
    return f"[lopa:{total % 2**32:08x}]"


def find_stamp(sheet: Sheet) -> Stamp | None:
    """The stamp, if this is a result sheet."""
    for row, cells in islice(sheet.rows.items(), STAMP_ROWS):
        for column, content in cells.items():
            if not content.formula and (match := _STAMP.search(content.text[-20:])):
                return Stamp(row, column, match[0])
    return None


def is_answers_sheet(sheet: Sheet) -> bool:
    """Whether this sheet holds the user's answers, and is no part of the study."""
    return _is_signed(sheet, ANSWERS_SIGN)


def is_change_log(sheet: Sheet) -> bool:
    """Whether this sheet is the log of a saved revision, and is no part of the study."""
    return _is_signed(sheet, CHANGES_SIGN)


def _is_signed(sheet: Sheet, sign: str) -> bool:
    top = islice(sheet.rows.values(), STAMP_ROWS)
    return any(cell.text.rstrip().endswith(sign) for cells in top for cell in cells.values())


def is_edited(sheet: Sheet, stamp: Stamp) -> bool:
    """Whether someone has typed on a result sheet."""
    if not all(is_our_formula(formula.text) for formula in sheet.formulas.values()):
        return True
    marks = (
        content_mark(content)
        for row, cells in sheet.rows.items()
        for column, content in cells.items()
        if (row, column) != stamp[:2] and not content.formula
    )
    return stamp_code(marks) != stamp.digest


def find_written(sheet: Sheet, exact: bool = True) -> Written:
    """lopa's cells on a sheet. A CSV file holds numbers as shown, so it cannot be `exact`."""
    written = Written()
    for (row, column), formula in sheet.formulas.items():
        if is_our_formula(formula.text):
            written.cells.setdefault(row, set()).add(column)
    texts = [content.text for cells in sheet.rows.values() for content in cells.values()]
    if "lopa:|" not in "".join(texts):
        return written
    keys = [
        (row, column, match)
        for row, cells in sheet.rows.items()
        for column, content in cells.items()
        if content.text.startswith("lopa:|") and (match := _KEY.fullmatch(content.text))
    ]
    places: dict[int, dict[int, int]] = {}
    for row, column, key in keys:
        shift = column - column_number(key[1])
        added, filled = _anchors(key[2]), _anchors(key[3])
        found = places.setdefault(column, {})
        for index, anchor in enumerate(added + filled):
            is_added = index < len(added)
            rows = range(row if is_added else row - HEADING_ROWS, row + 1)
            if place := _find_anchor(sheet, rows, anchor, shift):
                found.setdefault(index, place)
                if is_added:
                    written.columns.add(place)
                    written.cells.setdefault(row, set()).add(place)
        written.columns.add(column)
        written.cells.setdefault(row, set()).add(column)
    for column, found in places.items():
        _add_sealed_rows(sheet, column, found, written, exact)
    return written


def remove(sheet: Sheet, written: Written) -> None:
    """Take lopa's cells out of a sheet."""
    for row, columns in written.cells.items():
        for column in columns if sheet.formulas else ():
            sheet.formulas.pop((row, column), None)
            sheet.blank_formulas.discard((row, column))
        cells = sheet.rows.get(row, {})
        if kept := {column: cell for column, cell in cells.items() if column not in columns}:
            sheet.rows[row] = kept
        else:
            sheet.rows.pop(row, None)
            sheet.hidden_rows.discard(row)
    if written.columns:
        used = set().union(*sheet.rows.values())
        sheet.hidden_columns -= written.columns - used


def _anchors(text: str) -> list[Anchor]:
    pairs = (pair.partition("=") for pair in text.split())
    return [Anchor(column_number(letters), heading) for letters, _, heading in pairs]


def _find_anchor(sheet: Sheet, rows: range, anchor: Anchor, shift: int) -> int | None:
    """The column with this heading that is nearest to where the key's move would put it."""
    if not anchor.mark:
        return anchor.column
    columns = [
        column
        for row in rows
        for column, content in sheet.rows.get(row, {}).items()
        if content_mark(content) == anchor.mark
    ]
    return min(columns, key=lambda column: abs(column - anchor.column - shift), default=None)


def _add_sealed_rows(
    sheet: Sheet, seals: int, places: dict[int, int], written: Written, exact: bool
) -> None:
    marks = lru_cache(maxsize=4096)(content_mark)
    for row, cells in sheet.rows.items():
        seal = _SEAL.fullmatch(cells[seals].text) if seals in cells else None
        if seal is None:
            continue
        columns = written.cells.setdefault(row, set())
        columns.add(seals)
        for index, expected in enumerate(seal[1].split(".")):
            column = places.get(index, 0)
            if not expected or column not in cells:
                continue
            content, formula = cells[column], sheet.formulas.get((row, column))
            text_is_lost = formula is None or "#REF!" in formula.text
            if expected.startswith(FORMULA):
                trusted = not exact or (content.formula and text_is_lost)
            else:
                trusted = not exact and column in written.columns
            if trusted or marks(content) == expected.removeprefix(FORMULA):
                columns.add(column)
