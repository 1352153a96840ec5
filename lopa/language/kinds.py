"""What kind of protection layer a header, a description or an instrument tag names."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from lopa.language.vocabulary import Match, Words, prose_of, tokens_of, words_of
from lopa.model.rows import LayerKind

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


class Sign(NamedTuple):
    """A word or a tag that names a kind of layer, and the place of that word."""

    place: int
    kind: LayerKind


@lru_cache(maxsize=4096)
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
    signs = [Sign(m.start[0], _KINDS[m.concept]) for m in named if _is_firm(m, vague)]
    signs = sorted(signs + tag_signs(text))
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


def kind_places(text: str) -> frozenset[int]:
    """The places of the words and tags in a text that name any kind of layer."""
    named = (m for m in (*words_of(text).matches, *prose_of(text).matches) if m.concept in _KINDS)
    words = (place for match in named for place in range(match.start[0], match.end[0] + 1))
    return frozenset([*words, *(sign.place for sign in tag_signs(text))])


def tag_signs(text: str) -> list[Sign]:
    """The kinds that the instrument tags in a text stand for.

    >>> tag_signs("Drift of 21-LIC-101")
    [Sign(place=3, kind='bpcs')]
    """
    text = text if text.isascii() else re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", text))
    return [
        Sign(len(tokens_of(text[: tag.start()])), kind)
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
