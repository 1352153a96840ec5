"""Minimal cut sets, held as a shared graph so that they are counted without being listed.

A family of sets is an int. NONE holds no set and UNIT the empty set; then come the families
{{x}} of the variables; any further one is `selector × high ∪ low`, of three earlier families.
"""

import heapq
import math
from collections.abc import Mapping, Sequence
from functools import cached_property

from lopa.engine.budget import DEFAULT_BUDGET, Budget, Clock
from lopa.engine.levels import Built
from lopa.engine.logic import FALSE, TRUE, Logic
from lopa.engine.minimal import NONE, UNIT, minimal_solutions
from lopa.engine.module_diagrams import Parts, decompose
from lopa.engine.modules import Module
from lopa.engine.simplify import Graph

_IMPOSSIBLE = 1e6  # stands for -log(0), far above that of any other probability

Chain = tuple[int, "Chain"] | None
"""A list whose tail is shared."""


class CutSets:
    """The least sets of variables that make a root true while all others are false.

    A root that is true with every variable false has one cut set, the empty one. `parts` may
    hand over those of a Diagram of this root alone. Raises TooLarge past the budget.

    >>> logic = Logic()
    >>> a, b, c = map(logic.variable, range(3))
    >>> sets = CutSets(logic, logic.all_of([logic.any_of([a, b]), logic.any_of([a, c])]))
    >>> sets.count, sets.single_failures, sets.most_probable(2, [0.01, 0.5, 0.5])
    (2, (0,), [(1, 2), (0,)])
    """

    def __init__(
        self, logic: Logic, root: int, budget: Budget = DEFAULT_BUDGET, parts: Parts | None = None
    ) -> None:
        self._clock = Clock(budget)
        parts = parts or decompose(Graph.of(logic, [root]), self._clock)
        self.variables = list(parts.indices.values())
        self._first = 2 + len(self.variables)
        self._unions: list[tuple[int, int, int]] = []
        # Of each leaf: its value with no failure, and the least failures that change it.
        self._at_rest = dict.fromkeys([FALSE, *parts.indices], False)
        self._changes = {node: family for family, node in enumerate(parts.indices, 2)}
        self._changes[FALSE] = NONE
        for module, built in parts.modules:
            if built:
                self._add_diagram(module, built)
            elif module.gates:
                self._add_conjunction(module)
        (top,) = module.roots
        self.holds_at_rest = self._holds_at_rest(top)
        self._root = UNIT if self.holds_at_rest else self._changes[top & ~1]

    @cached_property
    def count(self) -> int:
        counts = [0] + [1] * (self._first - 1)
        for selector, high, low in self._unions:
            counts.append(counts[selector] * counts[high] + counts[low])
        return counts[self._root]

    @cached_property
    def single_failures(self) -> tuple[int, ...]:
        """The variables that are a cut set by themselves."""
        found, seen, waiting = [], {NONE, UNIT}, [self._root]
        while waiting:
            family = waiting.pop()
            if family in seen:
                continue
            seen.add(family)
            if family < self._first:
                found.append(self.variables[family - 2])
            else:
                selector, high, low = self._unions[family - self._first]
                waiting += (selector, low) if high == UNIT else (low,)
        return tuple(sorted(found))

    def most_probable(
        self, most: int, chances: Mapping[int, float] | Sequence[float]
    ) -> list[tuple[int, ...]]:
        """The `most` cut sets with the greatest product of `chances`, which is by index.

        Each step follows the best branches to one cut set and keeps the others for later, so the
        work grows with `most`, not with `count`.
        """
        costs = {i: -math.log(chances[i]) if chances[i] else _IMPOSSIBLE for i in self.variables}
        best = [math.inf, 0.0, *costs.values()]
        for selector, high, low in self._unions:
            best.append(min(best[selector] + best[high], best[low]))
        found: list[tuple[int, ...]] = []
        waiting: list[tuple[float, int, Chain, Chain]] = []
        if self._root != NONE:
            waiting.append((best[self._root], 0, None, (self._root, None)))
        tickets = 0
        while waiting and len(found) < most:
            cost, _, chosen, pending = heapq.heappop(waiting)
            while pending:
                family, pending = pending
                if family >= self._first:
                    selector, high, low = self._unions[family - self._first]
                    saving = best[low] - (best[selector] + best[high])
                    taken, other = (selector, (high, pending)), (low, pending)
                    pending, other = (taken, other) if saving >= 0 else (other, taken)
                    if low != NONE:
                        tickets += 1
                        heapq.heappush(waiting, (cost + abs(saving), tickets, chosen, other))
                elif family != UNIT:
                    chosen = (self.variables[family - 2], chosen)
            found.append(_sorted(chosen))
            if len(waiting) > 2 * most + 1000:
                waiting = heapq.nsmallest(most - len(found), waiting)
        return sorted(found, key=lambda s: (math.fsum(map(costs.__getitem__, s)), len(s), s))

    def _holds_at_rest(self, node: int) -> bool:
        return self._at_rest[node & ~1] != bool(node & 1)

    def _union(self, selector: int, high: int, low: int) -> int:
        if NONE in (selector, high):
            return low
        self._unions.append((selector, high, low))
        return self._first + len(self._unions) - 1

    def _add_conjunction(self, module: Module) -> None:
        """It turns true when all its false inputs change; or, if it has none, false at any one."""
        ((node, gate),) = module.gates.items()
        lacking = [child for child in gate.inputs if not self._holds_at_rest(child)]
        family = UNIT if lacking else NONE
        for child in lacking or gate.inputs:
            change = self._changes[child & ~1]
            family = self._union(change, *((family, NONE) if lacking else (UNIT, family)))
        self._at_rest[node], self._changes[node] = not lacking, family

    def _add_diagram(self, module: Module, built: Built) -> None:
        (root,) = module.roots
        flipped = [self._at_rest[leaf] for leaf in built.leaves]
        name = built.diagram.roots[0]
        for variable, names, children in reversed(built.diagram.levels):
            if name in names:
                name = children[2 * names.index(name) + 1 - flipped[variable]]
        holds = name == TRUE
        rising = self._rises(module, root ^ holds)
        solutions = minimal_solutions(built.diagram, holds, flipped, rising, self._clock)
        families = {NONE: NONE, UNIT: UNIT}
        for name, (variable, high, low) in solutions.families.items():
            selector = self._changes[built.leaves[variable]]
            families[name] = self._union(selector, families[high], families[low])
        self._at_rest[root & ~1] = holds != bool(root & 1)
        self._changes[root & ~1] = families[solutions.root]

    def _rises(self, module: Module, root: int) -> bool:
        """Whether the formula shows that no leaf's change can turn the root false."""
        signed = {root}
        for node, gate in reversed(module.gates.items()):
            if gate.kind == "xor":
                return False
            for sign in (0, 1):
                if node + sign in signed:
                    signed.update([child ^ sign for child in gate.inputs])
        return not any(leaf + (not self._at_rest[leaf]) in signed for leaf in module.leaves)


def _sorted(chain: Chain) -> tuple[int, ...]:
    items = []
    while chain:
        item, chain = chain
        items.append(item)
    return tuple(sorted(items))
