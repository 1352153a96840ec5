"""The results that differ between two assessments."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Generic, TypeVar

from lopa.analysis.assessment import Assessment
from lopa.analysis.diff.inputs import Status, same
from lopa.analysis.diff.matching import paired
from lopa.analysis.results import CategoryResult, SifResult, TargetResult
from lopa.model.problems import Finding

Result = TypeVar("Result")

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
