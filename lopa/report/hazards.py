"""The chapter of each hazard: its bow-tie, event tree, charts and working."""

from collections.abc import Iterator

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.analysis.results import CategoryResult, CauseResult, Contribution, HazardResult
from lopa.model.rows import DEFAULT_CATEGORY
from lopa.model.text import Text
from lopa.report.drawing.bowtie import draw_bowtie
from lopa.report.drawing.charts import THIRD, Bar, Chart, bar_chart
from lopa.report.drawing.event_tree import draw_event_tree
from lopa.report.drawing.lanes import Lanes
from lopa.report.tabulate import Tabulator
from lopa.report.templates import macros
from lopa.report.working import ANNOTATED_ROWS, Working
from lopa.tables import bowtie

ALL_IN_FULL = 1000
"""Hazards up to which every chapter is full."""
FULL_AT_A_SITE = 100
"""With more, this many are; the others keep their diagrams and working."""

_HERE = ("hazard", "per_year")
_THROUGH_NODES = Text("Risk through each node"), Text("The expected damage that passes the node.")
_FROM_CAUSES = Text("Risk from each cause"), Text("The expected damage that would go without it.")
_POSITIVE = (
    Text("Positive contribution"),
    Text("The change if the event were certain, or the barrier perfect."),
)
_NEGATIVE = (
    Text("Negative contribution"),
    Text("The change if the event never occurred, or the barrier never worked."),
)


def damage_axis(category: CategoryResult, per_year: bool = False) -> Text:
    """What a category's expected damage is measured in."""
    axis = Text("Risk index") if category.weighted else Text("Expected damage")
    if per_year and not category.weighted and "/" not in category.unit:
        axis = Text("Expected damage a year")
    if category.id != DEFAULT_CATEGORY:
        name = bowtie.CATEGORY_NAMES.get(category.id, category.id)
        axis = Text("{name} ({category})", name=axis, category=name)
    return Text("{quantity}, {unit}", quantity=axis, unit=category.unit) if category.unit else axis


def hazard_chapters(assessment: Assessment, tabulate: Tabulator, number: int) -> Iterator[Markup]:
    """The chapters, as parts of the section with this number."""
    in_full = {hazard.id for hazard in assessment.hazards}
    if len(in_full) > ALL_IN_FULL:
        in_full = _furthest_from_targets(assessment)
        yield macros("hazard", tabulate.language.code).abridged(
            len(assessment.hazards), len(in_full)
        )
    chapters = _Chapters(assessment, tabulate)
    for place, hazard in enumerate(assessment.hazards, 1):
        yield chapters.write(hazard, f"{number}.{place}", hazard.id in in_full)


def _furthest_from_targets(assessment: Assessment) -> set[str]:
    targets = sorted(assessment.targets, key=lambda t: (t.met, -(t.required_rrf or 0.0)))
    names = [*(target.hazard for target in targets), *(h.id for h in assessment.hazards)]
    return set(list(dict.fromkeys(names))[:FULL_AT_A_SITE])


class _Chapters:
    def __init__(self, assessment: Assessment, tabulate: Tabulator) -> None:
        self.tabulate = tabulate
        self.language = language = tabulate.language
        self.lanes = Lanes(assessment, language)
        self.own = {"working": Working(language)}
        self.causes: dict[str, list[CauseResult]] = {}
        for cause in assessment.causes:
            self.causes.setdefault(cause.hazard, []).append(cause)
        self.axes = {
            (category.id, per_year): language(damage_axis(category, per_year))
            for category in assessment.categories
            for per_year in (True, False)
        }

    def write(self, hazard: HazardResult, number: str, full: bool) -> Markup:
        charts = list(self._charts(hazard)) if full else []
        working = self.tabulate(ANNOTATED_ROWS, hazard.rows, omit=_HERE, own=self.own)
        tables = [self.tabulate(bowtie.NODES, hazard.nodes, omit=_HERE, home=True)]
        if full:
            working += self._consequences(hazard)
            tables += self._further_tables(hazard, charts)
        chapter: Markup = macros("hazard", self.language.code).chapter(
            hazard,
            number,
            self._facts(hazard),
            draw_bowtie(hazard, self.lanes),
            working,
            draw_event_tree(hazard, self.lanes) if hazard.nodes else [],
            any(map(bowtie.error_of, hazard.nodes)),
            charts,
            tables,
        )
        return chapter

    def _consequences(self, hazard: HazardResult) -> Markup:
        """Without the figures for a new SIF, which could be taken for those of the one named."""
        named = [c for c in hazard.consequences if c.name or c.tolerable is not None]
        omit = (*_HERE, "required_pfd", "required_rrf", "required_pfh", "sil")
        return self.tabulate(bowtie.CONSEQUENCES, named, omit=omit, home=True, note=False)

    def _further_tables(self, hazard: HazardResult, charts: list[Chart]) -> Iterator[Markup]:
        tabulate = self.tabulate
        yield tabulate(bowtie.SEQUENCES, hazard.sequences, omit=_HERE)
        causes = self.causes.get(hazard.id, [])
        if any(cause.tolerable is not None for cause in causes):
            yield tabulate(bowtie.CAUSES, causes, omit=("hazard",), home=True)
        in_trees = any(part.kind in ("node", "event") for part in hazard.contributions)
        if in_trees or any(chart.drawn.left_out for chart in charts):
            yield tabulate(bowtie.CONTRIBUTIONS, hazard.contributions, omit=_HERE)

    def _facts(self, hazard: HazardResult) -> list[tuple[str, Text | str]]:
        facts: list[tuple[str, Text | str]] = []
        for category, damage in hazard.expected_damage.items():
            shown: Text | str = self.language(damage, "4")
            if (limit := hazard.tolerable_damage.get(category)) is not None:
                shown = Text("{value:4}; tolerable {tolerable:4}", value=damage, tolerable=limit)
            facts.append((self.axes[category, hazard.per_year], shown))
        return facts

    def _charts(self, hazard: HazardResult) -> Iterator[Chart]:
        for category in hazard.expected_damage:
            parts = [(_name(p), p) for p in hazard.contributions if p.category == category]
            through = [
                Bar(f"{result.node.id} {result.node.description}", risk)
                for result in hazard.nodes
                if (risk := result.risk.get(category))
            ]
            causes = [
                Bar(name, -p.negative) for name, p in parts if p.kind == "cause" and p.negative
            ]
            for caption, bars in (
                (_THROUGH_NODES, through) if through else (_FROM_CAUSES, causes),
                (_POSITIVE, [Bar(name, p.positive) for name, p in parts if p.positive]),
                (_NEGATIVE, [Bar(name, p.negative) for name, p in parts if p.negative]),
            ):
                if bars:
                    axis = self.axes[category, hazard.per_year]
                    yield Chart(*caption, bar_chart(bars, axis, THIRD, self.language))


def _name(part: Contribution) -> str:
    """A tag or a node with its description; a cause or an untagged layer by its name alone."""
    name = part.id.removeprefix(f"{part.hazard}/")
    return name if part.label in ("", name, part.id) else f"{name} {part.label}"
