"""The overview: the status, the SIFs, what is still open, and each target before and after."""

from collections.abc import Collection
from typing import NamedTuple

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import ConsequenceResult, SifResult
from lopa.analysis.rules.acceptance import is_of_a_what_if
from lopa.model.text import Text
from lopa.report.drawing.lanes import Lanes
from lopa.report.drawing.risk_steps import TargetStanding, target_chart, target_legend
from lopa.report.templates import macros
from lopa.tables.attention import by_attention, is_to_be_sized, lacks_pfh
from lopa.tables.table import MET, SIL, standing
from lopa.tables.verdict import leading_violations, verdict, violation_text

_MOST_VIOLATIONS = 6
_KINDS = {True: "met", "open": "open", False: "missed"}


class SifSummary(NamedTuple):
    """A SIF, or the one that a gap lacks."""

    sif: str
    hazard: str
    result: SifResult | ConsequenceResult
    sil: Text | None
    achieved: Text | float | None
    verdict: Text
    bad: bool


def overview(
    assessment: Assessment, lanes: Lanes, live: bool, pages: Collection[str] | None = None
) -> Markup:
    """`pages` names the SIFs that have a page to link to; by default all have."""
    status, headline, details = verdict(assessment)
    told = list(map(violation_text, leading_violations(assessment)))
    violations = [
        (place, finding)
        for place, finding in enumerate(assessment.findings)
        if finding.severity == "violation" and not finding.accepted
    ]
    violations.sort(key=lambda entry: not is_of_a_what_if(entry[1], assessment.study))
    targets = _standings(assessment, lanes)
    shown = len(violations) if live else _MOST_VIOLATIONS
    page: Markup = macros("overview", lanes.language.code).overview(
        status=status,
        headline=headline,
        details=[detail for detail in details if detail not in told],
        lines=_lines(assessment),
        pages=pages,
        questions=assessment.questions,
        violations=violations[:shown],
        more=len(violations[shown:]),
        chart=targets and target_chart(targets, lanes.language, live),
        legend=target_legend({target.kind for target in targets}, lanes.language),
        live=live,
    )
    return page


def sif_verdict(sif: SifResult) -> Text:
    """How a SIF stands, in a word or two."""
    if sif.attainable is None:
        return Text("no target")
    if lacks_pfh(sif):
        return Text("PFH not shown")
    if sif.met is not None or not sif.attainable:
        return MET[bool(sif.met)]
    return Text("to be sized") if is_to_be_sized(sif) else Text("not needed")


def sil_words(sil: int | None) -> Text:
    return Text("no PFD is enough") if sil is None else SIL[sil]


def _lines(assessment: Assessment) -> list[SifSummary]:
    """In the order of the headline: a gap comes after the SIFs that fall short."""
    lines = [
        SifSummary(
            sif.id,
            sif.governing.hazard if sif.governing else next(iter(sif.hazards), ""),
            sif,
            None if sif.attainable is None else sil_words(sif.sil),
            Text("PFH {value}", value=sif.achieved_pfh)
            if sif.measure == "high" and sif.achieved_pfh
            else sif.achieved_pfd and Text("PFD {value}", value=sif.achieved_pfd),
            sif_verdict(sif),
            sif.met is False or sif.attainable is False,
        )
        for sif in by_attention(assessment)
    ]
    gaps = [found for found in assessment.consequences if found.met is False and not found.sifs]
    gaps.sort(key=lambda gap: (gap.sil is not None, -(gap.sil or 0), -(gap.required_rrf or 0)))
    short = sum(line.bad for line in lines)
    lines[short:short] = [
        SifSummary("", gap.hazard, gap, sil_words(gap.sil), None, MET[False], True) for gap in gaps
    ]
    return lines


def _standings(assessment: Assessment, lanes: Lanes) -> list[TargetStanding]:
    """The missed first, then those that wait for a SIF; of each, the furthest over its target."""
    found = []
    for target in assessment.targets:
        before, after = lanes.explainer.before_and_after(target)
        kind = _KINDS[standing(target) or False]
        name = lanes.language(target.label)
        found.append(
            TargetStanding(name, target.hazard, target.cell, before, after, target.tolerable, kind)
        )

    def gravity(one: TargetStanding) -> tuple[bool, bool, float]:
        value = one.before if one.kind == "open" else one.after
        ratio = float(f"{value / (one.tolerable or 1e-300):.9e}")
        return one.kind != "missed", one.kind != "open", -ratio

    return sorted(found, key=gravity)
