"""Users' text as harmless markup, and the ids that the parts of a report link by."""

import json
import re
from functools import lru_cache
from hashlib import blake2s
from html import escape
from typing import Literal, NamedTuple

from markupsafe import Markup

from lopa.model.cells import Cell

Place = Literal["hazard", "working", "node", "sif", "layer", "tree", "sheet"]

# Control characters, surrogates, and the marks that reverse the text that follows them.
_HIDDEN = "\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff"
_UNSEEN = re.compile(f"[{_HIDDEN}]")
_SPECIAL = re.compile(f"[&<>\"'{_HIDDEN}]")


def visible(text: str) -> str:
    r"""The text with a sign in place of each character that a page cannot hold.

    >>> visible("a\x00b") == "a\ufffdb"
    True
    """
    return text if text.isprintable() else _UNSEEN.sub("\ufffd", text)


def escaped(text: str) -> str:
    """The text for an element or an attribute, in HTML or SVG."""
    return text if _SPECIAL.search(text) is None else escape(visible(text))


@lru_cache(maxsize=65536)
def anchor(place: Place, *names: object) -> str:
    """An id that depends on names alone, so that it outlives a new row or a new order."""
    key = "\0".join(map(str, names)).encode("utf-8", "replace")
    return f"{place}-{blake2s(key, digest_size=6).hexdigest()}"


class Handle(NamedTuple):
    """The input cells behind a part of a view, with what the pointer shows of it."""

    cells: tuple[Cell, ...]
    hint: str = ""
    layer: str = ""


def selectable(*cells: Cell | None, layer: str = "") -> Markup:
    """The attributes by which a page finds the cells of an element, and a keyboard reaches it."""
    addresses = [str(cell) for cell in cells if cell]
    if not addresses:
        return Markup()
    found = f' data-cell="{escaped(addresses[0])}" tabindex="0" role="button"'
    if len(addresses) > 1:
        found += f' data-cells="{escaped(json.dumps(addresses, ensure_ascii=False))}"'
    return Markup(f'{found} data-layer="{escaped(layer)}"' if layer else found)
