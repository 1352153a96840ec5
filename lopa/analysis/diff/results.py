"""The results that differ between two assessments."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Generic, TypeVar

from lopa.analysis.assessment import Assessment
from lopa.analysis.diff.inputs import Status, same
from lopa.analysis.diff.matching import paired
from lopa.analysis.results import CategoryResult, SifResult, TargetResult
from lopa.analysis.submission_results import ActionResult, SiteFigure
from lopa.model.problems import Finding

Result = TypeVar("Result")

_WRITTEN = ("sheet", "recommendation")
_OF_A_SIF = "mode attainable required_pfd required_pfh sil achieved_pfd achieved_pfh met"


@dataclass
class Moved(Generic[Result]):
    """A result in both revisions, or in one."""

    old: Result | None
    new: Result | None

    @property
    def status(self) -> Status:
        return "added" if self.old is None else "removed" if self.new is None else "changed"

    @property
    def latest(self) -> Result:
        result = self.old if self.new is None else self.new
        assert result is not None
        return result


def moved_results(
    old: Assessment, new: Assessment
) -> tuple[list[Moved[SifResult]], list[Moved[TargetResult]], list[Moved[CategoryResult]]]:
    """The SIFs, targets and expected damages that are not as they were."""

    def target(result: TargetResult) -> Hashable:
        return result.hazard, str(result.name), result.category, result.measure

    return (
        _moved(old.sifs, new.sifs, attrgetter("id"), _OF_A_SIF),
        _moved(old.targets, new.targets, target, "value tolerable met"),
        _moved(old.categories, new.categories, attrgetter("id"), "expected_damage"),
    )


def changed_findings(old: Assessment, new: Assessment) -> list[Moved[Finding]]:
    """The violations that were raised, resolved, accepted or no longer accepted."""
    before, after = ([f for f in one.findings if f.severity == "violation"] for one in (old, new))
    return _moved(before, after, attrgetter("code", "subject"), "accepted")


def moved_actions(old: Assessment, new: Assessment) -> list[Moved[ActionResult]]:
    """The lines of the register that came, went or changed their state."""

    def number(line: ActionResult) -> Hashable:
        return line.id if line.origin == "sheet" and line.id else id(line)

    def words(line: ActionResult) -> Hashable:
        return line.origin in _WRITTEN or line.origin, line.identity

    if not new.submission.actions:  # with no register, a gap that remains would seem closed
        return [Moved(line, None) for line in old.submission.actions if line.origin in _WRITTEN]
    pairs = paired(old.submission.actions, new.submission.actions, [words, number])
    return [Moved(a, b) for a, b in pairs if a is None or b is None or a.state != b.state]


def action_change(moved: Moved[ActionResult]) -> str:
    """A gap or a violation that has gone is closed. An action that was only deleted is not."""
    old, new = moved.old, moved.new
    if new is None:
        return "removed" if moved.latest.origin in _WRITTEN else "closed"
    if not new.is_open:
        return new.state
    return "reopened" if old and not old.is_open else moved.status


def moved_site(old: Assessment, new: Assessment) -> list[Moved[SiteFigure]]:
    """The figures of the whole site that are not as they were."""
    before, after = (
        [*filter(None, [part.deaths]), *part.fn, *part.individual_risks]
        for part in (old.submission, new.submission)
    )
    return _moved(before, after, lambda figure: str(figure.name), "value tolerable met")


def _moved(
    old: Sequence[Result], new: Sequence[Result], key: Callable[[Result], Hashable], fields: str
) -> list[Moved[Result]]:
    return [
        Moved(before, after)
        for before, after in paired(old, new, [key])
        if before is None
        or after is None
        or not all(same(getattr(before, name), getattr(after, name)) for name in fields.split())
    ]
