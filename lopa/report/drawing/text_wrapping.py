"""Measuring and wrapping the text of a drawing, without a browser or a font file.

Drawings are set in Arial, which Windows and macOS have, or in Liberation Sans, which has the
same widths. The widths below are hundredths of the font size, rounded up.
"""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

from lopa.report.markup import escaped, visible

Style = Literal["plain", "strong", "small"]
Label = tuple[tuple[Style, str], ...]
"""Lines of escaped text, each with its style. Labels are stacked by adding them."""

LINE = 14
MOST_LINES = 10
"""Longer text ends in an ellipsis; the tables beside a drawing give it whole."""

_REGULAR = {
    28: " !,./:;I[\\]ft·'ijl’|", 34: "()-`r{}“”²³", 40: '"г*°', 46: "кзт", 50: "^Jcksvxyzсух",
    56: "эвчь#$0123456789?L_abdeghnopquГаеийнопряё«»±–", 60: "бцµ+<=>~Кдл×−", 64: "FTZЗТУъ",
    68: "БЛЬ&ABEKPSVXYАВДЕРХЧжЁ", 74: "мИЙПЭыCDHNRUwНСЦЯ", 78: "юGOQОФ", 84: "ЪшMmМфщ",
    96: "%ЫШЖЩW", 108: "—…@Ю№",
}  # fmt: skip
_BOLD = {
    28: "' ,./I\\ijl|·’", 34: "!()-:;[]`ft²³", 42: "*r{}°г", 52: '"zзт“”к',
    56: "#$0123456789J_aceksvxyаесухэё«»±–", 62: "Гµ+<=>^~чя×−?FLTZbdghnopquКТбвийнопрць",
    68: "ЗУдлEPSVXYЕРХЁ", 74: "БДИЙЛПЧЬЭЯж&ABCDHKNRUАВНСЦмъ", 78: "GOQwО", 86: "MМшФщыю",
    92: "Ъф%mЖ", 104: "W@Ы—…ШЩЮ", 112: "№",
}  # fmt: skip


class _CharacterWidths(dict[str, float]):
    """Pixels for each character. One that the font may lack gets ample room."""

    def __init__(self, size: int, table: dict[int, str]) -> None:
        super().__init__({sign: size * w / 100 for w, signs in table.items() for sign in signs})
        self.size = size

    def __missing__(self, sign: str) -> float:
        base = unicodedata.normalize("NFD", sign)[0]
        if base in self:
            return self[base] + 1
        return self.size * (1.1 if sign < "\u2000" else 1.5)


_WIDTHS = {
    "plain": _CharacterWidths(11, _REGULAR),
    "strong": _CharacterWidths(11, _BOLD),
    "small": _CharacterWidths(10, _REGULAR),
}


def width_of(text: str, style: Style = "plain") -> float:
    """Pixels that one line takes, at most."""
    return sum(map(_WIDTHS[style].__getitem__, text))


@lru_cache(maxsize=16384)
def wrap(text: str, width: float, style: Style = "plain", most: int = MOST_LINES) -> Label:
    """The text in lines no wider than `width`; a word is cut only if it is wider than that.

    >>> [line for _, line in wrap("Отказ контура регулирования уровня", 90)]
    ['Отказ контура', 'регулирования', 'уровня']
    """
    text = " ".join(visible(text[: int(width) * most]).split())
    if width_of(text, style) <= width:
        return ((style, escaped(text)),) if text else ()
    lines: list[str] = []
    while text and len(lines) < most - 1:
        line = _first_line(text, width, style)
        lines.append(line)
        text = text[len(line) :].lstrip()
    if width_of(text, style) > width:
        text = _first_line(text, width - width_of("…", style), style) + "…"
    return tuple((style, escaped(line)) for line in (*lines, text) if line)


def shortened(text: str, width: float, style: Style) -> Label:
    """As much of the text as one line holds, though that ends within a word.

    >>> shortened("High pressure alarm", 60, "small")
    (('small', 'High press…'),)
    """
    text = " ".join(visible(text[: int(width)]).split())
    while len(text) > 1 and width_of(text, style) > width:
        text = text.removesuffix("…")[:-1] + "…"
    return ((style, escaped(text)),)


def _first_line(text: str, width: float, style: Style) -> str:
    widths = _WIDTHS[style]
    space = dash = 0
    for index, sign in enumerate(text):
        if sign == " ":
            space = index
        width -= widths[sign]
        if width < 0:
            return text[: space or dash or index or 1]
        if sign in "-/_":
            dash = index + 1
    return text


@lru_cache(maxsize=16384)
def fits(text: str, width: float, style: Style, lines: int) -> bool:
    """Whether the text takes at most `lines` lines, with no word cut but after a hyphen."""
    whole = all(width_of(word, style) <= width for word in re.split(r"\s|(?<=[-/_])", text))
    return whole and len(wrap(text, width, style)) <= lines


def height_of(label: Label) -> int:
    """Pixels that a label's lines take."""
    return LINE * len(label)
