"""Common-cause groups, against sums over their combinations."""

import math

import pytest
from scipy import integrate

from lopa.analysis.trees.expansion import expand
from lopa.analysis.whatif import with_values
from lopa.model.cells import Cell, Number
from lopa.model.tree_models import CommonCauseGroup
from tests.analysis.trees.solving import problems, tops
from tests.studies import approx, event, gate, study

CELL = Cell("Common causes", 2, 1)


def grouped(model, factors, members="ABC", *more, **data):
    numbers = tuple(Number(float(factor), CELL) for factor in factors)
    group = CommonCauseGroup(tag="G", cell=CELL, model=model, members=(*members,), factors=numbers)
    events = [event(tag, **data) for tag in members if tag not in [part.tag for part in more]]
    return study(*events, *more, gate("T", "and", *members), common_causes=(group,))


def all_three(one, two, three):
    """By how many of the pairs fail: none, one, or enough to cover all."""
    covered = 3 * two**2 * (1 - two) + two**3
    return three + (1 - three) * (
        (1 - two) ** 3 * one**3 + 3 * two * (1 - two) ** 2 * one + covered
    )


@pytest.mark.parametrize(
    ("model", "factors", "parts"),
    [
        ("beta", [0.1], (0.9, 0, 0.1)),
        ("mgl", [0.1, 0.3], (0.9, 0.035, 0.03)),
        ("mgl", [0.1], (0.9, 0.05, 0)),
        ("alpha", [0.9, 0.07, 0.03], (0.9 / 1.13, 0.07 / 1.13, 0.09 / 1.13)),
    ],
)
def test_three_members_fail_together(model, factors, parts):
    expected = all_three(*(0.2 * part for part in parts))
    assert tops(grouped(model, factors, probability=0.2))["T"] == approx(expected)


def test_tested_members_are_averaged_as_a_whole():
    def both(time):
        total = 1 - math.exp(-1e-5 * time)
        return 1 - (1 - 0.05 * total) * (1 - (0.95 * total) ** 2)

    found = tops(grouped("beta", [0.05], "AB", rate=1e-5, test_interval=8760))
    assert found["T"] == approx(integrate.quad(both, 0, 8760)[0] / 8760)


def test_a_member_whose_probability_is_set_leaves_the_rest_as_they_were():
    changed = with_values(grouped("beta", [0.1], probability=0.2), {"A": 0.5})
    assert tops(changed)["T"] == approx(0.5 * (0.02 + 0.98 * 0.18**2))


@pytest.mark.parametrize(
    ("made", "words"),
    [
        (grouped("beta", [10], probability=0.1), "outside 0..1"),
        (grouped("beta", [0.1, 0.2], probability=0.1), "2 factors for 3 members"),
        (grouped("alpha", [0.07, 0.03], probability=0.1), "sum to 0.1"),
        (grouped("beta", [0.1], "A", probability=0.1), "two members"),
        (grouped("beta", [0.1], "AB", event("B", 0.2), probability=0.1), "differ"),
        (grouped("beta", [0.1], "AB", gate("B", "or", "A"), probability=0.1), "basic events only"),
        (grouped("mgl", [0.1] * 15, "ABCDEFGHIJKLMNOP", probability=0.1), "more than 5000"),
    ],
)
def test_unsound_groups_are_refused(made, words):
    ((_, message),) = problems(expand, made)
    assert words in message
