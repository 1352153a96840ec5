"""The credits under a SIF's target: its SIL without each, and what would take one SIL off.

Other open SIFs are held at their required PFDs.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from lopa.analysis.allocation import required_pfd
from lopa.analysis.explanation import Explainer, Fixed
from lopa.analysis.results import SifResult
from lopa.analysis.sil import is_high_demand, required_sil, within
from lopa.analysis.solver.quantities import Event
from lopa.analysis.solver.targets import Target
from lopa.model.settings import HOURS_PER_YEAR
from lopa.model.text import format_number


class Credit(NamedTuple):
    """A layer or a condition that a SIF's targets count on."""

    event: Event
    sil_without: int | None
    """None if no PFD would then be enough."""


class Lever(NamedTuple):
    """A change that is enough on its own. With no `event`, it is a new layer on every cause."""

    event: Event | None
    now: float
    needed: float


class Levers:
    """Tries changes on the targets of one SIF."""

    def __init__(self, explainer: Explainer, sif: SifResult) -> None:
        self.bowties, self.allocation = explainer.bowties, explainer.allocation
        self.sif, self.event = sif, self.bowties.barriers[sif.id]
        self.targets = self.allocation.targets.get(self.event, [])
        self._built = {target: self.allocation.as_built(target) for target in self.targets}
        owners = self.bowties.variables.owners
        found = (owners[v] for target in self.targets for v in sorted(target.quantity.support()))
        self._events = [e for e in dict.fromkeys(found) if e and not e.open and e is not self.event]

    def credits(self) -> Iterator[Credit]:
        """In the order of first use."""
        for event in self._events:
            if event.kind in ("barrier", "condition"):
                yield Credit(event, self.sil_under(event.changes(1.0)))

    def levers(self) -> list[Lever]:
        """The smallest change first. Each has been tried at the very figure that it gives."""
        if not self.sif.sil:
            return []
        found = [self._lever(event) for event in self._events if event.kind != "event"]
        levers = sorted(filter(None, found), key=lambda one: -round(one.needed / one.now, 9))
        lowest = min(t.tolerable.value / (self._at_edge(t, {}) or 1e-300) for t in self.targets)
        pfd = self._tried(lowest, 1.0, lambda value: self.sil_under({}, value))
        return [*levers, Lever(None, 1.0, pfd)] if pfd else levers

    def sil_under(self, changes: Fixed, further: float = 1.0) -> int | None:
        """The SIL after some changes, and with a `further` layer that acts after the SIF."""
        settings, sil = self.bowties.study.settings, 0
        for target in self.targets:
            perfect, absent = (further * self._value(target, changes, end) for end in (0.0, 1.0))
            pfd = required_pfd(target.tolerable.value, perfect, absent - perfect)
            if pfd is None:
                return None
            for rate in self._demands(target, changes) if pfd < 1 else ():
                sil = max(sil, required_sil(pfd, rate, settings))
        return sil

    def _value(self, target: Target, changes: Fixed, pfd: float) -> float:
        return float(target.quantity.at(self._built[target] | changes | self.event.changes(pfd)))

    def _demands(self, target: Target, changes: Fixed) -> list[float]:
        """The demands a year in each of a target's scopes; 0 where they are unknown."""
        demands, owners = self.bowties.demands, self.bowties.variables.owners
        scopes = [scope for scope in target.scopes if scope in demands.scopes(self.sif.id)]
        found = [demands.within(self.sif.id, [scope]) for scope in scopes]
        return [float(q.at(self.allocation.built(q, owners) | changes)) for q in found] or [0.0]

    def _at_edge(self, target: Target, changes: Fixed) -> float:
        """A target's value with the SIF at the best figure of the next lower SIL."""
        edge, settings = 10.0 ** -(self.sif.sil or 0), self.bowties.study.settings
        pfds = [
            edge * 1e-4 * HOURS_PER_YEAR / rate if is_high_demand(rate, settings) else edge
            for rate in self._demands(target, {})
        ]
        return self._value(target, changes, max(pfds))

    def _lever(self, event: Event) -> Lever | None:
        """A target is linear in one event, so two values of it give the figure."""
        values = [self.bowties.variables.values[variable] for variable in event.variables]
        if event.switch is not None:
            binding = self.bowties.binding
            values.append(binding.probability(binding.node(event.id), event.id, event.cell))
        now = needed = max(values)
        for target in self.targets:
            never = self._at_edge(target, event.changes(0.0))
            tolerable = target.tolerable.value
            if not within(never, tolerable):
                return None
            if (rise := self._at_edge(target, event.changes(now)) - never) > 0:
                needed = min(needed, now * (tolerable - never) / rise)
        figure = self._tried(needed, now, lambda value: self.sil_under(event.changes(value)))
        return Lever(event, now, figure) if figure else None

    def _tried(self, exact: float, now: float, sil_at: Callable[[float], int | None]) -> float:
        """The figure as it will be shown, or the next one down; 0 if neither lowers the SIL."""
        for value in (exact, exact * 0.999) if 0 < exact <= now else ():
            shown = float(format_number(value, 3, "down"))
            sil = sil_at(shown)
            if sil is not None and sil < (self.sif.sil or 0):
                return shown
        return 0.0
