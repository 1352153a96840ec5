"""Formulae taken apart into modules, each with its decision diagram."""

from typing import NamedTuple

from lopa.engine.budget import Clock
from lopa.engine.levels import Built
from lopa.engine.modules import Module, split
from lopa.engine.simplify import Graph, simplify
from lopa.engine.truth_tables import FEW_LEAVES, tabulate

_MANY_NODES = 5_000
"""A larger graph is always simplified, or a chain of like gates is swept one gate at a time."""


class Parts(NamedTuple):
    """Formulae as independent modules. Both probabilities and cut sets are read from these."""

    variables: tuple[int, ...]
    """The indices in the formulae as they were given, in rising order."""
    indices: dict[int, int]
    """The index of each leaf that is a variable."""
    modules: list[tuple[Module, Built | None]]
    """Inner ones first, and last the roots. One with no gate, or a single AND, has no diagram."""


def decompose(graph: Graph, clock: Clock) -> Parts:
    """Raises TooLarge. Only what does not come easily is simplified first."""
    indices = _indices(graph)
    variables = tuple(sorted(indices.values()))
    modules = _build_all(graph, clock, easy=True) if len(graph.nodes) <= _MANY_NODES else []
    if not modules:
        graph = simplify(graph)
        indices, modules = _indices(graph), _build_all(graph, clock, easy=False)
    return Parts(variables, indices, modules)


def _indices(graph: Graph) -> dict[int, int]:
    formulae = graph.logic.formulae
    return {
        node: formulae[node].number for node in graph.nodes if formulae[node].kind == "variable"
    }


def _build_all(graph: Graph, clock: Clock, easy: bool) -> list[tuple[Module, Built | None]]:
    """With `easy`, it is empty if any module's diagram does not come easily."""
    modules: list[tuple[Module, Built | None]] = []
    for module in split(graph):
        if not module.gates or module.is_conjunction:
            modules.append((module, None))
        elif built := _diagram(module, clock, easy):
            modules.append((module, built))
        else:
            return []
    return modules


def _diagram(module: Module, clock: Clock, easy: bool) -> Built | None:
    if (
        len(module.leaves) <= min(FEW_LEAVES, clock.budget.events)
        and clock.budget.nodes >= 2**FEW_LEAVES
    ):
        return tabulate(module)
    from lopa.engine.building import build, build_small

    return build_small(module, clock) if easy else build(module, clock)
