"""How the JSON result in another build's package differs from a new analysis."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from lopa.model.text import Text, some
from lopa.package.csv_table import Record
from lopa.package.result_comparison import NOISE, TOLERANCE, column_scales
from lopa.tables.index import TABLES
from lopa.tables.table import Column, Table

NAMING_KEYS = (
    "sif", "tree", "hazard", "id", "name", "subsystem", "group", "layer", "option", "input",
    "path", "events", "category",
)  # fmt: skip
_COMMENTARY = ("findings", "questions", "sheets", "columns")
"""Tables that hold no result, and that each build words and counts in its own way."""
_MAIN_TABLES = ("categories", "sifs", "targets", "hazards", "consequences", "rows")
"""Every build has these. Another table that a package lacks was added since."""
_HEADED = {one.key: one for table in TABLES.values() for one in table.columns if one.heading}
"""A column for each key, to name a value that has no heading in its own table."""
_ABSENT = "—"


class ResultChange(NamedTuple):
    """One value or record that differs."""

    table: str
    key: str
    """Empty where a whole record came or went."""
    subjects: set[str]
    """The hazards, SIFs or trees that it is about; none if it is about the whole study."""
    text: Text


def changes(packaged: Record, present: Record, translated: Record) -> Iterator[ResultChange]:
    """How two JSON results differ, in anything but lopa's own wording and keys added since.

    `translated` is `present` in another language: what differs between those two is wording.
    """
    for key, table in TABLES.items():
        if key in _COMMENTARY or key not in (*packaged, *_MAIN_TABLES, "nodes"):
            continue
        records = records_of(present, key)
        wording = _wording_keys(records, records_of(translated, key))
        scales = column_scales(records)
        old, new = _by_name(records_of(packaged, key), wording), _by_name(records, wording)
        for identity, record in (new | old).items():
            place = [table.title, identity[0]] if identity[0] else [table.title]
            if identity not in new:
                texts = {"": Text("{place}: no longer given", place=place)}
            elif identity not in old:
                texts = {"": Text("{place}: not in the package", place=place)}
            else:
                was = {name: value for name, value in record.items() if name not in wording}
                texts = dict(_changed_values(table, place, was, new[identity], scales))
            for name, text in texts.items():
                yield ResultChange(key, name, _subjects(key, record), text)


def changed_findings(packaged: Record, present: Record) -> Iterator[Text]:
    """The findings that came and went."""
    was, now = (
        {f"{one['code']} ({one['cell'] or _ABSENT})"[:80] for one in result["findings"]}
        for result in (packaged, present)
    )
    if added := some(sorted(now - was)):
        yield Text("Findings that the package lacks: {names}", names=added)
    if gone := some(sorted(was - now)):
        yield Text("Findings that are no longer raised: {names}", names=gone)


def records_of(result: Record, table: str) -> list[Record]:
    """A table of a JSON result."""
    if table == "nodes":
        return [node for hazard in result["hazards"] for node in hazard["nodes"]]
    if table == "hazards":
        return [{key: one[key] for key in one if key != "nodes"} for one in result["hazards"]]
    return list(result.get(table, ()))


def _wording_keys(records: list[Record], translated: list[Record]) -> set[str]:
    """A layer's kind counts as wording too: it is guessed from words, as findings are."""
    pairs = zip(records, translated, strict=True)
    return {"kind", *(key for one, twin in pairs for key in one if one[key] != twin[key])}


def _by_name(records: list[Record], wording: set[str]) -> dict[tuple[str, int], Record]:
    """Records by their name and a count, which tells apart those of one name."""
    named, counts = {}, Counter[str]()
    for record in records:
        parts = (record[key] for key in NAMING_KEYS if record.get(key) and key not in wording)
        name = " / ".join(" ".join(part) if isinstance(part, list) else part for part in parts)
        counts[name] += 1
        named[name[:200], counts[name]] = record
    return named


def _subjects(table: str, record: Record) -> set[str]:
    keys = ("id",) if table in ("sifs", "hazards", "trees") else ("sif", "hazard", "tree")
    return {record[key] for key in keys if record.get(key)} or set(record.get("hazards", ()))


def _changed_values(
    table: Table, place: list[Any], was: Record, now: Record, scales: dict[str, float]
) -> Iterator[tuple[str, Text]]:
    columns = _HEADED | {column.key: column for column in table.columns if column.heading}
    for key, old in was.items():
        if key not in now:
            yield key, Text("{place}: no longer given", place=[*place, key[:80]])
        elif not _same(old, now[key], NOISE * scales.get(key, 0.0)):
            column = columns.get(key, Column(key, None))
            message = Text(
                "{place}: {packaged} in the package, now {fresh}",
                place=[*place, column.heading or key],
                packaged=_shown(column, old),
                fresh=_shown(column, now[key]),
            )
            yield key, message


def _same(old: Any, new: Any, noise: float) -> bool:
    if isinstance(old, dict) and isinstance(new, dict):
        return old.keys() == new.keys() and all(_same(old[key], new[key], noise) for key in old)
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=noise)
    return bool(old == new)


def _shown(column: Column, value: Any) -> object:
    if value in (None, "", [], {}):
        return _ABSENT
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return some([_shown(column, item) for item in items])
    if isinstance(value, float):
        return Text("{value:5}", value=value)
    return column.terms.get(value, str(value)[:80])
