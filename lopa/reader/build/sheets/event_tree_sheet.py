"""The Event trees sheet."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal

from lopa.model.rows import DEFAULT_CATEGORY
from lopa.model.text import Text
from lopa.model.tree_models import Node
from lopa.reader.build.sheets.choices import BRANCHES
from lopa.reader.build.sheets.layer_sheets import tag_in, tolerable_frequency
from lopa.reader.build.sheets.sheet_records import SheetRecord
from lopa.reader.values import Names, tag_key

_PLACED: tuple[Literal["after", "probability", "barriers", "if_stopped"], ...] = (
    "after", "probability", "barriers", "if_stopped",
)  # fmt: skip


def read_nodes(
    records: list[SheetRecord], tags: Names, hazards: Names, categories: Names
) -> Iterator[Node]:
    trees: dict[str, Names] = defaultdict(Names)
    placed = []
    for record in records:
        if (content := record.content("id")) and content.text[:1].isalpha():
            record.named.add("id")
        if record.require("hazard", "id"):
            hazard = hazards.define(record.name("hazard"))
            placed.append((record, hazard, trees[hazard].define(record.name("id"))))
    for record, hazard, name in placed:
        for key in ("after", "if_stopped"):
            if (content := record.content(key)) and trees[hazard].find(content.text):
                record.named.add(key)
        content = record.content("probability")
        rest = bool(content and content.kind == "text" and BRANCHES.find(content.text))
        rest = rest and not record.name("probability").startswith('"')
        event = None if rest else tag_in(record, "probability", tags)
        probability = None if rest or event else record.number("probability")
        redirect = record.name("if_stopped")
        yield Node(
            hazard=hazard,
            id=name,
            cell=record.cell("id"),
            description=record.prose("description"),
            after=_parents(record, hazard, trees[hazard]),
            probability=probability.value if probability else None,
            event=event,
            rest=rest,
            barriers=record.names("barriers", tags),
            if_stopped=trees[hazard].spell(redirect) if redirect else None,
            damage=record.number("damage"),
            consequence=record.prose("consequence"),
            category=categories.spell(record.name("category") or DEFAULT_CATEGORY),
            tolerable_frequency=tolerable_frequency(record),
            heading=record.prose("heading"),
            cells={key: record.cell(key) for key in _PLACED if key in record.headings},
        )


def _parents(record: SheetRecord, hazard: str, nodes: Names) -> tuple[str, ...]:
    parents = record.names("after", nodes)
    if len(parents) != 1 or nodes.find(parents[0]):
        return parents
    if tag_key(parents[0]) in map(tag_key, (hazard, "top", "top event", "вершинное событие")):
        return ()
    content = record.content("after")
    if content and content.number is not None and not content.number.is_integer():
        message = Text(
            "Excel has turned this list into the number {number:15}; type it with a space after "
            "each comma",
            number=content.number,
        )
        record.refuse("after", message)
    return parents
