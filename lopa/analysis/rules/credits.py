"""A credit, a row and an objection, as the rules see them."""

from collections.abc import Hashable
from typing import NamedTuple

from msgspec import Struct

from lopa.analysis.bowtie_results import RowResult
from lopa.analysis.solver.causes import BoundRow
from lopa.analysis.solver.hazard import Hazard
from lopa.language.kinds import Guess
from lopa.model.cells import Cell
from lopa.model.problems import Severity
from lopa.model.rows import Factor
from lopa.model.text import Text


def all_but_the_cell(f: Factor, value: float) -> Hashable:
    """What factors that say the same have in common."""
    return value, f.role, f.name, f.tag, f.value, f.open, f.description, f.kind, f.source


class CreditEntry(Struct, eq=False):
    """What a cell says of a layer or a condition. An open layer has a value of 1."""

    name: str
    """Its tag, or else its column's name."""
    tagged: bool
    barrier: bool
    kind: str
    """The key of `guess`."""
    guess: Guess
    value: float
    header: str
    own_words: str
    """Its descriptions, in its row and on the Layers sheet."""
    own_source: str
    pfd_cell: Cell | None
    """The cell of the Layers sheet that gives its value, if one does."""

    @property
    def words(self) -> str:
        """All that describes it."""
        return f"{self.header} {self.own_words}"


class Credit(CreditEntry):
    """An entry in one place: a row, or a node of an event tree."""

    cell_in_row: Cell
    hazard: Hazard
    row: BoundRow | None = None
    """None in an event tree."""
    place: int = 0
    """Among the factors of its row."""

    @property
    def id(self) -> str:
        """As the results and a what-if name it."""
        return self.name if self.tagged else f"{self.hazard.id}/{self.name}"

    @property
    def cell(self) -> Cell:
        """Where its value stands."""
        return self.pfd_cell or self.cell_in_row

    @property
    def source(self) -> str:
        return self.own_source or (self.row.row.justification if self.row else "")

    @property
    def node(self) -> int:
        """Its failure in the Boolean model."""
        if self.row and self.row.variables:
            return self.hazard.binding.logic.variable(self.row.variables[1 + self.place])
        if self.row:
            return self.row.starts[0].factors[self.place]
        return self.hazard.binding.node(self.name)

    def at(self, value: float, everywhere: bool = False) -> "CreditChange":
        """The same credit with another value, in its row or wherever its number is used."""
        return CreditChange(self.hazard, None if everywhere else self.row, self.node, value)


class CreditChange(NamedTuple):
    """Another value for a credit: in one row, or with no row, wherever its variable stands."""

    hazard: Hazard
    row: BoundRow | None
    node: int
    value: float


class Scenario(NamedTuple):
    """A row with its credits, from left to right."""

    hazard: Hazard
    bound: BoundRow
    result: RowResult
    credits: list[Credit]

    def rate_at(self, value: float) -> CreditChange | None:
        """The row's cause at another frequency; None if that is not one number."""
        first, *others = self.bound.starts
        if others or first.rate is None:
            return None
        node = self.hazard.binding.logic.variable(first.rate)
        return CreditChange(self.hazard, None, node, value)


class Objection(NamedTuple):
    """What a rule says against a number. `bound` is the limit that the number passes."""

    code: str
    severity: Severity
    bound: float
    message: Text


def graded(firm: bool, message: Text) -> tuple[Severity, Text]:
    """A violation, or only a warning if the kind is guessed from a word that is just mentioned."""
    if firm:
        return "violation", message
    return "warning", Text(
        "{message}. This is only a warning, because the kind was guessed from one word of the "
        "description. If the guess is wrong, reword the description, or give the layer its Kind "
        "on the Layers sheet",
        message=message,
    )
