"""Each fault tree of a study on its own: probability or frequency, cut sets and importance."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import Any

from msgspec.structs import replace

from lopa.analysis.tag_meanings import tags_of
from lopa.analysis.trees.cut_sets import add_cut_sets
from lopa.analysis.trees.importance import importance_of
from lopa.analysis.trees.lowering import Lowering, initiators, inputs_first, need, too_large
from lopa.analysis.trees.static import StaticEvent, StaticGate, averaging_grid, static_trees
from lopa.analysis.trees.tree_results import TreeResult
from lopa.analysis.trees.valuation import MOMENT, Valuation
from lopa.analysis.verification import achieved
from lopa.engine.budget import DEFAULT_BUDGET, Budget, TooLarge
from lopa.engine.cutsets import CutSets
from lopa.engine.diagram import Diagram
from lopa.engine.logic import FALSE, TRUE, Logic
from lopa.model.problems import Finding, InputError, Problem, refusal
from lopa.model.study import Study
from lopa.model.text import Text, some

QUALITATIVE_CUT_SETS = 20
"""Listed unasked for a tree with no numbers, since they are all that it gives."""

_EXTRAS = Budget(nodes=4_000_000, seconds=30.0)
_DRAWN_TAGS = 2_000
_DRAWN = Budget(nodes=200_000, seconds=5.0)
_IMPORTANCE_SWEEPS = 5

Contents = dict[str, StaticGate | None]
"""The tags of one tree, inputs first, each with its gate."""


def analyze_trees(
    study: Study,
    cut_sets: int | None = None,
    importance: bool = False,
) -> list[TreeResult]:
    """A result for each top gate, and for each gate that a layer, row or node uses.

    `cut_sets` says how many to list; 0 only counts them. A tree with proof tests is averaged over
    time, as a layer needs. Raises InputError.
    """
    if not study.gates:
        return []
    return _Solver(study, False, DEFAULT_BUDGET).solve_all(cut_sets, importance)


def trees_alone(
    study: Study,
    cut_sets: int | None = None,
    importance: bool = False,
    budget: Budget = DEFAULT_BUDGET,
) -> tuple[list[TreeResult], list[Finding]]:
    """The top gates only, at the mission time if there is one, and what was assumed for them."""
    solver = _Solver(study, True, budget)
    return solver.solve_all(cut_sets, importance), list(solver.trees.findings)


class _Solver:
    """Solves the fault trees of one study: `alone` for `lopa trees`, else as layers."""

    def __init__(self, study: Study, alone: bool, budget: Budget) -> None:
        self.study = study
        self.alone = alone
        self.budget = budget
        self.extras = budget if alone else _EXTRAS
        """For cut sets and importance, without which a tree still has its value."""
        self.tags = tags_of(study)
        self.trees = static_trees(study)
        self.designed = {tag: design.pfd for tag, design in achieved(study).items()}
        self.logic = Logic()
        self.lowering = Lowering(self.trees, self.logic, self._leaf, aliases=self.tags.aliases)
        self.events: list[StaticEvent] = []
        """By the index of their variables."""
        self.leaves: dict[str, StaticEvent] = {}
        self.open: set[str] = set()
        self.solved: dict[Hashable, tuple[TreeResult, Contents]] = {}
        """A tree of each `_structure`."""
        self.tops = set(self.trees.tops)
        self.has_initiators = any(e.frequency is not None for e in self.trees.events.values())

    def solve_all(self, cut_sets: int | None, importance: bool) -> list[TreeResult]:
        results, problems = [], list[Problem]()
        for tag in self._tags_to_solve():
            try:
                results.append(self._result(tag, cut_sets, importance))
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems, self.study.file, self.study.language)
        return results

    def _tags_to_solve(self) -> list[str]:
        study = self.study
        used: set[str | None] = set(self.tops)
        if not self.alone:
            used.update(self.tags.credited, self.tags.layers, self.tags.aliases.values())
            used.update(row.cause for row in study.rows)
            used.update(tag for node in study.nodes for tag in (node.event, *node.barriers))
        return [
            gate.tag
            for gate in study.gates
            if gate.tag in used and not gate.helper and self._is_static(gate.tag)
        ]

    def _is_static(self, tag: str) -> bool:
        return tag in self.trees.gates or tag in self.trees.events

    def _leaf(self, tag: str) -> int:
        event = self.leaves[tag] = self.trees.events.get(tag) or self._layer(tag)
        if event.constant is not None:
            return TRUE if event.constant else FALSE
        self.events.append(event)
        return self.logic.variable(len(self.events) - 1)

    def _layer(self, tag: str) -> StaticEvent:
        """A layer with a number; an open one earns no credit."""
        layer = self.tags.layers.get(tag)
        value, cell = next(iter(self.tags.values(tag).items()), (None, None))
        value = self.designed.get(tag, value)
        if value is None:
            self.open.add(tag)
        cell = cell or (layer.cell if layer else self.tags.credited[tag])
        description = layer.description if layer else ""
        return StaticEvent(tag, cell, description, 1.0 if value is None else value)

    def _result(self, tag: str, cut_sets: int | None, importance: bool) -> TreeResult:
        """A site has many trees that differ only in their tags. One of them is solved."""
        gate = self.tags.gates[tag]
        tree = TreeResult(tag, gate.description, gate.cell, tag in self.tops)
        self.lowering.node(tag)
        contents = dict(inputs_first(self.trees, tag, self.tags.aliases))
        structure = self._structure(contents)
        if structure in self.solved:
            twin, its_contents = self.solved[structure]
            tags = dict(zip(its_contents, contents, strict=True))
            return self._renamed(twin, tree, tags)
        self._solve(tree, contents, cut_sets, importance)
        if structure and not tree.notes:
            self.solved[structure] = tree, contents
        return tree

    def _renamed(self, twin: TreeResult, tree: TreeResult, tags: dict[str, str]) -> TreeResult:
        """The results of `twin` for another tree, which has these tags in place of its own."""
        name, ours, singles = tree.id, tags.__getitem__, twin.single_failures
        return replace(
            twin,
            id=name,
            description=tree.description,
            cell=tree.cell,
            top=tree.top,
            cut_sets=[
                replace(c, tree=name, events=tuple(map(ours, c.events))) for c in twin.cut_sets
            ],
            single_failures=singles and tuple(map(ours, singles)),
            importance=[
                replace(one, tree=name, id=tag, description=self.leaves[tag].description)
                for one in twin.importance
                for tag in [tags[one.id]]
            ],
            values={tags[tag]: value for tag, value in twin.values.items()},
            frequencies=frozenset(map(ours, twin.frequencies)),
            notes=[],
        )

    def _structure(self, contents: Contents) -> Hashable:
        """All that a tree's results depend on, but for its tags; None for one with proof tests.

        That includes the order of its nodes, which decides ties.
        """
        places = {tag: place for place, tag in enumerate(contents)}
        parts: list[Hashable] = []
        for tag, gate in contents.items():
            if gate:
                parts.append((gate.kind, gate.minimum, *map(places.__getitem__, gate.inputs)))
                continue
            event = self.leaves[tag]
            if event.timed or tag in self.open or tag in self.trees.modules:
                return None
            parts.append((event.probability, event.frequency, event.constant))
        return *parts, *map(places.__getitem__, sorted(contents, key=self.lowering.node))

    def _solve(
        self, tree: TreeResult, contents: Contents, cut_sets: int | None, importance: bool
    ) -> None:
        tag, root = tree.id, self.lowering.node(tree.id)
        per_year = self.has_initiators and bool(initiators(self.trees, tag, self.tags.aliases))
        try:
            diagram = Diagram(self.logic, [root], self.budget)
            valuation = self._value(tree, diagram, per_year)
        except TooLarge as error:
            raise refusal(tree.cell, too_large(error, tag)) from None
        leaves = [self.events[index].tag for index in diagram.variables]
        if opened := [leaf for leaf in leaves if leaf in self.open]:
            tree.notes.append(Text("Open layers count as failed: {tags}.", tags=some(opened)))
        if tree.basis == "qualitative" and cut_sets is None:
            cut_sets = QUALITATIVE_CUT_SETS
        if cut_sets is not None:
            self._cut_sets(tree, diagram, valuation, cut_sets, contents)
        if importance and tree.basis != "qualitative":
            self._importance(tree, diagram, valuation, contents)
        if not self.alone:
            self._values(tree, valuation, contents)

    def _importance(
        self, tree: TreeResult, diagram: Diagram, valuation: Valuation, contents: Contents
    ) -> None:
        """Give a tree the importance of every event, even one that a house event switches off."""
        try:
            valuation.afford(diagram, self.extras, _IMPORTANCE_SWEEPS)
        except TooLarge as error:
            note = Text("Importance is not given: it needs {need}.", need=need(error))
            tree.notes.append(note)
            return
        nodes = [self.lowering.node(tag) for tag, gate in contents.items() if gate is None]
        variables = [index for index in map(self.logic.variable_of, nodes) if index is not None]
        tree.importance = importance_of(tree, diagram, valuation, variables)

    def _value(self, tree: TreeResult, diagram: Diagram, per_year: bool) -> Valuation:
        """Give a tree its basis and figures. Its other results are to use what is returned."""
        events = [self.events[index] for index in diagram.variables]
        valuation = Valuation(self.events) if diagram.small else self._over(())
        if missing := [e.tag for e in events if e.probability is None and e.frequency is None]:
            tree.basis = "qualitative"
            note = Text("The analysis is qualitative: no number for {tags}.", tags=some(missing))
            tree.notes.append(note)
        elif per_year:
            if any(event.timed for event in events):
                tree.basis, valuation = "average", self._over_tests(diagram)
            tree.frequency = valuation.of(diagram)[0] / MOMENT
        elif any(event.timed for event in events):
            valuation = self._timed_value(tree, diagram)
        else:
            (tree.probability,) = valuation.of(diagram)
        return valuation

    def _over(self, variables: Sequence[int], *times_and_weights: Any) -> Valuation:
        from lopa.analysis.trees.time_valuation import TimeValuation

        return TimeValuation(self.events, variables, *times_and_weights)

    def _over_tests(self, diagram: Diagram) -> Valuation:
        times, weights = averaging_grid([self.events[index] for index in diagram.variables])
        valuation = self._over(diagram.variables, times, weights)
        valuation.afford(diagram, self.budget)
        return valuation

    def _timed_value(self, tree: TreeResult, diagram: Diagram) -> Valuation:
        at_end = None
        if time := self.study.settings.mission_time:
            at_end = self._over(diagram.variables, [time])
            tree.mission_time, (tree.instant,) = time, at_end.of(diagram)
        if not (self.alone and at_end):
            over_tests = self._over_tests(diagram)
            tree.basis = "average"
            tree.probability = tree.average = over_tests.of(diagram)[0]
            return over_tests
        tree.basis, tree.probability = "instant", tree.instant
        try:
            (tree.average,) = self._over_tests(diagram).of(diagram)
        except (InputError, TooLarge) as error:
            if isinstance(error, TooLarge):
                reason = too_large(error, tree.id)
            else:
                reason = error.problems[0].message
            tree.notes.append(Text("It has no time average: {reason}.", reason=reason))
        return at_end

    def _cut_sets(
        self,
        tree: TreeResult,
        diagram: Diagram,
        valuation: Valuation,
        most: int,
        contents: Contents,
    ) -> None:
        try:
            sets = CutSets(self.logic, self.lowering.node(tree.id), self.extras, diagram.parts)
        except TooLarge as error:
            note = Text("Its cut sets are not given: they need {need}.", need=need(error))
            tree.notes.append(note)
            return
        add_cut_sets(tree, sets, most, valuation, self.trees.modules)
        if any(gate and gate.kind in ("not", "xor") for gate in contents.values()):
            note = Text(
                "The tree has NOT or XOR gates. Each cut set causes the top event provided nothing "
                "else has failed, and its value ignores the components that must keep working."
            )
            tree.notes.append(note)

    def _values(self, tree: TreeResult, valuation: Valuation, contents: Contents) -> None:
        """Give a tree the value of each of its gates and events, for the drawing.

        A gate gets none if an event under it has no number.
        """
        nodes = {tag: self.lowering.node(tag) for tag in contents}
        frequencies, unknown = set[str](), set[str]()
        for tag, gate in contents.items():
            index = self.logic.variable_of(nodes[tag])
            if gate and not frequencies.isdisjoint(gate.inputs):
                frequencies.add(tag)
            if gate and not unknown.isdisjoint(gate.inputs):
                unknown.add(tag)
            if gate is None and index is not None:
                event = self.events[index]
                if event.frequency is not None:
                    frequencies.add(tag)
                elif event.probability is None or (event.timed and index not in valuation.timed):
                    unknown.add(tag)
        known = [tag for tag in contents if tag not in unknown and tag != tree.id]
        indices = {tag: self.logic.variable_of(nodes[tag]) for tag in known}
        alone = {tag: [index] for tag, index in indices.items() if index is not None}
        values = dict(zip(alone, valuation.products(list(alone.values())), strict=True))
        values |= {tag: float(nodes[tag]) for tag in known if nodes[tag] in (FALSE, TRUE)}
        gates = [tag for tag in known if tag not in values]
        if gates and len(contents) <= _DRAWN_TAGS:
            with suppress(TooLarge):
                diagram = Diagram(self.logic, [nodes[tag] for tag in gates], _DRAWN)
                valuation.afford(diagram, _DRAWN)
                values.update(zip(gates, valuation.of(diagram), strict=True))
        for tag, value in values.items():
            tree.values[tag] = value / MOMENT if tag in frequencies else value
        if (top := tree.probability if tree.frequency is None else tree.frequency) is not None:
            tree.values[tree.id] = top
        tree.frequencies = frozenset(frequencies)
