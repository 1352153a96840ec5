"""The shape of one hazard's event tree: its forks, its order and its faults."""

import math
from collections.abc import Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from lopa.analysis.sil import NOISE
from lopa.model.problems import Problem
from lopa.model.text import Text, some
from lopa.model.tree_models import Node

TOP = ""
"""The top event, as a parent."""


def by_hazard(nodes: Iterable[Node]) -> dict[str, "EventTree"]:
    """The event tree of each hazard that has one."""
    grouped: dict[str, list[Node]] = {}
    for node in nodes:
        grouped.setdefault(node.hazard, []).append(node)
    return {hazard: EventTree(members) for hazard, members in grouped.items()}


def shares(siblings: Sequence[Node]) -> dict[str, float]:
    """The probability of each numbered branch, and of `rest` if no sibling is a tag."""
    found = {node.id: node.probability for node in siblings if node.probability is not None}
    left = 1 - math.fsum(found.values())
    if not any(node.event for node in siblings):
        found |= {node.id: left if left > 1e-15 else 0.0 for node in siblings if node.rest}
    return found


class EventTree:
    """The nodes of one hazard."""

    def __init__(self, nodes: list[Node]) -> None:
        self.listed = nodes
        self.nodes = {node.id: node for node in nodes}
        self.forks: dict[str, list[Node]] = {}
        """The children of each parent."""
        for node in self.nodes.values():
            if node.is_branch:
                for parent in dict.fromkeys(node.after or (TOP,)):
                    self.forks.setdefault(parent, []).append(node)
        self.leaves = [node for node in self.nodes.values() if node.id not in self.forks]

    def order(self) -> list[Node]:
        """The nodes, each after all that lead to it."""
        sorter = TopologicalSorter[str]()
        for node in self.nodes.values():
            sorter.add(node.id, *node.after)
            if node.if_stopped:
                sorter.add(node.if_stopped, node.id)
        return [self.nodes[name] for name in sorter.static_order() if name in self.nodes]

    def problems(self) -> Iterator[Problem]:
        """Everything wrong with the tree that can be seen without solving it."""
        yield from self._doubled()
        redirected = {node.if_stopped for node in self.listed}
        for node in self.listed:
            yield from self._links(node)
            if not node.is_branch and (node.after or node.id not in redirected):
                message = Text(
                    "node {node} has no probability; write a number, a tag or rest", node=node.id
                )
                yield Problem(node.cell_of("probability"), message)
        unsettled = {p for n in self.listed if not n.is_branch for p in n.after or (TOP,)}
        complete = all(parent in self.nodes for node in self.listed for parent in node.after)
        if complete and len(self.nodes) == len(self.listed):
            for parent, siblings in self.forks.items():
                if parent not in unsettled or (parent == TOP and self._only_redirects(redirected)):
                    yield from _sum_problems(siblings)
        try:
            self.order()
        except CycleError as error:
            cycle = error.args[1]
            message = Text(
                "the nodes {nodes} form a cycle; a sequence cannot return to an earlier node",
                nodes=some(cycle[:-1]),
            )
            yield Problem(self.nodes[cycle[0]].cell_of("after"), message)

    def _only_redirects(self, redirected: set[str | None]) -> bool:
        return all(node.is_branch or node.after or node.id in redirected for node in self.listed)

    def _doubled(self) -> Iterator[Problem]:
        first: dict[str, Node] = {}
        for node in self.listed:
            if first.setdefault(node.id, node) is not node:
                message = Text(
                    "node {node} is already defined in {cell}; rename one, or list both "
                    "parents under After if the branches merge",
                    node=node.id,
                    cell=first[node.id].cell,
                )
                yield Problem(node.cell, message)

    def _links(self, node: Node) -> Iterator[Problem]:
        links = [(name, node.cell_of("after")) for name in node.after]
        if node.if_stopped:
            links.append((node.if_stopped, node.cell_of("if_stopped")))
            if not node.barriers:
                message = Text(
                    "node {node} has no barrier that could stop it; name its barriers or clear "
                    "this cell",
                    node=node.id,
                )
                yield Problem(node.cell_of("if_stopped"), message)
        for name, cell in links:
            if name not in self.nodes:
                message = Text(
                    "{hazard} has no node {node}; check the spelling", hazard=node.hazard, node=name
                )
                yield Problem(cell, message)
        if node.damage and node.damage.value and node.id in self.forks:
            message = Text(
                "node {node} has both damage and branches; give the damage on its last nodes",
                node=node.id,
            )
            yield Problem(node.damage.cell, message)


def _sum_problems(siblings: list[Node]) -> Iterator[Problem]:
    rests = [node for node in siblings if node.rest]
    if len(rests) > 1:
        message = Text(
            "the branches {nodes} are all marked rest; give all but one of them a probability",
            nodes=some([node.id for node in rests]),
        )
        yield Problem(rests[1].cell_of("probability"), message)
    total = math.fsum(node.probability or 0.0 for node in siblings)
    exact = not rests and not any(node.event for node in siblings)
    if total > 1 + NOISE or (exact and total < 1 - NOISE):
        yield wrong_sum(siblings, total)


def wrong_sum(siblings: Sequence[Node], total: float) -> Problem:
    """The problem of siblings that do not sum to 1."""
    message = Text(
        "the branches {nodes} sum to {total:10}, not 1; correct them, add the missing branch, "
        "or write rest for one of them",
        nodes=some([Text("{value:6} ({cell})", value=n.id, cell=n.cell_of("probability"))
                    for n in siblings]),
        total=total,
    )  # fmt: skip
    return Problem(siblings[-1].cell_of("probability"), message)
