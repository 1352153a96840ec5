"""Reverse analysis: how likely each initiating event may be before a target is passed."""

from collections.abc import Sequence

from lopa.analysis.bowtie_results import CauseResult, TargetResult
from lopa.analysis.sil import NOISE
from lopa.analysis.solver.causes import BoundRow
from lopa.analysis.solver.quantities import Event
from lopa.analysis.solver.targets import Target


def tolerable_causes(targets: dict[Target, TargetResult]) -> list[CauseResult]:
    """Each cause against all its targets, with the other causes and layers as they stand."""
    found: dict[Event, CauseResult] = {}
    for target, result in targets.items():
        variables = target.hazard.variables
        for variable, (never, certain) in _swings_of_causes(target).items():
            event, now = variables.owners[variable], variables.values[variable]
            slope = -never / now if now else certain
            if event is None or slope <= 0:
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


def _swings_of_causes(target: Target) -> dict[int, list[float]]:
    """For the variable of each cause, the change in a target if it went to 0, and to 1.

    The second is worked out only where it is needed: if a cause is 0, or a probability.
    """
    values, quantity = target.hazard.variables.values, target.quantity
    causes = [variable for bound in target.rows for variable in _causes_of(bound)]
    if not (target.hazard.per_year and all(map(values.__getitem__, causes))):
        swings = quantity.swings()
        return {variable: swings[variable] for variable in causes if variable in swings}
    found = {variable: [0.0, 0.0] for variable in causes}
    for term, product in zip(quantity.terms, quantity.products, strict=True):
        if term.variables[0] in found:  # a term's first variable is its cause's frequency
            found[term.variables[0]][0] -= product
    return found


def _causes_of(bound: BoundRow) -> Sequence[int]:
    if bound.variables:
        return bound.variables[:1]
    variable_of = bound.binding.logic.variable_of
    found = (variable_of(s.cause[0]) if s.rate is None else s.rate for s in bound.starts)
    return [variable for variable in found if variable is not None]
