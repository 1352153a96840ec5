"""Credits that the sheet's own words take back, and rows that its remarks withdraw."""

import openpyxl
import pytest
from openpyxl.comments import Comment

import lopa
from lopa.inputs import workbook_study
from tests.reader.detect.drawn import asked, book, findings, mapping, read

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
        ("No credit for alarm", True),
        ("The alarm should not be credited", True),
        ("Alarm shares transmitter with LIC-101", True),
        ("Сигнализация отключена", True),
        ("Alarm is not on the same transmitter", False),
        ("Relief valve not credited", False),
        ("Alarm is independent of the loop", False),
    ],
)
def test_a_remark_against_a_layer_takes_its_credit_and_asks(remark, warned):
    study = read(f"{HEAD}Alarm PFD | Comments\nH | 1e-5 | a | 0.2 | 0.1 | {remark}")
    assert credits(study) == [[] if warned else [0.1]]
    assert asked(study) == ({"S!E2": ["no credit", "credit"]} if warned else {})


@pytest.mark.parametrize(
    ("note", "credited"),
    [("1. The alarm is not independent.", []), ("Alarm not credited if the operator errs", [0.1])],
)
def test_a_note_under_the_table_holds_for_each_row_unless_it_is_a_rule(note, credited):
    study = read(f"{HEAD}Alarm PFD\nH | 1e-5 | a | 0.2 | 0.1\n\nNotes:\n{note}")
    assert credits(study) == [credited]


def test_so_does_a_footnote():
    study = read(f"{HEAD}Alarm PFD\nH | 1e-5 | a | 0.2 | 0.1*\n\n* Not independent of the cause.")
    assert (credits(study), list(asked(study))) == ([[]], ["S!E2"])


@pytest.mark.parametrize(("answer", "credited"), [("credit", [0.1]), ("no credit", [])])
def test_the_answer_about_a_remark_settles_it(answer, credited):
    drawn = book(f"{HEAD}Alarm | Comments\nH | 1e-5 | a | 0.2 | 0.1 | Alarm not independent")
    answers = mapping(credits={"Alarm: Alarm not independent": answer})
    study, _ = workbook_study(drawn, "study.xlsx", answers)
    assert (credits(study), study.questions) == ([credited], ())


@pytest.mark.parametrize(
    ("cell", "words", "credited"),
    [
        ("E2", "JS:\nnot independent of the loop", [0.01]),
        ("C2", "The relief valve is not fitted", [0.1]),
        ("E2", "Checked in May", [0.1, 0.01]),
        ("E1", "The alarm is not independent", [0.01]),
        ("E1", "Type a PFD. Blank gives no credit.", [0.1, 0.01]),
    ],
)
def test_a_comment_that_is_attached_to_a_cell_is_a_remark(tmp_path, cell, words, credited):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Hazard", "TMEL", "Cause", "Frequency", "Alarm", "Relief valve"])
    workbook.active.append(["H", 1e-5, "a", 0.2, 0.1, 0.01])
    workbook.active[cell].comment = Comment(words, "JS")
    workbook.save(tmp_path / "study.xlsx")
    study = lopa.read(tmp_path / "study.xlsx")
    assert (credits(study), len(study.questions)) == ([credited], 2 - len(credited))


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
