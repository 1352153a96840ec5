"""The credits of a study as the rules see them, and how a rule reports."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from lopa.analysis.allocation import Allocation
from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import RowResult
from lopa.analysis.rules.kind_guesses import UNKNOWN, Guess, of_cause, of_layer
from lopa.analysis.rules.sources import is_a_source
from lopa.analysis.rules.without_credit import CreditChange, Reworking
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.causes import BoundRow
from lopa.analysis.solver.hazard import Hazard
from lopa.model.cells import Cell
from lopa.model.problems import Finding, Severity
from lopa.model.rows import BARRIER_ROLES, Factor, LayerKind
from lopa.model.text import Text


class Credit(NamedTuple):
    """A layer or condition in one place. One that is still open has a value of 1."""

    name: str
    """Its tag, or else its column's name."""
    tagged: bool
    barrier: bool
    guess: Guess
    value: float
    cell: Cell
    header: str
    own_words: str
    """Its descriptions, in its row and on the Layers sheet."""
    source: str
    node: int
    hazard: Hazard
    row: BoundRow | None
    """None in an event tree."""

    @property
    def id(self) -> str:
        """As the results and a what-if name it."""
        return self.name if self.tagged else f"{self.hazard.id}/{self.name}"

    @property
    def kind(self) -> str:
        return self.guess.key

    @property
    def words(self) -> str:
        """All that describes it."""
        return f"{self.header} {self.own_words}"

    def at(self, value: float, everywhere: bool = False) -> CreditChange:
        """The same credit with another value, in its row or wherever its number is used."""
        return CreditChange(self.hazard, None if everywhere else self.row, self.node, value)


class Scenario(NamedTuple):
    """A row with its credits, from left to right."""

    hazard: Hazard
    bound: BoundRow
    result: RowResult
    credits: list[Credit]

    def rate_at(self, value: float) -> CreditChange | None:
        """The row's cause at another frequency; None if that is not one number."""
        first, *others = self.bound.starts
        if others or first.rate is None:
            return None
        return CreditChange(
            self.hazard, None, self.hazard.binding.logic.variable(first.rate), value
        )


class Objection(NamedTuple):
    """`bound` is the figure that a claim passes."""

    code: str
    severity: Severity
    bound: float
    message: Text


def graded(firm: bool, message: Text) -> tuple[Severity, Text]:
    """A violation, or only a warning where it rests on a word that is merely mentioned."""
    if firm:
        return "violation", message
    return "warning", Text(
        "{message}. The kind is only guessed from a word in passing; word the entry more plainly, "
        "or give a layer its Kind on the Layers sheet",
        message=message,
    )


class Audit:
    """What the rules are given."""

    def __init__(
        self, assessment: Assessment, bowties: BowTies, allocation: Allocation, effects: bool = True
    ) -> None:
        """With `effects`, a finding says what the targets would be once it is corrected."""
        self.assessment = assessment
        self.bowties = bowties
        self.allocation = allocation
        self.settings = assessment.study.settings
        self.tags = bowties.binding.tags
        self._reworking = Reworking(bowties, allocation) if effects else None
        self._pfds = {layer.id: layer.pfd for layer in assessment.layers}
        self._paths: dict[tuple[Hazard, LayerKind], list[Credit]] = {}
        self.scenarios = [
            Scenario(hazard, bound, result, list(self._of_row(hazard, bound, result)))
            for hazard, results in zip(bowties.hazards, assessment.hazards, strict=True)
            for bound, result in zip(hazard.rows, results.rows, strict=True)
        ]
        self.in_trees = {h: dict(self._of_tree(h)) for h in bowties.hazards if h.branching}
        """The credits of each node of each event tree."""
        self.credits = [credit for scenario in self.scenarios for credit in scenario.credits]
        for nodes in self.in_trees.values():
            self.credits += [credit for credits in nodes.values() for credit in credits]

    def _of_row(self, hazard: Hazard, bound: BoundRow, result: RowResult) -> Iterator[Credit]:
        for (factor, value), node in zip(result.factors, bound.starts[0].factors, strict=True):
            if value < 1 or factor.open or (factor.tag and factor.value is None):
                yield self._credit(factor, value, node, hazard, bound)

    def _of_tree(self, hazard: Hazard) -> Iterator[tuple[str, list[Credit]]]:
        assert hazard.branching is not None
        for node in hazard.branching.order:
            places = dict.fromkeys(node.barriers, node.cell_of("barriers"))
            if node.event in self.tags.layers:
                places[node.event] = node.cell_of("probability")
            credits = []
            for tag, cell in places.items():
                factor, pfd = (
                    Factor(role="mitigation", name="", cell=cell, tag=tag),
                    self._pfds.get(tag),
                )
                value = 1.0 if pfd is None else pfd
                credits.append(self._credit(factor, value, hazard.binding.node(tag), hazard, None))
            yield node.id, credits

    def _credit(
        self, factor: Factor, value: float, node: int, hazard: Hazard, row: BoundRow | None
    ) -> Credit:
        tag, cell, source = factor.tag, factor.cell, factor.source
        declared, described = None, ""
        if layer := self.tags.layers.get(tag or ""):
            declared, described, source = layer.kind, layer.description, layer.source or source
            if layer.pfd and factor.value is None:
                cell = layer.pfd.cell
        if factor.role == "sif" or tag in self.tags.sifs:
            declared = "sif"
        barrier, guess = factor.role in BARRIER_ROLES, UNKNOWN
        if barrier:
            said = described, factor.description, tag or ""
            guess = of_layer(declared, factor.kind, factor.name, *said)
        return Credit(
            name=tag or factor.name,
            tagged=bool(tag),
            barrier=barrier,
            guess=guess,
            value=value,
            cell=cell,
            header=factor.name,
            own_words=f"{factor.description} {described}",
            source=source or (row.row.justification if row else ""),
            node=node,
            hazard=hazard,
            row=row,
        )

    @cached_property
    def under_gates(self) -> list[Credit]:
        """The layers of a known kind that only a fault tree credits."""
        named = {credit.id for credit in self.credits}
        hazards = {hazard.id: hazard for hazard in self.bowties.hazards}
        found = []
        for layer in self.assessment.layers:
            if layer.id in self.tags.layers and layer.id not in named and layer.hazards:
                cell, hazard = self.tags.layers[layer.id].cell, hazards[layer.hazards[0]]
                factor = Factor(role="ipl", name="", cell=cell, tag=layer.id)
                value = 1.0 if layer.pfd is None else layer.pfd
                found.append(
                    self._credit(factor, value, hazard.binding.node(layer.id), hazard, None)
                )
        return [credit for credit in found if credit.guess != UNKNOWN]

    @cached_property
    def _sourced_tags(self) -> set[str]:
        tags = self.tags
        sourced = {c.name for c in self.credits if c.tagged and is_a_source(c.source)}
        sourced |= {tag for tag, event in tags.events.items() if is_a_source(event.source)}
        return sourced | tags.designed | tags.gates.keys() | tags.aliases.keys()

    def has_source(self, credit: Credit) -> bool:
        """Whether anything justifies a credit. A fault tree or a design does."""
        return is_a_source(credit.source) or (credit.tagged and credit.name in self._sourced_tags)

    def claimed(self, scenario: Scenario, kind: LayerKind) -> list[Credit]:
        """The layers of one kind that lower a row's likelihood, and after them those on the path
        of its event tree that has the most."""
        found = [c for c in scenario.credits if c.kind == kind and c.value < 1]
        if scenario.hazard in self.in_trees:
            tags = {credit.name for credit in found if credit.tagged}
            found += [c for c in self._along_tree(scenario.hazard, kind) if c.name not in tags]
        return found

    def _along_tree(self, hazard: Hazard, kind: LayerKind) -> list[Credit]:
        if (hazard, kind) not in self._paths:
            assert hazard.branching is not None
            passed: dict[str, dict[str, Credit]] = {}
            for node in hazard.branching.order:
                before = max((passed[parent] for parent in node.after), key=len, default={})
                own = (c for c in self.in_trees[hazard][node.id] if c.kind == kind and c.value < 1)
                passed[node.id] = before | {credit.name: credit for credit in own}
            self._paths[hazard, kind] = list(max(passed.values(), key=len).values())
        return self._paths[hazard, kind]

    def cause_of(self, scenario: Scenario) -> tuple[str, Guess]:
        """All that describes a row's cause, and its kind."""
        cause = scenario.bound.row.cause
        layer = self.tags.layers.get(cause)
        defined = layer or self.tags.events.get(cause)
        words = f"{cause} {defined.description}" if defined else cause
        if layer and layer.kind:
            return words, Guess("bpcs", True) if layer.kind == "bpcs" else UNKNOWN
        return words, of_cause(words)

    def finding(
        self,
        code: str,
        severity: Severity,
        subject: str,
        cells: Iterable[Cell],
        message: Text,
        corrections: Iterable[CreditChange] = (),
    ) -> Finding:
        """One finding for all the cells, with what the corrections would do to the targets."""
        first, *others = dict.fromkeys(cells)
        if self._reworking and (effect := self._reworking.effect(list(corrections))):
            message = Text(
                "{message}. With that corrected, {effect}", message=message, effect=effect
            )
        return Finding(
            code=code,
            severity=severity,
            cell=first,
            other_cells=tuple(others),
            subject=subject,
            message=message,
        )
