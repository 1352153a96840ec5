"""Credits that the sheet's own words take back, and rows that its remarks withdraw."""

import pytest

from tests.reader.detect.drawn import findings, read

HEAD = "Hazard | TMEL | Cause | Frequency | "


def credits(study):
    return [[factor.value for factor in row.factors] for row in study.rows]


@pytest.mark.parametrize("cell", ["0.1 (to be installed)", "0.1 (not independent)"])
def test_a_number_that_its_own_cell_takes_back_earns_nothing(cell):
    study = read(f"{HEAD}Alarm PFD\nH | 1e-5 | a | 0.2 | {cell}\nH | 1e-5 | b | 0.3 | 0.1")
    assert credits(study) == [[], [0.1]]
    assert ("uncredited", "S!E2") in findings(study)


@pytest.mark.parametrize(
    ("words", "credited"),
    [("Proposed relief valve", []), ("Dike (future)", []), ("Valve as recommended", [0.01])],
)
def test_a_layer_described_as_proposed_earns_nothing(words, credited):
    study = read(f"{HEAD}IPL 1 description | IPL 1 PFD\nH | 1e-5 | a | 0.2 | {words} | 0.01")
    assert credits(study) == [credited]


@pytest.mark.parametrize(
    ("remark", "warned"),
    [
        ("Alarm uses the same transmitter, not independent", True),
        ("Сигнализация не является независимой", True),
        ("Relief valve not credited", False),
        ("Alarm is independent of the loop", False),
    ],
)
def test_a_remark_that_disowns_a_credited_layer_is_a_warning(remark, warned):
    study = read(f"{HEAD}Alarm PFD | Comments\nH | 1e-5 | a | 0.2 | 0.1 | {remark}")
    assert credits(study) == [[0.1]]
    assert (("disowned-credit", "S!E2") in findings(study)) == warned


def test_so_is_a_footnote():
    study = read(f"{HEAD}Alarm PFD\nH | 1e-5 | a | 0.2 | 0.1*\n\n* Not independent of the cause.")
    assert ("disowned-credit", "S!E2") in findings(study)


def test_the_pfd_of_a_recommendation_earns_nothing_and_is_no_question():
    study = read(
        f"{HEAD}Alarm | Recommendation | PFD\nH | 1e-5 | a | 0.2 | 0.1 | Add a dike | 0.01"
    )
    assert (credits(study), study.questions) == ([[0.1]], ())


def test_the_answer_about_a_deleted_row_names_its_remark():
    rows = "H | 1e-5 | a | 0.2 | 0.1 |\nG | 1e-5 | a | 0.3 | 0.1 | Deleted rev B"
    study = read(f"{HEAD}Alarm | Comments\n{rows}")
    [question] = study.questions
    assert (str(question.cell), question.assumed.answer.name) == ("S!C3", "a (Deleted rev B)")


@pytest.mark.parametrize(("cell", "share"), [("8 h/day", 1 / 3), ("42 hours per week", 0.25)])
def test_a_share_of_time_in_its_own_units(cell, share):
    study = read(f"{HEAD}Occupancy\nH | 1e-5 | a | 0.2 | {cell}")
    assert credits(study) == [[pytest.approx(share)]]


def test_a_row_that_totals_every_column_is_no_cause():
    rows = "H | 1e-5 | a | 0.2 | 0.1\nH | 1e-5 | b | 0.3 | 0.1\nTotal | | | 0.5 | 0.2"
    assert credits(read(f"{HEAD}Alarm\n{rows}")) == [[0.1], [0.1]]
