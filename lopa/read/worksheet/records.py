"""From lines to records: one for each cause and consequence, with what is typed once above it."""

import re
from dataclasses import dataclass, field

from lopa.model.cells import Cell
from lopa.model.text import Text, folded
from lopa.read.values import is_blank, is_ditto
from lopa.read.worksheet.layers import LayerColumns
from lopa.read.worksheet.log import Log
from lopa.read.worksheet.parts import Block, Column, Entry, Line

HIDDEN_ROW = Text("this row is hidden, and it counts; delete it if it should not")
_OUTCOME = ("consequence", "category", "severity", "damage", "tolerable frequency")
_CAUSE = ("cause", "frequency", "probability", "frequency unit", "count", "error factor")
_ENDS = {
    "hazard": (*_OUTCOME, "tolerable damage", *_CAUSE),
    "consequence": _OUTCOME[1:],
    "category": (*_OUTCOME[2:], "tolerable damage"),
    "severity": _OUTCOME[3:],
}
"""What is no longer inherited once the key changes."""
_CONTINUED = re.compile(r"(?<=\S) ?(?:\(|[,–-] )(?:cont(?:inued|.?d)?|продолжение)\.?\)?$", re.I)
_SCENARIO = ("hazard", "scenario", "id", *_OUTCOME, "tolerable damage")


@dataclass(slots=True)
class Record:
    """A cause under one consequence. Its first line holds all that it inherits."""

    line: Line
    further: list[Line] = field(default_factory=list)
    """Lines that only add layers."""


class Recorder:
    """Builds the records of one block."""

    def __init__(self, block: Block, groups: list[LayerColumns], log: Log) -> None:
        self.block, self.log = block, log
        self._scenario = sorted(block.having(*_SCENARIO), key=lambda c: _SCENARIO.index(c.role))
        self._cause = block.having(*_CAUSE)
        self._leading = [c.key for c in block.having("cause", "frequency", "probability")]
        self._factors = [column.key for group in groups for column in group.columns]
        self._ends = {column: self._ended_by(column) for column in self._scenario}
        slots = [g for g in groups if g.is_slot and g.heading.role == "ipl"]
        self._stacked = len(slots) == 1 and not re.search(r"\d", slots[0].heading.name)
        named = bool(block.having("cause", "id", "scenario"))
        self._described = self._stacked and named and len(slots[0].columns) > 1
        self._names = [column.key for column in block.having("id")]
        outcomes = block.having("consequence", "category") or block.having("severity")
        self._cause_leads = any(key < c.key for key in self._leading[:1] for c in outcomes)
        """Causes stand to the left of consequences, and so are typed once for several."""
        self._above: dict[int, Entry] = {}
        self._under_struck = False

    def _ended_by(self, column: Column) -> list[int]:
        """A category to the left of the consequence outlasts it, as in an outline."""
        role = column.role
        if role in ("scenario", "id"):
            named = self.block.having("hazard") or (role == "id" and self.block.having("scenario"))
            return [] if named or role == "id" else [c.key for c in self.block.having(*_CAUSE)]
        others = self.block.having(*_ENDS.get(role, ()))
        return [
            other.key
            for other in others
            if not (other.role == "category" and other.key < column.key)
            and (role == "hazard" or column.heading.category in ("", other.heading.category))
        ]

    def records(self) -> list[Record]:
        records: list[Record] = []
        pending = False
        for line in self.block.lines:
            struck = self._is_struck(line)
            changed = self._inherit(line) or pending
            entries = line.entries
            own = any(key in entries and not entries[key].carried for key in self._leading)
            pending = changed
            if struck:  # it still hands down its hazard
                continue
            if records and not changed and self._continues(line, records[-1], own):
                records[-1].further.append(line)
            elif own or self._has_layer(line) or self._repeats_cause(line, changed):
                self._inherit_cause(line, changed)
                records.append(Record(line))
            else:  # a hazard or a consequence on a line of its own, above its causes
                continue
            pending = False
            if line.hidden:
                self.log.add("hidden-row", "warning", self._place(line), HIDDEN_ROW)
        return records

    def _has_layer(self, line: Line) -> bool:
        entries = line.entries
        return any(key in entries and not entries[key].carried for key in self._factors)

    def _place(self, line: Line) -> Cell:
        key = self._leading[0] if self._leading else min(line.entries)
        return (
            self.block.grid.cell(line.number, key)
            if self.block.headers
            else line.entries[min(line.entries)].cell
        )

    def _is_struck(self, line: Line) -> bool:
        """Whether a line's cause is struck through, or it only adds a layer to such a cause."""
        entries = line.entries
        leading = [entries[key] for key in self._leading if key in entries]
        if leading:
            self._under_struck = leading[0].content.struck
        elif self._under_struck:
            self._under_struck = not any(
                c.key in entries and not entries[c.key].carried for c in self._scenario
            )
        if self._under_struck:
            message = Text("this row is struck through, so it does not count; delete or restore it")
            self.log.add("struck-row", "warning", self._place(line), message)
            return True
        for column in (*self._cause, *self._scenario):
            entry = entries.get(column.key)
            if entry and entry.content.struck and not is_blank(entry.content):
                message = Text(
                    "this cell is struck through, but it counts with its row; delete or restore it"
                )
                self.log.add("struck-cell", "warning", entry.cell, message)
        return False

    def _inherit(self, line: Line) -> bool:
        """Fill the line's blank scenario cells from above; whether it begins another scenario."""
        entries, above = line.entries, self._above
        changed = False
        for column in self._scenario:
            key = column.key
            entry, earlier = entries.get(key), above.get(key)
            if entry and earlier and entry.content is earlier.content:
                above[key] = entry
                continue
            if entry is None or _is_ditto(entry):
                if earlier and (entry or column.role != "id"):
                    entries[key] = earlier if earlier.carried else earlier._replace(carried=True)
                    above[key] = entries[key]
                continue
            above[key] = entry
            if earlier is None or not _same(earlier, entry):
                changed = changed or column.role != "id"
                for other in self._ends[column]:
                    above.pop(other, None)
        return changed

    def _continues(self, line: Line, record: Record, own: bool) -> bool:
        """Whether a line only adds a layer to the record above."""
        if own and not self._described:
            return False
        first, entries = record.line.entries, line.entries
        given = [key for key in self._leading if key in entries]
        if given and not own:  # the cause is merged down over it
            return True
        if not self._stacked or not self._has_layer(line):
            return False
        given += [key for key in self._names if key in entries and key in first]
        if not all(key in first and _same(first[key], entries[key]) for key in given):
            return False
        if own:
            message = Text("this row repeats the cause above, so it adds a layer to that cause")
            sure = bool(self.block.having("id", "scenario"))
            self.log.add("continued-row", "note" if sure else "warning", self._place(line), message)
        return True

    def _repeats_cause(self, line: Line, changed: bool) -> bool:
        """Whether a line with no cause gives the cause above another consequence."""
        if any(key in line.entries for key in self._leading):
            return True
        return changed and self._cause_leads and any(key in self._above for key in self._leading)

    def _inherit_cause(self, line: Line, changed: bool) -> None:
        entries, above = line.entries, self._above
        blank = not any(key in entries for key in self._leading)
        whole = blank and changed and self._cause_leads
        for column in self._cause:
            key = column.key
            entry = entries.get(key)
            if (whole and entry is None) or (entry and _is_ditto(entry)):
                if key in above:
                    entries[key] = above[key]._replace(carried=True)
            elif entry:
                above[key] = entry
            else:
                above.pop(key, None)


def uncontinued(text: str) -> str:
    """A name without the `(continued)` that it has after a page break."""
    return _CONTINUED.sub("", text) if text.endswith((")", ".", "d", "D", "е", "Е")) else text


def _is_ditto(entry: Entry) -> bool:
    text = entry.content.text
    return len(text) < 18 and not text[-1:].isdigit() and is_ditto(entry.content)


def _same(first: Entry, second: Entry) -> bool:
    one, other = first.content.text, second.content.text
    if one == other or one[:1].isdigit() or one[:1].lower() != other[:1].lower():
        return one == other
    return folded(uncontinued(one)) == folded(uncontinued(other))
