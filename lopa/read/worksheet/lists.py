"""Cells that list several layers."""

import re

from lopa.read.cells.grid import Content
from lopa.read.values import Names, is_blank, is_open, is_tag
from lopa.read.values.text import tidy
from lopa.read.worksheet.layers import LayerColumns
from lopa.read.worksheet.parts import Column, Line, is_value

_SEPARATOR = re.compile(r"[\n;+&]|, | and | и ")


_SIF_TAG = re.compile(r"(?:\d+-)?(?:SIF|SIS|IPF|ПАЗ)[-_ ]?\d[\w.-]*", re.I)
_WITH_NUMBER = re.compile(r"(?!PFD|RRF)[^\W\d].{0,300}(?:(?:PFD|RRF)\W*\d|\b0[.,]\d|\d[eE]-\d)")


def may_list_several(content: Content) -> bool:
    return content.kind == "text" and bool(_SEPARATOR.search(content.text))


def split_line(line: Line, group: LayerColumns, tags: Names) -> list[Line]:
    """One line for each layer, where a cell lists several.

    With a column of numbers, each item of the description needs its own number.
    """
    entries = {c: line.entries[c.key] for c in group.columns if c.key in line.entries}
    items = {column: _items(entry.content) for column, entry in entries.items()}
    said = [
        c
        for c in (group.value, *group.texts)
        if c in entries and c and _says_something(entries[c].content)
    ]
    count = len(items[said[0]]) if said else 0
    if count < 2 or any(len(items[column]) != count for column in said):
        return [line]
    if not _each_is_a_layer(items[said[0]], group, said[0], tags):
        return [line]
    lines = [Line(line.number, {}) for _ in range(count)]
    for column, entry in entries.items():
        for place, part in enumerate(lines):
            content = entry.content
            if len(items[column]) == count:
                content = Content("text", items[column][place], struck=content.struck)
            part.entries[column.key] = entry._replace(content=content)
    return lines


def _says_something(content: Content) -> bool:
    return not (is_blank(content) or is_open(content))


def _items(content: Content) -> list[str]:
    items = [tidy(item) for item in re.split(r"[\n;]", content.text)]
    if len(items) == 1:
        items = re.split(r", | ?[+&] ?| and | и ", items[0])
    return [re.sub(r"^(?:\d{1,2}[.)] |[-•·] )", "", item) for item in items if item]


def _each_is_a_layer(items: list[str], group: LayerColumns, column: Column, tags: Names) -> bool:
    """`LSHH-1, XV-1` are the parts of one SIF, so tags alone must be defined or be SIFs' own."""
    if column is group.value and group.texts:
        return all(is_value(Content("text", item)) for item in items)
    if all(tags.find(item) or _SIF_TAG.fullmatch(item) for item in items):
        return True
    if group.heading.role != "sif" and all(map(is_tag, items)):
        return group.value in (None, column)
    return all(map(_WITH_NUMBER.match, items))
