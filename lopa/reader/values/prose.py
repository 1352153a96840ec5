"""Finding a layer's tag and number among the words and other digits of its description."""

import math
import re
from typing import NamedTuple

from lopa.language.vocabulary import pattern
from lopa.model.rows import BARRIER_ROLES, Role
from lopa.model.text import Text
from lopa.reader.cells.grid import Content
from lopa.reader.values.cell_text import (
    LETTERS,
    NOTHING,
    OPEN,
    WORD_EDGE,
    Note,
    Unreadable,
    Value,
    excerpt,
    is_ditto,
    tidy,
    whole_words,
)
from lopa.reader.values.factor_cell import LONGEST_DESCRIPTION, FactorValue
from lopa.reader.values.measures import RATIO
from lopa.reader.values.numerals import NUMERAL, plain
from lopa.reader.values.probability import (
    LABELLED,
    Scale,
    from_label,
    from_ratio,
    two_frequencies,
)
from lopa.reader.values.tags import Names, tag_key, tag_matches
from lopa.reader.values.units import ANY_TIME, TIME

TAG_MARK = "\0"
"""Stands for each character of a tag, so that its digits are out of sight."""

_NO_CREDIT = (
    rf"^{NOTHING}(?: ?[(,;:]| - |\. | {pattern('nothing_found')})|{whole_words('no_credit')}"
)
_SIL = pattern("sil_label")
_LEFT_OPEN = rf"(?:{WORD_EDGE}(?:pfd|rrf|{_SIL}) ?[=:]? ?)?{WORD_EDGE}(?:{OPEN})(?![{LETTERS}0-9_])"
_OUT_OF_ACTION = whole_words("out_of_action")
_BAND = rf"{WORD_EDGE}{_SIL}[- ]?([1-4]){WORD_EDGE}"
_TICK = rf"{pattern('tick')}|[+✓✔√]"
_JOINED = rf" ?(?:[,;/+&]|{pattern('conjunction')})? ?"
_WORD = rf"[{LETTERS}0-9_]+(?:[-./][{LETTERS}0-9_]+)*"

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


def factor_in_words(
    content: Content, scale: Scale | None, role: Role, tags: Names
) -> FactorValue | None:
    """The tag, number and description in a cell. With no `scale` its number stands elsewhere."""
    typed = tidy(content.text)
    if len(typed) > LONGEST_DESCRIPTION:
        if scale is None:
            return FactorValue(description=typed)
        raise _no_number(typed)
    text, footnote = plain(re.sub(r"\s*\n\s*", "; ", content.text.strip()))
    places = _tag_places(text, tags)
    masked = "".join(letter.lower()[0] for letter in text.replace(TAG_MARK, " "))
    for start, end in places:
        masked = masked[:start] + TAG_MARK * (end - start) + masked[end:]
    found = _number(masked, typed, scale, role)
    if re.search(_NO_CREDIT, masked):
        if found and found.value.number < 1:
            raise _not_settled(typed)
        return None
    left_open = re.search(_LEFT_OPEN, masked) if scale or not found else None
    if left_open and found:
        raise _not_settled(typed)
    spans = found.spans if found else (left_open.span(),) if left_open else ()
    words = _without(text, spans)
    tag = _tag(text, words, places, typed, tags, numbered=bool(found) or scale is None)
    if tag is None and role == "sif" and words:
        if re.fullmatch(_TICK, words.lower()) or is_ditto(content):
            raise _no_tag(typed)
        tag = tags.spell(words)
    if scale and not (tag or found or (left_open and not words.endswith("?"))):
        raise _no_number(typed)
    by_tag_alone = scale and role != "sif" and not (found or left_open)
    if by_tag_alone and re.search(_OUT_OF_ACTION, masked):
        raise _not_settled(typed)
    description = "" if tag and tag_key(words.strip("()")) == tag_key(tag) else words
    if found is None:
        return FactorValue(tag, None, bool(left_open), description)
    return FactorValue(tag, found.value.number, False, description, found.value.note or footnote)


def _tag_places(text: str, tags: Names) -> list[tuple[int, int]]:
    """Where instrument tags stand, and defined tags that are no ordinary word."""
    places = [
        word.span()
        for word in re.finditer(_WORD, text)
        if len(word[0]) > 1
        and word[0][0].isalpha()
        and (word[0].isupper() or not word[0].isalpha())
        and tags.find(word[0])
    ]
    for match in tag_matches(text):
        if not any(start < match.end() and match.start() < end for start, end in places):
            places.append(match.span())
    return sorted(places)


def _tag(
    text: str, words: str, places: list[tuple[int, int]], typed: str, tags: Names, *, numbered: bool
) -> str | None:
    """The tag that names the layer, among those that its description mentions."""
    if tag := tags.find(words) or tags.find(re.split(r" ?[(:]| - ", words)[0]):
        return tag
    names = [text[start:end] for start, end in places]
    defined = list(dict.fromkeys(filter(None, map(tags.find, names))))
    leading = bool(places) and words.startswith(names[0])
    listed = len(places) > 1 and re.fullmatch(_JOINED, text[places[0][1] : places[1][0]].lower())
    if not numbered and (len(defined) > 1 or (listed and leading)):
        raise _several_numbers(typed)
    if defined and not leading:
        return defined[0]
    # One letter, as in T-101, marks the equipment that a layer protects.
    instruments = [name for name in names if name == words or re.search(r"[^\W\d]{2}", name)]
    chosen = names[0] if leading and tags.find(names[0]) else next(iter(instruments), "")
    return tags.spell(chosen) if chosen else None


def _number(masked: str, typed: str, scale: Scale | None, role: Role) -> Found | None:
    labelled = _labelled_number(masked, typed, sil=False)
    if scale is None:
        return labelled
    if labelled:
        masked = "".join(
            " " if any(start <= place < end for start, end in labelled.spans) else letter
            for place, letter in enumerate(masked)
        )
    try:
        bare = _bare_number(masked, typed, scale, barrier=role in BARRIER_ROLES)
    except Unreadable:
        if not labelled:
            raise
        bare = None
    if labelled and bare and abs(bare.value.number / (labelled.value.number or 1) - 1) > 0.05:
        raise _several_numbers(typed)
    found = labelled or bare
    if found is None:
        return _labelled_number(masked, typed)
    band = re.search(_BAND, masked)
    if band and found.value.number > 1.000001 * 10 ** -int(band[1]):
        return Found(Value(found.value.number, _outside_band(typed)), found.spans)
    return found


def _without(text: str, spans: tuple[tuple[int, int], ...]) -> str:
    """The description that is left when the number is taken out."""
    for start, end in sorted(spans, reverse=True):
        text = f"{text[:start]} {text[end:]}"
    text = re.sub(r"[(\[][ ,;]*[)\]]", " ", text)
    text = re.sub(r"[ ,;]+\)", ")", re.sub(r"\([ ,;]+", "(", text))
    return tidy(text).strip(" ,;:=-~≈")


def _labelled_number(text: str, typed: str, *, sil: bool = True) -> Found | None:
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
                    raise _not_settled(typed)
                stated.append((label, from_label(match, label), match.span()))
                text = text[: match.start()] + " " * len(match[0]) + text[match.end() :]
    exact = [value for label, value, _ in stated if label != "sil"]
    values = exact or [value for _, value, _ in stated]
    if not values:
        return None
    labels = [label for label, _, _ in stated if label != "sil"]
    if len(set(labels)) < len(labels):
        raise _several_numbers(typed)
    if not all(math.isclose(value.number, values[0].number, rel_tol=0.05) for value in values):
        raise _several_numbers(typed)
    spans = tuple(span for label, _, span in stated if label != "sil" or not exact)
    return Found(values[0], spans)


def _check_end(rest: str, typed: str) -> None:
    if re.match(_PER_TIME, rest):
        raise two_frequencies(typed)
    if re.match(_GOES_ON, rest):
        raise _several_numbers(typed)


def _bare_number(text: str, typed: str, scale: Scale, *, barrier: bool) -> Found | None:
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
            raise _several_numbers(typed)
        if (match["percent"] and barrier) or not _stands_clear(match, before, after):
            doubtful = True
        else:
            found[match[0]] = Found(Value(from_ratio(match, scale)), (match.span(),))
    if len({item.value.number for item in found.values()}) > 1:
        raise _several_numbers(typed)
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


def _several_numbers(typed: str) -> Unreadable:
    """The refusal of a cell with a range, a product or numbers that disagree."""
    return Unreadable(
        Text(
            '"{text}" gives more than one value; keep one layer and one number in a cell',
            text=excerpt(typed),
        )
    )


def _not_settled(typed: str) -> Unreadable:
    """The refusal of a credit that the words beside it take back."""
    return Unreadable(
        Text(
            '"{text}" claims a credit, and also says that it does not hold or is not settled; '
            'write "-" for no credit, ? while it is open, or the PFD alone once it holds',
            text=excerpt(typed),
        )
    )


def _outside_band(typed: str) -> Note:
    """The warning for a PFD that is worse than the SIL beside it."""
    message = Text(
        'the PFD in "{text}" is worse than the SIL beside it; the PFD is used',
        text=excerpt(typed),
    )
    return Note("sil-band", "warning", message)


def _no_number(typed: str) -> Unreadable:
    return Unreadable(
        Text(
            '"{text}" gives no probability and no known tag; add the number, as in '
            '"Alarm (PFD 0.1)", define the tag on the Layers sheet, or write "-" for no credit',
            text=excerpt(typed),
        )
    )


def _no_tag(typed: str) -> Unreadable:
    return Unreadable(Text('"{text}" does not name the SIF; write its tag', text=excerpt(typed)))
