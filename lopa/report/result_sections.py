"""The sections that are tables of the whole study."""

from collections.abc import Iterator
from dataclasses import replace

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import LayerResult
from lopa.analysis.trees.tree_results import TreeResult
from lopa.model.text import Text
from lopa.report.drawing.charts import THIRD, Bar, Chart, bar_chart, side_by_side
from lopa.report.hazard_section import damage_axis
from lopa.report.markup import anchor
from lopa.report.scope import ReportScope
from lopa.report.tabulate import Tabulator
from lopa.tables import bowtie_tables
from lopa.tables.proof import proof_text
from lopa.tables.reading_tables import COLUMNS, SHEETS
from lopa.tables.table import Column
from lopa.tables.tree_tables import TREES

_BARRIERS_DRAWN = 10
_UNCLEAR = Column(
    "unclear", Text("Remark"), "term", lambda c: c.unclear or None, {True: Text("to be settled")}
)
_COLUMNS = replace(COLUMNS, columns=(*COLUMNS.columns, _UNCLEAR))
_HAZARDS = replace(bowtie_tables.HAZARDS, columns=bowtie_tables.HAZARDS.columns[:-3])
"""Without the targets, which have a table of their own."""
_GRAVITY = {"violation": 0, "warning": 1, "note": 2}


def results(scope: ReportScope, tabulate: Tabulator) -> Iterator[Markup]:
    """Targets, damage, hazards, the barriers by rank, and the fault trees."""
    h, assessment = tabulate.h, scope.assessment
    yield from tabulate.pieces(bowtie_tables.TARGETS, assessment.targets)
    yield from tabulate.pieces(bowtie_tables.CATEGORIES, assessment.categories)
    for place, piece in enumerate(tabulate.pieces(_HAZARDS, assessment.hazards)):
        yield piece if place else h("div", piece, id="hazard-list")
    places = {category.id: place for place, category in enumerate(assessment.categories)}
    ranking = sorted(scope.barriers, key=lambda barrier: places[barrier.category])
    yield from tabulate.pieces(bowtie_tables.BARRIERS, ranking)
    if charts := list(_rankings(scope, tabulate)):
        yield side_by_side(h, charts)
    drawn = {tree.id for tree in scope.trees}

    def id_of(tree: TreeResult) -> str:
        """Links to a tree that is not drawn lead to its line."""
        return "" if tree.id in drawn else anchor("tree", tree.id)

    yield from tabulate.pieces(TREES, assessment.trees, ids=id_of)


def _rankings(scope: ReportScope, tabulate: Tabulator) -> Iterator[Chart]:
    language = tabulate.language
    for category in scope.assessment.categories:
        ranked = [b for b in scope.barriers if b.category == category.id and b.limit]
        if len(ranked) > 1:
            bars = [Bar(barrier.id, barrier.limit) for barrier in ranked[:_BARRIERS_DRAWN]]
            yield Chart(
                Text("Barriers with the highest limits"),
                Text("What would go if the barrier never failed."),
                bar_chart(bars, language(damage_axis(category)), THIRD, language),
            )


def findings(assessment: Assessment, tabulate: Tabulator) -> Iterator[Markup]:
    """The gravest first, and the accepted ones last."""
    ordered = sorted(assessment.findings, key=lambda finding: _GRAVITY[finding.severity])
    yield from tabulate.pieces(
        bowtie_tables.FINDINGS, [f for f in ordered if not f.accepted], caption=False
    )
    if accepted := [finding for finding in ordered if finding.accepted]:
        yield tabulate.h("h3", Text("Accepted with a written reason"))
        yield from tabulate.pieces(bowtie_tables.FINDINGS, accepted, caption=False)
    if not ordered:
        yield tabulate.h("p", Text("The checks raised no finding."))


def register(scope: ReportScope, tabulate: Tabulator) -> Iterator[Markup]:
    """The credited layers. A PFD that was calculated leads to its fault tree or its design."""
    assessment = scope.assessment
    trees = {tree.id: anchor("tree", tree.id) for tree in assessment.trees}
    sources = trees | {
        layer.tag: trees[layer.gate] for layer in assessment.study.layers if layer.gate in trees
    }
    sources |= {result.sif: anchor("sif", result.sif) for result in assessment.review.verifications}

    def pfd(layer: LayerResult) -> str:
        shown = "?" if layer.pfd is None else tabulate.language(layer.pfd)
        if layer.id in sources:
            shown = f'<a href="#{sources[layer.id]}">{shown}</a>'
        return f'<td class="n">{shown}'

    return tabulate.pieces(
        bowtie_tables.LAYERS,
        scope.layers,
        caption=False,
        linked=False,
        ids=lambda layer: anchor("layer", layer.id),
        own={"pfd": pfd},
    )


def reading(assessment: Assessment, tabulate: Tabulator) -> Iterator[Markup]:
    """The role given to each sheet and column."""
    if proof := proof_text(assessment):
        yield tabulate.h("p", proof)
    for table in (SHEETS, _COLUMNS):
        yield from tabulate.pieces(table, table.records(assessment))
