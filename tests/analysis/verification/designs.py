"""Short ways to build a designed SIF in a test."""

from itertools import count

from lopa.model.cells import Cell
from lopa.model.design import VotedGroup
from tests.studies import numbers, row, sif, study

_ROWS = count(2)


def group(voting="1oo1", subsystem="Valve", sif="SIF-1", device_type=None, joins=False, **fields):
    cell = Cell("SIF design", next(_ROWS), 1)
    needed, channels = map(int, voting.split("oo"))
    given = numbers(cell, {"lambda_d": 1e-6, "test_interval": 8760, "mttr": 0} | fields)
    return VotedGroup(
        sif=sif,
        subsystem=subsystem,
        cell=cell,
        needed=needed,
        channels=channels,
        device_type=device_type,
        joins=joins,
        **given,
    )


def designed(*groups, frequency=0.1, tolerable=1e-3, **fields):
    scenario = row("H", "x", sif("SIF-1"), frequency=frequency, tolerable_frequency=tolerable)
    return study(scenario, designs=groups, **fields)
