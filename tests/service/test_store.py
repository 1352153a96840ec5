import weakref
from dataclasses import dataclass

import pytest

from lopa.service.capacity import Capacity
from lopa.service.failures import RequestFailure
from lopa.service.store import Store


@dataclass
class Item:
    size: int = 1


def store_with_clock(**bounds):
    now = [0]
    return Store(Capacity(**bounds), lambda: now[0]), now


def test_an_item_opens_for_its_own_visitor_alone():
    store, _ = store_with_clock()
    key = store.add("ann", Item())
    store.remove("bob", key)
    assert (store.get("bob", key), store.items("bob")) == (None, [])
    assert store.get("ann", key) == Item()


def test_use_starts_the_time_again():
    store, now = store_with_clock(keep_seconds=10)
    key = store.add("ann", Item())
    now[0] = 8
    assert store.get("ann", key)
    now[0] = 16
    assert store.get("ann", key)
    now[0] = 27
    assert store.get("ann", key) is None


def test_what_has_expired_leaves_the_memory():
    store, now = store_with_clock(keep_seconds=10)
    held = weakref.ref(store.get("ann", store.add("ann", Item())))
    now[0] = 11
    store.trim()
    assert held() is None


def test_a_busy_visitor_displaces_their_own_uploads_first():
    store, _ = store_with_clock(store_bytes=100, visitor_bytes=50, visitor_studies=3)
    store.add("ann", Item(40))
    for size in (20, 21, 22):
        store.add("bob", Item(size))
    for size in (1, 2, 3, 4):
        store.add("eve", Item(size))
    sizes = {name: [item.size for _, item in store.items(name)] for name in ("ann", "bob", "eve")}
    assert sizes == {"ann": [40], "bob": [22, 21], "eve": [4, 3, 2]}


def test_unsaved_work_outlasts_time_and_makes_no_room():
    now = [0]
    bounds = Capacity(keep_seconds=10, unsaved_seconds=100, visitor_studies=2)
    store = Store(bounds, lambda: now[0], unsaved=lambda item: item.size == 7)
    for size in (7, 1, 2, 7):
        store.add("ann", Item(size))
    now[0] = 50
    with pytest.raises(RequestFailure):
        store.add("ann", Item())
    assert [item.size for _, item in store.items("ann")] == [7, 7]


def test_a_full_store_drops_what_was_unused_for_longest():
    store, _ = store_with_clock(store_bytes=100)
    first, second = store.add("ann", Item(40)), store.add("bob", Item(40))
    store.get("ann", first)
    store.add("eve", Item(40))
    assert (store.get("ann", first), store.get("bob", second)) == (Item(40), None)
