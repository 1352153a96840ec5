"""Everything that the analysis of a study found."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from lopa.analysis.allocation import Allocation
from lopa.analysis.bowtie_results import (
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
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.submission_results import Submission
from lopa.model.problems import Finding
from lopa.model.questions import Question
from lopa.model.study import Study
from lopa.model.text import Text

if TYPE_CHECKING:
    from lopa.analysis.trees.tree_results import TreeResult


@dataclass
class Proof:
    """How many of the sheet's own results agree with ours, which shows that it was read right."""

    compared: int = 0
    agreeing: int = 0
    slips: list[Text] = field(default_factory=list)
    """A few words on each slip, such as "K9 leaves out the alarm in H9"."""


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
    submission: Submission = field(default_factory=Submission)
    findings: list[Finding] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    """While there is one, the results are provisional."""
    proof: Proof = field(default_factory=Proof)
    solved: tuple[BowTies, Allocation] | None = field(default=None, compare=False, repr=False)
    """What the results came from, so that they can be explained without solving again."""

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "solved": None}
