"""The binary decision diagram of one module, built by oxidd."""

import threading
from collections.abc import Iterator
from typing import NamedTuple

from oxidd.bcdd import BCDDFunction, BCDDManager

from lopa.engine.budget import Clock, TooLarge
from lopa.engine.levels import Levels, copy_out
from lopa.engine.logic import FALSE, TRUE, Formula
from lopa.engine.modules import Module
from lopa.engine.ordering import orders, plain_order

_SMALL_LEAVES = 256
_SMALL_NODES = 20_000
_RACE_NODES = 4_000_000
_scratch = threading.local()


class Built(NamedTuple):
    """A module's diagram; its variable i is `leaves[i]`."""

    leaves: list[int]
    diagram: Levels


class _Attempt:
    """A build in one order, which can be paused between operations."""

    def __init__(self, module: Module, order: list[int], manager: BCDDManager) -> None:
        self.manager = manager
        self.order = order
        self.gates_done = 0
        self._module = module
        self._functions = {FALSE: manager.false(), TRUE: manager.true()}
        for variable, leaf in enumerate(order):
            self._functions[leaf] = manager.var(variable)
            self._functions[leaf + 1] = manager.not_var(variable)

    def steps(self) -> Iterator[None]:
        functions = self._functions
        for node, gate in self._module.gates.items():
            inputs = [functions[child] for child in gate.inputs]
            inputs.sort(key=_top_level, reverse=True)
            for result in self._combine(gate, inputs):
                functions[node] = result
                yield
            functions[node + 1] = ~functions[node]
            self.gates_done += 1

    def _combine(self, gate: Formula, inputs: list[BCDDFunction]) -> Iterator[BCDDFunction]:
        """Each partial result; the last is the gate's."""
        if gate.kind == "atleast":
            counts = [self._functions[TRUE]] + [self._functions[FALSE]] * gate.number
            for done, function in enumerate(inputs, 1):
                least = max(1, gate.number - (len(inputs) - done))
                for count in range(min(done, gate.number), least - 1, -1):
                    counts[count] = function.ite(counts[count - 1], counts[count])
                    yield counts[count]
            return
        operation = BCDDFunction.__and__ if gate.kind == "and" else BCDDFunction.__xor__
        while len(inputs) > 16:  # in pairs, or a wide gate would take quadratic time
            joined = []
            for pair in zip(inputs[::2], inputs[1::2], strict=False):
                joined.append(operation(*pair))
                yield joined[-1]
            inputs = joined + inputs[len(inputs) & ~1 :]
        result = inputs[0]
        for function in inputs[1:]:
            yield (result := operation(result, function))

    def result(self, clock: Clock) -> Built:
        functions = self._functions
        roots = [functions[root] for root in self._module.roots]
        false, true = functions[FALSE], functions[TRUE]
        return Built(self.order, copy_out(roots, false, true, len(self.order), clock))


def _top_level(function: BCDDFunction) -> int:
    return function.node_level() or 0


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
    attempt = _Attempt(module, plain_order(module), manager)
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


def _race(module: Module, clock: Clock) -> Built:
    nodes = clock.budget.nodes
    for most, cache in ((min(_RACE_NODES, nodes), 2**19), (nodes, 2**24)):
        runners = []
        for order in orders(module):
            manager = BCDDManager(most + 2**17, cache, 1)
            manager.add_vars(len(order))
            attempt = _Attempt(module, order, manager)
            runners.append((attempt, attempt.steps()))
            if most > _RACE_NODES:
                break
        while runners:
            runner = min(runners, key=lambda r: r[0].manager.approx_num_inner_nodes())
            attempt, steps = runner
            stop = attempt.manager.approx_num_inner_nodes() * 1.2 + 1000
            try:
                for _ in steps:
                    clock.check()
                    if attempt.manager.approx_num_inner_nodes() > most:
                        raise MemoryError
                    if attempt.manager.approx_num_inner_nodes() > stop:
                        break
                else:
                    return attempt.result(clock)
            except MemoryError:
                runners.remove(runner)
    raise TooLarge("nodes", nodes)
