"""A bow-tie: causes and their barriers, the top event, then barriers and outcomes."""

from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from lopa.analysis.results import HazardResult
from lopa.model.text import Text
from lopa.report.drawing import svg, symbols
from lopa.report.drawing.labels import LINE, Label, fits, wrap
from lopa.report.drawing.lanes import End, Lanes, Stop, Words

_FAN = 36
"""The room in which the lanes bend toward the top event."""
_KNOT = 128
_FORK = 12
_NARROWEST_SLOT, _WIDEST_SLOT = 48, 104
_NARROWEST_END, _WIDEST_END = 150, 250
_ABOVE = LINE + 11
"""From a stop's figure down to its lane."""
_NAME_LINES = 3
_COLUMN = attrgetter("column")


class _Block(NamedTuple):
    """An end with its lanes, drawn about y = 0."""

    drawing: str
    above: int
    below: int
    lanes: list[int]
    names: list[str]
    """Those given by a number."""


@lru_cache(maxsize=1024)
def _aligned(rows: tuple[tuple[str, ...], ...]) -> tuple[int, dict[str, int] | None]:
    """The number of slots, and each column's own if that keeps the lanes short and in order."""
    longest = max(map(len, rows), default=0)
    sorter = TopologicalSorter[str]({column: () for row in rows for column in row})
    for row in rows:
        for earlier, later in pairwise(row):
            sorter.add(later, earlier)
    try:
        columns = {column: place for place, column in enumerate(sorter.static_order())}
    except CycleError:
        return longest, None
    return (len(columns), columns) if len(columns) <= max(longest, 6) else (longest, None)


class _Wing:
    """One side of the bow-tie. x runs from its outer edge toward the top event."""

    def __init__(self, ends: list[End]) -> None:
        self.ends = ends
        rows = dict.fromkeys(tuple(map(_COLUMN, lane)) for end in ends for lane in end.lanes)
        self.slots, self.columns = _aligned(tuple(rows))

    def places(self, lane: tuple[Stop, ...]) -> list[int]:
        """The slot of each stop, from left to right."""
        if self.columns is None:
            return list(range(len(lane)))
        return [self.columns[stop.column] for stop in lane]


class _Plan:
    """The widths of one bow-tie, and the numbers that stand for its long names."""

    def __init__(self, left: _Wing, right: _Wing) -> None:
        slots = left.slots + right.slots
        sides = 2 if right.ends else 1
        room = svg.PAGE_WIDTH - _KNOT - sides * (_FAN + _FORK) - 2
        self.slot = (room - sides * 180) // max(slots, 1)
        if self.slot < 64:
            self.slot = (room - sides * _NARROWEST_END) // slots
        self.slot = min(max(self.slot, _NARROWEST_SLOT), _WIDEST_SLOT)
        self.end = min(max((room - slots * self.slot) // sides, _NARROWEST_END), _WIDEST_END)
        self.knot = 1 + self.end + _FORK + left.slots * self.slot + _FAN
        self.right = self.knot + _KNOT + _FAN
        self.outcomes = self.right + right.slots * self.slot + _FORK
        self.width = (self.outcomes + self.end if right.ends else self.knot + _KNOT) + 1
        self.key: dict[str, int] = {}

    def block(self, end: End, wing: _Wing, on_left: bool) -> _Block:
        """A cause or an outcome with its lanes."""
        first = 1 + self.end + _FORK if on_left else self.right
        drawn, names = [], []
        for lane in end.lanes:
            shown, below = "", 4
            for place, stop in zip(wing.places(lane), lane, strict=True):
                drawing, depth = _stop(stop, first, place, self.slot)
                if not drawing:
                    names.append(stop.name)
                    number = self.key.setdefault(stop.name, len(self.key) + 1)
                    drawing, depth = _stop(
                        stop._replace(name=f"[{number}]"), first, place, self.slot
                    )
                shown += drawing
                if depth > below:
                    below = depth
            drawn.append((shown, _ABOVE if lane else 4, below))
        levels = [0]
        for (_, _, below), (_, above, _) in pairwise(drawn):
            levels.append(levels[-1] + below + above + 2)
        label = _label(end.words, self.end)
        half, middle = svg.box_height(label) // 2, levels[-1] // 2
        edge, fork = (1 + self.end, first) if on_left else (self.outcomes, self.outcomes - _FORK)
        inner = self.knot - _FAN if on_left else self.right
        parts = [svg.path("line", "".join(f"M{edge} {middle}L{fork} {y}H{inner}" for y in levels))]
        for y, (shown, _, _) in zip(levels, drawn, strict=True):
            parts.append(f'<g transform="translate(0 {y})">{shown}</g>' if y else shown)
        parts.append(svg.box(end.kind, 1 if on_left else self.outcomes, middle, self.end, label))
        above = max(drawn[0][1], half - middle)
        below = max(levels[-1] + drawn[-1][2], middle + half)
        return _Block(svg.link(end.target, "".join(parts)), above + 3, below + 3, levels, names)


def draw_bowtie(hazard: HazardResult, lanes: Lanes) -> list[svg.Figure]:
    """The sheets of a hazard's bow-tie. Each has the top event."""
    left = _Wing(_with_few_lanes(lanes.causes(hazard)))
    right = _Wing(_with_few_lanes(lanes.outcomes(hazard)))
    plan = _Plan(left, right)
    causes = _pages([plan.block(end, left, True) for end in left.ends])
    outcomes = _pages([plan.block(end, right, False) for end in right.ends])
    knot = _label(
        [
            ("small", lanes.language(Text("Top event"))),
            ("strong", hazard.id),
            ("plain", lanes.likelihood(hazard.likelihood, hazard.per_year)),
        ],
        _KNOT,
    )
    title = lanes.language(Text("Bow-tie of {hazard}", hazard=hazard.id))
    count = max(len(causes), len(outcomes))
    return [
        _sheet(plan, before, after, knot, title)
        for before, after in zip(_spread(causes, count), _spread(outcomes, count), strict=True)
    ]


def _with_few_lanes(ends: list[End], most: int = 6) -> list[End]:
    """An end with more lanes than fit on a page stands several times."""
    return [
        end if len(end.lanes) <= most else end._replace(lanes=end.lanes[start : start + most])
        for end in ends
        for start in range(0, len(end.lanes), most)
    ]


def _pages(blocks: list[_Block]) -> list[list[_Block]]:
    pages: list[list[_Block]] = [[]]
    height = 0
    for block in blocks:
        height += block.above + block.below
        if height > svg.PAGE_HEIGHT and pages[-1]:
            pages.append([])
            height = block.above + block.below
        pages[-1].append(block)
    return pages


def _spread(pages: list[list[_Block]], count: int) -> list[list[_Block]]:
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
    plan: _Plan, causes: list[_Block], outcomes: list[_Block], knot: Label, title: str
) -> svg.Figure:
    heights = [sum(block.above + block.below for block in side) for side in (causes, outcomes)]
    knot_height = svg.box_height(knot) + 16
    height = max(*heights, knot_height + 4)
    middle = height // 2
    sides = (
        (causes, heights[0], plan.knot - _FAN, plan.knot),
        (outcomes, heights[1], plan.right, plan.knot + _KNOT),
    )
    parts, fan = [], ""
    for blocks, tall, outer, inner in sides:
        y, bend = (height - tall) // 2, (outer + inner) // 2
        for block in blocks:
            y += block.above
            parts.append(f'<g transform="translate(0 {y})">{block.drawing}</g>')
            for level in block.lanes:
                fan += f"M{outer} {y + level}C{bend} {y + level} {bend} {middle} {inner} {middle}"
            y += block.below
    parts += svg.path("line", fan), svg.box("top", plan.knot, middle, _KNOT, knot, knot_height)
    key = {(plan.key[name], name) for block in (*causes, *outcomes) for name in block.names}
    drawing = svg.picture("diagram", plan.width, height, title, parts)
    return svg.Figure(drawing, key=tuple(sorted(key)))


def _label(words: Words, width: int) -> Label:
    label: Label = ()
    for style, text in words:
        label += wrap(text, width - 2 * svg.PADDING, style)
    return label


@lru_cache(maxsize=4096)
def _stop(stop: Stop, first: int, place: int, slot: int) -> tuple[str, int]:
    """A stop on a lane at y = 0 and how far down it reaches; nothing if its name is too long."""
    if not fits(stop.name, slot - 4, "small", _NAME_LINES):
        return "", 0
    x, label = first + place * slot + slot // 2, wrap(stop.name, slot - 4, "small")
    drawing = svg.text(x, 1 - _ABOVE, (("small", stop.figure),)) + symbols.barrier(stop.kind, x, 0)
    return drawing + svg.text(x, 9, label), 9 + LINE * len(label)
