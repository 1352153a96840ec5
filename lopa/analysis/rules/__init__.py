"""Are the credits legitimate? Each rule is one function that yields findings, listed in `RULES`.

No rule changes a number. A rule asks the `Audit` for the credits or rows that interest it, and
reports with `Audit.finding`.
"""

from collections.abc import Iterator

from lopa.analysis.rules.audit import Audit
from lopa.analysis.rules.conditions import modifier_credit, presence_with_response
from lopa.analysis.rules.independence import independence_not_shown, not_independent
from lopa.analysis.rules.instrumented import instrumented_together
from lopa.analysis.rules.layer_claims import (
    bpcs_count,
    bpcs_rate,
    no_source,
    operator_twice,
    too_much_credit,
)
from lopa.analysis.rules.layer_order import layer_order, one_cause_in_several_hazards
from lopa.analysis.rules.plausibility import implausible, sff_against_rates
from lopa.analysis.rules.shared_hardware import shared_hardware, stated_and_designed
from lopa.analysis.rules.sifs import demands_outrun_tests, high_demand, high_sil
from lopa.model.problems import Finding


def stored_result(audit: Audit) -> Iterator[Finding]:
    """A result that the sheet itself gives differs from ours. Most sheets give none."""
    if not audit.study.what_if and any(row.stored for row in audit.study.rows):
        from lopa.analysis.rules.result_check import compare_results

        yield from compare_results(audit)


RULES = (
    too_much_credit,
    bpcs_count,
    bpcs_rate,
    implausible,
    sff_against_rates,
    not_independent,
    shared_hardware,
    independence_not_shown,
    operator_twice,
    high_demand,
    demands_outrun_tests,
    layer_order,
    one_cause_in_several_hazards,
    stated_and_designed,
    modifier_credit,
    presence_with_response,
    high_sil,
    instrumented_together,
    stored_result,
    no_source,
)


def findings_of(audit: Audit) -> list[Finding]:
    """The findings of every rule."""
    return [finding for rule in RULES for finding in rule(audit)]
