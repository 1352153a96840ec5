"""Cells that list several layers."""

import re

from lopa.formats.workbook.grid import Content
from lopa.formats.workbook.values import find_tags
from lopa.formats.workbook.values.text import tidy
from lopa.formats.workbook.worksheet.layers import LayerColumns
from lopa.formats.workbook.worksheet.parts import Column, Line, is_value

_SEPARATOR = re.compile(r"[\n;+&]|, | and | и ")


def may_list_several(content: Content) -> bool:
    return content.kind == "text" and bool(_SEPARATOR.search(content.text))


def split_line(line: Line, group: LayerColumns) -> list[Line]:
    """One line for each layer, where a cell lists several.

    With a column of numbers, each text line of the description needs its own number.
    """
    columns = [column for column in group.columns if column.key in line.entries]
    items = {column: _items(line.entries[column.key].content) for column in columns}
    leading = group.value if group.value in items else next(iter(items), None)
    count = len(items[leading]) if leading else 0
    if count < 2 or not leading or not _each_is_a_layer(items[leading], group, leading):
        return [line]
    if any(len(items[text]) != count for text in group.texts if text in items):
        return [line]
    lines = [Line(line.number, {}) for _ in range(count)]
    for column, texts in items.items():
        entry = line.entries[column.key]
        for place, part in enumerate(lines):
            text = texts[place] if len(texts) == count else entry.content.text
            part.entries[column.key] = entry._replace(
                content=Content("text", text, struck=entry.content.struck)
            )
    return lines


def _items(content: Content) -> list[str]:
    items = [tidy(item) for item in re.split(r"[\n;]", content.text)]
    if len(items) == 1:
        items = re.split(r", | ?[+&] ?| and | и ", items[0])
    return [re.sub(r"^(?:\d{1,2}[.)] |[-•·] )", "", item) for item in items if item]


def _each_is_a_layer(items: list[str], group: LayerColumns, column: Column) -> bool:
    if column is group.value and group.texts:
        return all(is_value(Content("text", item)) for item in items)
    tags = [find_tags(item) for item in items]
    if all(found == [item] for found, item in zip(tags, items, strict=True)):
        return group.value is None or group.value is column
    return all(
        re.match(r"[^\W\d].*(?:(?:PFD|RRF)\W*\d|\b0[.,]\d|\d[eE]-\d)", item)
        and not re.match("PFD|RRF", item)
        for item in items
    )
