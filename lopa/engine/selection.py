"""The cheapest selection, one choice for each layer, under which every target holds.

Where none is enough, the selection comes as near as any does: the fewest targets missed, then the
least product of the factors by which they are.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lopa.engine.selection_bounds import Floats, TargetTerm, extremes
from lopa.engine.selection_search import Choices, Selection, search
from lopa.engine.ties import coarse

MOST_ENUMERATED = 20_000
_MOST_PAIRED = 250
"""With more choices than this, the local search changes one layer at a time."""


class SelectionProblem(NamedTuple):
    """The layers' choices and costs, and the targets. Of equally cheap choices the earlier wins."""

    costs: Sequence[Floats]
    strongest: Choices
    """For each layer, the choice most likely to meet the targets."""
    ratios: Callable[[Choices], Floats]
    """From (layers, cases) to (targets, cases). A target holds where its ratio is at most 1."""
    products: Callable[[], list[TargetTerm]]
    """Terms whose sum is each ratio, or at most that where it has no such form."""

    def cost(self, cases: Choices) -> Floats:
        each = (cost[row] for cost, row in zip(self.costs, cases, strict=True))
        return sum(each, np.zeros(cases.shape[1]))


def cheapest(problem: SelectionProblem, work: float) -> Selection:
    """Small problems are enumerated; larger ones searched within about `work` steps."""
    sizes = [len(cost) for cost in problem.costs]
    if math.prod(sizes) <= MOST_ENUMERATED:
        return _enumerated(problem, np.indices(sizes, dtype=np.int32).reshape(len(sizes), -1))
    products = problem.products()
    rounds = int(work / 20 / sum(sizes) ** 2)
    nearest = _nearest(problem, problem.strongest, rounds)
    reached = problem.ratios(nearest[:, None])[:, 0]
    best = Selection(nearest, float(problem.cost(nearest[:, None])[0]), 0.0)
    if reached.max() > 1 and _could_do_better(products, reached):
        attempt = _searched(problem, products, Selection(None, math.inf, 0.0), work)
        if attempt.choices is not None:
            best, reached = attempt, np.ones_like(reached)
    limits = np.where(reached > 1, reached * (1 + 1e-9), 1.0)
    eased = problem._replace(ratios=lambda cases: problem.ratios(cases) / limits[:, None])
    products = [p._replace(weight=p.weight / limits[p.target]) for p in products]
    found = _searched(eased, products, best, work)
    assert found.choices is not None
    choices = found.choices
    if found.bound < found.cost:
        choices = _exchanged(eased, choices, rounds)
    choices = _earliest(eased, choices, rounds)
    cost = float(problem.cost(choices[:, None])[0])
    return Selection(choices, cost, cost if found.bound >= cost * (1 - 1e-12) else found.bound)


def _shortfall(ratios: Floats) -> Floats:
    missed: Floats = np.sum(np.where(ratios > 1, 1000 + np.log(np.clip(ratios, 1, 1e300)), 0), 0)
    return missed


def _enumerated(problem: SelectionProblem, cases: Choices) -> Selection:
    ratios, costs = problem.ratios(cases), problem.cost(cases)
    shortfall = _shortfall(ratios)
    kept = np.flatnonzero(shortfall <= shortfall.min() + 1e-9)
    kept = kept[costs[kept] <= costs[kept].min() * (1 + 1e-12)]
    best = kept[np.lexsort((coarse(ratios[:, kept].sum(axis=0)), cases[:, kept].sum(axis=0)))[0]]
    return Selection(cases[:, best], float(costs[best]), float(costs[best]))


def _could_do_better(products: list[TargetTerm], reached: Floats) -> bool:
    """False where some target is missed even with each of its terms at its least."""
    floors = np.zeros(len(reached))
    for product in products:
        floors[product.target] += extremes(product)[0]
    return bool(floors.max() <= 1)


def _searched(
    problem: SelectionProblem, products: list[TargetTerm], known: Selection, work: float
) -> Selection:
    """The search's result, kept only if the true ratios confirm it. Its bound holds anyway."""
    if not products:
        return known
    found = search(problem.costs, products, known, work)
    if found.choices is None or problem.ratios(found.choices[:, None]).max() <= 1:
        return found
    return known._replace(bound=found.bound)


def _moves(problem: SelectionProblem, choices: Choices, pairs: bool = False) -> Choices:
    """Every selection that differs in at most one layer, or two."""
    moves = np.array([(n, k) for n, cost in enumerate(problem.costs) for k in range(len(cost))]).T
    picks = np.triu_indices(moves.shape[1], 1) if pairs else (np.arange(moves.shape[1]),)
    cases = np.repeat(choices[:, None], len(picks[0]), axis=1)
    for pick in picks:
        cases[moves[0, pick], np.arange(len(pick))] = moves[1, pick]
    return cases


def _nearest(problem: SelectionProblem, choices: Choices, rounds: int) -> Choices:
    """Change layers while that brings the targets nearer, as it can where a working layer leads
    to another consequence."""
    shortfall = _shortfall(problem.ratios(choices[:, None]))[0]
    for _ in range(rounds if shortfall else 0):
        cases = _moves(problem, choices)
        after = _shortfall(problem.ratios(cases))
        if after.min() >= shortfall - 1e-9:
            break
        choices, shortfall = cases[:, (after <= after.min() + 1e-10).argmax()], after.min()
    return choices


def _exchanged(problem: SelectionProblem, choices: Choices, rounds: int) -> Choices:
    """Save on one layer at a time, least harm first; then by changing two at once."""
    for pairs in (False, True)[: 1 + (sum(map(len, problem.costs)) <= _MOST_PAIRED)]:
        for _ in range(min(rounds, 40) if pairs else rounds):
            cases = np.hstack([choices[:, None], _moves(problem, choices, pairs)])
            costs = problem.cost(cases)
            cheaper = np.r_[0, np.flatnonzero(costs < costs[0] * (1 - 1e-12))]
            ratios = problem.ratios(cases[:, cheaper])
            harm = np.maximum((ratios - ratios[:, :1]).sum(axis=0), 1e-12)
            gain = (costs[0] - costs[cheaper]) * (ratios.max(axis=0) <= 1) / harm
            if not gain.any():
                break
            choices = cases[:, cheaper[coarse(gain).argmax()]]
    return choices


def _earliest(problem: SelectionProblem, choices: Choices, rounds: int) -> Choices:
    """Take a layer's earlier choice wherever it costs no more and is enough."""
    for _ in range(rounds):
        cases = _moves(problem, choices)
        cost = problem.cost(choices[:, None])[0]
        cases = cases[:, (cases.sum(axis=0) < choices.sum()) & (problem.cost(cases) <= cost)]
        if not cases.size or not (enough := problem.ratios(cases).max(axis=0) <= 1).any():
            break
        choices = cases[:, enough.argmax()]
    return choices
