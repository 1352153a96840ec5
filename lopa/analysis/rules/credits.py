"""The credits of a study as the rules see them, and how a rule reports."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lopa.analysis.allocation import Allocation
from lopa.analysis.assessment import Assessment
from lopa.analysis.results import RowResult
from lopa.analysis.rules.without import Correction, Reworking
from lopa.analysis.rules.wording import blames_control, kind_in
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
    kind: LayerKind | None
    value: float
    cell: Cell
    words: str
    """All that describes it."""
    source: str
    node: int
    hazard: Hazard
    row: BoundRow | None
    """None in an event tree."""

    def at(self, value: float, everywhere: bool = False) -> Correction:
        """The same credit with another value, in its row or wherever its number is used."""
        return Correction(self.hazard, None if everywhere else self.row, self.node, value)


class Scenario(NamedTuple):
    """A row with its credits, from left to right."""

    hazard: Hazard
    bound: BoundRow
    result: RowResult
    credits: list[Credit]


class Audit:
    """What the rules are given."""

    def __init__(self, assessment: Assessment, bowties: BowTies, allocation: Allocation) -> None:
        self.assessment = assessment
        self.bowties = bowties
        self.settings = assessment.study.settings
        self.tags = bowties.binding.tags
        self._reworking = Reworking(bowties, allocation)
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
        tag, barrier, kind, cell = (
            factor.tag,
            factor.role in BARRIER_ROLES,
            factor.kind,
            factor.cell,
        )
        words, source = f"{factor.name} {factor.description}", factor.source
        if layer := self.tags.layers.get(tag or ""):
            kind, source = layer.kind or kind, layer.source or source
            words = f"{words} {layer.description}"
            if layer.pfd and factor.value is None:
                cell = layer.pfd.cell
        if factor.role == "sif" or not barrier:
            kind = "sif" if barrier else None
        elif kind is None:
            kind = kind_in(words) or kind_in(tag or "")
        source = source or (row.row.justification if row else "")
        name = tag or factor.name
        return Credit(name, bool(tag), barrier, kind, value, cell, words, source, node, hazard, row)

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

    def control_is_cause(self, scenario: Scenario) -> bool:
        """Whether a failure of the BPCS starts the row."""
        cause = scenario.bound.row.cause
        layer = self.tags.layers.get(cause)
        if layer and layer.kind:
            return layer.kind == "bpcs"
        defined = layer or self.tags.events.get(cause)
        return blames_control(f"{cause} {defined.description}" if defined else cause)

    def finding(
        self,
        code: str,
        severity: Severity,
        subject: str,
        cells: Iterable[Cell],
        message: Text,
        corrections: Iterable[Correction] = (),
    ) -> Finding:
        """One finding for all the cells, with what the corrections would do to the targets."""
        first, *others = dict.fromkeys(cells)
        if effect := self._reworking.effect(list(corrections)):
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
