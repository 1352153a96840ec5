"""The cell of a layer or a condition: a number, a tag, a tag with a number, `?`, or no credit."""

import re
from functools import cache
from typing import NamedTuple

from lopa.model.rows import BARRIER_ROLES, Role
from lopa.model.text import Text
from lopa.reader.cells.grid import Content
from lopa.reader.values.cell_text import (
    Note,
    Unreadable,
    Value,
    check_usable,
    is_blank,
    is_open,
    tidy,
)
from lopa.reader.values.numerals import as_shown, check_numeric, plain
from lopa.reader.values.probability import Scale, parse_probability, read_probability
from lopa.reader.values.tags import Names, find_tags, is_tag

LONGEST_DESCRIPTION = 2000

_PLAIN = re.compile(
    r"(([A-Z]{2,6})-[0-9]{1,6}[A-Z]?)(?: \((?:PFD[ =])?(0\.0{0,9}[1-9][0-9]{0,20})\))?"
)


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
            from lopa.reader.values.prose import factor_in_words

            factor = factor_in_words(content, scale, role, self._tags)
        if factor and factor.value == 0:
            return _checked_zero(factor, typed, role)
        return factor

    def _tag_and_number(self, typed: str, scale: Scale | None) -> FactorValue | None:
        """The commonest cells, `LAH-101` and `LAH-101 (PFD 0.1)`, without the search of prose."""
        match = _PLAIN.fullmatch(typed)
        if not (match and _begins_tags(match[2])) or (match[3] and scale != "pfd"):
            return None
        return FactorValue(self._tags.spell(match[1]), float(match[3]) if match[3] else None)


@cache
def _begins_tags(letters: str) -> bool:
    """Whether these letters with a number make a tag, as LAH does and SIL does not."""
    return is_tag(f"{letters}-101")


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
