"""The cell of a layer or a condition: a number, a tag, a tag with a number, `?`, or no credit."""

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
    check_usable,
    is_blank,
    is_ditto,
    is_open,
    tidy,
    whole_words,
)
from lopa.reader.values.cell_value import Note, Unreadable, Value, excerpt
from lopa.reader.values.numerals import as_shown, check_numeric, plain
from lopa.reader.values.probability import Scale, parse_probability, read_probability
from lopa.reader.values.prose import (
    TAG_MARK,
    Found,
    bare_number,
    labelled_number,
    not_settled,
    outside_band,
    several_numbers,
)
from lopa.reader.values.tags import Names, find_tags, is_tag, tag_key, tag_matches

LONGEST_DESCRIPTION = 2000

_NO_CREDIT = (
    rf"^{NOTHING}(?: ?[(,;:]| - |\. | {pattern('nothing_found')})|{whole_words('no_credit')}"
)
_SIL = pattern("sil_label")
_LEFT_OPEN = rf"(?:{WORD_EDGE}(?:pfd|rrf|{_SIL}) ?[=:]? ?)?{WORD_EDGE}(?:{OPEN})(?![{LETTERS}0-9_])"
_OUT_OF_ACTION = whole_words("out_of_action")
_BAND = rf"{WORD_EDGE}{_SIL}[- ]?([1-4]){WORD_EDGE}"
_TICK = rf"{pattern('tick')}|[+✓✔√]"
_JOINED = rf" ?(?:[,;/+&]|{pattern('conjunction')})? ?"
_PLAIN = re.compile(
    r"([A-Z]{2,6}-[0-9]{1,6}[A-Z]?)(?: \((?:PFD[ =])?(0\.0{0,9}[1-9][0-9]{0,20})\))?"
)
_WORD = rf"[{LETTERS}0-9_]+(?:[-./][{LETTERS}0-9_]+)*"


class FactorValue(NamedTuple):
    """What a factor cell says. `value` is a probability, whatever the column's scale."""

    tag: str | None = None
    value: float | None = None
    open: bool = False
    description: str = ""
    note: Note | None = None


class FactorReader:
    """Reads factor cells, knowing the tags that other sheets define."""

    def __init__(self, tags: Names) -> None:
        self._tags = tags
        self._known: dict[tuple[Content, Scale | None, Role], FactorValue | None] = {}

    def read(
        self, content: Content | None, scale: Scale = "pfd", role: Role = "ipl"
    ) -> FactorValue | None:
        """The factor in a cell; None where it gives no credit."""
        return self._cached(content, scale, role)

    def describe(self, content: Content | None, role: Role = "ipl") -> FactorValue | None:
        """The tag and words of a cell whose number stands in another column."""
        return self._cached(content, None, role)

    def _cached(
        self, content: Content | None, scale: Scale | None, role: Role
    ) -> FactorValue | None:
        if content is None:
            return None
        key = (content, scale, role)
        if key not in self._known:
            self._known[key] = self._factor(content, scale, role)
        return self._known[key]

    def _factor(self, content: Content, scale: Scale | None, role: Role) -> FactorValue | None:
        (check_numeric if scale else check_usable)(content)
        typed = tidy(content.text)
        tag = self._tags.find(typed)
        if tag and not (scale and re.fullmatch(r"[0-9.,]+", typed)):
            return FactorValue(tag)
        if is_blank(content):
            return None
        if is_open(content):
            return FactorValue(open=True)
        if scale is None and content.kind != "text":
            return FactorValue(self._tags.spell(typed) if role == "sif" else None)
        if quick := self._tag_and_number(typed, scale):
            return quick
        if scale and (value := _whole_number(content, scale)):
            factor: FactorValue | None = FactorValue(value=value.number, note=value.note)
        else:
            factor = self._from_words(content, scale, role)
        if factor and factor.value == 0:
            return _checked_zero(factor, typed, role)
        return factor

    def _tag_and_number(self, typed: str, scale: Scale | None) -> FactorValue | None:
        """The commonest cells, `LAH-101` and `LAH-101 (PFD 0.1)`, without the search of prose."""
        match = _PLAIN.fullmatch(typed)
        if not (match and is_tag(match[1])) or (match[2] and scale != "pfd"):
            return None
        return FactorValue(self._tags.spell(match[1]), float(match[2]) if match[2] else None)

    def _from_words(self, content: Content, scale: Scale | None, role: Role) -> FactorValue | None:
        typed = tidy(content.text)
        if len(typed) > LONGEST_DESCRIPTION:
            if scale is None:
                return FactorValue(description=typed)
            raise _no_number(typed)
        text, footnote = plain(re.sub(r"\s*\n\s*", "; ", content.text.strip()))
        places = self._tag_places(text)
        masked = "".join(letter.lower()[0] for letter in text.replace(TAG_MARK, " "))
        for start, end in places:
            masked = masked[:start] + TAG_MARK * (end - start) + masked[end:]
        found = _number(masked, typed, scale, role)
        if re.search(_NO_CREDIT, masked):
            if found and found.value.number < 1:
                raise not_settled(typed)
            return None
        left_open = re.search(_LEFT_OPEN, masked) if scale or not found else None
        if left_open and found:
            raise not_settled(typed)
        spans = found.spans if found else (left_open.span(),) if left_open else ()
        words = _without(text, spans)
        tag = self._tag(text, words, places, typed, numbered=bool(found) or scale is None)
        if tag is None and role == "sif" and words:
            if re.fullmatch(_TICK, words.lower()) or is_ditto(content):
                raise _no_tag(typed)
            tag = self._tags.spell(words)
        if scale and not (tag or found or (left_open and not words.endswith("?"))):
            raise _no_number(typed)
        by_tag_alone = scale and role != "sif" and not (found or left_open)
        if by_tag_alone and re.search(_OUT_OF_ACTION, masked):
            raise not_settled(typed)
        description = "" if tag and tag_key(words.strip("()")) == tag_key(tag) else words
        if found is None:
            return FactorValue(tag, None, bool(left_open), description)
        return FactorValue(
            tag, found.value.number, False, description, found.value.note or footnote
        )

    def _tag_places(self, text: str) -> list[tuple[int, int]]:
        """Where instrument tags stand, and defined tags that are no ordinary word."""
        places = [
            word.span()
            for word in re.finditer(_WORD, text)
            if len(word[0]) > 1
            and word[0][0].isalpha()
            and (word[0].isupper() or not word[0].isalpha())
            and self._tags.find(word[0])
        ]
        for match in tag_matches(text):
            if not any(start < match.end() and match.start() < end for start, end in places):
                places.append(match.span())
        return sorted(places)

    def _tag(
        self, text: str, words: str, places: list[tuple[int, int]], typed: str, *, numbered: bool
    ) -> str | None:
        """The tag that names the layer, among those that its description mentions."""
        if tag := self._tags.find(words) or self._tags.find(re.split(r" ?[(:]| - ", words)[0]):
            return tag
        names = [text[start:end] for start, end in places]
        defined = list(dict.fromkeys(filter(None, map(self._tags.find, names))))
        leading = bool(places) and words.startswith(names[0])
        listed = len(places) > 1 and re.fullmatch(
            _JOINED, text[places[0][1] : places[1][0]].lower()
        )
        if not numbered and (len(defined) > 1 or (listed and leading)):
            raise several_numbers(typed)
        if defined and not leading:
            return defined[0]
        # One letter, as in T-101, marks the equipment that a layer protects.
        instruments = [name for name in names if name == words or re.search(r"[^\W\d]{2}", name)]
        chosen = names[0] if leading and self._tags.find(names[0]) else next(iter(instruments), "")
        return self._tags.spell(chosen) if chosen else None


def _whole_number(content: Content, scale: Scale) -> Value | None:
    """The value of a cell that holds a number and no description."""
    if as_shown(content).number is not None or content.kind == "number":
        return read_probability(content, scale)
    if len(content.text) > LONGEST_DESCRIPTION:
        return None
    text = plain(content.text)[0].lower()
    worded = re.search(r"[^\W\deеxх]|[(;]", text) or find_tags(content.text)
    if parse_probability(text, scale) or not worded:
        return read_probability(content, scale) if re.search("[0-9]", text) else None
    return None


def _number(masked: str, typed: str, scale: Scale | None, role: Role) -> Found | None:
    labelled = labelled_number(masked, typed, sil=False)
    if scale is None:
        return labelled
    if labelled:
        masked = "".join(
            " " if any(start <= place < end for start, end in labelled.spans) else letter
            for place, letter in enumerate(masked)
        )
    try:
        bare = bare_number(masked, typed, scale, barrier=role in BARRIER_ROLES)
    except Unreadable:
        if not labelled:
            raise
        bare = None
    if labelled and bare and abs(bare.value.number / (labelled.value.number or 1) - 1) > 0.05:
        raise several_numbers(typed)
    found = labelled or bare
    if found is None:
        return labelled_number(masked, typed)
    band = re.search(_BAND, masked)
    if band and found.value.number > 1.000001 * 10 ** -int(band[1]):
        return Found(Value(found.value.number, outside_band(typed)), found.spans)
    return found


def _without(text: str, spans: tuple[tuple[int, int], ...]) -> str:
    """The description that is left when the number is taken out."""
    for start, end in sorted(spans, reverse=True):
        text = f"{text[:start]} {text[end:]}"
    text = re.sub(r"[(\[][ ,;]*[)\]]", " ", text)
    text = re.sub(r"[ ,;]+\)", ")", re.sub(r"\([ ,;]+", "(", text))
    return tidy(text).strip(" ,;:=-~≈")


def _checked_zero(factor: FactorValue, typed: str, role: Role) -> FactorValue:
    if role in BARRIER_ROLES and "pfd" not in typed.lower():
        raise Unreadable(
            Text(
                "0 could mean no credit or a layer that never fails; leave the cell blank for "
                'no credit, or write "PFD 0"'
            )
        )
    message = Text(
        "a probability of 0 removes this scenario; leave the cell blank if it does not apply"
    )
    return factor._replace(note=Note("zero-factor", "warning", message))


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
