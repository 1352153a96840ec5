"""The problems and findings of a reading, with one finding for each cause."""

from collections.abc import Callable
from typing import Any

from lopa.model.cells import Cell, Number
from lopa.model.problems import Finding, Problem, Severity
from lopa.model.text import Text
from lopa.reader.cells.merges import Entry
from lopa.reader.values import Note, Unreadable, Value, read_text


class Log:
    """Collects what is wrong and what is assumed."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self.count = 0
        """How often something was recorded."""
        self._cells: dict[tuple[str, Severity, str, str], tuple[Text, dict[Cell | None, None]]] = {}

    def refuse(self, cell: Cell | None, message: Text) -> None:
        self.count += 1
        self.problems.append(Problem(cell, message))

    def add(
        self, code: str, severity: Severity, cell: Cell | None, message: Text, subject: str = ""
    ) -> None:
        """Record a finding. The same words at another cell only add that cell."""
        self.count += 1
        key = (code, severity, subject, f"{message.template}{message.fields}")
        self._cells.setdefault(key, (message, {}))[1][cell] = None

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
        """An entry's number. One that is refused gives 1, so that it is not also missed."""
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
        for key, (message, cells) in other._cells.items():
            self._cells.setdefault(key, (message, {}))[1].update(cells)

    def findings(self) -> list[Finding]:
        found = []
        for (code, severity, subject, _), (message, cells) in self._cells.items():
            first, *others = cells
            found.append(
                Finding(
                    code=code,
                    severity=severity,
                    cell=first,
                    message=message,
                    subject=subject,
                    other_cells=tuple(filter(None, others)),
                )
            )
        return found
