"""Monte Carlo, against the closed form of a product of lognormal inputs."""

import math
from statistics import NormalDist

import pytest
from msgspec.structs import astuple

from lopa.analysis.assess import assess
from lopa.analysis.uncertainty import sampling
from lopa.model.settings import Settings
from tests.analysis.verification.designs import designed, group
from tests.studies import ipl, layer, row, sif, study

MANY = Settings(samples=100_000)


def spread(median, factor):
    return pytest.approx((median / factor, median, median * factor), rel=0.03)


def product(settings=MANY):
    fields = {"frequency": 0.1, "error_factor": 3, "damage": 10, "tolerable_frequency": 3e-7}
    scenario = row("H", "x", ipl(tag="A-1"), sif("SIF-1"), **fields)
    return study(scenario, layer("A-1", 0.001, error_factor=5), settings)


def test_a_product_of_lognormals():
    review = assess(product()).review
    logarithm = math.hypot(math.log(3), math.log(5))
    logs = NormalDist(0, logarithm / NormalDist().inv_cdf(0.95))
    [target], [needed], [damage] = review.target_spreads, review.sif_spreads, review.damage_spreads
    assert astuple(target.percentiles) == spread(1e-4, math.exp(logarithm))
    assert (target.chance, target.chance_with_sifs) == pytest.approx((0, 0.5), abs=0.01)
    assert astuple(needed.percentiles) == spread(0.003, math.exp(logarithm))
    assert needed.chance_of_sil == pytest.approx(logs.cdf(math.log(3)), abs=0.01)
    assert damage.mean == pytest.approx(1e-3 * math.exp(logs.variance / 2), rel=0.03)


def test_a_tag_has_one_draw_in_every_row_and_hazard():
    rows = [row(f"H{n // 2}", f"c{n}", ipl(tag="A-1"), frequency=1, damage=1) for n in range(8)]
    [damage] = assess(
        study(*rows, layer("A-1", 0.001, error_factor=10), MANY)
    ).review.damage_spreads
    assert astuple(damage.percentiles) == spread(0.008, 10)


def test_a_probability_never_passes_one():
    made = study(
        row("H", "x", ipl(0.5), frequency=2, tolerable_frequency=2), Settings(pfd_error_factor=10)
    )
    [target] = assess(made).review.target_spreads
    assert (target.percentiles.p95, target.chance) == (2, 1)


def test_an_uncertain_failure_rate_goes_through_the_design():
    made = designed(group("1oo2", beta=0, error_factor=2), tolerable=1e-5, settings=MANY)
    review = assess(made).review
    median = 0.1 * (1e-6 * 8760) ** 2 / 3
    assert astuple(review.target_spreads[0].percentiles) == spread(median, 4)
    assert review.sif_spreads[0].chance_met == pytest.approx(0.948, abs=0.01)


def test_the_seed_fixes_the_result():
    first, again, other = (
        assess(product(Settings(seed=seed))).review.damage_spreads for seed in (1, 1, 2)
    )
    assert first == again != other


def test_nothing_is_sampled_without_an_error_factor():
    review = assess(study(row("H", "x", ipl(0.1), frequency=1, tolerable_frequency=1))).review
    assert (review.samples, review.target_spreads) == (0, [])


def test_fewer_samples_than_asked_are_reported(monkeypatch):
    monkeypatch.setattr(sampling, "_MOST_DRAWS", 30_000)
    result = assess(product())
    assert result.review.samples == 1000
    assert "fewer-samples" in {finding.code for finding in result.findings}
