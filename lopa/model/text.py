"""Words and numbers for people, kept unrendered until the language is known."""

import math
from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import repeat
from string import Formatter
from typing import Any, Literal

from lopa.model.cells import Cell

Rounding = Literal["nearest", "down", "up"]


@lru_cache(maxsize=8192)
def format_number(value: float, digits: int = 3, rounding: Rounding = "nearest") -> str:
    """A number to `digits` significant figures, as Excel would take it.

    A limit is rounded to its safe side, so that the figure shown still meets the target.

    >>> format_number(0.000011), format_number(12345.6), format_number(0.009996, rounding="down")
    ('1.1E-5', '12346', '0.00999')
    """
    if value == 0:
        return "0"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if 10**digits <= abs(value) < 1e6:
        digits = len(str(int(abs(value))))
    if rounding != "nearest":
        mantissa, exponent = f"{value:.11e}".split("e")  # float noise moves no digit
        figures, step = int(mantissa.replace(".", "")), 10 ** (12 - digits)
        kept = figures // step if rounding == "down" else -(-figures // step)
        value = float(f"{kept}e{int(exponent) - digits + 1}")
    rounded = f"{value:.{digits - 1}e}"
    mantissa, exponent = rounded.split("e")
    if -3 <= int(exponent) < 6:
        return f"{float(rounded):.15g}"
    return f"{mantissa.rstrip('0').rstrip('.')}E{int(exponent)}"


class Text:
    """An English sentence with `{fields}`; the sentence is also its key in the catalogues.

    A field holds a user's text, another Text, a list (joined by commas) or a number. Floats show
    three figures; `{x:6}` asks for six, `{x:%}` for per cent, `{x:down}` or `{x:up}` for a side.

    >>> str(Text("{tag} needs {pfd:down}, or {share:%}", tag="SIS", pfd=0.04507, share=0.7723))
    'SIS needs 0.045, or 77.2 %'
    """

    __slots__ = ("fields", "template")

    def __init__(self, template: str, /, **fields: object) -> None:
        self.template = template
        self.fields = fields

    def render(self, catalogue: Mapping[str, str], decimal: str) -> str:
        """The sentence by a catalogue of translations, with this decimal mark."""
        parts = []
        for literal, name, spec in _pieces(catalogue.get(self.template, self.template)):
            parts.append(literal)
            if name:
                parts.append(render_field(self.fields[name], spec, catalogue, decimal))
        return "".join(parts)

    def __str__(self) -> str:
        return self.render({}, ".")

    def __repr__(self) -> str:
        return f"Text({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Text):
            return NotImplemented
        return self.template == other.template and self.fields == other.fields

    def __hash__(self) -> int:
        return hash(self.template)


class Product(tuple[float | str, ...]):
    """Factors to be shown with × between them, to four figures.

    >>> str(Text("{working}", working=Product([0.1, 0.012345])))
    '0.1 × 0.01235'
    """

    __slots__ = ()


def render_field(value: object, spec: str, catalogue: Mapping[str, str], decimal: str) -> str:
    """One field of a Text."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return _float(value, spec).replace(".", decimal)
    if isinstance(value, Text):
        return value.render(catalogue, decimal)
    if isinstance(value, Cell):
        if value.row and not value.column:
            return Text("line {number}", number=value.row).render(catalogue, decimal)
        return str(value)
    if isinstance(value, Product):
        return " × ".join(map(_factor, value, repeat(decimal)))
    if isinstance(value, list | tuple):
        numbers = decimal == "," and any(isinstance(item, float) for item in value)
        separator = "; " if numbers else ", "
        return separator.join([render_field(item, spec, catalogue, decimal) for item in value])
    return str(value)


def folded(words: str) -> str:
    """A name as it is compared, whatever its case and spacing.

    >>> folded(" Level  LOOP")
    'level loop'
    """
    return " ".join(words.casefold().split())


def some(items: "list[Any] | tuple[Any, ...]", most: int = 8) -> list[object]:
    """The first items of a list for a sentence, and how many more there are.

    >>> str(Text("{tags}", tags=some(["A", "B", "C", "D"], 2)))
    'A, B, and 2 more'
    """
    if len(items) <= most:
        return list(items)
    return [*items[:most], Text("and {count} more", count=len(items) - most)]


@lru_cache(maxsize=8192)
def _factor(item: float | str, decimal: str) -> str:
    return item if isinstance(item, str) else format_number(item, 4).replace(".", decimal)


def _float(value: float, spec: str) -> str:
    if spec == "%":
        return f"{100 * value:.1f} %"
    if spec in ("down", "up"):
        return format_number(value, 3, spec)
    return format_number(value, int(spec or 3))


@cache
def _pieces(template: str) -> list[tuple[str, str | None, str]]:
    return [(text, name, spec or "") for text, name, spec, _ in Formatter().parse(template)]
