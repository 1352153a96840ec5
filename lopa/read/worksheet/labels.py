"""Labels with their values beside them: in a title block, under a table, or down a form."""

import re
from typing import NamedTuple

from lopa.read.cells.grid import Content
from lopa.read.values.text import tidy
from lopa.read.worksheet.bands import RoleOf
from lopa.read.worksheet.headers import heading_for, read_header
from lopa.read.worksheet.parts import Entry, is_value, may_be_unit
from lopa.read.worksheet.roles import FACTOR_ROLES, QUANTITY_ROLES, UNSETTLED, Heading
from lopa.read.worksheet.words import Words

_ONE_VALUE = ("hazard", "consequence", "scenario", *QUANTITY_ROLES)


class Label(NamedTuple):
    """A label, and the cells to its right up to the next label, by column."""

    key: int
    entry: Entry
    text: str
    heading: Heading
    values: dict[int, Entry]
    unit: str = ""
    """What a cell beside its number says of it: `per hour`, `RRF`, `%`."""


def label_heading(text: str, role_of: RoleOf) -> Heading:
    """The meaning of a label, by the mapping file or else by its words."""
    automatic = read_header(text)
    role = role_of(text)
    return heading_for(role, text, automatic) if role and role != automatic.spelled else automatic


def labels_in(entries: dict[int, Entry], role_of: RoleOf) -> list[Label]:
    """The labels of a row. Its first text is one; a later text only if it reads like one."""
    labels: list[Label] = []
    keys = sorted(entries)
    for key, after in zip(keys, [*keys[1:], None], strict=False):
        entry, following = entries[key], None if after is None else entries[after]
        content = entry.content
        if labels and _is_unit(content, labels[-1], following):
            labels[-1] = labels[-1]._replace(unit=tidy(content.text))
            continue
        if content.kind != "text" or is_value(content):
            if labels:
                labels[-1].values[key] = entry
            continue
        text, inline = _split(content.text)
        if labels and not _starts_another(text, content.text, labels[-1], following):
            labels[-1].values[key] = entry
            continue
        values = {key: Entry(Content("text", inline, struck=content.struck), entry.cell)}
        heading = label_heading(text, role_of)
        labels.append(Label(key, entry, text, heading, values if inline else {}))
    return labels


def _split(text: str) -> tuple[str, str]:
    """A label and the value typed after it in the same cell."""
    match = re.fullmatch(r"([^:=\n]{1,80})[:=]\s*(.*)", text.strip(), re.S)
    if match and not read_header(text).prefixed and "(" not in match[1].rpartition(")")[2]:
        heading = read_header(match[1])
        if (
            not match[2]
            or heading.role == "note"
            or Words(match[1]).formal
            or (heading.role != UNSETTLED and is_value(Content("text", match[2])))
        ):
            return tidy(match[1]), match[2]
    return tidy(text), ""


def _is_unit(content: Content, last: Label, following: Entry | None) -> bool:
    """Whether a cell is the unit of a label's number, which stands before or after it."""
    bare = may_be_unit(content)
    if not (bare or is_value(content)):
        words = Words(content.text)
        bare = content.text.strip() == "%" or (words.general and bool(words.scale))
    if following and is_value(following.content) and not may_be_unit(following.content):
        return bare and not last.values
    return bare and bool(last.values) and is_value(next(reversed(last.values.values())).content)


def _starts_another(text: str, typed: str, last: Label, following: Entry | None) -> bool:
    role = read_header(text).role
    if typed.rstrip().endswith(":"):
        return True
    if text != tidy(typed):
        return bool(last.values) and not read_header(text).is_factor
    known = role != UNSETTLED and (Words(text).formal or (role == "note" and len(text) < 20))
    if role in FACTOR_ROLES and following and is_value(following.content):  # a second column
        known = known or last.heading.role in _ONE_VALUE
    return known and bool(following and last.values) and not re.search(r"\d{2}", text)
