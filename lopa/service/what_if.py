"""Changed results beside the file's own, and the layers that may be tried."""

from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import LayerResult
from lopa.language import Language
from lopa.model.rows import LayerKind
from lopa.model.study import Option
from lopa.model.text import Text
from lopa.service.before_after import BeforeAfter, ResultRecord
from lopa.service.page_templates import render
from lopa.tables.verdict import leading_violations, verdict, violation_text

KINDS: Mapping[LayerKind, Text] = {
    "other": Text("Another kind"),
    "relief": Text("Relief device"),
    "alarm": Text("Alarm and operator"),
    "bpcs": Text("Control loop"),
    "sif": Text("SIF"),
    "passive": Text("Passive barrier"),
}
"""What a proposed layer may be."""

_MOST_LAYERS = 100
_MOST_ROWS = 25


class OfferedLayers(NamedTuple):
    """The layers on offer with their options, and how many more there are."""

    shown: list[tuple[LayerResult, list[Option]]]
    hidden: int


def offered_layers(assessment: Assessment, find: str) -> OfferedLayers:
    """The layers that match `find`, in the order of the sheet, so that none moves when tried."""
    options: dict[str, list[Option]] = {}
    for option in assessment.study.options:
        options.setdefault(option.layer, []).append(option)
    found = [
        (layer, options.get(layer.id, []))
        for layer in assessment.layers
        if find.casefold() in " ".join((layer.id, layer.description, *layer.hazards)).casefold()
    ]
    return OfferedLayers(found[:_MOST_LAYERS], len(found[_MOST_LAYERS:]))


def render_outcome(before: Assessment, after: Assessment, say: Language) -> str:
    """Damage, SIL targets, risk targets and the ranking, as a part of a page."""
    sifs = _pairs(before.sifs, after.sifs, say, "id")
    targets = _pairs(before.targets, after.targets, say, "hazard", "name", "category", "cell")
    return render(
        "outcome.html",
        say.code,
        values=after.study.what_if,
        verdict=verdict(after).brief,
        violations=list(map(violation_text, leading_violations(after))),
        most=_MOST_ROWS,
        weighted=any(category.weighted for category in before.categories),
        damage=_pairs(before.categories, after.categories, say, "id"),
        sifs=sorted(sifs, key=lambda pair: not pair.changed),
        targets=sorted(targets, key=lambda pair: not pair.changed),
        ranking=_pairs(before.barriers, after.barriers, say, "id", "category"),
    )


def _pairs(
    before: Iterable[ResultRecord], after: Iterable[ResultRecord], say: Language, *identity: str
) -> list[BeforeAfter]:
    """The results in the what-if's order, then any that only the baseline has."""
    key = attrgetter(*identity)
    old, new = ({key(record): record for record in side} for side in (before, after))
    return [BeforeAfter.of(old.get(one), new.get(one), say) for one in new | old]
