"""What a change did to the targets: the steps of a meeting, or a save of the watched file."""

from typing import NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import SifResult, TargetResult
from lopa.analysis.diff.changed_results import moved_results
from lopa.language import DECIMAL_MARKS, Language, language
from lopa.model.problems import Finding
from lopa.service.before_after import BeforeAfter
from lopa.service.page_templates import render
from lopa.tables.table import standing

_USUAL_TARGETS = 3
_MOST_FINDINGS = 8
_MOST_ROWS = 100
_Target = SifResult | TargetResult | None


class Effect(NamedTuple):
    """What the steps do to the targets and the violations."""

    moved: list[BeforeAfter]
    """Every target that is newly missed, and then others if there is room."""
    more: int
    raised: list[Finding]
    resolved: list[Finding]
    covered: list[Finding]
    """Violations that have changed, but that an acceptance in the file still covers."""


def effect_of(before: Assessment | None, after: Assessment | None, say: Language) -> Effect | None:
    """None if either side is refused."""
    if before is None or after is None:
        return None
    pairs = sorted(_moved(before, after), key=lambda pair: not _newly_missed(*pair))
    listed = max(sum(_newly_missed(*pair) for pair in pairs), _USUAL_TARGETS)
    old, new = _violations(before), _violations(after)
    reasons = {finding.accepted for finding in old.values() if finding.accepted}
    messages = {finding.message for finding in old.values()}
    raised = [f for key, f in new.items() if key not in old and not f.accepted]
    resolved = [f for key, f in old.items() if key not in new and not f.accepted]
    return Effect(
        moved=[BeforeAfter.of(was, now, say) for was, now in pairs[:listed]],
        more=len(pairs[listed:]),
        raised=raised[:_MOST_FINDINGS],
        resolved=resolved[:_MOST_FINDINGS],
        covered=[f for f in new.values() if f.accepted in reasons and f.message not in messages],
    )


def moved_targets(before: Assessment, after: Assessment) -> dict[str, str]:
    """By language, a table of the targets that a save moved. It is empty if none did."""
    pairs = sorted(_moved(before, after), key=lambda pair: not _has_another_sil(*pair))
    tables = {}
    for code in DECIMAL_MARKS if pairs else ():
        rows = [BeforeAfter.of(was, now, language(code)) for was, now in pairs[:_MOST_ROWS]]
        tables[code] = render("moved.html", code, rows=rows, more=len(pairs[_MOST_ROWS:]))
    return tables


def _moved(before: Assessment, after: Assessment) -> list[tuple[_Target, _Target]]:
    sifs, targets, _ = moved_results(before, after)
    return [(one.old, one.new) for one in sifs] + [(one.old, one.new) for one in targets]


def _violations(side: Assessment) -> dict[object, Finding]:
    return {(f.code, f.subject, f.cell): f for f in side.findings if f.severity == "violation"}


def _has_another_sil(was: _Target, now: _Target) -> bool:
    if isinstance(was, SifResult) and isinstance(now, SifResult):
        return was.sil != now.sil
    return isinstance(was or now, SifResult)


def _newly_missed(was: _Target, now: _Target) -> bool:
    return _is_missed(now) and not _is_missed(was)


def _is_missed(result: _Target) -> bool:
    if isinstance(result, SifResult):
        return result.met is False or result.attainable is False
    return result is not None and standing(result) is False
