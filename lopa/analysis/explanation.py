"""Where a target's value comes from: its causes by their share, and the steps of one cause.

Every level is worked out by the solver, so it holds with shared events and event trees too.
"""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import HazardResult, RowResult, SifResult, TargetResult
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.quantities import Event, Quantity, Term
from lopa.analysis.solver.targets import Target
from lopa.model.rows import Factor, barrier_id

Fixed = dict[int, float]


class Share(NamedTuple):
    """What one cause gives to a quantity on its own."""

    rows: list[RowResult]
    value: float
    share: float
    covered: bool = True
    """The SIF in question reduces it."""


class StairStep(NamedTuple):
    """A step of a staircase, with the level after it."""

    kind: Literal["cause", "credit", "onward", "others"]
    """`onward` is what the row's own factors leave out: branches, damage and shared events."""
    level: float
    ratio: float = 1.0
    id: str = ""
    factor: Factor | None = None


class _Cause(NamedTuple):
    """`quantity`, under the changes `alone`, is this cause's part of a larger one."""

    rows: list[RowResult]
    quantity: Quantity
    alone: Fixed


class Explainer:
    """Explains the results of one assessment."""

    def __init__(self, assessment: Assessment) -> None:
        assert assessment.solved is not None
        self.bowties, self.allocation = assessment.solved
        self._targets = dict(zip(map(id, assessment.targets), self.bowties.targets, strict=True))
        self._hazards = {hazard.id: hazard for hazard in self.bowties.hazards}
        self._results = {hazard.id: hazard for hazard in assessment.hazards}

    def before_and_after(self, result: TargetResult) -> tuple[float, float]:
        """A target's value with no SIF, and with its SIFs: the open ones as required."""
        target, absent = self._targets[id(result)], Fixed()
        for barrier in target.barriers:
            if barrier.sif:
                absent |= barrier.changes(1.0)
        return float(target.quantity.at(absent)), self.allocation.value(target)

    def without(self, sif: SifResult) -> float:
        """The value of a SIF's governing target without that SIF."""
        target, absent = self._governing(sif, 1.0)
        return float(target.quantity.at(absent))

    def shares(self, sif: SifResult) -> list[Share]:
        """The causes of that value, the largest first."""
        (target, absent), (_, perfect) = self._governing(sif, 1.0), self._governing(sif, 0.0)
        causes = self._causes(target.hazard, target.quantity, target)
        shares = [
            share._replace(covered=_part(cause, perfect) < share.value)
            for cause, share in zip(causes, _shares(causes, absent), strict=True)
        ]
        return _largest_first(shares)

    def shares_in(self, hazard: HazardResult, consequence: int | None) -> list[Share]:
        """The causes of a hazard's consequence, by its place, or else of the top event."""
        solved = self._hazards[hazard.id]
        quantity = solved.top_event
        if consequence is not None:
            quantity = solved.consequences[consequence].likelihood
        return _largest_first(_shares(self._causes(solved, quantity), {}))

    def staircase(self, sif: SifResult, share: Share) -> list[StairStep]:
        """From one cause, through each credit in turn, to the governing target without the SIF."""
        target, absent = self._governing(sif, 1.0)
        causes = self._causes(target.hazard, target.quantity, target)
        cause = next(cause for cause in causes if cause.rows[0] is share.rows[0])
        credits = self._credits(cause, target, sif)

        def level(counted: int) -> float:
            withdrawn = dict(absent)
            for event, _ in credits[counted:]:
                withdrawn |= event.changes(1.0)
            return _part(cause, withdrawn)

        levels = [level(counted) for counted in range(len(credits) + 1)]
        if not all(levels):  # the path needs some layer to work, so it has no steps of its own
            credits, levels = [], levels[-1:]
        steps = list(_steps(cause.rows[0].initiating, credits, levels))
        total = self.without(sif)
        if not math.isclose(total, share.value):
            steps.append(StairStep("others", total))
        return steps

    def _governing(self, sif: SifResult, pfd: float) -> tuple[Target, Fixed]:
        """The governing target, with the SIF at this PFD and the other open ones as required."""
        target = self._targets[id(sif.governing)]
        return target, self.allocation.as_built(target) | self.bowties.barriers[sif.id].changes(pfd)

    def _causes(
        self, hazard: Hazard, quantity: Quantity, target: Target | None = None
    ) -> list[_Cause]:
        """Rows that start with the same variables are one cause."""
        results = dict(zip(hazard.rows, self._results[hazard.id].rows, strict=True))
        groups: dict[frozenset[int], list[RowResult]] = {}
        for bound in target.rows if target else hazard.rows:
            starts = {start.rate for start in bound.starts if start.rate is not None}
            starts = starts or {v for n in bound.starts[0].cause for v in hazard.block.support(n)}
            groups.setdefault(frozenset(starts), []).append(results[bound])
        if not hazard.per_year:
            every = frozenset[int]().union(*groups)
            return [
                _Cause(rows, quantity, dict.fromkeys(every - own, 0.0))
                for own, rows in groups.items()
            ]
        terms: dict[int, list[Term]] = {}
        for term in quantity.terms:  # a term's first variable is its cause's frequency
            terms.setdefault(term.variables[0], []).append(term)
        return [
            _Cause(rows, Quantity(hazard.variables, [t for v in own for t in terms.get(v, ())]), {})
            for own, rows in groups.items()
        ]

    def _credits(
        self, cause: _Cause, target: Target, sif: SifResult
    ) -> list[tuple[Event, Factor | None]]:
        """The factors of a cause's rows in their order, then the barriers of the event tree.

        An open layer is no credit, unless it is a SIF that is taken as required.
        """
        events = self.bowties.binding.events
        found: dict[Event, Factor | None] = {}
        for result in cause.rows:
            for factor, _ in result.factors:
                if event := events.get(barrier_id(result.row, factor)):
                    found.setdefault(event, factor)
        branching = target.hazard.branching
        for node in branching.order if branching else ():
            for event in (events[tag] for tag in node.barriers if tag in events):
                if event in target.barriers:
                    found.setdefault(event, None)
        return [
            (event, factor)
            for event, factor in found.items()
            if event.id != sif.id and (not event.open or event in self.allocation.pfds)
        ]


def _part(cause: _Cause, changes: Fixed) -> float:
    return float(cause.quantity.at(changes | cause.alone if cause.alone else changes))


def _shares(causes: list[_Cause], changes: Fixed) -> list[Share]:
    values = [_part(cause, changes) for cause in causes]
    total = math.fsum(values) or 1.0
    return [Share(c.rows, value, value / total) for c, value in zip(causes, values, strict=True)]


def _largest_first(shares: list[Share]) -> list[Share]:
    """Rounded, so that float noise does not order equal shares."""
    return sorted((s for s in shares if s.value > 0), key=lambda s: -round(s.share, 12))


def _steps(
    start: float, credits: list[tuple[Event, Factor | None]], levels: list[float]
) -> Iterator[StairStep]:
    """`levels` holds the value before any credit, and after each."""
    steps = [
        StairStep("credit", 0.0, after / before, event.id, factor)
        for (event, factor), before, after in zip(credits, levels, levels[1:], strict=False)
    ]
    if not math.isclose(levels[0], start):
        in_rows = sum(factor is not None for _, factor in credits)
        steps.insert(in_rows, StairStep("onward", 0.0, levels[0] / start))
    level = start
    yield StairStep("cause", level)
    for step in steps:
        level *= step.ratio
        yield step._replace(level=level)
