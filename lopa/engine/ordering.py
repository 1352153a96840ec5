"""Orders of a module's leaves. The order decides the diagram's size, and no one rule wins."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial, reduce
from operator import or_

import numpy as np

from lopa.engine.logic import FALSE, TRUE
from lopa.engine.modules import Module
from lopa.engine.width import Weights, Widths

_WIDEST = 64
_MOST_CELLS = 20_000_000  # nodes times leaves, for an estimate of the width
_WEIGHTS = (Weights(1.4, 1.0), Weights(1.18, 1.18))


def plain_order(module: Module) -> list[int]:
    """Depth first, small inputs before large ones: cheap, and linear for chains of gates."""
    sizes = dict.fromkeys(module.leaves, 1.0)
    for node, gate in module.gates.items():
        sizes[node] = sum([sizes[child & ~1] for child in gate.inputs])
    return _depth_first(module, sizes.__getitem__)


class Orders:
    """Orders worth trying: the most promising of several walks, then improvements of the walks."""

    def __init__(self, module: Module) -> None:
        self._module = module
        self._supports = supports = {leaf: 1 << place for place, leaf in enumerate(module.leaves)}
        self._uses: Counter[int] = Counter()
        for node, gate in module.gates.items():
            inputs = [child & ~1 for child in gate.inputs]
            supports[node] = reduce(or_, map(supports.__getitem__, inputs))
            self._uses.update(inputs)
        self._sizes = {node: support.bit_count() for node, support in supports.items()}
        self._estimable = len(supports) * len(module.leaves) <= _MOST_CELLS
        entries = sum(self._sizes.values()) if self._estimable else 0
        self.price = 30_000 + len(supports) * (200 + entries // 100)
        """About how many nodes oxidd makes in the time that one more order takes."""

    def __iter__(self) -> Iterator[list[int]]:
        if not self._estimable:
            yield from self._walks()
            return
        leaves, widths = np.array(self._module.leaves), Widths(self._module)
        walks = [leaves.searchsorted(walk) for walk in dict.fromkeys(map(tuple, self._walks()))]
        ranked = {w: sorted(walks, key=partial(widths.size, weights=w)) for w in _WEIGHTS}
        yield leaves[ranked[_WEIGHTS[0]][0]].tolist()
        for rank in range(len(walks)):
            for weights in _WEIGHTS:
                order = widths.sifted(ranked[weights][rank], weights)
                yield leaves[widths.sifted(order, weights)].tolist()

    def _walks(self) -> Iterator[list[int]]:
        module, supports, sizes, uses = self._module, self._supports, self._sizes, self._uses
        yield plain_order(module)
        yield _greedy(module, supports, lambda n, new: (new / sizes[n], -uses[n], sizes[n]))
        yield _depth_first(module, lambda n: (-uses[n], -sizes[n]))
        yield _greedy(module, supports, lambda n, new: (new, -sizes[n], -uses[n]))
        yield _interleaved(module, lambda n: (-sizes[n], -uses[n]))


def _interleaved(module: Module, key: Callable[[int], tuple[float, ...]]) -> list[int]:
    """Depth first, but a new leaf goes next to the last leaf met, even if that had its place."""
    following = {FALSE: FALSE}  # a ring
    ends: dict[int, int] = {}  # the last leaf met under each node
    last = FALSE
    waiting = sorted([root & ~1 for root in module.roots if root > TRUE], key=key)[::-1]
    while waiting:
        node = waiting.pop()
        if node < 0:
            ends[~node] = last
        elif node in ends:
            last = ends[node]
        elif node in module.gates:
            inputs = [child & ~1 for child in module.gates[node].inputs]
            waiting += [~node, *sorted(inputs, key=key)[::-1]]
        else:
            following[node], following[last] = following[last], node
            ends[node] = last = node
    order = [following[FALSE]]
    while order[-1] != FALSE:
        order.append(following[order[-1]])
    return order[:-1]


def _depth_first(module: Module, key: Callable[[int], float | tuple[float, ...]]) -> list[int]:
    order, seen = [], set()
    waiting = sorted([root & ~1 for root in module.roots if root > TRUE], key=key)[::-1]
    while waiting:
        node = waiting.pop()
        if node not in seen:
            seen.add(node)
            if node in module.gates:
                inputs = [child & ~1 for child in module.gates[node].inputs]
                waiting += sorted(inputs, key=key)[::-1]
            else:
                order.append(node)
    return order


def _greedy(
    module: Module, supports: dict[int, int], key: Callable[[int, int], tuple[float, ...]]
) -> list[int]:
    """Depth first, choosing each input by `key(node, how many of its leaves have no place yet)`.

    A gate with very many inputs ranks them once, as ranking after each choice is quadratic.
    """
    order = []
    free = (1 << len(module.leaves)) - 1

    def ranked(nodes: list[int]) -> list[int]:
        keys = {n: key(n, new) for n in nodes if (new := (supports[n] & free).bit_count())}
        return sorted(keys, key=keys.__getitem__)[::-1]

    path = [ranked([root & ~1 for root in module.roots if root > TRUE])]
    fresh = True
    while path:
        if not fresh and 1 < len(path[-1]) <= _WIDEST:
            path[-1] = ranked(path[-1])
        fresh = False
        if not path[-1]:
            path.pop()
        elif supports[node := path[-1].pop()] & free:
            if node in module.gates:
                path.append(ranked([child & ~1 for child in module.gates[node].inputs]))
                fresh = True
            else:
                order.append(node)
                free ^= supports[node]
    return order
