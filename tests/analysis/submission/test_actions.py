"""The action register, and what a comparison says of it."""

from datetime import date

import pytest

from lopa.analysis.diff import compare
from lopa.language import language
from lopa.tables.diff import diff_json
from tests.analysis.submission.books import assessed, found, result, scenario, table
from tests.studies import approx

HEADER = ["No.", "Action", "Concerns", "New PFD", "Owner", "Due", "State"]
SIZE = ["1", "Size the trip", "SIF-1", None, "Ann", date(2026, 3, 1), "in progress"]


def sheets(*actions, bpcs=0.01, more=None):
    layers = {"IPL: BPCS": f"LIC-1 ({bpcs})", "IPL: Relief": "PSV-1 (0.1)", "SIF": "SIF-1"}
    row = layers | {"Tolerable frequency (/yr)": 1e-6} | (more or {})
    found = {"LOPA": table(scenario("Burst", "Blocked outlet", 0.1, row, damage=1000))}
    return found | {"Actions": [HEADER, *actions], "Study": [["Date", "2026-06-01"]]}


def test_a_plain_lopa_has_no_register_whatever_its_gaps():
    assert result(sheets(more={"Action of the SIF": "Shuts the feed"}))["actions"] == []


def test_the_register_joins_actions_recommendations_gaps_and_violations():
    own = {"Recommendation": "Add a gauge", "Action by": "Bob", "Action status": "Done"}
    better = ["2", "Test yearly", "PSV-1", 0.01, None, "2026-12-01"]
    lines = result(sheets(SIZE, better, more=own))["actions"]
    assert [(a["origin"], a["id"], a["owner"], a["state"], a["overdue"]) for a in lines] == [
        ("sheet", "1", "Ann", "in_progress", True),
        ("sheet", "2", "", "open", False),
        ("recommendation", "", "Bob", "closed", False),
        ("gap", "1", "Ann", "in_progress", True),
        ("violation", "", "", "open", False),
    ]
    now = 0.1 * 0.01 * 0.1 * 1000
    assert lines[1]["change"] == approx({"damage": -0.9 * now})
    assert lines[3]["change"] == approx({"damage": 1e-3 - now})
    assert lines[4]["effect"] == "If the credit is lost: expected damage × 100"


@pytest.mark.parametrize(
    ("concerns", "pfd", "state", "doubted"),
    [
        ("PSV-1", 0.1, "closed", False),
        ("PSV-1", 0.01, "closed", True),
        ("PSV-1", 0.1, "open", True),
        ("PSV-9", 0.1, "open", True),
    ],
)
def test_an_action_at_odds_with_the_credit_is_named(concerns, pfd, state, doubted):
    outcome = result(sheets(["1", "Fit it", concerns, pfd, "Ann", None, state]))
    assert found(outcome, "action-credit") == [("warning", "Actions!D2")] * doubted


def test_a_comparison_tells_what_was_closed_from_what_was_deleted():
    old = assessed(sheets(SIZE, ["2", "Paint it", None, None, "Bob"]))
    new = assessed(sheets(["1", "Size the trip again", *SIZE[2:6], "closed"], bpcs=0.1))
    moved = diff_json(compare(old, new), language("en"))["actions"]
    assert {(one["origin"], one["id"]): one["status"] for one in moved} == {
        ("sheet", "1"): "closed",
        ("sheet", "2"): "removed",
        ("violation", ""): "closed",
        ("gap", ""): "changed",
    }
