"""The numbers of a table's first records, as logarithms, under each way to read a field."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from lopa.reader.build.factor_builder import is_withdrawn, listed_numbers
from lopa.reader.build.records import Record
from lopa.reader.cell_kinds import number_in
from lopa.reader.cells.grid import Content
from lopa.reader.detect.products import Logs
from lopa.reader.detect.survey import Survey
from lopa.reader.layout import Field
from lopa.reader.roles import CONDITIONS, RESULTS, Role
from lopa.reader.scales import has_signs, read_factor, read_rate_on
from lopa.reader.values import FactorReader, Unreadable, frequency_unit, shown_range


def note_rounding(survey: Survey) -> None:
    """Pasted results may be rounded to fewer figures than their format shows."""
    for field in survey.table.having(*RESULTS):
        cells = survey[field].contents
        if not cells or any(c.formula or c.kind != "number" or "%" in c.format for c in cells):
            continue
        figures = max(len(f"{c.number:.9e}".partition("e")[0].rstrip("0")) - 1 for c in cells)
        for line in survey.table.lines if figures in (2, 3) else ():
            entry = line.entries.get(field.key)
            if (
                entry
                and f".{'0' * figures}" in entry.content.format
                and "E" in entry.content.format
            ):
                rounded = entry.content._replace(format=f"0.{'0' * (figures - 1)}E+00")
                line.entries[field.key] = entry._replace(content=rounded)


class Figures:
    """Reads fields over some records. NaN stands where a cell cannot be read as asked."""

    def __init__(self, survey: Survey, records: list[Record], defined: dict[str, float]) -> None:
        self.survey, self.records, self._defined = survey, records, defined
        self._cells = FactorReader(survey.tags)
        self._known: dict[tuple[Field, Role], Logs] = {}
        self.nothing: Logs = np.zeros(len(records))

    def factor(self, field: Field, role: Role) -> Logs:
        """What a field multiplies each record by."""
        role = Role(
            "count" if role.name == "count" else "modifier" if role.name in CONDITIONS else "ipl",
            role.scale,
            (),
            role.continued,
        )
        if (field, role) not in self._known:
            flags = [f for f in self.survey.table.having("layer credited") if f.owner is field]
            logs, above = [], 0.0
            for record in self.records:
                entries = [
                    e.content
                    for line in record.lines
                    if (e := line.entries.get(field.key))
                    and (line is record.lines[0] or not e.carried)
                    and not is_withdrawn(line, field, flags)
                ]
                if role.name != "ipl" and record.repeats:
                    entries = list(dict.fromkeys(entries))
                log = sum(
                    self._probability(part, role)
                    for content in entries
                    for part in listed_numbers(content)
                )
                above = above if role.continued and not entries and not record.opens else log
                logs.append(above)
            self._known[field, role] = np.array(logs)
        return self._known[field, role]

    def _probability(self, content: Content, role: Role) -> float:
        number = number_in(content)
        if role.name == "count":
            return (
                math.log10(number) if number and number > 0 else 0.0 if number is None else math.nan
            )
        if number == 0:
            return 0.0 if role.name == "ipl" or role.scale else math.nan
        try:
            said = read_factor(
                self._cells, content, role.scale, "ipl" if role.name == "ipl" else "modifier"
            )
        except Unreadable:
            return 0.0 if number is None else math.nan
        value = said and (
            said.value if said.value is not None else self._defined.get(said.tag or "")
        )
        return math.log10(value) if value else 0.0

    def rate(self, field: Field, role: Role) -> Logs:
        """A field as events a year."""
        signed = has_signs(self.survey[field].contents)
        units = self.survey.table.having("frequency unit") if role.name == "frequency" else []

        def read(record: Record) -> float | None:
            entries = record.entries(field)
            named = [e.content.text for unit in units for e in record.entries(unit)]
            header = (
                f"/{named[0]}" if named and not frequency_unit(named[0]) else "".join(named[:1])
            )
            values = [
                read_rate_on(e.content, role.scale, header or field.text, signed) for e in entries
            ]
            return min((value.number for value in values if value), default=None)

        return self._each(read)

    def result(self, field: Field) -> tuple[Logs, Logs, Logs]:
        """A result's plain numbers, with the lowest and highest that would show like each."""
        found = np.full((3, len(self.records)), np.nan)
        for place, record in enumerate(self.records):
            for entry in record.results(field)[-1:]:
                number = number_in(entry.content)
                if number is not None:
                    try:
                        low, high = shown_range(
                            entry.content._replace(text=entry.content.text.lstrip("-−")),
                            abs(number),
                        )
                    except (Unreadable, ArithmeticError):
                        low = high = abs(number)
                    found[:, place] = (number, low, high) if number >= 0 else (number, -high, -low)
        return found[0], found[1], found[2]

    def _each(self, read: Callable[[Record], float | None]) -> Logs:
        logs = []
        for record in self.records:
            try:
                value = read(record)
            except Unreadable:
                value = None
            logs.append(math.log10(value) if value and value > 0 else math.nan)
        return np.array(logs)

    def groupings(self) -> list[list[object]]:
        """The ways in which the sheet may sum its causes: a key for each record, in each way."""
        table = self.survey.table

        def keys(fields: Iterable[Field]) -> list[object]:
            found: list[object] = []
            for record in self.records:
                own = tuple(e.content.text for f in fields for e in record.entries(f)[:1])
                category = tuple(
                    e.content.text for f in table.having("category") for e in record.entries(f)
                )
                found.append((own, category) if own or not found else (found[-1][0], category))  # type: ignore[index]
            return found

        sifs, events = table.having("sif"), table.having("hazard", "consequence")
        sections = [(r.origin.cell.sheet, r.origin.section) for r in self.records]
        return [
            keys(sifs),
            keys(events),
            keys(sifs + events),
            keys(table.having("scenario", "id")),
            [*sections],
        ]
