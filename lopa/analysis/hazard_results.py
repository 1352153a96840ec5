"""The records of one bow-tie: its rows, consequences and targets."""

import math

from lopa.analysis.allocation import Allocation
from lopa.analysis.bowtie_results import ConsequenceResult, HazardResult, RowResult, TargetResult
from lopa.analysis.contributions import contributions
from lopa.analysis.missing_sifs import demands_at_gap
from lopa.analysis.sequences import count_paths, node_results, sequence_results, steps_of
from lopa.analysis.sil import is_high_demand, pfh_of, required_sil, tidy, within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.causes import BoundRow, likelihood
from lopa.analysis.solver.hazard import Consequence, Hazard
from lopa.analysis.solver.quantities import FunctionSet, Quantity
from lopa.analysis.solver.targets import Target
from lopa.model.rows import barrier_id

_NONE = frozenset[str]()
_CONDITIONS = frozenset({"enabling", "modifier"})
_ALL_BUT_SIF = frozenset({"enabling", "modifier", "ipl", "mitigation"})


def target_result(target: Target, allocation: Allocation) -> TargetResult:
    """A target as things stand, and once the open SIFs are built."""
    value, tolerable = target.quantity.value, target.tolerable.value
    met = within(value, tolerable)
    return TargetResult(
        hazard=target.hazard.id,
        name=target.name,
        measure=target.measure,
        category=target.category,
        cell=target.tolerable.cell,
        value=value,
        tolerable=tolerable,
        met=met,
        met_with_sifs=within(allocation.value(target), tolerable),
        required_rrf=None if met or not tolerable else tidy(value / tolerable),
        sifs=tuple([barrier.id for barrier in target.barriers if barrier.sif]),
    )


def hazard_result(
    hazard: Hazard,
    targets: dict[Target, TargetResult],
    bowties: BowTies,
    allocation: Allocation,
    full: bool,
    sequences: bool,
) -> HazardResult:
    """`targets` holds this hazard's own."""
    by_consequence: dict[Consequence | None, list[TargetResult]] = {}
    for target, result in targets.items():
        by_consequence.setdefault(target.consequence, []).append(result)
    consequences = {
        consequence: _consequence(
            hazard, consequence, by_consequence.get(consequence, []), bowties, allocation
        )
        for consequence in hazard.consequences
    }
    of_row = {bound: result for found, result in consequences.items() for bound in found.rows}
    block = hazard.block.fresh()
    parts = {bound: _parts(hazard, bound, block) for bound in hazard.rows}
    steps = steps_of(hazard.branching) if hazard.branching else None
    return HazardResult(
        id=hazard.id,
        per_year=hazard.per_year,
        likelihood=hazard.top_event.value,
        expected_damage={category: damage.value for category, damage in hazard.damage.items()},
        tolerable_damage={t.category: t.tolerable for t in by_consequence.get(None, [])},
        met=all(target.met for target in targets.values()) if targets else None,
        met_with_sifs=all(t.met_with_sifs for t in targets.values()) if targets else None,
        rows=[_row(hazard, bound, parts[bound], of_row.get(bound)) for bound in hazard.rows],
        consequences=list(consequences.values()),
        nodes=node_results(hazard, steps) if steps else [],
        sequences=sequence_results(hazard, steps) if steps and sequences else [],
        sequence_count=count_paths(steps) if steps else 0,
        contributions=list(contributions(hazard, full)),
    )


def _consequence(
    hazard: Hazard,
    consequence: Consequence,
    targets: list[TargetResult],
    bowties: BowTies,
    allocation: Allocation,
) -> ConsequenceResult:
    settings = bowties.study.settings
    sifs = tuple({sif: None for target in targets for sif in target.sifs})
    rrf = max((target.required_rrf for target in targets if target.required_rrf), default=None)
    pfd = pfh = sil = None
    if rrf is not None:
        pfd = tidy(1 / rrf)
        demand = demands_at_gap(hazard, consequence, sifs, bowties, allocation)
        sil = required_sil(pfd, demand, settings)
        if demand is not None and is_high_demand(demand, settings):
            pfh = pfh_of(pfd, demand)
            pfd = rrf = None
    return ConsequenceResult(
        hazard=hazard.id,
        name=consequence.name,
        category=consequence.category,
        cell=consequence.cell,
        likelihood=consequence.likelihood.value,
        tolerable=consequence.tolerable.value if consequence.tolerable else None,
        met=all(target.met for target in targets) if targets else None,
        met_with_sifs=all(target.met_with_sifs for target in targets) if targets else None,
        required_rrf=rrf,
        required_pfd=pfd,
        required_pfh=pfh,
        sil=sil,
        sifs=sifs,
    )


def _parts(hazard: Hazard, bound: BoundRow, block: FunctionSet) -> list[Quantity]:
    """What the working of a row shows, where it takes more than multiplying."""
    if bound.starts[0].given is None and bound.likelihood.plain:
        return []
    binding = bound.binding.unjoined
    stages = [likelihood(block, bound.ways(roles)) for roles in (_NONE, _CONDITIONS, _ALL_BUT_SIF)]
    nodes = [
        binding.factor(bound.row, factor, None, None) if factor.tag else node
        for factor, node in zip(bound.factors, bound.starts[0].factors, strict=True)
    ]
    return stages + [Quantity(hazard.variables, [block.term(1.0, [node])]) for node in nodes]


def _row(
    hazard: Hazard, bound: BoundRow, parts: list[Quantity], consequence: ConsequenceResult | None
) -> RowResult:
    logic, values = hazard.binding.logic, hazard.variables.values
    row, first = bound.row, bound.starts[0]
    if not parts:
        variables = map(logic.variable_of, first.cause + first.factors)
        chances = [1.0 if variable is None else values[variable] for variable in variables]
        initiating = chances.pop(0) if first.rate is None else first.weight * values[first.rate]
        unmitigated = before_sif = initiating
        for factor, chance in zip(bound.factors, chances, strict=True):
            unmitigated *= chance if factor.role in _CONDITIONS else 1.0
            before_sif *= chance if factor.role in _ALL_BUT_SIF else 1.0
    else:
        initiating, unmitigated, before_sif, *chances = (part.value for part in parts)
    value = bound.likelihood.value
    sifs = hazard.binding.tags.sifs
    return RowResult(
        row=row,
        per_year=hazard.per_year,
        initiating=initiating,
        factors=tuple(zip(bound.factors, chances, strict=True)),
        likelihood=value,
        dependent=not math.isclose(value, math.prod(chances, start=initiating), rel_tol=1e-9),
        unmitigated=unmitigated,
        before_sif=before_sif,
        consequence=consequence,
        sifs=tuple([barrier_id(row, f) for f in bound.factors if f.role == "sif" or f.tag in sifs]),
    )
