"""The Usual ranges sheet."""

from collections.abc import Iterator
from typing import cast

from lopa.language.usual_ranges import kind_called
from lopa.model.cells import Cell
from lopa.model.ranges import BETTER_WHEN_HIGHER, Measure, Range
from lopa.model.text import Text, folded
from lopa.reader.build.sheets.choices import LAYER_KINDS
from lopa.reader.build.sheets.sheet_records import SheetRecord

_AT_MOST_ONE = ("layer", "beta", "sff")


def read_ranges(records: list[SheetRecord]) -> Iterator[Range]:
    seen: dict[tuple[Measure, str], Cell] = {}
    for record in records:
        complete = record.require("applies_to", "kind")
        measure = cast(Measure | None, record.choice("applies_to"))
        if not complete or measure is None:
            continue
        found = Range(
            kind=record.name("kind"),
            applies_to=measure,
            cell=record.cell("kind")._replace(row=record.row),
            words=record.prose("words"),
            usual=record.number("usual"),
            limit=record.number("limit"),
            source=record.prose("source"),
        )
        ours = kind_called(measure, found.kind)
        first = seen.setdefault((measure, ours.key if ours else folded(found.kind)), found.cell)
        if first != found.cell:
            record.refuse("kind", Text("{cell} has the same kind; keep one row", cell=first))
        _check(record, found)
        yield found


def _check(record: SheetRecord, found: Range) -> None:
    if found.applies_to == "layer" and LAYER_KINDS.find(found.kind) in ("bpcs", "alarm"):
        message = Text(
            "the limits of BPCS layers and alarms are settings; give them on the Study sheet"
        )
        record.refuse("kind", message)
    if not (record.has("usual") or record.has("limit")):
        record.refuse("limit", Text("this row gives neither a usual value nor a limit; give one"))
    for number in filter(None, (found.usual, found.limit)):
        if found.applies_to in _AT_MOST_ONE and number.value > 1:
            message = Text("{value} is above 1; write a fraction, such as 0.01", value=number.value)
            record.log.refuse(number.cell, message)
    if found.usual and found.limit:
        usual, limit = found.usual.value, found.limit.value
        if usual > limit if found.applies_to in BETTER_WHEN_HIGHER else usual < limit:
            message = Text("the usual value is better than the limit; swap or correct them")
            record.refuse("usual", message)
