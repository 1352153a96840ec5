"""The SIF design sheet."""

import math
from collections.abc import Iterator
from typing import Any

from lopa.model.cells import Number
from lopa.model.design import MOST_CHANNELS, VotedGroup
from lopa.model.text import Text
from lopa.reader.build.sheets.records import Record
from lopa.reader.build.sheets.voting import parse_vote
from lopa.reader.values import Names
from lopa.reader.values.reading import excerpt

GROUP_NUMBERS = (
    "beta", "beta_d", "mttr", "test_coverage", "lifetime", "partial_test_interval",
    "partial_test_coverage", "sff", "error_factor",
)  # fmt: skip
HIGHEST_RATE = 0.01
"""Per hour. A device that failed every four days would be in no SIF: the unit is wrong."""


def read_designs(records: list[Record], tags: Names) -> Iterator[VotedGroup]:
    above = ("", "")
    for record in records:
        split = record.has("lambda_du") or "lambda_d" not in record.headings
        complete = record.require(
            "sif", "voting", "lambda_du" if split else "lambda_d", "test_interval"
        )
        sif = tags.spell(record.name("sif"))
        subsystem = record.name("subsystem") or (above[1] if above[0] == sif else "")
        above = sif, subsystem
        vote, interval = _vote(record), record.number("test_interval")
        rate, coverage = _dangerous_failures(record)
        rest: dict[str, Any] = {key: record.number(key) for key in GROUP_NUMBERS}
        rest |= {"lambda_s": _safe_failures(record), "device_type": record.choice("device_type")}
        for number in filter(None, (rate, rest["lambda_s"])):
            if number.value > HIGHEST_RATE:
                message = Text(
                    "{rate} failures an hour is not credible; if the rate is in FIT or per year, "
                    "say so in the header",
                    rate=number.value,
                )
                record.log.refuse(number.cell, message)
        if complete and vote and rate and interval:
            yield VotedGroup(
                sif=sif,
                subsystem=subsystem,
                cell=record.cell("sif")._replace(row=record.row),
                group=record.name("group"),
                needed=vote[0],
                channels=vote[1],
                lambda_d=rate,
                dc=coverage,
                test_interval=interval,
                source=record.prose("source"),
                **rest,
            )


def _vote(record: Record) -> tuple[int, int] | None:
    text = record.name("voting")
    vote = parse_vote(text)
    if vote and vote[2]:
        message = Text(
            "{vote} is not supported, since lopa has no checked formula for it; enter the SIF's "
            "PFD from its certificate on the Layers sheet instead",
            vote=f"{vote[0]}oo{vote[1]}D",
        )
    elif vote and 1 <= vote[0] <= vote[1] <= MOST_CHANNELS:
        return vote[0], vote[1]
    else:
        message = Text(
            '"{text}" is no voting; write how many channels must work out of how many, as in 2oo3',
            text=excerpt(text),
        )
    if text:
        record.refuse("voting", message)
    return None


def _safe_failures(record: Record) -> Number | None:
    total = record.number("lambda_s")
    parts = list(filter(None, map(record.number, ("lambda_su", "lambda_sd"))))
    if not parts:
        return total
    summed = Number(sum(part.value for part in parts), parts[0].cell)
    if total and not math.isclose(total.value, summed.value, rel_tol=0.01):
        record.refuse("lambda_s", Text("this is not the sum of Lambda SU and SD; keep one of them"))
    return total or summed


def _dangerous_failures(record: Record) -> tuple[Number | None, Number | None]:
    """The dangerous failure rate and its diagnostic coverage, whichever way they are given."""
    total, coverage = record.number("lambda_d"), record.number("dc")
    undetected, detected = record.number("lambda_du"), record.number("lambda_dd")
    if undetected is None and detected is None:
        return total, coverage
    if undetected and (detected or not (total or coverage)):
        rate = undetected.value + (detected.value if detected else 0.0)
        share = 1 - undetected.value / rate if rate else 0.0
    elif total and total.value:
        rate, part = total.value, (undetected or detected or total).value / total.value
        share = 1 - part if undetected else part
    elif undetected and coverage and coverage.value < 1:
        rate, share = undetected.value / (1 - coverage.value), coverage.value
    else:
        rate, share = 0.0, -1.0
    cell = record.cell("lambda_du" if undetected else "lambda_dd")
    if (
        not 0 <= share <= 1
        or (total and not math.isclose(total.value, rate, rel_tol=0.01))
        or (coverage and not math.isclose(coverage.value, share, abs_tol=0.006))
    ):
        message = Text(
            "the dangerous rates and DC of this row do not agree; give either Lambda D and DC, "
            "or Lambda DU and Lambda DD"
        )
        record.log.refuse(cell, message)
        return None, None
    return Number(rate, cell), Number(share, coverage.cell if coverage else cell)
