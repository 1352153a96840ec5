"""The study's result in a few sentences."""

from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.analysis.rules.acceptance import is_of_a_what_if
from lopa.analysis.verification import DETECTED_FAULTS
from lopa.model.problems import Finding
from lopa.model.text import Text, some
from lopa.tables.attention import (
    HIGHEST_USUAL_SIL,
    is_met_despite_its_pfd,
    is_to_be_sized,
    most_attention,
)
from lopa.tables.reading_tables import proof_text
from lopa.tables.submission_tables import submission_details
from lopa.tables.table import SIL, joined

Status = Literal["provisional", "not-met", "violations", "open", "no-target", "met"]
"""The first that applies. `open`: every target is met once the open SIFs reach their figures."""

HOW_TO_ANSWER = Text(
    'To answer, click your choice on the "Your sheet" page of lopa serve. The filled workbook '
    "then keeps the answers."
)


_ALL_MET = Text("Every target is met.")
_VIOLATIONS_TOLD = 3


class Verdict(NamedTuple):
    """The headline comes first, then any questions, then the details.

    The headline is the status in words, and the SIF that needs most attention.
    """

    status: Status
    headline: Text
    details: list[Text]

    @property
    def brief(self) -> Text:
        """The headline, and how the targets stand if it does not say that."""
        if self.status in ("provisional", "violations"):
            return joined(self.headline, self.details[0])
        return self.headline


def verdict(assessment: Assessment) -> Verdict:
    """The study's status, headline and details, which every output opens with."""
    status, headline = _of_targets(assessment)
    named, attention = most_attention(assessment)
    details = []
    if assessment.questions:
        if status == "met":
            headline = Text("No target is missed, but that may change with the answers.")
        details.append(Text("On the assumed answers: {headline}", headline=headline))
        status, headline = "provisional", _asking(assessment)
        attention = attention and Text("For now: {sentence}", sentence=attention)
    elif status != "not-met" and (count := _open_findings(assessment)["violation"]):
        if status == "met":
            headline = Text(
                "No target is missed, but the figures may rely on credit that the rules do not "
                "allow."
            )
        details.append(headline)
        status = "violations"
        headline = Text(
            "Violations of the rules: {count}. Mend each, or accept it with a reason.", count=count
        )
    elif status == "met" and attention and len(assessment.sifs) > 1 and headline == _ALL_MET:
        attention = Text("Least margin: {sentence}", sentence=attention)
    details += map(violation_text, leading_violations(assessment))
    details += _details(assessment, [named])
    if proof := proof_text(assessment):
        details.append(proof)
    return Verdict(status, joined(headline, attention) if attention else headline, details)


def open_violations(assessment: Assessment) -> list[Finding]:
    """The violations that are not accepted. Those of a what-if's own values come first."""
    violations = [f for f in assessment.findings if f.severity == "violation" and not f.accepted]
    if assessment.study.what_if:
        violations.sort(key=lambda finding: not is_of_a_what_if(finding, assessment.study))
    return violations


def leading_violations(assessment: Assessment) -> list[Finding]:
    """The first open violations, which the verdict gives in full."""
    return open_violations(assessment)[:_VIOLATIONS_TOLD]


def violation_text(finding: Finding) -> Text:
    """A violation as a sentence, with the code and the cell that are needed to accept it."""
    place = [finding.code, *([finding.cell] if finding.cell else [])]
    return Text("Violation ({place}): {message}.", place=place, message=finding.message)


def passes(assessment: Assessment) -> bool:
    """Whether `--strict` passes."""
    return verdict(assessment).status in ("met", "no-target")


def cautions(assessment: Assessment) -> list[Text]:
    """The warnings for a sheet or a page that is read on its own: provisional, or a what-if."""
    return [*([_asking(assessment)] if assessment.questions else []), *_what_if(assessment)]


def _asking(assessment: Assessment) -> Text:
    count = len(assessment.questions)
    if any(question.assumed.answer.section == DETECTED_FAULTS for question in assessment.questions):
        return Text("PROVISIONAL: the results depend on open questions: {count}.", count=count)
    return provisional(count)


def provisional(questions: int) -> Text:
    """The headline while this many questions on the reading are open."""
    if questions == 1:
        return Text("PROVISIONAL: the results depend on a question about how to read the sheet.")
    return Text(
        "PROVISIONAL: the results depend on {count} questions about how to read the sheet.",
        count=questions,
    )


def _of_targets(assessment: Assessment) -> tuple[Status, Text]:
    targets = assessment.targets
    beyond = sum(not target.met_with_sifs for target in targets)
    if not targets:
        return "no-target", Text("No tolerable frequency or damage is given, so nothing is judged.")
    if beyond:
        return "not-met", Text(
            "Targets not met: {missed} of {total}. More protection is needed.",
            missed=beyond,
            total=len(targets),
        )
    if any(sif.met is False for sif in assessment.sifs):
        return "not-met", Text("A SIF's design does not reach its target.")
    if not all(target.met for target in targets):
        waiting = sum(map(is_to_be_sized, assessment.sifs))
        if waiting == 1:
            return "open", Text("One SIF is still to be sized.")
        return "open", Text("{count} SIFs are still to be sized.", count=waiting)
    return "met", _met(assessment)


def _met(assessment: Assessment) -> Text:
    """Say "Every target is met" only if there is no reservation; otherwise name the reservation."""
    too_high = any((sif.sil or 0) > HIGHEST_USUAL_SIL for sif in assessment.sifs)
    violations = [finding for finding in assessment.findings if finding.severity == "violation"]
    if too_high or any(finding.code == "high-sil" for finding in assessment.findings):
        return Text("No target is missed, but that rests on protection beyond SIL 3.")
    if violations:
        return Text(
            "No target is missed, but that rests on accepted violations: {count}.",
            count=len(violations),
        )
    if any(map(is_met_despite_its_pfd, assessment.sifs)):
        return Text("No target is missed, but a SIF's own PFD is worse than its required one.")
    return _ALL_MET


def _open_findings(assessment: Assessment) -> Counter[str]:
    return Counter(finding.severity for finding in assessment.findings if not finding.accepted)


def _what_if(assessment: Assessment) -> Iterator[Text]:
    if what_if := assessment.study.what_if:
        listed = [Text("{name} = {value:6}", name=n, value=v) for n, v in what_if.items()]
        yield Text("These results are a what-if, not the file's own: {values}", values=listed)


def _details(assessment: Assessment, named: list[str | None]) -> Iterator[Text]:
    """What the headline does not say. `named` holds the SIF that it names."""
    yield from _what_if(assessment)
    sifs = assessment.sifs
    if (names := [sif.id for sif in sifs if sif.attainable is False]) and names != named:
        yield Text("No PFD is enough for {sifs}.", sifs=some(names))
    if (
        names := [sif.id for sif in sifs if sif.met is False and sif.attainable]
    ) and names != named:
        yield Text("Short of the target: {sifs}.", sifs=some(names))
    if bare := [t.label for t in assessment.targets if not t.met and not t.sifs]:
        yield Text("Missed, and no SIF is named: {targets}.", targets=some(bare, 3))
    if highest := max((sif.sil or 0 for sif in sifs), default=0):
        names = [sif.id for sif in sifs if sif.sil == highest]
        gaps = (c.sil or 0 for c in assessment.consequences if c.met is False and not c.sifs)
        if names != named and highest >= max(gaps, default=0):
            yield Text("The highest target is {sil}: {sifs}.", sil=SIL[highest], sifs=some(names))
    if waiting := sum(target.met_with_sifs and not target.met for target in assessment.targets):
        yield Text(
            "Targets that still depend on SIFs yet to be designed: {count} of {total}.",
            count=waiting,
            total=len(assessment.targets),
        )
    yield from submission_details(assessment.submission)
    counts = _open_findings(assessment)
    if counts["violation"] or counts["warning"]:
        yield Text(
            "Open findings: violations {violations}, warnings {warnings}.",
            violations=counts["violation"],
            warnings=counts["warning"],
        )
