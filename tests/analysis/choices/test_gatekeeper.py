"""No plan recommends a violation."""

import random
from itertools import product

import pytest

from lopa.analysis.assess import assess
from lopa.analysis.whatif import with_values
from tests.studies import ipl, layer, option, row, sif, study


def planned(*parts):
    found = assess(study(*parts))
    return [o.name for o in found.review.plan.options], found


def scenario(*factors, tolerable=1e-4):
    return row("H", "Outlet blocked", *factors, frequency=0.1, tolerable_frequency=tolerable)


def test_with_only_a_barred_option_no_set_is_enough():
    parts = scenario(ipl(tag="A")), layer("A", 0.1, kind="alarm"), option("A", "Training", 1e-3, 1)
    chosen, found = planned(*parts)
    assert (chosen, found.review.plan.met) == ([], False)
    assert "Left out for breaking a rule: A (Training)" in str(found.review.plan.summary)


def test_an_option_that_replaces_its_layer_is_judged_as_what_it_is():
    parts = scenario(ipl(tag="A")), layer("A", 0.1, kind="alarm")
    assert planned(*parts, option("A", "SIL 3 trip", 1e-3, 1))[0] == ["SIL 3 trip"]


def test_a_second_operator_is_not_recommended():
    layers = layer("A", 0.1, kind="alarm"), layer("B", "?", kind="alarm")
    options = option("B", "cheap", 0.1, 1), option("S", "dear", 0.1, 9)
    made = scenario(ipl(tag="A"), ipl(tag="B"), sif("S"), tolerable=1e-3)
    assert planned(made, *layers, *options)[0] == ["dear"]


def test_a_plan_says_that_it_rests_on_a_violation():
    made = scenario(ipl(1e-3, "LIC-1"), sif("S"))
    summary = planned(made, option("S", "any", 0.1, 1))[1].review.plan.summary
    assert str(summary).startswith("The study has violations (1)")


@pytest.mark.parametrize("seed", range(30))
def test_building_the_plan_leaves_no_violation_and_no_sound_set_costs_less_than_its_bound(seed):
    draw = random.Random(seed)
    kinds = {f"L{n}": draw.choice(["bpcs", "alarm", "sif", "relief", "passive"]) for n in range(4)}
    layers = [layer(tag, "?", kind=kind) for tag, kind in kinds.items()]
    options = [option(tag, "x", 10.0 ** -draw.randint(1, 4), draw.randint(1, 9)) for tag in kinds]
    made = scenario(*(ipl(tag=tag) for tag in kinds), tolerable=10.0 ** -draw.randint(3, 7))
    whole = study(made, *layers, *options)
    plan = assess(whole).review.plan

    def built(chosen):
        """Whether the set is sound, and whether it is enough. A SIF left out gives no credit."""
        values = dict.fromkeys(kinds, 1.0) | {o.layer: o.pfd.value for o in chosen}
        found = assess(with_values(whole, values), full=False)
        violations = [f for f in found.findings if f.severity == "violation"]
        alone = [f for f in violations if f.code == "high-sil" and "," not in f.subject]
        return violations == alone, found.targets[0].met

    assert built(plan.options) == (True, plan.met)
    for picks in product([False, True], repeat=len(options)) if plan.met else ():
        chosen = [one for one, picked in zip(options, picks, strict=True) if picked]
        if sum(one.cost.value for one in chosen) < plan.lower_bound:
            assert built(chosen) != (True, True)


def test_of_two_options_that_conflict_the_one_is_kept_that_a_sound_set_needs():
    layers = layer("B", "?", kind="bpcs"), layer("R", "?", kind="relief")
    options = option("B", "loop", 0.1, 1), option("S", "sif", 1e-4, 5), option("R", "disc", 0.1, 9)
    made = scenario(ipl(tag="B"), ipl(tag="R"), sif("S"), tolerable=1e-6)
    chosen, found = planned(made, *layers, *options)
    assert (sorted(chosen), found.review.plan.met) == (["disc", "sif"], True)


def test_a_layer_that_shares_the_causes_device_is_not_recommended():
    made = row(
        "H", "LT-1 reads low", ipl(tag="A"), sif("S"), frequency=0.1, tolerable_frequency=0.01
    )
    options = option("A", "cheap", 0.1, 1), option("S", "dear", 0.1, 9)
    assert planned(made, layer("A", "?", equipment=("LT-1",)), *options)[0] == ["dear"]


def test_an_option_for_a_sif_in_high_demand_asks_for_its_design():
    made = row("H", "x", sif("S"), frequency=5, tolerable_frequency=0.05)
    plan = planned(made, option("S", "any", 0.005, 1))[1].review.plan
    assert "verify S on the SIF design sheet" in str(plan.summary)
