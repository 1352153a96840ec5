"""The SIL allocation review: credits, designs, options and uncertainty.

The code for a sheet such as Options is loaded only if the study has that sheet.
"""

from lopa.analysis.allocation import Allocation
from lopa.analysis.assessment import Assessment
from lopa.analysis.review_results import Review
from lopa.analysis.rules import findings_of
from lopa.analysis.rules.acceptance import accept
from lopa.analysis.rules.audit import Audit
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.uncertainty.margins import add_margins

__all__ = ["accept", "review"]


def review(
    assessment: Assessment,
    bowties: BowTies,
    allocation: Allocation,
    full: bool = True,
    uncertainty: bool = True,
) -> Review:
    """Review an assessed study.

    Without `full`, only the designs are verified, and the rules are applied only to a what-if.
    A SIF of the assessment whose architecture does not allow its SIL is marked as not met.
    """
    result, study = Review(), assessment.study
    if study.designs:
        from lopa.analysis.verification.design_verdict import add_verification

        add_verification(result, assessment, intervals=full)
    if not full and not study.what_if:
        return result
    audit = Audit(assessment, bowties, allocation, effects=full)
    result.findings += findings_of(audit)
    if full and study.options:
        from lopa.analysis.choices import add_options

        add_options(result, audit)
    if full and uncertainty:
        add_margins(result, assessment, bowties, allocation)
    if full and uncertainty and _has_error_factors(bowties):
        from lopa.analysis.uncertainty.sampling import add_spreads

        add_spreads(result, assessment, bowties, allocation)
    return result


def _has_error_factors(bowties: BowTies) -> bool:
    settings = bowties.study.settings
    if settings.frequency_error_factor or settings.pfd_error_factor:
        return True
    in_designs = any(group.error_factor for group in bowties.study.designs)
    return in_designs or bool(bowties.variables.error_factors)
