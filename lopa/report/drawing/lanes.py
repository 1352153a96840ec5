"""What a bow-tie shows: the lanes from its causes, and the lanes to its outcomes."""

from collections.abc import Iterable
from typing import NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.analysis.event_tree import EventTree
from lopa.analysis.results import ConsequenceResult, HazardResult, NodeResult, RowResult
from lopa.language import Language
from lopa.model.rows import BARRIER_ROLES, BEFORE_TOP_EVENT, Factor
from lopa.model.text import Text, some
from lopa.model.trees import Node
from lopa.report.drawing.labels import Style
from lopa.report.markup import anchor
from lopa.tables.table import STANDING, standing

Words = list[tuple[Style, str]]

_AFTER_TOP_EVENT = frozenset({"modifier", "mitigation"})


class Stop(NamedTuple):
    """A barrier or a condition on a lane."""

    column: str
    """Stops of one column of the worksheet stand under one another."""
    kind: str
    name: str
    figure: str


class End(NamedTuple):
    """A cause or an outcome, with each distinct lane between it and the top event."""

    kind: str
    words: Words
    lanes: list[tuple[Stop, ...]]
    target: str


class Lanes:
    """Finds the lanes of the hazards of one assessment."""

    def __init__(self, assessment: Assessment, language: Language) -> None:
        self.language = language
        self.open = {layer.id for layer in assessment.layers if layer.pfd is None}
        self.sifs = {sif.id for sif in assessment.sifs}
        study = assessment.study
        self.descriptions = {event.tag: event.description for event in study.events}
        self.descriptions |= {gate.tag: gate.description for gate in study.gates}
        self._stops: dict[object, Stop] = {}
        self._per_year = language(Text("/yr"))

    def likelihood(self, value: float, per_year: bool) -> str:
        """A frequency with its unit, or a probability."""
        shown = self.language(value)
        return f"{shown} {self._per_year}" if per_year else f"P = {shown}"

    def tree_stop(self, tag: str, pfd: float) -> Stop:
        """A barrier of an event tree."""
        return self._stop("mitigation", tag, tag, pfd, tag in self.open and pfd == 1)

    def causes(self, hazard: HazardResult) -> list[End]:
        """Each cause once, however many consequences list it."""
        grouped: dict[tuple[str, float], list[RowResult]] = {}
        for result in hazard.rows:
            row = result.row
            grouped.setdefault((row.cause or row.id, result.initiating), []).append(result)
        target = anchor("working", hazard.id)
        several = len({id(result.consequence) for result in hazard.rows}) > 1
        ends = []
        for (name, value), results in grouped.items():
            words: Words = [("plain", name)]
            if name in self.descriptions:
                words.append(("small", self.descriptions[name]))
            words.append(("strong", self.likelihood(value, hazard.per_year)))
            if several:
                words.append(("small", self._scenarios(results)))
            ends.append(End("cause", words, self._lanes(results, BEFORE_TOP_EVENT), target))
        return ends

    def outcomes(self, hazard: HazardResult) -> list[End]:
        """The consequences of the rows, then the leaves of the event tree."""
        grouped: dict[int, list[RowResult]] = {}
        for result in hazard.rows:
            grouped.setdefault(id(result.consequence), []).append(result)
        target = anchor("working", hazard.id)
        ends = []
        for results in grouped.values():
            consequence, lanes = results[0].consequence, self._lanes(results, _AFTER_TOP_EVENT)
            if consequence is not None:
                words = self._consequence(consequence, hazard.per_year)
                if len(grouped) > 1:
                    words.append(("small", self._scenarios(results)))
                kind = "outcome missed" if standing(consequence) is False else "outcome"
                ends.append(End(kind, words, lanes, target))
        return ends + self._leaves(hazard) if hazard.nodes else ends

    def _consequence(self, consequence: ConsequenceResult, per_year: bool) -> Words:
        name = consequence.name or self.language(Text("Consequence"))
        likelihood = self.likelihood(consequence.likelihood, per_year)
        words: Words = [("plain", name), ("strong", likelihood)]
        if consequence.tolerable is not None:
            target = Text(
                "target {tolerable}: {verdict}",
                tolerable=consequence.tolerable,
                verdict=STANDING[standing(consequence)],
            )
            words.append(("small", self.language(target)))
        return words

    def _leaves(self, hazard: HazardResult) -> list[End]:
        passed = _barriers_on_every_path(hazard.nodes)
        missed = [found for found in hazard.consequences if standing(found) is False]
        ends = []
        for result in hazard.nodes:
            if result.outcome:
                node = result.node
                figures = self.likelihood(result.likelihood, hazard.per_year)
                if node.damage:
                    figures = self.language(
                        Text("{likelihood}; damage {damage:4}", likelihood=figures,
                             damage=node.damage.value)
                    )  # fmt: skip
                words: Words = [
                    ("plain", f"{node.id} {node.description or node.consequence}"),
                    ("small", figures),
                ]
                kind = "outcome"
                if any(_is_of(node, consequence) for consequence in missed):
                    kind = "outcome missed"
                    words.append(("small", self.language(Text("its consequence: target NOT MET"))))
                lane = tuple(self.tree_stop(*barrier) for barrier in passed[node.id])
                ends.append(End(kind, words, [lane], anchor("node", hazard.id, node.id)))
        return ends

    def _scenarios(self, results: list[RowResult]) -> str:
        return self.language(Text("scenario {ids}", ids=some([r.row.id for r in results], 6)))

    def _lanes(self, results: Iterable[RowResult], roles: frozenset[str]) -> list[tuple[Stop, ...]]:
        lanes = [
            tuple([self._factor(f, value) for f, value in result.factors if f.role in roles])
            for result in results
        ]
        return list(dict.fromkeys(lanes))

    def _factor(self, factor: Factor, value: float) -> Stop:
        key = (factor.role, factor.name, factor.tag, value, factor.value)
        stop = self._stops.get(key)
        if stop is None:
            is_open = (
                value == 1 and factor.value is None and (factor.open or factor.tag in self.open)
            )
            stop = self._stops[key] = self._stop(*key[:4], is_open)
        return stop

    def _stop(self, role: str, name: str, tag: str | None, value: float, is_open: bool) -> Stop:
        kind = "barrier" if role in BARRIER_ROLES else "condition"
        if role == "sif" or tag in self.sifs:
            kind = "sif"
        figure = "?" if is_open else self.language(value)
        return Stop(f"{role} {name}", f"{kind} open" if is_open else kind, tag or name, figure)


def _is_of(leaf: Node, consequence: ConsequenceResult) -> bool:
    name = leaf.consequence or (leaf.tolerable_frequency and (leaf.description or leaf.id))
    return (name, leaf.category) == (consequence.name, consequence.category) and bool(name)


def _barriers_on_every_path(nodes: list[NodeResult]) -> dict[str, list[tuple[str, float]]]:
    """For each node, the barriers that have all failed if a sequence is there."""
    own = {result.node.id: result.barriers for result in nodes}
    arriving: dict[str, list[list[tuple[str, float]]]] = {}
    passed: dict[str, list[tuple[str, float]]] = {}
    for node in EventTree([result.node for result in nodes]).order():
        ways = arriving.get(node.id, []) + [passed[parent] for parent in node.after]
        if node.is_branch and not node.after:
            ways = [[]]
        common = [barrier for barrier in ways[0] if all(barrier in way for way in ways)]
        passed[node.id] = list(dict.fromkeys([*common, *own[node.id]]))
        if node.if_stopped:
            arriving.setdefault(node.if_stopped, []).append(common)
    return passed
