"""The targets that a save moved, for live review."""

from lopa.analysis.assessment import Assessment
from lopa.analysis.diff.changed_results import moved_results
from lopa.language import DECIMAL_MARKS, language
from lopa.service.before_after import BeforeAfter
from lopa.service.page_templates import render

_MOST_ROWS = 100


def moved_targets(old: Assessment, new: Assessment) -> dict[str, str]:
    """A table in each language, with any other SIL first; nothing if no target moved."""
    sifs, targets, _ = moved_results(old, new)
    sifs.sort(key=lambda moved: bool(moved.old and moved.new and moved.old.sil == moved.new.sil))
    sides = [(m.old, m.new) for m in sifs] + [(m.old, m.new) for m in targets]
    return {
        code: render(
            "moved.html",
            code,
            rows=[
                BeforeAfter.of(before, after, language(code))
                for before, after in sides[:_MOST_ROWS]
            ],
            more=len(sides[_MOST_ROWS:]),
        )
        for code in (DECIMAL_MARKS if sides else ())
    }
