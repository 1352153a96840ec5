"""What was assumed, or looks doubtful, in the rows of `SIF design`."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from lopa.analysis.verification.architecture import safe_failure_fraction
from lopa.analysis.verification.design_figures import Achieved, voting
from lopa.engine.voting import BETA_FACTORS
from lopa.engine.voting_exact import verify
from lopa.model.cells import Cell
from lopa.model.design import Part, VotedGroup
from lopa.model.problems import Finding, Severity, finding_at
from lopa.model.study import Study
from lopa.model.text import Text, some

_DAY = 24
_PARTS: Mapping[Part, Text] = {
    "sensor": Text("sensor"),
    "logic": Text("logic solver"),
    "final": Text("final element"),
}
_Assumption = tuple[str, Severity, Callable[[VotedGroup], object], Text]
"""A finding's code and severity, whether it concerns a row, and its words."""


def design_findings(study: Study, designs: Mapping[str, Achieved]) -> Iterator[Finding]:
    """One finding for each kind of assumption, with all the rows that it concerns."""
    for code, severity, applies, remark in (*_of_designs(designs), *_assumptions(study)):
        if groups := [group for group in study.designs if applies(group)]:
            sifs = list(dict.fromkeys(group.sif for group in groups))
            message = Text("{place}: {message}", place=some(sifs), message=remark)
            cells = (group.cell for group in groups)
            yield finding_at(code, severity, cells, message, sifs[0] if len(sifs) == 1 else "")


def _of_designs(designs: Mapping[str, Achieved]) -> Iterator[_Assumption]:
    groups = [group for design in designs.values() for group in design.groups]
    by_exact_model = {g.rows[0].cell for g in groups if not verify(g.voting).formulae_hold}
    yield (
        "exact-model",
        "warning",
        lambda g: g.cell in by_exact_model,
        Text(
            "failure rate × test interval is too large for the simplified formulae, so the exact "
            "time-dependent model gives this group's figures"
        ),
    )
    lacking: dict[tuple[Part, ...], set[Cell]] = {}
    for design in designs.values():
        if parts := _missing_parts(design):
            lacking.setdefault(parts, set()).add(design.cell)
    for parts, cells in lacking.items():
        remark = Text(
            "the design has no row for these parts, which are thus taken never to fail: {parts}. "
            "Add them, and name each under Subsystem",
            parts=[_PARTS[part] for part in parts],
        )
        yield "missing-subsystem", "warning", partial(_starts_in, cells), remark


def _starts_in(cells: set[Cell], group: VotedGroup) -> bool:
    return group.cell in cells


def _missing_parts(design: Achieved) -> tuple[Part, ...]:
    """Which of sensor, logic solver and final element a design lacks. None are reported if
    enough rows have other names that could mean them."""
    parts = [group.rows[0].part for group in design.groups]
    missing = tuple(part for part in _PARTS if part not in parts)
    return missing if parts.count(None) < len(missing) else ()


def _assumptions(study: Study) -> Iterator[_Assumption]:
    yield (
        "perfect-tests",
        "warning",
        lambda g: g.test_coverage is None,
        Text(
            "no Test coverage is given, so proof tests are taken to find every fault, which is "
            "optimistic; give it, with the Lifetime"
        ),
    )
    yield (
        "trip-assumed",
        "warning",
        lambda g: g.on_detected_fault is None and voting(g).detected,
        Text(
            "the PFH assumes that a detected fault trips the plant, which is optimistic; write "
            "trip or alarm under On detected fault"
        ),
    )
    yield (
        "no-capability",
        "warning",
        lambda g: g.systematic_capability is None,
        Text(
            "no Systematic capability is given, so it does not limit the achieved SIL; give it "
            "from the certificate or from prior use"
        ),
    )
    yield (
        "no-repair-time",
        "warning",
        lambda g: g.mttr is None,
        Text("no MTTR is given, so repairs are taken as instant, which is optimistic; give it"),
    )
    yield (
        "beta-d-assumed",
        "note",
        lambda g: g.needed < g.channels and g.dc and g.dc.value and g.beta_d is None,
        Text("no Beta D is given, so it is taken as equal to Beta"),
    )
    yield (
        "no-common-cause",
        "warning",
        lambda g: g.needed < g.channels and g.beta and not g.beta.value,
        Text(
            "a Beta of 0 claims that redundant channels never fail together; give the share of "
            "faults that strike all channels"
        ),
    )
    yield (
        "no-trip-beta",
        "note",
        lambda g: g.needed > 1 and g.lambda_s and g.beta is None,
        Text("no Beta is given, so the spurious trip rate leaves out common cause"),
    )
    yield (
        "never-fails",
        "warning",
        lambda g: not voting(g).undetected,
        Text("a group has no undetected dangerous failures at all; check its Lambda D and DC"),
    )
    yield (
        "short-test-interval",
        "warning",
        lambda g: min(voting(g).partial_test_interval, g.test_interval.value) <= 2.5 * _DAY,
        Text("tests are only hours apart; if months or years were meant, give them in hours"),
    )
    if study.settings.beta_scaling == "scaled":
        yield (
            "beta-not-scaled",
            "warning",
            lambda g: g.needed < g.channels and (g.needed, g.channels) not in BETA_FACTORS,
            Text("Beta is scaled only for up to four channels; give this group's own Beta"),
        )
    if study.settings.fault_tolerance == "route1h":
        yield (
            "route-1h-assumed",
            "warning",
            lambda g: g.device_type is None or safe_failure_fraction(g) is None,
            Text(
                "route 1H needs the device type, and the SFF or the safe failure rate. Where "
                "they are missing, type B and no safe failures are assumed; give them"
            ),
        )
