"""The uncertain inputs of a study, and a SIF's requirement as they vary."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from lopa.analysis.allocation import Allocation
from lopa.analysis.sil import within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.quantities import Changes, Event
from lopa.analysis.solver.targets import Target


class Input(NamedTuple):
    """Variables that move together, in proportion: all those of a tag, or one plain number."""

    event: Event
    variables: tuple[int, ...]
    error_factor: float | None


def inputs_of(variables: Iterable[int], bowties: BowTies) -> list[Input]:
    """The inputs among these variables. An open layer is none, nor is a 0 or a certainty."""
    found: dict[object, Input] = {}
    table, settings = bowties.variables, bowties.study.settings
    for variable in sorted(variables):
        event, value = table.owners[variable], table.values[variable]
        if event is None or value == 0:
            continue
        if value == 1 and not event.per_year:
            continue
        key = event.id if event.tagged else variable
        if (event.per_year, key) in found:
            continue
        own = (v for v in event.variables if table.values[v] < 1 or event.per_year)
        members = tuple(own) if event.tagged else (variable,)
        factor = max((table.error_factors.get(v, 0.0) for v in members), default=0.0) or None
        if factor is None and event.kind != "condition":
            cause = event.kind == "cause"
            factor = settings.frequency_error_factor if cause else settings.pfd_error_factor
        found[event.per_year, key] = Input(event, members, factor)
    return list(found.values())


def required_under(changes: Changes, sif: Event, target: Target, allocation: Allocation) -> Any:
    """The largest PFD that meets one target under these changes, with the other open SIFs as
    required: at most 1, and 0 where none is enough."""
    built = {**changes, **allocation.as_built(target)}
    uncovered, full = (target.quantity.at(built | sif.changes(end)) for end in (0.0, 1.0))
    tolerable = target.tolerable.value
    needed = np.clip((tolerable - uncovered) / np.maximum(full - uncovered, 1e-300), 0, 1)
    return np.where(within(full, tolerable), 1.0, needed)
