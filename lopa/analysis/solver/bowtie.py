"""A study as one Boolean model: the bow-ties with their damage, targets and barriers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from msgspec import Struct

from lopa.analysis.solver.binding import Binding, Shares
from lopa.analysis.solver.damage import assign_damage
from lopa.analysis.solver.demands import Demands
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.quantities import Event, Quantity, Term, Variables
from lopa.analysis.solver.targets import Target, targets_of
from lopa.model.cells import Number
from lopa.model.problems import Finding, InputError, Problem, finding_at
from lopa.model.rows import BEFORE_TOP_EVENT, Row
from lopa.model.study import Study
from lopa.model.text import Text, some

if TYPE_CHECKING:
    from lopa.analysis.event_tree import EventTree
    from lopa.analysis.verification.design_figures import Achieved


class BowTies(Struct):
    """Every quantity of a study. Each can be evaluated with changes to the variables."""

    study: Study
    binding: Binding
    variables: Variables
    hazards: list[Hazard]
    barriers: dict[str, Event]
    """By id, in the order of first use. `Event.sif` marks the SIFs."""
    weighted: dict[str, bool]
    """The categories, each with whether its damage is a weight of 1 / tolerable frequency."""
    damage: dict[str, Quantity]
    """The expected damage of the whole study, by category."""
    targets: list[Target]
    demands: Demands
    findings: list[Finding]


def build(study: Study, designs: Mapping[str, Achieved], shares: Shares | None = None) -> BowTies:
    """Bind a valid study to variables. A designed SIF has its PFD wherever it has no share."""
    binding = Binding(study, designs, shares or {})
    findings = [*binding.tags.findings(), *binding.trees.findings]
    trees: dict[str, EventTree] = {}
    if study.nodes:
        from lopa.analysis.event_tree import by_hazard

        trees = by_hazard(study.nodes)
    rows: dict[str, list[Row]] = {}
    for row in study.rows or _certain_top_events(trees, findings):
        rows.setdefault(row.hazard, []).append(row)
    hazards, problems = [], list[Problem]()
    for name, members in rows.items():
        try:
            hazards.append(Hazard(members, trees.get(name), binding, findings))
        except InputError as error:
            problems += error.problems
    weighted = assign_damage(hazards, findings)
    targets: list[Target] = []
    damage: dict[str, list[Term]] = {category: [] for category in weighted}
    for hazard in hazards:
        try:
            targets += targets_of(hazard, weighted, study.settings, findings)
        except InputError as error:
            problems += error.problems
        for category, quantity in hazard.damage.items():
            damage[category] += quantity.terms
        if hazard.branching:
            findings += _factors_beside_tree(hazard)
        findings += hazard.doubts
    if problems:
        raise InputError(problems)
    findings += _probabilities_against_frequencies(targets)
    variables = binding.variables
    return BowTies(
        study=study,
        binding=binding,
        variables=variables,
        hazards=hazards,
        barriers={name: e for name, e in binding.events.items() if e.kind == "barrier"},
        weighted=weighted,
        damage={name: Quantity(variables, terms) for name, terms in damage.items()},
        targets=targets,
        demands=Demands(hazards, binding),
        findings=findings,
    )


def _certain_top_events(trees: dict[str, EventTree], findings: list[Finding]) -> Iterator[Row]:
    """With no LOPA rows, each event tree is solved given its top event."""
    for hazard, tree in trees.items():
        cell = tree.listed[0].cell
        message = Text(
            "{hazard} has no causes, so its results are conditional probabilities, given that the "
            "top event occurs",
            hazard=hazard,
        )
        findings.append(finding_at("no-causes", "warning", [cell], message, hazard))
        yield Row(id=hazard, cell=cell, hazard=hazard, probability=Number(1.0, cell))


def _factors_beside_tree(hazard: Hazard) -> Iterator[Finding]:
    cells = [f.cell for b in hazard.rows for f in b.factors if f.role not in BEFORE_TOP_EVENT]
    if cells:
        message = Text(
            "The event tree of {hazard} starts at the top event, so the rows' modifiers and "
            "mitigations do not lower its outcomes. To credit them there, put them in the tree",
            hazard=hazard.id,
        )
        yield finding_at("outside-tree", "warning", cells, message, hazard.id)


def _probabilities_against_frequencies(targets: list[Target]) -> Iterator[Finding]:
    found = {t.hazard.id: t.tolerable.cell for t in targets if t.measure == "probability"}
    if found:
        message = Text(
            "The causes of {hazards} are probabilities, and the target is a frequency: they are "
            "compared as probabilities within one year",
            hazards=some(list(found), 3),
        )
        yield finding_at("probability-per-year", "note", found.values(), message)
