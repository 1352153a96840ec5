"""Designed SIFs as Boolean functions of their channels, each of which varies with its tests.

A design is one number wherever that is enough. It is taken apart in a sequence where it shares a
device with the cause or another layer, or stands in series with another that is proof tested.
"""

from collections.abc import Callable, Collection, Hashable, Iterator
from typing import NamedTuple

import numpy as np

from lopa.analysis.devices import named_in
from lopa.analysis.solver.quantities import Variables
from lopa.analysis.trees.static import StaticEvent
from lopa.analysis.verification.design_figures import Achieved, DesignGroup
from lopa.engine.logic import Logic
from lopa.engine.schedules import Schedule
from lopa.engine.unavailability import Floats
from lopa.engine.voting import Voting
from lopa.engine.voting_exact import common_faults, faults
from lopa.reader.values.tags import tag_key


class _Channel(NamedTuple):
    """One channel of a voted group in a SIF's design."""

    sif: str
    place: int
    """Of its group in the design."""
    number: int


class Known(NamedTuple):
    """A device that the study also has as a layer or as an event of a tree."""

    node: int
    probability: float


class Hardware:
    """The channels of some SIFs. Channels that have a device in common are one event, at the
    worse data; redundant groups that have a channel in common have one common cause."""

    def __init__(
        self,
        designs: dict[str, Achieved],
        known: dict[str, Known],
        schedule: Schedule,
        logic: Logic,
        variables: Variables,
    ) -> None:
        self._designs, self._known, self._schedule = designs, known, schedule
        self._logic, self._variables = logic, variables
        self._names: dict[_Channel, list[str]] = {}
        self._carriers: dict[str, list[_Channel]] = {}
        """The channels that fail with each device."""
        marks: dict[_Channel, list[Hashable]] = {}
        for sif, design in designs.items():
            for place, group in enumerate(design.groups):
                for number, (names, index) in enumerate(_devices_by_channel(group)):
                    channel = _Channel(sif, place, number)
                    self._names[channel] = names
                    marks[channel] = [(name, index) for name in names]
                    for name in names:
                        self._carriers.setdefault(name, []).append(channel)
        self._same = _joined(marks)
        for channel, same in self._same.items():
            marks[channel] = [same[0], *([channel[:2]] if self._is_redundant(channel) else [])]
        self._struck_together = _joined(marks)
        self._nodes: dict[Hashable, int] = {}

    def sif(self, tag: str, failed: Collection[str]) -> int:
        """A SIF is bypassed or a group of it is down, given that these devices have failed."""
        design = self._designs[tag]
        nodes = [self._group(tag, place, failed) for place in range(len(design.groups))]
        if design.whole.bypass:
            nodes.append(self.constant((tag, "bypass"), design.whole.bypass, tag))
        return self._logic.any_of(nodes)

    def device(self, name: str, failed: Collection[str]) -> int:
        """A device has failed. One that stands for a whole group fails with it."""
        first, *others = self._carriers[name]
        if others and others[0][:2] == first[:2]:
            return self._group(first.sif, first.place, failed)
        return self._channel(first, failed)

    def has(self, name: str) -> bool:
        return name in self._carriers

    def _group_of(self, channel: _Channel) -> Voting:
        return self._designs[channel.sif].groups[channel.place].voting

    def _data(self, channel: _Channel) -> Voting:
        return self._group_of(channel).members[channel.number]

    def _is_redundant(self, channel: _Channel) -> bool:
        return self._group_of(channel).fault_tolerance > 0

    def _has_failed(self, channel: _Channel, failed: Collection[str]) -> bool:
        return any(name in failed for same in self._same[channel] for name in self._names[same])

    def _group(self, tag: str, place: int, failed: Collection[str]) -> int:
        group = self._designs[tag].groups[place].voting
        channels = (_Channel(tag, place, number) for number in range(group.channels))
        nodes = [self._channel(channel, failed) for channel in channels]
        return self._logic.at_least(group.fault_tolerance + 1, nodes)

    def _channel(self, channel: _Channel, failed: Collection[str]) -> int:
        if self._has_failed(channel, failed):
            return self._logic.TRUE
        same, kin = self._same[channel], self._struck_together[channel]
        known = [self._known[n] for one in same for n in self._names[one] if n in self._known]
        worst = max(
            same, key=lambda one: self._data(one).all_down(1) + self._data(one).common_down()
        )
        redundant = filter(self._is_redundant, kin)
        source = max(redundant, key=lambda one: self._data(one).common_down(), default=None)
        nodes = [device.node for device in known]
        nodes.append(self._own(worst, source, max((k.probability for k in known), default=0.0)))
        if source:
            nodes.append(self._timed((source[:2], "common"), source, [], self._common(source)))
            if any(self._has_failed(one, failed) for one in kin):
                beta = self._group_of(source).beta  # the cause may itself be the common one
                nodes.append(self.constant((source[:2], "beta"), beta, source.sif))
        return self._logic.any_of(nodes)

    def _common(self, source: _Channel | None) -> Callable[[Floats], Floats]:
        """The expected number of faults by which a group's common cause strikes all."""
        if source is None:
            return np.zeros_like
        group = self._group_of(source)
        return lambda t: common_faults(group, [self._schedule.age(c, t) for c in group.members])

    def _own(self, channel: _Channel, source: _Channel | None, known: float) -> int:
        """A channel's faults, less the common ones and what a tag of its device accounts for."""
        data, common = self._data(channel), self._common(source)
        left = (
            max(1 - known / (data.lambda_d * data.down_time(2)), 0)
            if data.lambda_d and known
            else 1
        )

        def own(times: Floats) -> Floats:
            total = faults(data, self._schedule.age(data, times))
            return np.maximum(left * total - common(times), 0.0)

        return self._timed(channel, channel, [source] if source else [], own)

    def _timed(
        self,
        key: Hashable,
        channel: _Channel,
        others: list[_Channel],
        expected: Callable[[Floats], Floats],
    ) -> int:
        """The event that there is a fault, of which this many are expected at each time."""
        if key not in self._nodes:
            members = [one for each in (channel, *others) for one in self._group_of(each).members]
            times, weights = self._schedule.grid(members)

            def curve(times: Floats) -> Floats:
                return -np.expm1(-expected(times))

            cell = self._designs[channel.sif].groups[channel.place].rows[0].cell
            mean = float(curve(times) @ weights)
            index = self._variables.add(mean, cell)
            tested = self._schedule.tested(members)
            event = StaticEvent(channel.sif, cell, probability=mean, curve=curve, tested=tested)
            self._variables.timed[index] = event
            self._variables.channels[index] = channel.sif, channel.place
            self._nodes[key] = self._logic.variable(index)
        return self._nodes[key]

    def constant(self, key: Hashable, probability: float, sif: str) -> int:
        """An event of a SIF that does not vary with its tests."""
        if key not in self._nodes:
            index = self._variables.add(probability, self._designs[sif].cell)
            self._nodes[key] = self._logic.variable(index)
        return self._nodes[key]


def _devices_by_channel(group: DesignGroup) -> Iterator[tuple[list[str], int]]:
    """Each channel's devices. Names that do not divide among the channels stand for the whole
    group, and then come with the channel's number."""
    channels = group.voting.channels
    lists = [[tag_key(name) for name in named_in(row)] for row in group.rows]
    each, odd = divmod(len(lists[0]), channels)
    for number in range(channels):
        if len(lists) > 1:
            yield lists[number], 0
        elif odd:
            yield lists[0], number
        else:
            yield lists[0][number * each : (number + 1) * each], 0


def _joined(marks: dict[_Channel, list[Hashable]]) -> dict[_Channel, list[_Channel]]:
    """For each channel, all those that are linked to it by a chain of common marks."""
    sets = {channel: [channel] for channel in marks}
    first: dict[Hashable, _Channel] = {}
    for channel, own in marks.items():
        for other in [first.setdefault(mark, channel) for mark in own]:
            if sets[other] is not sets[channel]:
                both = sets[other] + sets[channel]
                sets |= dict.fromkeys(both, both)
    return sets
