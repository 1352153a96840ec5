"""The PFD that each SIF needs.

Open SIFs that share a target rise together from 0, each in inverse proportion to what it covers,
and each stops when one of its targets is reached. So the PFDs suffice together, and none can be
larger on its own.
"""

import heapq
from collections.abc import Iterable, Mapping, Sequence

from msgspec import Struct

from lopa.analysis.sil import NOISE, tidy, within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.quantities import Event, Quantity
from lopa.analysis.solver.targets import Target


class Requirement(Struct, gc=False):
    """What the targets ask of one SIF."""

    pfd: float | None
    """None if no PFD is enough."""
    governing: Target
    uncovered: float
    """The governing target's value if this SIF never failed."""
    covered: float
    """What a PFD of 1 adds to that."""


class Allocation(Struct):
    """The requirement of each SIF that bears on a target."""

    requirements: dict[Event, Requirement]
    pfds: dict[Event, float]
    """The PFD taken for each open SIF in the others' requirements."""
    targets: dict[Event, list[Target]]
    changes: dict[int, float]
    """Those that put every open SIF at that PFD."""
    values: dict[Target, float]
    """The results of `value`, so far as they are known."""
    rates: dict[Quantity, float] = {}
    """The results of `rate`, which many parts of the analysis ask for."""

    def value(self, target: Target) -> float:
        """A target's value once the open SIFs are built as required."""
        if target not in self.values:
            quantity, unchanged = target.quantity, self.pfds.keys().isdisjoint(target.sifs)
            self.values[target] = quantity.value if unchanged else float(quantity.at(self.changes))
        return self.values[target]

    def as_built(self, target: Target) -> dict[int, float]:
        """The changes that put a target's open SIFs at their required PFDs."""
        return _changes(target, self.pfds)

    def built(self, quantity: Quantity) -> dict[int, float]:
        """The changes that put the open SIFs in a quantity at their required PFDs."""
        touched = self.changes.keys() & quantity.support() if self.changes else ()
        return {variable: self.changes[variable] for variable in touched}

    def demand(self, sif: str, bowties: BowTies) -> float | None:
        """The demands a year on a SIF, once the open ones before it are built as required."""
        return self.rate(bowties.demands[sif]) if sif in bowties.demands else None

    def rate(self, demands: Quantity) -> float:
        """The value of any demands, once the open SIFs in them are built as required."""
        if demands not in self.rates:
            touched = demands.depends_on(self.changes)
            self.rates[demands] = float(demands.at(self.changes)) if touched else demands.value
        return self.rates[demands]

    def for_target(self, sif: Event, target: Target) -> Requirement:
        """What one target requires of a SIF.

        If other SIFs of the target rely on this open one, that is its overall requirement.
        """
        need = self.requirements[sif]
        relied_on = sif.open and any(other is not sif for other in target.sifs)
        if need.pfd is None or need.governing is target or relied_on:
            return need
        others = {b: self.pfds[b] for b in target.sifs if b in self.pfds and b is not sif}
        return _Rise([sif], {sif: [target]}, others).requirement(sif)


def allocate(targets: Iterable[Target]) -> Allocation:
    """Open SIFs are allocated with the others as stated; then each stated SIF on its own."""
    bearing: dict[Event, list[Target]] = {}
    for target in targets:
        for sif in target.sifs:
            bearing.setdefault(sif, []).append(target)
    requirements: dict[Event, Requirement] = {}
    pfds: dict[Event, float] = {}
    values: dict[Target, float] = {}
    for sif, own in bearing.items():
        if (need := _alone(sif, own, values)) and need.pfd is not None:
            requirements[sif] = need
            if sif.open:
                pfds[sif] = need.pfd
    open_sifs = [sif for sif in bearing if sif.open and sif not in requirements]
    rise = _Rise(open_sifs, bearing, {})
    requirements |= {sif: rise.requirement(sif) for sif in open_sifs}
    for sif in bearing:
        if sif not in requirements:
            requirements[sif] = _Rise([sif], bearing, rise.pfds).requirement(sif)
    pfds |= rise.pfds
    changes = {v: value for sif, pfd in pfds.items() for v, value in sif.changes(pfd).items()}
    return Allocation(requirements, pfds, bearing, changes, values)


def _alone(sif: Event, targets: list[Target], values: dict[Target, float]) -> Requirement | None:
    """What `_Rise` would give for the commonest SIF, the only one in targets that it can meet.

    Returns None for any other. For an open one, it adds the targets' values as built to `values`.
    """
    lines, pfd, governing = [], 2.0, 0
    for place, target in enumerate(targets):
        if len(target.sifs) > 1 or len(sif.variables) > 1:
            return None
        perfect, absent = _ends(target, sif, {})
        own = required_pfd(target.tolerable.value, perfect, absent - perfect)
        if own is None or absent < perfect:
            return None
        lines.append((perfect, absent - perfect))
        if own < pfd:
            pfd, governing = own, place
    for place, (uncovered, covered) in enumerate(lines if sif.open else ()):
        values[targets[place]] = uncovered + pfd * covered
    return Requirement(pfd, targets[governing], *lines[governing])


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
    for barrier in target.sifs:
        if barrier in pfds:
            changes |= barrier.changes(pfds[barrier])
    return changes


def _value(target: Target, pfds: Mapping[Event, float]) -> float:
    return float(target.quantity.at(_changes(target, pfds)))


def _ends(target: Target, sif: Event, others: Mapping[Event, float]) -> tuple[float, float]:
    """A target's value if this SIF never failed, and if it always did."""
    if not others and sif.switch is None and len(sif.variables) == 1:
        return target.quantity.ends(sif.variables[0])
    at, changes = target.quantity.at, _changes(target, others)
    return float(at(changes | sif.changes(0.0))), float(at(changes | sif.changes(1.0)))


class _Rise:
    """Raises the PFDs of some SIFs together, and settles those of each target as it is reached.

    `others` gives the PFDs of open SIFs that are settled already.
    """

    def __init__(
        self,
        sifs: Sequence[Event],
        bearing: Mapping[Event, list[Target]],
        others: Mapping[Event, float],
    ) -> None:
        self.pfds: dict[Event, float] = {}
        self._bearing, self._others, self._free = bearing, others, set(sifs)
        self._governing: dict[Event, Target] = {}
        self._hopeless: dict[Event, Target] = {}
        """The SIFs of which no PFD is enough, each with the first target that shows it."""
        targets = list({target: None for sif in sifs for target in bearing[sif]})
        self._paces = _paces(self._free, targets, others) if len(sifs) > 1 else {}
        self._settle(targets)
        for target in targets:
            # A branch that opens when a SIF works can make a low PFD miss another target.
            if not (target.quantity.plain or self._is_met(target)):
                self._give_up(target, set(sifs))

    def requirement(self, sif: Event) -> Requirement:
        """What the targets ask of one of the SIFs."""
        hopeless = sif in self._hopeless
        target = self._hopeless[sif] if hopeless else self._governing[sif]
        perfect = [other for other in target.sifs if hopeless and other in self._hopeless]
        ends = _ends(target, sif, self._fixed(target) | dict.fromkeys(perfect, 0.0))
        return Requirement(None if hopeless else self.pfds[sif], target, ends[0], ends[1] - ends[0])

    def _settle(self, targets: list[Target]) -> None:
        free, places = self._free, {target: place for place, target in enumerate(targets)}
        levels = {target: self._level(target) for target in targets}
        queue = []
        for target, level in levels.items():
            if level is None:
                self._give_up(target, free)
            else:
                queue.append((level, places[target]))
        heapq.heapify(queue)
        while queue:
            reached, place = heapq.heappop(queue)
            target = targets[place]
            if levels[target] != reached or free.isdisjoint(target.sifs):
                continue  # it has been worked out anew since, or its SIFs have stopped
            settled = _risen(self._rising(target), reached)
            if len(settled) > 1:
                settled = _held(target, settled, self._fixed(target))
            for sif, pfd in settled.items():
                free.remove(sif)
                self.pfds[sif], self._governing[sif] = tidy(pfd), target
            for other in {other: None for sif in settled for other in self._bearing[sif]}:
                if (earlier := levels[other]) is not None and not free.isdisjoint(other.sifs):
                    levels[other] = anew = self._level(other) or earlier
                    heapq.heappush(queue, (anew, places[other]))

    def _level(self, target: Target) -> float | None:
        return _level(target, self._rising(target), self._fixed(target))

    def _rising(self, target: Target) -> dict[Event, float]:
        return {sif: self._paces.get(sif, 1.0) for sif in target.sifs if sif in self._free}

    def _fixed(self, target: Target) -> dict[Event, float]:
        known = {sif: self._others[sif] for sif in target.sifs if sif in self._others}
        return known | {sif: self.pfds[sif] for sif in target.sifs if sif in self.pfds}

    def _is_met(self, target: Target) -> bool:
        return bool(within(_value(target, self._fixed(target)), target.tolerable.value))

    def _give_up(self, target: Target, sifs: set[Event]) -> None:
        for sif in sifs.intersection(target.sifs):
            self._hopeless.setdefault(sif, target)


def _paces(
    sifs: set[Event], targets: list[Target], others: Mapping[Event, float]
) -> dict[Event, float]:
    """How fast the PFD of each SIF that shares a target rises; the slowest has a pace of 1.

    What a SIF covers is taken with its partners at one half, so that it is not hidden by one in
    series that never fails, or by one in an OR gate that always does.
    """
    loads: dict[Event, float] = {}
    for target in targets:
        sharing = [sif for sif in target.sifs if sif in sifs]
        if len(sharing) < 2 or not target.tolerable.value:
            continue
        halves = {b: others[b] for b in target.sifs if b in others} | dict.fromkeys(sharing, 0.5)
        for sif in sharing:
            perfect, absent = _ends(target, sif, halves)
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
