"""Pairs the entries of two revisions."""

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from difflib import SequenceMatcher
from typing import TypeVar

from lopa.model.rows import Row
from lopa.model.text import folded

Entry = TypeVar("Entry")
Key = Callable[[Entry], Hashable]


def paired(
    old: Sequence[Entry],
    new: Sequence[Entry],
    keys: Sequence[Key[Entry]],
    hints: Sequence[Key[Entry]] = (),
    alike: Callable[[Entry, Entry], bool] | None = None,
) -> list[tuple[Entry | None, Entry | None]]:
    """Each new entry with its old one or None, then each removed one.

    The keys are tried in turn on what is still unpaired. So are the hints, but a hint pairs two
    entries only if they are `alike` too.
    """
    left = dict(enumerate(old))
    partners: dict[int, Entry] = {}
    for turn, key in enumerate([*keys, *hints]):
        waiting: dict[Hashable, deque[int]] = {}
        for place, entry in left.items():
            waiting.setdefault(key(entry), deque()).append(place)
        for place, entry in enumerate(new):
            if place in partners or not (found := waiting.get(key(entry))):
                continue
            if turn < len(keys) or (alike and alike(left[found[0]], entry)):
                partners[place] = left.pop(found.popleft())
    pairs: list[tuple[Entry | None, Entry | None]] = [
        (partners.get(place), entry) for place, entry in enumerate(new)
    ]
    return pairs + [(entry, None) for entry in left.values()]


def paired_rows(
    old: Sequence[Row], new: Sequence[Row], content: Key[Row]
) -> list[tuple[Row | None, Row | None]]:
    """Pair the LOPA rows of two revisions, by the first of these that fits.

    1. Hazard, cause, consequence and category.
    2. Hazard and scenario name, if that has letters. A bare number is only a position.
    3. Hazard and cause, with either the category or the consequence.
    4. Everything but the hazard, if that was renamed.
    5. Hazard and a cause that reads nearly the same, with the same inputs or scenario number.
    """

    def identity(row: Row) -> Hashable:
        return folded(row.hazard), folded(row.cause), folded(row.consequence), row.category

    keys: list[Key[Row]] = [
        lambda row: (identity(row), content(row)),
        lambda row: (identity(row), row.id if is_name(row.id) else None),
        identity,
        lambda row: (row.hazard, row.id) if is_name(row.id) else object(),
        lambda row: (folded(row.hazard), folded(row.cause), row.category),
        lambda row: (folded(row.hazard), folded(row.cause), folded(row.consequence)),
    ]
    old_hazards, new_hazards = {row.hazard for row in old}, {row.hazard for row in new}

    def renamed(row: Row) -> Hashable:
        if row.hazard in old_hazards and row.hazard in new_hazards:
            return object()
        return folded(row.cause), folded(row.consequence), content(row)

    hints: list[Key[Row]] = [
        lambda row: (row.hazard, row.consequence, content(row)),
        lambda row: (row.hazard, row.id),
    ]
    return paired(old, new, [*keys, renamed], hints, _read_alike)


def _read_alike(old: Row, new: Row) -> bool:
    return SequenceMatcher(None, folded(old.cause)[:200], folded(new.cause)[:200]).ratio() >= 0.7


def is_name(scenario: str) -> bool:
    """Whether a scenario's id is more than its number."""
    return any(map(str.isalpha, scenario)) and "!" not in scenario
