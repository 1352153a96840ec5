"""Where the names and the numbers of a table lead."""

from collections.abc import Callable, Mapping
from typing import Any

from lopa.report.markup import anchor

Lead = Callable[[Any], str]
"""From a record to the id of an element."""
Leads = Mapping[str, tuple[str, Lead]]
"""For a table's key: the column that names a record, and where that and its numbers lead."""


def _sif(record: Any) -> str:
    return anchor("sif", record.sif)


def _working(record: Any) -> str:
    return anchor("working", record.hazard)


def _target(record: Any) -> str:
    return anchor("working", record.target.hazard)


def _layer(record: Any) -> str:
    return anchor("layer", record.id)


LEADS: Leads = {
    "categories": ("id", lambda _: "hazard-list"),
    "hazards": ("id", lambda hazard: anchor("hazard", hazard.id)),
    "targets": ("hazard", _working),
    "consequences": ("hazard", _working),
    "causes": ("hazard", _working),
    "barriers": ("id", _layer),
    "layers": ("id", _layer),
    "trees": ("id", lambda tree: anchor("tree", tree.id)),
    "verification": ("sif", _sif),
    "subsystems": ("sif", _sif),
    "margins": ("sif", _sif),
    "sif_uncertainty": ("sif", _sif),
    "shortfalls": ("hazard", _target),
    "target_uncertainty": ("hazard", _target),
}
