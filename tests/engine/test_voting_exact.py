"""The time-dependent model, against closed forms and a simulation of single faults."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lopa.engine.voting import Voting, simplified
from lopa.engine.voting_exact import exact, in_series, verify


def mean_survival(exposure):
    return -math.expm1(-exposure) / exposure


@pytest.mark.parametrize("exposure", [0.01, 0.5, 2.19, 20])
def test_closed_forms_at_any_exposure(exposure):
    one, two, three = (mean_survival(n * exposure) for n in (1, 2, 3))
    for needed, channels, working in [
        (1, 1, one),
        (1, 2, 2 * one - two),
        (2, 3, 3 * two - 2 * three),
    ]:
        group = Voting(needed, channels, exposure / 1e4, 1e4)
        assert exact(group).pfd == pytest.approx(1 - working, rel=1e-7)
    assert exact(Voting(1, 1, exposure / 1e4, 1e4)).pfh == pytest.approx(exposure / 1e4)
    pair_fails = (-math.expm1(-exposure)) ** 2  # at most once between tests
    pair = exact(Voting(1, 2, exposure / 1e4, 1e4))
    assert pair.pfh == pytest.approx(pair_fails / (1e4 * (2 * one - two)), rel=1e-7)


def simulated_pfd(group, hours):
    """Draws every fault, keeps it until its test and repair, and votes at random instants."""
    random = np.random.default_rng(7)
    instants = np.sort(random.uniform(0, hours, 400_000))
    shares = {
        group.partial_test_interval: group.partial_test_coverage,
        group.test_interval: group.test_coverage - group.partial_test_coverage,
        group.lifetime: 1 - group.test_coverage,
    }

    def down(undetected, detected):
        present = np.zeros(len(instants), dtype=int)
        for interval, rate in [(0, detected), *((t, s * undetected) for t, s in shares.items())]:
            starts = np.sort(random.uniform(0, hours, random.poisson(rate * hours)))
            ends = (np.ceil(starts / interval) * interval if interval else starts) + group.mttr
            present += np.searchsorted(starts, instants) - np.searchsorted(ends, instants)
        return present > 0

    own = (1 - group.beta) * group.undetected, (1 - group.beta_d) * group.detected
    failed = sum(down(*own) for _ in range(group.channels))
    common = down(group.beta * group.undetected, group.beta_d * group.detected)
    return np.mean(common | (failed > group.channels - group.needed))


def test_against_a_simulation_with_every_feature():
    group = Voting(2, 4, 2e-4, 8000, 0.4, 0.1, 0.05, 300, 0.8, 40000, 1000, 0.5)
    assert exact(group).pfd == pytest.approx(simulated_pfd(group, 2e9), rel=0.01)


@pytest.mark.parametrize("partial", [700.0, 7.0])
def test_intervals_that_do_not_divide_each_other(partial):
    group = Voting(1, 2, 5e-5, 3000, 0, 0, 0, 0, 0.9, 10000, partial, 0.5)
    time = np.arange(0.05, 10000, 0.1)
    age = 0.1 * time + 0.4 * (time % 3000) + 0.5 * (time % 3000 % partial)
    assert exact(group).pfd == pytest.approx(np.mean((1 - np.exp(-5e-5 * age)) ** 2), rel=1e-5)


@given(st.integers(1, 5), st.integers(0, 3), st.floats(0, 0.3))
def test_the_formulae_are_the_limit_of_small_exposure(needed, spare, beta):
    group = Voting(needed, needed + spare, 1e-9, 8760, beta=beta)
    assert exact(group) == pytest.approx(simplified(group), rel=1e-3, abs=0)


@given(
    st.integers(1, 4), st.integers(0, 3), st.floats(-9, -1), st.floats(0, 1), st.floats(0, 1),
    st.floats(0, 500), st.floats(0.5, 1), st.floats(0, 0.5),
)  # fmt: skip
def test_what_counts_is_a_probability_and_never_optimistic(
    needed, spare, power, dc, beta, mttr, coverage, partial
):
    group = Voting(needed, needed + spare, 10**power, 8760, dc, beta, beta / 2, mttr, coverage,
                   1e5, 730, partial)  # fmt: skip
    checked = verify(group)
    assert 0.9999 * exact(group).pfd <= checked.failure.pfd <= 1
    assert 0.9999 * exact(group).pfh <= checked.failure.pfh <= group.channels * group.lambda_d


def test_the_formulae_give_way_where_they_pass_one():
    group = Voting(2, 3, 2.5e-5, 87600, beta=0.02, beta_d=0.01, mttr=8)
    checked = verify(group)
    assert simplified(group).pfd == pytest.approx(4.6, abs=0.05)
    assert not checked.formulae_hold
    assert 0.6 < checked.failure.pfd < 0.65


def test_groups_add_while_small_and_never_pass_one():
    small, large = (verify(Voting(1, 1, rate, 1e4)).failure for rate in (1e-6, 1e-4))
    assert in_series([small, small]) == pytest.approx((0.01, 2e-6))
    assert in_series([large] * 4).pfd == pytest.approx(1 - (1 - 1 / math.e) ** 4)
