"""A cause as a probability, with the number of its chances."""

import pytest

from tests.reader.detect.drawn import asked, likelihoods, read, refusals

HEAD = "Hazard | TMEL | SIF | Cause | "
ROW = "\nH | 1e-5 | SIF-1 | Wrong valve | "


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
