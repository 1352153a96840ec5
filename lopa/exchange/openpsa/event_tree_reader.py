"""Reading Open-PSA event trees as hazards.

Each initiating event is a row. Each path is a node named `<functional event>.<state>`, and each
sequence is one leaf. A named branch or a linked tree is a merge, and is never copied.
"""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from lopa.exchange.openpsa.basic_events import BasicEventMaker
from lopa.exchange.openpsa.definitions import Definition
from lopa.exchange.openpsa.expressions import ExpressionValue
from lopa.exchange.openpsa.gate_formulas import GateCollector
from lopa.exchange.openpsa.xml_parsing import Element
from lopa.model import limits
from lopa.model.cells import Number
from lopa.model.problems import InputError, refusal
from lopa.model.rows import Factor, Row
from lopa.model.settings import HOURS_PER_YEAR
from lopa.model.text import Text
from lopa.model.tree_models import Node

_LONGEST_WALK = 1000
"""Instructions, branches and links between two forks."""
_SUM_TOLERANCE = 1e-9
_TO_PER_YEAR = {"years-1": 1.0, "hours-1": HOURS_PER_YEAR, "fit": 1e-9 * HOURS_PER_YEAR}


@dataclass
class _Walk:
    """What is collected from the start of a path to the next fork or the final sequence."""

    start: Element
    end: Element
    tree: str
    """The event tree that `end` stands in."""
    formulas: list[tuple[str, bool]] = field(default_factory=list)
    """Tags, each with whether it is negated."""
    numbers: list[float] = field(default_factory=list)
    rates: list[str] = field(default_factory=list)
    """The unit of each of those numbers that is a rate."""

    def collect(self, value: ExpressionValue) -> None:
        self.numbers.append(value.number)
        if value.unit in _TO_PER_YEAR:
            self.rates.append(value.unit)


class EventTreeReader:
    """Makes the rows and nodes of a model's event trees."""

    def __init__(self, formulas: GateCollector, events: BasicEventMaker) -> None:
        self.names, self.formulas, self.events = formulas.names, formulas, events
        self.rows: list[Row] = []
        self.nodes: list[Node] = []
        self.idle: list[Element] = []
        """Initiating events that have no event tree."""
        self.hourly: list[Element] = []
        """Initial states that collect a rate per hour."""
        self._entered: set[str] = set()
        self._forks: dict[Element, list[tuple[_Walk, dict[str, Any]]]] = {}

    def read(self) -> None:
        """Each initiating event; then each tree that none leads to, as if it had one."""
        trees, events = self.names.defined["event-tree"], self.names.defined["initiating-event"]
        for event in events.values():
            with self.names.collecting():
                element = event.element
                own = self._initiator(event)
                if "event-tree" in element.attributes:
                    self._hazard(event.tag, own, self._named(element, "event-tree"))
                else:
                    self.idle.append(element)
        linked = {
            link.attributes.get("name")
            for sequence in self.names.defined["sequence"].values()
            for link in sequence.element.children
        }
        for tree in sorted(trees.values(), key=lambda tree: tree.tag in linked):
            if tree.tag not in self._entered:
                with self.names.collecting():
                    nothing = _Walk(tree.element, tree.element, tree.tag)
                    self._hazard(_unused(tree.tag, set(events)), nothing, tree)

    def _named(self, element: Element, space: str, scope: str = "") -> Definition:
        """The definition that an attribute called `space` names."""
        reference = Element(space, {"name": element.required(space)}, element.line)
        return self.names.find(space, reference, scope)

    def _initiator(self, event: Definition) -> _Walk:
        """What an initiating event collects itself: a parameter, a basic event or a gate."""
        own = _Walk(event.element, event.element, "")
        if not event.element.children:
            return own
        item = event.element.only_child()
        if item.tag == "parameter":
            own.collect(self.events.number(item, event.scope))
        elif item.tag in ("basic-event", "gate"):
            own.formulas.append((self.formulas.tag_of(item, event.tag), False))
        else:
            raise item.unsupported()
        return own

    def _hazard(self, hazard: str, own: _Walk, tree: Definition) -> None:
        place, first = own.start, self._walk(self._initial_state(tree), tree.tag)
        if set(first.rates) - {"years-1"}:
            self.hourly.append(first.start)
        first.numbers += own.numbers
        first.formulas += own.formulas
        first.rates += own.rates
        self.rows.append(self._row(hazard, place, first))
        parents: dict[Element, list[str]] = {first.end: []}
        ends = [first]
        paths: list[tuple[Element, dict[str, Any]]] = []
        taken, counts = set(self.names.defined["sequence"]), Counter[str]()
        for fork in ends:
            if fork.end.tag != "fork":
                continue
            question = self._named(fork.end, "functional-event", fork.tree).element
            for walk, chance in self._paths(fork):
                state = walk.start.required("state")
                counts[stem := f"{question.name}.{state}"] += 1
                name = _unused(stem if counts[stem] == 1 else f"{stem}.{counts[stem]}", taken)
                taken.add(name)
                words = {"description": state, "heading": question.label or question.name}
                paths.append((fork.end, {"id": name, "cell": walk.start.cell} | words | chance))
                if walk.end not in parents:
                    ends.append(walk)
                parents.setdefault(walk.end, []).append(name)
        if parents[first.end]:
            raise _endless(first.end)
        if len(self.nodes) + len(paths) > limits.ROWS:
            message = Text("the event trees have more than {limit} paths; split the model",
                           limit=limits.ROWS)  # fmt: skip
            raise refusal(place.cell, message)
        sequences = (sequence.element for sequence in self.names.defined["sequence"].values())
        for end in filter(parents.__contains__, sequences):
            leaf = {"id": end.name, "cell": end.cell, "description": end.label, "probability": 1.0}
            paths.append((end, leaf))
        self.nodes += [Node(hazard=hazard, after=tuple(parents[end]), **of) for end, of in paths]

    def _row(self, hazard: str, place: Element, first: _Walk) -> Row:
        """What the initiating event and the initial state collect: a likelihood, and conditions."""
        cell = first.start.cell
        to_per_year = math.prod(_TO_PER_YEAR[unit] for unit in first.rates)
        likelihood = Number(math.prod(first.numbers, start=1.0) * to_per_year, cell)
        if not 0 <= likelihood.value < math.inf:
            raise _not_a_probability(first.start, likelihood.value)
        per_year = bool(first.rates) or likelihood.value > 1
        tag = self._conjunction(first, hazard) if first.formulas else None
        return Row(
            id=hazard,
            cell=place.cell,
            hazard=hazard,
            cause=_unused(place.label or hazard, self.names.defined["event"]),
            frequency=likelihood if per_year else None,
            probability=None if per_year else likelihood,
            factors=(Factor(role="enabling", name=tag, cell=cell, tag=tag),) if tag else (),
        )

    def _initial_state(self, tree: Definition) -> Element:
        self._entered.add(tree.tag)
        known = ("define-functional-event", "define-sequence", "define-branch")
        rest = [child for child in tree.element.children if child.tag not in known]
        if stray := [child for child in rest if child.tag != "initial-state"]:
            raise stray[0].unsupported()
        if len(rest) != 1:
            raise tree.element.miscounted()
        return rest[0]

    def _walk(self, start: Element, tree: str) -> _Walk:
        walk, holder = _Walk(start, start, tree), start
        for _ in range(_LONGEST_WALK):
            if not holder.children:
                raise holder.miscounted()
            *instructions, end = holder.children
            if self._follow(instructions, walk):
                raise _misplaced_link(holder)
            if end.tag == "fork":
                walk.end = end
                return walk
            if end.tag not in ("branch", "sequence") or end.children:
                raise end.unsupported()
            target = self.names.find(end.tag, end, walk.tree)
            if end.tag == "branch":
                holder, walk.tree = target.element, target.scope
            elif linked := self._follow(target.element.children, walk):
                holder, walk.tree = self._initial_state(linked), linked.tag
            else:
                walk.end = target.element
                return walk
        raise _endless(start)

    def _follow(self, instructions: list[Element], walk: _Walk) -> Definition | None:
        """Carry out instructions. Gives the event tree that the last one links to."""
        pending = instructions[::-1]
        for _ in range(_LONGEST_WALK):
            if not pending:
                return None
            step = pending.pop()
            if step.tag == "event-tree":
                if pending:
                    raise _misplaced_link(step)
                return self.names.find("event-tree", step)
            if step.tag == "collect-formula":
                formula, negated = step.only_child(), False
                while formula.tag == "not":
                    formula, negated = formula.only_child(), not negated
                walk.formulas.append((self.formulas.tag_of(formula, walk.tree), negated))
            elif step.tag == "collect-expression":
                walk.collect(self.events.number(step.only_child()))
            else:
                pending += reversed(self._inner(step))
        raise _endless(walk.start)

    def _inner(self, step: Element) -> list[Element]:
        """The instructions that a block, a rule or a condition stands for."""
        if step.tag == "block":
            return step.children
        if step.tag == "rule" and not step.children:
            return self.names.find("rule", step).element.children
        if step.tag != "if":
            raise step.unsupported()
        if len(step.children) not in (2, 3):
            raise step.miscounted()
        condition, *choices = step.children
        return choices[:1] if self.events.number(condition).number else choices[1:]

    def _paths(self, fork: _Walk) -> list[tuple[_Walk, dict[str, Any]]]:
        """Each path of a fork, with the fields that give a node its probability."""
        element = fork.end
        if element not in self._forks:
            if stray := [child for child in element.children if child.tag != "path"]:
                raise stray[0].unsupported()
            walks = [self._walk(path, fork.tree) for path in element.children]
            self._forks[element] = list(zip(walks, self._chances(element, walks), strict=True))
        return self._forks[element]

    def _chances(self, fork: Element, walks: list[_Walk]) -> list[dict[str, Any]]:
        name = fork.required("functional-event")
        if not any(walk.formulas for walk in walks):
            numbers = [math.prod(walk.numbers, start=1.0) for walk in walks]
            for walk, number in zip(walks, numbers, strict=True):
                if not 0 <= number <= 1:
                    raise _not_a_probability(walk.start, number)
            if abs(sum(numbers) - 1) <= _SUM_TOLERANCE:
                return [{"probability": number} for number in numbers]
        elif len(walks) > 1 and all(walk.formulas and not walk.numbers for walk in walks):
            (tag, negated), *more = walks[0].formulas
            if len(walks) == 2 and not more and walks[1].formulas == [(tag, not negated)]:
                return [{"rest": True} if w.formulas[0][1] else {"event": tag} for w in walks]
            return [{"event": self._conjunction(walk, name)} for walk in walks]
        message = Text(
            "the paths of the fork {name} must exclude each other and cover every case; let "
            "each collect a formula (such as a gate and its negation), or let each collect an "
            "expression so that they sum to 1",
            name=name,
        )
        raise refusal(fork.cell, message)

    def _conjunction(self, walk: _Walk, owner: str) -> str:
        helper, place = self.formulas.helper, walk.start
        tags = tuple(
            helper(("not", (tag,), None), place, owner) if negated else tag
            for tag, negated in dict.fromkeys(walk.formulas)
        )
        return helper(("and" if len(tags) > 1 else "transfer", tags, None), place, owner)


def _unused(name: str, taken: set[str] | dict[str, Definition]) -> str:
    while name in taken:
        name += "'"
    return name


def _endless(place: Element) -> InputError:
    message = Text(
        "the branches, links or rules that start here lead back to themselves, or pass {limit} "
        "steps; break the circle",
        limit=_LONGEST_WALK,
    )
    return refusal(place.cell, message)


def _misplaced_link(place: Element) -> InputError:
    message = Text("a link to an event tree must be the last instruction of a sequence; move it")
    return refusal(place.cell, message)


def _not_a_probability(place: Element, value: float) -> InputError:
    message = Text(
        "the expressions collected here come to {value}, which is not a probability; correct them",
        value=f"{value:g}",
    )
    return refusal(place.cell, message)
