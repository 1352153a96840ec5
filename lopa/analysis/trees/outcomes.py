"""The event trees of a study on their own, on the same basis as its fault trees."""

from typing import NamedTuple

import numpy as np

from lopa.analysis.assess import assess
from lopa.analysis.bowtie_results import HazardResult
from lopa.analysis.tag_meanings import tags_of
from lopa.analysis.trees.dynamic_modules import tags_in_use
from lopa.analysis.trees.events import static_event
from lopa.analysis.trees.lowering import inputs_first
from lopa.analysis.trees.static import static_trees
from lopa.analysis.trees.tree_results import Basis, OutcomeResult
from lopa.model.cells import Number
from lopa.model.problems import InputError
from lopa.model.study import Study
from lopa.model.tree_models import BasicEvent


class EventTreeResult(NamedTuple):
    """A hazard with an event tree, and its leaves."""

    hazard: HazardResult
    outcomes: list[OutcomeResult]


def event_trees_alone(study: Study) -> list[EventTreeResult]:
    """With proof tests, a probability is that at the mission time, if there is one.

    A frequency is always the time average. Raises InputError.
    """
    tested, time = _tested_hazards(study), study.settings.mission_time
    if not (tested and time):
        return [
            _result(hazard, "average" if name in tested else "constant", hazard)
            for name, hazard in _solved(study).items()
        ]
    events = tuple(_at(event, time) for event in study.events)
    instants = _solved(study.replace(events=events))
    try:
        averages = _solved(study)
    except InputError:  # the tests have no common period
        if any(hazard.per_year and name in tested for name, hazard in instants.items()):
            raise
        averages = {}
    return [
        _result(averages[name], "average", averages[name])
        if hazard.per_year and name in tested
        else _result(hazard, "instant" if name in tested else "constant", averages.get(name))
        for name, hazard in instants.items()
    ]


def _solved(study: Study) -> dict[str, HazardResult]:
    hazards = assess(study, full=False, sequences=True).hazards
    return {hazard.id: hazard for hazard in hazards if hazard.nodes}


def _tested_hazards(study: Study) -> set[str]:
    """Those with an event tree and a tested component."""
    if not any(event.test_interval for event in study.events):
        return set()
    trees, aliases, used = static_trees(study), tags_of(study).aliases, tags_in_use(study)[0]
    timed = {tag for tag, event in trees.events.items() if event.timed}
    return {
        hazard
        for hazard in {node.hazard for node in study.nodes}
        if any(tag in timed for top in used[hazard] for tag, _ in inputs_first(trees, top, aliases))
    }


def _at(event: BasicEvent, time: float) -> BasicEvent:
    if not event.test_interval:
        return event
    value = Number(float(static_event(event, time).at(np.array([time]))[0]), event.cell)
    cleared = dict.fromkeys(("rate", "test_interval", "first_test", "repair_time"))
    return event.replace(**{**cleared, "probability": value})


def _result(hazard: HazardResult, basis: Basis, averaged: HazardResult | None) -> EventTreeResult:
    nodes = averaged.nodes if averaged and basis != "constant" else []
    averages = {leaf.node.id: leaf.likelihood for leaf in nodes}
    outcomes = [
        OutcomeResult(
            hazard=hazard.id,
            id=leaf.node.id,
            description=leaf.node.description,
            likelihood=leaf.likelihood,
            per_year=hazard.per_year,
            basis=basis,
            average=averages.get(leaf.node.id),
            independent_likelihood=leaf.independent_likelihood,
        )
        for leaf in hazard.nodes
        if leaf.outcome
    ]
    return EventTreeResult(hazard, outcomes)
