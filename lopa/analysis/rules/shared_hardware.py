"""Rules on the devices and PFDs that `SIF design` has in common with the rest of the study."""

import math
import re
from collections.abc import Iterator
from itertools import permutations, product

from lopa.analysis.rules.audit import Audit
from lopa.analysis.rules.credits import Scenario
from lopa.model.cells import Cell
from lopa.model.problems import Finding
from lopa.model.text import Text, some
from lopa.reader.values import find_tags, tag_key

_ROUNDING = 0.05


def shared_hardware(audit: Audit) -> Iterator[Finding]:
    """A device of a designed SIF also serves the cause or another layer of its sequence."""
    if not audit.study.designs or not audit.bowties.binding.devices.names:
        return
    devices = audit.bowties.binding.devices
    found: dict[str, tuple[dict[Text | str, None], list[Cell]]] = {}
    for scenario in audit.scenarios(range(len(audit.results))):
        for device, sif, other in _sharings(scenario, audit):
            users, cells = found.setdefault(device, ({}, []))
            users |= dict.fromkeys([other or Text("the cause"), sif])
            cells += [devices.rows[tag][device].cell for tag in (sif, other) if tag in devices.rows]
            cells.append(scenario.bound.row.cell)
    for device, (users, cells) in found.items():
        first, *others = users
        message = Text(
            "{device} serves both {first} and {others}, so they are not independent. The results "
            "count it as one device, and as already failed if the cause names it. Give each its "
            "own device",
            device=devices.names[device],
            first=first,
            others=some(others, 4),
        )
        yield audit.finding("not-independent", "violation", devices.names[device], cells, message)
    yield from _described(audit)
    yield from _with_and_without_a_unit(audit)


def _described(audit: Audit) -> Iterator[Finding]:
    """Only its description says that a layer uses a device of a designed SIF."""
    devices = audit.bowties.binding.devices
    found: dict[tuple[str, str, str], list[Cell]] = {}
    for scenario in audit.scenarios(range(len(audit.results))):
        for sif, layer in permutations([c for c in scenario.credits if c.barrier], 2):
            if sif.name in devices.rows and layer.name not in devices.rows:
                mentioned = devices.mentioned_in(layer.words) - devices.of(layer.name)
                for device in sorted(mentioned & devices.of(sif.name)):
                    key = layer.name, devices.names[device], sif.name
                    found.setdefault(key, []).append(layer.cell)
    for (name, device, tag), cells in found.items():
        message = Text(
            "The description of {layer} names {device}, which is part of {sif}. The results treat "
            "the two as independent. If the layer uses that device, list it under Equipment on "
            "the Layers sheet",
            layer=name,
            device=device,
            sif=tag,
        )
        yield audit.finding("not-independent", "warning", device, cells, message)


def _with_and_without_a_unit(audit: Audit) -> Iterator[Finding]:
    """`21-XV-1` and `XV-1` in one scenario are calculated as two devices, but may be one."""
    devices = audit.bowties.binding.devices
    found: dict[tuple[str, str], list[Cell]] = {}
    for scenario in audit.scenarios(range(len(audit.results))):
        designed = {
            devices.names[device]: row.cell
            for credit in scenario.credits
            for device, row in devices.rows.get(credit.name, {}).items()
        }
        layers = (f"{credit.name}; {credit.words}" for credit in scenario.credits)
        others = {
            *designed,
            *find_tags("; ".join((audit.described(scenario.result.row.cause)[0], *layers))),
        }
        for name, other in product(designed, sorted(others)):
            short, long = sorted((name, other), key=len)
            if re.fullmatch(rf"\d+-?{re.escape(tag_key(short))}", tag_key(long)):
                found.setdefault((long, short), []).append(designed[name])
    for (long, short), cells in found.items():
        message = Text(
            "{long} and {short} appear in the same scenario, and the results treat them as two "
            "devices. If they are one device, spell the tag the same way in both places; the "
            "targets may then be missed",
            long=long,
            short=short,
        )
        yield audit.finding("not-independent", "warning", long, cells, message)


def _sharings(scenario: Scenario, audit: Audit) -> Iterator[tuple[str, str, str]]:
    """Each shared device, with its SIF and the other layer that it serves ("" for the cause)."""
    from lopa.analysis.solver.joining import tags_under

    binding, row = audit.bowties.binding, scenario.bound.row
    devices = binding.devices
    later = audit.in_tree_of(scenario.hazard)
    layers = dict.fromkeys(c.name for c in (*scenario.credits, *later) if c.tagged)
    under = {tag: sorted(tags_under([tag], binding)) for tag in layers}
    used = {tag: {d for leaf in under[tag] for d in devices.of(leaf)} for tag in layers}
    causes = {row.cause, *tags_under([row.cause], binding)}
    failed = {device for cause in causes for device in devices.failed_by(cause)}
    for tag in layers:
        for sif in (leaf for leaf in under[tag] if leaf in devices.rows):
            yield from ((device, sif, "") for device in sorted(devices.of(sif) & failed))
    for one, other in permutations(layers, 2):
        for sif in (leaf for leaf in under[one] if leaf in devices.rows):
            if sif not in under[other]:
                yield from ((d, sif, other) for d in sorted(devices.of(sif) & used[other]))


def stated_and_designed(audit: Audit) -> Iterator[Finding]:
    """A SIF has a stated PFD that differs from its design's, which overrules it."""
    for tag, design in audit.bowties.binding.designs.items():
        stated = dict(audit.tags.stated.get(tag, {}))
        if (layer := audit.tags.layers.get(tag)) and layer.pfd:
            stated[layer.pfd.value] = layer.pfd.cell
        differing = {
            value: cell
            for value, cell in stated.items()
            if value is not None and not math.isclose(value, design.pfd, rel_tol=_ROUNDING)
        }
        if differing:
            message = Text(
                "{sif} is stated at a PFD of {stated}, but its design gives {designed}. The "
                "results use the design. Clear the stated PFD, or check that the design is "
                "complete",
                sif=tag,
                stated=some(list(differing)),
                designed=design.pfd,
            )
            cells = [*differing.values(), design.cell]
            yield audit.finding("inconsistent", "warning", tag, cells, message)
