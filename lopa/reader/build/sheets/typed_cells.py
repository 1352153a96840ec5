"""One cell under its header, read by the kind of its column."""

import re
from functools import cached_property

from lopa.model.cells import Cell, Number
from lopa.model.settings import HOURS_PER_YEAR
from lopa.model.text import Text
from lopa.reader.build.sheets.form import Header
from lopa.reader.cells.grid import Content
from lopa.reader.log import Log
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
from lopa.reader.values.cell_text import excerpt

_PER_CENT = re.compile(r"%|per ?cent|процент", re.I)
_CYRILLIC = re.compile("[а-яё]", re.I)
_SECONDS = r"((?i:m?s|secs?|seconds?|м?с|сек|секунд[аы]?))\.?"
_IN_SECONDS = rf"(.*[0-9]) ?{_SECONDS}"
_UNDER_SECONDS = rf"[(\[,] ?{_SECONDS}[)\]]?$"
_LETTERS = re.compile(r"[^\W\deE]")


class Heading:
    """A column as it is headed on the user's sheet. It reads cells in the header's unit."""

    def __init__(self, column: Header, text: str, cell: Cell, log: Log) -> None:
        self.column, self.text, self.cell = column, text, cell
        self.log = log.lenient() if column.advisory else log

    @property
    def language(self) -> str:
        return "ru" if _CYRILLIC.search(self.text) else "en"

    def number(self, content: Content | None, cell: Cell) -> Number | None:
        """The number in a cell; None if it is blank or was refused."""
        if content is None:
            return None
        try:
            value = self._value(content)
        except Unreadable as error:
            self.log.refuse(cell, error.message)
            return None
        if value is None:
            return None
        self.log.note(value.note, cell)
        return Number(value.number, cell)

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

    def _value(self, content: Content) -> Value | None:
        match self.column.kind:
            case "rrf":
                return read_probability(content, "rrf")
            case "share":
                return read_share(content, self._in_per_cent)
            case "frequency":
                return read_frequency(content, frequency_unit(self.text) or 1.0)
            case "rate":
                return self._rate(content)
            case "hours":
                return self._hours(content)
            case "seconds":
                return self._seconds(content)
            case "years":
                return self._in_units_of(HOURS_PER_YEAR, content)
            case "amount":
                return read_amount(content, amount_unit(self.text))
            case "number":
                return read_number(content)
            case "whole":
                return _read_whole(content)
            case "error_factor":
                return read_error_factor(content)
        return read_probability(content, "percent" if self._in_per_cent else "pfd")

    @cached_property
    def _in_per_cent(self) -> bool:
        return bool(_PER_CENT.search(self.text))

    def _rate(self, content: Content) -> Value | None:
        per_year = frequency_unit(self.text)
        if per_year is not None:
            return read_rate(content, per_year / HOURS_PER_YEAR)
        value = read_rate(content)
        if value != read_rate(content, 2.0):  # the cell has no unit of its own
            message = Text(
                '"{header}" gives no unit, so its rates are taken as per hour; '
                "add (/h), (/yr) or (FIT) to it",
                header=excerpt(self.text),
            )
            self.log.add("assumed-unit", "warning", self.cell, message)
        return value

    def _seconds(self, content: Content) -> Value | None:
        """Seconds are a unit only here: elsewhere "second" and "s" are other words."""
        if content.kind == "text" and (typed := re.fullmatch(_IN_SECONDS, content.text.strip())):
            content, unit = content.replace(text=typed[1]), typed[2]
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
            return None if self.log.is_lenient else value
        return value


def _read_whole(content: Content) -> Value | None:
    if content.kind == "text":
        content = content.replace(text=re.sub(r"(?i)^\s*(?:sil|sc|упб|ссо)", "", content.text))
    value = read_number(content)
    if value and not value.number.is_integer():
        raise Unreadable(
            Text("{number:6} is not a whole number; write a whole number", number=value.number)
        )
    return value
