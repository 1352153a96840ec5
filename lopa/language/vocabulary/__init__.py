"""The words that lopa looks for in its input, in every language that has a file here.

A file gives each concept, such as `tolerable`, the terms that express it. `en.toml` explains the
concepts and how terms are written. All languages are searched at once, since sheets mix them.
"""

import re
import tomllib
import unicodedata
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parent

_TOKEN = re.compile(r"[^\W\d_]+|\d+")
_TERM_TOKEN = re.compile(r"\*?[^\W\d_]+\*?|\d+|#")
_ASCII_TOKEN = re.compile("[a-z]+|[0-9]+")
_CAMEL_CASE = re.compile(r"[A-Z](?<=[a-z]{2}.)(?=[a-z]|(?<=I)D\b)")
_MIXED = re.compile("[a-z](?:[а-я]|(?<=[а-я].))")
_UNSEEN = re.compile("[⁰¹²³⁴-⁹\u00ad\u200b-\u200f\ufeff]")
_ACCENT = re.compile(r"[\u0300-\u036f](?<=[a-z].)[\u0300-\u036f]*")
_LOOK_ALIKE = "abekmhopctxy", "авекмнорстху"
_TO_CYRILLIC, _TO_LATIN = str.maketrans(*_LOOK_ALIKE), str.maketrans(*_LOOK_ALIKE[::-1])


class Match(NamedTuple):
    """A term that was found. Places are (word, letter), and the end is not included."""

    concept: str
    start: tuple[int, int]
    end: tuple[int, int]


class Words(NamedTuple):
    """What the vocabulary makes of a text."""

    tokens: tuple[str, ...]
    matches: tuple[Match, ...]
    """From left to right."""
    concepts: frozenset[str]
    unknown: tuple[str, ...]
    """The words that no term covers, numbers apart."""

    def has(self, *concepts: str) -> bool:
        return not self.concepts.isdisjoint(concepts)

    def only(self, *concepts: str) -> bool:
        """Whether each word is a number, a small word or part of a term for one of these."""
        covered = {
            place
            for match in self.matches
            if match.concept in concepts or match.concept == "filler"
            for place in range(match.start[0], match.end[0] + 1)
        }
        return all(place in covered or word.isdigit() for place, word in enumerate(self.tokens))

    def first(self, *concepts: str) -> int | None:
        """The place of the first word that expresses one of these."""
        return next((m.start[0] for m in self.matches if m.concept in concepts), None)


@lru_cache(maxsize=16384)
def words_of(text: str) -> Words:
    """The concepts in a text. A term hides the shorter terms that lie within it.

    >>> sorted(words_of("Tolerable frequency").concepts), words_of("Purge PFD").unknown
    (['frequency', 'tolerable'], ('purge',))
    >>> words_of("Safety function").has("people"), words_of("Safety").has("people")
    (False, True)
    """
    return _index(prose=False).words(tokens_of(text))


@lru_cache(maxsize=16384)
def prose_of(text: str) -> Words:
    """The same for the concepts of the section `prose`, which describe causes and layers.

    >>> sorted(prose_of("Level control loop left in manual").concepts)
    ['control_loop', 'misuse']
    """
    return _index(prose=True).words(tokens_of(text))


def tokens_of(text: str) -> tuple[str, ...]:
    """The words and numbers of a text, in lower case and without accents.

    >>> tokens_of("Fréquence (IPL1)"), tokens_of("Чaстота")
    (('frequence', 'ipl', '1'), ('частота',))
    """
    text = _folded(_CAMEL_CASE.sub(r" \g<0>", text[:600]))
    if text.isascii():
        return tuple(_ASCII_TOKEN.findall(text))
    words = _TOKEN.findall(_spaced(text))
    return tuple(map(_one_alphabet, words) if _MIXED.search(text) else words)


@cache
def terms(concept: str, language: str | None = None) -> tuple[str, ...]:
    """A concept's terms as the files write them, in one language or in all."""
    listing = _files()[language].get(concept, "") if language else _listing(concept)
    return tuple(dict.fromkeys(_split(listing)))


@cache
def pattern(concept: str) -> str:
    """A regular expression for a concept's terms in lower-case text, with or without accents.

    >>> bool(re.fullmatch(pattern("week"), "weeks"))
    True
    """
    listing = _listing(concept)
    spellings = set(_split(listing.lower()))
    if not listing.isascii():
        accented = (term for term in spellings if len(term) > 1 and not term.isascii())
        spellings.update(_split(_without_accents(",".join(accented))))  # "à" must not become "a"
    longest_first = sorted(sorted(spellings), key=len, reverse=True)
    joined = re.escape(",".join(longest_first)).replace(",", "|").replace("е", "[её]")
    joined = joined.replace(r"\*", r"[^\W\d]*").replace(r"\#", r"\d+")
    return f"(?:{joined or '(?!)'})"


@cache
def languages() -> dict[str, dict[str, list[str]]]:
    """The terms of each concept, by language. A file may leave concepts out."""
    return {
        code: {concept: _split(file.get(concept, "")) for concept in _files()["en"]}
        for code, file in _files().items()
    }


@cache
def sections() -> dict[str, tuple[str, ...]]:
    """The concepts under each heading of the files."""
    return {name: tuple(section) for name, section in _parsed(FOLDER / "en.toml").items()}


@cache
def _parsed(path: Path) -> dict[str, dict[str, str]]:
    return tomllib.loads(path.read_text(encoding="utf-8"))


@cache
def _files() -> dict[str, dict[str, str]]:
    """For each language and concept, the terms parted by commas."""
    return {
        path.stem: dict(item for section in _parsed(path).values() for item in section.items())
        for path in sorted(FOLDER.glob("*.toml"))
    }


def _listing(concept: str) -> str:
    """A concept's terms in all languages, as one text, which is far quicker to fold than each."""
    if concept not in _files()["en"]:
        raise KeyError(concept)
    return ",".join([file.get(concept, "") for file in _files().values()])


def _split(listing: str) -> list[str]:
    return list(filter(None, map(str.strip, " ".join(listing.split()).split(","))))


def _without_accents(listing: str) -> str:
    """Terms without their accents. Those with ä, ö or ü come again with ae, oe or ue."""
    umlauts = ",".join([t for t in listing.split(",") if "ä" in t or "ö" in t or "ü" in t])
    spelt_out = umlauts.replace("ä", "ae").replace("ö", "oe").replace("ü", "ue")
    return _folded(f"{listing},{spelt_out}")


def _spaced(text: str) -> str:
    """Chinese has no spaces, so each of its characters is taken for a word."""
    if text.isascii() or max(text) < "\u3400":
        return text
    return "".join([f" {each} " if "\u3400" <= each <= "\u9fff" else each for each in text])


def _folded(text: str) -> str:
    if text.isascii():
        return text.lower()
    text = _UNSEEN.sub("", text).replace("№", " no ")
    text = _ACCENT.sub("", unicodedata.normalize("NFKD", text).casefold())
    return unicodedata.normalize("NFC", text).replace("ё", "е")


def _one_alphabet(word: str) -> str:
    """A word that was typed with a letter of the other alphabet, mended."""
    if word.isascii() or not re.search("[a-z]", word):
        return word
    cyrillic, latin = word.translate(_TO_CYRILLIC), word.translate(_TO_LATIN)
    return cyrillic if not re.search("[a-z]", cyrillic) else latin if latin.isascii() else word


_Terms = list[tuple[str, tuple[str, ...]]]
"""Terms with one first word: the concept and the other words of each."""


class _Phrase(NamedTuple):
    """A term of several words: its concept, where in its first word it starts, and the rest."""

    concept: str
    letter: int
    rest: tuple[str, ...]


class _TermList:
    """The terms of some concepts in one text. Only those that are looked for are taken apart."""

    def __init__(self, concepts: Sequence[str]) -> None:
        listings = [" ".join(_without_accents(_listing(name)).split()) for name in concepts]
        listings = [f",{listing}".replace(", ", ",") for listing in listings]
        self._concepts, self._ends = concepts, list(accumulate(map(len, listings)))
        self._text = "".join(listings) + ","
        self.beginning = cache(self._beginning)

    def _beginning(self, letters: str) -> dict[str, _Terms]:
        """The terms that begin so. They are listed by their first word, with its stars."""
        text, found = self._text, defaultdict(list)
        end = 0
        while (start := text.find(f",{letters}", end)) >= 0:
            end = text.index(",", start + 1)
            first, *rest = _TERM_TOKEN.findall(_spaced(text[start:end]))
            found[first].append((self._concepts[bisect_right(self._ends, start)], tuple(rest)))
        return found


class _Index:
    """Finds terms. What it learns of a word is kept, since sentences share their words."""

    def __init__(self, concepts: Sequence[str]) -> None:
        self._terms = _TermList(concepts)
        self._within_words = self._terms.beginning("*")
        self._inner_starts = {key[1:5] for key in self._within_words}
        self._starting_with = lru_cache(maxsize=32768)(self._find_terms)
        self._at = lru_cache(maxsize=65536)(self._place_terms)
        self._phrases = lru_cache(maxsize=65536)(self._find_phrases)
        self._with_phrases = lru_cache(maxsize=65536)(self._place_phrases)

    def words(self, tokens: tuple[str, ...]) -> Words:
        matches: list[Match] = []
        unknown = []
        last = len(tokens) - 1
        reach = (-1, 0)  # the furthest end of a phrase so far
        for place, word in enumerate(tokens):
            found, starts_phrase = self._at(word, place)
            if (
                starts_phrase
                and place < last
                and (phrases := self._phrases(word, tokens[place + 1]))
            ):
                found = self._with_phrases(tokens[place : place + 1 + len(phrases[0].rest)], place)
            if place <= reach[0]:
                found = tuple(match for match in found if match.end > reach)
            elif not found and not word.isdigit():
                unknown.append(word)
            if found:
                matches += found
                if starts_phrase and found[-1].end[0] > place:
                    reach = found[-1].end
        concepts = frozenset([match.concept for match in matches])
        return Words(tokens, tuple(matches), concepts, tuple(unknown))

    def _place_phrases(self, words: tuple[str, ...], place: int) -> tuple[Match, ...]:
        """The longest terms that start in the first of these words, which is at this place."""
        phrases = [
            Match(concept, (place, letter), (place + len(rest), len(words[len(rest)])))
            for concept, letter, rest in self._phrases(words[0], words[1])
            if len(rest) < len(words) and all(map(word_fits, rest[1:], words[2:]))
        ]
        return _longest((*self._at(words[0], place)[0], *phrases))

    def _find_phrases(self, first: str, second: str) -> list[_Phrase]:
        """The phrases that may start with these two words, the longest first."""
        fitting = [p for p in self._starting_with(first)[1] if word_fits(p.rest[0], second)]
        return sorted(fitting, key=lambda phrase: -len(phrase.rest))

    def _place_terms(self, word: str, place: int) -> tuple[tuple[Match, ...], bool]:
        """The terms within a word at this place, and whether a phrase may start with it."""
        inside, phrases = self._starting_with(word)
        placed = [Match(m.concept, (place, m.start[1]), (place, m.end[1])) for m in inside]
        return tuple(placed), bool(phrases)

    def _find_terms(self, word: str) -> tuple[tuple[Match, ...], list[_Phrase]]:
        """The terms within a word, and the phrases whose first word fits it."""
        inside, phrases = [], []
        for fitting, start, end in self._fitting(word):
            for concept, rest in fitting or ():
                if rest:
                    phrases.append(_Phrase(concept, start, rest))
                else:
                    inside.append(Match(concept, (0, start), (0, end)))
        return _longest(inside), phrases

    def _fitting(self, word: str) -> Iterator[tuple[_Terms | None, int, int]]:
        """The terms whose first word fits this one, with the first and last letter covered."""
        if word.isdigit():
            yield self._terms.beginning(word[0]).get(word), 0, len(word)
            yield self._terms.beginning("#").get("#"), 0, len(word)
            return
        near, size = self._terms.beginning(word[:2]), min(len(word), 60)
        yield near.get(word), 0, len(word)
        for end in range(2, size + 1) if near else ():
            yield near.get(f"{word[:end]}*"), 0, end
        for start in range(size - 3):
            if word[start : start + 4] in self._inner_starts:
                yield self._within_words.get(f"*{word[start:]}"), start, len(word)
                for end in range(start + 4, size + 1):
                    yield self._within_words.get(f"*{word[start:end]}*"), start, end


@cache
def _index(*, prose: bool) -> _Index:
    listed = sections()
    names = ["prose"] if prose else [name for name in listed if name not in ("prose", "cells")]
    return _Index([concept for name in names for concept in listed[name]])


def _longest(found: Sequence[Match]) -> tuple[Match, ...]:
    """From left to right, the matches that lie within no longer one."""
    if len(found) < 2:
        return tuple(found)
    answers = sections()["answers"]
    hiding = {m[1:] for m in found if m.concept not in answers or m.start[0] < m.end[0]}
    kept = {
        match
        for match in found
        if not any(
            start <= match.start and match.end <= end and (start, end) != match[1:]
            for start, end in hiding
        )
    }
    return tuple(sorted(kept, key=lambda match: (match.start, match.concept)))


def word_fits(part: str, word: str) -> bool:
    """Whether a word fits one part of a phrase, where `#` is a number and `*` any letters."""
    if part == "#":
        return word.isdigit()
    if part.startswith("*"):
        return part.strip("*") in word if part.endswith("*") else word.endswith(part[1:])
    return word.startswith(part[:-1]) if part.endswith("*") else word == part
