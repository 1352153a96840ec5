"""Open-PSA basic events, house events and common-cause groups."""

from typing import Any, Literal

from lopa.exchange.openpsa.definitions import Definition
from lopa.exchange.openpsa.expressions import HISTOGRAM, Expressions, ExpressionValue
from lopa.exchange.openpsa.xml_parsing import Element
from lopa.model.cells import Cell, Number
from lopa.model.problems import refusal
from lopa.model.text import Text
from lopa.model.tree_models import BasicEvent, CommonCauseGroup

MODELS: dict[str, Literal["beta", "mgl", "alpha"]] = {
    "beta-factor": "beta",
    "MGL": "mgl",
    "alpha-factor": "alpha",
}


class BasicEventMaker:
    """Makes basic events. A failure rate is kept as a rate if lopa has the same model for it."""

    def __init__(self, expressions: Expressions) -> None:
        self.expressions = expressions
        self.frozen: list[Cell] = []
        """Expressions that depend on the mission time but are kept as plain numbers."""

    def number(self, expression: Element, scope: str = "") -> ExpressionValue:
        """The value of an expression that is kept as a plain number."""
        value = self.expressions.value(expression, scope)
        if value.timing != "fixed":
            self.frozen.append(expression.cell)
        return value

    def event(self, definition: Definition) -> BasicEvent:
        """A basic or house event."""
        element = definition.element
        content = element.only_child() if element.children else None
        data: dict[str, Any] = {}
        if definition.kind == "house-event":
            if content and content.tag not in ("constant", "bool"):
                raise content.unsupported()
            data = {"kind": "house" if content and content.truth() else "zero"}
        elif content:
            data = self._data(content, definition)
        return BasicEvent(tag=definition.tag, cell=element.cell, description=element.label, **data)

    def group(self, definition: Definition) -> tuple[CommonCauseGroup, list[BasicEvent]]:
        """A common-cause group, and its members."""
        element = definition.element
        if element.required("model") not in MODELS:
            raise element.invalid("model")
        if len(element.children) < 3:
            raise element.miscounted()
        listing, distribution, *factors = element.children
        if len(factors) == 1 and factors[0].tag == "factors":
            factors = factors[0].children
        expected = [(listing, "members"), (distribution, "distribution")]
        for child, tag in [*expected, *((factor, "factor") for factor in factors)]:
            if child.tag != tag:
                raise child.unsupported()
        data = self._data(distribution.only_child(), definition)
        tags = self.expressions.names.members
        members = [
            BasicEvent(tag=tags[member], cell=member.cell).replace(**data)
            for member in listing.children
            if member in tags
        ]
        group = CommonCauseGroup(
            tag=definition.tag,
            cell=element.cell,
            model=MODELS[element.required("model")],
            members=tuple(member.tag for member in members),
            factors=self._factors(definition, factors, len(listing.children)),
            description=element.label,
        )
        return group, members

    def _factors(self, group: Definition, factors: list[Element], size: int) -> tuple[Number, ...]:
        model = group.element.required("model")
        lowest = {"beta-factor": size, "MGL": 2}.get(model, 1)
        by_level: dict[int, Number] = {}
        level = lowest - 1
        for factor in factors:
            level = factor.whole_number("level") if "level" in factor.attributes else level + 1
            if level in by_level or not lowest <= level <= size:
                raise factor.invalid("level")
            value = self.number(factor.only_child(), group.scope).number
            by_level[level] = Number(value, factor.cell)
        levels = range(lowest, lowest + len(by_level))
        if missing := [level for level in levels if level not in by_level]:
            message = Text(
                "the group {group} has no factor of level {level}; add it",
                group=group.tag,
                level=missing[0],
            )
            raise refusal(group.element.cell, message)
        return tuple(by_level[level] for level in levels)

    def _data(self, expression: Element, owner: Definition) -> dict[str, Number]:
        value = self.expressions.value(expression, owner.scope)
        fields = _rate_model(value, self.expressions.mission_time)
        if fields is None:
            fields = {"probability": self.number(expression, owner.scope).number}
        if not 0 <= value.number <= 1:
            message = Text(
                "the probability of {tag} is {value:6}; give a number from 0 to 1",
                tag=owner.tag,
                value=value.number,
            )
            if value.operation == "histogram":
                message = Text("{first}. {second}", first=message, second=HISTOGRAM)
            raise refusal(expression.cell, message)
        cell = expression.cell
        return {field: Number(number, cell) for field, number in fields.items()}


def _rate_model(value: ExpressionValue, mission_time: float) -> dict[str, float] | None:
    """The fields of a basic event with this expression's meaning, if there are any."""
    if value.operation not in ("exponential", "GLM", "periodic-test"):
        return None
    *parameters, (time, timing) = value.arguments
    if timing == "other" or any(kind != "fixed" for _, kind in parameters):
        return None
    numbers = [number for number, _ in parameters]
    if value.operation == "periodic-test":
        if timing == "fixed" or time != mission_time:
            return None
        rate, *repair, interval, first = numbers
        fields = {"rate": rate, "test_interval": interval, "first_test": first}
        return fields | ({"repair_time": 1 / repair[0]} if repair else {})
    on_demand, rate, repair_rate = numbers if value.operation == "GLM" else (0, numbers[0], 0)
    if on_demand:
        return None
    scale = 1.0 if timing == "fixed" else time / mission_time
    fields = {"rate": rate * scale} | ({"mission_time": time} if timing == "fixed" else {})
    return fields | ({"repair_time": 1 / (repair_rate * scale)} if repair_rate * scale else {})
