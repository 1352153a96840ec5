"""A voted group followed through time, and the choice between that and the formulae.

Faults arrive at constant rates, in each channel and in all at once. A detected fault lasts MTTR;
an undetected one lasts until the test that reveals it, and MTTR more. So a channel works at an
instant with probability exp(-H), where H is the expected number of faults then present.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lopa.engine.schedules import Schedule
from lopa.engine.voting import FailureFigures, Voting, geometric_mean, simplified

Array = NDArray[np.float64]

SMALL_EXPOSURE = 0.1
"""The formulae are derived for rate times interval below this, and for a small PFD."""
SMALL_PFD = 0.2
TOLERANCE = 0.1
"""Past that, they are kept while they are within this share of the exact figure."""
_INTERVALS = (1e-3, 1e8)
"""Hours. Between these lies the interval at which the formulae stop holding."""
_PEAKS = 2
_PERIODS = 128
"""A longer run of like test periods is summed by the midpoint rule over this many."""


class Verified(NamedTuple):
    """The figures that count for a group, and whether they are the formulae's."""

    failure: FailureFigures
    formulae_hold: bool


def verify(group: Voting) -> Verified:
    """The formulae while they hold, and else the exact figures.

    The exact figures are the lower. So that a longer interval never gains by the change, the
    formulae's last figures stand until the exact ones reach them.
    """
    formulae = simplified(group)
    if _is_small(group, formulae):
        return Verified(formulae, True)
    longest, last = _last_formulae(_stretched(group, 1.0))
    if group.test_interval <= longest:
        return Verified(formulae, True)
    earlier = (exact(_stretched(group, hours)) for hours in _peaks(group))
    return Verified(
        FailureFigures(*map(max, zip(last, exact(group), *earlier, strict=True))), False
    )


def _peaks(group: Voting) -> set[float]:
    """Shorter intervals at which the exact figures may be higher.

    They dip a little just past an interval that fits evenly with the overhaul or the partial
    tests, since one period is then cut short.
    """
    interval, peaks = group.test_interval, set[float]()
    for back in range(_PEAKS):
        if group.test_coverage < 1 and interval <= group.lifetime < math.inf:
            peaks.add(group.lifetime / (math.ceil(group.lifetime / interval) + back))
        if group.partial_test_coverage:
            peaks.add(
                (interval // group.partial_test_interval - back) * group.partial_test_interval
            )
    return {hours for hours in peaks if 0 < hours < interval}


def _is_small(group: Voting, formulae: FailureFigures) -> bool:
    return formulae.pfd <= SMALL_PFD and all(
        one.undetected * one.hidden_time() + one.lambda_d * one.mttr <= SMALL_EXPOSURE
        for one in (group, *group.unlike)
    )


def _stretched(group: Voting, hours: float) -> Voting:
    """With this test interval for the first channel, and the others' in proportion."""
    unlike = tuple(
        one._replace(test_interval=hours * (one.test_interval / group.test_interval))
        for one in group.unlike
    )
    return group._replace(test_interval=hours, unlike=unlike)


@lru_cache(maxsize=4096)
def _last_formulae(group: Voting) -> tuple[float, FailureFigures]:
    """The test interval up to which the formulae hold, and their figures there."""
    low, high = _INTERVALS
    longest, last = 0.0, FailureFigures(0.0, 0.0)
    while high > low * (1 + 1e-12):
        hours = math.sqrt(low * high)
        tried = _stretched(group, hours)
        formulae = simplified(tried)
        if _is_small(tried, formulae) or (
            formulae.pfd <= 1 and formulae.pfd <= (1 + TOLERANCE) * exact(tried).pfd
        ):
            low, longest, last = hours, hours, formulae
        else:
            high = hours
    return longest, last


@lru_cache(maxsize=4096)
def exact(group: Voting) -> FailureFigures:
    """The time average of the unavailability, and the failures per hour of working time.

    As in the formulae, a group with no fault tolerance earns nothing from common cause, and
    only an undetected fault counts as the last one in a PFH.

    >>> round(exact(Voting(1, 1, lambda_d=1e-4, test_interval=1e4)).pfd, 6)  # 1/e
    0.367879
    """
    members, spare = group.members, group.fault_tolerance
    if group.unlike:
        schedule = Schedule.of(members)
        times, weights = schedule.grid(members)
        ages = [schedule.age(channel, times) for channel in members]
    else:
        age, weights = _fault_ages(group)
        ages = [age] * group.channels
    common = common_faults(group, ages)
    beta = group.beta if spare else 0.0
    common_rate = beta * geometric_mean(one.undetected for one in (group, *group.unlike))
    # The chance of each number of channels down; and that times the rate at which one more fails.
    by_faults, leaving = np.zeros((2, group.channels + 1, len(weights)))
    by_faults[0] = 1.0
    for channel, age in zip(members, ages, strict=True):
        own = own_faults(channel, age) if spare else faults(channel, age)
        down, up = -np.expm1(-own), np.exp(-own)
        by_faults, leaving = (
            up * by_faults + down * np.roll(by_faults, 1, axis=0),
            up * (leaving + (1 - beta) * channel.undetected * by_faults)
            + down * np.roll(leaving, 1, axis=0),
        )
    no_common = np.exp(-common)
    pfd = float(weights @ (-np.expm1(-common) + no_common * by_faults[spare + 1 :].sum(axis=0)))
    working = float(weights @ (no_common * by_faults[: spare + 1].sum(axis=0)))
    own_rate = (1 - beta) * group.needed * max(channel.undetected for channel in members)
    if working:
        own_rate = float(weights @ (no_common * leaving[spare])) / working
    return FailureFigures(min(pfd, 1.0), own_rate + common_rate)


def faults(channel: Voting, age: Array) -> Array:
    """The expected number of faults in a channel whose undetected ones had this long to arise."""
    return channel.undetected * (age + channel.mttr) + channel.detected * channel.mttr


def own_faults(channel: Voting, age: Array) -> Array:
    """Those of them that have no common cause."""
    undetected = (1 - channel.beta) * channel.undetected * (age + channel.mttr)
    return undetected + (1 - channel.beta_d) * channel.detected * channel.mttr


def common_faults(group: Voting, ages: list[Array]) -> Array:
    """The expected number of faults that have struck all the channels, which have these ages."""
    if not group.fault_tolerance:
        return np.zeros_like(ages[0])
    common: Array = geometric_mean(
        one.beta * one.undetected * (age + one.mttr) + one.beta_d * one.detected * one.mttr
        for one, age in zip((group, *group.unlike), ages, strict=False)
    )
    return common


def _fault_ages(group: Voting) -> tuple[Array, Array]:
    """Over one cycle of tests: the time in which an undetected fault could have arisen, averaged
    over the kinds of fault, with quadrature weights. Each test restarts the shorter schedules."""
    tests, (nodes, weights) = group.tests(), _gauss()
    cycle = tests[0][1]
    if len(tests) == 1:
        return cycle * nodes, weights
    spans = {cycle: (np.zeros(1), np.ones(1))}  # length: ages at its starts, and their counts
    ageing = tests[0][0]
    for share, interval in tests[1:]:
        pieces: dict[float, list[tuple[Array, Array]]] = {}
        for length, (ages, counts) in spans.items():
            for piece, starts, repeats in _periods(length, interval):
                later = np.add.outer(ages, ageing * starts).ravel()
                pieces.setdefault(piece, []).append((later, repeats * counts.repeat(len(starts))))
        spans = {
            piece: (np.concatenate([a for a, _ in found]), np.concatenate([c for _, c in found]))
            for piece, found in pieces.items()
        }
        ageing += share
    return (
        np.concatenate([np.add.outer(a, span * nodes).ravel() for span, (a, _) in spans.items()]),
        np.concatenate([np.outer(c, span * weights).ravel() for span, (_, c) in spans.items()])
        / cycle,
    )


def _periods(length: float, interval: float) -> list[tuple[float, Array, float]]:
    """A span cut at each test: a period's length, its starts, and how many each stands for."""
    whole, rest = divmod(length, interval)
    periods = [(rest, np.array([whole * interval]), 1.0)] if rest else []
    if whole:
        taken = int(min(whole, _PERIODS))
        starts = ((np.arange(taken) + 0.5) * whole / taken - 0.5) * interval
        periods.append((interval, starts, whole / taken))
    return periods


@cache
def _gauss() -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(24)
    return (nodes + 1) / 2, weights / 2


def in_series(groups: list[FailureFigures]) -> FailureFigures:
    """Groups that must all work. Their PFDs add, as in the standard, while the sum is small.
    Past that they combine as a union, once it is as large."""
    added, union = 0.0, 0.0
    for group in groups:
        added += group.pfd
        union += (1 - union) * group.pfd
    return FailureFigures(min(added, max(union, SMALL_PFD)), sum(group.pfh for group in groups))
