"""What was assumed, or looks doubtful, in the rows of `SIF design`."""

from collections.abc import Callable, Iterator

from lopa.analysis.verification.architecture import safe_failure_fraction
from lopa.analysis.verification.design import voting
from lopa.engine.voting_exact import verify
from lopa.model.design import VotedGroup
from lopa.model.problems import Finding, Severity
from lopa.model.study import Study
from lopa.model.text import Text, some

_DAY = 24


def design_findings(study: Study) -> Iterator[Finding]:
    """One finding for each kind of assumption, with all the rows that it concerns."""
    for code, severity, applies, remark in _assumptions(study):
        if groups := [group for group in study.designs if applies(group)]:
            sifs = list(dict.fromkeys(group.sif for group in groups))
            yield Finding(
                code=code,
                severity=severity,
                cell=groups[0].cell,
                other_cells=tuple(group.cell for group in groups[1:]),
                subject=sifs[0] if len(sifs) == 1 else "",
                message=Text("{place}: {message}", place=some(sifs), message=remark),
            )


def _assumptions(
    study: Study,
) -> Iterator[tuple[str, Severity, Callable[[VotedGroup], object], Text]]:
    yield (
        "exact-model",
        "note",
        lambda g: not verify(voting(g)).formulae_hold,
        Text(
            "rate times test interval is too large for the simplified formulae, so the exact "
            "time-dependent model gives this group's figures"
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
        Text("a Beta of 0 claims that redundant channels never fail together; give their share"),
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
