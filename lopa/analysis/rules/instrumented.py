"""The rule that instrumented layers in series may claim no more than a single SIF may."""

import math
from collections.abc import Iterator

from lopa.analysis.bowtie_results import TargetResult
from lopa.analysis.rules.audit import Audit
from lopa.analysis.rules.credits import Credit, CreditEntry, graded
from lopa.analysis.sil import SIL_NAMES, required_sil, tidy
from lopa.analysis.solver.targets import Target
from lopa.model.problems import Finding
from lopa.model.text import Text, some

_TINY = 1e-300
_MARGIN = 1 - 1e-11
"""Keeps a bound on the safe side of rounding errors."""


def instrumented_together(audit: Audit) -> Iterator[Finding]:
    """A target needs more of its SIFs, trips and BPCS layers together than the highest SIL
    gives."""
    most = _most_without_them(audit)
    sifs = {sif.id: sif for sif in audit.assessment.sifs}
    limit = audit.settings.max_sil
    found: dict[tuple[str, bool], list[tuple[float, int, TargetResult, list[Credit]]]] = {}
    for target, result in zip(audit.bowties.targets, audit.assessment.targets, strict=True):
        if target.hazard.id not in most:
            continue
        own = [sifs[name] for name in result.sifs if name in sifs]
        if any((sif.sil or 0) > limit for sif in own):
            continue  # a SIF that is too high on its own has its finding
        demand = max((sif.demand_rate or 0.0 for sif in own), default=0.0)
        if result.measure != "damage" and (not target.hazard.block.used or target.quantity.plain):
            lowest_pfd = result.tolerable / most[target.hazard.id]
            if required_sil(min(lowest_pfd * _MARGIN, 1.0), demand, audit.settings) <= limit:
                continue
        credits = _in_series(audit, target)
        sure = [credit for credit in credits if credit.guess.firm]
        for counted in (sure, credits) if len(sure) < len(credits) else (sure,):
            names = dict.fromkeys(credit.name for credit in counted)
            if len(names) < 2:
                continue
            rrf = _reduction(audit, target, counted)
            if (sil := required_sil(1 / rrf, demand, audit.settings)) > limit:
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


def _most_without_them(audit: Audit) -> dict[str, float]:
    """For each hazard that may have instrumented layers in series, an upper bound on its
    likelihood without them. That clears most targets at little cost."""
    in_series = audit.rows_with(_is_instrumented, least=2) | audit.rows_with_trees
    names = {entry.name for entry in audit.rows_of if _is_instrumented(entry)}
    products = audit.products(lambda entry: entry.name in names)
    without = [
        result.likelihood / product if product else math.inf
        for result, product in zip(audit.results, products, strict=True)
    ]
    for row in audit.rows_with_trees | audit.rows_with_tagged_causes:
        without[row] = math.inf
    return {
        hazard: sum(without[rows], _TINY)
        for hazard, rows in audit.spans.items()
        if not in_series.isdisjoint(range(rows.start, rows.stop))
    }


def _is_instrumented(entry: CreditEntry) -> bool:
    return entry.kind in ("sif", "bpcs", "trip")


def _in_series(audit: Audit, target: Target) -> list[Credit]:
    """The instrumented layers of each row that has several, counting those of its event tree."""
    later, found = audit.in_tree_of(target.hazard), []
    for scenario in map(audit.scenario_of, target.rows):
        credits = list(filter(_is_instrumented, (*scenario.credits, *later)))
        if len(credits) > 1:
            found += credits
    return found


def _reduction(audit: Audit, target: Target, credits: list[Credit]) -> float:
    """The risk reduction that a target needs from these layers and gets from them, with the open
    SIFs at their required PFDs."""
    absent: dict[int, float] = {}
    for credit in credits:
        if credit.tagged and (barrier := audit.bowties.barriers.get(credit.name)):
            absent |= barrier.changes(1.0)
        elif (variable := audit.bowties.binding.logic.variable_of(credit.node)) is not None:
            absent[variable] = 1.0
    without = float(target.quantity.at(audit.allocation.as_built(target) | absent))
    reached = max(audit.allocation.value(target), target.tolerable.value)
    return max(tidy(without / reached), 1.0) if reached else 1.0
