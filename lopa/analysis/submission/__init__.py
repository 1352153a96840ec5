"""What a submission needs beyond SIL targets: site risk, the SRS, ALARP and the action register.

Each part is loaded and made only if the study has its inputs.
"""

from dataclasses import replace

from lopa.analysis.allocation import Allocation
from lopa.analysis.assessment import Assessment
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.submission_results import Submission
from lopa.model.problems import refusal
from lopa.model.study import Study
from lopa.model.text import Text


def submission(
    assessment: Assessment, bowties: BowTies, allocation: Allocation, full: bool
) -> Submission:
    """Without `full`, only the parts that can make a what-if break a rule are worked out."""
    result, study = Submission(), assessment.study
    if not study.rows or not (full or study.what_if):
        return result
    site = None
    if _may_count_deaths_or_money(study):
        from lopa.analysis.submission.site_risk import SiteRisk

        site = SiteRisk(result, assessment, bowties, allocation)
        if full or site.has_criteria:
            site.add()
    if study.specifications:
        _add_data_sheets(result, assessment)
    elif any(layer.test_interval for layer in study.layers):
        _add_equipment(result, assessment)
    if full and site:
        from lopa.analysis.submission.alarp import add_alarp

        add_alarp(result, assessment, bowties, allocation, site)
    if full and (study.actions or _may_have_recommendations(study)):
        from lopa.analysis.submission.actions import add_actions

        add_actions(result, assessment, bowties, allocation)
    return result


def with_specification(assessment: Assessment) -> Assessment:
    """The assessment with data sheets, even if it has no SRS sheet. Raises InputError."""
    if not assessment.sifs:
        raise refusal(None, Text("the study names no SIF, so there is nothing to specify"))
    if assessment.submission.data_sheets:
        return assessment
    specified = replace(assessment, submission=Submission())
    _add_data_sheets(specified.submission, assessment)
    return specified


def _may_count_deaths_or_money(study: Study) -> bool:
    """Whether the study gives any input of the site risk or of the ALARP test."""
    given = study.settings
    of_site = given.tolerable_deaths, given.fn_frequency, given.fn_deaths, given.fn_slope
    of_alarp = given.plant_life, given.disproportion_factor
    if study.criteria or study.exposures or any(of_site) or any(of_alarp):
        return True
    return any(row.damage for row in study.rows) or any(node.damage for node in study.nodes)


def _may_have_recommendations(study: Study) -> bool:
    headers = {header for row in study.rows for header, _ in row.extra}
    if not headers:
        return False
    from lopa.analysis.submission.recommendations import action_column

    return any(action_column(header) == "text" for header in headers)


def _add_data_sheets(result: Submission, assessment: Assessment) -> None:
    from lopa.analysis.submission.data_sheets import add_srs

    add_srs(result, assessment)
    _add_equipment(result, assessment)


def _add_equipment(result: Submission, assessment: Assessment) -> None:
    from lopa.analysis.submission.critical_equipment import critical_equipment

    result.equipment = list(critical_equipment(assessment))
