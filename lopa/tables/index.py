"""Every result table, and the JSON result that is made of them."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import msgspec

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import HazardResult
from lopa.language import Language
from lopa.tables import (
    bowtie_tables,
    reading_tables,
    review_tables,
    srs_tables,
    submission_tables,
    tree_tables,
)
from lopa.tables.attention import most_attention
from lopa.tables.question_table import QUESTIONS
from lopa.tables.table import Column, Table, encoded, plain
from lopa.tables.verdict import verdict

RESULT_FORMAT = 1
_INDENTED_RECORDS = 1000
"""A longer table is for programs alone, and is written without spaces."""

TABLES: dict[str, Table] = {
    table.key: table
    for table in (
        QUESTIONS,
        *bowtie_tables.TABLES,
        *review_tables.TABLES,
        *tree_tables.TABLES,
        *submission_tables.TABLES,
        *srs_tables.TABLES,
        *reading_tables.TABLES,
    )
}


def result_json(assessment: Assessment, language: Language) -> dict[str, Any]:
    """The JSON result. Each table is a list under its key; nodes stand within their hazards."""
    result: dict[str, Any] = msgspec.json.decode(result_bytes(assessment, language))
    return result


def result_bytes(assessment: Assessment, language: Language, ascii_only: bool = False) -> bytes:
    """The same as UTF-8 text. It is made table by table, since a whole site's is large."""
    members: list[bytes | memoryview] = []
    for key, value in _members(assessment, language):
        member = encoded({key: value})
        if isinstance(value, list) and len(value) > _INDENTED_RECORDS:
            members += memoryview(member)[1:-1], b",\n"
        else:
            members += msgspec.json.format(member, indent=1)[2:-2], b",\n"
    text = b"".join([b"{\n", *members[:-1], b"\n}\n"])
    if ascii_only:
        return re.sub(r"[^\0-\x7f]+", lambda run: json.dumps(run[0])[1:-1], text.decode()).encode()
    return text


def _members(assessment: Assessment, language: Language) -> Iterator[tuple[str, Any]]:
    status, headline, _ = verdict(assessment)
    yield "status", status
    yield "headline", language(headline)
    yield "attention", most_attention(assessment)[0]
    yield "format", RESULT_FORMAT
    yield "file", assessment.study.file
    yield "proof", plain(reading_tables.proof_record(assessment), language)
    yield "what_if", assessment.study.what_if
    yield "expected_damage", {item.id: item.expected_damage for item in assessment.categories}
    for key, table in TABLES.items():
        if table is bowtie_tables.HAZARDS:
            yield key, _with_nodes(table, language).structs(assessment.hazards, language)
        elif table is not bowtie_tables.NODES:
            yield key, table.structs(table.records(assessment), language)


def _with_nodes(hazards: Table, language: Language) -> Table:
    def nodes_of(hazard: HazardResult) -> tuple[msgspec.Struct, ...]:
        return tuple(bowtie_tables.NODES.structs(hazard.nodes, language)) if hazard.nodes else ()

    nodes = Column("nodes", None, get=nodes_of)
    return replace(hazards, columns=(*hazards.columns, nodes))
