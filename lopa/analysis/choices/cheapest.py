"""The cheapest set of options that meets every target and breaks no rule.

Each group of layers that share targets is solved on its own. A group with up to `MOST_ENUMERATED`
possible sets is tried in full. Larger ones are searched within a budget that counts work and not
seconds, so that every machine gives the same answer.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lopa.analysis.choices.menu import Menu
from lopa.analysis.choices.option_rules import Gatekeeper
from lopa.analysis.choices.polynomial import Monomials
from lopa.analysis.sil import NOISE, tidy, within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.quantities import Event
from lopa.analysis.solver.targets import Target
from lopa.engine.selection import MOST_ENUMERATED, SelectionProblem, cheapest
from lopa.engine.selection_bounds import Floats, TargetTerm
from lopa.engine.selection_search import Choices
from lopa.model.problems import Finding
from lopa.model.study import Option

WORK = 3e8
"""For all the groups that are too large to enumerate: a few seconds, in steps of the search."""
_MOST_TRIED = 40


class _Candidate(NamedTuple):
    """The best set that one search found, and the options that were kept out of that search."""

    misses: list[float]
    """By what factor the set misses each target that it misses."""
    cost: float
    bound: float
    menu: Menu
    chosen: list[Option]
    without: dict[Option, Finding]


def cheapest_allowed(bowties: BowTies, gate: Gatekeeper) -> tuple[Menu, list[Option], float, float]:
    """The menu that is left, the best set, its cost, and a lower bound on that cost.

    If options of the best set break a rule together, the search is repeated without each of them in
    turn. After `_MOST_TRIED` searches, only the dearest of them is dropped.
    """
    first = _attempt(bowties, gate, {})
    waiting, tried = [first], 1
    while True:
        waiting.sort(key=lambda one: (len(one.misses), math.prod(one.misses), one.cost))
        best = waiting.pop(0)
        if not (conflicts := gate.conflicts(best.chosen)):
            break
        drops = [{option: finding} for option, finding in conflicts[0].items()]
        if tried >= _MOST_TRIED:
            dearest = ((max(conflict, key=best.menu.cost), conflict) for conflict in conflicts)
            waiting, drops = [], [{option: conflict[option] for option, conflict in dearest}]
        waiting += [_attempt(bowties, gate, best.without | drop) for drop in drops]
        tried += len(drops)
    for option, finding in best.without.items():
        gate.bar(option, finding.code, finding.message)
    bound = min(first.bound, best.bound) if best.misses == first.misses else 0.0
    return best.menu, best.chosen, best.cost, bound


def _attempt(bowties: BowTies, gate: Gatekeeper, without: dict[Option, Finding]) -> _Candidate:
    menu = Menu(bowties, gate.barred | without.keys())
    chosen, cost, bound = cheapest_set(menu, bowties)
    changes = menu.changes(chosen)
    ends = ((float(t.quantity.at(changes)), t.tolerable.value) for t in bowties.targets)
    misses = [value / (limit or 1.0) for value, limit in ends if not within(value, limit)]
    return _Candidate(misses, cost, bound, menu, chosen, without)


def cheapest_set(menu: Menu, bowties: BowTies) -> tuple[list[Option], float, float]:
    """The chosen options, their cost, and a lower bound on the cost of any set that does as
    well."""
    groups = [_LinkedLayers(menu, bowties, *found) for found in _linked(menu, bowties.targets)]
    large = sum(math.prod(map(len, group.costs)) > MOST_ENUMERATED for group in groups)
    chosen, costs, bounds = [], [], []
    for group in groups:
        found = cheapest(group.problem(), WORK / max(large, 1))
        assert found.choices is not None
        picks = zip(group.layers, found.choices.tolist(), strict=True)
        chosen += [menu.layers[layer][choice - 1] for layer, choice in picks if choice]
        costs.append(found.cost)
        bounds.append(found.bound)
    return chosen, tidy(math.fsum(costs)), tidy(math.fsum(bounds))


def _linked(menu: Menu, targets: list[Target]) -> Iterator[tuple[list[Event], list[Target]]]:
    bearing: dict[Event, list[Target]] = {}
    for target in targets:
        for layer in target.barriers:
            if layer in menu.layers:
                bearing.setdefault(layer, []).append(target)
    seen: set[Event] = set()
    for first in bearing:
        if first in seen:
            continue
        seen.add(first)
        layers, found = [first], dict[Target, None]()
        for layer in layers:
            for target in bearing[layer]:
                if target not in found:
                    found[target] = None
                    fresh = [b for b in target.barriers if b in bearing and b not in seen]
                    seen.update(fresh)
                    layers += fresh
        yield layers, list(found)


class _LinkedLayers:
    """Layers that share targets, stated as a problem for `engine.selection`."""

    def __init__(
        self, menu: Menu, bowties: BowTies, layers: list[Event], targets: list[Target]
    ) -> None:
        self.menu, self.bowties, self.layers, self.targets = menu, bowties, layers, targets
        costs = (np.array([0.0, *map(menu.cost, menu.layers[layer])]) for layer in layers)
        self.costs = [cost[np.isfinite(cost)] for cost in costs]
        self.limits = [max(target.tolerable.value * (1 + NOISE), 1e-200) for target in targets]
        self.values = {
            variable: (place, values[: len(self.costs[place])])
            for place, layer in enumerate(layers)
            for variable, values in menu.values[layer].items()
        }

    def problem(self) -> SelectionProblem:
        strongest = []
        for layer, cost in zip(self.layers, self.costs, strict=True):
            pfds = [option.pfd.value for option in self.menu.layers[layer][: len(cost) - 1]]
            now = 1.0 if layer.switch else max(self.values[v][1][0] for v in layer.variables)
            strongest.append(np.argmin([now, *pfds]))
        return SelectionProblem(
            self.costs, np.array(strongest, np.int32), self._ratios, self._products
        )

    def _ratios(self, cases: Choices) -> Floats:
        changes = {v: values[cases[place]] for v, (place, values) in self.values.items()}
        ratios = np.empty((len(self.targets), cases.shape[1]))
        for row, target, limit in zip(ratios, self.targets, self.limits, strict=True):
            row[:] = target.quantity.at(changes) / limit
        return ratios

    def _products(self) -> list[TargetTerm]:
        monomials = Monomials(self.bowties.variables, self.values.keys())
        products = []
        for number, (target, limit) in enumerate(zip(self.targets, self.limits, strict=True)):
            for variables, weight in monomials.of(target.quantity).items():
                factors: dict[int, Floats] = {}
                for place, values in map(self.values.__getitem__, variables):
                    factors[place] = factors.get(place, 1.0) * values
                if not factors:  # a constant stands with a layer of its target
                    place = next(
                        self.layers.index(b) for b in target.barriers if b in self.menu.layers
                    )
                    factors[place] = np.ones(len(self.costs[place]))
                if weight and target.tolerable.value:
                    products.append(TargetTerm(number, weight / limit, factors))
        return products
