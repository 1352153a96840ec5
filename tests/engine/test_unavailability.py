"""Component models and the averaging grid, against integrals done another way."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, linalg

from lopa.engine import unavailability
from lopa.engine.unavailability import NoCommonPeriod, averaging_grid, repaired
from tests.studies import approx

Component = unavailability.Tested


def average(components, function):
    times, weights = averaging_grid(components, 250_000)
    assert weights.sum() == approx(1)
    return function(*(component.at(times) for component in components)) @ weights


def test_one_component_averages_to_its_closed_form():
    for exposure in (1e-3, 0.5, 40.0):
        expected = 1 + math.expm1(-exposure) / exposure
        assert Component(exposure / 720, 720).average() == approx(expected)
    assert Component(1e-15, 1000).average() == approx(5e-13)


def test_at_a_test_the_value_is_the_one_before_it():
    found = Component(1e-4, 0.1).at(np.array([0.0, 0.1 + 0.1 + 0.1, 0.35]))
    assert found.tolist() == approx([0, -math.expm1(-1e-5), -math.expm1(-5e-6)])


@pytest.mark.parametrize("channels", [2, 3, 12])
def test_like_channels_average_to_their_power_over_one_more(channels):
    found = average([Component(1e-15, 1000)] * channels, lambda *q: math.prod(q))
    assert found == approx(1e-12**channels / (channels + 1))


def test_staggering_two_channels_gives_five_twenty_fourths():
    pair = [Component(1e-15, 1000), Component(1e-15, 1000, 500)]
    assert average(pair, np.multiply) == approx(5 / 24 * 1e-24)


def test_mixed_and_staggered_intervals_match_adaptive_quadrature():
    data = [(2e-4, 720, 100), (1e-4, 2190, 0), (3e-3, 8760, 4000)]
    period = math.lcm(720, 2190, 8760)

    def both(time):
        a, b, c = (1 - math.exp(-rate * ((time - first) % every)) for rate, every, first in data)
        return a * b * c

    tests = {t for _, every, first in data for t in range(first, period, every)} | {period}
    pieces = itertools.pairwise(sorted(tests))
    expected = sum(integrate.quad(both, a, b, epsabs=0, epsrel=1e-12)[0] for a, b in pieces)
    found = average([Component(*row) for row in data], lambda a, b, c: a * b * c)
    assert found == approx(expected / period, rel=1e-10)


@pytest.mark.parametrize(("rate", "repair"), [(1e-4, 8), (1e-3, 1000), (1e-2, 300), (1e-6, 0.01)])
def test_repair_after_a_test_matches_its_markov_model(rate, repair):
    # Working, failed unseen, under repair, and the integral of the last two.
    flows = np.array([[-rate, rate, 0, 0], [0, 0, 0, 1], [1 / repair, 0, -1 / repair, 1], [0] * 4])
    test = np.array([[1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 1, 0], [0, 0, 0, 0]])
    first, cycle = linalg.expm(flows * 100)[0] @ test, linalg.expm(flows * 500)
    component = Component(rate, 500, 100, repair)
    early = first @ cycle @ test @ linalg.expm(flows * 5)
    assert component.at(np.array([605.0]))[0] == approx(early[1] + early[2], rel=1e-8)
    late = first @ np.linalg.matrix_power(cycle @ test, 200) @ cycle
    assert component.average() == approx(late[3] / 500, rel=1e-8)


def test_the_usual_intervals_together_fit_and_odd_ones_are_refused():
    usual = [Component(1e-6, hours) for hours in (168, 720, 2190, 4380, 8760, 26280, 43800)]
    assert average(usual, lambda *q: q[1]) == approx(1 + math.expm1(-720e-6) / 720e-6)
    with pytest.raises(NoCommonPeriod):
        averaging_grid([Component(1e-6, hours) for hours in (1000.1, 8760, 8766)], 250_000)


def test_a_repaired_component_tends_to_its_steady_state():
    assert repaired(1e-3, 50, 20) == approx(1e-3 / 0.021 * (1 - math.exp(-0.42)))
    assert repaired(1e-3, 50, 1e6) == approx(repaired(1e-3, 50)) == approx(0.05 / 1.05)
