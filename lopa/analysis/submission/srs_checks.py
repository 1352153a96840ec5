"""A SIF's stated requirements against its process and its design."""

from collections.abc import Iterator

from lopa.analysis.review_results import GroupResult
from lopa.analysis.sil import within
from lopa.analysis.submission_results import CheckKey, SrsCheck
from lopa.model.cells import Number
from lopa.model.design import VotedGroup
from lopa.model.problems import Severity
from lopa.model.submission_inputs import Specification
from lopa.model.text import Text, some

Checked = tuple[SrsCheck, Severity]
"""A check, and how grave it is to fail it."""


def checks_of(
    stated: Specification,
    design: list[VotedGroup],
    groups: list[GroupResult],
    intervals: list[Number],
    share: float,
) -> Iterator[Checked]:
    """Check one SIF's requirements. Its PFD assumes the test `intervals`, and its response may
    take `share` of the process safety time."""
    unread = _unread(stated, "response_time", "process_safety_time")
    yield unread or (_response(stated, share), "violation")
    yield _unread(stated, "spurious_trip_rate") or (_trips(stated, design, groups), "warning")
    yield _unread(stated, "test_interval") or _interval(stated, intervals)
    if times := [group.mttr for group in design if group.mttr]:
        if stated.repair_time:
            yield _repair(stated.sif, stated.repair_time, min(times)), "warning"
        elif unread := _unread(stated, "repair_time"):
            yield unread


def _unread(stated: Specification, key: CheckKey, *others: str) -> Checked | None:
    if not (entry := stated.unread_in(key, *others)):
        return None
    remark = Text('{cell} holds "{text}"; write one value there', cell=entry.cell, text=entry.text)
    return SrsCheck(stated.sif, key, None, remark, entry.cell), "note"


def _response(stated: Specification, share: float) -> SrsCheck:
    response, safety = stated.response_time, stated.process_safety_time
    if not (response and safety):
        remark = Text("To check this, give both the response time and the process safety time")
        return SrsCheck(stated.sif, "response_time", None, remark, None)
    times = {"response": response.value, "safety": safety.value}
    met = False
    if within(safety.value, response.value):
        remark = Text(
            "The response takes {response:4} s and the process allows {safety:4} s, so the SIF "
            "acts too late to earn its credit. Make it faster, or set its trip point earlier",
            **times,
        )
    elif within(response.value, share * safety.value):
        met = True
        remark = Text("The response takes {response:4} s of the {safety:4} s available", **times)
    else:
        remark = Text(
            "The response takes {response:4} s of the {safety:4} s available, more than the "
            "{share:%} that the study allows",
            share=share,
            **times,
        )
    return SrsCheck(stated.sif, "response_time", met, remark, response.cell)


def _trips(stated: Specification, design: list[VotedGroup], groups: list[GroupResult]) -> SrsCheck:
    """Check the spurious trip rate. If a group has no safe failure rate, the sum is only a lower
    bound: it can fail the check, but not pass it."""
    most = stated.spurious_trip_rate
    if not (most and groups):
        remark = Text(
            "To check this, give the highest spurious trip rate, and a design with Lambda S for "
            "every group"
        )
        return SrsCheck(stated.sif, "spurious_trip_rate", None, remark, None)
    trips = sum(group.spurious_trip_rate or 0.0 for group in groups)
    met: bool | None = within(trips, most.value)
    remark = Text(
        "The design trips spuriously {trips} times a year, where {most} are allowed",
        trips=trips,
        most=most.value,
    )
    if blank := [row.lambda_s_cell or row.cell for row in design if row.lambda_s is None]:
        met = None if met else False
        remark = Text(
            "The design trips spuriously at least {trips} times a year, where {most} are allowed. "
            "Lambda S is missing in {cells}",
            trips=trips,
            most=most.value,
            cells=some(blank),
        )
    return SrsCheck(stated.sif, "spurious_trip_rate", met, remark, most.cell)


def _interval(stated: Specification, assumed: list[Number]) -> Checked:
    interval = stated.test_interval
    if not assumed:
        remark = Text("There is no design, and no interval on the Layers sheet, to compare with")
        return SrsCheck(stated.sif, "test_interval", None, remark, None), "note"
    if not interval:
        remark = Text("The test intervals are taken from the design")
        return SrsCheck(stated.sif, "test_interval", True, remark, None), "note"
    shortest, longest = min(assumed), max(assumed)
    severity: Severity = "warning"
    met = False
    if not within(interval.value, shortest.value):
        severity = "violation"
        remark = Text(
            "The SRS allows {stated:6} h between tests, but the PFD assumes {assumed:6} h "
            "({cell}). Make them equal, or clear this cell to take the design's intervals",
            stated=interval.value,
            assumed=shortest.value,
            cell=shortest.cell,
        )
    elif not within(longest.value, interval.value):
        remark = Text(
            "The SRS asks for a test every {stated:6} h, but the design has {assumed:6} h "
            "({cell}). Make them equal, or clear this cell to take the design's intervals",
            stated=interval.value,
            assumed=longest.value,
            cell=longest.cell,
        )
    else:
        met, remark = True, Text("The design is tested every {hours:6} h", hours=interval.value)
    return SrsCheck(stated.sif, "test_interval", met, remark, interval.cell), severity


def _repair(sif: str, allowed: Number, assumed: Number) -> SrsCheck:
    remark = Text(
        "The SRS allows {stated:6} h for a repair, and the PFD assumes {assumed:6} h ({cell})",
        stated=allowed.value,
        assumed=assumed.value,
        cell=assumed.cell,
    )
    return SrsCheck(sif, "repair_time", within(allowed.value, assumed.value), remark, allowed.cell)
