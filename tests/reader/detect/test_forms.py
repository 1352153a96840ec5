"""One scenario to a sheet, and values given once for a table."""

import pytest

from tests.reader.detect.drawn import asked, findings, likelihoods, read, refusals

TOP = "Hazard | Overfill\nTolerable frequency | 1e-5\n"


@pytest.mark.parametrize(
    "rest",
    [
        "Initiating event | a\nFrequency (/yr) | 0.5\nBPCS | 0.1\nRelief valve | 0.2",
        "Cause: a\nFrequency: 0.5 per year\nBPCS: 0.1\nPSV: 0.2",
        "Cause | a | Frequency | 0.5\nIPL 1 | Trip | PFD | 0.1\nIPL 2 | Vent | PFD | 0.2",
        "Cause | a\nFrequency | 0.5\nIPL 1 | Trip\nPFD | 0.1\nIPL 2 | Vent\nPFD | 0.2",
        "Cause | Description | a\n^ | Frequency | 0.5\nIPLs | Trip | 0.1\n^ | Vent | 0.2",
        "Cause | a | 0.5\nProtection layers | Name | RRF\n| Trip | 10\n| Vent | 5",
        "Cause | a | 0.5\nIPL: trip | 0.1\nMitigation: bund | 0.2\nMitigated frequency | 0.01",
        "Cause | a | 0.5\nBPCS | LIC-1 | 0.1 | Site data\nAlarm | None | -\nBund | | 0.2",
        "Cause | a | 0.5\nIPL | 0.02\nSafeguards (not credited)\nAlarm | 0.1\nNotes | None",
        "Cause | a | 0.5\nAlarm | LAH-1 (PFD 0.1)\nRelief | RRF 5",
    ],
)
def test_ways_to_lay_out_a_form(rest):
    study = read(TOP + rest)
    assert likelihoods(study) == [0.01]
    (row,) = study.rows
    assert (row.hazard, row.cause, row.tolerable_frequency.value) == (
        "Overfill",
        "a",
        1e-5,
    )
    assert findings(study, "warning") == []


def test_an_unknown_label_with_a_number_is_settled_by_a_mapping():
    form = TOP + "Cause | a | 0.5\nAlarm | 0.1\nWind factor | 0.2"
    assert asked(read(form)) == {"S!A5": ["note", "modifier"]}
    assert likelihoods(read(form)) == [0.05]
    settled = read(form, {"Wind factor": "modifier"})
    assert (likelihoods(settled), asked(settled)) == ([0.01], {})


def test_a_form_with_no_frequency_is_refused():
    assert list(refusals(TOP + "Cause | a\nFrequency\nAlarm | 0.1")) == ["S!B4"]


def test_a_second_number_beside_a_layer_is_a_question():
    study = read(TOP + "Cause | a | 0.5\nAlarm | 0.1 | 0.2")
    assert (likelihoods(study), asked(study)) == ([0.05], {"S!A4": ["note", "ipl"]})


def test_of_several_criteria_the_lowest_holds():
    study = read(
        "Hazard | H\nRisk tolerance criteria | Action required | >1e-3\n| Fire | 1e-4\n"
        "| Fatality | 1e-5\nCause | a | 0.5\nAlarm | 0.1"
    )
    assert study.rows[0].tolerable_frequency.value == 1e-5
    assert findings(study) == [("sheet-value", "S!C4")]


def test_several_causes_in_a_form_share_its_hazard():
    study = read(TOP + "Cause 1 | a | 0.5\nAlarm | 0.1\nCause 2 | b | 0.2\nPSV | 0.01")
    assert likelihoods(study) == [0.05, 0.002]
    assert {(row.hazard, row.tolerable_frequency.value) for row in study.rows} == {
        ("Overfill", 1e-5)
    }


def test_a_condition_above_a_table_applies_but_a_typical_pfd_does_not():
    study = read(
        TOP + "Probability of ignition | 0.5\nTypical alarm PFD | 0.1\n\n"
        "Cause | Frequency | PSV\na | 1 | 0.01\nb | 1"
    )
    assert likelihoods(study) == [0.005, 0.5]
    assert findings(study, "warning") == [("sheet-value", "S!A3")]
    assert asked(study) == {"S!A4": ["note", "ipl"]}


def test_a_list_of_layers_has_no_sure_end_in_the_margin():
    study = read(
        TOP + "Cause | a | 1\nEnabling conditions\nBPCS | 0.1\n"
        "Protection layers\nAlarm | 0.1\nResponse time | 20\nPurge | 0.5"
    )
    assert [(f.role, f.value) for f in study.rows[0].factors] == [("ipl", 0.1), ("ipl", 0.1)]
    assert asked(study) == {"S!A9": ["note", "ipl"]}


def test_a_target_beside_a_later_hazard_is_not_given_to_the_rows_above():
    study = read("Hazard: H\nCause | Frequency | PSV\na | 1 | 0.1\nHazard: G | TMEL: 1e-4\nb | 1")
    assert [row.tolerable_frequency and row.tolerable_frequency.value for row in study.rows] == [
        None,
        1e-4,
    ]


@pytest.mark.parametrize("after", ["", " | see the site records"])
def test_a_unit_in_the_cell_after_a_number_counts(after):
    lines = ["Frequency | 1e-4 | per hour", "Ignition | 50 | %", "Alarm | 1 | credit"]
    form = "\n".join(line + after for line in [*lines, "Relief | 100 | RRF"])
    study = read(f"Hazard | H\nCause description | Pump trips\n{form}\nBPCS | | PFD")
    assert likelihoods(study) == [0.876 * 0.5 * 0.1 * 0.01]


def test_labels_may_stand_in_two_columns():
    study = read("Hazard | H | | Check valve | 0.1\nCause | a\nFrequency | 1 | | Deluge | 0.5")
    assert likelihoods(study) == [0.05]
