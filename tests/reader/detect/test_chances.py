"""A cause as a probability, with the number of its chances."""

import pytest

from lopa.analysis.assess import assess
from tests.reader.detect.drawn import asked, likelihoods, read, refusals, required_pfds

HEAD = "Hazard | TMEL | SIF | Cause | "
ROW = "\nH | 1e-5 | SIF-1 | Wrong valve | "
OTHER = "\nH | 1e-5 | SIF-1 | Wrong hose | "


@pytest.mark.parametrize(
    ("header", "a_year"),
    [
        ("Batches per year", 1),
        ("Operations per week", 365 / 7),
        ("Transfers per month", 12),
        ("Fills per day", 365),
        ("Операций в месяц", 12),
        ("Demands/yr", 1),
        ("Times per week", 365 / 7),
    ],
)
def test_the_unit_of_a_count_holds(header, a_year):
    study = read(f"{HEAD}Probability of error | {header} | Alarm PFD{ROW}0.001 | 2 | 0.1")
    assert likelihoods(study) == [0.001 * 2 * a_year * 0.1]
    assert asked(study) == {}


def test_so_it_does_under_a_mapping():
    columns = {"P": "frequency part", "Runs per week": "frequency part"}
    study = read(f"{HEAD}P | Runs per week | Alarm PFD{ROW}0.001 | 2 | 0.1", columns)
    assert likelihoods(study) == [0.001 * 2 * 365 / 7 * 0.1]


def test_one_cause_by_its_chances_and_another_by_its_frequency():
    study = read(
        f"{HEAD}Frequency (/yr) | Probability of error | Operations per year | Alarm PFD"
        f"{ROW} | 0.01 | 50 | 0.1\nH | 1e-5 | SIF-1 | Loop fails | 0.1 | | | 0.1"
    )
    assert likelihoods(study) == [0.05, 0.01]


def test_demands_beside_a_frequency_or_probability_are_asked_about():
    study = read(
        f"{HEAD}Frequency /yr or probability | Demands/yr | Alarm PFD"
        f"{ROW}0.01 | 50 | 0.1\nH | 1e-5 | SIF-1 | Loop fails | 0.1 | | 0.1"
    )
    assert likelihoods(study) == [0.05, 0.01]
    assert list(asked(study)) == ["S!F1"]


@pytest.mark.parametrize(
    ("headers", "counts", "cell"),
    [
        ("Batches per quarter", "2", "S!F1"),
        ("Batches per shift", "2", "S!F1"),
        ("Batches per week | Operations per year", "2 | 500", "S!G1"),
    ],
)
def test_a_count_that_gives_no_chances_a_year_is_refused(headers, counts, cell):
    drawing = f"{HEAD}Probability of error | {headers} | Alarm PFD{ROW}0.001 | {counts} | 0.1"
    assert list(refusals(drawing)) == [cell]


@pytest.mark.parametrize(
    ("headers", "numbers", "a_year"),
    [
        ("Batches per day | Operating days", "2 | 200", 400),
        ("Batches per day | Operating days per year", "2 | 5", 10),
        ("Batches per day | Days per year", "2 | 200", 400),
        ("Batches per day | Days per month", "2 | 20", 480),
        ("Batches per day | Days per week | Weeks per year", "2 | 5 | 40", 400),
        ("Batches per week | Operating weeks", "2 | 30", 60),
        ("Fills per hour | Operating hours", "2 | 2000", 4000),
        ("Операций в сутки | Дней работы в год", "2 | 200", 400),
    ],
)
def test_a_count_is_multiplied_by_its_operating_time(headers, numbers, a_year):
    study = read(f"{HEAD}Probability of error | {headers} | Alarm PFD{ROW}1e-5 | {numbers} | 0.1")
    assert likelihoods(study) == [1e-5 * a_year * 0.1]
    assert asked(study) == {}


def test_so_it_is_where_the_sheet_has_its_own_results():
    study = read(
        f"{HEAD}Probability of error | Batches per day | Operating days | Alarm PFD"
        f" | Mitigated frequency{ROW}0.001 | 2 | 200 | 0.1 | 0.04"
        f"{OTHER}0.002 | 3 | 100 | 0.1 | 0.06"
    )
    assert likelihoods(study) == [0.04, 0.06]
    assert asked(study) == {}


def test_few_operating_days_may_be_those_of_a_week():
    drawing = f"{HEAD}Probability of error | Batches per day | Operating days{ROW}1e-5 | 2 | 5"
    study = read(drawing)
    assert likelihoods(study) == [1e-5 * 2 * 5 * 365 / 7]
    assert asked(study) == {"S!G1": [f"frequency part per {p}" for p in ("week", "month", "year")]}
    assert likelihoods(read(drawing, {"Operating days": "frequency part per year"})) == [1e-4]


def test_few_operating_hours_may_be_those_of_a_day():
    study = read(f"{HEAD}Frequency (/yr) | Operating hours{ROW}0.1 | 8")
    assert likelihoods(study) == [0.1 * 8 / 24]
    assert asked(study) == {"S!F1": [f"enabling hours a {p}" for p in ("day", "week", "year")]}


@pytest.mark.parametrize(
    ("headers", "a_year"),
    [
        ("Batches per day | Days to repair", 2 * 365),
        ("Batches per year | Operating days", 2),
        ("Batches per day | Test interval (operating days)", 2 * 365),
    ],
)
def test_days_that_may_be_something_else_lower_nothing_until_confirmed(headers, a_year):
    study = read(f"{HEAD}Probability of error | {headers}{ROW}1e-4 | 2 | 200")
    assert likelihoods(study) == [1e-4 * a_year]
    assert asked(study)["S!G1"][0] == "note"


@pytest.mark.parametrize(
    ("numbers", "cell"),
    [("0.002 | | 200", "S!F3"), (" | 3 | 200", "S!E3"), ("0.002 | 3 | -", "S!G3")],
)
def test_a_blank_part_of_a_frequency_is_refused(numbers, cell):
    drawing = (
        f"{HEAD}Probability of error | Batches per day | Operating days | Alarm PFD"
        f"{ROW}0.001 | 2 | 200 | 0.1{OTHER}{numbers} | 0.1"
    )
    assert list(refusals(drawing)) == [cell]


def test_so_is_a_blank_count_that_a_mapping_gives_a_period():
    drawing = f"{HEAD}P | N | Alarm PFD{ROW}0.001 | 2 | 0.1{OTHER}0.002 | | 0.1"
    assert list(refusals(drawing, {"P": "probability", "N": "count per week"})) == ["S!F3"]


@pytest.mark.parametrize(
    ("headers", "first", "second"),
    [
        ("Frequency (/yr) | Alarm PFD", "0.104 | 0.1", "0.312 | 0.1"),
        ("Alarm PFD | Mitigated frequency", "0.1 | 0.0104", "0.1 | 0.0312"),
        (
            "Frequency (/yr) | Alarm PFD | Mitigated frequency",
            "0.104 | 0.1 | 0.0104",
            "0.312 | 0.1 | 0.0312",
        ),
    ],
)
def test_a_sheet_may_count_52_weeks_a_year(headers, first, second):
    study = read(
        f"{HEAD}Probability of error | Batches per week | {headers}"
        f"{ROW}0.001 | 2 | {first}{OTHER}0.002 | 3 | {second}"
    )
    assert likelihoods(study) == [0.0002 * 365 / 7, 0.0006 * 365 / 7]
    assert required_pfds(study) == {"SIF-1": 1e-5 / (0.0008 * 365 / 7)}
    assert asked(study) == {}


@pytest.mark.parametrize(("rate", "slips"), [("2 per week", []), ("104.2857", ["S!G2"])])
def test_only_a_sheet_with_weeks_may_be_a_day_in_the_year_off(rate, slips):
    study = read(
        f"{HEAD}Frequency (/yr) | Alarm PFD | Mitigated frequency{ROW}{rate} | 0.0123 | 1.2792"
        f"{OTHER}0.1 | 0.1 | 0.01{OTHER}0.2 | 0.1 | 0.02"
    )
    assert [str(f.cell) for f in assess(study).findings if f.code == "stored-result"] == slips
