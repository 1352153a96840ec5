"""Trees that differ only in their tags are solved once. Each must get its own results."""

import random

from lopa.analysis.trees.fault_trees import _Solver, analyze_trees
from tests.studies import event, gate, study


def site(seed):
    """Few shapes and few numbers, so that many trees are alike and many cut sets tie."""
    dice = random.Random(seed)
    parts = [event("AIR", 0.1), event("POWER", 0.1)]
    for n in range(40):
        inputs = [f"G{n}", dice.choice(["AIR", "POWER", f"A{n}"])]
        parts += [
            gate(f"T{n}", dice.choice(["and", "or"]), *dice.sample(inputs, 2)),
            gate(f"G{n}", dice.choice(["or", "xor"]), f"A{n}", f"B{n}"),
            event(f"A{n}", dice.choice([0.1, 0.1, 0.02]), description=f"valve {n}"),
            event(f"B{n}", 0.1),
        ]
    return study(*parts)


def test_a_renamed_result_is_the_one_that_solving_gives(monkeypatch):
    sites, renamed, twins = [site(seed) for seed in range(5)], _Solver._renamed, []
    monkeypatch.setattr(_Solver, "_renamed", lambda *given: twins.append(1) or renamed(*given))
    short = [analyze_trees(one, 2, importance=True) for one in sites]
    assert len(twins) > 20
    monkeypatch.setattr(_Solver, "_structure", lambda *_: None)
    assert [analyze_trees(one, 2, importance=True) for one in sites] == short
