"""What each event contributes to the expected damage, and the barriers ranked by it."""

from collections.abc import Iterator

from lopa.analysis.bowtie_results import BarrierResult, Contribution, HazardResult, LayerResult
from lopa.analysis.sil import tidy
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.quantities import Event, Quantity


def swings_by_event(quantity: Quantity, hazard: Hazard) -> dict[Event, list[float]]:
    """For each event, the change in a quantity if it never occurred, and if it always did."""
    owners = hazard.variables.owners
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
    # The swings of an event's variables add only if no term holds two of them.
    if several and (hazard.repeats_a_column or not quantity.plain):
        for event in several:
            found[event] = [_shift(quantity, event.changes(end)) for end in (0.0, 1.0)]
    return found


def contributions(hazard: Hazard, full: bool) -> Iterator[Contribution]:
    """The contributions in one hazard; only the barriers' unless `full`."""
    on_top = swings_by_event(hazard.top_event, hazard) if full else {}
    for category, damage in hazard.damage.items():
        for event, (never, always) in swings_by_event(damage, hazard).items():
            on_top_event = on_top[event][event.kind == "barrier"] if event in on_top else None
            if event.kind == "barrier":
                figures: tuple[float | None, float] = never, always
            elif full:
                figures = None if event.per_year else always, never
            else:
                continue
            yield Contribution(
                hazard.id, event.id, event.label, event.kind, category, *figures, on_top_event
            )
        if full and hazard.branching:
            yield from _of_nodes(hazard, category, damage)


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
    pfds = {layer.id: layer.pfd for layer in layers}
    places = {name: place for place, name in enumerate(pfds)}
    ranked = []
    for category, found in limits.items():
        total = bowties.damage[category].value
        order = sorted(found, key=lambda name: (-float(f"{found[name]:.10e}"), places[name]))
        for rank, name in enumerate(order, 1):
            share = min(max(tidy(found[name] / total), 0.0), 1.0) if total else 0.0
            ranked.append(BarrierResult(name, category, rank, found[name], share, pfds[name]))
    return ranked
