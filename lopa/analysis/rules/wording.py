"""What the words of a cause or a layer say about it, in English and Russian."""

import re
from functools import lru_cache

from lopa.model.rows import LayerKind

_CONTROLLER = r"(?-i:\b[AFLPT][DF]?(?:[IR]{1,2}C|C|CV)A?[- ]?\d)"
_CONTROL = re.compile(
    r"\b(?:bpcs|dcs|controllers?|рсу|осуп|асу ?тп|регулятор\w*|сар)\b"
    r"|\b(?:level|pressure|flow|temperature|process|basic) (?:control|loop)\b"
    r"|\bcontrol (?:loop|valve|system|fail)|\bloop (?:fail|malfunction|fault)"
    r"|\b(?:контур|систем)\w* (?:\w+ )?(?:регулиров|управлен)|\bрегулирующ"
    r"|\bконтур\w* (?:уровня|давления|расхода|температуры)|" + _CONTROLLER,
    re.IGNORECASE,
)
_ALARM = re.compile(
    r"\balarm|\boperator|\b(?:manual|human) (?:respon|interven|action)|сигнализац|\bоператор"
    r"|(?:действи|вмешательств)\w* персонала|(?-i:\b[AFLPT]D?I?A[HL][- ]?\d)",
    re.IGNORECASE,
)
_SYSTEM = re.compile(r"\b(?:bpcs|dcs|рсу|осуп|асу ?тп)\b", re.IGNORECASE)
_SAFETY_SYSTEM = re.compile(r"\b(?:sis|sif|паз|псб)\b", re.IGNORECASE)
_PASSIVE = re.compile(
    r"\b(?:psv|prv|ппк|relief valve|rupture dis[ck]|dike|dyke|bund)\b|предохранительн|обвалован",
    re.IGNORECASE,
)
_APART_FROM = re.compile(
    r"\b(?:independent|separate|without|no|non|not|независим\w*|отдельн\w*|без|не)"
    r"(?: (?:of|from|in|the|от|в|участия))*[ -](?:bpcs|dcs|рсу|осуп|асу ?тп|operator|оператор)",
    re.IGNORECASE,
)
_TRIP = re.compile(r"\b(?:esd|trip|interlock)\b|блокировк", re.IGNORECASE)
_BY_OPERATOR = re.compile(r"\boperator|\bоператор(?!н)", re.IGNORECASE)
PERSON = re.compile(r"\boperator|\bhuman|\btechnician|\bоператор|персонал", re.IGNORECASE)
_MISUSE = re.compile(
    r"\bbypass|\bleft\b|\bin manual\b|\b(?:operator|human) error|\bby (?:an |the )?operator"
    r"|байпас|оставлен|ошибк\w* (?:оператор|персонал)|оператором|персоналом",
    re.IGNORECASE,
)
_MECHANICAL = re.compile(
    r"\bleak|\bruptur|\bcorro|\berosion|\bgasket|утечк|разрыв|корроз|разгерметиз", re.IGNORECASE
)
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
    words = _APART_FROM.sub("", words)
    found = _ALARM.search(words) or _CONTROL.search(words)
    if not found or _SAFETY_SYSTEM.search(words) or _PASSIVE.search(words[: found.start()]):
        return None
    if _TRIP.search(words):
        return "alarm" if _BY_OPERATOR.search(words) else "bpcs" if _SYSTEM.search(words) else None
    return "alarm" if found.re is _ALARM else "bpcs"


@lru_cache(maxsize=4096)
def blames_control(cause: str) -> bool:
    """Whether a cause is a failure of the control system, and not a person's use of it.

    >>> blames_control("Level loop fails"), blames_control("Operator leaves LIC-1 in manual")
    (True, False)
    """
    control = _CONTROL.search(cause)
    if not control or _MISUSE.search(cause):
        return False
    before = cause[: control.start()]  # what is named after it is what follows from it
    return not (PERSON.search(before) or _MECHANICAL.search(before))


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
