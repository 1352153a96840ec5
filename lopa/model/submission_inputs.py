"""What a study says for its submission: actions, safety requirements and exposed people."""

from typing import Literal

from lopa.model.cells import Cell, Frozen, Number

State = Literal["open", "in_progress", "closed", "rejected"]


class Action(Frozen, frozen=True, kw_only=True):
    """A row of the Actions sheet."""

    text: str
    cell: Cell
    id: str = ""
    concerns: str = ""
    """A tag, a scenario, a hazard, a consequence, or a finding's code or cell."""
    pfd: Number | None = None
    """Of the layer that it concerns, once it is done."""
    owner: str = ""
    due: str = ""
    """As typed; a date cell gives year-month-day."""
    state: State = "open"
    resolution: str = ""


class Unread(Frozen, frozen=True, kw_only=True):
    """A cell that holds text such as "TBD" where a value is needed."""

    key: str
    text: str
    cell: Cell


class Specification(Frozen, frozen=True, kw_only=True):
    """A row of the SRS sheet. With no `sif`, it gives what is common to all."""

    sif: str
    cell: Cell
    description: str = ""
    sensors: tuple[str, ...] = ()
    final_elements: tuple[str, ...] = ()
    logic: str = ""
    measurements: str = ""
    trip_points: str = ""
    output_actions: str = ""
    success: str = ""
    energise: str = ""
    safe_state: str = ""
    concurrent_states: str = ""
    dangerous_outputs: str = ""
    common_cause: str = ""
    response_time: Number | None = None
    """Seconds, like `process_safety_time`."""
    process_safety_time: Number | None = None
    spurious_trip_rate: Number | None = None
    """Per year."""
    test_interval: Number | None = None
    """Hours, like `repair_time`."""
    test_method: str = ""
    repair_time: Number | None = None
    manual_shutdown: str = ""
    reset: str = ""
    start_up: str = ""
    bypasses: str = ""
    plant_modes: str = ""
    failure_modes: str = ""
    detected_fault: str = ""
    interfaces: str = ""
    program: str = ""
    environment: str = ""
    survival: str = ""
    unread: tuple[Unread, ...] = ()
    """Cells that could not be read. Each item counts as missing, and gets no default."""

    def unread_in(self, *keys: str) -> Unread | None:
        return next((entry for entry in self.unread if entry.key in keys), None)


class Exposure(Frozen, frozen=True, kw_only=True):
    """A row of the Exposure sheet: what reaches one member of a group of people."""

    group: str
    cell: Cell
    hazard: str = ""
    """Blank for every hazard."""
    consequence: str = ""
    """Blank for every outcome that has deaths."""
    presence: Number | None = None
    vulnerability: Number | None = None
    tolerable_risk: Number | None = None
    """Per year, of the whole group's rows."""
