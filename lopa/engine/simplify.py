"""Rewrites that keep the roots' functions and make their diagrams cheaper to build.

Each is said for AND; as OR is a negated AND, it does the dual for OR.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import NamedTuple

from lopa.engine.logic import FALSE, TRUE, Logic

_ROUNDS = 6
_MOST_FACTS = 4096


class Graph(NamedTuple):
    """Some roots, with their plain nodes, inputs first."""

    logic: Logic
    roots: list[int]
    nodes: list[int]

    @classmethod
    def of(cls, logic: Logic, roots: list[int]) -> "Graph":
        return cls(logic, roots, logic.below(roots))

    def uses(self) -> Counter[int]:
        """How often each plain node is an input or a root."""
        formulae = self.logic.formulae
        uses = Counter([child & ~1 for node in self.nodes for child in formulae[node].inputs])
        uses.update([root & ~1 for root in self.roots])
        return uses

    def size(self) -> int:
        return sum([len(self.logic.formulae[node].inputs) for node in self.nodes])


def simplify(graph: Graph) -> Graph:
    """The same functions in a new Logic, with fewer shared inputs."""
    for _ in range(_ROUNDS):
        before = graph.size()
        graph = _group(_flatten(_factor(_absorb(_flatten(graph)))))
        if graph.size() > 0.97 * before:
            break
    return graph


Rule = Callable[[int, Logic, dict[int, int]], int | None]


def _rewrite(graph: Graph, rule: Rule) -> Graph:
    """Copy a graph. `rule(gate, new logic, new nodes so far)` gives a new node, or None to copy."""
    logic = Logic()
    new: dict[int, int] = {}
    for node in graph.nodes:
        formula = graph.logic.formulae[node]
        made = rule(node, logic, new) if formula.inputs else None
        if made is None:
            made = logic.like(formula, [new[child] for child in formula.inputs])
        new[node], new[node + 1] = made, made ^ 1
    return Graph.of(logic, [new[root] for root in graph.roots])


def _flatten(graph: Graph) -> Graph:
    """a(bc) = abc, where nothing else uses bc."""
    formulae, uses = graph.logic.formulae, graph.uses()
    inner = {
        child
        for node in graph.nodes
        if formulae[node].kind == "and"
        for child in formulae[node].inputs
        if uses[child] == 1 and formulae[child].kind == "and"
    }

    def rule(node: int, logic: Logic, new: dict[int, int]) -> int | None:
        if node in inner:
            return FALSE  # never looked at
        if inner.isdisjoint(formulae[node].inputs):
            return None
        inputs = list(formulae[node].inputs)
        for child in inputs:
            if child in inner:
                inputs += formulae[child].inputs
        return logic.all_of([new[child] for child in inputs if child not in inner])

    return _rewrite(graph, rule) if inner else graph


def _absorb(graph: Graph) -> Graph:
    """a f(a) = a f(true).

    A gate matters only where the earlier inputs of its AND hold. What holds on every way down to
    a gate are its facts, kept as bits.
    """
    formulae, uses = graph.logic.formulae, graph.uses()
    shared = [node for node, count in uses.most_common(_MOST_FACTS) if count > 1]
    bits = {node + sign: 1 << (2 * i + sign) for i, node in enumerate(shared) for sign in (0, 1)}
    facts = dict.fromkeys([root & ~1 for root in graph.roots], 0)
    changed: dict[int, list[int]] = {}
    for node in reversed(graph.nodes):
        kind, inputs, _ = formulae[node]
        if not inputs or node not in facts:
            continue
        known = given = facts[node]
        kept: list[int] = []
        for child in sorted(inputs, key=lambda child: bool(formulae[child & ~1].inputs)):
            if child in bits and given & (bits[child] | bits[child ^ 1]):
                changed[node] = kept
                kept.append(TRUE if given & bits[child] else FALSE)
                continue
            kept.append(child)
            facts[child & ~1] = facts.get(child & ~1, known) & known
            if kind == "and" and child in bits:
                known |= bits[child]

    def rule(node: int, logic: Logic, new: dict[int, int]) -> int | None:
        if node not in changed:
            return None
        return logic.like(formulae[node], [new.get(child, child) for child in changed[node]])

    return _rewrite(graph, rule) if changed else graph


def _factor(graph: Graph) -> Graph:
    """(a + b)(a + c) = a + bc, where nothing else uses the two sums."""
    formulae, uses = graph.logic.formulae, graph.uses()

    def rule(node: int, logic: Logic, new: dict[int, int]) -> int | None:
        kind, inputs, _ = formulae[node]
        own = [c for c in inputs if c & 1 and uses[c ^ 1] == 1 and formulae[c ^ 1].kind == "and"]
        if kind != "and" or len(own) < 2:
            return None
        terms = {child: {new[part] for part in formulae[child ^ 1].inputs} for child in own}
        holders = defaultdict(list)
        for child, parts in terms.items():
            for part in parts:
                holders[part].append(child)
        result, done = [], set()
        for part in sorted(holders, key=lambda part: (-len(holders[part]), part)):
            sharing = [child for child in holders[part] if child not in done]
            if len(sharing) > 1:
                common = set.intersection(*(terms[child] for child in sharing))
                rest = logic.any_of([logic.all_of(terms[child] - common) for child in sharing])
                result.append(logic.all_of([*common, rest]) ^ 1)
                done.update(sharing)
        return logic.all_of(result + [new[child] for child in inputs if child not in done])

    return _rewrite(graph, rule)


def _group(graph: Graph) -> Graph:
    """Inputs that always stand together become one gate, which is often a module."""
    formulae, uses = graph.logic.formulae, graph.uses()
    parents = defaultdict(list)
    for node in graph.nodes:
        if formulae[node].kind == "and":
            for child in formulae[node].inputs:
                parents[child].append(node)
    together = defaultdict(list)
    for child, gates in parents.items():
        if len(gates) == uses[child & ~1] > 1:
            together[tuple(gates)].append(child)
    groups = {child: group for group in together.values() if len(group) > 1 for child in group}

    def rule(node: int, logic: Logic, new: dict[int, int]) -> int | None:
        inputs = formulae[node].inputs
        joined = [
            groups[child] for child in inputs if child in groups and groups[child][0] == child
        ]
        if not joined:
            return None
        alone = [new[child] for child in inputs if child not in groups]
        return logic.all_of(alone + [logic.all_of([new[c] for c in group]) for group in joined])

    return _rewrite(graph, rule) if groups else graph
