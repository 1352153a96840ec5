"""The demands on a SIF: worked by hand, and as properties of seeded random studies."""

import random

import pytest

from lopa.analysis.assess import assess
from lopa.model.settings import Settings
from tests.analysis.verification.designs import group
from tests.studies import approx, factor, gate, ipl, layer, node, row, sif, study

SEEDS = range(40)


def cause(hazard, name, frequency, *factors, target=1e-4, **fields):
    return row(hazard, name, *factors, frequency=frequency, tolerable_frequency=target, **fields)


def solved(*parts, **fields):
    return assess(study(*parts, **fields), full=False)


def found(result, code):
    return [finding.severity for finding in result.findings if finding.code == code]


def random_rows(dice, hazard, consequence="loss", names="abc"):
    """Causes from rare to frequent, some behind a control loop, all with the SIF."""
    target = 10 ** dice.uniform(-6, -1)
    return [
        cause(
            hazard,
            name,
            10 ** dice.uniform(-2, 2),
            *[ipl(0.1, name="BPCS")] * dice.randint(0, 1),
            sif("SIF-1"),
            factor("modifier", value=dice.choice([1, 0.1])),
            target=target,
            consequence=consequence,
        )
        for name in names[: dice.randint(1, 3)]
    ]


def random_design(dice):
    """None half the time, which leaves the SIF open."""
    fields = {"lambda_d": 10 ** dice.uniform(-7, -5), "test_interval": dice.choice([730, 26280])}
    fields |= {"dc": 0.6, "mttr": 24, "on_detected_fault": dice.choice(["trip", "alarm"])}
    return (group(dice.choice(["1oo1", "1oo2"]), beta=0.1, **fields),) * dice.randint(0, 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_one_cause_is_one_demand_under_however_many_hazards(seed):
    dice = random.Random(seed)
    rows, designs = random_rows(dice, "H"), random_design(dice)
    copies = [each.replace(hazard=name) for name in "JK" for each in rows]
    alone, thrice = solved(*rows, designs=designs), solved(*rows, *copies, designs=designs)
    for name in ("demand_rate", "required_pfd", "required_pfh", "sil", "mode", "met"):
        assert getattr(thrice.sifs[0], name) == pytest.approx(getattr(alone.sifs[0], name))
    likelihoods = [consequence.likelihood for consequence in thrice.consequences]
    assert likelihoods == approx([alone.consequences[0].likelihood] * 3)


@pytest.mark.parametrize("hazard", ["H", "another"])
@pytest.mark.parametrize("seed", SEEDS)
def test_other_demands_never_lower_a_likelihood_or_loosen_a_target(seed, hazard):
    dice = random.Random(seed)
    rows, designs = random_rows(dice, "H"), random_design(dice)
    others = random_rows(dice, hazard, "other loss", "xyz")
    alone, both = solved(*rows, designs=designs), solved(*rows, *others, designs=designs)
    assert both.consequences[0].likelihood == approx(alone.consequences[0].likelihood)
    [before], [after] = alone.sifs, both.sifs
    assert after.sil >= before.sil
    assert not (before.met is False and after.met)
    if before.reason.template != "Its targets are met without it":
        for name in ("required_pfd", "required_pfh"):
            assert not getattr(before, name) or getattr(after, name) <= getattr(before, name)
    assert (after.mode == "high") == (after.required_pfh is not None)


@pytest.mark.parametrize("seed", SEEDS)
def test_relief_and_passive_layers_act_after_the_trip_in_any_column(seed):
    dice = random.Random(seed)
    late = [ipl(0.01, "PSV-1"), ipl(0.1, name="Dike"), ipl(0.1, "X-1", kind="relief")]
    factors = [ipl(0.1, name="BPCS"), sif("SIF-1")]
    for one in late[: dice.randint(1, 3)]:
        factors.insert(dice.randint(0, len(factors)), one)
    frequency = 10 ** dice.uniform(-1, 2)
    result = solved(cause("H", "a", frequency, *factors, target=1e-8))
    assert result.sifs[0].demand_rate == approx(0.1 * frequency)
    assert result.consequences[0].sil == result.sifs[0].sil


@pytest.mark.parametrize("seed", SEEDS)
def test_in_a_plain_lopa_a_worse_input_never_lowers_a_likelihood(seed):
    dice = random.Random(seed)
    numbers = [dice.uniform(0.001, 0.3) for _ in range(14)]

    def likelihoods(values):
        layers = layer("A-1", values[0]), layer("SIF-1", values[1], kind="sif")
        rows = [
            cause(
                "HHJJ"[n],
                "abac"[n],
                20 * values[2 + n],
                ipl(tag="A-1"),
                ipl(values[6 + n]),
                sif("SIF-1"),
                factor("modifier", value=values[10 + n]),
            )
            for n in range(4)
        ]
        result = solved(*layers, *rows)
        return [part.likelihood for part in (*result.rows, *result.consequences, *result.hazards)]

    worse = numbers.copy()
    worse[dice.randrange(14)] *= dice.uniform(1, 3)
    assert all(a <= b for a, b in zip(likelihoods(numbers), likelihoods(worse), strict=True))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_sif_and_its_consequence_show_one_sil_or_a_reason(seed):
    dice = random.Random(seed)
    rows = [*random_rows(dice, "H"), *random_rows(dice, "J", names="xyz")]
    result = solved(*rows, designs=random_design(dice))
    for gap in result.consequences:
        assert (gap.reason is not None) == (gap.sil not in (None, result.sifs[0].sil))


def test_rare_causes_that_are_frequent_together_owe_a_pfh_too():
    rows = (
        cause("H", "a", 0.6, sif("SIF-1"), target=6e-3),
        cause("J", "b", 0.6, sif("SIF-1"), target=1),
    )
    [result] = solved(*rows).sifs
    assert (result.mode, result.demand_rate) == ("high", approx(1.2))
    assert (result.required_pfd, result.required_pfh) == approx((0.01, 0.01 / 8760))
    often_tested = group(lambda_d=2e-6, test_interval=730)
    assert solved(*rows, designs=(often_tested,)).sifs[0].met is False


def test_hazards_with_one_cause_and_different_layers_make_a_union():
    rows = (
        cause("H", "a", 2, ipl(0.1, "A-1"), sif("S")),
        cause("J", "a", 2, ipl(0.2, "B-1"), sif("S")),
    )
    assert solved(*rows).sifs[0].demand_rate == approx(2 * (1 - 0.9 * 0.8))


def test_like_causes_that_keep_a_sif_in_low_demand_are_pointed_out():
    result = assess(study(*(cause(hazard, "Overfill", 0.6, sif("S")) for hazard in "HJ")))
    assert (result.sifs[0].mode, found(result, "repeated-cause")) == ("low", ["warning"])


def test_a_relief_device_acts_last_in_an_event_tree_too():
    layers = layer("PSV-1", 0.01), layer("S", 0.01, kind="sif")
    tree = node("H", "burst", "", 1.0, "PSV-1 S", tolerable_frequency=1e-4)
    assert solved(row("H", "a", frequency=2), *layers, tree).sifs[0].demand_rate == approx(2)


def test_a_designed_sif_in_a_gate_has_the_figure_of_each_hazard():
    rows = cause("H", "a", 0.1, ipl(tag="G")), cause("J", "b", 50, ipl(tag="G"))
    parts = gate("G", "or", "SIF-1"), layer("SIF-1", kind="sif")
    result = solved(*rows, *parts, designs=(group(),))
    assert [c.likelihood for c in result.consequences] == approx([0.1 * 4380e-6, 8760e-6])


@pytest.mark.parametrize(
    ("said", "demands"),
    [
        (layer("PSV-1", acts="before"), 0.02),
        (Settings(layer_order="columns"), 0.02),
        (Settings(), 2),
    ],
)
def test_the_study_may_say_that_a_relief_device_acts_first(said, demands):
    result = solved(cause("H", "a", 2, ipl(0.01, "PSV-1"), sif("S")), said)
    assert result.sifs[0].demand_rate == approx(demands)


@pytest.mark.parametrize(
    ("factors", "frequency", "parts", "severities"),
    [
        ([ipl(0.1, "X-1"), sif("S")], 2, [], ["warning"]),
        ([ipl(0.1, name="BPCS"), sif("S")], 2, [], ["note"]),
        ([sif("S"), ipl(0.1, name="BPCS")], 2, [], ["warning"]),
        ([ipl(0.1, "X-1"), sif("S")], 2, [layer("X-1", acts="before")], []),
        ([ipl(0.1, "X-1"), sif("S")], 0.5, [], []),
        ([sif("S")], 2, [], []),
    ],
)
def test_an_order_that_decides_the_mode_is_pointed_out(factors, frequency, parts, severities):
    result = assess(study(cause("H", "a", frequency, *factors), *parts))
    assert found(result, "layer-order") == severities
