"""The entries and values that differ between two studies."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from lopa.analysis.diff.matching import is_name, paired, paired_rows
from lopa.model.cells import Cell, Frozen, Number
from lopa.model.rows import Row
from lopa.model.study import Study

Status = Literal["added", "removed", "changed"]

_IDENTITIES = {
    "layers": ("tag",),
    "events": ("tag",),
    "gates": ("tag",),
    "common_causes": ("tag",),
    "nodes": ("hazard", "id"),
    "criteria": ("category", "severity"),
    "options": ("layer", "name"),
    "designs": ("sif", "subsystem", "group"),
    "acceptances": ("code", "subject"),
    "ranges": ("applies_to", "kind"),
    "specifications": ("sif",),
    "exposures": ("group", "hazard", "consequence"),
    "actions": ("id", "text"),
}
_PLACES = {"cell", "cells", "pfd_cell", "inputs_cell", "lambda_s_cell", "blank_likelihood"}
_NOT_INPUTS = _PLACES | {"stored", "needed", "channels", "part", "joins"}
_UNORDERED = {"equipment", "after", "members"}


@dataclass(slots=True)
class InputChange:
    """An entry that was added or removed, or one value of an entry that both revisions have."""

    part: str
    """The field of the Study that holds the entry."""
    entry: str
    status: Status
    column: str
    """For a factor of a row, its name."""
    field: str
    old: object
    new: object
    old_cell: Cell | None
    new_cell: Cell | None


class _InputValue(NamedTuple):
    value: object
    cell: Cell | None


_Values = dict[tuple[str, str], _InputValue]


def changed_inputs(old: Study, new: Study) -> Iterator[InputChange]:
    """Rows first, then the other sheets, the settings and the study's words."""
    values = {id(row): _row_values(row) for row in (*old.rows, *new.rows)}
    naming = {("", name) for name in ("id", "hazard", "cause", "consequence")}
    contents = {
        key: frozenset((field, own.value) for field, own in found.items() if field not in naming)
        for key, found in values.items()
    }
    for before, after in paired_rows(old.rows, new.rows, lambda row: contents[id(row)]):
        row = after or before
        assert row is not None
        names = [row.id if is_name(row.id) else "", row.hazard, row.cause, row.consequence]
        if before and after:
            yield from _differing("rows", _label(names), values[id(before)], values[id(after)])
        else:
            yield _whole("rows", _label(names), before, after)
    for part, identity in _IDENTITIES.items():
        yield from _of_sheet(part, identity, getattr(old, part), getattr(new, part))
    for part in ("settings", "about"):
        yield from _differing(part, "", _values(getattr(old, part)), _values(getattr(new, part)))


def _of_sheet(part: str, identity: tuple[str, ...], old: Any, new: Any) -> Iterator[InputChange]:
    key = attrgetter(*identity)

    def whole(entry: Any) -> Any:
        return key(entry), *((field, own.value) for field, own in _values(entry).items())

    for before, after in paired(old, new, [whole, key]):
        label = _label([getattr(after or before, name) for name in identity])
        if before and after:
            yield from _differing(part, label, _values(before), _values(after))
        else:
            yield _whole(part, label, before, after)


def _label(names: list[str]) -> str:
    return " / ".join(dict.fromkeys(filter(None, names)))


def _whole(part: str, label: str, old: Any, new: Any) -> InputChange:
    status: Status = "added" if new else "removed"
    return InputChange(part, label, status, "", "", None, None, old and old.cell, new and new.cell)


def _differing(part: str, label: str, old: _Values, new: _Values) -> Iterator[InputChange]:
    blank = _InputValue(None, None)
    for key in new | old:
        before, after = old.get(key, blank), new.get(key, blank)
        if not same(before.value, after.value):
            yield InputChange(
                part, label, "changed", *key, before.value, after.value, before.cell, after.cell
            )


def same(old: object, new: object) -> bool:
    """Equal, but for the noise in a float's last digits."""
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-9)
    return old == new


def _values(entry: Frozen) -> _Values:
    """Every input of an entry that is not blank."""
    cell = getattr(entry, "cell", None)
    values: _Values = {}
    for name, value in entry.as_dict().items():
        if name in _NOT_INPUTS or value is None or value is False or value in ("", ()):
            continue
        if isinstance(value, Number):
            values["", name] = _InputValue(*value)
        elif name == "unread":
            values |= {("", entry.key): _InputValue(entry.text, entry.cell) for entry in value}
        elif name in ("extra", "other"):
            values |= {(header, "text"): _InputValue(text, cell) for header, text in value}
        elif isinstance(value, tuple) and not (isinstance(entry, Row) and name == "factors"):
            items = [item.value if isinstance(item, Number) else item for item in value]
            values["", name] = _InputValue(
                tuple(sorted(items) if name in _UNORDERED else items), cell
            )
        elif name != "factors":
            values["", name] = _InputValue(value, getattr(entry, "cells", {}).get(name, cell))
    if voting := getattr(entry, "voting", None):
        values["", "voting"] = _InputValue(voting, cell)
    if values.pop(("", "open"), None):
        values["", "pfd"] = _InputValue("?", getattr(entry, "pfd_cell", None) or cell)
    if values.pop(("", "rest"), None):
        values["", "probability"] = _InputValue("rest", cell)
    return values


def _row_values(row: Row) -> _Values:
    values = _values(row)
    if not is_name(row.id):
        values.pop(("", "id"), None)
    seen: dict[str, int] = {}
    for factor in row.factors:
        seen[factor.name] = seen.get(factor.name, 0) + 1
        name = factor.name if seen[factor.name] == 1 else f"{factor.name} ({seen[factor.name]})"
        number = "?" if factor.open else factor.value
        own = {"tag": factor.tag, "description": factor.description, "source": factor.source}
        for field, value in (own | {factor.role: number}).items():
            if value is not None and value != "":
                values[name, field] = _InputValue(value, factor.cell)
    return values
