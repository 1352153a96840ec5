"""From the cells of a layer's fields to its Factor."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import lru_cache
from typing import cast

from msgspec.structs import force_setattr

from lopa.language.kinds import layer_kind
from lopa.language.vocabulary import words_of
from lopa.model.rows import Factor, LayerKind, Role
from lopa.model.text import Text
from lopa.reader.build.disowned import disowns, is_not_there_yet, is_proposed
from lopa.reader.build.spelling import Speller
from lopa.reader.cell_kinds import (
    answer_in,
    is_fraction,
    is_value,
    number_in,
    sif_name,
    sif_tag_in,
    states_a_number,
)
from lopa.reader.cells.grid import Content
from lopa.reader.cells.merges import Entry
from lopa.reader.layout import Field, Line, ScenarioTable
from lopa.reader.log import Log
from lopa.reader.roles import CONDITIONS
from lopa.reader.scales import read_factor, share_of_time
from lopa.reader.values import (
    FactorReader,
    FactorValue,
    Names,
    Unreadable,
    find_tags,
    is_blank,
    is_ditto,
    is_open,
    is_tag,
)
from lopa.reader.values.cell_text import CACHED_CELLS, tidy

_SLOT_NUMBER = re.compile(r"[^\W\d]{1,3}\W?\d{1,2}")
_INSTRUMENT = re.compile(
    r"(?:\d+-?)?(?:[AFLPTHXZSBV][A-Z]{2,4}|[PRX]V|RD|[AFLPT][TISAZ]|[А-Я]{3})\b|(?:\d+-?)?[AFLPT][A-Z]{2,4}\d"
)
_SEPARATOR = re.compile(r"[\n;+&；]|, | and | и ")
_NOTHING = FactorValue()
_copy_of: Callable[[Factor], Factor] = Factor.__copy__  # type: ignore[attr-defined]
"""Twice as quick as `Factor.at`, which checks the value anew."""

Credit = tuple[Field, Factor]
"""A factor, with the field that it was read from."""


def is_withdrawn(line: Line, field: Field, flags: list[Field]) -> bool:
    """Whether a layer is struck through, or a column beside it says No."""
    entry = line.entries.get(field.key)
    if entry and entry.content.struck:
        return True
    return any(
        _denies(line.entries[flag.key].content) for flag in flags if flag.key in line.entries
    )


@lru_cache(maxsize=CACHED_CELLS)
def _denies(content: Content) -> bool:
    if answer_in(content) is not None:
        return not answer_in(content)
    return (
        words_of(content.text).has("proposed", "left_out", "not_credited")
        and len(content.text) < 60
    )


@lru_cache(maxsize=CACHED_CELLS)
def listed_numbers(content: Content) -> tuple[Content, ...]:
    """The items of a cell that lists several layers, each with its number; else just the cell."""
    items = _items(content)
    several = len(items) > 1 and all(
        is_value(i)
        or states_a_number(i.text)
        or is_blank(i)
        or ("\n" in content.text and "(" in i.text and disowns(i.text))
        for i in items
    )
    restated = several and any(re.match(r"(?i)pfd|rrf", item.text) for item in items[1:])
    return items if several and not restated else (content,)


def _names_a_sif(content: Content) -> bool:
    """A proposed SIF, unlike another proposed layer, stays in the study to get its target."""
    return words_of(content.text).has("sif")


def _items(content: Content) -> tuple[Content, ...]:
    if content.kind != "text" or not _SEPARATOR.search(content.text):
        return (content,)
    items = [tidy(item) for item in re.split(r"[\n;；]", content.text)]
    if len(items) == 1:
        items = re.split(r", | ?(?<![eEеЕ])[+&] ?| and | и ", items[0])
    plain = (re.sub(r"^(?:\(?\d{1,2}[.)] |[-•·] )", "", item) for item in items if item)
    return tuple(Content("text", item, struck=content.struck) for item in plain)


class LayerReader:
    """Reads one factor's fields, line after line. A SIF may have only a tag, and no `value`."""

    def __init__(
        self, field: Field, table: ScenarioTable, cells: FactorReader, speller: Speller, log: Log
    ) -> None:
        self.field, self.cells, self.speller, self.log = field, cells, speller, log
        self.strict = table.template or field.fixed
        """The column is known to be a factor, so a cell with words and no number is refused."""
        own = [other for other in table.fields if other.owner is field]
        self.role = cast(Role, field.role.name.removesuffix(" pfd"))
        self.value = None if field.role.name == "sif" else field
        self.texts = [f for f in (field, *own) if f.role.name == "sif"]
        self.texts += [
            f for f in own if f.role.name == "layer description" or f.role.scale == "class"
        ]
        self.texts += [f for f in table.fields if f.owner in self.texts and f not in self.texts]
        self.again = next(
            (f for f in own if f.role.name == field.role.name and f.role.scale != "class"), None
        )
        self.flags = [f for f in own if f.role.name == "layer credited"]
        self.types = [f for f in own if f.role.name == "layer type"]
        self.sources = [f for f in own if f.role.name == "layer source"]
        self.may_be_a_sif = self.role == "sif" or field.unnamed or bool(self.types)
        self.keys = [f.key for f in (*self.texts, self.value, self.again) if f]
        self.all_keys = self.keys + [f.key for f in (*self.flags, *self.types, *self.sources)]
        self.known: dict[object, list[tuple[int, Factor]]] = {}
        """By the contents of the fields: each factor, with the key of its cell."""
        self.only_key = self.all_keys[0] if len(self.all_keys) == 1 else None
        self.name = field.name or "SIF"
        self.header_tag = _header_tag(self.name, speller.tags) if self.value else None

    def read(self, line: Line, contents: object) -> list[tuple[int, Factor]]:
        """The factors of a line whose `contents` are not yet `known`."""
        logged = self.log.count
        keys = {line.entries[key].cell: key for key in self.keys if key in line.entries}
        factors = [(keys[f.cell], f) for f in map(self._one, self._split(line)) if f]
        if logged == self.log.count:  # with nothing to report, they need no second look
            self.known[contents] = factors
        return factors

    def _split(self, line: Line) -> list[Line]:
        """One line for each layer, where a cell lists several."""
        said = [
            line.entries[f.key] for f in (self.value, *self.texts) if f and f.key in line.entries
        ]
        said = [entry for entry in said if not (is_blank(entry.content) or is_open(entry.content))]
        items = _items(said[0].content) if said else ()
        if len(items) < 2 or not self._are_layers(said[0].content, items):
            return [line]
        lines = [Line(line.cell, {}) for _ in items]
        for key in (key for key in self.all_keys if key in line.entries):
            entry = line.entries[key]
            own = _items(entry.content)
            for place, part in enumerate(lines):
                if len(own) == len(items):
                    part.entries[key] = entry.replace(content=own[place])
                elif key not in self.keys or is_open(entry.content) or entry.cell != said[-1].cell:
                    part.entries[key] = entry
        return lines

    def _are_layers(self, content: Content, items: tuple[Content, ...]) -> bool:
        """Whether the items of a list are separate layers; `LSHH-1, XV-1` are parts of one SIF."""
        if all(self.speller.tags.find(i.text) or sif_tag_in(i.text) == i.text for i in items):
            return True
        if self.role != "sif" and not self.texts and all(is_tag(item.text) for item in items):
            return True
        return len(listed_numbers(content)) > 1

    def _one(self, line: Line) -> Factor | None:
        entries = line.entries
        texts = [entries[field.key] for field in self.texts if field.key in entries]
        fields = [f for f in (self.value, self.again) if f and f.key in entries]
        values = [entries[field.key] for field in fields]
        if not (values or texts) or self._is_withdrawn(line, values + texts):
            return None
        at = (texts or values)[0]
        role, kind, label = self._typed(line, at)
        try:
            said = _NOTHING
            for at in texts:
                said = _joined(said, self._description(at, role, alone=not values))
            if values:
                at = values[0]
                number = self._number(at, fields[0], role)
                if number is None and said.value is None and not (role == "sif" and said.tag):
                    return None
                said = _with_number(said, number or _NOTHING)
            elif not self._stands_alone(said, role, at):
                return None
        except Unreadable as error:
            self.log.refuse(at.cell, error.message)
            return None
        if (
            said.value
            and said.value < 1
            and texts
            and all(map(_says_none, texts))
            and role != "sif"
        ):
            message = Text(
                "this cell says that there is no layer, but the number beside it is credited; "
                "clear the number if there is none"
            )
            self.log.add("inconsistent", "warning", texts[0].cell, message, self.name)
        if len(values) > 1:
            self._compare(said, values[1], fields[1], role)
        at = texts[0] if said.value is None and texts and not said.open else at
        return self._factor(said, at, line, role, kind, label)

    def _compare(self, said: FactorValue, entry: Entry, field: Field, role: Role) -> None:
        """A second column with the same number as credits or an RRF should agree with the first."""
        with suppress(Unreadable):
            other = self._number(entry, field, role)
            if said.value and other and other.value and abs(other.value / said.value - 1) > 0.1:
                message = Text(
                    "the layer has a number in two columns, and they disagree; the other column "
                    "is used, so correct one of them"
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
        if self.role == "sif":
            return False
        described = (line.entries.get(field.key) for field in self.texts if not self.strict)
        proposed = any(
            entry and is_proposed(entry.content.text) and not _names_a_sif(entry.content)
            for entry in described
        )
        withdrawn = (proposed and any(map(_gives_a_number, entries))) or is_withdrawn(
            line, self.field, self.flags
        )
        if withdrawn and any(is_fraction(entry.content) for entry in entries):
            self._note_uncredited(entries[0])
        return withdrawn

    def _note_uncredited(self, entry: Entry) -> None:
        if _gives_a_number(entry):
            message = Text("the sheet says that this layer does not count, so it earns no credit")
            self.log.add("uncredited", "note", entry.cell, message)

    def _words(self, line: Line, fields: list[Field]) -> str:
        return "; ".join(filter(None, (self.log.text(line.entries.get(f.key)) for f in fields)))

    def _typed(self, line: Line, entry: Entry) -> tuple[Role, LayerKind | None, str]:
        """The role and kind by the line's `Type` or, in a general column, by its own words."""
        label = self._words(line, self.types) if self.types else ""
        if self.role == "sif":
            return "sif", "sif", label
        role: Role = self.role
        if self.field.unnamed and role == "ipl":
            role = _role_in(entry.content.text, label=False)
        if label and role != "sif" and _role_in(label, label=True) != "ipl":
            role = _role_in(label, label=True)
        elif role in CONDITIONS and (layer_kind(label) or words_of(label).has("layer")):
            role = "ipl"
        kind = "sif" if role == "sif" else layer_kind(label) or self.field.kind
        return role, None if role in CONDITIONS else kind, label

    def _description(self, entry: Entry, role: Role, *, alone: bool) -> FactorValue:
        content, tags = entry.content, self.speller.tags
        if tag := tags.find(content.text):
            return FactorValue(tag)
        if answer_in(content) is not None and len(content.text) < 12 and content.kind != "number":
            return FactorValue(open=role == "sif" and alone and bool(answer_in(content)))
        if alone and role != "sif" and is_value(content) and self.value:  # merged over the pair
            return read_factor(self.cells, content, self.value.role.scale, role) or _NOTHING
        if is_ditto(content):
            if self.strict or alone:
                message = Text(
                    'a layer cannot be repeated with a ditto mark or "as above"; '
                    "type it in this cell"
                )
                raise Unreadable(message)
            return _NOTHING
        if role == "sif" and not self.strict and not (is_blank(content) or is_open(content)):
            return self._sif_described(content)
        try:
            said = self.cells.describe(content, role) or _NOTHING
        except Unreadable:
            if self.strict or alone:
                raise
            said = FactorValue(description=tidy(content.text))
        if alone and said.tag and said.description and said.value is None:
            with suppress(Unreadable):  # a tag with a bare number, as in `SIF-1 (0.01)`
                whole = self.cells.read(content, "pfd", role)
                if whole and whole.value and whole.value < 1 and not whole.description:
                    return whole
        return said

    def _sif_described(self, content: Content) -> FactorValue:
        text = tidy(content.text)
        if answer_in(content) is False:
            return _NOTHING
        name = sif_name(content.text)
        required = any(words_of(field.text).has("required", "target") for field in self.texts)
        with suppress(Unreadable):
            whole = (
                self.cells.read(content, "pfd", "sif")
                if states_a_number(text) and len(text) < 40
                else None
            )
            if whole and whole.tag == name and whole.value and not required:
                return whole
        return FactorValue(
            self.speller.tags.spell(name[:120]),
            description="" if name == text or len(text) > 300 else text,
        )

    def _number(self, entry: Entry, field: Field, role: Role) -> FactorValue | None:
        content, tags = entry.content, self.speller.tags
        answer = (
            answer_in(content) if content.kind != "number" and not tags.find(content.text) else None
        )
        if answer and tags.find(self.header_tag or ""):
            return FactorValue(self.header_tag)
        if answer and role == "sif":
            return FactorValue(open=True)
        denies = is_not_there_yet if self.strict else disowns
        barrier = content.kind == "text" and role != "sif"
        if barrier and denies(content.text) and not _names_a_sif(content):
            self._note_uncredited(entry)
            return None
        if not self.strict and field.role.scale != "sil":
            if (
                number_in(content) == 0
                and role in ("ipl", "mitigation", "sif")
                and not field.role.scale
            ):
                self.log.add("no-number", "note", entry.cell, Text("0 is read as no credit"))
                return None
            worded = (
                content.kind == "text"
                and not is_value(content)
                and not states_a_number(content.text)
                and not (role in CONDITIONS and share_of_time(content))
            )
            if (
                worded
                and not (is_open(content) or is_ditto(content) or tags.find(content.text))
                and not any(map(tags.find, find_tags(content.text)))
            ):
                if answer is not False and not is_blank(content) and role != "sif":
                    self.log.add("no-number", "warning", entry.cell, _NO_NUMBER)
                return (
                    FactorValue(tags.spell(sif_name(content.text)))
                    if role == "sif" and not self.texts and sif_tag_in(content.text)
                    else None
                )
        return read_factor(
            self.cells, content, field.role.scale, "ipl" if role == "sif" and self.value else role
        )

    def _stands_alone(self, said: FactorValue, role: Role, entry: Entry) -> bool:
        """Whether a description with no number beside it still makes a factor."""
        defined = said.tag and (role == "sif" or self.speller.tags.find(said.tag))
        if defined or said.value is not None or said.open:
            return True
        if said.tag or said.description:
            self.log.add("no-number", "warning", entry.cell, _NO_NUMBER)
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
        tag = self._own_tag(said, role) or self.header_tag
        if said.value == 1 and not (tag and (role == "sif" or tag in self.speller.named_elsewhere)):
            return None
        if said.note:
            self.log.note(said.note, at.cell)
        name = self.name
        if self.field.unnamed:
            name = said.description[:80] or tag or label or name
            if kind is None and role not in CONDITIONS:
                kind = layer_kind(said.description)
                kind = None if kind == "sif" else kind
        if said.tag:
            self.speller.check_tag(said.tag, line, self.keys)
        source = self._words(line, self.sources) if self.sources else ""
        return Factor(
            role, name, at.cell, tag, said.value, said.open, said.description, kind, source
        )

    def _own_tag(self, said: FactorValue, role: Role) -> str | None:
        """The layer's tag, unless the tag in its description is only that of a vessel or a pump."""
        tag = said.tag
        if (
            not tag
            or self.strict
            or role == "sif"
            or said.value is None
            or self.speller.tags.find(tag)
        ):
            return tag
        if role in CONDITIONS:
            return None
        return tag if not said.description or _INSTRUMENT.match(tag) else None


def credits_in(line: Line, layers: Iterable[LayerReader]) -> list[Credit]:
    """A line's factors. A layer has none if it gives no credit, or its cells are refused."""
    entries, found = line.entries, []
    contents: object
    for layer in layers:
        if layer.only_key is None:
            contents = tuple([e and e.content for e in map(entries.get, layer.all_keys)])
        elif layer.only_key in entries:
            contents = entries[layer.only_key].content
        else:
            continue
        known = layer.known.get(contents)
        for key, factor in layer.read(line, contents) if known is None else known:
            own = _copy_of(factor)
            force_setattr(own, "cell", entries[key].cell)
            found.append((layer.field, own))
    return found


_NO_NUMBER = Text("no probability is given for this layer or condition, so it earns no credit")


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


def _joined(first: FactorValue, second: FactorValue) -> FactorValue:
    """What a `Tag` column and a `Description` column say together."""
    if first is _NOTHING:
        return second
    named = sorted(
        (first, second),
        key=lambda said: (
            not find_tags(said.tag or "") and len(said.tag or "") > 16,
            not said.tag,
            bool(said.description) and not first.tag,
        ),
    )
    description = first.description or second.description
    if not description and named[1].tag and len(named[1].tag) > 16:
        description = named[1].tag
    value = first.value if first.value is not None else second.value
    tag = named[0].tag or named[1].tag
    return FactorValue(
        tag, value, first.open or second.open, description, first.note or second.note
    )


@lru_cache(maxsize=CACHED_CELLS)
def _role_in(text: str, *, label: bool) -> Role:
    """The role of an item in a list of layers, by its `Type` or by its own first words."""
    words = words_of(text)
    if layer_kind(text) == "sif" and (label or words.has("sif")):
        return "sif"
    if not label and (layer_kind(text) or words.first("probability", "ignition", "presence") != 0):
        return "ipl"
    if words.has("enabling", "time_at_risk"):
        return "enabling"
    if words.has("modifier", "ignition", "presence") or (not label and words.has("harm")):
        return "modifier"
    return "mitigation" if label and words.has("mitigation", "after_release") else "ipl"


def _gives_a_number(entry: Entry) -> bool:
    return is_fraction(entry.content) or states_a_number(entry.content.text)


def _says_none(entry: Entry) -> bool:
    return is_blank(entry.content) and entry.content.text[:1].isalpha()


def _header_tag(name: str, tags: Names) -> str | None:
    """The one tag that a layer's header names."""
    if defined := tags.find(name):
        return defined
    found = [tag for tag in find_tags(name) if not _SLOT_NUMBER.fullmatch(tag)]
    instruments = [tag for tag in found if _INSTRUMENT.match(tag) or tag == name]
    return tags.spell(instruments[0]) if len(instruments) == 1 else None
