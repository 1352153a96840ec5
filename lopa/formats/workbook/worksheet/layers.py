"""Which columns together describe one layer or condition."""

import re
from dataclasses import dataclass, field, replace

from lopa.formats.workbook.values import Scale, header_key, is_open
from lopa.formats.workbook.worksheet.columns import Settler
from lopa.formats.workbook.worksheet.headers import names_no_layer
from lopa.formats.workbook.worksheet.parts import Column
from lopa.formats.workbook.worksheet.roles import NOTE, REMARK, UNKNOWN, VALUE_PARTS, Heading
from lopa.model.text import Text

_PER_CENT = re.compile(r"(?:[(\[,/]|\bin|\bв)\s*%|^%|[^\d\s]\s*%\s*$|per ?cent|процент", re.I)


@dataclass(eq=False)
class LayerColumns:
    """The columns of one factor."""

    heading: Heading
    texts: list[Column] = field(default_factory=list)
    """Its tag and description."""
    value: Column | None = None
    others: dict[str, Column] = field(default_factory=dict)
    """By part: `type`, `source`, `credited`."""

    @property
    def columns(self) -> list[Column]:
        return [*self.texts, *([self.value] if self.value else []), *self.others.values()]

    @property
    def scale(self) -> Scale:
        part = self.value.heading.part if self.value else ""
        if part in ("rrf", "credits"):
            return part
        return "percent" if self.value and _PER_CENT.search(self.value.units) else "pfd"

    @property
    def is_slot(self) -> bool:
        """Whether its header names no particular layer, so that each line names its own."""
        heading = self.heading
        return heading.role != "sif" and not heading.prefixed and names_no_layer(heading.name)


def group_layers(settler: Settler) -> list[LayerColumns]:
    """The factors of a block, from left to right. A column that fits none loses its role."""
    groups: list[LayerColumns] = []
    waiting: list[Column] = []
    current: LayerColumns | None = None
    for column in settler.block.columns:
        if not column.heading.is_factor:
            current = current if column.heading in (NOTE, REMARK, UNKNOWN) else None
            continue
        part = _part(column, settler)
        home = _home(column, part, current, groups)
        if home is None and column.role == "layer":
            waiting.append(column)
            continue
        if home is None:
            home = LayerColumns(column.heading)
            groups.append(home)
        _join(home, column, part)
        current = home
    groups += _without_a_name(waiting, groups, settler)
    groups.sort(key=lambda group: min(map(settler.block.columns.index, group.columns)))
    groups = [group for group in groups if _is_credited(group, groups, settler)]
    _doubt_ones(groups, settler)
    return groups


def _part(column: Column, settler: Settler) -> str:
    """`text`, `value` or another part."""
    part = column.heading.part
    if part in VALUE_PARTS or (part == "credited" and settler.has_fractions(column)):
        return "value"
    if part == "":
        return "value" if settler.is_numeric(column) else "text"
    return "text" if part == "description" else part


def _home(
    column: Column, part: str, current: LayerColumns | None, groups: list[LayerColumns]
) -> LayerColumns | None:
    """The earlier factor that this column belongs to."""
    heading = column.heading
    if heading.prefixed and not column.mapped:
        return None
    if heading.role == "layer":
        full = current and part == "value" and current.value
        restated = full and current and current.value and current.value.heading.part != heading.part
        if current and part == "text" and current.value and current.texts:
            return None
        return (
            current
            if not full or (restated and current and current.value and current.value.heading.part)
            else None
        )
    if current and part not in ("text", "value", *current.others) and _fits(heading, current):
        return current
    key = header_key(heading.name)
    for group in reversed(groups):
        both_sifs = heading.role == group.heading.role == "sif"
        same = header_key(group.heading.name) == key or (
            both_sifs and _number(group.heading.name) == _number(key)
        )
        if not same or (group is not current and not key and not both_sifs):
            continue
        if part == "value" and group.value:
            parts = {group.value.heading.part, heading.part}
            return group if len(parts) == 2 and "" not in parts else None
        twin = part == "text" and any(text.heading.part == heading.part for text in group.texts)
        again = twin and (
            group.value or (not heading.part and column.unit_text != group.texts[0].unit_text)
        )
        return None if again or part in group.others else group
    if current and part == "value" and not current.value and _fits(heading, current):
        return current
    return None


def _fits(heading: Heading, group: LayerColumns) -> bool:
    """Whether a header such as `IPL PFD` may be about the layer before it, as `Safeguard`."""
    own = group.heading
    numbered = _number(heading.name) not in ("", _number(own.name))
    return (
        names_no_layer(heading.name) and heading.role == own.role and not (numbered or own.prefixed)
    )


def _number(name: str) -> str:
    return "".join(re.findall(r"\d", name))


def _join(group: LayerColumns, column: Column, part: str) -> None:
    if part == "value" and group.value:  # the same number again, on another scale
        if column.heading.part != "pfd":
            column.heading = NOTE
            return
        group.value.heading = NOTE
    if part == "value":
        group.value = column
    elif part == "text":
        group.texts.append(column)
    else:
        group.others[part] = column
    if column.role == "layer":
        column.heading = replace(group.heading, part=column.heading.part, firm=True)
    elif column.heading.kind and not group.heading.kind:
        group.heading = replace(group.heading, kind=column.heading.kind)


def _without_a_name(
    waiting: list[Column], groups: list[LayerColumns], settler: Settler
) -> list[LayerColumns]:
    """Bare `Description` and `PFD` columns: part of the layer to their right, or one of their own."""
    columns = settler.block.columns
    owners = {column: group for group in groups for column in group.columns}
    fresh: list[LayerColumns] = []
    for column in reversed(waiting):
        part, place = _part(column, settler), columns.index(column)
        right = owners.get(columns[place + 1]) if place + 1 < len(columns) else None
        described = bool(place) and columns[place - 1] in waiting
        if (
            right
            and part != "value"
            and part not in right.others
            and not (part == "text" and right.texts and right not in fresh)
        ):
            _join(right, column, part)
            owners[column] = right
        elif part == "value" and column.heading.firm and (described or not groups):
            owners[column] = LayerColumns(Heading("ipl", name="IPL"))
            _join(owners[column], column, part)
            fresh.append(owners[column])
        else:
            column.heading = UNKNOWN if part == "value" else REMARK
    return fresh


def _is_credited(group: LayerColumns, groups: list[LayerColumns], settler: Settler) -> bool:
    """A list of safeguards in words, beside other columns that hold the numbers, earns nothing."""
    if not group.value and not group.texts:
        for column in group.columns:
            column.heading = REMARK
        return False
    if group.value or group.heading.prefixed or group.heading.role == "sif":
        return True
    contents = [content for column in group.texts for content in settler.sample(column)]
    valued = any(settler.tags.find(c.text) or is_open(c) or _has_number(c.text) for c in contents)
    listed = group.is_slot or all(column.heading.part for column in group.texts)
    others = any(other.value for other in groups) or not settler.block.headers
    if valued or not contents or not (listed and others):
        group.value = group.texts.pop() if len(group.texts) == 1 else None
        return True
    for column in group.columns:
        column.heading = NOTE
    return False


def _has_number(text: str) -> bool:
    return bool(
        re.search(r"(?<![\d.])0[.,]\d|\d ?[eе]-\d|10[⁻^]|\b(?:pfd|rrf|sil)\W{0,3}\d", text, re.I)
    )


def _doubt_ones(groups: list[LayerColumns], settler: Settler) -> None:
    """A 1 under `BPCS` is no credit as a PFD, but a factor of ten as a credit."""
    barriers = [g.value for g in groups if g.value and g.heading.role in ("ipl", "mitigation")]
    if any(settler.has_fractions(c) and c.heading.part in ("", "pfd") for c in barriers):
        return
    for column in barriers:
        unsure = not (column.heading.part or column.heading.prefixed or column.mapped)
        if unsure and settler.numbers(column) == [1]:
            column.doubt = Text(
                '"{header}" holds only 1, which is taken as a PFD and earns no credit. If it counts '
                'credits, add "credits" to the header or give it the role "ipl credits" with --map',
                header=column.header,
            )
