"""Finding a layer's number among the words and other digits of its description."""

import math
import re
from typing import NamedTuple

from lopa.language.vocabulary import pattern
from lopa.model.text import Text
from lopa.reader.values.cell_text import LETTERS, WORD_EDGE, whole_words
from lopa.reader.values.cell_value import Note, Unreadable, Value, excerpt
from lopa.reader.values.measures import RATIO
from lopa.reader.values.numerals import NUMERAL
from lopa.reader.values.probability import (
    LABELLED,
    Scale,
    from_label,
    from_ratio,
    two_frequencies,
)
from lopa.reader.values.units import ANY_TIME, TIME

TAG_MARK = "\0"
"""Stands for each character of a tag, so that its digits are out of sight."""

_APART = rf"(?:(?<![{LETTERS}0-9_.,/^])|(?<=[^ -~{LETTERS}],))(?<![0-9][-:])"
_ENDS = rf"(?![{LETTERS}0-9_]|[.,][0-9])"
_PER_TIME = (
    rf"(?: ?{pattern('times')})? ?(?:(?:1 ?)?/|a|{pattern('per')}) ?{ANY_TIME}{WORD_EDGE}"
    rf"| ?{TIME}\^?-1| ?(?:pa|p\.a\.|fit)\b"
)
_VOTE = rf"[1-4] ?{pattern('vote')} ?[1-4]"
_GOES_ON = (
    rf" ?(?:-|\.\.+|…|[×xх*+/|^]|{pattern('range')}) ?[.,]?[0-9]"
    rf"(?![0-9]* ?{pattern('vote')} ?[0-9])"
)
_HAS_UNIT = rf"[- ]?(?:(?:{TIME}|{pattern('symbol')}){WORD_EDGE}(?![-.]\w)|[°℃\"″'])"
_REFERS = rf"(?:{whole_words('citation', 'setting', 'sil_label')}[.:= ]*|[#№§] ?)$"
_QUALIFIES = rf"(?:{whole_words('preposition')}|[@<>≤≥±+×*|]=?) ?$"
_NOT_ACHIEVED = rf"(?:{whole_words('not_achieved')}\W*|[<≤] ?)$"
_WANTED = rf"\W*{whole_words('wanted')}"
_TESTED = rf"{whole_words('testing')} ?$"
_BEFORE = re.compile(rf"(?:^|[(\[:;=,{TAG_MARK}]|\s-)[ ~≈]*$")
_AFTER = re.compile(rf" ?(?:$|[)\](\[;:{TAG_MARK}]|[,.](?![!-~])|- )")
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
                if re.match("[pqр] ?=", match[0]) and re.match(_HAS_UNIT, after):
                    continue  # a pressure or a flow
                if re.search(_NOT_ACHIEVED, before) or re.match(_WANTED, after):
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
        return not re.search(_QUALIFIES, before) and bool(_AFTER.match(after) or not before.strip())
    counts = after.lstrip().startswith(TAG_MARK)  # 2 PSV-101
    listed = before.rstrip().endswith(f"{TAG_MARK},")  # PSV-101, 102
    return not counts and not (listed and not re.fullmatch("[0-9]5?0*", match[0]))


def _is_description(match: re.Match[str], before: str, after: str) -> bool:
    """A set point, a time, a reference, a vote or the number of an item in a list."""
    if re.match(_PER_TIME, after):
        return bool(re.search(_TESTED, before))
    vote = re.fullmatch(_VOTE, match[0])
    item = match[0].isdigit() and re.search("(?:^|; )$", before) and re.match(r"[.)] ?\S", after)
    level = match["percent"] and re.search(_QUALIFIES, before)
    return bool(vote or item or level or re.match(_HAS_UNIT, after) or re.search(_REFERS, before))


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
            'write "-" for no credit, ? while it is open, or the PFD alone once it holds',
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
