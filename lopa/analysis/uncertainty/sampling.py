"""Monte Carlo over the inputs that have an error factor.

Each input has a random stream of its own, so that a tag has the same draw wherever it stands while
only one hazard's draws are held at a time.
"""

import hashlib
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from lopa.analysis.allocation import Allocation
from lopa.analysis.assessment import Assessment
from lopa.analysis.results import SifResult, TargetResult
from lopa.analysis.review_results import DamageSpread, Percentiles, Review, SifSpread, TargetSpread
from lopa.analysis.sil import BEYOND_SIL_4, within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.quantities import Event
from lopa.analysis.solver.targets import Target
from lopa.analysis.uncertainty.inputs import Input, inputs_of, required_under
from lopa.analysis.verification.design import designs, voting
from lopa.engine.selection_bounds import Floats
from lopa.engine.voting_exact import verify
from lopa.model.design import VotedGroup
from lopa.model.problems import Finding
from lopa.model.settings import HOURS_PER_YEAR
from lopa.model.text import Text

_Z_95 = 1.6448536269514722
_MOST_DRAWS = 2e8
"""In a study, and a tenth of it in a hazard. Past that there are fewer samples, with a note."""


def add_spreads(
    review: Review, assessment: Assessment, bowties: BowTies, allocation: Allocation
) -> None:
    """Percentiles and chances; nothing if the study gives no error factor."""
    study = bowties.study
    defaults = study.settings.frequency_error_factor or study.settings.pfd_error_factor
    if not (
        defaults or bowties.variables.error_factors or any(g.error_factor for g in study.designs)
    ):
        return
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
        review.findings.append(
            Finding(code="fewer-samples", severity="note", cell=None, message=message)
        )


class _Simulation:
    def __init__(self, assessment: Assessment, bowties: BowTies, allocation: Allocation) -> None:
        self.bowties, self.allocation = bowties, allocation
        self.settings = bowties.study.settings
        self.sifs = {sif.id: sif for sif in assessment.sifs}
        self.designs = {
            tag: groups
            for tag, groups in designs(bowties.study).items()
            if any(group.error_factor for group in groups)
        }
        self.targets: dict[Hazard, dict[Target, TargetResult]] = {h: {} for h in bowties.hazards}
        for target, result in zip(bowties.targets, assessment.targets, strict=True):
            self.targets[target.hazard][target] = result
        self.inputs = {hazard: self._uncertain(hazard) for hazard in bowties.hazards}
        counts = [len(inputs) + 1 for inputs in self.inputs.values()]
        affordable = _MOST_DRAWS / max(sum(counts), 10 * max(counts, default=1))
        self.samples = min(self.settings.samples, max(int(affordable) // 100 * 100, 100))
        self.required: dict[Event, Any] = {}
        self.holds: dict[Event, Any] = {}
        self.demands: dict[str, Any] = {}

    def _uncertain(self, hazard: Hazard) -> list[Input]:
        quantities = [*hazard.damage.values(), *(t.quantity for t in self.targets[hazard])]
        support = set[int]().union(*(quantity.support() for quantity in quantities))
        inputs = inputs_of(support, self.bowties)
        return [item for item in inputs if item.error_factor or item.event.id in self.designs]

    def run(self, review: Review) -> None:
        damage: dict[str, Any] = dict.fromkeys(self.bowties.damage, 0.0)
        ending = self._ending()
        spreads = {}
        for hazard, targets in self.targets.items():
            changes = {v: draw for item in self.inputs[hazard] for v, draw in self._draw(item)}
            for category, quantity in hazard.damage.items():
                damage[category] = damage[category] + quantity.at(changes)
            for tag, quantity in hazard.demands.items() if hazard.per_year else ():
                if self.sifs[tag].mode == "high":
                    built = self.allocation.built(quantity, self.bowties.variables.owners)
                    self.demands[tag] = self.demands.get(tag, 0.0) + quantity.at(changes | built)
            review.target_spreads += (self._target(*pair, changes) for pair in targets.items())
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

    def _normal(self, *name: object) -> Floats:
        key = "\n".join(map(str, name)).encode("utf-8", "surrogatepass")
        digest = int.from_bytes(hashlib.blake2b(key, digest_size=16).digest())
        return np.random.default_rng([self.settings.seed, digest]).standard_normal(self.samples)

    def _draw(self, item: Input) -> Iterator[tuple[int, Floats]]:
        event, values = item.event, self.bowties.variables.values
        if event.tagged and event.id in self.designs:
            scale = self._design_scale(event.id)
        else:
            tagged = event.tagged or self.bowties.binding.tags.known(event.id)
            normal = self._normal(event.id if tagged else item.variables[0], tagged)
            scale = np.exp(normal * (math.log(item.error_factor or 1.0) / _Z_95))
        for variable in item.variables:
            drawn = values[variable] * scale
            yield variable, drawn if event.per_year else np.minimum(drawn, 1.0)

    def _design_scale(self, tag: str) -> Floats:
        """A designed SIF's figure over its own, with one draw of each group's failure rate."""
        measure = int(self.sifs[tag].mode == "high")
        grid = np.linspace(-5, 5, 21)
        drawn, own = np.zeros(self.samples), 0.0
        for place, group in enumerate(self.designs[tag]):
            figures = [max(_figure(group, z, measure), 1e-300) for z in grid.tolist()]
            drawn += np.exp(np.interp(self._normal(tag, "group", place), grid, np.log(figures)))
            own += figures[len(grid) // 2]
        return drawn / own

    def _target(
        self, target: Target, result: TargetResult, changes: dict[int, Floats]
    ) -> TargetSpread:
        own = {v: changes[v] for v in target.quantity.support() if v in changes}
        now, built = target.quantity.at(own), self.allocation.as_built(target)
        holds = within(target.quantity.at(own | built) if built else now, result.tolerable)
        for sif in (barrier for barrier in target.barriers if barrier.sif):
            needed = required_under(own, sif, target, self.allocation)
            self.required[sif] = np.minimum(self.required.get(sif, 1.0), needed)
            self.holds[sif] = self.holds.get(sif, True) & holds
        chance = float(np.mean(within(now, result.tolerable)))
        once_built = float(np.mean(holds)) if built else None
        return TargetSpread(result, _percentiles(now), chance, once_built)

    def _sif(self, sif: Event, result: SifResult) -> SifSpread:
        required, holds = self.required.pop(sif), self.holds.pop(sif)
        edge = 10.0 ** -((result.sil or 0) + 1)
        if result.mode == "high":
            required, edge = required * self.demands.pop(sif.id) / HOURS_PER_YEAR, edge / 1e4
        banded = result.sil is not None and result.sil < BEYOND_SIL_4
        return SifSpread(
            sif=sif.id,
            mode=result.mode,
            percentiles=_percentiles(required),
            chance_of_sil=float(np.mean(within(edge, required))) if banded else None,
            chance_met=None if sif.open else float(np.mean(holds)),
        )


def _figure(group: VotedGroup, deviations: float, measure: int) -> float:
    """A group's PFD (0) or PFH (1) with its failure rate this many standard deviations off."""
    own = voting(group)
    if group.error_factor:
        own = own._replace(lambda_d=own.lambda_d * group.error_factor.value ** (deviations / _Z_95))
    return verify(own).failure[measure]


def _percentiles(values: Any) -> Percentiles:
    return Percentiles(*np.percentile(values, [5, 50, 95]).tolist())
