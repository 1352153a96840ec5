"""Seeded random formulae, each with a truth table worked out apart from the engine."""

import random

import numpy as np

from lopa.engine.logic import Logic


def states(count):
    """(variables, 2**count): every combination of true and false."""
    return (np.arange(2**count) >> np.arange(count)[:, None] & 1).astype(bool)


def random_formulae(seed, *, coherent=False, count=9, gates=14):
    """A Logic, and (node, truth table) for each variable and gate."""
    rng = random.Random(seed)
    logic = Logic()
    made = [(logic.variable(index), table) for index, table in enumerate(states(count))]
    unused = list(made)
    sharing = rng.choice([0.1, 0.4, 1.0])
    for _ in range(gates):
        inputs = [
            unused.pop(rng.randrange(len(unused)))
            if unused and rng.random() > sharing
            else rng.choice(made)
            for _ in range(rng.choice([2, 2, 3, 4]))
        ]
        if not coherent:
            inputs = [(logic.negation(n), ~t) if rng.random() < 0.2 else (n, t) for n, t in inputs]
        nodes, holding = [node for node, _ in inputs], sum(t.astype(int) for _, t in inputs)
        kind = rng.choice(["and", "or"] * 3 + ["vote"] + ["xor"] * (not coherent))
        gate = {
            "and": (logic.all_of(nodes), holding == len(nodes)),
            "or": (logic.any_of(nodes), holding > 0),
            "vote": (logic.at_least(2, nodes), holding >= 2),
            "xor": (logic.xor(nodes), holding % 2 == 1),
        }[kind]
        made.append(gate)
        unused.append(gate)
    return logic, made


def enumerated(table, chances):
    """The probability of a truth table."""
    chances = np.asarray(chances)[:, None]
    return np.where(states(len(chances)), chances, 1 - chances).prod(axis=0)[table].sum()


def minimal_sets(table):
    """The least sets of true variables in a truth table."""
    found = []
    for state in map(int, np.flatnonzero(table)):
        if not any(smaller & state == smaller for smaller in found):
            found.append(state)
    return {tuple(i for i in range(state.bit_length()) if state >> i & 1) for state in found}


def tangle(logic, count, seed=0):
    """An OR of random triples of variables, for which no order is good."""
    rng = random.Random(seed)
    variables = [logic.variable(index) for index in range(count)]
    return logic.any_of(logic.all_of(rng.sample(variables, 3)) for _ in range(2 * count))
