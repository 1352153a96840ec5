"""The records of one bow-tie: its rows, consequences and targets."""

import math
from collections.abc import Sequence
from itertools import compress
from operator import attrgetter

from lopa.analysis.allocation import Allocation
from lopa.analysis.bowtie_results import ConsequenceResult, HazardResult, RowResult, TargetResult
from lopa.analysis.contributions import contributions
from lopa.analysis.missing_sifs import demands_at_gap
from lopa.analysis.sil import is_high_demand, pfh_of, required_sil, tidy, within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.causes import BoundRow
from lopa.analysis.solver.hazard import Consequence, Hazard
from lopa.analysis.solver.quantities import Quantity
from lopa.analysis.solver.targets import Target
from lopa.model.rows import barrier_id

_MET, _MET_WITH_SIFS = attrgetter("met"), attrgetter("met_with_sifs")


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
        sifs=tuple([sif.id for sif in target.sifs]),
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
    stages = {} if hazard.plain else _stages(hazard)
    rows = [_row(hazard, bound, stages.get(bound), of_row.get(bound)) for bound in hazard.rows]
    found = HazardResult(
        id=hazard.id,
        per_year=hazard.per_year,
        likelihood=hazard.top_event.value,
        expected_damage={category: damage.value for category, damage in hazard.damage.items()},
        tolerable_damage={t.category: t.tolerable for t in by_consequence.get(None, [])},
        met=all(map(_MET, targets.values())) if targets else None,
        met_with_sifs=all(map(_MET_WITH_SIFS, targets.values())) if targets else None,
        rows=rows,
        consequences=list(consequences.values()),
        nodes=[],
        sequences=[],
        sequence_count=0,
        contributions=contributions(hazard, full),
    )
    if hazard.branching:
        from lopa.analysis.sequences import count_paths, node_results, sequence_results, steps_of

        steps = steps_of(hazard.branching)
        found.nodes, found.sequence_count = node_results(hazard, steps), count_paths(steps)
        found.sequences = sequence_results(hazard, steps) if sequences else []
    return found


def _consequence(
    hazard: Hazard,
    consequence: Consequence,
    targets: list[TargetResult],
    bowties: BowTies,
    allocation: Allocation,
) -> ConsequenceResult:
    settings = bowties.study.settings
    sifs = tuple({sif: None for target in targets for sif in target.sifs})
    rrf = max([target.required_rrf or 0.0 for target in targets], default=0.0) or None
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
        met=all(map(_MET, targets)) if targets else None,
        met_with_sifs=all(map(_MET_WITH_SIFS, targets)) if targets else None,
        required_rrf=rrf,
        required_pfd=pfd,
        required_pfh=pfh,
        sil=sil,
        sifs=sifs,
    )


def _stages(hazard: Hazard) -> dict[BoundRow, list[Quantity]]:
    """The cause, then with its conditions, then with all but the SIFs.

    They are given for the rows in which they take more than multiplying.
    """
    found: dict[BoundRow, list[Quantity]] = {}
    block, beside = hazard.block, hazard.block.fresh()
    for bound in hazard.rows:
        if bound.variables or (bound.starts[0].given is None and bound.likelihood.plain):
            continue
        stages = found[bound] = []
        pattern, starts = bound.pattern, bound.starts
        for mask in (pattern.cause, pattern.unmitigated, pattern.without_sifs):
            terms = []
            for rate, weight, _, cause, factors in starts:  # no two start alike, so they add
                nodes = (*cause, *compress(factors, mask[1:]))
                terms.append(block.term(weight, nodes, rate, beside))
            stages.append(Quantity(hazard.variables, terms))
    return found


def _chances(hazard: Hazard, bound: BoundRow) -> list[float]:
    """The probability of each factor on its own, in a row that has stages."""
    binding, start = bound.binding.unjoined, bound.starts[0]
    nodes: Sequence[int] = start.factors
    if start.given or binding is not bound.binding:  # the row's own nodes allow for its cause
        nodes = [
            binding.factor(factor.tag, factor, None) if factor.tag else node
            for factor, node in zip(bound.factors, nodes, strict=True)
        ]
    return [binding.probability(node, hazard.id, hazard.block.cell) for node in nodes]


def _row(
    hazard: Hazard,
    bound: BoundRow,
    stages: list[Quantity] | None,
    consequence: ConsequenceResult | None,
) -> RowResult:
    row, value, pattern = bound.row, bound.likelihood.value, bound.pattern
    if stages:
        initiating, unmitigated, before_sif = (stage.value for stage in stages)
        chances = _chances(hazard, bound)
    else:
        initiating, chances = _numbers(hazard, bound)
        unmitigated = before_sif = initiating
        for place in pattern.conditions:
            unmitigated *= chances[place]
        for place in pattern.not_sifs:
            before_sif *= chances[place]
    factors, sifs, tagged_sifs = [], [], hazard.binding.tags.sifs
    for place, factor in enumerate(bound.factors):
        factors.append((factor, chances[place]))
        if factor.role == "sif" or factor.tag in tagged_sifs:
            sifs.append(barrier_id(row, factor))
    return RowResult(
        row,
        hazard.per_year,
        initiating,
        tuple(factors),
        value,
        not (bound.variables or math.isclose(value, math.prod(chances, start=initiating))),
        unmitigated,
        before_sif,
        consequence,
        tuple(sifs),
    )


def _numbers(hazard: Hazard, bound: BoundRow) -> tuple[float, list[float]]:
    """The cause's likelihood and each factor's probability, in a row that is their product."""
    values = hazard.variables.values
    if bound.variables:
        chances = [values[variable] for variable in bound.variables]
        return bound.likelihood.terms[0].weight * chances.pop(0), chances
    start = bound.starts[0]
    variables = map(hazard.binding.logic.variable_of, start.cause + start.factors)
    chances = [1.0 if variable is None else values[variable] for variable in variables]
    return chances.pop(0) if start.rate is None else start.weight * values[start.rate], chances
