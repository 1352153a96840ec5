"""What the fault trees were given, for a reader who does not have the workbook."""

from collections.abc import Callable
from typing import Any

from lopa.model.text import Text
from lopa.model.tree_models import Gate
from lopa.reader.build.sheets.choices import EVENT_KINDS, GATES
from lopa.tables.bowtie_tables import CELL
from lopa.tables.table import Column, Table


def _given(field: str, heading: Text) -> Column:
    return Column(field, heading, "amount", lambda e: getattr(e, field) and getattr(e, field).value)


def input_tables(code: str) -> tuple[Table, ...]:
    """Basic events, gates and common-cause groups, with kinds as the workbook spells them."""

    def gate_kind(gate: Gate) -> str:
        if gate.kind == "atleast":
            return f"{gate.minimum}oo{len(gate.inputs)}"
        return GATES.wordings[gate.kind].spelling(code)

    def start(kind: Callable[[Any], str]) -> tuple[Column, ...]:
        return (
            Column("tag", Text("Tag")),
            Column("description", Text("Description")),
            Column("kind", Text("Kind"), get=kind),
        )

    events = Table(
        "basic_events",
        Text("Basic events and their data"),
        lambda assessment: assessment.study.events,
        (
            *start(lambda event: EVENT_KINDS.wordings[event.kind].spelling(code)),
            _given("probability", Text("Probability")),
            _given("frequency", Text("Frequency (/yr)")),
            _given("rate", Text("Failure rate (/h)")),
            _given("mission_time", Text("Mission time (h)")),
            _given("repair_time", Text("Repair time (h)")),
            _given("test_interval", Text("Test interval (h)")),
            _given("first_test", Text("First test (h)")),
            _given("dormancy", Text("Dormancy")),
            Column("source", Text("Source")),
            CELL,
        ),
    )
    gates = Table(
        "gates",
        Text("Gates"),
        lambda assessment: assessment.study.gates,
        (*start(gate_kind), Column("inputs", Text("Inputs")), CELL),
    )
    groups = Table(
        "common_causes",
        Text("Common-cause groups"),
        lambda assessment: assessment.study.common_causes,
        (
            *start(lambda group: GATES.wordings[group.model].spelling(code)),
            Column("members", Text("Events")),
            Column(
                "factors", Text("Factors"), get=lambda g: [factor.value for factor in g.factors]
            ),
            CELL,
        ),
    )
    return events, groups, gates
