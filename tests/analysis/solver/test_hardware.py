"""Designs that share devices or test times, against every state of the devices at each instant."""

import math
import random
from itertools import product

import numpy as np
import pytest

from lopa.analysis.assess import assess
from lopa.analysis.devices import named_in
from lopa.model.settings import Settings
from tests.analysis.verification.designs import group
from tests.studies import approx, event, gate, ipl, layer, node, option, row, sif, study

CYCLE = 4 * 8760
TIMES = (np.arange(48 * 200) + 0.5) * CYCLE / (48 * 200)


def down(rate, interval=8760):
    return -np.expm1(-rate * (TIMES % interval))


def average(chances, happens):
    """The time average of the chance that something happens, given the set of failed things."""
    total = np.zeros_like(TIMES)
    for state in product((False, True), repeat=len(chances)):
        failed = {name for name, value in zip(chances, state, strict=True) if value}
        if happens(failed):
            total += math.prod(q if name in failed else 1 - q for name, q in chances.items())
    return total.mean()


def scenario(*factors, cause="a", frequency=0.1, hazard="H", **fields):
    return row(hazard, cause, *factors, frequency=frequency, tolerable_frequency=1e-4, **fields)


def valve(tag, device="XV-1", **fields):
    return group(sif=tag, equipment=(device,), **fields)


def likelihood(*parts, designs):
    return assess(study(*parts, designs=tuple(designs))).rows[0].likelihood


@pytest.mark.parametrize("seed", range(40))
def test_random_designs_with_a_layer_and_a_cause(seed):
    dice = random.Random(seed)
    data = {
        f"XV-{n}": (dice.uniform(1e-6, 2e-5), dice.choice([4380, 8760, 17520])) for n in range(6)
    }
    votes, rows = {"S": [], "T": []}, []
    for tag, own in votes.items():
        for voting in dice.choices(["1oo1", "1oo2", "2oo3", "2oo2"], k=2):
            names = dice.sample(list(data), int(voting[-1]))
            own.append((set(names), len(names) - int(voting[0])))
            for place, name in enumerate(names):
                fields = {"lambda_d": data[name][0], "test_interval": data[name][1], "beta": 0}
                rows.append(valve(tag, name, voting=voting, joins=place > 0, **fields))
    used = sorted({each.equipment[0] for each in rows})
    in_loop, in_cause = dice.choice(used), dice.choice([*used, "nothing", "nothing"])
    chances = {name: down(*data[name]) for name in data}
    chances["loop"] = 1 - 0.7 / (1 - chances[in_loop].mean())

    def all_fail(failed):
        failed = failed | {in_cause}
        sifs = (any(len(names & failed) > spare for names, spare in own) for own in votes.values())
        return all(sifs) and failed & {"loop", in_loop}

    parts = scenario(ipl(tag="L"), sif("S"), sif("T"), cause=f"{in_cause} sticks")
    found = likelihood(parts, layer("L", 0.3, equipment=(in_loop,)), designs=rows)
    assert found == approx(0.1 * average(chances, all_fail), rel=1e-4)


def test_a_pair_shared_in_part_has_one_common_cause():
    pairs = [group("1oo2", sif=t, equipment=("PT-1", f"PT-{n}"), beta=0.1) for t, n in ("S2", "T3")]
    chances = dict.fromkeys("123", down(0.9e-6)) | {"all": down(1e-7)}
    expected = average(chances, lambda failed: "all" in failed or len(failed) == 3)
    assert likelihood(scenario(sif("S"), sif("T")), designs=pairs) == approx(0.1 * expected, 1e-4)


def test_a_cause_that_is_one_of_two_sensors_may_have_struck_both():
    pair = group("1oo2", group="LT-1A/B", beta=0.1)
    found = likelihood(scenario(sif("SIF-1"), cause="Drift of lt 1a."), designs=[pair])
    assert found == approx(0.1 * (0.1 + 0.9 * down(1e-6).mean()), rel=1e-4)


def test_a_cause_that_names_a_loop_fails_its_equipment():
    parts = scenario(sif("S"), cause="LIC-1 fails high"), layer("LIC-1", equipment=("XV-1",))
    assert likelihood(*parts, designs=[valve("S")]) == 0.1


def test_a_description_alone_raises_a_warning_and_changes_no_figure():
    alarm = ipl(0.1, description="Operator closes XV-1")
    result = assess(study(scenario(alarm, sif("S")), designs=(valve("S"),)))
    assert result.rows[0].likelihood == approx(0.01 * 4380e-6)
    assert [f.severity for f in result.findings if f.code == "not-independent"] == ["warning"]


def test_one_name_for_a_redundant_group_stands_for_all_of_it():
    solvers = [group("1oo2", sif=tag, equipment=("PLC-1",), beta=0) for tag in "ST"]
    both = likelihood(scenario(sif("S"), sif("T")), designs=solvers)
    assert both == approx(0.1 * (down(1e-6) ** 2).mean(), rel=1e-4)
    assert likelihood(scenario(sif("S"), sif("T"), cause="PLC-1 halts"), designs=solvers) == 0.1


def test_a_device_with_two_sets_of_data_has_the_worse():
    designs = valve("S", lambda_d=1e-6), valve("T", lambda_d=3e-6)
    found = likelihood(scenario(sif("S"), sif("T")), designs=designs)
    assert found == approx(0.1 * down(3e-6).mean(), rel=1e-4)


@pytest.mark.parametrize("parts", [[layer("XV-1", 0.02)], [event("XV-1", 0.02)]])
def test_a_device_that_is_also_a_layer_or_a_basic_event(parts):
    found = likelihood(scenario(ipl(tag="XV-1"), sif("S")), *parts, designs=[valve("S")])
    assert found == approx(0.1 * 0.02)


def test_a_device_in_a_layers_tree_or_beside_it():
    tree = gate("G", "or", "XV-1", "E"), event("XV-1", 0.02), event("E", 0.1)
    found = likelihood(scenario(ipl(tag="G"), sif("S")), *tree, designs=[valve("S")])
    assert found == approx(0.1 * 0.02)
    listed = layer("L", "E", equipment=("XV-1",)), event("E", 0.1)
    found = likelihood(scenario(ipl(tag="L"), sif("S")), *listed, designs=[valve("S")])
    assert found == approx(0.1 * down(1e-6).mean(), rel=1e-4)


def test_a_design_is_averaged_with_a_tested_event_and_along_an_event_tree():
    expected = approx(0.1 * (down(1e-6) * down(2e-6, 4380)).mean(), rel=1e-4)
    tested = event("E", rate=2e-6, test_interval=4380)
    assert likelihood(scenario(ipl(tag="E"), sif("S")), tested, designs=[valve("S")]) == expected
    later = group(sif="T", lambda_d=2e-6, test_interval=4380)
    tree = layer("T", kind="sif"), node("H", "fire", "", 1.0, "T", damage=1)
    result = assess(study(scenario(sif("S")), *tree, designs=(valve("S"), later)))
    assert result.hazards[0].nodes[0].likelihood == expected


def test_partial_tests_imperfect_tests_and_a_bypass_in_series():
    fields = {"test_coverage": 0.8, "lifetime": CYCLE, "partial_test_interval": 730}
    first = group(sif="S", partial_test_coverage=0.5, bypass=87.6, **fields)
    age = 0.5 * (TIMES % 730) + 0.3 * (TIMES % 8760) + 0.2 * TIMES
    expected = ((1 - 0.99 * np.exp(-1e-6 * age)) * down(1e-6)).mean()
    found = likelihood(scenario(sif("S"), sif("T")), designs=[first, group(sif="T")])
    assert found == approx(0.1 * expected, rel=1e-4)


def test_intervals_that_hardly_ever_repeat_count_as_coinciding():
    designs = group(sif="S", test_interval=8760), group(sif="T", test_interval=8766.1)
    found = likelihood(scenario(sif("S"), sif("T")), designs=designs)
    assert found == approx(0.1 * 8760e-6 * 8766.1e-6 / 3, rel=0.01)


@pytest.mark.parametrize("frequency", [1.5, 100])
def test_in_high_demand_a_second_sif_on_the_same_valve_adds_nothing(frequency):
    designs = [valve(tag, test_interval=17520) for tag in "ST"]
    found = likelihood(scenario(sif("S"), sif("T"), frequency=frequency), designs=designs)
    assert found == approx(1e-6 * 8760)


def test_rows_that_share_nothing_keep_the_verified_figure():
    rows = scenario(sif("S"), sif("T")), scenario(sif("S"), cause="b")
    result = assess(study(*rows, designs=(valve("S"), valve("T"))))
    assert [each.dependent for each in result.rows] == [True, False]
    assert result.rows[1].likelihood == approx(0.1 * 4380e-6)
    assert [each.pfd for each in result.layers] == approx([4380e-6] * 2)
    assert [each.limit_share for each in result.barriers] == approx([1, 0.5], rel=0.01)


def test_a_device_of_sifs_that_never_meet_is_no_fault():
    rows = scenario(sif("S")), scenario(sif("T"), hazard="J")
    result = assess(study(*rows, designs=(valve("S"), valve("T"))))
    assert "not-independent" not in {finding.code for finding in result.findings}


def test_an_option_makes_a_layer_independent():
    parts = scenario(ipl(tag="L"), sif("S")), layer("L", 0.1, equipment=("XV-1",))
    result = assess(study(*parts, option("L", "own valve", 0.1, 5), designs=(valve("S"),)))
    assert (result.targets[0].met, result.review.plan.met) == (False, True)


def test_monte_carlo_draws_a_shared_device_once():
    designs = tuple(valve(tag, error_factor=3) for tag in "ST")
    result = assess(study(scenario(sif("S"), sif("T")), Settings(samples=50_000), designs=designs))
    [spread] = result.review.target_spreads
    median = 0.1 * down(1e-6).mean()
    assert (spread.percentiles.p50, spread.percentiles.p95) == approx((median, 3 * median), 0.03)
    assert spread.mean == approx(median * math.exp((math.log(3) / 1.645) ** 2 / 2), rel=0.03)


@pytest.mark.parametrize(
    ("fields", "names"),
    [
        ({"group": "XV-1, XV-2"}, ["XV-1", "XV-2"]),
        ({"group": "Pressure in R-101 by PT-7A/B"}, ["PT-7A", "PT-7B"]),
        ({"group": "Inlet valve"}, []),
        ({"group": "XV-1", "equipment": ("Main PLC",)}, ["Main PLC"]),
    ],
)
def test_which_words_name_a_device(fields, names):
    assert named_in(group(**fields)) == names


@pytest.mark.parametrize(
    ("own", "other", "warned"), [("21-XV-1", "XV-1", 1), ("21-XV-1", "22-XV-1", 0)]
)
def test_a_tag_with_and_without_its_unit_may_be_one_device(own, other, warned):
    made = study(scenario(sif("S"), cause=f"Valve {other} fails open"), designs=(valve("S", own),))
    found = [f.severity for f in assess(made).findings if f.code == "not-independent"]
    assert found == ["warning"] * warned
