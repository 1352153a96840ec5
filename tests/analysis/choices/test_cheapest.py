"""The cheapest set of options, against a what-if analysis of every set."""

import itertools
import math
import random

import pytest

from lopa.analysis.assess import assess
from lopa.analysis.whatif import with_values
from lopa.engine import selection
from tests.studies import event, gate, ipl, layer, node, option, row, sif, study

TAGS = ["A-1", "B-1", "C-1", "D-1"]


def random_study(seed):
    """Frequencies or probabilities, a fault tree, and an event tree whose barrier redirects."""
    draw = random.Random(seed)
    unit = "frequency" if seed % 2 else "probability"
    parts = [layer("A-1", "?"), layer("B-1", 0.5), layer("C-1", "G"), layer("D-1", "?")]
    parts += [gate("G", "or", "E", "B-1"), event("E", 0.2)]
    for hazard in "HJ":
        limit = {"tolerable_frequency": 10 ** draw.uniform(-3.5, -1)}
        for cause in "xyz":
            layers = (ipl(tag=tag) for tag in draw.sample(TAGS, draw.randint(1, 3)))
            parts.append(row(hazard, cause, *layers, **{unit: draw.uniform(0.02, 0.3)}, **limit))
    parts += [
        row("K", "w", ipl(tag="A-1"), **{unit: 0.1}),
        node("K", "fire", "", 0.4, "D-1", if_stopped="spill", tolerable_frequency=0.01),
        node("K", "spill", "", "rest", tolerable_frequency=10 ** draw.uniform(-2.5, -1)),
    ]
    for tag in TAGS:
        parts += [
            option(tag, name, 10 ** draw.uniform(-2, -0.4), draw.randint(1, 40)) for name in "ab"
        ]
    return study(*parts)


def every_set(made):
    """For each set: the targets missed, the product of the factors by which, and the cost."""
    bare = made.replace(options=())
    menus = ([None, *(o for o in made.options if o.layer == tag)] for tag in TAGS)
    for picks in itertools.product(*menus):
        chosen = [pick for pick in picks if pick]
        result = assess(with_values(bare, {o.layer: o.pfd.value for o in chosen}), full=False)
        gaps = [target.value / target.tolerable for target in result.targets if not target.met]
        yield len(gaps), round(math.prod(gaps), 9), sum(o.cost.value for o in chosen)


@pytest.mark.parametrize("seed", range(6))
def test_enumeration_and_search_agree_with_trying_every_set(seed, monkeypatch):
    made = random_study(seed)
    missed, gap, cost = min(every_set(made))
    review = assess(made).review
    assert (review.plan.cost, review.plan.optimal, review.plan.met) == (cost, True, not missed)
    assert len(review.shortfalls) == missed
    assert math.prod(short.required_rrf for short in review.shortfalls) == pytest.approx(gap)
    if not missed:
        monkeypatch.setattr(selection, "MOST_ENUMERATED", 1)
        plan = assess(made).review.plan
        assert (plan.cost, plan.optimal, plan.met) == (cost, True, True)


def thirty_layers(tolerable, rows_of, costs=(10, 25, 70)):
    tags = [f"L-{n}" for n in range(30)]
    parts = [layer(tag, "?") for tag in tags]
    for tag in tags:
        parts += [option(tag, str(n), 0.1**n, cost) for n, cost in enumerate(costs, 1)]
    for place, group in enumerate(rows_of(tags)):
        layers = (ipl(tag=tag) for tag in group)
        parts.append(row("H", f"c{place}", *layers, frequency=1, tolerable_frequency=tolerable))
    return study(*parts)


def test_thirty_causes_with_a_layer_each_against_counting():
    least = min(
        10 * a + 25 * b + 70 * (30 - a - b)
        for a in range(31)
        for b in range(31 - a)
        if 100 * a + 10 * b + (30 - a - b) <= 237
    )
    plan = assess(thirty_layers(0.237, lambda tags: [[tag] for tag in tags])).review.plan
    assert (plan.cost, plan.lower_bound, plan.optimal, plan.met) == (least, least, True, True)


def test_a_target_met_exactly_is_met():
    plan = assess(thirty_layers(1e-7, lambda tags: [tags])).review.plan
    assert (plan.cost, plan.optimal, len(plan.options)) == (70, True, 7)


def test_with_no_costs_the_fewest_layers_are_taken_each_as_mild_as_will_do():
    plan = assess(thirty_layers(1e-7, lambda tags: [tags], [None] * 3)).review.plan
    assert (plan.cost, plan.optimal, len(plan.options)) == (None, True, 3)
    assert math.prod(o.pfd.value for o in plan.options) == pytest.approx(1e-7)


def test_when_nothing_is_enough_the_best_is_given_with_its_gap():
    review = assess(thirty_layers(0.003, lambda tags: [[tag] for tag in tags])).review
    assert (review.plan.met, review.plan.cost) == (False, 30 * 70)
    assert [(s.best, s.required_rrf) for s in review.shortfalls] == [pytest.approx((0.03, 10))]
    assert "No set of options meets every target" in str(review.plan.summary)


def test_a_wide_union_is_met_and_not_called_optimal_without_proof():
    parts = []
    for n in range(16):
        parts += [option(f"L-{n}", "new", 0.01, 1 + n), layer(f"L-{n}", "?")]
        parts.append(
            row("H", f"c{n}", ipl(tag=f"L-{n}"), probability=0.01, tolerable_frequency=0.0415)
        )
    plan = assess(study(*parts)).review.plan
    assert (plan.cost, plan.met) == (sum(range(1, 13)), True)
    assert ("not a proven optimum" in str(plan.summary)) == (not plan.optimal)
    assert plan.lower_bound <= plan.cost


def test_an_open_sif_with_no_option_earns_no_credit_and_the_summary_says_so():
    made = study(
        row("H", "x", ipl(0.5, "A-1"), sif("SIF-1"), frequency=0.1, tolerable_frequency=1e-4),
        option("A-1", "better", 0.1, 5),
    )
    plan = assess(made).review.plan
    assert not plan.met
    assert "earn no credit here: SIF-1" in str(plan.summary)


def test_an_option_without_a_cost_is_not_taken_as_free():
    made = study(
        row("H", "x", ipl("?", "A-1"), frequency=0.1, tolerable_frequency=0.01),
        option("A-1", "unpriced", 0.01),
        option("A-1", "priced", 0.1, 5),
    )
    result = assess(made)
    assert [o.name for o in result.review.plan.options] == ["priced"]
    assert [f.cell for f in result.findings if f.code == "no-cost"] == [made.options[0].cell]


def test_an_option_of_a_layer_that_nothing_credits_is_reported():
    made = study(row("H", "x", frequency=0.1), layer("A-1", "?"), option("A-1", "new", 0.1, 5))
    result = assess(made)
    assert result.review.plan is None
    assert "unused-option" in {finding.code for finding in result.findings}
