"""Comparing packaged results with recomputed ones, value by value."""

import json
import math
from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from lopa.model.text import Text

TOLERANCE = 1e-9
"""Relative. Processors and libraries differ in the last few of a number's sixteen digits."""
NOISE = 1e-14
"""Of a column's largest value: what is left of a subtraction that should give zero."""
_LARGEST_SCALE = 1e6


class Comparison:
    """Compares results, and notes whether their last digits differ.

    Only if they do may a figure in a document have been rounded the other way.
    """

    def __init__(self) -> None:
        self.drifted = False
        """Some number agreed, but not in every digit."""
        self.looks_differ = False
        """A chart or a cell's format differed, and was let pass for that reason."""
        self.noise = 0.0
        """The largest number that was taken as a rounding error on zero."""
        self._numbers: set[float] = set()

    def differences(self, packaged: Any, fresh: Any, place: str = "") -> list[Text]:
        """How `packaged` departs from `fresh`."""
        return list(self._compare(packaged, fresh, place, 0.0))

    def is_result(self, value: float) -> bool:
        """Whether a recomputed number has this size."""
        position = bisect_left(self._sorted, value - abs(value) * TOLERANCE)
        return any(close(value, number) for number in self._sorted[position : position + 1])

    @cached_property
    def _sorted(self) -> list[float]:
        return sorted(self._numbers)

    def _compare(self, old: Any, new: Any, place: str, scale: float) -> Iterator[Text]:
        if isinstance(old, dict) and isinstance(new, dict):
            yield from self._records(old, new, place, {}, scale)
        elif isinstance(old, list) and isinstance(new, list):
            yield from self._lists(old, new, place)
        elif not self._agree(old, new, scale):
            yield Text(
                "{place} is {packaged}, but the input gives {fresh}",
                place=place,
                packaged=_brief(old),
                fresh=_brief(new),
            )

    def _records(
        self, old: Any, new: Any, place: str, scales: dict[str, float], scale: float
    ) -> Iterator[Text]:
        prefix = f"{place}." if place else ""
        for key, value in old.items():
            if key in new:
                yield from self._compare(value, new[key], prefix + key, scales.get(key, scale))
            else:
                yield Text("{place} does not follow from the input", place=prefix + key[:80])
        yield from (Text("{place} is left out", place=prefix + k) for k in new if k not in old)

    def _lists(self, old: list[Any], new: list[Any], place: str) -> Iterator[Text]:
        if len(old) != len(new):
            yield Text(
                "{place} has {packaged} entries, but the input gives {fresh}",
                place=place or Text("the table"),
                packaged=len(old),
                fresh=len(new),
            )
            return
        scales = column_scales(new)
        for index, (was, now) in enumerate(zip(old, new, strict=True)):
            if isinstance(was, dict) and isinstance(now, dict):
                entry = f"{place}[{now.get('id', index)}]"
                yield from self._records(was, now, entry, scales, 0.0)
            else:
                yield from self._compare(was, now, f"{place}[{index}]", 0.0)

    def _agree(self, old: Any, new: Any, scale: float) -> bool:
        if _is_number(old) and _is_number(new):
            self._numbers.add(abs(new))
            return bool(old == new) or self._nearly(old, new, scale)
        return type(old) is type(new) and old == new

    def _nearly(self, old: float, new: float, scale: float) -> bool:
        if abs(old) > 1e308:  # an integer may be beyond any float
            return False
        if not close(old, new):
            size = max(abs(old), abs(new))
            if not size <= NOISE * min(scale, _LARGEST_SCALE):
                return False
            self.noise = max(self.noise, size)
        self.drifted = True
        return True


def close(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=TOLERANCE)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def column_scales(records: list[Any]) -> dict[str, float]:
    """The size of the largest number under each key."""
    scales: dict[str, float] = {}
    for record in records:
        for key, value in record.items() if isinstance(record, dict) else ():
            if type(value) is float and abs(value) > scales.get(key, 0.0):
                scales[key] = abs(value)
    return scales


def _brief(value: Any) -> str:
    if isinstance(value, dict | list):
        return "{…}" if isinstance(value, dict) else "[…]"
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 80 else text[:79] + "…"
