"""Are the credits legitimate? One function for each rule. No rule changes a number."""

from lopa.analysis.allocation import Allocation
from lopa.analysis.assessment import Assessment
from lopa.analysis.rules.conditions import modifier_credit, presence_with_response
from lopa.analysis.rules.credits import Audit
from lopa.analysis.rules.independence import not_independent
from lopa.analysis.rules.layers import (
    alarm_credit,
    bpcs_count,
    bpcs_credit,
    bpcs_rate,
    no_source,
    operator_twice,
)
from lopa.analysis.rules.sifs import demands_outrun_tests, high_demand, high_sil
from lopa.analysis.rules.stored import stored_result
from lopa.analysis.solver.bowtie import BowTies
from lopa.model.problems import Finding

RULES = (
    bpcs_credit,
    bpcs_count,
    bpcs_rate,
    not_independent,
    alarm_credit,
    operator_twice,
    high_demand,
    demands_outrun_tests,
    modifier_credit,
    presence_with_response,
    high_sil,
    stored_result,
    no_source,
)


def audit(assessment: Assessment, bowties: BowTies, allocation: Allocation) -> list[Finding]:
    """The findings of every rule."""
    subject = Audit(assessment, bowties, allocation)
    return [finding for rule in RULES for finding in rule(subject)]
