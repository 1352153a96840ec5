"""What reading a cell gives: a value, perhaps with a note, or a refusal."""

from typing import NamedTuple

from lopa.model.cells import Cell
from lopa.model.problems import Finding, Severity
from lopa.model.text import Text

CACHED_CELLS = 8192


class Note(NamedTuple):
    """What was assumed in reading a cell."""

    code: str
    severity: Severity
    message: Text

    def at(self, cell: Cell) -> Finding:
        """The note as a finding."""
        return Finding(code=self.code, severity=self.severity, cell=cell, message=self.message)


class Value(NamedTuple):
    """The number in a cell."""

    number: float
    note: Note | None = None


class Unreadable(ValueError):
    """The cell has no reading, or more than one. The caller knows its address."""

    def __init__(self, message: Text) -> None:
        super().__init__(message)
        self.message = message


def excerpt(text: str) -> str:
    """A cell's text, short enough for a message."""
    text = " ".join(text.split())
    return text if len(text) <= 60 else text[:59] + "…"
