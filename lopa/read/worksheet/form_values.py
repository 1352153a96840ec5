"""The values beside a form's labels, gathered into blocks of one line."""

import re
from dataclasses import replace

from lopa.model.cells import Cell
from lopa.model.text import Text
from lopa.read.values import find_tags, is_blank, is_open
from lopa.read.worksheet import vocabulary as v
from lopa.read.worksheet.headers import read_header, read_headers
from lopa.read.worksheet.labels import Label
from lopa.read.worksheet.log import Log
from lopa.read.worksheet.parts import (
    Block,
    Column,
    Entry,
    Grid,
    Line,
    is_value,
    number_in,
)
from lopa.read.worksheet.records import HIDDEN_ROW
from lopa.read.worksheet.roles import (
    FACTOR_ROLES,
    LIKELIHOOD_ROLES,
    QUANTITY_ROLES,
    RESULT_KINDS,
    UNKNOWN,
    UNSETTLED,
    VALUE_PARTS,
    Heading,
)
from lopa.read.worksheet.words import Words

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
_SCALES = ("pfd", "rrf", "credit", "credits")
"""Words that stand beside a layer's number, or where it would be, and describe no layer."""
_OPENING = ("id", "scenario", "hazard", "consequence", "cause")


class FormBuilder:
    """Makes a column of each value of a form, and a block of each scenario."""

    def __init__(self, grid: Grid, log: Log) -> None:
        self.grid, self.log = grid, log
        self.blocks = [self._new_block()]
        self.heads: dict[int, str] = {}
        """`Probability`, `Frequency (per year)` and the like, over the columns of values."""
        self.row = 0

    def _new_block(self) -> Block:
        return Block(self.grid, [], [Line(0, {})])

    def add(self, label: Label, heading: Heading) -> None:
        """Take the values beside a label that has this meaning."""
        numbers, role = numbers_beside(label), heading.role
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
            self.column(label, heading, numbers[key], key)
        elif role in (*RESULT_KINDS, *LIKELIHOOD_ROLES):
            self.column(label, heading, next(iter(label.values.values()), None))
        elif role == "tolerable frequency" and not any(map(_has_digits, texts.values())):
            return
        elif label.values:
            self.column(label, heading, next(iter((texts or label.values).values())))
            for key, entry in numbers.items() if texts and role != "note" else ():
                head = read_headers((label.text, self.heads[key])) if key in self.heads else UNKNOWN
                self.column(label, head if head.role in _SHARED else UNKNOWN, entry, key)

    def _has(self, *roles: str) -> bool:
        """Whether the present scenario has a value of one of these roles."""
        block = self.blocks[-1]
        return any(column.key in block.lines[0].entries for column in block.having(*roles))

    def _add_cause(self, label: Label, texts: dict[int, Entry], numbers: dict[int, Entry]) -> None:
        if texts:
            self.column(label, Heading("cause"), next(iter(texts.values())))
        for key, entry in numbers.items():
            head = self.heads.get(key, "")
            roles = (read_header(head).role, label.heading.role)
            heading = Heading("probability" if "probability" in roles else "frequency")
            self.column(_under(label, head), heading, entry, key)

    def _add_target(self, label: Label, heading: Heading, numbers: dict[int, Entry]) -> None:
        """Of several criteria that stand together, the strictest."""
        block = self.blocks[-1]
        entries = block.lines[0].entries
        for key, entry in numbers.items():
            if _ABOVE.match(entry.content.text):  # where action is required, not what is tolerable
                continue
            last = block.columns[-1] if block.columns else None
            if not last or last.heading != heading or last.key not in entries:
                self.column(label, heading, entry, key)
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
        words = [
            entry
            for entry in texts.values()
            if entry not in sources and Words(entry.content.text).text not in _SCALES
        ]
        description = replace(heading, part="description", prefixed=False)
        if numbers:
            # A name that is already the factor's own is no description, unless it has a tag.
            words = [
                e
                for e in words
                if e is not label.entry or find_tags(e.content.text) or heading.role == "sif"
            ]
            for entry in words[:2]:
                self.column(label, description, entry)
            key = self._only(numbers, label)
            head = self.heads.get(key, "")
            part = heading.part if heading.part in VALUE_PARTS else Words(head).scale or "pfd"
            part = Words(label.unit).scale or part
            value = replace(heading, part=part, prefixed=heading.prefixed and not words)
            self.column(_under(label, head if words else ""), value, numbers[key], key)
            for entry in sources[:1]:
                self.column(label, Heading("layer", "source"), entry)
        elif words and (
            heading.role == "sif" or not any(is_blank(e.content) for e in label.values.values())
        ):
            self.column(label, description if words[-1] is label.entry else heading, words[-1])

    def _only(self, numbers: dict[int, Entry], label: Label) -> int:
        first, *others = numbers
        if others and label.heading.role not in RESULT_KINDS:
            message = Text(
                '"{label}" has more than one number beside it; keep one', label=label.text
            )
            self.log.refuse(numbers[others[0]].cell, message)
        return first

    def column(self, label: Label, heading: Heading, entry: Entry | None, key: int = 0) -> None:
        if heading.role in _OPENING and entry:
            self._begin_if_repeated(heading.role)
        block = self.blocks[-1]
        place = entry.cell if entry else self._empty_place(label, heading)
        units = f"{label.unit} {label.text} {self.heads.get(key, '')}".lstrip()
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


def numbers_beside(label: Label) -> dict[int, Entry]:
    return {
        key: entry
        for key, entry in label.values.items()
        if is_value(entry.content) or is_open(entry.content) or _ABOVE.match(entry.content.text)
    }


def _has_digits(entry: Entry) -> bool:
    return bool(re.search(r"\d", entry.content.text))
