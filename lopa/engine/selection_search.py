"""The cheapest selection whose targets are sums of products, by bounded dynamic programming.

Layers are decided one at a time, for all partial selections at once. One is dropped if it can no
longer suffice, if its bound is no better than a known selection, or if another leaves the same
work for less. If too many remain only the most promising go on, and the least bound among the
others is all that is proven. Passes grow wider until one needs no such cut.
"""

import math
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lopa.engine.selection_bounds import (
    SMALLEST,
    Bounds,
    Floats,
    TargetTerm,
    branching_order,
    extremes,
    prices,
)
from lopa.engine.ties import coarse

Choices = NDArray[np.int32]

_PASSES = (0.002, 0.04, 1.0)
"""The share of the work that each may take."""
_MOST_VALUES = 6_000_000
"""In the states that one layer leaves, which bounds the memory."""


class Selection(NamedTuple):
    """One choice for each layer; None, at an infinite cost, if no sufficient one is known."""

    choices: Choices | None
    cost: float
    bound: float
    """No sufficient selection costs less."""


def search(
    costs: Sequence[Floats], products: Sequence[TargetTerm], known: Selection, work: float
) -> Selection:
    """Improve on a known selection, within about `work` elementary steps.

    Every product has at least one layer.
    """
    order = branching_order(len(costs), products)
    place = {layer: n for n, layer in enumerate(order)}
    ordered = [costs[layer] for layer in order]
    terms = [
        TargetTerm(target, weight, {place[k]: np.maximum(f, SMALLEST) for k, f in factors.items()})
        for target, weight, factors in products
    ]
    price, step, course = prices(ordered, terms), _cost_step(costs), _Course(ordered, terms)
    slack = min(step / 2, 1e-7 * sum(float(cost.max()) for cost in costs))
    best = known
    for share in _PASSES:
        entries = int(min(max(work * share / len(costs) / 100, 64), 2**18))
        width = max(8, min(int(work * share / course.work), _MOST_VALUES // course.values))
        found = course.run(Bounds(ordered, terms, price, entries), best.cost - step + slack, width)
        if found.choices is not None:
            best = Selection(found.choices[np.argsort(order)], found.cost, best.bound)
        proven = float(np.ceil((found.bound - slack) / step)) * step
        if proven >= best.cost - step / 2:
            return best._replace(bound=best.cost)
        best = best._replace(bound=max(best.bound, proven))
    return best


def _cost_step(costs: Sequence[Floats]) -> float:
    """The least by which two selections' costs can differ; a finer difference counts as a tie."""
    every = np.concatenate(costs)
    finest = 10.0 ** (math.floor(math.log10(every.max() or 1.0)) - 8)
    units = every / finest
    if np.abs(units - units.round()).max() > 1e-5:
        return finest
    return finest * (math.gcd(*map(int, units.round())) or 1)


class _Move(NamedTuple):
    """What deciding one layer does to one term."""

    term: int
    factor: Floats
    source: int | None
    """The row that holds the term's product so far; None at its first layer."""
    row: int | None
    """The row that holds it afterwards; None at its last layer."""
    least_before: float
    least_after: float


class _Course:
    """The layers in order. A state is a column of values: the product so far of each term that
    is under way, and the least that each target under way can still come to."""

    def __init__(self, costs: Sequence[Floats], terms: Sequence[TargetTerm]) -> None:
        self.costs, self.terms = costs, terms
        self.floor: dict[int, float] = {}
        self.end: dict[int, int] = {}
        touching: list[list[int]] = [[] for _ in costs]
        for index, term in enumerate(terms):
            self.floor[term.target] = self.floor.get(term.target, 0.0) + extremes(term)[0]
            self.end[term.target] = max(self.end.get(term.target, 0), *term.factors)
            for layer in term.factors:
                touching[layer].append(index)
        self.target_rows: dict[int, int] = {}
        self.begin: dict[int, int] = {}
        self.moves: list[dict[int, list[_Move]]] = [{} for _ in costs]
        self.freed: list[list[int]] = [[] for _ in costs]
        self.rows = self._plan(touching)
        self.values = self.rows + len(costs)
        choices = sum(map(len, costs))
        self.work = choices * (self.values + 60 + 8 * sum(map(len, touching)) / len(costs)) / 8

    def _plan(self, touching: list[list[int]]) -> int:
        """Give rows to terms and targets, using each again once it is free; how many it takes."""
        fresh, free = count(), list[int]()
        term_rows: dict[int, int] = {}

        def new_row() -> int:
            return free.pop() if free else next(fresh)

        for layer, indices in enumerate(touching):
            for index in indices:
                term = self.terms[index]
                if term.target not in self.begin:
                    self.begin[term.target] = layer
                    self.target_rows[term.target] = new_row()
                source = term_rows.pop(index, None)
                if layer < max(term.factors):
                    term_rows[index] = new_row() if source is None else source
                elif source is not None:
                    self.freed[layer].append(source)
                least = extremes(term, layer - 1)[0], extremes(term, layer)[0]
                move = _Move(index, term.factors[layer], source, term_rows.get(index), *least)
                self.moves[layer].setdefault(term.target, []).append(move)
            ended = (target for target in self.moves[layer] if self.end[target] == layer)
            self.freed[layer] += [self.target_rows[target] for target in ended]
            free += self.freed[layer]
        return next(fresh)

    def run(self, bounds: Bounds, ceiling: float, width: int) -> Selection:
        """The cheapest selection found under the ceiling, and the least bound that was cut."""
        choices: Choices = np.zeros((0, 1), np.int32)
        values, cost, bound = np.zeros((self.rows, 1)), np.zeros(1), np.full(1, bounds.constant)
        cut = math.inf
        for layer, own_cost in enumerate(self.costs):
            for scope, table in bounds.closed[layer]:
                bound = bound - table[tuple(choices[list(scope)])]
            bounds_after = np.add.outer(bound, bounds.single[layer])
            for scope, table in bounds.opened[layer]:
                bounds_after += table[tuple(choices[list(scope[:-1])])]
            changed = self._decide(layer, values, bounds, bounds_after)
            cost, bound = np.add.outer(cost, own_cost).ravel(), bounds_after.ravel()
            kept = np.flatnonzero((np.maximum(bound, cost) <= ceiling) & (bound < math.inf))
            kept, cut = _most_promising(kept, bound, 2 * width, cut)
            if not len(kept):
                return Selection(None, math.inf, cut)
            parent, choice = np.divmod(kept, len(own_cost))
            values = values.take(parent, axis=1)
            for row, after in changed.items():
                values[row] = after.ravel()[kept]
            values[self.freed[layer]] = 0
            cost, bound = cost[kept], bound[kept]
            kept, cut = _most_promising(_distinct(values, cost), bound, width, cut)
            if len(kept) < len(cost):
                values, cost, bound = values.take(kept, axis=1), cost[kept], bound[kept]
                parent, choice = parent[kept], choice[kept]
            choices = np.vstack([choices.take(parent, axis=1), choice], dtype=np.int32)
        return Selection(choices[:, cost.argmin()], float(cost.min()), cut)

    def _decide(
        self, layer: int, values: Floats, bounds: Bounds, bound: Floats
    ) -> dict[int, Floats]:
        """The rows that change, by state and choice. `bound` is updated in place, and becomes
        infinite where a target can no longer hold."""
        changed = {}
        for target, moves in self.moves[layer].items():
            price, own_row = bounds.price.targets[target], self.target_rows[target]
            begun = self.begin[target] < layer
            least = np.empty(bound.shape)
            least[:] = values[own_row, :, None] if begun else self.floor[target]
            for term, factor, source, row, least_before, least_after in moves:
                before = np.ones((len(bound), 1)) if source is None else values[source, :, None]
                least += before * (least_after * factor - least_before)
                if row is not None:
                    changed[row] = before * factor
                    continue
                own = bounds.price.terms[term]
                bound += before * (price * least_after * factor) - own * np.log(factor)
                bound -= own * np.log(np.maximum(before, 1e-300))
            if self.end[target] == layer:
                bound += price * (1 - least)
            else:
                changed[own_row] = least
            bound[least > 1] = math.inf
        return changed


def _most_promising(
    states: NDArray[np.intp], bound: Floats, width: int, cut: float
) -> tuple[NDArray[np.intp], float]:
    """At most `width` of the states, and the least bound cut so far."""
    if len(states) <= width:
        return states, cut
    keys = coarse(bound[states])
    edge = np.partition(keys, width)[width]
    kept = keys < edge
    kept[np.flatnonzero(keys == edge)[: width - kept.sum()]] = True
    return states[kept], min(cut, float(bound[states[~kept]].min()))


def _distinct(values: Floats, cost: Floats) -> NDArray[np.intp]:
    """Of states whose values agree to twelve digits (by a 64-bit digest), the cheapest."""
    digest = np.zeros(len(cost), np.uint64)
    for row in values.view(np.uint64):
        digest ^= (row + np.uint64(1 << 11)) >> np.uint64(12)
        digest *= np.uint64(0x9E3779B97F4A7C15)
        digest ^= digest >> np.uint64(29)
    order = np.lexsort((cost, digest))
    first = np.ones(len(order), bool)
    first[1:] = digest[order[1:]] != digest[order[:-1]]
    return np.sort(order[first])
