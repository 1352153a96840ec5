"""The values of a table's column as cells: real numbers with formats, and words in a language."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from lopa.formats.workbook.fill.entries import Encoded, Encoder, Entry
from lopa.formats.workbook.fill.styles import HEADING, Look, Tone, toned
from lopa.language import Language
from lopa.model.text import Rounding, format_number
from lopa.tables.bowtie import SEVERITIES
from lopa.tables.table import MET, SIL, Column, Kind

_SIDES: dict[Kind, Rounding] = {"at_most": "down", "at_least": "up"}
_MOST_DIGITS = 6
_TONES: dict[object, Tone] = {
    MET[True]: "good",
    MET[False]: "bad",
    SIL[5]: "bad",
    SEVERITIES["warning"]: "doubtful",
    SEVERITIES["violation"]: "bad",
}


class ColumnCells(NamedTuple):
    """A column's cells, and its longest text as it will show."""

    cells: list[Encoded]
    longest: str
    texts: Sequence[str] = ()
    """In a column of free text, which may need several lines, each cell's."""


def heading_look(column: Column) -> Look:
    """A heading stands in line with its column's values."""
    return HEADING if column.numeric else HEADING._replace(align="left", indent=True)


def column_cells(
    column: Column, values: Sequence[Any], language: Language, look: Look, encode: Encoder
) -> ColumnCells:
    """One cell for each value. Equal values are worked out once."""
    if column.kind == "text":
        texts = [value if type(value) is str else column.show(value, language) for value in values]
        known = encode.texts(texts, look)
        return ColumnCells([known[text] for text in texts], max(known, key=len, default=""), texts)
    values = [column.show(v, language) if isinstance(v, list | dict) else v for v in values]
    distinct = dict.fromkeys(values)
    scientific = column.kind != "amount" and any(
        isinstance(value, float) and 0 < abs(value) < 1e-3 for value in distinct
    )
    if column.numeric:
        look = look._replace(align="center", wrap=False, indent=False)
    entries = {value: _entry(column, value, language, look, scientific) for value in distinct}
    encoded = {value: encode(entry) for value, entry in entries.items()}
    shown = [entry.value for entry in entries.values() if isinstance(entry.value, str)]
    longest = max([*shown, "0.000E+00" if column.numeric else ""], key=len)
    return ColumnCells([encoded[value] for value in values], longest)


def stored_number(value: float, kind: Kind) -> tuple[float, int]:
    """The number to store, free of float noise, and how many of its digits to show.

    Excel rounds to the nearest, so a limit shows as many digits as keep it on its safe side.

    >>> stored_number(0.1 * 0.1, "number"), stored_number(0.009996, "at_most")
    ((0.01, 3), (0.009996, 4))
    >>> stored_number(2 / 3, "at_most")
    (0.666666, 6)
    """
    number = float(f"{value:.12g}")
    side = _SIDES.get(kind)
    if side is None:
        return number, 4 if kind == "amount" else 3
    for digits in range(3, _MOST_DIGITS + 1):
        safe = format_number(number, digits, side)
        nudged = number * (1 + 1e-13)  # Excel rounds a half up
        if safe == format_number(nudged, digits):
            return number, digits
    return float(safe), _MOST_DIGITS


def _entry(column: Column, value: Any, language: Language, look: Look, scientific: bool) -> Entry:
    if column.terms:
        return Entry(column.show(value, language), toned(look, _TONES.get(column.terms.get(value))))
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        return Entry(column.show(value, language), look)
    if column.kind == "integer" and abs(value) < 1e15:
        return Entry(value, _with_format(look, "0"))
    number, digits = stored_number(value, column.kind)
    code = "0.0%" if column.kind == "share" else _format_code(number, digits, scientific)
    return Entry(number, _with_format(look, code))


def _with_format(look: Look, code: str) -> Look:
    return Look(code, *look[1:])


def _format_code(number: float, digits: int, scientific: bool) -> str:
    if number and (scientific or not 1e-3 <= abs(number) < 1e9):
        return f"0.{'0' * (digits - 1)}E+00"
    decimals = 0 if abs(number) >= 10**digits else len(f"{number:.{digits}g}".partition(".")[2])
    return f"0.{'0' * decimals}" if decimals else "0"
