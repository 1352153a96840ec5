"""Faults of a study that span rows and sheets. Each check names the cell and the remedy."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from lopa.analysis.likelihood_units import check_units
from lopa.analysis.tag_meanings import Tags, tags_of
from lopa.analysis.verification import design_problems
from lopa.model import limits
from lopa.model.cells import Cell
from lopa.model.problems import InputError, Problem
from lopa.model.rows import Factor
from lopa.model.study import Study
from lopa.model.text import Text, some
from lopa.model.tree_models import BasicEvent


def check(study: Study) -> list[Problem]:
    """Every reason to refuse a study that can be seen without solving it."""
    tags = tags_of(study)
    of_trees = [*doubled_tags(study), *unknown_inputs(study, tags), *cycles(tags)]
    if study.events or study.gates or study.common_causes:
        from lopa.analysis.trees.expansion import tree_problems

        of_trees += tree_problems(study)
    problems = [*of_trees, *factor_tags(study, tags)]
    if study.nodes:
        problems += event_trees(study, tags)
    problems += unknown_layers(study, tags)
    problems += design_problems(study)
    if study.rows or study.nodes:
        try:
            problems += check_units(study, tags, trees_are_sound=not of_trees)
        except InputError as error:
            problems += error.problems
    return list(dict.fromkeys(problems))


def doubled_tags(study: Study) -> Iterator[Problem]:
    """A tag is defined once. A Layers row with no PFD may describe a fault tree's tag."""
    of_trees = [(event.tag, event.cell) for event in study.events]
    of_trees += [(gate.tag, gate.cell) for gate in study.gates]
    defining = [
        (layer.tag, layer.cell)
        for layer in study.layers
        if layer.pfd or layer.open or layer.gate not in (None, layer.tag)
    ]
    for places in ([(layer.tag, layer.cell) for layer in study.layers], defining + of_trees):
        if len(dict(places)) == len(places):
            continue
        first: dict[str, Cell] = {}
        for tag, cell in sorted(places, key=lambda place: place[1]):
            if tag in first:
                message = Text(
                    "the tag {tag} is already defined in {cell}; keep one definition or rename one",
                    tag=tag,
                    cell=first[tag],
                )
                yield Problem(cell, message)
            first.setdefault(tag, cell)


def unknown_inputs(study: Study, tags: Tags) -> Iterator[Problem]:
    """Gates and layers refer to tags that have a meaning."""
    for gate in study.gates:
        for tag in gate.inputs:
            if problem := tags.problem(tag, gate.inputs_cell):
                yield problem
    for layer in study.layers:
        if layer.gate and layer.gate not in tags.gates and layer.gate not in tags.events:
            message = Text(
                "{tag} is not on the Fault trees sheet; write a PFD, a gate's tag, or ? if "
                "the layer is still open",
                tag=layer.gate,
            )
            yield Problem(layer.pfd_cell or layer.cell, message)


def cycles(tags: Tags) -> Iterator[Problem]:
    """No gate is its own input, however far down, and no tree is past the limit of depth."""
    inputs = {tag: gate.inputs for tag, gate in tags.gates.items()}
    inputs |= {tag: (gate,) for tag, gate in tags.aliases.items()}
    graph = {tag: [name for name in names if name in inputs] for tag, names in inputs.items()}
    for _ in range(20):  # enough for any one round of mending
        try:
            order = list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            cycle = error.args[1][:0:-1]
            gate = next((tags.gates[tag] for tag in cycle if tag in tags.gates), None)
            message = Text(
                "{tags} form a cycle; a gate cannot be its own input", tags=some(cycle, 12)
            )
            yield Problem(gate.inputs_cell if gate else tags.layers[cycle[0]].cell, message)
            graph |= {tag: [] for tag in cycle}
        else:
            yield from _too_deep(order, graph, tags)
            return


def _too_deep(order: list[str], graph: dict[str, list[str]], tags: Tags) -> Iterator[Problem]:
    depths: dict[str, int] = {}
    for tag in order if len(order) > limits.TREE_DEPTH else ():
        depths[tag] = 1 + max((depths[name] for name in graph[tag]), default=0)
        if depths[tag] > limits.TREE_DEPTH and tag in tags.gates:
            message = Text(
                "{tag} has more than {limit} levels of gates under it; flatten or split the tree",
                tag=tag,
                limit=limits.TREE_DEPTH,
            )
            yield Problem(tags.gates[tag].cell, message)
            return


def factor_tags(study: Study, tags: Tags) -> Iterator[Problem]:
    """Each factor has one probability, from its cell or from its tag."""
    verdicts: dict[str, Problem | None] = {}
    for row in study.rows:
        for factor in row.factors:
            tag = factor.tag
            if tag is None:
                continue
            if factor.value is None and not factor.open:
                if tag not in verdicts:
                    verdicts[tag] = tags.problem(tag, factor.cell)
                if problem := verdicts[tag]:
                    yield Problem(factor.cell, problem.message)
            elif tags.in_tree(tag) and _contradicts_tree(factor, tags.events.get(tag)):
                message = Text(
                    "the Fault trees sheet gives the probability of {tag}; write the tag "
                    "alone here, or the number alone",
                    tag=tag,
                )
                yield Problem(factor.cell, message)


def _contradicts_tree(factor: Factor, event: BasicEvent | None) -> bool:
    """A row may restate a basic event's plain probability, but nothing that is computed."""
    if factor.value is None:
        return factor.role != "sif"
    return event is None or event.probability is None


def event_trees(study: Study, tags: Tags) -> Iterator[Problem]:
    """Each event tree is whole, belongs to a hazard, and alone gives that hazard's damage."""
    from lopa.analysis.event_tree import by_hazard

    trees = by_hazard(study.nodes)
    hazards = {row.hazard for row in study.rows}
    for hazard, tree in trees.items():
        yield from tree.problems()
        if hazards and hazard not in hazards:
            message = Text(
                "no LOPA row has the hazard {hazard}; spell it as there, or add its causes",
                hazard=hazard,
            )
            yield Problem(tree.listed[0].cell, message)
    for node in study.nodes:
        uses = [(tag, node.cell_of("barriers")) for tag in node.barriers]
        if node.event:
            uses.append((node.event, node.cell_of("probability")))
        yield from filter(None, (tags.problem(tag, cell) for tag, cell in uses))
    priced = {node.hazard for node in study.nodes if node.damage}
    for row in study.rows:
        if row.damage and row.hazard in priced and row.damage.cell.sheet == row.cell.sheet:
            message = Text(
                "the event tree of {hazard} gives its damage, so this would count it twice; "
                "clear one of the two",
                hazard=row.hazard,
            )
            yield Problem(row.damage.cell, message)


def unknown_layers(study: Study, tags: Tags) -> Iterator[Problem]:
    """Options and designs belong to layers of the study."""
    untagged: set[str] = set()
    if study.options or study.designs:
        untagged = {f"{r.hazard}/{f.name}" for r in study.rows for f in r.factors if not f.tag}
    uses = [(option.layer, option.cell) for option in study.options]
    uses += [(group.sif, group.cell) for group in study.designs]
    for tag, cell in uses:
        if not tags.known(tag) and tag not in untagged:
            message = Text(
                "the study has no layer {tag}; spell it as in the LOPA rows or on the Layers sheet",
                tag=tag,
            )
            yield Problem(cell, message)
    for group in study.designs:
        if tags.in_tree(group.sif):
            message = Text(
                "{tag} has both a design and a fault tree; keep one of the two", tag=group.sif
            )
            yield Problem(group.cell, message)
