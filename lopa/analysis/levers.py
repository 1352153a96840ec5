"""The credits that a SIF's SIL relies on, and the changes that would lower that SIL by one.

Other open SIFs are held at their required PFDs.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from lopa.analysis.allocation import required_pfd
from lopa.analysis.bowtie_results import SifResult
from lopa.analysis.explanation import Explainer, Fixed
from lopa.analysis.sil import BEYOND_SIL_4, is_high_demand, required_sil, within
from lopa.analysis.solver.quantities import Event
from lopa.analysis.solver.targets import Target
from lopa.model.settings import HOURS_PER_YEAR
from lopa.model.text import format_number

_OUT_OF_REACH = BEYOND_SIL_4 + 1


class CountedCredit(NamedTuple):
    """A layer or a condition that a SIF's targets count on."""

    event: Event
    sil_without: int | None
    """None if no PFD would then be enough."""


class Lever(NamedTuple):
    """A change that is enough on its own. With no `event`, it is a new layer on every cause."""

    event: Event | None
    now: float
    needed: float


class _Case:
    """One target of the SIF, under changes to the other events."""

    def __init__(self, explainer: Explainer, sif: Event, target: Target) -> None:
        bowties, allocation = explainer.bowties, explainer.allocation
        self.sif, self.target, self.settings = sif, target, bowties.study.settings
        self.tolerable, self.built = target.tolerable.value, allocation.as_built(target)
        self.owners = bowties.variables.owners
        served = bowties.demands.scopes(sif.id)
        demands = [bowties.demands.within(sif.id, [s]) for s in target.scopes if s in served]
        self.demands = [(found, allocation.built(found)) for found in demands]
        self.sil = self.sil_under({})

    def value(self, changes: Fixed, pfd: float) -> float:
        return float(self.target.quantity.at(self.built | changes | self.sif.changes(pfd)))

    def rates(self, changes: Fixed) -> list[float]:
        """The demands a year in each of its scopes; 0 where they are unknown."""
        return [float(found.at(built | changes)) for found, built in self.demands] or [0.0]

    def sil_under(self, changes: Fixed, further: float = 1.0) -> int:
        """The SIL that it asks for, with a `further` layer that acts after the SIF."""
        perfect, absent = (further * self.value(changes, end) for end in (0.0, 1.0))
        pfd = required_pfd(self.tolerable, perfect, absent - perfect)
        if pfd is None or pfd == 1:
            return _OUT_OF_REACH if pfd is None else 0
        return max(required_sil(pfd, rate, self.settings) for rate in self.rates(changes))

    @cached_property
    def edge(self) -> float:
        """The SIF's PFD at the best figure of the next lower SIL."""
        edge = 10.0**-self.sil
        return max(
            edge * 1e-4 * HOURS_PER_YEAR / rate if is_high_demand(rate, self.settings) else edge
            for rate in self.rates({})
        )

    def weights(self, pfd: float) -> dict[Event, float]:
        """At most what each event adds to the value, as a multiple of the target."""
        found: dict[Event, float] = {}
        swings = self.target.quantity.swings(self.built | self.sif.changes(pfd))
        for variable, (down, _) in sorted(swings.items()):
            if (event := self.owners[variable]) and not event.open and event is not self.sif:
                found[event] = found.get(event, 0.0) + abs(down) / (self.tolerable or 1.0)
        return found


class Levers:
    """Tries changes on the targets of one SIF."""

    def __init__(self, explainer: Explainer, sif: SifResult) -> None:
        self.bowties, event = explainer.bowties, explainer.bowties.barriers[sif.id]
        targets = explainer.allocation.targets.get(event, [])
        cases = [_Case(explainer, event, target) for target in targets]
        self._cases = sorted(cases, key=lambda case: -case.sil)
        self._bearing: dict[Event, list[_Case]] = {}
        self._weights: dict[Event, float] = {}
        for case in cases:
            for other, weight in case.weights(1.0).items():
                self._bearing.setdefault(other, []).append(case)
                self._weights[other] = max(self._weights.get(other, 0.0), weight)
        self.sil = self._cases[0].sil if cases else 0
        self.reliable = self.sil == sif.sil
        """False where the SIL rests on a duty that is not tried here, such as the PFH owed for
        rare demands taken together."""

    def credits(self, most: int) -> tuple[list[CountedCredit], int]:
        """Those that weigh most, in the order of first use, and how many more there are."""
        events = [event for event in self._bearing if event.kind in ("barrier", "condition")]
        kept = set(sorted(events, key=lambda e: -float(f"{self._weights[e]:.9e}"))[:most])
        sils = {event: self._sil_with(event, 1.0) for event in events if event in kept}
        found = [CountedCredit(e, None if sil == _OUT_OF_REACH else sil) for e, sil in sils.items()]
        return found, len(events) - len(found)

    def levers(self) -> list[Lever]:
        """The smallest change first. Each has been tried at the very figure that it gives."""
        if not (self.reliable and self.sil):
            return []
        binding = [case for case in self._cases if case.sil == self.sil]
        first = binding[0]
        excess = first.value({}, first.edge) / first.tolerable - 1
        found = [
            self._lever(event, binding)
            for event, weight in first.weights(first.edge).items()
            if event.kind != "event" and weight > excess
        ]
        levers = sorted(filter(None, found), key=lambda one: -round(one.needed / one.now, 9))
        lowest = min(case.tolerable / (case.value({}, case.edge) or 1e-300) for case in binding)
        pfd = self._tried(lowest, 1.0, lambda value: max(c.sil_under({}, value) for c in binding))
        return [*levers, Lever(None, 1.0, pfd)] if pfd else levers

    def _sil_with(self, event: Event, value: float) -> int:
        """The SIL with one event at another value."""
        touched, changes = self._bearing[event], event.changes(value)
        others = set(self._cases[: len(touched) + 1]).difference(touched)
        return max([*(case.sil_under(changes) for case in touched), *(c.sil for c in others)])

    def _lever(self, event: Event, binding: list[_Case]) -> Lever | None:
        """A target is linear in one event, so two values of it give the figure."""
        values = [self.bowties.variables.values[variable] for variable in event.variables]
        if event.switch is not None:
            tags = self.bowties.binding
            values.append(tags.probability(tags.node(event.id), event.id, event.cell))
        now = needed = max(values)
        for case in binding:
            never = case.value(event.changes(0.0), case.edge)
            if not within(never, case.tolerable):
                return None
            if (rise := case.value(event.changes(now), case.edge) - never) > 0:
                needed = min(needed, now * (case.tolerable - never) / rise)
        figure = self._tried(needed, now, lambda value: self._sil_with(event, value))
        return Lever(event, now, figure) if figure else None

    def _tried(self, exact: float, now: float, sil_at: Callable[[float], int]) -> float:
        """The figure as it will be shown, or the next one down; 0 if neither lowers the SIL."""
        for value in (exact, exact * 0.999) if 0 < exact <= now else ():
            shown = float(format_number(value, 3, "down"))
            if sil_at(shown) < self.sil:
                return shown
        return 0.0
