"""The values of a table's column as cells: real numbers with formats, and words in a language."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from lopa.language import Language
from lopa.model.text import Rounding, format_number
from lopa.tables.bowtie import SEVERITIES
from lopa.tables.table import MET, SIL, Column, Kind
from lopa.write.xlsx.entries import Encoded, Encoder
from lopa.write.xlsx.styles import HEADING, Look, Tone, toned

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
        style = encode.style(look)
        known = {text: encode(text, style) for text in dict.fromkeys(texts)}
        return ColumnCells([known[text] for text in texts], max(known, key=len), texts)
    if not {list, dict}.isdisjoint(map(type, values)):
        values = [column.show(v, language) if isinstance(v, list | dict) else v for v in values]
    if column.numeric:
        look = look._replace(align="center", wrap=False, indent=False)
    distinct = dict.fromkeys(values)
    numbers = [] if column.terms else [value for value in distinct if _is_number(value)]
    encoded: dict[Any, Encoded] = dict(_numbers(numbers, column.kind, look, encode))
    longest = "0.000E+00" if numbers else ""
    for value in distinct:
        if value not in encoded:
            text = column.show(value, language)
            encoded[value] = encode(text, toned(look, _TONES.get(column.terms.get(value))))
            longest = max(longest, text, key=len)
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
    nudged = number * (1 + 1e-13)  # Excel rounds a half up
    for digits in range(3, _MOST_DIGITS + 1):
        if 10**digits <= number < 1e9:
            continue  # its whole part is shown in any case
        shown = float(f"{nudged:.{digits}g}")
        if shown <= number if side == "down" else shown >= number:
            return number, digits
    return float(format_number(number, _MOST_DIGITS, side)), _MOST_DIGITS


def _is_number(value: object) -> bool:
    if isinstance(value, float):
        return math.isfinite(value)
    return type(value) is int and abs(value) < 10**15  # Excel keeps 15 digits


def _numbers(
    numbers: list[float], kind: Kind, look: Look, encode: Encoder
) -> Iterator[tuple[float, Encoded]]:
    """A column with any very small figure shows all of them with an exponent."""
    scientific = kind != "amount" and any(0 < abs(value) < 1e-3 for value in numbers)
    styles: dict[str, int] = {}
    for value in numbers:
        number, digits = (value, 3) if kind == "integer" else stored_number(value, kind)
        code = "0.0%" if kind == "share" else _format_code(number, digits, scientific)
        if code not in styles:
            styles[code] = encode.style(look._replace(format=code))
        yield value, encode(number, styles[code])


def _format_code(number: float, digits: int, scientific: bool) -> str:
    if number and (scientific or not 1e-3 <= abs(number) < 1e9):
        return f"0.{'0' * (digits - 1)}E+00"
    decimals = 0 if abs(number) >= 10**digits else len(f"{number:.{digits}g}".partition(".")[2])
    return f"0.{'0' * decimals}" if decimals else "0"
