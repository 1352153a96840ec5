"""Where a value came from, and the base of every model type."""

import re
from functools import cache
from typing import Any, NamedTuple, Self

from msgspec import Struct, structs


class Frozen(Struct, frozen=True):
    """An immutable part of a study. Structs are quick to define and to make, and small."""

    def replace(self, **changes: object) -> Self:
        """A copy with some fields changed."""
        return structs.replace(self, **changes)

    def as_dict(self) -> dict[str, Any]:
        """The fields by name."""
        return structs.asdict(self)


@cache
def column_letters(column: int) -> str:
    """Letters of a column counted from 1.

    >>> column_letters(28)
    'AB'
    """
    before, last = divmod(column - 1, 26)
    return (column_letters(before) if before else "") + chr(ord("A") + last)


def column_number(letters: str) -> int:
    """Number of a column, counted from 1.

    >>> column_number("AB")
    28
    """
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number


class Cell(NamedTuple):
    """A cell; rows and columns count from 1.

    With no column it is a line of a text file, and with no row either, a whole sheet.

    >>> str(Cell("LOPA", 7, 3)), str(Cell("", 12)), str(Cell("Layers"))
    ('LOPA!C7', 'line 12', 'Layers')
    """

    sheet: str
    row: int = 0
    column: int = 0

    def __str__(self) -> str:
        if self.column:
            return f"{self.sheet}!{column_letters(self.column)}{self.row}"
        return f"line {self.row}" if self.row else self.sheet

    @classmethod
    def parse(cls, address: str) -> "Cell | None":
        """The cell at an address such as `'Unit 3'!$C$7`; None if it is no address."""
        match = re.fullmatch(r"'?(.+?)'?!\$?([A-Za-z]{1,3})\$?([0-9]{1,7})", address.strip())
        return cls(match[1], int(match[3]), column_number(match[2])) if match else None


class Number(NamedTuple):
    """A number with the cell that gave it."""

    value: float
    cell: Cell
