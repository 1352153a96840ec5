"""A cell that lopa writes, and its XML. Text is stored as text, whatever it begins with."""

import re
from collections.abc import Collection

from lopa.model.cells import column_letters
from lopa.model.limits import CELL_CHARACTERS
from lopa.write.xlsx.addresses import ROW
from lopa.write.xlsx.styles import Look, Styles

_UNFIT = "[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)"
_PLAIN_LENGTH = CELL_CHARACTERS // 2
_HALF_CHARACTERS = "[\ud800-\udfff]"


class ErrorValue(str):
    """An error value such as `#REF!`."""


Value = str | float | bool | None


class Encoder:
    """Gives the XML of cells from after their address, for a sheet whose tags have this prefix."""

    def __init__(self, styles: Styles, prefix: str = "") -> None:
        self._prefix = prefix
        self.style = styles.index

    def cell(self, value: Value, look: Look | int = 0) -> str:
        """A constant. An integer `look` is one of the workbook's styles."""
        style, p = look if isinstance(look, int) else self.style(look), self._prefix
        if isinstance(value, ErrorValue | bool):
            kind, stored = ("b", int(value)) if isinstance(value, bool) else ("e", value)
            return f' s="{style}" t="{kind}"><{p}v>{stored}</{p}v></{p}c>'
        if value is None or value == "":
            return f' s="{style}"/>'
        before, after = self.around_constant(style, is_text=isinstance(value, str))
        return f"{before}{escaped(fitted(value)) if isinstance(value, str) else value}{after}"

    def formula(self, text: str, stored: str | float | None, style: int = 0) -> str:
        """A formula, with the value that shows until it is calculated."""
        if stored is None or isinstance(stored, str):
            kind, value = "str", escaped(fitted(stored or ""))
        else:
            kind, value = ("b", str(int(stored))) if isinstance(stored, bool) else ("", str(stored))
        before, between, after = self.around_formula(style, kind)
        return f"{before}{xml_text(text)}{between}{value}{after}"

    def start(self, column: int) -> str:
        """What stands before those: a cell's XML up to the end of its address."""
        return cell_start(column, self._prefix)

    def around_constant(self, style: int, is_text: bool) -> tuple[str, str]:
        """What stands before and after a number or a text."""
        p = self._prefix
        if is_text:
            opening = f' s="{style}" t="inlineStr"><{p}is><{p}t xml:space="preserve">'
            return opening, f"</{p}t></{p}is></{p}c>"
        return f' s="{style}"><{p}v>', f"</{p}v></{p}c>"

    def around_formula(self, style: int, kind: str) -> tuple[str, str, str]:
        """What stands before a formula, between it and its value, and after the value."""
        p, typed = self._prefix, kind and f' t="{kind}"'
        return f' s="{style}"{typed}><{p}f>', f"</{p}f><{p}v>", f"</{p}v></{p}c>"


def cell_start(column: int, prefix: str = "") -> str:
    """A cell's XML up to the end of its address."""
    return f'<{prefix}c r="{column_letters(column)}{ROW}"'


def fitted(text: str) -> str:
    """A text cut to what Excel holds in a cell, which it counts in UTF-16 units."""
    if not text.isprintable():
        text = re.sub(_HALF_CHARACTERS, "\ufffd", text)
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
    return xml_text(with_codes(text))


def with_codes(text: str) -> str:
    """A text with Excel's code, such as `_x0007_`, for each character that XML cannot hold."""
    if text.isprintable() and "_x" not in text:
        return text
    return re.sub(_UNFIT, lambda match: f"_x{ord(match[0]):04X}_", text)


def xml_text(text: str) -> str:
    """A text with its `&`, `<` and `>` escaped."""
    if "&" not in text and "<" not in text and ">" not in text:
        return text
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def are_plain(texts: Collection[str]) -> bool:
    """Whether `fitted` and `escaped` would change none of these texts."""
    joined = " ".join(texts)
    if any(special in joined for special in ("&", "<", ">", "_x")):
        return False
    return joined.isprintable() and max(map(len, texts), default=0) < _PLAIN_LENGTH
