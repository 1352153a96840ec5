"""A tree's figures in numpy: at an instant, or averaged over the cycle of its proof tests."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from lopa.analysis.trees.static import StaticEvent
from lopa.analysis.trees.valuation import CANCELLED, Valuation
from lopa.engine.budget import Budget
from lopa.engine.diagram import Diagram
from lopa.engine.sweep import Floats

_VALUES_AT_ONCE = 2**22


class TimeValuation(Valuation):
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
        super().__init__(events)
        self.timed = {index for index in variables if events[index].timed}
        self._times: Floats = np.asarray(times, dtype=float)
        self._weights: Floats = np.asarray(weights, dtype=float)

    def _slices(self, variables: Sequence[int]) -> Iterator[tuple[Floats, Floats]]:
        """Probabilities as (variables, times), with the weights, a bounded part at a time."""
        events = [self.events[index] for index in variables]
        constant = np.array(self._chances(variables), dtype=float)
        step = max(_VALUES_AT_ONCE // max(len(events), 1), 1)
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
            diagram.probabilities(p) @ weights for p, weights in self._slices(diagram.variables)
        ]
        return [min(float(value), 1.0) for value in np.sum(parts, axis=0)]

    def products(self, groups: Sequence[Sequence[int]]) -> list[float]:
        """The mean probability that all the variables of a group hold, for each group."""
        variables = sorted({index for group in groups for index in group})
        places = {index: place for place, index in enumerate(variables)}
        rows = [[places[index] for index in group] for group in groups]
        means = np.zeros(len(groups))
        for chances, weights in self._slices(variables):
            means += [chances[row].prod(axis=0) @ weights for row in rows]
        return [min(float(mean), 1.0) for mean in means]

    def effects(self, diagram: Diagram) -> list[list[float]]:
        """Their means."""
        means = np.zeros((4, len(diagram.variables)))
        for chances, weights in self._slices(diagram.variables):
            top = diagram.probabilities(chances)[0] @ weights
            slopes = diagram.gradient(chances, [1.0])
            reduction = (chances * slopes) @ weights
            ends = np.array([top - reduction, top + ((1 - chances) * slopes) @ weights])
            for value, end in enumerate(ends):
                if lost := (end < CANCELLED * top).nonzero()[0].tolist():
                    end[lost] = _with_each_set(diagram, chances, weights, lost, value)
            means += [slopes @ weights, reduction, *ends]
        return list(means.T.tolist())


def _with_each_set(
    diagram: Diagram, chances: Floats, weights: Floats, places: list[int], value: int
) -> list[float]:
    """The top's weighted probability with each of these variables in turn set to a value."""
    found: list[float] = []
    step = max(_VALUES_AT_ONCE // max(chances.size, 1), 1)
    for start in range(0, len(places), step):
        part = places[start : start + step]
        cases = np.repeat(chances[:, None], len(part), axis=1)
        cases[part, np.arange(len(part))] = value
        tops = diagram.probabilities(cases.reshape(len(chances), -1))
        found += (tops.reshape(len(part), -1) @ weights).tolist()
    return found
