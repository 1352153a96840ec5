"""What the review found, and the records of a verified design, which the SRS uses too."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from msgspec import Struct

from lopa.analysis.bowtie_results import Mode
from lopa.model.cells import Cell
from lopa.model.design import VotedGroup
from lopa.model.problems import Finding
from lopa.model.study import Option
from lopa.model.text import Text

if TYPE_CHECKING:
    from lopa.analysis.choices import PlanResult, ShortfallResult
    from lopa.analysis.choices.option_order import OptionResult, StepResult
    from lopa.analysis.uncertainty.margins import MarginResult, SensitivityResult
    from lopa.analysis.uncertainty.sampling import DamageSpread, SifSpread, TargetSpread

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
