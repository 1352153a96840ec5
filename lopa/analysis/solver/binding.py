"""Gives each tag and each plain number of a study its variable, so that one tag is one event."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from copy import copy
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from lopa.analysis.likelihood_units import Units
from lopa.analysis.solver.quantities import Event, FunctionSet, Quantity, Variables
from lopa.analysis.solver.row_patterns import LayerOrder
from lopa.analysis.tag_meanings import tags_of
from lopa.analysis.trees.static import static_trees
from lopa.engine.logic import Logic
from lopa.model.cells import Cell, Number
from lopa.model.rows import Factor, Row
from lopa.model.study import Study

if TYPE_CHECKING:
    from lopa.analysis.devices import Devices
    from lopa.analysis.solver.joint import Joint
    from lopa.analysis.trees.lowering import Lowering
    from lopa.analysis.verification.design_figures import Achieved
    from lopa.engine.schedules import Schedule


class DemandScope(NamedTuple):
    """Rows whose demands on a SIF count together: those of one consequence, or all those of a
    hazard that has an event tree."""

    hazard: str
    consequence: tuple[str, str] | None


Shares = dict[DemandScope, dict[str, float]]
"""Where a designed SIF is in high demand, the share of the demands that it lets through."""


class Variant(NamedTuple):
    """How the designed SIFs enter some rows: as a PFD, a share of the demands, or channels."""

    shares: tuple[tuple[str, float], ...] = ()
    joined: tuple[str, ...] = ()
    """The SIFs that are taken apart into channels, and the tags that share a device with them."""
    schedule: Schedule | None = None


class Binding:
    """The variables and Boolean nodes of a study.

    `given` names the cause that a sequence starts with, where it is a tag with a frequency or
    names a device: in that sequence the event has occurred, wherever else it stands.
    """

    def __init__(self, study: Study, designs: Mapping[str, Achieved], shares: Shares) -> None:
        self.logic = Logic()
        self.variables = Variables()
        self.tags = tags_of(study)
        self.trees = static_trees(study)
        self.units = Units(self.tags, self.trees)
        self.study = study
        self.designs, self.shares = designs, shares
        self.settings = study.settings
        self.events: dict[str, Event] = {}
        """Barriers, conditions and basic events by id, in the order of first use."""
        self.cause_names: dict[int | None, Hashable] = {}
        """For the variable of each frequency, a key that is equal wherever that cause is listed."""
        self.order = LayerOrder(self.tags, study.settings)
        self._barriers = set(self.tags.row_barriers)
        self._barriers.update(tag for node in study.nodes for tag in node.barriers)
        self._barriers.update(option.layer for option in study.options)
        inputs = {tag for gate in study.gates for tag in gate.inputs}
        if uncredited := self.tags.layers.keys() - self.tags.factors.keys():
            self._barriers |= uncredited - ({row.cause for row in study.rows} - inputs)
        self._nodes: dict[Hashable, int] = {}
        self._initiators: dict[str, int] = {}
        self._probabilities: dict[int, float] = {}
        self._lowerings: dict[str | None, Lowering] = {}
        self._alone: dict[tuple[str, str | None], int] = {}
        self._variant = Variant()
        self._variants = {self._variant: self}
        self._joint: Joint | None = None

    @cached_property
    def devices(self) -> Devices:
        """Those that the designs name."""
        from lopa.analysis.devices import Devices

        return Devices(self.study, self.tags)

    def variant(self, variant: Variant) -> Binding:
        """The same variables and events, with the designed SIFs entering as `variant` says."""
        if variant not in self._variants:
            other = self._variants[variant] = copy(self._variants[Variant()])
            other._variant, other._lowerings, other._alone = variant, {}, {}
            if variant.schedule is not None:
                from lopa.analysis.solver.joint import Joint

                frequent = [tag for tag, _ in variant.shares]
                other._joint = Joint(other.unjoined, variant.joined, frequent, variant.schedule)
        return self._variants[variant]

    @property
    def unjoined(self) -> Binding:
        """This binding with each designed SIF as one number."""
        return self.variant(Variant(self._variant.shares)) if self._joint else self

    def design_variable(self, tag: str, scope: DemandScope) -> int | None:
        """The variable of a designed SIF, where it is one number."""
        figure = self.shares.get(scope, {}).get(tag, self.designs[tag].pfd)
        return self.logic.variable_of(self._nodes.get((tag, figure), self.logic.FALSE))

    def varies(self, tags: set[str]) -> bool:
        """Whether any of these tags enters as a share or as channels, and not as its own PFD."""
        return not tags.isdisjoint([*dict(self._variant.shares), *self._variant.joined])

    def disables(self, cause: str) -> bool:
        """Whether a cause is the failure of a device in one of the joined SIFs."""
        return self._joint is not None and self._joint.disabled_by(cause)

    def probability(self, node: int, name: str, cell: Cell) -> float:
        """The probability of one node. `name` and `cell` are for the error if it is too large."""
        variable = self.logic.variable_of(node)
        if variable is not None and variable not in self.variables.timed:
            return self.variables.values[variable]
        if node not in self._probabilities:
            block = FunctionSet(self.logic, self.variables, name, cell)
            self._probabilities[node] = Quantity(self.variables, [block.term(1.0, [node])]).value
        return self._probabilities[node]

    def node(self, tag: str, given: str | None = None) -> int:
        """The node of a tag that is written without a number, as its definition gives it."""
        key = tag, given
        if key in self._alone:
            return self._alone[key]
        if tag in self.trees.gates or tag in self.tags.aliases:
            if given not in self._lowerings:
                self._lowerings[given] = self._lowering(partial(self._leaf, given), given)
            self._alone[key] = self._lowerings[given].node(tag)
        else:
            self._alone[key] = self._leaf(given, tag)
        return self._alone[key]

    def _lowering(self, leaf: Callable[[str], int], given: str | None) -> Lowering:
        from lopa.analysis.trees.lowering import Lowering

        wrap = partial(self._gate, given)
        return Lowering(self.trees, self.logic, leaf, wrap, self.tags.aliases)

    def started(self, tag: str, initiator: str) -> int:
        """What else a tree of initiators needs when this one of them, and no other, occurs."""
        others = set(self.units.initiators(tag)) - {initiator}

        def leaf(name: str) -> int:
            return self.logic.FALSE if name in others else self._leaf(initiator, name)

        return self._lowering(leaf, initiator).node(tag)

    def calling_on(self, sif: str, node: int) -> int:
        """What else must fail for a SIF within this node to be called on."""
        if (sif, "called", node) not in self._nodes:
            changed = self.events[sif].changes
            ends = [self._fixing(node, changed(end)) for end in (1.0, 0.0)]
            self._nodes[sif, "called", node] = self.logic.any_of(ends)
        return self._nodes[sif, "called", node]

    def _fixing(self, root: int, certain: Mapping[int, float]) -> int:
        """A node with some of its variables at 0 or 1."""
        logic, made = self.logic, dict[int, int]()
        for node in logic.below([root]):
            formula = logic.formulae[node]
            if formula.kind == "variable" and formula.number in certain:
                made[node] = logic.TRUE if certain[formula.number] else logic.FALSE
            else:
                made[node] = logic.like(formula, [made[n & ~1] ^ (n & 1) for n in formula.inputs])
        return made[root & ~1] ^ (root & 1)

    def factor(self, tag: str, factor: Factor, given: str | None) -> int:
        """The node of a row's factor, which has this tag."""
        if tag == given:
            return self.logic.TRUE
        if factor.value is None and (not factor.open or self.tags.in_tree(tag)):
            return self.node(tag, given)
        return self.valued(tag, factor.value, factor.cell, given)

    def valued(self, tag: str, value: float | None, cell: Cell, given: str | None = None) -> int:
        """The node of a tag with this probability (None if open). A design overrules the value."""
        if design := self.designs.get(tag):
            value, cell = dict(self._variant.shares).get(tag, design.pfd), design.cell
        node = self._plain(tag, value, cell)
        if value is None or self._joint is None or tag not in self._joint.tags:
            return node
        return self._joint.node(tag, node, value, given)

    def _plain(self, tag: str, value: float | None, cell: Cell) -> int:
        key = (tag, value)
        if key in self._nodes:
            return self._nodes[key]
        static, layer = self.trees.events.get(tag), self.tags.layers.get(tag)
        if tag in self.tags.events and (static is None or static.constant is not None):
            own = self.tags.events[tag].probability
            if own and own.value == value:
                return self.node(tag)  # a member of a common-cause group, or a house event
        if layer and layer.pfd and layer.pfd.value == value and tag not in self.designs:
            cell = layer.pfd.cell
        self._nodes[key] = self._add(self._tagged(tag, cell), value, cell)
        error_factor = static.error_factor if static else None
        if layer and layer.error_factor:
            error_factor = layer.error_factor.value
        if error_factor:
            self.variables.error_factors[len(self.variables.values) - 1] = error_factor
        return self._nodes[key]

    def cause(self, row: Row, likelihood: Number) -> int:
        """A new variable, for a cause that a row gives a number."""
        name, per_year = row.cause or row.id, row.frequency is not None
        value, cell = likelihood
        event = Event(name, name, "cause", cell, False, per_year)
        index = self.variables.add(value, cell, event)
        event.variables.append(index)
        if row.error_factor:
            self.variables.error_factors[index] = row.error_factor.value
        return index

    def initiator(self, tag: str) -> int:
        """The variable of a basic event's frequency."""
        if tag not in self._initiators:
            static = self.trees.events[tag]
            stated = self.tags.events[tag].frequency if tag in self.tags.events else None
            cell = stated.cell if stated else static.cell
            event = Event(tag, static.description, "cause", cell, tagged=True, per_year=True)
            self._initiators[tag] = index = self.variables.add(static.frequency or 0.0, cell, event)
            event.variables.append(index)
            if static.error_factor:
                self.variables.error_factors[index] = static.error_factor
        return self._initiators[tag]

    def _leaf(self, given: str | None, tag: str) -> int:
        if tag == given:
            return self.logic.TRUE
        static = self.trees.events.get(tag)
        if static is None:
            values = {None: self.designs[tag].cell} if tag in self.designs else None
            return self.valued(tag, *next(iter((values or self.tags.values(tag)).items())), given)
        if static.constant is not None:
            return self.logic.TRUE if static.constant else self.logic.FALSE
        if not static.timed:
            stated = self.tags.events[tag].probability if tag in self.tags.events else None
            cell = stated.cell if stated else static.cell
            return self.valued(tag, static.probability, cell, given)
        if (tag, "timed") not in self._nodes:
            # As a barrier it is switched like a tree, so that a new PFD is a constant.
            event = Event(tag, static.description, "event", static.cell, tagged=True)
            if tag not in self._barriers:
                self.events[tag] = event
            node = self._add(event, static.probability, static.cell)
            self.variables.timed[event.variables[0]] = static
            if static.error_factor:
                self.variables.error_factors[event.variables[0]] = static.error_factor
            self._nodes[tag, "timed"] = self.switched(tag, node)
        return self._nodes[tag, "timed"]

    def _gate(self, given: str | None, tag: str, node: int) -> int:
        if self._joint:
            node = self.logic.any_of([node, self._joint.equipment(tag, given)])
        return self.switched(tag, node)

    def switched(self, tag: str, node: int) -> int:
        """A barrier's node, such that `Event.changes` can replace it with a number."""
        if tag not in self._barriers:
            return node
        defined = self.tags.layers.get(tag) or self.tags.gates.get(tag) or self.tags.events.get(tag)
        event = self._tagged(tag, defined.cell) if defined else self.events[tag]
        if event.switch is None:
            self._nodes[tag, "replacement"] = self._add(event, 0.0, event.cell)
            event.switch = self.variables.add(1.0, event.cell, event)
        switch, replacement = self.logic.variable(event.switch), self._nodes[tag, "replacement"]
        return self.logic.any_of([self.logic.all_of([switch, node]), replacement])

    def _add(self, event: Event, value: float | None, cell: Cell) -> int:
        if value is None:
            event.open, value = True, 1.0
        index = self.variables.add(value, cell, event)
        event.variables.append(index)
        return self.logic.variable(index)

    def _tagged(self, tag: str, cell: Cell) -> Event:
        if tag not in self.events:
            factor = self.tags.factors.get(tag)
            layer = self.tags.layers.get(tag)
            described = (layer, self.tags.gates.get(tag), self.trees.events.get(tag), factor)
            label = next((item.description for item in described if item and item.description), "")
            event = Event(tag, label, "event", layer.cell if layer else cell, tagged=True)
            if factor or tag in self._barriers:
                event.kind = "barrier" if tag in self._barriers else "condition"
            event.sif = event.kind == "barrier" and tag in self.tags.sifs
            self.events[tag] = event
        return self.events[tag]
