"""Which SIF needs most attention, and what it needs, in one sentence."""

import math
from collections.abc import Callable

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import ConsequenceResult, SifResult
from lopa.analysis.review_results import VerificationResult
from lopa.analysis.sil import BEYOND_SIL_4, within
from lopa.model.text import Text
from lopa.tables.table import SIL

HIGHEST_USUAL_SIL = 3
BRIEF_SIF_COLUMNS = (
    "id mode required_pfd required_rrf required_pfh sil achieved_pfd achieved_pfh met"
)


def by_attention(assessment: Assessment) -> list[SifResult]:
    """First those that no PFD helps, then those that fall short, are beyond SIL 3, are named in a
    violation, or are still to be sized. Within each, the highest SIL or the least margin."""
    return sorted(assessment.sifs, key=_urgency(assessment), reverse=True)


def _urgency(assessment: Assessment) -> Callable[[SifResult], tuple[float, ...]]:
    violations = (f for f in assessment.findings if f.severity == "violation" and not f.accepted)
    faulted = {name for finding in violations for name in finding.subject.split(", ")}
    faulted |= {name.partition(" ")[0] for name in faulted}  # a part of a design: "SIF-1 Valve"

    def urgency(sif: SifResult) -> tuple[float, ...]:
        return (
            sif.attainable is False,
            sif.met is False,
            (sif.sil or 0) > HIGHEST_USUAL_SIL,
            sif.id in faulted,
            is_to_be_sized(sif),
            bool(sif.attainable),
            0 if sif.met else sif.sil or 0,
            _share_used(sif),
        )

    return urgency


def times_target(value: float, tolerable: float) -> float:
    """A value as a multiple of its target, for sorting. Rounded, so that float noise does not
    decide the order of equal values."""
    return float(f"{value / (tolerable or 1e-300):.9e}")


def is_to_be_sized(sif: SifResult) -> bool:
    """Whether it has no PFD yet, and some target needs it."""
    return bool(sif.attainable) and sif.met is None and _is_needed(sif)


def _is_needed(result: SifResult | ConsequenceResult) -> bool:
    """Whether it must reduce the risk at all."""
    pfd = result.required_pfd
    return (pfd is not None and pfd < 1) or result.required_pfh is not None


def _share_used(sif: SifResult) -> float:
    """The achieved figure divided by the required one. An open SIF counts as a PFD of 1."""
    if sif.measure == "high" and sif.required_pfh and sif.achieved_pfh:
        return sif.achieved_pfh / sif.required_pfh
    required = sif.required_pfd or sif.required_pfh or math.inf
    return (1.0 if sif.achieved_pfd is None else sif.achieved_pfd) / required


def most_attention(assessment: Assessment) -> tuple[str | None, Text | None]:
    """The SIF's id and the sentence. A gap with no SIF has no id, and comes before any SIF that
    can reach its target."""
    judged = (sif for sif in assessment.sifs if sif.attainable is not None)
    first = max(judged, key=_urgency(assessment), default=None)
    gaps = [c for c in assessment.consequences if c.met is False and not c.sifs and _is_needed(c)]
    if gaps and (first is None or (first.attainable and first.met is not False)):
        gap = max(gaps, key=lambda gap: (gap.sil or 0, gap.required_rrf or 0.0))
        return None, _needs(Text("A new SIF for {hazard}", hazard=gap.hazard), gap)
    if first is None:
        return None, None
    design = next((v for v in assessment.review.verifications if v.sif == first.id), None)
    return first.id, sif_sentence(first, design)


def lacks_pfh(sif: SifResult) -> bool:
    """Whether it passes on a stated PFD, while it must also reach a PFH, and has none."""
    return bool(sif.met) and sif.required_pfh is not None and sif.achieved_pfh is None


def sif_sentence(sif: SifResult, design: VerificationResult | None) -> Text:
    """What a SIF needs, and how it stands."""
    if not sif.attainable:
        return Text("No PFD is enough for {sifs}.", sifs=sif.id)
    if not _is_needed(sif):
        return Text("No target needs {sif}.", sif=sif.id)
    needs = _needs(sif.id, sif)
    if sif.met is None:
        return needs
    if lacks_pfh(sif):
        return Text("{needs} No PFH is shown for it: a stated PFD does not give one.", needs=needs)
    pairs = [
        (Text("PFH {value}", value=sif.achieved_pfh), sif.achieved_pfh, sif.required_pfh),
        (Text("PFD {value}", value=sif.achieved_pfd), sif.achieved_pfd, sif.required_pfd),
    ]
    known = [(words, within(has, limit)) for words, has, limit in pairs if has and limit]
    if is_met_despite_its_pfd(sif):
        return Text(
            "{needs} Its worst stated PFD is {value}; its targets are met only because some rows "
            "state a better one.",
            needs=needs,
            value=sif.achieved_pfd,
        )
    if sif.met and known:
        return Text("{needs} It has {figures}.", needs=needs, figures=[w for w, _ in known])
    if short := [words for words, enough in known if not enough and not sif.met]:
        return Text("{needs} It has only {figures}.", needs=needs, figures=short)
    if sif.met:
        return needs
    if not known or (sif.required_pfh and sif.achieved_pfh is None):
        return Text("{needs} It falls short of that.", needs=needs)
    return _despite_its_figure(needs, sif, design)


def is_met_despite_its_pfd(sif: SifResult) -> bool:
    """Whether its targets hold though its worst PFD is too high, as when rows state several."""
    has, limit = sif.achieved_pfd, sif.required_pfd
    return bool(sif.met and has and limit and not within(has, limit))


def _despite_its_figure(needs: Text, sif: SifResult, design: VerificationResult | None) -> Text:
    """Why a SIF fails although its own PFD or PFH is good enough."""
    if design and design.architecture_sil < (sif.sil or 0):
        return Text(
            "{needs} Its PFD or PFH is good enough, but its fault tolerance does not allow that "
            "SIL.",
            needs=needs,
        )
    if design and design.capability_sil and design.capability_sil < (sif.sil or 0):
        return Text(
            "{needs} Its PFD or PFH is good enough, but its systematic capability does not allow "
            "that SIL.",
            needs=needs,
        )
    if not sif.independent:
        return Text(
            "{needs} Its own PFD or PFH is good enough, but it shares a device or its test times "
            "with the cause or another layer, and together they miss the target.",
            needs=needs,
        )
    return Text(
        "{needs} Its own PFD or PFH is good enough, but one of its targets is still missed.",
        needs=needs,
    )


def _needs(name: Text | str, result: SifResult | ConsequenceResult) -> Text:
    figures, sil = _figures(result), result.sil or 0
    if sil == 0:
        return Text("{sif} needs {figures} or better, below SIL 1.", sif=name, figures=figures)
    if sil == BEYOND_SIL_4:
        return Text("{sif} would need {figures}, beyond SIL 4.", sif=name, figures=figures)
    return Text("{sif} needs {sil} ({figures} or better).", sif=name, sil=SIL[sil], figures=figures)


def _figures(result: SifResult | ConsequenceResult) -> list[Text]:
    figures = []
    if result.required_pfd is not None and result.required_pfd < 1:
        figures.append(Text("PFD {value:down}", value=result.required_pfd))
    if result.required_pfh is not None:
        figures.append(Text("PFH {value:down}", value=result.required_pfh))
    return figures
