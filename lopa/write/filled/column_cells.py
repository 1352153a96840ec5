"""The values of a table's column as cells: real numbers with formats, and words in a language."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import compress
from operator import itemgetter, not_
from typing import Any

from lopa.language import Language
from lopa.model.text import Rounding, Text, format_number
from lopa.reader.cells.grid import Span
from lopa.reader.cells.seals import FORMULA, STALE, mark
from lopa.tables.bowtie_tables import SEVERITIES, SIF_SIL
from lopa.tables.table import SIL, STANDING, Column, Kind
from lopa.write.live.ledger import VALUE, Ledger
from lopa.write.xlsx.addresses import literal
from lopa.write.xlsx.conditional import Rule
from lopa.write.xlsx.entries import Encoder, fitted, xml_text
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


class ColumnCells:
    """The cells of one column. Each distinct value is formatted and encoded only once."""

    def __init__(
        self, column: Column, values: Sequence[Any], formulas: Sequence[str], language: Language
    ) -> None:
        """`formulas` has one for each value, empty for a constant; or none at all."""
        kinds = set(map(type, values))
        if column.kind == "text" and kinds != {str}:
            values = [v if type(v) is str else column.show(v, language) for v in values]
        elif not kinds.isdisjoint((list, dict)):
            values = [column.show(v, language) if isinstance(v, list | dict) else v for v in values]
        self._column, self._values, self._language = column, values, language
        self.formulas = formulas
        self._distinct = set(formulas)
        self.is_live = any(formula and VALUE not in formula for formula in self._distinct)
        """Some of them follow the inputs, and are not only guarded."""
        distinct = dict.fromkeys(values)
        self._numbers = set[Any]()
        if column.kind == "text":
            self.stored: dict[Any, Any] = dict(zip(distinct, map(fitted, distinct), strict=True))
            return
        if not column.terms:
            self._numbers = set(filter(_is_number, distinct))
        self.stored = {
            v: stored_number(v, column.kind)
            if v in self._numbers
            else fitted(column.show(v, language))
            for v in distinct
        }
        """What is stored in the file for each value."""

    def leave_blanks_unguarded(self) -> None:
        """Let an empty cell be a constant, unless an edit may fill it."""
        blanks = {value for value, stored in self.stored.items() if stored == ""}
        if blanks and self.formulas:
            pairs = zip(self._values, self.formulas, strict=True)
            self.formulas = ["" if v in blanks and VALUE in text else text for v, text in pairs]
            self._distinct = set(self.formulas)

    def xml(
        self, place: int, look: Look, encode: Encoder, ledger: Ledger | None
    ) -> list[Iterable[str]]:
        """The cells for column number `place`, in pieces. Each piece has a text for each cell."""
        stored, styles, values = self.stored, self._styles(look, encode), self._values
        starts = [encode.start(place)] * len(values)
        constants = {v: encode.cell(stored[v], styles[v]) for v in set(self._constants())}
        if not (ledger and self.formulas):
            return [starts, map(constants.__getitem__, values)]
        around = {value: encode.around_formula(stored[value], styles[value]) for value in stored}
        ends = list(map(around.__getitem__, values))
        if constants:
            cells = zip(values, self.formulas, ends, strict=True)
            ends = [own if formula else (constants[value], "") for value, formula, own in cells]
        texts = self._formula_texts(ledger)
        return [starts, map(itemgetter(0), ends), texts, map(itemgetter(1), ends)]

    def _formula_texts(self, ledger: Ledger) -> Iterable[str]:
        """Each formula as XML. One that guards a value gets that value."""
        spelled = {formula: xml_text(formula) for formula in self._distinct}
        texts = map(spelled.__getitem__, self.formulas)
        if not any(VALUE in formula for formula in spelled):
            return texts

        @cache
        def with_value(text: str, value: Any) -> str:
            return (
                text.replace(VALUE, ledger.constant(self.stored[value])) if VALUE in text else text
            )

        return list(map(with_value, texts, self._values))

    def _constants(self) -> Sequence[Any]:
        """The values of the cells that have no formula."""
        if not self.formulas:
            return self._values
        return (
            list(compress(self._values, map(not_, self.formulas))) if "" in self._distinct else ()
        )

    def marks(self) -> Iterable[str]:
        """The mark of each cell, for the seal of its row."""
        constants = self._marks(self._constants())
        if not self.formulas:
            return map(constants.__getitem__, self._values)
        marks = {value: FORMULA + mark(stored) for value, stored in self.stored.items()}
        if not constants:
            return map(marks.__getitem__, self._values)
        pairs = zip(self._values, self.formulas, strict=True)
        return [marks[value] if formula else constants[value] for value, formula in pairs]

    def marks_of_constants(self) -> Iterator[str]:
        """For the stamp of a result sheet."""
        values = self._constants()
        return map(self._marks(values).__getitem__, values)

    def _marks(self, values: Sequence[Any]) -> dict[Any, str]:
        return {v: "" if (stored := self.stored[v]) == "" else mark(stored) for v in set(values)}

    def count_formulas(self, start: int = 0, stop: int | None = None) -> int:
        formulas = self.formulas[start:stop]
        return len(formulas) - formulas.count("")

    def longest(self) -> str:
        """The longest text that the column may show."""
        shown = [each if isinstance(each, str) else "0.000E+00" for each in self.stored.values()]
        if self.formulas:
            shown.append(self._language(_BRIEFLY_STALE))
            shown += map(self._language, self._column.terms.values()) if self.is_live else ()
        return max(shown, key=len)

    def texts(self) -> Sequence[str]:
        """In a column of free text, which may need several lines, each cell's."""
        return self._values if self._column.kind == "text" else ()

    def _styles(self, look: Look, encode: Encoder) -> dict[Any, int]:
        """The style of each value. Formulas are coloured by rules instead."""
        column = self._column
        if column.numeric:
            look = look._replace(align="center", wrap=False, indent=False)
        has_one_format = self.is_live and column.kind in _LIVE_FORMATS
        if has_one_format:
            look = look._replace(format=_LIVE_FORMATS[column.kind])
        if column.kind == "text" or (has_one_format and not column.terms):
            return dict.fromkeys(self.stored, encode.style(look))
        # A column with any very small figure shows all of them with an exponent.
        scientific = column.kind != "amount" and any(0 < abs(n) < 1e-3 for n in self._numbers)
        with_format = cache(lambda code: encode.style(look._replace(format=code)))
        styles = {}
        for value, stored in self.stored.items():
            if value in self._numbers:
                styles[value] = with_format(_format_code(stored, column.kind, scientific))
            else:
                tone = None if self.formulas else _TONES.get(column.terms.get(value))
                styles[value] = encode.style(toned(look, tone))
        return styles


def heading_look(column: Column) -> Look:
    """A heading stands in line with its column's values."""
    return HEADING if column.numeric else HEADING._replace(align="left", indent=True)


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


@lru_cache(maxsize=2**14, typed=True)
def stored_number(value: float, kind: Kind) -> float:
    """The number to store, free of float noise. A limit has three figures, on its safe side.

    >>> stored_number(0.1 * 0.1, "number"), stored_number(0.009996, "at_most")
    (0.01, 0.00999)
    """
    if side := _SIDES.get(kind):
        return float(format_number(value, 3, side))
    return value if kind == "integer" else float(f"{value:.12g}")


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
