"""From the records of a table to rows, less their hazards, names and what Criteria give them."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell, Number
from lopa.model.rows import BARRIER_ROLES, Factor, StoredResult
from lopa.model.sheet_reading import ResultSlot
from lopa.model.text import Text
from lopa.reader.build.factor_builder import LayerReader
from lopa.reader.build.records import Record, Recorder, place_of, uncontinued
from lopa.reader.build.spelling import Speller
from lopa.reader.build.stored_results import ResultReader
from lopa.reader.cell_kinds import number_in
from lopa.reader.cells.grid import Content
from lopa.reader.cells.merges import Entry
from lopa.reader.cells.references import BookFormulas
from lopa.reader.layout import Field, ScenarioTable
from lopa.reader.log import Log
from lopa.reader.roles import CATEGORIES, FACTORS, LIKELIHOODS, PER_CATEGORY, RATES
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

_RUSSIAN = {
    "people": "люди",
    "public": "население",
    "environment": "окружающая среда",
    "asset": "имущество",
    "reputation": "репутация",
}


@dataclass(slots=True, eq=False)
class Draft:
    """The fields of a Row, while its hazard and name may still be missing."""

    fields: dict[str, Any]
    table: ScenarioTable
    record: Record
    scenario: str = ""
    sifs: tuple[str, ...] = ()
    """The SIFs under study."""
    severity_cell: Cell | None = None
    optional: bool = False
    """It is one of several categories, and counts only if its consequence has a target there."""


@dataclass
class Drafts:
    """What one table gives."""

    rows: list[Draft] = field(default_factory=list)
    slots: list[ResultSlot] = field(default_factory=list)


class RowBuilder:
    """Reads the values of one table."""

    def __init__(
        self, table: ScenarioTable, formulas: BookFormulas, speller: Speller, log: Log
    ) -> None:
        self.table, self.speller, self.log = table, speller, log
        cells = FactorReader(speller.tags)
        self.records = Recorder(table, log).records()
        self.results = ResultReader(table, self.records, formulas, cells, log)
        self.layers = [LayerReader(f, table, cells, speller, log) for f in _acting_order(table)]
        named = [c for f in table.having(*PER_CATEGORY[:4]) for c in f.role.categories[:1]]
        self.categories = (
            sorted(set(named), key=list(CATEGORIES).index) if len(set(named)) > 1 else [""]
        )
        """Several, where each has a target or a severity of its own."""
        self.fields = {category: self._fields_of(category) for category in self.categories}
        self.extra = [f for f in table.having("note", "status") if f.origin == "column"]
        if table.having("id"):
            self.extra = table.having("scenario") + self.extra
        self.sources = [f for f in table.having("justification") if f.origin != "title"]
        self.parts = table.having("frequency part")
        self._signed = {
            f: has_signs(e.content for line in table.lines if (e := line.entries.get(f.key)))
            for f in table.fields
            if f.role.scale == "power of ten"
        }
        self._placing = next(iter(table.having("cause")), None)
        self._texts: dict[Content, str] = {}

    def _fields_of(self, category: str) -> dict[str, list[Field]]:
        found: dict[str, list[Field]] = {}
        for each in sorted(self.table.fields, key=lambda f: category not in f.role.categories):
            role = each.role
            other = (
                category
                and role.name in PER_CATEGORY
                and role.categories
                and category not in role.categories
            )
            if not other and role.scale != "class":
                found.setdefault(role.name, []).append(each)
        targets = found.get("tolerable frequency", [])
        found["tolerable frequency"] = [
            f for f in targets if category in f.role.categories
        ] or targets
        return found

    def build(self) -> Drafts:
        rows = []
        for place, record in enumerate(self.records):
            overtyped = self._restore(record) if self.table.restored else ()
            factors = self._factors(record)
            for category in self.categories:
                first = category == self.categories[0]
                draft, own = self._draft(record, category, factors, first=first)
                stored = (
                    self.results.read(place, draft.fields["cell"], own, category, first)
                    if self.results.fields
                    else ()
                )
                draft.fields["stored"] = (
                    *(overtyped if first else ()),
                    *draft.fields.get("stored", ()),
                    *stored,
                )
                rows.append(draft)
        return Drafts(rows, self.results.slots)

    def _restore(self, record: Record) -> list[StoredResult]:
        """Put back what the formulas would give, and keep each typed number as a result."""
        found: list[StoredResult] = []
        for line in record.lines:
            for each in self.table.fields:
                entry = line.entries.get(each.key)
                if entry and (right := self.table.restored.get(entry.cell)):
                    line.entries[each.key] = entry._replace(content=right)
                    found += self.results.overtyped(each, entry, right) if not entry.carried else ()
        return found

    def _draft(
        self, record: Record, category: str, factors: list[tuple[Field, Factor]], *, first: bool
    ) -> tuple[Draft, list[tuple[Field, Factor]]]:
        own = self.fields[category]
        given = {
            role: e for role, listed in own.items() if listed and (e := record.first(listed[0]))
        }
        scenario, name = self._words(given.get("scenario")), self._words(given.get("id"))
        fields: dict[str, Any] = {"id": name or scenario, "cell": self._cell(record, own, first)}
        for role in ("hazard", "consequence", "category"):
            entries = (
                [record.first(f) for f in own[role]]
                if role == "hazard" and role in own
                else [given.get(role)]
            )
            if text := " – ".join(filter(None, map(self._words, entries))):
                fields[role] = self.speller.spell(role, text, next(filter(None, entries)).cell)
        if category:
            fields["category"] = self._category_name(category)
        if cause := self._words(given.get("cause")):
            fields["cause"] = self.speller.cause(cause, given["cause"].cell)
        fields["severity"] = self._words(given.get("severity"))
        self._add_numbers(fields, record, own, given)
        named = category or ("category" in fields and _category_in(fields["category"])) or ""
        factors = [
            (f, factor)
            for f, factor in factors
            if not (named and f.role.categories)
            or named in f.role.categories
            or not (category or self._is_shared(record, f))
        ]
        fields["factors"] = tuple([factor for _, factor in factors])
        if self.sources:
            fields["justification"] = "; ".join(text for _, text in _notes(record, self.sources))
        if self.extra:
            fields["extra"] = _notes(record, self.extra)
        studied = [
            f.tag for own_field, f in factors if f.tag and own_field.role.name in ("sif", "sif pfd")
        ]
        sifs = studied or [f.tag for _, f in factors if f.tag and f.role == "sif"]
        severity = given.get("severity")
        return Draft(
            fields,
            self.table,
            record,
            scenario,
            tuple(sifs),
            severity and severity.cell,
            bool(category),
        ), factors

    def _is_shared(self, record: Record, field: Field) -> bool:
        """Whether a factor's cell was typed once for the rows of several categories."""
        entry = record.first(field)
        return bool(entry and entry.carried)

    def _add_numbers(
        self,
        fields: dict[str, Any],
        record: Record,
        own: dict[str, list[Field]],
        given: dict[str, Entry],
    ) -> None:
        log = self.log
        for role in ("damage", "tolerable damage"):
            if role in given:
                fields[role.replace(" ", "_")] = log.number(
                    given[role], read_amount, amount_unit(own[role][0].text)
                )
        if "count" in given:
            count = log.number(given["count"], read_number)
            per_year = RATES.get(own["count"][0].role.scale, 1.0)
            fields["count"] = count and Number(count.value * per_year, count.cell)
        if "error factor" in given:
            fields["error_factor"] = log.number(given["error factor"], read_error_factor)
        stated = [(f, entry) for f in own["tolerable frequency"] for entry in record.entries(f)]
        if len(stated) > 1:  # criteria such as "action above 1E-3" may stand among them
            stated = [pair for pair in stated if number_in(pair[1].content)] or stated
        targets = [self._rate(*pair) for pair in stated]
        if found := [target for target in targets if target]:
            fields["tolerable_frequency"] = min(found)
            if len({target.value for target in found}) > 1:
                message = Text("several targets are given, and the lowest is used")
                log.add("sheet-value", "warning", min(found).cell, message)
        if "probability" in given:
            scale = "percent" if own["probability"][0].role.scale else "pfd"
            fields["probability"] = log.number(given["probability"], read_probability, scale)
        if "frequency" in given:
            fields["frequency"] = self._rate(
                own["frequency"][0], given["frequency"], given.get("frequency unit")
            )
        if fields.get("probability") and fields.get("count") and own["count"][0].role.scale:
            chance = fields.pop("probability")
            fields["frequency"] = Number(chance.value, chance.cell)  # which the count multiplies
        if self.parts:
            self._work_out(fields, record, own)
        if not (fields.get("frequency") or fields.get("probability")):
            self._lacks_a_rate(fields, record)

    def _lacks_a_rate(self, fields: dict[str, Any], record: Record) -> None:
        rate = next(iter(self.table.having(*LIKELIHOODS)), None)
        fields["blank_likelihood"] = rate and self.table.cell(record.lines[0], rate)
        for classed in (f for f in self.table.having("frequency") if f.role.scale == "class"):
            if (entry := record.first(classed)) and not is_blank(entry.content):
                message = Text(
                    'no key in the workbook gives a frequency for "{text}"; add it to the key, or '
                    "type the frequency here",
                    text=entry.content.text[:60],
                )
                self.log.refuse(entry.cell, message)
                fields["frequency"] = Number(1.0, entry.cell)

    def _work_out(
        self, fields: dict[str, Any], record: Record, own: dict[str, list[Field]]
    ) -> None:
        """A frequency from its parts. The sheet's own figure is then a result, and is checked."""
        entries = [entry for part in self.parts for entry in record.entries(part)[:1]]
        stated = fields.get("frequency")
        if not entries or (stated and len(entries) < len(self.parts)):
            return
        numbers = [self.log.number(entry, _plain_number) for entry in entries]
        # Of two units, as in batches a week × weeks a year, the longer is that of the product.
        per_year = min(
            (RATES[part.role.scale] for part in self.parts if part.role.scale), default=1
        )
        product = float(f"{per_year * math.prod(n.value for n in numbers if n):.14g}")
        fields["frequency"] = Number(product, stated.cell if stated else entries[-1].cell)
        rate = next(iter(own.get("frequency", ())), None)
        if rate and (entry := record.first(rate)) and not entry.carried:
            result: StoredResult | None = self.results.result(rate, entry, "initiating", record, [])
            fields["stored"] = (result,) if result else ()

    def _rate(self, field: Field, entry: Entry, unit: Entry | None = None) -> Number | None:
        header, scale = field.text, field.role.scale
        if text := self._words(unit):
            header, scale = text if frequency_unit(text) else f"/{text}", ""
            if unit and not frequency_unit(header):
                message = Text(
                    '"{text}" is no unit of frequency; write "per year" or "per hour"', text=text
                )
                self.log.refuse(unit.cell, message)
        return self.log.number(entry, read_rate_on, scale, header, self._signed.get(field, False))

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

    def _category_name(self, category: str) -> str:
        named = next(f for f in self.table.fields if category in f.role.categories)
        russian = re.search("[а-я]", named.text)
        return self.speller.category_named(category, _RUSSIAN[category] if russian else category)

    def _cell(self, record: Record, own: dict[str, list[Field]], first: bool) -> Cell:
        """The cause's cell; for a line's further categories, a cell that sets each apart."""
        line = record.lines[0]
        if self._placing and self._placing.key > 0:
            cell = Cell(line.cell.sheet, line.cell.row, self._placing.key)
        else:
            cell = place_of(record, self.table)
        if first:
            return cell
        apart = (
            f for role in PER_CATEGORY for f in own.get(role, ()) if f.role.categories and f.key > 0
        )
        return next((cell._replace(column=f.key) for f in apart), cell)

    def _factors(self, record: Record) -> list[tuple[Field, Factor]]:
        found: list[tuple[Field, Factor]] = []
        for layer in self.layers:
            own = layer.read(record.lines[0])
            for line in record.lines[1:]:
                if any(key in line.entries and not line.entries[key].carried for key in layer.keys):
                    own += [f for f in layer.read(line) if not self._is_repeated(f, own, record)]
            found += [(layer.field, factor) for factor in own]
        return found if self.table.template else list(_each_sif_once(found))

    def _is_repeated(self, factor: Factor, earlier: list[Factor], record: Record) -> bool:
        """A list with a row for each layer repeats the cause's conditions and its SIF."""
        if (factor.role in BARRIER_ROLES and not factor.tag) or not (
            record.repeats or factor.role == "sif"
        ):
            return False
        return any(other.at(factor.cell) == factor for other in earlier)


def _plain_number(content: Content) -> Any:
    return read_rate_on(content, "per year", "", signed=False)


def _category_in(text: str) -> str:
    return next((name for name in CATEGORIES if words_of(text).has(name)), "")


def _each_sif_once(factors: list[tuple[Field, Factor]]) -> Iterator[tuple[Field, Factor]]:
    """A SIF that is named for the scenario may stand again among its layers, with its PFD."""
    listed = {f.tag for field, f in factors if f.role == "sif" and field.role.name != "sif"}
    return ((field, f) for field, f in factors if field.role.name != "sif" or f.tag not in listed)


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


def _notes(record: Record, fields: list[Field]) -> tuple[tuple[str, str], ...]:
    """The header and the words of each of these fields that has any."""
    notes = []
    for each in fields:
        if len(record.lines) == 1:
            entry = record.lines[0].entries.get(each.key)
            text = entry.content.text.strip() if entry else ""
        else:
            text = "; ".join(dict.fromkeys(e.content.text.strip() for e in record.entries(each)))
        if text:
            notes.append((each.header, text))
    return tuple(notes)
