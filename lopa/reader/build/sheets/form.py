"""The types that describe lopa's own sheets: a sheet, a column and a list of choices."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from lopa.model.text import Text
from lopa.reader.values import header_key

Kind = Literal[
    "name",  # a tag or a short name
    "list",  # names, by commas
    "prose",
    "choice",
    "factor",  # a probability, a tag or a word such as ? or rest
    "probability",
    "rrf",
    "share",
    "frequency",
    "rate",
    "hours",
    "seconds",
    "years",
    "date",
    "amount",
    "number",
    "whole",
    "error_factor",
]


def compact(text: str) -> str:
    """What the spellings of a header or a choice have in common.

    >>> compact("λ_DU"), compact("Lambda DU")
    ('lambdadu', 'lambdadu')
    """
    return header_key(text.replace("λ", " lambda ").replace("β", " beta ")).replace(" ", "")


class Wording(NamedTuple):
    """How something is written in each language, and what else is taken for it."""

    english: str
    russian: str
    aliases: str = ""
    """By commas."""

    def spelling(self, language: str) -> str:
        return self.russian if language == "ru" else self.english

    def spellings(self) -> Iterator[str]:
        yield from (self.english, self.russian)
        yield from filter(None, self.aliases.split(", "))


class Choices:
    """The words that a cell may hold, by the model's name for each."""

    def __init__(self, **wordings: Wording) -> None:
        self.wordings = wordings

    @cached_property
    def _keys(self) -> dict[str, str]:
        return {
            compact(spelling): key
            for key, wording in self.wordings.items()
            for spelling in (key, *wording.spellings())
        }

    def find(self, text: str) -> str | None:
        return self._keys.get(compact(text))

    def listed(self, language: str) -> list[str]:
        return [wording.spelling(language) for wording in self.wordings.values()]


@dataclass(frozen=True)
class Header:
    """A column of a sheet, or a key of the Study sheet."""

    key: str
    header: Wording
    kind: Kind
    help: Text
    choices: Choices | None = None
    needed: bool = False
    """The sheet cannot be read without it."""
    carried: bool = False
    """A blank cell repeats the one above."""
    written: bool = True
    """False for a second way to give a value, which is read but stands in no template."""
    advisory: bool = False
    """No figure of risk rests on it, so what cannot be read is a warning and no refusal."""


@dataclass(frozen=True)
class Form:
    """A sheet of the format."""

    key: str
    name: Wording
    purpose: Text
    columns: tuple[Header, ...]
    advisory: bool = False
    """Every column of the sheet is advisory."""

    @cached_property
    def by_key(self) -> dict[str, Header]:
        return {column.key: column for column in self.columns}
