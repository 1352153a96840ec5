"""The sections of the review: verification, options and uncertainty."""

from collections.abc import Iterator

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.analysis.review_results import SensitivityResult, StepResult
from lopa.language import Language
from lopa.model.text import Text
from lopa.report.drawing.charts import Point, Span, range_chart, step_chart
from lopa.report.hazards import CHART_WIDTH, MOST_BARS, Chart, damage_axis
from lopa.report.tabulate import Tabulator
from lopa.report.templates import macros
from lopa.tables import review as tables

_WIDER = 488
_CHARTS_IN_A_PIECE = 60


def verification(assessment: Assessment, tabulate: Tabulator) -> Iterator[Markup]:
    """Whether each design reaches its target."""
    for table in (tables.VERIFICATION, tables.SUBSYSTEMS, tables.GROUPS):
        yield from tabulate.pieces(table, table.records(assessment))


def options(assessment: Assessment, tabulate: Tabulator) -> Iterator[Markup]:
    """What to build."""
    review, language = assessment.review, tabulate.language
    parts = macros("parts", language.code)
    if review.plan:
        status = {True: "met", False: "missed", None: "none"}[review.plan.met]
        yield parts.panel(status, review.plan.summary, [])
    yield from tabulate.pieces(tables.STEPS, review.steps)
    yield from _in_pieces(list(_curves(assessment, language)), language)
    for table in (tables.SHORTFALLS, tables.OPTIONS):
        yield from tabulate.pieces(table, table.records(assessment))


def uncertainty(assessment: Assessment, tabulate: Tabulator) -> Iterator[Markup]:
    """How sure the targets are."""
    review, language = assessment.review, tabulate.language
    yield from tabulate.pieces(tables.MARGINS, review.margins)
    yield from _in_pieces(list(_tornadoes(assessment, language)), language)
    yield from tabulate.pieces(tables.SENSITIVITIES, review.sensitivities)
    if review.samples:
        drawn = Text(
            "Monte Carlo: {samples} samples, seed {seed}",
            samples=review.samples,
            seed=assessment.study.settings.seed,
        )
        yield macros("parts", language.code).subheading(drawn)
    for table in (tables.TARGET_SPREADS, tables.SIF_SPREADS, tables.DAMAGE_SPREADS):
        yield from tabulate.pieces(table, table.records(assessment))
    yield from _in_pieces(list(_spreads(assessment, language)), language)


def _in_pieces(charts: list[Chart], language: Language) -> Iterator[Markup]:
    for start in range(0, len(charts), _CHARTS_IN_A_PIECE):
        yield macros("parts", language.code).charts(charts[start : start + _CHARTS_IN_A_PIECE])


def _curves(assessment: Assessment, language: Language) -> Iterator[Chart]:
    by_category: dict[str, list[StepResult]] = {}
    for step in assessment.review.steps:
        by_category.setdefault(step.category, []).append(step)
    for category, steps in by_category.items():
        if len(steps) < 2:
            continue
        costed = all(step.total_cost is not None for step in steps)
        points = [
            Point(
                (s.total_cost or 0.0) if costed else s.step, s.expected_damage, not s.targets_missed
            )
            for s in steps
        ]
        across = Text("Cost so far") if costed else Text("Step")
        up = language(damage_axis(assessment, category))
        yield Chart(
            language(Text("Cost against risk") if costed else Text("Risk after each step")),
            language(Text("Each point is a step. At a filled point no target is missed.")),
            step_chart(points, language(across), up, _WIDER, language, whole=not costed),
        )


def _tornadoes(assessment: Assessment, language: Language) -> Iterator[Chart]:
    by_sif: dict[str, list[SensitivityResult]] = {}
    for bar in assessment.review.sensitivities:
        by_sif.setdefault(bar.sif, []).append(bar)
    high = {sif.id for sif in assessment.sifs if sif.mode == "high"}
    meaning = language(Text("The target as one input moves over its range; the stroke is now."))
    axes = language(Text("Required PFD")), language(Text("Required PFH (/h)"))
    for sif, bars in by_sif.items():
        spans = []
        for bar in bars[:MOST_BARS]:
            least, most = sorted((bar.required_at_low, bar.required_at_high))
            spans.append(Span(language(bar.input), least, bar.required, most))
        drawn = range_chart(spans, axes[sif in high], CHART_WIDTH, language, "down")
        title = language(Text("Tornado chart of {sif}", sif=sif))
        yield Chart(title, meaning, drawn, len(bars) - len(spans))


def _spreads(assessment: Assessment, language: Language) -> Iterator[Chart]:
    axes = {
        "frequency": Text("Frequency (/yr)"),
        "probability": Text("Probability"),
        "damage": Text("Expected damage"),
    }
    meaning = Text("5th to 95th percentile; the stroke is the median, the diamond the target.")
    for measure, axis in axes.items():
        spreads = [s for s in assessment.review.target_spreads if s.target.measure == measure]
        spans = [
            Span(language(s.target.label), p.p5, p.p50, p.p95, s.target.tolerable)
            for s in sorted(spreads, key=lambda spread: spread.chance)[: MOST_BARS // 2]
            for p in [s.percentiles]
        ]
        if spans:
            drawn = range_chart(spans, language(axis), _WIDER, language)
            title = language(Text("The targets least likely to hold"))
            yield Chart(title, language(meaning), drawn)
