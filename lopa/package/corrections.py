"""What this release gives otherwise than an earlier one did, for the same input."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

from lopa.model.text import Text, some
from lopa.package.results import NOISE, TOLERANCE, column_scales
from lopa.tables.index import TABLES
from lopa.tables.table import Column, Table

Record = dict[str, Any]

_COMMENTARY = ("findings", "questions", "sheets", "columns")
"""Tables that hold no result."""
_NAMING_KEYS = (
    "sif", "tree", "hazard", "id", "name", "subsystem", "group", "layer", "option", "input",
    "path", "events", "category",
)  # fmt: skip
_ABSENT = "—"


def corrections(earlier: Record, present: Record) -> Iterator[Text]:
    """Each number, SIL, mode or verdict of the earlier JSON result that has changed."""
    for key, table in TABLES.items():
        if key in _COMMENTARY:
            continue
        records = _records(present, key)
        named, scales = _by_name(records), column_scales(records)
        for (name, repeat), was in _by_name(_records(earlier, key)).items():
            place = [table.title, name] if name else [table.title]
            if now := named.get((name, repeat)):
                yield from _changes(table, place, was, now, scales)
            else:
                yield Text("{place}: no longer given", place=place)


def changed_findings(earlier: Record, present: Record) -> Iterator[Text]:
    """The findings that came and went. Their wording does not count."""
    was, now = (
        {f"{finding['code']} ({finding['cell'] or _ABSENT})" for finding in result["findings"]}
        for result in (earlier, present)
    )
    if added := some(sorted(now - was)):
        yield Text("Findings that the package lacks: {names}", names=added)
    if gone := some(sorted(was - now)):
        yield Text("Findings that are no longer raised: {names}", names=gone)


def _records(result: Record, key: str) -> list[Record]:
    if key == "nodes":
        return [node for hazard in result["hazards"] for node in hazard["nodes"]]
    return list(result.get(key, ()))


def _by_name(records: list[Record]) -> dict[tuple[str, int], Record]:
    """Records by their name, and by which of that name they are."""
    named, counts = {}, Counter[str]()
    for record in records:
        parts = (record[key] for key in _NAMING_KEYS if record.get(key))
        name = " / ".join(" ".join(part) if isinstance(part, list) else part for part in parts)
        counts[name] += 1
        named[name, counts[name]] = record
    return named


def _changes(
    table: Table, place: list[Any], was: Record, now: Record, scales: dict[str, float]
) -> Iterator[Text]:
    for column in table.columns:
        if column.key is None or column.key not in was:
            continue
        old, new = was[column.key], now[column.key]
        is_wording = not column.terms and isinstance(old or new, str | list)
        if not is_wording and not _same(old, new, NOISE * scales.get(column.key, 0.0)):
            yield Text(
                "{place}: {packaged} in the package, now {fresh}",
                place=[*place, column.heading or column.key],
                packaged=_shown(column, old),
                fresh=_shown(column, new),
            )


def _same(old: Any, new: Any, noise: float) -> bool:
    if isinstance(old, dict) and isinstance(new, dict):
        return all(_same(value, new.get(key), noise) for key, value in old.items())
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=noise)
    return bool(old == new)


def _shown(column: Column, value: Any) -> object:
    if isinstance(value, dict):
        value = list(value.values())
    if value is None:
        return _ABSENT
    if isinstance(value, float | list):
        return Text("{value:5}", value=value)
    return column.terms.get(value, value)
