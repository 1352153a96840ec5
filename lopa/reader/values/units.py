"""Units of time and of money, in cells and in headers."""

import re
from functools import cache, lru_cache

from lopa.language.vocabulary import languages, pattern, terms, tokens_of, words_of
from lopa.model.settings import HOURS_PER_YEAR
from lopa.reader.values.cell_text import (
    DASHES,
    LETTER_EDGE,
    SUPERSCRIPT_DIGITS,
    narrow,
    tidy,
    whole_words,
)

_HOURS = {
    "year": HOURS_PER_YEAR,
    "quarter": HOURS_PER_YEAR / 4,
    "month": HOURS_PER_YEAR / 12,
    "week": 168.0,
    "day": 24.0,
    "hour": 1.0,
    "minute": 1 / 60,
    "decade": 10 * HOURS_PER_YEAR,
    "century": 100 * HOURS_PER_YEAR,
}
_SHORT = {f"{unit}_short": _HOURS[unit] for unit in ("year", "month", "week", "day", "hour")}
"""Units that are also other words, such as "a", "an" and "Tag"."""
_UNITS = {pattern(unit): hours for unit, hours in (_HOURS | _SHORT).items()}
_LONG = "|".join(map(pattern, _HOURS))
_LETTER_UNITS = "".join(term for unit in _SHORT for term in terms(unit) if len(term) == 1)

TIME = f"(?:{_LONG}|[{_LETTER_UNITS}])"
"""A unit of time that can be told among other words."""
ANY_TIME = f"(?:{'|'.join(_UNITS)})"
"""A unit of time where nothing else could stand."""
PERIODS = {
    pattern("yearly"): _HOURS["year"],
    pattern("quarterly"): _HOURS["quarter"],
    pattern("monthly"): _HOURS["month"],
    pattern("weekly"): _HOURS["week"],
    pattern("daily"): _HOURS["day"],
    pattern("hourly"): _HOURS["hour"],
}
RATE_UNITS = {pattern("fit"): 1e-9, r"fpmh": 1e-6, r"p\.? ?a\.?|py": 1 / HOURS_PER_YEAR}
"""Per hour."""
MAGNITUDES = {
    f"k|к|{pattern('thousand')}": 1e3,
    pattern("ten_thousand"): 1e4,
    f"mm?|м|{pattern('million')}": 1e6,
    pattern("hundred_million"): 1e8,
    f"b|{pattern('billion')}": 1e9,
}
MAGNITUDE = f"(?:{'|'.join(MAGNITUDES)})"
MANY = f"(?:{pattern('thousand')}|{pattern('ten_thousand')}|{pattern('million')})"
"""The word in "1 in 10 million years"."""
_SIGNS = {
    "$": rf"us\$|{pattern('dollar')}",
    "€": pattern("euro"),
    "£": pattern("pound"),
    "₽": pattern("rouble"),
}
CURRENCY = rf"(?:{'|'.join(_SIGNS.values())}|[ac]?\$|[€£₽¥₸]|{pattern('other_money')})"

_EDGE = r"(?![^\W\d])"
_START = r"(?<![^\W\d])"
_LONG_TIME = rf"{LETTER_EDGE}({_LONG}){LETTER_EDGE}"
_THOUSANDS = r"[1-9][0-9]{0,2}(?:[ ,.][0-9]{3})+"
_PER_TIME = (
    rf"(?:/|{LETTER_EDGE}(?P<per>{pattern('per')}|times an?|events an?|each){LETTER_EDGE}) ?"
    rf"(?P<count>10\^[0-9]|1e\+?[0-9]|{_THOUSANDS}|[0-9]{{1,12}}(?:[.,][0-9]{{1,2}})?)? ?"
    rf"(?:(?P<many>{MANY}) ?)?(?P<unit>{ANY_TIME}){LETTER_EDGE}"
)
_INVERSE_TIME = (
    rf"{LETTER_EDGE}(?P<inverse>(?:{TIME}(?= ?\^?-1)|{ANY_TIME}(?= ?\^-1|-1 ?[)\]])))"
    r" ?\^?-1(?![0-9])"
)
_HEADER_POWER = re.compile(r"(?<![0-9.,])(?:10\^?|1?[eе])(-[0-9]{1,2})(?![0-9])")
_BEFORE_A_VALUE = ("example", "roughly", "at_most", "at_least")
_BEFORE_A_UNIT = rf"[(\[]?(?:[×xх*] ?10\^?-[0-9]{{1,2}} ?)?(?:1|{pattern('times')})? ?"
_AFTER_A_UNIT = r"\.?[)\]]?"
_RATE_WORD = rf"{_START}(?:{'|'.join([*RATE_UNITS, *PERIODS])}){_AFTER_A_UNIT}"
_SIZE_WORDS = "|".join(
    [*RATE_UNITS, *PERIODS, *map(pattern, ("per", "each", "every", "rrf", "credits_label"))]
)
_CHANGES_SIZE = (
    rf"{LETTER_EDGE}(?:{_LONG}|{_SIZE_WORDS}|{MAGNITUDE}){LETTER_EDGE}|^{ANY_TIME}$|[%×/]"
)
_POWER_MARKS = str.maketrans(
    dict(zip(SUPERSCRIPT_DIGITS, "0123456789", strict=True)) | dict.fromkeys(DASHES + "⁻", "-")
)


def look_up(table: dict[str, float], word: str) -> float | None:
    """The entry whose pattern is the whole word."""
    return next((size for words, size in table.items() if re.fullmatch(words, word)), None)


@cache
def hours_in(unit: str) -> float:
    """Hours in a unit that matches ANY_TIME."""
    return look_up(_UNITS, unit) or 1.0


def is_unit_after(word: str, unit: str) -> bool:
    """Whether a unit is one after this word. A short unit needs a word of its own language.

    >>> is_unit_after("pro", "tag"), is_unit_after("per", "tag"), is_unit_after("per", "jahr")
    (True, False, True)
    """
    if re.fullmatch(_LONG, unit) or not word[-1:].isalpha():
        return True
    return any(
        _among(word, code, "per", "each", "every", "within") and _among(unit, code, *_SHORT)
        for code in languages()
    )


def is_english(word: str) -> bool:
    """Whether a unit of time, or the word before it, is English."""
    return _among(word, "en", "per", "each", "every", "within", *_HOURS, *_SHORT)


def _among(word: str, language: str, *concepts: str) -> bool:
    listed = [term for concept in concepts for term in terms(concept, language)]
    return word in listed or tokens_of(word) in map(tokens_of, listed)


def names_a_unit(text: str) -> bool:
    """Whether lower-case text holds a word that could change the size of a number."""
    return bool(re.search(_CHANGES_SIZE, text))


def _header(text: str) -> str:
    text = re.sub(rf"(?<=10)(?=[{SUPERSCRIPT_DIGITS}])", "^", narrow(tidy(text)).lower())
    return text.replace("⁻¹", "^-1").replace("10^-", "10-").translate(_POWER_MARKS)


@lru_cache(maxsize=4096)
def frequency_unit(header: str) -> float | None:
    """What turns a column's numbers into events a year; None if the header gives no unit.

    >>> frequency_unit("Rate (1/h)"), frequency_unit("Частота, 10⁻³ год⁻¹"), frequency_unit("f")
    (8760.0, 0.001, None)
    """
    header = re.sub(r"(?<=[a-z])(?=Per[A-Z])|(?<=Per)(?=[A-Z])|_", " ", header)
    text = re.sub(r"(?<=[s(\[]) ?\ba (?=(?:year|month|week|day)\b)", " per ", _header(header))
    power = next(filter(_is_power, _HEADER_POWER.finditer(text)), None)
    scale = float(f"1e{power[1]}") if power else 1.0
    if per := next(filter(_is_per_time, _per_time(text).finditer(text)), None):
        return scale * HOURS_PER_YEAR / hours_in(per["unit"] or per["inverse"]) / _periods(per)
    for word in re.findall(r"p\.a\.?|[^\W\d]+", text):
        if rate := look_up(RATE_UNITS, word):
            return scale * rate * HOURS_PER_YEAR
        if hours := look_up(PERIODS, word):
            return scale * HOURS_PER_YEAR / hours
    return scale if power else None


def _is_power(match: re.Match[str]) -> bool:
    """Whether a power scales its column, as those in "case-1", "E-12" and "e.g. 1E-5" do not."""
    before, after = match.string[: match.start()], match.string[match.end() :]
    if re.search(rf"(?:[<>≤≥=~≈]|{whole_words(*_BEFORE_A_VALUE)})[ :,]*$", before):
        return False
    if match[0].startswith("1"):
        return True
    if int(match[1]) < -9 or re.search(r"[^\W\dxх]$|[^\W\d][xх]$", before):
        return False
    word = re.search(r"([^\W\d]+) $", before)
    if word is None or word[1] in ("x", "х", "in", "в") or re.match(_PER_TIME, after.lstrip()):
        return True
    return words_of(word[1]).has("frequency", "tolerable", "target", "year")


def _per_time(text: str) -> re.Pattern[str]:
    """Finds `/yr` and `yr^-1`. The second is slow to compile, so is left out where it cannot be."""
    return re.compile(
        f"{_PER_TIME}|{_INVERSE_TIME}" if re.search("-1(?![0-9])", text) else _PER_TIME
    )


def _is_per_time(match: re.Match[str]) -> bool:
    """Whether a match of _PER_TIME is a unit: "1/Tag" is, and "Cause / Tag" is not."""
    unit, before, after = match["unit"], match.string[: match.start()], match.string[match.end() :]
    if not unit:  # one letter, as in "H-1 trips", may begin a tag
        return len(match["inverse"]) > 1 or "^" in match[0] or not re.match(r" ?[(\[]| \w", after)
    if match["count"] or re.fullmatch(_LONG, unit):
        return True
    if match["per"]:
        return is_unit_after(match["per"], unit)
    if after[:1].isalpha():
        return False
    opens = re.search(rf"(?:^|[(\[,])(?: ?{pattern('times')}| ?1)? ?$|(?<![\w-])1$", before)
    return len(unit) == 1 or bool(opens) or words_of(before).has("frequency", "opportunity")


def _periods(match: re.Match[str]) -> float:
    """The 1000 of "per 1,000 years"."""
    count = match["count"] or "1"
    if re.fullmatch(_THOUSANDS, count):
        count = re.sub("[ ,.]", "", count)
    number = float(count.replace("10^", "1e").replace(",", ".")) or 1.0
    return number * (look_up(MAGNITUDES, match["many"] or "") or 1.0)


def is_frequency_unit(text: str) -> bool:
    """Whether a text is a unit of frequency and nothing else.

    >>> [is_frequency_unit(text) for text in ("1/h", "events per year", "FIT", "2/yr")]
    [True, True, True, False]
    """
    plain = _header(text) if len(text) < 40 else ""
    opening = re.match(_BEFORE_A_UNIT, plain)
    starts = range(opening.end() + 1 if opening else 0)  # "times" may be part of the unit
    return any(_is_unit_from(plain, start) for start in starts) and frequency_unit(text) is not None


def _is_unit_from(text: str, start: int) -> bool:
    if not re.fullmatch(_BEFORE_A_UNIT, text[:start]):
        return False
    unit = _per_time(text).match(text, start)
    if unit and re.fullmatch(_AFTER_A_UNIT, text[unit.end() :]):
        return True
    return bool(re.compile(_RATE_WORD).fullmatch(text, start))


@lru_cache(maxsize=4096)
def time_unit(header: str) -> float | None:
    """Hours in the unit of a column of times; None if the header gives none.

    >>> time_unit("Test interval (months)"), time_unit("Срок службы, лет")
    (730.0, 8760.0)
    """
    text = _header(header)
    match = re.search(_LONG_TIME, text) or re.search(rf"[(\[,] ?({ANY_TIME})\.?[)\]]?$", text)
    return hours_in(match[1]) if match else None


@lru_cache(maxsize=4096)
def amount_unit(header: str) -> float:
    """The multiple in which a column gives money.

    >>> amount_unit("Cost ($M)"), amount_unit("Ущерб, тыс. руб."), amount_unit("Spill (m)")
    (1000000.0, 1000.0, 1.0)
    """
    text = _header(header)
    match = (
        re.search(rf"{_START}{CURRENCY} ?({MAGNITUDE}){_EDGE}", text)
        or re.search(rf"{_START}({MAGNITUDE}) ?{CURRENCY}{_EDGE}", text)
        or re.search(rf"{_START}(?![^\W\d]{{1,2}}{_EDGE})({MAGNITUDE}){_EDGE}", text)
    )
    if match:
        return look_up(MAGNITUDES, match[1]) or 1.0
    return 1e3 if re.search(r"(?:['’$£€] ?|\()000s?\b", text) else 1.0


def currency_in(text: str) -> str | None:
    """The currency that a cell's text or number format names, by one name for each."""
    text = re.sub(r"\[\$([^\]-]*)[^\]]*\]", r" \1 ", text.lower())
    match = re.search(rf"{CURRENCY}{_EDGE}", text)
    if not match:
        return None
    return next((sign for sign, names in _SIGNS.items() if re.fullmatch(names, match[0])), match[0])
