"""The problems and findings of a reading, with each finding once for all its cells."""

from collections.abc import Callable
from copy import copy
from typing import Any

from lopa.model.cells import Cell, Number
from lopa.model.problems import Finding, Problem, Severity
from lopa.model.text import Text
from lopa.reader.cells.merges import Entry
from lopa.reader.values import Note, Unreadable, Value, read_text


class Log:
    """Collects the reasons to refuse a workbook, and what was assumed in reading it."""

    def __init__(self, *, by_sheet: bool = False) -> None:
        """With `by_sheet`, the same words on two sheets are two findings."""
        self.problems: list[Problem] = []
        self.count = 0
        """How often something was recorded."""
        self.is_lenient = False
        self._by_sheet = by_sheet
        self._findings: dict[tuple[str, ...], tuple[Finding, dict[Cell | None, None]]] = {}

    def lenient(self) -> "Log":
        """The same log, but taking each refusal as a warning."""
        view = copy(self)
        view.is_lenient = True
        return view

    def refuse(self, cell: Cell | None, message: Text) -> None:
        if self.is_lenient:
            self.add("unread-entry", "warning", cell, message)
        else:
            self.count += 1
            self.problems.append(Problem(cell, message))

    def add(
        self, code: str, severity: Severity, cell: Cell | None, message: Text, subject: str = ""
    ) -> None:
        """Record a finding. The same words at another cell only add that cell."""
        self.count += 1
        sheet = cell.sheet if cell and self._by_sheet else ""
        key = (code, severity, subject, sheet, f"{message.template}{message.fields}")
        if key not in self._findings:
            first = Finding(
                code=code, severity=severity, cell=cell, message=message, subject=subject
            )
            self._findings[key] = first, {}
        self._findings[key][1][cell] = None

    def note(self, note: Note | None, cell: Cell) -> None:
        if note:
            self.add(note.code, note.severity, cell, note.message)

    def text(self, entry: Entry | None) -> str:
        """An entry as one line of text; an error value is a problem."""
        if entry is None:
            return ""
        try:
            return read_text(entry.content)
        except Unreadable as error:
            self.refuse(entry.cell, error.message)
            return entry.content.text

    def number(
        self, entry: Entry | None, read: Callable[..., Value | None], *unit: Any
    ) -> Number | None:
        """An entry's number; 1 if it is unreadable, so that it is not reported as missing too."""
        if entry is None:
            return None
        try:
            value = read(entry.content, *unit)
        except Unreadable as error:
            self.refuse(entry.cell, error.message)
            return Number(1.0, entry.cell)
        if value is None:
            return None
        self.note(value.note, entry.cell)
        return Number(value.number, entry.cell)

    def take(self, other: "Log") -> None:
        """Add all that another log holds."""
        self.problems += other.problems
        for key, (first, cells) in other._findings.items():
            self._findings.setdefault(key, (first, {}))[1].update(cells)

    def findings(self) -> list[Finding]:
        return [
            first.replace(other_cells=tuple(filter(None, list(cells)[1:])))
            for first, cells in self._findings.values()
        ]
