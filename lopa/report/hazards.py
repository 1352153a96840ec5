"""The chapter of each hazard: its bow-tie, event tree, charts and working."""

from collections.abc import Iterator

from markupsafe import Markup

from lopa.analysis.bowtie_results import (
    CategoryResult,
    CauseResult,
    Contribution,
    HazardResult,
    RowResult,
)
from lopa.model.rows import DEFAULT_CATEGORY
from lopa.model.text import Text
from lopa.report.drawing.charts import THIRD, Bar, Chart, bar_chart
from lopa.report.drawing.event_tree_diagram import draw_event_tree
from lopa.report.markup import anchor, escaped
from lopa.report.scope import ReportScope
from lopa.report.tabulate import Tabulator, text_cell
from lopa.report.templates import macros
from lopa.report.views import Views
from lopa.report.working_table import ANNOTATED_ROWS, WorkingCells
from lopa.tables import bowtie_tables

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
        name = bowtie_tables.CATEGORY_NAMES.get(category.id, category.id)
        axis = Text("{name} ({category})", name=axis, category=name)
    return Text("{quantity}, {unit}", quantity=axis, unit=category.unit) if category.unit else axis


def hazard_chapters(
    scope: ReportScope, views: Views, tabulate: Tabulator, number: str
) -> Iterator[Markup]:
    """The chapters, as parts of the section with this number; then any other hazards' rows."""
    chapters = _Chapters(views, tabulate)
    hazards = scope.assessment.hazards
    for place, hazard in enumerate((h for h in hazards if h.id in scope.chapters), 1):
        yield chapters.write(hazard, f"{number}.{place}")
    if others := [hazard for hazard in hazards if hazard.id not in scope.chapters]:
        yield macros("parts", tabulate.language.code).subheading(Text("The other hazards"))
        yield from chapters.rows_of(others)


class _Chapters:
    def __init__(self, views: Views, tabulate: Tabulator) -> None:
        self.views, self.tabulate, assessment = views, tabulate, views.assessment
        self.language = language = tabulate.language
        self.own = {"working": WorkingCells(language)}
        self.causes: dict[str, list[CauseResult]] = {}
        for cause in assessment.causes:
            self.causes.setdefault(cause.hazard, []).append(cause)
        self.axes = {
            (category.id, per_year): language(damage_axis(category, per_year))
            for category in assessment.categories
            for per_year in (True, False)
        }

    def rows_of(self, hazards: list[HazardResult]) -> Iterator[Markup]:
        """The working of several hazards in one table. Links to a hazard lead to its first row."""
        firsts = {id(hazard.rows[0]): hazard.id for hazard in hazards if hazard.rows}

        def name(result: RowResult) -> str:
            mark = f' id="{anchor("hazard", result.row.hazard)}"' if id(result) in firsts else ""
            return f'<td class="long"{mark}>{escaped(result.row.hazard)}'

        return self.tabulate.pieces(
            ANNOTATED_ROWS,
            [result for hazard in hazards for result in hazard.rows],
            own={**self.own, "hazard": name},
            ids=lambda result: (
                anchor("working", firsts[id(result)]) if id(result) in firsts else ""
            ),
        )

    def write(self, hazard: HazardResult, number: str) -> Markup:
        charts = list(self._charts(hazard))
        working = self.tabulate(ANNOTATED_ROWS, hazard.rows, omit=_HERE, own=self.own)
        chapter: Markup = macros("hazard", self.language.code).chapter(
            hazard,
            number,
            self.views.bowtie(hazard.id),
            working + self._consequences(hazard),
            draw_event_tree(hazard, self.views.lanes) if hazard.nodes else [],
            any(map(bowtie_tables.error_of, hazard.nodes)),
            charts,
            list(self._further_tables(hazard, charts)),
        )
        return chapter

    def _consequences(self, hazard: HazardResult) -> Markup:
        """Those of an event tree that have no target, whose sums stand nowhere else."""
        named = [c for c in hazard.consequences if hazard.nodes and c.tolerable is None]
        return self.tabulate(
            bowtie_tables.CONSEQUENCES, named, omit=_HERE, linked=False, note=False
        )

    def _further_tables(self, hazard: HazardResult, charts: list[Chart]) -> Iterator[Markup]:
        tabulate = self.tabulate
        yield tabulate(
            bowtie_tables.NODES,
            hazard.nodes,
            omit=_HERE,
            ids=lambda r: anchor("node", hazard.id, r.node.id),
        )
        yield tabulate(bowtie_tables.SEQUENCES, hazard.sequences, omit=_HERE)
        causes = self.causes.get(hazard.id, [])
        if any(cause.tolerable is not None for cause in causes):
            yield tabulate(bowtie_tables.CAUSES, causes, omit=("hazard",), linked=False)
        in_trees = any(part.kind in ("node", "event") for part in hazard.contributions)
        if in_trees or any(chart.drawn.left_out for chart in charts):
            named = {"id": lambda part: text_cell(_name(part))}
            yield tabulate(bowtie_tables.CONTRIBUTIONS, hazard.contributions, omit=_HERE, own=named)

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
