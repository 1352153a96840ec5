"""Orders of a module's leaves. The order decides the diagram's size, and no one rule wins."""

from collections import Counter
from collections.abc import Callable, Iterator

from lopa.engine.logic import TRUE
from lopa.engine.modules import Module

_WIDEST = 64


def plain_order(module: Module) -> list[int]:
    """Depth first, small inputs before large ones: cheap, and linear for chains of gates."""
    sizes = dict.fromkeys(module.leaves, 1.0)
    for node, gate in module.gates.items():
        sizes[node] = sum([sizes[child & ~1] for child in gate.inputs])
    return _depth_first(module, sizes.__getitem__)


def orders(module: Module) -> Iterator[list[int]]:
    """Orders worth trying."""
    supports = {leaf: 1 << place for place, leaf in enumerate(module.leaves)}
    uses: Counter[int] = Counter()
    for node, gate in module.gates.items():
        supports[node] = 0
        for child in gate.inputs:
            supports[node] |= supports[child & ~1]
            uses[child & ~1] += 1
    sizes = {node: support.bit_count() for node, support in supports.items()}
    yield _greedy(module, supports, lambda n, new: (new / sizes[n], sizes[n], -uses[n]))
    yield _depth_first(module, lambda n: (-uses[n], -sizes[n]))
    yield _greedy(module, supports, lambda n, new: (new, -sizes[n], -uses[n]))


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
