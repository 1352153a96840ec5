"""The values of Open-PSA expressions at one mission time."""

import math
import re
from typing import Literal, NamedTuple

from lopa.exchange.openpsa.definitions import Definitions
from lopa.exchange.openpsa.operations import OPERATIONS
from lopa.exchange.openpsa.xml_parsing import Element
from lopa.model.problems import InputError, refusal
from lopa.model.text import Text

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_CLOCKS = {"hours": "hours", "hours-1": "hours", "years": "years", "years-1": "years", "fit": "fit"}
_PAIRS = {"switch": "case", "histogram": "bin"}
HISTOGRAM = Text(
    "A histogram is read as the Open-PSA standard says: the second number of a bin is a value, "
    "weighted by the bin's width. SCRAM takes that number as the weight of the bin's middle, and "
    "so gives another result. If the file was written for SCRAM, replace the histogram by its mean."
)

Timing = Literal["fixed", "proportional", "other"]
Scoped = tuple[Element, str]


class ExpressionValue(NamedTuple):
    """The value of an expression, and what it was made from."""

    number: float
    timing: Timing = "fixed"
    """How it depends on the mission time."""
    operation: str = ""
    arguments: tuple[tuple[float, Timing], ...] = ()
    unit: str = ""


class Expressions:
    """Evaluates each expression once, without recursion."""

    def __init__(self, names: Definitions, mission_time: float) -> None:
        self.names = names
        self.mission_time = mission_time
        self.deviates: list[Element] = []
        """The random deviates that were taken at their means."""
        self._known: dict[Element, ExpressionValue | InputError] = {}

    def value(self, expression: Element, scope: str = "") -> ExpressionValue:
        """The value of an expression that stands in `scope`."""
        if expression.tag == "float":
            return _constant(expression)
        pending: list[tuple[Element, str, list[Scoped] | None]] = [(expression, scope, None)]
        begun: set[Element] = set()
        while pending:
            element, scope, arguments = pending.pop()
            try:
                if arguments is not None:
                    self._known[element] = self._apply(element, [a for a, _ in arguments])
                elif element not in self._known:
                    if element in begun:
                        raise _circular(element)
                    begun.add(element)
                    arguments = self._arguments(element, scope)
                    pending.append((element, scope, arguments))
                    pending += [(argument, where, None) for argument, where in arguments]
            except InputError as error:
                self._known[element] = error
        return self._result(expression)

    def _result(self, element: Element) -> ExpressionValue:
        known = self._known[element]
        if isinstance(known, InputError):
            raise InputError(known.problems)
        return known

    def _arguments(self, element: Element, scope: str) -> list[Scoped]:
        if element.tag == "parameter" and not element.children:
            parameter = self.names.find("parameter", element, scope)
            return [(parameter.element, parameter.scope)]
        if element.tag == "define-parameter":
            return [(element.only_child(), scope)]
        if element.tag not in OPERATIONS:
            return []
        arguments = []
        for child in element.children:
            paired = child.tag == _PAIRS.get(element.tag)
            if paired and len(child.children) != 2:
                raise child.miscounted()
            arguments += child.children if paired else [child]
        return [(argument, scope) for argument in arguments]

    def _apply(self, element: Element, arguments: list[Element]) -> ExpressionValue:
        tag, unit = element.tag, element.attributes.get("unit", "")
        if tag in ("float", "int", "bool"):
            return _constant(element)
        if tag == "system-mission-time" and not element.children:
            if unit not in ("", "hours"):
                raise element.invalid("unit")
            return ExpressionValue(self.mission_time, "proportional", unit="hours")
        if tag == "ite" and len(arguments) == 3:  # the branch not taken may have no value
            condition = self._result(arguments[0])
            taken = self._result(arguments[1 if condition.number else 2])
            return taken if condition.timing == "fixed" else ExpressionValue(taken.number, "other")
        values = [self._result(argument) for argument in arguments]
        if tag in ("parameter", "define-parameter") and values:
            if unit and values[0].unit not in ("", unit) and tag == "parameter":
                raise element.invalid("unit")
            return values[0]._replace(unit=unit or values[0].unit)
        if tag.endswith("-deviate") or tag == "histogram":
            self.deviates.append(element)
        return _operation(element, values)


def _constant(element: Element) -> ExpressionValue:
    if element.children:
        raise element.miscounted()
    if element.tag == "bool":
        return ExpressionValue(float(element.truth()))
    text = element.required("value")
    if len(text) > 400 or not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        raise element.invalid("value")
    return ExpressionValue(float(text))


def _operation(element: Element, values: list[ExpressionValue]) -> ExpressionValue:
    if element.tag not in OPERATIONS:
        raise element.unsupported()
    counts, function = OPERATIONS[element.tag]
    if element.tag == "periodic-test" and len(values) == 11:
        message = Text(
            "<periodic-test> with 11 arguments is not supported; use the form with 4 or 5"
        )
        raise refusal(element.cell, message)
    if len(values) not in counts:
        raise element.miscounted()
    _check_units(element, values)
    try:
        number = float(function(*(value.number for value in values)))
    except (ArithmeticError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        message = Text(
            "<{element}> has no value for {arguments}; correct its arguments",
            element=element.tag,
            arguments=[value.number for value in values[:11]],
        )
        raise refusal(element.cell, message)
    arguments = tuple((value.number, value.timing) for value in values)
    return ExpressionValue(number, _timing(element.tag, values), element.tag, arguments)


def _check_units(element: Element, values: list[ExpressionValue]) -> None:
    """Units are never converted, so a model of time must not mix them."""
    if element.tag not in ("exponential", "GLM", "Weibull", "periodic-test"):
        return
    units = {_CLOCKS[value.unit] for value in values if value.unit in _CLOCKS}
    if len(units) > 1:
        message = Text(
            "<{element}> mixes the units {units}; give rates per hour and times in hours",
            element=element.tag,
            units=sorted(units),
        )
        raise refusal(element.cell, message)


def _timing(operation: str, values: list[ExpressionValue]) -> Timing:
    varying = [value.timing for value in values if value.timing != "fixed"]
    if not varying:
        return "fixed"
    scales = operation == "mul" or (operation == "div" and values[0].timing != "fixed")
    return "proportional" if scales and varying == ["proportional"] else "other"


def _circular(element: Element) -> InputError:
    message = Text(
        "{name} is defined in terms of itself; break the circle",
        name=element.attributes.get("name", element.tag),
    )
    return refusal(element.cell, message)
