"""Finding a layer's number among the words and other digits of its description."""

import math
import re
from typing import NamedTuple

from lopa.model.text import Text
from lopa.read.values.numerals import NUMERAL
from lopa.read.values.probability import (
    LABELLED,
    Scale,
    from_label,
    from_ratio,
    two_frequencies,
)
from lopa.read.values.quantities import RATIO
from lopa.read.values.reading import Note, Unreadable, Value, excerpt
from lopa.read.values.units import TIME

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
_HAS_UNIT = re.compile(rf"[- ]?(?:(?:{_UNIT})\b(?![-.]\w)|[°\"″'])")
_REFERS = re.compile(
    r"(?:\b(?:set(?: at| to)?|set ?point|sp|notes?|ref|rev|no|nr|item|table|section|clause|para"
    r"|page|step|see|type|class|ph|ratio|sil|упб|уставк\w+|прим|п|табл|раздел|стр|см)\b[.:= ]*"
    r"|[#№§] ?)$"
)
_QUALIFIES = re.compile(
    r"(?:\b(?:at|to|of|by|on|in|within|above|below|over|under|than|after|every"
    r"|при|до|на|от|за|через|выше|ниже|более|менее)|[@<>≤≥±+×*|]=?) ?$"
)
_NOT_ACHIEVED = re.compile(
    r"(?:\b(?:not?|non|below|required?|target|needs?|не|нет|ниже|требу\w+|целев\w+)\W*|[<≤] ?)$"
)
_WANTED = re.compile(r"\W*(?:required|needed|target|требуется)\b")
_BEFORE = re.compile(rf"(?:^|[(\[:;=,{TAG_MARK}]|\s-)[ ~≈]*$")
_AFTER = re.compile(rf" ?(?:$|[)\](\[;:{TAG_MARK}]|[,.](?: |$)|- )")
_LOOKS_LIKE_A_PROBABILITY = re.compile(r"^0?[.,][0-9]|[eе^] ?\(?-|[×xх*·] ?10-|^1[.,]0+$")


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
                before, after = text[: match.start()][-40:], text[match.end() :]
                _check_end(after, typed)
                if re.match("[pqр] ?=", match[0]) and _HAS_UNIT.match(after):
                    continue  # a pressure or a flow
                if _NOT_ACHIEVED.search(before) or _WANTED.match(after):
                    raise not_settled(typed)
                stated.append((label, from_label(match, label), match.span()))
                text = text[: match.start()] + " " * len(match[0]) + text[match.end() :]
    exact = [value for label, value, _ in stated if label != "sil"]
    values = exact or [value for _, value, _ in stated]
    if not values:
        return None
    labels = [label for label, _, _ in stated if label != "sil"]
    if len(set(labels)) < len(labels):
        raise several_numbers(typed)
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
    found: dict[str, Found] = {}
    doubtful = False
    text = re.sub("(?<=[0-9]): ", "; ", text)  # "Valve 1: 100" holds no ratio
    for match in re.finditer(f"{_APART}(?!one){RATIO}{_ENDS}", text):
        before, after = text[: match.start()][-40:], text[match.end() :]
        if _is_description(match, before, after) or (found and _is_footnote(match, before, after)):
            continue
        fraction = _is_fraction(match)
        if not fraction and not (_BEFORE.search(before) and _AFTER.match(after)):
            continue
        _check_end(after, typed)
        if match[0] in found or re.search(r"(?:^|[ (])-$", before):
            raise several_numbers(typed)
        if (match["percent"] and barrier) or not _stands_clear(match, before, after):
            doubtful = True
        else:
            found[match[0]] = Found(Value(from_ratio(match, scale)), (match.span(),))
    if len({item.value.number for item in found.values()}) > 1:
        raise several_numbers(typed)
    if doubtful and not found:
        raise Unreadable(
            Text(
                'the number in "{text}" could be the probability or part of the description; '
                'write "PFD" before the probability',
                text=excerpt(typed),
            )
        )
    return next(iter(found.values()), None)


def _is_fraction(match: re.Match[str]) -> bool:
    """Whether the way it is written shows it to be a probability, as 0.1 does and 2 does not."""
    odds = match["top"] == "1" and len(match["bottom"] or "") > 1
    return bool(odds or match["percent"] or _LOOKS_LIKE_A_PROBABILITY.search(match[0]))


def _stands_clear(match: re.Match[str], before: str, after: str) -> bool:
    if _is_fraction(match):
        return not _QUALIFIES.search(before) and bool(_AFTER.match(after) or not before.strip())
    counts = after.lstrip().startswith(TAG_MARK)  # 2 PSV-101
    listed = before.rstrip().endswith(f"{TAG_MARK},")  # PSV-101, 102
    return not counts and not (listed and not re.fullmatch("[0-9]5?0*", match[0]))


def _is_description(match: re.Match[str], before: str, after: str) -> bool:
    """A set point, a time, a reference, a vote or the number of an item in a list."""
    if re.match(_PER_TIME, after):
        return bool(re.search(r"\b(?:test\w*|inspect\w*|провер\w+|испыт\w+) $", before))
    vote = re.fullmatch(r"[1-4] ?(?:из|out of) ?[1-4]", match[0])
    item = match[0].isdigit() and re.search("(?:^|; )$", before) and re.match(r"[.)] ?\S", after)
    level = match["percent"] and _QUALIFIES.search(before)
    return bool(vote or item or level or _HAS_UNIT.match(after) or _REFERS.search(before))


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


def not_settled(typed: str) -> Unreadable:
    """The refusal of a credit that the words beside it take back."""
    return Unreadable(
        Text(
            '"{text}" claims a credit, and also says that it does not hold or is not settled; '
            'write the PFD alone, ? while it is open, or "-" for no credit',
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
