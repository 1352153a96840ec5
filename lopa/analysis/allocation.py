"""The PFD that each SIF needs.

Open SIFs that share a target get equal PFDs: all rise together from 0, and each stops when one
of its targets is reached. So the PFDs suffice together, and none can be larger on its own.
"""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from lopa.analysis.bowtie import BowTies
from lopa.analysis.quantities import Event, Quantity
from lopa.analysis.sil import NOISE, tidy, within
from lopa.analysis.targets import Target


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

    def built(self, quantity: Quantity, owners: Sequence[Event | None]) -> dict[int, float]:
        """The changes that put the open SIFs in a quantity at their required PFDs."""
        changes: dict[int, float] = {}
        for variable in quantity.support() if self.pfds else ():
            if (owner := owners[variable]) and owner in self.pfds and variable not in changes:
                changes |= owner.changes(self.pfds[owner])
        return changes

    def demand(self, sif: str, bowties: BowTies) -> float | None:
        """The demands a year on a SIF, once the open ones before it are built as required."""
        if (demands := bowties.demands.get(sif)) is None:
            return None
        built = self.built(demands, bowties.variables.owners)
        return float(demands.at(built)) if built else demands.value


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


def _value(target: Target, pfds: Mapping[Event, float]) -> float:
    changes: dict[int, float] = {}
    for barrier in target.barriers:
        if barrier in pfds:
            changes |= barrier.changes(pfds[barrier])
    return float(target.quantity.at(changes))


def _fill(
    sifs: Sequence[Event], bearing: Mapping[Event, list[Target]], others: Mapping[Event, float]
) -> tuple[dict[Event, float], dict[Event, Requirement]]:
    """Raise the PFDs of `sifs` together, settling those of each target as it is reached."""
    free = set(sifs)
    targets = list(dict.fromkeys(target for sif in sifs for target in bearing[sif]))
    places = {target: place for place, target in enumerate(targets)}
    pfds: dict[Event, float] = {}
    governing: dict[Event, Target] = {}
    hopeless: dict[Event, Target] = {}

    def fixed(target: Target) -> dict[Event, float]:
        known = {b: others[b] for b in target.barriers if b in others}
        return known | {b: pfds[b] for b in target.barriers if b in pfds}

    def level(target: Target) -> float | None:
        return _level(target, [b for b in target.barriers if b in free], fixed(target))

    levels = {target: level(target) for target in targets}
    for target in reversed(targets):
        if levels[target] is None:
            hopeless |= dict.fromkeys(free.intersection(target.barriers), target)
    queue = [(pfd, places[target]) for target, pfd in levels.items() if pfd is not None]
    heapq.heapify(queue)
    while queue:
        pfd, place = heapq.heappop(queue)
        target = targets[place]
        if levels[target] != pfd:
            continue  # it has been worked out anew since
        settled = _held(target, [b for b in target.barriers if b in free], pfd, fixed(target))
        free.difference_update(settled)
        pfds |= dict.fromkeys(settled, pfd)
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


def _held(target: Target, free: list[Event], pfd: float, fixed: dict[Event, float]) -> list[Event]:
    """Of the `free` SIFs at this PFD, those that cannot rise without passing the target.

    One that covers only a cause of frequency 0, say, goes on rising.
    """
    if len(free) < 2 or pfd == 1:
        return free
    now, tolerable = fixed | dict.fromkeys(free, pfd), target.tolerable.value
    return [sif for sif in free if not within(_value(target, now | {sif: 1.0}), tolerable)] or free


def _level(target: Target, free: list[Event], fixed: dict[Event, float]) -> float | None:
    """The largest PFD that the `free` SIFs of a target can have in common."""
    tolerable = target.tolerable.value

    def value(pfd: float) -> float:
        return _value(target, fixed | dict.fromkeys(free, pfd))

    best = value(0.0)
    linear = required_pfd(tolerable, best, value(1.0) - best)
    if linear is None or linear == 1:
        return linear
    if len(free) == 1 and len(free[0].variables) == 1:
        return linear
    if abs(value(linear) - tolerable) <= tolerable * 1e-12:
        return linear
    low, high = 1e-300, 1.0
    while high > low * (1 + 1e-14):
        middle = low**0.5 * high**0.5
        low, high = (middle, high) if value(middle) <= tolerable else (low, middle)
    return tidy(low)
