"""Values that stand beside their labels, as in a title block or under a table."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lopa.language.vocabulary import words_of
from lopa.model.cells import Cell
from lopa.reader.cell_kinds import (
    is_value,
    may_be_unit,
    named_sif_in,
    names_a_trip,
    number_in,
    sif_tag_in,
)
from lopa.reader.cells.grid import Content
from lopa.reader.cells.merges import Entry
from lopa.reader.detect.words import hint_of
from lopa.reader.roles import CATEGORIES
from lopa.reader.values import is_blank
from lopa.reader.values.cell_text import tidy

LONGEST_LABEL = 110
_SEGMENTS = re.compile(
    r"\n|\s[|•·]\s|;\s|；|\s{3,}|\s[-–—]\s(?=[^:：]{2,45}[:：=])|\.\s+(?=[^:.]{2,45}:)"
)
_INLINE = re.compile(r"([^:：=]{2,70}?)\s*[:：=]\s*(\S.*)", re.S)
_SMALL_NUMBER = re.compile(
    r"(?<![\w.-])(?:\d(?:[.,]\d+)? ?(?:[eEеЕ]-\d+|[×xх*·] ?10\^?[-⁻−]\S+)|10[⁻^]\S+|0[.,]0\d+)"
    r"(?: ?(?:/|per |1/) ?[^\W\d]+)?"
)


class Label(NamedTuple):
    """A label and its value. One with no `path` is words that stand alone."""

    path: tuple[str, ...]
    cell: Cell
    value: Entry


def is_label(content: Content) -> bool:
    """Whether a cell reads like the name of a value."""
    text = tidy(content.text)
    if content.kind != "text" or len(text) > LONGEST_LABEL or is_value(content):
        return False
    tagged = "-" in text and names_a_trip(text)  # its letters may spell words by chance
    return text.endswith((":", "：", "=")) or (hint_of((text,)).formal and not tagged)


def labels_in(entries: list[Entry], headers: dict[int, tuple[str, ...]]) -> Iterator[Label]:
    """The labels of one row. `headers` tell apart several numbers after one label."""
    if len(entries) > 2 and is_value(entries[2].content) and _is_a_verdict(entries[1].content):
        entries = [entries[0], *entries[2:]]
    place = 0
    while place < len(entries):
        entry, rest = entries[place], entries[place + 1 :]
        place += 1
        if not rest or not _labels(entry, rest, first=place == 1):
            yield from _inline(entry)
            continue
        text = _own_words(entry.content).rstrip(":：= ")
        values = _values_of(rest)
        place += len(values)
        numbers = [
            value for value in values if is_value(value.content) and not _is_unit(value, values)
        ]
        units = [f"({v.content.text.strip('()')})" for v in values if _is_unit(v, values)]
        text = " ".join([text, *units[:1]])
        words = [v for v in values if not is_value(v.content) and not _is_unit(v, values)]
        for value in (*words[:1], *numbers):
            header = headers.get(value.cell.column, ())
            header = (
                tuple(t for t in header if len(t) == 1 or hint_of((t,)).words.only(*CATEGORIES))
                or header
            )
            wanted = len(numbers) > 1 or words_of(text).only(*CATEGORIES)
            yield Label((text, *header) if wanted else (text,), entry.cell, value)


def category_headers(entries: list[Entry]) -> dict[int, tuple[str, ...]]:
    """The columns of a row such as `Consequence | Safety | Environment`; none for any other."""
    hints = {entry.cell.column: hint_of((tidy(entry.content.text),)) for entry in entries}
    named = {
        c
        for c, hint in hints.items()
        if hint.categories and hint.words.only(*CATEGORIES, "physical_unit")
    }
    if len(named) < 2 or len(named) < len(entries) - 2 or any(is_value(e.content) for e in entries):
        return {}
    return {e.cell.column: (tidy(e.content.text),) for e in entries if e.cell.column in named}


def labels_by_category(
    entries: list[Entry], title: tuple[str, ...], categories: dict[int, tuple[str, ...]]
) -> Iterator[Label]:
    """A row under such headers: one label, and a value for each category."""
    names = [entry for entry in entries if entry.cell.column < min(categories)]
    values = [entry for entry in entries if entry.cell.column in categories]
    if names and not category_headers(entries):
        path: tuple[str, ...] = (tidy(names[0].content.text).rstrip(":："),)
        path = (*title, *path) if hint_of(path).general else path
        for value in values:
            yield Label(
                (*path, *categories[value.cell.column]) if len(values) > 1 else path,
                names[0].cell,
                value,
            )


def _is_a_verdict(content: Content) -> bool:
    """Whether a formula gives words such as `Not met`, which label nothing."""
    return content.formula and content.kind == "text" and words_of(content.text).has("met")


def _own_words(label: Content) -> str:
    """A label without the name of its block, as in `Card 1: consequence`."""
    text = tidy(label.text)
    pair = _INLINE.fullmatch(text)
    hint = hint_of((pair[2],)) if pair and re.search(r" \w{1,2}$", pair[1]) else None
    named = hint and hint.formal and hint.roles & {"hazard", "consequence", "scenario", "cause"}
    return pair[2] if pair and named else text


def _labels(entry: Entry, rest: list[Entry], *, first: bool) -> bool:
    """Whether a cell is the label of the next one."""
    content, following = entry.content, rest[0].content
    if content.kind != "text" or is_value(content) or following.text.rstrip().endswith(":"):
        return False
    content = content.replace(text=_own_words(content))
    inline = _INLINE.fullmatch(content.text)
    if len(rest) > 1 and is_label(following) and not content.text.rstrip().endswith(":"):
        own = hint_of((tidy(following.text),))
        if own.roles and not own.general and not own.words.only(*CATEGORIES):
            return False
    if is_value(following) and not (inline and is_value(Content("text", inline[2]))):
        return True
    if inline or sif_tag_in(content.text) or named_sif_in(content.text):
        return False
    if (
        first
        and len(content.text) < 40
        and len(following.text) < 25
        and names_a_trip(following.text)
    ):
        return True
    suggests = len(content.text) <= LONGEST_LABEL and hint_of((tidy(content.text),)).roles
    return is_label(content) or bool(suggests and (first or len(content.text) < 40))


def _values_of(rest: list[Entry]) -> list[Entry]:
    """The cells after a label that belong to it: its words, its numbers and their unit."""
    values = rest[:1]
    for place, entry in enumerate(rest[1:], 2):
        is_unit = may_be_unit(entry.content) or entry.content.text.strip() == "%"
        if not (is_value(entry.content) or is_unit or is_blank(entry.content)):
            break
        values = rest[:place]
    return values


def _is_unit(entry: Entry, values: list[Entry]) -> bool:
    unit = may_be_unit(entry.content) or entry.content.text.strip() == "%"
    return unit and any(v is not entry and number_in(v.content) is not None for v in values)


def _inline(entry: Entry) -> Iterator[Label]:
    """`Hazard: overfill`, and a target within a sentence."""
    content = entry.content
    if content.kind != "text" or len(content.text) > 600:
        return
    yield Label((), entry.cell, entry)
    for segment in filter(None, map(tidy, _SEGMENTS.split(content.text))):
        pair = _INLINE.fullmatch(segment)
        numbers = _SMALL_NUMBER.findall(segment)
        target = words_of(segment).has("tolerable", "target") and len(numbers) == 1
        legend = re.match(r"[\d.]+ [^:]*=", segment)  # as in "1 credit = PFD 0.1"
        hint = hint_of((pair[1],)) if pair and not legend else None
        if (
            pair
            and hint
            and hint.roles
            and not (sif_tag_in(pair[1]) or named_sif_in(pair[1]))
            and len(hint.words.unknown) < 3
        ):
            own = target and "tolerable frequency" in hint.roles
            value = numbers[0] if own and not is_value(Content("text", pair[2])) else pair[2]
            yield Label((pair[1],), entry.cell, entry.replace(content=_part(content, value)))
            if own:
                continue
        if target:
            before = segment[: segment.index(numbers[0])]
            words = re.split(r"[,(:.]\s*(?=\S.{3})", before)
            label = next((w for w in words[::-1] if words_of(w).has("tolerable", "target")), "")
            if label and not words_of(label).has("pfd", "rrf"):
                label = label.strip(" :=<≤")[-LONGEST_LABEL:]
                yield Label((label,), entry.cell, entry.replace(content=_part(content, numbers[0])))


def _part(whole: Content, text: str) -> Content:
    return Content("text", text, struck=whole.struck)
