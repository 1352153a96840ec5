"""The elements that every drawing is made of. Their looks are in drawing.css."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from markupsafe import Markup

from lopa.model.text import Text
from lopa.report.drawing.text_wrapping import LINE, Label
from lopa.report.markup import Handle, HtmlWriter, attribute_text, escaped, selectable

PAGE_WIDTH = 1000
"""What a landscape page leaves for a drawing."""
PADDING = 5

Align = Literal["start", "middle", "end"]


class Figure(NamedTuple):
    """One sheet of a drawing."""

    svg: Markup
    id: str = ""
    key: tuple[tuple[int, str], ...] = ()
    """Names too long for the drawing, each with the number that stands for it."""
    size: tuple[int, int] = (0, 0)


def sheet_caption(h: HtmlWriter, title: Text, sheet: Figure, number: int, count: int) -> Markup:
    """The title of a drawing, the sheet's number if there are several, and its numbered names."""
    if count > 1:
        title = Text("{title}, sheet {number} of {count}", title=title, number=number, count=count)
    names = h.join((h.join([f"[{n}]\xa0", h("bdi", name)]) for n, name in sheet.key), "; ")
    return h("figcaption", title, ". " if names else "", names)


def figures(h: HtmlWriter, title: Text, sheets: list[Figure]) -> Iterator[Markup]:
    """The sheets of a drawing, each with its caption."""
    for number, sheet in enumerate(sheets, 1):
        caption = sheet_caption(h, title, sheet, number, len(sheets))
        yield h("figure", sheet.svg, caption, id=sheet.id or None)


def picture(kind: str, width: int, height: int, title: str, parts: Iterable[str]) -> Markup:
    """An SVG element with the CSS classes `kind`. `title` is what a screen reader says."""
    return Markup(
        f'<svg class="{kind} lopa" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="group" aria-label="{escaped(title)}">'
        f"{''.join(parts)}</svg>"
    )


def text(x: int, top: int, label: Label, align: Align = "middle") -> str:
    """The lines of a label, downward from `top`."""
    shown = ""
    baseline = top + LINE - 3
    for style, line in label:
        shown += f'<text x="{x}" y="{baseline}" class="{style} {align}">{line}</text>'
        baseline += LINE
    return shown


def rectangle(kind: str, left: float, top: float, width: float, height: float) -> str:
    return f'<rect class="{kind}" x="{left}" y="{top}" width="{width}" height="{height}"/>'


def box_height(label: Label) -> int:
    """The height of a box around a label."""
    return LINE * len(label) + 2 * PADDING


def box(kind: str, left: int, middle: int, width: int, label: Label, height: int = 0) -> str:
    """A box with a label at its centre."""
    height = height or box_height(label)
    frame = rectangle(kind, left, middle - height // 2, width, height)
    return frame + text(left + width // 2, middle - LINE * len(label) // 2, label)


def path(kind: str, steps: str) -> str:
    return f'<path class="{kind}" d="{steps}"/>'


def link(target: str, content: str, hint: str = "") -> str:
    """Content that leads to the element with the id `target`, with a hint for the pointer."""
    title = f"<title>{escaped(hint)}</title>" if hint else ""
    return f'<a href="#{target}">{title}{content}</a>'


def held(handle: Handle, content: str, live: bool) -> str:
    """Content with its tooltip. On a `live` page it can be selected."""
    attributes = attribute_text(selectable(*handle.cells, layer=handle.layer)) if live else ""
    title = f"<title>{escaped(handle.hint)}</title>" if handle.hint else ""
    return f"<g{attributes}>{title}{content}</g>" if attributes or title else content
