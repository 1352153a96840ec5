"""The cheapest set of options that meets every target.

Each group of layers that share targets is solved on its own. A group with up to `MOST_ENUMERATED`
possible sets is tried in full. Larger ones are searched within a budget that counts work and not
seconds, so that every machine gives the same answer.
"""

import math
from collections.abc import Iterator

import numpy as np

from lopa.analysis.choices.menu import Menu
from lopa.analysis.choices.polynomial import Monomials
from lopa.analysis.sil import NOISE, tidy
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.quantities import Event
from lopa.analysis.solver.targets import Target
from lopa.engine.selection import MOST_ENUMERATED, SelectionProblem, cheapest
from lopa.engine.selection_bounds import Floats, TargetTerm
from lopa.engine.selection_search import Choices
from lopa.model.study import Option

WORK = 3e8
"""For all the groups that are too large to enumerate: a few seconds, in steps of the search."""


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
