"""Small workbooks whose demands or hardware are easily misjudged, with figures worked by hand."""

from pathlib import Path

import pytest

from lopa.analysis.assess import assess
from lopa.inputs import read_study
from lopa.reader.mapping import parse_mapping
from lopa.tables.verdict import verdict
from tests.studies import approx

FOLDER = Path(__file__).parents[1] / "cases/review"


def case(name, mapping=None):
    path = FOLDER / f"{name}.xlsx"
    return assess(read_study(path.read_bytes(), path.name, mapping and parse_mapping(mapping)))


def codes(found, severity):
    return {finding.code for finding in found.findings if finding.severity == severity}


def test_one_cause_under_three_hazards_is_one_demand():
    found = case("one-cause-three-hazards")
    assert found.sifs[0].demand_rate == approx(2)
    assert [c.likelihood for c in found.consequences] == approx([3.19e-4] * 3, rel=2e-3)
    assert verdict(found).status == "not-met"


def test_a_rare_hazard_gains_nothing_from_a_frequent_one():
    found = case("rare-beside-frequent")
    assert found.consequences[0].likelihood == approx(1.5e-4, rel=5e-3)
    [sif] = found.sifs
    assert (sif.required_pfd, sif.required_pfh) == approx((1e-4, 0.1 / 8760))
    assert (sif.mode, sif.sil, sif.met) == ("high", 3, False)


def test_a_relief_device_acts_after_the_trip():
    found = case("relief-left-of-sif")
    [sif] = found.sifs
    assert (sif.demand_rate, sif.mode, sif.met) == (approx(2), "high", False)
    assert "fault-tolerance" in codes(found, "violation")
    assert "layer-order" in codes(found, "note")


@pytest.mark.parametrize(
    ("name", "likelihood", "devices"),
    [
        ("two-sifs-one-valve", 8.8e-4, ["XV-101"]),
        ("cause-is-the-sensor", 0.1, ["LT-101"]),
        ("bpcs-shares-hardware", 8.8e-4, ["LT-101", "LV-101"]),
        ("tested-together", 1.22e-5, []),
    ],
)
def test_layers_that_fail_together(name, likelihood, devices):
    found = case(name)
    assert found.consequences[0].likelihood == approx(likelihood, rel=0.01)
    shared = [f for f in found.findings if (f.code, f.severity) == ("not-independent", "violation")]
    assert [finding.subject for finding in shared] == devices
    assert verdict(found).status == "not-met"
    # Their own figures say nothing about the target, so none is turned into an interval.
    assert {v.longest_test_interval for v in found.review.verifications} == {None}
    assert {margin.design_margin for margin in found.review.margins} == {None}


def test_the_action_on_a_detected_fault_is_asked_where_it_decides():
    found = case("detected-fault-alarms")
    [question] = found.questions
    assert (question.assumed.answer, verdict(found).status) == (
        ("faults", "SIF-1", "alarm"),
        "provisional",
    )
    assert found.consequences[0].likelihood == approx(6.8e-2, rel=5e-3)
    for action, likelihood, met in (("alarm", 6.8e-2, False), ("trip", 8.76e-3, True)):
        answered = case("detected-fault-alarms", f'faults."SIF-1" = "{action}"')
        assert answered.consequences[0].likelihood == approx(likelihood, rel=5e-3)
        assert (answered.questions, answered.sifs[0].met) == ([], met)


def test_elsewhere_a_trip_is_assumed_with_a_warning():
    found = case("latent-safe-faults")
    assert not found.questions
    assert "trip-assumed" in codes(found, "warning")


def test_undetected_safe_faults_wait_for_the_test():
    own, waits = 0.98 * 5e-6, 8760 / 2 + 8
    expected = [(pairs * own**2 * waits + 0.02 * 5e-6) * 8760 for pairs in (6, 2)]
    trips = [v.spurious_trip_rate for v in case("latent-safe-faults").review.verifications]
    assert trips[:3] == approx([*expected, 2 * 5e-6 * 8760])


def test_a_valve_is_no_whole_sif():
    assert {"missing-subsystem", "perfect-tests", "no-capability"} <= codes(
        case("valve-only"), "warning"
    )


def test_a_longer_interval_never_passes_where_a_shorter_fails():
    found = case("longer-interval-passes")
    pfds = [sif.achieved_pfd for sif in found.sifs]
    assert pfds == sorted(pfds)
    assert [sif.met for sif in found.sifs] == [True] + [False] * 5
    assert "exact-model" in codes(found, "warning")


def test_no_interval_is_offered_that_the_demands_outrun():
    [design] = case("interval-outruns-demands").review.verifications
    assert design.longest_test_interval == 4 * 8760


def test_a_design_does_not_replace_a_stated_pfd_unseen():
    [finding] = (f for f in case("stated-and-designed").findings if f.code == "inconsistent")
    assert (str(finding.cell), finding.severity) == ("LOPA!G2", "warning")


def test_a_pfh_caps_every_sample():
    [spread] = case("high-demand-samples").review.target_spreads
    assert (spread.chance, spread.percentiles.p95) == (1, approx(5e-7 * 8760))
    assert spread.percentiles.p5 < spread.mean < spread.percentiles.p95
