"""What a bow-tie shows, before it is laid out.

An *end* is a cause on the left or an outcome on the right. A *lane* is a line between an end and
the top event. The barriers and conditions on a lane are its *stops*, each drawn as a card.
"""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import (
    ConsequenceResult,
    HazardResult,
    NodeResult,
    RowResult,
    TargetResult,
)
from lopa.analysis.event_tree import EventTree
from lopa.analysis.explanation import Explainer, Share
from lopa.language import Language
from lopa.model.cells import Cell
from lopa.model.rows import BEFORE_TOP_EVENT, DEFAULT_CATEGORY, Factor, barrier_id
from lopa.model.text import Text, some
from lopa.model.tree_models import Node
from lopa.report.drawing.text_wrapping import Style
from lopa.report.layer_facts import FactIndex, LayerFacts
from lopa.report.markup import Handle, anchor
from lopa.tables.attention import times_target
from lopa.tables.bowtie_tables import EVENT_KINDS, LAYER_KINDS
from lopa.tables.table import STANDING, standing

Words = list[tuple[Style, str]]

KINDS: Mapping[str, Text] = {**LAYER_KINDS, "condition": EVENT_KINDS["condition"]}
_MOST_EQUAL = 3
"""If there are more causes than this, and all are equal, none is marked as dominant."""
_AFTER_TOP_EVENT = frozenset({"modifier", "mitigation"})


class Stop(NamedTuple):
    """A barrier or a condition on a lane."""

    column: str
    """Stops of one column of the worksheet stand under one another."""
    kind: str
    word: str
    """Its kind, for people."""
    name: str
    figure: str
    open: bool
    violation: bool
    shared: bool
    bypassed: bool = False
    proposed: bool = False


class Lane(NamedTuple):
    """The line between an end and the top event, for the rows that have these stops."""

    stops: tuple[Stop, ...]
    handles: list[Handle]
    heavy: bool = False


class End(NamedTuple):
    """A cause or an outcome, with each distinct lane between it and the top event."""

    kind: str
    words: Words
    lanes: list[Lane]
    target: str
    handle: Handle
    violation: bool = False


class Sides(NamedTuple):
    """A bow-tie's content. The knot is its top event."""

    causes: list[End]
    knot: End
    outcomes: list[End]
    dominant: Text | None
    """The legend's words for the heavy path; None if there is no such path."""


class Lanes:
    """Finds the lanes of the hazards of one assessment."""

    def __init__(self, assessment: Assessment, language: Language) -> None:
        self.language = language
        self.fact_index, self.explainer = FactIndex(assessment), Explainer(assessment)
        self.open = {layer.id for layer in assessment.layers if layer.pfd is None}
        study = assessment.study
        self.bypassed = {name for name, value in study.what_if.items() if value == 1}
        self.proposed: set[str] = set()
        """The layers that a meeting is trying, and that the file does not have."""
        self.descriptions = {event.tag: event.description for event in study.events}
        self.descriptions |= {gate.tag: gate.description for gate in study.gates}
        self._targets: dict[str, list[TargetResult]] = {}
        for target in assessment.targets:
            self._targets.setdefault(target.hazard, []).append(target)
        self._per_year = language(Text("/yr"))
        self._words = {kind: language(word) for kind, word in KINDS.items()}

    def likelihood(self, value: float, per_year: bool) -> str:
        """A frequency with its unit, or a probability."""
        shown = self.language(value)
        return f"{shown} {self._per_year}" if per_year else f"P = {shown}"

    def tree_stop(self, tag: str, pfd: float) -> Stop:
        """A barrier of an event tree."""
        is_open = tag in self.open and pfd == 1
        stop = self._stop(f"mitigation {tag}", tag, pfd, is_open, self.fact_index.of_layer(tag))
        return self._as_tried(tag, stop)

    def sides(self, hazard: HazardResult) -> Sides:
        """The heavy path runs from the largest cause to the outcome that matters most."""
        place = _gravest(hazard)
        gravest = None if place is None else hazard.consequences[place]
        shares = self.explainer.shares_in(hazard, place)
        largest = [s for s in shares if math.isclose(s.share, shares[0].share)]
        rows = [result for share in largest for result in share.rows]
        rows = [result for result in rows if result.consequence is gravest] or rows
        stands_out = len(largest) <= _MOST_EQUAL or len(largest) < len(shares)
        heavy = set(map(id, rows)) if stands_out else set()
        causes = self._causes(hazard, shares if heavy and len(shares) > 1 else [], heavy)
        outcomes = self._outcomes(hazard, heavy) + self._leaves(hazard, gravest, bool(heavy))
        dominant = Text(
            "dominant path; % is each cause's share of {name}",
            name=gravest.name if gravest else hazard.id,
        )
        if len(shares) < 2:
            dominant = Text("dominant path")
        return Sides(causes, self._knot(hazard), outcomes, dominant if heavy else None)

    def hint(self, name: str, facts: LayerFacts) -> str:
        """The tooltip of a layer or a cause: its description, source and findings."""
        lines: list[Text | str] = [facts.description] if facts.description != name else []
        if facts.source:
            lines.append(Text("Source: {source}", source=facts.source))
        lines += [finding.message for finding in facts.findings]
        return "\n".join(map(self.language, filter(None, lines)))

    def _knot(self, hazard: HazardResult) -> End:
        words: Words = [
            ("small", self.language(Text("Top event"))),
            ("strong", hazard.id),
            ("plain", self.likelihood(hazard.likelihood, hazard.per_year)),
        ]
        limits = [t for t in self._targets.get(hazard.id, ()) if t.measure == "damage"]
        for limit in limits:
            damage = Text("expected damage {value:4}", value=limit.value)
            words += [("small", self.language(line)) for line in (damage, _against(limit))]
        return End("top", words, [], "", Handle(tuple(limit.cell for limit in limits)))

    def _causes(self, hazard: HazardResult, shares: list[Share], heavy: set[int]) -> list[End]:
        """Each cause once, however many consequences list it."""
        grouped: dict[tuple[str, float], list[RowResult]] = {}
        for result in hazard.rows:
            row = result.row
            grouped.setdefault((row.cause or row.id, result.initiating), []).append(result)
        parts = {id(share.rows[0]): share.share for share in shares}
        several = len({id(result.consequence) for result in hazard.rows}) > 1
        ends = []
        for (name, value), results in grouped.items():
            words: Words = [("plain", name)]
            if name in self.descriptions:
                words.append(("small", self.descriptions[name]))
            figures = self.likelihood(value, hazard.per_year)
            if part := sum(parts.get(id(result), 0.0) for result in results):
                figures += f" ({per_cent(part)})"
            words.append(("strong", figures))
            if several:
                words.append(("small", self._scenarios(results)))
            facts = self.fact_index.of_cause(results[0])
            cells = tuple(dict.fromkeys(map(self.fact_index.cause_cell, results)))
            handle = Handle(cells, self.hint("", facts._replace(source="")))
            lanes = self._lanes(results, BEFORE_TOP_EVENT, heavy)
            target = anchor("working", hazard.id)
            ends.append(End("cause", words, lanes, target, handle, bool(facts.violations)))
        return ends

    def _outcomes(self, hazard: HazardResult, heavy: set[int]) -> list[End]:
        """The consequences of the rows."""
        grouped: dict[int, list[RowResult]] = {}
        for result in hazard.rows:
            grouped.setdefault(id(result.consequence), []).append(result)
        ends = []
        for results in grouped.values():
            if consequence := results[0].consequence:
                words = self._consequence(consequence, hazard.per_year)
                if len(grouped) > 1:
                    words.append(("small", self._scenarios(results)))
                kind = "outcome missed" if standing(consequence) is False else "outcome"
                lanes = self._lanes(results, _AFTER_TOP_EVENT, heavy)
                given = (r.row.tolerable_frequency or r.row.damage for r in results)
                handle = Handle(
                    tuple({number.cell: None for number in sorted(filter(None, given))})
                )
                ends.append(End(kind, words, lanes, anchor("working", hazard.id), handle))
        return ends

    def _consequence(self, consequence: ConsequenceResult, per_year: bool) -> Words:
        name = consequence.name or self.language(Text("Consequence"))
        if consequence.category != DEFAULT_CATEGORY:
            name += f" ({consequence.category})"
        likelihood = self.likelihood(consequence.likelihood, per_year)
        words: Words = [("plain", name), ("strong", likelihood)]
        if consequence.tolerable is not None:
            words.append(("small", self.language(_against(consequence))))
        return words

    def _leaves(
        self, hazard: HazardResult, gravest: ConsequenceResult | None, marked: bool
    ) -> list[End]:
        """The outcomes of the event tree."""
        if not hazard.nodes:
            return []
        passed = _barriers_on_every_path(hazard.nodes)
        missed = [found for found in hazard.consequences if standing(found) is False]
        leaves = [result for result in hazard.nodes if result.outcome]
        rivals = [leaf for leaf in leaves if gravest is None or _is_of(leaf.node, gravest)]
        worst = max(rivals, key=_weight, default=None) if marked else None
        ends = []
        for result in leaves:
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
            lane = Lane(
                tuple(self.tree_stop(*barrier) for barrier in passed[node.id]),
                [self._handle(tag, [self.fact_index.of_layer(tag)]) for tag, _ in passed[node.id]],
                result is worst,
            )
            given = node.tolerable_frequency or node.damage
            handle = Handle((given.cell if given else node.cell_of("probability"),))
            ends.append(End(kind, words, [lane], anchor("node", hazard.id, node.id), handle))
        return ends

    def _scenarios(self, results: list[RowResult]) -> str:
        return self.language(Text("scenario {ids}", ids=some([r.row.id for r in results], 6)))

    def _lanes(
        self, results: Iterable[RowResult], roles: frozenset[str], heavy: set[int]
    ) -> list[Lane]:
        """Rows that look alike share a lane, whose cards then stand for the cells of them all."""
        alike: dict[tuple[Stop, ...], list[tuple[RowResult, list[tuple[str, LayerFacts]]]]] = {}
        for result in results:
            stops, layers = [], []
            for factor, value in result.factors:
                if factor.role in roles:
                    name = barrier_id(result.row, factor)
                    facts = self.fact_index.of_layer(name, factor, result)
                    stops.append(self._as_tried(name, self._factor(factor, value, facts)))
                    layers.append((name, facts))
            alike.setdefault(tuple(stops), []).append((result, layers))
        lanes = []
        for key, rows in alike.items():
            columns = zip(*(layers for _, layers in rows), strict=True)
            handles = [self._handle(same[0][0], [f for _, f in same]) for same in columns]
            lanes.append(Lane(key, handles, any(id(result) in heavy for result, _ in rows)))
        return lanes

    def _handle(self, name: str, facts: list[LayerFacts]) -> Handle:
        cells: dict[Cell, None] = {found.cell: None for found in facts if found.cell}
        layer = self.fact_index.layers.get(name)
        hint = self.hint(layer.name if layer else "", facts[0])
        return Handle(tuple(cells), hint, name if layer else "")

    def _factor(self, factor: Factor, value: float, facts: LayerFacts) -> Stop:
        is_open = value == 1 and factor.value is None and (factor.open or factor.tag in self.open)
        column = f"{factor.role} {factor.name}"
        return self._stop(column, factor.tag or factor.name, value, is_open, facts)

    def _as_tried(self, layer: str, stop: Stop) -> Stop:
        if layer in self.bypassed and stop.kind != "condition":
            return stop._replace(bypassed=True, figure=self.language(Text("bypass")))
        if layer in self.proposed:
            return stop._replace(proposed=True, word=self.language(Text("proposed")))
        return stop

    def _stop(self, column: str, name: str, value: float, is_open: bool, facts: LayerFacts) -> Stop:
        figure = "?" if is_open else self.language(value)
        marks = (bool(facts.violations), facts.shared) if facts.findings else (False, False)
        return Stop(column, facts.kind, self._words[facts.kind], name, figure, is_open, *marks)


def per_cent(share: float) -> str:
    """A share in whole per cent, never rounded to nothing or to all.

    >>> per_cent(0.951), per_cent(0.004), per_cent(0.998), per_cent(1.0)
    ('95 %', '<1 %', '>99 %', '100 %')
    """
    if share < 0.01:
        return "<1 %"
    return ">99 %" if 0.99 < share < 1 - 1e-12 else f"{round(100 * share, 9):.0f} %"


def _against(result: ConsequenceResult | TargetResult) -> Text:
    return Text(
        "target {tolerable}: {verdict}",
        tolerable=result.tolerable,
        verdict=STANDING[standing(result)],
    )


def _gravest(hazard: HazardResult) -> int | None:
    """The place of the consequence that is furthest over its target, or least under it."""
    ratios = {
        place: times_target(found.likelihood, found.tolerable)
        for place, found in enumerate(hazard.consequences)
        if found.tolerable is not None
    }
    if not ratios and not hazard.nodes:
        ratios = dict(enumerate(found.likelihood for found in hazard.consequences))
    return max(ratios, key=ratios.__getitem__, default=None)


def _weight(leaf: NodeResult) -> tuple[float, float]:
    return max(leaf.risk.values(), default=0.0), leaf.likelihood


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
