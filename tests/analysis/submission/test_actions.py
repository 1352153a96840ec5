"""The action register, and what a comparison says of it."""

from datetime import date

import pytest

from lopa.analysis.diff import compare
from lopa.language import language
from lopa.tables.diff_tables import diff_json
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


def statuses(old, new, origin):
    moved = diff_json(compare(assessed(old), assessed(new)), language("en"))["actions"]
    return sorted(one["status"] for one in moved if one["origin"] == origin)


@pytest.mark.parametrize("sif", ["SIF-1", None])
@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({"Tolerable frequency (/yr)": None}, "removed"),
        ({"Tolerable frequency (/yr)": 0.01}, "removed"),
        ({"IPL: Bund": "BW-1 (0.01)"}, "closed"),
    ],
)
def test_a_gap_is_closed_only_by_meeting_its_target(sif, change, status):
    old, new = sheets(SIZE, more={"SIF": sif}), sheets(SIZE, more={"SIF": sif} | change)
    assert statuses(old, new, "gap") == [status]


@pytest.mark.parametrize(
    ("deaths", "limit", "response", "status"),
    [(1, 1e-4, 10, "closed"), (1000, None, None, "removed"), (1000, 1, "TBD", "removed")],
)
def test_a_violation_is_not_closed_by_dropping_its_criterion(deaths, limit, response, status):
    def book(deaths, limit, response):
        return sheets(SIZE, bpcs=0.1, more={"Damage": deaths}) | {
            "Criteria": [["Category", "Unit"], ["damage", "fatalities"]],
            "Study": [["Title", "T"], ["Tolerable deaths (/yr)", limit]],
            "SRS": [["SIF", "Response time (s)", "PST (s)"], ["SIF-1", response, 60]],
        }

    old, new = book(1000, 1e-4, 90), book(deaths, limit, response)
    assert statuses(old, new, "violation") == [status, status]


@pytest.mark.parametrize(
    "other", [["1", "Paint the fence", "SIF-1"], ["2", "Size the trip", "PSV-1"]]
)
def test_another_action_does_not_close_one_by_its_number_or_its_words(other):
    new = sheets([*other, None, "Ann", None, "closed"])
    assert statuses(sheets(SIZE), new, "sheet") == ["added", "removed"]


@pytest.mark.parametrize(
    ("due", "read"),
    [
        ("15 Jan 2026", True),
        ("January 15, 2026", True),
        ("15/01/2026", True),
        ("15 мая 2026", True),
        ("1/2/2026", False),
        ("2026-02-30", False),
        ("Q1", False),
    ],
)
def test_a_due_date_is_read_or_named(due, read):
    more = {"Recommendation": "Add a gauge", "Due date": due}
    outcome = result(sheets(["1", "Fit it", None, None, "Ann", due], more=more))
    assert [line["overdue"] for line in outcome["actions"][:2]] == [read, read]
    cells = {cell for _, cell in found(outcome, "unread-entry")}
    assert cells == (set() if read else {"Actions!F2", "LOPA!J2"})


def test_a_date_of_the_study_that_cannot_be_read_is_named():
    outcome = result(sheets(SIZE) | {"Study": [["Date", "Summer 2026"]]})
    assert found(outcome, "unread-entry") == [("warning", "Study!A1")]
