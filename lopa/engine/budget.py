"""What one decision diagram may cost."""

import time
from typing import Literal, NamedTuple

Resource = Literal["nodes", "seconds", "events"]


class TooLarge(Exception):
    """The exact answer needs more than `limit` of a resource."""

    def __init__(self, resource: Resource, limit: float) -> None:
        super().__init__(resource, limit)
        self.resource = resource
        self.limit = limit


class Budget(NamedTuple):
    """The defaults keep a process under 4 GB."""

    nodes: int = 40_000_000
    seconds: float = 180.0
    events: int = 100_000
    """In one part that does not split into independent modules."""


class Clock:
    """Counts the processor time of a budget, so that a busy machine refuses no more."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._end = time.process_time() + budget.seconds

    def check(self) -> None:
        if time.process_time() > self._end:
            raise TooLarge("seconds", self.budget.seconds)


DEFAULT_BUDGET = Budget()
