"""What the words of a cause or a layer say about it, in any language of the vocabulary."""

import re
from functools import lru_cache

from lopa.language.kinds import tag_signs
from lopa.language.vocabulary import prose_of

_INSTRUMENT = re.compile(
    r"\b[AFHLPSTXZ]D?(?:I?T|I?C|[CS]?V|S[HL]{0,2})[- ]?\d+[A-Z]?\b(?![а-яА-Я])", re.ASCII
)
_CHINESE = "\u3400-\u9fff"
_WORD = rf"[^\W\d_{_CHINESE}]+|\d[^\W_{_CHINESE}]*|[^\W_]"
_LOOK_ALIKE = str.maketrans("авекмнорстх", "abekmhopctx")


def control_places(cause: str) -> frozenset[int]:
    """The words of a cause that name a control system, unless the failure is not its own.

    >>> control_places("Level loop fails"), control_places("Operator leaves LIC-1 in manual")
    (frozenset({0, 1, 2}), frozenset())
    """
    prose = prose_of(cause)
    places = [sign.place for sign in tag_signs(cause) if sign.kind == "bpcs"]
    for match in prose.matches:
        if match.concept in ("control_system", "control_loop"):
            places += range(match.start[0], match.end[0] + 1)
    other = prose.first("person", "mechanical_failure")
    # What is named later only follows from the failure.
    if not places or prose.has("misuse") or (other is not None and other < min(places)):
        return frozenset()
    return frozenset(places)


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
    folded = words.lower() if words.isascii() else words.casefold().translate(_LOOK_ALIKE)
    return f" {' '.join(re.findall(_WORD, folded))} "


@lru_cache(maxsize=4096)
def instruments_in(words: str) -> tuple[str, ...]:
    """The tags of sensors, controllers and valves in a description.

    >>> instruments_in("LT-101 on TK-101 closes XV-7")
    ('LT-101', 'XV-7')
    """
    return tuple(_INSTRUMENT.findall(words))
