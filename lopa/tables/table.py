"""What a result table is, and how its values are given to programs and to people."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, reduce
from itertools import chain
from operator import attrgetter
from typing import Any, Literal

import msgspec

from lopa.analysis.assessment import Assessment
from lopa.analysis.sil import SIL_NAMES
from lopa.language import Language
from lopa.model.cells import Cell
from lopa.model.text import Product, Text

Kind = Literal[
    "text",  # a user's text, a Text, a cell, or a list of those
    "term",  # a code or a flag, shown by the column's `terms`
    "integer",
    "number",  # three figures
    "amount",  # four figures: damage and cost
    "at_most",  # a limit, rounded down
    "at_least",  # a limit, rounded up
    "share",  # 0..1, shown as per cent
]
_BATCH = 500
"""So many records stay in the processor's cache while all their columns are read."""
_EMPTY: tuple[object, ...] = (None, "", (), [])
_SPECS = {"amount": "4", "at_most": "down", "at_least": "up", "share": "%"}

MET: Mapping[Any, Text] = {True: Text("met"), False: Text("NOT MET")}
STANDING: Mapping[Any, Text] = {**MET, "open": Text("SIF to be sized")}
"""A target is `open` if it is missed now, and met once its open SIFs reach their figures."""
YES_NO: Mapping[Any, Text] = {True: Text("yes"), False: Text("no")}
SIL: Mapping[Any, Text] = SIL_NAMES
NO_PFD_IS_ENOUGH = Text("no PFD is enough")


def standing(result: Any) -> bool | str | None:
    """The key in STANDING of a target, a consequence or a hazard. None if it has no target."""
    if result.met is False and result.met_with_sifs:
        return "open"
    met: bool | None = result.met
    return met


@dataclass(frozen=True)
class Column:
    """A column. With no `key` only people see it; with no `heading`, only programs."""

    key: str | None
    heading: Text | None
    kind: Kind = "text"
    get: Callable[[Any], Any] | None = None
    """The value in a record; by default its attribute `key`."""
    terms: Mapping[Any, Text] = field(default_factory=dict)
    for_programs: Callable[[Any], Any] | None = None
    """The value in JSON and pandas, if it differs: people may see "open" where JSON has false."""

    @property
    def getter(self) -> Callable[[Any], Any]:
        return self.get or attrgetter(self.key or "")

    @property
    def numeric(self) -> bool:
        return self.kind not in ("text", "term")

    def show(self, value: Any, language: Language) -> str:
        """A value for people; empty where it does not apply."""
        if value is None:
            return ""
        if self.terms:
            return language(self.terms.get(value, value))
        return language(value, _SPECS.get(self.kind, ""))


@dataclass(frozen=True)
class Table:
    """A table. Its `key` names it in JSON and in the Python API."""

    key: str
    title: Text
    records: Callable[[Assessment], Iterable[Any]]
    columns: tuple[Column, ...]
    note: Text | None = None
    """How to read it."""
    order: Callable[[Any], Any] | None = None
    """A sort key for programs, where they get another order than people."""
    as_is: bool = False
    """The records are structs of plain values with just the columns' keys, so JSON takes them."""

    def shown(self, records: list[Any]) -> list[Column]:
        """The columns for people, less those that are empty in all these records."""
        return [
            column
            for column in self.columns
            if column.heading and has_values(map(column.getter, records))
        ]

    def shown_of(self, records: list[Any], keys: str) -> list[Column]:
        """The columns of `shown` that `keys` names, by spaces; all of them if it is empty."""
        names, name = {}, None
        for column in self.columns:  # a column for people alone goes by the key before it
            name = names[id(column)] = column.key or name
        return [c for c in self.shown(records) if not keys or names[id(c)] in keys.split()]

    def data(self, records: Iterable[Any], language: Language) -> list[dict[str, Any]]:
        """Records for programs, as the JSON result holds them."""
        lines: list[dict[str, Any]] = msgspec.json.decode(encoded(self.structs(records, language)))
        return lines

    def structs(self, records: Iterable[Any], language: Language) -> list[msgspec.Struct]:
        """Records for `encoded`. They are made column by column, which is several times quicker."""
        listed = sorted(records, key=self.order) if self.order else list(records)
        if self.as_is:
            return listed
        keyed = {column.key: column for column in self.columns if column.key}
        lines: list[msgspec.Struct] = []
        for start in range(0, len(listed), _BATCH):
            batch = listed[start : start + _BATCH]
            columns = [_plain_column(column, batch, language) for column in keyed.values()]
            lines += map(_struct_type(tuple(keyed)), *columns)
        return lines


@cache
def _struct_type(keys: tuple[str, ...]) -> type[msgspec.Struct]:
    return msgspec.defstruct("Line", keys, gc=False)


def encoded(value: object) -> bytes:
    """Plain values as JSON, where an infinite number is null."""
    try:
        return msgspec.json.encode(value, enc_hook=float)  # numpy has floats of its own
    except UnicodeEncodeError:  # a file's name may hold bytes that are no characters
        text = json.dumps(msgspec.to_builtins(value, enc_hook=float), ensure_ascii=False)
        return encoded(json.loads(text.encode(errors="replace")))


def joined(*sentences: Text) -> Text:
    """One or more sentences as one Text."""
    return reduce(lambda one, other: Text("{first} {second}", first=one, second=other), sentences)


def has_values(values: Iterable[Any]) -> bool:
    """Whether a column has anything to show. Zero and False are values."""
    return not all(map(_EMPTY.__contains__, values))


def map_distinct(convert: Callable[[Any], str], values: list[Any]) -> list[str]:
    """`convert` of each value, worked out once for each distinct string, number or flag.

    Types are not mixed, since True, 1 and 1.0 are equal but are not shown alike.
    """
    if set(map(type, values)) - {str, type(None)} not in (set(), {float}, {int}, {bool}):
        return list(map(convert, values))
    converted = {value: convert(value) for value in set(values)}
    return list(map(converted.__getitem__, values))


def _plain_column(column: Column, records: list[Any], language: Language) -> list[Any]:
    """Most columns need no change, which can be seen without a call for each value."""
    values = list(map(column.for_programs or column.getter, records))
    if column.numeric:
        return values
    kinds = set(map(type, values))
    if kinds <= {str, float, int, bool, type(None)}:
        return values
    if kinds == {Cell}:
        return list(map(str, values))
    if kinds <= {str, Text, Product}:
        return list(map(language, values))
    if kinds == {tuple} and set(map(type, chain.from_iterable(values))) <= {str}:
        return values
    if kinds == {dict} and set(map(type, chain.from_iterable(map(dict.values, values)))) <= {float}:
        return values
    return [plain(value, language) for value in values]


def plain(value: Any, language: Language) -> Any:
    """A value for `encoded`: the cells and sentences in it become strings."""
    if isinstance(value, Cell):
        return str(value)
    if isinstance(value, Text | Product):
        return language(value)
    if isinstance(value, dict):
        return {key: plain(item, language) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, language) for item in value]
    return value
