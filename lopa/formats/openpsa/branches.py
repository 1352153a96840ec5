"""One hazard's event tree in Open-PSA. Each node is a named branch, so merges stay merges."""

from collections.abc import Callable
from xml.etree.ElementTree import Element

from lopa.analysis.branching import Branching, Fork
from lopa.analysis.event_tree import TOP
from lopa.formats.openpsa.markup import Identifiers, definition, element, joined, negated
from lopa.model.trees import Node


class TreeWriter:
    """Paths collect formulas only, since SCRAM does not mix them with expressions.

    `tag` gives the reference to a tag, and `variable` that to a variable of the solver.
    """

    def __init__(
        self,
        branching: Branching,
        tag: Callable[[str], Element],
        variable: Callable[[int, str], Element],
        sequences: Identifiers,
    ) -> None:
        self._branching, self._tag, self._variable = branching, tag, variable
        self._sequence_names = sequences
        self._branch_names, self._question_names = Identifiers(), Identifiers()
        self._questions: list[Element] = []
        self._sequences: list[Element] = []

    def definition(self, name: str, instructions: list[Element]) -> Element:
        """The tree, whose initial state begins with these instructions."""
        start = element("initial-state", [*instructions, self._fork(TOP)])
        branches = [
            definition("branch", self._branch_names.of(node.id), "", self._behind_barriers(node))
            for node in self._branching.order
        ]
        return definition(
            "event-tree", name, "", *self._questions, *self._sequences, *branches, start
        )

    def _question(self, text: str, label: str) -> str:
        """A functional event. They are defined in the order in which paths meet them."""
        name = self._question_names.fresh(text)
        self._questions.append(definition("functional-event", name, label))
        return name

    def _sequence(self, text: str, label: str) -> Element:
        name = self._sequence_names.fresh(text)
        self._sequences.append(definition("sequence", name, label))
        return element("sequence", name=name)

    def _branch(self, node: str) -> Element:
        return element("branch", name=self._branch_names.of(node))

    def _behind_barriers(self, node: Node) -> Element:
        if not node.barriers:
            return self._onward(node)
        question = self._question(f"barriers-{node.id}", ", ".join(node.barriers))
        failed = joined("and", [self._tag(tag) for tag in dict.fromkeys(node.barriers)])
        if node.if_stopped:
            stopped = self._branch(node.if_stopped)
        else:
            stopped = self._sequence(f"stopped-{node.id}", "")
        paths = [
            _path("failed", failed, self._onward(node)),
            _path("worked", negated(failed), stopped),
        ]
        return element("fork", paths, functional_event=question)

    def _onward(self, node: Node) -> Element:
        if node.id in self._branching.forks:
            return self._fork(node.id)
        return self._sequence(node.id, node.description or node.consequence or node.id)

    def _fork(self, parent: str) -> Element:
        fork, states = self._branching.forks[parent], Identifiers()
        if len(fork.siblings) == 1 and fork.chain:
            return self._branch(fork.siblings[0].id)
        question = self._question(f"after-{parent}", fork.siblings[0].heading)
        formulas = self._choices(fork)
        paths = [_path(states.of(n.id), formulas[n.id], self._branch(n.id)) for n in fork.siblings]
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
