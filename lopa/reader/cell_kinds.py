"""What kind of thing a cell holds, before its column's role is known."""

import math
import re
from contextlib import suppress
from functools import lru_cache

from lopa.language.vocabulary import words_of
from lopa.reader.cells.grid import Content
from lopa.reader.values import Unreadable, find_tags, read_frequency, read_probability
from lopa.reader.values.cell_text import CACHED_CELLS, tidy
from lopa.reader.values.units import is_frequency_unit

_DIGITS_AND_SIGNS = re.compile(r"[-+<>=≤≥~(\s]*\d[-+\s\d.,eEеЕ×xх*^%/:()=⁻−–⁰¹²³⁴-⁹]*")
_STARTS_AS_A_NUMBER = re.compile(
    r"\W*(?:\d(?![\d.]*[.)] \D)|(?:pfd\w*|rrf|кср|фср|credits?|[fpqe]|every|alle|approx\w*)\W*\d"
    r"|(?:once|twice|one|раз|один|une?|einmal|uma|una)\b|每)",
    re.I,
)
_OUTLINE_NUMBER = re.compile(r"\d+(?:\.\d+){2,}\.?|\d+\.")
_STATES_A_NUMBER = re.compile(
    r"(?<![\d.\w])0[.,]\d+(?! ?[^\W\d])|\d ?[eе]-\d|10[⁻^]|\b(?:pfd|rrf|кср)\w{0,3}\W{0,3}\d"
    r"|(?<![\w/-])1 ?(?:[/:]|in) ?10+\b|\d ?(?:credit|кредит)",
    re.I,
)
_CODE = re.compile(
    r"[A-ZА-ЯЁ\d][A-ZА-ЯЁ\d+±\-_./ ]*[\d](?:[A-Za-z]|[-/][A-Z\d]+)?(?![A-Za-zа-я\d])"
)
_TRIP = re.compile(
    r"(?<![A-Za-z])(?:[AFLPT]D?I?S(?:HH?|LL?)|(?!HA?Z)[A-Z]{1,2}Z[ACS]?(?:HH?|LL?)?|SF|IL|IS|MMRi?)(?![A-Za-z])"
)
_SHORT_TRIP = re.compile(r"(?:\d+-)?(?:I|Z[A-Z]?)[-+ ]{0,2}\d")
_NINES = str.maketrans("012345678", "999999999")
"""No word for yes or no has a digit, so all the tags of a series need one look."""
_TICKS, _CROSSES = "✓✔√●•☑✅+хX", "✗✘☐❌"


@lru_cache(maxsize=CACHED_CELLS)
def number_in(content: Content) -> float | None:
    """The number that a cell gives with no description, in whatever unit."""
    if content.kind != "text":
        return (
            content.number
            if content.kind == "number" and math.isfinite(content.number or 0)
            else None
        )
    text = content.text.strip()
    if len(text) > 120 or not _STARTS_AS_A_NUMBER.match(text) or _OUTLINE_NUMBER.fullmatch(text):
        return None
    if not re.search(r"\d", text):  # headers such as "Once every (years)" and "Once in N years"
        if re.search(r"…|\.\.\.|\b[xn]\b", text, re.I):
            return None
        content = content.replace(text=re.sub(r"[(\[].*", "", text))
    if re.fullmatch(r"[-−–] ?\d(?:[.,]\d+)?", text):
        return -float(text[1:].replace(",", "."))
    for read in (read_frequency, read_probability):
        with suppress(Unreadable):
            value = read(content)
            return value.number if value and math.isfinite(value.number) else None
    return None


@lru_cache(maxsize=CACHED_CELLS)
def is_value(content: Content) -> bool:
    """Whether a cell is meant as a number, even one that cannot be used."""
    if content.kind != "text":
        return content.kind != "boolean"
    if _DIGITS_AND_SIGNS.fullmatch(content.text):
        return not _OUTLINE_NUMBER.fullmatch(content.text)
    return number_in(content) is not None


def is_fraction(content: Content) -> bool:
    """Whether a cell holds a number between 0 and 1, and so is not a header or a row number."""
    number = number_in(content)
    return number is not None and 0 < number < 1


@lru_cache(maxsize=CACHED_CELLS)
def may_be_unit(content: Content) -> bool:
    """Whether a cell could be a unit of frequency: `1/yr` is a unit under a header."""
    valued = re.match(r"1\D+\d\d", content.text)  # 1 per 10 years
    return content.kind == "text" and not valued and is_frequency_unit(content.text)


def states_a_number(text: str) -> bool:
    """Whether a description holds a probability, as `Alarm (PFD 0.1)` does."""
    return bool(_STATES_A_NUMBER.search(text))


@lru_cache(maxsize=CACHED_CELLS)
def answer_in(content: Content) -> bool | None:
    """True for a yes or a tick, False for a no, with or without a reason after it; else None."""
    if content.kind == "boolean" or (content.kind == "number" and content.number in (0, 1)):
        return bool(content.number)
    text = tidy(content.text)
    if content.kind != "text" or not text:
        return None
    if text in _TICKS or text[0] in _CROSSES or text[0] in _TICKS[:-3]:
        return text[0] not in _CROSSES
    head = re.split(r" ?[(,;:（，]| [-–—] |\. ", text)[0]
    return _answer_in_words(head.translate(_NINES))


@lru_cache(maxsize=CACHED_CELLS)
def _answer_in_words(head: str) -> bool | None:
    words = words_of(head)
    if words.first("no", "not_credited") == 0 and len(words.tokens) < 6:
        return False
    return True if words.has("yes") and words.only("yes") and not re.search(r"\d", head) else None


@lru_cache(maxsize=CACHED_CELLS)
def sif_tag_in(text: str) -> str | None:
    """The tag in a text that is surely a SIF's, such as `21-SIF-004`; None if there are several."""
    tags = {tag for tag in _tags_in(text) if words_of(tag).has("sif")}
    return tags.pop() if len(tags) == 1 else None


def named_sif_in(text: str) -> str | None:
    """The tag that follows words such as `Safety function`, whatever its own letters are.

    >>> named_sif_in("D.1 Safety function HSF-01"), named_sif_in("SIF for T-101")
    ('HSF-01', None)
    """
    for tag in find_tags(text):
        before = text.partition(tag)[0].split()[-3:]
        ends = [words_of(" ".join(before[start:])) for start in range(len(before))]
        if any(
            w.has("sif") and not w.unknown and w.concepts <= {"sif", "number", "tag"} for w in ends
        ):
            return tag
    return None


def trip_tag_in(text: str) -> str | None:
    """The one tag in a text whose letters mark a trip, such as `LZHH-012` or `UZ-401`."""
    tags = {tag for tag in find_tags(text) if _TRIP.search(tag)}
    return tags.pop() if len(tags) == 1 else None


@lru_cache(maxsize=CACHED_CELLS)
def names_a_trip(text: str) -> bool:
    """Whether a cell is, or begins with, a tag whose letters mark a SIF or a trip.

    >>> names_a_trip("TZ+ 4412"), names_a_trip("I-11"), names_a_trip("T-101")
    (True, True, False)
    """
    name = sif_name(text)
    coded = (
        len(name) < 25
        and re.fullmatch(r"[^\s,]+(?: [^\s,]+){0,2}", name)
        and re.search(r"\d", name)
    )
    tagged = coded and tidy(text).startswith(name) and not words_of(name).has("sil", "proposed")
    return bool(
        tagged
        and (words_of(name).has("sif", "trip") or _TRIP.search(name) or _SHORT_TRIP.match(name))
    )


def _tags_in(text: str) -> list[str]:
    numbered = re.findall(r"(?<![\w-])[A-ZА-Я]{2,4} ?\d{1,2}(?:-[A-Z])?(?![\w.,-])", text)
    numbered += re.findall(r"(?<![\w-])[A-ZА-Я]{2,4}(?:[- ]\d{1,2}\.|-[A-Z])\d{1,2}(?![\w-])", text)
    return find_tags(text) or numbered


@lru_cache(maxsize=CACHED_CELLS)
def sif_name(text: str) -> str:
    """What names the SIF in a cell that may also describe it.

    >>> sif_name("TZ+ 4101 closes XV-12"), sif_name("LSHH-1 trips the pump (SIF-07)")
    ('TZ+ 4101', 'SIF-07')
    """
    top = text.strip().partition("\n")[0]
    text = top if re.fullmatch(r"[A-ZА-Я\d]+[-_][-\w]+ *", top) else text
    text = re.sub(r"^\d+(?:\.\d+)*[.)] | \d(?:\.\d+)?[eE]-\d+$", "", tidy(text))
    code = _CODE.match(text)
    if code and re.search("[^\\W\\d]", code[0]):
        leading = re.split(r" [-/] ", code[0])[0]
        if code.end() == len(text) == len(leading) or words_of(leading).has("sif"):
            return leading
        return sif_tag_in(text) or leading
    instruments = (tag for tag in find_tags(text) if re.search(r"[^\W\d]{2}", tag))
    return sif_tag_in(text) or next(instruments, text)
