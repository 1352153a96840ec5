"""The proof tests of several channels on one clock, for time averages over all of them."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lopa.engine.unavailability import Floats, NoCommonPeriod, Tested, averaging_grid
from lopa.engine.voting import Voting

_MOST_POINTS = 4000
_OCTAVES = 4
"""A schedule that has to be adapted has periods this many doublings either side of its base."""


class Schedule(NamedTuple):
    """All tests start together, and each repeats at its interval.

    Intervals such as 8760 and 8766 h take too long to repeat. Each is then taken to keep step with
    the nearest of `base` × 2ⁿ, while faults still build up for the whole interval. So each channel
    keeps its own average, and tests that nearly coincide count as coinciding.
    """

    base: float | None = None

    @classmethod
    def of(cls, channels: Iterable[Voting], others: Iterable[Tested] = ()) -> "Schedule":
        """For these channels, beside components whose tests stay as they are."""
        fixed = list(others)
        intervals = {interval for channel in channels for _, interval in channel.tests()}
        try:
            averaging_grid([*fixed, *(Tested(0.0, hours) for hours in intervals)], _MOST_POINTS)
        except NoCommonPeriod:
            listed = sorted([component.interval for component in fixed] or intervals)
            return cls(listed[len(listed) // 2])
        return cls()

    def period(self, interval: float) -> float:
        """The time after which a test with this interval is taken to repeat."""
        if self.base is None:
            return interval
        octaves = round(math.log2(interval / self.base))
        return float(self.base * 2.0 ** min(max(octaves, -_OCTAVES), _OCTAVES))

    def age(self, channel: Voting, times: Floats) -> Floats:
        """The time in which an undetected fault could have arisen, averaged over its kinds."""
        age = np.zeros_like(times)
        for share, interval in channel.tests():
            age += share * interval * (times / self.period(interval) % 1)
        return age

    def tested(self, channels: Iterable[Voting]) -> tuple[Tested, ...]:
        """Components that change when, and as fast as, these channels do."""
        found = (
            Tested(share * one.undetected * interval / self.period(interval), self.period(interval))
            for one in channels
            for share, interval in one.tests()
        )
        return tuple(dict.fromkeys(found))

    def grid(self, channels: Iterable[Voting]) -> tuple[Floats, Floats]:
        """Times and weights for an average over these channels."""
        return averaging_grid(self.tested(channels), 50 * _MOST_POINTS)
