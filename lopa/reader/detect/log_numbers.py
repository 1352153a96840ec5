"""The numbers of a table's first records, as logarithms, under each way to read a field."""

import math
from functools import cache

import numpy as np

from lopa.model.rows import Role as FactorRole
from lopa.reader.build.factor_builder import is_withdrawn, listed_numbers
from lopa.reader.build.records import Record
from lopa.reader.cell_kinds import number_in
from lopa.reader.cells.grid import Content
from lopa.reader.detect.products import Logs
from lopa.reader.detect.survey import Survey
from lopa.reader.layout import Field
from lopa.reader.roles import CONDITIONS, RATES, Role
from lopa.reader.scales import has_signs, read_factor, read_rate_on
from lopa.reader.values import FactorReader, Unreadable, frequency_unit
from lopa.reader.values.shown import shown_range

_NO_NUMBER = (math.nan,) * 3


class Figures:
    """Reads fields over some records. NaN stands where a cell cannot be read as asked.

    Each reading is kept, so the arrays that it gives must not be changed.
    """

    def __init__(self, survey: Survey, records: list[Record], defined: dict[str, float]) -> None:
        self.survey, self.records, self._defined = survey, records, defined
        self._cells = FactorReader(survey.tags)
        self.nothing: Logs = np.zeros(len(records))
        self._factor, self._rate = cache(self._read_factor), cache(self._read_rate)
        self._log, self._entries = cache(self._read_log), cache(self._read_entries)
        self._keys, self.result = cache(self._read_keys), cache(self._read_result)

    def factor(self, field: Field, role: Role) -> Logs:
        """What a field multiplies each record by."""
        kind = "count" if role.name == "count" else "modifier" if role.name in CONDITIONS else "ipl"
        return self._factor(field, Role(kind, role.scale, (), role.continued))

    def rate(self, field: Field, role: Role) -> Logs:
        """A field as events a year."""
        units = self.survey.table.having("frequency unit") if role.name == "frequency" else []
        return self._rate(field, role.scale, tuple(units))

    def groupings(self) -> list[list[object]]:
        """The ways in which the sheet may sum its causes: a key for each record, in each way."""
        having = self.survey.table.having
        sifs, events, categories = (
            having("sif"),
            having("hazard", "consequence"),
            having("category"),
        )
        ways = (sifs, events, sifs + events, having("scenario", "id"))
        sections: list[object] = [(r.origin.cell.sheet, r.origin.section) for r in self.records]
        return [*(self._keys(tuple(fields), tuple(categories)) for fields in ways), sections]

    def _read_factor(self, field: Field, role: Role) -> Logs:
        flags = tuple(f for f in self.survey.table.having("layer credited") if f.owner is field)
        logs, above = [], 0.0
        for record, contents in zip(self.records, self._entries(field, flags), strict=True):
            once = role.name != "ipl" and record.repeats
            if contents or record.opens or not role.continued:
                counted = dict.fromkeys(contents) if once else contents
                above = sum([self._log(content, role) for content in counted])
            logs.append(above)
        return np.array(logs)

    def _read_entries(self, field: Field, flags: tuple[Field, ...]) -> list[list[Content]]:
        """For each record, the cells of a factor that are not struck through or marked No."""
        return [
            [
                entry.content
                for line in record.lines
                if (entry := line.entries.get(field.key))
                and (line is record.lines[0] or not entry.carried)
                and not is_withdrawn(line, field, list(flags))
            ]
            for record in self.records
        ]

    def _read_log(self, content: Content, role: Role) -> float:
        return sum(self._probability(part, role) for part in listed_numbers(content))

    def _probability(self, content: Content, role: Role) -> float:
        number = number_in(content)
        if role.name == "count":
            return 0.0 if number is None else _logarithm(number * RATES.get(role.scale, 1))
        if number == 0:
            return 0.0 if role.name == "ipl" or role.scale else math.nan
        kind: FactorRole = "ipl" if role.name == "ipl" else "modifier"
        try:
            said = read_factor(self._cells, content, role.scale, kind)
        except Unreadable:
            return 0.0 if number is None else math.nan
        if said is None:
            return 0.0
        value = self._defined.get(said.tag or "") if said.value is None else said.value
        return math.log10(value) if value else 0.0

    def _read_rate(self, field: Field, scale: str, units: tuple[Field, ...]) -> Logs:
        signed = has_signs(self.survey[field].contents)

        @cache
        def read(contents: tuple[Content, ...], unit: str) -> float:
            header = f"/{unit}" if unit and not frequency_unit(unit) else unit or field.text
            try:
                values = [read_rate_on(content, scale, header, signed) for content in contents]
            except Unreadable:
                return math.nan
            return _logarithm(min((value.number for value in values if value), default=0))

        logs = []
        for record in self.records:
            unit = next((e.content.text for unit in units for e in record.entries(unit)), "")
            logs.append(read(tuple(entry.content for entry in record.entries(field)), unit))
        return np.array(logs)

    def _read_result(self, field: Field) -> Logs:
        """A result's plain numbers, then the lowest and the highest that would show like each."""
        shown = cache(_shown)
        lasts = (record.results(field)[-1:] for record in self.records)
        found = [shown(last[0].content) if last else _NO_NUMBER for last in lasts]
        return np.array(found).reshape(-1, 3).T

    def _read_keys(self, fields: tuple[Field, ...], categories: tuple[Field, ...]) -> list[object]:
        found: list[object] = []
        name: tuple[str, ...] = ()
        for record in self.records:
            name = tuple(e.content.text for f in fields for e in record.entries(f)[:1]) or name
            found.append((name, *(e.content.text for f in categories for e in record.entries(f))))
        return found


def _logarithm(number: float) -> float:
    return math.log10(number) if number > 0 else math.nan


def _shown(content: Content) -> tuple[float, float, float]:
    number = number_in(content)
    if number is None:
        return _NO_NUMBER
    try:
        low, high = shown_range(content.replace(text=content.text.lstrip("-−")), abs(number))
    except (Unreadable, ArithmeticError):
        low = high = abs(number)
    return (number, low, high) if number >= 0 else (number, -high, -low)
