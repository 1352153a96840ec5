"""What each target requires of a SIF: a PFD in low demand, and a PFH in high demand."""

from collections.abc import Callable

from msgspec import Struct

from lopa.analysis.allocation import Allocation, Requirement
from lopa.analysis.bowtie_results import Mode
from lopa.analysis.sil import is_high_demand, pfh_of, sil_of_pfd, sil_of_pfh
from lopa.analysis.solver.binding import DemandScope
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.demands import Demands
from lopa.analysis.solver.quantities import Event, Quantity
from lopa.analysis.solver.targets import Target
from lopa.model.settings import Settings


class Duty(Struct):
    """What one target asks of a SIF."""

    mode: Mode
    required: float
    """A PFD, or in high demand a PFH; 0 if none is enough."""
    sil: int
    target: Target
    need: Requirement
    demand_rate: float = 0.0
    """The demands a year that make a PFH of the PFD."""
    scope: DemandScope | None = None
    """Whose demands those are; None where they are the setting's limit."""


def by_pfd(target: Target, need: Requirement, settings: Settings) -> Duty:
    """A target's duty in low demand."""
    pfd = need.pfd or 0.0
    return Duty("low", pfd, sil_of_pfd(pfd, settings.sil_edges == "up"), target, need)


def duties(
    sif: Event,
    bowties: BowTies,
    allocation: Allocation,
    demands: Demands | None = None,
    rate: Callable[[Quantity], float] | None = None,
) -> list[Duty]:
    """Each target is judged on the demands of its own consequence, so no other can loosen it.

    Other `demands`, or another way to evaluate them, tell what the duties would then be.
    """
    settings, need = bowties.study.settings, allocation.requirements.get(sif)
    demands = bowties.demands if demands is None else demands
    rate = rate or allocation.rate
    round_up = settings.sil_edges == "up"
    if need is None:
        return []

    def by_pfh(target: Target, need: Requirement, demand: float, scope: DemandScope | None) -> Duty:
        pfh = pfh_of(need.pfd or 0.0, demand)
        return Duty("high", pfh, sil_of_pfh(pfh, round_up), target, need, demand, scope)

    if sif.id not in demands or not is_high_demand(rate(demands[sif.id]), settings):
        return [by_pfd(target, need, settings) for target in allocation.targets[sif]]
    rates = {scope: rate(demands.within(sif.id, [scope])) for scope in demands.scopes(sif.id)}
    found = []
    for target in allocation.targets[sif]:
        own = allocation.for_target(sif, target)
        scopes = [scope for scope in target.scopes if scope in rates]
        frequent = [scope for scope in scopes if is_high_demand(rates[scope], settings)]
        found += [by_pfh(target, own, rates[scope], scope) for scope in frequent]
        if not frequent or frequent != scopes:
            found.append(by_pfd(target, own, settings))
    served = {duty.scope for duty in found}
    rest = [scope for scope in rates if scope not in served]
    if rest and is_high_demand(rate(demands.within(sif.id, rest)), settings):
        # Together they are frequent, so a PFH is owed too: at the fewest demands that need one.
        limit = settings.high_demand_rate
        found += [by_pfh(d.target, d.need, limit, None) for d in found if d.mode == "low"]
    return found


def strictest(found: list[Duty]) -> list[Duty]:
    """The lowest PFD and the lowest PFH, the one with the higher SIL first."""
    lowest: dict[Mode, Duty] = {}
    for duty in sorted(
        found, key=lambda d: (d.need.pfd == 1, d.required, d.need.governing is not d.target)
    ):
        lowest.setdefault(duty.mode, duty)
    if len(lowest) == 1:
        return list(lowest.values())
    if lowest and lowest["low"].required == 1:
        del lowest["low"]
    return sorted(lowest.values(), key=lambda duty: (-duty.sil, duty.need.pfd == 1, duty.mode))
