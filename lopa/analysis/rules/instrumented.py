"""The rule that instrumented layers together may give no more than one SIF may."""

from collections.abc import Iterator

from lopa.analysis.bowtie_results import TargetResult
from lopa.analysis.rules.credits import Audit, Credit, graded
from lopa.analysis.sil import SIL_NAMES, required_sil, tidy
from lopa.analysis.solver.targets import Target
from lopa.model.problems import Finding
from lopa.model.text import Text, some

_INSTRUMENTED = ("sif", "bpcs", "trip")


def instrumented_together(audit: Audit) -> Iterator[Finding]:
    """SIFs, trips and BPCS layers in series must give a target more than the highest SIL."""
    in_series = _in_series(audit)
    sifs = {sif.id: sif for sif in audit.assessment.sifs}
    limit = audit.settings.max_sil
    found: dict[tuple[str, bool], list[tuple[float, int, TargetResult, list[Credit]]]] = {}
    for target, result in zip(audit.bowties.targets, audit.assessment.targets, strict=True):
        credits = [credit for bound in target.rows for credit in in_series.get(id(bound), ())]
        own = [sifs[name] for name in result.sifs if name in sifs]
        if not credits or any((sif.sil or 0) > limit for sif in own):
            continue  # a SIF that is too high on its own has its finding
        demand = max((sif.demand_rate or 0.0 for sif in own), default=0.0)
        for counted in ([credit for credit in credits if credit.guess.firm], credits):
            rrf = _reduction(audit, target, counted)
            sil = required_sil(1 / rrf, demand, audit.settings)
            names = dict.fromkeys(credit.name for credit in counted)
            if sil > limit and len(names) > 1:
                key = ", ".join(names), all(credit.guess.firm for credit in counted)
                found.setdefault(key, []).append((rrf, sil, result, counted))
                break
    for (subject, firm), cases in found.items():
        rrf, sil, result, credits = max(cases, key=lambda case: case[0])
        message = Text(
            "Instrumented layers ({names}) must together give {target} a risk reduction of "
            "{rrf:up}, which is {sil}, above the limit of SIL {limit}. Redesign the process, or "
            "add a layer that is not instrumented",
            names=some(list(dict.fromkeys(credit.name for credit in credits))),
            target=result.label,
            rrf=rrf,
            sil=SIL_NAMES[sil],
            limit=limit,
        )
        cells = (credit.cell for *_, counted in cases for credit in counted)
        severity, message = graded(firm, message)
        yield audit.finding("high-sil", severity, subject, cells, message)


def _in_series(audit: Audit) -> dict[int, list[Credit]]:
    """The instrumented layers of each row that has several, with those of its event tree."""
    later = {
        hazard: [credit for credits in nodes.values() for credit in credits]
        for hazard, nodes in audit.in_trees.items()
    }
    found = {}
    for scenario in audit.scenarios:
        every = (*scenario.credits, *later.get(scenario.hazard, ()))
        credits = [credit for credit in every if credit.kind in _INSTRUMENTED]
        if len(credits) > 1:
            found[id(scenario.bound)] = credits
    return found


def _reduction(audit: Audit, target: Target, credits: list[Credit]) -> float:
    """What these layers give a target, up to what it needs, with the open SIFs as required."""
    absent: dict[int, float] = {}
    for credit in credits:
        if credit.tagged and (barrier := audit.bowties.barriers.get(credit.name)):
            absent |= barrier.changes(1.0)
        elif (variable := audit.bowties.binding.logic.variable_of(credit.node)) is not None:
            absent[variable] = 1.0
    without = float(target.quantity.at(audit.allocation.as_built(target) | absent))
    reached = max(audit.allocation.value(target), target.tolerable.value)
    return max(tidy(without / reached), 1.0) if reached else 1.0
