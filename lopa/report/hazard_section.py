"""The chapter of each hazard: its bow-tie, event tree, charts and working."""

from collections.abc import Iterator

from markupsafe import Markup

from lopa.analysis.bowtie_results import (
    CategoryResult,
    CauseResult,
    ConsequenceResult,
    Contribution,
    HazardResult,
    NodeResult,
    RowResult,
)
from lopa.model.rows import DEFAULT_CATEGORY
from lopa.model.text import Text
from lopa.report.drawing.charts import THIRD, Bar, Chart, bar_chart, side_by_side
from lopa.report.drawing.svg import figures
from lopa.report.markup import anchor, escaped
from lopa.report.scope import ReportScope
from lopa.report.tabulate import Tabulator, text_cell
from lopa.report.views import Views
from lopa.report.working_table import ANNOTATED_ROWS, WorkingCells
from lopa.tables import bowtie_tables

_HERE = ("hazard", "per_year")
_THROUGH_NODES = Text("Risk through each node"), Text("The expected damage that passes the node.")
_FROM_CAUSES = (
    Text("Risk from each cause"),
    Text("The fall in expected damage if the cause were removed."),
)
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
    chapters = _Chapters(views, tabulate, scope.hazards)
    for place, hazard in enumerate(scope.hazards, 1):
        yield chapters.write(hazard, f"{number}.{place}")
    drawn = {hazard.id for hazard in scope.hazards}
    if others := [hazard for hazard in scope.assessment.hazards if hazard.id not in drawn]:
        yield tabulate.h("h3", Text("The other hazards"))
        yield from chapters.working_of(others)


class _Chapters:
    def __init__(self, views: Views, tabulate: Tabulator, hazards: list[HazardResult]) -> None:
        self.views, self.tabulate, assessment = views, tabulate, views.assessment
        self.language = language = tabulate.language
        self.own = {"working": WorkingCells(language)}
        self.causes: dict[str, list[CauseResult]] = {hazard.id: [] for hazard in hazards}
        for cause in assessment.causes:
            if cause.hazard in self.causes:
                self.causes[cause.hazard].append(cause)
        self.axes = {
            (category.id, per_year): language(damage_axis(category, per_year))
            for category in assessment.categories
            for per_year in (True, False)
        }

    def working_of(self, hazards: list[HazardResult]) -> Iterator[Markup]:
        """The rows of several hazards in one table, then the nodes of their event trees.

        Links to one of these hazards lead to its first row.
        """
        pieces, firsts = self.tabulate.pieces, {id(hazard.rows[0]) for hazard in hazards}
        names = {hazard.id: escaped(hazard.id) for hazard in hazards}

        def name(result: RowResult) -> str:
            hazard = result.row.hazard
            mark = f' id="{anchor("hazard", hazard)}"' if id(result) in firsts else ""
            return f'<td class="long"{mark}>{names[hazard]}'

        def id_of(result: RowResult) -> str:
            return anchor("working", result.row.hazard) if id(result) in firsts else ""

        rows = [result for hazard in hazards for result in hazard.rows]
        working = WorkingCells(self.language, named=True)
        yield from pieces(ANNOTATED_ROWS, rows, own={"working": working, "hazard": name}, ids=id_of)
        with_trees = [hazard for hazard in hazards if hazard.nodes]
        nodes = [node for hazard in with_trees for node in hazard.nodes]
        yield from pieces(bowtie_tables.NODES, nodes, ids=_node_id)
        sums = [found for hazard in with_trees for found in _untargeted(hazard)]
        yield from pieces(bowtie_tables.CONSEQUENCES, sums, note=False)

    def write(self, hazard: HazardResult, number: str) -> Markup:
        """The chapter of one hazard."""
        tabulate, h = self.tabulate, self.tabulate.h
        charts = list(self._charts(hazard))
        rows = tabulate(ANNOTATED_ROWS, hazard.rows, omit=_HERE, own=self.own)
        sums = tabulate(
            bowtie_tables.CONSEQUENCES, _untargeted(hazard), omit=_HERE, linked=False, note=False
        )
        working = h("div", rows, sums, id=anchor("working", hazard.id))
        if hazard.nodes:
            middle = [*self._event_tree(hazard), side_by_side(h, charts), working]
        else:
            middle = [working, side_by_side(h, charts)]
        return h(
            "article",
            h.heading("h3", number, hazard.id),
            self.views.bowtie(hazard.id),
            *middle,
            *self._further_tables(hazard, charts),
            id=anchor("hazard", hazard.id),
        )

    def _event_tree(self, hazard: HazardResult) -> Iterator[Markup]:
        from lopa.report.drawing.event_tree_diagram import draw_event_tree

        h = self.tabulate.h
        words = Text(
            "Before each outcome the bow-tie shows the barriers that stand on every path to it. "
            "The event tree shows them all."
        )
        yield h("p.note", words)
        yield from figures(h, Text("Event tree"), draw_event_tree(hazard, self.views.lanes))
        if any(map(bowtie_tables.error_of, hazard.nodes)):
            words = Text(
                "Some branches share events, so an exact likelihood is not the product of the "
                "figures along its path."
            )
            yield h("p.note.follows", words)

    def _further_tables(self, hazard: HazardResult, charts: list[Chart]) -> Iterator[Markup]:
        tabulate = self.tabulate
        yield tabulate(bowtie_tables.NODES, hazard.nodes, omit=_HERE, ids=_node_id)
        yield tabulate(bowtie_tables.SEQUENCES, hazard.sequences, omit=_HERE)
        causes = self.causes[hazard.id]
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


def _node_id(result: NodeResult) -> str:
    return anchor("node", result.node.hazard, result.node.id)


def _untargeted(hazard: HazardResult) -> list[ConsequenceResult]:
    """The consequences of an event tree that have no target, whose sums stand nowhere else."""
    return [found for found in hazard.consequences if hazard.nodes and found.tolerable is None]


def _name(part: Contribution) -> str:
    """A tag or a node with its description; a cause or an untagged layer by its name alone."""
    name = part.id.removeprefix(f"{part.hazard}/")
    return name if part.label in ("", name, part.id) else f"{name} {part.label}"
