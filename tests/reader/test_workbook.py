"""From a book to a study: the choice of sheets, Criteria, spellings and problems."""

import pytest

from lopa.model.problems import InputError
from tests.analysis.submission.books import result
from tests.reader.detect.drawn import asked, attempt, findings, likelihoods, read, refusals

ROWS = "Hazard | Cause | Frequency | Alarm\nH | a | 1 | 0.1\n"
CRITERIA = """
## Criteria
Category | Severity | Tolerable frequency (/yr) | Damage
People | C4 | 1e-5 | 1
Asset | C4 | 1e-3 | 500
Asset | C5 | 1e-4 | 5000
## LOPA
Hazard | Category | Severity | TMEL | Cause | Frequency
"""


def test_criteria_give_rows_their_targets():
    study = read(
        CRITERIA + "H | people | c4 | | a | 1\nG | | C5 | | b | 1\nF | Asset | C4 | 0.5 | c | 1"
    )
    assert [(r.category, r.tolerable_frequency.value, r.damage.value) for r in study.rows] == [
        ("People", 1e-5, 1),
        ("Asset", 1e-4, 5000),
        ("Asset", 0.5, 500),
    ]
    assert findings(study, "warning") == [("inconsistent", "LOPA!D4")]


def test_an_unknown_severity_needs_a_target_of_its_own():
    rows = "H | People | C5 | | a | 1\nG | | C4 | | b | 1\nF | People | C9 | 1e-6 | c | 1"
    assert list(refusals(CRITERIA + rows)) == ["LOPA!C2", "LOPA!C3"]


def test_severities_with_no_criteria_at_all_are_a_warning():
    study = read("Hazard | Severity | Cause | Frequency | Alarm\nH | S | a | 1 | 0.1")
    assert findings(study) == [("no-target", "S!B2")]


def test_names_get_one_spelling_and_a_note():
    study = read(
        "Hazard | Cause | Frequency | SIF\n"
        "Overfill T-1 | a | 1 | SIF-1\noverfill  Т–1 | b | 1 | sif 1"
    )
    assert {(row.hazard, row.factors[0].tag) for row in study.rows} == {("Overfill T-1", "SIF-1")}
    assert sorted(findings(study)) == [("spelling", "S!A3"), ("spelling", "S!D3")]


def test_causes_may_all_be_gates():
    study = read(
        "## LOPA\nHazard | Initiating event | IPL: a | IPL: b | IPL: c\nH | g1 | A | A | A\n"
        "## Fault trees\nTag | Gate | Inputs | Probability\nG1 | AND | A, B\nA ||| 0.1\nB ||| 0.5"
    )
    assert likelihoods(study) == [0.05]


def test_trees_alone_are_a_study_but_an_empty_table_is_not():
    empty = "## LOPA\nHazard | Initiating event | Frequency (/yr) | SIF\n"
    study = read(
        empty + "## Fault trees\nTag | Gate | Inputs | Probability\nG | NOT | A\nA ||| 0.1"
    )
    assert (study.rows, len(study.gates)) == ((), 1)
    assert "no rows" in refusals(empty)["LOPA"]


def test_all_problems_come_at_once_and_each_once():
    problems = refusals(ROWS + "H | b | often | 2\nH | c | | 0.1\nH | d | 1 | LAH-9\n#REF! | e | 1")
    assert list(problems) == ["S!C3", "S!D3", "S!C4", "S!A6"]


def test_a_tag_with_no_number_earns_no_credit_and_says_so():
    study = read(ROWS + "H | d | 1 | LAH-9")
    assert (likelihoods(study), findings(study, "warning")) == ([0.1, 1], [("no-number", "S!D3")])


def test_a_missing_frequency_column_is_one_problem():
    _, (problem,) = attempt("Hazard | Cause | PSV | Alarm\nH | a | 0.1 | 0.1\nH | b | 0.1 | 0.1")
    assert "no column gives the frequency" in str(problem.message)


def test_the_only_column_that_can_be_the_frequency_is_a_question():
    study = read("Hazard | Cause | Zeta | Alarm\nH | a | 0.1 | 0.1\nH | b | 0.2 | 0.1")
    assert (likelihoods(study), asked(study)) == ([0.01, 0.02], {"S!C1": ["frequency", "note"]})
    assert [column.header for column in study.sheets[0].columns if column.unclear] == ["Zeta"]


def test_a_sheet_in_other_words_is_not_skipped_in_silence():
    drawing = f"## One\n{ROWS}## Two\nGefahr | Ursache | Häufigkeit | Ventil\nG | b | 0.5 | 0.01"
    study = read(drawing)
    assert findings(study) == [("unclear", "Two!A1")]
    assert study.sheets[1].unclear
    assert [column.header for column in study.sheets[1].columns][:2] == ["Gefahr", "Ursache"]
    roles = {"Gefahr": "hazard", "Ursache": "cause", "Häufigkeit": "frequency", "Ventil": "ipl"}
    assert likelihoods(read(drawing, roles)) == [0.1, 0.005]
    assert findings(read(drawing, sheets={"two": "ignore"})) == []


def test_a_hidden_sheet_is_left_out_unless_it_is_the_only_one():
    study = read(f"## New\n{ROWS}## !Old\n{ROWS}")
    assert (len(study.rows), findings(study)) == (1, [("skipped-sheet", "Old!A1")])
    assert findings(read(f"## !Old\n{ROWS}")) == [("hidden-sheet", "Old")]


def test_a_sheet_that_is_left_out_lends_no_credit():
    head = "Consequence | Cause | Frequency (/yr) | Alarm PFD | SIF | TMEL (/yr)\nPool fire"
    new, old = "Level control fails | 0.1 | 0.1", "Wrong tank lined up | 0.2 | 0.2"
    study = read(f"## New\n{head} | {new} | SIF-1 | 1e-5\n## Old\n{head} | {old} | SIF-1 | 1e-5")
    assert likelihoods(study) == [0.01]
    assert [code for code, _ in findings(study, "warning")] == ["skipped-sheet"]


def test_a_copied_sheet_gets_a_warning():
    assert findings(read(f"## A\n{ROWS}## B\n{ROWS}"), "warning") == [("unclear", "B!B2")]


def test_a_copied_sheet_that_changes_a_target_counts_and_is_a_question():
    rows = "Hazard | Cause | Frequency | Alarm | TMEL\nH | a | 1 | 0.1 | 1e-4\n"
    study = read(f"## A\n{rows}## B\n{rows}")
    assert likelihoods(study) == [0.1, 0.1]
    assert [choice.answer[1:] for choice in study.questions[0].choices] == [
        ("B", "lopa"),
        ("B", "ignore"),
        ("A", "ignore"),
    ]


def test_a_summary_sheet_does_not_count_twice():
    summary = "Hazard | Frequency | Mitigated frequency | TMEL\nH | 1 | 0.1 | 1e-4"
    study = read(f"## Summary\n{summary}\n## Rows\n{ROWS}")
    assert (likelihoods(study), findings(study)) == ([0.1], [])
    assert [sheet.role for sheet in study.sheets] == ["key", "lopa"]
    assert study.rows[0].tolerable_frequency.value == 1e-4


def test_a_table_past_the_limit_of_columns_is_refused():
    with pytest.raises(InputError, match="more than 1000 columns"):
        read(ROWS.strip() + "| x" * 1000)


def test_criteria_that_only_give_a_unit_are_read_beside_a_layout_of_ones_own():
    header = ["Top event", "Cause", "IE frequency per year", "Category", "Damage", "Relief PFD"]
    sheets = {
        "Sheet1": [header, ["Fire", "Leak", 0.01, "People", 3, 0.01]],
        "Criteria": [["Category", "Unit"], ["People", "fatalities"]],
    }
    assert [point["n"] for point in result(sheets)["fn"]] == [3]
