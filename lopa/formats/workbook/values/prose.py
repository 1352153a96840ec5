"""Finding a layer's number among the words and other digits of its description."""

import math
import re
from typing import NamedTuple

from lopa.formats.workbook.values.numerals import NUMERAL
from lopa.formats.workbook.values.probability import (
    LABELLED,
    Scale,
    from_label,
    from_ratio,
    two_frequencies,
)
from lopa.formats.workbook.values.quantities import RATIO
from lopa.formats.workbook.values.reading import Note, Unreadable, Value, excerpt
from lopa.formats.workbook.values.units import TIME
from lopa.model.text import Text

TAG_MARK = "\0"
"""Stands for each character of a tag, so that its digits are out of sight."""

_APART = r"(?<![\w.,/^])(?<![0-9][-:])"
_ENDS = r"(?!\w|[.,][0-9])"
_PER_TIME = rf" ?(?:(?:1 ?)?/|per|a|в|за) ?{TIME}\b| ?{TIME}\^?-1| ?(?:pa|p\.a\.|fit)\b"
_GOES_ON = r" ?(?:-|\.\.+|…|[×xх*+/|^]|to\b|or\b|или\b|до\b) ?[.,]?[0-9](?![0-9]* ?(?:oo|оо|из))"
_UNIT = (
    rf"{TIME}|s|sec|seconds?|ms|[mk]?bar[ga]?|psi[ga]?|[km]?pa[g]?|atm|[cmk]?m[23]?|in|inch|ft"
    r"|kg|t|te|l|[km]?[wva]|ma|c|f|k|deg\w*|ppm|lel|lfl|rpm|hz|vol|mol|wt|ph"
    r"|с|сек|бар|[кмг]?па|атм|ати|кгс|[смк]?м[23]?|кг|т|л|[км]?вт|[км]?[ва]|град\w*|нкпр|об"
)
_DESCRIBES = re.compile(
    r"(?:\b(?:at|to|of|by|on|in|within|above|below|over|under|than|after|every|set|setpoint|point"
    r"|sp|notes?|ref|rev|no|nr|item|table|section|clause|para|page|p|step|see|type|class|ph|ratio"
    r"|при|до|на|от|за|через|выше|ниже|более|менее|уставк\w+|прим|п|табл|раздел|стр|см)\b[.:= ]*"
    r"|[#№§@<>≤≥±+×*|] ?)$"
)
_BEFORE = re.compile(rf"(?:^|[(\[:;=,{TAG_MARK}]|\s-)[ ~≈]*$")
_AFTER = re.compile(rf" ?(?:$|[)\](\[;:{TAG_MARK}]|[,.](?: |$)|- )")
_LOOKS_LIKE_A_PROBABILITY = re.compile(r"^0?[.,][0-9]|[eе^] ?\(?-|10-|^1[.,]0+$")


class Found(NamedTuple):
    """A probability, and where in the text it stands."""

    value: Value
    spans: tuple[tuple[int, int], ...]


def labelled_number(text: str, typed: str, *, sil: bool = True) -> Found | None:
    """The number that lower-case text marks as a PFD, an RRF, credits or a SIL."""
    stated: list[tuple[str, Value, tuple[int, int]]] = []
    for position in (0, 1):  # "RRF 100" is looked for before "100 RRF"
        for label, patterns in LABELLED.items():
            if position >= len(patterns) or (label == "sil" and not sil):
                continue
            for match in re.finditer(f"{_APART}{patterns[position]}{_ENDS}", text):
                _check_end(text[match.end() :], typed)
                stated.append((label, from_label(match, label), match.span()))
                text = text[: match.start()] + " " * len(match[0]) + text[match.end() :]
    exact = [value for label, value, _ in stated if label != "sil"]
    values = exact or [value for _, value, _ in stated]
    if not values:
        return None
    if not all(math.isclose(value.number, values[0].number, rel_tol=0.05) for value in values):
        raise several_numbers(typed)
    spans = tuple(span for label, _, span in stated if label != "sil" or not exact)
    return Found(values[0], spans)


def _check_end(rest: str, typed: str) -> None:
    if re.match(_PER_TIME, rest):
        raise two_frequencies(typed)
    if re.match(_GOES_ON, rest):
        raise several_numbers(typed)


def bare_number(text: str, typed: str, scale: Scale, *, barrier: bool) -> Found | None:
    """The one number that stands apart from the words of lower-case text."""
    found: list[Found] = []
    doubtful = False
    text = re.sub("(?<=[0-9]): ", "; ", text)  # "Valve 1: 100" holds no ratio
    for match in re.finditer(f"{_APART}(?!one){RATIO}{_ENDS}", text):
        before, after = text[: match.start()], text[match.end() :]
        decimal = bool(_LOOKS_LIKE_A_PROBABILITY.search(match[0]))
        if _is_description(match, before, after) or (found and _is_footnote(match, before, after)):
            continue
        fraction = decimal or (match["top"] == "1" and match["bottom"]) or match["percent"]
        if not fraction and not (_BEFORE.search(before) and _AFTER.match(after)):
            continue
        _check_end(after, typed)
        if match["percent"] and barrier:
            doubtful = True
        elif re.search(r"(?:^|[ (])-$", before):
            raise several_numbers(typed)
        elif _AFTER.match(after) or (fraction and not before.strip()):
            found.append(Found(Value(from_ratio(match, scale)), (match.span(),)))
        else:
            doubtful = True
    if len({item.value.number for item in found}) > 1:
        raise several_numbers(typed)
    if doubtful and not found:
        raise Unreadable(
            Text(
                'the number in "{text}" could be the probability or part of the description; '
                'write "PFD" before the probability',
                text=excerpt(typed),
            )
        )
    return found[0] if found else None


def _is_description(match: re.Match[str], before: str, after: str) -> bool:
    """A set point, a time, a reference or a vote."""
    if re.match(_PER_TIME, after):
        return bool(re.search(r"\b(?:test\w*|inspect\w*|провер\w+|испыт\w+) $", before))
    vote = match["bottom"] and re.fullmatch(r"[1-4] ?(?:из|out of) ?[1-4]", match[0])
    unit = re.match(rf"[- ]?(?:(?:{_UNIT})\b|[°\"″'])", after)
    return bool(vote or unit or _DESCRIBES.search(before))


def _is_footnote(match: re.Match[str], before: str, after: str) -> bool:
    return bool(
        re.fullmatch("[0-9]{1,2}", match[0])
        and re.search(rf"{NUMERAL} ?\($", before[-30:])
        and after.startswith(")")
    )


def several_numbers(typed: str) -> Unreadable:
    """The refusal of a cell with a range, a product or numbers that disagree."""
    return Unreadable(
        Text(
            '"{text}" gives more than one value; keep one layer and one number in a cell',
            text=excerpt(typed),
        )
    )


def outside_band(typed: str) -> Note:
    """The warning for a PFD that is worse than the SIL beside it."""
    message = Text(
        'the PFD in "{text}" is worse than the SIL beside it; the PFD is used',
        text=excerpt(typed),
    )
    return Note("sil-band", "warning", message)
