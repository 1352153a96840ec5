"""From rows of `SIF design` to each SIF's PFD and PFH. Unusable data is refused."""

from collections.abc import Iterator
from typing import NamedTuple

from lopa.analysis.sil import is_high_demand
from lopa.engine.voting import Voting
from lopa.engine.voting_exact import in_series, verify
from lopa.model.cells import Cell, Number
from lopa.model.design import MOST_CHANNELS, VotedGroup
from lopa.model.problems import InputError, Problem
from lopa.model.settings import HOURS_PER_YEAR, Settings
from lopa.model.study import Study
from lopa.model.text import Text

_LONGEST_TIME = 1e7
_SHORTEST_INTERVAL = 1e-3


class Achieved(NamedTuple):
    """What a SIF's design achieves. The cell is that of its first row."""

    pfd: float
    pfh: float
    cell: Cell

    def at(self, demand_rate: float | None, settings: Settings) -> Number:
        """The share of demands that it lets through; in high demand its PFH sets that."""
        if demand_rate and is_high_demand(demand_rate, settings):
            return Number(min(self.pfh * HOURS_PER_YEAR / demand_rate, 1.0), self.cell)
        return Number(self.pfd, self.cell)

    def at_worst(self, settings: Settings) -> Number:
        """The same at the demand rate that makes it largest."""
        share = min(self.pfh * HOURS_PER_YEAR / settings.high_demand_rate, 1.0)
        return Number(max(self.pfd, share), self.cell)


def achieved(study: Study) -> dict[str, Achieved]:
    """Each designed SIF's figures, by its tag."""
    found = {}
    for tag, groups in designs(study).items():
        failure = in_series([verify(voting(group)) for group in groups])
        found[tag] = Achieved(failure.pfd, failure.pfh, groups[0].cell)
    return found


def designs(study: Study) -> dict[str, list[VotedGroup]]:
    """The groups of each SIF; InputError if any cannot be used."""
    if problems := design_problems(study):
        raise InputError(problems, study.file, study.language)
    by_sif: dict[str, list[VotedGroup]] = {}
    for group in study.designs:
        by_sif.setdefault(group.sif, []).append(group)
    return by_sif


def design_problems(study: Study) -> list[Problem]:
    """Every reason for which a row of `SIF design` cannot be used."""
    checks = (_voting_problems, _range_problems, _test_problems)
    return [problem for group in study.designs for check in checks for problem in check(group)]


def voting(group: VotedGroup) -> Voting:
    """A row as the formulae take it. A missing Beta D is Beta, which errs to the safe side."""
    blank = Voting._field_defaults
    return Voting(
        group.needed,
        group.channels,
        group.lambda_d.value,
        group.test_interval.value,
        dc=_value(group.dc, 0.0),
        beta=_value(group.beta, 0.0),
        beta_d=_value(group.beta_d or group.beta, 0.0),
        mttr=_value(group.mttr, 0.0),
        test_coverage=_value(group.test_coverage, 1.0),
        lifetime=_value(group.lifetime, blank["lifetime"]),
        partial_test_interval=_value(group.partial_test_interval, blank["partial_test_interval"]),
        partial_test_coverage=_value(group.partial_test_coverage, 0.0),
    )


def _value(number: Number | None, blank: float) -> float:
    return blank if number is None else number.value


def _voting_problems(group: VotedGroup) -> Iterator[Problem]:
    if not 1 <= group.needed <= group.channels <= MOST_CHANNELS:
        message = Text(
            "the voting {voting} cannot be used; write MooN, where M of N channels must work "
            "and N is at most {most}",
            voting=group.voting,
            most=MOST_CHANNELS,
        )
        yield Problem(group.cell, message)
    elif group.needed < group.channels and group.beta is None:
        message = Text(
            "the {voting} group of {sif} has no Beta, and common cause usually dominates such a "
            "group; give the share of faults that strike all its channels, such as 5 %",
            voting=group.voting,
            sif=group.sif,
        )
        yield Problem(group.cell, message)


def _range_problems(group: VotedGroup) -> Iterator[Problem]:
    coverages = (group.dc, group.test_coverage, group.partial_test_coverage)
    for share in filter(None, (group.beta, group.beta_d, group.sff, *coverages)):
        if not 0 <= share.value <= 1:
            message = Text(
                "the share {value} is outside 0 to 1; if it is in per cent, add the % sign",
                value=float(share.value),
            )
            yield Problem(share.cell, message)
    for rate in filter(None, (group.lambda_d, group.lambda_s)):
        if not 0 <= rate.value < 1:
            message = Text(
                "{value} is no failure rate per hour; write it like 5E-7, which is 500 FIT",
                value=float(rate.value),
            )
            yield Problem(rate.cell, message)
    times = (group.test_interval, group.partial_test_interval, group.lifetime, group.mttr)
    for time in filter(None, times):
        if not (0 if time is group.mttr else _SHORTEST_INTERVAL) <= time.value <= _LONGEST_TIME:
            message = Text(
                "{value} hours cannot be this time; give it in hours, such as 8760 for a year",
                value=float(time.value),
            )
            yield Problem(time.cell, message)


def _test_problems(group: VotedGroup) -> Iterator[Problem]:
    coverage, partial = group.test_coverage, group.partial_test_coverage
    if coverage and coverage.value < 1:
        if group.lifetime is None:
            message = Text(
                "faults that the proof test misses stay until overhaul, and no Lifetime is "
                "given; give the hours between overhauls"
            )
            yield Problem(coverage.cell, message)
        elif group.lifetime.value < group.test_interval.value:
            message = Text("the lifetime is shorter than the test interval; give both in hours")
            yield Problem(group.lifetime.cell, message)
    interval = group.partial_test_interval
    lone = interval if partial is None else partial if partial.value and not interval else None
    if lone:
        message = Text("a partial test needs both its interval and its coverage; give both")
        yield Problem(lone.cell, message)
    if partial and partial.value <= 1 and partial.value > _value(coverage, 1.0):
        message = Text(
            "the partial test reveals more than the full proof test; give both coverages as "
            "shares of all undetected dangerous faults"
        )
        yield Problem(partial.cell, message)
    if interval and interval.value > group.test_interval.value:
        message = Text("partial tests are rarer than proof tests; give both intervals in hours")
        yield Problem(interval.cell, message)
