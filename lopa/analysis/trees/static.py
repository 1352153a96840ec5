"""Fault trees as plain Boolean gates over independent events."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Literal

from msgspec import Struct

from lopa.analysis.tag_meanings import once_per_study
from lopa.model import limits
from lopa.model.cells import Cell, Frozen
from lopa.model.problems import Finding, refusal
from lopa.model.study import Study
from lopa.model.text import Text, some

if TYPE_CHECKING:
    from lopa.engine.unavailability import Floats, Tested

StaticKind = Literal["and", "or", "not", "xor", "atleast"]


class StaticGate(Frozen, frozen=True):
    """A Boolean gate. `xor` occurs when an odd number of its inputs do."""

    kind: StaticKind
    inputs: tuple[str, ...]
    minimum: int | None
    tag: str = ""
    cell: Cell | None = None
    description: str = ""


class StaticEvent(Frozen, frozen=True):
    """An event that is independent of every other one in its tree or hazard."""

    tag: str
    cell: Cell
    description: str = ""
    probability: float | None = None
    """The time average, where it varies with proof tests."""
    constant: bool | None = None
    """True for a house event and False for a zero event."""
    frequency: float | None = None
    """Per year."""
    error_factor: float | None = None
    curve: Callable[[Floats], Floats] | None = None
    """The probability by time in hours, where it varies with proof tests."""
    tested: tuple[Tested, ...] = ()
    """The components whose tests shape the curve."""

    @property
    def timed(self) -> bool:
        """Whether the probability varies with proof tests."""
        return self.curve is not None

    def at(self, times: Floats) -> Floats:
        """The probability at each time, in hours; NaN if the event has none."""
        import numpy as np

        if self.curve is not None:
            return self.curve(np.asarray(times, dtype=float))
        return np.full(np.shape(times), np.nan if self.probability is None else self.probability)


class StaticTrees(Struct):
    """A study's fault trees. An input that is in neither dict is a layer's tag."""

    gates: dict[str, StaticGate]
    events: dict[str, StaticEvent]
    tops: tuple[str, ...]
    """The top gates, in the file's order. One that was solved as a whole is in `events`."""
    findings: list[Finding]
    modules: set[str] = set()
    """The gates that were solved as a whole, and now stand in `events`."""


@once_per_study
def static_trees(study: Study) -> StaticTrees:
    """`expansion.expand`, done once and loaded only for a study that has fault trees."""
    if not (study.events or study.gates or study.common_causes):
        return StaticTrees({}, {}, (), [])
    from lopa.analysis.trees.expansion import expand

    return expand(study)


def averaging_grid(events: Iterable[StaticEvent]) -> tuple[Floats, Floats]:
    """Times, and weights that sum to 1, for the time average of any function of the events."""
    from lopa.engine import unavailability

    timed = [event for event in events if event.tested]
    tested = [component for event in timed for component in event.tested]
    try:
        return unavailability.averaging_grid(tested, limits.AVERAGING_POINTS)
    except unavailability.NoCommonPeriod:
        message = Text(
            "the proof tests of {tags} (every {intervals} h) coincide too rarely for a time "
            "average; make the intervals multiples of one another, such as 730, 2190 and 8760 h",
            tags=some([event.tag for event in timed]),
            intervals=some(sorted({component.interval for component in tested})),
        )
        raise refusal(timed[0].cell, message) from None
