"""An event tree as Boolean functions: one for each node, however many paths lead to it."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations

from msgspec import Struct

from lopa.analysis.event_tree import TOP, EventTree, shares, wrong_sum
from lopa.analysis.sil import NOISE
from lopa.analysis.solver.binding import Binding
from lopa.analysis.solver.quantities import FunctionSet, Quantity
from lopa.analysis.whatif import rebalanced
from lopa.model.problems import InputError, Problem
from lopa.model.text import Text
from lopa.model.tree_models import Node


class Fork(Struct):
    """The choice among siblings.

    Branches with a tag are taken when it occurs. The others share what is left through a chain
    of yes-or-no variables, the likeliest last, so that no small share comes from a subtraction.
    """

    siblings: list[Node]
    probabilities: dict[str, float]
    """Of every branch, with each tag taken on its own."""
    chain: list[str]
    variables: list[int]

    def conditionals(self, probabilities: Mapping[str, float]) -> list[float]:
        """The chain's values that give its branches these ratios."""
        values = [probabilities[name] for name in self.chain]
        return [v / math.fsum(values[i:]) if v else 0.0 for i, v in enumerate(values[:-1])]

    def changes(self, node: str, probability: float) -> dict[int, float] | None:
        """The changes that give a numbered branch another probability, where that has a meaning."""
        if len(self.chain) < max(len(self.siblings), 2):
            return None
        found = rebalanced(self.siblings, {node: probability})
        return dict(zip(self.variables, self.conditionals(found), strict=True)) if found else None


class Reach(Struct):
    """Boolean nodes of a tree, given the top event."""

    branch: dict[tuple[str, str], int]
    """By parent and child: the parent's fork picks the child."""
    arrived: dict[str, int]
    """The sequence comes to the node's barriers."""
    failed: dict[str, int]
    """They all fail."""
    entered: dict[str, int]
    """Both."""


class Branching:
    """One hazard's event tree with its variables."""

    def __init__(self, tree: EventTree, binding: Binding) -> None:
        self.tree = tree
        self.binding = binding
        self.order = tree.order()
        self.marginals = self._marginals()
        """The probability of each tag that the tree uses, taken on its own."""
        made: dict[tuple[str, ...], Fork] = {}
        self.forks: dict[str, Fork] = {}
        for parent, siblings in tree.forks.items():
            # No path meets the same siblings twice, so merging parents can share one fork.
            key = tuple(node.id for node in siblings)
            if key not in made:
                made[key] = self._fork(siblings)
            self.forks[parent] = made[key]
        if problems := [p for fork in made.values() for p in self._tag_problems(fork)]:
            raise InputError(problems)
        self.valves = {
            name: binding.variables.add(1.0, tree.nodes[name].cell)
            for name in tree.forks
            if name != TOP
        }
        """A variable of value 1 in each inner node: setting it to 0 removes the risk through it."""
        self._reaches: dict[str | None, Reach] = {}

    def reach(self, given: str | None) -> Reach:
        """The tree in the sequences that start with the tag `given`, or with no tag."""
        if given not in self._reaches:
            self._reaches[given] = self._reach(given)
        return self._reaches[given]

    def _reach(self, given: str | None) -> Reach:
        logic = self.binding.logic
        reach = Reach({}, {}, {}, {TOP: logic.TRUE})
        for parent, fork in self.forks.items():
            for name, taken in self._choices(fork, given).items():
                reach.branch[parent, name] = taken
        redirects: dict[str, list[int]] = {}
        for node in self.order:
            ways = redirects.get(node.id, [])
            if node.is_branch:
                ways += [
                    logic.all_of([reach.entered[parent], reach.branch[parent, node.id]])
                    for parent in node.after or (TOP,)
                ]
            arrived = reach.arrived[node.id] = logic.any_of(ways)
            failed = logic.all_of(self.binding.node(tag, given) for tag in node.barriers)
            reach.failed[node.id] = failed
            valve = logic.variable(self.valves[node.id]) if node.id in self.valves else logic.TRUE
            reach.entered[node.id] = logic.all_of([arrived, failed, valve])
            if node.if_stopped:
                stopped = logic.all_of([arrived, logic.negation(failed)])
                redirects.setdefault(node.if_stopped, []).append(stopped)
        return reach

    def _choices(self, fork: Fork, given: str | None) -> dict[str, int]:
        logic = self.binding.logic
        choices = {n.id: self.binding.node(n.event, given) for n in fork.siblings if n.event}
        left = logic.negation(logic.any_of(choices.values()))
        for name, variable in zip(fork.chain, fork.variables, strict=False):
            choices[name] = logic.all_of([left, logic.variable(variable)])
            left = logic.all_of([left, logic.negation(logic.variable(variable))])
        if fork.chain:
            choices[fork.chain[-1]] = left
        return choices

    def _marginals(self) -> dict[str, float]:
        tags = {tag: None for node in self.order for tag in (node.event, *node.barriers) if tag}
        first, binding = self.tree.listed[0], self.binding
        block = FunctionSet(binding.logic, binding.variables, first.hazard, first.cell)
        terms = {tag: block.term(1.0, [binding.node(tag)]) for tag in tags}
        return {tag: Quantity(binding.variables, [term]).value for tag, term in terms.items()}

    def _fork(self, siblings: list[Node]) -> Fork:
        probabilities = shares(siblings)
        probabilities |= {node.id: self.marginals[node.event] for node in siblings if node.event}
        left = max(1 - math.fsum(probabilities.values()), 0.0)
        probabilities = {node.id: left for node in siblings} | probabilities
        chain = sorted((n.id for n in siblings if not n.event), key=probabilities.__getitem__)
        fork = Fork(siblings, probabilities, chain, [])
        fork.variables = [
            self.binding.variables.add(value, self.tree.nodes[name].cell_of("probability"))
            for name, value in zip(chain, fork.conditionals(probabilities), strict=False)
        ]
        return fork

    def _tag_problems(self, fork: Fork) -> Iterator[Problem]:
        """Branches with tags exclude each other, and with the others they sum to 1."""
        tagged = [(node, self.binding.node(node.event)) for node in fork.siblings if node.event]
        if not tagged:
            return
        binding, first = self.binding, fork.siblings[0]
        block = FunctionSet(binding.logic, binding.variables, first.hazard, first.cell)
        overlaps = [
            (one, other, Quantity(binding.variables, [block.term(1.0, [a, b])]))
            for (one, a), (other, b) in combinations(tagged, 2)
        ]
        for one, other, both in overlaps:
            # At one half, any combination of events that can happen has some probability.
            if both.at(dict.fromkeys(both.support() - self._switches(both), 0.5)) > 0:
                message = Text(
                    "the branches {one} and {other} can both be taken, since their events can "
                    "occur together; make two forks, one after the other",
                    one=one.id,
                    other=other.id,
                )
                yield Problem(other.cell_of("probability"), message)
                return
        total = math.fsum(fork.probabilities.values())
        if abs(total - 1) > NOISE:
            yield wrong_sum(fork.siblings, total)

    def _switches(self, quantity: Quantity) -> set[int]:
        owners = self.binding.variables.owners
        return {v for v in quantity.support() if (o := owners[v]) and o.switch is not None}
