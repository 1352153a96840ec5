"""Rules on a SIF's demand rate and on the height of its target."""

from collections.abc import Iterator

from lopa.analysis.rules.audit import Audit
from lopa.analysis.sil import SIL_NAMES, required_sil, within
from lopa.analysis.verification import design_rows
from lopa.model.problems import Finding, Severity
from lopa.model.settings import HOURS_PER_YEAR
from lopa.model.text import Text


def high_demand(audit: Audit) -> Iterator[Finding]:
    """A SIF is called on so often that a PFD does not describe it."""
    for sif in audit.assessment.sifs:
        if sif.mode == "high":
            credited = sif.achieved_pfd is not None and sif.achieved_pfh is None
            remedy = Text("Design it for high demand, or add a layer that acts before it")
            if credited:
                remedy = Text(
                    "A stated PFD cannot show that it reaches a PFH; give its hardware on the SIF "
                    "design sheet, or add a layer that acts before it"
                )
            message = Text(
                "{sif} sees {demands:4} demands a year, more than {limit}, so its target is a "
                "PFH. {remedy}",
                sif=sif.id,
                demands=sif.demand_rate,
                limit=audit.settings.high_demand_rate,
                remedy=remedy,
            )
            severity: Severity = "violation" if credited else "warning"
            yield audit.finding("high-demand", severity, sif.id, [sif.cell], message)


def demands_outrun_tests(audit: Audit) -> Iterator[Finding]:
    """A demand is likelier than a proof test to find a fault."""
    designs = design_rows(audit.study)
    limit = audit.settings.max_demands_per_test
    for sif in audit.assessment.sifs:
        if sif.id not in designs or sif.mode == "high" or not sif.demand_rate:
            continue
        longest = limit * HOURS_PER_YEAR / sif.demand_rate
        intervals = (group.test_interval for group in designs[sif.id])
        if late := [interval for interval in intervals if not within(interval.value, longest)]:
            message = Text(
                "{sif} sees {demands} demands between proof tests, more than {limit}, so a real "
                "demand is likely to meet a fault before a test finds it. Test it at least every "
                "{hours:down} hours, or treat it as high demand",
                sif=sif.id,
                demands=limit * max(late).value / longest,
                limit=limit,
                hours=longest,
            )
            yield audit.finding("high-demand", "warning", sif.id, (i.cell for i in late), message)


def high_sil(audit: Audit) -> Iterator[Finding]:
    """A SIF's target, or the gap that a new SIF would have to close, is out of reach."""
    needs = [(sif.id, sif.cell, sif.sil) for sif in audit.assessment.sifs]
    for result in audit.assessment.consequences:
        if not result.sifs:
            needs.append((result.hazard, result.cell, result.sil))
    for target in audit.assessment.targets:
        if target.measure == "damage" and target.required_rrf and not target.sifs:
            level = required_sil(1 / target.required_rrf, None, audit.settings)
            needs.append((target.hazard, target.cell, level))
    for name, cell, sil in needs:
        if sil is not None and sil > audit.settings.max_sil:
            message = Text(
                "The target for {name} is {sil}, above the limit of SIL {limit}. Redesign the "
                "process to remove the hazard, or add independent layers",
                name=name,
                sil=SIL_NAMES[sil],
                limit=audit.settings.max_sil,
            )
            yield audit.finding("high-sil", "violation", name, [cell], message)
