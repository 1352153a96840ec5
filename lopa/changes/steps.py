"""The steps of a review meeting: changed cells, tried layers, acceptances and actions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from lopa.model.cells import Cell
from lopa.model.rows import LayerKind
from lopa.reader.cells.grid import Book, Content

RowMark = tuple[tuple[int, str], ...]


class Signature(NamedTuple):
    """Who decided something, when and why."""

    reason: str
    by: str
    time: str


@dataclass(frozen=True)
class CellChange:
    """A text typed into a cell. It is only tried until it is `signed`."""

    cell: Cell
    text: str
    row_mark: RowMark = ()
    """What the cell's row held. It finds the row again if rows move in the file."""
    signed: Signature | None = None

    def placed_in(self, book: Book) -> "CellChange | None":
        """The change at its row's present place; None if the row was edited or has a twin."""
        rows = next((sheet.rows for sheet in book.sheets if sheet.name == self.cell.sheet), None)
        if rows is None:
            return None
        if mark_of(rows.get(self.cell.row, {})) == self.row_mark:
            return self
        alike = [row for row, cells in rows.items() if mark_of(cells) == self.row_mark]
        return replace(self, cell=self.cell._replace(row=alike[0])) if len(alike) == 1 else None


@dataclass(frozen=True)
class LayerTrial:
    """A layer at another PFD wherever it stands: in bypass, or built as one of its options."""

    layer: str
    pfd: float
    option: str = ""
    cost: float | None = None


@dataclass(frozen=True)
class Proposal:
    """A layer that does not exist yet, tried on every cause of a hazard."""

    hazard: str
    layer: str
    pfd: float
    kind: LayerKind = "other"
    cost: float | None = None


@dataclass(frozen=True)
class AcceptedFinding:
    """A row for the sheet of accepted findings."""

    code: str
    subject: str
    signed: Signature
    values: frozenset[str] = frozenset()
    """What the finding's cells held when it was accepted."""


@dataclass(frozen=True)
class RecordedAction:
    """A row for the sheet of actions. It earns no credit."""

    text: str
    signed: Signature
    concerns: str = ""
    pfd: float | None = None
    owner: str = ""
    due: str = ""
    number: int = 0
    """Counted from the file's last action. It is 0 until `numbered` gives it."""


Step = CellChange | LayerTrial | Proposal | AcceptedFinding | RecordedAction


def is_decided(step: Step) -> bool:
    """Whether a step can be saved. A tried layer cannot, until it is turned into an action."""
    return not isinstance(step, LayerTrial | Proposal) and step.signed is not None


def numbered(steps: Sequence[Step]) -> tuple[Step, ...]:
    """Give each new action the next number. Those that have a number keep it."""
    taken = (step.number for step in steps if isinstance(step, RecordedAction))
    free = count(max(taken, default=0) + 1)
    return tuple(
        replace(step, number=step.number or next(free))
        if isinstance(step, RecordedAction)
        else step
        for step in steps
    )


def mark_of(cells: dict[int, Content]) -> RowMark:
    """A row's typed contents, and where its formulas are."""
    return tuple((column, "=" if c.formula else c.text) for column, c in cells.items())
