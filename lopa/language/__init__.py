"""The languages of the outputs.

English stands in the code. `ru/*.toml` maps each English sentence to its Russian one.
"""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from lopa.model.text import Text, render_field

DECIMAL_MARKS = {"en": ".", "ru": ","}


@dataclass(frozen=True)
class Language:
    """Renders text and numbers in one language."""

    code: str
    decimal: str
    catalogue: Mapping[str, str]

    def __call__(self, value: object, spec: str = "") -> str:
        """A Text, or anything that a Text's field may hold.

        >>> language("ru")(0.04507, "down")
        '0,045'
        """
        return render_field(value, spec, self.catalogue, self.decimal)

    def translate(self, template: str, /, **fields: object) -> str:
        """A sentence of a page; templates call it as `_`."""
        return self(Text(template, **fields))


@cache
def language(code: str) -> Language:
    """The language `en` or `ru`."""
    decimal = DECIMAL_MARKS[code]
    catalogue: dict[str, str] = {}
    for path in sorted((Path(__file__).parent / code).glob("*.toml")):
        catalogue |= tomllib.loads(path.read_text(encoding="utf-8"))
    return Language(code, decimal, catalogue)
