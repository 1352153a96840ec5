"""Formulae taken apart into modules, each with its decision diagram."""

from collections.abc import Callable
from typing import NamedTuple

from lopa.engine.attempt import Built
from lopa.engine.budget import Clock
from lopa.engine.building import build, build_small
from lopa.engine.modules import Module, split
from lopa.engine.simplify import Graph, simplify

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
    modules = _build_all(graph, build_small, clock) if len(graph.nodes) <= _MANY_NODES else []
    if not modules:
        graph = simplify(graph)
        indices, modules = _indices(graph), _build_all(graph, build, clock)
    return Parts(variables, indices, modules)


def _indices(graph: Graph) -> dict[int, int]:
    formulae = graph.logic.formulae
    return {
        node: formulae[node].number for node in graph.nodes if formulae[node].kind == "variable"
    }


def _build_all(
    graph: Graph, builder: Callable[[Module, Clock], Built | None], clock: Clock
) -> list[tuple[Module, Built | None]]:
    """Empty if the builder gives up on any module."""
    modules: list[tuple[Module, Built | None]] = []
    for module in split(graph):
        if not module.gates or module.is_conjunction:
            modules.append((module, None))
        elif built := builder(module, clock):
            modules.append((module, built))
        else:
            return []
    return modules
