"""Orders of a module's leaves. The order decides the diagram's size, and no one rule wins."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial, reduce
from operator import or_
from typing import NamedTuple

from lopa.engine.logic import FALSE, TRUE
from lopa.engine.modules import Module

_WIDEST = 64
_DEEP = 30
_LEAST_PRICE = 30_000
_MOST_PRICE = 20_000_000
_MOST_CELLS = 20_000_000  # nodes times leaves, for sifting


def plain_order(module: Module) -> list[int]:
    """Depth first, small inputs before large ones: cheap, and linear for chains of gates."""
    sizes = dict.fromkeys(module.leaves, 1.0)
    for node, gate in module.gates.items():
        sizes[node] = sum([sizes[child & ~1] for child in gate.inputs])
    return _depth_first(module, sizes.__getitem__)


def chain_orders(module: Module) -> list[list[int]]:
    """For a deep module, the orders in which chains and ladders of gates build in linear time.

    The estimate of the width misjudges these. Merging branches of an event tree are a ladder.
    """
    depths = _depths(module)
    if max(depths.values()) <= _DEEP:
        return []
    plain = plain_order(module)
    return [sorted(plain, key=depths.__getitem__), plain]


class LeafOrder(NamedTuple):
    """An order, and about how many nodes oxidd makes in the time that the next one takes."""

    leaves: list[int]
    price_of_next: int


def orders(module: Module) -> Iterator[LeafOrder]:
    """Orders worth trying: the most promising of several walks, then improvements of the walks."""
    import numpy as np

    from lopa.engine.width import Weights, WidthEstimates

    tried = Weights(1.4, 1.0), Weights(1.18, 1.18)
    nodes = len(module.leaves) + len(module.gates)
    supports = {leaf: 1 << place for place, leaf in enumerate(module.leaves)}
    for node, gate in module.gates.items():
        supports[node] = reduce(or_, [supports[child & ~1] for child in gate.inputs])
    leaves, widths = np.array(module.leaves), WidthEstimates(module)
    distinct = dict.fromkeys(map(tuple, _walks(module, supports)))
    walks = [leaves.searchsorted(walk) for walk in distinct]
    ranked = [sorted(walks, key=partial(widths.size, weights=weights)) for weights in tried]
    entries = sum(map(int.bit_count, supports.values()))
    price = _LEAST_PRICE + nodes * (200 + entries // 100)
    if price > _MOST_PRICE or nodes * len(leaves) > _MOST_CELLS:
        yield from (LeafOrder(leaves[walk].tolist(), 100 * nodes) for walk in ranked[0])
        return
    yield LeafOrder(leaves[ranked[0][0]].tolist(), price)
    for starts in zip(*ranked, strict=True):
        for start, weights in zip(starts, tried, strict=True):
            order = widths.sifted(widths.sifted(start, weights), weights)
            yield LeafOrder(leaves[order].tolist(), price)


def _walks(module: Module, supports: dict[int, int]) -> Iterator[list[int]]:
    sizes = {node: support.bit_count() for node, support in supports.items()}
    uses = Counter([child & ~1 for gate in module.gates.values() for child in gate.inputs])
    yield plain_order(module)
    yield _greedy(module, supports, lambda n, new: (new / sizes[n], -uses[n], sizes[n]))
    yield _depth_first(module, lambda n: (-uses[n], -sizes[n]))
    yield _greedy(module, supports, lambda n, new: (new, -sizes[n], -uses[n]))
    yield _interleaved(module, lambda n: (-sizes[n], -uses[n]))


def _depths(module: Module) -> dict[int, int]:
    """The longest way down to each node."""
    depths: dict[int, int] = {}
    for node, gate in reversed(module.gates.items()):
        below = depths.get(node, 0) + 1
        for child in gate.inputs:
            depths[child & ~1] = max(depths.get(child & ~1, 0), below)
    return dict.fromkeys(module.leaves, 0) | depths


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
