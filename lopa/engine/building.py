"""Builds a module's diagram. For a large one, several orders of the variables are raced.

The race is judged by counts of nodes, never by time, so one input always gives the same diagram.
"""

import threading
from collections.abc import Iterator
from contextlib import suppress

from lopa.engine.attempt import Attempt, new_manager
from lopa.engine.budget import Clock, TooLarge
from lopa.engine.levels import Built
from lopa.engine.modules import Module
from lopa.engine.ordering import chain_orders, orders, plain_order

_SMALL_LEAVES = 256
_SMALL_NODES = 8_000
_ROOMS = (2**17, 2**20, 2**23)
"""Nodes that a runner may make before it starts again with more room; the last is the budget."""
_RUNNERS = 3
_NOISE = 3_000  # nodes

_scratch = threading.local()


def build_small(module: Module, clock: Clock) -> Built | None:
    """The diagram, if it comes easily. This takes microseconds, in a manager that is kept."""
    if len(module.leaves) > _SMALL_LEAVES:
        return None
    manager = vars(_scratch).pop("manager", None)  # put back unless it may have overflowed
    manager = manager or new_manager(4 * _SMALL_NODES, _SMALL_LEAVES)
    manager.gc()
    inputs = sum([len(gate.inputs) for gate in module.gates.values()])
    most = min(500 + 20 * inputs, _SMALL_NODES, clock.budget.nodes)
    attempt = Attempt(module, plain_order(module), manager)
    try:
        for _ in attempt.steps():
            if manager.num_inner_nodes() > most:
                return None
    except MemoryError:
        return None
    _scratch.manager = manager
    return attempt.result(clock)


def build(module: Module, clock: Clock) -> Built:
    """The diagram in the best order that was found. Raises TooLarge."""
    if len(module.leaves) > clock.budget.events:
        raise TooLarge("events", clock.budget.events)
    return build_small(module, clock) or clock.supervise(
        lambda: _as_chain(module, clock) or _race(module, clock)
    )


class _Runner:
    """An order in the race, with how many nodes it had made by the end of each gate."""

    def __init__(self, module: Module, order: list[int], rooms: list[int]) -> None:
        self.rooms = rooms
        """Those that it has not outgrown."""
        self.nodes = 0
        self.history: list[int] = []
        self._module = module
        self._order = order
        self._running: tuple[Attempt, Iterator[int]] | None = None

    def run(self, until: float, clock: Clock) -> Attempt | None:
        """Work until there are so many nodes. Gives the attempt once it is finished."""
        attempt, steps = self._running = self._running or self._start()
        with suppress(MemoryError):
            for done in steps:
                clock.check()
                if done > len(self.history):
                    self.history.append(self.nodes)
                made = attempt.manager.approx_num_inner_nodes()
                if made > self.rooms[0]:
                    break
                self.nodes = max(self.nodes, made)
                if made > until:
                    return None
            else:
                return attempt
        self.nodes, self._running = self.rooms.pop(0), None
        return None

    def _start(self) -> tuple[Attempt, Iterator[int]]:
        manager = new_manager(self.rooms[0], len(self._order), cache=2**15)
        attempt = Attempt(self._module, self._order, manager)
        return attempt, attempt.steps()

    def handicap(self, others: "list[_Runner]") -> float:
        """Its nodes, weighted by how it compares with those that have got further."""
        gate = len(self.history)
        ahead = [other.history[gate] for other in others if len(other.history) > gate]
        ratio = (self.nodes + _NOISE) / (min(ahead) + _NOISE) if ahead else 1.0
        weight = 1.0 if not ahead else 0.25 if ratio < 0.8 else 5 * ratio**2
        return (self.nodes + _NOISE) * weight


def _as_chain(module: Module, clock: Clock) -> Built | None:
    """The diagram of a deep module, if its size is in proportion to the module's."""
    room = min(100 * (len(module.gates) + len(module.leaves)), clock.budget.nodes)
    for order in chain_orders(module):
        if attempt := _Runner(module, order, [room]).run(room, clock):
            return attempt.result(clock)
    return None


def _race(module: Module, clock: Clock) -> Built:
    """The runner that looks best does most of the work. As work mounts, new orders join."""
    most = clock.budget.nodes
    rooms = [*(room for room in _ROOMS if room < most), most]
    untried = orders(module)
    runners: list[_Runner] = []
    spent, next_entry = 0, 0.0
    while spent < 2 * most:
        if spent >= next_entry or not runners:
            if order := next(untried, None):
                if len(runners) == _RUNNERS:
                    runners.remove(max(runners, key=lambda runner: runner.handicap(runners)))
                needed = min(most, 2 * spent + order.price_of_next)
                runners.append(
                    _Runner(module, order.leaves, [room for room in rooms if room >= needed])
                )
                next_entry = 1.5 * spent + order.price_of_next * (1.5 if spent else 0.4)
            elif not runners:
                break
        runner = min(runners, key=lambda runner: runner.handicap(runners))
        before = runner.nodes
        if attempt := runner.run(1.1 * before + _NOISE, clock):
            runners.clear()
            return attempt.result(clock)
        spent += runner.nodes - before
        if not runner.rooms:
            runners.remove(runner)
    raise TooLarge("nodes", most)
