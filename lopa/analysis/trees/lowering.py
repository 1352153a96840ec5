"""Turns the gates of fault trees into Boolean nodes, and finds the trees that give a frequency."""

from collections.abc import Callable, Container, Iterator, Mapping
from types import MappingProxyType

from lopa.analysis.trees.static import StaticGate, StaticTrees
from lopa.engine.budget import TooLarge
from lopa.engine.logic import FALSE, TRUE, Logic
from lopa.model.cells import Cell
from lopa.model.problems import InputError, Problem, refusal
from lopa.model.text import Text, some

NO_ALIASES: Mapping[str, str] = MappingProxyType({})


class Lowering:
    """Gives each tag of the fault trees its Boolean node, and remembers it.

    `leaf` gives the node of a tag that is no gate. `aliases` maps a layer's tag to its gate or
    event. `wrap` may replace the node of a gate or an alias.
    """

    def __init__(
        self,
        trees: StaticTrees,
        logic: Logic,
        leaf: Callable[[str], int],
        wrap: Callable[[str, int], int] | None = None,
        aliases: Mapping[str, str] = NO_ALIASES,
    ) -> None:
        self._trees = trees
        self._logic = logic
        self._leaf = leaf
        self._wrap = wrap
        self._aliases = aliases
        self._nodes: dict[str, int] = {}

    def node(self, tag: str) -> int:
        nodes = self._nodes
        if tag in nodes:
            return nodes[tag]
        for name, gate in inputs_first(self._trees, tag, self._aliases, nodes):
            if gate is None:
                nodes[name] = self._leaf(name)
                continue
            node = self._gate(gate, [nodes[child] for child in gate.inputs])
            nodes[name] = self._wrap(name, node) if self._wrap else node
        return nodes[tag]

    def _gate(self, gate: StaticGate, inputs: list[int]) -> int:
        if gate.kind == "and":
            return self._logic.all_of(inputs)
        if gate.kind == "or":
            return self._logic.any_of(inputs)
        if gate.kind == "not":
            return self._logic.negation(inputs[0])
        if gate.kind == "xor":
            return self._logic.xor(inputs)
        return self._logic.at_least(gate.minimum or 0, inputs)


def inputs_first(
    trees: StaticTrees, top: str, aliases: Mapping[str, str], known: Container[str] = ()
) -> Iterator[tuple[str, StaticGate | None]]:
    """Each tag under `top` that is not `known`, with its gate, after its inputs.

    An alias comes as an OR gate of one input.
    """
    seen = set()
    path: dict[str, StaticGate] = {}
    waiting = [iter([top])]
    while waiting:
        for tag in waiting[-1]:
            if tag in path:
                message = Text("{tag} is an input of itself; remove one link of the cycle", tag=tag)
                raise refusal(path[tag].cell, message)
            if tag in seen or tag in known:
                continue
            seen.add(tag)
            gate = trees.gates.get(tag)
            if gate is None and aliases.get(tag, tag) != tag:
                gate = StaticGate("or", (aliases[tag],), None, tag, Cell(""))
            if gate is None:
                yield tag, None
            else:
                path[tag] = gate
                waiting.append(iter(gate.inputs))
                break
        else:
            waiting.pop()
            if path:
                yield path.popitem()


def initiators(
    trees: StaticTrees, tag: str, aliases: Mapping[str, str] = NO_ALIASES
) -> tuple[str, ...]:
    """The events with a frequency under a tag; none where the tag is a probability.

    Every way to the top must hold exactly one initiator; else it raises InputError.
    """
    found = []
    problems = []
    examples: dict[str, tuple[str, ...]] = {}  # up to two initiators under each tag
    logic = Logic()

    def constant_or_unknown(name: str) -> int:
        constant = trees.events[name].constant if name in trees.events else None
        if constant is None:
            return logic.variable(len(logic.formulae))
        return TRUE if constant else FALSE

    constants = Lowering(trees, logic, constant_or_unknown, aliases=aliases)
    for name, gate in inputs_first(trees, tag, aliases):
        if gate is None:
            if name in trees.events and trees.events[name].frequency is not None:
                found.append(name)
                examples[name] = (name,)
        elif rated := [child for child in gate.inputs if child in examples]:
            examples[name] = tuple(dict.fromkeys(i for c in rated for i in examples[c]))[:2]
            plain = [c for c in gate.inputs if c not in examples and constants.node(c) != FALSE]
            if message := _misuse(name, gate, rated, plain, len(examples[name])):
                problems.append(Problem(gate.cell, message))
    if problems:
        raise InputError(problems)
    return tuple(found)


def _misuse(
    tag: str, gate: StaticGate, rated: list[str], plain: list[str], distinct: int
) -> Text | None:
    """What is wrong with a gate whose `rated` inputs are frequencies."""
    if gate.kind in ("not", "xor"):
        return Text(
            "gate {tag} negates the frequency of {inputs}, which has no meaning; "
            "use AND or OR, or give a probability",
            tag=tag,
            inputs=some(rated),
        )
    needed = {"and": len(gate.inputs), "or": 1}.get(gate.kind, gate.minimum or 0)
    if needed > 1 and len(rated) > 1 and distinct > 1:
        return Text(
            "gate {tag} would multiply the frequencies of {inputs}; keep one as the initiator "
            "and give the others as probabilities (frequency × duration)",
            tag=tag,
            inputs=some(rated),
        )
    if len(plain) >= needed:
        return Text(
            "gate {tag} would add the probability of {plain} to the frequency of {inputs}; "
            "give each of these causes a frequency, or join it to an initiator by AND",
            tag=tag,
            plain=some(plain),
            inputs=some(rated),
        )
    return None


def too_large(error: TooLarge, name: str) -> Text:
    """Why `name` has no exact answer, and what to do."""
    return Text(
        "{name} is too large to solve exactly: it needs {need}; split it into parts that share "
        "fewer events, or simplify it",
        name=name,
        need=need(error),
    )


def need(error: TooLarge) -> Text:
    """The budget that was passed."""
    limit = int(error.limit)
    if error.resource == "seconds":
        return Text("more than {limit} s of calculation", limit=limit)
    if error.resource == "memory":
        return Text("more memory than this program may use")
    if error.resource == "events":
        return Text("more than {limit} interdependent events", limit=limit)
    return Text("a decision diagram of more than {limit} nodes", limit=limit)
