"""Probabilities, also as risk reduction factors, credits and SILs."""

import re
from functools import lru_cache, partial
from typing import Literal

from lopa.language.vocabulary import pattern
from lopa.model.text import Text
from lopa.reader.cells.grid import Content
from lopa.reader.values.cell_text import CACHED_CELLS, LETTERS, Note, Unreadable, Value, excerpt
from lopa.reader.values.measures import RATIO, per_hour, ratio, read_typed
from lopa.reader.values.numerals import (
    AT_MOST,
    as_shown,
    bound_note,
    check_numeric,
    is_percentage,
    negative,
    times,
    to_float,
)

Scale = Literal["pfd", "percent", "rrf", "credits"]
"""What a bare number means in a column."""

MOST_CREDITS = 5
_AT_LEAST = rf">=?|≥|⩾|{pattern('at_least')}"
_IS = rf" ?(?:[=:~≈]|{pattern('equals')})? ?"
_PER_DEMAND = rf" ?{pattern('per_demand')}"
_PFD = rf"(?:pfd ?\(?avg\)?|{pattern('pfd')}|{pattern('probability_label')})"
_RRF = pattern("rrf")
_CREDITS = pattern("credits_label")
_SHORT_CREDITS = rf"{pattern('credits_short')} ?[=:]? ?([0-9])"
_SIL = (
    rf"{pattern('sil_label')}[- =:]{{0,3}}(?P<level>[0-9]|iv|i{{1,3}}|a)"
    rf"(?![{LETTERS}0-9_]|[.,/-][0-9])"
)

LABELLED: dict[Scale | Literal["sil"], tuple[str, ...]] = {
    "pfd": (
        rf"(?:{_PFD}{_IS}|[pqр] ?= ?)(?P<bound>(?:{AT_MOST}) ?)?{RATIO}(?:{_PER_DEMAND})?",
        rf"{RATIO} ?(?:pfd(?:avg)?(?!{_IS}[0-9])|{_PER_DEMAND})",
    ),
    "rrf": (
        rf"{_RRF}{_IS}(?P<bound>(?:{_AT_LEAST}) ?)?{RATIO}",
        rf"{RATIO} ?{_RRF}(?!{_IS}[0-9])",
    ),
    "credits": (rf"{_CREDITS}{_IS}{RATIO}", rf"{RATIO} ?{_CREDITS}(?!{_IS}[0-9])"),
    "sil": (_SIL,),
}
"""Phrases that say themselves what their number means."""


def on_scale(number: float, scale: Scale) -> float:
    """The probability that a number stands for.

    >>> on_scale(100, "rrf"), on_scale(2, "credits"), on_scale(5, "percent")
    (0.01, 0.01, 0.05)
    """
    if scale == "rrf":
        return _from_rrf(number)
    if scale == "credits":
        return _from_credits(number)
    probability = times(number, 0.01) if scale == "percent" else number
    if probability > 1:
        raise Unreadable(
            Text(
                "the probability is {number:6}, above 1; if that is a risk reduction factor, "
                'write "RRF {number:6}" or {inverse}; if it is credits or per cent, say so '
                "beside the number",
                number=float(probability),
                inverse=1 / probability,
            )
        )
    return abs(probability)


def _from_rrf(number: float) -> float:
    if 0 < number < 1:
        raise Unreadable(
            Text(
                "the risk reduction factor is {number:6}, below 1; if that is a PFD, "
                'write "PFD {number:6}"',
                number=float(number),
            )
        )
    return 1 / number if number else 1.0


def _from_credits(number: float) -> float:
    if number > MOST_CREDITS or 0 < number <= 0.2:
        raise Unreadable(
            Text(
                "{number:6} is unlikely as a number of credits (one credit is a factor of 10); if "
                'it is a PFD or an RRF, write "PFD" or "RRF" before it',
                number=float(number),
            )
        )
    return float(f"1e-{number:.0f}") if number == int(number) else float(10**-number)


def from_ratio(match: re.Match[str], scale: Scale) -> float:
    """The probability in the groups of RATIO. A per cent sign or `1 in 10` overrules the scale."""
    if scale == "rrf" and match["percent"]:
        raise _not_a_factor(match[0])
    if scale == "credits" and match["over"] == "/" and ratio(match) % 0.5 == 0:
        return on_scale(ratio(match), scale)
    if match["percent"] or match["bottom"]:
        return on_scale(ratio(match), "pfd")
    if scale == "rrf" and match["top"] != "one":
        return on_scale(to_float(match["top"], large=True), scale)
    return on_scale(ratio(match), scale)


def _not_a_factor(text: str) -> Unreadable:
    return Unreadable(
        Text(
            '"{text}" could be the risk that is removed or the risk that is left; write the PFD',
            text=excerpt(text),
        )
    )


def from_label(match: re.Match[str], label: Scale | Literal["sil"]) -> Value:
    """The probability in a phrase of LABELLED."""
    if label != "sil":
        bounded = match.groupdict().get("bound")
        return Value(from_ratio(match, label), bound_note(match[0]) if bounded else None)
    level = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}.get(match["level"], match["level"])
    if level not in "1234":
        raise Unreadable(
            Text('"{text}" is not a SIL from 1 to 4; write the PFD', text=match[0].upper())
        )
    pfd = float(f"1e-{level}")
    message = Text(
        "SIL {level} is taken as the worst PFD of its band, {pfd}; write the PFD if it is known",
        level=level,
        pfd=pfd,
    )
    return Value(pfd, Note("sil-band", "note", message))


def two_frequencies(text: str) -> Unreadable:
    """The refusal of a frequency where a probability belongs."""
    return Unreadable(
        Text(
            '"{text}" is a frequency, and two frequencies are never multiplied; '
            "give a probability here, such as the share of time for which the condition holds",
            text=excerpt(text),
        )
    )


def parse_probability(text: str, scale: Scale) -> Value | None:
    """The probability in a lower-case phrase that holds nothing else; None if there is none."""
    if match := re.fullmatch(RATIO, text):
        return Value(from_ratio(match, scale))
    if scale == "rrf" and (match := re.fullmatch(rf"(?P<bound>{_AT_LEAST}) ?{RATIO}", text)):
        return from_label(match, scale)
    for label, patterns in LABELLED.items():
        for phrase in patterns:
            if match := re.fullmatch(phrase, text):
                return from_label(match, label)
    if match := re.fullmatch(_SHORT_CREDITS, text):
        return Value(on_scale(int(match[1]), "credits"))
    if per_hour(text):
        raise two_frequencies(text)
    return None


@lru_cache(maxsize=CACHED_CELLS)
def read_probability(content: Content | None, scale: Scale = "pfd") -> Value | None:
    """A probability, from a column whose bare numbers are on this scale."""
    if content is None:
        return None
    check_numeric(content)
    content = as_shown(content)
    if content.number is None:
        if scale in ("rrf", "credits") and re.match(rf"\s*(?:{AT_MOST})", content.text, re.I):
            raise Unreadable(
                Text(
                    '"{text}" is only an upper limit on the layer\'s credit; write the credit that '
                    "is claimed",
                    text=excerpt(content.text),
                )
            )
        wanted = Text("write one probability, such as 0.01, 1E-2, 1 % or RRF 100")
        return read_typed(content, partial(parse_probability, scale=scale), wanted, remarks=True)
    if content.number < 0:
        raise negative(content.text)
    if is_percentage(content):
        if scale == "rrf":
            raise _not_a_factor(f"{times(content.number, 100):g} %")
        scale = "pfd"
    return Value(on_scale(content.number, scale))


@lru_cache(maxsize=CACHED_CELLS)
def read_share(content: Content | None, percent: bool = False) -> Value | None:
    """A share such as a beta factor or a coverage; `percent` if the header says per cent."""
    if content is None:
        return None
    check_numeric(content)
    content = as_shown(content)

    def share(number: float, marked: bool) -> Value:
        if percent and not marked and 0 < number < 1:
            message = Text(
                "{number:6} in a column of per cent could be {number:6} % or {hundred:6} %; "
                "write it with a % sign",
                number=number,
                hundred=100 * number,
            )
            raise Unreadable(message)
        fraction = times(number, 0.01) if percent and not marked else abs(number)
        if fraction > 1:
            message = Text(
                "the share is {number:6}, above 1; write a fraction from 0 to 1, "
                "or per cent with a % sign",
                number=fraction,
            )
            raise Unreadable(message)
        return Value(fraction)

    def parse(text: str) -> Value | None:
        match = re.fullmatch(RATIO, text)
        return share(ratio(match), bool(match["percent"] or match["bottom"])) if match else None

    if content.number is None:
        return read_typed(content, parse, Text("write one share, such as 0.1 or 10 %"))
    if content.number < 0:
        raise negative(content.text)
    return share(float(content.number), is_percentage(content))
