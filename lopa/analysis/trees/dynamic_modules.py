"""Finds the parts of the trees that must be solved as a whole, and makes each one event.

A module starts as a dynamic or LOOP gate, or as an event that such a gate controls. Where it
depends on something that its tree also uses elsewhere, it grows to the nearest gate that holds
both; of an AND or OR it takes only the inputs concerned. Trees that are never combined, such as
two top gates, may share events freely.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from lopa.analysis.trees.dynamic import Dynamics, no_output
from lopa.analysis.trees.loop import solve_loop
from lopa.analysis.trees.regrouping import regrouped
from lopa.analysis.trees.static import StaticGate, StaticKind, StaticTrees
from lopa.engine.markov_tree import reach
from lopa.model.cells import Cell
from lopa.model.problems import InputError, Problem, finding_at
from lopa.model.rows import BARRIER_ROLES
from lopa.model.study import Study
from lopa.model.text import Text, some
from lopa.model.tree_models import DYNAMIC_GATES, Gate

_ROOT = ""
"""Stands above the tags that one calculation uses together."""


def replace_modules(study: Study, trees: StaticTrees) -> None:
    """Put an event in `trees` for each module in use, and drop the gates that it hides."""
    hazards, barriers = tags_in_use(study)
    modules, used = _least_modules(study, trees, list(hazards.values()))
    modules.check_barriers(barriers, [tag for uses in hazards.values() for tag in uses])
    if modules.problems:
        raise InputError(modules.problems)
    kept, problems = set(used), list[Problem]()
    for tag, part in modules.parts.items():
        if tag in modules.whole or (tag not in kept and (part.inputs or part.triggers)):
            trees.gates.pop(tag, None)
            trees.events.pop(tag, None)
        elif part.triggers:
            _add_triggers(tag, part.triggers, trees)
        elif tag in trees.gates and part.inputs:
            trees.gates[tag] = trees.gates[tag].replace(inputs=part.inputs)
    for tag in used:
        try:
            modules.solve(tag, trees, loops=not problems)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)


def _least_modules(
    study: Study, trees: StaticTrees, hazards: list[dict[str, Cell]]
) -> tuple["_Modules", list[str]]:
    """The modules and the tags in use. The helper gates that keep modules small join `trees`."""
    layers = [{layer.gate: layer.cell} for layer in study.layers if layer.gate]
    while True:
        modules = _Modules(Dynamics(study))
        gates = modules.dynamics.gates
        used = modules.grow([*hazards, *layers, *({tag: gates[tag].cell} for tag in trees.tops)])
        changed = {gate.tag: gate for gate in modules.regroup()}
        if not changed:
            return modules, used
        for tag, gate in changed.items():
            kind: StaticKind = "and" if gate.kind == "and" else "or"
            trees.gates[tag] = StaticGate(kind, gate.inputs, None, tag, gate.cell, gate.description)
        study = study.replace(gates=tuple((gates | changed).values()))


def tags_in_use(study: Study) -> tuple[dict[str, dict[str, Cell]], dict[str, Cell]]:
    """The tags that each hazard uses, and those that are barriers, each with a cell."""
    hazards: dict[str, dict[str, Cell]] = defaultdict(dict)
    barriers: dict[str, Cell] = {}
    for row in study.rows:
        hazards[row.hazard][row.cause] = row.cell
        hazards[row.hazard] |= {f.tag: f.cell for f in row.factors if f.tag}
        barriers |= {f.tag: f.cell for f in row.factors if f.tag and f.role in BARRIER_ROLES}
    for node in study.nodes:
        stops = dict.fromkeys(node.barriers, node.cell_of("barriers"))
        hazards[node.hazard] |= stops | {node.event or "": node.cell_of("probability")}
        barriers |= stops
    return hazards, barriers


def _add_triggers(tag: str, triggers: tuple[str, ...], trees: StaticTrees) -> None:
    """Outside a dynamic module, a dependent event is an OR of its own failure and its triggers."""
    if tag in trees.gates:
        gate = trees.gates[tag]
    else:
        own = trees.events.pop(tag).replace(tag=f"[{tag}]")
        trees.events[own.tag] = own
        gate = StaticGate("or", (own.tag,), None, tag, own.cell, own.description)
    trees.gates[tag] = gate.replace(inputs=(*gate.inputs, *triggers))


class _Modules:
    """The tags that are solved as a whole."""

    def __init__(self, dynamics: Dynamics) -> None:
        self.dynamics = dynamics
        self.parts = dynamics.tree.parts
        self.problems: list[Problem] = []
        self.whole = {
            tag
            for tag, part in self.parts.items()
            if part.kind in (*DYNAMIC_GATES, "loop")
            or (part.kind != "layer" and dynamics.tree.controls(tag))
        }
        self._contents: dict[str, list[str]] = {}
        self._break_cycles()
        self._seeds = set(self.whole)

    def _break_cycles(self) -> None:
        """Events that trigger one another in a ring have no static form."""
        while any(part.triggers for part in self.parts.values()):
            try:
                TopologicalSorter({tag: self._below(tag) for tag in self.parts}).prepare()
                return
            except CycleError as error:
                ring = {tag for tag in error.args[1] if self.parts[tag].triggers}
                self.whole |= ring or set(error.args[1])

    def _below(self, tag: str) -> tuple[str, ...]:
        """The inputs of a tag in the static trees."""
        part = self.parts[tag]
        return () if tag in self.whole else (*part.inputs, *part.triggers)

    def _below_or_in_loop(self, tag: str) -> tuple[str, ...]:
        return self.parts[tag].inputs if self.parts[tag].kind == "loop" else self._below(tag)

    def contents(self, tag: str) -> list[str]:
        """All that a tag depends on, constants aside."""

        def onward(name: str) -> list[str]:
            group = self.dynamics.groups.get(name)
            return [*self.dynamics.tree.influences(name), *(group.members if group else ())]

        if tag not in self._contents:
            self._contents[tag] = [name for name in reach([tag], onward) if self._is_random(name)]
        return self._contents[tag]

    def _is_random(self, tag: str) -> bool:
        event = self.dynamics.events.get(tag)
        return event.kind not in ("house", "zero") if event else not self.parts[tag].inputs

    def grow(self, calculations: list[dict[str, Cell]]) -> list[str]:
        """Make the modules of each calculation independent. Gives the tags in use, inputs first."""
        for uses in calculations:
            for tag, cell in uses.items():
                if tag in self.dynamics.gates and tag not in self.parts:
                    self.problems.append(Problem(cell, no_output(tag)))
        starts = [{t: c for t, c in uses.items() if t in self.parts} for uses in calculations]
        roots = [tag for uses in starts for tag in uses]
        while True:
            used, size = reach(roots, self._below_or_in_loop), len(self.whole)
            loops = [self.dynamics.gates[tag] for tag in used if self.parts[tag].kind == "loop"]
            inputs = [{tag: loop.inputs_cell} for loop in loops for tag in loop.inputs]
            problems = [problem for uses in (*starts, *inputs) for problem in self._separate(uses)]
            if len(self.whole) == size:
                break
        self.problems += problems
        for loop in loops:
            plant, protection = map(self.contents, loop.inputs)
            if shared := sorted(set(plant) & set(protection)):
                message = Text(
                    "both inputs of the LOOP gate {tag} depend on {shared}, but its formula "
                    "needs independent ones; move what they share above the gate, or use AND",
                    tag=loop.tag,
                    shared=some(shared),
                )
                self.problems.append(Problem(loop.inputs_cell, message))
        return used

    def _separate(self, uses: dict[str, Cell]) -> Iterator[Problem]:
        """Grow the modules that overlap something else under the tags used together."""
        order = reach(uses, self._below)
        if self.whole.isdisjoint(order):
            return
        dominators = _Dominators(order, list(uses), {tag: self._below(tag) for tag in order})
        owners = {tag: tag for tag in order if tag not in self.whole}
        for module in [tag for tag in order if tag in self.whole]:
            met = {module}
            for tag in self.contents(module):
                other = owners.setdefault(tag, module)
                if other in met:
                    continue
                met.add(other)
                above = dominators.common(module, other)
                loop = next((t for t in (module, other) if self.parts[t].kind == "loop"), None)
                if loop:
                    yield Problem(self.dynamics.place(loop).cell, _shared_with_loop(tag, loop))
                elif above == _ROOT or self.parts[above].kind == "layer":
                    user = next(use for use in uses if other in reach([use], self._below))
                    yield Problem(uses[user], _used_outside(tag, module))
                else:
                    self.whole.add(above)

    def regroup(self) -> Iterator[Gate]:
        """Gates to replace those that a module has grown to, with their new helpers."""

        def contents(tag: str) -> list[str]:
            return self.contents(tag) if tag in self.parts else []  # an FDEP gate is no part

        taken = {*self.parts, *self.dynamics.gates}
        for tag, gate in self.dynamics.gates.items():
            if tag in self.whole and tag not in self._seeds:
                yield from regrouped(gate, contents, taken)

    def check_barriers(self, barriers: dict[str, Cell], roots: list[str]) -> None:
        """A barrier inside another hazard's module could not be ranked there."""
        used = reach([tag for tag in roots if tag in self.parts], self._below)
        for module in [tag for tag in used if tag in self.whole]:
            for tag in reach([module], self.dynamics.tree.influences):
                if tag in barriers and tag != module:
                    loop = self.parts[module].kind == "loop"
                    message = (_shared_with_loop if loop else _used_outside)(tag, module)
                    self.problems.append(Problem(barriers[tag], message))

    def solve(self, tag: str, trees: StaticTrees, loops: bool) -> None:
        """Add the event of a tag that is a module."""
        if tag in self.whole and tag in self.dynamics.gates:
            trees.modules.add(tag)
        if self.parts[tag].kind == "loop":
            if loops:
                trees.events[tag] = solve_loop(self.dynamics.gates[tag], trees)
        elif tag in self.whole:
            trees.events[tag] = self.dynamics.solve(tag)
            message = Text(
                "{tag} is a dynamic module of {events}. It is solved as a Markov chain, and "
                "stands as one event in cut sets and importance.",
                tag=tag,
                events=some(self.contents(tag)),
            )
            cell = trees.events[tag].cell
            trees.findings.append(finding_at("dynamic-module", "note", [cell], message, tag))
            trees.findings += self.dynamics.untimed_orders(tag)


class _Dominators:
    """For each tag of an acyclic graph, the nearest one that every path to it passes."""

    def __init__(
        self, inputs_first: list[str], roots: list[str], below: dict[str, Sequence[str]]
    ) -> None:
        self._rank = {tag: rank for rank, tag in enumerate([*inputs_first, _ROOT])}
        self._above = dict.fromkeys(roots, _ROOT)
        for tag in reversed(inputs_first):
            for child in below[tag]:
                self._above[child] = self.common(self._above.get(child, tag), tag)

    def common(self, one: str, other: str) -> str:
        """The nearest tag that every path to either of the two passes."""
        while one != other:
            lower, other = sorted((one, other), key=self._rank.__getitem__)
            one = self._above[lower]
        return one


def _shared_with_loop(tag: str, loop: str) -> Text:
    return Text(
        "{tag} is under the LOOP gate {loop} and is also used outside it, but the formula of LOOP "
        "holds only for independent inputs; use AND, or use {tag} in one place only",
        tag=tag,
        loop=loop,
    )


def _used_outside(tag: str, module: str) -> Text:
    return Text(
        "{tag} affects the dynamic module {module} and is also used outside it; put both under one "
        "gate and use that gate here, or use {tag} in one place only",
        tag=tag,
        module=module,
    )
