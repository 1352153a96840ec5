"""A design against its target."""

import math

import pytest

from lopa.analysis.assess import assess
from lopa.analysis.verification.architecture import by_iec61511, by_route_1h
from lopa.model.settings import Settings
from tests.analysis.verification.designs import designed, group


def test_groups_add_up_to_subsystems_and_feed_the_bow_tie():
    result = assess(
        designed(
            group("1oo2", "Sensors", beta=0.1, lambda_s=1e-6),
            group(lambda_d=2e-7, lambda_s=2e-6),
            group(lambda_d=3e-7, lambda_s=2e-6),
        )
    )
    sensors, valves = (0.9e-6 * 8760) ** 2 / 3 + 1e-7 * 4380, 5e-7 * 4380
    assert [s.pfd for s in result.review.subsystems] == pytest.approx([sensors, valves])
    assert result.rows[0].likelihood == pytest.approx(0.1 * (sensors + valves))
    [verdict] = result.review.verifications
    assert verdict.spurious_trip_rate == pytest.approx(6e-6 * 8760)
    assert (verdict.achieved_sil, verdict.limited_by, verdict.met) == (2, "both", True)


@pytest.mark.parametrize("full", [True, False])
def test_a_good_figure_on_too_weak_an_architecture_is_not_met(full):
    valve = group(lambda_d=5e-8)
    result = assess(designed(valve, tolerable=5e-5), full=full)
    [verdict] = result.review.verifications
    assert (verdict.failure_sil, verdict.achieved_sil, verdict.limited_by) == (3, 2, "architecture")
    assert result.sifs[0].met is verdict.met is False
    violations = [(f.code, f.cell) for f in result.findings if f.severity == "violation"]
    assert violations == [("fault-tolerance", valve.cell)]


def test_route_1h_may_allow_what_iec_61511_does_not():
    valve = group(lambda_d=5e-8, lambda_s=4.5e-7, device_type="A")
    made = designed(valve, tolerable=5e-5, settings=Settings(fault_tolerance="route1h"))
    result = assess(made)
    [voted] = result.review.groups
    assert (voted.sff, voted.sil_iec61511, voted.sil_route1h) == (pytest.approx(0.9), 2, 3)
    assert result.sifs[0].met


def test_route_1h_with_no_data_assumes_the_worst_and_says_so():
    result = assess(designed(group(), settings=Settings(fault_tolerance="route1h")))
    assert result.review.verifications[0].achieved_sil == 0
    assert {"route-1h-assumed", "fault-tolerance"} <= {f.code for f in result.findings}


def test_the_tables_of_fault_tolerance():
    assert [by_iec61511(n, "low") for n in range(4)] == [2, 3, 4, 4]
    assert [by_iec61511(n, "high") for n in range(4)] == [1, 3, 4, 4]
    for kind, rows in {"A": "123 234 234 344 344", "B": "012 123 123 234 344"}.items():
        sffs = (0.599, 0.6, 0.899, 0.9, 0.99)
        ours = ("".join(str(by_route_1h(n, sff, kind)) for n in range(3)) for sff in sffs)
        assert " ".join(ours) == rows


def test_in_high_demand_the_pfh_is_judged():
    result = assess(designed(group(lambda_d=2e-6), frequency=10, tolerable=0.03))
    [verdict] = result.review.verifications
    assert (verdict.mode, verdict.pfh, verdict.achieved_sil, verdict.met) == ("high", 2e-6, 1, True)
    assert verdict.required_pfh == pytest.approx(0.03 / 8760)


def test_the_longest_interval_of_all_groups_and_of_each():
    review = assess(designed(group(), group(lambda_d=5e-7))).review
    assert review.verifications[0].longest_test_interval == math.floor(0.02 / 1.5e-6)
    each = [(0.02 - 5e-7 * 8760) / 1e-6, (0.02 - 1e-6 * 8760) / 5e-7]
    assert [g.longest_test_interval for g in review.groups] == pytest.approx(each, abs=1)


@pytest.mark.parametrize(
    ("fields", "tolerable"),
    [
        ({"voting": "2oo3", "beta": 0.05, "dc": 0.6, "mttr": 8}, 1e-4),
        ({"voting": "1oo2", "beta": 0.02, "lambda_d": 2e-5}, 8e-3),
        ({"lambda_d": 2e-5}, 0.04),
        ({"test_coverage": 0.9, "lifetime": 1e5, "partial_test_interval": 730}
         | {"partial_test_coverage": 0.5}, 1e-3),
    ],
)  # fmt: skip
def test_the_longest_interval_meets_the_target_and_an_hour_more_does_not(fields, tolerable):
    def verdict(**more):
        return assess(designed(group(**fields, **more), tolerable=tolerable)).review.verifications[
            0
        ]

    hours = verdict().longest_test_interval
    assert [verdict(test_interval=hours + more).met for more in (0, 1)] == [True, False]


def test_no_interval_helps_where_the_tests_miss_too_much():
    [verdict] = assess(designed(group(test_coverage=0.5, lifetime=1e5))).review.verifications
    assert (verdict.met, verdict.longest_test_interval) == (False, None)
    assert "no test interval meets the target" in str(verdict.remark)


def test_blank_subsystem_and_a_lifetime_that_plays_no_part():
    [verdict] = assess(designed(group(subsystem="", lifetime=20))).review.verifications
    assert verdict.longest_test_interval == 2 * 0.01 / 1e-6
    assert str(verdict.remark) == "PFDavg, fault tolerance (1oo1)"
