"""One scenario to a sheet, with labels down the side, read as a block of one line."""

import re
from collections import Counter
from dataclasses import replace

from lopa.formats.workbook.values import find_tags, is_blank, is_open
from lopa.formats.workbook.worksheet import vocabulary as v
from lopa.formats.workbook.worksheet.bands import RoleOf
from lopa.formats.workbook.worksheet.headers import names_no_layer, read_header, read_headers
from lopa.formats.workbook.worksheet.labels import Label, labels_in
from lopa.formats.workbook.worksheet.log import Log
from lopa.formats.workbook.worksheet.parts import (
    Block,
    Column,
    Entry,
    Grid,
    Line,
    is_value,
    number_in,
)
from lopa.formats.workbook.worksheet.records import HIDDEN_ROW
from lopa.formats.workbook.worksheet.roles import (
    FACTOR_ROLES,
    LIKELIHOOD_ROLES,
    NOTE,
    QUANTITY_ROLES,
    RESULT_KINDS,
    UNKNOWN,
    UNSETTLED,
    VALUE_PARTS,
    Heading,
)
from lopa.formats.workbook.worksheet.words import Words
from lopa.model import limits
from lopa.model.cells import Cell
from lopa.model.text import Text

MOST_ROWS = 5000
_ABOVE = re.compile(r"\s*[>≥]\s*\d")
_SHARED = (
    "hazard",
    "consequence",
    "category",
    "severity",
    "damage",
    "tolerable frequency",
    "tolerable damage",
)
_OPENING = ("id", "scenario", "hazard", "consequence", "cause")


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
    first_rows = {
        labels[0].entry.cell.row for labels in rows.values() if labels and labels[0] in named
    }
    if len(roles) < 3 or len(first_rows) < 3 or roles.isdisjoint({"cause", *LIKELIHOOD_ROLES}):
        return []
    margin = Counter(label.key for label in named).most_common(1)[0][0]
    reader = _FormReader(grid, margin, role_of, log)
    for row, labels in rows.items():
        reader.read(row, labels)
    return [block for block in reader.blocks if len(block.columns) <= limits.COLUMNS]


class _FormReader:
    def __init__(self, grid: Grid, margin: int, role_of: RoleOf, log: Log) -> None:
        self.grid, self.margin, self.role_of, self.log = grid, margin, role_of, log
        self.blocks = [self._new_block()]
        self.heads: dict[int, str] = {}
        """`Probability`, `Frequency (per year)` and the like, over the columns of values."""
        self.section: Label | None = None
        self.row = 0

    def _new_block(self) -> Block:
        return Block(self.grid, [], [Line(0, {})])

    def read(self, row: int, labels: list[Label]) -> None:
        self.row = row
        entries = self.grid.entries(row)
        texts = {key: e.content.text for key, e in entries.items() if key > self.margin}
        heads = {key: text for key, text in texts.items() if _is_head(entries[key])}
        if len(heads) == len(texts) and (len(heads) > 1 or self.margin not in entries) and heads:
            self.heads = heads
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
                self._add(label, label.heading)
                return
            label = inner
        if self.section and first and not (label.entry.carried or self.role_of(label.text)):
            self._add_item(label, self.section)
        else:
            self._add(label, label.heading)

    def _item_of(self, label: Label) -> Label:
        """The label's first value, taken as a label of the rest."""
        key = min(label.values, default=None)
        if key is None or is_value(label.values[key].content) or key == label.key:
            return label
        entry = label.values[key]
        rest = {other: value for other, value in label.values.items() if other != key}
        text = " ".join(entry.content.text.split())
        return Label(key, entry, text, read_header(text), rest)

    def _opens_section(self, label: Label) -> bool:
        """Whether a label stands on its own, and is no item of the section above."""
        section, heading, words = self.section, label.heading, Words(label.text)
        if section is None or heading.role in RESULT_KINDS:
            return True
        known = heading.role != UNSETTLED
        if section.heading.role in FACTOR_ROLES and _is_list(section):
            if heading.role == "sif":
                return words.formal
            if heading.is_factor:
                return heading.role != "layer" and _is_list(label._replace(values={}))
            plain = words.formal or words.has(v.NOT_CREDITED, v.TOLERABLE)
            return known and (plain or not _numbers(label))
        if Words(section.text).has(v.NOT_CREDITED):
            return words.formal or (known and not heading.is_factor)
        return not words.general or section.heading.role not in (
            *FACTOR_ROLES,
            "cause",
            "consequence",
        )

    def _add_item(self, label: Label, section: Label) -> None:
        role, words = section.heading.role, Words(label.text)
        header = f"{section.text} / {label.text}"
        if words.general and not is_blank(label.entry.content):
            heading = read_headers((section.text, label.text))
            self._add(label._replace(text=header), heading)
        elif role in FACTOR_ROLES:
            heading = read_headers((section.text, label.text))
            if not heading.is_factor:
                heading = replace(section.heading, name=label.text, prefixed=False)
            values = (
                {label.key: label.entry} | label.values
                if label.key not in label.values
                else label.values
            )
            self._add(label._replace(text=header, values=values), replace(heading, firm=True))
        elif words.has(v.NOT_CREDITED) or Words(section.text).has(v.NOT_CREDITED):
            self._column(label._replace(text=section.text), NOTE, label.entry)
        elif label.heading.role != UNSETTLED and words.formal and label.values:
            self._add(label, label.heading)
        elif role in ("cause", *QUANTITY_ROLES, *RESULT_KINDS):
            values = {label.key: label.entry} | label.values
            self._add(label._replace(text=section.text, values=values), section.heading)
        else:
            self._add(label, UNKNOWN)

    def _add(self, label: Label, heading: Heading) -> None:
        numbers, role = _numbers(label), heading.role
        texts = {
            k: e for k, e in label.values.items() if k not in numbers and not is_blank(e.content)
        }
        described = (
            texts and min(texts) < min(numbers, default=0) and Words(label.text).has(v.CAUSE)
        )
        if heading.is_factor:
            self._add_factor(label, heading, texts, numbers)
        elif role == "cause" or (role in LIKELIHOOD_ROLES and described and not self._has("cause")):
            self._add_cause(label, texts, numbers)
        elif role == "tolerable frequency" and numbers:
            self._add_target(label, heading, numbers)
        elif role in (*QUANTITY_ROLES, *RESULT_KINDS, UNSETTLED) and numbers:
            key = self._only(numbers, label) if role in QUANTITY_ROLES else max(numbers)
            self._column(label, heading, numbers[key], key)
        elif role in (*RESULT_KINDS, *LIKELIHOOD_ROLES):
            self._column(label, heading, next(iter(label.values.values()), None))
        elif role == "tolerable frequency" and not any(map(_has_digits, texts.values())):
            return
        elif label.values:
            self._column(label, heading, next(iter((texts or label.values).values())))
            for key, entry in numbers.items() if texts and role != "note" else ():
                head = read_headers((label.text, self.heads[key])) if key in self.heads else UNKNOWN
                self._column(label, head if head.role in _SHARED else UNKNOWN, entry, key)

    def _has(self, *roles: str) -> bool:
        """Whether the present scenario has a value of one of these roles."""
        block = self.blocks[-1]
        return any(column.key in block.lines[0].entries for column in block.having(*roles))

    def _add_cause(self, label: Label, texts: dict[int, Entry], numbers: dict[int, Entry]) -> None:
        if texts:
            self._column(label, Heading("cause"), next(iter(texts.values())))
        for key, entry in numbers.items():
            head = self.heads.get(key, "")
            roles = (read_header(head).role, label.heading.role)
            heading = Heading("probability" if "probability" in roles else "frequency")
            self._column(_under(label, head), heading, entry, key)

    def _add_target(self, label: Label, heading: Heading, numbers: dict[int, Entry]) -> None:
        """Of several criteria that stand together, the strictest."""
        block = self.blocks[-1]
        entries = block.lines[0].entries
        for key, entry in numbers.items():
            if _ABOVE.match(entry.content.text):  # where action is required, not what is tolerable
                continue
            last = block.columns[-1] if block.columns else None
            if not last or last.heading != heading or last.key not in entries:
                self._column(label, heading, entry, key)
                continue
            strictest = min(entries[last.key], entry, key=lambda e: number_in(e.content) or 0.0)
            entries[last.key] = strictest
            message = Text("the form gives several tolerable frequencies, and the lowest is used")
            self.log.add("sheet-value", "warning", strictest.cell, message)

    def _add_factor(
        self, label: Label, heading: Heading, texts: dict[int, Entry], numbers: dict[int, Entry]
    ) -> None:
        chances = {k: e for k, e in numbers.items() if not Words(self.heads.get(k, "")).likelihood}
        numbers = chances or numbers
        sources = [
            entry
            for key, entry in texts.items()
            if key > max(numbers, default=key)
            or read_header(self.heads.get(key, "")).role in ("justification", "note")
        ]
        words = [entry for entry in texts.values() if entry not in sources]
        description = replace(heading, part="description", prefixed=False)
        if numbers:
            # A name that is already the factor's own is no description, unless it has a tag.
            words = [
                e
                for e in words
                if e is not label.entry or find_tags(e.content.text) or heading.role == "sif"
            ]
            for entry in words[:2]:
                self._column(label, description, entry)
            key = self._only(numbers, label)
            head = self.heads.get(key, "")
            part = heading.part if heading.part in VALUE_PARTS else Words(head).scale or "pfd"
            value = replace(heading, part=part, prefixed=heading.prefixed and not words)
            self._column(_under(label, head if words else ""), value, numbers[key], key)
            for entry in sources[:1]:
                self._column(label, Heading("layer", "source"), entry)
        elif words and (
            heading.role == "sif" or not any(is_blank(e.content) for e in label.values.values())
        ):
            self._column(label, description if words[-1] is label.entry else heading, words[-1])

    def _only(self, numbers: dict[int, Entry], label: Label) -> int:
        first, *others = numbers
        if others and label.heading.role not in RESULT_KINDS:
            message = Text(
                '"{label}" has more than one number beside it; keep one', label=label.text
            )
            self.log.refuse(numbers[others[0]].cell, message)
        return first

    def _column(self, label: Label, heading: Heading, entry: Entry | None, key: int = 0) -> None:
        if heading.role in _OPENING and entry:
            self._begin_if_repeated(heading.role)
        block = self.blocks[-1]
        place = entry.cell if entry else self._empty_place(label, heading)
        units = f"{label.text} {self.heads.get(key, '')}"
        column = Column(
            len(block.columns), label.entry.cell, label.text, heading, units, place=place
        )
        block.columns.append(column)
        if entry:
            block.lines[0].entries[column.key] = entry._replace(carried=False)
            if self.row in self.grid.hidden_rows and heading.role in (
                *FACTOR_ROLES,
                *QUANTITY_ROLES,
            ):
                self.log.add("hidden-row", "warning", entry.cell, HIDDEN_ROW)

    def _begin_if_repeated(self, role: str) -> None:
        """A second cause begins another row, and a second hazard another scenario."""
        if not (self._has(role) and self._has(*LIKELIHOOD_ROLES)):
            return
        block, fresh = self.blocks[-1], self._new_block()
        self.blocks.append(fresh)
        if role != "cause":
            return
        if not block.having(*FACTOR_ROLES):
            message = Text(
                "this cause has no layer of its own, and those of the next cause are not credited "
                "to it; list the layers under each cause, or use a table with one row for each"
            )
            self.log.add("sheet-value", "warning", block.having("cause")[0].cell, message)
        for column in block.having(*_SHARED, "scenario", "id"):
            if entry := block.lines[0].entries.get(column.key):
                fresh.lines[0].entries[len(fresh.columns)] = entry
                fresh.columns.append(replace(column, key=len(fresh.columns)))

    def _empty_place(self, label: Label, heading: Heading) -> Cell:
        """Where a missing value would stand: under the fitting head, or else beside the label."""
        frequency = "frequency" in heading.role
        beside = self.grid.last_column(self.row, label.key) + 1
        fitting = (
            key
            for key, head in self.heads.items()
            if key >= beside
            and (
                Words(head).likelihood
                if frequency
                else Words(head).has(v.PFD, v.PROBABILITY) and "pfd" in heading.role
            )
        )
        return self.grid.cell(self.row, next(fitting, beside))


def _under(label: Label, head: str) -> Label:
    return label._replace(text=f"{label.text} / {head}") if head else label


def _numbers(label: Label) -> dict[int, Entry]:
    return {
        key: entry
        for key, entry in label.values.items()
        if is_value(entry.content) or is_open(entry.content) or _ABOVE.match(entry.content.text)
    }


def _has_digits(entry: Entry) -> bool:
    return bool(re.search(r"\d", entry.content.text))


def _is_head(entry: Entry) -> bool:
    content = entry.content
    if content.kind != "text" or is_value(content) or is_blank(content):
        return False
    words = Words(content.text)
    return (
        len(words.text) > 1
        and not words.category
        and not re.search(r"sil \d|упб \d", words.text)
        and words.only(*_HEADS)
    )


_HEADS = (
    v.PFD,
    v.RRF,
    v.CREDITS,
    v.PROBABILITY,
    v.FREQUENCY,
    v.DESCRIPTION,
    v.VALUE,
    v.SOURCE,
    v.REMARK,
    v.UNIT,
    v.TYPE,
)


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
