"""Charts: bars, ranges, and a curve of steps. Each mark has its figure in words beside it."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from markupsafe import Markup

from lopa.language import Language
from lopa.language import language as language_of
from lopa.model.text import Text
from lopa.report.drawing import svg
from lopa.report.drawing.axes import AxisScale, scale_for
from lopa.report.drawing.text_wrapping import LINE, height_of, width_of, wrap
from lopa.report.markup import HtmlWriter

THIRD, HALF = 320, 488
"""Widths at which three charts, or two, stand side by side."""

_TALLEST = 545
_SIDE = 22
"""Room for half a tick's label at each end of an axis."""
_TICK_ROOM = 52
_RANGE_LOG_SPAN = 20.0


class DrawnChart(NamedTuple):
    """A chart, and how many values it had no room for."""

    svg: Markup
    left_out: int = 0


class Chart(NamedTuple):
    """A chart with its caption."""

    title: Text
    meaning: Text
    drawn: DrawnChart


class Bar(NamedTuple):
    label: str
    value: float


class RangeBar(NamedTuple):
    """A range with a mark inside it, and perhaps a limit to compare it with."""

    label: str
    low: float
    mark: float
    high: float
    limit: float | None = None


class Point(NamedTuple):
    x: float
    y: float
    filled: bool


def side_by_side(h: HtmlWriter, charts: Sequence[Chart]) -> Markup:
    """Charts under their captions; nothing if there are none."""
    figures = []
    for title, meaning, drawn in charts:
        caption: list[object] = [h("b", title), meaning]
        if drawn.left_out:
            caption += " ", Text("Not drawn for lack of room: {count}.", count=drawn.left_out)
        figures.append(h("figure", h("figcaption", *caption), drawn.svg))
    return h("div.charts", *figures) if figures else Markup()


def bar_chart(bars: Sequence[Bar], axis: str, width: int, language: Language) -> DrawnChart:
    """Bars from zero, as many of the largest as fit on a page. `axis` names quantity and unit."""
    length = width - 2 * _SIDE
    rows, top = [], 0
    # Rounded, so that float noise does not order equal bars.
    for name, value in sorted(bars, key=lambda bar: -float(f"{abs(bar.value):.9e}")):
        label = wrap(name, length - 52, "small")
        below = top + (height_of(label) or LINE)
        if below > _TALLEST:
            break
        rows.append((label, value, top, below))
        top = below + 9
    scale = scale_for([row[1] for row in rows], length // _TICK_ROOM)
    zero = _SIDE + round(scale.at(0.0) * length)
    words = tracks = rises = falls = ""
    for label, value, above, below in rows:
        words += svg.text(_SIDE, above, label, "start")
        words += svg.text(width - _SIDE, below - LINE, (("small", language(value)),), "end")
        tracks += f"M{_SIDE} {below + 3}h{length}"
        steps = f"M{zero} {below}H{_SIDE + round(scale.at(value) * length)}v6H{zero}z"
        if value < 0:
            falls += steps
        else:
            rises += steps
    parts = [words, svg.path("track", tracks), svg.path("bar", rises), svg.path("bar falls", falls)]
    return DrawnChart(_with_axis(parts, scale, axis, width, top, language), len(bars) - len(rows))


def range_chart(
    spans: Sequence[RangeBar], axis: str, width: int, language: Language, spec: str = ""
) -> DrawnChart:
    """Ranges one under another: a tornado if they share their mark and the widest comes first."""
    length = width - 2 * _SIDE
    values = [value for span in spans for value in span[1:] if value is not None]
    scale = scale_for(values, length // _TICK_ROOM, _RANGE_LOG_SPAN)

    def x(value: float) -> int:
        return _SIDE + round(scale.at(value) * length)

    parts = []
    top, left_out = 0, len(spans)
    for span in spans:
        figures = f"{language(span.low, spec)} … {language(span.high, spec)}"
        label = wrap(span.label, length - width_of(figures, "small") - 10, "small")
        middle = top + (height_of(label) or LINE) + 7
        if middle > _TALLEST:
            break
        left_out -= 1
        parts += [
            svg.text(_SIDE, top, label, "start"),
            svg.text(width - _SIDE, middle - 7 - LINE, (("small", figures),), "end"),
            svg.path("track", f"M{_SIDE} {middle}h{length}"),
            svg.path("bar falls", f"M{x(span.low)} {middle - 3}H{x(span.high)}v6H{x(span.low)}z"),
            svg.path("mark", f"M{x(span.mark)} {middle - 6}v12"),
        ]
        if span.limit is not None:
            parts.append(svg.path("limit", f"M{x(span.limit)} {middle - 6}l5 6l-5 6l-5-6z"))
        top = middle + 10
    return DrawnChart(_with_axis(parts, scale, axis, width, top, language), left_out)


def step_chart(
    points: Sequence[Point], x_axis: str, y_axis: str, width: int, language: Language, whole: bool
) -> DrawnChart:
    """A curve that holds each point's height until the next point. If `whole`, x is a count."""
    up = scale_for([point.y for point in points], 6)
    heading = wrap(_axis_name(y_axis, up, language), width, "small")
    left, top, rise = 60, height_of(heading) + 12, 170
    length = width - left - _SIDE
    across = scale_for([point.x for point in points], length // _TICK_ROOM)
    if whole:
        across = across._replace(ticks=tuple(t for t in across.ticks if t == round(t)))
    places = [
        (left + round(across.at(point.x) * length), top + round((1 - up.at(point.y)) * rise))
        for point in points
    ]
    parts = [svg.text(0, 0, heading, "start"), svg.path("axis", f"M{left} {top}v{rise}")]
    for tick in up.ticks:
        y = top + round((1 - up.at(tick)) * rise)
        parts.append(svg.path("track", f"M{left} {y}h{length}"))
        parts.append(svg.text(left - 8, y - LINE // 2 - 1, (("small", language(tick)),), "end"))
    steps = "".join(f"H{x}V{y}" for x, y in places[1:])
    parts.append(svg.path("curve", f"M{places[0][0]} {places[0][1]}{steps}"))
    for (x, y), point in zip(places, points, strict=True):
        kind = "point filled" if point.filled else "point"
        parts.append(f'<circle class="{kind}" cx="{x}" cy="{y}" r="3.5"/>')
    axis, height = _axis(across, x_axis, left, length, language.code)
    parts.append(f'<g transform="translate(0 {top + rise})">{axis}</g>')
    return DrawnChart(svg.picture("chart", width, top + rise + height, y_axis, parts))


def _with_axis(
    parts: list[str], scale: AxisScale, name: str, width: int, top: int, language: Language
) -> Markup:
    axis, height = _axis(scale, name, _SIDE, width - 2 * _SIDE, language.code)
    parts.append(f'<g transform="translate(0 {top + 2})">{axis}</g>')
    return svg.picture("chart", width, top + 2 + height, name, parts)


@lru_cache(maxsize=1024)
def _axis(scale: AxisScale, name: str, left: int, length: int, code: str) -> tuple[str, int]:
    """A level axis with its ticks and name, and its height."""
    language = language_of(code)
    steps, shown = f"M{left} 0h{length}", ""
    for tick in scale.ticks:
        x = left + round(scale.at(tick) * length)
        steps += f"M{x} 0v4"
        shown += svg.text(x, 5, (("small", language(tick)),))
    label = wrap(_axis_name(name, scale, language), length, "small")
    shown += svg.text(left + length // 2, 6 + LINE, label)
    return svg.path("axis", steps) + shown, 8 + LINE + height_of(label)


def _axis_name(name: str, scale: AxisScale, language: Language) -> str:
    return name if scale.floor is None else language(Text("{axis} (log scale)", axis=name))
