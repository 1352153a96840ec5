"""From rows of `SIF design` to each SIF's PFD and PFH. Unusable data is refused."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from lopa.engine.sif import Sif
from lopa.engine.voting import BETA_FACTORS, Voting
from lopa.model.cells import Cell, Number
from lopa.model.design import MOST_CHANNELS, VotedGroup
from lopa.model.problems import InputError, Problem
from lopa.model.settings import HOURS_PER_YEAR, Settings
from lopa.model.study import Study
from lopa.model.text import Text

_LONGEST_TIME = 1e7
_SHORTEST_INTERVAL = 1e-3


class DesignGroup(NamedTuple):
    """A voted group: one row, or one for each of its unlike channels."""

    rows: tuple[VotedGroup, ...]
    voting: Voting


class Achieved(NamedTuple):
    """What a SIF's design achieves. The cell is that of its first row."""

    pfd: float
    pfh: float
    """Of its undetected faults; `pfh_at` adds what depends on the demands."""
    cell: Cell
    groups: tuple[DesignGroup, ...]
    whole: Sif

    def pfh_at(self, demand_rate: float) -> float:
        """With the demands, of this many a year, that meet a bypass or a repair."""
        return float(self.pfh + self.whole.passed(demand_rate / HOURS_PER_YEAR))

    def share(self, demand_rate: float) -> float:
        """The share of the demands that it lets through in high demand."""
        return min(self.pfh_at(demand_rate) * HOURS_PER_YEAR / demand_rate, 1.0)

    def at_worst(self, settings: Settings) -> float:
        """That share, or its PFD, at the demand rate that makes it largest."""
        return max(self.pfd, self.share(settings.high_demand_rate))


def solve_designs(study: Study) -> dict[str, Achieved]:
    """Each designed SIF by its tag; InputError if a row cannot be used."""
    if problems := design_problems(study):
        raise InputError(problems, study.file, study.language)
    by_sif: dict[str, list[DesignGroup]] = {}
    for rows in _rows_by_group(study):
        by_sif.setdefault(rows[0].sif, []).append(_group(rows, study.settings))
    found = {}
    for tag, groups in by_sif.items():
        bypasses = {row.bypass for group in groups for row in group.rows if row.bypass}
        share = min(math.fsum(hours.value for hours in bypasses) / HOURS_PER_YEAR, 1.0)
        whole = Sif(tuple(group.voting for group in groups), share)
        found[tag] = Achieved(*whole.failure(), groups[0].rows[0].cell, tuple(groups), whole)
    return found


def _rows_by_group(study: Study) -> list[list[VotedGroup]]:
    groups: list[list[VotedGroup]] = []
    for row in study.designs:
        if row.joins and groups:
            groups[-1].append(row)
        else:
            groups.append([row])
    return groups


def _group(rows: list[VotedGroup], settings: Settings) -> DesignGroup:
    channels = list(map(voting, rows))
    factor = 1.0
    if settings.beta_scaling == "scaled":
        factor = BETA_FACTORS.get((rows[0].needed, rows[0].channels), 1.0)
    beta = min(factor * max(channel.beta for channel in channels), 1.0)
    beta_d = min(factor * max(channel.beta_d for channel in channels), 1.0)
    first, *others = (channel._replace(beta=beta, beta_d=beta_d) for channel in channels)
    alarms = any(row.on_detected_fault == "alarm" for row in rows)
    return DesignGroup(tuple(rows), first._replace(alarms=alarms, unlike=tuple(others)))


def design_problems(study: Study) -> list[Problem]:
    """Every reason for which a row of `SIF design` cannot be used."""
    checks = (_voting_problems, _range_problems, _test_problems)
    problems = [problem for row in study.designs for check in checks for problem in check(row)]
    return problems + [p for rows in _rows_by_group(study) for p in _channel_problems(rows)]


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


def _channel_problems(rows: list[VotedGroup]) -> Iterator[Problem]:
    if len(rows) not in (1, rows[0].channels):
        message = Text(
            "this {voting} group has {rows} rows; give it one row, or one row for each channel if "
            "the channels differ",
            voting=rows[0].voting,
            rows=len(rows),
        )
        yield Problem(rows[-1].cell, message)
    devices = [name for row in rows for name in row.equipment]
    if len(set(devices)) < len(devices):
        message = Text(
            "one device is in two channels of this group, so its failure disables both; give it a "
            "row of its own, with the voting 1oo1"
        )
        yield Problem(rows[-1].cell, message)


def _range_problems(group: VotedGroup) -> Iterator[Problem]:
    if (capability := group.systematic_capability) and capability.value not in (1, 2, 3, 4):
        yield Problem(capability.cell, Text("a systematic capability is 1, 2, 3 or 4; write one"))
    if group.bypass and not 0 <= group.bypass.value <= HOURS_PER_YEAR:
        yield Problem(
            group.bypass.cell,
            Text("the bypass time must be from 0 to 8760 hours a year; correct it"),
        )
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
                "{value} cannot be a failure rate per hour; write it like 5E-7, which is 500 FIT",
                value=float(rate.value),
            )
            yield Problem(rate.cell, message)
    times = (group.test_interval, group.partial_test_interval, group.lifetime, group.mttr)
    for time in filter(None, times):
        if not (0 if time is group.mttr else _SHORTEST_INTERVAL) <= time.value <= _LONGEST_TIME:
            message = Text(
                "a time of {value} hours is out of range here; give it in hours, such as 8760 for "
                "a year",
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
