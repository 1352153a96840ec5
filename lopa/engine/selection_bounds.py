"""Lower bounds on the cost of completing a partial selection.

The targets are priced into the cost (a Lagrangian relaxation), which splits it into small
tables. Eliminating the layers one by one, in mini-buckets, then gives a bound by look-up.
"""

import heapq
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lopa.engine.ties import coarse

Floats = NDArray[np.float64]

SMALLEST = 1e-30
_FORBIDDEN = 1e6
"""Times the dearest selection: the price of what no sufficient selection holds."""
_PRICING_ROUNDS = 400


class TargetTerm(NamedTuple):
    """A term of a target: its weight times, for each layer in it, the factor of the choice made.

    Factors are at least 0. A target holds when its terms sum to at most 1.
    """

    target: int
    weight: float
    factors: dict[int, Floats]


class Prices(NamedTuple):
    """Lagrange multipliers: of each target, and of each term's logarithm."""

    targets: Floats
    terms: Floats


def _logarithm(factor: Floats) -> Floats:
    """The logarithm, kept finite at 0."""
    return np.log(np.maximum(factor, SMALLEST))


def branching_order(count: int, products: Sequence[TargetTerm]) -> list[int]:
    """The layers, the most entangled first: a least-degree elimination order, reversed."""
    by_target: dict[int, set[int]] = {}
    for product in products:
        by_target.setdefault(product.target, set()).update(product.factors)
    neighbours: list[set[int]] = [set() for _ in range(count)]
    for scope in [*by_target.values(), *(set(product.factors) for product in products)]:
        if len(scope) <= 12:
            for layer in scope:
                neighbours[layer] |= scope - {layer}
    waiting = [(len(near), -layer) for layer, near in enumerate(neighbours)]
    heapq.heapify(waiting)
    eliminated: dict[int, None] = {}
    while waiting:
        degree, layer = heapq.heappop(waiting)
        near = neighbours[-layer]
        if -layer in eliminated or degree != len(near):
            continue
        eliminated[-layer] = None
        for other in near:
            neighbours[other].discard(-layer)
            if degree <= 40:
                neighbours[other] |= near - {other}
            heapq.heappush(waiting, (len(neighbours[other]), -other))
    return list(reversed(eliminated))


def prices(costs: Sequence[Floats], products: Sequence[TargetTerm]) -> Prices:
    """Multipliers near the best for the relaxation in which layers mix their choices' logarithms.

    Any multipliers give a valid bound, so a fixed number of rounds is enough.
    """
    widest = max(map(len, costs))
    cost = np.array([np.pad(c, (0, widest - len(c)), mode="edge") for c in costs])
    entries = [(j, *pair) for j, p in enumerate(products) for pair in p.factors.items()]
    term, layer = (np.array([entry[n] for entry in entries], dtype=int) for n in (0, 1))
    logs = np.zeros((len(entries), widest))
    for row, (*_, factor) in zip(logs, entries, strict=True):
        row[:] = np.maximum(_logarithm(factor[-1:]), -14)
        row[: len(factor)] = np.maximum(_logarithm(factor), -14)
    target = np.array([product.target for product in products])
    weight = np.array([product.weight for product in products])
    positive = weight > 0
    scale = float(cost.max(axis=1).mean()) or 1.0
    price = positive * scale / np.bincount(target)[target] / 4
    slots = (layer[:, None] * widest + np.arange(widest)).ravel()
    for progress in np.linspace(0, 1, _PRICING_ROUNDS):
        priced = np.bincount(slots, (price[term, None] * logs).ravel(), cost.size)
        priced = cost + priced.reshape(cost.shape)
        mix = np.exp((priced.min(axis=1, keepdims=True) - priced) / (scale * 0.2 * 0.1**progress))
        mix /= mix.sum(axis=1, keepdims=True)
        size = _logarithm(weight) + np.bincount(term, (mix[layer] * logs).sum(axis=1), len(price))
        share = price / np.maximum(np.bincount(target, price)[target], SMALLEST)
        price *= np.exp(0.3 * 0.1**progress * np.clip(size - _logarithm(share), -1, 1))
        np.minimum(price, 1e3 * scale, out=price)
    price = coarse(price, 10)
    return Prices(np.bincount(target, price).astype(float), price)


class Lookup(NamedTuple):
    """A table with one axis for each layer of its scope, in rising order."""

    scope: tuple[int, ...]
    table: Floats

    def over(self, scope: tuple[int, ...]) -> Floats:
        """The table, ready to broadcast over a wider scope."""
        sizes = dict(zip(self.scope, self.table.shape, strict=True))
        return self.table.reshape([sizes.get(layer, 1) for layer in scope])


class Bounds:
    """Tables that give a lower bound on the cost while the layers are decided in turn.

    The bound starts at `constant`. Deciding a layer adds its `single` table; price × term - term's
    price × log(term / weight) for each term that ends there; and price × slack for each target
    that does. Estimates of what is still to come are added where they are `opened`, and taken
    off where they are `closed`. After the last layer the bound is the cost.
    """

    def __init__(
        self, costs: Sequence[Floats], products: Sequence[TargetTerm], price: Prices, entries: int
    ) -> None:
        self._sizes = [len(cost) for cost in costs]
        self._entries = entries
        self._forbidden = _FORBIDDEN * (1 + sum(float(cost.max()) for cost in costs))
        self.price = price
        self.constant = -float(price.targets.sum())
        self.single = [cost.astype(float) for cost in costs]
        by_target: dict[int, list[tuple[TargetTerm, float]]] = {}
        for product, own in zip(products, price.terms.tolist(), strict=True):
            by_target.setdefault(product.target, []).append((product, own))
            for layer, factor in product.factors.items():
                self.single[layer] += own * _logarithm(factor)
        buckets = [[Lookup((layer,), table)] for layer, table in enumerate(self.single)]
        for target, terms in by_target.items():
            for last, lookup in self._of_target(float(price.targets[target]), terms):
                buckets[last].append(lookup)
        self.opened: list[list[Lookup]] = [[] for _ in costs]
        self.closed: list[list[Lookup]] = [[] for _ in costs]
        for layer in reversed(range(len(costs))):
            self.closed[layer] = self._eliminate(layer, buckets[layer])
            for estimate in self.closed[layer]:
                if estimate.scope:
                    buckets[estimate.scope[-1]].append(estimate)
                    self.opened[estimate.scope[-1]].append(estimate)
                else:
                    self.constant += float(estimate.table)

    def _fits(self, scope: Iterable[int]) -> bool:
        return math.prod(self._sizes[layer] for layer in scope) <= self._entries

    def _of_target(
        self, price: float, terms: list[tuple[TargetTerm, float]]
    ) -> Iterable[tuple[int, Lookup]]:
        """Each term's table, with its last layer. A term too wide for one gives its least value."""
        floors = [extremes(product)[0] for product, _ in terms]
        spare = 1 - math.fsum(floors)
        for (product, own), floor in zip(terms, floors, strict=True):
            scope = tuple(sorted(product.factors))
            if self._fits(scope):
                value, logs = np.array(product.weight), np.array(0.0)
                for layer in scope:
                    value = np.multiply.outer(value, product.factors[layer])
                    logs = np.add.outer(logs, _logarithm(product.factors[layer]))
                table = np.where(value - floor > spare + 1e-12, self._forbidden, price * value)
                yield scope[-1], Lookup(scope, table - own * logs)
            else:
                least = price * floor
                if own:
                    least = own * (1 - math.log(own / price / product.weight))
                yield scope[-1], Lookup((scope[-1],), np.full(self._sizes[scope[-1]], least))

    def _eliminate(self, layer: int, bucket: list[Lookup]) -> list[Lookup]:
        """The least over one layer's choices. Tables too wide to add are first made to agree
        on what each choice of their shared layers costs."""
        scopes: list[set[int]] = []
        members: list[list[Lookup]] = []
        for lookup in sorted(bucket, key=lambda lookup: -lookup.table.size):
            fitting = [n for n, scope in enumerate(scopes) if self._fits(scope | set(lookup.scope))]
            if not fitting:
                fitting = [len(scopes)]
                scopes.append(set())
                members.append([])
            place = min(fitting, key=lambda n: len(set(lookup.scope) - scopes[n]))
            scopes[place].update(lookup.scope)
            members[place].append(lookup)
        sums = []
        for scope, lookups in zip(map(tuple, map(sorted, scopes)), members, strict=True):
            total = sum((lookup.over(scope) for lookup in reversed(lookups)), np.array(0.0))
            sums.append(Lookup(scope, total))
        if len(sums) > 1:
            shared = set.intersection(*scopes)
            margins = [
                table.min(axis=tuple(n for n, one in enumerate(scope) if one not in shared))
                for scope, table in sums
            ]
            mean = sum(margins) / len(margins)
            for (scope, table), margin in zip(sums, margins, strict=True):
                table += Lookup(tuple(sorted(shared)), mean - margin).over(scope)
        return [Lookup(scope[:-1], table.min(axis=-1)) for scope, table in sums]


def extremes(product: TargetTerm, after: int = -1) -> tuple[float, float]:
    """The least and the most that a term's weight and its layers past `after` can give."""
    rest = [factor for layer, factor in product.factors.items() if layer > after]
    low = math.prod((float(factor.min()) for factor in rest), start=product.weight)
    high = math.prod((float(factor.max()) for factor in rest), start=product.weight)
    return min(low, high), max(low, high)
