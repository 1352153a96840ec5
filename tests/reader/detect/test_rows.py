"""Which lines are rows, and what each inherits."""

import pytest

from lopa.inputs import workbook_study
from tests.reader.detect.drawn import (
    asked,
    book,
    findings,
    likelihoods,
    mapping,
    read,
    refusals,
    required_pfds,
)

HEAD = "Hazard | Consequence | TMEL | Cause | Frequency | Alarm | SIF\n"


def test_a_blank_layer_cell_is_never_inherited_but_a_merged_one_applies():
    study = read(
        HEAD + "H | Fire | 1e-4 | a | 1 | 0.1 | S-1\n||| b | 1\n||| c | 1 | 0.2\n||| d | 1 | ^"
    )
    assert likelihoods(study) == [0.1, 1, 0.2, 0.2]
    assert [any(f.role == "sif" for f in row.factors) for row in study.rows] == [True] + [False] * 3
    assert {(row.hazard, row.consequence, row.tolerable_frequency.value) for row in study.rows} == {
        ("H", "Fire", 1e-4)
    }


def test_a_target_is_not_inherited_by_another_consequence_or_hazard():
    study = read(HEAD + "H | Fire | 1e-4 | a | 1\n| Spill | | b | 1\nG | | | c | 1")
    assert [(row.hazard, row.consequence, row.tolerable_frequency) for row in study.rows[1:]] == [
        ("H", "Spill", None),
        ("G", "", None),
    ]


def test_a_ditto_mark_repeats_a_cause_but_not_a_layer():
    study = read(HEAD + 'H | Fire | 1e-4 | a | 0.5 | 0.1\n" | Spill | 1e-3 | " | " | 0.2')
    assert likelihoods(study) == [0.05, 0.1]
    assert list(refusals(HEAD + 'H | Fire | 1e-4 | a | 1 | 0.1\n||| b | 1 | "')) == ["S!F3"]


def test_a_cause_typed_once_serves_the_consequences_to_its_right():
    study = read(
        "Hazard | Cause | Frequency | Consequence | TMEL | Bund\n"
        "H | a | 0.5 | Fire | 1e-4 | 0.1\n||| Spill | 1e-3"
    )
    assert likelihoods(study) == [0.05, 0.5]
    assert [row.cause for row in study.rows] == ["a", "a"]


@pytest.mark.parametrize(
    "line",
    [
        "H | Fire | 1e-4 | b | | 0.1",
        "||| b",
        "||||| 0.1",
        "\nG | Fire | 1e-4 | b",
        "||| Total loss of power",
    ],
)
@pytest.mark.parametrize("last", [True, False])
def test_a_row_with_no_frequency_is_refused(line, last):
    rows = ["H | Fire | 1e-4 | a | 1 | 0.1", line, *["||| c | 1"] * (not last)]
    (message,) = refusals(HEAD + "\n".join(rows)).values()
    assert "no frequency" in message


@pytest.mark.parametrize(
    "line",
    [
        "Total |||| 0.3",
        "||| Subtotal | 0.3",
        "||| Sum for H | 0.3",
        "H total |||| 0.3",
        "|||| 0.3",
        "||| Итого | 0.3",
        "||| Total H | 0.3",
        "||| Total:",
        "||| All causes, total | 0.3",
    ],
)
def test_a_subtotal_is_no_cause(line):
    study = read(HEAD + f"H | Fire | 1e-4 | a | 0.1 | 0.1\n||| b | 0.2\n{line}\n||| c | 0.5")
    assert likelihoods(study) == [0.01, 0.2, 0.5]
    assert {row.hazard for row in study.rows} == {"H"}


@pytest.mark.parametrize(
    "cause",
    [
        "Total loss of power",
        "Total power failure",
        "Sump overflows",
        "Power loss, total",
        "Source valve left open",
        "Target flow exceeded",
        "Note: unverified trip",
        "Max flow",
        "Operator error: wrong tank",
        "Cause 2",
        "Hazard",
        "Other",
        "Required purge omitted",
    ],
)
@pytest.mark.parametrize(
    "head", ["Cause | Frequency | Alarm", "Hazard | Cause | Frequency | Alarm"]
)
def test_a_cause_is_no_subtotal_or_label(cause, head):
    first, blank = ("H | ", "| ") if head.startswith("Hazard") else ("", "")
    study = read(f"{head}\n{first}a | 0.1 | 0.1\n{blank}{cause} | 0.1")
    assert likelihoods(study) == [0.01, 0.1]


def test_hidden_rows_count_and_struck_ones_do_not():
    study = read(HEAD + "H | Fire | 1e-4 | ~a | ~1\n!||| b | 0.5\n||| c | 0.2 | ~0.1")
    assert likelihoods(study) == [0.5, 0.2]
    assert study.rows[0].hazard == "H"
    said = {finding.code: (str(finding.cell), str(finding.message)) for finding in study.findings}
    assert said["struck-row"][0] == "S!D2"
    assert "does not count" in said["struck-row"][1]
    assert said["hidden-row"][0] == "S!D3"
    assert "it counts" in said["hidden-row"][1]
    assert said["struck-cell"][0] == "S!F4"


def test_the_layers_of_a_struck_cause_go_with_it():
    study = read(
        "Hazard | Cause | Frequency | IPL | PFD\n"
        "H | a | 1 | Alarm | 0.1\n| ~b | ~1 | Valve | 0.1\n||| Bund | 0.01"
    )
    assert likelihoods(study) == [0.1]


def test_a_line_of_guidance_is_left_out_with_a_warning():
    study = read(
        HEAD + "Name the event | Say what follows | | Say what fails | Enter events per year\n"
        "H | Fire | 1e-4 | a | 1"
    )
    assert likelihoods(study) == [1]
    assert findings(study) == [("skipped-row", "S!A2")]


def test_a_legend_under_the_table_is_no_row():
    study = read(
        HEAD + "H | Fire | 1e-4 | a | 1\n\nSeverity | Description | Target\nS1 | Injury | 1e-3"
    )
    assert likelihoods(study) == [1]


def test_tables_with_different_columns_share_a_sheet():
    study = read(
        HEAD
        + "H | Fire | 1e-4 | a | 1 | 0.1\n\nHazard | Cause | PSV | Frequency\nG | b | 0.01 | 2.5"
    )
    assert likelihoods(study) == [0.1, 0.025]


@pytest.mark.parametrize(
    ("rows", "ids", "last"),
    [
        ("1 | Fire | a | 1 | 0.1\n2 | ^ | b | 1\n3 | Spill | c | 1", ["1", "2", "3"], "Spill"),
        ("A | Fire | a | 1 | 0.1\nA | Fire | b | 1\nB | Fire | c | 1", ["A.1", "A.2", "B"], "Fire"),
        ("A | Fire | a | 1 | 0.1\n^ | ^ | b | 1\nB | Fire | c | 1", ["A.1", "A.2", "B"], "Fire"),
    ],
)
def test_with_no_hazard_rows_group_by_consequence_however_they_are_numbered(rows, ids, last):
    study = read(f"Scenario | Consequence | Cause | Frequency | Alarm\n{rows}")
    assert [row.id for row in study.rows] == ids
    assert [row.hazard for row in study.rows] == ["Fire", "Fire", last]
    assert findings(study) == findings(study, "note") == [("grouping", "S!C2")]
    assert "are summed" in str(study.findings[0].message)


def test_a_target_for_each_category_gives_a_row_for_each():
    study = read(
        "Hazard | Cause | Frequency | Ignition | Occupancy | TMEL safety | TMEL environment\n"
        "H | a | 1 | 0.5 | 0.1 | 1e-5 | 1e-3\nG | b | 1 | | | - | 1e-2"
    )
    assert [(row.category, row.tolerable_frequency.value) for row in study.rows] == [
        ("people", 1e-5),
        ("environment", 1e-3),
        ("environment", 1e-2),
    ]
    assert likelihoods(study) == [0.05, 1, 1]
    assert [str(question.cell) for question in study.questions] == ["S!D1"]
    assert ("category-factor", "S!E1") in findings(study)


@pytest.mark.parametrize(
    ("columns", "cells", "per_year"),
    [
        ("Frequency (/h)", "1e-5", 0.0876),
        ("Frequency (×10⁻³/yr)", "2", 0.002),
        ("Frequency (log)", "-2", 0.01),
        ("Frequency | Number of tanks", "0.1 | 4", 0.4),
        ("Fills per year | Probability", "50 | 0.001", 0.05),
        ("Likelihood | Frequency (/yr)", "3 | 0.1", 0.1),
    ],
)
def test_units_of_the_frequency(columns, cells, per_year):
    study = read(f"Hazard | Cause | {columns} | Alarm\nH | a | {cells} | 0.5")
    assert likelihoods(study) == [per_year / 2]
    assert study.rows[0].frequency


def test_other_columns_are_carried_along():
    (row,) = read(
        "Hazard | Cause | Frequency | Error factor | Alarm | Justification | Owner\n"
        "H | a | 1 | 3 | 0.1 | Site data | Operations"
    ).rows
    assert (row.error_factor.value, row.extra) == (3, (("Owner", "Operations"),))
    assert row.justification == "Site data"


def test_a_page_break_does_not_end_a_hazard():
    page = "Study of the tank farm | page {}\n" + HEAD
    rows = "H | Fire | 1e-4 | a | 1\n\n", "||| b | 1\nH (continued) ||| c | 1"
    study = read(page.format(1) + rows[0] + page.format(2) + rows[1])
    assert [(row.hazard, row.tolerable_frequency.value) for row in study.rows] == [("H", 1e-4)] * 3


def test_notes_may_stand_under_the_causes():
    study = read("Cause | Frequency | Alarm\na | 1 | 0.1\nNotes:\n1. Site data\n2. Shared alarm")
    assert likelihoods(study) == [0.1]


def test_a_row_that_alone_has_no_target_gets_a_warning():
    assert findings(read(HEAD + "H | Fire | 1e-4 | a | 1\nG | Fire | | b | 1")) == [
        ("no-target", "S!D3")
    ]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("||| b | 1", [("blank-sif", "S!G3")]),
        ("||| b | 1 || -", []),
        ("Overfill of T-2 | Fire | 1e-4 | b | 1 || S-1", []),
    ],
)
def test_slips_that_would_change_a_target(line, expected):
    assert findings(read(f"{HEAD}Overfill of T-1 | Fire | 1e-4 | a | 1 || S-1\n{line}")) == expected


def test_a_misspelt_hazard_is_still_summed_under_its_sif():
    rows = "Overfill of T-1 | Fire | 1e-4 | a | 0.1 || S-1\n"
    study = read(f"{HEAD}{rows}Overfil of T-1 | Fire | 1e-4 | b | 0.3 || S-1")
    assert required_pfds(study) == {"S-1": 1e-4 / 0.4}


def test_a_subtotal_over_a_repeated_header_is_no_part_of_it():
    page = HEAD + "{} | Fire | 1e-4 | a | 1 | 0.1\n||| Subtotal\n"
    assert likelihoods(read(page.format("H") + page.format("G"))) == [0.1, 0.1]


@pytest.mark.parametrize("tag", ["A", "Initiator", "E-1", "SUM"])
def test_a_row_of_tags_is_no_header_label_or_subtotal(tag):
    study = read(
        "## LOPA\nScenario | Hazard | Consequence | Initiating event | Probability\n"
        f"S | Top event | Damage | {tag}\nT | Loss | Damage | {tag}\n"
        f"## Fault trees\nTag | Gate | Inputs | Probability\n{tag} ||| 0.25"
    )
    assert likelihoods(study) == [0.25, 0.25]


def test_a_row_of_numbered_names_with_no_frequency_is_no_header():
    rows = "H | Fire | 1e-4 | a | 1 | 0.1\nHazard 2 | Consequence 2 | | Cause 2"
    study = read(HEAD + rows + "\nG | Spill | 1e-3 | b | 1 | 0.2")
    assert (likelihoods(study), findings(study)) == ([0.1, 0.2], [("left-out-row", "S!D3")])


@pytest.mark.parametrize("below", ["Rev | Date | Description\n0 | May | Issued", "Notes:\n{}"])
def test_revisions_and_numbered_notes_under_the_table_raise_nothing(below):
    below = below.format("1. All frequencies are from site records.")
    study = read(f"Cause | Frequency | TMEL | Hazard | Alarm\na | 1 | 1e-4 | H | 0.1\n\n{below}")
    assert (likelihoods(study), findings(study, "warning")) == ([0.1], [])


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Frequency (1 in X years)", "20"), ("Return period", "20"), ("MTBF (months)", "240")],
)
def test_a_frequency_may_be_given_as_the_time_between_events(header, cell):
    assert likelihoods(read(f"Cause | {header} | Alarm\na | {cell} | 0.1")) == [0.005]
    assert list(refusals(f"Cause | {header} | Alarm\na | 0.05 | 0.1")) == ["S!B2"]


def test_layers_may_be_numbered_under_one_header():
    head = "Hazard | Cause | Frequency | IPLs\n||| 1 | 2 | 3\n"
    assert likelihoods(read(head + "H | a | 1 | 0.1 | 0.5 | 0.2", typed=True)) == [0.01]


def test_event_tree_nodes_may_be_called_yes_and_no():
    study = read(
        "## LOPA\nHazard | Cause | Frequency\nH | a | 1\n"
        "## Event trees\nHazard | Node | After | Probability\n"
        "H | Yes | None | 0.1\nH | No | - | rest\nH | Spill | no | 1"
    )
    assert [(n.id, n.after) for n in study.nodes] == [("Yes", ()), ("No", ()), ("Spill", ("No",))]


@pytest.mark.parametrize(("unit", "per_year"), [("1/yr", 1), ("(1/год)", 1), ("1/month", 12)])
def test_a_unit_that_reads_like_a_frequency_is_no_cause(unit, per_year):
    table = f"Cause | Frequency | Alarm\nUnits | {unit} | PFD\npump | 0.5 | 0.1\nvalve | 1/yr | 0.1"
    assert likelihoods(read(table)) == [0.05 * per_year, 0.1]
    for gap, values in (("|", f"0.5 | {unit}"), ("||", f"{unit} | 0.5")):
        form = read(f"Hazard {gap} Spill\nCause {gap} pump\nFrequency | {values}\nAlarm {gap} 0.1")
        assert (likelihoods(form), findings(form, "warning")) == ([0.05 * per_year], [])


@pytest.mark.parametrize("header", ["Unit", "", "<"])
def test_a_column_of_units_converts_the_frequencies(header):
    study = read(f"Cause | Frequency | {header} | Alarm\na | 2 | per day | 0.1\nb | 2 | 1/yr | 0.1")
    assert likelihoods(study) == [73, 0.2]


def test_a_unit_in_a_remark_is_taken_and_pointed_out():
    remark = "All frequencies are per hour\n\n"
    study = read(remark + "Hazard | Cause | Frequency\nH | a | 1e-5")
    assert likelihoods(study) == [0.0876]
    assert findings(study, "warning") == [("unclear-column", "S!C3")]
    assert "S!A1" in str(study.findings[0].message)
    study = read(remark + "Hazard | Cause | Frequency | TMEL (/yr)\nH | a | 1e-5 | 1e-4")
    assert (likelihoods(study), list(asked(study))) == ([0.0876], ["S!C3"])


def test_a_closing_full_stop_makes_no_other_consequence():
    study = read(HEAD + "H | Pool fire | 1e-4 | a | 1\nH. | pool fire. | 1e-4 | b | 1")
    assert {(row.hazard, row.consequence) for row in study.rows} == {("H", "Pool fire")}
    assert {code for code, _ in findings(study)} == {"spelling"}


@pytest.mark.parametrize(
    ("second", "warned"),
    [
        ("Pool frie, one fatality", True),
        ("Pool fire, one fatality (see note)", True),
        ("Toxic cloud", False),
    ],
)
def test_a_slip_that_splits_a_consequence_is_warned_of(second, warned):
    study = read(
        "Hazard | Consequence | TMEL | Cause | Frequency (/yr)\n"
        f"H | Pool fire, one fatality | 1E-5 | a | 0.1\nH | {second} | 1E-5 | b | 0.1"
    )
    assert len(asked(study)) + len(findings(study, "warning")) == warned


TITLED = """
Scenario | Consequence | TMEL | Cause | Frequency (/yr) | Alarm PFD
Rectifier overpressure | One fatality | 1e-5 | Cooling is lost | 0.2 | 0.1
{} | {} | 1e-5 | Wrong truck | 0.3 | 0.1
"""


def hazards(study):
    return [row.hazard for row in study.rows]


def test_a_scenarios_title_names_its_hazard():
    study = read(TITLED.format("Tank overfill", "Two injuries"))
    assert hazards(study) == ["Rectifier overpressure", "Tank overfill"]
    assert asked(study) == {}


def test_titles_with_one_harm_are_summed_until_they_are_told_apart():
    drawing = TITLED.format("Tank overfill", "One fatality")
    assert hazards(read(drawing)) == ["One fatality"] * 2
    assert asked(read(drawing)) == {"S!D3": ["together", "apart"]}
    apart, _ = workbook_study(book(drawing), "s.xlsx", mapping(groups={"One fatality": "apart"}))
    assert hazards(apart) == ["Rectifier overpressure", "Tank overfill"]


def test_titles_beside_one_merged_consequence_are_its_causes():
    study = read(TITLED.format("Tank overfill", "^"))
    assert hazards(study) == ["One fatality"] * 2
    assert asked(study) == {}


@pytest.mark.parametrize("total", ["0.4 | 0.3 | 0.03 | 0.3", "0.4 | 0.03 | | "])
def test_a_total_row_proves_no_layer_by_a_sum_of_pfds_or_one_rounded_figure(total):
    study = read(f"""
Outcome | TMEL | Trip | Cause | Frequency (/yr) | Alarm PFD | Relief PFD | Disc PFD | Mitigated
Drum ruptures | 1e-6 | PSHH-201 | Loop fails | 0.1 | 0.1 | 0.01 | 0.1 | 1e-4
Drum ruptures | 1e-6 | PSHH-201 | Outlet is shut | 0.1 | 0.1 | 0.01 | 0.1 | 1e-4
Drum ruptures | 1e-6 | PSHH-201 | Cooling is lost | 0.2 | 0.1 | 0.01 | 0.1 | 2e-4
Total | | | | {total}
""")
    assert asked(study)["S!H1"] == ["note", "ipl"]
    assert required_pfds(study) == {"PSHH-201": 1e-6 / 4e-4}
