"""Each SIF's target in the engineer's terms, with the reason for it."""

from collections.abc import Iterator, Mapping

from lopa.analysis.allocation import Allocation, Requirement
from lopa.analysis.results import LayerResult, SifResult, TargetResult
from lopa.analysis.sil import is_high_demand, pfh_of, required_sil, tidy, within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.quantities import Event
from lopa.analysis.solver.targets import Target
from lopa.analysis.verification import Achieved
from lopa.model.problems import Finding
from lopa.model.text import Text, some


def sif_results(
    bowties: BowTies,
    allocation: Allocation,
    targets: Mapping[Target, TargetResult],
    layers: list[LayerResult],
    designs: Mapping[str, Achieved],
) -> Iterator[SifResult]:
    """The SIFs, in the order of first use."""
    settings = bowties.study.settings
    for layer in layers:
        sif = bowties.barriers[layer.id]
        if not sif.sif:
            continue
        demand = allocation.demand(sif.id, bowties)
        high = is_high_demand(demand, settings)
        need = allocation.requirements.get(sif)
        pfd = need.pfd if need else None
        bearing = allocation.targets.get(sif, [])
        others = {b: None for target in bearing for b in target.barriers if b is not sif}
        shared = tuple(b.id for b in others if b in allocation.pfds)
        causes = _uncovered_causes(sif, need, allocation) if need and pfd is None else ()
        design = designs.get(sif.id)
        met = None
        reason = _reason(sif, need, causes, allocation, demand if high else None)
        if need and not sif.open:
            missed = next((t for t in bearing if not targets[t].met_with_sifs), None)
            met = missed is None
            if layer.pfd is not None and _misleads(layer.pfd, need, met, sif, allocation):
                reason = _despite_pfd(reason, sif, missed, allocation)
        yield SifResult(
            id=sif.id,
            description=sif.label if sif.tagged else "",
            cell=sif.cell,
            mode="high" if high else "low",
            demand_rate=demand,
            attainable=pfd is not None if need else None,
            required_pfd=None if high else pfd,
            required_rrf=None if high or pfd is None else tidy(1 / pfd),
            required_pfh=pfh_of(pfd, demand) if high and pfd and demand else None,
            sil=None if pfd is None else required_sil(pfd, demand, settings),
            achieved_pfd=design.pfd if design else layer.pfd,
            achieved_pfh=design.pfh if design else None,
            met=met,
            governing=targets[need.governing] if need else None,
            uncovered=need.uncovered if need else None,
            covered=need.covered if need else None,
            uncovered_causes=causes,
            shared_with=shared,
            reason=reason,
            hazards=layer.hazards,
            relies_on=tuple(b.id for b in others if not b.open),
        )


def _uncovered_causes(sif: Event, need: Requirement, allocation: Allocation) -> tuple[str, ...]:
    target = need.governing
    perfect = {
        variable: value
        for barrier in target.barriers
        if barrier is sif or (sif.open and barrier.sif and barrier.open)
        for variable, value in barrier.changes(0.0).items()
    }
    rows = [bound.row for bound in target.rows if bound.likelihood.at(perfect) > 0]
    return tuple(dict.fromkeys(row.cause or row.id for row in rows))


def _reason(
    sif: Event,
    need: Requirement | None,
    causes: tuple[str, ...],
    allocation: Allocation,
    high_demand: float | None,
) -> Text:
    if need is None:
        return Text("It bears on no tolerable frequency or damage, so it has no target")
    target = need.governing
    if need.pfd is None:
        return _out_of_reach(sif, need, causes)
    if need.pfd == 1:
        return Text("Its targets are met without it")
    reason = Text(
        "{name}: ({tolerable:4} − {uncovered:4}) / {covered:4}",
        name=target.label,
        tolerable=target.tolerable.value,
        uncovered=need.uncovered,
        covered=need.covered,
    )
    if high_demand:
        reason = Text(
            "{reason} × {demands:4} demands a year / 8760 h", reason=reason, demands=high_demand
        )
    partners = [b for b in target.barriers if b is not sif and b in allocation.pfds]
    if names := [b.id for b in partners if allocation.requirements[b].pfd]:
        reason = Text("{reason}, with {sifs} as required", reason=reason, sifs=some(names))
    for other in (b for b in partners if allocation.requirements[b].pfd is None):
        reason = Text(
            "{reason}, with {sif} at PFD {pfd:down}",
            reason=reason,
            sif=other.id,
            pfd=allocation.pfds[other],
        )
    return reason


def _out_of_reach(sif: Event, need: Requirement, causes: tuple[str, ...]) -> Text:
    target, tolerable = need.governing, need.governing.tolerable.value
    if not tolerable:
        return Text("No PFD of this SIF is enough: the target of {name} is 0", name=target.label)
    if within(need.uncovered, tolerable * (1 - 1e-8)):
        return Text(
            "No PFD of this SIF is enough: one that meets its other targets misses {name}, "
            "which its trips lead to",
            name=target.label,
        )
    reason = Text(
        "No PFD of this SIF is enough: even if it never failed, {name} would be "
        "{uncovered}, against a tolerable {tolerable}, from {causes}",
        name=target.label,
        uncovered=need.uncovered,
        tolerable=tolerable,
        causes=some(causes),
    )
    others = [b for b in target.barriers if b.sif and b is not sif]
    perfect = {variable: 0.0 for b in (sif, *others) for variable in b.changes(0.0)}
    if others and not within(tolerable, target.quantity.at(perfect)):
        reason = Text(
            "{reason}. It can be met together with {sifs}: write ? for all their PFDs",
            reason=reason,
            sifs=some([other.id for other in others]),
        )
    return reason


def _misleads(pfd: float, need: Requirement, met: bool, sif: Event, allocation: Allocation) -> bool:
    """Whether the verdict, or the size of a miss, is not what a SIF's own PFD suggests."""
    if need.pfd is None:
        return False
    if met != within(pfd, need.pfd):
        return True
    alone = need.uncovered + pfd * need.covered
    return not (met or sif.switch is None or within(allocation.value(need.governing), alone))


def _despite_pfd(reason: Text, sif: Event, missed: Target | None, allocation: Allocation) -> Text:
    """Why comparing the achieved PFD with the required one does not give the verdict."""
    if missed is None:
        return Text(
            "{reason}. Its targets are met although the PFD shown is higher: that is its worst, "
            "or its own apart from the events that it shares",
            reason=reason,
        )
    value = allocation.value(missed)
    built = allocation.as_built(missed)
    if missed.quantity.at(built | sif.changes(1.0)) < value:
        return Text(
            "{reason}. But its trips lead to {name}, which is missed",
            reason=reason,
            name=missed.label,
        )
    return Text(
        "{reason}. That holds for an independent SIF. This one shares events or test times with "
        "other parts of the sequence, so {name} is {value}, against a tolerable {tolerable}",
        reason=reason,
        name=missed.label,
        value=value,
        tolerable=missed.tolerable.value,
    )


def demand_findings(sifs: list[SifResult]) -> Iterator[Finding]:
    """A SIF with no demand rate is taken as low demand, and the reader is told."""
    if assumed := [sif for sif in sifs if sif.demand_rate is None]:
        message = Text(
            "Low demand is assumed for {sifs}: the causes are given as probabilities, so there "
            "is no demand rate",
            sifs=some([sif.id for sif in assumed]),
        )
        yield Finding(
            code="low-demand-assumed", severity="note", cell=assumed[0].cell, message=message
        )
