"""What a submission needs beyond SIL targets. Each part is made only if its inputs are there."""

from dataclasses import replace

from lopa.analysis.allocation import Allocation
from lopa.analysis.assessment import Assessment
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.submission.actions import add_actions
from lopa.analysis.submission.alarp import add_alarp
from lopa.analysis.submission.critical_equipment import critical_equipment
from lopa.analysis.submission.damage_worth import Worth
from lopa.analysis.submission.data_sheets import add_srs
from lopa.analysis.submission.site_risk import SiteRisk
from lopa.analysis.submission_results import Submission
from lopa.model.problems import refusal
from lopa.model.text import Text


def submission(
    assessment: Assessment, bowties: BowTies, allocation: Allocation, full: bool
) -> Submission:
    """Without `full`, only what can make a what-if break a rule is worked out."""
    result, study = Submission(), assessment.study
    if not study.rows or not (full or study.what_if):
        return result
    worth = Worth(study)
    site = SiteRisk(result, assessment, bowties, allocation, worth)
    if full or site.has_criteria:
        site.add()
    if study.specifications:
        _specify(result, assessment)
    elif any(layer.test_interval for layer in study.layers):
        result.equipment = list(critical_equipment(assessment))
    if full:
        add_alarp(result, assessment, bowties, allocation, worth, site)
        add_actions(result, assessment, bowties, allocation)
    return result


def with_specification(assessment: Assessment) -> Assessment:
    """The assessment with data sheets, even if it has no SRS sheet. Raises InputError."""
    if not assessment.sifs:
        raise refusal(None, Text("the study names no SIF, so there is nothing to specify"))
    if assessment.submission.data_sheets:
        return assessment
    specified = replace(assessment, submission=Submission())
    _specify(specified.submission, assessment)
    return specified


def _specify(result: Submission, assessment: Assessment) -> None:
    add_srs(result, assessment)
    result.equipment = list(critical_equipment(assessment))
