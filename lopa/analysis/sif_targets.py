"""Each SIF's target in the engineer's terms, with the reason for it."""

from collections.abc import Iterator, Mapping

from lopa.analysis.allocation import Allocation, Requirement
from lopa.analysis.bowtie import BowTies
from lopa.analysis.quantities import Event
from lopa.analysis.results import LayerResult, SifResult, TargetResult
from lopa.analysis.sil import is_high_demand, pfh_of, required_sil, tidy, within
from lopa.analysis.targets import Target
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
        demand = bowties.demands[sif.id].value if sif.id in bowties.demands else None
        high = is_high_demand(demand, settings)
        need = allocation.requirements.get(sif)
        pfd = need.pfd if need else None
        bearing = allocation.targets.get(sif, [])
        others = {b: None for target in bearing for b in target.barriers if b is not sif}
        shared = tuple(b.id for b in others if b in allocation.pfds)
        causes = _uncovered_causes(sif, need, allocation) if need and pfd is None else ()
        design = designs.get(sif.id)
        met = None
        if need and not sif.open:
            met = all(targets[target].met_with_sifs for target in bearing)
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
            reason=_reason(sif, need, causes, allocation, demand if high else None),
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
    name = target.label
    tolerable = target.tolerable.value
    if need.pfd is None and within(need.uncovered, tolerable * (1 - 1e-8)):
        return Text(
            "No PFD of this SIF is enough: one that meets its other targets misses {name}, "
            "which its trips lead to",
            name=name,
        )
    if need.pfd is None:
        return Text(
            "No PFD of this SIF is enough: even if it never failed, {name} would be "
            "{uncovered}, against a tolerable {tolerable}, from {causes}",
            name=name,
            uncovered=need.uncovered,
            tolerable=tolerable,
            causes=some(causes),
        )
    if need.pfd == 1:
        return Text("Its targets are met without it")
    reason = Text(
        "{name}: ({tolerable:4} − {uncovered:4}) / {covered:4}",
        name=name,
        tolerable=tolerable,
        uncovered=need.uncovered,
        covered=need.covered,
    )
    if high_demand:
        reason = Text(
            "{reason} × {demands:4} demands a year / 8760 h", reason=reason, demands=high_demand
        )
    if partners := [b.id for b in target.barriers if b is not sif and b in allocation.pfds]:
        reason = Text("{reason}, with {sifs} as required", reason=reason, sifs=some(partners))
    return reason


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
