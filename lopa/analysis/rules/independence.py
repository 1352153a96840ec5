"""The rule that no device serves both a cause and its layer, or two layers of one scenario."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from lopa.analysis.rules.audit import Audit
from lopa.analysis.rules.credits import Credit, CreditEntry, Scenario
from lopa.analysis.rules.wording import in_one_alphabet, instruments_in, names_a_person, spelling
from lopa.analysis.solver.hazard import Hazard
from lopa.language.subject import listed
from lopa.model.problems import Finding, Severity
from lopa.model.text import Text, some


class _Device(NamedTuple):
    """A device that a cause or a layer uses."""

    name: str
    declared: bool
    """It is a layer's tag or in its equipment, and not only mentioned in a description."""


_Devices = dict[str, _Device]
"""By spelling."""


class _Sharing(NamedTuple):
    """A device that serves two members of one scenario."""

    device: _Device
    first: Credit | None
    """None for the cause."""
    second: Credit
    modelled: bool
    """The two share an event of the fault trees, so the figures allow for it."""


def not_independent(audit: Audit) -> Iterator[Finding]:
    """One finding for each device, however many rows and layers it joins."""
    found: dict[tuple[str, Severity], list[_Sharing]] = {}
    for sharing in _Search(audit).sharings():
        certain: Severity = "violation" if sharing.device.declared else "warning"
        key = spelling(sharing.device.name), "note" if sharing.modelled else certain
        found.setdefault(key, []).append(sharing)
    for (_, severity), sharings in found.items():
        device, _, _, modelled = sharings[0]
        message = _in_words(sharings)
        cells = (sharing.second.cell_in_row for sharing in sharings)
        dropped = (_dropped(sharing) for sharing in sharings if not modelled)
        corrections = (credit.at(1.0) for credit in dropped if credit)
        yield audit.finding("not-independent", severity, device.name, cells, message, corrections)


def _in_words(sharings: list[_Sharing]) -> Text:
    device, first, second, modelled = sharings[0]
    pair = Text(
        "{device} serves both {first} and {second}",
        device=device.name,
        first=first.name if first else Text("the cause"),
        second=second.name,
    )
    if first is None and device.name == second.name:
        pair = Text("{device} is both the cause and a layer against it", device=device.name)
    elif first and device.name in (first.name, second.name) and first.name != second.name:
        other = second if device.name == first.name else first
        pair = Text(
            "{device} is a layer and also part of {other}", device=device.name, other=other.name
        )
    users = {c.name: None for sharing in sharings for c in (sharing.first, sharing.second) if c}
    if further := [name for name in users if name not in (first and first.name, second.name)]:
        pair = Text("{pair} (and serves {others} too)", pair=pair, others=some(further, 4))
    if modelled:
        return Text("{pair}. The fault trees model this, and the results allow for it", pair=pair)
    return Text(
        "{pair}, so they fail together. Drop one credit, give each its own device, or "
        "model both as fault trees with the device as a shared event",
        pair=pair,
    )


def independence_not_shown(audit: Audit) -> Iterator[Finding]:
    """The BPCS or an operator is both the cause and a layer, and nothing tells the two apart."""
    found: dict[tuple[str, str], list[Credit]] = {}
    for scenario in audit.scenarios(audit.rows_caused_by("bpcs", "operator")):
        cause, guess = audit.described(scenario.result.row.cause)
        for credit in audit.claimed(scenario, "bpcs" if guess.key == "bpcs" else "alarm"):
            if not _told_apart(audit, cause, credit):
                found.setdefault((credit.name, credit.kind), []).append(credit)
    for (name, kind), credits in found.items():
        message = Text(
            "A failure of the BPCS is the cause, and {name} is a BPCS layer; nothing shows that "
            "they are independent. Name the devices of both, or drop the credit",
            name=name,
        )
        if kind == "alarm":
            message = Text(
                "An operator's error is the cause, and {name} also depends on an operator; "
                "nothing shows that they are independent. Under the layer's Equipment on the "
                "Layers sheet, name the other person who responds, or drop the credit",
                name=name,
            )
        cells, corrections = (c.cell_in_row for c in credits), (c.at(1.0) for c in credits)
        yield audit.finding("not-independent", "warning", name, cells, message, corrections)


def _told_apart(audit: Audit, cause: str, credit: Credit) -> bool:
    """Whether the study shows that a layer is separate from the cause. If both name their
    devices, `not_independent` finds any that they share."""
    layer = audit.tags.layers.get(credit.name)
    equipment, words = layer.equipment if layer else (), f"{credit.name} {credit.words}"
    if credit.kind == "alarm":
        named = any(map(names_a_person, equipment))
        return named or bool(listed("another_person", f"{words} {credit.source}"))
    named = bool(instruments_in(cause) and (equipment or instruments_in(words)))
    return named or bool(listed("separate", f"{credit.own_words} {credit.source}"))


def _names_a_device(entry: CreditEntry) -> bool:
    return entry.barrier and bool(entry.tagged or instruments_in(entry.words))


def _dropped(sharing: _Sharing) -> Credit | None:
    """The credit that a correction would drop: the weaker of the two, but never a SIF."""
    credits = [c for c in (sharing.second, sharing.first) if c and c.kind != "sif" and c.value < 1]
    return max(credits, key=lambda credit: credit.value, default=None)


class _Search:
    """Finds each device that two members of one scenario share."""

    def __init__(self, audit: Audit) -> None:
        self.audit = audit
        self.known: dict[tuple[str, str], _Devices] = {}

    def sharings(self) -> Iterator[_Sharing]:
        later = {
            hazard: list({credit.name: credit for credit in self.audit.in_tree_of(hazard)}.values())
            for hazard in self.audit.in_trees
        }
        suspects = self._suspects()
        dependent = {row for row, result in enumerate(self.audit.results) if result.dependent}
        for number in sorted(suspects | dependent):
            scenario = self.audit.scenario(number)
            layers = list(filter(_names_a_device, scenario.credits))
            if number in suspects and (every := layers + later.get(scenario.hazard, [])):
                yield from self._with_cause(scenario, every)
                yield from self._between(layers, every)
            if scenario.result.dependent:
                yield from self._shared_events(scenario, layers)
        for hazard, nodes in self.audit.in_trees.items():
            yield from self._along_tree(hazard, nodes)

    def _suspects(self) -> set[int]:
        """The rows in which a device may be named twice."""
        audit = self.audit
        suspects = audit.rows_with_trees | audit.rows_with_tagged_causes
        rows_of: dict[str, list[int]] = {}
        for entry in filter(_names_a_device, audit.rows_of):
            for device in self._of(entry):
                rows_of.setdefault(device, []).extend(audit.rows_of[entry])
        causes = list(map(in_one_alphabet, audit.causes))
        for device, rows in rows_of.items():
            if len(set(rows)) < len(rows):
                suspects.update(row for row, count in Counter(rows).items() if count > 1)
            in_cause = rows
            for word in device.split():
                in_cause = in_cause and [row for row in in_cause if word in causes[row]]
            suspects.update(in_cause)
        return suspects

    def _devices(self, tag: str, words: str) -> _Devices:
        if (tag, words) not in self.known:
            layer = self.audit.tags.layers.get(tag)
            devices = [_Device(name, False) for name in instruments_in(words)]
            if tag:
                devices.append(_Device(tag, any(map(str.isdigit, tag))))
            devices += [_Device(name, True) for name in (layer.equipment if layer else ())]
            self.known[tag, words] = {spelling(device.name): device for device in devices}
        return self.known[tag, words]

    def _of(self, credit: CreditEntry) -> _Devices:
        return self._devices(credit.name if credit.tagged else "", credit.words)

    def _with_cause(self, scenario: Scenario, layers: list[Credit]) -> Iterator[_Sharing]:
        cause, tags = scenario.bound.row.cause, self.audit.tags
        words, listed = spelling(cause), set[str]()
        if tags.known(cause):
            listed.update(self._devices(cause, ""))
            if tags.in_tree(cause):
                listed.update(map(spelling, self.audit.bowties.binding.units.leaves(cause)))
            if described := tags.layers.get(cause) or tags.events.get(cause):
                words += spelling(described.description)
        for credit in layers:
            for key, device in self._of(credit).items():
                if key in listed or (key in words and len(key) > 4):
                    yield _Sharing(device, None, credit, self._shares_events(cause, credit))
                    break

    def _shares_events(self, tag: str, credit: Credit) -> bool:
        """Whether a tag and a layer have an event in common."""
        if not credit.tagged or not self.audit.tags.known(tag):
            return False
        leaves = self.audit.bowties.binding.units.leaves
        return not {tag, *leaves(tag)}.isdisjoint([credit.name, *leaves(credit.name)])

    def _between(self, firsts: list[Credit], seconds: list[Credit]) -> Iterator[_Sharing]:
        """The devices that each of `seconds` shares with an earlier layer among `firsts`. The
        list `seconds` begins with `firsts`."""
        users: dict[str, tuple[Credit, _Device]] = {}
        for place, credit in enumerate(seconds):
            for key, device in self._of(credit).items():
                if key in users:
                    first, same = users[key]
                    if not (first.tagged and first.name == credit.name):
                        shared = _Device(device.name, device.declared and same.declared)
                        modelled = first.tagged and self._shares_events(first.name, credit)
                        yield _Sharing(shared, first, credit, modelled)
                elif place < len(firsts):
                    users[key] = credit, device

    def _along_tree(self, hazard: Hazard, nodes: dict[str, list[Credit]]) -> Iterator[_Sharing]:
        assert hazard.branching is not None
        passed: dict[str, dict[str, Credit]] = {}
        for node in hazard.branching.order:
            before = {n: c for parent in node.after for n, c in passed.get(parent, {}).items()}
            passed[node.id] = before | {credit.name: credit for credit in nodes[node.id]}
            if nodes[node.id]:
                credits = list(passed[node.id].values())
                yield from self._between(credits, credits)

    def _shared_events(self, scenario: Scenario, layers: list[Credit]) -> Iterator[_Sharing]:
        support, owners = scenario.hazard.block.support, scenario.hazard.variables.owners
        supports = [(layer, support(layer.node)) for layer in layers]
        for (first, one), (second, other) in combinations(supports, 2):
            if not one.isdisjoint(other) and (owner := owners[min(one & other)]):
                yield _Sharing(_Device(owner.id, True), first, second, True)
