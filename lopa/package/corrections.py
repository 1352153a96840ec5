"""The results that a release corrected, and the studies in which it did so.

A package of an earlier release may differ from a new analysis there, and nowhere else.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.model.text import Text
from lopa.package.changes import Change, Record
from lopa.package.other_build import OtherBuild

_FIXED_HEADER = Text("a header of lopa's own workbook")
_READ_KEYS = ("id", "row", "hazard", "cause", "consequence", "category", "working", "per_year")


class Correction(NamedTuple):
    release: tuple[int, ...]
    """The first one that has it."""
    reason: Text
    touches: Callable[[OtherBuild], Iterable[str]]
    """The hazards or SIFs of a package that it bears on."""
    tables: tuple[str, ...] = ()
    """The only tables that it changes, if it changes no likelihood."""


def explain(package: OtherBuild, version: str) -> dict[Text | None, list[Change]]:
    """Its changes by the reason of their correction; under None, those that none explains."""
    made_by = tuple(map(int, re.findall(r"[0-9]{1,9}", version)))
    scopes = [
        (correction, _linked(names, package.assessment))
        for correction in CORRECTIONS
        if made_by < correction.release and (names := set(correction.touches(package)))
    ]
    explained = defaultdict(list)
    for change in package.changes:
        reasons = (one.reason for one, scope in scopes if _covers(one, scope, change))
        explained[next(reasons, None)].append(change)
    return dict(explained)


def _covers(correction: Correction, scope: set[str], change: Change) -> bool:
    if correction.tables and change.table not in correction.tables:
        return False
    return not change.subjects or bool(change.subjects & scope)


def _linked(names: set[str], assessment: Assessment) -> set[str]:
    """With every hazard and SIF whose target depends on theirs."""
    groups = [{sif.id, *sif.hazards} for sif in assessment.sifs]
    while more := {name for group in groups if group & names for name in group} - names:
        names = names | more
    return names


def _everything(package: OtherBuild) -> list[str]:
    return [package.results, *(name for change in package.changes for name in change.subjects)]


def _read_otherwise(package: OtherBuild) -> list[str]:
    """A sheet in the user's own layout gives other rows or limits than the package records."""
    sheets = (sheet for sheet in package.assessment.study.sheets if sheet.role == "lopa")
    if all(column.reason == _FIXED_HEADER for sheet in sheets for column in sheet.columns):
        return []
    return _everything(package) if _reading(package.was) != _reading(package.now) else []


def _reading(result: Record) -> list[object]:
    rows = [[row[key] for key in _READ_KEYS] for row in result["rows"]]
    return [rows, [target["tolerable"] for target in result["targets"]]]


def _in_doubt(package: OtherBuild) -> list[str]:
    return _everything(package) if package.assessment.questions else []


def _exchange(package: OtherBuild) -> list[str]:
    codes = {finding.code for finding in package.assessment.study.findings}
    return _everything(package) if codes & {"histogram", "hidden-factor"} else []


CORRECTIONS = (
    Correction((0, 2), Text("the sheet is now read in another way"), _read_otherwise),
    Correction((0, 2), Text("an open question takes its strictest answer"), _in_doubt),
    Correction(
        (0, 2), Text("histograms and hidden columns are read as their format says"), _exchange
    ),
)
