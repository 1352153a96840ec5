"""The values of a table's column as cells: real numbers with formats, and words in a language."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import compress, repeat
from operator import contains, not_
from typing import Any

from lopa.language import Language
from lopa.model.text import Rounding, Text, format_number
from lopa.reader.cells.grid import Span
from lopa.reader.cells.seals import FORMULA, STALE, marks_of
from lopa.tables.bowtie_tables import SEVERITIES, SIF_SIL
from lopa.tables.table import SIL, STANDING, Column, Kind
from lopa.write.live.ledger import VALUE, Ledger
from lopa.write.xlsx.addresses import literal
from lopa.write.xlsx.conditional import Rule
from lopa.write.xlsx.entries import Encoder, are_plain, escaped, fitted, xml_text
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
    """The cells of one column. Each distinct value is spelled and encoded only once."""

    def __init__(
        self, column: Column, values: Sequence[Any], formulas: Sequence[str], language: Language
    ) -> None:
        """`formulas` has one for each value, empty for a constant; or none at all."""
        kinds = set(map(type, values))
        if column.kind == "text" and not kinds <= {str, type(None)}:
            show = partial(column.show, language=language) if column.terms else language
            values = [None if value is None else show(value) for value in values]
        elif not kinds.isdisjoint((list, dict)):
            values = [column.show(v, language) if isinstance(v, list | dict) else v for v in values]
        self.column, self._values, self._language = column, values, language
        self.formulas, self._distinct_formulas = formulas, set(formulas)
        self.is_live = any(text and VALUE not in text for text in self._distinct_formulas)
        """Some of them follow the inputs, and are not only guarded."""
        distinct = dict.fromkeys(values)
        self._numbers = _spelled_numbers(distinct, column)
        """By value, what the file stores for it; like the next."""
        if column.kind == "text":
            self._words = {text: text or "" for text in distinct}
        else:
            self._words = {v: column.show(v, language) for v in distinct if v not in self._numbers}
        self._words_xml = self._words
        if not are_plain(self._words.values()):
            self._words = {value: fitted(text) for value, text in self._words.items()}
            self._words_xml = {value: escaped(text) for value, text in self._words.items()}

    def leave_blanks_unguarded(self) -> None:
        """Let an empty cell be a constant, unless an edit may fill it."""
        blanks = {value for value, text in self._words.items() if not text}
        if blanks and self.formulas:
            pairs = zip(self._values, self.formulas, strict=True)
            self.formulas = ["" if v in blanks and VALUE in text else text for v, text in pairs]
            self._distinct_formulas = set(self.formulas)

    def xml(
        self,
        place: int,
        look: Look,
        encode: Encoder,
        ledger: Ledger | None,
        inserts: Sequence[str] = (),
    ) -> list[Iterable[str]]:
        """The cells for column number `place`, in pieces. Each piece has a text for each cell.

        `inserts` has what VALUE stands for in each formula, if that is not the cell's value.
        """
        start, values = encode.start(place), self._values
        has_formulas = any(self._distinct_formulas)
        constants: dict[Any, str] = {}
        befores: dict[Any, str] = {}
        afters: dict[Any, str] = {}
        for own_look, is_text, stored in self._by_look(look):
            style = encode.style(own_look)
            if "" in self._distinct_formulas or not has_formulas:
                before, after = encode.around_constant(style, is_text)
                before, blank = start + before, start + encode.cell(None, style)
                constants |= {v: f"{before}{x}{after}" if x else blank for v, x in stored.items()}
            if has_formulas:
                before, between, after = encode.around_formula(style, "str" if is_text else "")
                befores |= dict.fromkeys(stored, start + before)
                afters |= {value: f"{between}{text}{after}" for value, text in stored.items()}
        if not (ledger and has_formulas):
            return [map(constants.__getitem__, values)]
        texts = self._formula_texts(ledger, inserts)
        if not constants:
            return [map(befores.__getitem__, values), texts, map(afters.__getitem__, values)]
        cells = zip(values, texts, strict=True)
        return [(f"{befores[v]}{text}{afters[v]}" if text else constants[v] for v, text in cells)]

    def marks(self) -> Iterable[str]:
        """The mark of each cell, for the seal of its row."""
        stored = self._numbers | self._words
        marks = dict(zip(stored, marks_of(stored.values()), strict=True))
        if self.formulas and "" not in self._distinct_formulas:
            return map(FORMULA.__add__, map(marks.__getitem__, self._values))
        if not self.formulas and all(stored.values()):
            return map(marks.__getitem__, self._values)
        pairs = zip(self._values, self.formulas or repeat(""), strict=False)
        return (FORMULA + marks[v] if formula else stored[v] and marks[v] for v, formula in pairs)

    def constants(self) -> Iterable[str]:
        """What the cells with no formula store."""
        if self.formulas and "" not in self._distinct_formulas:
            return ()
        values = compress(self._values, map(not_, self.formulas or repeat("")))
        return map((self._numbers | self._words).__getitem__, values)

    def count_formulas(self, start: int = 0, stop: int | None = None) -> int:
        formulas = self.formulas[start:stop]
        return len(formulas) - formulas.count("")

    def longest(self) -> str:
        """The longest text that the column may show."""
        shown = [*self._words.values(), "0.000E+00" if self._numbers else ""]
        if self.formulas:
            shown.append(self._language(_BRIEFLY_STALE))
            shown += map(self._language, self.column.terms.values()) if self.is_live else ()
        return max(shown, key=len)

    def texts(self) -> Sequence[str]:
        """In a column of words, which may need several lines, each cell's."""
        if self.column.numeric or self._numbers:
            return ()
        return list(map(self._words.__getitem__, self._values))

    def _formula_texts(self, ledger: Ledger, inserts: Iterable[str]) -> Iterable[str]:
        """Each formula as XML. One that guards a value gets that value."""
        texts: Iterable[str] = self.formulas
        joined = "".join(self._distinct_formulas)
        if "<" in joined or ">" in joined or "&" in joined:
            texts = map({f: xml_text(f) for f in self._distinct_formulas}.__getitem__, texts)
        if VALUE not in joined:
            return texts
        return map(str.replace, texts, repeat(VALUE), inserts or self._spelled_values(ledger))

    def _spelled_values(self, ledger: Ledger) -> Iterable[str]:
        """Each guarded value, for its formula."""
        words = self._words
        if not all(map(contains, self._distinct_formulas, repeat(VALUE))):
            guarded = set(compress(self._values, map(contains, self.formulas, repeat(VALUE))))
            words = {value: text for value, text in words.items() if value in guarded}
        cells = ledger.keep_texts(words.values())
        spelled = {value: number.upper() for value, number in self._numbers.items()}
        spelled |= {value: cells[text] for value, text in words.items()}
        return map(spelled.get, self._values, repeat(""))

    def _by_look(self, look: Look) -> Iterator[tuple[Look, bool, dict[Any, str]]]:
        """The values that share a look: whether they are words, and the XML of each."""
        column = self.column
        if column.numeric:
            look = look._replace(align="center", wrap=False, indent=False)
        if self.is_live and column.kind in _LIVE_FORMATS:
            look = look._replace(format=_LIVE_FORMATS[column.kind])
            yield look, False, self._numbers
        else:
            for code, numbers in _by_format(self._numbers, column.kind).items():
                yield look._replace(format=code), False, numbers
        if column.terms and not self.formulas:  # formulas are coloured by rules instead
            for value, text in self._words_xml.items():
                yield toned(look, _TONES.get(column.terms.get(value))), True, {value: text}
        elif self._words:
            yield look, True, self._words_xml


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


def _spelled_numbers(values: Iterable[Any], column: Column) -> dict[Any, str]:
    """Those of the values that are stored as numbers, each as `stored_number` gives it."""
    if column.terms or column.kind == "text":
        return {}
    numbers = [
        value
        for value in values
        if (isinstance(value, float) and math.isfinite(value))
        or (type(value) is int and abs(value) < 10**12)
    ]
    stored = map(stored_number, numbers, repeat(column.kind)) if column.kind in _SIDES else numbers
    return {value: f"{number + 0.0:.12g}" for value, number in zip(numbers, stored, strict=True)}


def _by_format(numbers: dict[Any, str], kind: Kind) -> dict[str, dict[Any, str]]:
    """The numbers by their number format. If any is very small, all show an exponent."""
    if kind == "integer" and max(numbers, default=0) < 1e9:
        return {"0": numbers}
    scientific = kind != "amount" and any(0 < abs(number) < 1e-3 for number in numbers)
    groups: dict[str, dict[Any, str]] = defaultdict(dict)
    for value, text in numbers.items():
        groups[_format_code(float(text), kind, scientific)][value] = text
    return groups


def _format_code(number: float, kind: Kind, scientific: bool) -> str:
    if kind == "share":
        return "0.0%"
    digits = 4 if kind == "amount" else 3
    if number and (scientific or not 1e-3 <= abs(number) < 1e9):
        return "0.000E+00" if kind == "amount" else "0.00E+00"
    decimals = 0 if abs(number) >= 10**digits else len(f"{number:.{digits}g}".partition(".")[2])
    return "0." + "0" * decimals if decimals else "0"
