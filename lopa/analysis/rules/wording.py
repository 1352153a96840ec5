"""What the rules look for in descriptions: people, instrument tags, and sources."""

import re
from functools import cache, lru_cache

from lopa.language.vocabulary import pattern, prose_of, tokens_of

_INSTRUMENT = re.compile(
    r"\b[AFHLPSTXZ]D?(?:I?T|I?C|[CS]?V|S[HL]{0,2})[- ]?\d+[A-Z]?\b(?![а-яА-Я])", re.ASCII
)
_CHINESE = "\u3400-\u9fff"
_WORD = rf"[^\W\d_{_CHINESE}]+|\d[^\W_{_CHINESE}]*|[^\W_]"
_ASCII_WORD = re.compile("[a-z]+|[0-9][a-z0-9]*")
_LOOK_ALIKE = str.maketrans("авекмнорстх", "abekmhopctx")


@lru_cache(maxsize=4096)
def is_presence(words: str) -> bool:
    """Whether a condition is that somebody is there."""
    prose = prose_of(words)
    return prose.has("someone_there") and not prose.has("not_people")


def names_a_person(words: str) -> bool:
    """Whether words name an operator or other staff."""
    return prose_of(words).has("person")


def is_local(words: str) -> bool:
    """Whether a response takes somebody to the plant."""
    return prose_of(words).has("local")


def is_remote(words: str) -> bool:
    """Whether a response is made from the control room."""
    return prose_of(words).has("remote")


@lru_cache(maxsize=4096)
def spelling(words: str) -> str:
    """Words as they are compared, whatever their case, hyphens or look-alike letters.

    >>> spelling("LT-101a") in spelling("Drift of lt101A."), spelling("LT-1") in spelling("LT-10")
    (True, False)
    """
    folded = in_one_alphabet(words)
    found = _ASCII_WORD.findall(folded) if folded.isascii() else re.findall(_WORD, folded)
    return f" {' '.join(found)} "


def in_one_alphabet(words: str) -> str:
    """Words in lower case, with Latin letters for the Cyrillic ones that look like them."""
    return words.lower() if words.isascii() else words.casefold().translate(_LOOK_ALIKE)


@lru_cache(maxsize=4096)
def instruments_in(words: str) -> tuple[str, ...]:
    """The tags of sensors, controllers and valves in a description.

    >>> instruments_in("LT-101 on TK-101 closes XV-7")
    ('LT-101', 'XV-7')
    """
    return tuple(_INSTRUMENT.findall(words))


@lru_cache(maxsize=4096)
def is_a_source(words: str) -> bool:
    """Whether words give the source of a number. Any do, except placeholders such as "TBD".

    >>> [is_a_source(words) for words in ("OREDA 2015", "TBD", "?", "n/a", "")]
    [True, False, False, False, False]
    """
    return bool(tokens_of(words)) and not _no_source().fullmatch(words.lower().strip(" .?!()"))


@cache
def _no_source() -> re.Pattern[str]:
    return re.compile(f"|{pattern('open')}|{pattern('nothing')}|{pattern('unsourced')}")
