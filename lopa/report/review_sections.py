"""The sections of the review: verification, options and uncertainty."""

from collections.abc import Iterator

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.language import Language
from lopa.model.text import Text
from lopa.report.drawing.charts import (
    HALF,
    THIRD,
    Chart,
    Point,
    RangeBar,
    range_chart,
    side_by_side,
    step_chart,
)
from lopa.report.hazard_section import damage_axis
from lopa.report.markup import HtmlWriter
from lopa.report.scope import ReportScope
from lopa.report.tabulate import Tabulator
from lopa.tables import review_tables as tables

_CHARTS_IN_A_PIECE = 60


def verification(assessment: Assessment, tabulate: Tabulator) -> Iterator[Markup]:
    """Whether each design reaches its target."""
    for table in (tables.VERIFICATION, tables.SUBSYSTEMS, tables.GROUPS):
        caption = table is not tables.VERIFICATION
        yield from tabulate.pieces(table, table.records(assessment), caption=caption)


def options(assessment: Assessment, tabulate: Tabulator) -> Iterator[Markup]:
    """What to build."""
    review, language = assessment.review, tabulate.language
    if review.plan:
        status = {True: "met", False: "not-met", None: "no-target"}[review.plan.met]
        yield tabulate.h.panel(status, review.plan.summary)
    yield from tabulate.pieces(tables.STEPS, review.steps)
    yield from _in_pieces(list(_curves(assessment, language)), language)
    for table in (tables.SHORTFALLS, tables.OPTIONS):
        yield from tabulate.pieces(table, table.records(assessment))


def uncertainty(scope: ReportScope, tabulate: Tabulator) -> Iterator[Markup]:
    """The margins, the tornado charts and the Monte Carlo results."""
    assessment, review, language = scope.assessment, scope.assessment.review, tabulate.language
    yield from tabulate.pieces(tables.MARGINS, scope.margins)
    yield from _in_pieces(list(_tornadoes(scope, language)), language)
    yield from tabulate.pieces(tables.SENSITIVITIES, scope.sensitivities)
    if review.samples:
        drawn = Text(
            "Monte Carlo: {samples} samples, seed {seed}",
            samples=review.samples,
            seed=assessment.study.settings.seed,
        )
        yield tabulate.h("h3", drawn)
    for table in (tables.TARGET_SPREADS, tables.SIF_SPREADS, tables.DAMAGE_SPREADS):
        yield from tabulate.pieces(table, table.records(assessment))
    yield from _in_pieces(list(_spreads(assessment, language)), language)


def _in_pieces(charts: list[Chart], language: Language) -> Iterator[Markup]:
    for start in range(0, len(charts), _CHARTS_IN_A_PIECE):
        yield side_by_side(HtmlWriter(language), charts[start : start + _CHARTS_IN_A_PIECE])


def _curves(assessment: Assessment, language: Language) -> Iterator[Chart]:
    for category in assessment.categories:
        steps = [step for step in assessment.review.steps if step.category == category.id]
        if len(steps) < 2:
            continue
        costed = all(step.total_cost is not None for step in steps)
        points = []
        for step in steps:
            x = (step.total_cost or 0.0) if costed else step.step
            points.append(Point(x, step.expected_damage, not step.targets_missed))
        across = language(Text("Cost so far") if costed else Text("Step"))
        up = language(damage_axis(category))
        yield Chart(
            Text("Cost against risk") if costed else Text("Risk after each step"),
            Text("Each point is a step. At a filled point no target is missed."),
            step_chart(points, across, up, HALF, language, whole=not costed),
        )


def _tornadoes(scope: ReportScope, language: Language) -> Iterator[Chart]:
    by_sif: dict[str, list[RangeBar]] = {}
    for bar in scope.sensitivities:
        least, most = sorted((bar.required_at_low, bar.required_at_high))
        by_sif.setdefault(bar.sif, []).append(
            RangeBar(language(bar.input), least, bar.required, most)
        )
    high = {sif.id for sif in scope.sifs if sif.measure == "high"}
    for sif, spans in by_sif.items():
        axis = Text("Required PFH (/h)") if sif in high else Text("Required PFD")
        yield Chart(
            Text("Tornado chart of {sif}", sif=sif),
            Text(
                "How the required figure changes as each input varies. The vertical mark is its "
                "present value."
            ),
            range_chart(spans, language(axis), THIRD, language, "down"),
        )


def _spreads(assessment: Assessment, language: Language) -> Iterator[Chart]:
    axes = {
        "frequency": Text("Frequency (/yr)"),
        "probability": Text("Probability"),
        "damage": Text("Expected damage"),
    }
    spreads = sorted(assessment.review.target_spreads, key=lambda spread: spread.chance)
    for measure, axis in axes.items():
        spans = [
            RangeBar(language(s.target.label), p.p5, p.p50, p.p95, s.target.tolerable)
            for s, p in ((spread, spread.percentiles) for spread in spreads)
            if s.target.measure == measure
        ]
        if spans:
            yield Chart(
                Text("The targets under uncertainty, the least likely to hold first"),
                Text(
                    "5th to 95th percentile. The vertical mark is the median, and the diamond "
                    "the target."
                ),
                range_chart(spans, language(axis), HALF, language),
            )
