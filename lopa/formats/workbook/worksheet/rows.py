"""From the records of a block to rows, less their names and what Criteria give them."""

import re
from dataclasses import dataclass, field
from typing import Any

from lopa.formats.workbook.grid import Content
from lopa.formats.workbook.values import (
    FactorReader,
    Unreadable,
    Value,
    amount_unit,
    frequency_unit,
    is_blank,
    read_amount,
    read_error_factor,
    read_frequency,
    read_number,
    read_probability,
)
from lopa.formats.workbook.worksheet import vocabulary as v
from lopa.formats.workbook.worksheet.factors import LayerReader
from lopa.formats.workbook.worksheet.layers import LayerColumns
from lopa.formats.workbook.worksheet.log import Log
from lopa.formats.workbook.worksheet.parts import Block, Column, Entry, Line
from lopa.formats.workbook.worksheet.records import Record, Recorder, uncontinued
from lopa.formats.workbook.worksheet.roles import PER_CATEGORY, RESULT_KINDS, UNSETTLED
from lopa.formats.workbook.worksheet.spelling import Speller
from lopa.formats.workbook.worksheet.stored import is_fillable, result_kind, stored_result
from lopa.formats.workbook.worksheet.words import Words
from lopa.model.cells import Cell, Number
from lopa.model.layout import ResultSlot
from lopa.model.rows import BARRIER_ROLES, Factor, StoredResult
from lopa.model.text import Text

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


@dataclass
class Drafts:
    """What one block gives."""

    block: Block
    rows: list[Draft] = field(default_factory=list)
    slots: list[ResultSlot] = field(default_factory=list)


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
        self.results = block.having(*RESULT_KINDS)
        self.fillable = set(filter(is_fillable, self.results))
        self.extra = block.having("note", UNSETTLED)
        if block.having("id"):
            self.extra = block.having("scenario") + self.extra
        self.sources = block.having("justification")
        self.units = {column: _unit(column) for column in block.columns}
        self.drafts = Drafts(block)
        for group in groups:
            _refuse_frequency(group, block, log)
        self._since_total = 0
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
        for record, following in zip(records, [*records[1:], None], strict=False):
            factors = self._factors(record)
            categories = [c for c in self.categories if self._applies(record.line, c)]
            for place, category in enumerate(categories or self.categories[:1]):
                draft = self._draft(record, category, factors, first=place == 0)
                self.drafts.rows.append(draft)
                if self.results or record.line.totals:
                    draft.fields["stored"] = self._results(record, following, category, place == 0)
        return self.drafts

    def _applies(self, line: Line, category: str) -> bool:
        if not category:
            return True
        own = (c for c in self.block.having(*PER_CATEGORY) if c.heading.category == category)
        return any(c.key in line.entries and not is_blank(line.entries[c.key].content) for c in own)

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
        for role, read in _READERS.items():
            if role in given:
                fields[role.replace(" ", "_")] = log.number(
                    given[role], read, *self.units[columns[role]]
                )
        if "frequency" in given:
            fields["frequency"] = self._frequency(given, columns["frequency"])
        if not (fields.get("frequency") or fields.get("probability")):
            column = columns.get("frequency") or columns.get("probability")
            fields["blank_likelihood"] = column and self.block.cell(line, column)
        fields["factors"] = tuple(
            f for layer, f in factors if not category or self._bears_on(layer, f, category)
        )
        if self.sources:
            fields["justification"] = "; ".join(text for _, text in _notes(record, self.sources))
        if self.extra:
            fields["extra"] = _notes(record, self.extra)
        continued = "consequence" in given and given["consequence"].carried
        severity = given.get("severity")
        return Draft(fields, scenario or name, continued, severity and severity.cell)

    def _words(self, entry: Entry | None) -> str:
        if entry is None:
            return ""
        text = self._texts.get(entry.content)
        if text is None:
            logged = self.log.count
            text = "" if is_blank(entry.content) else uncontinued(self.log.text(entry))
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
        roles = ("cause", "frequency", "probability", "id", "scenario", "hazard")
        if not first:
            own = (c for c in columns.values() if c.heading.category and c.role in PER_CATEGORY)
            return self.block.cell(line, next(own))
        column = next((columns[role] for role in roles if role in columns), self.block.columns[0])
        return self.block.cell(line, column)

    def _frequency(self, given: dict[str, Entry], column: Column) -> Number | None:
        entry = given["frequency"]
        if column.heading.part == "credits":
            return self.log.number(entry, _read_exponent)
        (unit,) = self.units[column]
        if text := self._words(given.get("frequency unit")):
            named = frequency_unit(text) or frequency_unit(f"/{text}")
            if named is None:
                message = Text(
                    '"{text}" is no unit of frequency; write "per year" or "per hour"', text=text
                )
                self.log.refuse(given["frequency unit"].cell, message)
            unit = named or unit
        return self.log.number(entry, read_frequency, unit)

    def _factors(self, record: Record) -> list[tuple[LayerReader, Factor]]:
        found: list[tuple[LayerReader, Factor]] = []
        for layer in self.layers:
            own = layer.read(record.line)
            for line in record.further:
                if any(key in line.entries and not line.entries[key].carried for key in layer.keys):
                    own += [f for f in layer.read(line) if not self._is_repeated(f, own, layer)]
            found += [(layer, factor) for factor in own]
        return found

    def _is_repeated(self, factor: Factor, earlier: list[Factor], layer: LayerReader) -> bool:
        """A flat list repeats a cause's conditions on the line of each of its layers."""
        unnamed = layer.is_slot and not (factor.tag or factor.description)
        if unnamed and factor.role in BARRIER_ROLES:
            return False
        if not any(other.model_copy(update={"cell": factor.cell}) == factor for other in earlier):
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

    def _results(
        self, record: Record, following: Record | None, category: str, first: bool
    ) -> tuple[StoredResult, ...]:
        """The sheet's results for the latest row. Its empty result cells become slots."""
        line, lines = record.line, (record.line, *record.further)
        found = []
        for column in self.results:
            own = column.heading.category
            if (category and own != category and (own or not first)) or self._merged(line, column):
                continue
            summed = following is not None and self._merged(following.line, column) == line.number
            if (kind := result_kind(column, summed=summed)) is None:
                continue
            entries = [other.entries[column.key] for other in lines if column.key in other.entries]
            if entries:
                found.append(stored_result(column, entries[-1], kind, self.log))
            elif column in self.fillable and (own or not category):
                cell, row = self.block.cell(line, column), self.drafts.rows[-1].fields["cell"]
                self.drafts.slots.append(ResultSlot(cell=cell, kind=kind, row_cell=row))
        totals = [total for other in lines for total in other.totals]
        if totals and not category:
            found += self._totals(totals)
        return tuple(filter(None, found))

    def _merged(self, line: Line, column: Column) -> int | None:
        """The row of the merge that covers this cell from above."""
        return (
            self.block.grid.covered.get(line.number, {}).get(column.key)
            if self.block.headers
            else None
        )

    def _totals(self, totals: list[tuple[Column, Entry]]) -> list[StoredResult | None]:
        """A subtotal is compared only if the rows that it sums share one consequence."""
        rows, self._since_total = self.drafts.rows[self._since_total :], len(self.drafts.rows)
        roles = ("hazard", "consequence", "category")
        if len({tuple(draft.fields.get(role) for role in roles) for draft in rows}) > 1:
            return []
        kinds = (
            (column, entry, result_kind(column, summed=True))
            for column, entry in totals
            if column.role in RESULT_KINDS
        )
        return [
            stored_result(column, entry, kind, self.log) for column, entry, kind in kinds if kind
        ]


def _refuse_frequency(group: LayerColumns, block: Block, log: Log) -> None:
    column = group.value
    if column is None or not (words := Words(column.units)).per_time or column.mapped:
        return
    if (
        not words.has(v.PROBABILITY, v.PFD)
        and words.has(v.FREQUENCY)
        and any(block.contents(column))
    ):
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


_READERS: dict[str, Any] = {
    "probability": read_probability,
    "count": read_number,
    "error factor": read_error_factor,
    "damage": read_amount,
    "tolerable frequency": read_frequency,
    "tolerable damage": read_amount,
}


def _unit(column: Column) -> tuple[float | str, ...]:
    """What a column's reader needs to know of its header's unit."""
    if column.role in ("frequency", "tolerable frequency"):
        return (frequency_unit(column.units) or 1.0,)
    if column.role in ("damage", "tolerable damage"):
        return (amount_unit(column.units),)
    return ("percent" if "%" in column.units else "pfd",) if column.role == "probability" else ()


def _notes(record: Record, columns: list[Column]) -> tuple[tuple[str, str], ...]:
    """The header and the words of each of these columns that has any."""
    notes = []
    for column in columns:
        entries = (line.entries.get(column.key) for line in (record.line, *record.further))
        texts = dict.fromkeys(entry.content.text.strip() for entry in entries if entry)
        if text := "; ".join(filter(None, texts)):
            notes.append((column.header, text))
    return tuple(notes)
