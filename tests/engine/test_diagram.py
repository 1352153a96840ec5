import itertools
import math
import random
import time

import numpy as np
import pytest

from lopa.engine import building, module_diagrams
from lopa.engine.attempt import new_manager
from lopa.engine.budget import Budget, Clock
from lopa.engine.diagram import Diagram, TooLarge
from lopa.engine.logic import FALSE, TRUE, Logic
from lopa.engine.modules import split
from lopa.engine.ordering import orders
from lopa.engine.simplify import Graph
from lopa.engine.truth_tables import tabulate
from tests.engine.formulae import enumerated, random_formulae, tangle

PAIRS = list(itertools.product([0, 1], repeat=2))


@pytest.fixture(params=["as given", "simplified", "as a large tree"])
def route(request, monkeypatch):
    """Send small formulae down the ways that large ones take."""
    if request.param != "as given":
        monkeypatch.setattr("lopa.engine.diagram._FEW_NODES", 0)
        monkeypatch.setattr(module_diagrams, "_MANY_NODES", 0)
        monkeypatch.setattr(module_diagrams, "FEW_LEAVES", 0)
    if request.param == "as a large tree":
        monkeypatch.setattr(building, "build_small", lambda *_: None)


def test_random_formulae_match_enumeration(route):
    for seed in range(120):
        rng = random.Random(seed)
        logic, made = random_formulae(seed, coherent=seed % 3 == 0)
        roots = [made[-1], *rng.sample(made, rng.choice([0, 0, 1, 6]))]
        chances = np.array([rng.choice([0, 1, 1e-12, rng.random(), 0.3]) for _ in range(9)])
        weights = np.array([rng.uniform(-1, 2) for _ in roots])
        diagram = Diagram(logic, [node for node, _ in roots])
        used = list(diagram.variables)

        def exact(given, roots=roots):
            return np.array([enumerated(table, given) for _, table in roots])

        expected = pytest.approx(exact(chances), rel=1e-12, abs=0)
        assert diagram.probabilities(chances[used]) == expected, seed
        slopes = [
            weights @ (exact(np.where(one, 1, chances)) - exact(np.where(one, 0, chances)))
            for one in np.eye(9, dtype=bool)[used]
        ]
        assert diagram.gradient(chances[used], weights) == pytest.approx(slopes, abs=1e-12), seed
        assert diagram.chances(chances[used].tolist()) == expected, seed
        in_lists = diagram.slopes(chances[used].tolist(), weights.tolist())
        assert in_lists == pytest.approx(slopes, abs=1e-12), seed


@pytest.mark.parametrize("seed", range(30))
def test_a_truth_table_gives_the_diagram_that_oxidd_builds(seed):
    logic, made = random_formulae(seed)
    modules = split(Graph.of(logic, [node for node, _ in made[-3:]]))

    def nested(built):
        nodes = {FALSE: False, TRUE: True}
        for variable, names, children in built.diagram.levels:
            for name, high, low in zip(names, children[::2], children[1::2], strict=True):
                nodes[name] = built.leaves[variable], nodes[high], nodes[low]
        return len(nodes), [nodes[root] for root in built.diagram.roots]

    for module in modules:
        assert nested(tabulate(module)) == nested(building.build(module, Clock(Budget())))


def test_a_batch_equals_its_columns():
    logic = Logic()
    top = tangle(logic, 16)
    diagram = Diagram(logic, [top, logic.negation(top), logic.variable(3)])
    rng = np.random.default_rng(1)
    chances, weights = rng.random((len(diagram.variables), 700)), rng.random((3, 700))
    values, slopes = diagram.probabilities(chances), diagram.gradient(chances, weights)
    alike = diagram.gradient(chances, weights[:, 0])
    for column in (0, 333, 699):
        one = chances[:, column]
        assert values[:, column] == pytest.approx(diagram.probabilities(one))
        assert slopes[:, column] == pytest.approx(diagram.gradient(one, weights[:, column]))
        assert alike[:, column] == pytest.approx(diagram.gradient(one, weights[:, 0]))


def test_tiny_probabilities_and_slopes_keep_their_digits():
    logic = Logic()
    a, b, c, d = map(logic.variable, range(4))
    neither = logic.all_of([logic.negation(a), logic.negation(b)])
    top = logic.all_of([logic.negation(neither), logic.any_of([c, d])])
    diagram, chances = Diagram(logic, [top]), [1e-30, 2e-30, 1e-40, 4e-40]
    assert diagram.probabilities(chances) == pytest.approx([15e-70], rel=1e-14, abs=0)
    expected = [5e-40, 5e-40, 3e-30, 3e-30]
    assert diagram.gradient(chances, [1]) == pytest.approx(expected, rel=1e-14, abs=0)
    assert diagram.slopes(chances, [1]) == pytest.approx(expected, rel=1e-14, abs=0)


def test_constants_and_no_roots():
    logic = Logic()
    assert Diagram(logic, [TRUE, FALSE]).probabilities([]).tolist() == [1, 0]
    assert Diagram(logic, [TRUE]).probabilities(np.empty((0, 3))).tolist() == [[1, 1, 1]]
    assert Diagram(logic, []).probabilities([]).size == 0


def test_probabilities_of_the_wrong_shape_are_refused():
    logic = Logic()
    diagram = Diagram(logic, [logic.all_of(map(logic.variable, range(3)))])
    with pytest.raises(ValueError, match="3 variables"):
        diagram.probabilities([0.5])


def test_a_wide_vote_is_binomial():
    logic = Logic()
    diagram = Diagram(logic, [logic.at_least(40, map(logic.variable, range(300)))])
    expected = sum(math.comb(300, k) * 0.1**k * 0.9 ** (300 - k) for k in range(40, 301))
    assert diagram.probabilities([0.1] * 300) == pytest.approx([expected], rel=1e-11)


def test_a_chain_of_overlapping_pairs_deeper_than_pythons_recursion():
    logic, top, count, chance = Logic(), FALSE, 6_000, 0.01
    for index in range(count):
        top = logic.any_of([top, logic.all_of(map(logic.variable, [index, index + 1]))])
    clear, failed = 1 - chance, chance  # no pair so far, by the state of the last variable
    for _ in range(count):
        clear, failed = (clear + failed) * (1 - chance), clear * chance
    found = Diagram(logic, [top]).probabilities([chance] * (count + 1))
    assert found == pytest.approx([1 - clear - failed], rel=1e-9)


def test_a_ladder_of_branches_that_cross_at_every_rung():
    logic, rungs, chance = Logic(), 400, 0.3
    left, right = logic.variable(0), logic.variable(1)
    states = {(a, b): (chance if a else 0.7) * (chance if b else 0.7) for a, b in PAIRS}
    for rung in range(1, rungs + 1):
        x, y = logic.variable(2 * rung), logic.variable(2 * rung + 1)
        left, right = logic.at_least(2, [left, right, x]), logic.any_of([left, y])
        before, states = states, dict.fromkeys(PAIRS, 0.0)
        for (a, b), (c, d) in itertools.product(PAIRS, PAIRS):
            step = (chance if c else 0.7) * (chance if d else 0.7)
            states[a + b + c >= 2, a or d] += before[a, b] * step
    diagram = Diagram(logic, [logic.xor([left, right])], Budget(nodes=100_000))
    found = diagram.probabilities([chance] * len(diagram.variables))
    assert found == pytest.approx([states[0, 1] + states[1, 0]], rel=1e-9, abs=0)


def test_formulae_of_one_shape_keep_their_own_variables():
    logic = Logic()
    for shared, one, other in itertools.permutations(range(4), 3):
        a, b, c = map(logic.variable, (shared, one, other))
        diagram = Diagram(logic, [logic.any_of([logic.all_of([a, b]), logic.all_of([a ^ 1, c])])])
        p = [0.1, 0.2, 0.4, 0.7]
        found = diagram.probabilities([p[index] for index in diagram.variables])
        assert found == pytest.approx([p[shared] * p[one] + (1 - p[shared]) * p[other]])
        assert sorted(diagram.parts.indices.values()) == sorted((shared, one, other))


def test_a_race_in_which_runners_outgrow_their_rooms(monkeypatch):
    def cheap_orders(module):
        return (order._replace(price_of_next=10) for order in orders(module))

    logic = Logic()
    top = tangle(logic, 24)
    chances = np.linspace(0.01, 0.3, len(logic.support(top)))
    expected = Diagram(logic, [top]).probabilities(chances)
    monkeypatch.setattr(building, "build_small", lambda *_: None)
    monkeypatch.setattr(building, "_ROOMS", (100, 1000, 4000))
    monkeypatch.setattr(building, "orders", cheap_orders)
    assert Diagram(logic, [top]).probabilities(chances) == pytest.approx(expected, rel=1e-12)


def test_the_same_formula_gives_the_same_bits_whatever_came_before():
    def solve(size):
        logic = Logic()
        diagram = Diagram(logic, [tangle(logic, size)])
        chances = np.linspace(0.01, 0.3, len(diagram.variables))
        return diagram.probabilities(chances).tobytes(), diagram.gradient(chances, [1]).tobytes()

    assert [solve(size) for size in (8, 14, 26)] == [solve(size) for size in (26, 14, 8)][::-1]


@pytest.mark.parametrize(
    ("budget", "resource"),
    [
        (Budget(nodes=5000), "nodes"),
        (Budget(seconds=0.2), "seconds"),
        (Budget(events=50), "events"),
    ],
)
def test_past_a_budget_it_refuses(budget, resource):
    logic = Logic()
    with pytest.raises(TooLarge) as caught:
        Diagram(logic, [tangle(logic, 150)], budget)
    assert (caught.value.resource, caught.value.limit) == (resource, getattr(budget, resource))


def test_a_lack_of_memory_is_a_refusal_and_no_abort():
    with pytest.raises(TooLarge) as caught:
        new_manager(2**50, 1)
    assert caught.value.resource == "memory"


def test_work_that_never_checks_the_clock_is_given_up():
    running = [True]

    def spin():
        while running:
            time.process_time()

    with pytest.raises(TooLarge):
        Clock(Budget(seconds=0.05)).supervise(spin)
    running.clear()
