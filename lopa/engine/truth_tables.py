"""The diagram of a module with few leaves, read from its truth table.

It is the diagram that oxidd would build, but loading oxidd takes longer than solving a small study.
A truth table is an int with one bit for each combination of the leaves.
"""

from array import array
from functools import reduce
from operator import and_, xor

from lopa.engine.levels import Built, Level, Levels
from lopa.engine.logic import FALSE, TRUE, LogicFormula
from lopa.engine.modules import Module
from lopa.engine.ordering import plain_order

FEW_LEAVES = 10


def tabulate(module: Module) -> Built:
    order = plain_order(module)
    true = 2**2 ** len(order) - 1
    shifts = [2**place for place in range(len(order))]
    tables = {FALSE: 0, TRUE: true}
    for leaf, shift in zip(order, shifts, strict=True):
        tables[leaf + 1] = true // (2**shift + 1)  # by turns, `shift` ones and `shift` zeros
        tables[leaf] = true ^ tables[leaf + 1]
    for node, gate in module.gates.items():
        tables[node] = _combined(gate, [tables[child] for child in gate.inputs], true)
        tables[node + 1] = true ^ tables[node]
    names = {0: FALSE, true: TRUE}
    roots = [names.setdefault(tables[root], len(names)) for root in module.roots]
    levels, done = [], set()
    for variable, (leaf, shift) in enumerate(zip(order, shifts, strict=True)):
        level = Level(variable, array("i"), array("i"))
        for table, name in list(names.items()):
            high, low = table & tables[leaf], table & tables[leaf + 1]
            if name not in done and high >> shift != low:
                done.add(name)
                level.names.append(name)
                for child in (high | high >> shift, low | low << shift):
                    level.children.append(names.setdefault(child, len(names)))
        if level.names:
            levels.append(level)
    return Built(order, Levels(levels[::-1], roots, len(names)))


def _combined(gate: LogicFormula, inputs: list[int], true: int) -> int:
    if gate.kind != "atleast":
        return reduce(and_ if gate.kind == "and" else xor, inputs)
    at_least = [true] + [0] * gate.number
    for table in inputs:
        for count in range(gate.number, 0, -1):
            at_least[count] |= at_least[count - 1] & table
    return at_least[-1]
