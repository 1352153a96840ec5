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
from lopa.reader.detect.words import Hint, hint_of
from lopa.reader.roles import CATEGORIES
from lopa.reader.values import is_blank
from lopa.reader.values.cell_text import tidy

LONGEST_LABEL = 110
_SEGMENTS = r"\n|\s[|•·]\s|;\s|；|\s{3,}|\s[-–—]\s(?=[^:：]{2,45}[:：=])|\.\s+(?=[^:.]{2,45}:)"
_INLINE = re.compile(r"([^:：=]{2,70}?)\s*[:：=]\s*(\S.*)", re.S)
_SMALL_NUMBER = (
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
        units = [value for value in values if _is_unit(value, values)]
        numbers = [value for value in values if is_value(value.content) and value not in units]
        words = [value for value in values if not is_value(value.content) and value not in units]
        if units:
            text = f"{text} ({units[0].content.text.strip('()')})"
        needs_a_header = len(numbers) > 1 or words_of(text).only(*CATEGORIES)
        for value in (*words[:1], *numbers):
            header = headers.get(value.cell.column, ()) if needs_a_header else ()
            categories = tuple(t for t in header if len(t) == 1 or _is_a_category(t))
            yield Label((text, *(categories or header)), entry.cell, value)


def _is_a_category(text: str) -> bool:
    return hint_of((text,)).words.only(*CATEGORIES)


def category_headers(entries: list[Entry]) -> dict[int, tuple[str, ...]]:
    """The columns of a row such as `Consequence | Safety | Environment`; none for any other."""
    texts: dict[int, tuple[str, ...]] = {e.cell.column: (tidy(e.content.text),) for e in entries}
    named = {column: path for column, path in texts.items() if _names_categories(hint_of(path))}
    enough = len(named) >= max(2, len(entries) - 2)
    return named if enough and not any(is_value(entry.content) for entry in entries) else {}


def _names_categories(hint: Hint) -> bool:
    return bool(hint.categories) and hint.words.only(*CATEGORIES, "physical_unit")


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
            category = categories[value.cell.column] if len(values) > 1 else ()
            yield Label((*path, *category), names[0].cell, value)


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
    short = len(content.text) < 40
    if first and short and len(following.text) < 25 and names_a_trip(following.text):
        return True
    suggests = len(content.text) <= LONGEST_LABEL and hint_of((tidy(content.text),)).roles
    return is_label(content) or bool(suggests and (first or short))


def _values_of(rest: list[Entry]) -> list[Entry]:
    """The cells after a label that belong to it: its words, its numbers and their unit."""
    values = rest[:1]
    for place, entry in enumerate(rest[1:], 2):
        if not (
            is_value(entry.content) or _may_be_a_unit(entry.content) or is_blank(entry.content)
        ):
            break
        values = rest[:place]
    return values


def _may_be_a_unit(content: Content) -> bool:
    return may_be_unit(content) or content.text.strip() == "%"


def _is_unit(entry: Entry, values: list[Entry]) -> bool:
    others = (value.content for value in values if value is not entry)
    return _may_be_a_unit(entry.content) and any(number_in(other) is not None for other in others)


def _inline(entry: Entry) -> Iterator[Label]:
    """`Hazard: overfill`, and a target within a sentence."""
    content = entry.content
    if content.kind != "text" or len(content.text) > 600:
        return
    yield Label((), entry.cell, entry)
    for segment in filter(None, map(tidy, re.split(_SEGMENTS, content.text))):
        for label, value in _stated_in(segment):
            part = Content("text", value, struck=content.struck)
            yield Label((label,), entry.cell, entry.replace(content=part))


def _stated_in(sentence: str) -> Iterator[tuple[str, str]]:
    """The label and value of `Label: value`, and those of the one target that it mentions."""
    numbers = re.findall(_SMALL_NUMBER, sentence) if _speaks_of_a_target(sentence) else []
    target = numbers[0] if len(numbers) == 1 else None
    pair = _INLINE.fullmatch(sentence)
    legend = re.match(r"[\d.]+ [^:]*=", sentence)  # as in "1 credit = PFD 0.1"
    if pair and not legend and _is_an_inline_label(pair[1]):
        label, value = pair.groups()
        if target and "tolerable frequency" in hint_of((label,)).roles:
            yield label, value if is_value(Content("text", value)) else target
            return
        yield label, value
    if target:
        clauses = re.split(r"[,(:.]\s*(?=\S.{3})", sentence.partition(target)[0])
        label = next(filter(_speaks_of_a_target, reversed(clauses)), "")
        if label and not words_of(label).has("pfd", "rrf"):
            yield label.strip(" :=<≤")[-LONGEST_LABEL:], target


def _speaks_of_a_target(text: str) -> bool:
    return words_of(text).has("tolerable", "target")


def _is_an_inline_label(text: str) -> bool:
    hint = hint_of((text,))
    known = hint.roles and len(hint.words.unknown) < 3
    return bool(known) and not (sif_tag_in(text) or named_sif_in(text))
