"""The nodes and paths of an event tree, exact and as the hand method would give them."""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

from lopa.analysis.bowtie_results import NodeResult, SequenceResult
from lopa.analysis.event_tree import TOP
from lopa.analysis.solver.branching import Branching, Reach
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.quantities import Quantity
from lopa.analysis.trees.lowering import Lowering
from lopa.engine.budget import TooLarge
from lopa.engine.cutsets import CutSets
from lopa.engine.logic import Logic
from lopa.model.tree_models import Node

ALL_SEQUENCES = 300
"""A tree with up to this many paths lists them all; a larger one, its likeliest."""
LIKELIEST_SEQUENCES = 50
CUT_SETS = 10


class SequenceStep(NamedTuple):
    """A sequence comes to a node from `parent`'s fork (None: by a redirect), and its barriers
    stop it or not."""

    parent: str | None
    node: Node
    stopped: bool
    probability: float
    """As if it were independent of every other step."""

    @property
    def place(self) -> tuple[str, bool]:
        return self.node.id, self.stopped


Steps = dict[tuple[str, bool], list[SequenceStep]]
"""The steps that can follow each place, in the tree's order. The end of a path has none."""


def steps_of(branching: Branching) -> Steps:
    """The tree as a graph of steps."""

    def into(parent: str | None, node: Node, chance: float) -> Iterator[SequenceStep]:
        failed = math.prod(branching.marginals[tag] for tag in dict.fromkeys(node.barriers))
        yield SequenceStep(parent, node, False, chance * failed)
        if failed < 1:
            yield SequenceStep(parent, node, True, chance * (1 - failed))

    def from_fork(parent: str) -> list[SequenceStep]:
        fork = branching.forks.get(parent)
        if fork is None:
            return []
        return [
            s for node in fork.siblings for s in into(parent, node, fork.probabilities[node.id])
        ]

    steps: Steps = {(TOP, False): from_fork(TOP)}
    for node in branching.order:
        target = branching.tree.nodes.get(node.if_stopped or "")
        steps[node.id, False] = from_fork(node.id)
        steps[node.id, True] = list(into(None, target, 1.0)) if target else []
    return steps


def node_results(hazard: Hazard, steps: Steps) -> list[NodeResult]:
    """Each node's likelihood, and the expected damage of the sequences through it."""
    branching = hazard.branching
    assert branching is not None
    flow = dict.fromkeys(steps, 0.0) | {(TOP, False): hazard.top_event.value}
    for place, following in steps.items():
        for step in following:
            flow[step.place] += flow[place] * step.probability
    swings = {category: damage.swings() for category, damage in hazard.damage.items()}
    results = []
    for node in branching.tree.listed:
        valve = branching.valves.get(node.id, -1)
        risk = {name: abs(found.get(valve, [0.0])[0]) for name, found in swings.items()}
        if node.id in hazard.leaf_damage:
            category, damage = hazard.leaf_damage[node.id]
            risk[category] = damage.value
        parents = (node.after or (TOP,)) if node.is_branch else ()
        chances = {branching.forks[parent].probabilities[node.id] for parent in parents}
        results.append(
            NodeResult(
                node=node,
                outcome=hazard.is_leaf(node.id),
                branch_probability=chances.pop() if len(chances) == 1 else None,
                barriers=tuple((tag, branching.marginals[tag]) for tag in node.barriers),
                likelihood=hazard.nodes[node.id].value,
                risk=risk,
                independent_likelihood=flow[node.id, False],
            )
        )
    return results


def count_paths(steps: Steps) -> int:
    """The number of sequences, without listing them."""
    counts: dict[tuple[str, bool], int] = {}
    for place in reversed(steps):
        counts[place] = sum(counts[step.place] for step in steps[place]) or 1
    return counts[TOP, False]


def sequence_results(hazard: Hazard, steps: Steps) -> list[SequenceResult]:
    """The paths that are listed, each solved exactly."""
    branching, binding = hazard.branching, hazard.binding
    assert branching is not None
    count = count_paths(steps)
    paths = _likeliest(steps, count if count <= ALL_SEQUENCES else LIKELIEST_SEQUENCES)
    block = hazard.block.fresh()
    quantities = []
    for path in paths:
        taken = {
            given: binding.logic.all_of(_conditions(path, branching.reach(given), binding.logic))
            for given in {start.given for start, _ in hazard.entries}
        }
        terms = [block.term(s.weight, [*n, taken[s.given]], s.rate) for s, n in hazard.entries]
        quantities.append(Quantity(binding.variables, terms))
    cut_sets = _SequenceCutSets(hazard)
    results = []
    for path, quantity in zip(paths, quantities, strict=True):
        end = None if path[-1].stopped else path[-1].node
        results.append(
            SequenceResult(
                hazard=hazard.id,
                path=tuple(step.node.id for step in path),
                stopped=tuple(step.node.id for step in path if step.stopped),
                outcome=end.id if end else None,
                likelihood=quantity.value,
                independent_likelihood=hazard.top_event.value
                * math.prod(step.probability for step in path),
                category=path[-1].node.category,
                damage=end.damage.value if end and end.damage else None,
                cut_sets=cut_sets.of(path),
            )
        )
    return results


def _conditions(path: list[SequenceStep], reach: Reach, logic: Logic) -> Iterator[int]:
    for step in path:
        if step.parent is not None:
            yield reach.branch[step.parent, step.node.id]
        failed = reach.failed[step.node.id]
        yield logic.negation(failed) if step.stopped else failed


def _likeliest(steps: Steps, most: int) -> list[list[SequenceStep]]:
    """The paths that are likeliest by the hand method, in the tree's order."""
    best: dict[tuple[str, bool], float] = {}
    for place in reversed(steps):
        best[place] = max((s.probability * best[s.place] for s in steps[place]), default=1.0)
    found: list[tuple[tuple[int, ...], list[SequenceStep]]] = []
    queue: list[tuple[float, tuple[int, ...], float, list[SequenceStep]]] = [(0.0, (), 1.0, [])]
    while queue and len(found) < most:
        _, choices, chance, path = heapq.heappop(queue)
        following = steps[path[-1].place if path else (TOP, False)]
        if path and not following:
            found.append((choices, path))
        for choice, step in enumerate(following):
            onward = chance * step.probability
            # Rounding makes equal paths tie, so that the search ends one before it starts another.
            promise = -float(f"{onward * best[step.place]:.6e}")
            heapq.heappush(queue, (promise, (*choices, choice), onward, [*path, step]))
    return [path for _, path in sorted(found, key=lambda item: item[0])]


class _SequenceCutSets:
    """The failures that lead along a path, given the top event, where fault trees are linked."""

    def __init__(self, hazard: Hazard) -> None:
        assert hazard.branching is not None
        self.branching, self.binding = hazard.branching, hazard.binding
        self.logic = Logic()
        self.names: list[str] = []
        self.chances: list[float] = []
        self.lowering = Lowering(
            self.binding.trees, self.logic, self._leaf, aliases=self.binding.tags.aliases
        )

    def _leaf(self, tag: str) -> int:
        static = self.binding.trees.events.get(tag)
        if static and static.constant is not None:
            return self.logic.TRUE if static.constant else self.logic.FALSE
        variable = self.binding.logic.variable_of(self.binding.node(tag))
        chance = 1.0 if variable is None else self.binding.variables.values[variable]
        self.names.append(tag)
        self.chances.append(static.probability or 0.0 if static else chance)
        return self.logic.variable(len(self.names) - 1)

    def of(self, path: list[SequenceStep]) -> tuple[tuple[str, ...], ...]:
        logic, node_of, needs, linked = self.logic, self.lowering.node, [], False
        for step in path:
            siblings = self.branching.forks[step.parent].siblings if step.parent is not None else []
            tags = [node.event for node in siblings if node.event]
            if step.node.event and siblings:
                needs.append(node_of(step.node.event))
            else:
                needs += [logic.negation(node_of(tag)) for tag in tags]
            failed = logic.all_of(map(node_of, step.node.barriers))
            needs.append(logic.negation(failed) if step.stopped else failed)
            linked |= any(map(self.binding.tags.in_tree, (*tags, *step.node.barriers)))
        if not linked:
            return ()
        try:
            found = CutSets(logic, logic.all_of(needs)).most_probable(CUT_SETS, self.chances)
        except TooLarge:
            return ()
        return tuple(tuple(sorted(self.names[i] for i in members)) for members in found if members)
