"""The sections on actions, the risk of the whole site, and ALARP."""

from collections import Counter
from collections.abc import Iterator

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.analysis.submission_results import RiskShare, SiteFigure
from lopa.model.text import Text
from lopa.report.drawing.charts import side_by_side
from lopa.report.tabulate import Tabulator
from lopa.tables import submission_tables as tables

_MAIN_CONTRIBUTORS = 5
_OF_THE_SITE = ("site-risk", "site-incomplete", "presence-twice")


def actions(assessment: Assessment, tabulate: Tabulator) -> Iterator[Markup]:
    """The register, the open lines first."""
    lines = sorted(assessment.submission.actions, key=lambda line: not line.is_open)
    if lines:
        yield tabulate.h("p", tables.action_counts(lines))
        yield from tabulate.pieces(tables.ACTIONS, lines, caption=False)


def site_risk(assessment: Assessment, tabulate: Tabulator) -> Iterator[Markup]:
    """Expected deaths, the F-N curve, and individual risk with its contributors."""
    result, h = assessment.submission, tabulate.h
    figures = [*filter(None, [result.deaths]), *result.fn, *result.individual_risks]
    if not figures:
        return
    remarks = [finding.message for finding in result.findings if finding.code in _OF_THE_SITE]
    yield h.panel(*_against_criteria(figures), remarks)
    yield from tabulate.pieces(tables.DEATHS, tables.DEATHS.records(assessment))
    if result.fn:
        from lopa.report.drawing.fn_chart import fn_chart

        chart = fn_chart(result.fn, assessment.study.settings, tabulate.language)
        yield h("div.fn", side_by_side(h, [chart]), tabulate(tables.FN, result.fn))
    yield from tabulate.pieces(tables.INDIVIDUAL_RISK, result.individual_risks)
    yield from tabulate.pieces(tables.EXPOSURES, assessment.study.exposures)
    yield from tabulate.pieces(tables.RISK_SHARES, _leading(result.shares))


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
    if required := tables.required_options(result.alarp):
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
    yield from tabulate.pieces(tables.ALARP, result.alarp, caption=False)
