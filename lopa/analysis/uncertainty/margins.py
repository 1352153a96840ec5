"""Each SIF's distance to the edges of its band, and the inputs that would move it first.

A target is linear in each input, so two sweeps of it (with the SIF perfect, and with it absent)
give the required PFD at any value of any one input.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lopa.analysis.allocation import Allocation
from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie import BowTies
from lopa.analysis.quantities import Event, Quantity
from lopa.analysis.results import SifResult
from lopa.analysis.review_results import MarginResult, Review, SensitivityResult
from lopa.analysis.sil import BEYOND_SIL_4, tidy
from lopa.analysis.targets import Target
from lopa.analysis.uncertainty.inputs import Input, as_built, inputs_of
from lopa.model.settings import HOURS_PER_YEAR

DEFAULT_SWING = 3.0
_MOST_BARS = 8
_BARS_IN_ALL = 2400
"""A larger study has fewer for each SIF, and at least one."""


class _Line(NamedTuple):
    """A target's value with the SIF perfect and with it absent, or what one input adds to each."""

    perfect: float
    absent: float


def add_margins(
    review: Review, assessment: Assessment, bowties: BowTies, allocation: Allocation
) -> None:
    """For each SIF that has a required figure."""
    sifs = [sif for sif in assessment.sifs if sif.sil is not None]
    most = min(max(_BARS_IN_ALL // max(len(sifs), 1), 1), _MOST_BARS)
    for sif in sifs:
        tornado = _Tornado(sif, bowties, allocation)
        bars = tornado.bars(most)
        review.sensitivities += bars
        achieved = sif.achieved_pfh if sif.mode == "high" else sif.achieved_pfd
        required, edge = tornado.required, tornado.edge
        review.margins.append(
            MarginResult(
                sif=sif.id,
                mode=sif.mode,
                required=required,
                sil=tornado.sil,
                to_higher_sil=tidy(required / edge) if tornado.sil < BEYOND_SIL_4 else None,
                to_lower_sil=tidy(10 * edge / required) if tornado.sil else None,
                design_margin=tidy(required / achieved) if achieved else None,
                first_input=tornado.first_input,
            )
        )


class _Tornado:
    def __init__(self, sif: SifResult, bowties: BowTies, allocation: Allocation) -> None:
        self.sif, self.bowties = sif, bowties
        self.high = sif.mode == "high"
        self.required = (sif.required_pfh if self.high else sif.required_pfd) or 0.0
        self.sil = sif.sil or 0
        self.edge = 10.0 ** -(self.sil + (5 if self.high else 1))
        self.first_input: str | None = None
        event = bowties.barriers[sif.id]
        self.lines: dict[Target, _Line] = {}
        self.shares: dict[Input, dict[Target, _Line]] = {}
        for target in allocation.targets[event]:
            self._sweep(target, event, as_built(target, allocation))
        self.ranked = sorted(self.lines, key=lambda target: _pfd(target, self.lines[target]))
        self.demand = sif.demand_rate or 0.0
        self.in_demand = _parts(bowties.demands[sif.id], {}, bowties)[1] if self.high else {}

    def _sweep(self, target: Target, sif: Event, built: dict[int, float]) -> None:
        perfect, in_perfect = _parts(target.quantity, built | sif.changes(0.0), self.bowties)
        absent, in_absent = _parts(target.quantity, built | sif.changes(1.0), self.bowties)
        self.lines[target] = _Line(perfect, absent)
        for item in inputs_of(in_perfect.keys() | in_absent.keys(), self.bowties):
            self.shares.setdefault(item, {})[target] = _Line(
                sum(in_perfect.get(variable, 0.0) for variable in item.variables),
                sum(in_absent.get(variable, 0.0) for variable in item.variables),
            )

    def _required_at(self, item: Input, scale: float) -> float:
        """With one input times `scale`."""
        shares, step = self.shares[item], scale - 1
        pfd = next((_pfd(t, self.lines[t]) for t in self.ranked if t not in shares), 1.0)
        for target, share in shares.items():
            perfect, absent = self.lines[target]
            pfd = min(pfd, _pfd(target, _Line(perfect + step * share[0], absent + step * share[1])))
        if not self.high:
            return pfd
        demand = self.demand + step * sum(self.in_demand.get(v, 0.0) for v in item.variables)
        return pfd * demand / HOURS_PER_YEAR

    def _flip(self, item: Input, largest: float) -> float | None:
        """The least scale of an input at which the requirement reaches the next band's edge."""
        if self.sil == BEYOND_SIL_4:
            return None
        if self.high:
            return self._flip_by_halving(item, min(largest, 1e9))
        least = math.inf
        for target, share in self.shares[item].items():
            line = self.lines[target]
            slope = share.perfect + self.edge * (share.absent - share.perfect)
            value = line.perfect + self.edge * (line.absent - line.perfect)
            if slope > 0:
                least = min(least, 1 + max(target.tolerable.value - value, 0) / slope)
        return least if least <= min(largest, 1e300) else None

    def _flip_by_halving(self, item: Input, high: float) -> float | None:
        if self._required_at(item, high) >= self.edge * (1 - 1e-6):
            return None
        low = 1.0
        while high > low * (1 + 1e-9):
            middle = math.sqrt(low * high)
            crossed = self._required_at(item, middle) < self.edge * (1 - 1e-9)
            low, high = (low, middle) if crossed else (middle, high)
        return low

    def bars(self, most: int) -> list[SensitivityResult]:
        """The widest first; of equal ones, the one that changes the SIL soonest."""
        ranked = sorted(self._all_bars(), key=lambda found: found[:3])
        if flipping := [found for found in ranked if found[1] < math.inf]:
            self.first_input = self._label(min(flipping, key=lambda found: found[1])[3])
        table = self.bowties.variables
        bars = []
        for _, flip, variable, item, (low, high, at_low, at_high) in ranked[:most]:
            value = table.values[variable]
            bars.append(
                SensitivityResult(
                    sif=self.sif.id,
                    input=self._label(item),
                    cell=table.cells[variable],
                    value=value,
                    low=value * low,
                    high=value * high,
                    required=self.required,
                    required_at_low=tidy(at_low),
                    required_at_high=tidy(at_high),
                    higher_sil_at=tidy(value * flip) if flip < math.inf else None,
                )
            )
        return bars

    def _all_bars(self) -> Iterator[tuple[float, float, int, Input, tuple[float, ...]]]:
        values = self.bowties.variables.values
        for item in self.shares:
            variable = max(item.variables, key=values.__getitem__)
            largest = math.inf if item.event.per_year else 1 / values[variable]
            swing = item.error_factor or DEFAULT_SWING
            low, high = 1 / swing, min(swing, largest)
            ends = self._required_at(item, low), self._required_at(item, high)
            width = round(abs(math.log(max(ends[0], 1e-100) / max(ends[1], 1e-100))), 6)
            flip = self._flip(item, largest)
            if width or flip:
                yield -width, flip or math.inf, variable, item, (low, high, *ends)

    def _label(self, item: Input) -> str:
        """A plain number is told from its like by its cell."""
        event = item.event
        if event.tagged or event.kind == "cause":
            return event.id
        return f"{event.label} ({self.bowties.variables.cells[item.variables[0]]})"


def _pfd(target: Target, line: _Line) -> float:
    tolerable = target.tolerable.value
    if line.absent <= tolerable:
        return 1.0
    return max(tolerable - line.perfect, 0) / max(line.absent - line.perfect, 1e-300)


def _parts(
    quantity: Quantity, fixed: dict[int, float], bowties: BowTies
) -> tuple[float, dict[int, float]]:
    """A quantity under some changes, and by how much it falls if each other variable is 0."""
    values = bowties.variables.values
    if not quantity.plain:
        free = sorted(quantity.support() - fixed.keys())
        cases = np.array([values[v] for v in free])[:, None] * (
            1 - np.eye(len(free), len(free) + 1)
        )
        found = np.broadcast_to(
            quantity.at(fixed | dict(zip(free, cases, strict=True))), len(free) + 1
        )
        return float(found[-1]), dict(zip(free, (found[-1] - found[:-1]).tolist(), strict=True))
    total, parts = 0.0, dict[int, float]()
    for product, variables, _, _ in quantity.terms:
        for variable in variables:
            product *= fixed.get(variable, values[variable])
        total += product
        for variable in variables if product else ():
            if variable not in fixed:
                parts[variable] = parts.get(variable, 0.0) + product
    return total, parts
