"""Each SIF's distance to the edges of its band, and the inputs that would move it first.

A target is linear in the SIF's PFD and in each input. So its value with the SIF perfect and with
it absent, and each input's part in those two, give the required PFD at any value of any one input.
"""

import math
from operator import itemgetter

from msgspec import Struct

from lopa.analysis.allocation import Allocation
from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import Mode, SifResult
from lopa.analysis.duties import Duty, duties
from lopa.analysis.review_results import Review
from lopa.analysis.sil import BEYOND_SIL_4, NOISE, tidy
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
    per_hour: float = 1.0
    """In high demand, the demands an hour, which turn a required PFD into a PFH."""
    demand_parts: dict[int, float] = {}
    """By how much those demands fall if a variable is 0."""

    def required(self, perfect: float = 0.0, absent: float = 0.0, demands: float = 0.0) -> float:
        """The PFD or PFH that it asks of the SIF, with these amounts added to its figures."""
        perfect, absent = self.perfect + perfect, self.absent + absent
        if absent <= self.tolerable * (1 + NOISE):
            return self.per_hour + demands
        if perfect >= self.tolerable:
            return 0.0
        return (self.tolerable - perfect) / (absent - perfect) * (self.per_hour + demands)


_Share = tuple[_LinearTarget, float, float, float]
"""An input's part in one target: in its `perfect`, `absent` and `per_hour`."""
_Shares = tuple[_Share, ...]


class _Part(Struct, eq=False):
    """An input's share in each target that it bears on. The numbers of one row have one part."""

    shares: _Shares

    def plus(self, share: _Share) -> "_Part":
        """With one more share. Those of one target come one after another, and add up."""
        target, perfect, absent, _ = self.shares[-1]
        if share[0] is not target:
            return _Part((*self.shares, share))
        return _Part((*self.shares[:-1], (target, perfect + share[1], absent + share[2], 0.0)))


class _Swing(Struct, gc=False):
    """What multiplying an input by `low`, and by `high`, does."""

    narrowness: float
    """The widest bar has the least."""
    low: float
    high: float
    required_at_low: float
    required_at_high: float


_Flip = tuple[float, float]
"""The factor on an input at which the requirement reaches the next SIL, and its logarithm."""
_NO_FLIP = 0.0, math.inf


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
        self.parts: dict[int, _Part] = {}
        """Of each variable."""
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
            self._add_products(line, quantity, sif, built)
        else:
            perfect: dict[int, float] = {}
            if not quantity.has_factor(sif.variables[0]):
                line.perfect, perfect = _value_and_parts(quantity, built | sif.changes(0.0))
            line.absent, absent = _value_and_parts(quantity, built | sif.changes(1.0))
            for v in perfect | absent:
                self._add([v], (line, perfect.get(v, 0.0), absent.get(v, 0.0), 0.0))
        return line

    def _add_products(
        self, line: _LinearTarget, quantity: Quantity, sif: Event, built: dict[int, float]
    ) -> None:
        """Fill in a target that is a sum of plain products: a variable's part is its own terms."""
        values, owners = quantity.variables.values, quantity.variables.owners
        fixed, covered = built | sif.changes(1.0), []
        for term in quantity.terms:
            product, free, guarded = term.weight, [], False
            for variable in term.variables:
                if variable in fixed:
                    product *= fixed[variable]
                    guarded = guarded or owners[variable] is sif
                else:
                    product *= values[variable]
                    free.append(variable)
            line.absent += product
            if product and guarded:
                covered.append((free, (line, 0.0, product, 0.0)))
            elif product:
                line.perfect += product
                self._add(free, (line, product, product, 0.0))
        for free, share in covered:
            self._add(free, share)

    def _add(self, variables: list[int], share: _Share) -> None:
        parts, new = self.parts, _Part((share,))
        for variable in variables:
            parts[variable] = parts[variable].plus(share) if variable in parts else new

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
        pfd, parts = self.sif.required_pfd or self.edge, self.parts
        ranks: dict[_Part, float] = {}
        for part in set(parts.values()):
            weight = -math.inf
            for target, perfect, absent, _ in part.shares:
                if (own := (perfect + pfd * absent) / (target.tolerable or 1.0)) > weight:
                    weight = own
            if weight >= 0:
                ranks[part] = 0.0 if most == _MOST_BARS else -coarse(weight)
        ranked = {variable: ranks[part] for variable, part in parts.items() if part in ranks}
        if most == _MOST_BARS:
            return inputs_of(ranked, self.bowties)
        return inputs_of(sorted(ranked, key=ranked.__getitem__)[: 2 * most + 2], self.bowties)

    def _part_of(self, item: Input) -> _Part | None:
        """Of all an input's variables together, with its share in the demands."""
        found = [self.parts[v] for v in sorted(item.variables) if v in self.parts]
        if not found:
            return None
        sums: dict[_LinearTarget, tuple[float, float]] = {}
        for target, perfect, absent, _ in (share for part in found for share in part.shares):
            earlier = sums.get(target, (0.0, 0.0))
            sums[target] = earlier[0] + perfect, earlier[1] + absent
        demands = {t: sum([t.demand_parts.get(v, 0.0) for v in item.variables]) for t in sums}
        return _Part(tuple([(target, *sums[target], demands[target]) for target in sums]))

    def bars(self, most: int) -> tuple[list[SensitivityResult], str | None]:
        """The widest bars, and the name of the input that would change the SIL soonest."""
        values, parts, ranked = self.bowties.variables.values, self.parts, []
        swings: dict[tuple[_Part, float, float], _Swing] = {}
        flips: dict[_Part, _Flip] = {}
        for item in self._inputs(most):
            alone = self.sif.mode == "low" and len(item.variables) == 1
            part = parts[item.largest] if alone else self._part_of(item)
            if part is None:
                continue
            largest = 1e300 if item.event.per_year else 1 / values[item.largest]
            factor = item.error_factor or DEFAULT_SWING
            key = part, factor, factor if factor < largest else largest
            swing = swings.get(key) or swings.setdefault(key, self._swing(*key))
            flip = flips.get(part) or flips.setdefault(part, self._flip(part, largest))
            if flip[0] > largest * (1 + NOISE):
                flip = _NO_FLIP
            if swing.narrowness or flip[0]:
                ranked.append((swing.narrowness, flip[1], item.largest, swing, flip[0], item))
        ranked.sort()
        soonest = min(ranked, key=itemgetter(1), default=None)
        first_input = self._label(soonest[5]) if soonest and soonest[4] else None
        return [self._bar(*found[3:]) for found in ranked[:most]], first_input

    def _others(self, part: _Part) -> float:
        """What the strictest target asks among those that an input does not bear on."""
        if len(part.shares) == len(self.targets):
            return math.inf
        moved = {share[0] for share in part.shares}
        for now, target in self.strictest_first:
            if target not in moved:
                return now
        return math.inf

    def _swing(self, part: _Part, factor: float, high: float) -> _Swing:
        """With an input divided by `factor`, and multiplied by `high`."""
        low, others = 1 / factor, self._others(part)
        at_low = _required_at(part.shares, low, others)
        at_high = _required_at(part.shares, high, others)
        width = 0.0
        if at_low != at_high:
            width = round(abs(math.log(max(at_low, 1e-100) / max(at_high, 1e-100))), 6)
        return _Swing(-width, low, high, at_low, at_high)

    def _flip(self, part: _Part, largest: float) -> _Flip:
        """The least factor on an input at which the requirement reaches the band's edge.

        Only for a PFH, where each input has a part of its own, does `largest` limit it.
        """
        if self.sil == BEYOND_SIL_4:
            return _NO_FLIP
        least = math.inf
        if self.high:
            others = self._others(part)
            least = self._flip_by_halving(part.shares, min(largest, 1e9), others) or math.inf
        for target, perfect, absent, _ in () if self.high else part.shares:
            slope = perfect + self.edge * (absent - perfect)
            at_edge = target.perfect + self.edge * (target.absent - target.perfect)
            room = target.tolerable - at_edge
            if slope > 0:
                least = min(least, 1 + room / slope if room > 0 else 1.0)
        return (least, round(math.log(least), 6)) if least < math.inf else _NO_FLIP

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

    def _bar(self, swing: _Swing, flip: float, item: Input) -> SensitivityResult:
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
            higher_sil_at=tidy(value * flip) if flip else None,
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
        own = target.required(step * perfect, step * absent, step * demands)
        if own < required:
            required = own
    return required


def _value_and_parts(quantity: Quantity, fixed: dict[int, float]) -> tuple[float, dict[int, float]]:
    """A quantity with some variables fixed, and by how much it falls if each other one is 0."""
    swings = quantity.swings(fixed).items()
    return float(quantity.at(fixed)), {v: -down for v, (down, _) in swings if v not in fixed}
