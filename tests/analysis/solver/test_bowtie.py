"""What rows, tags and event trees mean, on cases worked by hand."""

import math

import pytest

from lopa.analysis.assess import assess
from lopa.model.cells import Cell, Number
from tests.studies import approx, event, factor, gate, ipl, layer, node, row, sif, study


def solve(*parts):
    return assess(study(*parts))


def codes(found):
    return [finding.code for finding in found.findings]


def test_frequencies_add_and_probabilities_unite():
    found = solve(
        row("F", "a", frequency=0.5, count=3),
        row("F", "b", frequency=0.25),
        row("P", "a", probability=0.5),
        row("P", "b", probability=0.25),
        row("N", "a", probability=0.1, count=2),
    )
    assert [hazard.likelihood for hazard in found.hazards] == approx([1.75, 0.625, 0.19])


def test_a_tag_is_one_event_across_rows_and_a_plain_number_is_not():
    rows = [row("T", name, ipl(0.1, "PSV-1"), probability=0.5) for name in "ab"]
    rows += [row("U", name, ipl(0.1), probability=0.5) for name in "ab"]
    found = solve(*rows)
    assert [hazard.likelihood for hazard in found.hazards] == approx([0.075, 1 - 0.95**2])
    assert {b.id: b.limit for b in found.barriers} == approx({"PSV-1": 0.075, "U/L1": 0.0975})


def test_a_tag_twice_in_a_row_counts_once_at_its_worse_value():
    found = solve(row("H", "a", ipl(0.01, "LAH-1"), ipl(0.1, "LAH-1"), frequency=1))
    assert found.rows[0].likelihood == approx(0.1)
    assert "not-independent" in codes(found)


def test_two_untagged_columns_of_one_name_are_two_events_of_one_barrier():
    found = solve(row("H", "a", ipl(0.1, name="IPL"), ipl(0.1, name="IPL"), frequency=1))
    assert found.rows[0].likelihood == approx(0.01)
    assert [(b.id, b.limit) for b in found.barriers] == [("H/IPL", approx(0.01))]


def test_a_tag_with_two_numbers_keeps_each_rows():
    found = solve(*(row("H", str(p), ipl(p, "LAH-1"), frequency=1) for p in (0.1, 0.2)))
    assert [result.likelihood for result in found.rows] == approx([0.1, 0.2])
    assert codes(found).count("inconsistent") == 1


def test_the_cause_has_failed_wherever_its_tag_stands():
    found = solve(
        row("H", "POWER", ipl(tag="TRIP"), frequency=0.1),
        row("H", "other", ipl(tag="TRIP"), frequency=0.1),
        gate("TRIP", "or", "POWER", "VALVE"),
        event("POWER", 0.01),
        event("VALVE", 0.02),
    )
    assert [result.likelihood for result in found.rows] == approx([0.1, 0.1 * (1 - 0.99 * 0.98)])


def test_a_cause_under_several_consequences_counts_once():
    found = solve(
        row("H", "a", ipl(0.1), frequency=0.2, consequence="injury", category="people", damage=2),
        row("H", "A", ipl(0.1), factor("modifier", value=0.5), frequency=0.2, category="asset",
            damage=1000),
    )  # fmt: skip
    assert found.hazards[0].likelihood == approx(0.02)
    assert found.hazards[0].expected_damage == approx({"people": 0.04, "asset": 10})


def test_weights_are_never_added_to_damage():
    found = solve(
        row("H", "a", frequency=0.1, damage=50),
        row("J", "b", frequency=0.1, tolerable_frequency=1e-3),
    )
    assert {c.id: c.expected_damage for c in found.categories} == approx(
        {"damage": 5, "damage*": 100}
    )
    assert "no-damage" in codes(found)


def test_a_tree_of_initiators_gives_a_frequency():
    found = solve(
        row("H", "TOP", ipl(tag="E"), sif("S")),
        gate("TOP", "or", "I1", "G"),
        gate("G", "and", "I2", "E"),
        event("I1", frequency=0.3),
        event("I2", frequency=2),
        event("E", 0.1),
    )
    assert found.rows[0].initiating == approx(0.3 + 2 * 0.1)
    assert found.rows[0].likelihood == approx(0.3 * 0.1 + 2 * 0.1)
    assert found.rows[0].dependent


def test_a_layer_of_tested_components_takes_the_average_of_the_whole_tree():
    rate, interval = 2e-5, 8760
    found = solve(
        row("H", "a", ipl(tag="PAIR"), frequency=1),
        layer("PAIR", "G"),
        gate("G", "and", "X", "Y"),
        *(event(tag, rate=rate, test_interval=interval) for tag in "XY"),
    )
    x = rate * interval
    average = 1 + 2 * math.expm1(-x) / x - math.expm1(-2 * x) / (2 * x)
    assert found.rows[0].likelihood == approx(average, rel=1e-8)
    assert (found.layers[0].pfd, found.barriers[0].limit) == approx((average, average), rel=1e-8)


def test_linked_trees_are_reduced_and_the_hand_method_is_shown_beside():
    """GOST R IEC 62502, B.3."""
    found = solve(
        row("H", "start", probability=1),
        *(event(tag, 0.1) for tag in "ABCDEFG"),
        gate("AB", "and", "A", "B"),
        gate("DE", "and", "D", "E"),
        gate("S1", "or", "F", "AB", "C", "DE"),
        gate("S2", "or", "F", "A", "G"),
        node("H", "first", "", "S1"),
        node("H", "none", "", "rest"),
        node("H", "both", "first", "S2"),
        node("H", "one", "first", "rest"),
    )
    both = next(path for path in found.hazards[0].sequences if path.outcome == "both")
    assert {"".join(members) for members in both.cut_sets} == {"F", "AB", "AC", "CG", "ADE", "DEG"}
    c_or_de = 1 - 0.9 * 0.99
    assert both.likelihood == approx(0.1 + 0.9 * (0.1 * (1 - 0.9 * 0.9 * 0.99) + 0.09 * c_or_de))
    assert both.independent_likelihood == approx((1 - 0.81 * 0.99**2) * (1 - 0.9**3))


def test_thirty_merging_levels_are_not_expanded():
    parts = [row("H", "a", frequency=0.1), layer("B", 0.5)]
    for level in range(30):
        after = f"a{level - 1} b{level - 1}" if level else ""
        last = {"damage": 7} if level == 29 else {}
        parts.append(node("H", f"a{level}", after, 0.3, "B" if level in (3, 20) else "", **last))
        parts.append(node("H", f"b{level}", after, "rest", **last))
    (hazard,) = solve(*parts).hazards
    assert hazard.expected_damage["damage"] == approx(0.1 * 7 * (0.5 + 0.5 * 0.7**2))
    assert hazard.sequence_count == 2**30 + 2**3 + 2**20
    assert len(hazard.sequences) == 50


def test_a_tiny_branch_keeps_its_digits():
    found = solve(
        row("H", "a", frequency=1),
        node("H", "usual", "", "rest"),
        node("H", "rare", "", 1e-14, damage=1),
    )
    assert found.categories[0].expected_damage == approx(1e-14, rel=1e-12, abs=0)


@pytest.mark.parametrize("by_rows", [False, True])
def test_level_crossing_reverse_analysis(by_rows):
    """GOST R IEC 62502, B.2: 1000 crossings a year, and a fault lasts 10 h."""
    meets = {"frequency": 1e-3, "count": 1000 * 10 / 8760}
    death = {"consequence": "death", "tolerable_frequency": 1e-6}
    if by_rows:
        parts = [row("H", "fault", factor("modifier", value=0.00155), **meets, **death)]
    else:
        parts = [row("H", "fault", **meets), node("H", "safe", "", "rest")]
        for name, chance, fatal in (("train", 0.007, 0.2), ("barrier", 0.003, 0.05)):
            parts += [node("H", name, "", chance), node("H", f"{name}-alive", name, "rest")]
            parts += [node("H", f"{name}-dead", name, fatal, **death)]
    (cause,) = solve(*parts).causes
    assert cause.tolerable / 8760 == approx(6.45e-8, rel=1e-3)


def test_a_cause_that_counts_twice_is_pointed_out():
    once = [row("H", "a", frequency=0.1, consequence=name) for name in ("fire", "spill")]
    assert "repeated-cause" not in codes(solve(*once))
    for name, frequency in (("spill", 0.1), ("blast", 0.2)):
        found = solve(*once, row("H", "a", frequency=frequency, consequence=name))
        assert found.hazards[0].likelihood == approx(0.1 + frequency)
        assert codes(found).count("repeated-cause") == 1


def test_a_probability_against_a_frequency_is_pointed_out():
    found = solve(row("H", "a", probability=0.1, tolerable_frequency=1e-3))
    assert "probability-per-year" in codes(found)


def test_a_cause_on_the_layers_sheet_is_not_ranked_as_a_barrier():
    found = assess(study(row("H", "P", ipl(0.1, "L")), layer("P", 0.01)))
    assert [barrier.id for barrier in found.barriers] == ["L"]


def test_damage_that_criteria_give_a_row_counts_beside_a_tree_of_another_category():
    spill = row("H", "a", frequency=0.1, category="env", consequence="spill")
    spill = spill.replace(damage=Number(50.0, Cell("Criteria", 2, 3)))
    found = assess(study(spill, node("H", "fire", "", 1.0, damage=3, category="people")))
    assert found.hazards[0].expected_damage == approx({"people": 0.3, "env": 5})
