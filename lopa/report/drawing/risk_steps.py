"""Two charts of risk reduction: the targets of a study, and the staircase of one SIF.

A value falls from left to right on a log axis. Each line has its name on the left, and its
figures on the right.
"""

import math
from bisect import bisect
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from markupsafe import Markup

from lopa.analysis.bowtie_results import TargetResult
from lopa.language import Language
from lopa.model.text import Text
from lopa.report.drawing import cards, svg
from lopa.report.drawing.text_wrapping import LINE, Label, Style, height_of, wrap
from lopa.report.markup import Handle, anchor, escaped

WIDTH = 680
_NAMES = 230
_LEFT = _NAMES + 24
_COLUMN = 58
_MOST_DECADES = 14
_TALLEST = 260
_STRIP = 40
"""The height of the strip that shows the remaining targets as hair lines."""


class TargetStanding(NamedTuple):
    """A target before its SIFs, and after them."""

    target: TargetResult
    before: float
    after: float
    kind: str
    """`met`, `open` or `missed`."""


class Stair(NamedTuple):
    """One line of a staircase: from one level to the next."""

    name: str
    figure: str
    start: float
    end: float
    kind: str
    handle: Handle
    violation: bool = False


class _Axis:
    """Whole decades, the highest on the left."""

    def __init__(self, values: Iterable[float], pivot: float, right: int) -> None:
        """Values too far from the `pivot` stand at an end."""
        middle = math.log10(pivot) if pivot > 0 else 0.0
        powers = [round(math.log10(value), 9) for value in values if 0 < value < math.inf]
        self.high = min(math.ceil(max([middle, *powers])), math.ceil(middle) + _MOST_DECADES)
        self.low = max(math.floor(min([middle, *powers])), math.floor(middle) - _MOST_DECADES // 2)
        self.low, self.right = min(self.low, self.high - 1), right

    def __call__(self, value: float) -> int:
        power = min(max(math.log10(value) if value > 0 else -math.inf, self.low), self.high)
        share = (self.high - power) / (self.high - self.low)
        return _LEFT + round(round(share * (self.right - _LEFT), 6))

    def grid(self, top: int, bottom: int, name: Text, language: Language) -> tuple[str, int]:
        """The decades with their figures and the axis's name, and where those end."""
        stride = math.ceil((self.high - self.low) * 36 / (self.right - _LEFT))
        lines = words = ""
        for power in range(self.low, self.high + 1):
            value = float(f"1e{power}")
            lines += f"M{self(value)} {top}V{bottom}"
            if power % stride == 0:
                words += svg.text(self(value), bottom + 1, (("small", language(value)),))
        label = wrap(language(Text("{axis}, on a log scale", axis=name)), WIDTH - _LEFT, "small")
        words += svg.text(_LEFT, bottom + LINE + 1, label, "start")
        return svg.path("track", lines) + words, bottom + LINE + 3 + height_of(label)


def _cells(right: int, middle: int, words: Sequence[str], style: Style) -> str:
    """Columns of figures, the last of which ends at `right`."""
    shown = ""
    for place, figure in enumerate(words):
        label = wrap(figure, _COLUMN + 2, style, 3)
        x = right - _COLUMN * (len(words) - 1 - place)
        shown += svg.text(x, middle - height_of(label) // 2, label, "end")
    return shown


def _name(label: Label, middle: int) -> str:
    return svg.text(2, middle - height_of(label) // 2, label, "start")


def _dot(kind: str, x: int, y: int) -> str:
    return f'<circle class="{kind}" cx="{x}" cy="{y}" r="4.5"/>'


def target_chart(
    targets: Sequence[TargetStanding], counted: list[str], language: Language, live: bool
) -> Markup:
    """Each value as a multiple of its target, so that one line is the target of them all.

    The first are named, as many as leave the overview on one screen. `counted` holds the kinds of
    any further targets, which are too many to draw.
    """
    labels = [language(one.target.label) for one in targets[: _TALLEST // LINE]]
    names = [wrap(label.strip() or "–", _NAMES, "plain", 3) for label in labels]
    heights = list(accumulate(height_of(name) + 6 for name in names))
    count = len(targets) if heights[-1] <= _TALLEST else bisect(heights, _TALLEST - _STRIP)
    named, rest = targets[:count], targets[count:]
    figures = WIDTH - 4
    drawn = named if counted else targets
    ratios = {_ratio(value, s) for s in drawn for value in (s.before, s.after)}
    axis = _Axis([0.1, 10.0, *ratios], 1.0, figures - 3 * _COLUMN - 10)
    headings = [language(t) for t in (Text("Before SIF"), Text("After SIF"), Text("Tolerable"))]
    top = y = LINE + 6
    parts = [_cells(figures, top - 11, headings, "small")]
    for one, label, name in zip(named, labels, names, strict=False):
        hazard = one.target.hazard
        height = height_of(name) + 6
        middle, y = y + height // 2, y + height
        before, after = (axis(_ratio(value, one)) for value in (one.before, one.after))
        link = f'<a href="#{anchor("hazard", hazard)}" data-hazard="{escaped(hazard)}">'
        result = _cells(figures - _COLUMN, middle, [language(one.after)], "plain")
        limit = _cells(figures, middle, [language(one.target.tolerable)], "plain")
        parts += [
            svg.path("track", f"M0 {y}H{WIDTH}"),
            f"{link}<title>{escaped(label)}</title>{_name(name, middle)}</a>",
            svg.path("reach", f"M{before} {middle}H{after}"),
            _dot("point", before, middle) if before != after else "",
            _end(one.kind, after, middle),
            _cells(figures - 2 * _COLUMN, middle, [language(one.before)], "plain"),
            f'<g class="is-{one.kind}">{result}</g>',
            svg.held(Handle((one.target.cell,)), limit, live),
        ]
    if rest:
        kinds = [*(one.kind for one in rest), *counted]
        words = Text(
            "{count} more targets. Missed even with their SIFs: {missed}",
            count=len(kinds),
            missed=kinds.count("missed"),
        )
        parts.append(_name(wrap(language(words), _NAMES), y + _STRIP // 2))
        if not counted:
            parts.append(_hair_lines(rest, axis, y))
        y += _STRIP
    title = Text("Multiple of the target")
    grid, bottom = axis.grid(top, y, title, language)
    grid += svg.path("goal", f"M{axis(1.0)} {top - 4}V{y}")
    grid += svg.text(axis(1.0), top - LINE - 4, wrap(language(Text("Target")), 100, "strong"))
    return svg.picture("chart descent", WIDTH, bottom, language(title), [grid, *parts])


def target_legend(kinds: set[str], language: Language) -> list[tuple[Markup, str]]:
    """The signs of that chart."""
    entries = [(_dot("point", 12, 8), Text("without its SIFs"))]
    meanings = {
        "met": Text("target met"),
        "open": Text("met once its SIFs are built as required"),
        "missed": Text("target missed"),
    }
    entries += [(_end(kind, 12, 8), words) for kind, words in meanings.items() if kind in kinds]
    return [(svg.picture("sign", 24, 16, language(w), [sign]), language(w)) for sign, w in entries]


def _ratio(value: float, standing: TargetStanding) -> float:
    if tolerable := standing.target.tolerable:
        return value / tolerable
    return math.inf if value else 1.0


def _end(kind: str, x: int, y: int) -> str:
    if kind == "missed":
        return svg.path("cross", f"M{x - 5} {y - 5}l10 10m0-10l-10 10")
    if kind == "open":
        return svg.path("pending", f"M{x} {y - 6}l6 6l-6 6l-6-6z")
    return _dot("point filled", x, y)


def _hair_lines(rest: Sequence[TargetStanding], axis: _Axis, top: int) -> str:
    """A thin line for each target that is not named."""
    lines = ends = ""
    for place, one in enumerate(rest):
        y = top + 4 + (2 * place + 1) * (_STRIP - 6) // (2 * len(rest))
        before, after = axis(_ratio(one.before, one)), axis(_ratio(one.after, one))
        lines += f"M{before} {y}H{after}"
        ends += f"M{after - 1} {y}h3"
    return svg.path("hair", lines) + svg.path("mark", ends)


def staircase(
    stairs: Sequence[Stair], target: Stair, unit: Text, language: Language, live: bool
) -> Markup:
    """Each step starts where the one before it ended. The `target` is a line across them all."""
    levels = [level for stair in stairs for level in (stair.start, stair.end)]
    axis = _Axis(levels, target.end, WIDTH - _COLUMN - 96)
    top = y = LINE + 6
    parts, joints = [], ""
    for place, stair in enumerate(stairs):
        name = wrap(stair.name, _NAMES - 14, "strong" if stair.kind == "sif" else "plain", 3)
        height = max(height_of(name), LINE) + 6
        middle, y = y + height // 2, y + height
        start, end = axis(stair.start), axis(stair.end)
        shown = svg.path("spot", f"M1 {y - height}H{WIDTH - 1}V{y}H1z") + _name(name, middle)
        if stair.kind == "cause":
            shown += _dot("point filled", end, middle)
        else:
            shown += svg.path(f"step {stair.kind}", _arrow(start, end, middle))
        if stair.violation:
            shown += cards.violation_badge(_NAMES, middle)
        shown += svg.text(WIDTH - _COLUMN - 6, middle - 7, wrap(stair.figure, 200), "end")
        shown += _cells(WIDTH - 4, middle, [language(stair.end)], "strong")
        parts.append(svg.held(stair.handle, shown, live))
        if place:
            joints += f"M{start} {y - height - 6}V{middle}"
    grid, bottom = axis.grid(top, y, unit, language)
    x = axis(target.end)
    words = svg.text(x, 0, wrap(f"{target.name} {target.figure}", 200, "strong"))
    parts += svg.path("goal", f"M{x} {top - 4}V{y}"), svg.held(target.handle, words, live)
    return svg.picture(
        "chart descent", WIDTH, bottom, language(unit), [grid, svg.path("joint", joints), *parts]
    )


def _arrow(start: int, end: int, y: int) -> str:
    """A bar that points to its end."""
    tip = max(min(end - start, 5), -5)
    return f"M{start} {y - 5}H{end - tip}L{end} {y}L{end - tip} {y + 5}H{start}z"
