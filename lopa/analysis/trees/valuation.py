"""The numbers of a tree's events, at an instant or over the cycle of their proof tests."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from lopa.analysis.trees.static import StaticEvent
from lopa.engine.budget import Budget
from lopa.engine.decisions import Floats
from lopa.engine.diagram import Diagram

MOMENT = 2.0**-100
"""Years. An initiator stands in a diagram as its chance in this time, in which two never
coincide to the last digit of a float. The top's probability over it is then the frequency."""

VALUES_AT_ONCE = 2**22


def chance(event: StaticEvent) -> float:
    """The probability of an event in a diagram; 0 if it has no number."""
    return (event.probability or 0.0) if event.frequency is None else event.frequency * MOMENT


class Valuation:
    """Means over times, with weights that sum to 1. `events` holds each variable by its index.

    Tested events among `variables` follow the times; any others keep their averages.
    """

    def __init__(
        self,
        events: Sequence[StaticEvent],
        variables: Sequence[int] = (),
        times: ArrayLike = (0.0,),
        weights: ArrayLike = (1.0,),
    ) -> None:
        self.events = events
        self.timed = {index for index in variables if events[index].timed}
        self._times: Floats = np.asarray(times, dtype=float)
        self._weights: Floats = np.asarray(weights, dtype=float)

    def slices(self, variables: Sequence[int]) -> Iterator[tuple[Floats, Floats]]:
        """Probabilities as (variables, times), with the weights, a bounded part at a time."""
        events = [self.events[index] for index in variables]
        constant = np.array(list(map(chance, events)), dtype=float)
        step = max(VALUES_AT_ONCE // max(len(events), 1), 1)
        for start in range(0, len(self._times), step):
            times = self._times[start : start + step]
            chances = np.repeat(constant[:, None], len(times), axis=1)
            for place, index in enumerate(variables):
                if index in self.timed:
                    chances[place] = events[place].at(times)
            yield chances, self._weights[start : start + step]

    def afford(self, diagram: Diagram, budget: Budget, sweeps: int = 1) -> None:
        """Raises TooLarge if so many sweeps of a diagram at every time would pass the budget."""
        budget.afford(sweeps * diagram.size * len(self._times))

    def of(self, diagram: Diagram) -> list[float]:
        """The mean probability of each root."""
        parts = [
            diagram.probabilities(p) @ weights for p, weights in self.slices(diagram.variables)
        ]
        return [min(float(value), 1.0) for value in np.sum(parts, axis=0)]

    def products(self, groups: Sequence[Sequence[int]]) -> list[float]:
        """The mean probability that all the variables of a group hold, for each group."""
        variables = sorted({index for group in groups for index in group})
        places = {index: place for place, index in enumerate(variables)}
        rows = [[places[index] for index in group] for group in groups]
        means = np.zeros(len(groups))
        for chances, weights in self.slices(variables):
            means += [chances[row].prod(axis=0) @ weights for row in rows]
        return [min(float(mean), 1.0) for mean in means]
