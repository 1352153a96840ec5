"""The hardware of a SIF."""

from typing import Literal

from lopa.model.cells import Cell, Frozen, Number

MOST_CHANNELS = 100


class VotedGroup(Frozen):
    """A row of `SIF design`: like channels, of which `needed` of `channels` must work.

    Every group of every subsystem must work for the SIF to work. Rates are per hour and
    channel, times are hours, and shares are 0..1.
    """

    sif: str
    subsystem: str
    cell: Cell
    group: str = ""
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
    sff: Number | None = None
    device_type: Literal["A", "B"] | None = None
    error_factor: Number | None = None
    source: str = ""

    @property
    def voting(self) -> str:
        return f"{self.needed}oo{self.channels}"
