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

from lopa.engine.voting import Failure, Voting, simplified

Array = NDArray[np.float64]

SMALL_EXPOSURE = 0.1
"""The formulae are derived for rate times interval below this, and for a small PFD."""
SMALL_PFD = 0.2
TOLERANCE = 0.1
"""Past that, they are kept while they are within this share of the exact figure."""
_PERIODS = 128
"""A longer run of like test periods is summed by the midpoint rule over this many."""


class Verified(NamedTuple):
    """The figures that count for a group, and whether they are the formulae's."""

    failure: Failure
    formulae_hold: bool


def verify(group: Voting) -> Verified:
    """The formulae while they hold, and else the exact figures, which are never higher."""
    formulae = simplified(group)
    small = group.undetected * group.hidden_time() + group.lambda_d * group.mttr <= SMALL_EXPOSURE
    if formulae.pfd <= SMALL_PFD and small:
        return Verified(formulae, True)
    followed = exact(group)
    holds = formulae.pfd <= min((1 + TOLERANCE) * followed.pfd, 1)
    return Verified(formulae if holds else followed, holds)


@lru_cache(maxsize=4096)
def exact(group: Voting) -> Failure:
    """The time average of the unavailability, and the failures per hour of working time.

    As in the formulae, a group with no fault tolerance earns nothing from common cause, and
    only an undetected fault counts as the last one in a PFH.

    >>> round(exact(Voting(1, 1, lambda_d=1e-4, test_interval=1e4)).pfd, 6)  # 1/e
    0.367879
    """
    beta, beta_d = (group.beta, group.beta_d) if group.fault_tolerance else (0.0, 0.0)
    age, weights = _fault_ages(group)
    undetected = group.undetected * (age + group.mttr)
    detected = group.detected * group.mttr
    own = (1 - beta) * undetected + (1 - beta_d) * detected
    common = beta * undetected + beta_d * detected
    down, up = -np.expm1(-own), np.exp(-own)
    by_faults = [
        math.comb(group.channels, faults) * down**faults * up ** (group.channels - faults)
        for faults in range(group.channels + 1)
    ]
    no_common = np.exp(-common)
    lost = sum(by_faults[group.fault_tolerance + 1 :])
    pfd = float(weights @ (-np.expm1(-common) + no_common * lost))
    working = float(weights @ (no_common * sum(by_faults[: group.fault_tolerance + 1])))
    on_the_edge = float(weights @ (no_common * by_faults[group.fault_tolerance]))
    share = on_the_edge / working if working else 1.0
    return Failure(min(pfd, 1.0), group.undetected * (share * group.needed * (1 - beta) + beta))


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


def in_series(groups: list[Verified]) -> Failure:
    """Groups that must all work. Their PFDs add, as in the standard, while the formulae hold
    and the sum is near the union; otherwise they combine as a union."""
    failures = [group.failure for group in groups]
    added, union = 0.0, 0.0
    for failure in failures:
        added += failure.pfd
        union += (1 - union) * failure.pfd
    adds = all(group.formulae_hold for group in groups) and added <= (1 + TOLERANCE) * union
    return Failure(min(added, 1.0) if adds else union, sum(failure.pfh for failure in failures))
