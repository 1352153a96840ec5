"""From the records of a table to draft rows. Grouping, names and Criteria are applied later.

Each part of a row comes from an iterator over its column. They are lazy and advance together, so
cells are read row by row: that order decides a name's spelling, and the order of the findings.
"""

import math
import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import repeat
from typing import TYPE_CHECKING, Any

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell, Number
from lopa.model.rows import BARRIER_ROLES, Factor, StoredResult
from lopa.model.sheet_reading import ResultSlot
from lopa.model.text import Text
from lopa.reader.build.drafts import Draft
from lopa.reader.build.factor_builder import Credit, LayerReader, credits_in
from lopa.reader.build.records import Record, Recorder, place_of, uncontinued
from lopa.reader.build.spelling import Speller, Spelling
from lopa.reader.cell_kinds import number_in
from lopa.reader.cells.grid import Content, new_tuple
from lopa.reader.cells.merges import Entry
from lopa.reader.cells.references import BookFormulas
from lopa.reader.layout import Field, ScenarioTable
from lopa.reader.log import Log
from lopa.reader.roles import CATEGORIES, FACTORS, LIKELIHOODS, PER_CATEGORY, RATES, RESULTS
from lopa.reader.scales import has_signs, read_rate_on
from lopa.reader.values import (
    FactorReader,
    amount_unit,
    frequency_unit,
    is_blank,
    read_amount,
    read_error_factor,
    read_number,
    read_probability,
)

if TYPE_CHECKING:
    from lopa.reader.build.stored_results import ResultReader

Numbers = Iterator[Number | None]
_RUSSIAN = {
    "people": "люди",
    "public": "население",
    "environment": "окружающая среда",
    "asset": "имущество",
    "reputation": "репутация",
}


class CategoryFields:
    """The fields that the rows of one category read. A table without categories has one, ""."""

    def __init__(self, table: ScenarioTable, category: str, *, is_first: bool) -> None:
        self.category, self.is_first = category, is_first
        self.by_role: dict[str, list[Field]] = {}
        for each in sorted(table.fields, key=lambda f: category not in f.role.categories):
            role = each.role
            foreign = category and role.categories and category not in role.categories
            if not (foreign and role.name in PER_CATEGORY) and role.scale != "class":
                self.by_role.setdefault(role.name, []).append(each)
        self.first = {role: fields[0] for role, fields in self.by_role.items()}
        self.hazards = self.by_role.get("hazard", [])
        targets = self.by_role.get("tolerable frequency", [])
        self.targets = [f for f in targets if category in f.role.categories] or targets
        self.by_role["tolerable frequency"] = self.targets
        own = (f for role in PER_CATEGORY for f in self.by_role.get(role, ()) if f.role.categories)
        self.column = None if is_first else next((f.key for f in own if f.key > 0), None)
        """A column whose cell sets this category's row apart from the others of its line."""


class RowBuilder:
    """Reads the values of one table. What depends only on the fields is settled once."""

    def __init__(
        self, table: ScenarioTable, formulas: BookFormulas, speller: Speller, log: Log
    ) -> None:
        self.table, self.formulas, self.speller, self.log = table, formulas, speller, log
        self.cells = FactorReader(speller.tags)
        self.records = Recorder(table, log, in_place=True).records()
        self.slots: list[ResultSlot] = []
        """The empty cells of the sheet's own result columns, once the rows are built."""
        acting = _acting_order(table)
        self.layers = [LayerReader(f, table, self.cells, speller, log) for f in acting]
        self._by_category = any(field.role.categories for field in acting)
        self._lists_sifs = (
            not table.template
            and any(field.role.name == "sif" for field in acting)
            and any(layer.value and layer.may_be_a_sif for layer in self.layers)
        )
        """A SIF may stand both in its own field and among the layers."""
        named = {c for f in table.having(*PER_CATEGORY[:4]) for c in f.role.categories[:1]}
        categories = sorted(named, key=list(CATEGORIES).index) if len(named) > 1 else [""]
        self.categories = [
            CategoryFields(table, name, is_first=name == categories[0]) for name in categories
        ]
        """Several, where each has a target or a severity of its own."""
        self.extra = [f for f in table.having("note", "status") if f.origin == "column"]
        if table.having("id"):
            self.extra = table.having("scenario") + self.extra
        self.sources = [f for f in table.having("justification") if f.origin != "title"]
        self.parts = table.having("frequency part")
        self._signed = {
            f: has_signs(table.contents(f.key))
            for f in table.fields
            if f.role.scale == "power of ten"
        }
        self._entries = [record.lines[0].entries for record in self.records]
        self._has_long_records = any(len(record.lines) > 1 for record in self.records)

    @cached_property
    def results(self) -> "ResultReader":
        from lopa.reader.build.stored_results import ResultReader

        return ResultReader(self.table, self.records, self.formulas, self.cells, self.log)

    def build(self) -> list[Draft]:
        """A row for each record and category."""
        rows = []
        has_results = bool(self.table.having(*RESULTS))
        restored = list(map(self._restore, self.records)) if self.table.restored else []
        drafts = [(own, self._drafts(own)) for own in self.categories]
        for place, record in enumerate(self.records):
            credits = self._credits(record)
            for own, remaining in drafts:
                draft = next(remaining)
                draft.id = draft.id or draft.scenario
                if draft.probability or self.parts or not draft.frequency:
                    self._settle_frequency(draft, own)
                applying = self._applying(credits, draft, own) if self._by_category else credits
                draft.factors, draft.sifs = _factors_and_sifs(applying)
                if restored and own.is_first:
                    draft.stored = (*restored[place], *draft.stored)
                if has_results:
                    draft.stored += self.results.read(
                        place, draft.cell, applying, own.category, own.is_first
                    )
                rows.append(draft)
        self.slots = self.results.slots if has_results else []
        return rows

    def _restore(self, record: Record) -> list[StoredResult]:
        """Put back what the formulas would give, and keep each typed number as a result."""
        found: list[StoredResult] = []
        for line in record.lines:
            for each in self.table.fields:
                entry = line.entries.get(each.key)
                if entry and (right := self.table.restored.get(entry.cell)):
                    line.entries[each.key] = entry.replace(content=right)
                    found += self.results.overtyped(each, entry, right) if not entry.carried else ()
        return found

    def _drafts(self, own: CategoryFields) -> Iterator[Draft]:
        """The rows of one category, with all but their factors and the sheet's results."""
        first, speller = own.first.get, self.speller
        category = self._names(first("category"), speller.of("category"))
        return map(
            Draft,
            repeat(self.table),
            self.records,
            repeat(bool(own.category)),
            self._cells(own),
            self._names(first("scenario")),
            self._names(first("id")),
            self._hazards(own.hazards),
            self._names(first("consequence"), speller.of("consequence")),
            (self._category_name(own.category) for _ in category) if own.category else category,
            self._names(first("cause"), speller.cause if speller.has_tags else None),
            self._names(first("severity")),
            self._column(first("severity")),
            self._amounts(first("damage")),
            self._amounts(first("tolerable damage")),
            self._counts(first("count")),
            self._numbers(first("error factor"), read_error_factor),
            self._targets(own.targets),
            self._probabilities(first("probability")),
            self._frequencies(first("frequency"), first("frequency unit")),
            self._justifications(),
            self._notes(self.extra),
        )

    def _column(self, field: Field | None) -> Iterator[Entry | None]:
        """Each record's `first` cell in a field."""
        if field is None:
            return repeat(None)
        if self._has_long_records:
            return map(Record.first, self.records, repeat(field))
        return map(dict.get, self._entries, repeat(field.key))

    def _cells(self, own: CategoryFields) -> Iterator[Cell]:
        """The cause's cell; for a line's further categories, a cell that sets each apart."""
        cause = next((field.key for field in self.table.having("cause")), 0)
        if cause > 0:
            lines, column = (record.lines[0].cell for record in self.records), own.column or cause
            return (new_tuple(Cell, (sheet, row, column)) for sheet, row, _ in lines)
        cells = map(place_of, self.records, repeat(self.table))
        return (cell._replace(column=own.column) for cell in cells) if own.column else cells

    def _names(self, field: Field | None, spell: Spelling | None = None) -> Iterator[str]:
        """A field's cells as names; empty where one says nothing."""
        return self._read_names(self._column(field), spell) if field else repeat("")

    def _read_names(self, column: Iterable[Entry | None], spell: Spelling | None) -> Iterator[str]:
        log, above, name = self.log, None, ""
        for entry in column:
            if entry and entry.content is not above:
                logged, name = log.count, self._words(entry)
                if spell and name:
                    name = spell(name, entry.cell)
                # A finding names every cell that it holds for.
                above = entry.content if logged == log.count else None
            yield name if entry else ""

    def _words(self, entry: Entry) -> str:
        return "" if is_blank(entry.content) else uncontinued(self.log.text(entry))

    def _hazards(self, fields: list[Field]) -> Iterator[str]:
        """Where several fields name the hazard, it has the words of them all."""
        spell = self.speller.of("hazard")
        if len(fields) < 2:
            return self._names(next(iter(fields), None), spell)

        def joined(*cells: Entry | None) -> str:
            entries = list(filter(None, cells))
            text = " – ".join(filter(None, map(self._words, entries)))
            return text and spell(text, entries[0].cell)

        return map(joined, *map(self._column, fields))

    def _notes(self, fields: list[Field]) -> Iterator[tuple[tuple[str, str], ...]]:
        """For each record, the header and the words of each of these fields that has any."""
        return _without_gaps([_headed(field.header, self._texts(field)) for field in fields])

    def _justifications(self) -> Iterator[str]:
        return map("; ".join, _without_gaps(list(map(self._texts, self.sources))))

    def _texts(self, field: Field) -> Iterator[str]:
        """A field's words as they are typed, in all the lines of each record."""
        for record, entry in zip(self.records, self._column(field), strict=True):
            if len(record.lines) == 1:
                yield entry.content.text.strip() if entry else ""
            else:
                yield "; ".join(
                    dict.fromkeys(e.content.text.strip() for e in record.entries(field))
                )

    def _applying(self, credits: list[Credit], draft: Draft, own: CategoryFields) -> list[Credit]:
        """The factors less those that apply only to other categories than the row's."""
        category = own.category or _category_in(draft.category)
        return [
            (field, factor)
            for field, factor in credits
            if not (category and field.role.categories)
            or category in field.role.categories
            or not (own.category or self._is_shared(draft.record, field))
        ]

    def _is_shared(self, record: Record, field: Field) -> bool:
        """Whether a factor's cell was typed once for the rows of several categories."""
        entry = record.first(field)
        return bool(entry and entry.carried)

    def _numbers(self, field: Field | None, *reading: Any) -> Numbers:
        """A field's numbers. `reading` is the function that reads one, with its arguments."""
        return self._read_numbers(self._column(field), reading) if field else repeat(None)

    def _read_numbers(self, column: Iterable[Entry | None], reading: tuple[Any, ...]) -> Numbers:
        log, known = self.log, dict[Content, float]()
        for entry in column:
            if entry is None:
                yield None
            elif (value := known.get(entry.content)) is not None:
                yield new_tuple(Number, (value, entry.cell))
            else:
                logged, number = log.count, log.number(entry, *reading)
                if number and logged == log.count:
                    known[entry.content] = number.value
                yield number

    def _amounts(self, field: Field | None) -> Numbers:
        return self._numbers(field, read_amount, field and amount_unit(field.text))

    def _counts(self, field: Field | None) -> Numbers:
        counts = self._numbers(field, read_number)
        if field is None or field.role.scale not in RATES:
            return counts
        return (n and Number(n.value * RATES[field.role.scale], n.cell) for n in counts)

    def _probabilities(self, field: Field | None) -> Numbers:
        scale = "percent" if field and field.role.scale else "pfd"
        return self._numbers(field, read_probability, scale)

    def _frequencies(self, field: Field | None, unit: Field | None) -> Numbers:
        if field is None:
            return repeat(None)
        if unit is None:
            return self._numbers(field, *self._as_rate(field))
        return map(self._rate_in, repeat(field), self._column(field), self._column(unit))

    def _targets(self, fields: list[Field]) -> Numbers:
        if not fields:
            return repeat(None)
        if len(fields) > 1 or self._has_long_records:
            return map(self._target, self.records, repeat(fields))
        column = (e if e and not is_blank(e.content) else None for e in self._column(fields[0]))
        return self._read_numbers(column, self._as_rate(fields[0]))

    def _target(self, record: Record, fields: list[Field]) -> Number | None:
        """The tolerable frequency; the lowest, if there are several."""
        stated = [(field, entry) for field in fields for entry in record.entries(field)]
        if len(stated) == 1:
            return self._rate(*stated[0])
        # Criteria such as "action above 1E-3" may stand among them.
        stated = [pair for pair in stated if number_in(pair[1].content)] or stated
        targets = [target for pair in stated if (target := self._rate(*pair))]
        if len({target.value for target in targets}) > 1:
            message = Text("several targets are given, and the lowest is used")
            self.log.add("sheet-value", "warning", min(targets).cell, message)
        return min(targets, default=None)

    def _settle_frequency(self, draft: Draft, own: CategoryFields) -> None:
        """Give a row the frequency that its other cells make."""
        if draft.probability and (count := own.first.get("count")) and count.role.scale:
            refused = not (draft.count or self.table.template)  # whose blank means 1
            if refused:
                self._refuse_blank(draft.record, count)
            if refused or draft.count:  # which multiplies the frequency
                draft.frequency, draft.probability = draft.probability, None
        if self.parts:
            self._work_out(draft, own)
        if not (draft.frequency or draft.probability):
            self._lacks_a_rate(draft)

    def _lacks_a_rate(self, draft: Draft) -> None:
        record, rate = draft.record, next(iter(self.table.having(*LIKELIHOODS)), None)
        draft.blank_likelihood = self.table.cell(record.lines[0], rate) if rate else None
        for classed in (f for f in self.table.having("frequency") if f.role.scale == "class"):
            if (entry := record.first(classed)) and not is_blank(entry.content):
                message = Text(
                    'no table of classes in the workbook gives a frequency for "{text}"; add it '
                    "to that table, or type the frequency here",
                    text=entry.content.text[:60],
                )
                self.log.refuse(entry.cell, message)
                draft.frequency = Number(1.0, entry.cell)

    def _work_out(self, draft: Draft, own: CategoryFields) -> None:
        """A frequency from its parts. The sheet's own figure is then a result, and is checked."""
        record, stated = draft.record, draft.frequency
        entries = [entry for part in self.parts for entry in record.entries(part)[:1]]
        if not entries or (stated and len(entries) < len(self.parts)):
            return
        for blank in (part for part in self.parts if not record.entries(part)):
            self._refuse_blank(record, blank)
        numbers = [self.log.number(entry, _plain_number) for entry in entries]
        # Of two units, as in batches a week × weeks a year, the longer is that of the product.
        per_year = min(
            (RATES[part.role.scale] for part in self.parts if part.role.scale), default=1
        )
        product = float(f"{per_year * math.prod(n.value for n in numbers if n):.14g}")
        draft.frequency = Number(product, stated.cell if stated else entries[-1].cell)
        rate = own.first.get("frequency")
        if rate and (entry := record.first(rate)) and not entry.carried:
            result = self.results.column(rate).result(entry, "initiating", record, [])
            draft.stored = (result,) if result else ()

    def _refuse_blank(self, record: Record, part: Field) -> None:
        message = Text(
            'the frequency of this cause is worked out from "{header}", which is blank here; '
            "type the number, even if it is 1 or the same as above",
            header=part.header,
        )
        self.log.refuse(self.table.cell(record.lines[0], part), message)

    def _as_rate(self, field: Field) -> tuple[Any, ...]:
        """How to read events a year, on the scale of a field."""
        return read_rate_on, field.role.scale, field.text, self._signed.get(field, False)

    def _rate(self, field: Field, entry: Entry) -> Number | None:
        return self.log.number(entry, *self._as_rate(field))

    def _rate_in(self, field: Field, entry: Entry | None, beside: Entry | None) -> Number | None:
        """The frequency of a row that may give its unit in another cell."""
        if entry is None:
            return None
        if beside is None or not (unit := self._words(beside)):
            return self._rate(field, entry)
        header = unit if frequency_unit(unit) else f"/{unit}"
        if not frequency_unit(header):
            message = Text(
                '"{text}" is not a unit of frequency; write "per year" or "per hour"', text=unit
            )
            self.log.refuse(beside.cell, message)
        return self.log.number(entry, read_rate_on, "", header, self._signed.get(field, False))

    def _category_name(self, category: str) -> str:
        named = next(f for f in self.table.fields if category in f.role.categories)
        russian = re.search("[а-я]", named.text)
        return self.speller.category_named(category, _RUSSIAN[category] if russian else category)

    def _credits(self, record: Record) -> list[Credit]:
        """A record's factors, in the order in which they act."""
        if len(record.lines) == 1:
            found = credits_in(record.lines[0], self.layers)
        else:
            found = [credit for layer in self.layers for credit in self._in_lines(layer, record)]
        return _each_sif_once(found) if self._lists_sifs else found

    def _in_lines(self, layer: LayerReader, record: Record) -> list[Credit]:
        found = credits_in(record.lines[0], [layer])
        for line in record.lines[1:]:
            if any(key in line.entries and not line.entries[key].carried for key in layer.keys):
                earlier, more = [factor for _, factor in found], credits_in(line, [layer])
                found += [c for c in more if not self._is_repeated(c[1], earlier, record)]
        return found

    def _is_repeated(self, factor: Factor, earlier: list[Factor], record: Record) -> bool:
        """Whether a further line only repeats a condition or a SIF that the cause has already."""
        if (factor.role in BARRIER_ROLES and not factor.tag) or not (
            record.repeats or factor.role == "sif"
        ):
            return False
        return any(other.at(factor.cell) == factor for other in earlier)


def _plain_number(content: Content) -> Any:
    return read_rate_on(content, "per year", "", signed=False)


def _category_in(text: str) -> str:
    return next((name for name in CATEGORIES if words_of(text).has(name)), "")


def _each_sif_once(credits: list[Credit]) -> list[Credit]:
    """A SIF that is named for the scenario may stand again among its layers, with its PFD."""
    listed = [f.tag for field, f in credits if f.role == "sif" and field.role.name != "sif"]
    if not listed:
        return credits
    return [(field, f) for field, f in credits if field.role.name != "sif" or f.tag not in listed]


def _factors_and_sifs(credits: list[Credit]) -> tuple[tuple[Factor, ...], tuple[str, ...]]:
    """The SIFs are those in the SIF's own fields; with none there, those among the layers."""
    factors = []
    studied: tuple[str, ...] = ()
    listed: tuple[str, ...] = ()
    for field, factor in credits:
        factors.append(factor)
        if not factor.tag:
            continue
        if field.role.name in ("sif", "sif pfd"):
            studied += (factor.tag,)
        elif factor.role == "sif":
            listed += (factor.tag,)
    return tuple(factors), studied or listed


def _acting_order(table: ScenarioTable) -> list[Field]:
    """The factors from left to right. A SIF that is named outside them acts before the relief."""
    fields = [f for f in table.having(*FACTORS, "sif") if not f.owner and f.role.scale != "class"]
    causes = [table.fields.index(f) for f in table.having(*LIKELIHOODS)]
    for sif in [f for f in fields if f.role.name == "sif" and not table.template]:
        if sif.origin != "column" or table.fields.index(sif) < min(causes, default=0):
            fields.remove(sif)
            late = (
                n
                for n, f in enumerate(fields)
                if f.kind in ("relief", "passive") and not words_of(f.name).only("passive")
            )
            fields.insert(next(late, len(fields)), sif)
    return fields


def _headed(header: str, texts: Iterable[str]) -> Iterator[tuple[str, str] | None]:
    return ((header, text) if text else None for text in texts)


def _without_gaps(columns: list[Iterator[Any]]) -> Iterator[tuple[Any, ...]]:
    """The rows of these columns, less their empty items."""
    if not columns:
        return repeat(())
    return map(tuple, map(filter, repeat(None), zip(*columns, strict=True)))
