"""The Actions, SRS and Exposure sheets, and the settings that go with them."""

import pytest

from lopa.reader.build.sheets import recognise
from tests.reader.sheets.grids import findings, problems, read, sheet


def test_an_action_has_its_owner_date_and_state():
    header = ["No", "Recommendation", "Tag", "New PFD", "Responsible", "Due date", "Status"]
    side = read(sheet("Actions", header, ["A1", "Test", "PSV-1", 0.01, "Ann", "Q3", "Done"]))
    (action,) = side.actions
    assert (action.id, action.text, action.concerns) == ("A1", "Test", "PSV-1")
    assert (action.pfd.value, action.owner, action.due, action.state) == (
        0.01,
        "Ann",
        "Q3",
        "closed",
    )


def test_a_state_that_is_not_known_leaves_the_action_open_and_is_named():
    side = read(sheet("Actions", ["Action", "State"], ["Test", "nearly closed"]))
    assert side.actions[0].state == "open"
    assert findings(side) == [("unread-entry", "warning", "Actions!B2")]


@pytest.mark.parametrize("name", ["Actions", "SRS", "Exposure"])
def test_a_sheet_that_only_has_the_name_is_left_alone(name):
    assert recognise(sheet(name, ["Clause", "Text"], ["1", "See the tracker"])) is None


@pytest.mark.parametrize(
    ("header", "typed", "seconds"),
    [
        ("Response time (s)", 5, 5),
        ("Response time (s)", "2 min", 120),
        ("Response time (min)", 0.5, 30),
        ("Response time", "45 s", 45),
        ("Время срабатывания (с)", 7, 7),
        ("Время срабатывания (с)", "3 мин", 180),
    ],
)
def test_a_response_time_is_read_in_seconds(header, typed, seconds):
    side = read(sheet("SRS", ["SIF", header], ["SIF-1", typed]))
    assert side.specifications[0].response_time.value == seconds


@pytest.mark.parametrize(
    ("header", "typed", "cell"),
    [("Response time", 5, "B1"), ("Response time (s)", "fast", "B2"), ("PST (s)", 0, "B2")],
)
def test_a_time_that_is_unclear_is_missing_and_is_named(header, typed, cell):
    side = read(sheet("SRS", ["SIF", header], ["SIF-1", typed]))
    (row,) = side.specifications
    assert (row.response_time, row.process_safety_time) == (None, None)
    assert findings(side) == [("unread-entry", "warning", f"SRS!{cell}")]


def test_none_is_an_answer_and_tbd_is_not():
    side = read(
        sheet("SRS", ["SIF", "Bypasses", "Reset", "Safe state"], ["All", "None", "TBD", "-"])
    )
    (row,) = side.specifications
    assert (row.sif, row.bypasses, row.reset, row.safe_state) == ("", "None", "", "")


def test_bad_exposures_are_refused():
    header = ["Group", "Hazard", "Presence", "Tolerable risk (/yr)"]
    rows = ["Crew", "All", 25, 1e-4], ["Public", "Fire", 1, 0], ["Office", None, 0.2, None]
    assert set(problems(sheet("Exposure", header, *rows))) == {
        "Exposure!C2",
        "Exposure!D3",
        "Exposure!B4",
    }


@pytest.mark.parametrize(("typed", "years"), [(25, 25), ("30 years", 30), ("18 months", 1.5)])
def test_the_plant_life_is_read_in_years(typed, years):
    assert read(sheet("Study", ["Plant life (years)", typed])).settings.plant_life == years


@pytest.mark.parametrize(
    "line",
    [["Plant life (years)", 0], ["Disproportion factor", 0.5], ["Benefit discount rate", 1.5]],
)
def test_a_setting_out_of_range_is_refused(line):
    assert list(problems(sheet("Study", line))) == ["Study!B1"]
