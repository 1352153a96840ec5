"""Bypass, capability, detected faults, unlike channels and scaled beta; and a published SIF."""

import math
import random

import numpy as np
import pytest

from lopa.analysis.assess import assess
from lopa.analysis.verification import achieved
from lopa.engine.voting import Voting, simplified, spurious_trip_rate
from lopa.engine.voting_exact import exact
from lopa.model.problems import InputError
from lopa.model.settings import Settings
from tests.analysis.verification.designs import designed, group
from tests.studies import approx

# Dolan 2024, for the 61508 Association; known at second hand.
PUBLISHED = [
    ("Sensors", "2oo3", 5e-7, 8e-7, 0.1, 0.1, 8, 2.36e-4),
    ("Inputs", "2oo3", 7.06e-9, 8.86e-7, 0.02, 0.01, 8, 6.97e-7),
    ("Processor", "1oo2", 4.9e-9, 1.28e-6, 0.02, 0.01, 8, 5.34e-7),
    ("Outputs", "1oo2", 6.81e-9, 8.61e-7, 0.02, 0.01, 8, 6.68e-7),
    ("Valves", "1oo2", 2.1e-6, 4e-7, 0.1, 0.1, 120, 1.05e-3),
]


def published(**fields):
    groups = [
        group(vote, name, lambda_d=du + dd, dc=dd / (du + dd), beta=beta, beta_d=beta_d, mttr=mttr)
        for name, vote, du, dd, beta, beta_d, mttr, _ in PUBLISHED
    ]
    return assess(designed(*groups, **fields)).review


def verified(*groups, **fields):
    return assess(designed(*groups, **fields)).review.verifications[0]


def test_a_published_sif():
    review = published()
    assert [g.pfd for g in review.groups] == approx([line[-1] for line in PUBLISHED], rel=5e-3)
    assert review.verifications[0].pfd == approx(1.29e-3, rel=5e-3)


def test_beta_scaled_by_voting():
    groups = published(settings=Settings(beta_scaling="scaled")).groups
    assert (groups[0].pfd, groups[-1].pfd) == approx((3.44e-4, 1.05e-3), rel=5e-3)


def test_time_in_bypass():
    valve = group(test_interval=10_000, bypass=72)
    result = verified(valve, tolerable=2e-3)
    assert result.pfd == approx(0.01318, rel=2e-4)
    share = 72 / 8760
    assert result.longest_test_interval == math.floor(2e6 * (0.02 - share) / (1 - share))
    often = assess(designed(valve, frequency=10))
    assert often.rows[0].likelihood == approx(10 * share + 1e-6 * 8760)


def test_redundancy_adds_no_systematic_capability():
    pair = group("1oo2", beta=0.05, systematic_capability=2)
    result = assess(designed(pair, tolerable=5e-5))
    [found] = result.review.verifications
    assert (found.failure_sil, found.architecture_sil, found.achieved_sil) == (3, 3, 2)
    assert (found.limited_by, found.met, result.sifs[0].met) == ("capability", False, False)
    violations = [(f.code, f.cell) for f in result.findings if f.severity == "violation"]
    assert violations == [("systematic-capability", pair.cell)]
    assert verified(pair, tolerable=5e-4).met


def test_an_alarm_against_a_simulation_of_faults_repairs_and_demands():
    dice, faults = np.random.default_rng(3), 200_000
    caught = np.mean(dice.exponential(8760 / 50, faults) < dice.exponential(72, faults))
    valve = group(lambda_d=1e-5, dc=0.9, mttr=72, on_detected_fault="alarm")
    assert verified(valve, frequency=50).pfh == approx(1e-6 + 9e-6 * caught, rel=0.01)


def test_a_trip_on_a_detected_fault_is_a_spurious_trip():
    valve = {"lambda_d": 1e-5, "dc": 0.9, "lambda_s": 1e-6}
    rates = [
        verified(group(on_detected_fault=a, **valve)).spurious_trip_rate for a in ("trip", "alarm")
    ]
    assert rates == approx([1e-5 * 8760, 1e-6 * 8760])


def test_three_latent_safe_faults_against_numerical_integration():
    tripped = 2e-6 * 8 + 1.5e-6 * (np.arange(8760) + 0.5)
    found = spurious_trip_rate(Voting(3, 4, 1e-6, 8760, mttr=8), 2e-6, 1.5e-6)
    assert found == approx(4 * 2e-6 * 3 * np.mean(tripped**2), rel=1e-6)


def test_two_unlike_channels():
    pair = (
        group("1oo2", beta=0.1, lambda_d=1e-6),
        group("1oo2", joins=True, beta=0.1, lambda_d=4e-6),
    )
    result = verified(*pair)
    assert result.pfd == approx(0.81 * 4e-12 * 8760**2 / 3 + 0.1 * 2e-6 * 4380)
    assert result.pfh == approx(0.81 * 4e-12 * 8760 + 0.1 * 2e-6)
    assert result.architecture_sil == 3
    with pytest.raises(InputError, match="has 3 rows"):
        achieved(designed(*pair, pair[1]))


def test_unlike_channels_against_numerical_integration():
    data = [(2e-5, 8760), (5e-5, 4380), (1e-5, 17520)]
    first, *others = (Voting(2, 3, rate, interval) for rate, interval in data)
    voted, times = first._replace(unlike=tuple(others)), np.arange(0.05, 17520, 0.1)
    a, b, c = (-np.expm1(-rate * (times % interval)) for rate, interval in data)
    lost = a * b + a * c + b * c - 2 * a * b * c
    one_more = sum(
        one * (1 - x) * (1 - y) * rate
        for one, x, y, rate in ((a, b, c, 6e-5), (b, a, c, 3e-5), (c, a, b, 7e-5))
    )
    assert exact(voted) == approx((lost.mean(), one_more.mean() / (1 - lost.mean())), rel=1e-6)
    assert all(f >= e for f, e in zip(simplified(voted), exact(voted), strict=True))


def test_channels_listed_apart_but_alike_are_like_channels():
    like = Voting(2, 4, 3e-6, 8760, 0.6, 0.1, 0.05, 24, 0.9, 87600, 730, 0.4)
    for solve in (simplified, exact):
        assert solve(like._replace(unlike=(like,) * 3)) == approx(solve(like), rel=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_a_longer_test_interval_never_lowers_a_pfd(seed):
    dice = random.Random(seed)
    fields = {"voting": dice.choice(["1oo1", "1oo2", "2oo2", "2oo3", "1oo3"]), "mttr": 8}
    fields |= {"lambda_d": 10 ** dice.uniform(-5.5, -4), "beta": dice.choice([0, 0.01, 0.1])}
    imperfect = {"test_coverage": 0.9, "lifetime": 131400}
    partial = {"partial_test_interval": 730, "partial_test_coverage": 0.85}
    fields |= dice.choice([{}, {"dc": 0.6}, imperfect, partial, imperfect | partial])
    other = group(lambda_d=10 ** dice.uniform(-6, -4.5))
    figures = [
        achieved(designed(group(test_interval=float(hours), **fields), other))["SIF-1"].pfd
        for hours in np.geomspace(730, 87600, 150)
    ]
    assert min(np.diff(figures) / figures[1:]) >= -1e-12
