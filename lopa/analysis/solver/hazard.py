"""One bow-tie: its top event, nodes, consequences and the demands on its SIFs."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from msgspec import Struct

from lopa.analysis.solver.binding import Binding, DemandScope
from lopa.analysis.solver.causes import (
    BoundRow,
    Start,
    all_plain,
    consequence_key,
    likelihood,
    likelihood_through,
    merged,
    scope_of,
    summable,
)
from lopa.analysis.solver.demands import Calls, calls_in, plain_calls
from lopa.analysis.solver.quantities import FunctionSet, Quantity
from lopa.analysis.solver.row_binding import RowBinder, doubtful_causes
from lopa.model.cells import Cell, Number
from lopa.model.problems import Finding, InputError, Problem, finding_at
from lopa.model.rows import Row
from lopa.model.text import Text, some
from lopa.model.tree_models import Node

if TYPE_CHECKING:
    from lopa.analysis.event_tree import EventTree
    from lopa.analysis.solver.branching import Branching


class Consequence(Struct, eq=False):
    """What some rows, or some nodes of the event tree, lead to."""

    name: str
    category: str
    cell: Cell
    tolerable: Number | None
    likelihood: Quantity
    rows: list[BoundRow]
    nodes: list[Node]
    scope: DemandScope


class Hazard:
    """The rows of one hazard, and the likelihoods of its top event, nodes and consequences."""

    def __init__(
        self, rows: list[Row], tree: EventTree | None, binding: Binding, findings: list[Finding]
    ) -> None:
        self.id = rows[0].hazard
        bindings = [binding] * len(rows)
        if binding.designs:
            from lopa.analysis.solver.joining import bindings_for

            bindings = bindings_for(rows, tree, binding)
        self.binding = bindings[0] if tree else binding
        self.variables = binding.variables
        self.block = FunctionSet(binding.logic, binding.variables, self.id, rows[0].cell)
        self.per_year = binding.units.per_year(rows[0])
        binder = RowBinder(self.block, findings)
        self.rows = binder.bind(rows, bindings)
        self.plain = all_plain(self.rows)
        """Each row is a frequency times independent numbers."""
        self._repeats = binder.repeats
        self.credited = binder.credited
        """The untagged factors that are barriers, by their event."""
        self.doubts = list(doubtful_causes(self.rows)) if binder.repeats else []
        """Findings about causes that have one name and count more than once."""
        masks = [bound.pattern.to_top_event for bound in self.rows]
        self.top_event = likelihood_through(self.block, self.rows, masks)
        self.branching: Branching | None = None
        self.nodes: dict[str, Quantity] = {}
        if tree:
            from lopa.analysis.solver.branching import Branching

            self.branching = Branching(tree, self.binding)
            self.nodes = {name: self.through([name]) for name in tree.nodes}
        self.consequences = self._of_rows(findings)
        if tree:
            self.consequences += self._of_nodes(tree, findings)
        self.damage: dict[str, Quantity] = {}
        """By category; set once the whole study's categories are known."""
        self.leaf_damage: dict[str, tuple[str, Quantity]] = {}
        """The category and expected damage of each outcome that has one."""
        self.plain_calls = plain_calls(self) if self.plain and not tree else None
        """`calls` as terms, in a hazard of plain rows with no event tree."""
        self.called: Mapping[str, Collection[DemandScope]]
        """Where each SIF is called on."""
        self.called = self.calls if self.plain_calls is None else self.plain_calls
        self.demands = {sif: self._demands(sif) for sif in self.called}
        """How often each SIF is called on."""
        if self.branching or self.block.used:
            self._refuse_two_values()

    @cached_property
    def entries(self) -> list[tuple[Start, list[int]]]:
        """Each cause once, with what it needs to reach the top event."""
        return merged(self.block, (way for row in self.rows for way in row.to_top_event))

    @cached_property
    def calls(self) -> Calls:
        """The ways in which each SIF is called on."""
        return calls_in(self)

    def _demands(self, sif: str) -> Quantity:
        if self.plain_calls is not None:
            first, *others = self.plain_calls[sif].values()
            if terms := summable(list(chain(first, *others)) if others else first):
                return Quantity(self.variables, terms)
        return likelihood(self.block, chain.from_iterable(self.calls[sif].values()))

    def scope_of(self, row: Row) -> DemandScope:
        return scope_of(row, self.branching is not None)

    def is_leaf(self, node: str) -> bool:
        return self.branching is not None and node not in self.branching.forks

    def through(self, nodes: Iterable[str], row: BoundRow | None = None) -> Quantity:
        """The likelihood of entering any of these nodes, from one row or from all."""
        assert self.branching is not None
        names, terms = list(nodes), []
        for start, needs in merged(self.block, row.to_top_event) if row else self.entries:
            entered = self.branching.reach(start.given).entered
            reached = self.binding.logic.any_of(entered[name] for name in names)
            terms.append(self.block.term(start.weight, [*needs, reached], start.rate))
        return Quantity(self.variables, terms)

    def any_of(self, rows: list[BoundRow]) -> Quantity:
        """The likelihood of any of these rows, each through all its factors."""
        if len(rows) == 1:
            return rows[0].likelihood
        if self.adds(rows):
            return Quantity(self.variables, [term for row in rows for term in row.terms])
        return likelihood(self.block, (way for row in rows for way in row.ways()))

    def adds(self, rows: list[BoundRow]) -> bool:
        """Whether these rows are different occurrences, so that their likelihoods add."""
        if self.plain:
            return not self._repeats or len({row.variables[0] for row in rows}) == len(rows)
        starts = [start[:2] for row in rows for start in row.starts]
        return len(set(starts)) == len(starts)

    def _of_rows(self, findings: list[Finding]) -> list[Consequence]:
        groups: dict[tuple[str, str], list[BoundRow]] = {}
        for bound in self.rows:
            groups.setdefault(consequence_key(bound.row), []).append(bound)
        found, each = [], self.binding.settings.causes == "each"
        for (category, name), rows in groups.items():
            targets = [r.row.tolerable_frequency for r in rows]
            tolerable = strictest(targets, name or self.id, findings, each)
            if self.branching and not (name or tolerable or any(r.row.damage for r in rows)):
                continue  # these rows only lead to the event tree
            first, reached, name = rows[0].row, self.any_of(rows), name or self.id
            scope = self.scope_of(first)
            found.append(
                Consequence(name, category, first.cell, tolerable, reached, rows, [], scope)
            )
        return found

    def _of_nodes(self, tree: EventTree, findings: list[Finding]) -> Iterator[Consequence]:
        groups: dict[tuple[str, str], list[Node]] = {}
        for node in tree.listed:
            if node.consequence or node.tolerable_frequency:
                name = node.consequence or node.description or node.id
                groups.setdefault((node.category, name), []).append(node)
        for (category, name), nodes in groups.items():
            tolerable = strictest([n.tolerable_frequency for n in nodes], name, findings)
            reached = self.through(node.id for node in nodes)
            scope = self.scope_of(self.rows[0].row)
            yield Consequence(name, category, nodes[0].cell, tolerable, reached, [], nodes, scope)

    def _refuse_two_values(self) -> None:
        """One event cannot have two probabilities within one sequence."""
        variables, problems = self.variables, []
        in_tree: set[int] = set()
        for tag in self.branching.marginals if self.branching else ():
            in_tree |= self.block.support(self.binding.node(tag))
        every = Quantity(variables, [term for bound in self.rows for term in bound.terms])
        tags = {
            variable: owner.id
            for variable in in_tree | every.support()
            if (owner := variables.owners[variable]) and owner.tagged
            if not owner.per_year and owner.switch is None
        }
        for bound in self.rows if len(set(tags.values())) < len(tags) else ():
            first: dict[str, int] = {}
            for variable in sorted(tags.keys() & (in_tree | bound.likelihood.support())):
                if (other := first.setdefault(tags[variable], variable)) != variable:
                    message = Text(
                        "{tag} has a different value in {cell}, and one accident sequence uses "
                        "both; make them equal, or give different devices different tags",
                        tag=tags[variable],
                        cell=variables.cells[other],
                    )
                    problems.append(Problem(variables.cells[variable], message))
        if problems:
            raise InputError(problems)


def strictest(
    targets: list[Number | None], name: str, findings: list[Finding], each: bool = False
) -> Number | None:
    """The lowest of the targets that rows give to one thing, with a finding if they differ.

    With `each`, the causes are judged one by one.
    """
    given = list(filter(None, targets))
    if len({target.value for target in given}) < 2:
        return given[0] if given else None
    cells = {target.value: target.cell for target in reversed(given)}
    lowest = min(cells)
    if max(cells.keys()) > lowest * (1 + 1e-9):
        listed = [Text("{value:6} ({cell})", value=v, cell=c) for v, c in sorted(cells.items())]
        message = Text(
            "{name} has different targets: {values}. The strictest applies to all its causes; "
            "make them equal, or name the consequences differently",
            name=name,
            values=some(listed),
        )
        if each:
            message = Text(
                "{name} has different targets: {values}. Each cause keeps its own; "
                "make them equal, or name the consequences differently",
                name=name,
                values=some(listed),
            )
        others = sorted(cells.values())
        findings.append(
            finding_at("inconsistent", "warning", [others.pop(1), *others], message, name)
        )
    return Number(lowest, cells[lowest])
