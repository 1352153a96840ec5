"""A LOPA row: one initiating event and consequence, with its factors."""

from typing import Literal

from lopa.model.cells import Cell, Frozen, Number

DEFAULT_CATEGORY = "damage"

Role = Literal["enabling", "ipl", "sif", "modifier", "mitigation"]
LayerKind = Literal["bpcs", "alarm", "relief", "sif", "passive", "other"]

BEFORE_TOP_EVENT = frozenset({"enabling", "ipl", "sif"})
BARRIER_ROLES = frozenset({"ipl", "sif", "mitigation"})


class Factor(Frozen, frozen=True, gc=False):
    """A condition or a barrier in a row. A cell that gives no credit makes no Factor.

    A tag with neither `value` nor `open` takes its probability from where the tag is defined;
    a SIF that has none anywhere is open.
    """

    role: Role
    name: str
    """The column's name, less any `IPL:` prefix."""
    cell: Cell
    """The cell with the number, or else the one with the tag."""
    tag: str | None = None
    value: float | None = None
    open: bool = False
    """The cell holds `?`."""
    description: str = ""
    kind: LayerKind | None = None
    """As the column's header suggests; the Layers sheet overrules it."""
    source: str = ""

    def __post_init__(self) -> None:
        if self.value is not None and not 0 <= self.value <= 1:
            raise ValueError(f"{self.cell}: {self.value} is not a probability")

    def at(self, cell: Cell) -> "Factor":
        """The same factor in another cell."""
        return self.replace(cell=cell)


ResultKind = Literal[
    "input",  # a frequency or a factor that is looked up or converted
    "target",  # a tolerable frequency that is
    "initiating",  # the cause alone, worked out from its parts
    "unmitigated",  # the cause with its conditions, and no barrier
    "before_sif",  # every factor but the SIF
    "likelihood",  # every factor
    "layers_pfd",  # the barriers together
    "total",  # the consequence, summed over its causes
    "required_rrf",
    "required_pfd",
    "sil",
    "met",
]


class StoredResult(Frozen, frozen=True, kw_only=True):
    """A result that the sheet itself gives, and the range of values that would show like it."""

    kind: ResultKind
    cell: Cell
    value: float
    """For `met`, 1 or 0; for `sil`, the level."""
    low: float
    high: float
    column: Cell
    """The header or label of the results that it is one of."""
    skips: tuple[Cell, ...] | None = None
    """The row's factors that its column is not meant to include, where its arithmetic is known."""
    extra: float = 1.0
    """What its column multiplies in besides, though that earns no credit. For an input or a
    target, what its formula would give."""
    made: Literal["pasted", "typed", "formula", "usual", "unusual"] = "pasted"
    """How the cell got its value. `typed`: a number among its column's formulas. `unusual`: a
    formula unlike the others. `usual`: its column's formula, which has conditions such as IF."""
    uses: tuple[Cell, ...] = ()
    """The cells of its row's factors that an unusual formula refers to."""
    rounded_up: Literal["", "whole", "decade"] = ""
    """What its column may round a gap up to."""


class Row(Frozen, frozen=True, kw_only=True):
    """One initiating event and consequence. Values that Criteria give are already filled in."""

    id: str
    cell: Cell
    """The initiating event's cell, which also places the row."""
    hazard: str
    cause: str = ""
    """Text, or a tag."""
    frequency: Number | None = None
    """Per year. With neither this nor `probability`, the cause must be a tag."""
    probability: Number | None = None
    blank_likelihood: Cell | None = None
    """Where the frequency belongs, in a row that has neither."""
    count: Number | None = None
    error_factor: Number | None = None
    """Of the frequency or probability."""
    factors: tuple[Factor, ...] = ()
    """From left to right."""
    consequence: str = ""
    category: str = DEFAULT_CATEGORY
    severity: str = ""
    damage: Number | None = None
    tolerable_frequency: Number | None = None
    tolerable_damage: Number | None = None
    justification: str = ""
    extra: tuple[tuple[str, str], ...] = ()
    """Header and text of each column that the program does not know."""
    stored: tuple[StoredResult, ...] = ()


def barrier_id(row: Row, factor: Factor) -> str:
    """A factor's tag, or `<hazard>/<name>` where it has none."""
    return factor.tag or f"{row.hazard}/{factor.name}"
