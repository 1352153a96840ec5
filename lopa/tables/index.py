"""Every result table, and the JSON result that is made of them."""

from typing import Any

from lopa.analysis.assessment import Assessment
from lopa.language import Language
from lopa.tables import bowtie, reading, review, trees
from lopa.tables.table import Table

RESULT_FORMAT = 1

TABLES: dict[str, Table] = {
    table.key: table for table in (*bowtie.TABLES, *review.TABLES, *trees.TABLES, *reading.TABLES)
}


def result_json(assessment: Assessment, language: Language) -> dict[str, Any]:
    """The JSON result. Each table is a list under its key; nodes stand within their hazards."""
    result: dict[str, Any] = {
        "format": RESULT_FORMAT,
        "file": assessment.study.file,
        "what_if": assessment.study.what_if,
        "expected_damage": {item.id: item.expected_damage for item in assessment.categories},
    }
    for key, table in TABLES.items():
        if table is not bowtie.NODES:
            result[key] = table.data(table.records(assessment), language)
    for entry, hazard in zip(result["hazards"], assessment.hazards, strict=True):
        entry["nodes"] = bowtie.NODES.data(hazard.nodes, language) if hazard.nodes else []
    return result
