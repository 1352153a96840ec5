"""From what a file stores for a cell to its Content, the same for every format."""

import math
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

from lopa.reader.cells.grid import Content

Position = Literal["baseline", "superscript", "subscript"]
POSITIONS: dict[int, Position] = {1: "superscript", 2: "subscript"}
"""By the code of the binary formats."""

BUILT_IN_FORMATS = {
    **dict.fromkeys([*range(27, 37), *range(50, 59), *range(71, 82)], "yyyy-mm-dd"),
    **dict.fromkeys([3, 5, 6, 37, 38, 41, 42], "#,##0"),
    **dict.fromkeys([4, 7, 8, 39, 40, 43, 44], "#,##0.00"),
    1: "0",
    2: "0.00",
    9: "0%",
    10: "0.00%",
    11: "0.00E+00",
    12: "# ?/?",
    13: "# ??/??",
    14: "mm-dd-yy",
    15: "d-mmm-yy",
    16: "d-mmm",
    17: "mmm-yy",
    18: "h:mm AM/PM",
    19: "h:mm:ss AM/PM",
    20: "h:mm",
    21: "h:mm:ss",
    22: "m/d/yy h:mm",
    45: "mm:ss",
    46: "[h]:mm:ss",
    47: "mm:ss.0",
    48: "##0.0E+0",
    49: "@",
}
ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
    43: "#GETTING_DATA",
}
"""By the code of the binary formats."""

_SHIFTED = {
    "superscript": str.maketrans(
        "0123456789+-−–—‐‑=()abcdefghijklmnoprstuvwxyzABDEGHIJKLMNOPRTUVW",
        "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁻⁻⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂ",
    ),
    "subscript": str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"),
    "baseline": {},
}
_MARK = re.compile(r"\s*[-+]?[0-9]+\s*")
_NOT_A_CODE = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]\[]*\]|general', re.IGNORECASE)


class Font(NamedTuple):
    """What a font says about the meaning of its text."""

    position: Position = "baseline"
    struck: bool = False


class Style(NamedTuple):
    """What a cell's style says about the meaning of its value."""

    format: str = ""
    font: Font = Font()


Runs = Sequence[tuple[str, Font | None]]
"""Pieces of a text; one with no font has its cell's."""


def number_format(code: str) -> str:
    """A format as Content holds it."""
    return "" if code.lower() in ("general", "standard") else code


def text_content(text: str | Runs, style: Style, formula: bool = False) -> Content | None:
    """A text cell; None if it is empty.

    >>> text_content([("0.1", None), ("3", Font("superscript"))], Style()).text
    '0.1³'
    """
    struck = style.font.struck
    if isinstance(text, str):
        if style.font.position != "baseline" and _MARK.fullmatch(text):
            text = text.translate(_SHIFTED[style.font.position])
    else:
        runs = [(piece, font or style.font) for piece, font in text]
        visible = [font for piece, font in runs if piece.strip()]
        struck = all(font.struck for font in visible)
        level = {font.position for font in visible}
        if len(level) == 1 and "baseline" not in level:
            whole = "".join(piece for piece, font in runs if struck or not font.struck)
            return text_content(whole, Style(style.format, Font(level.pop(), struck)), formula)
        text = "".join(
            piece.translate(_SHIFTED[font.position])
            for piece, font in runs
            if struck or not font.struck or piece.isspace()
        )
    if not text or text.isspace():
        return None
    return Content("text", text, None, style.format, formula, struck)


def runs_at(text: str, starts: Sequence[tuple[int, Font]]) -> Runs:
    """A text cut where its font changes; places count UTF-16 units, as the binary formats do."""
    units = text.encode("utf-16-le", "surrogatepass")
    edges = [0, *(2 * start for start, _ in starts), len(units)]
    if edges != sorted(edges) and edges[:-1] != sorted(edges[:-1]):
        raise ValueError("runs out of order")
    fonts = [None, *(font for _, font in starts)]
    return [
        (units[start:end].decode("utf-16-le", "replace"), font)
        for start, end, font in zip(edges, edges[1:], fonts, strict=False)
    ]


def number_content(
    number: float, style: Style, formula: bool = False, from_1904: bool = False
) -> Content:
    """A number cell, or a date where its format shows it as one."""
    if not math.isfinite(number):
        return error_content("#NUM!", style, formula)
    if style.format and shows_date(style.format):
        number += 1462 if from_1904 and number >= 1 else 0
        return Content("date", _iso_date(number), number, style.format, formula, style.font.struck)
    text = f"{number:.15g}"
    if style.font.position != "baseline" and _MARK.fullmatch(text):
        text = text.translate(_SHIFTED[style.font.position])
        return Content("text", text, None, style.format, formula, style.font.struck)
    return Content("number", text, number, style.format, formula, style.font.struck)


def date_content(iso: str, style: Style, formula: bool = False) -> Content:
    """A date that the file gives in ISO 8601."""
    try:
        days = datetime.fromisoformat(iso).replace(tzinfo=None) - datetime(1899, 12, 30)
    except ValueError:
        return Content("date", iso, None, style.format, formula, style.font.struck)
    code = style.format if shows_date(style.format) else "yyyy-mm-dd"
    return number_content(days / timedelta(days=1), Style(code, style.font), formula)


def boolean_content(value: bool, style: Style, formula: bool = False) -> Content:
    """TRUE or FALSE."""
    return Content("boolean", str(value).upper(), float(value), "", formula, style.font.struck)


def error_content(name: str, style: Style, formula: bool = False) -> Content:
    """An error such as `#REF!`."""
    return Content("error", name or "#VALUE!", None, style.format, formula, style.font.struck)


def uncalculated_content(style: Style) -> Content:
    """A formula for which the file stores no value."""
    return Content("uncalculated", "=", None, style.format, True, style.font.struck)


@lru_cache(maxsize=1024)
def shows_date(code: str) -> bool:
    """Whether a number format shows a date or a time.

    >>> shows_date("d-mmm"), shows_date('0.0E+00 "/yr"'), shows_date("[Red]0.0")
    (True, False, False)
    """
    codes = _NOT_A_CODE.sub("", code[:255]).partition(";")[0].lower()
    return bool(re.search("[dmyhs]", codes)) and not re.search(r"[#?]|(?<![.,0])0", codes)


def _iso_date(serial: float) -> str:
    if not 0 <= serial < 2_958_465:
        return f"{serial:.15g}"
    leap_day_bug = 1 if 1 <= serial < 60 else 0  # Excel counts 29 February 1900
    moment = datetime(1899, 12, 30) + timedelta(leap_day_bug, round(serial * 86400))
    if serial < 1:
        return moment.time().isoformat()
    return moment.isoformat().removesuffix("T00:00:00")
