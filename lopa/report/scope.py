"""How much detail a report gives. That of a whole site is abridged, unless asked for complete."""

from dataclasses import replace
from typing import NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import LayerResult

COMPLETE_UP_TO = 1000
"""Hazards."""
CHAPTERS_KEPT = 100
RANKS_KEPT = 300


class ReportScope(NamedTuple):
    """What the report shows. Every row, target, SIL target and finding is always there."""

    assessment: Assessment
    chapters: set[str]
    """The hazards that get a chapter."""
    sheets: set[str]
    """The SIFs that get a target sheet."""
    abridged: bool


def scope_of(assessment: Assessment, complete: bool) -> ReportScope:
    """All of the assessment, or its detail only for the hazards furthest from their targets."""
    names = [hazard.id for hazard in assessment.hazards]
    if complete or len(names) <= COMPLETE_UP_TO:
        return ReportScope(assessment, set(names), {sif.id for sif in assessment.sifs}, False)
    targets = sorted(assessment.targets, key=lambda t: (t.met, -_gap(t.required_rrf)))
    worst_first = dict.fromkeys([*(target.hazard for target in targets), *names])
    chapters = set(list(worst_first)[:CHAPTERS_KEPT])
    chapters |= {hazard.id for hazard in assessment.hazards if hazard.nodes}
    review = assessment.review
    sheets = {s.id for s in assessment.sifs if s.governing and s.governing.hazard in chapters}
    sheets |= {result.sif for result in review.verifications}
    barriers = [b for b in assessment.barriers if b.rank * len(assessment.categories) <= RANKS_KEPT]
    named = {barrier.id for barrier in barriers}
    named.update(name for sif in assessment.sifs if sif.id in sheets for name in sif.relies_on)
    shown = replace(
        assessment,
        barriers=barriers,
        layers=[
            layer for layer in assessment.layers if layer.id in named or _kept(layer, chapters)
        ],
        review=replace(review, sensitivities=[s for s in review.sensitivities if s.sif in sheets]),
    )
    return ReportScope(shown, chapters, sheets, True)


def _gap(rrf: float | None) -> float:
    """Rounded, so that float noise does not order equal gaps."""
    return float(f"{rrf or 0.0:.9e}")


def _kept(layer: LayerResult, chapters: set[str]) -> bool:
    """A layer with no tag belongs to one hazard, and goes with that hazard's chapter."""
    hazard = layer.hazards[0] if layer.hazards else ""
    return hazard in chapters or layer.id != f"{hazard}/{layer.name}"
