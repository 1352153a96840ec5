"""A barrier or a condition as a card on its lane, and the legend of a bow-tie."""

from collections.abc import Collection, Iterator
from functools import lru_cache

from markupsafe import Markup

from lopa.language import Language
from lopa.model.text import Text
from lopa.report.drawing import svg
from lopa.report.drawing.lanes import KINDS, Stop
from lopa.report.drawing.text_wrapping import LINE, Label, Style, fits, shortened, width_of, wrap

SIGN_WIDTH = 24
_GAP = 8
"""Between two cards."""
_NAME_LINES = 2
_ICONS = {
    "bpcs": "m-5 0a5 5 0 0 0 10 0a5 5 0 0 0-10 0h10",  # an instrument's bubble
    "alarm": "m-5 3h10l-2-3c0-7-6-7-6 0zm4 2h2",  # a bell
    "relief": "m-5-4v8l10-8v8z",  # a valve
    "sif": "m-5-5h10v10h-10zm5 0l5 5l-5 5l-5-5z",  # a diamond in a square
    "passive": "m-5-4h10v8h-10zm0 4h10m-5-4v4m-2 0v4m4-4v4",  # a wall
    "other": "m0-5l4 2q0 6-4 8q-4-2-4-8z",  # a shield
    "condition": "m0-5l5 5l-5 5l-5-5z",
}
_VIOLATION = Text("breaks a rule")
_SHARED = Text("shares or may share equipment")
_OPEN = Text("not built yet: no credit")
_BYPASSED = Text("tried in bypass: no credit")
_PROPOSED = Text("proposed, not built: credited in this trial only")


def icon(kind: str, x: int, y: int) -> str:
    """The sign of a kind of layer, about this point."""
    return svg.path("icon", f"M{x} {y}{_ICONS[kind]}")


def violation_badge(x: int, y: int) -> str:
    """An exclamation mark in a triangle."""
    return svg.path("badge alert", f"M{x} {y - 7}l7 13h-14z") + svg.path(
        "sign", f"M{x} {y - 3}v5m0 1v2"
    )


def _shared_badge(x: int, y: int) -> str:
    """Two links of a chain."""
    ring = "a4 4 0 0 0 8 0a4 4 0 0 0-8 0"
    return svg.path("badge", f"M{x - 7} {y}{ring}m5 0{ring}")


def _proposed_badge(x: int, y: int) -> str:
    """A plus in a ring."""
    return svg.path("badge", f"M{x - 5} {y}a5 5 0 0 0 10 0a5 5 0 0 0-10 0m2 0h6m-3-3v6")


def _detour(left: int, y: int, width: int, height: int) -> str:
    """The lane, led over the top of a card."""
    return svg.path("icon", f"M{left} {y}v{-height}h{width}v{height}")


def name_fits(name: str, slot: int) -> bool:
    """Whether a card in a slot of this width can hold the name whole."""
    return fits(name, slot - _GAP - 6, "small", _NAME_LINES)


def _name(name: str, room: int) -> Label:
    if width_of(name, "strong") <= room:
        return wrap(name, room, "strong")
    if fits(name, room, "small", _NAME_LINES):
        return wrap(name, room, "small")
    return shortened(name, room, "small")


@lru_cache(maxsize=4096)
def card(stop: Stop, left: int, slot: int) -> tuple[str, int]:
    """A card about y = 0, and how far it reaches above and below."""
    width, left = slot - _GAP, left + _GAP // 2
    name = _name(stop.name, width - 6)
    half = (LINE * (len(name) + 1) + 4) // 2
    tried = stop.bypassed or stop.proposed
    marks = [stop.kind, *["open"] * (stop.open or tried), *["violation"] * stop.violation]
    line = half - LINE - 2
    shown = svg.rectangle(f"card {' '.join(marks)}", left, -half, width, 2 * half)
    shown += svg.text(left + width // 2, 2 - half, name)
    style: Style = "plain" if width_of(stop.figure) <= width - 20 else "small"
    shown += svg.text(left + width - 4, line, wrap(stop.figure, width, style), "end")
    if width_of(stop.figure, style) <= width - 19:
        shown += icon(stop.kind, left + 9, line + 7)
    if width_of(stop.word, "small") + width_of(stop.figure) <= width - 25:
        shown += svg.text(left + 17, line, wrap(stop.word, width, "small"), "start")
    if stop.bypassed:
        shown += _detour(left - 3, 0, width + 6, half + 4)
    if stop.proposed:
        shown += _proposed_badge(left + width // 2, -half - 2)
    if stop.violation:
        shown += violation_badge(left + width - 2, -half - 2)
    if stop.shared:
        shown += _shared_badge(left + 4, -half - 1)
    return shown, half + 5 * (stop.violation or stop.shared or tried)


def legend(
    stops: Collection[Stop], dominant: Text | None, violation: bool, language: Language
) -> Iterator[tuple[Markup, str]]:
    """The signs that one bow-tie uses, each with its meaning."""
    kinds = {stop.kind for stop in stops}
    entries = [(icon(kind, 12, 8), word) for kind, word in KINDS.items() if kind in kinds]
    if any(stop.open for stop in stops):
        entries.append((svg.rectangle("card open", 2, 2, 20, 12), _OPEN))
    if any(stop.bypassed for stop in stops):
        sign = svg.rectangle("card open", 5, 6, 14, 9) + _detour(2, 12, 20, 10)
        entries.append((sign, _BYPASSED))
    if any(stop.proposed for stop in stops):
        entries.append((_proposed_badge(12, 8), _PROPOSED))
    if violation or any(stop.violation for stop in stops):
        entries.append((violation_badge(12, 8), _VIOLATION))
    if any(stop.shared for stop in stops):
        entries.append((_shared_badge(12, 8), _SHARED))
    if dominant:
        entries.append((svg.path("line heavy", "M0 8h24"), dominant))
    for drawing, meaning in entries:
        yield svg.picture("sign", SIGN_WIDTH, 16, language(meaning), [drawing]), language(meaning)
