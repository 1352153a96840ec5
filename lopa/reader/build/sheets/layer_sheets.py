"""The Layers, Options, Criteria and Accepted findings sheets."""

import math
import re
from collections.abc import Iterator
from typing import Literal, cast

from lopa.model.cells import Cell, Number
from lopa.model.rows import DEFAULT_CATEGORY, LayerKind
from lopa.model.study import Acceptance, Criterion, Layer, Option
from lopa.model.text import Text, format_number
from lopa.reader.build.sheets.sheet_records import SheetRecord
from lopa.reader.values import Names, amount_unit, header_key, is_open, is_tag, tag_key
from lopa.reader.values.units import currency_in


def tag_in(record: SheetRecord, key: str, tags: Names) -> str | None:
    """The tag in a cell that may also hold a number."""
    content = record.content(key)
    if content is None or content.kind != "text" or re.fullmatch(r"[0-9.,\s]+", content.text):
        return None
    text = record.name(key)
    return tags.find(text) or (tags.spell(text) if is_tag(text) else None)


def _pfd(record: SheetRecord) -> Number | None:
    """The PFD, from its own column or from that of the RRF."""
    pfd, inverse = record.number("pfd"), record.number("rrf")
    if pfd and inverse and not math.isclose(pfd.value, inverse.value, rel_tol=0.05):
        message = Text(
            "this RRF is not the inverse of the PFD in {cell}; correct one of them", cell=pfd.cell
        )
        record.refuse("rrf", message)
    return pfd or inverse


def read_layers(records: list[SheetRecord], tags: Names) -> Iterator[Layer]:
    for record in records:
        if not record.require("tag"):
            continue
        left_open = is_open(record.content("pfd")) or is_open(record.content("rrf"))
        gate = None if left_open else tag_in(record, "pfd", tags)
        pfd = None if left_open or gate else _pfd(record)
        if pfd and pfd.value == 0:
            message = Text(
                "a PFD of 0 is taken as a layer that never fails; write ? if it is not known yet"
            )
            record.log.add("zero-factor", "warning", pfd.cell, message)
        yield Layer(
            tag=tags.spell(record.name("tag")),
            cell=record.cell("tag"),
            description=record.prose("description"),
            kind=cast(LayerKind | None, record.choice("kind")),
            pfd=pfd,
            gate=gate,
            open=left_open,
            pfd_cell=pfd.cell if pfd else record.cell("pfd") if record.has("pfd") else None,
            equipment=equipment_in(record, tags),
            acts=cast(Literal["before", "after"] | None, record.choice("acts")),
            source=record.prose("source"),
            error_factor=record.number("error_factor"),
            test_interval=record.number("test_interval"),
        )


def equipment_in(record: SheetRecord, tags: Names) -> tuple[str, ...]:
    """The devices in a row's Equipment cell."""
    devices: list[str] = []
    for item in record.names("equipment", tags):
        parts = re.split(r" ?[+&] ?|/(?=\w{2})| (?:and |и )?", item)
        devices += map(tags.spell, parts) if all(map(is_tag, parts)) else [item]
    return tuple(devices)


def read_options(records: list[SheetRecord], tags: Names) -> Iterator[Option]:
    currencies: dict[str, Cell] = {}
    for record in records:
        if not record.has("pfd") and header_key(record.name("layer")) in (
            "total",
            "итого",
            "всего",
        ):
            continue
        stated = "rrf" if record.has("rrf") or "pfd" not in record.headings else "pfd"
        complete = record.require("layer", stated)
        pfd, cost = _pfd(record), record.number("cost")
        content = record.content("cost")
        if content and (currency := currency_in(f"{content.text} {content.format}")):
            currencies.setdefault(currency, record.cell("cost"))
            first, cell = next(iter(currencies.items()))
            if first != currency:
                message = Text("the cost in {cell} is in another currency; use one", cell=cell)
                record.refuse("cost", message)
        if complete and pfd:
            yield Option(
                layer=tags.spell(record.name("layer")),
                name=record.prose("name") or f"PFD {format_number(pfd.value)}",
                cell=record.cell("layer")._replace(row=record.row),
                pfd=pfd,
                cost=cost,
                yearly_cost=record.number("yearly_cost"),
            )


def read_criteria(records: list[SheetRecord], categories: Names) -> Iterator[Criterion]:
    seen: dict[tuple[str, str], Cell] = {}
    for record in records:
        criterion = Criterion(
            category=categories.define(record.name("category") or DEFAULT_CATEGORY),
            severity=record.name("severity"),
            cell=record.cell("severity")._replace(row=record.row),
            tolerable_frequency=tolerable_frequency(record),
            damage=record.number("damage"),
            unit=record.name("unit"),
            money_per_unit=record.number("money_per_unit"),
        )
        if criterion.damage and amount_unit(criterion.unit) > 1:
            _check_one_multiple(record, criterion.unit)
        first = seen.setdefault((criterion.category, tag_key(criterion.severity)), criterion.cell)
        if first == criterion.cell:
            yield criterion
        else:
            message = Text("{cell} has the same category and severity; keep one row", cell=first)
            record.log.refuse(criterion.cell, message)


def _check_one_multiple(record: SheetRecord, unit: str) -> None:
    """Damage in a unit of thousands must not be multiplied by a thousand again."""
    content = record.content("damage")
    typed = f"{content.text if content else ''} $"
    if amount_unit(record.headings["damage"].text) > 1 or amount_unit(typed) > 1:
        message = Text(
            "the unit ({unit}) and the damage both have a multiplier such as thousands; keep it "
            "in only one of them",
            unit=unit,
        )
        record.refuse("damage", message)


def tolerable_frequency(record: SheetRecord) -> Number | None:
    """A target, which no frequency could meet if it were 0."""
    target = record.number("tolerable_frequency")
    if target and target.value == 0:
        message = Text("a target of 0 can never be met; give a frequency, or leave the cell blank")
        record.refuse("tolerable_frequency", message)
    return target


def read_acceptances(records: list[SheetRecord]) -> Iterator[Acceptance]:
    for record in records:
        if record.require("code", "reason"):
            yield Acceptance(
                code=tag_key(record.name("code")),
                subject=record.name("subject"),
                reason=record.prose("reason"),
                cell=record.cell("code"),
                by=record.name("by"),
            )
