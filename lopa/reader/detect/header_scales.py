"""The scale that a header names: per cent, RRF, credits, a unit of frequency, a share of time."""

import re
from functools import lru_cache

from lopa.language.vocabulary import Words, words_of
from lopa.reader.roles import CONDITIONS, FACTORS, RATES, TIME_SHARES
from lopa.reader.values import frequency_unit

TIME_UNITS = ("year", "quarter", "month", "week", "day", "hour")
_MOST_IN = {
    "hour": {"day": 24, "week": 168},
    "day": {"week": 7, "month": 31},
    "week": {"month": 5},
}
"""For a unit of time, the periods under a year in which people count it, and the most in each."""
_PER_CENT = r"(?:[(\[,/（]|\bin|\bв|\ben)\s*%|^%|[^\d\s]\s*%\s*(?:$|[)\]]|of)"


def scale_in(path: tuple[str, ...], role: str) -> str:
    """The scale that a header names for a column of this role, the lowest header first."""
    for header in reversed(path):
        words = words_of(header)
        if role not in (*FACTORS, "total pfd", "required rrf", "probability"):
            if scale := _frequency_scale(header, words):
                return scale
        elif role in CONDITIONS and (share := _time_share(header)):
            return share
        elif words.has("percent") or ("%" in header and re.search(_PER_CENT, header)):
            return "percent"
        elif words.has("credits") and re.search("(?i)log|lg", header):
            return "credits"
        elif words.has("pfd", "rrf", "credits"):
            return "" if words.has("pfd") else "rrf" if words.has("rrf") else "credits"
    return ""


def _frequency_scale(header: str, words: Words) -> str:
    if words.has("credits"):
        return "power of ten"
    in_years = words.has("year") and len(words.tokens) > 1 and not has_time_unit(header)
    if in_years or words.has("interval"):
        return "years between"
    return period_in(header).replace("per year", "")


@lru_cache(maxsize=4096)
def has_time_unit(header: str) -> bool:
    """Whether a header gives a unit of frequency."""
    return frequency_unit(re.sub(r"(?:10\^?|1?[eе])[-⁻]\d", "", header)) is not None


def period_in(header: str) -> str:
    """The unit of frequency that a header gives, as a scale.

    >>> period_in("Batches per week"), period_in("Batches")
    ('per week', '')
    """
    unit = frequency_unit(header) if has_time_unit(header) else None
    return next((name for name, size in RATES.items() if unit == size), "")


def time_counted(header: str) -> tuple[str, str]:
    """The unit of time that a header counts, and within which longer one. Either may be empty.

    >>> time_counted("Occupancy (h/week)"), time_counted("Operating days")
    (('hour', 'week'), ('day', ''))
    """
    words = words_of(re.sub(r"(?<![^\W\d])h(?=\s*/)", "hours", header.lower()))
    units = []
    for match in words.matches:
        own = words.tokens[match.start[0] : match.end[0] + 1]
        # A longer term, such as "operating days", hides the unit within it.
        within = (words_of(word).concepts for word in own if len(own) > 1)
        units += [u for found in ({match.concept}, *within) for u in TIME_UNITS if u in found]
    part, whole, *_ = *dict.fromkeys(units), "", ""
    return part, whole


def periods_of(header: str, numbers: list[float]) -> list[str]:
    """The period in which a header counts time; if it gives none, each that its numbers fit in.

    >>> periods_of("Operating days", [20, 25]), periods_of("Days per year", [5])
    (['month', 'year'], ['year'])
    """
    part, whole = time_counted(header)
    fitting = [period for period, most in _MOST_IN.get(part, {}).items() if max(numbers) <= most]
    return [whole] if whole else [*fitting, "year"]


def _time_share(header: str) -> str:
    """`h/yr` and the like."""
    part, whole = time_counted(header)
    share = f"{part}s a {whole or 'year'}"
    return share if share in TIME_SHARES and not words_of(header).has("probability") else ""
