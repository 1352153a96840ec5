"""What a description is about, as against what it only mentions."""

import re
import tomllib
from collections.abc import Collection, Iterator
from functools import cache, lru_cache
from itertools import accumulate
from pathlib import Path

from lopa.language.vocabulary import prose_of, tokens_of, words_of

_PUNCTUATION = re.compile(r"[,;:()\[\]–—\n]|\s-\s|\.\s")
_CYRILLIC = re.compile("[а-я]", re.IGNORECASE)
_LONGEST_TAG_PREFIX = 5


def places_of(terms: str, text: str) -> frozenset[int]:
    """The places of the words of a text that any of these terms covers, unless it is denied.

    >>> sorted(places_of("check valve*, nrv", "Two check valves")), places_of("death", "No death")
    ([1, 2], frozenset())
    """
    line = _line(text)
    places: set[int] = set()
    for found in _pattern(terms).finditer(line):
        first = line.count(" ", 0, found.start())
        denials = {m.end[0] for m in prose_of(text).matches if m.concept == "apart_from"}
        if first - 1 not in denials:
            places.update(range(first, first + found[0].count(" ") + 1))
    return frozenset(places)


def listed(name: str, text: str) -> frozenset[int]:
    """The places in a text of the terms of the list with this name in `subject.toml`."""
    return places_of(_lists()[name], text)


def is_about(text: str, places: Collection[int], rivals: Collection[int] = ()) -> bool:
    """Whether the words at these places are the main noun of a text.

    `rivals` are the places of words that name some other thing.

    >>> is_about("Reboiler control valve sticks", {1, 2}), is_about("Control valve stem", {0, 1})
    (True, False)
    >>> is_about("Orifice downstream of control valve", {3, 4})
    False
    """
    named = {*places, *rivals}
    unknown, tags = _unknown(text)
    subject = next((s for s in _stretches(text, named) if s & (named | unknown | tags)), set())
    if subject.isdisjoint(places):
        return False
    main = min if _CYRILLIC.search(text) or listed("noun_first", text) else max
    return main(subject & (named | unknown)) in places


def _stretches(text: str, unbroken: set[int]) -> Iterator[set[int]]:
    """The places of the words between one preposition, verb or punctuation mark and the next."""
    starts = set(accumulate(len(tokens_of(piece)) for piece in _PUNCTUATION.split(text)))
    ends = listed("ends", text) - unbroken
    stretch: set[int] = set()
    for place in range(len(words_of(text).tokens)):
        if place in starts or place in ends:
            yield stretch
            stretch = set()
        if place not in ends:
            stretch.add(place)
    yield stretch


def _unknown(text: str) -> tuple[set[int], set[int]]:
    """The places of words that may name anything, and apart from them, of the letters of tags."""
    words, plain = words_of(text), listed("plain", text)
    following = (*words.tokens[1:], "")
    unknown, tags = set[int](), set[int]()
    for place, word in enumerate(words.tokens):
        if word in words.unknown and place not in plain:
            prefix = following[place].isdigit() and len(word) <= _LONGEST_TAG_PREFIX
            (tags if prefix or (len(word) == 1 and word.isascii()) else unknown).add(place)
    return unknown, tags


@lru_cache(maxsize=4096)
def _line(text: str) -> str:
    return " ".join(tokens_of(text))


@lru_cache(maxsize=512)
def _pattern(terms: str) -> re.Pattern[str]:
    patterns = {" ".join(filter(None, map(_word, term.split()))) for term in terms.split(",")}
    longest_first = sorted(filter(None, patterns), key=lambda pattern: (-len(pattern), pattern))
    return re.compile(rf"(?<!\S)(?:{'|'.join(longest_first) or '(?!)'})(?!\S)")


def _word(word: str) -> str:
    if word == "#":
        return r"\d+"
    if not (letters := " ".join(tokens_of(word))):
        return ""
    return r"\S*" * word.startswith("*") + letters + r"\S*" * word.endswith("*")


@cache
def _lists() -> dict[str, str]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
