"""From the data of a basic event to its probability."""

import math
from collections.abc import Iterator

from lopa.analysis.trees.static import StaticEvent
from lopa.model.cells import Number
from lopa.model.problems import Finding, Problem, finding_at, refusal
from lopa.model.text import Text
from lopa.model.tree_models import BasicEvent


def value_of(number: Number | None) -> float | None:
    """The value of a number that may be missing."""
    return None if number is None else number.value


def own_or_study_time(event: BasicEvent, mission_time: float | None) -> float | None:
    """The event's own mission time, or else the study's."""
    return event.mission_time.value if event.mission_time else mission_time


def static_event(event: BasicEvent, mission_time: float | None) -> StaticEvent:
    """An event that has no `event_problems`, with its probability."""
    tag, cell, description = event.tag, event.cell, event.description
    if event.kind in ("house", "zero"):
        occurs = bool(event.probability.value) if event.probability else event.kind == "house"
        return StaticEvent(tag, cell, description, float(occurs), occurs)
    probability, frequency = value_of(event.probability), value_of(event.frequency)
    spread = value_of(event.error_factor)
    static = StaticEvent(tag, cell, description, probability, None, frequency, spread)
    if not event.rate:
        return static
    from lopa.engine.unavailability import repaired, unrepaired

    rate, repair = event.rate.value, value_of(event.repair_time)
    time = own_or_study_time(event, mission_time)
    if event.test_interval:
        first = value_of(event.first_test) or 0.0
        return _tested(static, rate, event.test_interval.value, first, repair or 0.0)
    if repair is not None:
        return static.replace(probability=repaired(rate, repair, time))
    return static if time is None else static.replace(probability=unrepaired(rate, time))


def _tested(
    event: StaticEvent, rate: float, interval: float, first: float, repair: float
) -> StaticEvent:
    from lopa.engine.unavailability import NoCommonPeriod, Tested

    tested = Tested(rate, interval, first, repair)
    try:
        return event.replace(probability=tested.average(), curve=tested.at, tested=(tested,))
    except NoCommonPeriod:
        message = Text(
            "the repair time or first test of {tag} is out of all proportion to its test "
            "interval; give all three in hours",
            tag=event.tag,
        )
        raise refusal(event.cell, message) from None


def event_problems(event: BasicEvent, mission_time: float | None) -> list[Problem]:
    """What is out of range, in conflict or missing in an event's data."""
    problems = list(_out_of_range(event))
    given = [number for number in (event.probability, event.frequency, event.rate) if number]
    if len(given) > 1:
        message = Text(
            "{tag} has more than one of a probability, a frequency and a failure rate; keep one",
            tag=event.tag,
        )
        problems.append(Problem(given[1].cell, message))
    elif event.kind in ("house", "zero"):
        problems += _constant_problems(event, given)
    if event.rate:
        problems += _rate_problems(event, event.rate, mission_time)
    else:
        problems += _times_without_rate(event)
    return problems


def _out_of_range(event: BasicEvent) -> Iterator[Problem]:
    if event.probability and not 0 <= event.probability.value <= 1:
        message = Text(
            "the probability of {tag} is {value:6}; give a number from 0 to 1",
            tag=event.tag,
            value=event.probability.value,
        )
        yield Problem(event.probability.cell, message)
    for number in (event.frequency, event.rate, event.dormancy, *_times(event)):
        if number and not (number.value == 0 or 1e-100 < number.value < 1e100):
            message = Text(
                "{tag} has {value} as a rate or a time; give a positive number of a realistic size",
                tag=event.tag,
                value=f"{number.value:g}",
            )
            yield Problem(number.cell, message)


def _times(event: BasicEvent) -> tuple[Number | None, ...]:
    return event.mission_time, event.repair_time, event.test_interval, event.first_test


def _constant_problems(event: BasicEvent, given: list[Number]) -> Iterator[Problem]:
    allowed = (0, 1) if event.kind == "house" else (0,)
    if given and (given[0] is not event.probability or given[0].value not in allowed):
        message = Text(
            "{tag} is a house or zero event, which is certain or impossible; "
            "clear its number or make it a basic event",
            tag=event.tag,
        )
        yield Problem(given[0].cell, message)


def _times_without_rate(event: BasicEvent) -> Iterator[Problem]:
    time = next(filter(None, _times(event)), None)
    if time:
        message = Text(
            "{tag} has a mission, repair or test time but no failure rate; "
            "give the rate in place of any probability, or clear the time",
            tag=event.tag,
        )
        yield Problem(time.cell, message)


def _rate_problems(event: BasicEvent, rate: Number, study_time: float | None) -> Iterator[Problem]:
    tag, interval = event.tag, event.test_interval
    if interval and interval.value == 0:
        message = Text("the test interval of {tag} is 0; give the hours between tests", tag=tag)
        yield Problem(interval.cell, message)
    elif interval and event.mission_time:
        message = Text(
            "{tag} has both a test interval and a mission time; keep the interval for an "
            "average over the tests, or the mission time for a component that is never tested",
            tag=tag,
        )
        yield Problem(event.mission_time.cell, message)
    elif event.first_test and not interval:
        message = Text("{tag} has a first test but no test interval; give the interval", tag=tag)
        yield Problem(event.first_test.cell, message)
    elif event.kind == "dormant" and event.repair_time and not interval:
        message = Text(
            "{tag} is dormant, so its repair cannot start before a test; give the test interval",
            tag=tag,
        )
        yield Problem(event.repair_time.cell, message)
    elif study_time is None and not any(_times(event)):
        message = Text(
            "{tag} has a failure rate but no time to turn it into a probability; give a mission "
            "time (here or for the study), a repair time or a test interval",
            tag=tag,
        )
        yield Problem(rate.cell, message)


def late_first_test(event: BasicEvent) -> Finding | None:
    """A warning that the long-run average leaves out a first interval longer than the rest."""
    first, interval = event.first_test, event.test_interval
    if not first or not interval or first.value <= interval.value:
        return None
    if math.isclose(first.value, interval.value):
        return None
    message = Text(
        "The first test of {tag} comes after more than one test interval. The averages are "
        "long-run values and ignore that longer wait; check the period before the first test "
        "separately.",
        tag=event.tag,
    )
    return finding_at("late-first-test", "warning", [first.cell], message, event.tag)
