"""An estimate of a diagram's size in a given order, and orders that lower it.

Cut the order in two. A gate that has some inputs settled above the cut and some not carries one
bit across it; so does a settled input that an unsettled gate still needs. Either count bounds the
logarithm of the diagram's width there. The estimate sums a power of these counts over all cuts.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lopa.engine.modules import Module

Ints = NDArray[np.intp]
Floats = NDArray[np.float64]


class Weights(NamedTuple):
    """The factor on the width for each unit of the smaller count, and of the larger."""

    smaller: float
    larger: float


class WidthEstimates:
    """Estimates for one module. An order is an array of places in `module.leaves`.

    Lists of lists are kept as all their items and the start of each list, for `reduceat`.
    """

    def __init__(self, module: Module) -> None:
        self._count = count = len(module.leaves)
        places = {node: place for place, node in enumerate([*module.leaves, *module.gates])}
        self._gates = [[places[child & ~1] for child in g.inputs] for g in module.gates.values()]
        gates = np.repeat(np.arange(count, len(places)), list(map(len, self._gates)))
        self._inputs = np.concatenate(self._gates)
        self._inputs_start = np.searchsorted(gates, np.arange(count, len(places)))
        by_input = self._inputs.argsort(kind="stable")
        self._parents = gates[by_input]
        self._used, self._parents_start = np.unique(self._inputs[by_input], return_index=True)

    def size(self, order: Ints, weights: Weights) -> float:
        """The estimate, in time and memory linear in the module."""
        settled = order.argsort().tolist()
        for inputs in self._gates:
            settled.append(max(map(settled.__getitem__, inputs)))
        return float(self._widths(np.array(settled), _powers(weights, len(settled))).sum())

    def sifted(self, order: Ints, weights: Weights) -> Ints:
        """Move the leaves of each gate together, then each leaf, to where the estimate is least."""
        holds = self._holds
        powers = _powers(weights, len(holds))
        nodes, leaves = np.nonzero(holds)
        starts = np.searchsorted(nodes, np.arange(len(holds)))
        ranks, position = np.arange(self._count), np.empty_like(order)

        def widths(trial: Ints) -> Floats:
            position[trial] = ranks
            return self._widths(np.maximum.reduceat(position.take(leaves), starts), powers)

        least = widths(order).sum()
        blocks = {row.tobytes(): row for row in holds[holds.sum(axis=1) <= self._count // 3]}
        for block in sorted(blocks.values(), key=np.count_nonzero, reverse=True):
            inside = block[order]
            moved, rest = order[inside], order[~inside]
            # The width at each cut of the rest, with the block above it and with it below.
            after = widths(np.concatenate([moved, rest]))[len(moved) - 1 :]
            before = np.concatenate([[1.0], widths(np.concatenate([rest, moved]))[: len(rest)]])
            within = (len(moved) - 1) * np.maximum(before, after)
            place = (before.cumsum() + within + after[::-1].cumsum()[::-1]).argmin()
            trial = np.concatenate([rest[:place], moved, rest[place:]])
            if (trial != order).any() and (size := widths(trial).sum()) < least:
                order, least = trial, size
        return order

    @cached_property
    def _holds(self) -> NDArray[np.bool_]:
        """Which leaves are under each node."""
        holds = np.eye(self._count + len(self._gates), self._count, dtype=bool)
        for place, inputs in enumerate(self._gates, self._count):
            holds[place] = holds[inputs].any(axis=0)
        return holds

    def _widths(self, settled: Ints, powers: Floats) -> Floats:
        """The width below each position, given the position of each node's last leaf."""
        opened = np.minimum.reduceat(settled.take(self._inputs), self._inputs_start)
        needed = np.maximum.reduceat(settled.take(self._parents), self._parents_start)
        gates = self._spanning(opened, settled[self._count :])
        inputs = self._spanning(settled.take(self._used), needed)
        widths: Floats = powers[0].take(np.minimum(gates, inputs))
        widths *= powers[1].take(np.maximum(gates, inputs))
        return widths

    def _spanning(self, starts: Ints, ends: Ints) -> Ints:
        """How many of these spans cross the cut below each position."""
        count = self._count
        return (np.bincount(starts, None, count) - np.bincount(ends, None, count)).cumsum()


def _powers(weights: Weights, nodes: int) -> Floats:
    """By repeated products, which round alike on every machine; capped below overflow."""
    factors = np.ones((2, nodes + 1))
    factors[:, 1:700] = np.array(weights)[:, None]
    return factors.cumprod(axis=1)
