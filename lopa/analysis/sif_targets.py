"""Each SIF's target in the engineer's terms, with the reason for it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from lopa.analysis.allocation import Allocation, Requirement
from lopa.analysis.bowtie_results import (
    LayerResult,
    Limit,
    SifResult,
    TargetResult,
)
from lopa.analysis.duties import Duty, by_pfd, duties, strictest
from lopa.analysis.sil import is_high_demand, tidy, within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.quantities import Event
from lopa.analysis.solver.targets import Target
from lopa.model.problems import Finding, finding_at
from lopa.model.text import Text, some

if TYPE_CHECKING:
    from lopa.analysis.verification.design_figures import Achieved


def sif_results(
    bowties: BowTies,
    allocation: Allocation,
    targets: Mapping[Target, TargetResult],
    layers: list[LayerResult],
    designs: Mapping[str, Achieved],
) -> Iterator[SifResult]:
    """The SIFs, in the order of first use."""
    for layer in layers:
        if layer.kind == "sif" and (sif := bowties.barriers[layer.id]).sif:
            yield _result(sif, layer, designs.get(sif.id), bowties, allocation, targets)


def _result(
    sif: Event,
    layer: LayerResult,
    design: Achieved | None,
    bowties: BowTies,
    allocation: Allocation,
    targets: Mapping[Target, TargetResult],
) -> SifResult:
    demand = allocation.demand(sif.id, bowties)
    need = allocation.requirements.get(sif)
    high_demand = is_high_demand(demand, bowties.study.settings)
    every: list[Duty] = []
    owed = every
    if need and need.pfd is not None and high_demand:
        every = duties(sif, bowties, allocation)
        owed = strictest(every)
    elif need and need.pfd is not None:  # every target asks the same
        every = owed = [by_pfd(need.governing, need, bowties.study.settings)]
    figures = {duty.mode: duty for duty in owed}
    low, high = figures.get("low"), figures.get("high")
    need = owed[0].need if owed else need
    bearing = allocation.targets.get(sif, [])
    others = {b: None for target in bearing for b in target.barriers if b is not sif}
    causes = _uncovered_causes(sif, need, allocation) if need and not owed else ()
    reason = _reason(sif, need, owed, causes, allocation)
    asking = [duty for duty in (*owed, *every) if duty.need.pfd != 1] or owed
    limits = {(duty.mode, duty.required, duty.demand_rate): None for duty in asking}
    met = None
    if need and not sif.open:
        missed = next((t for t in bearing if not targets[t].met_with_sifs), None)
        met = missed is None
        if owed and _misleads(layer.pfd, design, every, met, sif, allocation):
            reason = _despite_pfd(reason, sif, missed, allocation)
        if design:  # the PFH that is owed for the demands together is in no target
            pooled = (d for d in every if d.mode == "high" and d.scope is None)
            met = met and all(_reaches(design, duty) for duty in pooled)
    return SifResult(
        id=sif.id,
        description=sif.label if sif.tagged else "",
        cell=sif.cell,
        mode="high" if high_demand else "low",
        demand_rate=demand,
        attainable=bool(owed) if need else None,
        required_pfd=low.required if low else None,
        required_rrf=tidy(1 / low.required) if low else None,
        required_pfh=high.required if high else None,
        sil=owed[0].sil if owed else None,
        achieved_pfd=design.pfd if design else layer.pfd,
        achieved_pfh=design.pfh_at(high.demand_rate if high else 0.0) if design else None,
        met=met,
        governing=targets[need.governing] if need else None,
        uncovered=need.uncovered if need else None,
        covered=need.covered if need else None,
        uncovered_causes=causes,
        shared_with=tuple([b.id for b in others if b in allocation.pfds]),
        reason=reason,
        hazards=layer.hazards,
        relies_on=tuple([b.id for b in others if not b.open]),
        limits=tuple([Limit(*limit) for limit in limits]),
        independent=not (design and any(sif.switch in t.quantity.support() for t in bearing)),
    )


def _reaches(design: Achieved, duty: Duty) -> bool:
    figure = design.pfd if duty.mode == "low" else design.pfh_at(duty.demand_rate)
    return duty.need.pfd == 1 or bool(within(figure, duty.required))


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
    owed: list[Duty],
    causes: tuple[str, ...],
    allocation: Allocation,
) -> Text:
    if need is None:
        return Text(
            "It affects no consequence that has a tolerable frequency or damage, so it has no "
            "target"
        )
    if need.pfd is None:
        return _out_of_reach(sif, need, causes)
    if need.pfd == 1:
        return Text("Its targets are met without it")
    workings = {duty.mode: _working(sif, duty, allocation) for duty in owed if duty.need.pfd != 1}
    if len(workings) == 1:
        return workings[owed[0].mode]
    return Text(
        "It must meet both a PFD and a PFH, and the higher of their SILs applies. PFD: {pfd}. PFH: "
        "{pfh}",
        pfd=workings["low"],
        pfh=workings["high"],
    )


def _division(need: Requirement) -> Text:
    """The division that gives a required PFD, with each number named."""
    target = need.governing
    name, tolerable, covered = target.label, target.tolerable.value, need.covered
    if need.uncovered:
        return Text(
            "{name}: (tolerable {tolerable:4} − {uncovered:4} that the SIF cannot prevent) "
            "÷ {covered:4} that it acts on",
            name=name,
            tolerable=tolerable,
            uncovered=need.uncovered,
            covered=covered,
        )
    if target.measure == "frequency":
        return Text(
            "{name}: tolerable {tolerable:4} a year ÷ {covered:4} a year without the SIF",
            name=name,
            tolerable=tolerable,
            covered=covered,
        )
    return Text(
        "{name}: tolerable {tolerable:4} ÷ {covered:4} without the SIF",
        name=name,
        tolerable=tolerable,
        covered=covered,
    )


def _working(sif: Event, duty: Duty, allocation: Allocation) -> Text:
    need, target = duty.need, duty.need.governing
    reason = _division(need)
    if duty.mode == "high":
        reason = Text(
            "{reason}, × {demands:4} demands a year ÷ 8760 h",
            reason=reason,
            demands=duty.demand_rate,
        )
    if duty.mode == "high" and duty.scope is None:
        reason = Text("{reason}, since its causes together put it in high demand", reason=reason)
    if len(target.sifs) == 1:
        return reason
    partners = [b for b in target.sifs if b is not sif and b in allocation.pfds]
    if names := [b.id for b in partners if allocation.requirements[b].pfd]:
        reason = Text("{reason}, with {sifs} at the required PFD", reason=reason, sifs=some(names))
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
            "No PFD of this SIF is enough: its trips lead to {name}, and that target is missed at "
            "any PFD that meets the others",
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
    others = [b for b in target.sifs if b is not sif]
    perfect = {variable: 0.0 for b in (sif, *others) for variable in b.changes(0.0)}
    if others and not within(tolerable, target.quantity.at(perfect)):
        reason = Text(
            "{reason}. It can be met together with {sifs}: write ? for all their PFDs",
            reason=reason,
            sifs=some([other.id for other in others]),
        )
    return reason


def _misleads(
    pfd: float | None,
    design: Achieved | None,
    every: list[Duty],
    met: bool,
    sif: Event,
    allocation: Allocation,
) -> bool:
    """Whether the verdict, or the size of a miss, is not what a SIF's own figure suggests."""
    need = allocation.requirements[sif]
    if pfd is None or need.pfd is None:
        return False
    reached = within(pfd, need.pfd)
    if design:
        reached = all(_reaches(design, d) for d in every if d.mode == "low" or d.scope)
    if met != reached:
        return True
    alone = need.uncovered + pfd * need.covered
    return not (met or sif.switch is None or within(allocation.value(need.governing), alone))


def _despite_pfd(reason: Text, sif: Event, missed: Target | None, allocation: Allocation) -> Text:
    """Why comparing the achieved PFD with the required one does not give the verdict."""
    if missed is None:
        return Text(
            "{reason}. Its targets are met although the PFD shown is higher. That PFD is the worst "
            "of its rows, or does not allow for the events that the SIF shares with other layers",
            reason=reason,
        )
    value = allocation.value(missed)
    built = allocation.as_built(missed)
    if missed.quantity.at(built | sif.changes(1.0)) < value:
        return Text(
            "{reason}. But its trips lead to {name}, whose target is missed",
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
        yield finding_at("low-demand-assumed", "note", [assumed[0].cell], message)
