"""The records that complete a submission: site risk, ALARP, safety requirements and actions."""

from dataclasses import dataclass, field
from typing import Literal

from msgspec import Struct

from lopa.model.cells import Cell
from lopa.model.problems import Finding
from lopa.model.study import Option
from lopa.model.submission_inputs import State
from lopa.model.text import Text

Origin = Literal["sheet", "recommendation", "gap", "violation", "alarp"]
CheckKey = Literal["response_time", "spurious_trip_rate", "test_interval", "repair_time"]


class SiteFigure(Struct):
    """A yearly figure of the whole site against its criterion, if it has one."""

    name: Text | str
    value: float
    """As the study stands, with no credit for open layers."""
    with_sifs: float | None
    """With the open SIFs at their required PFDs; None if the study has none."""
    tolerable: float | None
    met: bool | None
    met_with_sifs: bool | None
    n: float | None = None
    """Of a corner of the F-N curve: so many deaths or more."""


class RiskShare(Struct):
    """One hazard's part in the expected deaths, or in a group's individual risk."""

    group: str | None
    hazard: str
    value: float
    with_sifs: float | None
    share: float | None
    """Once the open SIFs are built."""


class AlarpResult(Struct):
    """An option's cost against the risk that it removes. Money is over the plant's life."""

    option: Option
    needed: bool
    """A target is missed without it."""
    counted_cost: float | None
    """With its upkeep, less that of a needed option that it would replace."""
    benefit: float
    highest_cost: float | None
    """The benefit times the disproportion factor."""
    ratio: float | None
    """Counted cost over benefit: the factor at which the answer changes."""
    deaths_averted: float | None
    """Per year."""
    cost_per_fatality: float | None
    required: bool | None
    """None while an input that could decide it is missing."""
    switch_factor: float | None
    """What the risk, or its money value, must be multiplied by to change the answer."""
    reason: Text
    assumes_tolerable: bool = False
    """It is turned down for its cost, though no target judges a risk that it lowers."""


class SrsItem(Struct):
    """One line of a SIF's data sheet."""

    sif: str
    topic: Text
    key: str
    label: Text
    value: object
    """None if it is missing."""
    origin: Literal["study", "own", "common"] | None
    cell: Cell | None
    typed: str = ""
    """What the cell of a missing item holds."""


class SrsCheck(Struct):
    """A requirement against the process or the design. `met` is None if a figure is missing."""

    sif: str
    key: CheckKey
    met: bool | None
    remark: Text
    cell: Cell | None


class DataSheet(Struct):
    """The safety requirements of one SIF."""

    sif: str
    sil: int | None
    items: list[SrsItem]
    checks: list[SrsCheck]

    @property
    def missing(self) -> list[SrsItem]:
        return [item for item in self.items if item.value is None]


class CauseEffect(Struct):
    """A mark of the cause-and-effect matrix: these sensors trip this final element."""

    sif: str
    sensors: str
    voting: str
    trip_points: str
    final_element: str


class CriticalEquipment(Struct):
    """Devices that a credit rests on. Intervals are in hours."""

    equipment: tuple[str, ...]
    description: str
    layer: str
    pfd: float | None
    test_interval: float | None
    partial_test_interval: float | None
    cell: Cell


class ActionResult(Struct):
    """A line of the action register."""

    origin: Origin
    identity: str
    """What tells it from the others of its origin, in any revision."""
    action: Text | str
    concerns: str
    cell: Cell | None
    id: str = ""
    """Its number; for a gap, a violation or an option, that of the action that takes it up."""
    owner: str = ""
    due: str = ""
    state: State = "open"
    overdue: bool = False
    """At the study's own date."""
    effect: Text | None = None
    change: dict[str, float] | None = None
    """In each category's expected damage, where that is known and not only bounded."""
    resolution: str = ""

    @property
    def is_open(self) -> bool:
        return self.state in ("open", "in_progress")


@dataclass
class Submission:
    """Each part is empty unless the study has its inputs."""

    deaths: SiteFigure | None = None
    fn: list[SiteFigure] = field(default_factory=list)
    individual_risks: list[SiteFigure] = field(default_factory=list)
    shares: list[RiskShare] = field(default_factory=list)
    alarp: list[AlarpResult] = field(default_factory=list)
    alarp_basis: list[Text] = field(default_factory=list)
    data_sheets: list[DataSheet] = field(default_factory=list)
    cause_effect: list[CauseEffect] = field(default_factory=list)
    equipment: list[CriticalEquipment] = field(default_factory=list)
    actions: list[ActionResult] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
