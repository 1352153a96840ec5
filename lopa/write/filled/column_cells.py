"""The values of a table's column as cells: real numbers with formats, and words in a language."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import count, repeat
from typing import Any, NamedTuple

from lopa.language import Language
from lopa.model.text import Rounding, Text, format_number
from lopa.reader.cells.grid import Span
from lopa.reader.cells.seals import FORMULA, STALE
from lopa.tables.bowtie_tables import SEVERITIES, SIF_SIL
from lopa.tables.table import SIL, STANDING, Column, Kind
from lopa.write.live.ledger import Stored
from lopa.write.xlsx.addresses import literal
from lopa.write.xlsx.conditional import Rule
from lopa.write.xlsx.entries import Encoded, Encoder
from lopa.write.xlsx.styles import HEADING, Look, Styles, Tone, toned

_SIDES: dict[Kind, Rounding] = {"at_most": "down", "at_least": "up"}
_TONES: dict[object, Tone] = {
    STANDING[True]: "good",
    STANDING["open"]: "doubtful",
    STANDING[False]: "bad",
    SIL[5]: "bad",
    SIF_SIL.terms["none"]: "bad",
    SEVERITIES["warning"]: "doubtful",
    SEVERITIES["violation"]: "bad",
}
_LIVE_FORMATS: dict[Kind, str] = {
    "number": "0.00E+00",
    "amount": "[>=100]0.0;[>=0.1]0.000;0.000E+00",
    "at_most": "",
    "at_least": "",
}
"""Formats that suit any figure that a formula may come to give."""
_WIDE = ("working", "reason")
_BRIEFLY_STALE = Text("out of date")


class ColumnFormulas(NamedTuple):
    """The formulas of a column."""

    at: Callable[[int, Stored], str]
    """For a cell's place in the column and its stored value; empty for a constant."""
    live: bool
    """Some of them follow the inputs, and are not only guarded."""


class ColumnCells(NamedTuple):
    """A column's cells, and its longest text as it will show."""

    cells: list[Encoded]
    longest: str
    texts: Sequence[str] = ()
    """In a column of free text, which may need several lines, each cell's."""


def count_formulas(cells: Iterable[Encoded]) -> int:
    return sum(mark.startswith(FORMULA) for _, mark in cells)


def heading_look(column: Column) -> Look:
    """A heading stands in line with its column's values."""
    return HEADING if column.numeric else HEADING._replace(align="left", indent=True)


def column_cells(
    column: Column,
    values: Sequence[Any],
    language: Language,
    look: Look,
    encode: Encoder,
    formulas: ColumnFormulas | None = None,
) -> ColumnCells:
    """One cell for each value. Equal values are worked out once."""
    if column.kind == "text":
        values = [value if type(value) is str else column.show(value, language) for value in values]
    elif not {list, dict}.isdisjoint(map(type, values)):
        values = [column.show(v, language) if isinstance(v, list | dict) else v for v in values]
    entries = _entries(column, values, language, look, formulas)
    shown = [stored if isinstance(stored, str) else "0.000E+00" for stored, _ in entries.values()]
    if formulas:
        shown.append(language(_BRIEFLY_STALE))
        shown += map(language, column.terms.values()) if formulas.live else ()
    styled = {value: (stored, encode.style(own)) for value, (stored, own) in entries.items()}

    @cache
    def cell(value: Any, formula: str) -> Encoded:
        stored, style = styled[value]
        return encode.formula(formula, stored, style) if formula else encode(stored, style)

    stored_values = [styled[value][0] for value in values]
    texts = map(formulas.at, count(), stored_values) if formulas else repeat("")
    cells = list(map(cell, values, texts))
    return ColumnCells(cells, max(shown, key=len), values if column.kind == "text" else ())


def colour_rules(
    columns: Sequence[tuple[Column, Span]], language: Language, styles: Styles
) -> Iterator[Rule]:
    """The colours of columns of formulas. A narrow cell shows that it is stale in few words."""
    brief = f"General;General;General;{literal(language(_BRIEFLY_STALE))}"
    for code, is_wide in (("", True), (brief, False)):
        if spans := [span for column, span in columns if (column.key in _WIDE) == is_wide]:
            yield Rule(spans, STALE, styles.overlay("stale", code))
    for term, tone in _TONES.items():
        if spans := [span for column, span in columns if term in column.terms.values()]:
            yield Rule(spans, literal(language(term)), styles.overlay(tone))


def stored_number(value: float, kind: Kind) -> float:
    """The number to store, free of float noise. A limit has three figures, on its safe side.

    >>> stored_number(0.1 * 0.1, "number"), stored_number(0.009996, "at_most")
    (0.01, 0.00999)
    """
    if side := _SIDES.get(kind):
        return float(format_number(value, 3, side))
    return value if kind == "integer" else float(f"{value:.12g}")


def _entries(
    column: Column,
    values: Sequence[Any],
    language: Language,
    look: Look,
    formulas: ColumnFormulas | None,
) -> dict[Any, tuple[Stored, Look]]:
    """What to store for each value, and how it looks. Formulas are coloured by rules."""
    distinct = dict.fromkeys(values)
    if column.kind == "text":
        return {text: (text, look) for text in distinct}
    if column.numeric:
        look = look._replace(align="center", wrap=False, indent=False)
    live = bool(formulas and formulas.live) and column.kind in _LIVE_FORMATS
    look = look._replace(format=_LIVE_FORMATS[column.kind]) if live else look
    numbers = set() if column.terms else set(filter(_is_number, distinct))
    # A column with any very small figure shows all of them with an exponent.
    scientific = column.kind != "amount" and any(0 < abs(value) < 1e-3 for value in numbers)
    entries: dict[Any, tuple[Stored, Look]] = {}
    for value in distinct:
        if value in numbers:
            number = stored_number(value, column.kind)
            code = look.format if live else _format_code(number, column.kind, scientific)
            entries[value] = number, _formatted(look, code)
        else:
            tone = None if formulas else _TONES.get(column.terms.get(value))
            entries[value] = column.show(value, language), toned(look, tone)
    return entries


@cache
def _formatted(look: Look, code: str) -> Look:
    return look._replace(format=code)


def _is_number(value: object) -> bool:
    if isinstance(value, float):
        return math.isfinite(value)
    return type(value) is int and abs(value) < 10**15  # Excel keeps 15 digits


def _format_code(number: float, kind: Kind, scientific: bool) -> str:
    if kind == "share":
        return "0.0%"
    digits = 4 if kind == "amount" else 3
    if number and (scientific or not 1e-3 <= abs(number) < 1e9):
        return f"0.{'0' * (digits - 1)}E+00"
    decimals = 0 if abs(number) >= 10**digits else len(f"{number:.{digits}g}".partition(".")[2])
    return f"0.{'0' * decimals}" if decimals else "0"
