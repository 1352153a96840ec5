import math
import random

import pytest

from lopa.engine import module_diagrams
from lopa.engine.budget import Budget, TooLarge
from lopa.engine.cutsets import CutSets
from lopa.engine.diagram import Diagram
from lopa.engine.logic import FALSE, TRUE, Logic
from tests.engine.formulae import minimal_sets, random_formulae, tangle


@pytest.mark.parametrize("simplified", [False, True])
@pytest.mark.parametrize("coherent", [False, True])
def test_random_formulae_match_enumeration(coherent, simplified, monkeypatch):
    if simplified:
        monkeypatch.setattr(module_diagrams, "_MANY_NODES", 0)
        monkeypatch.setattr(module_diagrams, "FEW_LEAVES", 0)
    for seed in range(100):
        rng = random.Random(seed)
        logic, made = random_formulae(seed, coherent=coherent)
        chances = [rng.choice([0, 1, 0.1, rng.random(), rng.random()]) for _ in range(9)]
        for node, table in made[-3:]:
            sets, expected = CutSets(logic, node), minimal_sets(table)
            assert sets.count == len(expected), seed
            assert sorted(sets.most_probable(999, chances)) == sorted(expected), seed
            assert set(sets.single_failures) == {s[0] for s in expected if len(s) == 1}, seed
            products = sorted((math.prod(chances[i] for i in s) for s in expected), reverse=True)
            found = [math.prod(chances[i] for i in s) for s in sets.most_probable(3, chances)]
            assert found == pytest.approx(products[:3], rel=1e-9, abs=0), seed


def test_constants():
    assert CutSets(Logic(), TRUE).most_probable(5, []) == [()]
    assert CutSets(Logic(), FALSE).most_probable(5, []) == []
    assert (CutSets(Logic(), TRUE).count, CutSets(Logic(), FALSE).count) == (1, 0)


def test_more_cut_sets_than_could_be_listed():
    logic = Logic()
    trains = [logic.any_of(map(logic.variable, range(i, i + 10))) for i in range(0, 300, 10)]
    sets = CutSets(logic, logic.all_of(trains))
    assert sets.count == 10**30
    assert len(set(sets.most_probable(500, [0.01] * 300))) == 500
    chances = [0.1 if index % 10 == 7 else 0.01 for index in range(300)]
    assert sets.most_probable(1, chances) == [tuple(range(7, 300, 10))]


def test_a_vote_has_one_cut_set_for_each_choice():
    logic = Logic()
    assert CutSets(logic, logic.at_least(30, map(logic.variable, range(80)))).count == math.comb(
        80, 30
    )


def test_negations_in_a_chain_deeper_than_python_recurses():
    logic, size = Logic(), 1500
    events = [logic.variable(index) for index in range(size + 2)]
    terms = [logic.all_of([events[i], events[i + 1], events[i + 2] ^ 1]) for i in range(size)]
    sets = CutSets(logic, logic.any_of(terms))
    assert sorted(sets.most_probable(size + 1, [0.1] * (size + 2))) == [
        (index, index + 1) for index in range(size)
    ]


def test_past_the_budget_it_refuses():
    logic = Logic()
    top = tangle(logic, 30)
    with pytest.raises(TooLarge):
        CutSets(logic, top, Budget(nodes=100), Diagram(logic, [top]).parts)
