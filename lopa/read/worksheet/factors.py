"""From the cells of a layer's columns to its Factor."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import cast

from lopa.model.rows import Factor, LayerKind, Role
from lopa.model.text import Text
from lopa.read.cells.grid import Content
from lopa.read.values import (
    FactorReader,
    FactorValue,
    Names,
    Unreadable,
    find_tags,
    is_blank,
    is_ditto,
)
from lopa.read.values.reading import CACHED_CELLS
from lopa.read.worksheet.headers import read_header
from lopa.read.worksheet.layers import LayerColumns, scale_of
from lopa.read.worksheet.lists import may_list_several, split_line
from lopa.read.worksheet.log import Log
from lopa.read.worksheet.parts import Column, Entry, Line, is_value
from lopa.read.worksheet.roles import CONDITION_ROLES, FACTOR_ROLES, UNKNOWN, Heading
from lopa.read.worksheet.spelling import Speller
from lopa.read.worksheet.words import Words

_YES = re.compile(r"yes|y|x|х|да|д|есть|true|ipl|credited|required|требуется|[+✓✔√●•]", re.I)
_NO = re.compile(r"(?:no|n|not|non|false|нет|не|н)\b.*|0|[-–—✗✘]", re.I)
_SLOT_NUMBER = re.compile(r"(?:I?PL|CM|ML|EE|EC|IE|НСЗ|СЗ)\W?\d{1,2}|(?:SIF|SIS|ПАЗ)\W?\d", re.I)
_SIF_OR_CONDITION = re.compile(
    r"\b(?:SIF|SIS|ПАЗ|ПСБ)(?![^\W\d])|safety instrumented|^(?:probability of|вероятность) "
    r"|^(?:ignition|occupancy|presence|воспламенение|присутствие)\b",
    re.I,
)
_NOTHING = FactorValue()


class LayerReader:
    """Reads one factor's columns, line after line."""

    def __init__(
        self, group: LayerColumns, cells: FactorReader, speller: Speller, log: Log
    ) -> None:
        self.group, self.cells, self.speller, self.log = group, cells, speller, log
        heading = group.heading
        self.role = cast(Role, heading.role)
        self.name = heading.name or ("SIF" if heading.role == "sif" else group.columns[0].header)
        self.scale = scale_of(group.value) if group.value else "pfd"
        self.is_slot = group.is_slot
        self.again = group.others.get("again")
        self.keys = [column.key for column in (*group.texts, group.value, self.again) if column]
        self._all_keys = [column.key for column in group.columns]
        self._known: dict[tuple[Content | None, ...], list[tuple[int, Factor]]] = {}
        self.header_tag = _header_tag(self.name, speller.tags)
        self.header_value = self._header_value()

    def _header_value(self) -> float | None:
        """The number in a header such as `Alarm (PFD 0.1)`, which a tick in a cell claims."""
        for column in self.group.columns:
            stated = re.search(
                r"[(\[]([^()\[\]]*\d[^()\[\]]*)[)\]]|\b(?:PFD|RRF)\W*\d.*", column.units
            )
            with suppress(Unreadable):
                said = stated and self.cells.read(Content("text", stated[1] or stated[0]))
                if said and said.value and said.value < 1:
                    return said.value
        return None

    def read(self, line: Line) -> list[Factor]:
        """The factors in a line; none if it gives no credit, or its cells are refused."""
        entries = line.entries
        contents = tuple([entry and entry[0] for entry in map(entries.get, self._all_keys)])
        if (known := self._known.get(contents)) is not None:
            return [factor.at(entries[key].cell) for key, factor in known]
        logged = self.log.count
        several = any(content and may_list_several(content) for content in contents)
        lines = split_line(line, self.group, self.speller.tags) if several else (line,)
        factors = [factor for factor in map(self._one, lines) if factor]
        if logged == self.log.count:  # with nothing to say, the same contents need no second look
            keys = {entries[key].cell: key for key in self.keys if key in entries}
            self._known[contents] = [(keys[factor.cell], factor) for factor in factors]
        return factors

    def _one(self, line: Line) -> Factor | None:
        entries = line.entries
        texts = [entries[column.key] for column in self.group.texts if column.key in entries]
        columns = [c for c in (self.group.value, self.again) if c and c.key in entries]
        values = [entries[column.key] for column in columns]
        if not (values or texts) or self._is_withdrawn(line, values + texts):
            return None
        at = (texts or values)[0]
        role, kind, label = self._typed(line, at)
        try:
            said = _NOTHING
            for at in texts:
                said = _joined(said, self._description(at, role, alone=not values), role)
            if values:
                at = values[0]
                number = self._number(at, columns[0], role)
                if number is None and said.value is None and not (role == "sif" and said.tag):
                    return None
                said = _with_number(said, number or _NOTHING)
            elif not self._stands_alone(said, role, at):
                return None
        except Unreadable as error:
            self.log.refuse(at.cell, error.message)
            return None
        if said.value and said.value < 1 and texts and all(map(_says_none, texts)):
            message = Text("this says that there is no layer, yet the number beside it is credited")
            self.log.add("inconsistent", "warning", texts[0].cell, message, self.name)
        if len(values) > 1:
            self._compare(said, values[1], columns[1], role)
        at = texts[0] if said.value is None and texts and not said.open else at
        return self._factor(said, at, line, role, kind, label)

    def _compare(self, said: FactorValue, entry: Entry, column: Column, role: Role) -> None:
        """A second column with the same number as credits or an RRF should agree with the first."""
        with suppress(Unreadable):
            other = self._number(entry, column, role)
            if said.value and other and other.value and abs(other.value / said.value - 1) > 0.1:
                message = Text(
                    "this disagrees with the layer's other number, which is the one used"
                )
                self.log.add("inconsistent", "warning", entry.cell, message, self.name)

    def _is_withdrawn(self, line: Line, entries: list[Entry]) -> bool:
        for entry in entries:
            if entry.content.struck and not is_blank(entry.content):
                message = Text(
                    "this cell is struck through, so it earns no credit; delete it or restore it"
                )
                self.log.add("struck-cell", "warning", entry.cell, message)
                return True
        answer = self._other(line, "credited")
        return bool(answer and _NO.fullmatch(answer))

    def _other(self, line: Line, part: str) -> str:
        column = self.group.others.get(part)
        return self.log.text(line.entries.get(column.key)) if column else ""

    def _typed(self, line: Line, entry: Entry) -> tuple[Role, LayerKind | None, str]:
        """The role and kind by the line's `Type` or, in a general column, by its own words."""
        label = self._other(line, "type")
        kind = self.group.heading.kind
        if label:
            heading = read_header(label)
        elif self.is_slot and self.role == "ipl":
            heading = _self_described(entry.content.text)
        else:
            return self.role, kind, label
        if heading.role not in FACTOR_ROLES or self.role == "sif":
            return self.role, kind, label
        role = self.role if heading.role == "ipl" else cast(Role, heading.role)
        return role, None if role in CONDITION_ROLES else heading.kind or kind, label

    def _description(self, entry: Entry, role: Role, *, alone: bool) -> FactorValue:
        content = entry.content
        if _YES.fullmatch(content.text.strip()) and not self.speller.tags.find(content.text):
            return FactorValue(open=role == "sif" and alone)
        if alone and role != "sif" and is_value(content):  # a number merged over the pair
            return self.cells.read(content, self.scale, role) or _NOTHING
        if is_ditto(content):
            raise Unreadable(Text("a layer is never taken from the row above; type it again"))
        said = self.cells.describe(content, role) or _NOTHING
        if alone and said.tag and said.description and said.value is None:
            with suppress(Unreadable):  # a tag with a bare number, as in `SIF-1 (0.01)`
                whole = self.cells.read(content, "pfd", role)
                if whole and whole.value and whole.value < 1 and not whole.description:
                    return whole
        return said

    def _number(self, entry: Entry, column: Column, role: Role) -> FactorValue | None:
        content, tags = entry.content, self.speller.tags
        part = column.heading.part
        if _YES.fullmatch(content.text.strip()) and not tags.find(content.text):
            if self.header_value or tags.find(self.header_tag or ""):
                return FactorValue(self.header_tag, self.header_value)
            if role == "sif":
                return FactorValue(open=True)
        if part == "sil":
            level = content.text.strip().lower().removeprefix("sil").strip(" -")
            if level in ("0", "a", "<1", "< 1"):
                return FactorValue(value=1.0)
            content = Content("text", f"SIL {level}") if level.isdigit() else content
        numbers_only = role == "sif" and (self.group.texts or part)  # words there name no SIF
        return self.cells.read(content, scale_of(column), "ipl" if numbers_only else role)

    def _stands_alone(self, said: FactorValue, role: Role, entry: Entry) -> bool:
        """Whether a description with no number beside it still makes a factor."""
        defined = said.tag and (role == "sif" or self.speller.tags.find(said.tag))
        if defined or said.value is not None or said.open:
            return True
        if said.tag or said.description:
            message = Text("this has no probability beside it, so it earns no credit")
            self.log.add("no-number", "warning", entry.cell, message)
        return False

    def _factor(
        self,
        said: FactorValue,
        at: Entry,
        line: Line,
        role: Role,
        kind: LayerKind | None,
        label: str,
    ) -> Factor | None:
        tag = said.tag or self.header_tag
        if said.value == 1 and not (tag and (role == "sif" or tag in self.speller.named_elsewhere)):
            return None
        if said.note:
            self.log.note(said.note, at.cell)
        name = self.name
        if self.is_slot:
            name = said.description[:80] or tag or label or name
            if kind is None and role not in CONDITION_ROLES:
                kind = _kind_in(said.description)
        if said.tag:
            self.speller.check_tag(said.tag, line, self.keys)
        return Factor(
            role=role,
            name=name,
            cell=at.cell,
            tag=tag,
            value=said.value,
            open=said.open,
            description=said.description,
            kind=kind,
            source=self._other(line, "source") if self.group.others else "",
        )


def _with_number(said: FactorValue, number: FactorValue) -> FactorValue:
    if said is _NOTHING:
        return number
    if said.value and number.value and abs(said.value / number.value - 1) > 0.05:
        message = Text(
            "the description gives {described:6} and this cell {given:6}; keep one of the two",
            described=said.value,
            given=number.value,
        )
        raise Unreadable(message)
    tag = said.tag or number.tag
    if number.tag and number.value is None and number.tag != tag:  # it names a gate or a layer
        said = said._replace(description=said.description or said.tag or "")
        tag = number.tag
    value = said.value if number.value is None and not number.open else number.value
    description = said.description or number.description
    return FactorValue(tag, value, number.open, description, number.note or said.note)


def _joined(first: FactorValue, second: FactorValue, role: Role) -> FactorValue:
    """What a `Tag` column and a `Description` column say together."""
    if first is _NOTHING:
        return second
    # A SIF's words are its tag unless another column holds a real one.
    named = sorted(filter(None, (first, second)), key=lambda said: _is_worded(said))
    description = first.description or second.description
    if role == "sif" and named[0].tag and named[1].tag:
        description = description or named[1].tag
    value = first.value if first.value is not None else second.value
    tag = named[0].tag or named[1].tag
    return FactorValue(
        tag, value, first.open or second.open, description, first.note or second.note
    )


@lru_cache(maxsize=CACHED_CELLS)
def _self_described(text: str) -> Heading:
    """A SIF or a condition that stands in a list of layers."""
    if not _SIF_OR_CONDITION.search(text) or Words(text).kind:
        return UNKNOWN
    heading = read_header(text)
    return heading if heading.role in ("sif", *CONDITION_ROLES) else UNKNOWN


@lru_cache(maxsize=CACHED_CELLS)
def _kind_in(description: str) -> LayerKind | None:
    return Words(description).kind


def _says_none(entry: Entry) -> bool:
    return is_blank(entry.content) and entry.content.text[:1].isalpha()


def _is_worded(said: FactorValue) -> tuple[bool, bool]:
    return not find_tags(said.tag or ""), bool(said.description)


def _header_tag(name: str, tags: Names) -> str | None:
    """The one tag that a layer's header names."""
    if defined := tags.find(name):
        return defined
    found = [tag for tag in find_tags(name) if not _SLOT_NUMBER.fullmatch(tag)]
    instruments = [tag for tag in found if re.search(r"[^\W\d]{2}", tag)]
    return tags.spell(instruments[0]) if len(instruments) == 1 else None
