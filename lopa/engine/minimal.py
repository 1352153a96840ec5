"""From a module's decision diagram to the zero-suppressed diagram of its minimal solutions.

For a function that only rises with its variables, with `high` and `low` its two branches at x:

    minimal(f) = {x} × (minimal(high) − minimal(low))  ∪  minimal(low)

Any other function is first replaced by the least rising function above it, which has the same
minimal solutions.
"""

from collections.abc import Callable

from oxidd.bcdd import BCDDManager
from oxidd.zbdd import ZBDDManager

from lopa.engine.budget import Clock, TooLarge
from lopa.engine.levels import Levels, copy_out
from lopa.engine.logic import FALSE, TRUE


def minimal_solutions(
    diagram: Levels, flipped: list[bool], negated: bool, rising: bool, clock: Clock
) -> Levels:
    """Of the diagram's one root, or its negation, as a function of variables that may be flipped.

    `rising` says that this function is known to be monotone. Raises TooLarge.
    """

    def solve() -> Levels:
        if rising:
            return _with_room(lambda room: _minimal(diagram, flipped, negated, room, clock))
        closed = _with_room(lambda room: _closure(diagram, flipped, negated, room, clock))
        plain = [False] * len(flipped)
        return _with_room(lambda room: _minimal(closed, plain, False, room, clock))

    def _with_room(work: Callable[[int], Levels]) -> Levels:
        most = clock.budget.nodes
        room = min(16 * diagram.end + 8 * len(flipped), most)
        while True:
            try:
                return work(room)
            except MemoryError:
                if room == most:
                    raise TooLarge("nodes", most) from None
                room = min(16 * room, most)

    return solve() if diagram.end < 1000 else clock.supervise(solve)


def _cache(room: int) -> int:
    return min(max(room // 8, 2**10), 2**23)


def _closure(
    diagram: Levels, flipped: list[bool], negated: bool, room: int, clock: Clock
) -> Levels:
    manager = BCDDManager(room, _cache(room), 1)
    manager.add_vars(len(flipped))
    false, true = manager.false(), manager.true()
    made = [false] * diagram.end
    made[FALSE if negated else TRUE] = true
    for variable, names, children in diagram.levels:
        clock.check()
        test, turn = manager.var(variable), flipped[variable]
        for name, high, low in zip(names, children[turn::2], children[1 - turn :: 2], strict=True):
            made[name] = test.ite(made[high] | made[low], made[low])
    return copy_out([made[diagram.roots[0]]], false, true, len(flipped), clock)


def _minimal(
    diagram: Levels, flipped: list[bool], negated: bool, room: int, clock: Clock
) -> Levels:
    manager = ZBDDManager(room + 2 * len(flipped), _cache(room), 1)
    manager.add_vars(len(flipped))
    none, unit = manager.empty(), manager.base()
    made = [none] * diagram.end
    made[FALSE if negated else TRUE] = unit
    for variable, names, children in diagram.levels:
        clock.check()
        single, turn = manager.singleton(variable), flipped[variable]
        for name, high, low in zip(names, children[turn::2], children[1 - turn :: 2], strict=True):
            made[name] = single.make_node(made[high] - made[low], made[low])
    return copy_out([made[diagram.roots[0]]], none, unit, len(flipped), clock)
