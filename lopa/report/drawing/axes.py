"""Scales for charts: linear, or logarithmic where the numbers span decades."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

LOG_SPAN = 200.0
"""Past this ratio of largest to smallest, a linear scale would hide the small values."""
MOST_DECADES = 12
_SMALLEST = 1e-300


class AxisScale(NamedTuple):
    """Maps values to 0..1. A log scale counts decades from `floor`, on either side of zero."""

    low: float
    high: float
    ticks: tuple[float, ...]
    floor: float | None = None

    def at(self, value: float) -> float:
        """Where a value stands; one beyond an end stands at that end."""
        if self.floor is not None:
            value = math.copysign(math.log10(max(abs(value) / self.floor, 1.0)), value)
        return min(max((value - self.low) / (self.high - self.low), 0.0), 1.0)


def scale_for(values: Iterable[float], ticks: int, log_span: float = LOG_SPAN) -> AxisScale:
    """A scale that holds all the values, with no more than `ticks` steps.

    >>> scale_for([0, 64.8], 4).ticks
    (0.0, 20.0, 40.0, 60.0, 80.0)
    >>> scale_for([2e-6, 0.03], 5).ticks
    (1e-06, 1e-05, 0.0001, 0.001, 0.01, 0.1)
    """
    sized = [value for value in values if _SMALLEST < abs(value) < 1 / _SMALLEST] or [1.0]
    low, high = min(0.0, *sized), max(0.0, *sized)
    smallest, largest = min(map(abs, sized)), max(-low, high)
    if largest <= smallest * log_span:
        return _linear(low, high, ticks)
    floor = max(math.ceil(math.log10(smallest)) - 1, math.ceil(math.log10(largest)) - MOST_DECADES)
    down, up = (max(math.ceil(math.log10(end)) - floor, 1) if end else 0 for end in (-low, high))
    return _logarithmic(floor, down, up, ticks)


def _linear(low: float, high: float, ticks: int) -> AxisScale:
    power = 10.0 ** math.floor(math.log10((high - low) / ticks))
    for step in (power * factor for factor in (1, 2, 5, 10, 20)):
        first, last = math.floor(low / step), math.ceil(high / step)
        if last - first <= ticks:
            break
    return AxisScale(first * step, last * step, tuple(n * step for n in range(first, last + 1)))


@lru_cache(maxsize=512)
def _logarithmic(floor: int, down: int, up: int, ticks: int) -> AxisScale:
    stride = math.ceil((down + up) / ticks)
    marks = [
        math.copysign(float(f"1e{floor + abs(n)}"), n or up - 0.5) if n or not down * up else 0.0
        for n in range(-down, up + 1)
        if n % stride == 0
    ]
    return AxisScale(-down, up, tuple(marks), 10.0**floor)
