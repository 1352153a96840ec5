"""Monte Carlo over the inputs that have an error factor, one hazard at a time."""

from typing import Any

import numpy as np
from msgspec import Struct

from lopa.analysis.allocation import Allocation
from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import Mode, SifResult, TargetResult
from lopa.analysis.duties import Duty, duties
from lopa.analysis.review_results import Review
from lopa.analysis.sil import BEYOND_SIL_4, within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.quantities import Changes, Event
from lopa.analysis.solver.targets import Target
from lopa.analysis.uncertainty.draws import Draws, has_error_factors
from lopa.analysis.uncertainty.uncertain_inputs import Input, band_edge, inputs_of
from lopa.engine.selection_bounds import Floats
from lopa.model.problems import finding_at
from lopa.model.settings import HOURS_PER_YEAR
from lopa.model.text import Text

_MOST_DRAWS = 2e8
"""In a study, and a tenth of it in a hazard. Past that there are fewer samples, with a note."""


class Percentiles(Struct):
    """The 5th, 50th and 95th percentiles of the samples."""

    p5: float
    p50: float
    p95: float


class TargetSpread(Struct):
    """A target under uncertainty."""

    target: TargetResult
    percentiles: Percentiles
    mean: float
    chance: float
    chance_with_sifs: float | None
    """With each open SIF at its required PFD; None if it has none."""


class SifSpread(Struct):
    """A SIF's required PFD (PFH in high demand) under uncertainty; 0 where none is enough."""

    sif: str
    mode: Mode
    percentiles: Percentiles
    mean: float
    chance_of_sil: float | None
    """That its SIL as assigned is high enough."""
    chance_met: float | None
    """That its stated or designed PFD is enough."""


class DamageSpread(Struct):
    """A category's expected damage under uncertainty."""

    category: str
    percentiles: Percentiles
    mean: float


def add_spreads(
    review: Review, assessment: Assessment, bowties: BowTies, allocation: Allocation
) -> None:
    """Percentiles and chances; nothing if no input that matters has an error factor."""
    study = bowties.study
    simulation = _Simulation(assessment, bowties, allocation)
    if not any(simulation.inputs.values()):
        return
    review.samples = simulation.samples
    simulation.run(review)
    if simulation.samples < study.settings.samples:
        message = Text(
            "The study has so many uncertain inputs that {taken} samples were taken, not {asked}",
            taken=simulation.samples,
            asked=study.settings.samples,
        )
        review.findings.append(finding_at("fewer-samples", "note", [], message))


class _Simulation:
    """Samples each hazard in turn, and gathers the spread of each target, SIF and category."""

    def __init__(self, assessment: Assessment, bowties: BowTies, allocation: Allocation) -> None:
        self.bowties, self.allocation = bowties, allocation
        self.settings = bowties.study.settings
        self.sifs = {sif.id: sif for sif in assessment.sifs}
        self.targets: dict[Hazard, dict[Target, TargetResult]] = {h: {} for h in bowties.hazards}
        for target, result in zip(bowties.targets, assessment.targets, strict=True):
            self.targets[target.hazard][target] = result
        self.inputs = {hazard: self._uncertain(hazard) for hazard in bowties.hazards}
        counts = [len(inputs) + 1 + _averaging(hazard) for hazard, inputs in self.inputs.items()]
        affordable = _MOST_DRAWS / max(sum(counts), 10 * max(counts, default=1))
        self.samples = min(self.settings.samples, max(int(affordable) // 100 * 100, 100))
        self.draws = Draws(bowties, allocation, self.samples)
        self.required: dict[Event, Any] = {}
        self.holds: dict[Event, Any] = {}
        self.duties: dict[tuple[Event, Target], list[Duty]] = {}
        for sif in allocation.targets:
            for duty in duties(sif, bowties, allocation):
                if duty.mode == self.sifs[sif.id].measure:
                    self.duties.setdefault((sif, duty.target), []).append(duty)

    def _uncertain(self, hazard: Hazard) -> list[Input]:
        quantities = [*hazard.damage.values(), *(t.quantity for t in self.targets[hazard])]
        support = set[int]().union(*(quantity.support() for quantity in quantities))
        binding = self.bowties.binding
        designed = {tag: binding.designs[tag] for tag in hazard.calls if tag in binding.designs}
        support.update(v for tag in designed for v in binding.events[tag].variables)
        varied = {tag for tag, design in designed.items() if has_error_factors(design)}
        inputs = inputs_of(support, self.bowties)
        return [item for item in inputs if item.error_factor or item.event.id in varied]

    def run(self, review: Review) -> None:
        damage: dict[str, Any] = dict.fromkeys(self.bowties.damage, 0.0)
        ending = self._ending()
        spreads = {}
        for hazard, targets in self.targets.items():
            sample = self.draws.of(hazard, self.inputs[hazard])
            for category, quantity in hazard.damage.items():
                damage[category] = damage[category] + quantity.at(sample.changes)
            for target, result in targets.items():
                review.target_spreads.append(
                    self._target(target, result, sample.for_target(target))
                )
            for sif in ending.get(hazard, ()):
                spreads[sif.id] = self._sif(sif, self.sifs[sif.id])
        review.sif_spreads = [spreads[tag] for tag in self.sifs if tag in spreads]
        review.damage_spreads = [
            DamageSpread(category, _percentiles(values), float(np.mean(values)))
            for category, values in damage.items()
        ]

    def _ending(self) -> dict[Hazard, list[Event]]:
        """The SIFs that have a target, each under the last hazard that it serves."""
        last: dict[Event, Hazard] = {}
        for hazard, targets in self.targets.items():
            last |= {self.bowties.barriers[tag]: hazard for tag in hazard.demands}
            last |= {barrier: hazard for target in targets for barrier in target.barriers}
        ending: dict[Hazard, list[Event]] = {}
        for sif in self.allocation.targets:
            ending.setdefault(last[sif], []).append(sif)
        return ending

    def _target(
        self, target: Target, result: TargetResult, changes: dict[int, Floats]
    ) -> TargetSpread:
        own = {v: changes[v] for v in target.quantity.support() if v in changes}
        now, built = target.quantity.at(own), self.allocation.as_built(target)
        holds = within(target.quantity.at(own | built) if built else now, result.tolerable)
        for sif in target.sifs:
            needed = _required_under(own, sif, target, self.allocation)
            for duty in self.duties.get((sif, target), ()):
                figure = needed * self._per_hour(sif, duty, changes)
                self.required[sif] = np.minimum(self.required.get(sif, np.inf), figure)
            self.holds[sif] = self.holds.get(sif, True) & holds
        chance = float(np.mean(within(now, result.tolerable)))
        once_built = float(np.mean(holds)) if built else None
        return TargetSpread(result, _percentiles(now), float(np.mean(now)), chance, once_built)

    def _per_hour(self, sif: Event, duty: Duty, changes: dict[int, Floats]) -> Any:
        """What turns a target's PFD into the figure that a duty is for."""
        if duty.scope is None:
            return duty.demand_rate / HOURS_PER_YEAR if duty.mode == "high" else 1.0
        return self.draws.demands(sif.id, duty.scope, changes) / HOURS_PER_YEAR

    def _sif(self, sif: Event, result: SifResult) -> SifSpread:
        required, holds = self.required.pop(sif, 0.0), self.holds.pop(sif)
        edge = band_edge(result.sil or 0, result.measure == "high")
        banded = result.sil is not None and result.sil < BEYOND_SIL_4
        return SifSpread(
            sif=sif.id,
            mode=result.measure,
            percentiles=_percentiles(required),
            mean=float(np.mean(required)),
            chance_of_sil=float(np.mean(within(edge, required))) if banded else None,
            chance_met=None if sif.open else float(np.mean(holds)),
        )


def _required_under(changes: Changes, sif: Event, target: Target, allocation: Allocation) -> Any:
    """The largest PFD that meets one target under these changes, with the other open SIFs as
    required: at most 1, and 0 where none is enough."""
    built = {**changes, **allocation.as_built(target)}
    uncovered, full = (target.quantity.at(built | sif.changes(end)) for end in (0.0, 1.0))
    tolerable = target.tolerable.value
    needed = np.clip((tolerable - uncovered) / np.maximum(full - uncovered, 1e-300), 0, 1)
    return np.where(within(full, tolerable), 1.0, needed)


def _averaging(hazard: Hazard) -> int:
    """The values in each sample that averaging a hazard's joined designs over time takes."""
    if not (hazard.block.used and hazard.variables.channels):
        return 0
    solved = hazard.block.solved
    return len(solved.places.keys() & hazard.variables.channels.keys()) * len(solved.weights)


def _percentiles(values: Any) -> Percentiles:
    return Percentiles(*np.percentile(values, [5, 50, 95]).tolist())
