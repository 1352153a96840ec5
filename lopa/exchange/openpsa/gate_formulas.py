"""Open-PSA formulas as gates. A nested formula becomes a helper gate named `<owner>~<n>`."""

from collections import Counter

from lopa.exchange.openpsa.definitions import Definition, Definitions
from lopa.exchange.openpsa.xml_parsing import Element
from lopa.model.problems import InputError, refusal
from lopa.model.text import Text
from lopa.model.tree_models import BasicEvent, Gate, GateKind

_REFERENCES = frozenset({"event", "gate", "basic-event", "house-event"})
_PLAIN: dict[str, GateKind] = {"and": "and", "or": "or", "xor": "xor"}
_NEGATED: dict[str, GateKind] = {"nand": "and", "nor": "or"}
_COUNTS = {"not": 1, "null": 1, "imply": 2}
_CONNECTIVES = frozenset({*_PLAIN, *_NEGATED, *_COUNTS, "iff", "atleast", "cardinality"})

Shape = tuple[GateKind, tuple[str, ...], int | None]


class GateCollector:
    """Collects the gates of a model, and the house events that stand for its constants."""

    def __init__(self, names: Definitions) -> None:
        self.names = names
        self.gates: list[Gate] = []
        self.constants: dict[bool, BasicEvent] = {}
        self._helpers: dict[Shape, str] = {}
        self._counts: Counter[str] = Counter()

    def define(self, gate: Definition) -> None:
        """Add a gate of the model."""
        formula, element = gate.element.only_child(), gate.element
        kind, inputs, minimum = self._shape_of(formula, gate.scope, gate.tag)
        self.gates.append(
            Gate(
                tag=gate.tag,
                cell=element.cell,
                kind=kind,
                inputs=inputs,
                inputs_cell=formula.cell,
                minimum=minimum,
                description=element.label,
            )
        )

    def tag_of(self, formula: Element, owner: str) -> str:
        """The tag of a formula outside any fault tree."""
        return self.helper(self._shape_of(formula, "", owner), formula, owner)

    def helper(self, shape: Shape, place: Element, owner: str) -> str:
        """The tag of a helper gate. Equal formulas share one gate."""
        kind, inputs, minimum = shape
        if kind == "transfer":
            return inputs[0]
        if shape not in self._helpers:
            tag = self._helpers[shape] = self._fresh(owner)
            cell = place.cell
            self.gates.append(
                Gate(
                    tag=tag,
                    cell=cell,
                    kind=kind,
                    inputs=inputs,
                    inputs_cell=cell,
                    minimum=minimum,
                    helper=True,
                )
            )
        return self._helpers[shape]

    def _fresh(self, owner: str) -> str:
        while True:
            self._counts[owner] += 1
            tag = f"{owner}~{self._counts[owner]}"
            if tag not in self.names.defined["event"]:
                return tag

    def _shape_of(self, formula: Element, scope: str, owner: str) -> Shape:
        if formula.tag not in _CONNECTIVES:
            return "transfer", (self._leaf(formula, scope),), None
        nested = [formula]
        for element in nested:
            nested += [child for child in element.children if child.tag in _CONNECTIVES]
        tags: dict[Element, str] = {}
        for element in reversed(nested):
            inputs = [tags.get(child) or self._leaf(child, scope) for child in element.children]
            shape = self._shape(element, tuple(inputs), owner)
            if element is not formula:
                tags[element] = self.helper(shape, element, owner)
        return shape

    def _leaf(self, element: Element, scope: str) -> str:
        """The tag of a reference or constant. A bad one is noted, so that all are reported."""
        try:
            if element.tag != "constant" and element.tag not in _REFERENCES:
                raise element.unsupported()
            if element.children:
                raise element.miscounted()
            if element.tag == "constant":
                return self._constant(element.truth(), element)
            found = self.names.find("event", element, scope)
            wanted = element.attributes.get("type", element.tag)
            if wanted != "event" and not found.element.tag.endswith(wanted):
                message = Text(
                    "{name} is used as <{wanted}> but defined as <{kind}>; correct the reference",
                    name=found.tag,
                    wanted=wanted,
                    kind=found.kind,
                )
                raise refusal(element.cell, message)
        except InputError as error:
            self.names.problems += error.problems
            return self._fresh("")
        return found.tag

    def _constant(self, truth: bool, place: Element) -> str:
        if truth not in self.constants:
            self.constants[truth] = BasicEvent(
                tag=self._fresh("true" if truth else "false"),
                cell=place.cell,
                kind="house" if truth else "zero",
            )
        return self.constants[truth].tag

    def _shape(self, element: Element, inputs: tuple[str, ...], owner: str) -> Shape:
        tag = element.tag
        if not inputs or len(inputs) != _COUNTS.get(tag, len(inputs)):
            raise element.miscounted()

        def helper(shape: Shape) -> str:
            return self.helper(shape, element, owner)

        if tag in ("and", "or"):
            return _PLAIN[tag], tuple(dict.fromkeys(inputs)), None
        if tag == "not":
            return "not", inputs, None
        if tag == "null":
            return "transfer", inputs, None
        if tag in _NEGATED:
            return "not", (helper((_NEGATED[tag], tuple(dict.fromkeys(inputs)), None)),), None
        if tag == "imply":
            return "or", (helper(("not", inputs[:1], None)), inputs[1]), None
        if tag in ("xor", "iff"):  # iff: an even number of the inputs are false
            parity: Shape = ("xor" if len(inputs) > 1 else "transfer", inputs, None)
            return parity if tag == "xor" or len(inputs) % 2 else ("not", (helper(parity),), None)
        enough = self._at_least(element.whole_number("min"), inputs, element)
        if tag == "atleast" or element.whole_number("max") >= len(inputs):
            return enough
        if element.whole_number("max") < element.whole_number("min"):
            raise element.invalid("max")
        too_many = helper(("atleast", inputs, element.whole_number("max") + 1))
        return "and", (helper(enough), helper(("not", (too_many,), None))), None

    def _at_least(self, minimum: int, inputs: tuple[str, ...], element: Element) -> Shape:
        if minimum > len(inputs):
            raise element.invalid("min")
        if not minimum:
            return "or", (self._constant(True, element), *inputs), None
        return "atleast", inputs, minimum
