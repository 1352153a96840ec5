"""Random values of the inputs, and the figures that designed SIFs then have.

Each input has a random stream of its own, so that a tag has the same draw wherever it stands while
only one hazard's draws are held at a time.
"""

import hashlib
import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from lopa.analysis.allocation import Allocation
from lopa.analysis.sil import within
from lopa.analysis.solver.binding import Binding, DemandScope
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.targets import Target
from lopa.analysis.uncertainty.uncertain_inputs import Input
from lopa.analysis.verification.design_figures import Achieved, DesignGroup
from lopa.engine.selection_bounds import Floats
from lopa.engine.voting import FailureFigures
from lopa.engine.voting_exact import verify
from lopa.model.design import VotedGroup
from lopa.model.settings import HOURS_PER_YEAR

_Z_95 = 1.6448536269514722
_DEVIATIONS = np.linspace(-5, 5, 21)
"""A group is solved with its failure rate this far off, and interpolated in between."""


def has_error_factors(design: Achieved) -> bool:
    """Whether a failure rate of a design is uncertain."""
    return any(row.error_factor for group in design.groups for row in group.rows)


class Sample(NamedTuple):
    """The draws of one hazard."""

    binding: Binding
    inputs: dict[int, Floats]
    figures: dict[tuple[str, DemandScope], Floats]
    """The share of the demands that each designed SIF lets through."""

    @property
    def changes(self) -> dict[int, Floats]:
        return self._within({scope for _, scope in self.figures})

    def for_target(self, target: Target) -> dict[int, Floats]:
        return self._within(target.scopes) if self.figures else self.inputs

    def _within(self, scopes: Collection[DemandScope]) -> dict[int, Floats]:
        """Where scopes have one variable for a SIF, the worse figure counts."""
        designed: dict[int, Floats] = {}
        for (tag, scope), figure in self.figures.items():
            variable = self.binding.design_variable(tag, scope)
            if scope in scopes and variable is not None:
                designed[variable] = np.maximum(designed.get(variable, 0.0), figure)
        return self.inputs | designed


class Draws:
    """Draws the sample of each hazard."""

    def __init__(self, bowties: BowTies, allocation: Allocation, samples: int) -> None:
        self._bowties, self._allocation, self._samples = bowties, allocation, samples
        self._designs, self._settings = bowties.binding.designs, bowties.study.settings

    def of(self, hazard: Hazard, inputs: list[Input]) -> Sample:
        """A hazard's sample. In each draw, a designed SIF is in the mode that its demands then
        set."""
        values = self._bowties.variables.values
        sample = Sample(self._bowties.binding, {}, {})
        failures = {}
        for item in inputs:
            if item.event.tagged and item.event.id in self._designs:
                failures[item.event.id] = self._failure(item)
                sample.inputs.update(self._channels(item, hazard))
                continue
            scale = self._scale(item)
            for variable in item.variables:
                drawn = values[variable] * scale
                sample.inputs[variable] = drawn if item.event.per_year else np.minimum(drawn, 1.0)
        designed = [tag for tag in hazard.calls if tag in self._designs]
        for tag in designed * len(designed) if inputs else ():  # each may act before another
            design = self._designs[tag]
            pfd, pfh = failures.get(tag) or (design.pfd, design.pfh)
            for scope in hazard.calls[tag]:
                demands = self.demands(tag, scope, sample.changes) if hazard.per_year else 0.0
                rate = np.maximum(demands, self._settings.high_demand_rate) / HOURS_PER_YEAR
                share = (pfh + design.whole.passed(rate)) / rate
                low = within(demands, self._settings.high_demand_rate)
                sample.figures[tag, scope] = np.minimum(np.where(low, pfd, share), 1.0)
        return sample

    def demands(self, sif: str, scope: DemandScope, changes: dict[int, Floats]) -> Any:
        """The demands a year on a SIF, with the open SIFs before it at their required PFDs."""
        demands = self._bowties.demands.within(sif, [scope])
        return demands.at(changes | self._allocation.built(demands))

    def _normal(self, *name: object) -> Floats:
        key = "\n".join(map(str, name)).encode("utf-8", "surrogatepass")
        digest = int.from_bytes(hashlib.blake2b(key, digest_size=16).digest())
        return np.random.default_rng([self._settings.seed, digest]).standard_normal(self._samples)

    def _scale(self, item: Input) -> Floats:
        event = item.event
        tagged = event.tagged or self._bowties.binding.tags.known(event.id)
        normal = self._normal(event.id if tagged else item.variables[0], tagged)
        return np.exp(normal * (math.log(item.error_factor or 1.0) / _Z_95))

    def _failure(self, item: Input) -> tuple[Floats, Floats]:
        """A design's PFD and PFH, with one draw of each group's failure rate if it has any."""
        tag = item.event.id
        design = self._designs[tag]
        scales = np.stack([self._scale(item)] * 2)
        if has_error_factors(design):
            drawn, own = np.zeros((2, self._samples)), np.zeros((2, 1))
            for place, group in enumerate(design.groups):
                normal = self._normal(tag, "group", place)
                solved = np.maximum([_off_by(group, z) for z in _DEVIATIONS.tolist()], 1e-300).T
                drawn += np.exp([np.interp(normal, _DEVIATIONS, np.log(row)) for row in solved])
                own += solved[:, [len(_DEVIATIONS) // 2]]
            scales = drawn / own
        bypass = design.whole.bypass
        return bypass + (design.pfd - bypass) * scales[0], design.pfh * scales[1]

    def _channels(self, item: Input, hazard: Hazard) -> dict[int, Floats]:
        """The draws of a design that is taken apart into its channels."""
        table, tag, drawn = self._bowties.variables, item.event.id, {}
        design = self._designs[tag]
        support = set[int]().union(*(bound.likelihood.support() for bound in hazard.rows))
        support.update(*(quantity.support() for quantity in hazard.nodes.values()))
        for variable in support & table.channels.keys():
            sif, place = table.channels[variable]
            if sif != tag:
                continue
            scale = self._scale(item)
            if has_error_factors(design):
                factor = max(map(_error_factor, design.groups[place].rows))
                scale = factor ** (self._normal(tag, "group", place) / _Z_95)
            drawn[variable] = np.minimum(table.values[variable] * scale, 1.0)
        return drawn


def _error_factor(row: VotedGroup) -> float:
    return row.error_factor.value if row.error_factor else 1.0


def _off_by(group: DesignGroup, deviations: float) -> FailureFigures:
    """A group's figures with its failure rates this many standard deviations off."""
    first, *others = (
        channel._replace(lambda_d=channel.lambda_d * _error_factor(row) ** (deviations / _Z_95))
        for row, channel in zip(group.rows, group.voting.members, strict=False)
    )
    return verify(first._replace(unlike=tuple(others))).failure
