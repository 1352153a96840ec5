"""Dynamic gates: closed forms, seeded random trees, and what is refused."""

import math
import random

import pytest
from scipy import special

from lopa.analysis.assess import assess
from lopa.analysis.trees.expansion import expand
from lopa.analysis.trees.fault_trees import analyze_trees
from lopa.model import limits
from lopa.model.settings import Settings
from tests.analysis.trees.histories import unreliability
from tests.analysis.trees.solving import problems, tops
from tests.studies import approx, event, gate, ipl, layer, node, row, study

HOUR = Settings(mission_time=1)
Q = 1 - math.exp(-1)
PAND = (event("A", rate=1), event("B", rate=1), gate("P", "pand", "A", "B"), HOUR)


def rated(tags, rate=1.0, **data):
    return [event(tag, rate=rate, **data) for tag in tags]


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("pand", Q**3 / 6),
        ("por", (1 - math.exp(-3)) / 3),
        ("seq", 1 - 2.5 / math.e),
        ("csp", 1 - 2.5 / math.e),
        ("hsp", Q**3),
    ],
)
def test_three_like_events(kind, expected):
    assert tops(study(*rated("ABC"), gate("T", kind, *"ABC"), HOUR))["T"] == approx(expected)


def test_a_warm_spare():
    survives = math.exp(-1) * (1 + (1 - math.exp(-0.25)) / 0.25)
    made = study(*rated("AB", dormancy=0.25), gate("T", "wsp", "A", "B"), HOUR)
    assert tops(made)["T"] == approx(1 - survives)


def test_a_spare_that_may_fail_to_start():
    parts = [*rated("AB"), event("S", 0.1), gate("U", "or", "S", "B"), gate("T", "csp", "A", "U")]
    assert tops(study(*parts, HOUR))["T"] == approx(0.1 * Q + 0.9 * (1 - 2 / math.e))


def test_a_nested_spare_gate_waits_as_a_whole():
    def outer(kind):
        inner = gate("U", "hsp", "B", "C")
        return tops(study(*rated("ABC"), inner, gate("T", kind, "A", "U"), HOUR))["T"]

    # Cold: stages of rate 1, then 2, then 1.
    assert outer("csp") == approx(1 - 2 * math.exp(-1) - math.exp(-2))
    assert outer("hsp") == approx(Q**3)


@pytest.mark.parametrize("rate", [1e-9, 1e-3, 50.0])
def test_small_and_large_results_keep_their_digits(rate):
    made = study(*rated("ABCDEF", rate), gate("T", "csp", *"ABCDEF"), HOUR)
    assert tops(made)["T"] == approx(special.gammainc(6, rate))


def test_rates_far_apart():
    made = study(event("A", rate=1e9), event("B", rate=1e-9), gate("T", "pand", "A", "B"), HOUR)
    assert tops(made)["T"] == approx(1e-9, rel=1e-8)


def test_a_dependency_in_a_static_tree_needs_no_rates():
    events = [event("A", 0.1), event("B", 0.2), event("P", 0.5)]
    made = study(*events, gate("T", "and", "A", "B"), gate("F", "fdep", "P", "A", "B"))
    assert tops(made) == approx({"T": 0.51})


def test_events_may_trigger_one_another():
    ring = [gate("F", "fdep", "A", "B"), gate("G", "fdep", "B", "A"), gate("T", "and", "A", "B")]
    assert tops(study(event("A", 0.1), event("B", 0.2), *ring)) == approx({"T": 0.28})


def test_a_trigger_fails_before_its_dependents():
    assert tops(study(*PAND, gate("F", "fdep", "B", "A")))["P"] == approx(Q**2 / 2)


def random_tree(seed):
    """Five events under a few gates of any kind, which share them freely."""
    chance = random.Random(seed)
    events = [
        event(tag, rate=chance.uniform(0.2, 2), dormancy=chance.choice([0, 0.4])) for tag in "ABCDE"
    ]
    tags, gates = list("ABCDE"), []
    for primary in "AB"[: chance.randint(0, 2)]:
        gates.append(
            gate(f"S{primary}", "wsp", primary, *chance.sample("CD", chance.randint(1, 2)))
        )
        tags.append(gates[-1].tag)
    for number in range(chance.randint(2, 4)):
        kind = chance.choice(["and", "or", "or", "atleast", "pand", "por"])
        inputs = chance.sample(tags, chance.randint(2, 3))
        gates.append(gate(f"G{number}", kind, *inputs, minimum=2 if kind == "atleast" else None))
        tags.append(gates[-1].tag)
    if seed % 3 == 0:
        gates.append(gate("X", "seq", *chance.sample("ABCDE", 2)))
    for number in range(seed % 3):
        trigger = chance.choice(tags)
        dependent = chance.choice([tag for tag in "BCDE" if tag != trigger])
        gates.append(gate(f"F{number}", "fdep", trigger, dependent))
    return study(*events, *gates, HOUR)


@pytest.mark.parametrize("seed", range(60))
def test_random_trees_match_every_order_of_failures(seed):
    made = random_tree(seed)
    expected, found = unreliability(made), tops(made)
    assert found == approx({tag: expected[tag] for tag in found}, abs=1e-13)


def test_a_module_grows_only_as_far_as_its_events_are_shared():
    above = [gate("G", "or", "P", "A"), gate("T", "and", "G", "C"), event("C", 0.1)]
    trees = expand(study(*PAND, *above))
    assert (list(trees.gates), trees.events["G"].probability) == (["T"], approx(Q))
    assert [finding.subject for finding in trees.findings] == ["G"]


@pytest.mark.parametrize("kind", ["and", "or"])
def test_a_module_leaves_out_what_only_stands_beside_it(kind):
    """Two pumps share a spare. Beside them stand 20 pairs and a repaired unit."""
    pumps = [*rated("ABS"), gate("V", "csp", "A", "S"), gate("W", "csp", "B", "S"), HOUR]
    pairs = [gate(f"G{n}", "and", f"X{n}", f"Y{n}") for n in range(20)]
    beside = [*pairs, *rated([tag for pair in pairs for tag in pair.inputs], 0.1)]
    beside.append(event("R", rate=1, repair_time=1))
    inputs = ["V", *(pair.tag for pair in pairs), "W", "R"]
    made = study(*pumps, *beside, gate("T", kind, *inputs))
    (tree,) = analyze_trees(made, 0)
    others = [math.expm1(-0.1) ** 2] * 20 + [(1 - math.exp(-2)) / 2]
    if kind == "or":  # any second failure, each at the rate 2
        expected = 1 - 3 * math.exp(-2) * math.prod(1 - p for p in others)
        assert (tree.cut_set_count, tree.single_failures) == (22, ("R",))
    else:  # failures at the rates 2, 2 and 1
        expected = (1 - 4 * math.exp(-1) + 5 * math.exp(-2)) * math.prod(others)
    assert tree.probability == approx(expected)


def test_a_probability_under_a_priority_gate_raises_a_warning():
    trees = expand(study(event("A", rate=1), event("B", 0.2), *PAND[2:]))
    assert trees.events["P"].probability == 0
    assert [(f.code, f.severity) for f in trees.findings][1:] == [("no-order", "warning")]


def test_a_module_with_no_numbers_is_one_qualitative_event():
    assert expand(study(event("A"), event("B"), PAND[2])).events["P"].probability is None


def test_a_module_may_be_a_layer():
    made = study(*PAND, layer("X", "P"), row("H", "c", ipl(tag="X"), ipl(0.1), frequency=2))
    assert assess(made).rows[0].likelihood == approx(0.2 * Q**2 / 2)


@pytest.mark.parametrize(
    "uses",
    [
        [row("H", "c", ipl(tag="P"), ipl(tag="A"), frequency=1)],
        [row("H", "A", ipl(tag="X")), layer("X", "P")],
        [row("H", "c", ipl(tag="P"), frequency=1), node("H", "n", branch="A")],
        [row("H", "c", ipl(tag="P"), frequency=1), row("K", "c", ipl(tag="A"), frequency=1)],
    ],
)
def test_an_event_used_beside_its_module_is_refused(uses):
    assert "A affects the dynamic module P" in problems(expand, study(*PAND, *uses))[0][1]


@pytest.mark.parametrize(
    ("kind", "second", "words"),
    [
        ("pand", [event("B", rate=1, repair_time=8)], "cannot hold"),
        ("pand", [event("B", rate=1, test_interval=8)], "cannot hold"),
        ("pand", [gate("B", "not", "A")], "cannot hold"),
        ("pand", [layer("B", 0.1)], "cannot hold"),
        ("pand", [event("B", rate=1, mission_time=5)], "different mission times"),
        ("wsp", rated("B"), "no dormancy"),
        ("csp", rated("B", dormancy=0.5), "cold or hot spare"),
        ("hsp", rated("B", dormancy=0.5), "cold or hot spare"),
        ("seq", [event("B", 0.1)], "out of turn"),
        ("csp", [*rated("BC"), gate("U", "csp", "A", "C")], "primary unit of both"),
        ("and", [*rated("C"), gate("B", "fdep", "C", "A")], "has no output"),
        ("fdep", [*rated("C"), gate("B", "or", "C")], "only basic events"),
    ],
)
def test_what_has_no_exact_meaning_is_refused(kind, second, words):
    ((_, message),) = problems(expand, study(*rated("A"), *second, gate("T", kind, "A", "B"), HOUR))
    assert words in message


def test_a_module_past_the_limit_is_refused_by_name(monkeypatch):
    monkeypatch.setattr(limits, "MARKOV_STATES", 100)
    made = study(
        *rated("ABCDEFGHI"), gate("U", "and", *"ABCDEFGH"), gate("T", "pand", "U", "I"), HOUR
    )
    assert "the dynamic module T has more than 100 states" in problems(expand, made)[0][1]
