"""Independent modules: gates whose inputs, however deep, nothing else uses.

A module is solved once and then stands for one event. They are found in linear time from the
dates of a depth-first walk (Dutuit and Rauzy).
"""

from typing import NamedTuple

from lopa.engine.logic import FALSE, LogicFormula
from lopa.engine.simplify import Graph


class Module(NamedTuple):
    """Roots as functions of independent leaves: variables and earlier modules."""

    roots: list[int]
    gates: dict[int, LogicFormula]
    """By plain node, inputs first."""
    leaves: list[int]

    @property
    def is_conjunction(self) -> bool:
        """Whether it is one AND of its leaves, which needs no diagram."""
        if len(self.gates) != 1 or len(self.roots) != 1:
            return False
        return self.gates[self.roots[0] & ~1].kind == "and"


def split(graph: Graph) -> list[Module]:
    """The modules, inner ones first. The last has the graph's roots; the others have one each."""
    return _Splitter(graph).modules


class _Splitter:
    def __init__(self, graph: Graph) -> None:
        self.modules: list[Module] = []
        self._formulae = formulae = {node: graph.logic.formulae[node] for node in graph.nodes}
        self._closed: set[int] = set()  # variables and modules
        self._spare = max(graph.nodes, default=0)
        self._spans: dict[int, tuple[int, int]] = {}  # first and last date at or under a node
        self._uses = graph.uses()
        spans = self._spans
        entered, left, last = _dates(formulae, graph.roots)
        for node in graph.nodes:
            kind, inputs, _ = formulae[node]
            first, end = entered[node], last[node]
            if inputs:
                starts, ends = zip(*map(spans.__getitem__, inputs), strict=True)
                if kind == "and" and len(inputs) > 2:
                    self._gather(node, entered[node], left[node])
                if min(starts) > first and max(ends) < left[node]:
                    self._close(node)
                first, end = min(first, *starts), max(end, *ends)
            elif node != FALSE:
                self._closed.add(node)
            spans[node] = spans[node + 1] = (first, end)
        self.modules.append(self._module(graph.roots))

    def _gather(self, node: int, entered: int, left: int) -> None:
        """Make modules of those inputs of an AND that share nothing with the rest."""
        inputs = self._formulae[node].inputs
        own = [
            child for child in inputs if child & ~1 in self._closed and self._uses[child & ~1] == 1
        ]
        shared: list[int] = []
        clusters = self._clusters(set(inputs).difference(own))
        for first, last, cluster in clusters:
            if entered < first and last < left and len(cluster) < len(inputs):
                own.append(self._conjunction(cluster))
            else:
                shared += cluster
        if own:
            inputs = (*shared, self._conjunction(own)) if shared else tuple(own)
            self._formulae[node] = LogicFormula("and", inputs)

    def _clusters(self, inputs: set[int]) -> list[tuple[int, int, list[int]]]:
        """Inputs grouped by overlapping dates, with each group's first and last."""
        clusters: list[tuple[int, int, list[int]]] = []
        for (first, last), child in sorted([(self._spans[child], child) for child in inputs]):
            if clusters and first <= clusters[-1][1]:
                start, end, members = clusters[-1]
                members.append(child)
                clusters[-1] = (start, max(end, last), members)
            else:
                clusters.append((first, last, [child]))
        return clusters

    def _conjunction(self, inputs: list[int]) -> int:
        if len(inputs) == 1:
            return inputs[0]
        self._spare += 2
        self._formulae[self._spare] = LogicFormula("and", tuple(inputs))
        self._close(self._spare)
        return self._spare

    def _close(self, node: int) -> None:
        self.modules.append(self._module([node]))
        self._closed.add(node)

    def _module(self, roots: list[int]) -> Module:
        gates, leaves = set(), set()
        waiting = list(roots)
        while waiting:
            node = waiting.pop() & ~1
            if node in self._closed:
                leaves.add(node)
            elif node not in gates and node != FALSE:
                gates.add(node)
                waiting += self._formulae[node].inputs
        return Module(roots, {node: self._formulae[node] for node in sorted(gates)}, sorted(leaves))


def _dates(
    formulae: dict[int, LogicFormula], roots: list[int]
) -> tuple[dict[int, int], dict[int, int], dict[int, int]]:
    """When the walk enters each node, leaves it, and last meets it."""
    entered: dict[int, int] = {}
    left: dict[int, int] = {}
    last: dict[int, int] = {}
    waiting = list(roots)
    date = 0
    while waiting:
        date += 1
        node = waiting.pop()
        if node < 0:
            left[~node] = last[~node] = date
            continue
        node &= ~1
        last[node] = date
        if node not in entered:
            entered[node] = date
            if inputs := formulae[node].inputs:
                waiting.append(~node)
                waiting += inputs
    return entered, left, last
