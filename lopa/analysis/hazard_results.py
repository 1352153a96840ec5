"""The records of one bow-tie: its rows, consequences and targets."""

import math
from collections.abc import Hashable, Sequence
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
    consequences, of_row = [], {}
    for consequence in hazard.consequences:
        own = by_consequence.get(consequence, [])
        consequences.append(_consequence(hazard, consequence, own, bowties, allocation))
        for bound in consequence.rows:
            of_row[bound] = consequences[-1]
    stages = {} if hazard.plain else _stages(hazard)
    rows = [_row(hazard, bound, stages, of_row.get(bound)) for bound in hazard.rows]
    found = HazardResult(
        id=hazard.id,
        per_year=hazard.per_year,
        likelihood=hazard.top_event.value,
        expected_damage={category: damage.value for category, damage in hazard.damage.items()},
        tolerable_damage={t.category: t.tolerable for t in by_consequence.get(None, [])},
        met=all(map(_MET, targets.values())) if targets else None,
        met_with_sifs=all(map(_MET_WITH_SIFS, targets.values())) if targets else None,
        rows=rows,
        consequences=consequences,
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
    rrf: float | None = None
    sifs: tuple[str, ...] = ()
    for target in targets:
        rrf = max(rrf or 0.0, target.required_rrf or 0.0) or None
        sifs = tuple(dict.fromkeys(sifs + target.sifs)) if sifs else target.sifs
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


def _stages(hazard: Hazard) -> dict[Hashable, list[Quantity]]:
    """The chance of a row's cause, then with its conditions, then with all but the SIFs.

    They are given by pattern and nodes, for the rows in which they take more than multiplying.
    """
    found: dict[Hashable, list[Quantity]] = {}
    block, beside = hazard.block, hazard.block.fresh()
    for bound in hazard.rows:
        if bound.variables or (bound.starts[0].given is None and bound.likelihood.plain):
            continue
        pattern = bound.pattern
        for start in bound.starts:
            if (key := (pattern, start.cause, start.factors)) in found:
                continue
            stages = found[key] = []
            for mask in (pattern.cause, pattern.unmitigated, pattern.without_sifs):
                nodes = (*start.cause, *compress(start.factors, mask[1:]))
                stages.append(Quantity(hazard.variables, [block.term(1.0, nodes, None, beside)]))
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
    stages: dict[Hashable, list[Quantity]],
    consequence: ConsequenceResult | None,
) -> RowResult:
    row, factors, pattern = bound.row, bound.factors, bound.pattern
    chances: Sequence[float]
    if bound.variables or not (staged := _staged(hazard, bound, stages)):
        term, values = bound.terms[0], bound.values or _numbers(hazard, bound)
        value, initiating, chances = term.product, term.weight * values[0], values[1:]
        unmitigated = term.weight * math.prod(pattern.pick_unmitigated(values))
        before_sif = term.weight * math.prod(pattern.pick_without_sifs(values))
    else:
        initiating, unmitigated, before_sif = staged
        value, chances = bound.likelihood.value, _chances(hazard, bound)
    sifs = []
    for place, _ in pattern.sifs:
        sifs.append(barrier_id(row, factors[place]))
    return RowResult(
        row,
        hazard.per_year,
        initiating,
        tuple(zip(factors, chances)),  # noqa: B905
        value,
        not (bound.variables or math.isclose(value, math.prod(chances, start=initiating))),
        unmitigated,
        before_sif,
        consequence,
        tuple(sifs),
    )


def _staged(hazard: Hazard, bound: BoundRow, stages: dict[Hashable, list[Quantity]]) -> list[float]:
    """The likelihood of each stage of a row; none if multiplying gives them."""
    if bound.starts[0].given is None and bound.likelihood.plain:
        return []
    sums = [0.0, 0.0, 0.0]
    for rate, weight, _, cause, factors in bound.starts:  # no two start alike, so they add
        often = weight if rate is None else weight * hazard.variables.values[rate]
        for place, stage in enumerate(stages[bound.pattern, cause, factors]):
            sums[place] += often * stage.value
    return sums


def _numbers(hazard: Hazard, bound: BoundRow) -> tuple[float, ...]:
    """The value of the cause and of each factor, in a row that is their product but not plain."""
    values, start = hazard.variables.values, bound.starts[0]
    variables = map(hazard.binding.logic.variable_of, start.cause + start.factors)
    chances = [1.0 if variable is None else values[variable] for variable in variables]
    return tuple(chances) if start.rate is None else (values[start.rate], *chances)
