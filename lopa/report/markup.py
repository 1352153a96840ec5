"""Writing HTML in which users' text stays text, and the ids that the parts of a report link by."""

import json
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from hashlib import blake2s
from typing import Literal, NamedTuple

from markupsafe import Markup

from lopa.language import Language
from lopa.model.cells import Cell

Place = Literal["hazard", "working", "node", "sif", "layer", "tree", "sheet"]

# Control characters, surrogates, and the marks that reverse the text that follows them.
_HIDDEN = [
    *range(0x09), 0x0B, 0x0C, *range(0x0E, 0x20), *range(0x7F, 0xA0), *range(0x202A, 0x202F),
    *range(0x2066, 0x206A), *range(0xD800, 0xE000), 0xFFFE, 0xFFFF,
]  # fmt: skip
_REPLACEMENTS = dict.fromkeys(_HIDDEN, "\ufffd")


def visible(text: str) -> str:
    r"""The text with a sign in place of each character that a page cannot hold.

    >>> visible("a\x00b") == "a\ufffdb"
    True
    """
    return text if text.isprintable() else text.translate(_REPLACEMENTS)


def escaped(text: str) -> str:
    """The text for an element or an attribute, in HTML or SVG."""
    if not text.isprintable():
        text = visible(text)
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return text.replace('"', "&quot;").replace("'", "&#x27;")


@lru_cache(maxsize=65536)
def anchor(place: Place, *names: object) -> str:
    """An id that depends on names alone, so that it outlives a new row or a new order."""
    key = "\0".join(map(str, names)).encode("utf-8", "replace")
    return f"{place}-{blake2s(key, digest_size=6).hexdigest()}"


class Handle(NamedTuple):
    """The input cells behind a part of a drawing, and the tooltip of that part."""

    cells: tuple[Cell, ...]
    hint: str = ""
    layer: str = ""


def selectable(*cells: Cell | None, layer: str = "") -> dict[str, str]:
    """The attributes by which the service finds an element's cells, and a keyboard reaches it."""
    addresses = [str(cell) for cell in cells if cell]
    if not addresses:
        return {}
    found = {"data-cell": addresses[0], "tabindex": "0", "role": "button"}
    if len(addresses) > 1:
        found["data-cells"] = json.dumps(addresses, ensure_ascii=False)
    if layer:
        found["data-layer"] = layer
    return found


def attribute_text(attributes: Mapping[str, str | None]) -> str:
    """Attributes as they stand in a tag. Those that are None are left out.

    >>> attribute_text({"data_sif": "A&B", "id": None})
    ' data-sif="A&amp;B"'
    """
    return "".join(
        f' {name.replace("_", "-")}="{escaped(value)}"'
        for name, value in attributes.items()
        if value is not None
    )


class HtmlWriter:
    """Makes HTML elements in one language. By custom an instance is called `h`.

    Content that is Markup is kept, and None and False are left out. Anything else, such as a
    string, a Text or a number, is shown as the language shows it, and escaped.

    >>> from lopa.language import language
    >>> h = HtmlWriter(language("ru"))
    >>> h("p.note", h("b", "PFD"), " < ", 0.1, None, id="limit")
    Markup('<p class="note" id="limit"><b>PFD</b> &lt; 0,1</p>')
    """

    def __init__(self, language: Language) -> None:
        self.language = language

    def __call__(self, tag: str, /, *content: object, **attributes: str | None) -> Markup:
        """An element. Its classes follow its name, with a dot before each, as in CSS."""
        start, end = _tags(tag)
        if attributes:
            start += attribute_text(attributes)
        return Markup(f"{start}>{''.join(map(self.shown, content))}{end}")

    def shown(self, value: object) -> str:
        """One piece of content as HTML."""
        if isinstance(value, Markup):
            return value
        return "" if value is None or value is False else escaped(self.language(value))

    def join(self, items: Iterable[object], separator: str = "") -> Markup:
        """Content with no element around it."""
        return Markup(separator.join(map(self.shown, items)))

    def each(self, tag: str, items: Iterable[object]) -> Markup:
        """An element for each item."""
        return self.join(self(tag, item) for item in items)

    def link(self, place: Literal["hazard", "sif"], name: str) -> Markup:
        """The name of a hazard or a SIF, as a link that the report and the service both follow."""
        shown = escaped(name)
        return Markup(f'<a href="#{anchor(place, name)}" data-{place}="{shown}">{shown}</a>')

    def heading(self, tag: str, number: str, *title: object) -> Markup:
        """A heading with its number."""
        return self(tag, self("span.number", number), " ", *title)

    def panel(self, status: str, headline: object, details: Iterable[object] = ()) -> Markup:
        """A box in the colour of a verdict's status."""
        parts = [self("p.headline", headline)]
        if items := self.each("li", details):
            parts.append(self("ul", items))
        return self(f"div.panel.{status}", *parts)

    def field(self, label: object, value: object, tag: str = "dd", **attributes: str) -> Markup:
        """A label and its value, for a `dl` element."""
        return self("div", self("dt", label), self(tag, value, **attributes))

    def legend(self, entries: Iterable[tuple[Markup, str]], tag: str = "ul.signs") -> Markup:
        """The signs of a drawing, each with its meaning."""
        return self(tag, *(self("li", sign, self("span", meaning)) for sign, meaning in entries))


@cache
def _tags(tag: str) -> tuple[str, str]:
    name, *classes = filter(None, tag.split("."))
    start = f'<{name} class="{" ".join(classes)}"' if classes else f"<{name}"
    return start, f"</{name}>"
