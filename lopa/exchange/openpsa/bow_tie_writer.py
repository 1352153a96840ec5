"""Writing a study's layers, LOPA rows and event trees as Open-PSA.

Each row is a gate whose probability is the row's likelihood. A frequency stands as a basic event
where it is at most 1 a year; above that, the gate or event tree is for one demand, and says so.
"""

from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element

from lopa.analysis.designed import with_designs
from lopa.analysis.solver.branching import Branching
from lopa.analysis.solver.causes import BoundRow, Start
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.verification import achieved
from lopa.exchange.openpsa.event_tree_writer import TreeWriter
from lopa.exchange.openpsa.xml_elements import (
    Identifiers,
    definition,
    element,
    joined,
    negated,
    number,
)
from lopa.language import language
from lopa.model.problems import InputError, Problem
from lopa.model.study import Study
from lopa.model.text import Text


class BowTieWriter:
    """Writes the same variables that the solver binds, so one tag is one event here too."""

    def __init__(self, study: Study, names: Identifiers) -> None:
        self.names, self.say = names, language(study.language)
        bow_ties = with_designs(study, achieved(study))
        self.binding = bow_ties.binding
        self.events: list[Element] = []
        self.definitions: list[Element] = []
        self._gates: list[Element] = []
        self._named: dict[int, str] = {}
        self._rates: dict[tuple[int, float], str] = {}
        self._trees, self._initiators = Identifiers(), Identifiers()
        self._sequences = Identifiers()
        used = {tag: None for gate in study.gates for tag in gate.inputs}
        used |= {tag: None for node in study.nodes for tag in (node.event, *node.barriers) if tag}
        if problems := list(_obstacles(bow_ties.hazards, set(used))):
            raise InputError(problems, study.file, study.language)
        self._define_tags(study, used)
        for hazard in bow_ties.hazards:
            for row in hazard.rows:
                self._define_row(row, hazard)
            if hazard.branching:
                self._define_tree(hazard, hazard.branching)
        if self._gates:
            self.definitions.insert(0, definition("fault-tree", "LOPA", "", *self._gates))

    def _define_tags(self, study: Study, used: Iterable[str]) -> None:
        tags, logic = self.binding.tags, self.binding.logic
        for tag, gate in tags.aliases.items():
            label, target = tags.layers[tag].description or tag, self._tag(gate)
            self._gates.append(definition("gate", self.names.of(tag), label, target))
        in_rows = [tag for row in study.rows for tag in (row.cause, *(f.tag for f in row.factors))]
        for tag in filter(tags.in_tree, filter(None, in_rows)):
            self._named[self.binding.node(tag)] = self.names.of(tag)
        for tag in used:
            node = self.binding.node(tag)
            self._named[node] = self.names.of(tag)
            if not tags.in_tree(tag) and (variable := logic.variable_of(node)) is not None:
                self._define_variable(variable, self.names.of(tag))

    def _define_variable(self, variable: int, name: str) -> None:
        owner, value = (
            self.binding.variables.owners[variable],
            self.binding.variables.values[variable],
        )
        label = (owner.label or owner.id) if owner else ""
        if owner and owner.open and value == 1:
            label = self.say(Text("{layer} (open: no credit)", layer=label))
        self.events.append(definition("basic-event", name, label, number(value)))

    def _tag(self, tag: str) -> Element:
        return element("event", name=self.names.of(tag))

    def _variable(self, variable: int, text: str) -> Element:
        node = self.binding.logic.variable(variable)
        if node not in self._named:
            self._named[node] = self.names.fresh(text)
            self._define_variable(variable, self._named[node])
        return element("event", name=self._named[node])

    def _conjunction(self, nodes: Iterable[int]) -> Element:
        needed = (node for node in dict.fromkeys(nodes) if node != self.binding.logic.TRUE)
        return joined("and", [self._node(node) for node in needed])

    def _node(self, node: int) -> Element:
        """A reference to a node of the solver's logic. One inside a SIF's design is named here."""
        logic, variables = self.binding.logic, self.binding.variables
        if node in self._named:
            return element("event", name=self._named[node])
        if node & 1:
            return negated(self._node(node ^ 1))
        kind, inputs, count = logic.formulae[node]
        if kind == "variable":
            owner = variables.owners[count]
            return self._variable(count, owner.id if owner else f"part-{variables.cells[count]}")
        formulas = [self._node(child) for child in inputs]
        if kind == "atleast":
            formula = element(kind, formulas, min=count)
        else:
            formula = joined("or" if kind == "false" else kind, formulas)
        self._named[node] = self.names.fresh("design")
        note = Text("Its channels are time averages, so lopa's own figure is higher.")
        self._gates.append(definition("gate", self._named[node], self.say(note), formula))
        return element("event", name=self._named[node])

    def _started(self, start: Start, formula: Element, name: str) -> tuple[Element, str, str]:
        """A formula times its cause's frequency, with a name and a note on its unit."""
        if start.rate is None:
            return formula, name, ""
        variables = self.binding.variables
        frequency, cause = start.weight * variables.values[start.rate], variables.owners[start.rate]
        if frequency > 1:
            note = Text("For one demand; multiply by {frequency:12} a year.", frequency=frequency)
            return formula, f"per-demand-{name}", self.say(note)
        note = Text("The value is a frequency per year.")
        key = (start.rate, start.weight)
        if key not in self._rates:
            text = cause.id if cause else name
            self._rates[key] = self.names.fresh(text)
            label = f"{text}. {self.say(note)}"
            self.events.append(
                definition("basic-event", self._rates[key], label, number(frequency))
            )
        return (
            joined("and", [element("event", name=self._rates[key]), formula]),
            name,
            self.say(note),
        )

    def _define_row(self, bound: BoundRow, hazard: Hazard) -> None:
        row, (start,) = bound.row, bound.starts
        formula = self._conjunction([*start.cause, *start.factors])
        formula, name, note = self._started(start, formula, f"row-{row.id}")
        label = " / ".join(filter(None, (hazard.id, row.cause, row.consequence)))
        self._gates.append(definition("gate", self.names.fresh(name), f"{label}. {note}", formula))

    def _entries(self, hazard: Hazard) -> list[tuple[Element, str, str]]:
        """The top event, once for each cause whose frequency adds to the others'."""
        ways: dict[object, tuple[Start, dict[tuple[int, ...], None]]] = {}
        for start, nodes in (way for row in hazard.rows for way in row.to_top_event):
            ways.setdefault(start[:2], (start, {}))[1][*start.cause, *nodes] = None
        entries = []
        for start, conjunctions in ways.values():
            formulas = []
            for nodes in conjunctions:  # each in a gate of its own, so that no argument repeats
                name = self.names.fresh(f"way-{hazard.id}")
                self._gates.append(definition("gate", name, "", self._conjunction(nodes)))
                formulas.append(element("event", name=name))
            entries.append(self._started(start, joined("or", formulas), hazard.id))
        return entries

    def _define_tree(self, hazard: Hazard, branching: Branching) -> None:
        tree = TreeWriter(branching, self._tag, self._variable, self._trees, self._sequences)
        entries, shared = self._entries(hazard), self._trees.fresh(hazard.id)
        if len(entries) == 1:
            formula, name, note = entries[0]
            self._define_initiator(name, f"{hazard.id}. {note}", shared)
            self.definitions += tree.definitions(shared, [element("collect-formula", [formula])])
            return
        for formula, name, note in entries:
            own, link = self._trees.fresh(name), self._sequences.fresh(f"to-{shared}")
            self._define_initiator(name, f"{hazard.id}. {note}", own)
            steps = [element("collect-formula", [formula]), element("sequence", name=link)]
            sequence = definition("sequence", link, "", element("event-tree", name=shared))
            self.definitions.append(
                definition("event-tree", own, "", sequence, element("initial-state", steps))
            )
        self.definitions += tree.definitions(shared, [])

    def _define_initiator(self, name: str, label: str, tree: str) -> None:
        unique = self._initiators.fresh(name)
        self.definitions.append(definition("initiating-event", unique, label, event_tree=tree))


def _obstacles(hazards: list[Hazard], in_trees: set[str]) -> Iterator[Problem]:
    with_trees = {hazard.id for hazard in hazards if hazard.branching}
    for bound in (row for hazard in hazards for row in hazard.rows):
        tags = hazards[0].binding.tags
        given = bound.starts[0].given
        if bound.row.hazard in with_trees and bound.binding.varies(in_trees):
            message = Text(
                "a designed SIF in a tree of this hazard is in high demand or is not independent, "
                "which Open-PSA cannot express; convert to a workbook"
            )
            yield Problem(bound.row.cell, message)
        if given is not None and (given in in_trees or tags.in_tree(given)):
            message = Text(
                "{tag} is both a cause with a frequency and an event of a tree, which Open-PSA "
                "cannot express; convert to a workbook",
                tag=given,
            )
            yield Problem(bound.row.cell, message)
