"""A cell that lopa writes, and its XML. Text is always stored as text, never as a formula."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from lopa.formats.workbook.cells.seals import mark
from lopa.formats.workbook.fill.styles import Look, Styles
from lopa.model.limits import CELL_CHARACTERS

_UNFIT = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_HALF_CHARACTERS = re.compile("[\ud800-\udfff]")


class Failure(str):
    """An error value such as `#REF!`."""


Value = str | float | bool | None


class Entry(NamedTuple):
    """What a cell is to hold. An integer `look` is one of the workbook's own styles."""

    value: Value
    look: Look | int


class Encoded(NamedTuple):
    """A cell's XML from after its address, and the mark of its value."""

    xml: str
    mark: str


class Encoder:
    """Spells cells for one sheet, whose tags may have a prefix."""

    def __init__(self, styles: Styles, prefix: str = "") -> None:
        self.prefix = prefix
        self._styles = styles

    def __call__(self, entry: Entry) -> Encoded:
        value, look = entry
        style, p = look if isinstance(look, int) else self._styles.index(look), self.prefix
        if value is None or value == "":
            return Encoded(f' s="{style}"/>', "")
        if isinstance(value, Failure | bool):
            kind, stored = ("b", int(value)) if isinstance(value, bool) else ("e", value)
            return Encoded(f' s="{style}" t="{kind}"><{p}v>{stored}</{p}v></{p}c>', "")
        if isinstance(value, str):
            text = fitted(value)
            return Encoded(self.text(style, escaped(text)), mark(text))
        return Encoded(f' s="{style}"><{p}v>{value!r}</{p}v></{p}c>', mark(value))

    def texts(self, texts: Iterable[str], look: Look) -> dict[str, Encoded]:
        """A cell for each different text."""
        style = self._styles.index(look)
        return {text: self(Entry(text, style)) for text in dict.fromkeys(texts)}

    def text(self, style: int, xml: str) -> str:
        """A text cell from after its address, for a text that is escaped already."""
        p = self.prefix
        space = ' xml:space="preserve"' if xml != xml.strip() or "\n" in xml else ""
        return f' s="{style}" t="inlineStr"><{p}is><{p}t{space}>{xml}</{p}t></{p}is></{p}c>'


def fitted(text: str) -> str:
    """A text cut to what Excel holds in a cell, which it counts in UTF-16 units."""
    if not text.isprintable():
        text = _HALF_CHARACTERS.sub("\ufffd", text)
    if len(text) > CELL_CHARACTERS // 2:
        units = text.encode("utf-16-le")
        if len(units) > 2 * CELL_CHARACTERS:
            return units[: 2 * CELL_CHARACTERS - 2].decode("utf-16-le", "ignore") + "…"
    return text


def escaped(text: str) -> str:
    """A text for XML, with Excel's own spelling of the characters that XML cannot hold.

    >>> escaped("<b>\\a & _x0041_")
    '&lt;b&gt;_x0007_ &amp; _x005F_x0041_'
    """
    if not text.isprintable() or "_x" in text:
        text = _UNFIT.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
