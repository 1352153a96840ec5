"""The uncertain inputs of a study."""

from collections.abc import Iterable

from msgspec import Struct

from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.quantities import Event


class Input(Struct, eq=False):
    """Variables that move together, in proportion: all those of a tag, or one plain number."""

    event: Event
    variables: tuple[int, ...]
    largest: int
    """The variable with the highest value."""
    error_factor: float | None


def inputs_of(variables: Iterable[int], bowties: BowTies) -> list[Input]:
    """The inputs among these variables. An open layer is none, nor is a 0 or a certainty."""
    table, settings = bowties.variables, bowties.study.settings
    values, stated = table.values, table.error_factors
    defaults = {"cause": settings.frequency_error_factor, "condition": None}
    inputs, tags = [], set()
    for variable in sorted(variables):
        event, value = table.owners[variable], values[variable]
        if event is None or value == 0 or (value == 1 and not event.per_year):
            continue
        default = defaults.get(event.kind, settings.pfd_error_factor)
        if not event.tagged:
            inputs.append(Input(event, (variable,), variable, stated.get(variable) or default))
        elif (event.per_year, event.id) not in tags:
            tags.add((event.per_year, event.id))
            own = tuple(v for v in event.variables if values[v] < 1 or event.per_year)
            factor = max((stated.get(v, 0.0) for v in own), default=0.0)
            largest = max(own, key=values.__getitem__, default=variable)
            inputs.append(Input(event, own, largest, factor or default))
    return inputs


def band_edge(sil: int, high_demand: bool) -> float:
    """The required PFD, or in high demand the PFH, below which the next SIL is needed.

    >>> band_edge(2, False), band_edge(2, True)
    (0.001, 1e-07)
    """
    return 10.0 ** -(sil + (5 if high_demand else 1))
