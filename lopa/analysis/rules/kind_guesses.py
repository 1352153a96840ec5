"""What kind of thing a layer, a cause, a device or a consequence is, and how sure that is.

A kind is firm where the study declares it, or where it is the subject of the description. A word
that is only mentioned, as the valve in "orifice downstream of the control valve", is no ground for
a violation.
"""

from functools import cache, lru_cache
from typing import NamedTuple

from lopa.analysis.rules.wording import control_places
from lopa.language.kinds import kind_places, layer_kind
from lopa.language.subject import is_about, listed, places_of
from lopa.language.usual_ranges import OTHER, kinds
from lopa.language.vocabulary import prose_of, words_of
from lopa.model.ranges import Measure
from lopa.model.rows import DEFAULT_CATEGORY, LayerKind

LIMITED_BY_SETTINGS = ("bpcs", "alarm")
_WEAK = ("trip", "several")
"""Kinds of layer that count only if nothing else is named: a DCS trip is a BPCS layer."""
_ACTIVE = ("sif", "relief", *LIMITED_BY_SETTINGS, *_WEAK)

_Named = dict[str, frozenset[int]]
"""The places of the words that name each kind."""


class Guess(NamedTuple):
    """`key` is that of a kind in `usual_ranges.toml`, or `bpcs`, or `alarm`."""

    key: str
    firm: bool


UNKNOWN = Guess(OTHER, True)


@lru_cache(maxsize=4096)
def of_layer(
    declared: LayerKind | None, of_column: LayerKind | None, header: str, *own_words: str
) -> Guess:
    """By the Layers sheet, else by its column and its own descriptions and tag together."""
    if declared and declared in _ACTIVE:
        return Guess(declared, True)
    column = layer_in(header)
    if of_column and of_column != layer_kind(header):  # a Type column or a mapping says so
        column = Guess(of_column, True)
    elif column.key == "bpcs" and _is_vague(header, kind_places(header)) and any(own_words):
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


@lru_cache(maxsize=4096)
def layer_in(text: str) -> Guess:
    """The kind of layer that one text names. Of several mentions, the one allowed most counts.

    >>> layer_in("DCS interlock stops the pump"), layer_in("Operator's cabin")
    (Guess(key='bpcs', firm=True), Guess(key='alarm', firm=False))
    """
    found = _named("layer", text)
    named = {key: places for key, places in found.items() if key not in _WEAK}
    if (broad := layer_kind(text)) and (places := kind_places(text).difference(*named.values())):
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


@lru_cache(maxsize=65536)
def of_cause(text: str) -> Guess:
    """A cause that needs something more to happen is rarer than its kind, so it is not firm.

    >>> of_cause("FCV-12 fails closed").key, of_cause("Loss of instrument air closes FCV-12").key
    ('bpcs', 'utility')
    """
    named = _named("cause", text)
    if people := frozenset(m.start[0] for m in prose_of(text).matches if m.concept == "person"):
        named["operator"] = named.get("operator", frozenset()) | people
    if control := control_places(text).difference(*named.values()):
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


def of_device(*names: str) -> Guess:
    """By the first of its names that says what it is."""
    for name in names:
        if subject := _subject(name, _named("failure_rate", name)):
            return Guess(subject, True)
    return UNKNOWN


@lru_cache(maxsize=4096)
def of_consequence(text: str, category: str) -> Guess:
    """A death counts under no category but people's, since one event may have a row for each.

    >>> of_consequence("Fire, one fatality", "Safety").key, of_consequence("Fatality", "Asset").key
    ('death', 'other')
    """
    if category != DEFAULT_CATEGORY and not words_of(category).has("people", "public", "harm"):
        return UNKNOWN
    key = next(iter(_named("target", f"{text}, {category}")), None)
    return Guess(key, not listed("doubting", text)) if key else UNKNOWN


def _named(measure: Measure, text: str) -> _Named:
    """A term hides another kind's shorter term that lies within it."""
    if not places_of(_all_words(measure), text):
        return {}
    every = ((key, places_of(kind.words, text)) for key, kind in kinds(measure).items())
    found = {key: places for key, places in every if places}
    return {key: own for key, own in found.items() if not any(own < p for p in found.values())}


@cache
def _all_words(measure: Measure) -> str:
    return ",".join(kind.words for kind in kinds(measure).values())


def _subject(text: str, named: _Named) -> str | None:
    every = frozenset[int]().union(*named.values())
    return next((key for key, own in named.items() if is_about(text, own, every - own)), None)
