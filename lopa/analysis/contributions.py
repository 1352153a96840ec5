"""What each event contributes to the expected damage, and the barriers ranked by it."""

from collections.abc import Iterator
from typing import Any

from lopa.analysis.bowtie_results import BarrierResult, Contribution, HazardResult, LayerResult
from lopa.analysis.sil import tidy
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.quantities import Event, Quantity


def swings_by_event(quantity: Quantity, hazard: Hazard) -> dict[Event, list[float]]:
    """For each event, the change in a quantity if it never occurred, and if it always did."""
    owners = hazard.variables.owners
    if plain := _plain_swings(quantity):
        return plain
    found: dict[Event, list[float]] = {}
    several: set[Event] = set()
    for variable, swing in quantity.swings().items():
        event = owners[variable]
        if event is None:
            continue
        if event in found:
            found[event][0] += swing[0]
            found[event][1] += swing[1]
            if len(event.variables) > 1:  # of a tree's switch and its variable, one moves each way
                several.add(event)
        else:
            found[event] = swing
    for event in several:  # a term may hold two of its variables, and their swings then do not add
        found[event] = [_shift(quantity, event.changes(end)) for end in (0.0, 1.0)]
    return found


def _plain_swings(quantity: Quantity) -> dict[Event, list[float]] | None:
    """`swings_by_event` for a sum of products, in one pass.

    Each list ends in the place of the last product that held the event. Returns None if a product
    is 0, or holds an event twice, as it does with two columns of one name.
    """
    owners, values = quantity.variables.owners, quantity.variables.values
    found: dict[Any, list[float]] = {}
    for place, term in enumerate(quantity.terms):
        product = term.product
        if term.block or not product:
            return None
        for variable in term.variables:
            event = owners[variable]
            if event not in found:
                found[event] = [-product, product / values[variable] - product, place]
                continue
            swing = found[event]
            if swing[2] == place and event:
                return None
            swing[0] -= product
            swing[1] += product / values[variable] - product
            swing[2] = place
    found.pop(None, None)
    return found


def contributions(hazard: Hazard, full: bool) -> list[Contribution]:
    """The contributions in one hazard; only the barriers' unless `full`."""
    on_top = swings_by_event(hazard.top_event, hazard) if full else {}
    found, name = [], hazard.id
    for category, damage in hazard.damage.items():
        for event, swing in swings_by_event(damage, hazard).items():
            kind, top = event.kind, on_top.get(event)
            positive: float | None
            if kind == "barrier":
                positive, negative, of_top = swing[0], swing[1], top[1] if top else None
            elif full:
                positive = None if event.per_year else swing[1]
                negative, of_top = swing[0], top[0] if top else None
            else:
                continue
            found.append(
                Contribution(
                    name, event.id, event.label, kind, category, positive, negative, of_top
                )
            )
        if full and hazard.branching:
            found += _of_nodes(hazard, category, damage)
    return found


def _of_nodes(hazard: Hazard, category: str, damage: Quantity) -> Iterator[Contribution]:
    assert hazard.branching is not None
    forks = hazard.branching.forks
    for node in hazard.branching.tree.listed:
        ends = []
        for end in (1.0, 0.0):
            parts = [f.changes(node.id, end) for f in forks.values() if node in f.siblings]
            changes = {variable: v for part in parts if part for variable, v in part.items()}
            ends.append(_shift(damage, changes) if parts and all(parts) else None)
        if ends != [None, None]:
            yield Contribution(
                hazard.id, node.id, node.description, "node", category, ends[0], ends[1], None
            )


def _shift(quantity: Quantity, changes: dict[int, float]) -> float:
    shift = float(quantity.at(changes)) - quantity.value
    return shift if abs(shift) > 1e-14 * quantity.value else 0.0


def rank_barriers(
    bowties: BowTies, hazards: list[HazardResult], layers: list[LayerResult]
) -> list[BarrierResult]:
    """A barrier's limit is the expected damage that would go if it never failed."""
    limits: dict[str, dict[str, float]] = {category: {} for category in bowties.damage}
    for hazard in hazards:
        for part in hazard.contributions:
            if part.kind == "barrier" and part.positive is not None:
                found = limits[part.category]
                found[part.id] = found.get(part.id, 0.0) - part.positive
    ranked = []
    for category, found in limits.items():
        total = bowties.damage[category].value
        # The barriers of one row often have one limit, which is then rounded only once.
        alike: dict[float, list[BarrierResult]] = {}
        rounded: dict[float, tuple[float, list[BarrierResult]]] = {}
        for layer in layers:
            if (limit := found.get(layer.id)) is None:
                continue
            if limit not in rounded:
                rounded[limit] = _share(limit, total), alike.setdefault(float(f"{limit:.10e}"), [])
            share, peers = rounded[limit]
            peers.append(BarrierResult(layer.id, category, 0, limit, share, layer.pfd))
        own = [barrier for limit in sorted(alike, reverse=True) for barrier in alike[limit]]
        for rank, barrier in enumerate(own, 1):
            barrier.rank = rank
        ranked += own
    return ranked


def _share(limit: float, total: float) -> float:
    if limit <= 0 or not total:
        return 0.0
    return tidy(limit / total) if limit < total else 1.0
