"""The search for the fields whose product gives a result, each on its scale.

All is done in logarithms, so that a product is a sum. Each field has a few options (left out, a
PFD, an RRF and so on), each with a cost that says how unlikely its header makes it. The cheapest
choices are tried against the result's cells.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lopa.reader.layout import Field
from lopa.reader.roles import Role

Logs = NDArray[np.float64]
"""One logarithm for each record; NaN where a cell cannot be read so."""

MOST_CHOICES = 4096
MISMATCH = 2.5
"""The cost of a cell that a choice does not explain. Leaving out a layer costs less than this."""
ROUNDED = 0.3
"""The cost of a cell that agrees only within its rounding."""
CLOSE = np.log10(1.005)


class FieldUse(NamedTuple):
    """One way to use a field; with no role, it is left out."""

    role: Role | None
    logs: Logs
    cost: float


class TargetField(NamedTuple):
    """A field that is taken for the tolerable frequency, on the scale of this role."""

    field: Field
    role: Role


class Goal(NamedTuple):
    """One meaning of a result: the product that it then stands for, and the range of that."""

    role: Role
    logs: Logs
    low: Logs
    high: Logs
    cost: float
    rate: Role | None
    """How the cause's frequency is then read; None if it is no part of the product."""
    target: TargetField | None = None


class Fit(NamedTuple):
    """The best explanation of a result."""

    goal: Goal
    factors: dict[Field, Role]
    agree: int
    cells: int
    cost: float


def best_fit(options: dict[Field, list[FieldUse]], goals: list[Goal]) -> Fit | None:
    """The choice of options and the goal that together cost least."""
    if not goals:
        return None
    cheapest = {field: [min(own, key=lambda o: o.cost)] for field, own in options.items()}
    likeliest = _search(cheapest, goals)
    if likeliest and likeliest.agree == likeliest.cells and likeliest.goal.cost < 1:
        return likeliest
    return _search(options, goals)


def _search(options: dict[Field, list[FieldUse]], goals: list[Goal]) -> Fit | None:
    sums, costs = np.zeros((1, len(goals[0].logs))), np.zeros(1)
    picks = np.zeros((1, 0), dtype=int)
    for own in options.values():
        count = len(costs)
        costs = np.concatenate([costs + option.cost for option in own])
        kept = np.argsort(costs, kind="stable")[:MOST_CHOICES]
        chosen, earlier = np.divmod(kept, count)
        sums = sums[earlier] + np.array([option.logs for option in own])[chosen]
        picks, costs = np.column_stack([picks[earlier], chosen]), costs[kept]
    best = None
    for goal in goals:
        given = ~np.isnan(goal.logs)
        if not given.any():
            continue
        tried = sums[:, given]
        close = np.abs(tried - goal.logs[given]) <= CLOSE
        agrees = close | ((tried >= goal.low[given]) & (tried <= goal.high[given]))
        total = costs + goal.cost + MISMATCH * (~agrees).sum(1) + ROUNDED * (agrees & ~close).sum(1)
        total[~agrees.any(1)] = np.inf
        place = int(total.argmin())
        if np.isfinite(total[place]) and (best is None or total[place] < best.cost):
            uses = zip(options.items(), picks[place], strict=True)
            factors = {field: role for (field, own), n in uses if (role := own[n].role)}
            agree, cells = int(agrees[place].sum()), int(given.sum())
            best = Fit(goal, factors, agree, cells, float(total[place]))
    return best
