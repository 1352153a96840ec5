"""The records of the fault tree analysis."""

from typing import Literal

from msgspec import Struct

from lopa.model.cells import Cell
from lopa.model.text import Text

Basis = Literal["constant", "instant", "average", "qualitative"]
"""What a tree's figures are: with no proof tests in it, `constant`; with tests, the value at the
mission time or the time average; with a number missing, none."""


class CutSetResult(Struct):
    """A minimal cut set. It has a probability or, with an initiator in it, a frequency."""

    tree: str
    basis: Basis
    events: tuple[str, ...]
    probability: float | None
    frequency: float | None
    share: float | None
    """Its value over the tree's. Cut sets overlap, so shares can sum to more than 1."""
    single_failure: bool
    """It is one event, and that is no dynamic module or LOOP gate."""


class ImportanceResult(Struct):
    """How one event bears on a tree's value. A ratio is None for 0 / 0, and may be infinite."""

    tree: str
    basis: Basis
    id: str
    description: str
    probability: float | None
    frequency: float | None
    birnbaum: float
    fussell_vesely: float | None
    raw: float | None
    """None also for an initiator, which has no upper end."""
    rrw: float | None


class TreeResult(Struct):
    """A top gate, or a gate that a layer, row or node uses."""

    id: str
    description: str
    cell: Cell
    top: bool
    basis: Basis = "constant"
    probability: float | None = None
    """As `basis` says. None for a tree of initiators, which has a frequency, per year."""
    frequency: float | None = None
    average: float | None = None
    """The time average and the value at `mission_time`, for a probability with proof tests."""
    instant: float | None = None
    mission_time: float | None = None
    cut_set_count: int | None = None
    cut_sets: list[CutSetResult] = []
    """The most probable first; with no numbers, the shortest."""
    single_failures: tuple[str, ...] | None = None
    importance: list[ImportanceResult] = []
    """By falling Fussell-Vesely."""
    values: dict[str, float] = {}
    """For diagrams: each event's and, in a small tree, each gate's value, as `basis` says."""
    frequencies: frozenset[str] = frozenset()
    """The tags in `values` that are per year."""
    notes: list[Text] = []


class OutcomeResult(Struct):
    """A leaf of an event tree, with every path that ends in it."""

    hazard: str
    id: str
    description: str
    likelihood: float
    """As `basis` says."""
    per_year: bool
    basis: Basis
    average: float | None
    """The time average, with proof tests."""
    independent_likelihood: float
