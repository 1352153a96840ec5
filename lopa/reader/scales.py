"""A cell's number on the scale of its column: credits, per cent, hours a year, years between."""

import re
from collections.abc import Iterable
from functools import lru_cache

from lopa.model.rows import Role as FactorRole
from lopa.model.settings import HOURS_PER_YEAR
from lopa.model.text import Text
from lopa.reader.cell_kinds import number_in
from lopa.reader.cells.grid import Content
from lopa.reader.roles import CONDITIONS, RATES, TIME_SHARES
from lopa.reader.values import (
    FactorReader,
    FactorValue,
    Scale,
    Unreadable,
    Value,
    frequency_unit,
    is_blank,
    is_open,
    read_frequency,
    read_hours,
    read_number,
    time_unit,
)
from lopa.reader.values.cell_text import CACHED_CELLS
from lopa.reader.values.numerals import check_numeric, is_percentage

_AFTER_A_CLASS = re.compile(r"[A-ZА-Я]\d? [/–-] (\d[\d.,]*[eEеЕ]-\d+|0[.,]\d+)")
"""A class with its frequency, as in `C4 / 1E-5`."""
_PLAIN: dict[str, Scale] = {"rrf": "rrf", "credits": "credits", "percent": "percent"}


def read_factor(
    cells: FactorReader, content: Content, scale: str, role: FactorRole
) -> FactorValue | None:
    """The factor in a cell; None where it gives no credit.

    >>> from lopa.reader.values import Names
    >>> hours = Content("number", "2190", 2190.0)
    >>> read_factor(FactorReader(Names()), hours, "hours a year", "enabling").value
    0.25
    """
    number = number_in(content)
    if scale in TIME_SHARES and not (
        is_blank(content) or is_open(content) or is_percentage(content)
    ):
        return _time_share(content, TIME_SHARES[scale])
    if role in CONDITIONS and (share := share_of_time(content)):
        return _time_share(*share)
    if scale == "sil":
        level = content.text.strip().lower().removeprefix("sil").strip(" -")
        if level in ("0", "a", "<1", "< 1"):
            return FactorValue(value=1.0)
        content = Content("text", f"SIL {level}") if level.isdigit() else content
    if scale == "credits" and number is not None and number < 0:
        content = Content("number", f"{-number:g}", -number)
    said = cells.read(content, _PLAIN.get(scale, "pfd"), role)
    if scale == "success" and said and said.value is not None:
        return said._replace(value=float(f"{1 - said.value:.12g}"))
    return said


def share_of_time(content: Content) -> tuple[Content, float] | None:
    """The number in a cell such as `8 h/day`, and the number that would mean always."""
    stated = re.fullmatch(
        r"(\d[\d.,]*) ?([^\W\d]+)\.? ?(?:/|[^\W\d]{1,3} ) ?([^\W\d]+)\.?", content.text.strip()
    )
    part, whole = (
        (time_unit(f"({unit})") for unit in stated.groups()[1:]) if stated else (None, None)
    )
    if stated and part and whole and part < whole:
        return Content("text", stated[1]), whole / part
    return None


def _time_share(content: Content, always: float) -> FactorValue | None:
    value = read_number(content)
    if value and value.number > always * 1.003:  # a leap year
        message = Text(
            "{number:6} is more than 100 % of the time, which is {always:6} in this column; check "
            "it",
            number=value.number,
            always=always,
        )
        raise Unreadable(message)
    return value and FactorValue(value=min(value.number / always, 1.0), note=value.note)


def has_signs(contents: Iterable[Content]) -> bool:
    """Whether a column of powers of ten writes their minus signs, so that 1 means ten a year."""
    return any((number_in(content) or 0) < 0 for content in contents)


@lru_cache(maxsize=CACHED_CELLS)
def read_rate_on(content: Content, scale: str, header: str, signed: bool) -> Value | None:
    """Events a year. The header may give the unit, where the scale does not.

    >>> read_rate_on(Content("text", "2"), "power of ten", "", False).number
    0.01
    >>> read_rate_on(Content("text", "240"), "years between", "MTBF (months)", False).number
    0.05
    """
    if content.kind == "text" and (classed := _AFTER_A_CLASS.fullmatch(content.text)):
        content = Content("text", classed[1])
    if scale == "power of ten":
        return _power_of_ten(content, signed)
    if scale == "years between":
        return _interval(content, time_unit(header) or HOURS_PER_YEAR)
    return read_frequency(content, RATES.get(scale) or frequency_unit(header) or 1.0)


def _power_of_ten(content: Content, signed: bool) -> Value | None:
    check_numeric(content)
    if is_blank(content):
        return None
    number = number_in(content)
    if number is None or abs(number) > 12 or 0 < abs(number) <= 0.2:
        raise Unreadable(Text("this column gives powers of ten; write 2 or -2 for 0.01 a year"))
    return Value(float(f"{10 ** (number if signed else -abs(number)):.15g}"))


def _interval(content: Content, hours: float) -> Value | None:
    if content.kind == "text" and (
        odds := re.fullmatch(r"1 ?(?:in|[/:]) ?(\d[\d ,]*)", content.text)
    ):
        content = Content("text", re.sub(r"\D", "", odds[1]))
    value = read_hours(content, hours)
    if value and value.number < hours / 10:
        raise Unreadable(Text("this column gives the time between events; write 10 for 0.1 a year"))
    return value and Value(HOURS_PER_YEAR / value.number)
