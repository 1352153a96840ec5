"""From a module's decision diagram to the zero-suppressed diagram of its minimal solutions.

For a function that only rises with its variables, with `high` and `low` its two branches at x:

    minimal(f) = {x} × (minimal(high) − minimal(low))  ∪  minimal(low)

Any other function is first replaced by the least rising function above it, which has the same
minimal solutions.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from oxidd.bcdd import BCDDManager
from oxidd.zbdd import ZBDDManager

from lopa.engine.budget import Clock, TooLarge
from lopa.engine.levels import Levels, copy_out
from lopa.engine.logic import FALSE, TRUE
from lopa.engine.managers import new_manager

Made = TypeVar("Made")

_SMALL = 1_000  # names in a diagram that needs no thread of its own
_FAMILY_WEIGHT = 10  # a family is kept as Python objects


class Function(NamedTuple):
    """A diagram's one root or its negation, of variables that may each be negated."""

    diagram: Levels
    negated: bool
    flipped: list[bool]


def minimal_solutions(function: Function, rising: bool, clock: Clock) -> Levels:
    """`rising` says that the function is known to be monotone. Raises TooLarge."""

    def solve() -> Levels:
        if rising:
            return _with_room(_minimal, function, clock)
        closure = _with_room(_closure, function, clock)
        return _with_room(
            _minimal, Function(closure, False, [False] * len(function.flipped)), clock
        )

    return solve() if function.diagram.end < _SMALL else clock.supervise(solve)


def _with_room(
    work: Callable[[Function, int, Clock], Levels], function: Function, clock: Clock
) -> Levels:
    """A manager cannot grow, so work that overflows one starts again in a larger one."""
    most = clock.budget.nodes
    room = min(16 * function.diagram.end + _SMALL, most)
    while True:
        try:
            return work(function, room, clock)
        except MemoryError:
            if room == most:
                raise TooLarge("nodes", most) from None
            room = min(8 * room, most)


def _closure(function: Function, room: int, clock: Clock) -> Levels:
    manager = new_manager(BCDDManager, room, len(function.flipped))
    false, true = manager.false(), manager.true()
    root = _fold(function, false, true, manager.var, lambda x, a, b: x.ite(a | b, b), clock)
    return copy_out([root], false, true, clock)


def _minimal(function: Function, room: int, clock: Clock) -> Levels:
    manager = new_manager(ZBDDManager, room, len(function.flipped))
    none, unit = manager.empty(), manager.base()
    root = _fold(
        function, none, unit, manager.singleton, lambda x, a, b: x.make_node(a - b, b), clock
    )
    return copy_out([root], none, unit, clock, _FAMILY_WEIGHT)


def _fold(
    function: Function,
    false: Made,
    true: Made,
    of_variable: Callable[[int], Made],
    of_node: Callable[[Made, Made, Made], Made],
    clock: Clock,
) -> Made:
    """Rebuild a function from the bottom up, by `of_node(variable, high, low)`."""
    diagram, negated, flipped = function
    made = [false] * diagram.end
    made[FALSE if negated else TRUE] = true
    for variable, names, children in diagram.levels:
        clock.check()
        tested, turn = of_variable(variable), flipped[variable]
        for name, high, low in zip(names, children[turn::2], children[1 - turn :: 2], strict=True):
            made[name] = of_node(tested, made[high], made[low])
    return made[diagram.roots[0]]
