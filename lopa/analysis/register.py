"""The register of credited layers."""

from msgspec import Struct

from lopa.analysis.bowtie_results import LayerResult
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.quantities import Event
from lopa.model.cells import Cell
from lopa.model.problems import Finding, finding_at
from lopa.model.rows import BARRIER_ROLES, LayerKind, barrier_id
from lopa.model.study import Layer
from lopa.model.text import Text, some


class _Uses(Struct):
    """Where a barrier is credited, and the first name, kind and source that a row gives it."""

    cells: list[Cell] = []
    hazards: dict[str, None] = {}
    name: str = ""
    kind: LayerKind | None = None
    source: str = ""


def register(bowties: BowTies) -> list[LayerResult]:
    """Each barrier with its PFD, its source and where it is credited."""
    barriers, layers = bowties.barriers, bowties.binding.tags.layers
    uses = {name: _Uses() for name in barriers}
    for row in bowties.study.rows:
        for factor in row.factors:
            if factor.role in BARRIER_ROLES and (own := uses.get(barrier_id(row, factor))):
                if not own.cells:
                    own.name = factor.name
                own.cells.append(factor.cell)
                own.hazards[row.hazard] = None
                own.kind = own.kind or factor.kind
                own.source = own.source or factor.source
    for node in bowties.study.nodes:
        for tag in node.barriers:
            if tag in uses:
                uses[tag].cells.append(node.cell_of("barriers"))
    owners = bowties.variables.owners
    for hazard in bowties.hazards:
        for quantity in hazard.damage.values() if hazard.block.used else ():
            for owner in (owners[variable] for variable in quantity.support()):
                if owner and owner.kind == "barrier":
                    uses[owner.id].hazards[hazard.id] = None
    return [_entry(event, uses[tag], layers.get(tag), bowties) for tag, event in barriers.items()]


def pfd_of(barrier: Event, bowties: BowTies) -> float | None:
    """A barrier's PFD on its own: the worst, where rows differ. None while it is open."""
    binding = bowties.binding
    if barrier.switch is not None and binding.tags.in_tree(barrier.id):
        return binding.probability(binding.node(barrier.id), barrier.id, barrier.cell)
    if barrier.open:
        return None
    return max(map(bowties.variables.values.__getitem__, barrier.variables))


def _entry(event: Event, uses: _Uses, layer: Layer | None, bowties: BowTies) -> LayerResult:
    kind, source, equipment = uses.kind, uses.source, layer.equipment if layer else ()
    if layer:
        kind, source = layer.kind or kind, layer.source or source
    return LayerResult(
        event.id,
        uses.name,
        event.label,
        "sif" if event.sif else kind,
        pfd_of(event, bowties),
        source,
        equipment,
        tuple(uses.hazards),
        tuple(uses.cells) or (event.cell,),
    )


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
