"""How the workbook was read: the role of each sheet and column, and the proof of that reading.

The proof is how many of the sheet's own results agree with ours.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from lopa.analysis.assessment import Assessment
from lopa.language import DECIMAL_MARKS
from lopa.model.problems import Finding
from lopa.model.sheet_reading import ColumnReading, SheetReading
from lopa.model.study import Study
from lopa.model.text import Text, folded, some
from lopa.tables.table import Column, Table

_SLIPS_NAMED = 4


def columns_of(sheets: Iterable[SheetReading]) -> list[ColumnReading]:
    """The columns of the sheets that were read."""
    return [column for sheet in sheets if sheet.role != "ignored" for column in sheet.columns]


SHEETS = Table(
    "sheets",
    Text("How the sheets were read"),
    lambda assessment: assessment.study.sheets,
    (
        Column("name", Text("Sheet")),
        Column("role", None),
        Column("meaning", Text("Read as")),
        Column("unclear", None),
    ),
)

COLUMNS = Table(
    "columns",
    Text("How the columns were read"),
    lambda assessment: columns_of(assessment.study.sheets),
    (
        Column("cell", Text("Cell")),
        Column("header", Text("Header")),
        Column("role", Text("Role")),
        Column("meaning", Text("Read as")),
        Column("reason", Text("Why")),
        Column("unclear", None),
    ),
    note=Text("To change a role, click its column in lopa serve, or use a mapping file."),
)

TABLES = (SHEETS, COLUMNS)


def proof_text(assessment: Assessment) -> Text | None:
    """How many of the sheet's own results agree. None for our template, if it holds no results."""
    proof = assessment.proof
    if not proof.compared:
        if _has_own_layout(assessment.study):
            return Text("Your sheet has no results of its own to check the reading against.")
        return None
    if proof.compared == 1:
        count = Text("Your sheet's one result does not agree")
        count = Text("Your sheet's one result agrees") if proof.agreeing else count
    elif proof.agreeing == proof.compared:
        count = Text("Your sheet's {compared} results: all agree", compared=proof.compared)
    elif proof.agreeing == 1:
        count = Text("Your sheet's {compared} results: 1 agrees", compared=proof.compared)
    else:
        count = Text(
            "Your sheet's {compared} results: {agreeing} agree",
            compared=proof.compared,
            agreeing=proof.agreeing,
        )
    for clause in (*some(proof.slips, _SLIPS_NAMED), *_remarks(assessment)):
        count = Text("{first}; {second}", first=count, second=clause)
    return Text("{sentence}.", sentence=count)


def _remarks(assessment: Assessment) -> Iterator[Text]:
    """What the counts alone would leave unexplained."""
    proof = assessment.proof
    following = proof.compared - proof.agreeing - len(proof.slips)
    # A long list of slips may be cut short, and then the remainder holds slips too.
    if following > 0 and 0 < len(proof.slips) <= _SLIPS_NAMED:
        source = Text("that cell") if len(proof.slips) == 1 else Text("those cells")
        if following == 1:
            yield Text("1 more differs only because of {source}", source=source)
        else:
            yield Text(
                "{count} more differ only because of {source}", count=following, source=source
            )
    if any(map(_is_of_causes_alone, assessment.findings)):
        yield Text("but the sheet judges each cause alone, where this analysis sums them")


def _is_of_causes_alone(finding: Finding) -> bool:
    """Whether the finding says that the sheet does not sum its causes.

    That is the only warning about a whole result column, so the only one with no subject.
    """
    stored = finding.code in ("stored-result", "stored-meaning")
    return stored and finding.severity == "warning" and not finding.subject


def proof_record(assessment: Assessment) -> dict[str, Any]:
    """The proof for programs."""
    proof = assessment.proof
    return {
        "compared": proof.compared,
        "agreeing": proof.agreeing,
        "slips": proof.slips,
        "text": proof_text(assessment),
    }


def _has_own_layout(study: Study) -> bool:
    """Whether any column that is calculated with has a header that the template lacks."""
    return any(
        folded(re.sub(r"(?s):.*| #?\d+$", "", column.header)) not in _template_headers()
        for sheet in study.sheets
        if sheet.role == "lopa"
        for column in sheet.columns
        if column.role not in ("note", "ignore")
    )


@cache
def _template_headers() -> set[str]:
    from lopa.reader.build.sheets.columns import LOPA

    return {folded(c.header.spelling(code)) for c in LOPA.columns for code in DECIMAL_MARKS}
