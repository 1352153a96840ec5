"""A what-if beside its baseline, and the layers that it may change."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.analysis.results import (
    BarrierResult,
    CategoryResult,
    LayerResult,
    SifResult,
    TargetResult,
)
from lopa.language import Language
from lopa.model.questions import Question
from lopa.model.study import Option, Study
from lopa.model.text import Text
from lopa.service.markup import render
from lopa.service.pairs import Pair, Record
from lopa.tables.verdict import leading_violations, verdict, violation_text

_MOST_LEVERS = 300
_MOST_ROWS = 25


@dataclass
class Baseline:
    """A study, and those of its results that a what-if is set beside."""

    study: Study
    categories: list[CategoryResult]
    sifs: list[SifResult]
    targets: list[TargetResult]
    barriers: list[BarrierResult]
    layers: list[LayerResult]
    verdict: Text
    violations: list[Text]
    questions: list[Question]

    @classmethod
    def of(cls, found: Assessment) -> "Baseline":
        return cls(
            found.study,
            found.categories,
            found.sifs,
            found.targets,
            found.barriers,
            found.layers,
            verdict(found).brief,
            list(map(violation_text, leading_violations(found))),
            found.questions,
        )


class Levers(NamedTuple):
    """The layers on offer with their options, how many more there are, and the baseline as HTML."""

    shown: list[tuple[LayerResult, list[Option]]]
    hidden: int
    outcome: str


def levers(baseline: Baseline, find: str, say: Language) -> Levers:
    """The layers that match `find`, by rank."""
    ranks: dict[str, int] = {}
    for barrier in baseline.barriers:
        ranks[barrier.id] = min(barrier.rank, ranks.get(barrier.id, barrier.rank))
    options: dict[str, list[Option]] = {}
    for option in baseline.study.options:
        options.setdefault(option.layer, []).append(option)
    found = [
        (layer, options.get(layer.id, []))
        for layer in sorted(baseline.layers, key=lambda layer: ranks.get(layer.id, len(ranks) + 1))
        if find.casefold() in " ".join((layer.id, layer.description, *layer.hazards)).casefold()
    ]
    shown = found[:_MOST_LEVERS]
    return Levers(shown, len(found) - len(shown), render_outcome(baseline, baseline, {}, say))


def render_outcome(
    before: Baseline, after: Baseline, values: Mapping[str, float], say: Language
) -> str:
    """Damage, SIL targets, risk targets and the ranking, as a part of a page."""
    sifs = _pairs(before.sifs, after.sifs, say, "id")
    targets = _pairs(before.targets, after.targets, say, "hazard", "name", "category", "cell")
    return render(
        "outcome.html",
        say.code,
        values=values,
        verdict=after.verdict,
        violations=after.violations,
        most=_MOST_ROWS,
        weighted=any(category.weighted for category in before.categories),
        damage=_pairs(before.categories, after.categories, say, "id"),
        sifs=sorted(sifs, key=lambda pair: not pair.changed),
        targets=sorted(targets, key=lambda pair: not pair.changed),
        ranking=_pairs(before.barriers, after.barriers, say, "id", "category"),
    )


def _pairs(
    before: Iterable[Record], after: Iterable[Record], say: Language, *identity: str
) -> list[Pair]:
    """The results in the what-if's order, then any that only the baseline has."""
    key = attrgetter(*identity)
    old, new = ({key(record): record for record in side} for side in (before, after))
    return [Pair.of(old.get(one), new.get(one), say) for one in new | old]
