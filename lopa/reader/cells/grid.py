"""A workbook as plain cells, whatever file it came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from lopa.model.cells import Frozen

new_tuple = tuple.__new__
"""Makes a Cell or another named tuple from a tuple, in half the time that its class takes."""


class Content(Frozen, frozen=True, gc=False, cache_hash=True):
    """What one cell holds."""

    kind: Literal["text", "number", "boolean", "date", "error", "uncalculated"]
    text: str
    """Text as typed, with superscript runs as superscript characters (10⁻², 0.1³) and
    struck-through runs left out; the shortest spelling of a number (in a CSV file, its spelling
    there); an ISO date; `#REF!`."""
    number: float | None = None
    format: str = ""
    """The number format, such as `0.0E+00` or `0%`; empty for General."""
    formula: bool = False
    struck: bool = False
    """The whole cell is struck through; its text is kept."""


class Span(NamedTuple):
    """A merged range, both ends included."""

    first_row: int
    first_column: int
    last_row: int
    last_column: int


class Formula(NamedTuple):
    """A formula in A1 notation, as written for one cell. Copies of it may share this record."""

    text: str
    row: int
    column: int


@dataclass
class Written:
    """What lopa wrote on a sheet of the user's, and is still as it was written."""

    cells: dict[int, set[int]] = field(default_factory=dict)
    """Columns by row."""
    columns: set[int] = field(default_factory=set)
    """The columns that lopa added."""


@dataclass
class Sheet:
    """A sheet. Rows and columns count from 1; empty cells and rows are absent.

    What lopa wrote when it filled the workbook is absent too.
    """

    name: str
    rows: dict[int, dict[int, Content]] = field(default_factory=dict)
    """Row, then column, both in rising order."""
    merged: list[Span] = field(default_factory=list)
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    """Of the rows that hold something."""
    hidden_columns: set[int] = field(default_factory=set)
    blank_formulas: set[tuple[int, int]] = field(default_factory=set)
    """Row and column of each formula of an .xlsx file that shows nothing, and is not in `rows`."""
    formulas: dict[tuple[int, int], Formula] = field(default_factory=dict)
    """By row and column. The binary formats give none."""
    comments: dict[tuple[int, int], str] = field(default_factory=dict)
    """The notes that are attached to cells, by row and column. The binary formats give none."""
    written: Written = field(default_factory=Written, compare=False)
    """Where lopa's own cells stood, which were taken out."""
    stored: dict[int, tuple[Sequence[int], Sequence[bytes]]] = field(
        default_factory=dict, compare=False, repr=False
    )
    """Of an .xlsx file, by row: the columns and the XML of the cells, which filling copies."""


@dataclass
class Book:
    """The sheets of a file, in its order."""

    sheets: list[Sheet]
    format: Literal["xlsx", "xlsm", "xls", "xlsb", "ods", "csv"]
    names: dict[str, str] = field(default_factory=dict)
    """What each defined name stands for, by the name in lower case."""
    source: bytes = field(default=b"", compare=False, repr=False)
    """The file's content."""
