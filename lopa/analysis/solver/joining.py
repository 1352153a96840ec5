"""Which designed SIFs of a hazard must be solved together with the rest of their sequences."""

from collections.abc import Hashable, Iterable
from itertools import combinations

from lopa.analysis.event_tree import EventTree
from lopa.analysis.solver.binding import Binding, DemandScope, Variant
from lopa.analysis.solver.causes import cause_name, scope_of
from lopa.analysis.trees.lowering import inputs_first
from lopa.engine.schedules import Schedule
from lopa.model.rows import Row


def bindings_for(rows: list[Row], tree: EventTree | None, binding: Binding) -> list[Binding]:
    """The binding of each row of a hazard. With an event tree they all have the same."""
    later = [tag for node in tree.listed for tag in (node.event, *node.barriers)] if tree else []
    # Rows that meet in a union must see the same events.
    apart = tree is None and binding.units.per_year(rows[0])
    unions = [cause_name(row) if apart else None for row in rows]
    joined: dict[Hashable, set[str]] = {union: set() for union in unions}
    in_hazard: set[str] = set()
    sequences = [
        tags_under([row.cause, *(f.tag for f in row.factors), *later], binding) for row in rows
    ]
    scopes = [scope_of(row, tree is not None) for row in rows]
    for row, union, tags, scope in zip(rows, unions, sequences, scopes, strict=True):
        joined[union] |= _sharing(row, tags, binding) | _tested_together(tags, scope, binding)
        in_hazard |= tags
    schedule = _schedule(set[str]().union(*joined.values()), in_hazard, binding)
    bindings = []
    for union, scope in zip(unions, scopes, strict=True):
        shares = tuple(binding.shares.get(scope, {}).items())
        together = tuple(sorted(joined[union]))
        bindings.append(binding.variant(Variant(shares, together, schedule if together else None)))
    return bindings


def tags_under(tags: Iterable[str | None], binding: Binding) -> set[str]:
    """These tags, and all in their fault trees."""
    known = [tag for tag in tags if tag and binding.tags.known(tag)]
    trees, aliases = binding.trees, binding.tags.aliases
    return {name for tag in known for name, _ in inputs_first(trees, tag, aliases)}


def _sharing(row: Row, tags: set[str], binding: Binding) -> set[str]:
    """The designed SIFs of a sequence that share a device, and the tags that they share it with."""
    devices, found = binding.devices, set[str]()
    designed = tags & binding.designs.keys()
    if not (designed and devices.names):
        return found
    starts = (row.cause, *binding.units.initiators(row.cause))
    failed = set[str]().union(*map(devices.failed_by, starts))
    found.update(sif for sif in designed if devices.of(sif) & failed)
    for one, other in combinations(tags, 2):
        if (one in designed or other in designed) and devices.of(one) & devices.of(other):
            found.update((one, other))
    return found


def _tested_together(tags: set[str], scope: DemandScope, binding: Binding) -> set[str]:
    """Designed SIFs in low demand, if the sequence has two, or one and a tested event."""
    designed = (tags & binding.designs.keys()) - binding.shares.get(scope, {}).keys()
    events = binding.trees.events
    if len(designed) > 1 or any(tag in events and events[tag].timed for tag in tags):
        return designed
    return set()


def _schedule(joined: set[str], tags: set[str], binding: Binding) -> Schedule | None:
    if not joined:
        return None
    groups = [g for tag in joined & binding.designs.keys() for g in binding.designs[tag].groups]
    events = binding.trees.events
    tested = [component for tag in tags & events.keys() for component in events[tag].tested]
    return Schedule.of([channel for group in groups for channel in group.voting.members], tested)
