"""From a study to an Open-PSA file."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, indent, tostring

from lopa.analysis.trees.events import own_or_study_time, value_of
from lopa.analysis.trees.expansion import tree_problems
from lopa.exchange.openpsa.basic_events import MODELS
from lopa.exchange.openpsa.bow_tie_writer import BowTieWriter
from lopa.exchange.openpsa.xml_elements import (
    Identifiers,
    constant,
    definition,
    element,
    joined,
    labels,
    number,
)
from lopa.model.problems import InputError, Problem
from lopa.model.settings import HOURS_PER_YEAR
from lopa.model.study import Study
from lopa.model.text import Text
from lopa.model.tree_models import DYNAMIC_GATES, BasicEvent, CommonCauseGroup, Gate


def document(study: Study) -> bytes:
    """The study's logic and probabilities as Open-PSA MEF, or InputError.

    Damage, targets and options have no place in that format.
    """
    if problems := [*tree_problems(study), *_obstacles(study)]:
        raise InputError(problems, study.file, study.language)
    tags = [item.tag for items in (study.events, study.gates) for item in items]
    names, time = Identifiers(tags), study.settings.mission_time
    events = {event.tag: event for event in study.events}
    members = {tag for group in study.common_causes for tag in group.members}
    gates = [_gate(gate, names) for gate in study.gates]
    data = [_event(event, names, time) for event in study.events if event.tag not in members]
    group_names = Identifiers()
    parts = [
        _group(group, group_names.fresh(group.tag), events[group.members[0]], names, time)
        for group in study.common_causes
    ]
    if study.rows or study.nodes or study.layers:
        bow_ties = BowTieWriter(study, names)
        parts += bow_ties.definitions
        data += bow_ties.events
    if gates:
        parts.insert(0, definition("fault-tree", "Fault-trees", "", *gates))
    root = element("opsa-mef", [*labels(study.about.title), *parts, element("model-data", data)])
    indent(root)
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, "unicode").encode() + b"\n"


def _obstacles(study: Study) -> Iterator[Problem]:
    for gate in study.gates:
        if gate.kind in DYNAMIC_GATES or gate.kind == "loop":
            message = Text(
                "Open-PSA has no {kind} gate, so {tag} cannot be written; convert to a workbook, "
                "or replace the gate with a basic event of its probability",
                kind=gate.kind.upper(),
                tag=gate.tag,
            )
            yield Problem(gate.cell, message)
    members = {tag for group in study.common_causes for tag in group.members}
    for event in study.events:
        if event.frequency or (event.tag in members and not (event.probability or event.rate)):
            message = Text(
                "Open-PSA needs a probability or a failure rate for {tag}; give one, and keep "
                "frequencies in the LOPA rows",
                tag=event.tag,
            )
            yield Problem(event.cell, message)


def _gate(gate: Gate, names: Identifiers) -> Element:
    inputs = [element("event", name=names.of(tag)) for tag in dict.fromkeys(gate.inputs)]
    needed = gate.minimum if gate.kind == "atleast" else 1 if gate.kind == "or" else len(inputs)
    if gate.kind == "not":
        formula = element("not", inputs)
    elif gate.kind == "xor":
        while len(inputs) > 1:  # SCRAM takes two arguments only
            pairs = [inputs[start : start + 2] for start in range(0, len(inputs), 2)]
            inputs = [joined("xor", pair) for pair in pairs]
        formula = inputs[0]
    elif needed in (1, len(inputs)):
        formula = joined("or" if needed == 1 else "and", inputs)
    else:
        formula = element("atleast", inputs, min=needed)
    return definition("gate", names.of(gate.tag), gate.description or gate.tag, formula)


def _event(event: BasicEvent, names: Identifiers, mission_time: float | None) -> Element:
    name, label = names.of(event.tag), event.description or event.tag
    if event.kind in ("house", "zero"):
        occurs = bool(event.probability.value) if event.probability else event.kind == "house"
        return definition("house-event", name, label, constant(occurs))
    return definition("basic-event", name, label, *_expression(event, mission_time))


def _expression(event: BasicEvent, mission_time: float | None) -> list[Element]:
    """The event's probability; nothing if it has none."""
    if not event.rate:
        return [number(event.probability.value)] if event.probability else []
    rate, repair = event.rate.value, value_of(event.repair_time)
    hours = own_or_study_time(event, mission_time)
    # A file cannot state its mission time; other programs assume a year.
    own = hours is not None and (event.mission_time is not None or hours != HOURS_PER_YEAR)
    time = number(hours or 0.0) if own else element("system-mission-time")
    if event.test_interval:
        schedule = [event.test_interval.value, value_of(event.first_test) or 0.0]
        numbers = [rate, *([1 / repair] if repair else []), *schedule]
        return [element("periodic-test", [*map(number, numbers), time])] if rate else [number(0)]
    if repair is None:
        return [element("exponential", [number(rate), time])]
    if not rate * repair:
        return [number(0)]
    time = number(100 * repair) if hours is None else time  # long enough for the steady state
    return [element("GLM", [*map(number, (0, rate, 1 / repair)), time])]


def _group(
    group: CommonCauseGroup, name: str, member: BasicEvent, names: Identifiers, time: float | None
) -> Element:
    size = len(group.members)
    levels = range({"beta": size, "mgl": 2, "alpha": 1}[group.model], size + 1)
    values = [factor.value for factor in group.factors] + [0.0] * size
    factors = [
        element("factor", [number(v)], level=k) for k, v in zip(levels, values, strict=False)
    ]
    return definition(
        "CCF-group",
        name,
        group.description or group.tag,
        element("members", [element("basic-event", name=names.of(tag)) for tag in group.members]),
        element("distribution", _expression(member, time)),
        element("factors", factors),
        model=next(word for word, model in MODELS.items() if model == group.model),
    )
