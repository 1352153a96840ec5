"""The results that a release corrected, and the studies in which it did so.

A package of an earlier release may differ from a new analysis there, and nowhere else.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from lopa.analysis.assessment import Assessment
from lopa.model.text import Text, folded
from lopa.package.csv_table import Record
from lopa.package.other_build import OtherBuild
from lopa.package.result_changes import ResultChange

_FIXED_HEADER = Text("a header of lopa's own workbook")
_READ_KEYS = ("id", "row", "hazard", "cause", "consequence", "category", "working", "per_year")
_UNCERTAINTY = ("target_uncertainty", "sif_uncertainty", "damage_uncertainty")


class Correction(NamedTuple):
    """A change to lopa's results that may explain a difference in an older package."""

    release: tuple[int, ...]
    """The first release that has the correction."""
    reason: Text
    touches: Callable[[OtherBuild], Iterable[str]]
    """The hazards or SIFs of a package that it bears on."""
    only: tuple[str, ...] = ()
    """The tables or keys that it changes, unless it may change any."""


def explain(package: OtherBuild, version: str) -> dict[Text | None, list[ResultChange]]:
    """A package's changed results by the correction that explains them; under None, the rest."""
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


def _covers(correction: Correction, scope: set[str], change: ResultChange) -> bool:
    if correction.only and not {change.table, change.key} & set(correction.only):
        return False
    return not change.subjects or bool(change.subjects & scope)


def _linked(names: set[str], assessment: Assessment) -> set[str]:
    """These hazards and SIFs, and every other whose target depends on theirs."""
    groups = [{sif.id, *sif.hazards} for sif in assessment.sifs]
    while more := {name for group in groups if group & names for name in group} - names:
        names = names | more
    return names


def _everything(package: OtherBuild) -> list[str]:
    return [package.results, *(name for change in package.changes for name in change.subjects)]


def _read_otherwise(package: OtherBuild) -> list[str]:
    """Everything, if a sheet in the user's own layout now gives other rows or limits."""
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
    return _everything(package) if codes & {"histogram", "hidden-factor", "hourly-rate"} else []


def _with_several_consequences(package: OtherBuild) -> set[str]:
    served = Counter(sif for one in package.now["consequences"] for sif in one["sifs"])
    sifs = package.assessment.sifs
    return {sif.id for sif in sifs if served[sif.id] > 1 or len(sif.hazards) > 1}


def _with_other_demands(package: OtherBuild) -> set[str]:
    """The SIFs that serve several consequences, or stand beside a relief or passive layer."""
    late = (layer for layer in package.assessment.layers if layer.kind in ("relief", "passive"))
    hazards = {hazard for layer in late for hazard in layer.hazards}
    beside = {sif.id for sif in package.assessment.sifs if hazards & set(sif.hazards)}
    return beside | _with_several_consequences(package)


def _in_high_demand(result: Record) -> set[str]:
    return {sif["id"] for sif in result["sifs"] if sif["mode"] == "high"}


def _with_other_high_demands(package: OtherBuild) -> set[str]:
    """Those SIFs in high demand, where the number of demands changes a likelihood or a target."""
    now = _in_high_demand(package.now) & _with_other_demands(package)
    return now | (_in_high_demand(package.was) & _with_several_consequences(package))


def _with_frequent_causes(package: OtherBuild) -> list[str]:
    study, totals = package.assessment.study, defaultdict[str, float](float)
    for row in study.rows:
        if row.frequency:
            totals[row.hazard] += row.frequency.value * (row.count.value if row.count else 1)
    return [hazard for hazard, total in totals.items() if total > study.settings.high_demand_rate]


def _dependent(package: OtherBuild) -> list[str]:
    return [sif.id for sif in package.assessment.sifs if not sif.independent]


def _solved_exactly(package: OtherBuild) -> list[str]:
    return [group["sif"] for group in package.now["voted_groups"] if group["method"] == "exact"]


def _designed(package: OtherBuild) -> set[str]:
    return {design.sif for design in package.assessment.study.designs}


def _with_doubtful_option(package: OtherBuild) -> list[str]:
    cells = {option.pfd.cell for option in package.assessment.study.options}
    doubted = any(finding.cell in cells for finding in package.assessment.findings)
    return _everything(package) if doubted else []


def _with_doubled_column(package: OtherBuild) -> set[str]:
    """The hazards that list a cause twice, in one row with two factors of one column name."""
    rows = package.assessment.study.rows
    listed = Counter((row.hazard, folded(row.cause)) for row in rows)
    doubled = (row for row in rows if len({f.name for f in row.factors}) < len(row.factors))
    return {row.hazard for row in doubled if listed[row.hazard, folded(row.cause)] > 1}


CORRECTIONS = (
    Correction(
        (0, 2),
        Text("histograms, rates and hidden columns are read as their format says"),
        _exchange,
    ),
    Correction((0, 2), Text("the sheet is now read in another way"), _read_otherwise),
    Correction((0, 2), Text("an open question takes its strictest answer"), _in_doubt),
    Correction(
        (0, 2),
        Text("a cause is one demand, and relief and passive layers act after the trip"),
        _with_other_demands,
        only=("demand_rate",),
    ),
    Correction(
        (0, 2),
        Text("a cause is one demand, and relief and passive layers act after the trip"),
        _with_other_high_demands,
    ),
    Correction(
        (0, 2),
        Text("a consequence's own demands decide between PFD and PFH"),
        _with_frequent_causes,
        only=("consequences",),
    ),
    Correction(
        (0, 2), Text("the rows of one cause share a layer that has no tag"), _with_doubled_column
    ),
    Correction((0, 2), Text("SIFs that share hardware or tests are solved together"), _dependent),
    Correction((0, 2), Text("a longer test interval never lowers a PFD"), _solved_exactly),
    Correction(
        (0, 2),
        Text("demands limit the test interval, and undetected safe faults count"),
        _designed,
        only=("longest_test_interval", "spurious_trip_rate"),
    ),
    Correction(
        (0, 2),
        Text("Monte Carlo follows designs and high demand"),
        lambda package: _designed(package) | _in_high_demand(package.now),
        only=_UNCERTAINTY,
    ),
    Correction(
        (0, 2),
        Text("the plan leaves out an option that breaks a rule"),
        _with_doubtful_option,
        only=("plan", "steps", "options", "shortfalls"),
    ),
)
"""Of several that may explain a change, the first is named."""
