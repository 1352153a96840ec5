"""From lines to records: one for each cause and consequence.

Sheets type a hazard, a consequence or a target once for several causes, and leave the cells below
blank or put ditto marks in them. Here each line gets those values from the lines above it.
"""

import re
from collections.abc import Iterable, Iterator
from typing import TypeVar

from msgspec import Struct
from msgspec.structs import replace

from lopa.model.cells import Cell
from lopa.model.text import Text, folded
from lopa.reader.cell_kinds import is_value
from lopa.reader.cells.merges import Entry
from lopa.reader.layout import Field, Line, ScenarioTable
from lopa.reader.log import Log
from lopa.reader.mapping import name_key
from lopa.reader.roles import COMPANIONS, FACTORS, LIKELIHOODS
from lopa.reader.values import is_blank, is_ditto

Key = TypeVar("Key")

HIDDEN_ROW = Text("this row is hidden, and it counts; delete it if it should not")
STRUCK_ROW = Text("this row is struck through, so it does not count; delete or restore it")

_OUTCOME = ("consequence", "category", "severity", "damage", "tolerable frequency")
_CAUSE = ("cause", *LIKELIHOODS, "frequency unit", "frequency part", "count", "error factor")
_SCENARIO = ("hazard", "scenario", "id", *_OUTCOME, "tolerable damage")
_ENDS = {
    "hazard": (*_OUTCOME, "tolerable damage"),
    "consequence": _OUTCOME[1:],
    "category": (*_OUTCOME[2:], "tolerable damage"),
    "severity": _OUTCOME[3:],
}
"""When a role's value changes, blank cells of the listed roles stop inheriting from above."""
_CONTINUED = re.compile(r"(?<=\S) ?(?:\(|[,–-] )(?:cont(?:inued|.?d)?|продолжение)\.?\)?$", re.I)


class Record(Struct, eq=False):
    """A cause under one consequence."""

    origin: Line
    lines: list[Line]
    """Its first line with all that it inherits, then those that only add layers."""
    opens: bool
    """Its hazard or consequence differs from that of the record above."""
    repeats: bool = False
    """Its further lines repeat the cause, as a list with a row for each layer does."""

    def entries(self, field: Field) -> list[Entry]:
        """A field's cells that are not blank, each once."""
        if len(self.lines) == 1:
            entry = self.lines[0].entries.get(field.key)
            return [entry] if entry and not is_blank(entry.content) else []
        found = {e.cell: e for line in self.lines if (e := line.entries.get(field.key))}
        return [entry for entry in found.values() if not is_blank(entry.content)]

    def first(self, field: Field | None) -> Entry | None:
        """A field's cell; where the record has several lines, the first that says something."""
        if field is None or len(self.lines) == 1:
            return self.lines[0].entries.get(field.key) if field else None
        return next(iter(self.entries(field)), None)

    def results(self, field: Field) -> list[Entry]:
        """The cells of a result field, less any that are merged down from an earlier record."""
        if len(self.lines) == 1:
            entry = self.lines[0].entries.get(field.key)
            return [entry] if entry and not entry.carried else []
        return [e for line in self.lines if (e := line.entries.get(field.key)) and not e.carried]


class Recorder:
    """Makes the records of one table. Its lines stay as they are, unless it works `in_place`."""

    def __init__(self, table: ScenarioTable, log: Log, *, in_place: bool = False) -> None:
        self.table, self.log, self._in_place = table, log, in_place
        inherited = [f for f in table.having(*_SCENARIO) if f.origin in ("column", "key")]
        inherited.sort(key=lambda f: _SCENARIO.index(f.role.name))
        self._cause = [f.key for f in table.having(*_CAUSE) if f.origin != "label"]
        self._named = [f.key for f in table.having("cause")]
        self._leading = self._named + [
            f.key for f in table.having(*LIKELIHOODS) if f.origin != "label"
        ]
        self._rates = [f.key for f in table.having(*LIKELIHOODS, "frequency part")]
        self._layers = [f.key for f in table.having(*FACTORS, *COMPANIONS) if f.origin != "label"]
        self._statuses = [f.key for f in table.having("status")]
        self._continued = [f.key for f in table.fields if f.role.continued]
        self._scenario = [(f.key, f.role.name == "id", self._ended_by(f)) for f in inherited]
        """Each key, whether it only numbers the row, and the keys that a change of it ends."""
        self._counted = self._cause + [field.key for field in inherited]
        barriers = [f for f in table.having("ipl", "mitigation") if not f.owner]
        lists = [
            f
            for f in table.having(*FACTORS)
            if (f.unnamed and not re.search(r"\d", f.name))
            or (
                f.role.name in ("enabling", "modifier")
                and any(other.owner is f for other in table.fields)
            )
        ]
        self._listing = {f.key for f in table.fields if f in lists or f.owner in lists}
        self._stacked = (
            len(barriers) == 1
            and barriers[0] in lists
            and any(f.owner in barriers for f in table.fields)
        )
        outcomes = table.having("consequence", "category") or table.having("severity")
        first = min((table.fields.index(f) for f in table.having("cause", *LIKELIHOODS)), default=0)
        self._cause_leads = any(table.fields.index(f) > first for f in outcomes)
        """Causes stand to the left of consequences, and so are typed once for several."""
        self._above: dict[int, Entry] = {}

    def _ended_by(self, field: Field) -> list[int]:
        """The keys that blank cells stop inheriting when this field changes.

        If Category stands left of Consequence, it carries on when the consequence changes.
        """
        table, role = self.table, field.role.name
        ended = [
            other.key
            for other in table.having(*_ENDS.get(role, ()))
            if not (
                other.role.name == "category"
                and table.fields.index(other) < table.fields.index(field)
            )
            and (role == "hazard" or field.role.categories in ((), other.role.categories))
        ]
        if role in ("hazard", "consequence"):
            ended += self._continued
        return ended + self._cause if role == "hazard" else ended

    def records(self, lines: list[Line] | None = None) -> list[Record]:
        """The records that count."""
        return [record for record in self.all(lines) if self._counts(record)]

    def all(self, lines: list[Line] | None = None) -> Iterator[Record]:
        """Every record, also those that are struck through or left out."""
        record: Record | None = None
        pending, place = False, ("", 0)
        for origin in self.table.lines if lines is None else lines:
            if place != (place := (origin.cell.sheet, origin.section)):
                self._above, pending = {}, True
            if record and origin.adds:
                record.lines.append(origin)
                continue
            line = origin if self._in_place else replace(origin, entries=origin.entries.copy())
            entries = line.entries
            changed = self._inherit(entries) or pending
            own = _has_own(entries, self._leading)
            if record and not changed and self._leading and self._continues(line, record, own):
                record.lines.append(line)
                record.repeats = record.repeats or own
            elif (
                own
                or _has_own(entries, self._layers)
                or self._repeats_cause(line, changed)
                or self.table.shape != "table"
                or not self._leading
            ):
                self._inherit_cause(entries, changed)
                if record:
                    yield record
                record, changed = Record(origin, [line], changed), False
            pending = changed  # a hazard or a consequence on a line of its own, above its causes
        if record:
            yield record

    def _counts(self, record: Record) -> bool:
        line, table = record.lines[0], self.table
        entries = line.entries
        leading = _first_of(entries, self._leading)
        named = leading or line
        if leading and leading.content.struck:
            self.log.add("struck-row", "warning", named.cell, STRUCK_ROW)
            return False
        for key in (*self._statuses, *self._named) if table.left_out else ():
            entry = entries.get(key)
            if reason := entry and table.left_out.get((key, name_key(entry.content.text))):
                self.log.add("left-out-row", "note", named.cell, reason)
                return False
        if record.origin in table.unrated:
            self.log.add("left-out-row", "note", named.cell, table.unrated[record.origin])
            return False
        if line.hidden:
            self.log.add("hidden-row", "warning", named.cell, HIDDEN_ROW)
        for key in self._counted:
            entry = entries.get(key)
            if entry and entry.content.struck and not is_blank(entry.content):
                message = Text(
                    "this cell is struck through, but it counts with its row; delete or restore it"
                )
                self.log.add("struck-cell", "warning", entry.cell, message)
        return True

    def _inherit(self, entries: dict[int, Entry]) -> bool:
        """Fill a line's blank scenario cells from above; whether it begins another scenario."""
        above, changed = self._above, False
        for key, is_number, ended in self._scenario:
            entry, earlier = entries.get(key), above.get(key)
            if entry and earlier and entry.content is earlier.content:
                above[key] = entry
            elif entry is None or is_ditto(entry.content):
                if earlier and (entry or not is_number):
                    entries[key] = above[key] = earlier.carried_down()
            else:
                above[key] = entry
                if not is_number and (earlier is None or not _same(earlier, entry)):
                    changed = True
                    for other in ended:
                        above.pop(other, None)
        if self._continued:
            carry_down(entries, above, self._continued)
        return changed

    def _continues(self, line: Line, record: Record, own: bool) -> bool:
        """Whether a line only adds to the record above. `own`: it has a cause or a frequency."""
        first, entries = record.lines[0].entries, line.entries
        if not own:
            if _first_of(entries, self._leading):  # the cause is merged down over it
                return True
            layers = {key for key in self._layers if key in entries and not entries[key].carried}
            return not layers or (
                layers <= self._listing
                or (not self.table.template and bool(layers & self._listing))
            )
        if self._named and not _has_own(entries, self._named):
            unrated = not any(key in first and is_value(first[key].content) for key in self._rates)
            if unrated and len(record.lines) == 1:  # its numbers stand under its words
                return True
        if not (self._stacked and _has_own(entries, self._layers)):
            return False
        given = [key for key in self._leading if key in entries]
        if not _first_of(entries, self._named or given):
            return False
        if not all(key in first and _same(first[key], entries[key]) for key in given):
            return False
        message = Text("this row repeats the cause above, so it adds a layer to that cause")
        self.log.add("continued-row", "note", entries[given[0]].cell, message)
        return True

    def _repeats_cause(self, line: Line, changed: bool) -> bool:
        """Whether a line with no cause gives the cause above another consequence."""
        if _first_of(line.entries, self._leading):
            return True
        return changed and self._cause_leads and any(key in self._above for key in self._leading)

    def _inherit_cause(self, entries: dict[int, Entry], changed: bool) -> None:
        above = self._above
        whole = (
            changed and self._cause_leads and not _first_of(entries, self._named or self._leading)
        )
        for key in self._cause:
            entry = entries.get(key)
            if entry and (entry.content.kind != "text" or not is_ditto(entry.content)):
                above[key] = entry
            elif not (entry or whole):
                above.pop(key, None)
            elif key in above:
                entries[key] = above[key].carried_down()


def carry_down(entries: dict[Key, Entry], above: dict[Key, Entry], keys: Iterable[Key]) -> None:
    """Under these keys, let a blank or a ditto mark repeat the last entry, which `above` keeps."""
    for key in keys:
        if key in entries and not is_ditto(entries[key].content):
            above[key] = entries[key]
        elif key in above:
            entries[key] = above[key].carried_down()


def _first_of(entries: dict[int, Entry], keys: list[int]) -> Entry | None:
    for key in keys:
        if key in entries:
            return entries[key]
    return None


def _has_own(entries: dict[int, Entry], keys: list[int]) -> bool:
    """Whether any of these cells was typed in this very line."""
    for key in keys:  # noqa: SIM110  # a loop takes a third of the time of any()
        if key in entries and not entries[key].carried:
            return True
    return False


def place_of(record: Record, table: ScenarioTable) -> Cell:
    """The cell that stands for a record: that of its cause, in its own row."""
    line = record.lines[0]
    field = next(iter(table.having("cause") or table.having(*LIKELIHOODS, "id") or table.fields))
    return (
        Cell(line.cell.sheet, line.cell.row, field.key)
        if field.key > 0
        else table.cell(line, field)
    )


def uncontinued(text: str) -> str:
    """A name without the `(continued)` that it has after a page break."""
    return _CONTINUED.sub("", text) if text.endswith((")", ".", "d", "D", "е", "Е")) else text


def _same(first: Entry, second: Entry) -> bool:
    one, other = first.content.text, second.content.text
    if one == other or one[:1].isdigit() or one[:1].lower() != other[:1].lower():
        return one == other
    return folded(uncontinued(one)) == folded(uncontinued(other))
