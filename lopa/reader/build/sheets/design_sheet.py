"""The SIF design sheet."""

import math
import re
from collections.abc import Iterator
from typing import Any, cast

from lopa.model.cells import Number
from lopa.model.design import MOST_CHANNELS, Part, VotedGroup
from lopa.model.text import Text
from lopa.reader.build.sheets.choices import SAME_GROUP, SUBSYSTEMS
from lopa.reader.build.sheets.layer_sheets import equipment_in
from lopa.reader.build.sheets.sheet_records import SheetRecord
from lopa.reader.values import Names
from lopa.reader.values.cell_text import excerpt
from lopa.reader.values.tags import parse_vote

GROUP_NUMBERS = (
    "beta", "beta_d", "mttr", "test_coverage", "lifetime", "partial_test_interval",
    "partial_test_coverage", "lambda_su", "sff", "systematic_capability", "bypass", "error_factor",
)  # fmt: skip
HIGHEST_RATE = 0.01
"""Per hour. A device that failed every four days would be in no SIF: the unit is wrong."""


def read_designs(records: list[SheetRecord], tags: Names) -> Iterator[VotedGroup]:
    above = ("", "")
    last: VotedGroup | None = None
    for record in records:
        split = record.has("lambda_du") or "lambda_d" not in record.headings
        complete = record.require(
            "sif", "voting", "lambda_du" if split else "lambda_d", "test_interval"
        )
        sif = tags.spell(record.name("sif"))
        subsystem = record.name("subsystem") or (above[1] if above[0] == sif else "")
        above = sif, subsystem
        fields = _channel(record, tags)
        if SAME_GROUP.find(record.name("voting")):
            fields |= _from_above(record, fields, last if last and last.sif == sif else None)
        elif vote := _vote(record):
            fields |= {"needed": vote[0], "channels": vote[1]}
        if complete and all(fields.get(key) for key in ("needed", "lambda_d", "test_interval")):
            cell = record.cell("sif")._replace(row=record.row)
            last = VotedGroup(
                sif=sif, subsystem=subsystem, part=_part(subsystem), cell=cell, **fields
            )
            yield last


def _channel(record: SheetRecord, tags: Names) -> dict[str, Any]:
    """What a row says of its channels."""
    fields: dict[str, Any] = {key: record.number(key) for key in ("test_interval", *GROUP_NUMBERS)}
    fields["lambda_d"], fields["dc"] = _dangerous_failures(record)
    fields["lambda_s"] = _safe_failures(record)
    fields["lambda_s_cell"] = record.cell("lambda_s") if "lambda_s" in record.headings else None
    for number in filter(None, (fields["lambda_d"], fields["lambda_s"])):
        if number.value > HIGHEST_RATE:
            message = Text(
                "{rate} failures an hour is not credible; if the rate is in FIT or per year, "
                "say so in the header",
                rate=number.value,
            )
            record.log.refuse(number.cell, message)
    return fields | {
        "group": record.name("group" if "group" in record.headings else "equipment"),
        "equipment": equipment_in(record, tags),
        "device_type": record.choice("device_type"),
        "on_detected_fault": record.choice("on_detected_fault"),
        "source": record.prose("source"),
    }


def _from_above(
    record: SheetRecord, own: dict[str, Any], above: VotedGroup | None
) -> dict[str, Any]:
    """What an unlike channel takes from its group."""
    if above is None:
        message = Text("this SIF has no group above this row; write a voting, such as 1oo2")
        record.refuse("voting", message)
        return {}
    betas = {key: own[key] or getattr(above, key) for key in ("beta", "beta_d")}
    return {"joins": True, "needed": above.needed, "channels": above.channels, **betas}


def _part(subsystem: str) -> Part | None:
    words = tuple(re.findall(r"\w+", subsystem.casefold()))
    for part, wording in SUBSYSTEMS.wordings.items():
        starts = tuple(spelling.casefold() for spelling in wording.spellings())
        if any(word.startswith(starts) for word in words):
            return cast(Part, part)
    return None


def _vote(record: SheetRecord) -> tuple[int, int] | None:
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
            '"{text}" is not a voting arrangement; write how many channels must work out of how '
            "many, as in 2oo3",
            text=excerpt(text),
        )
    if text:
        record.refuse("voting", message)
    return None


def _safe_failures(record: SheetRecord) -> Number | None:
    total = record.number("lambda_s")
    parts = list(filter(None, map(record.number, ("lambda_su", "lambda_sd"))))
    if not parts:
        return total
    summed = Number(sum(part.value for part in parts), parts[0].cell)
    if total and not record.has("lambda_sd") and summed.value <= total.value:
        return total  # what is not undetected is detected
    if total and not math.isclose(total.value, summed.value, rel_tol=0.01):
        record.refuse("lambda_s", Text("this is not the sum of Lambda SU and SD; keep one of them"))
    return total or summed


def _dangerous_failures(record: SheetRecord) -> tuple[Number | None, Number | None]:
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
