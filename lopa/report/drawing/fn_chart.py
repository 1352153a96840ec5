"""The F-N curve and its criterion, on logarithmic axes."""

import math
from collections.abc import Sequence

from lopa.analysis.submission.fn_curve import fn_limit
from lopa.analysis.submission_results import SiteFigure
from lopa.language import Language
from lopa.model.settings import Settings
from lopa.model.text import Text
from lopa.report.drawing import svg
from lopa.report.drawing.axes import MOST_DECADES
from lopa.report.drawing.charts import HALF, Chart, DrawnChart
from lopa.report.drawing.text_wrapping import LINE, Label
from lopa.tables.table import joined

_LEFT, _TOP, _RISE = 60, 24, 220
_LEAD = 16
"""Room before N = 1, or the first step would lie on the axis."""
_LENGTH = HALF - _LEFT - 22

Points = list[tuple[float, float]]


class _Plane:
    """Whole decades around some points."""

    def __init__(self, points: Points) -> None:
        heights = [math.log10(frequency) for _, frequency in points if frequency > 0]
        self.right = math.floor(math.log10(max(n for n, _ in points))) + 1
        self.top = math.floor(max(heights)) + 1
        self.bottom = max(math.ceil(min(heights)) - 1, self.top - MOST_DECADES)

    def x(self, n: float) -> int:
        return _LEFT + _LEAD + round(math.log10(n) / self.right * (_LENGTH - _LEAD))

    def y(self, frequency: float) -> int:
        height = max(math.log10(frequency), self.bottom) if frequency > 0 else self.bottom
        return _TOP + round((self.top - height) / (self.top - self.bottom) * _RISE)

    def grid(self, language: Language) -> list[str]:
        parts = []
        for frequency in (10.0**power for power in range(self.bottom, self.top + 1)):
            y = self.y(frequency)
            label: Label = (("small", language(frequency)),)
            parts.append(svg.path("track", f"M{_LEFT} {y}h{_LENGTH}"))
            parts.append(svg.text(_LEFT - 8, y - LINE // 2 - 1, label, "end"))
        for n in (10.0**power for power in range(self.right + 1)):
            parts.append(svg.path("track", f"M{self.x(n)} {_TOP}v{_RISE}"))
            parts.append(svg.text(self.x(n), _TOP + _RISE + 5, (("small", language(n)),)))
        return [*parts, svg.path("axis", f"M{_LEFT} {_TOP}v{_RISE}h{_LENGTH}")]

    def steps(self, corners: Points) -> str:
        """The curve holds each corner's height up to its N."""
        path = "".join(f"V{self.y(frequency)}H{self.x(n)}" for n, frequency in corners)
        return f"M{_LEFT} {self.y(corners[0][1])}{path}V{_TOP + _RISE}"


def fn_chart(curve: Sequence[SiteFigure], settings: Settings, language: Language) -> Chart:
    """With open SIFs there are two curves: as the study stands, and once they are built."""
    now = [(corner.n or 1.0, corner.value) for corner in curve]
    built = [(c.n or 1.0, c.with_sifs) for c in curve if c.with_sifs is not None]
    start = settings.fn_deaths or 1.0
    last = 10.0 ** (math.floor(math.log10(max(now[-1][0], start))) + 1)
    ends = [start, *[last * 0.999] * bool(settings.fn_slope)]
    criterion = [(n, limit) for n in ends if (limit := fn_limit(n, settings))]
    plane = _Plane([*now, *built, *criterion])
    up, across = language(Text("Frequency (/yr)")), language(Text("N or more deaths"))
    parts = [svg.text(0, 0, (("small", up),), "start"), *plane.grid(language)]
    parts.append(svg.text(_LEFT + _LENGTH // 2, _TOP + _RISE + 6 + LINE, (("small", across),)))
    meaning = Text("The heavy line is the curve.")
    if built:
        parts.append(svg.path("line", plane.steps(now)))
        meaning = Text("The heavy line has the open SIFs built as required; the thin one has not.")
    parts.append(svg.path("curve", plane.steps(built or now)))
    for n, frequency in built or now:
        parts.append(
            f'<circle class="point filled" cx="{plane.x(n)}" cy="{plane.y(frequency)}" r="3"/>'
        )
    if criterion:
        places = [f"{plane.x(n)} {plane.y(limit)}" for n, limit in criterion]
        parts.append(f'<path class="line" stroke-dasharray="6 4" d="M{"L".join(places)}"/>')
        parts.append(svg.path("limit", f"M{places[0]}m0 -6l5 6l-5 6l-5-6z"))
        meaning = joined(meaning, _criterion(settings))
    title, height = Text("F-N curve"), _TOP + _RISE + 10 + 2 * LINE
    drawing = svg.picture("chart", HALF, height, language(title), parts)
    return Chart(title, meaning, DrawnChart(drawing))


def _criterion(settings: Settings) -> Text:
    point = {"frequency": settings.fn_frequency, "n": settings.fn_deaths or 1.0}
    if not settings.fn_slope:
        return Text("The diamond is the criterion: {frequency} a year at N = {n:6}.", **point)
    return Text(
        "The dashed line is the criterion: {frequency} a year at N = {n:6}, with a slope of "
        "−{slope}.",
        slope=settings.fn_slope,
        **point,
    )
