"""What kind of layer, cause, device or consequence a text names. Every such guess is made here.

`layer_kind` gives the broad kind of a layer, which the reader records and the solver orders layers
by. The review needs more: the finer kinds of `usual_ranges.toml`, and how sure each guess is. A
guess is firm if the study declares the kind, or if it is the subject of the description. A word
that is only mentioned, like the valve in "orifice downstream of the control valve", is no ground
for a violation.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache, wraps
from typing import NamedTuple, TypeVar

from lopa.language.subject import TermLists, is_about, listed
from lopa.language.usual_ranges import OTHER, kinds
from lopa.language.vocabulary import Match, Words, prose_of, tokens_of, words_of
from lopa.model.ranges import Measure
from lopa.model.rows import DEFAULT_CATEGORY, LayerKind

_KINDS: dict[str, LayerKind] = {
    "sif": "sif",
    "relief": "relief",
    "passive": "passive",
    "alarm": "alarm",
    "bpcs": "bpcs",
    "control_system": "bpcs",
    "control_loop": "bpcs",
}
# The letters of ISA 5.1 and IEC 62424. LAHH is left out, since it is as often a trip as an alarm.
_TAGS: dict[LayerKind, str] = {
    "bpcs": "[AFLPT][DF]?(?:[IR]{1,2}C|C|CV)A?",
    "alarm": "[AFLPT]D?I?A[HL]",
    "relief": "PSE|PVRV|PVSV|TSV|TRV",
    "sif": "[AFLPT]D?I?Z(?:HH?|LL?|A?[+±])?",
}
_TAG = re.compile(
    "(?<![A-Za-z])(?:{})[- ]?[0-9]".format("|".join(f"(?P<{k}>{v})" for k, v in _TAGS.items()))
)
_LONG_NUMBER = re.compile("[0-9]{2,}")
LIMITED_BY_SETTINGS = ("bpcs", "alarm")
_WEAK = ("trip", "several")
"""Kinds of layer that count only if nothing else is named: a DCS trip is a BPCS layer."""
_ACTIVE = ("sif", "relief", *LIMITED_BY_SETTINGS, *_WEAK)

_Result = TypeVar("_Result")
_Named = dict[str, frozenset[int]]
"""The places of the words that name each kind."""


class Guess(NamedTuple):
    """A kind, and whether it is firm. `key` is `bpcs`, `alarm`, or one in `usual_ranges.toml`."""

    key: str
    firm: bool


UNKNOWN = Guess(OTHER, True)


class _Sign(NamedTuple):
    """A word or a tag that names a kind of layer, and the place of that word."""

    place: int
    kind: LayerKind


def _once_for_each_wording(guess: Callable[[str], _Result]) -> Callable[[str], _Result]:
    """Remember a guess for all texts that differ only in their tag numbers.

    "FCV-101 fails" and "FCV-102 fails" are of one kind, since no term has a number above 9.
    """
    remembered = lru_cache(maxsize=65536)(guess)

    @wraps(guess)
    def without_numbers(text: str) -> _Result:
        return remembered(_LONG_NUMBER.sub("00", text))

    return lru_cache(maxsize=4096)(without_numbers)


@_once_for_each_wording
def layer_kind(text: str) -> LayerKind | None:
    """The kind of layer that a text names; None if it names none, or a trip of no stated system.

    >>> [layer_kind(text) for text in ("LIC-101", "DCS alarm", "PSV-1", "Manual isolation")]
    ['bpcs', 'alarm', 'relief', 'alarm']
    >>> layer_kind("Hardwired trip, independent of the BPCS") is None
    True
    """
    words, prose = words_of(text), prose_of(text)
    named = [m for m in (*words.matches, *prose.matches) if not _is_set_apart(m, words, prose)]
    vague = {match.start[0] for match in named if match.concept == "vague"}
    signs = [_Sign(m.start[0], _KINDS[m.concept]) for m in named if _is_firm(m, vague)]
    signs = sorted(signs + _tag_signs(text))
    if not signs:
        return _vague_kind(named, words)
    if signs[0].kind in ("relief", "passive"):  # what follows only serves or checks the device
        return signs[0].kind
    kinds = {sign.kind for sign in signs}
    sif = next((sign.place for sign in signs if sign.kind == "sif"), None)
    if sif is None and not prose.has("tripping"):
        return "alarm" if "alarm" in kinds else "bpcs"
    # A trip is of the kind of whoever carries it out: "Operator presses ESD", "DCS interlock".
    actors = {match.concept for match in named if sif is None or match.start[0] < sif}
    if "by_hand" in actors:
        return "alarm"
    if "control_system" in actors:
        return "bpcs"
    return None if sif is None else "sif"


def described_kind(words: str, tag: str) -> LayerKind | None:
    """The kind of a layer that the study gives none: by its name and description, else its tag."""
    return layer_kind(words) or layer_kind(tag)


def _kind_places(text: str) -> frozenset[int]:
    """The places of the words and tags in a text that name any kind of layer."""
    named = (m for m in (*words_of(text).matches, *prose_of(text).matches) if m.concept in _KINDS)
    words = (place for match in named for place in range(match.start[0], match.end[0] + 1))
    return frozenset([*words, *(sign.place for sign in _tag_signs(text))])


def _tag_signs(text: str) -> list[_Sign]:
    """The kinds that the instrument tags in a text stand for.

    >>> _tag_signs("Drift of 21-LIC-101")
    [_Sign(place=3, kind='bpcs')]
    """
    text = text if text.isascii() else re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", text))
    return [
        _Sign(len(tokens_of(text[: tag.start()])), kind)
        for tag in _TAG.finditer(text[:600])
        for kind in _TAGS
        if tag[kind]
    ]


def _is_firm(match: Match, vague: set[int]) -> bool:
    one_word = match.start[0] == match.end[0]
    return match.concept in _KINDS and not (one_word and match.start[0] in vague)


def _vague_kind(named: list[Match], words: Words) -> LayerKind | None:
    """The kind in "Process design" or "IPL 1: control". "Corrosion control" is no control loop."""
    kind = next((_KINDS[match.concept] for match in named if match.concept in _KINDS), None)
    return None if kind == "bpcs" and (words.unknown or words.has("after_release")) else kind


def _is_set_apart(match: Match, words: Words, prose: Words) -> bool:
    """Whether a term is named only to be ruled out, as in "independent of the BPCS"."""
    if not prose.has("apart_from", "apart_from_that"):
        return False
    small = {m.start[0] for m in words.matches if m.concept == "filler"}
    for other in prose.matches:
        if other.concept == "apart_from_that" and other.start[0] == match.end[0] + 1:
            return True
        if other.concept == "apart_from" and other.end[0] < match.start[0]:
            between = range(other.end[0] + 1, match.start[0])
            if all(place in small or _continues(words, place, match) for place in between):
                return True
    return False


def _continues(words: Words, place: int, match: Match) -> bool:
    """Whether a word belongs to the same name as a later term: "DCS" in "DCS controller"."""
    kind = _KINDS.get(match.concept)
    return kind is not None and any(
        m.start[0] <= place <= m.end[0] and _KINDS.get(m.concept) == kind for m in words.matches
    )


@lru_cache(maxsize=4096)
def of_layer(
    declared: LayerKind | None, of_column: LayerKind | None, header: str, *own_words: str
) -> Guess:
    """The kind of a credited layer: as the Layers sheet declares it, or else by its column and its
    own descriptions and tag together."""
    if declared and declared in _ACTIVE:
        return Guess(declared, True)
    column = layer_in(header)
    if of_column and of_column != layer_kind(header):  # a Type column or a mapping says so
        column = Guess(of_column, True)
    elif column.key == "bpcs" and _is_vague(header, _kind_places(header)) and any(own_words):
        column = UNKNOWN
    said = [guess for guess in map(layer_in, own_words) if guess != UNKNOWN]
    own = max(said, key=lambda guess: guess.firm, default=UNKNOWN)
    guess = _together(column, own)
    if declared == OTHER and own.firm and own.key in LIMITED_BY_SETTINGS:
        return Guess(own.key, False)  # "other" is no way round their limits
    if declared and (guess.key in _ACTIVE or guess == UNKNOWN):
        return Guess(declared, True)
    return guess


def _together(column: Guess, own: Guess) -> Guess:
    """What a cell says of its layer overrules its column, if it is no less firm."""
    if own.key == column.key:
        return Guess(own.key, own.firm or column.firm)
    if column == UNKNOWN or own == UNKNOWN:
        return column if own == UNKNOWN else own
    if column.key in _WEAK:
        return own
    if own.key in _WEAK or (column.firm and not own.firm):
        return column
    if column == ("bpcs", True) and own.key == "sif":
        return Guess("bpcs", False)  # a SIL is no cure for being part of the BPCS
    return own


@_once_for_each_wording
def layer_in(text: str) -> Guess:
    """The kind of layer that one text names. Of several, that with the lowest limit on its PFD.

    >>> layer_in("DCS interlock stops the pump"), layer_in("Operator's cabin")
    (Guess(key='bpcs', firm=True), Guess(key='alarm', firm=False))
    """
    found = _named("layer", text)
    named = {key: places for key, places in found.items() if key not in _WEAK}
    if (broad := layer_kind(text)) and (places := _kind_places(text).difference(*named.values())):
        named[broad] = named.get(broad, frozenset()) | places
    named = named or found
    subject = _subject(text, named)
    if len(named) == 1:
        [key] = named
        in_the_dcs = key == "bpcs" and prose_of(text).first("control_system") == 0  # "DCS cutback"
        return Guess(key, in_the_dcs or (bool(subject) and not _is_vague(text, named[key])))
    if subject and subject in LIMITED_BY_SETTINGS:
        return Guess(subject, False)
    limits = {key: kinds("layer")[key].limit if key in kinds("layer") else 1.0 for key in named}
    return Guess(min(limits, key=limits.__getitem__), False) if named else UNKNOWN


def _is_vague(text: str, places: frozenset[int]) -> bool:
    """Whether these words could be said of any safeguard, as in "Control 2" or "Burner PLC"."""
    vague = {match.start[0] for match in prose_of(text).matches if match.concept == "vague"}
    if not listed("variable", text):
        vague |= listed("any_system", text)
    return places <= vague


@_once_for_each_wording
def of_cause(text: str) -> Guess:
    """The kind of a cause. It is not firm if the cause needs a further event, and so is rarer.

    >>> of_cause("FCV-12 fails closed").key, of_cause("Loss of instrument air closes FCV-12").key
    ('bpcs', 'utility')
    """
    named = _named("cause", text)
    if people := frozenset(m.start[0] for m in prose_of(text).matches if m.concept == "person"):
        named["operator"] = named.get("operator", frozenset()) | people
    if control := _control_places(text).difference(*named.values()):
        named["bpcs"] = control
    if subject := _subject(text, named):
        if subject == "bpcs":
            plain = min(control) == 0 or bool(listed("failing", text))
        else:
            plain = not listed("redundant", text)
        return Guess(subject, plain and not listed("conditional", text))
    if "operator" in named and prose_of(text).has("misuse"):
        return Guess("operator", False)
    return Guess("bpcs", False) if control else UNKNOWN


def of_causes(texts: list[str]) -> list[Guess]:
    """`of_cause` for a whole column, whose tag numbers are blanked in one go."""
    wordings = _LONG_NUMBER.sub("00", "\0".join(texts)).split("\0")
    if len(wordings) != len(texts):  # no text at all, or one that holds the separator
        wordings = texts
    guesses = {wording: of_cause(wording) for wording in set(wordings)}
    return list(map(guesses.__getitem__, wordings))


def _control_places(cause: str) -> frozenset[int]:
    """The words of a cause that name a control system, unless the failure is not its own.

    >>> _control_places("Level loop fails"), _control_places("Operator leaves LIC-1 in manual")
    (frozenset({0, 1, 2}), frozenset())
    """
    prose = prose_of(cause)
    places = [sign.place for sign in _tag_signs(cause) if sign.kind == "bpcs"]
    for match in prose.matches:
        if match.concept in ("control_system", "control_loop"):
            places += range(match.start[0], match.end[0] + 1)
    other = prose.first("person", "mechanical_failure")
    # What is named later only follows from the failure.
    if not places or prose.has("misuse") or (other is not None and other < min(places)):
        return frozenset()
    return frozenset(places)


def of_device(*names: str) -> Guess:
    """The kind of a device, by the first of its names that says what it is."""
    for name in names:
        if subject := _subject(name, _named("failure_rate", name)):
            return Guess(subject, True)
    return UNKNOWN


@lru_cache(maxsize=4096)
def of_consequence(text: str, category: str) -> Guess:
    """The kind of a consequence. A death counts only in a category of harm to people, since the
    same event may have another row for its cost.

    >>> of_consequence("Fire, one fatality", "Safety").key, of_consequence("Fatality", "Asset").key
    ('death', 'other')
    """
    if category != DEFAULT_CATEGORY and not words_of(category).has("people", "public", "harm"):
        return UNKNOWN
    key = next(iter(_named("target", f"{text}, {category}")), None)
    return Guess(key, not listed("doubting", text)) if key else UNKNOWN


def _named(measure: Measure, text: str) -> _Named:
    """The kinds that a text names. A term hides another kind's shorter term that lies within it."""
    found = _terms(measure).places(text)
    return {key: own for key, own in found.items() if not any(own < p for p in found.values())}


@cache
def _terms(measure: Measure) -> TermLists:
    return TermLists({key: kind.words for key, kind in kinds(measure).items()})


def _subject(text: str, named: _Named) -> str | None:
    every = frozenset[int]().union(*named.values())
    return next((key for key, own in named.items() if is_about(text, own, every - own)), None)
