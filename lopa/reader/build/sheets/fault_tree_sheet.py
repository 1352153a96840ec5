"""The Fault trees sheet: gates, basic events and common-cause groups."""

import re
from typing import Any, Literal, cast

from lopa.model.cells import Number
from lopa.model.text import Text
from lopa.model.tree_models import BasicEvent, CommonCauseGroup, EventKind, Gate, GateKind
from lopa.reader.build.sheets.choices import COMMON_CAUSE_MODELS, EVENT_KINDS, GATE_USES, GATES
from lopa.reader.build.sheets.sheet_records import SheetRecord
from lopa.reader.cells.grid import Content
from lopa.reader.values import Names, Unreadable, is_open, read_share
from lopa.reader.values.cell_text import excerpt
from lopa.reader.values.tags import parse_vote

EVENT_NUMBERS = (
    "probability", "frequency", "rate", "mission_time", "repair_time", "test_interval",
    "first_test", "dormancy", "error_factor",
)  # fmt: skip

Part = BasicEvent | Gate | CommonCauseGroup


def read_parts(records: list[SheetRecord], tags: Names) -> list[Part]:
    """The rows. One that holds nothing but inputs goes on with the list of the gate above."""
    groups: list[list[SheetRecord]] = []
    for record in records:
        own = [key for key in record.entries if record.cell(key).row == record.row]
        if own == ["inputs"] and groups and groups[-1][0].has("inputs"):
            groups[-1].append(record)
        elif record.require("tag"):
            groups.append([record])
    return [_part(group[0], group[1:], tags) for group in groups]


def _part(record: SheetRecord, continued: list[SheetRecord], tags: Names) -> Part:
    # Some sheets have one column, "Type", for the kinds of both gates and events.
    key = "gate" if record.has("gate") else "kind"
    word = record.name(key)
    common: dict[str, Any] = {
        "tag": tags.spell(record.name("tag")),
        "cell": record.cell("tag"),
        "description": record.prose("description"),
    }
    if not word and record.has(key):
        return BasicEvent(**common)
    if not word or EVENT_KINDS.find(word):
        return _event(record, word, common)
    kind, vote = GATES.find(word), parse_vote(word)
    if kind is None and (vote is None or vote[2]):
        language = record.headings[key].language
        message = Text(
            '"{text}" is not known here; write one of: {choices}',
            text=excerpt(word),
            choices=[*GATES.listed(language), "2oo3"]
            if key == "gate"
            else EVENT_KINDS.listed(language),
        )
        record.refuse(key, message)
        return BasicEvent(**common)  # so that its tag is not reported as unknown too
    inputs = tuple(tag for row in (record, *continued) for tag in row.names("inputs", tags))
    if not record.has("inputs"):
        record.refuse("inputs", Text("a gate needs inputs; list their tags, by commas"))
    for number in filter(record.has, EVENT_NUMBERS):
        message = Text("a gate takes its value from its inputs; clear this cell, or clear the gate")
        record.refuse(number, message)
    if kind in COMMON_CAUSE_MODELS:
        model = cast(Literal["beta", "mgl", "alpha"], kind)
        return CommonCauseGroup(**common, model=model, members=inputs, factors=_factors(record))
    _refuse_factors(record)
    if vote and inputs and not 1 <= vote[0] <= vote[1] == len(inputs):
        message = Text(
            "{vote} does not fit a gate with {count} inputs; write how many of them must fail, "
            "as in 1oo{count}",
            vote=excerpt(word),
            count=len(inputs),
        )
        record.refuse(key, message)
    return Gate(
        **common,
        kind=cast(GateKind, kind or "atleast"),
        inputs=inputs,
        inputs_cell=record.cell("inputs"),
        minimum=vote[0] if vote else None,
        helper=bool(GATE_USES.find(record.name("kind"))),
    )


def _event(record: SheetRecord, word: str, common: dict[str, Any]) -> BasicEvent:
    if record.has("inputs"):
        message = Text("this row has inputs but no gate; write the gate, such as AND or OR")
        record.refuse("gate" if "gate" in record.headings else "inputs", message)
    _refuse_factors(record)
    numbers: dict[str, Any] = {
        key: record.number(key)
        for key in EVENT_NUMBERS
        if key in record.entries and not (key == "probability" and is_open(record.content(key)))
    }
    kind = cast(EventKind, record.choice("kind") or EVENT_KINDS.find(word) or "basic")
    return BasicEvent(**common, **numbers, kind=kind, source=record.prose("source"))


def _refuse_factors(record: SheetRecord) -> None:
    if record.has("factors"):
        message = Text(
            "common cause is given on a row of its own; add a row with the gate "
            '"CCF beta", the members as its inputs, and this factor'
        )
        record.refuse("factors", message)


def _factors(record: SheetRecord) -> tuple[Number, ...]:
    content, cell = record.content("factors"), record.cell("factors")
    if content is None or not record.has("factors"):
        message = Text('a common-cause group needs its factors; give them under "CCF factors"')
        record.refuse("factors", message)
        return ()
    contents = [content]
    if content.kind == "text":
        contents = [Content("text", item) for item in re.split(r";|, |\n", content.text)]
    percent = "%" in record.headings["factors"].text
    try:
        values = [read_share(item, percent) for item in contents]
    except Unreadable as error:
        record.refuse("factors", error.message)
        return ()
    return tuple(Number(value.number, cell) for value in values if value)
