"""Reverse analysis: how likely each initiating event may be before a target is passed."""

from lopa.analysis.bowtie_results import CauseResult, TargetResult
from lopa.analysis.sil import NOISE
from lopa.analysis.solver.quantities import Event
from lopa.analysis.solver.targets import Target


def tolerable_causes(targets: dict[Target, TargetResult]) -> list[CauseResult]:
    """Each cause against all its targets, with the other causes and layers as they stand."""
    found: dict[Event, CauseResult] = {}
    for target, result in targets.items():
        variables, logic = target.hazard.variables, target.hazard.binding.logic
        causes = dict.fromkeys(
            start.rate if start.rate is not None else logic.variable_of(start.cause[0])
            for bound in target.rows
            for start in bound.starts
        )
        swings = target.quantity.swings()
        for variable in causes:
            event = variables.owners[variable] if variable is not None else None
            if variable is None or event is None or variable not in swings:
                continue
            never, certain = swings[variable]
            now = variables.values[variable]
            slope = -never / now if now else certain
            if slope <= 0:
                continue
            room = result.tolerable - (result.value + never)
            most = room / slope if room > result.tolerable * NOISE else None
            if most is not None and not event.per_year:
                most = min(most, 1.0)
            known = found.get(event)
            if known is None or (most or 0.0) < (known.tolerable or 0.0):
                found[event] = CauseResult(
                    result.hazard, event.id, event.cell, event.per_year, now, most, result
                )
    return list(found.values())
