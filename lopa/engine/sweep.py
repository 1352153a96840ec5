"""A graph of decisions evaluated in numpy: a large one, or a batch of cases."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from lopa.engine.decisions import Decisions
from lopa.engine.logic import FALSE, TRUE

Floats = NDArray[np.float64]

_VALUES_AT_ONCE = 2**19


class Sweep:
    """The graph in layers, each of which needs only the earlier ones."""

    def __init__(self, decisions: Decisions, roots: Sequence[int]) -> None:
        self._first = first = 2 * decisions.variables + 2
        depths = np.array(decisions.depths, dtype=np.int32)
        order = depths.argsort(kind="stable")
        renamed = np.empty((len(order), 2), dtype=np.int32)
        renamed[order] = np.arange(renamed.size, dtype=np.int32).reshape(-1, 2)
        edges = np.array(decisions.edges, dtype=np.int32).reshape(-1, 3)
        edges = renamed.take(edges[order[first // 2 :] - first // 2])
        # For each node: selector, its negation, high and low.
        table = edges[:, [0, 0, 1, 2, 0, 0, 1, 2]] ^ np.array([0, 1, 0, 0, 0, 1, 1, 1], np.int32)
        self._table = table.reshape(-1, 4).T
        self._layers = list(pairwise((2 * np.bincount(depths).cumsum()).tolist()))
        self._roots = renamed.take(np.array(roots, dtype=np.intp))
        self.size = renamed.size

    def probabilities(self, chances: Floats) -> Floats:
        """(variables, batch) to (roots, batch)."""
        result = np.empty((len(self._roots), chances.shape[1]))
        for part in self._parts(chances):
            result[:, part] = self._forward(chances[:, part])[self._roots]
        return np.minimum(result, 1.0, out=result)

    def gradient(self, chances: Floats, weights: Floats) -> Floats:
        """(variables, batch) and (roots, batch) to (variables, batch)."""
        result = np.empty(chances.shape)
        for part in self._parts(chances):
            result[:, part] = self._backward(self._forward(chances[:, part]), weights[:, part])
        return result

    def _parts(self, chances: Floats) -> Iterator[slice]:
        step = max(_VALUES_AT_ONCE // self.size, min(32, 16 * _VALUES_AT_ONCE // self.size), 1)
        return (slice(start, start + step) for start in range(0, chances.shape[1], step))

    def _forward(self, chances: Floats) -> Floats:
        first = self._first
        values = np.empty((self.size, chances.shape[1]))
        values[FALSE], values[TRUE] = 0.0, 1.0
        values[2:first:2], values[3:first:2] = chances, 1.0 - chances
        for start, stop in self._layers:
            taken = values.take(self._table[:, start - first : stop - first], axis=0)
            terms = taken[:2] * taken[2:]
            np.add(terms[0], terms[1], out=values[start:stop])
        return values

    def _backward(self, values: Floats, weights: Floats) -> Floats:
        first, batch = self._first, values.shape[1]
        slopes = np.zeros(values.shape)
        columns = np.arange(batch)

        def add(nodes: NDArray[np.int32], amounts: Floats) -> None:
            places = nodes[..., None] * np.intp(batch) + columns
            np.add.at(slopes.reshape(-1), places.reshape(-1), amounts.reshape(-1))

        add(self._roots, weights)
        for start, stop in reversed(self._layers):
            table = self._table[:, start - first : stop - first]
            on, off, high, low = values.take(table, axis=0)
            # high - low, from the nodes or from their negations, whichever are the smaller.
            gap = high - low
            gap = np.where(high[::2] + low[::2] <= 1.0, gap[::2], -gap[1::2])
            slope = slopes[start:stop:2] - slopes[start + 1 : stop : 2]
            add(table[[0, 2, 3], ::2], np.array([gap, on[::2], off[::2]]) * slope)
        return slopes[2:first:2] - slopes[3:first:2]
