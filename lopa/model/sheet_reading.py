"""How a workbook was read: shown to the user, and needed to fill it."""

from lopa.model.cells import Cell, Frozen
from lopa.model.rows import ResultKind
from lopa.model.text import Text


class ColumnReading(Frozen, frozen=True, kw_only=True):
    """The role given to a column (or, in a sheet with labels down the side, to a label)."""

    cell: Cell
    """The header's cell."""
    header: str
    """As a mapping file names it: the rows of the header joined, and numbered if it repeats."""
    role: str
    """As a mapping file spells it."""
    meaning: Text
    """The role in words."""
    unclear: bool = False
    """The column may hold a factor, and the user is asked what it is."""
    reason: Text | None = None
    """The evidence for the role."""
    values: tuple[Cell, ...] = ()
    """The cells that were read under this role, in the first scenarios."""


class ResultSlot(Frozen, frozen=True, kw_only=True):
    """An empty cell of the sheet's own result columns."""

    cell: Cell
    kind: ResultKind
    row_cell: Cell
    """`Row.cell` of the row whose result belongs there."""


class SheetReading(Frozen, frozen=True, kw_only=True):
    """One sheet, and what was taken from it."""

    name: str
    role: str
    """`lopa`, the key of another sheet of the format, or `ignored`."""
    meaning: Text
    columns: tuple[ColumnReading, ...] = ()
    headers: tuple[tuple[int, int], ...] = ()
    """First and last row of each header; none where the labels run down the side."""
    slots: tuple[ResultSlot, ...] = ()
    unclear: bool = False
    """It was left out but looks like LOPA rows, and the user should settle it."""
