"""A module's binary decision diagram in one order, built by oxidd."""

import os
from collections.abc import Iterator

from oxidd.bcdd import BCDDFunction, BCDDManager

from lopa.engine.budget import Clock, TooLarge
from lopa.engine.levels import Built, copy_out
from lopa.engine.logic import FALSE, TRUE, LogicFormula
from lopa.engine.modules import Module

# Each manager has a worker thread, idle here, whose stack would otherwise be 1 GB.
os.environ.setdefault("OXIDD_STACK_SIZE", str(8 * 2**20))

_BYTES_A_NODE = 40  # with its share of the tables and the cache
_BYTES_BESIDES = 32 * 2**20  # its two threads
_MOST_CACHE = 2**23


def new_manager(room: int, variables: int, cache: int = 0) -> BCDDManager:
    """A manager whose operations raise MemoryError a little past `room` nodes.

    oxidd aborts the process if it cannot get its memory, so the memory is asked for here first.
    """
    try:
        bytes(room * _BYTES_A_NODE + _BYTES_BESIDES)  # asked for, not touched
    except MemoryError:
        raise TooLarge("memory", 0) from None
    # oxidd collects garbage in another thread at 95 %, which would make counts of nodes vary.
    capacity = room + room // 8 + 2 * variables
    manager = BCDDManager(capacity, min(max(room // 4, cache), _MOST_CACHE), 1)
    manager.add_vars(variables)
    return manager


class Attempt:
    """Builds a module's diagram in one order of its leaves. It can pause between operations."""

    def __init__(self, module: Module, order: list[int], manager: BCDDManager) -> None:
        self.manager = manager
        self._order = order
        self._module = module
        self._functions = {FALSE: manager.false(), TRUE: manager.true()}
        for variable, leaf in enumerate(order):
            self._functions[leaf] = manager.var(variable)
            self._functions[leaf + 1] = manager.not_var(variable)

    def steps(self) -> Iterator[int]:
        """After each operation, how many gates are finished."""
        functions = self._functions
        for done, (node, gate) in enumerate(self._module.gates.items()):
            inputs = [functions[child] for child in gate.inputs]
            inputs.sort(key=_top_level, reverse=True)
            for result in self._combine(gate, inputs):
                functions[node] = result
                yield done
            functions[node + 1] = ~functions[node]

    def _combine(self, gate: LogicFormula, inputs: list[BCDDFunction]) -> Iterator[BCDDFunction]:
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
        return Built(self._order, copy_out(roots, false, true, clock))


def _top_level(function: BCDDFunction) -> int:
    return function.node_level() or 0
