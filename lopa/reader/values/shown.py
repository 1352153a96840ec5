"""How closely a cell states its number."""

import math
import re
from decimal import Decimal

from lopa.reader.cells.grid import Content
from lopa.reader.values.measures import RATIO
from lopa.reader.values.numerals import NUMERAL, is_percentage, plain

GENERAL_DIGITS = 6
"""The fewest significant figures that Excel's General format shows of a long number."""
NOISE = 1e-9


def shown_range(content: Content, value: float | None = None) -> tuple[float, float]:
    """The lowest and highest values that would show like this cell.

    `value` is what was read from the cell, where that is not simply its number.

    >>> low, high = shown_range(Content("number", "0.00123", 0.00123, "0.0E+00"))
    >>> round(low, 8), round(high, 8)
    (0.00115, 0.00125)
    """
    if content.number is not None:
        number, (low, high) = abs(content.number), _formatted(content, abs(content.number))
    else:
        number, low, high = _typed(content.text)
    if value is not None and value != number:
        low, high = (low / number * value, high / number * value) if number else (value, value)
    return low * (1 - NOISE), high * (1 + NOISE)


def _formatted(content: Content, number: float) -> tuple[float, float]:
    pattern = re.sub(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].', "", content.format).split(";")[0]
    digits = re.search(r"[0#?,]*[0#?](?:\.([0#?]*))?|\.([0#?]+)", pattern)
    if not digits or "/" in pattern:
        stated = Decimal(f"{number:.{GENERAL_DIGITS}g}").normalize()
        if content.formula and not number:
            return 0.0, 0.0
        return _around(stated, min(int(stated.as_tuple().exponent), 0), number)
    places = len(digits[1] or digits[2] or "")
    if re.search("E[-+]", pattern, re.I):
        stated = Decimal(f"{number:.{places}e}")
        return _around(stated, int(stated.as_tuple().exponent), number)
    places += 2 * is_percentage(content)
    stated = Decimal(f"{number:.{places}f}")
    if not stated and number:  # it shows as zero, which says nothing of its size
        return _formatted(content.replace(format=""), number)
    return _around(stated, -places, number)


def _around(stated: Decimal, exponent: int, number: float) -> tuple[float, float]:
    """Values that round to `stated`, whose last digit is worth 10**exponent."""
    if not stated:
        return 0.0, float(Decimal(5).scaleb(exponent - 1)) if exponent < 0 else 0.0
    half = Decimal(5).scaleb(exponent - 1)
    return min(float(stated - half), number), max(float(stated + half), number)


def _typed(text: str) -> tuple[float, float, float]:
    """The first number of a text, or the result of its working, and what rounds to it."""
    text = re.sub(r"^[^(=]*[0-9][^=]*= ?(?=[0-9])(?![^(]*\))", "", plain(text)[0].lower())
    match = re.search(RATIO, text)
    if not match or (match["top"] == "one" and not match["bottom"]):
        return 0.0, 0.0, 0.0
    numeral = match["bottom"] or match["top"]
    mantissa = re.split(r" ?[×xх*·eе]|^10[-^]", numeral)[0] if re.match(NUMERAL, numeral) else ""
    mantissa = re.sub("[ ']", "", mantissa or "1").replace(",", ".")
    if mantissa.count(".") > 1 or (match["bottom"] and re.search(r"\.[0-9]{3}$", mantissa)):
        mantissa = mantissa.replace(".", "")
    stated = Decimal(mantissa.rstrip("."))
    low, high = _around(stated, int(stated.as_tuple().exponent), float(stated))
    if not stated or not math.isfinite(high):
        return 0.0, 0.0, 0.0
    if match["bottom"]:
        return 1 / float(stated), 1 / high, 1 / low
    return float(stated), low, high
