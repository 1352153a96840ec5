"""Short ways to build a study in a test. Every value gets a cell of its own."""

from itertools import count

import pytest

from lopa.model.cells import Cell, Number
from lopa.model.rows import Factor, Row
from lopa.model.settings import Settings
from lopa.model.study import Layer, Option, Study
from lopa.model.tree_models import BasicEvent, Gate, Node

_ROWS = count(2)


def approx(expected, rel=1e-9, abs=1e-300):
    """Unlike pytest's own, it has no absolute margin that would hide a small likelihood."""
    return pytest.approx(expected, rel=rel, abs=abs)


def numbers(cell, fields):
    """The fields, with each plain number made a Number."""
    return {
        name: Number(float(value), cell._replace(column=20 + place))
        if isinstance(value, int | float)
        else value
        for place, (name, value) in enumerate(fields.items())
    }


def factor(role, tag=None, value=None, name=None, **fields):
    """A value of "?" makes it open. `row` gives it its cell."""
    if value == "?":
        value, fields["open"] = None, True
    return {"role": role, "tag": tag, "value": value, "name": name, **fields}


def ipl(value=None, tag=None, **fields):
    return factor("ipl", tag, value, **fields)


def sif(tag, value=None):
    return factor("sif", tag, value, name="SIF")


def row(hazard, cause, *factors, **fields):
    cell = Cell("LOPA", next(_ROWS), 1)
    made = [
        Factor(**{**item, "name": item["name"] or f"L{n}"}, cell=cell._replace(column=n + 1))
        for n, item in enumerate(factors, 1)
    ]
    fields = {"id": str(cell.row), **numbers(cell, fields)}
    return Row(cell=cell, hazard=hazard, cause=cause, factors=tuple(made), **fields)


def layer(tag, pfd=None, **fields):
    """`pfd` is a number, "?" or a gate's tag."""
    cell = Cell("Layers", next(_ROWS), 1)
    given = {"open": True} if pfd == "?" else {"gate" if isinstance(pfd, str) else "pfd": pfd}
    return Layer(tag=tag, cell=cell, **{**numbers(cell, fields | given), "open": pfd == "?"})


def event(tag, probability=None, **fields):
    cell = Cell("Fault trees", next(_ROWS), 1)
    return BasicEvent(tag=tag, cell=cell, **numbers(cell, {"probability": probability, **fields}))


def gate(tag, kind, *inputs, **fields):
    cell = Cell("Fault trees", next(_ROWS), 1)
    inputs_cell = cell._replace(column=4)
    return Gate(tag=tag, cell=cell, kind=kind, inputs=inputs, inputs_cell=inputs_cell, **fields)


def node(hazard, name, after="", branch=None, barriers="", **fields):
    """`after` and `barriers` are split at spaces; `branch` is a number, "rest" or a tag."""
    cell = Cell("Event trees", next(_ROWS), 1)
    return Node(
        hazard=hazard,
        id=name,
        cell=cell,
        after=tuple(after.split()),
        probability=None if isinstance(branch, str) else branch,
        event=branch if isinstance(branch, str) and branch != "rest" else None,
        rest=branch == "rest",
        barriers=tuple(barriers.split()),
        **numbers(cell, fields),
    )


def option(tag, name, pfd, cost=None):
    cell = Cell("Options", next(_ROWS), 1)
    return Option(layer=tag, name=name, cell=cell, **numbers(cell, {"pfd": pfd, "cost": cost}))


def study(*parts, **fields):
    """A study of rows, layers, events, gates, nodes, options and settings in any order."""
    kinds = {Row: "rows", Layer: "layers", BasicEvent: "events", Gate: "gates", Node: "nodes"}
    for kind, name in (kinds | {Option: "options"}).items():
        fields.setdefault(name, tuple(part for part in parts if isinstance(part, kind)))
    fields.setdefault("settings", next((p for p in parts if isinstance(p, Settings)), Settings()))
    return Study(**{"file": "study.xlsx", **fields})
