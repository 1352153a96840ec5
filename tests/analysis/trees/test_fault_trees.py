"""Probabilities, frequencies, cut sets and importance of whole trees."""

import csv
import math
import random

import numpy as np
import pytest

from lopa.analysis.trees.fault_trees import analyze_trees, trees_alone
from lopa.engine.budget import Budget
from lopa.inputs import read_file
from lopa.model.problems import InputError
from lopa.model.settings import Settings
from tests.engine.formulae import enumerated, minimal_sets, states
from tests.studies import approx, event, gate, ipl, layer, node, row, study


def solve(*parts, cut_sets=100):
    (tree,) = analyze_trees(study(*parts), cut_sets, importance=True)
    return tree


def sets_of(tree):
    return {"".join(sorted(cut_set.events)) for cut_set in tree.cut_sets}


def measures(tree):
    return {e.id: (e.birnbaum, e.fussell_vesely, e.raw, e.rrw) for e in tree.importance}


def sum_of_products(tag, *terms):
    products = [gate(f"{tag}:{term}", "and", *term) for term in terms]
    return [gate(tag, "or", *(product.tag for product in products)), *products]


def test_the_bridge_of_the_fault_tree_standard():
    events = map(event, "ABCDE", [0.22, 0.7, 0.85, 0.5, 0.6])
    tree = solve(*sum_of_products("T", "AB", "CD", "AED", "BEC"), *events)
    assert (tree.probability, tree.basis, tree.cut_set_count) == (approx(0.65575), "constant", 4)
    assert [c.probability for c in tree.cut_sets] == approx([0.425, 0.357, 0.154, 0.066])
    assert (sets_of(tree), tree.single_failures) == ({"AB", "CD", "ADE", "BCE"}, ())
    assert (tree.values["T:AB"], tree.values["E"]) == approx((0.154, 0.6))


def test_the_boolean_reduction_of_the_event_tree_standard_with_no_numbers():
    systems = [*sum_of_products("S1", "F", "AB", "C", "DE"), gate("S2", "or", "F", "A", "G")]
    parts = [gate("T", "and", "S1", "S2"), *systems, *map(event, "ABCDEFG")]
    tree = solve(*parts, cut_sets=None)
    assert (tree.basis, tree.probability, tree.importance) == ("qualitative", None, [])
    assert sets_of(tree) == {"F", "AB", "AC", "CG", "ADE", "DEG"}
    assert [len(cut_set.events) for cut_set in tree.cut_sets] == [1, 2, 2, 2, 3, 3]
    assert (
        [c.events for c in tree.cut_sets if c.single_failure] == [tree.single_failures] == [("F",)]
    )


def test_one_missing_number_is_named_and_gives_no_figure_above_it():
    tree = solve(gate("T", "or", "A", "B"), event("A", 0.1), event("B"))
    assert (tree.probability, tree.values) == (None, {"A": 0.1})
    assert "no number for B" in str(tree.notes[0])


def random_tree(rng, count=7):
    tables = {f"E{index}": table for index, table in enumerate(states(count))}
    gates = []
    for index in range(9):
        kind = rng.choice(["and", "or", "and", "or", "atleast", "xor", "not"])
        inputs = rng.sample(sorted(tables), 1 if kind == "not" else 3)
        held = sum(tables[tag].astype(int) for tag in inputs)
        outcomes = {"and": [3], "or": [1, 2, 3], "atleast": [2, 3], "xor": [1, 3], "not": [0]}
        tables[f"G{index}"] = np.isin(held, outcomes[kind])
        gates.append(gate(f"G{index}", kind, *inputs, minimum=2 if kind == "atleast" else None))
    return gates, tables


def ratio(above, below):
    return approx(above / below) if below else math.inf if above else None


@pytest.mark.parametrize("seed", range(25))
def test_random_trees_match_enumeration(seed):
    rng = random.Random(seed)
    gates, tables = random_tree(rng)
    chances = [rng.choice([1e-9, 0.01, rng.random(), rng.random(), 0.0, 1.0]) for _ in range(7)]
    events = [event(f"E{index}", chance) for index, chance in enumerate(chances)]
    for tree in analyze_trees(study(*gates, *events), 200, importance=True):
        table = tables[tree.id]
        top = enumerated(table, chances)
        assert tree.values == {tag: approx(enumerated(tables[tag], chances)) for tag in tree.values}
        assert tree.probability == approx(top)
        found = {tuple(sorted(int(tag[1:]) for tag in c.events)) for c in tree.cut_sets}
        assert found == minimal_sets(table)
        for result in tree.importance:
            one = np.arange(7) == int(result.id[1:])
            without, certain = (enumerated(table, np.where(one, end, chances)) for end in (0, 1))
            assert result.birnbaum == approx(certain - without, abs=1e-14)
            assert result.fussell_vesely == (approx(1 - without / top, abs=1e-12) if top else None)
            assert (result.raw, result.rrw) == (ratio(certain, top), ratio(top, without))


def test_a_tree_of_one_event():
    tree = solve(gate("T", "or", "A"), event("A", 0.25))
    assert (tree.probability, tree.single_failures) == (0.25, ("A",))
    assert measures(tree) == {"A": (1, 1, 4, math.inf)}


def test_constant_trees():
    certain = solve(gate("T", "or", "A", "H"), event("A", 0.1), event("H", kind="house"))
    assert (certain.probability, sets_of(certain)) == (1, {""})
    assert measures(certain) == {"A": (0, 0, 1, 1)}
    never = solve(gate("T", "and", "A", "Z"), event("A", 0.1), event("Z", kind="zero"))
    assert (never.probability, never.cut_set_count) == (0, 0)
    assert measures(never) == {"A": (0, None, None, None)}


def test_only_an_event_in_every_cut_set_has_an_infinite_rrw():
    events = [event("A", 0.3), event("B", 0.7), event("C", 0.1), event("D", 1e-25)]
    assert measures(solve(*sum_of_products("T", "AB", "AC"), *events))["A"][3] == math.inf
    rrw = measures(solve(*sum_of_products("T", "AB", "AC", "D"), *events))["A"][3]
    assert rrw == approx(0.3 * 0.73 / 1e-25)


def test_cut_sets_of_a_tree_with_not_say_what_they_mean():
    parts = [gate("T", "and", "A", "N"), gate("N", "not", "B"), event("A", 0.1), event("B", 0.4)]
    tree = solve(*parts)
    assert (tree.probability, sets_of(tree)) == (approx(0.06), {"A"})
    assert "provided nothing else has failed" in str(tree.notes[0])
    assert measures(tree)["B"] == approx((-0.1, -2 / 3, 0, 0.6))


def test_a_loop_gate_is_no_single_failure():
    loop = [gate("L", "loop", "Q", "R"), event("Q", 1e-3), event("R", 1e-4)]
    tree = solve(gate("T", "or", "L", "A"), event("A", 0.1), *loop)
    assert tree.single_failures == ("A",)
    assert [(c.events, c.single_failure) for c in tree.cut_sets] == [
        (("A",), True),
        (("L",), False),
    ]


TESTED_PAIR = [
    gate("T", "and", "A", "B"),
    *(event(tag, rate=1e-5, test_interval=1000) for tag in "AB"),
]
MEAN_SQUARE = 1 + 2 * math.expm1(-0.01) / 0.01 - math.expm1(-0.02) / 0.02


def test_tested_events_are_averaged_over_the_whole_tree():
    tree = solve(*TESTED_PAIR)
    mean = 1 + math.expm1(-0.01) / 0.01
    assert (tree.basis, tree.instant) == ("average", None)
    assert tree.probability == tree.average == approx(MEAN_SQUARE, rel=1e-8)
    assert tree.cut_sets[0].probability == approx(MEAN_SQUARE, rel=1e-8)
    assert measures(tree)["A"] == approx((mean, 1, mean / MEAN_SQUARE, math.inf), rel=1e-8)


def test_alone_a_tested_tree_is_given_at_the_mission_time_with_its_average_beside():
    given = study(*TESTED_PAIR, Settings(mission_time=2250))
    (tree,), _ = trees_alone(given, 1, importance=True)
    instant = math.expm1(-1e-5 * 250) ** 2
    assert (tree.basis, tree.mission_time, tree.probability) == ("instant", 2250, approx(instant))
    assert (tree.cut_sets[0].probability, tree.cut_sets[0].basis) == (approx(instant), "instant")
    assert tree.average == approx(MEAN_SQUARE, rel=1e-8)
    (layered,) = analyze_trees(given)
    assert (layered.probability, layered.instant) == (tree.average, tree.instant)


INITIATORS = [event("I", frequency=12), event("J", frequency=0.5), event("A", 0.1), event("B", 0.2)]


def test_frequencies_of_initiators_add_and_enablers_multiply():
    parts = [gate("T", "or", "X", "Y"), gate("X", "and", "I", "E"), gate("Y", "and", "J", "A")]
    tree = solve(*parts, gate("E", "or", "A", "B"), *INITIATORS)
    assert (tree.probability, tree.frequency) == (None, approx(12 * 0.28 + 0.05))
    assert [c.frequency for c in tree.cut_sets] == approx([2.4, 1.2, 0.05])
    assert measures(tree)["I"] == (approx(0.28), approx(3.36 / 3.41), None, approx(3.41 / 0.05))
    assert measures(tree)["B"] == approx((10.8, 2.16 / 3.41, 12.05 / 3.41, 3.41 / 1.25))
    assert (tree.values["X"], tree.values["E"]) == approx((3.36, 0.28))
    assert tree.frequencies == {"T", "X", "Y", "I", "J"}


@pytest.mark.parametrize(
    ("kind", "inputs", "words"),
    [
        ("and", "IJ", "multiply"),
        ("atleast", "IJA", "multiply"),
        ("or", "IA", "add the probability of A"),
        ("atleast", "IAB", "add the probability"),
        ("not", "I", "negates"),
        ("xor", "IJ", "negates"),
    ],
)
def test_a_frequency_out_of_place_is_refused_at_its_gate(kind, inputs, words):
    wrong = gate("G", kind, *inputs, minimum=2 if kind == "atleast" else None)
    with pytest.raises(InputError, match=words) as caught:
        solve(gate("T", "and", "G", "B"), wrong, *INITIATORS)
    assert [problem.cell for problem in caught.value.problems] == [wrong.cell]


def test_one_initiator_may_stand_twice_and_beside_a_branch_that_is_switched_off():
    both = [gate("X", "and", "I", "A"), gate("Y", "and", "I", "B"), gate("G", "and", "X", "Y")]
    off = [gate("OFF", "and", "A", "Z"), event("Z", kind="zero")]
    assert solve(gate("T", "or", "G", "OFF"), *both, *off, *INITIATORS).frequency == approx(0.24)


def test_layers_as_inputs_and_the_gates_that_layers_rows_and_nodes_use():
    layers = [layer("FIXED", 0.1), layer("OPEN", "?"), layer("BY-GATE", "G")]
    gates = [gate("T", "and", "FIXED", "OPEN", "BY-GATE", "G", "H", "K", "UNUSED")]
    gates += [gate(tag, "or", "A", "B") for tag in ("G", "H", "K", "UNUSED")]
    uses = [row("Leak", "Cause", ipl(tag="H"), frequency=1), node("Leak", "1", branch="K")]
    given = study(*layers, *gates, *uses, event("A", 0.5), event("B", 0.5))
    trees = analyze_trees(given)
    assert [(t.id, t.top) for t in trees] == [("T", True), ("G", False), ("H", False), ("K", False)]
    assert trees[0].probability == approx(0.075)
    assert str(trees[0].notes[0]) == "Open layers count as failed: OPEN."
    assert [tree.id for tree in trees_alone(given)[0]] == ["T"]


def test_a_tree_10000_gates_deep():
    parts, expected = [event("G0", 0.5), event("SHARED", 0.9)], 0.5
    for level in range(1, 10_001):
        kind, chance = ("and", 0.8) if level % 2 else ("or", 0.1)
        inputs = [f"G{level - 1}", f"E{level}", *["SHARED"] * (level % 1000 == 1)]
        parts += [gate(f"G{level}", kind, *inputs), event(f"E{level}", chance)]
        expected = expected * chance if kind == "and" else 1 - (1 - expected) * (1 - chance)
    (tree,), _ = trees_alone(study(*parts), 2)
    assert tree.probability == approx(expected)  # what SHARED adds is below 0.72 ** 499
    assert (tree.cut_set_count, tree.single_failures) == (5001, ("E10000",))


def tangled_study(count):
    rng, tags = random.Random(0), [f"E{index}" for index in range(count)]
    terms = [gate(f"G{index}", "and", *rng.sample(tags, 3)) for index in range(2 * count)]
    top = gate("T", "or", *(term.tag for term in terms))
    return study(top, *terms, *(event(tag, 0.1) for tag in tags))


def test_a_tree_past_the_budget_is_refused_at_its_cell():
    given = tangled_study(60)
    with pytest.raises(InputError, match=r"T is too large .* more than 2000 nodes") as caught:
        trees_alone(given, budget=Budget(nodes=2000))
    assert caught.value.problems[0].cell == given.gates[0].cell


def test_cut_sets_past_the_budget_leave_the_probability(monkeypatch):
    monkeypatch.setattr("lopa.engine.minimal._STEP_WEIGHT", 10)
    tags = [f"E{index}" for index in range(20)]
    given = study(gate("T", "atleast", *tags, minimum=10), *(event(tag, 0.5) for tag in tags))
    (tree,), _ = trees_alone(given, 5, budget=Budget(nodes=700))
    assert tree.probability == approx(sum(math.comb(20, k) for k in range(10, 21)) / 2**20)
    assert (tree.cut_set_count, tree.cut_sets) == (None, [])
    assert "cut sets are not given" in str(tree.notes[0])


def test_averages_past_the_budget_are_refused_or_left_out(monkeypatch):
    pair = [gate("T", "and", "A", "B"), *(event(t, rate=1e-6, test_interval=8760) for t in "AB")]
    monkeypatch.setattr("lopa.engine.budget._VALUES_A_SECOND", 2)
    tree = solve(*pair)
    assert (tree.probability, tree.importance) == (approx(0.00876**2 / 3, rel=0.01), [])
    assert "Importance is not given" in str(tree.notes[0])
    with pytest.raises(InputError, match=r"T is too large .* more than 1 s"):
        trees_alone(study(*pair), budget=Budget(seconds=1))
    timed = study(*pair, Settings(mission_time=100))
    (tree,), _ = trees_alone(timed, budget=Budget(seconds=1))
    assert (tree.probability, tree.average) == (approx(math.expm1(-1e-4) ** 2), None)


def test_the_aralia_trees(reference_data):
    folder = reference_data / "aralia"
    with (folder / "expected.csv").open(encoding="utf-8") as stream:
        cases = [c for c in csv.DictReader(stream) if c["tree"] not in ("das9701", "nus9601")]
    assert len(cases) == 20
    for case in cases:
        count = int(case["minimal_cut_sets"]) if case["minimal_cut_sets"] else None
        (tree,), _ = trees_alone(read_file(folder / f"{case['tree']}.xml")[1], count and 0)
        assert f"{tree.probability:.5e}" == f"{float(case['probability']):.5e}", case
        assert tree.cut_set_count == count, case
