"""Visitors' uploads: in memory only, for a short time, in bounded space."""

import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from lopa.service.capacity import Capacity


class Bulky(Protocol):
    @property
    def size(self) -> int:
        """Bytes held."""


Item = TypeVar("Item", bound=Bulky)


@dataclass
class _Entry(Generic[Item]):
    visitor: str
    item: Item
    used: float


class Store(Generic[Item]):
    """Items under unguessable keys, each of which opens for its own visitor alone."""

    def __init__(self, capacity: Capacity, clock: Callable[[], float] = time.monotonic) -> None:
        self._capacity = capacity
        self._clock = clock
        self._entries: dict[str, _Entry[Item]] = {}
        """The one unused for longest comes first."""

    def add(self, visitor: str, item: Item) -> str:
        """Keep an item, and give its key."""
        key = secrets.token_urlsafe(16)
        self._entries[key] = _Entry(visitor, item, self._clock())
        self.trim()
        return key

    def get(self, visitor: str, key: str) -> Item | None:
        """The item, if it is this visitor's and still kept. Its time starts again."""
        entry = self._entries.get(key)
        if entry is None or entry.visitor != visitor or self._expired(entry):
            return None
        entry.used = self._clock()
        self._entries[key] = self._entries.pop(key)
        return entry.item

    def items(self, visitor: str) -> list[tuple[str, Item]]:
        """A visitor's keys and items, the latest first."""
        return [
            (key, entry.item)
            for key, entry in reversed(self._entries.items())
            if entry.visitor == visitor and not self._expired(entry)
        ]

    def remove(self, visitor: str, key: str) -> None:
        if key in self._entries and self._entries[key].visitor == visitor:
            del self._entries[key]

    def trim(self) -> None:
        """Drop what has expired, and past a bound, what has been unused for longest."""
        capacity = self._capacity
        kept: dict[str, _Entry[Item]] = {}
        shares: dict[str, tuple[int, int]] = {}
        total = 0
        for key, entry in reversed(self._entries.items()):
            size = entry.item.size
            count, held = shares.get(entry.visitor, (0, 0))
            if (
                not self._expired(entry)
                and count < capacity.visitor_studies
                and held + size <= capacity.visitor_bytes
                and len(kept) < capacity.store_studies
                and total + size <= capacity.store_bytes
            ):
                kept[key] = entry
                shares[entry.visitor] = (count + 1, held + size)
                total += size
        self._entries = dict(reversed(kept.items()))

    def _expired(self, entry: _Entry[Item]) -> bool:
        return self._clock() - entry.used > self._capacity.keep_seconds
