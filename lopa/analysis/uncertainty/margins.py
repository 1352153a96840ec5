"""Each SIF's distance to the edges of its band, and the inputs that would move it first.

A target is linear in the SIF's PFD and in each input. So its value with the SIF perfect and with
it absent, and each input's part in those two, give the required PFD at any value of any one input.
"""

import math
from operator import itemgetter
from typing import NamedTuple

from msgspec import Struct

from lopa.analysis.allocation import Allocation
from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import Mode, SifResult
from lopa.analysis.duties import Duty, duties
from lopa.analysis.review_results import Review
from lopa.analysis.sil import BEYOND_SIL_4, tidy, within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.quantities import Event, Quantity
from lopa.analysis.solver.targets import Target
from lopa.analysis.uncertainty.uncertain_inputs import Input, band_edge, inputs_of
from lopa.engine.ties import coarse
from lopa.model.cells import Cell
from lopa.model.settings import HOURS_PER_YEAR

DEFAULT_SWING = 3.0
_MOST_BARS = 8
_BARS_IN_ALL = 2400
"""A larger study has fewer for each SIF, picked from the inputs that weigh most in its targets."""


class MarginResult(Struct):
    """How far a SIF's target is from the edges of its band."""

    sif: str
    mode: Mode
    required: float
    """A PFD, or in high demand a PFH; so are the tornado's figures."""
    sil: int
    to_higher_sil: float | None
    """The factor by which the required figure must fall to need the next SIL."""
    to_lower_sil: float | None
    design_margin: float | None
    """Required over achieved; below 1 the SIF misses its target."""
    first_input: str | None


class SensitivityResult(Struct):
    """A bar of a SIF's tornado chart; the widest comes first."""

    sif: str
    input: str
    cell: Cell
    value: float
    low: float
    high: float
    required: float
    required_at_low: float
    required_at_high: float
    """0 where no PFD would be enough."""
    higher_sil_at: float | None
    """The input's value at which the target reaches the edge of the next SIL."""


class _LinearTarget(Struct, eq=False):
    """One of a SIF's targets, as a straight line in the SIF's PFD."""

    tolerable: float
    perfect: float = 0.0
    """Its value if the SIF never fails."""
    absent: float = 0.0
    """Its value if the SIF always fails."""
    parts: dict[int, tuple[float, float]] = {}
    """By how much those two fall if a variable is 0."""
    per_hour: float = 1.0
    """In high demand, the demands an hour, which turn a required PFD into a PFH."""
    demand_parts: dict[int, float] = {}
    """By how much those demands fall if a variable is 0."""

    def required(self, perfect: float = 0.0, absent: float = 0.0, demands: float = 0.0) -> float:
        """The PFD or PFH that it asks of the SIF, with these amounts added to its figures."""
        perfect, absent = self.perfect + perfect, self.absent + absent
        if within(absent, self.tolerable):
            return self.per_hour + demands
        if perfect >= self.tolerable:
            return 0.0
        pfd = (self.tolerable - perfect) / max(absent - perfect, 1e-300)
        return pfd * (self.per_hour + demands)


_Share = tuple[_LinearTarget, float, float, float]
"""An input's part in one target: in its `perfect`, `absent` and `per_hour`."""
_Shares = tuple[_Share, ...]


class _Swing(NamedTuple):
    """What moving an input does. The widest sorts first, then the one that changes the SIL soonest.

    `low`, `high` and `flip` are factors on the input's value.
    """

    narrowness: float
    distance_to_flip: float
    low: float
    high: float
    flip: float | None
    """Here the requirement reaches the edge of the next SIL."""
    required_at_low: float
    required_at_high: float


def add_margins(
    review: Review, assessment: Assessment, bowties: BowTies, allocation: Allocation
) -> None:
    """Add the margins and the tornado chart of each SIF that has a required figure."""
    sifs = [sif for sif in assessment.sifs if sif.sil is not None]
    most = min(max(_BARS_IN_ALL // max(len(sifs), 1), 1), _MOST_BARS)
    for sif in sifs:
        tornado = _Tornado(sif, bowties, allocation)
        bars, first_input = tornado.bars(most)
        review.sensitivities += bars
        achieved = sif.achieved_pfh if tornado.high else sif.achieved_pfd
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
                first_input=first_input,
            )
        )


class _Tornado:
    """How one SIF's required PFD or PFH moves with each input."""

    def __init__(self, sif: SifResult, bowties: BowTies, allocation: Allocation) -> None:
        self.sif, self.bowties, self.allocation = sif, bowties, allocation
        measure, event = sif.measure, bowties.barriers[sif.id]
        self.high = measure == "high"
        self.required = (sif.required_pfh if self.high else sif.required_pfd) or 0.0
        self.sil = sif.sil or 0
        self.edge = band_edge(self.sil, self.high)
        if sif.mode == "low":
            self.targets = [self._linear(event, target) for target in allocation.targets[event]]
        else:
            owed = [duty for duty in duties(event, bowties, allocation) if duty.mode == measure]
            owed.sort(key=lambda duty: -duty.demand_rate)  # the fewest demands ask the lowest PFH
            strictest = {duty.target: duty for duty in owed}
            self.targets = [self._of_duty(event, duty) for duty in strictest.values()]
        self.strictest_first = sorted([(t.required(), t) for t in self.targets], key=itemgetter(0))

    def _linear(self, sif: Event, target: Target) -> _LinearTarget:
        quantity, built = target.quantity, self.allocation.as_built(target)
        line = _LinearTarget(target.tolerable.value)
        if quantity.plain:
            _add_products(line, quantity, sif, built, self.bowties.variables.values)
        else:
            line.perfect, perfect = _value_and_parts(quantity, built | sif.changes(0.0))
            line.absent, absent = _value_and_parts(quantity, built | sif.changes(1.0))
            line.parts = {v: (perfect.get(v, 0.0), absent.get(v, 0.0)) for v in perfect | absent}
        return line

    def _of_duty(self, sif: Event, duty: Duty) -> _LinearTarget:
        """A target of a SIF in high demand, with the demands that make a PFH of its PFD."""
        line = self._linear(sif, duty.target)
        if duty.scope is not None:
            demands = self.bowties.demands.within(sif.id, [duty.scope])
            built = self.allocation.built(demands)
            yearly, parts = _value_and_parts(demands, built)
            line.per_hour = yearly / HOURS_PER_YEAR
            line.demand_parts = {v: part / HOURS_PER_YEAR for v, part in parts.items()}
        elif self.high:
            line.per_hour = duty.demand_rate / HOURS_PER_YEAR
        return line

    def _inputs(self, most: int) -> list[Input]:
        """All that bear on the targets; for a short chart, those that weigh most in one."""
        weights: dict[int, float] = {}
        pfd = self.sif.required_pfd or self.edge
        for target in self.targets:
            tolerable = target.tolerable or 1.0
            for variable, (perfect, absent) in target.parts.items():
                weight = (perfect + pfd * absent) / tolerable
                if weight >= weights.get(variable, 0.0):
                    weights[variable] = weight
        if most == _MOST_BARS:
            return inputs_of(weights, self.bowties)
        ranks = {weight: -coarse(weight) for weight in set(weights.values())}
        heaviest = sorted(weights, key=lambda variable: ranks[weights[variable]])
        return inputs_of(heaviest[: 2 * most + 2], self.bowties)

    def _shares(self, inputs: list[Input]) -> dict[Input, list[_Share]]:
        of_variable = {variable: item for item in inputs for variable in item.variables}
        shares: dict[Input, list[_Share]] = {}
        for target in self.targets:
            parts, demand_parts = target.parts, target.demand_parts
            for variable in sorted(of_variable.keys() & parts.keys()):
                item, (perfect, absent) = of_variable[variable], parts[variable]
                own, demands = shares.setdefault(item, []), 0.0
                if own and own[-1][0] is target:  # a tag that has several values
                    earlier = own.pop()
                    perfect, absent = perfect + earlier[1], absent + earlier[2]
                if demand_parts:
                    demands = sum(demand_parts.get(v, 0.0) for v in item.variables)
                own.append((target, perfect, absent, demands))
        return shares

    def bars(self, most: int) -> tuple[list[SensitivityResult], str | None]:
        """The widest bars, and the name of the input that would change the SIL soonest."""
        values = self.bowties.variables.values
        known: dict[tuple[_Shares, float, float], _Swing] = {}  # the factors of a row swing alike
        ranked = []
        for item, shares in self._shares(self._inputs(most)).items():
            largest = math.inf if item.event.per_year else 1 / values[item.largest]
            key = tuple(shares), item.error_factor or DEFAULT_SWING, largest
            swing = known.get(key) or known.setdefault(key, self._swing(*key))
            if swing.narrowness or swing.flip:
                ranked.append((swing.narrowness, swing.distance_to_flip, item.largest, swing, item))
        ranked.sort()
        soonest = min(ranked, key=itemgetter(1), default=None)
        first_input = self._label(soonest[4]) if soonest and soonest[3].flip else None
        return [self._bar(item, swing) for *_, swing, item in ranked[:most]], first_input

    def _swing(self, shares: _Shares, factor: float, largest: float) -> _Swing:
        """With an input divided and multiplied by `factor`, but by no more than `largest`."""
        moved = {share[0] for share in shares}
        others = next((now for now, t in self.strictest_first if t not in moved), math.inf)
        low, high = 1 / factor, min(factor, largest)
        at_low, at_high = _required_at(shares, low, others), _required_at(shares, high, others)
        width = 0.0
        if at_low != at_high:
            width = round(abs(math.log(max(at_low, 1e-100) / max(at_high, 1e-100))), 6)
        flip = None
        if self.sil < BEYOND_SIL_4 and self.high:
            flip = self._flip_by_halving(shares, min(largest, 1e9), others)
        elif self.sil < BEYOND_SIL_4:
            flip = self._flip(shares, min(largest, 1e300))
        distance = round(math.log(flip), 6) if flip else math.inf
        return _Swing(-width, distance, low, high, flip, at_low, at_high)

    def _flip(self, shares: _Shares, largest: float) -> float | None:
        """The least factor on an input at which the required PFD reaches the band's edge."""
        least = math.inf
        for target, perfect, absent, _ in shares:
            slope = perfect + self.edge * (absent - perfect)
            value = target.perfect + self.edge * (target.absent - target.perfect)
            if slope > 0:
                least = min(least, 1 + max(target.tolerable - value, 0) / slope)
        return least if within(least, largest) else None

    def _flip_by_halving(self, shares: _Shares, high: float, others: float) -> float | None:
        """The same for a PFH, which is not linear since the input may move the demands too."""
        if _required_at(shares, high, others) >= self.edge * (1 - 1e-6):
            return None
        low = 1.0
        while high > low * (1 + 1e-9):
            middle = math.sqrt(low * high)
            crossed = _required_at(shares, middle, others) < self.edge * (1 - 1e-9)
            low, high = (low, middle) if crossed else (middle, high)
        return low

    def _bar(self, item: Input, swing: _Swing) -> SensitivityResult:
        value = self.bowties.variables.values[item.largest]
        return SensitivityResult(
            sif=self.sif.id,
            input=self._label(item),
            cell=self.bowties.variables.cells[item.largest],
            value=value,
            low=value * swing.low,
            high=value * swing.high,
            required=self.required,
            required_at_low=tidy(swing.required_at_low),
            required_at_high=tidy(swing.required_at_high),
            higher_sil_at=tidy(value * swing.flip) if swing.flip else None,
        )

    def _label(self, item: Input) -> str:
        """An input's name. A number with no tag is told from others in its column by its cell."""
        event = item.event
        if event.tagged or event.kind == "cause":
            return event.id
        return f"{event.label} ({self.bowties.variables.cells[item.variables[0]]})"


def _required_at(shares: _Shares, factor: float, others: float) -> float:
    """The required figure with an input times `factor`. Its other targets ask for `others`."""
    required, step = others, factor - 1
    for target, perfect, absent, demands in shares:
        required = min(required, target.required(step * perfect, step * absent, step * demands))
    return required


def _add_products(
    line: _LinearTarget,
    quantity: Quantity,
    sif: Event,
    built: dict[int, float],
    values: list[float],
) -> None:
    """Fill in a target that is a sum of plain products: a variable's part is its own terms."""
    fixed, own = built | sif.changes(1.0), set(sif.variables)
    covered, uncovered = [], []
    for term in quantity.terms:
        product, free = term.weight, []
        for variable in term.variables:
            if variable in fixed:
                product *= fixed[variable]
            else:
                product *= values[variable]
                free.append(variable)
        line.absent += product
        if product and own.isdisjoint(term.variables):
            line.perfect += product
            uncovered.append((free, (product, product)))
        elif product:
            covered.append((free, (0.0, product)))
    parts = line.parts
    for free, part in uncovered + covered:
        for variable in free:
            if earlier := parts.get(variable):
                parts[variable] = earlier[0] + part[0], earlier[1] + part[1]
            else:
                parts[variable] = part


def _value_and_parts(quantity: Quantity, fixed: dict[int, float]) -> tuple[float, dict[int, float]]:
    """A quantity with some variables fixed, and by how much it falls if each other one is 0."""
    swings = quantity.swings(fixed).items()
    return float(quantity.at(fixed)), {v: -down for v, (down, _) in swings if v not in fixed}
