"""The appendices on the whole study: results, findings, actions, site risk, ALARP and so on."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import LayerResult
from lopa.analysis.submission_results import RiskShare, SiteFigure
from lopa.analysis.trees.tree_results import TreeResult
from lopa.model.text import Text
from lopa.report.drawing.charts import THIRD, Bar, Chart, bar_chart, side_by_side
from lopa.report.hazard_section import damage_axis
from lopa.report.markup import anchor
from lopa.report.scope import ReportScope
from lopa.report.tabulate import Tabulator
from lopa.tables import bowtie_tables, submission_tables
from lopa.tables.reading_tables import COLUMNS, SHEETS, proof_text
from lopa.tables.table import Column
from lopa.tables.tree_tables import TREES

_BARRIERS_DRAWN = 10
_MAIN_CONTRIBUTORS = 5
_OF_THE_SITE = ("site-risk", "site-incomplete", "presence-twice")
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
    yield h("div", *tabulate.pieces(_HAZARDS, scope.hazards), id="hazard-list")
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
                Text("The fall in expected damage if the barrier never failed."),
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


def actions(assessment: Assessment, tabulate: Tabulator) -> Iterator[Markup]:
    """The register, the open lines first."""
    lines = sorted(assessment.submission.actions, key=lambda line: not line.is_open)
    if lines:
        yield tabulate.h("p", submission_tables.action_counts(lines))
        yield from tabulate.pieces(submission_tables.ACTIONS, lines, caption=False)


def site_risk(assessment: Assessment, tabulate: Tabulator) -> Iterator[Markup]:
    """Expected deaths, the F-N curve, and individual risk with its contributors."""
    result, h = assessment.submission, tabulate.h
    figures = [*filter(None, [result.deaths]), *result.fn, *result.individual_risks]
    if not figures:
        return
    remarks = [finding.message for finding in result.findings if finding.code in _OF_THE_SITE]
    yield h.panel(*_against_criteria(figures), remarks)
    yield from tabulate.pieces(submission_tables.DEATHS, filter(None, [result.deaths]))
    if result.fn:
        from lopa.report.drawing.fn_chart import fn_chart

        chart = fn_chart(result.fn, assessment.study.settings, tabulate.language)
        yield h("div.fn", side_by_side(h, [chart]), tabulate(submission_tables.FN, result.fn))
    yield from tabulate.pieces(submission_tables.INDIVIDUAL_RISK, result.individual_risks)
    yield from tabulate.pieces(submission_tables.EXPOSURES, assessment.study.exposures)
    yield from tabulate.pieces(submission_tables.RISK_SHARES, _leading(result.shares))


def _against_criteria(figures: list[SiteFigure]) -> tuple[str, Text]:
    if any(figure.met_with_sifs is False for figure in figures):
        return "not-met", Text("The risk of the whole site is above its criteria.")
    results = {figure.met for figure in figures}
    if False in results:
        return "open", Text("The site's criteria hold only once the open SIFs are built.")
    if True in results:
        return "no-target", Text("No figure below is above its criterion.")
    return "no-target", Text("No criterion for the whole site applies, so nothing is judged.")


def _leading(shares: list[RiskShare]) -> Iterator[RiskShare]:
    shown = Counter[str | None]()
    for share in shares:
        shown[share.group] += 1
        if shown[share.group] <= _MAIN_CONTRIBUTORS:
            yield share


def alarp(assessment: Assessment, tabulate: Tabulator) -> Iterator[Markup]:
    """What more could be done, and whether it must be."""
    result = assessment.submission
    if not result.alarp:
        return
    further = [one for one in result.alarp if not one.needed]
    status, headline = "no-target", Text("No further option listed is reasonably practicable.")
    if required := submission_tables.required_options(result.alarp):
        status, headline = "not-met", required
    elif undecided := sum(one.required is None for one in further):
        status = "provisional"
        headline = Text("Options that cannot be decided yet: {count}.", count=undecided)
    elif any(one.assumes_tolerable for one in further):
        status = "provisional"
        headline = Text(
            "No further option listed is reasonably practicable if the risks are tolerable, but "
            "some have no target."
        )
    elif not further:
        headline = Text("No option is listed beyond those that the targets need.")
    yield tabulate.h.panel(status, headline, result.alarp_basis)
    yield from tabulate.pieces(submission_tables.ALARP, result.alarp, caption=False)
