"""The symbols of fault trees and event trees. Each hangs from the middle of its top edge."""

from collections.abc import Iterable

from markupsafe import Markup

from lopa.language import Language
from lopa.model.text import Text
from lopa.model.tree_models import EventKind, GateKind
from lopa.report.drawing import svg

HEIGHT = 34

_AND = "m-17 34v-17a17 17 0 0 1 34 0v17z"
_OR = "q17 8 17 34q-17-10-34 0q0-26 17-34z"
_CIRCLE = "a16 16 0 0 0 0 32a16 16 0 0 0 0-32z"
_DIAMOND = "l21 16l-21 16l-21-16z"
_HOUSE = "l16 11v21h-32v-21z"
_TRIANGLE = "l22 32h-44z"
_INVERTER = "a4 4 0 0 0 0 8a4 4 0 0 0 0-8zm0 8l16 26h-32z"
_HEXAGON = "l15 9v16l-15 9l-15-9v-16z"
_PLATE = "m-20 0h40v34h-40z"

_GATES: dict[GateKind, tuple[str, str, Text]] = {
    "and": (_AND, "", Text("AND: all inputs occur")),
    "or": (_OR, "", Text("OR: any input occurs")),
    "atleast": (_OR, "k/n", Text("Majority: at least k of the n inputs occur")),
    "xor": (_OR + "m-17 34l17-34l17 34", "", Text("Exclusive OR: an odd number of inputs occur")),
    "not": (_INVERTER, "", Text("NOT: the input does not occur")),
    "inhibit": (_HEXAGON, "", Text("Inhibit: the input occurs under a condition")),
    "transfer": (_TRIANGLE, "", Text("Transfer: the same event as its input")),
    "loop": (_PLATE, "LOOP", Text("Control loop of plant and protection")),
    "pand": (_AND + "m0-5h34", "", Text("Priority AND: all inputs occur, from left to right")),
    "por": (_OR, "POR", Text("Priority OR: the first input occurs before any other")),
    "seq": (_AND, "SEQ", Text("Sequence: the inputs can occur only from left to right")),
    "csp": (_PLATE + "m0 7h40", "CSP", Text("Cold spare: it cannot fail while it waits")),
    "wsp": (_PLATE + "m0 7h40", "WSP", Text("Warm spare: it fails more slowly while it waits")),
    "hsp": (_PLATE + "m0 7h40", "HSP", Text("Hot spare: it fails as fast while it waits")),
    "fdep": (_PLATE, "FDEP", Text("Functional dependency: the first input fails the others")),
}  # fmt: skip
_EVENTS: dict[EventKind, tuple[str, str, Text]] = {
    "basic": (_CIRCLE, "", Text("Basic event")),
    "conditional": ("a22 13 0 0 0 0 26a22 13 0 0 0 0-26z", "", Text("Conditional event")),
    "dormant": (_DIAMOND + "m0 5l14 11l-14 11l-14-11z", "", Text("Dormant event")),
    "undeveloped": (_DIAMOND, "", Text("Undeveloped event")),
    "house": (_HOUSE, "", Text("House event: it is certain")),
    "zero": (_HOUSE, "0", Text("Zero event: it cannot occur")),
}


def _symbol(steps: str, x: int, y: int, mark: str) -> str:
    shape = svg.path("symbol", f"M{x} {y}{steps}")
    return shape + svg.text(x, y + 14, (("small", mark),)) if mark else shape


def gate(kind: GateKind, x: int, y: int, mark: str = "") -> str:
    """A gate; `mark` is the k/n of a majority gate."""
    steps, usual, _ = _GATES[kind]
    return _symbol(steps, x, y, mark or usual)


def event(kind: EventKind, x: int, y: int, repeated: bool) -> str:
    """A leaf; a repeated one carries a flag."""
    steps, mark, _ = _EVENTS[kind]
    flag = svg.path("limit", f"M{x + 25} {y + 16}v-15l9 4l-9 4") if repeated else ""
    return _symbol(steps, x, y, mark) + flag


def transfer_in(x: int, y: int, sheet: str) -> str:
    """The inputs are on another sheet."""
    return _symbol(_TRIANGLE, x, y, sheet)


def transfer_out(x: int, y: int, sheet: int) -> str:
    """This gate is an input on another sheet. The triangle stands to the right of `x`."""
    return svg.path("line", f"M{x - 22} {y - 4}h50v4") + _symbol(_TRIANGLE, x + 28, y, str(sheet))


def barrier(is_open: bool, x: int, middle: int) -> str:
    """A bar across a branch of an event tree; a hollow one earns no credit yet."""
    return svg.path("barrier open" if is_open else "barrier", f"M{x - 4} {middle - 9}h8v18h-8z")


def tree_legend(
    gates: Iterable[GateKind], events: Iterable[EventKind], language: Language
) -> list[tuple[Markup, str]]:
    """The symbols of these kinds of gates and events, each with its meaning."""
    used = {*gates, *events}
    entries = [(gate(kind, 36, 1), _GATES[kind][2]) for kind in _GATES if kind in used]
    entries += [(event(kind, 36, 1, False), _EVENTS[kind][2]) for kind in _EVENTS if kind in used]
    entries += [
        (event("basic", 36, 1, True), Text("Repeated event: it counts once")),
        (transfer_in(36, 1, "2"), Text("Transfer: the tree goes on, on the sheet of that number")),
    ]
    return _legend(entries, language)


def _legend(entries: list[tuple[str, Text]], language: Language) -> list[tuple[Markup, str]]:
    return [
        (svg.picture("legend", 72, HEIGHT + 2, language(meaning), [shape]), language(meaning))
        for shape, meaning in entries
    ]
