"""Sheets that once gave a lenient target with no question."""

import pytest

from lopa.analysis.assess import assess
from tests.reader.detect.drawn import asked, likelihoods, read, required_pfds

OURS = "Hazard | Consequence | Tolerable frequency (/yr) | Initiating event | "


def test_a_sheet_of_causes_is_not_dropped_for_the_word_total():
    study = read("""
## A
Hazard | TMEL | Cause | Frequency | Alarm | SIF
H | 1e-5 | a | 0.1 | 0.1 | SIF-1
## B
Hazard | TMEL | Cause | Total initiating frequency | SIF
H | 1e-5 | b | 0.5 | SIF-1""")
    assert required_pfds(study) == {"SIF-1": 1e-5 / 0.51}
    assert asked(study) == {"B!A1": ["lopa", "ignore"]}


def test_a_pasted_summary_does_not_count_twice():
    study = read("""
## A
Hazard | TMEL | Cause | Frequency | Alarm | SIF
H | 1e-5 | a | 0.1 | 0.1 | SIF-1
H | 1e-5 | b | 0.2 | 0.1 | SIF-1
## Summary
Hazard | TMEL | Total frequency (/yr) | SIF
H | 1e-5 | 0.03 | SIF-1""")
    assert required_pfds(study) == {"SIF-1": 1e-5 / 0.03}
    assert asked(study) == {}


@pytest.mark.parametrize(
    ("second", "one"),
    [
        ("Pool fire - one fatality", True),
        ("Burning liquid in the bund", True),
        ("Operator killed", True),
        ("Toxic cloud", False),
    ],
)
@pytest.mark.parametrize("sif", ["SIF-1", "-"])
def test_two_wordings_that_share_out_the_causes_are_summed_and_asked_about(second, one, sif):
    study = read(f"""{OURS}Frequency (/yr) | SIF
H | Pool fire, 1 fatality | 1e-3 | Pump stops | 0.06 | {sif}
H | {second} | 1e-3 | Valve shuts | 0.06 | {sif}""")
    totals = [consequence.likelihood for consequence in assess(study).consequences]
    assert totals == pytest.approx([0.12] if one else [0.06, 0.06])
    assert bool(asked(study)) == one


def test_two_consequences_of_one_cause_are_two():
    study = read(f"""{OURS}Frequency (/yr)
H | Operator hurt | 1e-3 | Pump stops | 0.06
H | Driver hurt in his cab | 1e-3 | Pump stops | 0.06""")
    assert (len(assess(study).consequences), asked(study)) == (2, {})


COUNTED = f"""{OURS}Probability | Count | IPL: Alarm | SIF | SIF PFD
H | Fire | 1e-3 | Fill error | 0.01 | 2000 | 0.1 | SIF-1 | 0.01"""


def test_twenty_errors_a_year_are_not_a_probability_of_one():
    study = read(COUNTED)
    assert asked(study) == {"S!F1": ["count per year", "count"]}
    assert [row.initiating for row in assess(study).rows] == [20]
    assert not assess(study).consequences[0].met


def test_unless_the_engineer_says_so():
    study = read(COUNTED, {"Count": "count"})
    assert (asked(study), likelihoods(study)) == ({}, [(1 - 0.99**2000) * 1e-3])


@pytest.mark.parametrize(
    ("header", "shown", "lenient"),
    [
        ("Required PFD", 0.01, True),
        ("Required PFD", 0.0053, False),
        ("Required PFD", 0.005, False),
        ("Required RRF", 190, False),
    ],
)
def test_rounding_never_excuses_a_lenient_target(header, shown, lenient):
    study = read(f"""{OURS}Frequency (/yr) | IPL: Alarm | SIF | {header}
H | Fire | 1e-4 | A | 0.19 | 0.1 | SIF-1 | {shown}""")  # 1e-4 / 0.019 = 0.00526
    slips = [f for f in assess(study).findings if f.code == "stored-result"]
    assert ([str(f.cell) for f in slips], asked(study)) == (["S!H2"] * lenient, {})


def test_a_sif_that_stands_on_the_sheet_and_covers_no_cause_is_asked_about():
    study = read("""Hazard | TMEL | Cause | Frequency | Alarm | SIF
H | 1e-5 | a | 0.1 | 0.1 | SIF-101

| | | | | | | SIF-102""")
    assert asked(study) == {"S!H4": ["yes"]}


@pytest.mark.parametrize(("pfd", "doubted"), [(1e-5, True), (0.1, False)])
def test_a_reading_that_leaves_every_sif_idle_is_asked_about(pfd, doubted):
    study = read(f"""Hazard | TMEL | Cause | Frequency | Relief PFD | SIF
H | 1e-5 | a | 0.1 | 1e-5 | SIF-101
G | 1e-5 | b | 0.2 | {pfd} | SIF-102""")
    assert asked(study) == ({"S!C2": ["yes"]} if doubted else {})


def test_a_target_under_its_block_stays_with_it_though_the_results_are_blank():
    block = "Cause | Frequency (/yr) | Alarm PFD\n{} | 0.1 | 0.1\nTotal\nTolerable frequency | {}\n"
    study = read(
        f"SIF: | SIF-101\n{block.format('Pump stops', 1e-6)}\n"
        f"SIF: | SIF-102\n{block.format('Valve shuts', 1e-4)}"
    )
    assert required_pfds(study) == {"SIF-101": 1e-4, "SIF-102": 1e-2}


def test_a_condition_on_another_sheet_earns_nothing_until_the_engineer_says_so():
    drawing = """
## Basis
Probability of ignition | 0.3
## S
Hazard | TMEL | Cause | Frequency | Alarm | SIF
H | 1e-5 | a | 0.1 | 0.1 | SIF-1"""
    assert asked(read(drawing)) == {"Basis!A1": ["note", "modifier"]}
    assert likelihoods(read(drawing)) == [0.01]
    assert likelihoods(read(drawing, {"Probability of ignition": "modifier"})) == [0.003]


def test_a_pfd_after_the_target_is_no_plain_layer():
    study = read("""Hazard | TMEL | Cause | Frequency | ESD loop | Required PFD | Design PFD of loop
H | 1e-5 | a | 0.1 | TZHH-101 | | 0.002""")
    assert likelihoods(study) == [0.1]


@pytest.mark.parametrize(("name", "counts"), [("Old tank farm", True), ("LOPA old", False)])
def test_an_old_plant_is_no_old_sheet(name, counts):
    head = "Hazard | TMEL | Cause | Frequency | Alarm"
    study = read(
        f"## S\n{head}\nH | 1e-5 | a | 0.1 | 0.1\n## {name}\n{head}\nG | 1e-5 | b | 1 | 0.1"
    )
    assert likelihoods(study) == [0.01, 0.1][: 1 + counts]


def test_rounding_into_a_lower_sil_is_a_slip_however_small():
    study = read(f"""{OURS}Frequency (/yr) | SIF | Required PFD
H | Fire | 1e-4 | A | 0.0102 | SIF-1 | 0.01""")  # 1e-4 / 0.0102 = 0.0098
    assert [str(f.cell) for f in assess(study).findings if f.code == "stored-result"] == ["S!G2"]


@pytest.mark.parametrize(
    ("second", "one"), [("High level in T-101", True), ("T-102 overfill", False)]
)
def test_one_consequence_at_one_tank_may_be_one_event(second, one):
    study = read(f"""Hazard | Consequence | TMEL | Cause | Frequency | Alarm
T-101 overfill | Pool fire | 1e-5 | a | 0.1 | 0.1
{second} | Pool fire | 1e-5 | b | 0.2 | 0.1""")
    totals = [consequence.likelihood for consequence in assess(study).consequences]
    assert totals == pytest.approx([0.03] if one else [0.01, 0.02])
    assert bool(asked(study)) == one


OCCUPIED = """
Hazard | TMEL | Cause | Frequency | Occupancy (%) | SIF
H | 1e-5 | a | 0.1 | {} | SIF-1
H | 1e-5 | b | 0.2 | {} | SIF-1"""


@pytest.mark.parametrize("numbers", [(1, 1), (0.5, 1), (0.25, 0.5)])
def test_fractions_under_a_header_in_per_cent_are_asked_about(numbers):
    study = read(OCCUPIED.format(*numbers))
    needed = 1e-5 / (0.1 * numbers[0] + 0.2 * numbers[1])
    assert required_pfds(study) == {"SIF-1": pytest.approx(needed)}
    assert list(asked(study).values()) == [["modifier fraction", "modifier percent"]]


@pytest.mark.parametrize(
    ("cells", "answer", "share"),
    [
        ((0.5, 0.5), "modifier fraction", 0.5),
        ((0.5, 0.5), "modifier percent", 0.005),
        (("0.5 %", "0.5 %"), None, 0.005),
        ((50, 50), None, 0.5),
    ],
)
def test_per_cent_that_is_clear_or_answered_is_not_asked_about(cells, answer, share):
    study = read(OCCUPIED.format(*cells), answer and {"Occupancy (%)": answer})
    assert required_pfds(study) == {"SIF-1": pytest.approx(1e-5 / (0.3 * share))}
    assert not study.questions
