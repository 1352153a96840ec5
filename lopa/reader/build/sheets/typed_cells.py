"""One cell under its header, read by the kind of its column."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

from lopa.model.cells import Cell, Number
from lopa.model.problems import Finding, Problem, Severity
from lopa.model.settings import HOURS_PER_YEAR
from lopa.model.text import Text
from lopa.reader.build.sheets.form import Form, Header
from lopa.reader.cells.grid import Content
from lopa.reader.values import (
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
    read_rate,
    read_share,
    read_text,
    time_unit,
)
from lopa.reader.values.cell_value import excerpt

_PER_CENT = re.compile(r"%|per ?cent|процент", re.I)
_CYRILLIC = re.compile("[а-яё]", re.I)
_SECONDS = r"((?i:m?s|secs?|seconds?|м?с|сек|секунд[аы]?))\.?"
_IN_SECONDS = rf"(.*[0-9]) ?{_SECONDS}"
_UNDER_SECONDS = rf"[(\[,] ?{_SECONDS}[)\]]?$"
_LETTERS = re.compile(r"[^\W\deE]")


@dataclass
class SideSheetLog:
    """What reading has found so far. A finding that repeats is kept once, with all its cells."""

    problems: list[Problem] = field(default_factory=list)
    _findings: dict[tuple[str, str], tuple[Finding, list[Cell]]] = field(default_factory=dict)
    lenient: bool = False
    """What would be refused is a warning."""

    def refuse(self, cell: Cell, message: Text) -> None:
        if self.lenient:
            self.note("unread-entry", "warning", cell, message)
        else:
            self.problems.append(Problem(cell, message))

    def of(self, part: Header | Form) -> "SideSheetLog":
        """The same log, as a column or a sheet writes to it."""
        return replace(self, lenient=True) if part.advisory else self

    def note(self, code: str, severity: Severity, cell: Cell, message: Text) -> None:
        key = (cell.sheet, str(message))
        if key not in self._findings:
            self._findings[key] = (
                Finding(code=code, severity=severity, cell=cell, message=message),
                [],
            )
        elif cell != self._findings[key][0].cell:
            self._findings[key][1].append(cell)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(
            finding.replace(other_cells=tuple(cells)) for finding, cells in self._findings.values()
        )


@dataclass
class Heading:
    """A column of the format as a sheet has it: its header may give a unit."""

    column: Header
    text: str
    cell: Cell
    log: SideSheetLog

    @property
    def language(self) -> str:
        return "ru" if _CYRILLIC.search(self.text) else "en"

    def number(self, content: Content | None, cell: Cell) -> Number | None:
        """The number in a cell; None if it is blank or was refused."""
        if content is None:
            return None
        try:
            value = self._reader(content)
        except Unreadable as error:
            self.log.refuse(cell, error.message)
            return None
        if value and value.note:
            self.log.note(*value.note[:2], cell, value.note.message)
        return Number(value.number, cell) if value else None

    def choice(self, content: Content | None, cell: Cell) -> str | None:
        """The model's name for the word in a cell; None if it is blank or was refused."""
        choices = self.column.choices
        if choices is None or content is None or is_blank(content):
            return None
        try:
            text = read_text(content)
        except Unreadable as error:
            self.log.refuse(cell, error.message)
            return None
        if (key := choices.find(text)) is None:
            message = Text(
                '"{text}" is not known here; write one of: {choices}',
                text=excerpt(text),
                choices=choices.listed(self.language),
            )
            self.log.refuse(cell, message)
        return key

    @cached_property
    def _reader(self) -> Callable[[Content], Value | None]:
        percent = bool(_PER_CENT.search(self.text))
        per_year, multiple = frequency_unit(self.text), amount_unit(self.text)
        readers: dict[str, Callable[[Content], Value | None]] = {
            "rrf": lambda content: read_probability(content, "rrf"),
            "share": lambda content: read_share(content, percent),
            "frequency": lambda content: read_frequency(content, per_year or 1.0),
            "rate": lambda content: self._rate(content, per_year),
            "hours": self._hours,
            "seconds": self._seconds,
            "years": lambda content: self._in_units_of(HOURS_PER_YEAR, content),
            "amount": lambda content: read_amount(content, multiple),
            "number": read_number,
            "whole": _read_whole,
            "error_factor": read_error_factor,
        }
        return readers.get(
            self.column.kind,
            lambda content: read_probability(content, "percent" if percent else "pfd"),
        )

    def _rate(self, content: Content, per_year: float | None) -> Value | None:
        if per_year is not None:
            return read_rate(content, per_year / HOURS_PER_YEAR)
        value = read_rate(content)
        if value != read_rate(content, 2.0):  # the cell has no unit of its own
            message = Text(
                '"{header}" gives no unit, so its rates are taken as per hour; '
                "add (/h), (/yr) or (FIT) to it",
                header=excerpt(self.text),
            )
            self.log.note("assumed-unit", "warning", self.cell, message)
        return value

    def _seconds(self, content: Content) -> Value | None:
        """Seconds are a unit only here: elsewhere "second" and "s" are other words."""
        if content.kind == "text" and (typed := re.fullmatch(_IN_SECONDS, content.text.strip())):
            content, unit = content._replace(text=typed[1]), typed[2]
        elif (headed := re.search(_UNDER_SECONDS, self.text)) and not _LETTERS.search(content.text):
            unit = headed[1]
        else:
            return self._in_units_of(1 / 3600, content)
        value = read_number(content)
        thousandths = unit.lower() in ("ms", "мс")
        return value._replace(number=value.number / 1000) if value and thousandths else value

    def _in_units_of(self, hours: float, content: Content) -> Value | None:
        value = self._hours(content)
        return value and value._replace(number=float(f"{value.number / hours:.12g}"))

    def _hours(self, content: Content) -> Value | None:
        hours = time_unit(self.text) or (HOURS_PER_YEAR if self.column.kind == "years" else None)
        value = read_hours(content, hours or 1.0)
        in_hours_by_custom = self.column.key in ("mttr", "repair_time")
        if hours is None and not in_hours_by_custom and value != read_hours(content, 2.0):
            message = Text(
                '"{header}" gives no unit of time; add (h), (months) or (years) to it',
                header=excerpt(self.text),
            )
            if self.column.kind == "seconds":
                message = Text(
                    '"{header}" gives no unit of time; add (s) or (min) to it',
                    header=excerpt(self.text),
                )
            self.log.refuse(self.cell, message)
            return None if self.log.lenient else value
        return value


def _read_whole(content: Content) -> Value | None:
    if content.kind == "text":
        content = content._replace(text=re.sub(r"(?i)^\s*(?:sil|sc|упб|ссо)", "", content.text))
    value = read_number(content)
    if value and not value.number.is_integer():
        raise Unreadable(Text("{number:6} is no whole number; write one", number=value.number))
    return value
