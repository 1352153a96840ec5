"""The PFD that each SIF needs.

Open SIFs that share a target rise together from 0, each in inverse proportion to what it covers,
and each stops when one of its targets is reached. So the PFDs suffice together, and none can be
larger on its own.
"""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from lopa.analysis.sil import NOISE, tidy, within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.quantities import Event, Quantity
from lopa.analysis.solver.targets import Target


@dataclass(slots=True)
class Requirement:
    """What the targets ask of one SIF."""

    pfd: float | None
    """None if no PFD is enough."""
    governing: Target
    uncovered: float
    """The governing target's value if this SIF never failed."""
    covered: float
    """What a PFD of 1 adds to that."""


@dataclass
class Allocation:
    """The requirement of each SIF that bears on a target."""

    requirements: dict[Event, Requirement]
    pfds: dict[Event, float]
    """The PFD taken for each open SIF in the others' requirements."""
    targets: dict[Event, list[Target]]

    def value(self, target: Target) -> float:
        """A target's value once the open SIFs are built as required."""
        if self.pfds.keys().isdisjoint(target.barriers):
            return target.quantity.value
        return _value(target, self.pfds)

    def as_built(self, target: Target) -> dict[int, float]:
        """The changes that put a target's open SIFs at their required PFDs."""
        return _changes(target, self.pfds)

    def built(self, quantity: Quantity, owners: Sequence[Event | None]) -> dict[int, float]:
        """The changes that put the open SIFs in a quantity at their required PFDs."""
        changes: dict[int, float] = {}
        for variable in quantity.support() if self.pfds else ():
            if (owner := owners[variable]) and owner in self.pfds and variable not in changes:
                changes |= owner.changes(self.pfds[owner])
        return changes

    def demand(self, sif: str, bowties: BowTies) -> float | None:
        """The demands a year on a SIF, once the open ones before it are built as required."""
        return self.rate(bowties.demands[sif], bowties) if sif in bowties.demands else None

    def rate(self, demands: Quantity, bowties: BowTies) -> float:
        """The same of any demands."""
        built = self.built(demands, bowties.variables.owners)
        return float(demands.at(built)) if built else demands.value

    def for_target(self, sif: Event, target: Target) -> Requirement:
        """What one target asks of a SIF. Where other SIFs count on an open one's PFD, that."""
        need = self.requirements[sif]
        relied_on = sif.open and any(b.sif and b is not sif for b in target.barriers)
        if need.pfd is None or need.governing is target or relied_on:
            return need
        others = {b: self.pfds[b] for b in target.barriers if b in self.pfds and b is not sif}
        return _fill([sif], {sif: [target]}, others)[1][sif]


def allocate(targets: Iterable[Target]) -> Allocation:
    """Open SIFs are allocated with the others as stated; then each stated SIF on its own."""
    bearing: dict[Event, list[Target]] = {}
    for target in targets:
        for barrier in target.barriers:
            if barrier.sif:
                bearing.setdefault(barrier, []).append(target)
    open_sifs = [sif for sif in bearing if sif.open]
    pfds, requirements = _fill(open_sifs, bearing, {})
    for sif in bearing:
        if not sif.open:
            requirements |= _fill([sif], bearing, pfds)[1]
    return Allocation(requirements, pfds, bearing)


def required_pfd(tolerable: float, uncovered: float, covered: float) -> float | None:
    """Largest PFD with uncovered + PFD × covered <= tolerable; None if there is none above 0.

    >>> required_pfd(1e-5, 2e-6, 1e-3)
    0.008
    """
    if within(uncovered + covered, tolerable):
        return 1.0
    if uncovered >= tolerable * (1 - NOISE):
        return None
    return tidy((tolerable - uncovered) / covered)


def _changes(target: Target, pfds: Mapping[Event, float]) -> dict[int, float]:
    changes: dict[int, float] = {}
    for barrier in target.barriers:
        if barrier in pfds:
            changes |= barrier.changes(pfds[barrier])
    return changes


def _value(target: Target, pfds: Mapping[Event, float]) -> float:
    return float(target.quantity.at(_changes(target, pfds)))


def _fill(
    sifs: Sequence[Event], bearing: Mapping[Event, list[Target]], others: Mapping[Event, float]
) -> tuple[dict[Event, float], dict[Event, Requirement]]:
    """Raise the PFDs of `sifs` together, settling those of each target as it is reached."""
    free = set(sifs)
    targets = list(dict.fromkeys(target for sif in sifs for target in bearing[sif]))
    places = {target: place for place, target in enumerate(targets)}
    paces = _paces(free, targets, others) if len(free) > 1 else {}
    pfds: dict[Event, float] = {}
    governing: dict[Event, Target] = {}
    hopeless: dict[Event, Target] = {}

    def fixed(target: Target) -> dict[Event, float]:
        known = {b: others[b] for b in target.barriers if b in others}
        return known | {b: pfds[b] for b in target.barriers if b in pfds}

    def rising(target: Target) -> dict[Event, float]:
        return {b: paces.get(b, 1.0) for b in target.barriers if b in free}

    def level(target: Target) -> float | None:
        return _level(target, rising(target), fixed(target))

    levels = {target: level(target) for target in targets}
    for target in reversed(targets):
        if levels[target] is None:
            hopeless |= dict.fromkeys(free.intersection(target.barriers), target)
    queue = [(found, places[target]) for target, found in levels.items() if found is not None]
    heapq.heapify(queue)
    while queue:
        reached, place = heapq.heappop(queue)
        target = targets[place]
        if levels[target] != reached:
            continue  # it has been worked out anew since
        settled = _held(target, _risen(rising(target), reached), fixed(target))
        free.difference_update(settled)
        pfds |= {sif: tidy(pfd) for sif, pfd in settled.items()}
        governing |= dict.fromkeys(settled, target)
        for other in dict.fromkeys(other for sif in settled for other in bearing[sif]):
            if (earlier := levels[other]) is not None and not free.isdisjoint(other.barriers):
                levels[other] = anew = level(other) or earlier
                heapq.heappush(queue, (anew, places[other]))
    for target in targets:
        # A branch that opens when a SIF works can make a low PFD miss another target.
        if not target.quantity.plain and not within(
            _value(target, fixed(target)), target.tolerable.value
        ):
            hopeless = dict.fromkeys(set(sifs).intersection(target.barriers), target) | hopeless
    requirements = {}
    for sif in sifs:
        target = hopeless.get(sif) or governing[sif]
        rest = fixed(target)
        if sif in hopeless:
            rest |= {b: 0.0 for b in target.barriers if b in hopeless}
        uncovered, full = (_value(target, rest | {sif: end}) for end in (0.0, 1.0))
        needed = None if sif in hopeless else pfds[sif]
        requirements[sif] = Requirement(needed, target, uncovered, full - uncovered)
    return pfds, requirements


def _paces(
    sifs: set[Event], targets: list[Target], others: Mapping[Event, float]
) -> dict[Event, float]:
    """How fast the PFD of each SIF that shares a target rises; the slowest has a pace of 1.

    What a SIF covers is taken with its partners at one half, so that it is not hidden by one in
    series that never fails, or by one in an OR gate that always does.
    """
    loads: dict[Event, float] = {}
    for target in targets:
        sharing = [barrier for barrier in target.barriers if barrier in sifs]
        if len(sharing) < 2 or not target.tolerable.value:
            continue
        halves = {**others, **dict.fromkeys(sharing, 0.5)}
        for sif in sharing:
            perfect, absent = (_value(target, halves | {sif: end}) for end in (0.0, 1.0))
            if absent - perfect > 1e-14 * absent:
                loads[sif] = max(loads.get(sif, 0.0), (absent - perfect) / target.tolerable.value)
    heaviest = max(loads.values(), default=1.0)
    return {sif: heaviest / load for sif, load in loads.items()}


def _risen(paces: Mapping[Event, float], level: float) -> dict[Event, float]:
    return {sif: min(pace * level, 1.0) for sif, pace in paces.items()}


def _held(
    target: Target, pfds: dict[Event, float], fixed: dict[Event, float]
) -> dict[Event, float]:
    """Of these SIFs, those that cannot rise without passing the target.

    One that covers only a cause of frequency 0, say, goes on rising.
    """
    if len(pfds) < 2:
        return pfds
    now, tolerable = fixed | pfds, target.tolerable.value
    held = (sif for sif in pfds if not within(_value(target, now | {sif: 1.0}), tolerable))
    return {sif: pfds[sif] for sif in held} or pfds


def _level(target: Target, paces: dict[Event, float], fixed: dict[Event, float]) -> float | None:
    """How far the SIFs with these paces can rise before they reach a target; at most 1."""
    tolerable = target.tolerable.value

    def value(level: float) -> float:
        return _value(target, fixed | _risen(paces, level))

    best = value(0.0)
    linear = required_pfd(tolerable, best, value(1.0) - best)
    if linear is None or linear == 1:
        return linear
    (first, pace), *partners = paces.items()
    if not partners and len(first.variables) == 1:
        return linear / pace
    start = 1 / max(paces.values())  # up to here no PFD has stopped at 1
    if (gain := value(start) - best) > 0:
        linear = start * (tolerable - best) / gain
        if linear <= start and abs(value(linear) - tolerable) <= tolerable * 1e-12:
            return linear
    low, high = 1e-300, 1.0
    while high > low * (1 + 1e-14):
        middle = low**0.5 * high**0.5
        low, high = (middle, high) if value(middle) <= tolerable else (low, middle)
    return low
