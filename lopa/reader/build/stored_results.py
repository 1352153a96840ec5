"""The results that a sheet gives itself, with how its formulas make them."""

import math
import re
from collections import Counter
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Literal

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell, Frozen
from lopa.model.rows import ResultKind, StoredResult
from lopa.model.sheet_reading import ResultSlot
from lopa.model.text import Text
from lopa.reader.build.factor_builder import Credit
from lopa.reader.build.records import Record
from lopa.reader.cell_kinds import answer_in, number_in
from lopa.reader.cells.grid import Content
from lopa.reader.cells.merges import Entry
from lopa.reader.cells.references import BookFormulas
from lopa.reader.layout import Field, Line, ScenarioTable
from lopa.reader.log import Log
from lopa.reader.roles import FACTORS, RATES, RESULTS
from lopa.reader.scales import has_signs, read_factor, read_rate_on
from lopa.reader.values import (
    FactorReader,
    Unreadable,
    frequency_unit,
    is_blank,
    is_open,
    read_frequency,
)
from lopa.reader.values.cell_text import CACHED_CELLS
from lopa.reader.values.shown import shown_range

EXACT = 1e-3
"""How closely a formula's value must agree. A year of 8766 hours is within it."""
_SHORT_YEAR = 365 / 364
"""How far a sheet's results are off if it counts a year as 52 weeks."""
_SIL = re.compile(r"(?:[^\W\d]{3}\W{0,2})?([0-4]|a)(?:\s*[(（].*)?", re.I)
_BOUND = re.compile(r"\s*[<>≤≥]")
_OF_A_ROW = ("unmitigated", "before_sif", "likelihood", "layers_pfd")
_SAMPLE = 400
"""The records that show how a column is usually made."""


class ShownRange(Frozen, frozen=True):
    """A result, and the lowest and highest values that would show like it."""

    value: float
    low: float
    high: float


class ResultReader:
    """Reads the result fields of one table. Their empty cells become `slots`."""

    def __init__(
        self,
        table: ScenarioTable,
        records: list[Record],
        formulas: BookFormulas,
        cells: FactorReader,
        log: Log,
    ) -> None:
        self.table, self.records, self.formulas = table, records, formulas
        self.cells, self.log = cells, log
        self.slots: list[ResultSlot] = []
        self._columns: dict[Field, ResultField] = {}
        self._results = [(self.column(f), RESULTS[f.role.name]) for f in table.having(*RESULTS)]

    @cached_property
    def slack(self) -> float:
        """The factor by which results may differ from ours, since weeks are turned into years."""
        if any(field.role.scale in ("per week", "weeks a year") for field in self.table.fields):
            return _SHORT_YEAR
        rates = self.table.having("frequency", "frequency unit")
        texts = {c.text for f in rates for c in self.table.contents(f.key) if c.kind == "text"}
        texts.update(field.text for field in rates)
        return _SHORT_YEAR if any(words_of(text).has("week", "weekly") for text in texts) else 1.0

    def column(self, field: Field) -> "ResultField":
        """The reader of one field."""
        if field not in self._columns:
            self._columns[field] = ResultField(field, self)
        return self._columns[field]

    def read(
        self, place: int, row_cell: Cell, credits: list[Credit], category: str, is_first: bool
    ) -> tuple[StoredResult, ...]:
        """A record's results in one category. The first category takes those that name none."""
        record, found = self.records[place], []
        for column, kind in self._results:
            field = column.field
            named = field.role.categories
            if category and (category not in named if named else not is_first):
                continue
            entries = record.results(field)
            if not entries:
                if column.is_fillable and (named or not category):
                    self._add_slot(record.lines[0], field, kind, row_cell)
                continue
            entry = entries[-1]
            if kind in _OF_A_ROW and field.arithmetic is None and self._spans(entry, field, place):
                if kind not in ("likelihood", "before_sif"):
                    continue
                kind = "total"
            if stored := column.result(entry, kind, record, credits):
                found.append(stored)
        return tuple(found)

    def _spans(self, entry: Entry, field: Field, place: int) -> bool:
        """Whether a cell is merged down over the next cause too."""
        if place + 1 == len(self.records):
            return False
        below = self.records[place + 1].lines[0].entries.get(field.key)
        return below is not None and below.cell == entry.cell

    def _add_slot(self, line: Line, field: Field, kind: ResultKind, row: Cell) -> None:
        placed = field.key > 0 or field.key in (line.blanks or ())
        if placed and field.key not in line.entries:
            cell = self.table.cell(line, field)
            self.slots.append(ResultSlot(cell=cell, kind=kind, row_cell=row))

    def overtyped(self, field: Field, typed: Entry, right: Content) -> list[StoredResult]:
        """An input that was typed over its formula, as a result that differs."""
        scale = field.role.scale
        with suppress(Unreadable):
            if field.role.name in FACTORS:
                read = [
                    read_factor(self.cells, c, scale, "modifier") for c in (typed.content, right)
                ]
                numbers = [(said and said.value) or 1.0 for said in read]
            else:
                rates = [
                    read_rate_on(c, scale, field.text, has_signs([right]))
                    for c in (typed.content, right)
                ]
                numbers = [rate.number if rate else 0.0 for rate in rates]
            value = numbers[0]
            kind: ResultKind = "target" if field.role.name == "tolerable frequency" else "input"
            return [
                StoredResult(
                    kind=kind,
                    cell=typed.cell,
                    value=value,
                    low=value,
                    high=value,
                    column=typed.cell,
                    extra=numbers[1],
                    made="unusual" if typed.content.formula else "typed",
                )
            ]
        return []


class ResultField:
    """Reads one result field, knowing how its cells are usually made."""

    def __init__(self, field: Field, reader: ResultReader) -> None:
        self.field, self._header = field, field.text
        self._formulas, self._cells, self._log = reader.formulas, reader.cells, reader.log
        self._rows, self._slack = len(reader.records), reader.slack
        self._entries = [(e, r) for r in reader.records[:_SAMPLE] for e in r.results(field)[-1:]]
        computed = sum(entry.content.formula for entry, _ in self._entries)
        self._computed = computed and 2 * computed >= len(self._entries)
        self._uncredited = {
            other: role.scale
            for other, role in (field.arithmetic or {}).items()
            if other.role.name == "note" or other.role.categories
        }
        """The fields that it multiplies in, though some rows give them no credit."""

    @cached_property
    def is_fillable(self) -> bool:
        """Whether lopa may fill its empty cells. A group's figure leaves most rows empty."""
        plain = not self.field.role.scale and (frequency_unit(self._header) or 1) == 1
        return plain and (RESULTS[self.field.role.name] in _OF_A_ROW or not self._entries)

    def result(
        self, entry: Entry, kind: ResultKind, record: Record, credits: list[Credit]
    ) -> StoredResult | None:
        """The result in a cell. One that cannot be read is not compared, and refuses nothing."""
        field, content = self.field, entry.content
        exact = content.formula and content.kind == "number" and not self._rounds
        try:
            span = _span(content, kind, field.role.scale, self._header, exact)
        except (Unreadable, ArithmeticError):
            span = None
            if content.kind == "error" or re.search(r"\d", content.text):
                message = Text(
                    "your sheet's result in this cell cannot be read, so it is not compared with "
                    "lopa's"
                )
                self._log.add("unread-result", "note", entry.cell, message)
        if span is None:
            return None
        made = self._made(entry, record)
        skips = None
        if field.arithmetic is not None:
            skips = tuple([factor.cell for own, factor in credits if own not in field.arithmetic])
        return StoredResult(
            kind=kind,
            cell=entry.cell,
            value=span.value,
            low=span.low / self._slack,
            high=span.high * self._slack,
            column=field.cell,
            skips=skips,
            extra=self._extra(record, credits) if self._uncredited else 1.0,
            made=made,
            uses=self._uses(entry, credits) if made == "unusual" or self._rows < 20 else (),
            rounded_up="" if exact else "decade" if field.role.scale == "credits" else "whole",
        )

    def _uses(self, entry: Entry, credits: list[Credit]) -> tuple[Cell, ...]:
        """The factors that a cell's formula refers to."""
        references = self._formulas.at(entry.cell)
        areas = references.areas if references else ()
        return tuple(f.cell for _, f in credits if any(area.holds(f.cell) for area in areas))

    def _extra(self, record: Record, credits: list[Credit]) -> float:
        """What the result multiplies in, though this row gives it no credit."""
        extra, credited = 1.0, {field for field, _ in credits}
        for other, scale in self._uncredited.items():
            for entry in record.entries(other) if other not in credited else ():
                with suppress(Unreadable):
                    said = read_factor(self._cells, entry.content, scale, "modifier")
                    extra *= (said and said.value) or 1.0
        return extra

    @cached_property
    def _rounds(self) -> bool:
        """Whether its formulas round, or may, since their text is unknown."""
        cells = (entry.cell for entry, _ in self._entries[:40] if entry.content.formula)
        return any(each is None or each.rounds for each in map(self._formulas.at, cells))

    def _shape(self, entry: Entry, record: Record) -> object:
        """A formula with its cells counted from itself, or by field where rows share them."""
        own = {e.cell: key for line in record.lines for key, e in line.entries.items()}
        return self._formulas.shape(entry.cell, own)

    @cached_property
    def _usual(self) -> object:
        shapes = Counter(
            self._shape(*pair) for pair in self._entries[:60] if pair[0].content.formula
        )
        shape, count = shapes.most_common(1)[0]
        return shape if count > 1 else None

    def _made(
        self, entry: Entry, record: Record
    ) -> Literal["pasted", "typed", "formula", "usual", "unusual"]:
        """`typed` over a formula, by the `usual` formula or an `unusual` one, or `pasted`."""
        if not entry.content.formula:
            return "typed" if self._computed else "pasted"
        if self._rows >= _SAMPLE or self._usual is None:
            return "formula"
        if self._shape(entry, record) != self._usual:
            return "unusual"
        references = self._formulas.at(entry.cell)
        return "usual" if references and references.functions - {"PRODUCT", "SUM"} else "formula"


@lru_cache(maxsize=CACHED_CELLS)
def _span(
    content: Content, kind: ResultKind, scale: str, header: str, exact: bool
) -> ShownRange | None:
    if content.struck or is_open(content) or (is_blank(content) and kind not in ("met", "sil")):
        return None
    text = content.text.strip()
    if kind in ("met", "sil"):
        level = _met(content) if kind == "met" else _level(text)
        return None if level is None else ShownRange(level, level, level)
    if _BOUND.match(text):
        return None
    if scale in ("credits", "power of ten"):
        return _power(content, kind, exact)
    if content.kind == "text":
        content = Content("text", re.sub(r"^.*=\s*|(?i:^(?:pfd\w*|rrf)\W*)", "", text))
    rate = kind in ("initiating", "unmitigated", "before_sif", "likelihood", "total")
    per_year = RATES.get(scale) or frequency_unit(header) or 1.0
    value = read_frequency(content, per_year if rate and scale != "years between" else 1.0)
    if value is None:
        return None
    number = value.number
    low, high = (
        (number * (1 - EXACT), number * (1 + EXACT)) if exact else shown_range(content, number)
    )
    if scale in ("rrf", "years between"):
        return ShownRange(1 / number, 1 / high, 1 / low) if low > 1e-300 else None
    return ShownRange(number, low, high)


def _power(content: Content, kind: ResultKind, exact: bool) -> ShownRange | None:
    """A result in orders of magnitude. A gap counts up, and a frequency or a PFD down."""
    number = number_in(content)
    if number is None or abs(number) > 30:
        return None
    power = number if kind == "required_rrf" else -abs(number)
    decimals = len(f"{number:.6g}".partition(".")[2])
    margin = math.log10(1 + EXACT) if exact else 0.5 * 10.0**-decimals
    return ShownRange(10**power, 10 ** (power - margin), 10 ** (power + margin))


def _met(content: Content) -> float | None:
    answer, words = answer_in(content), words_of(content.text)
    if answer is None and not words.unknown and words.has("met", "tolerable"):
        answer = not words.has("no")
    return None if answer is None else float(answer)


def _level(text: str) -> float | None:
    if match := _SIL.fullmatch(text):
        return float(match[1]) if match[1].isdigit() else 0.0
    below = re.fullmatch(r"(?:<|below|ниже) ?[^\W\d]{0,3}\W?1", text, re.I)
    return 0.0 if below or answer_in(Content("text", text)) is False else None
