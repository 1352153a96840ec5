"""Fault trees and event trees."""

from typing import Literal

from lopa.model.cells import Cell, Frozen, Number
from lopa.model.rows import DEFAULT_CATEGORY

EventKind = Literal["basic", "conditional", "dormant", "undeveloped", "house", "zero"]
GateKind = Literal[
    "and", "or", "not", "xor", "atleast", "inhibit", "transfer", "loop",
    "pand", "por", "seq", "csp", "wsp", "hsp", "fdep",
]  # fmt: skip
DYNAMIC_GATES = frozenset({"pand", "por", "seq", "csp", "wsp", "hsp", "fdep"})


class BasicEvent(Frozen, frozen=True, kw_only=True):
    """A leaf of a fault tree. With no number at all, its trees are analysed qualitatively."""

    tag: str
    cell: Cell
    description: str = ""
    kind: EventKind = "basic"
    probability: Number | None = None
    frequency: Number | None = None
    """Per year. It makes the event an initiator."""
    rate: Number | None = None
    """Failures per hour."""
    mission_time: Number | None = None
    """Hours, as are the three times below."""
    repair_time: Number | None = None
    test_interval: Number | None = None
    first_test: Number | None = None
    dormancy: Number | None = None
    """The share of `rate` at which a warm spare fails while it waits."""
    error_factor: Number | None = None
    source: str = ""


class Gate(Frozen, frozen=True, kw_only=True):
    """A gate. Its inputs are gates, basic events or layers."""

    tag: str
    cell: Cell
    kind: GateKind
    inputs: tuple[str, ...]
    inputs_cell: Cell
    minimum: int | None = None
    """For `atleast`: how many inputs must occur."""
    description: str = ""
    helper: bool = False
    """It serves other gates or nodes of an imported model, and is never a top gate."""


class CommonCauseGroup(Frozen, frozen=True, kw_only=True):
    """Like basic events that can fail together. Each member's own data is its total."""

    tag: str
    cell: Cell
    model: Literal["beta", "mgl", "alpha"]
    members: tuple[str, ...]
    factors: tuple[Number, ...]
    """Beta; or beta, gamma, ...; or alpha 1, alpha 2, ..."""
    description: str = ""


class Node(Frozen, frozen=True, kw_only=True):
    """A node of an event tree.

    Its branch has one of `probability`, `event` and `rest`. With none, and no parent, it is
    reached only through another node's `if_stopped`.
    """

    hazard: str
    id: str
    cell: Cell
    description: str = ""
    after: tuple[str, ...] = ()
    """Its parents; none for a child of the top event."""
    probability: float | None = None
    event: str | None = None
    """The branch is taken when the event with this tag occurs."""
    rest: bool = False
    barriers: tuple[str, ...] = ()
    if_stopped: str | None = None
    damage: Number | None = None
    consequence: str = ""
    category: str = DEFAULT_CATEGORY
    tolerable_frequency: Number | None = None
    heading: str = ""
    """The question that this node and its siblings answer, shown over the branches."""
    cells: dict[Literal["after", "probability", "barriers", "if_stopped"], Cell] = {}

    @property
    def is_branch(self) -> bool:
        """False for a node that only a redirect leads to."""
        return self.probability is not None or self.event is not None or self.rest

    def cell_of(self, field: Literal["after", "probability", "barriers", "if_stopped"]) -> Cell:
        """The cell of one field, or else the node's own."""
        return self.cells.get(field, self.cell)
