"""The Markov chain of a dynamic fault tree, explored many states at a time.

A state is a column of bytes: the status of each part, the slot that each spare gate uses, and
whether each dormant part has been put to work. What can no longer bear on the top is wiped, so
states that differ only there are one.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lopa.engine.markov_chain import FAILED_STATE, Chain, ChainTooLarge
from lopa.engine.markov_tree import SPARES, DynamicTree, reach
from lopa.engine.unavailability import Floats

States = NDArray[np.uint8]
Flags = NDArray[np.bool_]

_WORKING, _FAILED, _SAFE, _WIPED = range(4)
"""A safe part can no longer fail."""
_BATCH_BYTES = 2**23
_USUAL_STATE_BYTES = 200


class Life(NamedTuple):
    """How a basic event fails: at the start with a probability, or later at a rate."""

    probability: float = 0.0
    rate: float = 0.0
    dormant_rate: float = 0.0


def build_chain(tree: DynamicTree, top: str, lives: Mapping[str, Life], most: int) -> Chain:
    """The chain in which `top` fails. Raises ChainTooLarge past `most` states."""
    rules = _Rules(tree, top, lives)
    most = most * _USUAL_STATE_BYTES // max(rules.size, _USUAL_STATE_BYTES)
    numbers = {rules.top_failed.tobytes(): FAILED_STATE}
    found = [rules.top_failed.tobytes()]

    def numbered(states: States) -> NDArray[np.int32]:
        keys = np.ascontiguousarray(states.T).view(f"V{rules.size}").ravel().tolist()
        for key in dict.fromkeys(keys):
            if key not in numbers:
                numbers[key] = len(found)
                found.append(key)
        if len(found) > most:
            raise ChainTooLarge(most)
        return np.fromiter(map(numbers.__getitem__, keys), np.int32, len(keys))

    first, chances = rules.start(most)
    starts = numbered(first)
    moves = [(starts[:0], starts[:0], chances[:0])]
    done, step = 1, max(_BATCH_BYTES // (rules.size * len(lives)), 1)
    while batch := found[done : done + step]:
        states = np.frombuffer(b"".join(batch), np.uint8).reshape(len(batch), -1).T
        sources, targets, rates = rules.successors(states)
        moves.append(((done + sources).astype(np.int32), numbered(targets), rates))
        done += len(batch)
    initial = np.bincount(starts, chances, len(found)).astype(float)
    return Chain(initial, *(np.concatenate(column) for column in zip(*moves, strict=True)))


class _Rules:
    """How the gates and events under one top gate react to each failure."""

    def __init__(self, tree: DynamicTree, top: str, lives: Mapping[str, Life]) -> None:
        self.tree, self.top, self.lives = tree, top, lives
        self.reached = reach([top], tree.influences)[::-1]
        wanted = set(self.reached)
        self.tags = [tag for tag in tree.order if tag in wanted]
        self.row = {tag: row for row, tag in enumerate(self.tags)}
        spares = [tag for tag in self.tags if tree.parts[tag].kind in SPARES]
        self.using = {tag: row for row, tag in enumerate(spares, len(self.row))}
        dormant = [tag for tag in reversed(self.tags) if tag in tree.waits]
        self.active = {tag: row for row, tag in enumerate(dormant, len(self.row) + len(spares))}
        self.size = len(self.row) + len(self.using) + len(self.active)
        self.reads = {tag: self._rows(tree.influences(tag)) for tag in self.tags}
        self.top_failed = np.zeros(self.size, np.uint8)
        self.top_failed[: len(self.tags)] = _WIPED
        self.top_failed[self.row[top]] = _FAILED

    def _rows(self, tags: list[str] | tuple[str, ...]) -> list[int]:
        return [self.row[tag] for tag in tags]

    def start(self, most: int) -> tuple[States, Floats]:
        """The states at time 0, with their probabilities."""
        states, chances = np.zeros((self.size, 1), np.uint8), np.ones(1)
        for tag, life in self.lives.items():
            if not life.rate and not self.tree.parts[tag].triggers:
                states[self.row[tag]] = _SAFE
            if life.probability == 1:
                states[self.row[tag]] = _FAILED
            elif life.probability:
                if 2 * len(chances) > most:
                    raise ChainTooLarge(most)
                states = np.hstack([states, states])
                states[self.row[tag], len(chances) :] = _FAILED
                chances = np.outer([1 - life.probability, life.probability], chances).ravel()
        self._settle(states)
        return states, chances

    def successors(self, states: States) -> tuple[NDArray[np.intp], States, Floats]:
        """For each failure that can come next: its state's place, the new state and the rate."""
        rows = np.array(self._rows(list(self.lives)))
        rates = np.empty((len(rows), states.shape[1]))
        for number, (tag, life) in enumerate(self.lives.items()):
            rates[number] = np.where(self._at_work(states, tag), life.rate, life.dormant_rate)
        events, sources = np.nonzero((rates > 0) & (states[rows] == _WORKING))
        targets = np.ascontiguousarray(states[:, sources])
        targets[rows[events], np.arange(len(sources))] = _FAILED
        allowed = self._settle(targets)
        return sources[allowed], targets[:, allowed], rates[events, sources][allowed]

    def _at_work(self, states: States, tag: str) -> Flags | bool:
        return states[self.active[tag]] == 1 if tag in self.active else True

    def _settle(self, states: States) -> Flags:
        """Carry failures through the tree. False where they break a sequence."""
        allowed = np.ones(states.shape[1], bool)
        while True:
            for tag in self.tags:
                if self.tree.parts[tag].inputs:
                    self._update(states, tag, allowed)
            self._activate(states)
            if not self._fail_dependents(states):
                break
        self._wipe(states)
        return allowed

    def _update(self, states: States, tag: str, allowed: Flags) -> None:
        part, status = self.tree.parts[tag], states[self.row[tag]]
        working = status == _WORKING
        inputs = states[self._rows(part.inputs)]
        failed, safe = inputs == _FAILED, inputs == _SAFE
        ends: Flags | bool = False
        if part.kind == "atleast":
            fails = failed.sum(axis=0, dtype=np.uint16) >= part.minimum
            ends = safe.sum(axis=0, dtype=np.uint16) > len(inputs) - part.minimum
        elif part.kind == "por":
            fails, ends = failed[0], safe[0] | failed[1:].any(axis=0)
        elif part.kind in SPARES:
            fails = self._claim(states, tag, failed, working)
        else:
            fails, disorder = failed.all(axis=0), (failed[1:] & ~failed[:-1]).any(axis=0)
            if part.kind == "seq":
                allowed &= ~(disorder & working)
            else:
                ends = disorder | safe.any(axis=0)
        status[working & ends] = _SAFE
        status[working & fails] = _FAILED

    def _claim(self, states: States, gate: str, failed: Flags, working: Flags) -> Flags:
        """Move on to the next unit that is whole and free. True where there is none."""
        using, units = states[self.using[gate]], self.tree.parts[gate].inputs
        for place, unit in enumerate(units):
            lost = failed[place]
            for other in self.tree.users[unit] if place else ():
                if other.gate != gate:
                    holds = states[self.row[other.gate]] == _WORKING
                    lost = lost | (holds & (states[self.using[other.gate]] == other.place))
            using += working & lost & (using == place)
        exhausted: Flags = using == len(units)
        return exhausted

    def _activate(self, states: States) -> None:
        for tag, row in self.active.items():
            for gate, place in self.tree.slots[tag]:
                running = (states[self.row[gate]] == _WORKING) & self._at_work(states, gate)
                if self.tree.parts[gate].kind != "hsp":
                    running &= states[self.using[gate]] == place
                states[row] |= running

    def _fail_dependents(self, states: States) -> bool:
        """Fail together all the events whose trigger has failed. False if there are none."""
        struck = [
            (row, (states[self._rows(triggers)] == _FAILED).any(axis=0) & (states[row] == _WORKING))
            for tag, row in self.row.items()
            if (triggers := self.tree.parts[tag].triggers)
        ]
        for row, where in struck:
            states[row, where] = _FAILED
        return any(where.any() for _, where in struck)

    def _wipe(self, states: States) -> None:
        status = states[: len(self.tags)]
        working = status == _WORKING
        needed = np.zeros_like(working)
        needed[self.row[self.top]] = True
        count = -1
        while count != (count := int(np.count_nonzero(needed))):
            for tag in self.reached:
                live = needed[self.row[tag]] & working[self.row[tag]]
                for row in self.reads[tag]:
                    needed[row] |= live
        status[~needed] = _WIPED
        for tag, row in (*self.using.items(), *self.active.items()):
            states[row] *= status[self.row[tag]] == _WORKING
