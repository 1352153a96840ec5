"""Why a SIF has its SIL. Figures are worked by hand, or by assessing the changed study anew."""

import pickle
import random

import pytest

from lopa.analysis.assess import assess
from lopa.analysis.explanation import Explainer
from lopa.analysis.levers import Levers
from lopa.model.settings import Settings
from tests.studies import event, factor, gate, ipl, layer, node, row, sif, study

FIRE = {"consequence": "Fire", "tolerable_frequency": 1e-5}


def explained(*parts):
    assessment = assess(study(*parts), full=False)
    return Explainer(assessment), assessment.sifs[0]


def stairs(*parts):
    explainer, found = explained(*parts)
    steps = explainer.staircase(found, explainer.shares(found)[0])
    return [(step.id or step.kind, pytest.approx(step.level)) for step in steps]


def test_the_causes_come_by_their_share_and_one_that_is_not_covered_is_known():
    explainer, found = explained(
        row("H", "Bare", frequency=2e-6, **FIRE),
        row("H", "Small", ipl(0.1), sif("S", 0.01), frequency=0.01, **FIRE),
        row("H", "Large", sif("S", 0.01), frequency=0.008998, **FIRE),
    )
    assert [(s.rows[0].row.cause, s.share, s.covered) for s in explainer.shares(found)] == [
        ("Large", pytest.approx(0.8998), True),
        ("Small", pytest.approx(0.1), True),
        ("Bare", pytest.approx(0.0002), False),
    ]


def test_a_staircase_goes_down_each_credit_and_up_by_the_other_causes():
    first = ipl(0.1, "A"), ipl("?", "NEW"), sif("S"), factor("modifier", "IGN", 0.5)
    assert stairs(
        row("H", "Leak", *first, frequency=0.2, **FIRE),
        row("H", "Spill", sif("S"), frequency=0.003, **FIRE),
    ) == [("cause", 0.2), ("A", 0.02), ("IGN", 0.01), ("others", 0.013)]


def test_a_layer_that_shares_an_event_takes_only_the_step_that_it_earns():
    """A and B fail together with 0.1 + 0.9 × 0.1 × 0.1 = 0.109, not 0.19 × 0.19."""
    assert stairs(
        row("H", "Leak", ipl(tag="A"), ipl(tag="B"), sif("S"), frequency=1, **FIRE),
        *(layer(tag, f"G{tag}") for tag in "AB"),
        *(gate(f"G{tag}", "or", "AIR", f"OWN{tag}") for tag in "AB"),
        *(event(tag, 0.1) for tag in ("AIR", "OWNA", "OWNB")),
    ) == [("cause", 1), ("A", 0.19), ("B", 0.109)]


def test_a_staircase_passes_the_branches_and_barriers_of_an_event_tree():
    assert stairs(
        row("H", "Leak", ipl(0.1, "A"), sif("S"), frequency=0.1, tolerable_damage=1e-4),
        layer("WALL", 0.2),
        node("H", "fire", "", 0.3, "WALL", damage=100),
        node("H", "safe", "", "rest", damage=0),
    ) == [("cause", 0.1), ("A", 0.01), ("onward", 0.3), ("WALL", 0.06)]


def test_causes_given_as_probabilities_are_each_taken_alone():
    explainer, found = explained(
        row("H", "One", sif("S"), probability=0.6, **FIRE),
        row("H", "Two", sif("S"), probability=0.2, **FIRE),
    )
    assert [share.share for share in explainer.shares(found)] == pytest.approx([0.75, 0.25])
    assert explainer.without(found) == pytest.approx(1 - 0.4 * 0.8)


def test_a_target_before_and_after_a_stated_and_an_open_sif():
    assessment = assess(
        study(
            row("A", "Leak", sif("S1", 0.02), frequency=0.1, **FIRE),
            row("B", "Leak", sif("S2"), frequency=0.3, **FIRE),
        )
    )
    found = list(map(Explainer(assessment).before_and_after, assessment.targets))
    assert found == [pytest.approx((0.1, 0.002)), pytest.approx((0.3, 1e-5))]
    assert pickle.loads(pickle.dumps(assessment)).sifs == assessment.sifs


def test_in_high_demand_a_rarer_cause_does_not_lower_the_pfh():
    """1E-3 a year is a PFH of 1.14E-7 at any rate; behind 0.5 it takes 0.114 to allow 1E-6."""
    ignition = factor("modifier", "IGN", 0.5)
    parts = row("H", "Surge", sif("S"), ignition, frequency=500, tolerable_frequency=1e-3)
    levers = Levers(*explained(parts)).levers()
    assert [(one.event and one.event.id, one.needed) for one in levers] == [
        ("IGN", 0.114),
        (None, 0.228),
    ]


def drawn_study(seed, **changed):
    """Three causes and two consequences under one SIF; `new` is a layer on every cause."""
    draw = random.Random(seed)
    values = {name: draw.choice([0.5, 0.1, 0.03, 0.01]) for name in "ABC"}
    values |= {name: draw.choice([0.01, 0.1, 0.4, 20.0]) for name in "xyz"}
    values |= {"new": 1.0} | changed
    rows = []
    for cause in "xyz":
        name, limit = draw.choice([("Fire", 1e-5), ("Fire", 1e-5), ("Spill", 1e-4)])
        layers = [ipl(values[tag], tag) for tag in draw.sample("ABC", draw.randint(1, 3))]
        after = factor("mitigation", "NEW", values["new"])
        rows.append(
            row("H", cause, *layers, sif("S"), after, frequency=values[cause], consequence=name,
                tolerable_frequency=limit)
        )  # fmt: skip
    return [*rows, Settings(sil_edges=draw.choice(["up", Settings().sil_edges]))]


@pytest.mark.parametrize("seed", range(40))
def test_each_lever_and_each_withdrawn_credit_gives_the_sil_that_a_new_assessment_does(seed):
    def sil_with(name, value):
        return explained(*drawn_study(seed, **{name: value}))[1].sil

    explainer, found = explained(*drawn_study(seed))
    levers = Levers(explainer, found)
    for credit in levers.credits(20)[0]:
        assert credit.sil_without == sil_with(credit.event.id.replace("NEW", "new"), 1.0)
    assert bool(levers.levers()) == bool(found.sil)
    for lever in levers.levers():
        name = lever.event.id.replace("NEW", "new") if lever.event else "new"
        assert sil_with(name, lever.needed) < found.sil
        if found.mode == "low":
            assert sil_with(name, min(lever.needed * 1.02, lever.now)) == found.sil
