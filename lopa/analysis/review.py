"""The SIL allocation review: credits, designs, options and uncertainty."""

from lopa.analysis.allocation import Allocation
from lopa.analysis.assessment import Assessment
from lopa.analysis.choices import add_options
from lopa.analysis.review_results import Review
from lopa.analysis.rules import findings_of
from lopa.analysis.rules.acceptance import accept
from lopa.analysis.rules.credits import Audit
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.uncertainty.margins import add_margins
from lopa.analysis.uncertainty.sampling import add_spreads
from lopa.analysis.verification.design_verdict import add_verification

__all__ = ["accept", "review"]


def review(
    assessment: Assessment,
    bowties: BowTies,
    allocation: Allocation,
    full: bool = True,
    uncertainty: bool = True,
) -> Review:
    """Review an assessed study. Without `full`, the designs are verified, and a what-if is
    held to the rules.

    A SIF of the assessment whose architecture does not allow its SIL is marked as not met.
    """
    result = Review()
    add_verification(result, assessment, intervals=full)
    if not full and not assessment.study.what_if:
        return result
    audit = Audit(assessment, bowties, allocation, effects=full)
    result.findings += findings_of(audit)
    if full:
        add_options(result, audit)
    if full and uncertainty:
        add_margins(result, assessment, bowties, allocation)
        add_spreads(result, assessment, bowties, allocation)
    return result
