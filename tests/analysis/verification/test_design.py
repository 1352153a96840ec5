"""What is refused in a design, and what is assumed with a finding."""

import pytest

from lopa.analysis.assess import assess
from lopa.analysis.verification import achieved
from lopa.model.problems import InputError
from tests.analysis.verification.designs import designed, group


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"voting": "1oo2"}, "has no Beta"),
        ({"voting": "3oo2"}, "cannot be used"),
        ({"voting": "1oo2", "beta": 10}, "add the % sign"),
        ({"dc": 90}, "add the % sign"),
        ({"lambda_d": 500}, "cannot be a failure rate per hour"),
        ({"systematic_capability": 5}, "1, 2, 3 or 4"),
        ({"bypass": 9000}, "from 0 to 8760 hours a year"),
        ({"voting": "1oo2", "beta": 0.1, "equipment": ("XV-1", "XV-1")}, "in two channels"),
        ({"test_interval": 0}, "give it in hours"),
        ({"test_coverage": 0.9}, "no Lifetime"),
        ({"test_coverage": 0.9, "lifetime": 15}, "shorter than the test interval"),
        ({"partial_test_interval": 730}, "needs both"),
        ({"partial_test_coverage": 0.6}, "needs both"),
        ({"partial_test_interval": 9000, "partial_test_coverage": 0.6}, "rarer than proof tests"),
        (
            {"partial_test_interval": 730, "partial_test_coverage": 0.6}
            | {"test_coverage": 0.5, "lifetime": 1e5},
            "reveals more",
        ),
    ],
)
def test_unusable_data_is_refused_at_its_row(fields, words):
    bad = group(**fields)
    with pytest.raises(InputError, match=words) as refused:
        achieved(designed(bad))
    assert [problem.cell.row for problem in refused.value.problems] == [bad.cell.row]


@pytest.mark.parametrize(
    ("fields", "codes"),
    [
        ({}, []),
        ({"mttr": None}, ["no-repair-time"]),
        ({"voting": "1oo2", "beta": 0.1, "dc": 0.6}, ["beta-d-assumed"]),
        ({"voting": "1oo2", "beta": 0}, ["no-common-cause"]),
        ({"voting": "2oo2", "lambda_s": 1e-6}, ["no-trip-beta"]),
        ({"dc": 1}, ["never-fails"]),
        ({"test_interval": 12}, ["short-test-interval"]),
        ({"lambda_d": 1e-4}, ["exact-model"]),
        ({"test_coverage": None}, ["perfect-tests"]),
        ({"systematic_capability": None}, ["no-capability"]),
        ({"dc": 0.6, "on_detected_fault": None}, ["trip-assumed"]),
        ({"on_detected_fault": None}, []),
    ],
)
def test_what_is_assumed_is_listed(fields, codes):
    given = {"test_coverage": 1, "systematic_capability": 2, "on_detected_fault": "trip"}
    rows = group(**given), group(**given), group(**given | fields)
    findings = assess(designed(*rows, tolerable=0.09)).review.findings
    assert [finding.code for finding in findings if finding.code != "implausible"] == codes


@pytest.mark.parametrize(
    ("parts", "missing"),
    [
        (["final"], "sensor, logic solver"),
        (["sensor", "final", "final"], "logic solver"),
        (["sensor", None, "final"], None),
        (["sensor", "logic", "final"], None),
    ],
)
def test_a_missing_subsystem_is_named(parts, missing):
    findings = assess(designed(*(group(part=part) for part in parts))).findings
    said = [str(finding.message) for finding in findings if finding.code == "missing-subsystem"]
    assert [f"fail: {missing}." in text for text in said] == ([True] if missing else [])
