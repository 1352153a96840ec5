"""The register of credited layers."""

from operator import attrgetter

from lopa.analysis.bowtie_results import LayerResult
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.quantities import Event
from lopa.model.cells import Cell
from lopa.model.problems import Finding
from lopa.model.rows import BARRIER_ROLES, Factor, barrier_id
from lopa.model.text import Text, some

_KIND, _SOURCE = attrgetter("kind"), attrgetter("source")


def register(bowties: BowTies) -> list[LayerResult]:
    """Each barrier with its PFD, its source and where it is credited."""
    factors: dict[str, list[Factor]] = {}
    hazards: dict[str, dict[str, None]] = {name: {} for name in bowties.barriers}
    in_trees: dict[str, list[Cell]] = {}
    for row in bowties.study.rows:
        for factor in row.factors:
            if factor.role in BARRIER_ROLES and (name := barrier_id(row, factor)) in hazards:
                factors.setdefault(name, []).append(factor)
                hazards[name][row.hazard] = None
    for node in bowties.study.nodes:
        for tag in node.barriers:
            in_trees.setdefault(tag, []).append(node.cell_of("barriers"))
    owners = bowties.variables.owners
    for hazard in bowties.hazards:
        for quantity in hazard.damage.values() if hazard.block.used else ():
            for owner in (owners[variable] for variable in quantity.support()):
                if owner and owner.kind == "barrier":
                    hazards[owner.id][hazard.id] = None
    return [
        _entry(event, factors.get(name, []), in_trees.get(name, []), tuple(hazards[name]), bowties)
        for name, event in bowties.barriers.items()
    ]


def pfd_of(barrier: Event, bowties: BowTies) -> float | None:
    """A barrier's PFD on its own: the worst, where rows differ. None while it is open."""
    binding = bowties.binding
    if barrier.switch is not None and binding.tags.in_tree(barrier.id):
        return binding.probability(binding.node(barrier.id), barrier.id, barrier.cell)
    if barrier.open:
        return None
    return max(map(bowties.variables.values.__getitem__, barrier.variables))


def _entry(
    event: Event,
    factors: list[Factor],
    in_trees: list[Cell],
    hazards: tuple[str, ...],
    bowties: BowTies,
) -> LayerResult:
    layer = bowties.binding.tags.layers.get(event.id)
    kind = (layer.kind if layer else None) or next(filter(None, map(_KIND, factors)), None)
    return LayerResult(
        id=event.id,
        name=factors[0].name if factors else "",
        description=event.label,
        kind="sif" if event.sif else kind,
        pfd=pfd_of(event, bowties),
        source=(layer and layer.source) or next(filter(None, map(_SOURCE, factors)), ""),
        equipment=layer.equipment if layer else (),
        hazards=hazards,
        cells=(*[factor.cell for factor in factors], *in_trees) or (event.cell,),
    )


def unused_layers(bowties: BowTies) -> list[Finding]:
    """Layers that no row, node or gate names: often a tag spelled two ways."""
    study = bowties.study
    used = {*bowties.binding.events, *bowties.binding.tags.credited}
    used.update(tag for gate in study.gates for tag in gate.inputs)
    used.update(row.cause for row in study.rows)
    idle = [layer for layer in study.layers if layer.tag not in used]
    if not idle or not bowties.hazards:
        return []
    message = Text(
        "No row, node or gate names {tags}, so no credit is taken; check the spelling if one "
        "was meant",
        tags=some([layer.tag for layer in idle]),
    )
    others = tuple(layer.cell for layer in idle[1:])
    return [
        Finding(
            code="unused-layer",
            severity="note",
            cell=idle[0].cell,
            other_cells=others,
            message=message,
        )
    ]
