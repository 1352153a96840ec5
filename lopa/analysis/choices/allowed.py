"""The cheapest set of options that together break no rule."""

import math
from typing import NamedTuple

from lopa.analysis.choices.cheapest import cheapest_set
from lopa.analysis.choices.menu import Menu
from lopa.analysis.choices.option_rules import Gatekeeper
from lopa.analysis.sil import within
from lopa.analysis.solver.bowtie import BowTies
from lopa.model.problems import Finding
from lopa.model.study import Option

_MOST_TRIED = 40


class _Candidate(NamedTuple):
    """The best set that one search found, and the options that were kept out of that search."""

    misses: list[float]
    """By what factor the set misses each target that it misses."""
    cost: float
    bound: float
    menu: Menu
    chosen: list[Option]
    without: dict[Option, Finding]


def cheapest_allowed(bowties: BowTies, gate: Gatekeeper) -> tuple[Menu, list[Option], float, float]:
    """The menu that is left, the best set, its cost, and a lower bound on that cost.

    If options of the best set break a rule together, the search is repeated without each of them in
    turn. After `_MOST_TRIED` searches, only the dearest of them is dropped.
    """
    first = _attempt(bowties, gate, {})
    waiting, tried = [first], 1
    while True:
        waiting.sort(key=lambda one: (len(one.misses), math.prod(one.misses), one.cost))
        best = waiting.pop(0)
        if not (conflicts := gate.conflicts(best.chosen)):
            break
        drops = [{option: finding} for option, finding in conflicts[0].items()]
        if tried >= _MOST_TRIED:
            dearest = ((max(conflict, key=best.menu.cost), conflict) for conflict in conflicts)
            waiting, drops = [], [{option: conflict[option] for option, conflict in dearest}]
        waiting += [_attempt(bowties, gate, best.without | drop) for drop in drops]
        tried += len(drops)
    for option, finding in best.without.items():
        gate.bar(option, finding.code, finding.message)
    bound = min(first.bound, best.bound) if best.misses == first.misses else 0.0
    return best.menu, best.chosen, best.cost, bound


def _attempt(bowties: BowTies, gate: Gatekeeper, without: dict[Option, Finding]) -> _Candidate:
    menu = Menu(bowties, gate.barred | without.keys())
    chosen, cost, bound = cheapest_set(menu, bowties)
    changes = menu.changes(chosen)
    ends = ((float(t.quantity.at(changes)), t.tolerable.value) for t in bowties.targets)
    misses = [value / (limit or 1.0) for value, limit in ends if not within(value, limit)]
    return _Candidate(misses, cost, bound, menu, chosen, without)
