"""A table as lines of text that fit a terminal."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from unicodedata import combining, east_asian_width

_GAP = "  "


def text_table(
    headings: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[bool], width: int
) -> Iterator[str]:
    """The widest columns of words wrap until the table fits. A number is never split.

    >>> lines = text_table(["Cause", "PFD"], [["Pump trips", "0.015"]], [False, True], 12)
    >>> print(*lines, sep="\\n")
    Cause    PFD
    ────────────
    Pump   0.015
    trips
    """
    columns = list(zip(headings, *rows, strict=True))
    widths = [max(map(_shown_width, column)) for column in columns]
    least = [
        max(*map(len, column[1:]), 1) if is_number else min(own, 5)
        for column, is_number, own in zip(columns, numeric, widths, strict=True)
    ]
    gaps = len(_GAP) * (len(columns) - 1)
    widths = [min(own, max(width, low)) for own, low in zip(widths, least, strict=True)]
    while sum(widths) + gaps > width:
        narrowable = [place for place, own in enumerate(widths) if own > least[place]]
        if not narrowable:
            break
        widths[max(narrowable, key=widths.__getitem__)] -= 1
    yield from _lines(headings, widths, numeric)
    yield "─" * (sum(widths) + gaps)
    for row in rows:
        yield from _lines(row, widths, numeric)


def _lines(row: Sequence[str], widths: list[int], numeric: Sequence[bool]) -> Iterator[str]:
    for line in zip_longest(*map(_wrapped, row, widths), fillvalue=""):
        yield _GAP.join(map(_padded, line, widths, numeric)).rstrip()


def _wrapped(text: str, width: int) -> list[str]:
    shown = _shown_width(text)
    if shown <= width:
        return [text]
    letters = width // 2 if shown > len(text) else width
    return textwrap.wrap(text, max(letters, 1), break_on_hyphens=False)


def _padded(text: str, width: int, to_the_right: bool) -> str:
    space = " " * (width - _shown_width(text))
    return space + text if to_the_right else text + space


def _shown_width(text: str) -> int:
    """A Chinese or Japanese character takes two places, and an accent none."""
    if text.isascii():
        return len(text)
    return sum(0 if combining(c) else 1 + (east_asian_width(c) in "WF") for c in text)
