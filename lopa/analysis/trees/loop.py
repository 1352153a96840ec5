"""The LOOP gate: a plant and its protection that act on one another."""

import numpy as np

from lopa.analysis.trees.lowering import Lowering, too_large
from lopa.analysis.trees.static import StaticEvent, StaticTrees, averaging_grid
from lopa.engine.diagram import Diagram, TooLarge
from lopa.engine.logic import Logic
from lopa.engine.unavailability import Floats
from lopa.model.problems import refusal
from lopa.model.text import Text
from lopa.model.tree_models import Gate

_DEEPEST = 50
"""LOOP gates inside one another whose inputs vary with time."""


def loop_probability(plant: Floats, protection: Floats) -> Floats:
    """q r / (1 - (1 - r) q), for failure probabilities q and r; 0 for a perfect protection.

    >>> f"{loop_probability(np.array(1e-3), np.array(1e-4)):.4g}"
    '1.001e-07'
    """
    both = plant * protection
    return both / np.where(both > 0, 1 - plant + both, 1.0)


class _Curve:
    """The probability of a LOOP gate by time."""

    def __init__(self, diagram: Diagram, events: list[StaticEvent]) -> None:
        self.diagram = diagram
        self.events = [events[index] for index in diagram.variables]
        inner = [event.curve.depth for event in self.events if isinstance(event.curve, _Curve)]
        self.depth: int = 1 + max(inner, default=0)

    def __call__(self, times: Floats) -> Floats:
        chances = np.array([event.at(times.ravel()) for event in self.events])
        plant, protection = self.diagram.probabilities(chances.reshape(-1, times.size))
        return loop_probability(plant, protection).reshape(times.shape)


def solve_loop(gate: Gate, trees: StaticTrees) -> StaticEvent:
    """The gate as one event. Its inputs are independent and already in `trees`."""
    logic = Logic()
    events: list[StaticEvent] = []

    def leaf(tag: str) -> int:
        if tag not in trees.events or trees.events[tag].frequency is not None:
            message = Text(
                "{input} is a layer or a frequency, but the LOOP gate {tag} takes only basic "
                "events with a probability; make it such an event",
                input=tag,
                tag=gate.tag,
            )
            raise refusal(gate.inputs_cell, message)
        events.append(trees.events[tag])
        return logic.variable(len(events) - 1)

    lowering = Lowering(trees, logic, leaf)
    roots = [lowering.node(tag) for tag in gate.inputs]
    result = StaticEvent(gate.tag, gate.cell, gate.description)
    if any(event.probability is None for event in events):
        return result
    try:
        curve = _Curve(Diagram(logic, roots), events)
    except TooLarge as error:
        raise refusal(gate.cell, too_large(error, gate.tag)) from None
    if curve.depth > _DEEPEST:
        message = Text(
            "the LOOP gate {tag} has too many LOOP gates nested inside it; simplify it",
            tag=gate.tag,
        )
        raise refusal(gate.cell, message)
    times, weights = averaging_grid(events)
    tested = tuple(component for event in events for component in event.tested)
    mean = float(curve(times) @ weights)
    return result.replace(probability=mean, curve=curve if tested else None, tested=tested)
