"""What a description is about, as against what it only mentions."""

import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from functools import cache, lru_cache
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from lopa.language.vocabulary import prose_of, tokens_of, word_fits, words_of

_PUNCTUATION = re.compile(r"[,;:()\[\]–—\n]|\s-\s|\.\s")
_CYRILLIC = re.compile("[а-я]", re.IGNORECASE)
_LONGEST_TAG_PREFIX = 5


class _Wanted(NamedTuple):
    """One term of a list: the name of the list, and the term's words with their stars."""

    listing: str
    words: tuple[str, ...]


class TermLists:
    """Named lists of terms, written as in `vocabulary/en.toml`, that are searched together."""

    def __init__(self, lists: Mapping[str, str]) -> None:
        self._names = list(lists)
        self._by_start: dict[str, list[_Wanted]] = {}
        for name, terms in lists.items():
            for term in terms.split(","):
                if words := tuple(part for word in term.split() for part in _parts(word)):
                    self._by_start.setdefault(words[0][0], []).append(_Wanted(name, words))
        self._starting_with = lru_cache(maxsize=16384)(self._find_terms)

    def places(self, text: str) -> dict[str, frozenset[int]]:
        """For each list that has a term in the text, the places of the words that its terms cover.

        A term that is denied, as in "no fatality", does not count.
        """
        tokens = tokens_of(text)
        found: dict[str, set[int]] = {}
        covered_until: dict[str, int] = {}
        for place, token in enumerate(tokens):
            for name, words in self._starting_with(token):
                end = place + len(words)
                if place < covered_until.get(name, 0) or end > len(tokens):
                    continue
                if all(map(word_fits, words[1:], tokens[place + 1 :])):
                    covered_until[name] = end
                    if not _is_denied(text, place):
                        found.setdefault(name, set()).update(range(place, end))
        return {name: frozenset(found[name]) for name in self._names if name in found}

    def _find_terms(self, token: str) -> list[_Wanted]:
        """The terms that may start with this word, the longest first."""
        terms = (term for start in (token[0], "*", "#") for term in self._by_start.get(start, ()))
        fitting = [term for term in terms if word_fits(term.words[0], token)]
        return sorted(fitting, key=lambda term: -len(term.words))


def places_of(terms: str, text: str) -> frozenset[int]:
    """The places of the words of a text that any of these terms covers, unless it is denied.

    >>> sorted(places_of("check valve*, nrv", "Two check valves")), places_of("death", "No death")
    ([1, 2], frozenset())
    """
    return _one_list(terms).places(text).get("", frozenset())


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


@lru_cache(maxsize=512)
def _one_list(terms: str) -> TermLists:
    return TermLists({"": terms})


def _parts(word: str) -> list[str]:
    """A word of a term, split as a text would be. Its stars stay at the ends."""
    if word == "#":
        return [word]
    if parts := list(tokens_of(word)):
        parts[0] = "*" * word.startswith("*") + parts[0]
        parts[-1] += "*" * word.endswith("*")
    return parts


def _is_denied(text: str, place: int) -> bool:
    matches = prose_of(text).matches if place else ()
    return any(m.concept == "apart_from" and m.end[0] == place - 1 for m in matches)


@cache
def _lists() -> dict[str, str]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
