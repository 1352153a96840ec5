"""A cell that lopa writes, and its XML. Text is stored as text, whatever it begins with."""

import re

from lopa.model.limits import CELL_CHARACTERS
from lopa.reader.cells.seals import FORMULA, mark
from lopa.write.xlsx.styles import Look, Styles

_UNFIT = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_SPECIAL = re.compile("[&<>]|_x|^ | $")
_PLAIN_LENGTH = CELL_CHARACTERS // 2
_HALF_CHARACTERS = re.compile("[\ud800-\udfff]")


class ErrorValue(str):
    """An error value such as `#REF!`."""


Value = str | float | bool | None


Encoded = tuple[str, str]
"""A cell's XML from after its address, and the mark of its value."""


class Encoder:
    """Spells cells for one sheet, whose tags may have a prefix."""

    def __init__(self, styles: Styles, prefix: str = "") -> None:
        self._prefix = prefix
        self._styles = styles

    def __call__(self, value: Value, look: Look | int) -> Encoded:
        """A cell. An integer `look` is one of the workbook's styles."""
        style, p = look if isinstance(look, int) else self._styles.index(look), self._prefix
        if type(value) is str and value:
            if len(value) < _PLAIN_LENGTH and value.isprintable() and not _SPECIAL.search(value):
                return self.plain_text(value, style), mark(value)
            text = fitted(value)
            inline = f'<{p}is><{p}t xml:space="preserve">{escaped(text)}</{p}t></{p}is>'
            return f' s="{style}" t="inlineStr">{inline}</{p}c>', mark(text)
        if isinstance(value, ErrorValue | bool):
            kind, stored = ("b", int(value)) if isinstance(value, bool) else ("e", value)
            return f' s="{style}" t="{kind}"><{p}v>{stored}</{p}v></{p}c>', ""
        if value is None or isinstance(value, str):
            return f' s="{style}"/>', ""
        return f' s="{style}"><{p}v>{value}</{p}v></{p}c>', mark(value)

    def formula(self, text: str, stored: str | float | None, style: int) -> Encoded:
        """A formula, with the value that shows until it is calculated."""
        p = self._prefix
        if stored is None or isinstance(stored, str):
            stored = fitted(stored or "")
            kind, value = ' t="str"', escaped(stored)
        elif isinstance(stored, bool):
            kind, value = ' t="b"', str(int(stored))
        else:
            kind, value = "", str(stored)
        xml = f' s="{style}"{kind}><{p}f>{escaped(text)}</{p}f><{p}v>{value}</{p}v></{p}c>'
        return xml, FORMULA + mark(stored)

    def style(self, look: Look) -> int:
        """The style for a look, to be used for many cells."""
        return self._styles.index(look)

    def plain_text(self, text: str, style: int) -> str:
        """The XML of a text that needs no escaping."""
        p = self._prefix
        return f' s="{style}" t="inlineStr"><{p}is><{p}t>{text}</{p}t></{p}is></{p}c>'


def fitted(text: str) -> str:
    """A text cut to what Excel holds in a cell, which it counts in UTF-16 units."""
    if not text.isprintable():
        text = _HALF_CHARACTERS.sub("\ufffd", text)
    if len(text) >= _PLAIN_LENGTH:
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
