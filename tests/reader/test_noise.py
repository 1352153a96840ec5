"""What a company's workbook has or lacks besides its LOPA raises little or nothing."""

import pytest

from tests.reader.written import analysed, required_pfds

HEAD = ["Hazard", "Cause", "Frequency (/yr)", "Alarm PFD", "Relief valve PFD", "SIF", "TMEL"]
ROWS = [["Overpressure", f"Valve {n} fails open", 0.1, 0.1, 0.01, "SIF-1", 1e-6] for n in range(4)]
OTHERS = {
    "Attendance": [["Name", "Role", "Day 1", "Day 2"], ["A. Smith", "Chair", "X", "X"]],
    "Actions": [["No.", "Action", "Owner", "Status"], [1, "Test the alarm", "Operations", "Open"]],
    "Revisions": [["Rev", "Date", "Description"], [0, "2025-01-06", "Issued for review"]],
    "Equipment": [["Tag", "Volume (m3)", "Pressure (barg)"], ["V-1", 12, 0.5], ["V-2", 30, 0.2]],
    "Costs": [["Item", "Quantity", "Price", "Total"], ["Valve", 2, 400, "=B2*C2"]],
    "Checklist": [["Question", "Answer"], ["Is each cause independent of the layers?", "Yes"]],
    "Proof tests": [["Tag", "Test frequency (/yr)", "Duration (h)"], ["PT-1", 0.5, 2]],
    "HAZOP": [
        ["Deviation", "Cause", "Consequence", "Safeguards", "Recommendation"],
        ["No flow", "Pump trips", "Loss of production", "Low flow alarm", "None"],
    ],
    "Stream data": [[0.1, 0.2, 0.7], [0.3, 0.3, 0.4]],
    "Empty": [],
}


def about_sources(rows):
    return [finding.severity for finding in analysed(rows).findings if finding.code == "no-source"]


def test_a_sheet_with_no_place_for_sources_gets_one_note():
    assert about_sources([HEAD, *ROWS]) == ["note"]


def test_a_place_for_sources_that_is_left_empty_gets_a_warning_for_each_layer():
    rows = [[*HEAD, "Justification"], [*ROWS[0], "Site records"], *ROWS[1:]]
    assert about_sources(rows) == ["warning", "warning"]
    assert about_sources([rows[0], *([*row, "Site records"] for row in ROWS)]) == []


@pytest.mark.parametrize("place", [0, 15, 30])
def test_thirty_other_sheets_change_nothing(place):
    sheets = [(f"{name} {unit}", rows) for unit in "ABC" for name, rows in OTHERS.items()]
    sheets.insert(place, ("Unit 100", [HEAD, *ROWS]))
    found, alone = analysed(dict(sheets)), analysed({"Unit 100": [HEAD, *ROWS]})
    assert required_pfds(found) == pytest.approx({"SIF-1": 1e-6 / 4e-4})
    assert [sheet.name for sheet in found.study.sheets if sheet.role == "lopa"] == ["Unit 100"]
    assert [str(question.text) for question in found.questions] == []
    serious = [[f for f in each.findings if f.severity != "note"] for each in (found, alone)]
    assert serious[0] == serious[1]
