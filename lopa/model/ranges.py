"""How good a number of some kind usually is, and how good it can be."""

from typing import Literal

from lopa.model.cells import Cell, Frozen, Number

Measure = Literal["cause", "layer", "beta", "failure_rate", "sff", "target"]

BETTER_WHEN_HIGHER = frozenset({"sff", "target"})
"""A high value of these eases a study; of the others, a low one."""


class Range(Frozen, frozen=True, kw_only=True):
    """A row of `Usual ranges`. Frequencies are per year, and failure rates per hour."""

    kind: str
    applies_to: Measure
    cell: Cell
    words: str = ""
    """The words, separated by commas, by which a study names this kind."""
    usual: Number | None = None
    """A better claim needs a source."""
    limit: Number | None = None
    """A better claim is a violation."""
    source: str = ""
