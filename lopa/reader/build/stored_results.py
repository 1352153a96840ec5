"""The results that a sheet gives itself, with how its formulas make them."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.model.rows import Factor, ResultKind, StoredResult
from lopa.model.sheet_reading import ResultSlot
from lopa.model.text import Text
from lopa.reader.build.records import Record
from lopa.reader.cell_kinds import answer_in, number_in
from lopa.reader.cells.grid import Content
from lopa.reader.cells.merges import Entry
from lopa.reader.cells.references import BookFormulas
from lopa.reader.layout import Field, ScenarioTable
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
    shown_range,
)
from lopa.reader.values.cell_value import CACHED_CELLS

EXACT = 1e-3
"""How closely a formula's value must agree. A year of 8766 hours is within it."""
_SIL = re.compile(r"(?:[^\W\d]{3}\W{0,2})?([0-4]|a)(?:\s*[(（].*)?", re.I)
_BOUND = re.compile(r"\s*[<>≤≥]")
_OF_A_ROW = ("unmitigated", "before_sif", "likelihood", "layers_pfd")


class ShownRange(NamedTuple):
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
        self.table, self.records, self.formulas, self.cells, self.log = (
            table,
            records,
            formulas,
            cells,
            log,
        )
        self.fields = table.having(*RESULTS)
        self.slots: list[ResultSlot] = []
        self._habits: dict[Field, _Habit] = {}

    def read(
        self,
        place: int,
        row_cell: Cell,
        factors: list[tuple[Field, Factor]],
        category: str,
        first: bool,
    ) -> Iterator[StoredResult]:
        """The results of a record for one of its categories; `first` takes those that name none."""
        record = self.records[place]
        following = (
            self.records[place + 1].lines[0].entries if place + 1 < len(self.records) else {}
        )
        for field in self.fields:
            own = field.role.categories
            if category and (category not in own if own else not first):
                continue
            kind = RESULTS[field.role.name]
            entries = record.results(field)
            if not entries:
                self._add_slot(record, field, kind, row_cell, bool(own or not category))
                continue
            entry, below = entries[-1], following.get(field.key)
            if (
                kind in _OF_A_ROW
                and below
                and below.cell == entry.cell
                and field.arithmetic is None
            ):
                if kind not in ("likelihood", "before_sif"):
                    continue
                kind = "total"  # merged over several causes
            if stored := self.result(field, entry, kind, record, factors):
                yield stored

    def _add_slot(
        self, record: Record, field: Field, kind: ResultKind, row: Cell, fits: bool
    ) -> None:
        line = record.lines[0]
        placed = field.key > 0 or field.key in (line.blanks or ())
        plain = not field.role.scale and (frequency_unit(field.text) or 1) == 1
        # A column with one figure for each group is empty in the other rows on purpose.
        if (
            fits
            and placed
            and plain
            and field.key not in line.entries
            and self._habit(field).is_fillable(kind)
        ):
            self.slots.append(
                ResultSlot(cell=self.table.cell(line, field), kind=kind, row_cell=row)
            )

    def _habit(self, field: Field) -> "_Habit":
        if field not in self._habits:
            self._habits[field] = _Habit(field, self.records, self.formulas)
        return self._habits[field]

    def result(
        self,
        field: Field,
        entry: Entry,
        kind: ResultKind,
        record: Record,
        factors: list[tuple[Field, Factor]],
    ) -> StoredResult | None:
        """The result in a cell. One that cannot be read is not compared, and refuses nothing."""
        content = entry.content
        if content.struck or is_open(content) or (is_blank(content) and kind not in ("met", "sil")):
            return None
        habit = self._habit(field)
        exact = content.formula and content.kind == "number" and not habit.rounds
        try:
            span = _span(content, kind, field.role.scale, field.text, exact)
        except (Unreadable, ArithmeticError):
            span = None
            if content.kind == "error" or re.search(r"\d", content.text):
                message = Text(
                    "the sheet's own result here cannot be read, so it is not compared with ours"
                )
                self.log.add("unread-result", "note", entry.cell, message)
        if span is None:
            return None
        made = habit.made(entry, record)
        references = (
            self.formulas.at(entry.cell) if made == "unusual" or len(self.records) < 20 else None
        )
        skips, extra = None, 1.0
        if field.arithmetic is not None:
            skips = tuple(factor.cell for own, factor in factors if own not in field.arithmetic)
            extra = self._extra(field, record, {own for own, _ in factors})
        return StoredResult(
            kind=kind,
            cell=entry.cell,
            value=span.value,
            low=span.low,
            high=span.high,
            column=field.cell,
            skips=skips,
            extra=extra,
            made=made,
            uses=tuple(
                f.cell
                for _, f in factors
                if references and any(a.holds(f.cell) for a in references.areas)
            ),
            rounded_up="" if exact else "decade" if field.role.scale == "credits" else "whole",
        )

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

    def _extra(self, field: Field, record: Record, credited: set[Field]) -> float:
        """What a result multiplies in, though this row gives it no credit."""
        extra = 1.0
        for other, role in (field.arithmetic or {}).items():
            if other not in credited and (other.role.name == "note" or other.role.categories):
                for entry in record.entries(other):
                    try:
                        said = read_factor(self.cells, entry.content, role.scale, "modifier")
                    except Unreadable:
                        continue
                    extra *= (said and said.value) or 1.0
        return extra


class _Habit:
    """How the cells of one result are usually made."""

    def __init__(self, field: Field, records: list[Record], formulas: BookFormulas) -> None:
        self._formulas = formulas
        self._entries = [(e, r) for r in records[:400] for e in r.results(field)[-1:]]
        self._rows = len(records[:400])
        computed = sum(entry.content.formula for entry, _ in self._entries)
        self._computed = computed and 2 * computed >= len(self._entries)

    def is_fillable(self, kind: ResultKind) -> bool:
        return kind in _OF_A_ROW or not self._entries

    @cached_property
    def rounds(self) -> bool:
        references = (self._formulas.at(entry.cell) for entry, _ in self._entries[:40])
        return any(
            each is None or each.rounds
            for each, (e, _) in zip(references, self._entries, strict=False)
            if e.content.formula
        )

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

    def made(
        self, entry: Entry, record: Record
    ) -> Literal["pasted", "typed", "formula", "usual", "unusual"]:
        """`typed` over a formula, by the `usual` formula or an `unusual` one, or `pasted`."""
        if not entry.content.formula:
            return "typed" if self._computed else "pasted"
        if self._rows == 400 or self._usual is None:
            return "formula"
        if self._shape(entry, record) != self._usual:
            return "unusual"
        references = self._formulas.at(entry.cell)
        return "usual" if references and references.functions - {"PRODUCT", "SUM"} else "formula"


@lru_cache(maxsize=CACHED_CELLS)
def _span(
    content: Content, kind: ResultKind, scale: str, header: str, exact: bool
) -> ShownRange | None:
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
