"""The study's result in a few sentences."""

from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.model.text import Text, some
from lopa.tables.table import SIL


class Verdict(NamedTuple):
    """`open`: every target is met once the open SIFs are built. `none`: there is no target."""

    status: Literal["met", "open", "missed", "none"]
    headline: Text
    details: list[Text]


def verdict(assessment: Assessment) -> Verdict:
    """What a reader needs first."""
    targets = assessment.targets
    missed = sum(not target.met for target in targets)
    beyond = sum(not target.met_with_sifs for target in targets)
    details = list(_details(assessment))
    if not targets:
        headline = Text("No tolerable frequency or damage is given, so nothing is judged.")
        return Verdict("none", headline, details)
    if beyond:
        headline = Text(
            "Targets not met: {missed} of {total}. More protection is needed.",
            missed=max(missed, beyond),
            total=len(targets),
        )
        return Verdict("missed", headline, details)
    if any(sif.met is False for sif in assessment.sifs):
        return Verdict("missed", Text("A SIF's design does not reach its target."), details)
    if missed:
        headline = Text(
            "Targets not yet met: {missed} of {total}. All are met once the open SIFs reach "
            "their required figures.",
            missed=missed,
            total=len(targets),
        )
        return Verdict("open", headline, details)
    return Verdict("met", Text("Every target is met."), details)


def passes(assessment: Assessment) -> bool:
    """Whether `--strict` passes: no missed target, and no violation that is not accepted."""
    return (
        verdict(assessment).status in ("met", "none")
        and not _open_findings(assessment)["violation"]
    )


def _open_findings(assessment: Assessment) -> Counter[str]:
    return Counter(finding.severity for finding in assessment.findings if not finding.accepted)


def _details(assessment: Assessment) -> Iterator[Text]:
    if what_if := assessment.study.what_if:
        listed = [Text("{name} = {value:6}", name=n, value=v) for n, v in what_if.items()]
        yield Text("These results are a what-if, not the file's own: {values}", values=listed)
    sifs = assessment.sifs
    if names := [sif.id for sif in sifs if sif.attainable is False]:
        yield Text("No PFD is enough for {sifs}.", sifs=some(names))
    if names := [sif.id for sif in sifs if sif.met is False and sif.attainable]:
        yield Text("Short of the target: {sifs}.", sifs=some(names))
    if bare := [t.label for t in assessment.targets if not t.met and not t.sifs]:
        yield Text("A gap and no SIF: {targets}.", targets=some(bare, 3))
    if highest := max((sif.sil or 0 for sif in sifs), default=0):
        names = [sif.id for sif in sifs if sif.sil == highest]
        yield Text("The highest target is {sil}: {sifs}.", sil=SIL[highest], sifs=some(names))
    counts = _open_findings(assessment)
    if counts["violation"] or counts["warning"]:
        yield Text(
            "Open findings: violations {violations}, warnings {warnings}.",
            violations=counts["violation"],
            warnings=counts["warning"],
        )
