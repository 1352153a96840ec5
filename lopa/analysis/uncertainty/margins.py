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
from lopa.analysis.bowtie_results import SifResult
from lopa.analysis.duties import Duty, duties
from lopa.analysis.review_results import MarginResult, Review, SensitivityResult
from lopa.analysis.sil import BEYOND_SIL_4, tidy, within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.quantities import Quantity
from lopa.analysis.solver.targets import Target
from lopa.analysis.uncertainty.uncertain_inputs import Input, inputs_of
from lopa.engine.ties import coarse
from lopa.model.settings import HOURS_PER_YEAR

DEFAULT_SWING = 3.0
_MOST_BARS = 8
_BARS_IN_ALL = 2400
"""A larger study has fewer for each SIF, picked from the inputs that weigh most in its targets."""

_Parts = dict[int, float]


class _LinearTarget(NamedTuple):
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
        tornado = _Tornado(sif, bowties, allocation, most)
        bars = tornado.bars()
        review.sensitivities += bars
        achieved = sif.achieved_pfh if sif.measure == "high" else sif.achieved_pfd
        required, edge = tornado.required, tornado.edge
        review.margins.append(
            MarginResult(
                sif=sif.id,
                mode=sif.measure,
                required=required,
                sil=tornado.sil,
                to_higher_sil=tidy(required / edge) if tornado.sil < BEYOND_SIL_4 else None,
                to_lower_sil=tidy(10 * edge / required) if tornado.sil and required else None,
                design_margin=tidy(required / achieved) if achieved and sif.independent else None,
                first_input=tornado.first_input,
            )
        )


class _Tornado:
    def __init__(self, sif: SifResult, bowties: BowTies, allocation: Allocation, most: int) -> None:
        self.sif, self.bowties, self.most = sif, bowties, most
        self.high = sif.measure == "high"
        self.required = (sif.required_pfh if self.high else sif.required_pfd) or 0.0
        self.sil = sif.sil or 0
        self.edge = 10.0 ** -(self.sil + (5 if self.high else 1))
        self.first_input: str | None = None
        event = bowties.barriers[sif.id]
        self.lines: dict[Target, _LinearTarget] = {}
        parts: dict[Target, tuple[_Parts, _Parts]] = {}
        self.scales: dict[Target, tuple[float, _Parts]] = {}
        """What turns a target's PFD into the required figure, and each variable's part in that."""
        owed = [duty for duty in duties(event, bowties, allocation) if duty.mode == sif.measure]
        for duty in sorted(owed, key=lambda duty: -duty.demand_rate):
            self.scales[duty.target] = self._scale(duty, allocation)
        for target in self.scales:
            built = allocation.as_built(target)
            perfect, absent = (
                _parts(target.quantity, built | event.changes(end), bowties) for end in (0.0, 1.0)
            )
            self.lines[target] = _LinearTarget(perfect[0], absent[0])
            parts[target] = perfect[1], absent[1]
        self.shares = self._shares(parts)
        self.now = {t: _pfd(t, line) * self.scales[t][0] for t, line in self.lines.items()}
        self.ranked = sorted(self.lines, key=self.now.__getitem__)

    def _scale(self, duty: Duty, allocation: Allocation) -> tuple[float, _Parts]:
        if duty.scope is None:
            return (duty.demand_rate / HOURS_PER_YEAR if self.high else 1.0), {}
        demands = self.bowties.demands.within(self.sif.id, [duty.scope])
        built = allocation.built(demands, self.bowties.variables.owners)
        total, parts = _parts(demands, built, self.bowties)
        return total / HOURS_PER_YEAR, {v: part / HOURS_PER_YEAR for v, part in parts.items()}

    def _shares(
        self, parts: dict[Target, tuple[_Parts, _Parts]]
    ) -> dict[Input, dict[Target, _LinearTarget]]:
        """What each input adds to each target that it bears on."""
        weights: dict[int, float] = {}
        pfd = self.sif.required_pfd or self.edge
        for target, (perfect, absent) in parts.items():
            tolerable = target.tolerable.value or 1.0
            for variable, part in (perfect | absent).items():
                weight = (perfect.get(variable, 0.0) + pfd * part) / tolerable
                if weight >= weights.get(variable, 0.0):
                    weights[variable] = weight
        kept = len(weights) if self.most == _MOST_BARS else 2 * self.most + 2
        keys = coarse(np.array(list(weights.values())))
        heaviest = np.array(list(weights))[np.argsort(-keys, kind="stable")]
        inputs = inputs_of(heaviest[:kept].tolist(), self.bowties)
        of_variable = {variable: item for item in inputs for variable in item.variables}
        shares: dict[Input, dict[Target, _LinearTarget]] = {}
        for target, (perfect, absent) in parts.items():
            for variable in sorted(of_variable.keys() & (perfect.keys() | absent.keys())):
                own = shares.setdefault(of_variable[variable], {})
                before = own.get(target, (0.0, 0.0))
                own[target] = _LinearTarget(
                    before[0] + perfect.get(variable, 0.0), before[1] + absent.get(variable, 0.0)
                )
        return shares

    def _required_at(self, item: Input, scale: float) -> float:
        """With one input times `scale`."""
        shares, step = self.shares[item], scale - 1
        required = next((self.now[t] for t in self.ranked if t not in shares), math.inf)
        for target, share in shares.items():
            perfect, absent = self.lines[target]
            pfd = _pfd(target, _LinearTarget(perfect + step * share[0], absent + step * share[1]))
            factor, parts = self.scales[target]
            factor += step * sum([parts.get(v, 0.0) for v in item.variables]) if parts else 0.0
            required = min(required, pfd * factor)
        return required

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
        return least if within(least, min(largest, 1e300)) else None

    def _flip_by_halving(self, item: Input, high: float) -> float | None:
        if self._required_at(item, high) >= self.edge * (1 - 1e-6):
            return None
        low = 1.0
        while high > low * (1 + 1e-9):
            middle = math.sqrt(low * high)
            crossed = self._required_at(item, middle) < self.edge * (1 - 1e-9)
            low, high = (low, middle) if crossed else (middle, high)
        return low

    def bars(self) -> list[SensitivityResult]:
        """The widest first; of equal ones, the one that changes the SIL soonest."""
        ranked = sorted(self._all_bars(), key=lambda found: found[:3])
        if flipping := [found for found in ranked if found[1] < math.inf]:
            self.first_input = self._label(min(flipping, key=lambda found: found[1])[3])
        table = self.bowties.variables
        bars = []
        for _, _, variable, item, (flip, low, high, at_low, at_high) in ranked[: self.most]:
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
                    higher_sil_at=tidy(value * flip) if flip else None,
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
                yield (
                    -width,
                    round(math.log(flip or math.inf), 6),
                    variable,
                    item,
                    (flip or 0, low, high, *ends),
                )

    def _label(self, item: Input) -> str:
        """A plain number is told from its like by its cell."""
        event = item.event
        if event.tagged or event.kind == "cause":
            return event.id
        return f"{event.label} ({self.bowties.variables.cells[item.variables[0]]})"


def _pfd(target: Target, line: _LinearTarget) -> float:
    tolerable = target.tolerable.value
    if within(line.absent, tolerable):
        return 1.0
    return max(tolerable - line.perfect, 0) / max(line.absent - line.perfect, 1e-300)


def _parts(quantity: Quantity, fixed: dict[int, float], bowties: BowTies) -> tuple[float, _Parts]:
    """A quantity under some changes, and by how much it falls if each other variable is 0."""
    values = bowties.variables.values
    if not quantity.plain:
        swings = quantity.swings(fixed).items()
        return float(quantity.at(fixed)), {v: -down for v, (down, _) in swings if v not in fixed}
    total, parts = 0.0, dict[int, float]()
    for product, variables, _, _ in quantity.terms:
        for variable in variables:
            product *= fixed.get(variable, values[variable])
        total += product
        for variable in variables if product else ():
            if variable not in fixed:
                parts[variable] = parts.get(variable, 0.0) + product
    return total, parts
