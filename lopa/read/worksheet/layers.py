"""Which columns together describe one layer or condition."""

import re
from dataclasses import dataclass, field, replace

from lopa.model.text import Text
from lopa.read.values import Scale, header_key, is_open
from lopa.read.worksheet.headers import names_no_layer
from lopa.read.worksheet.parts import Column
from lopa.read.worksheet.roles import NOTE, REMARK, UNKNOWN, VALUE_PARTS, Heading
from lopa.read.worksheet.survey import Survey

_FURTHER = re.compile(r"\b(?:other|additional|new|proposed|проч|друг|дополнит|нов|предлага)", re.I)
_NUMBER = re.compile(
    r"(?<![\d.])0[.,]\d|\d ?[eе]-\d|10[⁻^]|\b(?:pfd|rrf|sil|кср|упб)\w{0,3}\W{0,3}\d"
    r"|(?<![\w/-])1 ?(?:[/:]|in) ?10+\b|\d ?(?:credit|кредит)|^\d+[-. ][^\W\d]{3}\.?$",
    re.I,
)
_PER_CENT = re.compile(r"(?:[(\[,/]|\bin|\bв)\s*%|^%|[^\d\s]\s*%\s*$|per ?cent|процент", re.I)


@dataclass(eq=False)
class LayerColumns:
    """The columns of one factor."""

    heading: Heading
    texts: list[Column] = field(default_factory=list)
    """Its tag and description."""
    value: Column | None = None
    others: dict[str, Column] = field(default_factory=dict)
    """By part: `type`, `source`, `credited`; or `again`, the same number on another scale."""

    @property
    def columns(self) -> list[Column]:
        return [*self.texts, *([self.value] if self.value else []), *self.others.values()]

    @property
    def is_slot(self) -> bool:
        """Whether its header names no particular layer, so that each line names its own."""
        heading = self.heading
        return heading.role != "sif" and not heading.prefixed and names_no_layer(heading.name)


def scale_of(column: Column) -> Scale:
    """What a bare number in a factor's column means."""
    part = column.heading.part
    if part in ("rrf", "credits"):
        return part
    return "percent" if _PER_CENT.search(column.units) else "pfd"


def group_layers(survey: Survey) -> list[LayerColumns]:
    """The factors of a block, from left to right. A column that fits none loses its role."""
    groups: list[LayerColumns] = []
    waiting: list[Column] = []
    current: LayerColumns | None = None
    for column in survey.block.columns:
        if not column.heading.is_factor:
            current = current if column.heading in (NOTE, REMARK, UNKNOWN) else None
            continue
        part = _part(column, survey)
        if column.role == "layer":
            if current and part == "text" and _opens_a_pair(column, current, waiting, survey):
                current = None
            home = current if current and _takes(current, column, part) else None
        else:
            home = _home(column, part, current, groups)
        if home is None and column.role == "layer":
            waiting.append(column)
            continue
        if home is None:
            home = LayerColumns(column.heading)
            groups.append(home)
        _join(home, column, part)
        current = home
    groups += _without_a_name(waiting, groups, survey)
    groups.sort(key=lambda group: min(map(survey.block.columns.index, group.columns)))
    return [group for group in groups if _is_credited(group, groups, survey)]


def _opens_a_pair(
    column: Column, current: LayerColumns, waiting: list[Column], survey: Survey
) -> bool:
    """Whether a bare `Description` is about the layer to its right, not the one to its left."""
    right = survey.beside(column, 1)
    valued = right is not None and right.role == "layer" and _part(right, survey) == "value"
    return survey.beside(current.columns[0], -1) in waiting or bool(valued and current.value)


def _part(column: Column, survey: Survey) -> str:
    """`text`, `value` or another part."""
    part = column.heading.part
    if part in VALUE_PARTS or (part == "credited" and survey.has_fractions(column)):
        return "value"
    if part == "":
        return "value" if survey.is_numeric(column) else "text"
    return "text" if part == "description" else part


def _takes(group: LayerColumns, column: Column, part: str) -> bool:
    """Whether a factor has room for a column of this part."""
    if part == "value":
        scales = {group.value.heading.part, column.heading.part} if group.value else None
        again = scales and len(scales) == 2 and "" not in scales and "again" not in group.others
        return scales is None or bool(again)
    if part == "text":
        return not (group.value and group.texts)
    return part not in group.others


def _home(
    column: Column, part: str, current: LayerColumns | None, groups: list[LayerColumns]
) -> LayerColumns | None:
    """The earlier factor that a column belongs to by its name."""
    heading = column.heading
    if heading.prefixed and not column.mapped:
        own = current.heading if current and len(current.columns) == 1 else UNKNOWN
        halves = [own.part, heading.part].count("description") == 1
        return current if halves and replace(own, part=heading.part) == heading else None
    if current and part != "text" and _fits(heading, current):
        taken = current.value if part == "value" else current.others.get(part)
        if taken is None:
            return current
    namesakes = (group for group in reversed(groups) if _same_name(heading, group.heading))
    group = next(namesakes, None)
    if group is None or not (group is current or heading.name or heading.role == "sif"):
        return None
    if part == "text":  # a tag and a description may both stand, but not a layer twice
        twin = any(text.heading.part == heading.part for text in group.texts)
        repeated = any(text.units == column.units for text in group.texts)
        return None if twin and (group.value or (repeated and not heading.part)) else group
    return group if _takes(group, column, part) else None


def _same_name(first: Heading, second: Heading) -> bool:
    """SIFs are told apart only by their numbers, and as the present or a further one."""
    if (first.role == "sif") != (second.role == "sif"):
        return False
    if first.role == "sif":
        further = bool(_FURTHER.search(first.name)) != bool(_FURTHER.search(second.name))
        return _number(first.name) == _number(second.name) and not further
    return header_key(first.name) == header_key(second.name)


def _fits(heading: Heading, group: LayerColumns) -> bool:
    """Whether a header such as `IPL PFD` may be about the layer before it, as `Safeguard`."""
    own = group.heading
    if own.prefixed or heading.role != own.role or _FURTHER.search(heading.name):
        return False
    return names_no_layer(heading.name) and _number(heading.name) in ("", _number(own.name))


def _number(name: str) -> str:
    return "".join(re.findall(r"\d", name))


def _join(group: LayerColumns, column: Column, part: str) -> None:
    if part == "text":
        group.texts.append(column)
    elif part != "value":
        group.others[part] = column
    elif group.value is None:
        group.value = column
    elif column.heading.part == "pfd":
        group.value, group.others["again"] = column, group.value
    else:
        group.others["again"] = column
    if column.role == "layer":
        column.heading = replace(group.heading, part=column.heading.part, firm=True)
    elif column.heading.kind and not group.heading.kind:
        group.heading = replace(group.heading, kind=column.heading.kind)


def _without_a_name(
    waiting: list[Column], groups: list[LayerColumns], survey: Survey
) -> list[LayerColumns]:
    """Bare `Description` and `PFD` columns join the layer to their right, or make their own."""
    columns = survey.block.columns
    owners = {column: group for group in groups for column in group.columns}
    fresh: list[LayerColumns] = []
    for column in reversed(waiting):
        part, place = _part(column, survey), columns.index(column)
        right = owners.get(columns[place + 1]) if place + 1 < len(columns) else None
        described = bool(place) and columns[place - 1] in waiting
        numbered = re.search(r"(?<![#\d.,])\d$", column.header)
        if (
            right
            and part != "value"
            and part not in right.others
            and not (part == "text" and right.texts and right not in fresh)
        ):
            _join(right, column, part)
            owners[column] = right
        elif part == "value" and column.heading.firm and (described or numbered or not groups):
            name = f"IPL {numbered[0]}" if numbered else "IPL"
            owners[column] = LayerColumns(Heading("ipl", name=name))
            _join(owners[column], column, part)
            fresh.append(owners[column])
        else:
            column.heading = UNKNOWN if part == "value" else REMARK
    return fresh


def _is_credited(group: LayerColumns, groups: list[LayerColumns], survey: Survey) -> bool:
    """A list of safeguards in words, beside other columns that hold the numbers, earns nothing."""
    if not group.value and not group.texts:
        for column in group.columns:
            column.heading = REMARK
        return False
    if group.value or group.heading.role == "sif":
        return True
    contents = [content for column in group.texts for content in survey.sample(column)]
    valued = any(survey.tags.find(c.text) or is_open(c) or _has_number(c.text) for c in contents)
    described = all(column.heading.part for column in group.texts)
    listed = described or (group.is_slot and not re.search(r"(?i)\d|ipl\b|нсз", group.heading.name))
    others = any(other.value for other in groups) or not survey.block.headers
    if group.heading.prefixed or valued or not contents or not (listed and others):
        group.value = group.texts.pop() if len(group.texts) == 1 else None
        return True
    if not group.is_slot:
        group.texts[0].doubt = Text(
            '"{header}" describes a layer, but no column gives its PFD, so it earns no credit; '
            'add one, or give this column the role "note" in a mapping file (--map)',
            header=group.texts[0].header,
        )
    for column in group.columns:
        column.heading = NOTE
    return False


def _has_number(text: str) -> bool:
    return bool(_NUMBER.search(text))
