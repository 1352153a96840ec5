"""What lopa could not tell from the sheet, and asks the engineer."""

from typing import NamedTuple

from lopa.model.cells import Cell, Frozen
from lopa.model.text import Text


class Answer(NamedTuple):
    """One line of a mapping file: `"name" = "value"` under `[section]`."""

    section: str
    name: str
    value: str


class Choice(Frozen, frozen=True, kw_only=True):
    """One way to answer a question."""

    label: Text
    answer: Answer
    effect: Text | None = None
    """What the targets are with this answer, such as "SIF-101 needs SIL 2"."""


class Question(Frozen, frozen=True, kw_only=True):
    """A doubt about the reading. The results follow its first choice, which is the strictest."""

    cell: Cell
    text: Text
    choices: tuple[Choice, ...]

    @property
    def assumed(self) -> Choice:
        return self.choices[0]
