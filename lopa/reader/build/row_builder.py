"""From the records of a table to draft rows. Grouping, names and Criteria are applied later."""

import math
import re
from functools import cached_property
from typing import TYPE_CHECKING, Any

from msgspec import Struct

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell, Number
from lopa.model.rows import BARRIER_ROLES, Factor, StoredResult
from lopa.model.sheet_reading import ResultSlot
from lopa.model.text import Text
from lopa.reader.build.factor_builder import Credit, LayerReader
from lopa.reader.build.records import Record, Recorder, place_of, uncontinued
from lopa.reader.build.spelling import Speller
from lopa.reader.cell_kinds import number_in
from lopa.reader.cells.grid import Content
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

_RARE_NUMBERS = ("damage", "tolerable damage", "count", "error factor")
_ONE_CELL = (
    "id", "scenario", "hazard", "consequence", "category", "cause", "severity", "frequency",
    "frequency unit", "probability", *_RARE_NUMBERS,
)  # fmt: skip
"""The roles of which a row reads only the first field."""
_RUSSIAN = {
    "people": "люди",
    "public": "население",
    "environment": "окружающая среда",
    "asset": "имущество",
    "reputation": "репутация",
}


class Draft(Struct, eq=False):
    """The fields of a Row, while its hazard and name may still be missing."""

    fields: dict[str, Any]
    table: ScenarioTable
    record: Record
    scenario: str = ""
    sifs: tuple[str, ...] = ()
    """The SIFs under study."""
    severity_cell: Cell | None = None
    optional: bool = False
    """It is one of a line's several categories, and counts only if that category has a target."""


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
        self.first = {role: self.by_role[role][0] for role in _ONE_CELL if role in self.by_role}
        self.has_rare_numbers = not self.first.keys().isdisjoint(_RARE_NUMBERS)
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
        self.records = Recorder(table, log).records()
        self.slots: list[ResultSlot] = []
        """The empty cells of the sheet's own result columns, once the rows are built."""
        acting = _acting_order(table)
        self.layers = [LayerReader(f, table, self.cells, speller, log) for f in acting]
        self._by_category = any(field.role.categories for field in acting)
        self._lists_sifs = not table.template and any(f.role.name == "sif" for f in acting)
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
            f: has_signs(e.content for line in table.lines if (e := line.entries.get(f.key)))
            for f in table.fields
            if f.role.scale == "power of ten"
        }
        self._cause_column = max(next((f.key for f in table.having("cause")), 0), 0)
        self._texts: dict[Content, str] = {}
        self._rates: dict[Field, dict[Content, float]] = {field: {} for field in table.fields}
        """Like `_texts`, what the cells that were read without a finding gave."""

    @cached_property
    def results(self) -> "ResultReader":
        from lopa.reader.build.stored_results import ResultReader

        return ResultReader(self.table, self.records, self.formulas, self.cells, self.log)

    def build(self) -> list[Draft]:
        """A row for each record and category."""
        rows = []
        has_results = bool(self.table.having(*RESULTS))
        for place, record in enumerate(self.records):
            overtyped = self._restore(record) if self.table.restored else ()
            credits = self._credits(record)
            for own in self.categories:
                draft = self._draft(record, own)
                fields = draft.fields
                applying = self._applying(credits, draft, own) if self._by_category else credits
                fields["factors"] = tuple([factor for _, factor in applying])
                draft.sifs = _studied_sifs(applying)
                if overtyped and own.is_first:
                    fields["stored"] = (*overtyped, *fields["stored"])
                if has_results:
                    fields["stored"] += self.results.read(
                        place, fields["cell"], applying, own.category, own.is_first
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

    def _draft(self, record: Record, own: CategoryFields) -> Draft:
        """A row with all but its factors and the sheet's results."""
        given, words, speller = record.by_role(own.first), self._words, self.speller
        scenario = words(given["scenario"]) if "scenario" in given else ""
        fields: dict[str, Any] = {
            "id": (words(given["id"]) if "id" in given else "") or scenario,
            "cell": self._cell(record, own),
            "stored": (),
        }
        if len(own.hazards) > 1:
            given.pop("hazard", None)
            entries = list(filter(None, map(record.first, own.hazards)))
            if text := " – ".join(filter(None, map(words, entries))):
                fields["hazard"] = speller.spell("hazard", text, entries[0].cell)
        for role in ("hazard", "consequence", "category"):
            if role in given and (text := words(given[role])):
                fields[role] = speller.spell(role, text, given[role].cell)
        if own.category:
            fields["category"] = self._category_name(own.category)
        if "cause" in given and (cause := words(given["cause"])):
            fields["cause"] = speller.cause(cause, given["cause"].cell)
        severity = given.get("severity")
        fields["severity"] = words(severity) if severity else ""
        self._add_numbers(fields, record, own, given)
        if self.sources:
            fields["justification"] = "; ".join([text for _, text in _notes(record, self.sources)])
        if self.extra:
            fields["extra"] = tuple(_notes(record, self.extra))
        severity_cell = severity.cell if severity else None
        return Draft(fields, self.table, record, scenario, (), severity_cell, bool(own.category))

    def _applying(self, credits: list[Credit], draft: Draft, own: CategoryFields) -> list[Credit]:
        """The factors less those that apply only to other categories than the row's."""
        category = own.category or _category_in(draft.fields.get("category", ""))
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

    def _add_numbers(
        self, fields: dict[str, Any], record: Record, own: CategoryFields, given: dict[str, Entry]
    ) -> None:
        if own.has_rare_numbers:
            self._add_rare_numbers(fields, own, given)
        if own.targets and (target := self._target(record, own.targets)):
            fields["tolerable_frequency"] = target
        if "probability" in given:
            scale = "percent" if own.first["probability"].role.scale else "pfd"
            fields["probability"] = self.log.number(given["probability"], read_probability, scale)
        if "frequency unit" in given and "frequency" in given:
            fields["frequency"] = self._rate_in(own.first["frequency"], given)
        elif "frequency" in given:
            fields["frequency"] = self._rate(own.first["frequency"], given["frequency"])
        if fields.get("probability") and (count := own.first.get("count")) and count.role.scale:
            refused = not (fields.get("count") or self.table.template)  # whose blank means 1
            if refused:
                self._refuse_blank(record, count)
            if refused or fields.get("count"):
                fields["frequency"] = fields.pop("probability")  # which the count a year multiplies
        if self.parts:
            self._work_out(fields, record, own)
        if not (fields.get("frequency") or fields.get("probability")):
            self._lacks_a_rate(fields, record)

    def _add_rare_numbers(
        self, fields: dict[str, Any], own: CategoryFields, given: dict[str, Entry]
    ) -> None:
        log = self.log
        for role in ("damage", "tolerable damage"):
            if role in given:
                multiple = amount_unit(own.first[role].text)
                fields[role.replace(" ", "_")] = log.number(given[role], read_amount, multiple)
        if "count" in given:
            count = log.number(given["count"], read_number)
            per_year = RATES.get(own.first["count"].role.scale, 1.0)
            fields["count"] = count and Number(count.value * per_year, count.cell)
        if "error factor" in given:
            fields["error_factor"] = log.number(given["error factor"], read_error_factor)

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

    def _lacks_a_rate(self, fields: dict[str, Any], record: Record) -> None:
        rate = next(iter(self.table.having(*LIKELIHOODS)), None)
        fields["blank_likelihood"] = rate and self.table.cell(record.lines[0], rate)
        for classed in (f for f in self.table.having("frequency") if f.role.scale == "class"):
            if (entry := record.first(classed)) and not is_blank(entry.content):
                message = Text(
                    'no table of classes in the workbook gives a frequency for "{text}"; add it '
                    "to that table, or type the frequency here",
                    text=entry.content.text[:60],
                )
                self.log.refuse(entry.cell, message)
                fields["frequency"] = Number(1.0, entry.cell)

    def _work_out(self, fields: dict[str, Any], record: Record, own: CategoryFields) -> None:
        """A frequency from its parts. The sheet's own figure is then a result, and is checked."""
        entries = [entry for part in self.parts for entry in record.entries(part)[:1]]
        stated = fields.get("frequency")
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
        fields["frequency"] = Number(product, stated.cell if stated else entries[-1].cell)
        rate = own.first.get("frequency")
        if rate and (entry := record.first(rate)) and not entry.carried:
            result = self.results.column(rate).result(entry, "initiating", record, [])
            fields["stored"] = (result,) if result else ()

    def _refuse_blank(self, record: Record, part: Field) -> None:
        message = Text(
            'the frequency of this cause is worked out from "{header}", which is blank here; '
            "type the number, even if it is 1 or the same as above",
            header=part.header,
        )
        self.log.refuse(self.table.cell(record.lines[0], part), message)

    def _rate(self, field: Field, entry: Entry) -> Number | None:
        """Events a year, on the scale of the field."""
        known = self._rates[field]
        if (value := known.get(entry.content)) is not None:
            return Number(value, entry.cell)
        logged, signed = self.log.count, self._signed.get(field, False)
        rate = self.log.number(entry, read_rate_on, field.role.scale, field.text, signed)
        if rate and logged == self.log.count:
            known[entry.content] = rate.value
        return rate

    def _rate_in(self, field: Field, given: dict[str, Entry]) -> Number | None:
        """The frequency of a row that gives its unit in another cell."""
        entry, unit = given["frequency"], self._words(given["frequency unit"])
        if not unit:
            return self._rate(field, entry)
        header = unit if frequency_unit(unit) else f"/{unit}"
        if not frequency_unit(header):
            message = Text(
                '"{text}" is not a unit of frequency; write "per year" or "per hour"', text=unit
            )
            self.log.refuse(given["frequency unit"].cell, message)
        return self.log.number(entry, read_rate_on, "", header, self._signed.get(field, False))

    def _words(self, entry: Entry) -> str:
        """A cell as a name; empty if it says nothing."""
        content = entry.content
        text = self._texts.get(content)
        if text is None:
            logged = self.log.count
            text = "" if is_blank(content) else uncontinued(self.log.text(entry))
            if logged == self.log.count:
                self._texts[content] = text
        return text

    def _category_name(self, category: str) -> str:
        named = next(f for f in self.table.fields if category in f.role.categories)
        russian = re.search("[а-я]", named.text)
        return self.speller.category_named(category, _RUSSIAN[category] if russian else category)

    def _cell(self, record: Record, own: CategoryFields) -> Cell:
        """The cause's cell; for a line's further categories, a cell that sets each apart."""
        if self._cause_column:
            sheet, row, _ = record.lines[0].cell
            return Cell(sheet, row, own.column or self._cause_column)
        cell = place_of(record, self.table)
        return cell._replace(column=own.column) if own.column else cell

    def _credits(self, record: Record) -> list[Credit]:
        """A record's factors, in the order in which they act."""
        found: list[Credit] = []
        first, has_more = record.lines[0], len(record.lines) > 1
        for layer in self.layers:
            layer.add_factors(first, found)
            if has_more:
                self._add_further(layer, record, found)
        return _each_sif_once(found) if self._lists_sifs else found

    def _add_further(self, layer: LayerReader, record: Record, found: list[Credit]) -> None:
        for line in record.lines[1:]:
            if any(key in line.entries and not line.entries[key].carried for key in layer.keys):
                earlier = [factor for field, factor in found if field is layer.field]
                more: list[Credit] = []
                layer.add_factors(line, more)
                found += [c for c in more if not self._is_repeated(c[1], earlier, record)]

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


def _studied_sifs(credits: list[Credit]) -> tuple[str, ...]:
    """The tags in the SIF's own fields; with none there, those of the SIFs among the layers."""
    studied: tuple[str, ...] = ()
    listed: tuple[str, ...] = ()
    for field, factor in credits:
        if factor.tag and field.role.name in ("sif", "sif pfd"):
            studied += (factor.tag,)
        elif factor.tag and factor.role == "sif":
            listed += (factor.tag,)
    return studied or listed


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


def _notes(record: Record, fields: list[Field]) -> list[tuple[str, str]]:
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
    return notes
