"""Minimal cut sets."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from math import prod

from lopa.engine.budget import DEFAULT_BUDGET, Budget, TooLarge
from lopa.engine.diagram import Diagram
from lopa.engine.logic import Logic


class CutSets:
    """The least sets of variables that make a root true while all others are false."""

    def __init__(self, logic: Logic, root: int, budget: Budget = DEFAULT_BUDGET) -> None:
        diagram = Diagram(logic, [root], budget)
        if len(diagram.variables) > 14:
            raise TooLarge("events", 14)
        self._sets: list[tuple[int, ...]] = []
        for size in range(len(diagram.variables) + 1):
            for chosen in combinations(diagram.variables, size):
                if any(set(smaller) <= set(chosen) for smaller in self._sets):
                    continue
                if diagram.probabilities([index in chosen for index in diagram.variables])[0]:
                    self._sets.append(chosen)
        self.count = len(self._sets)
        self.single_failures = tuple(found[0] for found in self._sets if len(found) == 1)

    def most_probable(
        self, most: int, chances: Mapping[int, float] | Sequence[float]
    ) -> list[tuple[int, ...]]:
        """The `most` cut sets of highest probability; `chances` is by variable index."""
        return sorted(self._sets, key=lambda found: -prod(chances[i] for i in found))[:most]
