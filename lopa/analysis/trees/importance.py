"""Importance measures. With P the tree's value, and P1 and P0 its value with the event certain
and impossible:

    Birnbaum = P1 − P0    Fussell-Vesely = (P − P0) / P    RAW = P1 / P    RRW = P / P0
"""

import math
from collections.abc import Sequence

import numpy as np

from lopa.analysis.trees.tree_results import ImportanceResult, TreeResult
from lopa.analysis.trees.valuation import MOMENT, VALUES_AT_ONCE, Valuation
from lopa.engine.decisions import Floats
from lopa.engine.diagram import Diagram

_CANCELLED = 1e-3
"""A difference below this share of P has lost digits, and is solved for directly."""


def importance_of(
    tree: TreeResult, diagram: Diagram, valuation: Valuation, variables: Sequence[int]
) -> list[ImportanceResult]:
    """For each of the variables; one that the diagram lacks has no effect."""
    (top,) = valuation.of(diagram)
    effects = dict(zip(diagram.variables, _effects(diagram, valuation).T.tolist(), strict=True))
    unit = 1.0 if tree.frequency is None else MOMENT
    results = []
    for index, mean in zip(variables, valuation.products([[i] for i in variables]), strict=True):
        event = valuation.events[index]
        slope, reduction, without, certain = effects.get(index, (0.0, 0.0, top, top))
        initiator = event.frequency is not None
        result = ImportanceResult(
            tree=tree.id,
            basis=tree.basis,
            id=event.tag,
            description=event.description,
            probability=None if event.probability is None or initiator else mean,
            frequency=event.frequency,
            birnbaum=slope if initiator else slope / unit,
            fussell_vesely=(min(reduction / top, 1.0) if without else 1.0) if top else None,
            raw=None if initiator else _ratio(certain, top),
            rrw=_ratio(top, without),
        )
        results.append(result)
    return sorted(results, key=lambda result: -float(f"{result.fussell_vesely or 0:.10g}"))


def _ratio(above: float, below: float) -> float | None:
    if below:
        return above / below
    return math.inf if above else None


def _effects(diagram: Diagram, valuation: Valuation) -> Floats:
    """The means of P1 − P0, P − P0, P0 and P1, each for every variable of the diagram."""
    means = np.zeros((4, len(diagram.variables)))
    for chances, weights in valuation.slices(diagram.variables):
        top = diagram.probabilities(chances)[0] @ weights
        slopes = diagram.gradient(chances, [1.0])
        reduction = (chances * slopes) @ weights
        ends = np.array([top - reduction, top + ((1 - chances) * slopes) @ weights])
        for value, end in enumerate(ends):
            if lost := (end < _CANCELLED * top).nonzero()[0].tolist():
                end[lost] = _with_each_set(diagram, chances, weights, lost, value)
        means += [slopes @ weights, reduction, *ends]
    return means


def _with_each_set(
    diagram: Diagram, chances: Floats, weights: Floats, places: list[int], value: int
) -> list[float]:
    """The top's weighted probability with each of these variables in turn set to a value."""
    found: list[float] = []
    step = max(VALUES_AT_ONCE // max(chances.size, 1), 1)
    for start in range(0, len(places), step):
        part = places[start : start + step]
        cases = np.repeat(chances[:, None], len(part), axis=1)
        cases[part, np.arange(len(part))] = value
        tops = diagram.probabilities(cases.reshape(len(chances), -1))
        found += (tops.reshape(len(part), -1) @ weights).tolist()
    return found
