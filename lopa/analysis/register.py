"""The register of credited layers."""

from lopa.analysis.bowtie_results import LayerResult
from lopa.analysis.solver.binding import Binding
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.quantities import Event
from lopa.model.cells import Cell
from lopa.model.problems import Finding, finding_at
from lopa.model.rows import Factor, LayerKind
from lopa.model.text import Text, some


def register(bowties: BowTies) -> list[LayerResult]:
    """Each barrier with its PFD, its source and where it is credited."""
    tags, barriers = bowties.binding.tags, bowties.barriers
    entries: dict[str, LayerResult] = {}
    for hazard in bowties.hazards:
        hazards = (hazard.id,)
        for event, factors in hazard.credited.items():
            entries[event.id] = _entry(event, factors, hazards, bowties.binding)
    in_trees: dict[str, list[Cell]] = {}
    for node in bowties.study.nodes:
        for tag in node.barriers:
            in_trees.setdefault(tag, []).append(node.cell_of("barriers"))
    reached = _in_shared_events(bowties)
    for tag, event in barriers.items():
        if event.tagged:
            uses = tags.row_barriers.get(tag, [])
            names = dict.fromkeys([name for name, _ in uses] + reached.get(event, []))
            entry = _entry(event, [factor for _, factor in uses], tuple(names), bowties.binding)
            entry.cells = (*entry.cells, *in_trees.get(tag, ())) or (event.cell,)
            entries[tag] = entry
    for tag in tags.layers.keys() & barriers.keys():
        layer, entry = tags.layers[tag], entries[tag]
        entry.kind = "sif" if barriers[tag].sif else layer.kind or entry.kind
        entry.source, entry.equipment = layer.source or entry.source, layer.equipment
    return list(map(entries.__getitem__, barriers))


def _in_shared_events(bowties: BowTies) -> dict[Event | None, list[str]]:
    """The hazards whose damage each event affects, among those that have Boolean functions."""
    owners, found = bowties.variables.owners, dict[Event | None, list[str]]()
    for hazard in bowties.hazards:
        for quantity in hazard.damage.values() if hazard.block.used else ():
            for variable in quantity.support():
                found.setdefault(owners[variable], []).append(hazard.id)
    return found


def _pfd(barrier: Event, binding: Binding) -> float | None:
    """A barrier's PFD on its own: the worst, where rows differ. None while it is open."""
    if barrier.switch is not None and binding.tags.in_tree(barrier.id):
        return binding.probability(binding.node(barrier.id), barrier.id, barrier.cell)
    if barrier.open:
        return None
    values, worst = binding.variables.values, 0.0
    for variable in barrier.variables:
        if values[variable] > worst:
            worst = values[variable]
    return worst


def _entry(
    event: Event, factors: list[Factor], hazards: tuple[str, ...], binding: Binding
) -> LayerResult:
    """A barrier as its factors describe it: with the first name, kind and source that one gives."""
    kind: LayerKind | None = "sif" if event.sif else None
    source, cells = "", []
    for factor in factors:
        kind, source = kind or factor.kind, source or factor.source
        cells.append(factor.cell)
    name, pfd = factors[0].name if factors else "", _pfd(event, binding)
    return LayerResult(event.id, name, event.label, kind, pfd, source, (), hazards, tuple(cells))


def unused_layers(bowties: BowTies) -> list[Finding]:
    """Layers that no row, node or gate names: often a tag spelled two ways."""
    study = bowties.study
    if not study.layers:
        return []
    used = {*bowties.binding.events, *bowties.binding.tags.credited}
    used.update(tag for gate in study.gates for tag in gate.inputs)
    used.update(row.cause for row in study.rows)
    idle = [layer for layer in study.layers if layer.tag not in used]
    if not idle or not bowties.hazards:
        return []
    message = Text(
        "No row, node or gate uses {tags}, so no credit is taken. If credit was meant, check the "
        "spelling",
        tags=some([layer.tag for layer in idle]),
    )
    return [finding_at("unused-layer", "note", [layer.cell for layer in idle], message)]
