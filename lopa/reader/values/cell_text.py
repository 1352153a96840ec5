"""A cell's text: tidying it, telling when it says nothing, and what reading it can give."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from lopa.language.vocabulary import pattern
from lopa.model.problems import Severity
from lopa.model.text import Text
from lopa.reader.cells.grid import Content

CACHED_CELLS = 8192
DASHES = "‐‑‒–—―−﹘﹣－"
INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))
SUPERSCRIPT_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"

LETTERS = "a-zA-ZÀ-ÖØ-öø-\u06ff\u1e00-\u1fff"
"""The letters of scripts that put spaces between words, for use in a character class."""
LETTER_EDGE = f"(?!(?<=[{LETTERS}])[{LETTERS}])"
"""Not between two letters. Chinese has no spaces, so a word may end after any character."""
WORD_EDGE = f"(?!(?<=[{LETTERS}0-9_])[{LETTERS}0-9_])"
"""The same, with digits counted as letters."""

_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans("。【】", ".[]")
_TO_LATIN = str.maketrans("авекмнорстху", "abekmhopctxy")
_TO_CYRILLIC = str.maketrans("abekmhopctxy", "авекмнорстху")
_LATIN = re.compile("[a-z]")
_CYRILLIC = re.compile("[а-я]")
_ERROR = (
    r"#(?:REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|N/A|SPILL!|CALC!|ССЫЛКА!|ДЕЛ/0!|ЗНАЧ!|ИМЯ\?"
    r"|ЧИСЛО!|ПУСТО!|Н/Д|#{2,})|Err:\d{3}"
)
NOTHING = pattern("nothing")
OPEN = rf"\?+|{pattern('open')}"
_BLANK = rf"[-_ {DASHES}]*|\.?/\.?|\.{{2,}}|[…·∅ø]|\(?{NOTHING}\)?\.?[*{SUPERSCRIPT_DIGITS}]*"
_DITTO = rf"[-{DASHES} ]*(?:[\"“”„«»〃]+|''|//)[-{DASHES} ]*|-? ?(?:do|{pattern('ditto')}) ?[-.]?"


class Note(NamedTuple):
    """What was assumed in reading a cell."""

    code: str
    severity: Severity
    message: Text


class Value(NamedTuple):
    """The number in a cell."""

    number: float
    note: Note | None = None


class Unreadable(ValueError):
    """The cell has no reading, or more than one. The caller knows its address."""

    def __init__(self, message: Text) -> None:
        super().__init__(message)
        self.message = message


def excerpt(text: str) -> str:
    """A cell's text, short enough for a message."""
    text = " ".join(text.split())
    return text if len(text) <= 60 else text[:59] + "…"


def narrow(text: str) -> str:
    """Text of the same length, with the full-width characters of Chinese typing made ordinary.

    >>> narrow("（０．１）")
    '(0.1)'
    """
    return text if text.isascii() else text.translate(_NARROW)


def whole_words(*concepts: str) -> str:
    """A regular expression for the terms of these concepts, where they are no part of a word."""
    return f"{WORD_EDGE}(?:{'|'.join(map(pattern, concepts))}){WORD_EDGE}"


def tidy(text: str) -> str:
    """Text on one line, with single plain spaces."""
    if text.isprintable() and "  " not in text:  # every other space is unprintable
        return text.strip()
    return " ".join(text.translate(INVISIBLE).split())


def check_usable(content: Content) -> None:
    """Refuse a formula that failed or was never calculated."""
    if content.kind == "uncalculated":
        raise Unreadable(
            Text(
                "the formula has no stored value; open the workbook in Excel or LibreOffice, "
                "let it calculate, and save it"
            )
        )
    if content.kind == "error" or (content.text[:1] in "#E" and re.fullmatch(_ERROR, content.text)):
        raise Unreadable(
            Text(
                "the cell shows the formula error {error}; correct the formula or type the value",
                error=content.text,
            )
        )


def read_text(content: Content | None) -> str:
    """A cell as one line of text."""
    if content is None:
        return ""
    check_usable(content)
    return tidy(content.text)


def read_prose(content: Content | None) -> str:
    """A cell as text that keeps its line breaks."""
    if content is None:
        return ""
    check_usable(content)
    return "\n".join(map(tidy, content.text.splitlines())).strip()


@lru_cache(maxsize=CACHED_CELLS)
def _says(phrase: str, content: Content) -> bool:
    """Whether a cell holds just this phrase. None ends in a digit, so callers skip such cells."""
    if content.kind != "text" or len(content.text) >= 200:
        return False
    return bool(re.fullmatch(phrase, narrow(tidy(content.text)).lower()))


def is_blank(content: Content | None) -> bool:
    """Whether a cell says nothing: empty, a dash, None, N/A."""
    return content is None or (not content.text[-1:].isdecimal() and _says(_BLANK, content))


def is_open(content: Content | None) -> bool:
    """Whether a cell leaves its value to be found: `?`, TBD."""
    return content is not None and not content.text[-1:].isdecimal() and _says(OPEN, content)


def is_ditto(content: Content | None) -> bool:
    """Whether a cell repeats the one above: a ditto mark, "as above"."""
    return content is not None and not content.text[-1:].isdecimal() and _says(_DITTO, content)


def latin(text: str) -> str:
    """Lower-case text with each Cyrillic letter that looks like a Latin one made Latin."""
    return text.translate(_TO_LATIN)


@lru_cache(maxsize=CACHED_CELLS)
def header_key(text: str) -> str:
    """The words of a header in lower case, with letters of the wrong alphabet mended.

    >>> header_key("IE  Frequency\\n(1/yr)"), header_key("Чaстота², %")
    ('ie frequency 1 yr', 'частота %')
    """
    text = re.sub(f"[{SUPERSCRIPT_DIGITS}]", " ", text.translate(INVISIBLE))
    text = unicodedata.normalize("NFKC", text).casefold().replace("ё", "е")
    return " ".join(map(_one_alphabet, re.findall(r"[^\W_]+|%", text)))


def _one_alphabet(word: str) -> str:
    if not (_LATIN.search(word) and _CYRILLIC.search(word)):
        return word
    mended = word.translate(_TO_CYRILLIC)
    if not _LATIN.search(mended):
        return mended
    return word if _CYRILLIC.search(latin(word)) else latin(word)
