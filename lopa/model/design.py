"""The hardware of a SIF."""

from typing import Literal

from lopa.model.cells import Cell, Frozen, Number

MOST_CHANNELS = 100

Part = Literal["sensor", "logic", "final"]


class VotedGroup(Frozen, frozen=True, kw_only=True):
    """A row of `SIF design`: like channels, of which `needed` of `channels` must work.

    Every group of every subsystem must work for the SIF to work. Rates are per hour and
    channel, times are hours, and shares are 0..1.
    """

    sif: str
    subsystem: str
    cell: Cell
    part: Part | None = None
    """What the subsystem's name says that it is."""
    group: str = ""
    equipment: tuple[str, ...] = ()
    joins: bool = False
    """The row is one more channel of the group above, whose rows are then one channel each."""
    needed: int
    channels: int
    lambda_d: Number
    test_interval: Number
    dc: Number | None = None
    beta: Number | None = None
    beta_d: Number | None = None
    mttr: Number | None = None
    test_coverage: Number | None = None
    lifetime: Number | None = None
    partial_test_interval: Number | None = None
    partial_test_coverage: Number | None = None
    lambda_s: Number | None = None
    lambda_s_cell: Cell | None = None
    """Where the sheet has that column, even if the cell is blank."""
    lambda_su: Number | None = None
    """The part of `lambda_s` that stays undetected."""
    sff: Number | None = None
    device_type: Literal["A", "B"] | None = None
    systematic_capability: Number | None = None
    on_detected_fault: Literal["trip", "alarm"] | None = None
    bypass: Number | None = None
    """Hours a year."""
    error_factor: Number | None = None
    source: str = ""

    @property
    def voting(self) -> str:
        return f"{self.needed}oo{self.channels}"
