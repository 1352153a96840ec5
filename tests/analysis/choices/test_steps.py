"""The order of implementation, and each option's reduction before every step."""

from pathlib import Path

import pytest

from lopa.analysis.assess import assess
from lopa.inputs import read_file
from tests.studies import ipl, option, row, study

DESALTER = Path(__file__).parents[2] / "cases" / "desalter.xlsx"


def test_the_articles_tables_of_the_first_and_second_layer():
    review = assess(read_file(DESALTER)[1]).review
    shares = {
        (r.after_step, r.option.layer, r.option.pfd.value): round(100 * r.share, 1)
        for r in review.options
    }
    barriers = {("B1", 0.5): 20.2, ("B1", 0.25): 30.2, ("B2", 0.5): 16.5, ("B2", 0.25): 24.8}
    assert shares == {
        (0, "SIS", 0.04): 74.1,
        (0, "SIS", 0.007): 76.7,
        (1, "SIS", 0.007): 9.9,
        **{(step, *key): share for key, share in barriers.items() for step in (0, 1)},
    }
    assert [(o.layer, o.pfd.value) for o in review.plan.options] == [("SIS", 0.04)]
    assert review.steps[1].expected_damage == pytest.approx(16.75, abs=0.005)
    assert [step.targets_missed for step in review.steps[:2]] == [1, 0]


def two_hazards(*options):
    return study(
        row("H", "x", ipl("?", "A-1"), frequency=1, damage=100, tolerable_frequency=0.1),
        row("J", "y", ipl("?", "B-1"), frequency=1, damage=20, tolerable_frequency=0.1),
        *options,
    )


def test_the_set_is_ordered_by_benefit_for_cost_and_the_curve_goes_on():
    made = two_hazards(
        option("A-1", "a", 0.1, 100), option("A-1", "aa", 0.01, 130), option("B-1", "b", 0.1, 10)
    )
    steps = assess(made).review.steps
    assert [(s.option and s.option.name, s.needed, s.total_cost) for s in steps] == [
        (None, False, 0),
        ("b", True, 10),
        ("a", True, 110),
        ("aa", False, 140),
    ]
    assert [s.expected_damage for s in steps] == pytest.approx([120, 102, 12, 3])
    assert [s.targets_missed for s in steps] == [2, 1, 0, 0]


def test_with_no_costs_the_order_is_by_reduction():
    made = two_hazards(option("B-1", "b", 0.1), option("A-1", "a", 0.1))
    assert [o.name for o in assess(made).review.plan.options] == ["a", "b"]


def test_categories_are_never_added_together():
    made = study(
        row("H", "x", ipl("?", "A-1"), frequency=1, damage=1, category="people"),
        row("J", "y", ipl("?", "B-1"), frequency=1, damage=1e6, category="asset"),
        option("A-1", "a", 0.1, 1),
        option("B-1", "b", 0.5, 1),
    )
    review = assess(made).review
    assert review.plan.met is None
    first = [(s.option.name, s.category, s.expected_damage) for s in review.steps if s.step == 1]
    assert first == [("a", "people", pytest.approx(0.1)), ("a", "asset", 1e6)]
    now = [(r.option.name, r.category, r.reduction) for r in review.options if not r.after_step]
    assert now == [("a", "people", pytest.approx(0.9)), ("b", "asset", 5e5)]
