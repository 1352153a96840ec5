"""Frequencies, rates, times, money and plain numbers."""

import math
import re
from collections.abc import Callable
from functools import lru_cache

from lopa.language.vocabulary import pattern, terms
from lopa.model.settings import HOURS_PER_YEAR
from lopa.model.text import Text
from lopa.reader.cells.grid import Content
from lopa.reader.values.cell_text import CACHED_CELLS, LETTER_EDGE, Unreadable, Value, excerpt
from lopa.reader.values.numerals import (
    NUMERAL,
    as_shown,
    check_numeric,
    negative,
    times,
    to_float,
)
from lopa.reader.values.units import (
    ANY_TIME,
    CURRENCY,
    MAGNITUDE,
    MAGNITUDES,
    MANY,
    PERIODS,
    RATE_UNITS,
    hours_in,
    is_english,
    is_unit_after,
    look_up,
)

LARGEST = 1e30

RATIO = (
    rf"(?P<top>{NUMERAL}|one)(?: ?(?P<over>[/:]|{pattern('out_of')}) ?(?P<bottom>{NUMERAL}))?"
    rf"(?P<percent> ?(?:%|{pattern('per_cent')}))?"
)
_EVENTS = rf" ?(?:x|{pattern('times')}){LETTER_EDGE}"
_EVERY = pattern("every")
_PER = rf"(?:1 ?/|/|:|{_EVERY}|{pattern('per')}|{pattern('each')}|{pattern('within')}){LETTER_EDGE}"
_PERIOD = rf"(?P<periods>{NUMERAL})? ?(?P<magnitude>{MANY})?\.? ?(?P<unit>{ANY_TIME})"
_OFTEN = f"{pattern('once')}|{pattern('twice')}"
_RECURRING = (
    rf"(?:{RATIO}(?:{_EVENTS})?|(?P<often>{_OFTEN}|(?={_EVERY})))"
    rf" ?(?<![0-9](?=1))(?P<per>{_PER})(?: {_EVERY})? ?{_PERIOD}\.?"
)
_PERIOD_FIRST = (
    rf"(?:(?P<per>{_EVERY}|{pattern('per')}) ?|(?=[0-9])){_PERIOD}"
    rf" ?(?:{RATIO}{_EVENTS}|(?P<often>{_OFTEN}))"
)
"""The order of Chinese: 每10年1次."""
_INVERSE = rf"{RATIO} ?(?:(?P<unit>{ANY_TIME}) ?\^?\(?-1\)?|(?P<word>[^\W\d][\w. ]*))"
_LABEL = rf"^{pattern('frequency_label')} ?[=:] ?"
_DURATION = rf"(?:{_EVERY} )?({NUMERAL}) ?({ANY_TIME})?\.?"
_PIECES = rf"[×xх]? ?({NUMERAL})(?: ?(?:[×xх]|{pattern('pieces')}))?"
_AMOUNT = (
    rf"(?P<before>{CURRENCY})? ?(?P<number>{NUMERAL}) ?(?P<magnitude>{MAGNITUDE})? ?{CURRENCY}?"
)


def ratio(match: re.Match[str]) -> float:
    """The value of the groups of RATIO: `0.1`, `1/10`, `1 in 10`, `10 %`."""
    number = 1.0 if match["top"] == "one" else to_float(match["top"])
    if match["bottom"]:
        english = match["over"] in terms("out_of", "en")
        number = _divide(number, to_float(match["bottom"], large=True, english=english), match[0])
    return times(number, 0.01) if match["percent"] else number


def _divide(top: float, bottom: float, text: str) -> float:
    if bottom == 0:
        raise Unreadable(Text('"{text}" divides by zero; correct it', text=excerpt(text)))
    return top / bottom


def per_hour(text: str) -> tuple[float, float] | None:
    """Events, and the hours in which they occur, in a phrase with a unit; else None.

    >>> per_hour("1 in 10 years"), per_hour("0,1 год^-1")
    ((1.0, 87600.0), (0.1, 8760.0))
    """
    if hours := look_up(PERIODS, text):
        return 1.0, hours
    if match := re.fullmatch(_RECURRING, text) or re.fullmatch(_PERIOD_FIRST, text):
        return _events_in_period(match)
    if match := re.fullmatch(_INVERSE, text):
        if match["unit"]:
            return ratio(match), hours_in(match["unit"])
        if rate := look_up(RATE_UNITS, match["word"]):
            return ratio(match), 1 / rate
        if hours := look_up(PERIODS, match["word"]):
            return ratio(match), hours
    return None


def _events_in_period(match: re.Match[str]) -> tuple[float, float] | None:
    per, unit = match["per"] or "", match["unit"]
    is_range = match["periods"] and per in terms("range")  # "1 a 10 años"
    if is_range or not is_unit_after(per, unit):
        return None
    if match["top"]:
        events = ratio(match)
    else:
        events = 2.0 if re.fullmatch(pattern("twice"), match["often"]) else 1.0
    english = is_english(unit) and (not match["magnitude"] or is_english(per))
    periods = to_float(match["periods"] or "1", large=True, english=english)
    periods *= look_up(MAGNITUDES, match["magnitude"] or "") or 1.0
    _divide(events, periods, match[0])
    return events, periods * hours_in(unit)


def _recurrence(text: str, bare: float, hours: float) -> Value | None:
    """Events in so many hours; a number with no unit is multiplied by `bare`."""
    text = re.sub(_LABEL, "", text)
    if match := re.fullmatch(RATIO, text):
        return Value(times(ratio(match), bare))
    if found := per_hour(text):
        return Value(times(found[0], hours / found[1]))
    return None


def read_typed(
    content: Content, parse: Callable[[str], Value | None], wanted: Text, *, remarks: bool = False
) -> Value | None:
    """The value in a text cell. With `remarks`, working may stand before it and prose after it."""
    from lopa.reader.values.annotated import read_phrase, with_remarks

    return read_phrase(content, with_remarks(parse) if remarks else parse, wanted)


def _read(
    content: Content | None,
    bare: float,
    parse: Callable[[str], Value | None],
    wanted: Text,
    *,
    remarks: bool = False,
) -> Value | None:
    if content is None:
        return None
    check_numeric(content)
    if content.number is None:
        value = read_typed(content, parse, wanted, remarks=remarks)
    elif content.number < 0:
        raise negative(content.text)
    else:
        value = Value(times(abs(content.number), bare))
    if value and not (math.isfinite(value.number) and value.number <= LARGEST):
        raise Unreadable(Text("{text} is implausibly large; check it", text=excerpt(content.text)))
    return value


@lru_cache(maxsize=CACHED_CELLS)
def read_frequency(content: Content | None, per_year: float = 1.0) -> Value | None:
    """Events a year. `per_year` converts a number that has no unit of its own."""
    return _read(
        content and as_shown(content),
        per_year,
        lambda text: _recurrence(text, per_year, HOURS_PER_YEAR),
        Text("write one frequency, such as 0.1, 1E-2/yr or 1 in 10 years"),
        remarks=True,
    )


@lru_cache(maxsize=CACHED_CELLS)
def read_rate(content: Content | None, per_hour: float = 1.0) -> Value | None:
    """Failures an hour. `per_hour` converts a number that has no unit of its own."""
    return _read(
        content and as_shown(content),
        per_hour,
        lambda text: _recurrence(text, per_hour, 1.0),
        Text("write one failure rate, such as 2E-7, 200 FIT or 0.01/yr"),
    )


@lru_cache(maxsize=CACHED_CELLS)
def read_hours(content: Content | None, hours: float = 1.0) -> Value | None:
    """A time in hours. `hours` converts a number that has no unit of its own."""

    def parse(text: str) -> Value | None:
        if match := re.fullmatch(_DURATION, text):
            number = to_float(match[1], large=True)
            return Value(times(number, hours_in(match[2]) if match[2] else hours))
        found = per_hour(text)
        return Value(found[1] / found[0]) if found and found[0] else None

    wanted = Text("write one time, such as 8760, 6 months or 2 years")
    return _read(content and as_shown(content), hours, parse, wanted)


@lru_cache(maxsize=CACHED_CELLS)
def read_amount(content: Content | None, multiple: float = 1.0) -> Value | None:
    """A damage or a cost. `multiple` applies to a number with no "k" or "million" of its own."""

    def parse(text: str) -> Value | None:
        match = re.fullmatch(_AMOUNT, text)
        if not match:
            return None
        english = (match["before"] or "")[-1:] in ("$", "£") and not match["magnitude"]
        number = to_float(match["number"], large=True, english=english)
        return Value(times(number, look_up(MAGNITUDES, match["magnitude"] or "") or multiple))

    wanted = Text("write one amount, such as 250000, $250k or 1.2 million")
    return _read(content, multiple, parse, wanted)


def _number(text: str) -> Value | None:
    match = re.fullmatch(_PIECES, text)
    return Value(to_float(match[1], large=True)) if match else None


@lru_cache(maxsize=CACHED_CELLS)
def read_number(content: Content | None) -> Value | None:
    """A number with no unit, zero or more."""
    return _read(content, 1.0, _number, Text("write one number"))


def read_error_factor(content: Content | None) -> Value | None:
    """The ratio of the 95th percentile to the median."""
    value = read_number(content)
    if value and value.number < 1:
        raise Unreadable(
            Text(
                "the error factor is {number}, below 1; give the ratio of the 95th percentile "
                "to the median, such as 3",
                number=value.number,
            )
        )
    return value
