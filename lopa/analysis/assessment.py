"""Everything that the analysis of a study found."""

from dataclasses import dataclass, field

from lopa.analysis.results import (
    BarrierResult,
    CategoryResult,
    CauseResult,
    ConsequenceResult,
    HazardResult,
    LayerResult,
    RowResult,
    SifResult,
    TargetResult,
)
from lopa.analysis.review_results import Review
from lopa.model.problems import Finding
from lopa.model.study import Study


@dataclass
class Assessment:
    """The results behind every output. Lists keep sheet order, but `barriers` is by rank."""

    study: Study
    categories: list[CategoryResult]
    hazards: list[HazardResult]
    rows: list[RowResult]
    consequences: list[ConsequenceResult]
    targets: list[TargetResult]
    layers: list[LayerResult]
    barriers: list[BarrierResult]
    sifs: list[SifResult]
    causes: list[CauseResult]
    review: Review = field(default_factory=Review)
    findings: list[Finding] = field(default_factory=list)
