"""A module's diagram: at once if it is small, else by a race between orders.

The race is judged by counts of nodes, never by time, so one input always gives the same diagram.
"""

import threading

from oxidd.bcdd import BCDDManager

from lopa.engine.attempt import Attempt, Built
from lopa.engine.budget import Clock, TooLarge
from lopa.engine.modules import Module
from lopa.engine.ordering import Orders, plain_order

_SMALL_LEAVES = 256
_SMALL_NODES = 20_000
_ROOMS = (2**17, 2**22)
"""Nodes that a runner may make before it starts again with more room; the last is the budget."""
_RUNNERS = 3
_NOISE = 3_000  # nodes

_scratch = threading.local()


def build_small(module: Module, clock: Clock) -> Built | None:
    """The diagram, if it comes easily. This takes microseconds, in a manager that is kept."""
    if len(module.leaves) > _SMALL_LEAVES:
        return None
    manager = vars(_scratch).pop("manager", None)
    if manager is None:
        manager = BCDDManager(3 * _SMALL_NODES, 2**12, 1)
        manager.add_vars(_SMALL_LEAVES)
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
    return build_small(module, clock) or clock.supervise(lambda: _race(module, clock))


class _Runner:
    """An attempt, with how many nodes it had made by the end of each gate."""

    def __init__(self, module: Module, order: list[int], room: int) -> None:
        self.order = order
        self.room = room
        self.nodes = 0
        self.history: list[int] = []
        self.attempt: Attempt | None = None
        self._module = module

    def run(self, until: float, clock: Clock) -> Attempt | None:
        """The attempt, once it is finished. Raises MemoryError past its room."""
        if self.attempt is None:
            # oxidd collects garbage in another thread at 95 %, which would make counts vary.
            capacity = self.room + self.room // 8 + 2 * len(self.order)
            manager = BCDDManager(capacity, min(max(self.room // 8, 2**16), 2**23), 1)
            manager.add_vars(len(self.order))
            self.attempt = Attempt(self._module, self.order, manager)
            self._steps = self.attempt.steps()
        count = self.attempt.manager.approx_num_inner_nodes
        for done in self._steps:
            if done > len(self.history):
                self.history.append(self.nodes)
            self.nodes = count()
            if self.nodes > self.room:
                raise MemoryError
            if self.nodes > until:
                return None
            clock.check()
        return self.attempt

    def handicap(self, others: "list[_Runner]") -> float:
        """Its nodes, weighted by how it compares with those that have got further."""
        gate = len(self.history)
        ahead = [other.history[gate] for other in others if len(other.history) > gate]
        ratio = (self.nodes + _NOISE) / (min(ahead) + _NOISE) if ahead else 1.0
        weight = 1.0 if not ahead else 0.25 if ratio < 0.8 else 5 * ratio**2
        return (self.nodes + _NOISE) * weight


def _race(module: Module, clock: Clock) -> Built:
    """The runner that looks best does most of the work. As work mounts, new orders join."""
    most = clock.budget.nodes
    rooms = [*(room for room in _ROOMS if room < most), most]
    orders = Orders(module)
    untried = iter(orders)
    runners: list[_Runner] = []
    spent, next_entry = 0, 0.0
    while True:
        if spent >= next_entry or not runners:
            if order := next(untried, None):
                if len(runners) == _RUNNERS:
                    runners.remove(max(runners, key=lambda runner: runner.handicap(runners)))
                room = next((room for room in rooms if room > 8 * spent), most)
                runners.append(_Runner(module, order, room))
            next_entry = spent * 1.5 + orders.price * (2 if spent else 0.3)
        if not runners or spent > 3 * most:
            raise TooLarge("nodes", most)
        clock.check()
        runner = min(runners, key=lambda runner: runner.handicap(runners))
        before = runner.nodes
        try:
            if attempt := runner.run(before * 1.1 + _NOISE, clock):
                runners.clear()
                return attempt.result(clock)
        except MemoryError:
            runner.nodes = runner.room
            runners.remove(runner)
            if rooms[0] < runner.room < most:
                runners.append(_Runner(module, runner.order, most))
        spent += runner.nodes - before
