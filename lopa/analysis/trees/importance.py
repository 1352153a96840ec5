"""Importance measures. With P the tree's value, and P1 and P0 its value with the event certain
and impossible:

    Birnbaum = P1 − P0    Fussell-Vesely = (P − P0) / P    RAW = P1 / P    RRW = P / P0
"""

import math
from collections.abc import Sequence

from lopa.analysis.trees.tree_results import ImportanceResult, TreeResult
from lopa.analysis.trees.valuation import MOMENT, Valuation
from lopa.engine.diagram import Diagram


def importance_of(
    tree: TreeResult, diagram: Diagram, valuation: Valuation, variables: Sequence[int]
) -> list[ImportanceResult]:
    """For each of the variables; one that the diagram lacks has no effect."""
    top = (tree.probability or 0.0) if tree.frequency is None else tree.frequency * MOMENT
    effects = dict(zip(diagram.variables, valuation.effects(diagram), strict=True))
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
