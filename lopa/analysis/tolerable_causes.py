"""Reverse analysis: how likely each initiating event may be before a target is passed."""

from collections.abc import Sequence

from lopa.analysis.bowtie_results import CauseResult, TargetResult
from lopa.analysis.sil import NOISE
from lopa.analysis.solver.causes import BoundRow
from lopa.analysis.solver.quantities import Event
from lopa.analysis.solver.targets import Target


class TolerableCauses:
    """Each cause against all its targets, with the other causes and layers as they stand."""

    def __init__(self) -> None:
        self.found: dict[Event, CauseResult] = {}

    def add(self, target: Target, result: TargetResult) -> None:
        """Hold the causes of one more target to it."""
        owners, values = target.hazard.variables.owners, target.hazard.variables.values
        for variable, part, slope in _parts(target):
            event, now = owners[variable], values[variable]
            if event is None or slope <= 0:
                continue
            room = result.tolerable - (result.value - part)
            most = room / slope if room > result.tolerable * NOISE else None
            if most is not None and not event.per_year:
                most = min(most, 1.0)
            known = self.found.get(event)
            if known is None or (most or 0.0) < (known.tolerable or 0.0):
                self.found[event] = CauseResult(
                    result.hazard, event.id, event.cell, event.per_year, now, most, result
                )


def _parts(target: Target) -> list[tuple[int, float, float]]:
    """Each cause's variable, its part in a target's value, and that part per unit of the cause."""
    values, quantity = target.hazard.variables.values, target.quantity
    parts = {}
    for bound in target.rows:
        for variable in bound.variables[:1] or _causes_of(bound):
            parts[variable] = 0.0
    if target.hazard.per_year and all(map(values.__getitem__, parts)):
        for place, product in enumerate(quantity.products):
            rate = quantity.terms[place].variables[0]  # a term starts with its cause's frequency
            if rate in parts:
                parts[rate] += product
        return [(rate, part, part / values[rate]) for rate, part in parts.items()]
    swings, found = quantity.swings(), []
    for variable in filter(swings.__contains__, parts):
        (never, certain), now = swings[variable], values[variable]
        found.append((variable, -never, -never / now if now else certain))
    return found


def _causes_of(bound: BoundRow) -> Sequence[int]:
    variable_of = bound.binding.logic.variable_of
    found = (variable_of(s.cause[0]) if s.rate is None else s.rate for s in bound.starts)
    return [variable for variable in found if variable is not None]
