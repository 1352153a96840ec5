"""One scenario to a sheet, with labels down the side, read as a block of one line."""

import re
from collections import Counter
from dataclasses import replace

from lopa.model import limits
from lopa.read.values import find_tags, is_blank
from lopa.read.worksheet import vocabulary as v
from lopa.read.worksheet.bands import RoleOf
from lopa.read.worksheet.form_values import FormBuilder, numbers_beside
from lopa.read.worksheet.headers import names_no_layer, read_header, read_headers
from lopa.read.worksheet.labels import Label, labels_in
from lopa.read.worksheet.log import Log
from lopa.read.worksheet.parts import (
    Block,
    Entry,
    Grid,
    is_value,
)
from lopa.read.worksheet.roles import (
    CONDITION_ROLES,
    FACTOR_ROLES,
    INVERTED,
    LIKELIHOOD_ROLES,
    NOTE,
    QUANTITY_ROLES,
    RESULT_KINDS,
    UNKNOWN,
    UNSETTLED,
)
from lopa.read.worksheet.words import PART_WORDS, Words

MOST_ROWS = 5000
_HEADS = (*PART_WORDS, v.PROBABILITY, v.FREQUENCY, v.REMARK, v.UNIT)


def read_forms(grid: Grid, role_of: RoleOf, log: Log) -> list[Block]:
    """The scenarios of a form; none if the sheet is no form."""
    if len(grid.numbers) > MOST_ROWS:
        return []
    rows = {row: labels_in(grid.entries(row), role_of) for row in grid.numbers}
    named = [
        label
        for labels in rows.values()
        for label in labels
        if label.heading.role not in (UNSETTLED, "note", "layer")
        and (label.heading.is_factor or role_of(label.text) or Words(label.text).formal)
    ]
    roles = {label.heading.role for label in named}
    first_rows = {label.entry.cell.row for label in named}
    if len(roles) < 3 or len(first_rows) < 3 or roles.isdisjoint({"cause", *LIKELIHOOD_ROLES}):
        return []
    margin = Counter(label.key for label in named).most_common(1)[0][0]
    reader = _FormReader(grid, margin, role_of, log)
    for row, labels in rows.items():
        reader.read(row, labels)
    return [block for block in reader.form.blocks if len(block.columns) <= limits.COLUMNS]


class _FormReader:
    """Follows a form's sections, which give the items under them their meaning."""

    def __init__(self, grid: Grid, margin: int, role_of: RoleOf, log: Log) -> None:
        self.grid, self.margin, self.role_of = grid, margin, role_of
        self.form = FormBuilder(grid, log)
        self.section: Label | None = None

    def read(self, row: int, labels: list[Label]) -> None:
        self.form.row = row
        entries = self.grid.entries(row)
        texts = {key: e.content.text for key, e in entries.items() if key > self.margin}
        heads = {key: text for key, text in texts.items() if _is_head(entries[key])}
        if len(heads) == len(texts) and (len(heads) > 1 or self.margin not in entries) and heads:
            self.form.heads = heads
            opening = [label for label in labels[:1] if label.key <= self.margin]
            self.section = opening[0]._replace(values={}) if opening else self.section
            return
        if not labels and self.section and entries:  # a number under its label
            labels = [self.section._replace(values=entries)]
        for label in labels:
            self._take(label, first=label is labels[0])

    def _take(self, label: Label, *, first: bool) -> None:
        if label.entry.carried:  # a section's label, merged down beside its items
            label = self._item_of(label)
            if label.entry.carried and not label.values:
                return
        elif first and label.key <= self.margin and self._opens_section(label):
            self.section, inner = label, self._item_of(label)
            if inner is label or not inner.values or not _is_sublabel(inner, label):
                self.form.add(label, label.heading)
                return
            label = inner
        if self.section and first and not (label.entry.carried or self.role_of(label.text)):
            self._add_item(label, self.section)
        else:
            self.form.add(label, label.heading)

    def _item_of(self, label: Label) -> Label:
        """The label's first value, taken as a label of the rest."""
        key = min(label.values, default=None)
        if key is None or is_value(label.values[key].content) or key == label.key:
            return label
        entry = label.values[key]
        rest = {other: value for other, value in label.values.items() if other != key}
        text = " ".join(entry.content.text.split())
        return Label(key, entry, text, read_header(text), rest, label.unit)

    def _opens_section(self, label: Label) -> bool:
        """Whether a label stands on its own, and is no item of the section above."""
        section, heading, words = self.section, label.heading, Words(label.text)
        if section is None or heading.role in RESULT_KINDS:
            return True
        known, above = heading.role != UNSETTLED, section.heading.role
        if above in FACTOR_ROLES and _is_list(section):
            if heading.role in FACTOR_ROLES:
                apart = (heading.role in CONDITION_ROLES) != (above in CONDITION_ROLES)
                return apart or (
                    words.formal if heading.role == "sif" else _is_list(label._replace(values={}))
                )
            plain = words.formal or words.has(v.NOT_CREDITED, v.TOLERABLE)
            return known and not heading.is_factor and (plain or not numbers_beside(label))
        if Words(section.text).has(v.NOT_CREDITED):
            return words.formal or (known and not heading.is_factor)
        return not (words.general and above in (*FACTOR_ROLES, "cause", "consequence"))

    def _add_item(self, label: Label, section: Label) -> None:
        role, words = section.heading.role, Words(label.text)
        header = f"{section.text} / {label.text}"
        if words.general and not is_blank(label.entry.content):
            heading = read_headers((section.text, label.text))
            self.form.add(label._replace(text=header), heading)
        elif role in FACTOR_ROLES:
            self._add_layer(label._replace(text=header), label.text, section)
        elif words.has(v.NOT_CREDITED) or Words(section.text).has(v.NOT_CREDITED):
            self.form.column(label._replace(text=section.text), NOTE, label.entry)
        elif label.heading.role != UNSETTLED and words.formal and label.values:
            self.form.add(label, label.heading)
        elif role in ("cause", *QUANTITY_ROLES, *RESULT_KINDS):
            values = {label.key: label.entry} | label.values
            self.form.add(label._replace(text=section.text, values=values), section.heading)
        else:
            self.form.add(label, UNKNOWN)

    def _add_layer(self, label: Label, text: str, section: Label) -> None:
        """An item of a list of layers. Unknown words in the margin may be past the list's end."""
        heading = read_headers((section.text, text))
        if heading in (NOTE, INVERTED):
            self.form.add(label, heading)
            return
        if not heading.is_factor:
            heading = replace(section.heading, name=text, prefixed=False)
        sure = label.key > self.margin or Words(text).names_barrier or label.heading.is_factor
        values = {label.key: label.entry} | label.values
        self.form.add(
            label._replace(values=values), replace(heading, firm=sure or bool(find_tags(text)))
        )


def _is_head(entry: Entry) -> bool:
    content = entry.content
    if content.kind != "text" or is_value(content) or is_blank(content):
        return False
    words = Words(content.text)
    return len(words.text) > 1 and words.only(*_HEADS) and not words.has(v.CREDITED)


def _is_list(section: Label) -> bool:
    """Whether a label such as `Independent protection layers` heads a list of them."""
    name = section.heading.name
    plural = re.search(r"s\b|слои|барьеры|условия|модификаторы|меры", name, re.I)
    return (
        names_no_layer(name) and not re.search(r"\d", name) and bool(plural or not section.values)
    )


def _is_sublabel(inner: Label, outer: Label) -> bool:
    """Whether the text beside a label is a label too: `Initiating event | Frequency | 0.1`."""
    if outer.heading.role in FACTOR_ROLES and _is_list(outer):
        return True
    return _is_head(inner.entry)
