"""The records of the review: verification, options and uncertainty."""

from dataclasses import dataclass, field
from typing import Literal

from msgspec import Struct

from lopa.analysis.bowtie_results import Mode, TargetResult
from lopa.model.cells import Cell
from lopa.model.design import VotedGroup
from lopa.model.problems import Finding
from lopa.model.study import Option
from lopa.model.text import Text

Limiter = Literal["failure", "architecture", "both", "capability"]


def option_name(option: Option) -> str:
    """An option with its layer, such as "PSV-1 (larger valve)"."""
    return f"{option.layer} ({option.name})" if option.name else option.layer


class GroupResult(Struct):
    """A voted group. A SIL of 0 is none; a spurious trip rate is per year."""

    sif: str
    group: VotedGroup
    """Its first row."""
    equipment: tuple[str, ...]
    method: Literal["simplified", "exact"]
    pfd: float
    pfh: float
    simplified_pfd: float
    exact_pfd: float
    fault_tolerance: int
    sff: float | None
    sil_iec61511: int
    sil_route1h: int | None
    """None where the device type is not given and the study does not use this route."""
    systematic_capability: int | None
    spurious_trip_rate: float | None
    longest_test_interval: float | None
    """Hours, with the other groups tested as given."""


class SubsystemResult(Struct):
    """The groups of one subsystem together."""

    sif: str
    subsystem: str
    pfd: float
    pfh: float
    share: float | None
    """Of the SIF's PFD, or of its PFH in high demand."""
    fault_tolerance: int
    architecture_sil: int
    spurious_trip_rate: float | None


class VerificationResult(Struct):
    """A SIF's design against its target."""

    sif: str
    cell: Cell
    mode: Mode
    required_pfd: float | None
    required_pfh: float | None
    required_sil: int | None
    pfd: float
    pfh: float
    failure_sil: int
    architecture_sil: int
    capability_sil: int | None
    """The lowest systematic capability that is given."""
    achieved_sil: int
    limited_by: Limiter
    met: bool | None
    spurious_trip_rate: float | None
    """Per year; None unless every group has a safe failure rate."""
    longest_test_interval: float | None
    """Hours, for all groups alike; None if there is no target, no interval meets it, or the
    SIF is not independent."""
    remark: Text


class OptionResult(Struct):
    """What one option would take off one category's expected damage, after some steps."""

    after_step: int
    option: Option
    category: str
    expected_damage: float
    reduction: float
    share: float | None
    reduction_per_cost: float | None


class StepResult(Struct):
    """A point of the cost against risk curve. Step 0 is the study as it stands."""

    step: int
    option: Option | None
    needed: bool
    """It belongs to the cheapest set; later steps go beyond it."""
    total_cost: float | None
    category: str
    expected_damage: float
    share: float | None
    """The fall in this step, as a share of the damage before it."""
    targets_missed: int


class PlanResult(Struct):
    """The cheapest set of options. With no costs, it is the set with the fewest."""

    options: tuple[Option, ...]
    """In the order of implementation."""
    cost: float | None
    optimal: bool
    lower_bound: float | None
    """No sufficient set costs less."""
    met: bool | None
    """Whether every target then holds; None if there is no target."""
    summary: Text


class ShortfallResult(Struct):
    """A target that the best set of options still misses."""

    target: TargetResult
    best: float
    required_rrf: float | None


class MarginResult(Struct):
    """How far a SIF's target is from the edges of its band."""

    sif: str
    mode: Mode
    required: float
    """A PFD, or in high demand a PFH; so are the tornado's figures."""
    sil: int
    to_higher_sil: float | None
    """The factor by which the required figure must fall to need the next SIL."""
    to_lower_sil: float | None
    design_margin: float | None
    """Required over achieved; below 1 the SIF misses its target."""
    first_input: str | None


class SensitivityResult(Struct):
    """A bar of a SIF's tornado chart; the widest comes first."""

    sif: str
    input: str
    cell: Cell
    value: float
    low: float
    high: float
    required: float
    required_at_low: float
    required_at_high: float
    """0 where no PFD would be enough."""
    higher_sil_at: float | None
    """The input's value at which the target reaches the edge of the next SIL."""


class Percentiles(Struct):
    """The 5th, 50th and 95th percentiles of the samples."""

    p5: float
    p50: float
    p95: float


class TargetSpread(Struct):
    """A target under uncertainty."""

    target: TargetResult
    percentiles: Percentiles
    mean: float
    chance: float
    chance_with_sifs: float | None
    """With each open SIF at its required PFD; None if it has none."""


class SifSpread(Struct):
    """A SIF's required PFD (PFH in high demand) under uncertainty; 0 where none is enough."""

    sif: str
    mode: Mode
    percentiles: Percentiles
    mean: float
    chance_of_sil: float | None
    """That its SIL as assigned is high enough."""
    chance_met: float | None
    """That its stated or designed PFD is enough."""


class DamageSpread(Struct):
    """A category's expected damage under uncertainty."""

    category: str
    percentiles: Percentiles
    mean: float


@dataclass
class Review:
    """The answers of a SIL allocation review. A part is empty if the study has no inputs for it."""

    verifications: list[VerificationResult] = field(default_factory=list)
    subsystems: list[SubsystemResult] = field(default_factory=list)
    groups: list[GroupResult] = field(default_factory=list)
    plan: PlanResult | None = None
    steps: list[StepResult] = field(default_factory=list)
    options: list[OptionResult] = field(default_factory=list)
    shortfalls: list[ShortfallResult] = field(default_factory=list)
    margins: list[MarginResult] = field(default_factory=list)
    sensitivities: list[SensitivityResult] = field(default_factory=list)
    samples: int = 0
    target_spreads: list[TargetSpread] = field(default_factory=list)
    sif_spreads: list[SifSpread] = field(default_factory=list)
    damage_spreads: list[DamageSpread] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
