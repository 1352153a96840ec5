"""What changed between two revisions of a study, and what it did to the targets."""

from dataclasses import dataclass

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import CategoryResult, SifResult, TargetResult
from lopa.analysis.diff.changed_inputs import InputChange, changed_inputs
from lopa.analysis.diff.changed_results import (
    Moved,
    action_change,
    changed_findings,
    moved_actions,
    moved_results,
    moved_site,
)
from lopa.analysis.submission_results import ActionResult, SiteFigure
from lopa.model.problems import Finding
from lopa.model.text import Text


@dataclass
class Diff:
    """What differs between two revisions, in the order of the new one; what was removed follows."""

    old_file: str
    new_file: str
    changes: list[InputChange]
    sifs: list[Moved[SifResult]]
    targets: list[Moved[TargetResult]]
    categories: list[Moved[CategoryResult]]
    findings: list[Moved[Finding]]
    actions: list[Moved[ActionResult]]
    site: list[Moved[SiteFigure]]

    @property
    def summary(self) -> Text:
        if not (self.changes or self.sifs or self.targets or self.categories or self.findings):
            return Text("The two revisions have the same inputs and results")
        statuses = [change.status for change in self.changes]
        summary = Text(
            "Entries added: {added}, removed: {removed}; inputs changed: {changed}. "
            "SIFs that moved: {sifs}, with another SIL: {sils}; targets that moved: {targets}",
            added=statuses.count("added"),
            removed=statuses.count("removed"),
            changed=statuses.count("changed"),
            sifs=len(self.sifs),
            sils=sum(bool(m.old and m.new and m.old.sil != m.new.sil) for m in self.sifs),
            targets=len(self.targets),
        )
        if not self.actions:
            return summary
        closed = sum(action_change(moved) == "closed" for moved in self.actions)
        return Text("{summary}. Actions closed: {count}", summary=summary, count=closed)


def compare(old: Assessment, new: Assessment) -> Diff:
    """Compare two revisions. Entries are matched by what they are, so moving a row is no change."""
    return Diff(
        old.study.file,
        new.study.file,
        list(changed_inputs(old.study, new.study)),
        *moved_results(old, new),
        changed_findings(old, new),
        moved_actions(old, new),
        moved_site(old, new),
    )
