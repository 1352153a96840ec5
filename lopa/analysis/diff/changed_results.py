"""The results that differ between two assessments."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from operator import attrgetter
from typing import Generic, TypeVar

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import CategoryResult, SifResult, TargetResult
from lopa.analysis.diff.changed_inputs import Status, same
from lopa.analysis.diff.matching import Key, paired
from lopa.analysis.review_results import option_name
from lopa.analysis.sil import within
from lopa.analysis.submission.fn_curve import fn_limit
from lopa.analysis.submission_results import ActionResult, SiteFigure
from lopa.model.problems import Finding
from lopa.reader.values import tag_key

Result = TypeVar("Result")

_WRITTEN = ("sheet", "recommendation")
_OF_A_SIF = "mode attainable required_pfd required_pfh sil achieved_pfd achieved_pfh met"


@dataclass
class Moved(Generic[Result]):
    """A result in both revisions, or in one."""

    old: Result | None
    new: Result | None
    mended: bool = False
    """Of a line that has gone from the action register: what it asked for is done."""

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

    def words(line: ActionResult) -> Hashable:
        return line.origin in _WRITTEN or line.origin, line.identity

    def number(line: ActionResult) -> Hashable:
        return line.id if line.origin == "sheet" and line.id else id(line)

    if not new.submission.actions:  # with no register, a gap that remains would seem closed
        return [Moved(line, None) for line in old.submission.actions if line.origin in _WRITTEN]
    keys: list[Key[ActionResult]] = [
        lambda line: (words(line), line.concerns, line.id),
        lambda line: (words(line), line.concerns),
    ]
    pairs = paired(old.submission.actions, new.submission.actions, keys, [words, number], _alike)
    return [
        Moved(before, after, mended=bool(before and not after and _was_done(before, old, new)))
        for before, after in pairs
        if before is None or after is None or before.state != after.state
    ]


def _alike(old: ActionResult, new: ActionResult) -> bool:
    """Whether two lines are the same task. A number may be reused for another task, and the same
    words for another layer."""
    concerns = {tag_key(line.concerns) for line in (old, new) if line.origin == "sheet"} - {""}
    if len(concerns) > 1 and not (old.id and old.id == new.id and old.identity == new.identity):
        return False
    return SequenceMatcher(None, old.identity.split(), new.identity.split()).ratio() >= 0.7


def _was_done(line: ActionResult, old: Assessment, new: Assessment) -> bool:
    """Whether a line left the register because it was done, and not by losing its criterion."""
    if line.origin == "gap":
        targets = (t for t in old.targets if line.identity in (str(t.label), *t.sifs))
        designed = any(sif.id == line.identity and sif.met for sif in new.sifs)
        return all(_is_met(target, new, designed) for target in targets)
    if line.origin == "alarp":
        option = next(o for o in old.study.options if option_name(o) == line.identity)
        pfds = (layer.pfd for layer in new.layers if layer.id == option.layer)
        return any(pfd is not None and within(pfd, option.pfd.value) for pfd in pfds)
    if line.origin != "violation":
        return False
    code, _, subject = line.identity.partition(" ")
    if code == "site-risk":
        return _site_is_met(subject, old, new)
    if code.startswith("srs-"):
        key = code.removeprefix("srs-").replace("-", "_")
        checks = (check for sheet in new.submission.data_sheets for check in sheet.checks)
        return any((c.sif, c.key) == (subject, key) and c.met is not None for c in checks)
    return True


def _is_met(target: TargetResult, new: Assessment, designed: bool) -> bool:
    """Whether an old target is met in the new revision, at its old tolerable value. A SIF's line
    is also done once its design meets a target that is no looser."""
    for now in new.targets:
        if (str(now.label), now.measure) == (str(target.label), target.measure):
            as_strict = within(now.tolerable, target.tolerable)
            return within(now.value, target.tolerable) or (designed and as_strict)
    return False


def _site_is_met(subject: str, old: Assessment, new: Assessment) -> bool:
    """Whether the criterion that was missed is still checked, and is no looser."""
    before, after = _figures(subject, old), _figures(subject, new)
    if not after:
        return False
    for figure in before:
        limit = fn_limit(figure.n, new.study.settings) if figure.n else after[0].tolerable
        if figure.tolerable is not None and (limit is None or not within(limit, figure.tolerable)):
            return False
    return True


def _figures(subject: str, assessment: Assessment) -> list[SiteFigure]:
    site = assessment.submission
    if subject == "F-N":
        return site.fn
    if subject == "deaths":
        return [site.deaths] if site.deaths else []
    return [figure for figure in site.individual_risks if figure.name == subject]


def action_change(moved: Moved[ActionResult]) -> str:
    """What happened to a line of the register. It is "closed" only if it was done; one that was
    merely deleted is "removed"."""
    old, new = moved.old, moved.new
    if old is None or new is None:
        return "closed" if moved.mended else moved.status
    if not new.is_open:
        return new.state
    return moved.status if old.is_open else "reopened"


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
