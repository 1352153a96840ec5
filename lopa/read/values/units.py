"""Units of time and of money, in cells and in headers."""

import re

from lopa.model.settings import HOURS_PER_YEAR
from lopa.read.values.text import DASHES, SUPERSCRIPT_DIGITS, tidy

_HOURS = {
    r"years?|yrs?|y|annum|a|год(?:а|у|ы|ах)?|лет|г": HOURS_PER_YEAR,
    r"quarters?|квартал(?:а|ов)?": HOURS_PER_YEAR / 4,
    r"months?|mths?|mos?|мес(?:яц(?:а|ев|ы|ах)?)?": HOURS_PER_YEAR / 12,
    r"weeks?|wks?|нед(?:ел[яиьюе]|елях)?": 168.0,
    r"days?|d|сут(?:ки|ок|ках)?|день|дн(?:я|ей|и|ях)?": 24.0,
    r"hours?|hrs?|h|час(?:а|ов|ы|ах)?|ч": 1.0,
    r"minutes?|mins?|мин(?:ут[аыу]?)?": 1 / 60,
    r"decades?": 10 * HOURS_PER_YEAR,
    r"century|centuries": 100 * HOURS_PER_YEAR,
}
TIME = f"(?:{'|'.join(_HOURS)})"
PERIODS = {
    r"annual(?:ly)?|yearly|ежегодно": HOURS_PER_YEAR,
    r"quarterly|ежеквартально": HOURS_PER_YEAR / 4,
    r"monthly|ежемесячно": HOURS_PER_YEAR / 12,
    r"weekly|еженедельно": 168.0,
    r"daily|ежедневно|ежесуточно": 24.0,
    r"hourly|ежечасно": 1.0,
}
RATE_UNITS = {r"fits?|фит": 1e-9, r"fpmh": 1e-6, r"p\.? ?a\.?|py": 1 / HOURS_PER_YEAR}
"""Per hour."""
MAGNITUDES = {
    r"k|к|thousands?|тыс\.?|тысяч[аи]?": 1e3,
    r"mm?|м|mln|mn|mio|millions?|млн\.?|миллион(?:а|ов)?": 1e6,
    r"bn?|billions?|млрд\.?|миллиард(?:а|ов)?": 1e9,
}
MAGNITUDE = f"(?:{'|'.join(MAGNITUDES)})"
CURRENCY = (
    r"(?:(?:us|[ac])?\$|[€£₽¥₸]|usd|eur|gbp|rub|rur|kzt|nok|cad|aud|dollars?|euros?|pounds?"
    r"|roubles?|rubles?|руб(?:л[ьяи]|лей|\.)?|р\.?|долл(?:аров|\.)?|евро|тенге|у\. ?е\.?)"
)

_SIGNS = {"$": r"us[$d]|dol|долл", "€": "eur|евро", "£": "gbp|pound", "₽": "r[ou]|р"}
_EDGE = r"(?![^\W\d])"
_START = r"(?<![^\W\d])"
_LONG_TIME = rf"{_START}(?![adyг]{_EDGE})({TIME}){_EDGE}"
_PER_TIME = re.compile(
    rf"(?:/|{_START}(?:per|в|за|на) ) ?(?:(?P<count>10\^[0-9]|1e\+?[0-9]|[0-9][0-9 ,]*|million|млн)"
    rf" ?)?(?P<unit>{TIME}){_EDGE}|{_START}(?P<inverse>{TIME}) ?\^?-1"
)
_HEADER_POWER = re.compile(r"(?<![0-9.,])(?:10\^?|1?[eе])(-[0-9]{1,2})(?![0-9])")
_ONLY_A_UNIT = re.compile(
    r"[(\[]?(?:[×xх*] ?10\^?-[0-9]{1,2} ?)?"
    r"(?:1|events?|failures?|times|demands?|occurrences?|событий|отказов|случаев)? ?"
    rf"(?:{_PER_TIME.pattern}|{_START}(?:{'|'.join([*RATE_UNITS, *PERIODS])}))\.?[)\]]?"
)
_POWER_MARKS = str.maketrans(
    dict(zip(SUPERSCRIPT_DIGITS, "0123456789", strict=True)) | dict.fromkeys(DASHES + "⁻", "-")
)


def look_up(table: dict[str, float], word: str) -> float | None:
    """The entry whose pattern is the whole word."""
    return next((size for words, size in table.items() if re.fullmatch(words, word)), None)


def hours_in(unit: str) -> float:
    """Hours in a unit that matches TIME."""
    return look_up(_HOURS, unit) or 1.0


def names_a_unit(text: str) -> bool:
    """Whether lower-case text holds a word that could change the size of a number."""
    words = "|".join([*RATE_UNITS, *PERIODS, MAGNITUDE, "per", "each", "rrf", "credits?", "на"])
    return bool(re.search(rf"{_LONG_TIME}|{_START}(?:{words}){_EDGE}|[%×/]", text))


def _header(text: str) -> str:
    text = re.sub(rf"(?<=10)(?=[{SUPERSCRIPT_DIGITS}])", "^", tidy(text).lower())
    return text.translate(_POWER_MARKS)


def frequency_unit(header: str) -> float | None:
    """What turns a column's numbers into events a year; None if the header gives no unit.

    >>> frequency_unit("Rate (1/h)"), frequency_unit("Частота, 10⁻³ год⁻¹"), frequency_unit("f")
    (8760.0, 0.001, None)
    """
    text = _header(header)
    power = _HEADER_POWER.search(text)
    scale = float(f"1e{power[1]}") if power else 1.0
    if per := _PER_TIME.search(text):
        count = (per["count"] or "1").replace("10^", "1e").replace(" ", "").replace(",", "")
        periods = look_up(MAGNITUDES, count) or float(count) or 1.0
        return scale * HOURS_PER_YEAR / hours_in(per["unit"] or per["inverse"]) / periods
    for word in re.findall(r"p\.a\.?|[^\W\d]+", text):
        if rate := look_up(RATE_UNITS, word):
            return scale * rate * HOURS_PER_YEAR
        if hours := look_up(PERIODS, word):
            return scale * HOURS_PER_YEAR / hours
    return scale if power else None


def is_frequency_unit(text: str) -> bool:
    """Whether a text is a unit of frequency and nothing else.

    >>> [is_frequency_unit(text) for text in ("1/h", "events per year", "FIT", "2/yr")]
    [True, True, True, False]
    """
    return len(text) < 40 and bool(_ONLY_A_UNIT.fullmatch(_header(text)))


def time_unit(header: str) -> float | None:
    """Hours in the unit of a column of times; None if the header gives none.

    >>> time_unit("Test interval (months)"), time_unit("Срок службы, лет")
    (730.0, 8760.0)
    """
    text = _header(header)
    match = re.search(_LONG_TIME, text) or re.search(rf"[(\[,] ?({TIME})\.?[)\]]?$", text)
    return hours_in(match[1]) if match else None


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
    return next((sign for sign, names in _SIGNS.items() if re.match(names, match[0])), match[0])
