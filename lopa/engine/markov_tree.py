"""The structure of a dynamic fault tree: who waits as a spare, and what acts on what."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

SPARES = frozenset({"csp", "wsp", "hsp"})


class TreeElement(NamedTuple):
    """A gate, or a basic event if it has no inputs."""

    kind: str
    inputs: tuple[str, ...] = ()
    minimum: int = 0
    """For `atleast`, which also stands for AND and OR."""
    triggers: tuple[str, ...] = ()
    """The parts whose failure fails this event."""


class Slot(NamedTuple):
    """One input of a spare gate; place 0 is the primary."""

    gate: str
    place: int


def reach(starts: Iterable[str], onward: Callable[[str], Iterable[str]]) -> list[str]:
    """The starts and all that they lead to, each after what it leads to (cycles aside)."""
    order: list[str] = []
    seen: set[str] = set()
    path: list[str] = []
    waiting = [iter(starts)]
    while waiting:
        tag = next((tag for tag in waiting[-1] if tag not in seen), None)
        if tag is None:
            waiting.pop()
            order += [path.pop()] if path else []
        else:
            seen.add(tag)
            path.append(tag)
            waiting.append(iter(onward(tag)))
    return order


class DynamicTree:
    """The gates and events of a dynamic tree, by tag.

    Every input and trigger is a part, and inputs make no cycle."""

    def __init__(self, parts: Mapping[str, TreeElement]) -> None:
        self.parts = parts
        self.order = reach(parts, lambda tag: parts[tag].inputs)
        """Inputs come before their gates."""
        self.users: dict[str, list[Slot]] = defaultdict(list)
        """The slots that name a part."""
        self.slots: dict[str, list[Slot]] = defaultdict(list)
        """The slots whose use puts an event or a nested spare gate to work."""
        self.waits: dict[str, set[str]] = {}
        """For one that starts dormant, the kinds of spare gate that keep it so."""
        self.sequences: dict[str, list[str]] = defaultdict(list)
        """The sequence gates that can hold an event back."""
        for tag in reversed(self.order):
            part = parts[tag]
            if tag in self.slots:
                self._note_waiting(tag)
            if part.kind in SPARES:
                self._note_slots(tag)
            elif part.kind == "seq":
                for held in reach(part.inputs[1:], lambda name: parts[name].inputs):
                    if not parts[held].inputs:
                        self.sequences[held].append(tag)

    def _note_slots(self, gate: str) -> None:
        def inside(tag: str) -> tuple[str, ...]:
            return () if self.parts[tag].kind in SPARES else self.parts[tag].inputs

        for place, unit in enumerate(self.parts[gate].inputs):
            self.users[unit].append(Slot(gate, place))
            for tag in reach([unit], inside):
                if not inside(tag):
                    self.slots[tag].append(Slot(gate, place))

    def _note_waiting(self, tag: str) -> None:
        kinds: set[str] = set()
        for gate, place in self.slots[tag]:
            kind = self.parts[gate].kind
            waits = {kind} if place and kind != "hsp" else self.waits.get(gate)
            if not waits:
                return
            kinds |= waits
        self.waits[tag] = kinds

    def controls(self, tag: str) -> list[str]:
        """The gates that act on a part from above: they start it, share it or hold it back."""
        slots = self.slots[tag] if tag in self.waits else []
        users = self.users.get(tag, [])
        gates = [slot.gate for slot in (*slots, *(users if len(users) > 1 else ()))]
        return gates + self.sequences.get(tag, [])

    def influences(self, tag: str) -> list[str]:
        """The parts that bear directly on when this one fails."""
        part = self.parts[tag]
        return [*part.inputs, *part.triggers, *self.controls(tag)]
