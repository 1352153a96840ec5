"""Dates as people type them."""

import re
from datetime import date

from lopa.model.text import Text
from lopa.reader.build.sheets.form import Wording
from lopa.reader.values.cell_text import excerpt

_MONTHS = (
    Wording("january", "января", "январь"),
    Wording("february", "февраля", "февраль"),
    Wording("march", "марта"),
    Wording("april", "апреля", "апрель"),
    Wording("may", "мая", "май"),
    Wording("june", "июня", "июнь"),
    Wording("july", "июля", "июль"),
    Wording("august", "августа"),
    Wording("september", "сентября", "сентябрь"),
    Wording("october", "октября", "октябрь"),
    Wording("november", "ноября", "ноябрь"),
    Wording("december", "декабря", "декабрь"),
)
_DAY, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<year>\d{4})"
_NUMBER, _NAME = r"(?P<month>\d\d?)", r"(?P<month>[^\W\d]{3,})"
_FORMS = (
    rf"{_YEAR}[-./]{_NUMBER}[-./]{_DAY}",
    rf"{_DAY}\.{_NUMBER}\.{_YEAR}",
    rf"{_DAY}[-./ ]*{_NAME}[-./, ]*{_YEAR}",
    rf"{_NAME}[. ]+{_DAY}[, ]+{_YEAR}",
)
_EITHER_WAY = rf"(\d\d?)[-/](\d\d?)[-/]{_YEAR}(?!\d)"


def read_date(text: str) -> date | None:
    """The date that a text begins with, if it has one reading: 3/4/2026 has two.

    >>> {read_date(text) for text in ("15 Jan 2026", "15/01/2026", "15 января 2026 г.")}
    {datetime.date(2026, 1, 15)}
    >>> read_date("3/4/2026"), read_date("2026-02-30")
    (None, None)
    """
    text = text.strip().casefold()
    readings = set()
    for form in _FORMS:
        if found := re.match(rf"{form}(?!\d)", text):
            readings.add(_date(found["year"], found["month"], found["day"]))
    if found := re.match(_EITHER_WAY, text):
        first, second, year = found.groups()
        readings |= {_date(year, first, second), _date(year, second, first)}
    readings.discard(None)
    return readings.pop() if len(readings) == 1 else None


def _date(year: str, month: str, day: str) -> date | None:
    for number, wording in enumerate(_MONTHS, 1):
        if any(spelling.startswith(month) for spelling in wording.spellings()):
            month = str(number)
    try:
        return date(int(year), int(month), int(day))
    except ValueError:
        return None


def unread_date(text: str) -> Text:
    return Text(
        '"{text}" is not a date, or its day and month could be swapped, so lopa cannot tell '
        "whether it is overdue; write it as 2027-03-31",
        text=excerpt(text),
    )
