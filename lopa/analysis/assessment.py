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
from lopa.analysis.trees.results import TreeResult
from lopa.model.problems import Finding
from lopa.model.study import Study


@dataclass
class Assessment:
    """The results behind every output, in sheet order; `barriers` by category and rank."""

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
    trees: list[TreeResult] = field(default_factory=list)
    review: Review = field(default_factory=Review)
    findings: list[Finding] = field(default_factory=list)
