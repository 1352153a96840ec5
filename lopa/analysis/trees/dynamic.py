"""A dynamic module as one basic event, by its Markov chain."""

from collections.abc import Iterator

from lopa.analysis.trees.events import own_or_study_time
from lopa.analysis.trees.static import StaticEvent
from lopa.engine.markov_chain import ChainTooLarge, ChainTooStiff, failure_probability
from lopa.engine.markov_states import Life, build_chain
from lopa.engine.markov_tree import SPARES, DynamicTree, TreeElement, reach
from lopa.model import limits
from lopa.model.problems import Finding, InputError, Problem, finding_at, refusal
from lopa.model.study import Study
from lopa.model.text import Text, some
from lopa.model.tree_models import BasicEvent, Gate

_MOST_UNITS = 254
"""A spare gate's slot is kept in a byte."""


class Dynamics:
    """The gates and events of a study, as parts of a dynamic tree."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.gates = {gate.tag: gate for gate in study.gates}
        self.events = {event.tag: event for event in study.events}
        self.groups = {tag: group for group in study.common_causes for tag in group.members}
        if problems := list(self._structure_problems()):
            raise InputError(problems)
        self.tree = DynamicTree(self._parts())

    def place(self, tag: str) -> Gate | BasicEvent:
        """The gate or event with this tag."""
        return self.gates.get(tag) or self.events[tag]

    def _is_dependency(self, tag: str) -> bool:
        return tag in self.gates and self.gates[tag].kind == "fdep"

    def _parts(self) -> dict[str, TreeElement]:
        triggers: dict[str, list[str]] = {}
        parts = {}
        for gate in self.study.gates:
            inputs = tuple(
                tag for tag in dict.fromkeys(gate.inputs) if not self._is_dependency(tag)
            )
            minimum = {"or": 1, "transfer": 1, "and": len(inputs), "inhibit": len(inputs)}
            if gate.kind == "fdep":
                for tag in inputs[1:]:
                    triggers.setdefault(tag, []).append(inputs[0])
            elif gate.kind in minimum:
                parts[gate.tag] = TreeElement("atleast", inputs, minimum[gate.kind])
            else:
                parts[gate.tag] = TreeElement(gate.kind, inputs, gate.minimum or 0)
        parts |= {
            tag: TreeElement("event", triggers=tuple(triggers.get(tag, ()))) for tag in self.events
        }
        aliases = {layer.tag: layer.gate for layer in self.study.layers if layer.gate}
        used = [tag for gate in self.study.gates for tag in gate.inputs]
        for tag in (*used, *aliases, *aliases.values()):
            if tag not in parts and not self._is_dependency(tag):
                alias = aliases.get(tag, tag)
                parts[tag] = TreeElement(
                    "layer", () if alias == tag or self._is_dependency(alias) else (alias,)
                )
        return parts

    def _structure_problems(self) -> Iterator[Problem]:
        primaries: dict[str, str] = {}
        for gate in self.study.gates:
            dependencies = [tag for tag in gate.inputs if self._is_dependency(tag)]
            if dependencies and (gate.kind != "or" or len(dependencies) == len(gate.inputs)):
                yield Problem(gate.inputs_cell, no_output(dependencies[0]))
            if gate.kind == "fdep" and (
                wrong := [t for t in gate.inputs[1:] if not self._fails(t)]
            ):
                message = Text(
                    "the FDEP gate {tag} can fail only basic events, not {inputs}; "
                    "list the trigger, then basic events",
                    tag=gate.tag,
                    inputs=some(wrong),
                )
                yield Problem(gate.inputs_cell, message)
            if gate.kind in SPARES and primaries.setdefault(gate.inputs[0], gate.tag) != gate.tag:
                message = Text(
                    "{unit} is the primary unit of both {tag} and {other}; only spares can be "
                    "shared, so list each gate's own primary first",
                    unit=gate.inputs[0],
                    tag=gate.tag,
                    other=primaries[gate.inputs[0]],
                )
                yield Problem(gate.inputs_cell, message)

    def _fails(self, tag: str) -> bool:
        return tag in self.events and self.events[tag].kind not in ("house", "zero")

    def solve(self, top: str) -> StaticEvent:
        """The event that `top` has failed by the mission time of its module."""
        place, tags = self.place(top), reach([top], self.tree.influences)
        if problems := [problem for tag in tags for problem in self._part_problems(tag, top)]:
            raise InputError(problems)
        events = [self.events[tag] for tag in tags if tag in self.events]
        lives = {event.tag: self._life(event) for event in events}
        if any(life is None for life in lives.values()):
            return StaticEvent(top, place.cell, place.description)
        time = self._mission_time(top, [event for event in events if event.rate])
        try:
            widest = max(len(self.tree.parts[tag].inputs) for tag in tags)
            if len(tags) > limits.MARKOV_PARTS or widest > _MOST_UNITS:
                raise refusal(place.cell, _too_many_parts(top))
            known = {tag: life for tag, life in lives.items() if life is not None}
            chain = build_chain(self.tree, top, known, limits.MARKOV_STATES)
            return StaticEvent(top, place.cell, place.description, failure_probability(chain, time))
        except ChainTooLarge as error:
            message = Text(
                "the dynamic module {tag} has more than {limit} states; share fewer of its "
                "events with other gates, or merge events under OR into one rate",
                tag=top,
                limit=error.limit,
            )
        except ChainTooStiff:
            message = Text(
                "the dynamic module {tag} has rates too far apart for its size; check that "
                "they are per hour, or give the fastest failures as probabilities",
                tag=top,
            )
        raise refusal(place.cell, message)

    def untimed_orders(self, top: str) -> Iterator[Finding]:
        """A warning for each priority gate of a module that is given events with no time."""
        parts = self.tree.parts

        def direct(tag: str) -> tuple[str, ...]:
            """A spare that fails to start does so when it is needed, which is a time."""
            return parts[tag].inputs[:1] if parts[tag].kind in SPARES else parts[tag].inputs

        for tag in reach([top], self.tree.influences):
            if parts[tag].kind not in ("pand", "por"):
                continue
            events = [self.events[name] for name in reach([tag], direct) if name in self.events]
            if untimed := [e.tag for e in events if e.probability and 0 < e.probability.value < 1]:
                message = Text(
                    "A probability does not say when an event fails, so the priority gate {tag} "
                    "takes {events} as either failed from the start or never failing. If they fail "
                    "in service, give them failure rates; if they are conditions, join them by "
                    "AND.",
                    tag=tag,
                    events=some(untimed),
                )
                cell = self.gates[tag].cell
                yield finding_at("no-order", "warning", [cell], message, tag)

    def _part_problems(self, tag: str, top: str) -> Iterator[Problem]:
        event = self.events.get(tag)
        unfit = self.tree.parts[tag].kind in ("layer", "not", "xor", "loop") or tag in self.groups
        if unfit or (event and (event.frequency or event.repair_time or event.test_interval)):
            message = Text(
                "{tag} is in the dynamic module {module}, which cannot hold NOT, XOR, LOOP, "
                "layers, frequencies, common-cause groups, repairs or proof tests; give it a "
                "plain failure rate, or keep it apart from the events of dynamic gates",
                tag=tag,
                module=top,
            )
            yield Problem((event or self.gates.get(tag) or self.place(top)).cell, message)
        elif event:
            yield from self._dormancy_problems(event)
            sudden = self.tree.parts[tag].triggers or event.kind == "house"
            if tag in self.tree.sequences and (sudden or (event.probability or (0,))[0]):
                message = Text(
                    "{tag} could fail out of turn in the sequence gate {gate}; give it a failure "
                    "rate and no FDEP trigger, or use a priority AND",
                    tag=tag,
                    gate=self.tree.sequences[tag][0],
                )
                yield Problem(event.cell, message)

    def _dormancy_problems(self, event: BasicEvent) -> Iterator[Problem]:
        if not event.rate:
            return
        kinds = self.tree.waits.get(event.tag, set())
        slots = self.tree.slots.get(event.tag, [])
        hot = not kinds and bool(slots) and all(slot.place for slot in slots)
        if not event.dormancy:
            if "wsp" in kinds:
                message = Text(
                    "the warm spare {tag} has no dormancy; give the share of its rate at which "
                    "it fails while it waits",
                    tag=event.tag,
                )
                yield Problem(event.cell, message)
        elif ("csp" in kinds and event.dormancy.value) or (hot and event.dormancy.value != 1):
            message = Text(
                "{tag} is a cold or hot spare, so its dormancy cannot be {value}; "
                "clear it, or make the gate a warm spare",
                tag=event.tag,
                value=event.dormancy.value,
            )
            yield Problem(event.dormancy.cell, message)

    def _life(self, event: BasicEvent) -> Life | None:
        if event.probability:
            return Life(event.probability.value)
        if event.kind in ("house", "zero"):
            return Life(float(event.kind == "house"))
        if not event.rate:
            return None
        dormancy = event.dormancy.value if event.dormancy else 0.0
        return Life(0.0, event.rate.value, event.rate.value * dormancy)

    def _mission_time(self, top: str, rated: list[BasicEvent]) -> float:
        study_time = self.study.settings.mission_time
        times = {own_or_study_time(event, study_time) or 0.0 for event in rated}
        if len(times) > 1:
            message = Text(
                "the events of the dynamic module {tag} have different mission times "
                "({times} h); give them one",
                tag=top,
                times=some(sorted(times)),
            )
            raise refusal(self.place(top).cell, message)
        return times.pop() if times else 0.0


def no_output(tag: str) -> Text:
    """Why an FDEP gate cannot be used as an event."""
    return Text(
        "the FDEP gate {tag} has no output; let it stand alone, or beside other inputs of an OR",
        tag=tag,
    )


def _too_many_parts(top: str) -> Text:
    return Text(
        "the dynamic module {tag} has more than {limit} gates and events, or a gate with more "
        "than {inputs} inputs; share fewer of its events with other gates",
        tag=top,
        limit=limits.MARKOV_PARTS,
        inputs=_MOST_UNITS,
    )
