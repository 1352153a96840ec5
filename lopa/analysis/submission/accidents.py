"""How often one initiating event does at least a given harm, over all its outcomes.

Outcomes are not simply added: two that follow from one event are one accident.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

from lopa.analysis.sil import tidy
from lopa.analysis.solver.causes import Start, Way
from lopa.analysis.solver.damage import losses_of
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.quantities import FunctionSet, Term
from lopa.analysis.submission.damage_worth import Worth
from lopa.model.rows import BEFORE_TOP_EVENT, Factor, Row
from lopa.model.text import folded
from lopa.model.tree_models import Node
from lopa.reader.values.tags import find_tags, tag_key

_MOST_TOTALS = 500

Ladder = list[tuple[float, Term]]
"""Each amount of harm, from the least, with how often it is reached or passed."""


class TooManyTotals(Exception):
    """The outcomes of one event combine in more ways than are worth listing."""


@dataclass(slots=True, eq=False)
class Outcome:
    """One way to come to harm: a LOPA row, or some nodes of an event tree."""

    hazard: Hazard
    names: set[str]
    """What a user may call it, folded."""
    part: Hashable
    """Outcomes of one part are the same harm, so that only the worst of them counts."""
    deaths: float | None
    """None if its category counts deaths, and it has no damage."""
    ways: list[Way]
    factors: Sequence[Factor]
    """Those of the rows that lead to it."""


def outcomes_of(hazard: Hazard, worth: Worth) -> Iterator[Outcome]:
    """Every outcome. Its deaths are those that the expected damage counts."""
    fatal = [loss for loss in losses_of(hazard) if worth.is_deaths(loss)]
    of_leaves = {loss.leaf: loss for loss in fatal}
    of_consequences = {loss.consequence: loss for loss in fatal if loss.leaf is None}
    before = [f for bound in hazard.rows for f in bound.factors if f.role in BEFORE_TOP_EVENT]
    for leaf in hazard.branching.tree.leaves if hazard.branching else ():
        deaths: float | None = 0.0
        if leaf.id in of_leaves:
            deaths = leaf.damage.value if leaf.damage else None
        names = set(map(folded, (leaf.id, leaf.description, leaf.consequence)))
        yield Outcome(hazard, names, hazard, deaths, _through(hazard, [leaf]), before)
    for consequence in hazard.consequences:
        names = {folded(consequence.name)}
        stated = [bound.row.damage.value for bound in consequence.rows if bound.row.damage]
        usual = max(stated, default=None) if consequence in of_consequences else 0.0
        for bound in consequence.rows:
            deaths = bound.row.damage.value if usual and bound.row.damage else usual
            yield Outcome(hazard, names, consequence, deaths, bound.ways(), bound.factors)
        if not all(hazard.is_leaf(node.id) for node in consequence.nodes):
            ways = _through(hazard, consequence.nodes)
            yield Outcome(hazard, names, consequence, usual, ways, before)


def _through(hazard: Hazard, nodes: list[Node]) -> list[Way]:
    assert hazard.branching is not None
    reach, logic = hazard.branching.reach, hazard.binding.logic
    ways: list[Way] = []
    for start, needs in hazard.entries:
        entered = logic.any_of(reach(start.given).entered[node.id] for node in nodes)
        ways.append((start._replace(cause=()), [*needs, entered]))  # the needs hold every cause
    return ways


@dataclass(slots=True)
class Accident:
    """What can follow from one initiating event."""

    start: Start
    hazards: dict[Hazard, None]
    parts: dict[Hashable, dict[float, list[set[int]]]]
    """For each part and amount of harm, the sets of Boolean nodes that each bring it about."""

    def ladder(self, block: FunctionSet) -> Ladder:
        """Each total of harm with how often it is reached. The harms of different parts add up.
        Raises TooManyTotals."""
        logic = block.logic
        every = [way for part in self.parts.values() for ways in part.values() for way in ways]
        common = set.intersection(*every)
        totals = {0.0: logic.TRUE}
        for part in self.parts.values():
            combined = {total: [node] for total, node in totals.items()}
            for harm, ways in part.items():
                occurs = logic.any_of(logic.all_of(way - common) for way in ways)
                for total, node in totals.items():
                    combined.setdefault(tidy(total + harm), []).append(logic.all_of([node, occurs]))
            if len(self.parts) > 1 and len(combined) > _MOST_TOTALS:
                raise TooManyTotals
            totals = {total: logic.any_of(nodes) for total, nodes in combined.items()}
        ladder, reached = [], logic.FALSE
        for total in sorted(filter(None, totals), reverse=True):
            reached = logic.any_of([reached, totals[total]])
            term = block.term(self.start.weight, [*sorted(common), reached], self.start.rate)
            ladder.append((total, term))
        return ladder[::-1]


def accidents(
    harms: Iterable[tuple[Outcome, Hashable, float]], across_hazards: bool = False
) -> list[Accident]:
    """Outcomes, each with its part and its harm, by the event that starts them."""
    found: dict[Hashable, Accident] = {}
    events = _Occurrences()
    for outcome, part, harm in harms:
        for start, nodes in outcome.ways if harm else ():
            key = events.of(outcome.hazard, start, across_hazards)
            accident = found.setdefault(key, Accident(start, {}, {}))
            accident.hazards[outcome.hazard] = None
            accident.parts.setdefault(part, {}).setdefault(harm, []).append({*start.cause, *nodes})
    return list(found.values())


class _Occurrences:
    """Tells which causes, in any hazards, are the same event."""

    def __init__(self) -> None:
        self._tagged = cache(_tagged_causes)

    def of(self, hazard: Hazard, start: Start, across_hazards: bool = True) -> Hashable:
        tagged = self._tagged(hazard).get(start[:2]) if across_hazards else None
        return tagged or (hazard, start.rate, start.weight)


def _tagged_causes(hazard: Hazard) -> dict[Hashable, Hashable]:
    """A key for each tagged cause that is the same in every hazard. A cause with no tag gets
    none, since the same words may stand for two events."""
    found: dict[Hashable, Hashable] = {}
    listed = Counter[Hashable]()
    for bound in hazard.rows:
        cause = bound.row.cause
        for start in bound.starts:
            if start.rate is None or start[:2] in found:
                continue
            likelihood = hazard.variables.values[start.rate], start.weight
            if not bound.row.frequency:  # an initiator of the fault trees
                found[start[:2]] = (tag_key(start.given or cause), likelihood), 1
            elif hazard.binding.tags.known(cause) or find_tags(cause):
                event = tag_key(cause), likelihood
                listed[event] += 1
                found[start[:2]] = event, listed[event]
    return found


def doubtful_events(fatal: list[Outcome]) -> Iterator[list[Row]]:
    """Rows of several hazards that count as separate accidents, and may be one.

    Their causes name the same tag, or have the same words and likelihood.
    """
    events = _Occurrences()
    deadly = {(outcome.hazard, start[:2]) for outcome in fatal for start, _ in outcome.ways}
    alike: dict[Hashable, dict[Hashable, dict[Hazard, Row]]] = {}
    for hazard in dict.fromkeys(outcome.hazard for outcome in fatal):
        for bound in hazard.rows:
            starts = [start for start in bound.starts if (hazard, start[:2]) in deadly]
            for clue, start in product(_clues(bound.row), starts):
                rows = alike.setdefault(clue, {}).setdefault(events.of(hazard, start), {})
                rows.setdefault(hazard, bound.row)
    for by_event in alike.values():
        if len({frozenset(rows) for rows in by_event.values()}) > 1:
            yield [row for rows in by_event.values() for row in rows.values()]


def _clues(row: Row) -> list[Hashable]:
    if tags := find_tags(row.cause):
        return [tag_key(tag) for tag in tags]
    given = row.frequency or row.probability
    return [(folded(row.cause), given and given.value)] if row.cause else []
