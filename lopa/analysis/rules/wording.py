"""What the words of a cause or a layer say about it, in English and Russian."""

import re
from functools import lru_cache

from lopa.model.rows import LayerKind

_CONTROLLER = r"(?-i:\b[AFLPT][DF]?(?:[IR]{1,2}C|C|CV)A?[- ]?\d)"
_CONTROL = re.compile(
    r"\b(?:bpcs|dcs|controllers?|рсу|осуп|асу ?тп|регулятор\w*|сар)\b"
    r"|\b(?:level|pressure|flow|temperature|process|basic) (?:control|loop)\b"
    r"|\bcontrol (?:loop|valve|system|fail)|\bloop (?:fail|malfunction|fault)"
    r"|\b(?:контур|систем)\w* (?:\w+ )?(?:регулиров|управлен)|\bрегулирующ|" + _CONTROLLER,
    re.IGNORECASE,
)
_ALARM = re.compile(
    r"\balarm|\boperator|сигнализац|\bоператор|(?-i:\b[AFLPT]D?I?A[HL][- ]?\d)", re.IGNORECASE
)
_TRIP = re.compile(r"\b(?:sis|sif|esd|trip|interlock|паз|псб)\b|блокировк", re.IGNORECASE)
PERSON = re.compile(r"\boperator|\bhuman|\btechnician|\bоператор|персонал", re.IGNORECASE)
_MISUSE = re.compile(r"\bbypass|\bleft\b|\bin manual\b|байпас|оставлен", re.IGNORECASE)
PRESENCE = re.compile(
    r"presen(?:ce|t)|occupan|manning|(?:person|people|staff)\w* (?:in|near|expos)"
    r"|присутств|нахожден|пребыван",
    re.IGNORECASE,
)
_NOT_PEOPLE = re.compile(r"ignition|oxygen|flammable|зажиган|воспламен", re.IGNORECASE)
LOCAL = re.compile(
    r"\b(?:local\w*|field|outside|on[- ]site|rounds?|attend\w*)\b|по месту|на месте|местн|обход",
    re.IGNORECASE,
)
REMOTE = re.compile(r"control room|\bremote|\bccr\b|операторн|дистанцион", re.IGNORECASE)
_INSTRUMENT = re.compile(r"\b[AFHLPSTXZ]D?(?:I?T|I?C|[CS]?V|S[HL]{0,2})[- ]?\d+[A-Z]?\b")
_WORD = re.compile(r"[^\W\d_]+|\d[^\W_]*")
_LOOK_ALIKE = str.maketrans("авекмнорстх", "abekmhopctx")


@lru_cache(maxsize=4096)
def kind_in(words: str) -> LayerKind | None:
    """Whether words name an alarm or a control loop, the two kinds that have limits.

    >>> kind_in("LIC-101"), kind_in("DCS alarm"), kind_in("LAHH-2 trips the pump")
    ('bpcs', 'alarm', None)
    """
    if _TRIP.search(words):
        return None
    return "alarm" if _ALARM.search(words) else "bpcs" if _CONTROL.search(words) else None


@lru_cache(maxsize=4096)
def blames_control(cause: str) -> bool:
    """Whether a cause is a failure of the control system, and not a person's use of it.

    >>> blames_control("Level loop fails"), blames_control("Operator leaves LIC-1 in manual")
    (True, False)
    """
    return bool(_CONTROL.search(cause)) and not (PERSON.search(cause) or _MISUSE.search(cause))


@lru_cache(maxsize=4096)
def is_presence(words: str) -> bool:
    """Whether a condition is that somebody is there."""
    return bool(PRESENCE.search(words)) and not _NOT_PEOPLE.search(words)


@lru_cache(maxsize=4096)
def spelling(words: str) -> str:
    """Words as they are compared, whatever their case, hyphens or look-alike letters.

    >>> spelling("LT-101a") in spelling("Drift of lt101A."), spelling("LT-1") in spelling("LT-10")
    (True, False)
    """
    folded = words.lower() if words.isascii() else words.casefold().translate(_LOOK_ALIKE)
    return f" {' '.join(_WORD.findall(folded))} "


@lru_cache(maxsize=4096)
def instruments_in(words: str) -> tuple[str, ...]:
    """The tags of sensors, controllers and valves in a description.

    >>> instruments_in("LT-101 on TK-101 closes XV-7")
    ('LT-101', 'XV-7')
    """
    return tuple(_INSTRUMENT.findall(words))
