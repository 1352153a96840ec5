"""Unavailability of one component, and time averages over proof tests.

Rates are per hour and times are hours.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_SETTLED = 36.0
"""After this many time constants a transient is below the precision of a float."""
_FEWEST_POINTS, _MOST_POINTS = 6, 14


class NoCommonPeriod(Exception):
    """The test intervals repeat together too rarely for a grid of the size allowed."""


def unrepaired(rate: float, time: float) -> float:
    """Probability of failure by `time`: 1 - exp(-rate * time).

    >>> round(unrepaired(1e-4, 1000), 6)
    0.095163
    """
    return -math.expm1(-rate * time)


def repaired(rate: float, repair_time: float, time: float | None = None) -> float:
    """Unavailability when a failure shows at once; in the long run if there is no `time`.

    >>> round(repaired(1e-3, 10), 6)
    0.009901
    """
    steady = 1 / (1 + 1 / (rate * repair_time)) if rate * repair_time else 0.0
    if time is None or not steady:
        return steady
    return steady * unrepaired(rate + 1 / repair_time, time)


@dataclass(frozen=True)
class Tested:
    """A component whose failures stay hidden until a proof test.

    It is new at time 0 and tested at `first`, `first + interval`, and so on. A test takes no
    time and finds every failure; the repair takes an exponential time with mean `repair_time`.
    """

    rate: float
    interval: float
    first: float = 0.0
    repair_time: float = 0.0

    def at(self, times: Floats) -> Floats:
        """Unavailability at each time; at the time of a test, the value just before it."""
        tests, age = self._clock(times)
        failed: Floats = -np.expm1(-self.rate * age)
        if not self.repair_time:
            return failed
        carry = self._carry()
        steady = unrepaired(self.rate, self.interval) / (1 - carry) if carry < 1 else 0.0
        found = unrepaired(self.rate, self.first)
        found_last = steady + (found - steady) * carry ** np.maximum(tests - 1, 0)
        return failed + np.where(tests > 0, found_last * self._delay(age), 0.0)

    def average(self) -> float:
        """Long-run mean unavailability: about rate * (interval / 2 + repair_time).

        >>> round(Tested(1e-6, 8760).average(), 7)
        0.0043672
        """
        times, weights = averaging_grid([self], 10**6)
        return float(self.at(times) @ weights)

    def settled(self) -> float:
        """The time from which every interval is like the one before."""
        carry = abs(self._carry()) if self.repair_time else 0.0
        cycles = _SETTLED / -math.log(carry) if 0 < carry < 1 else 0.0
        return self.first + self.interval * math.ceil(cycles)

    def pace(self, times: Floats) -> Floats:
        """The fastest rate at which the unavailability still changes just after each time."""
        age = self._clock(times)[1] % self.interval
        age = np.where(age > self.interval * (1 - 1e-6), 0.0, age)
        rates = [self.rate, 1 / self.repair_time] if self.repair_time else [self.rate]
        pace: Floats = (np.outer(age, rates) < _SETTLED) @ np.array(rates, dtype=float)
        return pace

    def _clock(self, times: Floats) -> tuple[Floats, Floats]:
        """The number of tests before each time, and the time since the last one."""
        cycles = (times - self.first) / self.interval
        tests = np.maximum(np.ceil(cycles * (1 - 1e-14)), 0)  # float noise passes no test
        return tests, np.where(tests > 0, times - self.first - (tests - 1) * self.interval, times)

    def _delay(self, age: Floats) -> Floats:
        """How much less available a component is for having begun the interval under repair."""
        repair = 1 / self.repair_time
        gap = abs(repair - self.rate)
        spread = -np.expm1(-gap * age) / gap if gap else age
        slower = np.exp(-min(repair, self.rate) * age)
        return np.exp(-repair * age) - self.rate * slower * spread

    def _carry(self) -> float:
        return float(self._delay(np.array([self.interval]))[0])


def averaging_grid(components: Iterable[Tested], most: int) -> tuple[Floats, Floats]:
    """Times and weights for the long-run mean of a function of the unavailabilities.

    The grid spans one period of the whole test schedule, with a Gauss-Legendre rule between
    each two tests. It has at most `most` points, or NoCommonPeriod is raised.
    """
    tested = list(components)
    if not tested:
        return np.zeros(1), np.ones(1)
    edges = _tests_in_one_period(tested, most // _FEWEST_POINTS)
    starts, widths = _graded(edges, tested, most // _FEWEST_POINTS)
    points = min(_FEWEST_POINTS + 1 + len(tested) // 2, _MOST_POINTS, most // len(starts))
    nodes, weights = _gauss_rule(points)
    times = starts[:, None] + widths[:, None] * (nodes + 1) / 2
    shares = widths[:, None] * weights
    return times.ravel(), (shares / shares.sum()).ravel()


@cache
def _gauss_rule(points: int) -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(points)


def _tests_in_one_period(tested: list[Tested], most: int) -> Floats:
    """The times of the tests, from one in the settled schedule to its next repetition."""
    shortest = min(component.interval for component in tested)
    cycles = 1
    for interval in {component.interval for component in tested}:
        exact = interval / shortest
        ratio = Fraction(min(exact, most + 1)).limit_denominator(most)
        cycles = math.lcm(cycles, ratio.numerator)
        if cycles > most or not math.isclose(ratio, exact, rel_tol=1e-12):
            raise NoCommonPeriod
    period, start = cycles * shortest, max(component.settled() for component in tested)
    if start > 1e7 * shortest:  # times so late could not tell the points of one interval apart
        raise NoCommonPeriod
    schedules = {(c.interval, (c.first - start) % c.interval) for c in tested}
    if sum(period / interval for interval, _ in schedules) > 20 * most:
        raise NoCommonPeriod
    tests = [
        phase + interval * np.arange(round(period / interval)) for interval, phase in schedules
    ]
    edges = np.unique(np.concatenate([*tests, [0.0, period]]))
    apart: Floats = edges[np.diff(edges, prepend=-shortest) > 1e-10 * shortest]
    return start + apart


def _graded(edges: Floats, tested: list[Tested], most: int) -> tuple[Floats, Floats]:
    """Starts and widths of pieces, which are short where a transient follows a test."""
    start, end = edges[:-1], edges[1:]
    pace = np.full(len(start), 1e-300)
    for component in tested:
        pace += component.pace(start)
    width = np.maximum(1.5 / pace, 1e-9 * (end - start))
    starts, widths = [], []
    while len(start):
        starts.append(start)
        widths.append(np.minimum(width, end - start))
        if sum(map(len, starts)) > most:
            raise NoCommonPeriod
        left = start + width < end
        start, end, width = (start + width)[left], end[left], 1.6 * width[left]
    return np.concatenate(starts), np.concatenate(widths)
