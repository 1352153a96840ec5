"""The F-N curve: how often an accident kills N people or more."""

from bisect import bisect_left
from collections.abc import Iterable

from lopa.analysis.sil import tidy
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.quantities import FunctionSet, Quantity, Term, Variables
from lopa.analysis.submission.accidents import Outcome, accidents
from lopa.model.settings import Settings


def corners(
    outcomes: Iterable[Outcome], variables: Variables, across_hazards: bool
) -> dict[float, list[Quantity]]:
    """Each N at which the curve may step, with the quantities that sum to F(N).

    Less than one death is that chance of one death. Raises TooManyTotals, or InputError.
    """
    blocks: dict[tuple[Hazard, ...], FunctionSet] = {}
    alike: dict[tuple[float, ...], list[list[Term]]] = {}
    harms = ((outcome, outcome.part, outcome.deaths or 0.0) for outcome in outcomes)
    for accident in accidents(harms, across_hazards):
        hazards = tuple(accident.hazards)
        if hazards not in blocks:
            blocks[hazards] = hazards[0].block.fresh()
        ladder = accident.ladder(blocks[hazards])
        rungs = alike.setdefault(tuple(n for n, _ in ladder), [[] for _ in ladder])
        for rung, (_, term) in zip(rungs, ladder, strict=True):
            rung.append(term)
    found = {max(n, 1.0): list[Quantity]() for n in sorted(set[float]().union(*alike))}
    for totals, rungs in alike.items():
        quantities = [Quantity(variables, rung) for rung in rungs]
        for n, parts in found.items():
            if n == 1:
                parts.append(Quantity(variables, _one_or_more(totals, quantities)))
            elif n <= totals[-1]:
                parts.append(quantities[bisect_left(totals, n)])
    return found


def _one_or_more(totals: tuple[float, ...], quantities: list[Quantity]) -> list[Term]:
    terms = []
    for lower, total, quantity in zip((0.0, *totals), totals, quantities, strict=False):
        if lower < 1:
            terms += quantity.scaled(min(total, 1.0) - lower)
    return terms


def fn_limit(n: float, settings: Settings) -> float | None:
    """The criterion at N deaths; None below its start. One point is a level line from there.

    >>> fn_limit(100, Settings(fn_frequency=1e-5, fn_deaths=10, fn_slope=2))
    1e-07
    """
    start = settings.fn_deaths or 1.0
    if settings.fn_frequency is None or n < start:
        return None
    return tidy(settings.fn_frequency * (start / n) ** (settings.fn_slope or 0))
