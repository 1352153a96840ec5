"""A bow-tie: causes and their barriers, the top event, then barriers and outcomes."""

import math
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from operator import attrgetter
from typing import Literal, NamedTuple

from markupsafe import Markup

from lopa.analysis.bowtie_results import HazardResult
from lopa.model.text import Text
from lopa.report.drawing import cards, svg
from lopa.report.drawing.lanes import End, Lane, Lanes, Stop, Words
from lopa.report.drawing.text_wrapping import Label, wrap

_FAN = 22
"""The room in which the lanes bend toward the top event."""
_KNOT = 128
_FORK = 6
_NARROWEST_SLOT, _WIDEST_SLOT = 68, 124
_NARROWEST_END, _USUAL_END, _WIDEST_END = 150, 180, 260
_MOST_ALIGNED = 8
_TALLEST = {"report": 600, "service": 1400, "file": math.inf}
_COLUMN = attrgetter("column")

Medium = Literal["report", "service", "file"]
"""In a report a bow-tie has links, and its sheets fit on paper. In the service its parts can be
selected. As a file it is one sheet, with neither."""


class BowTie(NamedTuple):
    """The sheets of a bow-tie, each with the top event, and the signs that they use."""

    sheets: list[svg.Figure]
    legend: list[tuple[Markup, str]]


class _DrawnEnd(NamedTuple):
    """An end with its lanes, drawn about y = 0."""

    drawing: str
    above: int
    below: int
    lanes: list[tuple[int, bool]]
    """The level of each, and whether it is heavy."""
    names: list[str]
    """The names that are too long for their cards, and stand in the caption."""


@lru_cache(maxsize=1024)
def _aligned(rows: tuple[tuple[str, ...], ...]) -> tuple[int, dict[str, int] | None]:
    """How many cards wide a side is, and the slot of each column of the worksheet.

    The second is None if aligning the columns would reorder a lane or make the side too wide.
    """
    longest = max(map(len, rows), default=0)
    sorter = TopologicalSorter[str]({column: () for row in rows for column in row})
    for row in rows:
        for earlier, later in pairwise(row):
            sorter.add(later, earlier)
    try:
        columns = {column: place for place, column in enumerate(sorter.static_order())}
    except CycleError:
        return longest, None
    return (
        (len(columns), columns) if len(columns) <= max(longest, _MOST_ALIGNED) else (longest, None)
    )


class _Wing:
    """One side of the bow-tie. x runs from its outer edge toward the top event."""

    def __init__(self, ends: list[End]) -> None:
        self.ends = ends
        rows = dict.fromkeys(tuple(map(_COLUMN, lane.stops)) for end in ends for lane in end.lanes)
        self.slots, self.columns = _aligned(tuple(rows))

    def places(self, lane: tuple[Stop, ...]) -> list[int]:
        """The slot of each stop, from left to right."""
        if self.columns is None:
            return list(range(len(lane)))
        return [self.columns[stop.column] for stop in lane]


class _Plan:
    """The widths of one bow-tie, and the numbers that stand for its long names."""

    def __init__(self, left: _Wing, right: _Wing, medium: Medium) -> None:
        self.live, self.linked = medium == "service", medium == "report"
        slots = max(left.slots + right.slots, 1)
        sides = 2 if right.ends else 1
        room = svg.PAGE_WIDTH - _KNOT - sides * (_FAN + _FORK) - 4
        self.slot = min(max((room - sides * _USUAL_END) // slots, _NARROWEST_SLOT), _WIDEST_SLOT)
        self.end = min(max((room - slots * self.slot) // sides, _NARROWEST_END), _WIDEST_END)
        self.knot = 2 + self.end + _FORK + left.slots * self.slot + _FAN
        self.right = self.knot + _KNOT + _FAN
        self.outcomes = self.right + right.slots * self.slot + _FORK
        self.width = (self.outcomes + self.end if right.ends else self.knot + _KNOT) + 2
        self.key: dict[str, int] = {}

    def block(self, end: End, wing: _Wing, on_left: bool) -> _DrawnEnd:
        """A cause or an outcome with its lanes."""
        first = 2 + self.end + _FORK if on_left else self.right
        drawn = [self._cards(lane, wing, first) for lane in end.lanes]
        levels = [0]
        for (_, below), (_, above) in pairwise(drawn):
            levels.append(levels[-1] + below + above + 5)
        label = _label(end.words, self.end)
        half, middle = svg.box_height(label) // 2 - 2, levels[-1] // 2
        edge, fork = (2 + self.end, first) if on_left else (self.outcomes, self.outcomes - _FORK)
        inner = self.knot - _FAN if on_left else self.right
        lanes = [(y, lane.heavy) for y, lane in zip(levels, end.lanes, strict=True)]
        parts = [_line(heavy, f"M{edge} {middle}L{fork} {y}H{inner}") for y, heavy in lanes]
        box = svg.box(end.kind, 2 if on_left else edge, middle, self.end, label, 2 * half)
        if end.violation:
            box += cards.violation_badge(edge, middle - half + 5)
        rows = [
            f'<g transform="translate(0 {y})">{shown}</g>' if y else shown
            for y, (shown, _) in zip(levels, drawn, strict=True)
        ]
        parts.append(svg.held(end.handle, box, self.live))
        drawing = "".join([*parts, *rows] if on_left else [*parts[:-1], *rows, parts[-1]])
        above = max(drawn[0][1], half - middle)
        below = max(levels[-1] + drawn[-1][1], middle + half)
        names = [stop.name for lane in end.lanes for stop in lane.stops if stop.name in self.key]
        drawing = svg.link(end.target, drawing) if self.linked else drawing
        return _DrawnEnd(drawing, above + 3, below + 2, lanes, names)

    def _cards(self, lane: Lane, wing: _Wing, first: int) -> tuple[str, int]:
        """The cards of a lane at y = 0, and how far they reach above and below it."""
        shown, reach = "", 4
        places = wing.places(lane.stops)
        for place, stop, handle in zip(places, lane.stops, lane.handles, strict=True):
            if not cards.name_fits(stop.name, self.slot):
                number = self.key.setdefault(stop.name, len(self.key) + 1)
                handle = handle._replace(hint=f"{stop.name}\n{handle.hint}".strip())
                stop = stop._replace(name=f"[{number}] {stop.name}")
            drawing, half = cards.card(stop, first + place * self.slot, self.slot)
            shown += svg.held(handle, drawing, self.live)
            reach = max(reach, half)
        return shown, reach


def draw_bowtie(hazard: HazardResult, lanes: Lanes, medium: Medium = "report") -> BowTie:
    """The bow-tie of a hazard, on as many sheets as the medium needs."""
    sides = lanes.sides(hazard)
    left, right = _Wing(_with_few_lanes(sides.causes)), _Wing(_with_few_lanes(sides.outcomes))
    plan = _Plan(left, right, medium)
    tallest = _TALLEST[medium]
    if medium == "report":  # a wide sheet is shrunk to the page, so it may be taller
        tallest *= max(plan.width / svg.PAGE_WIDTH, 1)
    causes = _pages([plan.block(end, left, True) for end in left.ends], tallest)
    outcomes = _pages([plan.block(end, right, False) for end in right.ends], tallest)
    title = lanes.language(Text("Bow-tie of {hazard}", hazard=hazard.id))
    count = max(len(causes), len(outcomes))
    sheets = [
        _sheet(plan, before, after, sides.knot, title)
        for before, after in zip(_spread(causes, count), _spread(outcomes, count), strict=True)
    ]
    ends = [*sides.causes, *sides.outcomes]
    stops = {stop for end in ends for lane in end.lanes for stop in lane.stops}
    violation = any(end.violation for end in ends)
    return BowTie(sheets, list(cards.legend(stops, sides.dominant, violation, lanes.language)))


def _line(heavy: bool, steps: str) -> str:
    return svg.path("line heavy" if heavy else "line", steps)


def _with_few_lanes(ends: list[End], most: int = 6) -> list[End]:
    """Repeat an end that has more lanes than fit on a page, with some of them each time."""
    return [
        end if len(end.lanes) <= most else end._replace(lanes=end.lanes[start : start + most])
        for end in ends
        for start in range(0, len(end.lanes), most)
    ]


def _pages(blocks: list[_DrawnEnd], tallest: float) -> list[list[_DrawnEnd]]:
    """Share the ends among sheets of about equal height, so that none is alone on the last."""
    pages: list[list[_DrawnEnd]] = [[]]
    height, total = 0, sum(block.above + block.below for block in blocks)
    even = total / max(math.ceil(total / tallest), 1)
    for block in blocks:
        full = height >= even
        height += block.above + block.below
        if (full or height > tallest) and pages[-1]:
            pages.append([])
            height = block.above + block.below
        pages[-1].append(block)
    return pages


def _spread(pages: list[list[_DrawnEnd]], count: int) -> list[list[_DrawnEnd]]:
    """A side that fits on one sheet is on every sheet; a longer one is shared among them."""
    if len(pages) == 1:
        return pages * count
    pages = list(pages)
    while len(pages) < count:
        page = max(pages, key=len)
        place, half = pages.index(page), (len(page) + 1) // 2
        pages[place : place + 1] = page[:half], page[half:]
    return pages


def _sheet(
    plan: _Plan, causes: list[_DrawnEnd], outcomes: list[_DrawnEnd], knot: End, title: str
) -> svg.Figure:
    heights = [sum(block.above + block.below for block in side) for side in (causes, outcomes)]
    label = _label(knot.words, _KNOT)
    knot_height = svg.box_height(label) + 16
    height = max(*heights, knot_height) + 4
    middle = height // 2
    before, fan = _side(causes, (height - heights[0]) // 2, plan.knot - _FAN, plan.knot, middle)
    after, fan_out = _side(
        outcomes, (height - heights[1]) // 2, plan.right, plan.knot + _KNOT, middle
    )
    box = svg.box("top", plan.knot, middle, _KNOT, label, knot_height)
    parts = [fan, fan_out, before, svg.held(knot.handle, box, plan.live), after]
    key = {(plan.key[name], name) for block in (*causes, *outcomes) for name in block.names}
    width = max(plan.width, svg.PAGE_WIDTH)  # so that all are enlarged alike
    centred = [f'<g transform="translate({(width - plan.width) // 2} 0)">', *parts, "</g>"]
    drawing = svg.picture("diagram bowtie", width, height, title, centred)
    return svg.Figure(drawing, key=tuple(sorted(key)), size=(width, height))


def _side(blocks: list[_DrawnEnd], y: int, outer: int, inner: int, middle: int) -> tuple[str, str]:
    """The blocks from `y` downward, and the curves that join their lanes to the top event."""
    shown, bend, curves = "", (outer + inner) // 2, {False: "", True: ""}
    for block in blocks:
        y += block.above
        shown += f'<g transform="translate(0 {y})">{block.drawing}</g>'
        for level, heavy in block.lanes:
            start = y + level
            curves[heavy] += f"M{outer} {start}C{bend} {start} {bend} {middle} {inner} {middle}"
        y += block.below
    return shown, "".join(_line(heavy, steps) for heavy, steps in curves.items() if steps)


def _label(words: Words, width: int) -> Label:
    label: Label = ()
    for style, text in words:
        label += wrap(text, width - 2 * svg.PADDING, style)
    return label
