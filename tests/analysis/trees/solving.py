"""The probabilities of a study's top gates, straight from its static form."""

import numpy as np
import pytest

from lopa.analysis.trees.expansion import expand
from lopa.analysis.trees.lowering import Lowering
from lopa.analysis.trees.static import averaging_grid
from lopa.engine.diagram import Diagram
from lopa.engine.logic import Logic
from lopa.model.problems import InputError


def tops(study, at=None):
    """By top gate: the time average, or the value at a time."""
    trees, logic, events = expand(study), Logic(), []

    def leaf(tag):
        events.append(trees.events[tag])
        return logic.variable(len(events) - 1)

    lowering = Lowering(trees, logic, leaf)
    diagram = Diagram(logic, [lowering.node(tag) for tag in trees.tops])
    times, weights = averaging_grid(events) if at is None else (np.array([at]), np.ones(1))
    chances = np.array([events[index].at(times) for index in diagram.variables])
    found = diagram.probabilities(chances.reshape(-1, len(times))) @ weights
    return dict(zip(trees.tops, found.tolist(), strict=True))


def problems(function, *arguments):
    """The cell and the words of each problem that a call raises."""
    with pytest.raises(InputError) as caught:
        function(*arguments)
    return [(problem.cell, str(problem.message)) for problem in caught.value.problems]
