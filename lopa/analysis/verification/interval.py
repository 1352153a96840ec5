"""The longest proof-test interval that still meets a target."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import count

from lopa.analysis.bowtie_results import Limit
from lopa.analysis.sil import tidy, within
from lopa.engine.sif import Sif
from lopa.model.settings import HOURS_PER_YEAR

LONGEST_SEARCHED = 25 * HOURS_PER_YEAR
"""For a group with no lifetime of its own."""
_SECANT_STEPS = 12
"""After these the search only halves, which always ends."""


@lru_cache(maxsize=4096)
def longest_interval(
    sif: Sif, varied: tuple[int, ...], limits: tuple[Limit, ...], most: float
) -> float | None:
    """The most whole hours between proof tests of the groups at these places.

    It is at most their lifetime, and `most`. None if even hourly tests miss a limit.
    """

    def load(hours: int, by_formula: bool = False) -> float:
        groups = [g.tested_every(hours) if n in varied else g for n, g in enumerate(sif.groups)]
        tested = sif._replace(groups=tuple(groups))
        pfd, pfh = tested.failure(by_formula)
        return max(
            pfd / required
            if mode == "low"
            else (pfh + tested.passed(rate / HOURS_PER_YEAR)) / required
            for mode, required, rate in limits
        )

    channels = (channel for place in varied for channel in sif.groups[place].members)
    lifetimes = (one.lifetime for one in channels if one.test_interval <= one.lifetime < math.inf)
    last = max(int(tidy(min(min(lifetimes, default=LONGEST_SEARCHED), most))), 1)
    hours = _last_within(lambda hours: load(hours, by_formula=True), 1.0, 0, last)
    if hours < last and within(load(hours + 1), 1.0):  # the exact model took over
        hours = _last_within(load, 1.0, hours + 1, last)
    return float(hours) or None


def _last_within(value: Callable[[int], float], limit: float, low: int, high: int) -> int:
    """The last argument from `low` to `high` at which a rising value is within the limit."""
    last, earlier = (high, value(high)), (0, 0.0)
    if within(last[1], limit):
        return high
    for attempt in count():
        if high - low <= 1:
            break
        guess = (low + high) / 2
        if attempt < _SECANT_STEPS and last[1] != earlier[1]:
            guess = last[0] + (limit - last[1]) * (last[0] - earlier[0]) / (last[1] - earlier[1])
        middle = int(min(max(guess, low + 1), high - 1))
        earlier, last = last, (middle, value(middle))
        low, high = (middle, high) if within(last[1], limit) else (low, middle)
    return low
