"""Keeping visitors' uploads in memory, within limits of time and size."""

import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import Generic, Protocol, TypeVar

from lopa.model.text import Text
from lopa.service.capacity import Capacity
from lopa.service.failures import RequestFailure


class Bulky(Protocol):
    """Anything that knows its size."""

    @property
    def size(self) -> int:
        """Bytes held."""


Item = TypeVar("Item", bound=Bulky)


@dataclass
class _StoredItem(Generic[Item]):
    visitor: str
    item: Item
    used: float


class Store(Generic[Item]):
    """Items under unguessable keys, each of which opens for its own visitor alone."""

    def __init__(
        self,
        capacity: Capacity,
        clock: Callable[[], float] = time.monotonic,
        unsaved: Callable[[Item], bool] = lambda item: False,
    ) -> None:
        self._unsaved = unsaved
        self._capacity = capacity
        self._clock = clock
        self._entries: dict[str, _StoredItem[Item]] = {}
        """The one unused for longest comes first."""

    def add(self, visitor: str, item: Item) -> str:
        """Keep an item, and give its key. RequestFailure if unsaved work leaves no room."""
        key = secrets.token_urlsafe(16)
        self._entries[key] = _StoredItem(visitor, item, self._clock())
        self.trim()
        if key not in self._entries and any(self._unsaved(e.item) for e in self._entries.values()):
            message = Text(
                "there is no room for another study beside those with unsaved changes; "
                "save or delete one of them"
            )
            raise RequestFailure.because(HTTPStatus.CONFLICT, message)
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

    def everything(self) -> list[Item]:
        """The items of all visitors."""
        return [entry.item for entry in self._entries.values()]

    def remove(self, visitor: str, key: str) -> None:
        if key in self._entries and self._entries[key].visitor == visitor:
            del self._entries[key]

    def trim(self) -> None:
        """Drop what has expired. Over a limit, also drop what has been unused for longest.

        Unsaved work is never dropped to make room.
        """
        capacity = self._capacity
        kept: dict[str, _StoredItem[Item]] = {}
        shares: dict[str, tuple[int, int]] = {}
        total = 0
        latest = reversed(self._entries.items())
        for key, entry in sorted(latest, key=lambda pair: not self._unsaved(pair[1].item)):
            size = entry.item.size
            count, held = shares.get(entry.visitor, (0, 0))
            fits = (
                count < capacity.visitor_studies
                and held + size <= capacity.visitor_bytes
                and len(kept) < capacity.store_studies
                and total + size <= capacity.store_bytes
            )
            if (fits or self._unsaved(entry.item)) and not self._expired(entry):
                kept[key] = entry
                shares[entry.visitor] = (count + 1, held + size)
                total += size
        self._entries = {key: entry for key, entry in self._entries.items() if key in kept}

    def _expired(self, entry: _StoredItem[Item]) -> bool:
        capacity = self._capacity
        seconds = capacity.unsaved_seconds if self._unsaved(entry.item) else capacity.keep_seconds
        return self._clock() - entry.used > seconds
