"""The numbers of a tree's events, and what follows from them for its diagram."""

import math
from collections.abc import Sequence, Set

from lopa.analysis.trees.static import StaticEvent
from lopa.engine.budget import Budget
from lopa.engine.diagram import Diagram

MOMENT = 2.0**-100
"""Years. An initiator stands in a diagram as its chance in this time, in which two never
coincide to the last digit of a float. The top's probability over it is then the frequency."""

CANCELLED = 1e-3
"""A difference below this share of the top's value has lost digits, and is solved for directly."""


def chance(event: StaticEvent) -> float:
    """The probability of an event in a diagram; 0 if it has no number."""
    return (event.probability or 0.0) if event.frequency is None else event.frequency * MOMENT


class Valuation:
    """Each event at its one probability. `events` holds each variable by its index.

    This suits a small diagram with no tested event; `TimeValuation` takes any.
    """

    timed: Set[int] = frozenset()
    """The variables that vary with time."""

    def __init__(self, events: Sequence[StaticEvent]) -> None:
        self.events = events

    def afford(self, diagram: Diagram, budget: Budget, sweeps: int = 1) -> None:
        """Raises TooLarge if so many evaluations of a diagram would pass the budget."""
        budget.afford(sweeps * diagram.size)

    def of(self, diagram: Diagram) -> list[float]:
        """The probability of each root."""
        return diagram.chances(self._chances(diagram.variables))

    def products(self, groups: Sequence[Sequence[int]]) -> list[float]:
        """For each group, the probability that all its variables hold."""
        return [min(math.prod(self._chances(group), start=1.0), 1.0) for group in groups]

    def effects(self, diagram: Diagram) -> list[list[float]]:
        """For each variable of a diagram with one root: P1 − P0, P − P0, P0 and P1.

        P is the root's probability, and P1 and P0 that with the variable certain and impossible.
        """
        chances = self._chances(diagram.variables)
        (top,), found = diagram.chances(chances), []
        for place, slope in enumerate(diagram.slopes(chances, [1.0])):
            own = chances[place]
            ends = [top - own * slope, top + (1 - own) * slope]
            for value in (0, 1):
                if ends[value] < CANCELLED * top:
                    (ends[value],) = diagram.chances(
                        [*chances[:place], value, *chances[place + 1 :]]
                    )
            found.append([slope, own * slope, *ends])
        return found

    def _chances(self, variables: Sequence[int]) -> list[float]:
        return [chance(self.events[index]) for index in variables]
