"""The chapter of each hazard: its bow-tie, event tree, charts and working."""

from collections.abc import Iterator
from typing import NamedTuple

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.analysis.results import CauseResult, Contribution, HazardResult
from lopa.model.rows import DEFAULT_CATEGORY
from lopa.model.text import Text
from lopa.report.drawing.bowtie import draw_bowtie
from lopa.report.drawing.charts import Bar, bar_chart
from lopa.report.drawing.event_tree import draw_event_tree
from lopa.report.drawing.lanes import Lanes
from lopa.report.tabulate import Tabulator
from lopa.report.templates import macros
from lopa.report.working import ANNOTATED_ROWS, Working
from lopa.tables import bowtie

CHART_WIDTH = 320
MOST_BARS = 20


class Chart(NamedTuple):
    """A chart with its caption. `left_out` smaller values are not drawn."""

    title: str
    meaning: str
    svg: Markup
    left_out: int = 0


def damage_axis(assessment: Assessment, category: str, per_year: bool | None = None) -> Text:
    """What a category's expected damage is measured in."""
    found = next(item for item in assessment.categories if item.id == category)
    axis = Text("Risk index") if found.weighted else Text("Expected damage")
    if category != DEFAULT_CATEGORY:
        axis = Text("{name} ({category})", name=axis, category=category)
    if found.unit:
        axis = Text("{quantity}, {unit}", quantity=axis, unit=found.unit)
    if per_year and not found.weighted and "/" not in found.unit:
        axis = Text("{quantity} a year", quantity=axis)
    return axis


class Chapters:
    """Writes the chapters of one assessment."""

    def __init__(self, assessment: Assessment, tabulate: Tabulator) -> None:
        self.assessment, self.tabulate = assessment, tabulate
        self.language = language = tabulate.language
        self.lanes = Lanes(assessment, language)
        self.own = {"working": Working(language)}
        self.causes: dict[str, list[CauseResult]] = {}
        for cause in assessment.causes:
            self.causes.setdefault(cause.hazard, []).append(cause)
        self.axes = {
            (item.id, per_year): language(damage_axis(assessment, item.id, per_year))
            for item in assessment.categories
            for per_year in (True, False)
        }
        self.captions = [
            (language(title), language(meaning))
            for title, meaning in (
                (Text("Risk through each node"), Text("The expected damage that passes it.")),
                (
                    Text("Positive contribution"),
                    Text("The change if the event were certain, or the barrier perfect."),
                ),
                (
                    Text("Negative contribution"),
                    Text("The change if the event never occurred, or the barrier never worked."),
                ),
            )
        ]

    def __call__(self, hazard: HazardResult, number: str) -> Markup:
        """One chapter."""
        tabulate, here = self.tabulate, ("hazard", "per_year")
        named = any(c.name or c.tolerable is not None for c in hazard.consequences)
        tables = [
            tabulate(ANNOTATED_ROWS, hazard.rows, omit=here, own=self.own),
            tabulate(bowtie.CONSEQUENCES, hazard.consequences if named else [], omit=here,
                     home=True, note=False),
            tabulate(bowtie.CAUSES, self.causes.get(hazard.id, []), omit=here, home=True,
                     note=False),
            tabulate(bowtie.NODES, hazard.nodes, omit=here, home=True),
            tabulate(bowtie.SEQUENCES, hazard.sequences, omit=here),
        ]  # fmt: skip
        charts = list(self._charts(hazard))
        if any(chart.left_out for chart in charts):
            tables.append(tabulate(bowtie.CONTRIBUTIONS, hazard.contributions, omit=here))
        chapter: Markup = macros("hazard", self.language.code).chapter(
            hazard,
            number,
            self._facts(hazard),
            draw_bowtie(hazard, self.lanes),
            draw_event_tree(hazard, self.lanes) if hazard.nodes else [],
            charts,
            Markup("").join(tables),
        )
        return chapter

    def _facts(self, hazard: HazardResult) -> list[tuple[str, str]]:
        language = self.language
        facts = []
        for category, damage in hazard.expected_damage.items():
            shown = language(damage, "4")
            if category in hazard.tolerable_damage:
                tolerable = hazard.tolerable_damage[category]
                shown = language(
                    Text("{value:4}; tolerable {tolerable:4}", value=damage, tolerable=tolerable)
                )
            facts.append((self.axes[category, hazard.per_year], shown))
        return facts

    def _charts(self, hazard: HazardResult) -> Iterator[Chart]:
        for category, damage in hazard.expected_damage.items():
            parts = [part for part in hazard.contributions if part.category == category]
            risks = [
                Bar(f"{r.node.id} {r.node.description}", r.risk.get(category, 0.0))
                for r in hazard.nodes
            ]
            if not risks:
                risks = [
                    Bar(_name(p), -p.negative) for p in parts if p.kind == "cause" and p.negative
                ]
            positive = [Bar(_name(part), part.positive) for part in parts if part.positive]
            negative = [Bar(_name(part), part.negative) for part in parts if part.negative]
            axis = self.axes[category, hazard.per_year]
            for caption, bars in zip(self.captions, (risks, positive, negative), strict=True):
                if bars and damage:
                    largest = sorted(bars, key=lambda bar: -abs(bar.value))[:MOST_BARS]
                    drawn = bar_chart(largest, axis, CHART_WIDTH, self.language)
                    yield Chart(*caption, drawn, len(bars) - len(largest))


def _name(part: Contribution) -> str:
    """A tag or a node with its description; a cause or an untagged layer by its name alone."""
    name = part.id.removeprefix(f"{part.hazard}/")
    return name if part.label in ("", name, part.id) else f"{name} {part.label}"
