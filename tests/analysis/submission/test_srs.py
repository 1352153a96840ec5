"""Data sheets, their checks, the matrix and the list of equipment."""

from html import unescape

import pytest

from lopa.analysis.assess import assess
from lopa.inputs import read_study
from lopa.language import language
from lopa.report.srs_pages import render_srs
from lopa.write.template import write_workbook
from tests.analysis.submission.books import assessed, found, result, scenario, table

TARGET = {"SIF": "SIF-1", "IPL": "PSV-1", "Tolerable frequency (/yr)": 1e-5}
SHEETS = {
    "LOPA": table(
        scenario("Burst", "Loop fails", 0.1, TARGET),
        scenario("Spill", "Wrong line-up", 0.1, TARGET | {"SIF": "SIF-2"}),
    ),
    "Layers": [["Tag", "PFD", "Kind", "Test interval (years)"], ["PSV-1", 0.01, "relief", 3]],
    "SIF design": [
        ["SIF", "Subsystem", "Equipment", "Voting", "Lambda DU (/h)", "Test interval (h)", "MTTR",
         "Lambda S (/h)"],
        ["SIF-1", "Sensors", "PT-1", "1oo1", 1e-7, 8760, 8, 1e-5],
        ["SIF-1", "Logic solver", "PLC-1", "1oo1", 1e-8, 8760, 8, 0],
        ["SIF-1", "Valves", "XV-1", "1oo1", 1e-6, 8760, 8, 1e-5],
    ],
}  # fmt: skip


def specified(*rows, **sheets):
    return result(SHEETS | {"SRS": table(*rows)} | sheets)


def items(outcome, sif):
    return {i["item"]: (i["value"], i["origin"]) for i in outcome["srs_items"] if i["sif"] == sif}


def test_without_the_sheet_there_is_no_specification():
    assert result(SHEETS)["srs"] == []


def test_the_study_the_common_row_and_the_own_row_fill_a_data_sheet():
    outcome = specified(
        {"SIF": "All", "Reset": "By hand", "Safe state": "Feed shut"},
        {"SIF": "sif 1", "Safe state": "Vented"},
    )
    first, second = items(outcome, "SIF-1"), items(outcome, "SIF-2")
    assert (first["safe_state"], second["safe_state"]) == (
        ("Vented", "own"),
        ("Feed shut", "common"),
    )
    assert {
        key: first[key][0] for key in ("hazards", "demand_sources", "sensors", "relies_on")
    } == {
        "hazards": "Burst",
        "demand_sources": "Loop fails",
        "sensors": "PT-1",
        "relies_on": "PSV-1 (PFD 0.01)",
    }
    assert (first["test_interval"], second["test_interval"]) == ((8760, "study"), (None, None))
    assert first["failure_measure"][0] == "PFD ≤ 0.01 (RRF ≥ 100)"
    # Of the sheet's 30 items, two are typed, and a design gives four more.
    assert [sheet["missing"] for sheet in outcome["srs"]] == [24, 28]


@pytest.mark.parametrize(
    ("response", "share", "met"),
    [
        (20, None, True),
        ("1 min", None, False),
        (61, None, False),
        (30, 0.5, True),
        (31, 0.5, False),
    ],
)
def test_the_response_is_within_the_process_safety_time(response, share, met):
    row = {"SIF": "SIF-1", "Response time (s)": response, "Process safety time (min)": 1}
    outcome = specified(row, Study=[["Title", "T"], ["Response time share", share]])
    assert outcome["srs_checks"][0]["met"] is met
    assert found(outcome, "srs-response-time") == ([] if met else [("violation", "SRS!B2")])


@pytest.mark.parametrize(
    ("header", "value", "code", "severity"),
    [
        ("Spurious trip rate (/yr)", 0.2, "spurious-trip-rate", None),  # the design has 0.175
        ("Spurious trip rate (/yr)", "1 in 10 years", "spurious-trip-rate", "warning"),
        ("Test interval (months)", 12, "test-interval", None),
        ("Test interval (months)", 24, "test-interval", "violation"),
        ("Test interval (months)", 6, "test-interval", "warning"),
        ("Repair time (h)", 72, "repair-time", "warning"),
    ],
)
def test_the_design_against_what_is_stated(header, value, code, severity):
    outcome = specified({"SIF": "SIF-1", header: value})
    assert found(outcome, f"srs-{code}") == ([(severity, "SRS!B2")] if severity else [])


def test_a_row_for_no_sif_and_devices_unlike_the_designs_are_named():
    outcome = specified({"SIF": "SIF-9", "Reset": "By hand"}, {"SIF": "SIF-1", "Sensors": "PT-2"})
    assert found(outcome, "srs-unused") == [("warning", "SRS!A2")]
    assert found(outcome, "srs-devices") == [("warning", "SRS!A3")]


def test_the_matrix_and_the_equipment():
    outcome = specified({"SIF": "SIF-2", "Sensors": "LT-2", "Final elements": "XV-1, P-2"})
    marks = [(mark["sensors"], mark["final_element"]) for mark in outcome["cause_effect"]]
    assert marks == [("PT-1", "XV-1"), ("LT-2", "XV-1"), ("LT-2", "P-2")]
    tested = {" ".join(e["equipment"]): e["test_interval"] for e in outcome["critical_equipment"]}
    assert tested == {
        "PT-1": 8760,
        "PLC-1": 8760,
        "XV-1": 8760,
        "PSV-1": 26280,
        "LT-2 XV-1 P-2": None,
    }


@pytest.mark.parametrize("typed", ["70-90", "TBD", "?", "-", "N/A", 0, "#REF!"])
@pytest.mark.parametrize(
    ("header", "common", "key"),
    [("Response time (s)", 10, "response_time"), ("Test interval (h)", 8760, "test_interval")],
)
def test_a_cell_with_no_value_takes_neither_the_common_one_nor_the_designs(
    typed, header, common, key
):
    every = {"SIF": "All", header: common, "Process safety time (s)": 60}
    outcome = specified(every, {"SIF": "SIF-1", header: typed})
    assert items(outcome, "SIF-1")[key] == (None, None)
    assert items(outcome, "SIF-2")[key] == (common, "common")
    check = next(check for check in outcome["srs_checks"] if check["check"] == key)
    assert (check["met"], check["cell"]) == (None, "SRS!B3")
    assert f'"{typed}"' in check["remark"]


def test_the_document_shows_what_was_typed_and_an_own_value_overrules_it():
    rows = table({"SIF": "All", "Reset": "TBD"}, {"SIF": "SIF-1", "Reset": "By hand"})
    page = unescape(render_srs(assessed(SHEETS | {"SRS": rows}), language("en")))
    assert (page.count('MISSING: SRS!B2 holds "TBD"'), page.count("By hand")) == (1, 1)


@pytest.mark.parametrize(("hours", "severity"), [(43800, "violation"), (8760, None)])
def test_with_no_design_the_interval_is_checked_against_the_layers_sheet(hours, severity):
    layers = [*SHEETS["Layers"], ["SIF-2", None, "SIF", 1]]
    outcome = specified({"SIF": "SIF-2", "Test interval (h)": hours}, Layers=layers)
    assert found(outcome, "srs-test-interval") == ([(severity, "SRS!B2")] if severity else [])


@pytest.mark.parametrize(("most", "met"), [(0.1, False), (0.2, None)])
def test_the_groups_with_a_trip_rate_can_fail_the_check_but_not_pass_it(most, met):
    header, sensor, solver, valve = SHEETS["SIF design"]  # the other two give 0.175 a year
    design = {"SIF design": [header, sensor, solver[:-1], valve]}
    check = specified({"SIF": "SIF-1", "Spurious trip rate (/yr)": most}, **design)["srs_checks"][1]
    assert check["met"] is met
    assert check["remark"].endswith("!H3")


def test_a_converted_study_keeps_what_was_typed_in_place_of_a_value():
    rows = table({"SIF": "All", "Reset": "By hand"}, {"SIF": "SIF-1", "Reset": "TBD"})
    converted = write_workbook(assessed(SHEETS | {"SRS": rows}).study, language("en"))
    page = unescape(render_srs(assess(read_study(converted, "study.xlsx")), language("en")))
    assert 'holds "TBD"' in page
