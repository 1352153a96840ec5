"""From the records of a block to rows, less their names and what Criteria give them."""

import re
from dataclasses import dataclass
from typing import Any

from lopa.model.cells import Cell, Number
from lopa.model.layout import ResultSlot
from lopa.model.rows import BARRIER_ROLES, Factor
from lopa.model.settings import HOURS_PER_YEAR
from lopa.model.text import Text
from lopa.read.cells.grid import Content
from lopa.read.values import (
    FactorReader,
    Unreadable,
    Value,
    amount_unit,
    frequency_unit,
    is_blank,
    read_amount,
    read_error_factor,
    read_frequency,
    read_hours,
    read_number,
    read_probability,
    time_unit,
)
from lopa.read.worksheet import vocabulary as v
from lopa.read.worksheet.factors import LayerReader
from lopa.read.worksheet.layers import LayerColumns
from lopa.read.worksheet.log import Log
from lopa.read.worksheet.parts import Block, Column, Entry, Line
from lopa.read.worksheet.records import Record, Recorder, uncontinued
from lopa.read.worksheet.roles import PER_CATEGORY, TARGET_ROLES, UNSETTLED
from lopa.read.worksheet.spelling import Speller
from lopa.read.worksheet.stored import ResultReader
from lopa.read.worksheet.words import Words

_NUMBER_FIELDS = {
    role: role.replace(" ", "_") for role in ("probability", "count", "error factor", *TARGET_ROLES)
}
_CATEGORY_NAMES = {
    "ru": {
        "people": "люди",
        "environment": "окружающая среда",
        "asset": "имущество",
        "reputation": "репутация",
    }
}


@dataclass(slots=True)
class Draft:
    """The fields of a Row, while its hazard and name may still be missing."""

    fields: dict[str, Any]
    scenario: str
    continued: bool
    """Its consequence is merged with, or left blank under, the one above."""
    severity_cell: Cell | None
    blank_sif: Cell | None
    """Its empty SIF cell, if its hazard is typed only above."""


@dataclass
class Drafts:
    """What one block gives."""

    block: Block
    rows: list[Draft]
    slots: list[ResultSlot]


class RowBuilder:
    """Reads the values of one block."""

    def __init__(
        self,
        block: Block,
        groups: list[LayerColumns],
        cells: FactorReader,
        speller: Speller,
        log: Log,
    ) -> None:
        self.block, self.groups, self.speller, self.log = block, groups, speller, log
        self.layers = [LayerReader(group, cells, speller, log) for group in groups]
        named = dict.fromkeys(c.heading.category for c in block.having(*PER_CATEGORY))
        named.pop("", None)
        self.categories = list(named) if len(named) > 1 else [""]
        """Several, where each has a target or a severity column of its own."""
        self.columns = {category: self._columns_of(category) for category in self.categories}
        self.extra = block.having("note", UNSETTLED)
        if block.having("id"):
            self.extra = block.having("scenario") + self.extra
        self.sources = block.having("justification")
        self._sif_columns = block.having("sif")
        roles = ("cause", "frequency", "probability", "id", "scenario", "hazard")
        self._placing = next((c for role in roles for c in block.having(role)), block.columns[0])
        self.readers = {c: _reader(c) for c in block.having("frequency", *_NUMBER_FIELDS)}
        for group in groups:
            _refuse_frequency(group, block, log)
        self._texts: dict[Content, str] = {}

    def _columns_of(self, category: str) -> dict[str, Column]:
        columns: dict[str, Column] = {}
        for column in sorted(self.block.columns, key=lambda c: c.heading.category != category):
            if (
                not category
                or column.role not in PER_CATEGORY
                or column.heading.category in ("", category)
            ):
                columns.setdefault(column.role, column)
        return columns

    def build(self) -> Drafts:
        records = Recorder(self.block, self.groups, self.log).records()
        results = ResultReader(self.block, self.log)
        rows = []
        for record, following in zip(records, [*records[1:], None], strict=False):
            factors = self._factors(record)
            for place, category in enumerate(self._categories_of(record.line)):
                draft = self._draft(record, category, factors, first=place == 0)
                draft.fields["stored"] = results.read(
                    record, following, draft.fields, category, place == 0
                )
                rows.append(draft)
        return Drafts(self.block, rows, results.slots)

    def _categories_of(self, line: Line) -> list[str]:
        """Those of the block's categories for which a line has a target or a severity."""
        if len(self.categories) == 1:
            return self.categories
        given = {
            column.heading.category
            for column in self.block.having(*PER_CATEGORY)
            if column.key in line.entries and not is_blank(line.entries[column.key].content)
        }
        return [category for category in self.categories if category in given] or self.categories[
            :1
        ]

    def _draft(
        self,
        record: Record,
        category: str,
        factors: list[tuple[LayerReader, Factor]],
        *,
        first: bool,
    ) -> Draft:
        line, log, columns = record.line, self.log, self.columns[category]
        given = {role: line.entries[c.key] for role, c in columns.items() if c.key in line.entries}
        scenario, name = self._words(given.get("scenario")), self._words(given.get("id"))
        fields: dict[str, Any] = {"id": name or scenario, "cell": self._cell(line, columns, first)}
        for role in ("hazard", "consequence", "category"):
            if text := self._words(given.get(role)):
                fields[role] = self.speller.spell(role, text, given[role].cell)
        if category:
            fields["category"] = self._category_name(category, columns)
        if cause := self._words(given.get("cause")):
            fields["cause"] = self.speller.cause(cause, given["cause"].cell)
        fields["severity"] = self._words(given.get("severity"))
        for role, field in _NUMBER_FIELDS.items():
            if role in given:
                fields[field] = log.number(given[role], *self.readers[columns[role]])
        if "frequency" in given:
            fields["frequency"] = self._frequency(given, columns["frequency"])
        if not (fields.get("frequency") or fields.get("probability")):
            column = columns.get("frequency") or columns.get("probability")
            fields["blank_likelihood"] = column and self.block.cell(line, column)
        if category:
            factors = [(layer, f) for layer, f in factors if self._bears_on(layer, f, category)]
        fields["factors"] = tuple([factor for _, factor in factors])
        if self.sources:
            fields["justification"] = "; ".join(text for _, text in _notes(record, self.sources))
        if self.extra:
            fields["extra"] = _notes(record, self.extra)
        continued = "consequence" in given and given["consequence"].carried
        severity = given.get("severity")
        inherits = continued or ("hazard" in given and given["hazard"].carried)
        blank_sif = self._blank_sif(line) if inherits and not record.further else None
        return Draft(fields, scenario or name, continued, severity and severity.cell, blank_sif)

    def _blank_sif(self, line: Line) -> Cell | None:
        if not self._sif_columns or any(c.key in line.entries for c in self._sif_columns):
            return None
        return self.block.cell(line, self._sif_columns[0])

    def _words(self, entry: Entry | None) -> str:
        if entry is None:
            return ""
        text = self._texts.get(entry.content)
        if text is None:
            logged = self.log.count
            blank = not entry.content.text[-1:].isdecimal() and is_blank(entry.content)
            text = "" if blank else uncontinued(self.log.text(entry))
            if logged == self.log.count:
                self._texts[entry.content] = text
        return text

    def _category_name(self, category: str, columns: dict[str, Column]) -> str:
        column = next(c for c in columns.values() if c.heading.category == category)
        russian = re.search("[а-я]", column.header)
        return self.speller.category_named(
            category, _CATEGORY_NAMES["ru"][category] if russian else category
        )

    def _cell(self, line: Line, columns: dict[str, Column], first: bool) -> Cell:
        """The cause's cell; for a line's further categories, the cell that sets each apart."""
        if not first:
            own = (c for c in columns.values() if c.heading.category and c.role in PER_CATEGORY)
            return self.block.cell(line, next(own))
        return self.block.cell(line, self._placing)

    def _frequency(self, given: dict[str, Entry], column: Column) -> Number | None:
        entry = given["frequency"]
        read, *unit = self.readers[column]
        if read is read_frequency and (text := self._words(given.get("frequency unit"))):
            named = frequency_unit(text) or frequency_unit(f"/{text}")
            if named is None:
                message = Text(
                    '"{text}" is no unit of frequency; write "per year" or "per hour"', text=text
                )
                self.log.refuse(given["frequency unit"].cell, message)
            unit = [named] if named else unit
        return self.log.number(entry, read, *unit)

    def _factors(self, record: Record) -> list[tuple[LayerReader, Factor]]:
        found: list[tuple[LayerReader, Factor]] = []
        for layer in self.layers:
            own = layer.read(record.line)
            for line in record.further:
                if any(key in line.entries and not line.entries[key].carried for key in layer.keys):
                    own += [f for f in layer.read(line) if not self._is_repeated(f, own, layer)]
            for factor in own:
                found.append((layer, factor))
        return found

    def _is_repeated(self, factor: Factor, earlier: list[Factor], layer: LayerReader) -> bool:
        """A flat list repeats a cause's conditions on the line of each of its layers."""
        unnamed = layer.is_slot and not (factor.tag or factor.description)
        if unnamed and factor.role in BARRIER_ROLES:
            return False
        if not any(other.at(factor.cell) == factor for other in earlier):
            return False
        message = Text("this repeats what stands above for the same cause, and counts once")
        self.log.add("continued-row", "note", factor.cell, message)
        return True

    def _bears_on(self, layer: LayerReader, factor: Factor, category: str) -> bool:
        if own := layer.group.heading.category:
            return own == category
        if category == "people" or factor.role != "modifier":
            return True
        if Words(factor.name).has(v.ON_PEOPLE, v.HARM):
            message = Text(
                '"{name}" is applied to harm to people only, not to other categories',
                name=factor.name,
            )
            self.log.add("category-factor", "note", layer.group.columns[0].cell, message)
            return False
        return True


def _refuse_frequency(group: LayerColumns, block: Block, log: Log) -> None:
    column = group.value
    if column is None or not (words := Words(column.units)).per_time or column.mapped:
        return
    if not words.has(v.PROBABILITY, v.PFD) and words.has(v.FREQUENCY) and block.is_filled(column):
        message = Text(
            '"{header}" is a frequency, and two frequencies are never multiplied; give a '
            "probability in this column, or give it another role in a mapping file (--map)",
            header=column.header,
        )
        log.refuse(column.cell, message)


def _read_exponent(content: Content) -> Value | None:
    """A frequency given as its power of ten, with or without the minus."""
    value = read_number(Content("text", content.text.strip().lstrip("-−–")))
    if value and (value.number > 12 or 0 < value.number <= 0.2):
        raise Unreadable(Text("this column gives powers of ten; write 2 or -2 for 0.01 a year"))
    return value and Value(10**-value.number)


def _read_interval(content: Content, hours: float) -> Value | None:
    """A frequency given as the time from one event to the next."""
    value = read_hours(content, hours)
    if value and value.number < hours:
        raise Unreadable(Text("this column gives the time between events; write 10 for 0.1 a year"))
    return value and Value(HOURS_PER_YEAR / value.number)


def _reader(column: Column) -> tuple[Any, ...]:
    """The function that reads a column's numbers, and what it needs of the header's unit."""
    units = column.units
    match column.role:
        case "frequency" if column.heading.part == "credits":
            return (_read_exponent,)
        case "frequency" | "tolerable frequency" if Words(units).has(v.INTERVAL):
            return _read_interval, time_unit(units) or HOURS_PER_YEAR
        case "frequency" | "tolerable frequency":
            return read_frequency, frequency_unit(units) or 1.0
        case "damage" | "tolerable damage":
            return read_amount, amount_unit(units)
        case "probability":
            return read_probability, "percent" if "%" in units else "pfd"
    return (read_number if column.role == "count" else read_error_factor,)


def _notes(record: Record, columns: list[Column]) -> tuple[tuple[str, str], ...]:
    """The header and the words of each of these columns that has any."""
    notes = []
    for column in columns:
        entry = record.line.entries.get(column.key)
        text = entry.content.text.strip() if entry else ""
        if record.further:
            more = (line.entries.get(column.key) for line in record.further)
            texts = dict.fromkeys([text, *(other.content.text.strip() for other in more if other)])
            text = "; ".join(filter(None, texts))
        if text:
            notes.append((column.header, text))
    return tuple(notes)
