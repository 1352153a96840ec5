"""Writing one hazard's event tree as Open-PSA.

What follows a merge is written once, as a linked event tree. Named branches would be plainer,
but SCRAM 0.16.2 can silently swap their contents in a tree that has many.
"""

from collections import Counter
from collections.abc import Callable, Hashable
from functools import partial
from xml.etree.ElementTree import Element

from lopa.analysis.event_tree import TOP
from lopa.analysis.solver.branching import Branching, Fork
from lopa.exchange.openpsa.xml_elements import Identifiers, definition, element, joined, negated
from lopa.model.tree_models import Node

_DEEPEST = 30
"""The deepest nesting of nodes. What lies deeper goes into a linked tree."""

_Part = Callable[[int], Element]
"""Makes a fork or a sequence at a depth."""


class TreeWriter:
    """Writes a tree whose paths collect only formulas, which SCRAM cannot mix with expressions.

    `tag` gives the reference to a tag, and `variable` that to a variable of the solver.
    """

    def __init__(
        self,
        branching: Branching,
        tag: Callable[[str], Element],
        variable: Callable[[int, str], Element],
        trees: Identifiers,
        sequences: Identifiers,
    ) -> None:
        self._branching, self._tag, self._variable = branching, tag, variable
        self._tree_names, self._sequence_names = trees, sequences
        self._question_names = Identifiers()
        self._questions: list[Element] = []
        self._sequences: list[Element] = []
        self._ends: dict[Hashable, str] = {}
        self._pending: list[tuple[str, _Part]] = []
        forks = {id(fork): fork for fork in branching.forks.values()}
        self._parents = Counter(id(fork) for fork in branching.forks.values())
        self._ways = Counter(node.id for fork in forks.values() for node in fork.siblings)
        self._ways.update(node.if_stopped for node in branching.order if node.if_stopped)

    def definitions(self, name: str, instructions: list[Element]) -> list[Element]:
        """The tree, whose initial state begins with these instructions, and those it links to."""
        self._pending.append((name, partial(self._fork, TOP)))
        trees: list[Element] = []
        for tree, part in self._pending:
            self._questions, self._sequences = [], []
            start = element("initial-state", [*(() if trees else instructions), part(0)])
            trees.append(
                definition("event-tree", tree, "", *self._questions, *self._sequences, start)
            )
        return trees

    def _question(self, text: str, label: str) -> str:
        """A functional event. They are defined in the order in which paths meet them."""
        name = self._question_names.fresh(text)
        self._questions.append(definition("functional-event", name, label))
        return name

    def _sequence(self, key: Hashable, text: str, label: str, link: _Part | None = None) -> Element:
        """An end of paths, or a link to the tree of a part."""
        if key not in self._ends:
            name = self._ends[key] = self._sequence_names.fresh(text)
            content = []
            if link:
                self._pending.append((self._tree_names.fresh(text), link))
                content.append(element("event-tree", name=self._pending[-1][0]))
            self._sequences.append(definition("sequence", name, label, *content))
        return element("sequence", name=self._ends[key])

    def _arrival(self, node: Node, depth: int) -> Element:
        goes_on = bool(node.barriers) or node.id in self._branching.forks
        if goes_on and (self._ways[node.id] > 1 or depth > _DEEPEST):
            return self._sequence(("to", node.id), f"to-{node.id}", "", partial(self._entry, node))
        return self._entry(node, depth + 1)

    def _entry(self, node: Node, depth: int) -> Element:
        if not node.barriers:
            return self._onward(node, depth)
        question = self._question(f"barriers-{node.id}", ", ".join(node.barriers))
        failed = joined("and", [self._tag(tag) for tag in dict.fromkeys(node.barriers)])
        paths = [_path("failed", failed, self._onward(node, depth))]
        if node.if_stopped:
            stopped = self._arrival(self._branching.tree.nodes[node.if_stopped], depth)
        else:
            stopped = self._sequence(("stopped", node.id), f"stopped-{node.id}", "")
        paths.append(_path("worked", negated(failed), stopped))
        return element("fork", paths, functional_event=question)

    def _onward(self, node: Node, depth: int) -> Element:
        fork = self._branching.forks.get(node.id)
        if fork is None:
            return self._sequence(node.id, node.id, node.description or node.consequence or node.id)
        first = fork.siblings[0]
        only_ends = (
            _is_certain(fork) and not first.barriers and first.id not in self._branching.forks
        )
        if self._parents[id(fork)] > 1 and not only_ends:
            return self._sequence(id(fork), f"after-{node.id}", "", partial(self._fork, node.id))
        return self._fork(node.id, depth)

    def _fork(self, parent: str, depth: int) -> Element:
        fork, states = self._branching.forks[parent], Identifiers()
        if _is_certain(fork):
            return self._arrival(fork.siblings[0], depth)
        question = self._question(f"after-{parent or 'top'}", fork.siblings[0].heading)
        formulas = self._choices(fork)
        paths = [
            _path(states.of(node.id), formulas[node.id], self._arrival(node, depth))
            for node in fork.siblings
        ]
        return element("fork", paths, functional_event=question)

    def _choices(self, fork: Fork) -> dict[str, Element]:
        """A tagged branch is its event; the others share the rest through yes-or-no events."""
        choices = {node.id: self._tag(node.event) for node in fork.siblings if node.event}
        left = [negated(formula) for formula in choices.values()]
        for name, variable in zip(fork.chain, fork.variables, strict=False):
            taken = self._variable(variable, f"branch-{name}")
            choices[name] = joined("and", [*left, taken])
            left.append(negated(taken))
        return choices | {name: joined("and", left) for name in fork.chain[-1:]}


def _path(state: str, formula: Element, end: Element) -> Element:
    return element("path", [element("collect-formula", [formula]), end], state=state)


def _is_certain(fork: Fork) -> bool:
    return len(fork.siblings) == 1 and bool(fork.chain)
