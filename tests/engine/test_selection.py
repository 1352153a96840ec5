"""The search for the cheapest selection, against trying every one."""

import math

import numpy as np
import pytest

from lopa.engine import selection
from lopa.engine.selection import SelectionProblem, cheapest
from lopa.engine.selection_bounds import TargetTerm
from lopa.engine.selection_search import Selection, search

NONE_KNOWN = Selection(None, math.inf, 0.0)


def ratios_of(products, cases):
    ratios = np.zeros((max(p.target for p in products) + 1, cases.shape[1]))
    for target, weight, factors in products:
        ratios[target] += weight * math.prod(f[cases[layer]] for layer, f in factors.items())
    return ratios


def random_problem(seed, layers=8):
    """By turns: round numbers with many ties, perfect layers, and terms of either sign."""
    random = np.random.default_rng(seed)
    sizes = random.integers(2, 5, layers)
    if seed % 4 == 0:
        costs = [np.array([0.0, 10, 30, 90])[:n] for n in sizes]
        pfds = [np.array([1, 0.1, 0.01, 0.001])[:n] for n in sizes]
    else:
        costs = [np.r_[0, np.sort(random.uniform(0, 50, n - 1).round(seed % 7 * 2))] for n in sizes]
        pfds = [np.r_[1, random.uniform(0.01, 0.7, n - 1)] for n in sizes]
    if seed % 4 == 1:
        pfds[0][-1] = pfds[3][1] = 0
    targets, products = random.integers(1, 4), []
    for term in range(random.integers(targets, 12)):
        scope = random.choice(layers, random.integers(1, layers + 1 if term == 0 else 4), False)
        weight = 10.0 ** random.integers(-2, 1)
        products.append(TargetTerm(term % targets, weight, {int(n): pfds[n] for n in scope}))
        if seed % 4 == 2:
            other = int(random.integers(layers))
            products.append(
                TargetTerm(term % targets, -weight / 2, {other: pfds[other]} | products[-1].factors)
            )
    every = np.indices(sizes).reshape(layers, -1)
    limits = np.quantile(ratios_of(products, every), random.uniform(0.01, 0.4), axis=1) * 1.000001
    scaled = [p._replace(weight=p.weight / max(limits[p.target], 1.2345e-9)) for p in products]
    enough = ratios_of(scaled, every).max(axis=0) <= 1
    total = sum(cost[row] for cost, row in zip(costs, every, strict=True))
    return costs, scaled, total[enough].min(initial=math.inf)


@pytest.mark.parametrize("seed", range(40))
def test_the_search_finds_and_proves_the_optimum(seed):
    costs, products, least = random_problem(seed)
    found = search(costs, products, NONE_KNOWN, 3e8)
    assert found.cost == found.bound == pytest.approx(least, rel=1e-7)
    if least < math.inf:
        assert ratios_of(products, found.choices[:, None]).max() <= 1
        assert sum(c[k] for c, k in zip(costs, found.choices, strict=True)) == pytest.approx(least)


def test_a_starved_search_brackets_the_optimum_and_does_not_claim_it():
    unproven = 0
    for seed in range(60, 80):
        costs, products, least = random_problem(seed, layers=9)
        found = search(costs, products, NONE_KNOWN, 1)
        assert found.bound <= least * (1 + 1e-7)
        assert least <= found.cost * (1 + 1e-7)
        unproven += found.bound < found.cost
    assert unproven > 0


@pytest.mark.parametrize("seed", [3, 7, 11])
def test_targets_with_no_product_form_are_met_but_not_proven(seed, monkeypatch):
    monkeypatch.setattr(selection, "MOST_ENUMERATED", 1)
    costs, products, least = random_problem(seed)
    strongest = np.array([len(cost) - 1 for cost in costs])
    problem = SelectionProblem(costs, strongest, lambda cases: ratios_of(products, cases), list)
    found = cheapest(problem, 3e8)
    assert ratios_of(products, found.choices[:, None]).max() <= 1
    assert found.bound == 0 < least * (1 - 1e-9) <= found.cost
