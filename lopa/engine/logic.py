"""Boolean formulae as one shared graph.

A node is an int: twice its place in the graph, plus 1 where it is negated. So `node ^ 1` is its
negation and `node & ~1` its plain form. OR is kept as a negated AND of negated inputs. A node is
always greater than its inputs, so sorting nodes puts inputs first.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Final, Literal, NamedTuple

FALSE: Final = 0
TRUE: Final = 1


class LogicFormula(NamedTuple):
    """What a plain node is."""

    kind: Literal["false", "variable", "and", "xor", "atleast"]
    inputs: tuple[int, ...] = ()
    number: int = 0
    """A variable's index, or how many inputs of `atleast` must hold."""


class Logic:
    """Makes nodes. Equal formulae get the same node, and constants fold.

    >>> logic = Logic()
    >>> a, b = logic.variable(0), logic.variable(1)
    >>> logic.any_of([a, b, FALSE]) == logic.at_least(1, [b, a])
    True
    >>> logic.all_of([a, logic.negation(a)]) == FALSE
    True
    """

    FALSE: Final = FALSE
    TRUE: Final = TRUE

    def __init__(self) -> None:
        self.formulae: dict[int, LogicFormula] = {FALSE: LogicFormula("false")}
        """By plain node."""
        self._nodes: dict[LogicFormula, int] = {}
        self._variables: dict[int, int] = {}
        self._indices: dict[int, int] = {}
        self.variable_of: Callable[[int], int | None] = self._indices.get
        """The index of a node that is a variable, and not negated."""

    def variable(self, index: int) -> int:
        """The independent event with this index."""
        node = self._variables.get(index)
        if node is None:
            node = self._variables[index] = 2 * len(self.formulae)
            self.formulae[node] = LogicFormula("variable", (), index)
            self._indices[node] = index
        return node

    def negation(self, node: int) -> int:
        return node ^ 1

    def all_of(self, nodes: Iterable[int]) -> int:
        inputs = set(nodes)
        inputs.discard(TRUE)
        if len(inputs) < 2:
            return inputs.pop() if inputs else TRUE
        if FALSE in inputs or not inputs.isdisjoint([node ^ 1 for node in inputs]):
            return FALSE
        return self._node(LogicFormula("and", tuple(sorted(inputs))))

    def any_of(self, nodes: Iterable[int]) -> int:
        return self.all_of([node ^ 1 for node in nodes]) ^ 1

    def xor(self, nodes: Iterable[int]) -> int:
        """True where an odd number of the nodes hold."""
        inputs: set[int] = set()
        negated = 0
        for node in nodes:
            negated ^= node & 1
            inputs ^= {node & ~1}
        inputs.discard(FALSE)
        if len(inputs) < 2:
            return (inputs.pop() if inputs else FALSE) ^ negated
        return self._node(LogicFormula("xor", tuple(sorted(inputs)))) ^ negated

    def at_least(self, minimum: int, nodes: Iterable[int]) -> int:
        """True where `minimum` or more of the nodes hold. A node given twice counts twice."""
        counts = Counter(nodes)
        minimum -= counts.pop(TRUE, 0)
        counts.pop(FALSE, 0)
        inputs = tuple(sorted(counts.elements()))
        if minimum <= 0:
            return TRUE
        if minimum > len(inputs):
            return FALSE
        if minimum == 1:
            return self.any_of(inputs)
        if minimum == len(inputs):
            return self.all_of(inputs)
        return self._node(LogicFormula("atleast", inputs, minimum))

    def like(self, formula: LogicFormula, inputs: Iterable[int]) -> int:
        """The same gate or variable on other inputs."""
        if formula.kind == "and":
            return self.all_of(inputs)
        if formula.kind == "xor":
            return self.xor(inputs)
        if formula.kind == "atleast":
            return self.at_least(formula.number, inputs)
        return self.variable(formula.number) if formula.kind == "variable" else FALSE

    def support(self, node: int) -> set[int]:
        """The indices of the variables in a node's formula."""
        formulae = map(self.formulae.__getitem__, self.below([node]))
        return {formula.number for formula in formulae if formula.kind == "variable"}

    def below(self, roots: Iterable[int]) -> list[int]:
        """The plain nodes of the roots and of all that is under them, inputs first."""
        found = {root & ~1 for root in roots}
        waiting = list(found)
        while waiting:
            for node in self.formulae[waiting.pop()].inputs:
                node &= ~1
                if node not in found:
                    found.add(node)
                    waiting.append(node)
        return sorted(found)

    def _node(self, formula: LogicFormula) -> int:
        node = self._nodes.get(formula)
        if node is None:
            node = self._nodes[formula] = 2 * len(self.formulae)
            self.formulae[node] = formula
        return node
