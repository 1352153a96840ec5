"""Cells, ranges and words as a formula spells them."""

import re
from collections.abc import Iterable

from lopa.model.cells import column_letters
from lopa.reader.cells.grid import Span

ROW = "\0"
"""In a formula or a cell's XML, the number of the row that it is written into. One text can so
serve many rows. In a text of the user's, this character is escaped."""
_PLAIN_NAME = re.compile("[A-Za-z]{4,}")


def address(row: int, column: int, fixed: str = "") -> str:
    """A cell; `fixed` is `$` for an absolute one."""
    return f"{fixed}{column_letters(column)}{fixed}{row}"


def reference(span: Span, fixed: str = "") -> str:
    """A range.

    >>> reference(Span(2, 1, 9, 3), "$")
    '$A$2:$C$9'
    """
    top, left, bottom, right = span
    return f"{address(top, left, fixed)}:{address(bottom, right, fixed)}"


def on_sheet(name: str) -> str:
    """What stands before a cell of another sheet.

    >>> on_sheet("LOPA"), on_sheet("Anna's")
    ('LOPA!', "'Anna''s'!")
    """
    if _PLAIN_NAME.fullmatch(name) and name.upper() not in ("TRUE", "FALSE"):
        return f"{name}!"
    return "'{}'!".format(name.replace("'", "''"))


def literal(value: str | float | None) -> str:
    """A number, or words of lopa's own. A user's text is never put into a formula.

    >>> literal(1e-05), literal(12.0), literal('no "SIF"')
    ('1E-05', '12', '"no ""SIF""\"')
    """
    if value is None or isinstance(value, str):
        return '"{}"'.format((value or "").replace('"', '""'))
    return f"{value:.15G}"


def runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each unbroken run.

    >>> runs([5, 1, 2, 3])
    [(1, 3), (5, 5)]
    """
    present = set(numbers)
    if present and (last := max(present)) - (first := min(present)) < len(present):
        return [(first, last)]
    firsts = sorted(number for number in present if number - 1 not in present)
    lasts = sorted(number for number in present if number + 1 not in present)
    return list(zip(firsts, lasts, strict=True))
