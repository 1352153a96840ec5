"""A diagram of oxidd copied out as plain numbers, level by level."""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, count
from typing import Any, NamedTuple

from lopa.engine.budget import Clock, TooLarge
from lopa.engine.logic import FALSE, TRUE

_NODE_WEIGHT = 3  # nodes of the budget, for the memory that a copied node will take


class Level(NamedTuple):
    """The nodes that test one variable."""

    variable: int
    names: "array[int]"
    children: "array[int]"
    """High and low of each node in turn."""


class Levels(NamedTuple):
    """A diagram without complement edges. The terminals are named FALSE and TRUE."""

    levels: list[Level]
    """From the bottom up."""
    roots: list[int]
    end: int
    """Every name is less."""


class Built(NamedTuple):
    """A module's diagram; its variable i is `leaves[i]`."""

    leaves: list[int]
    diagram: Levels


def copy_out(roots: Sequence[Any], false: Any, true: Any, clock: Clock) -> Levels:
    """Read functions of one manager. The result depends only on the functions and their order.

    This is the hot loop for large trees, so it is made of calls that stay out of Python code.
    """
    cofactors, level_of = type(true).cofactors, type(true).node_level
    waiting: defaultdict[int | None, dict[Any, int]] = defaultdict(dict)
    waiting[None] = {false: FALSE, true: TRUE}
    tickets = count(2)

    def names(functions: Sequence[Any]) -> list[int]:
        tables = map(waiting.__getitem__, map(level_of, functions))
        return list(map(dict.setdefault, tables, functions, tickets))

    root_names = names(roots)
    levels, size = [], 0
    for variable in range(true.manager.num_vars()):
        if len(waiting) == 1:
            break
        if table := waiting.pop(variable, None):
            size += len(table)
            if len(table) > 1000:
                clock.check()
            if size * _NODE_WEIGHT > clock.budget.nodes:
                raise TooLarge("nodes", clock.budget.nodes)
            children = names(list(chain.from_iterable(map(cofactors, table))))
            levels.append(Level(variable, array("i", list(table.values())), array("i", children)))
    return Levels(levels[::-1], root_names, next(tickets))
