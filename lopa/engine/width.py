"""An estimate of a diagram's size in a given order, and orders that lower it.

Cut the order in two. A gate that has some inputs settled above the cut and some not carries one
bit across it; so does a settled input that an unsettled gate still needs. Either count bounds the
logarithm of the diagram's width there. The estimate sums a power of these counts over all cuts.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lopa.engine.modules import Module

Ints = NDArray[np.intp]


class Weights(NamedTuple):
    """The factor on the width for each unit of the smaller count, and of the larger."""

    smaller: float
    larger: float


class Widths:
    """Estimates for one module. An order is given as an array of places in `module.leaves`."""

    def __init__(self, module: Module) -> None:
        self._count = count = len(module.leaves)
        places = {node: place for place, node in enumerate([*module.leaves, *module.gates])}
        self._holds = np.eye(len(places), count, dtype=bool)
        inputs = [[places[child & ~1] for child in gate.inputs] for gate in module.gates.values()]
        for place, children in enumerate(inputs, count):
            self._holds[place] = self._holds[children].any(axis=0)
        # Three lists of lists, each as its items and the start of each list, for `reduceat`.
        nodes, self._leaves = np.nonzero(self._holds)
        self._leaves_start = np.searchsorted(nodes, np.arange(len(places)))
        gates = np.repeat(np.arange(count, len(places)), list(map(len, inputs)))
        self._inputs = np.concatenate(inputs)
        self._inputs_start = np.searchsorted(gates, np.arange(count, len(places)))
        by_input = self._inputs.argsort(kind="stable")
        self._parents = gates[by_input]
        self._used, self._parents_start = np.unique(self._inputs[by_input], return_index=True)

    def size(self, order: Ints, weights: Weights) -> float:
        return float(self._profile(order, _powers(weights, len(self._holds))).sum())

    def sifted(self, order: Ints, weights: Weights) -> Ints:
        """Move the leaves of each gate together, then each leaf, to where the estimate is least."""
        powers = _powers(weights, len(self._holds))
        least = self._profile(order, powers).sum()
        blocks = {row.tobytes(): row for row in self._holds if row.sum() <= self._count // 3}
        for block in sorted(blocks.values(), key=np.count_nonzero, reverse=True):
            inside = block[order]
            moved, rest = order[inside], order[~inside]
            # The width at each cut of the rest, with the block above it and with it below.
            after = self._profile(np.concatenate([moved, rest]), powers)[len(moved) - 1 :]
            before = self._profile(np.concatenate([rest, moved]), powers)[: len(rest)]
            before = np.concatenate([[1.0], before])
            within = (len(moved) - 1) * np.maximum(before, after)
            place = (before.cumsum() + within + after[::-1].cumsum()[::-1]).argmin()
            trial = np.concatenate([rest[:place], moved, rest[place:]])
            if (trial != order).any() and (size := self._profile(trial, powers).sum()) < least:
                order, least = trial, size
        return order

    def _profile(self, order: Ints, powers: NDArray[np.float64]) -> NDArray[np.float64]:
        """The estimated width below each place."""
        count = self._count
        position = np.empty(count, dtype=np.intp)
        position[order] = np.arange(count)
        settled = np.maximum.reduceat(position.take(self._leaves), self._leaves_start)
        opened = np.minimum.reduceat(settled.take(self._inputs), self._inputs_start)
        needed = np.maximum.reduceat(settled.take(self._parents), self._parents_start)
        gates = np.bincount(opened, None, count) - np.bincount(settled[count:], None, count)
        inputs = np.bincount(settled.take(self._used), None, count) - np.bincount(
            needed, None, count
        )
        gates, inputs = gates.cumsum(), inputs.cumsum()
        widths: NDArray[np.float64] = powers[0].take(np.minimum(gates, inputs))
        widths *= powers[1].take(np.maximum(gates, inputs))
        return widths


def _powers(weights: Weights, nodes: int) -> NDArray[np.float64]:
    """By repeated products, which round alike on every machine; capped below overflow."""
    factors = np.ones((2, nodes + 1))
    factors[:, 1:700] = np.array(weights)[:, None]
    return factors.cumprod(axis=1)
