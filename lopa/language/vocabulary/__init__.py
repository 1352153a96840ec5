"""The words that lopa looks for in its input, in every language that has a file here.

A file gives each concept, such as `tolerable`, the terms that express it. `en.toml` explains the
concepts and how terms are written. All languages are searched at once, since sheets mix them.
"""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parent

_HAN = "\u3400-\u9fff"
_TOKEN = re.compile(rf"[{_HAN}]|[^\W\d_{_HAN}]+|\d+")
_TERM_TOKEN = re.compile(rf"[{_HAN}]|\*?[^\W\d_{_HAN}]+\*?|\d+|#")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)")
_ACCENT = re.compile(r"(?<=[a-z])[\u0300-\u036f]+")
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
    tokens = tokens_of(text)
    found = {match for place in range(len(tokens)) for match in _matches_at(tokens, place)}
    spans = {match[1:] for match in found}
    hidden = {a for a in spans for b in spans if a != b and b[0] <= a[0] and a[1] <= b[1]}
    matches = sorted((m for m in found if m[1:] not in hidden), key=lambda m: (m.start, m.concept))
    covered = {place for m in matches for place in range(m.start[0], m.end[0] + 1)}
    unknown = (word for place, word in enumerate(tokens) if place not in covered)
    return Words(
        tokens,
        tuple(matches),
        frozenset(match.concept for match in matches),
        tuple(word for word in unknown if not word.isdigit()),
    )


def tokens_of(text: str) -> tuple[str, ...]:
    """The words and numbers of a text, in lower case and without accents.

    >>> tokens_of("Fréquence (IPL1)"), tokens_of("Чaстота")
    (('frequence', 'ipl', '1'), ('частота',))
    """
    words = _TOKEN.findall(_folded(_CAMEL_CASE.sub(" ", text[:600])))
    return tuple(words if text.isascii() else map(_one_alphabet, words))


@cache
def terms(concept: str) -> tuple[str, ...]:
    """A concept's terms in every language, as the files write them."""
    return tuple(dict.fromkeys(term for file in languages().values() for term in file[concept]))


@cache
def pattern(concept: str) -> str:
    """A regular expression for a concept's terms in lower-case text, with or without accents.

    >>> bool(re.fullmatch(pattern("week"), "weeks"))
    True
    """
    spellings = {form for term in terms(concept) for form in (term.lower(), _folded(term))}
    escaped = (re.escape(form) for form in sorted(spellings, key=lambda form: (-len(form), form)))
    joined = "|".join(escaped).replace(r"\*", r"[^\W\d]*").replace(r"\#", r"\d+")
    return f"(?:{joined.replace('е', '[её]')})"


@cache
def languages() -> dict[str, dict[str, list[str]]]:
    """The terms of each concept, by language. A file may leave concepts out."""
    files = {
        path.stem: {
            concept: [term for part in listing.split(",") if (term := " ".join(part.split()))]
            for section in tomllib.loads(path.read_text(encoding="utf-8")).values()
            for concept, listing in section.items()
        }
        for path in sorted(FOLDER.glob("*.toml"))
    }
    return {code: dict.fromkeys(files["en"], []) | file for code, file in files.items()}


def _folded(text: str) -> str:
    if text.isascii():
        return text.lower()
    text = re.sub("[⁰¹²³⁴-⁹\u00ad\u200b-\u200f\ufeff]", "", text).replace("№", " no ")
    text = _ACCENT.sub("", unicodedata.normalize("NFKD", text).casefold())
    return unicodedata.normalize("NFC", text).replace("ё", "е")


def _one_alphabet(word: str) -> str:
    """A word that was typed with a letter of the other alphabet, mended."""
    if word.isascii() or not re.search("[a-z]", word):
        return word
    cyrillic, latin = word.translate(_TO_CYRILLIC), word.translate(_TO_LATIN)
    return cyrillic if not re.search("[a-z]", cyrillic) else latin if latin.isascii() else word


_Term = tuple[str, tuple[str, ...]]
"""A concept, and the words of one of its terms."""


@cache
def _index() -> dict[str, list[_Term]]:
    """The terms by their first word, with its stars."""
    index: dict[str, list[_Term]] = {}
    for concept in languages()["en"]:
        for term in terms(concept):
            if parts := tuple(_TERM_TOKEN.findall(_folded(term))):
                index.setdefault(parts[0], []).append((concept, parts))
    return index


@lru_cache(maxsize=16384)
def _starting_with(word: str) -> list[tuple[_Term, int, int]]:
    """The terms whose first word fits this one, each with the letters that it takes."""
    index, size = _index(), min(len(word), 60)
    keys = [("#" if word.isdigit() else word, 0, len(word))]
    keys += [(word, 0, len(word))] if word.isdigit() else []
    keys += [(f"{word[:end]}*", 0, end) for end in range(2, size + 1)]
    for start in range(size - 3):
        keys.append((f"*{word[start:]}", start, len(word)))
        keys += [(f"*{word[start:end]}*", start, end) for end in range(start + 4, size + 1)]
    return [(term, start, end) for key, start, end in keys for term in index.get(key, ())]


def _matches_at(tokens: tuple[str, ...], place: int) -> Iterator[Match]:
    for (concept, parts), start, end in _starting_with(tokens[place]):
        last = place + len(parts) - 1
        if last == place:
            yield Match(concept, (place, start), (place, end))
        elif last < len(tokens) and all(map(_fits, parts[1:], tokens[place + 1 :])):
            yield Match(concept, (place, start), (last, len(tokens[last])))


def _fits(part: str, word: str) -> bool:
    if part == "#":
        return word.isdigit()
    if part.startswith("*"):
        return part.strip("*") in word if part.endswith("*") else word.endswith(part[1:])
    return word.startswith(part[:-1]) if part.endswith("*") else word == part
