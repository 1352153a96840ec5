"""The tables of a comparison of two revisions. Their `records` take the Diff."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from operator import attrgetter
from typing import Any

from lopa.analysis.diff import Diff
from lopa.analysis.diff.changed_inputs import InputChange
from lopa.analysis.diff.changed_results import action_change
from lopa.language import Language
from lopa.model.text import Text
from lopa.tables.bowtie_tables import CATEGORY_NAMES, SIF_SIL
from lopa.tables.diff_names import CHOICE_FIELDS, CHOICES, FIELDS, PARTS
from lopa.tables.submission_tables import ACTION_STATES, ORIGINS
from lopa.tables.table import MET, STANDING, Column, Kind, Table, standing

DIFF_FORMAT = 1

_STATUS = Column(
    "status",
    Text("Change"),
    "term",
    terms={"added": Text("added"), "removed": Text("removed"), "changed": Text("changed")},
)


def _field(change: InputChange) -> object:
    name = FIELDS.get(change.field, change.field)
    if change.field == "text":
        return change.column
    return Text("{place}: {message}", place=change.column, message=name) if change.column else name


def _in_full(side: str) -> Callable[[InputChange], object]:
    def shown(change: InputChange) -> object:
        value = getattr(change, side)
        if value is None:
            return "—" if change.status == "changed" else None
        if change.field in CHOICE_FIELDS and isinstance(value, str | bool):
            return CHOICES.get(value, value)
        return Text("{value:10}", value=value)

    return shown


def _both(
    field: str, heading: Text | None, kind: Kind = "text", terms: Mapping[Any, Text] | None = None
) -> tuple[Column, ...]:
    """A result's field in the old revision and in the new."""

    def column(side: str, title: Text) -> Column:
        def get(moved: Any) -> Any:
            return getattr(getattr(moved, side), field, None)

        return Column(f"{side}_{field}", heading and title, kind, get, terms or {})

    return (
        column("old", Text("{heading} before", heading=heading)),
        column("new", Text("{heading} now", heading=heading)),
    )


def _latest(field: str, heading: Text) -> Column:
    return Column(field, heading, get=attrgetter(f"latest.{field}"))


def _sil(side: str) -> Callable[[Any], object]:
    def level(moved: Any) -> object:
        sif = getattr(moved, side)
        return sif and SIF_SIL.getter(sif)

    return level


def _with_standing(side: str, column: Column) -> Column:
    def get(moved: Any) -> object:
        target = getattr(moved, side)
        return target and standing(target)

    return replace(column, get=get, for_programs=column.get)


_LEVELS = SIF_SIL.terms

SIFS = Table(
    "sifs",
    Text("SIF targets that moved"),
    attrgetter("sifs"),
    (
        _latest("id", Text("SIF")),
        _STATUS,
        Column(None, Text("{heading} before", heading=Text("SIL")), "term", _sil("old"), _LEVELS),
        Column(None, Text("{heading} now", heading=Text("SIL")), "term", _sil("new"), _LEVELS),
        *_both("sil", None),
        *_both("attainable", None),
        *_both("required_pfd", Text("Required PFD"), "at_most"),
        *_both("required_pfh", Text("Required PFH (/h)"), "at_most"),
        *_both("achieved_pfd", Text("Achieved PFD"), "number"),
        *_both("achieved_pfh", None),
        *_both("met", Text("Target"), "term", MET),
    ),
)

TARGETS = Table(
    "targets",
    Text("Risk targets that moved"),
    attrgetter("targets"),
    (
        _latest("hazard", Text("Hazard")),
        _latest("name", Text("Limit on")),
        Column("category", Text("Category"), "term", attrgetter("latest.category"), CATEGORY_NAMES),
        _STATUS,
        *_both("value", Text("Value"), "amount"),
        *_both("tolerable", Text("Tolerable"), "amount"),
        *map(_with_standing, ("old", "new"), _both("met", Text("Target"), "term", STANDING)),
    ),
)

DAMAGE = Table(
    "expected_damage",
    Text("Expected damage"),
    attrgetter("categories"),
    (
        Column("id", Text("Category"), "term", attrgetter("latest.id"), CATEGORY_NAMES),
        *_both("expected_damage", Text("Expected damage"), "amount"),
    ),
)

VIOLATIONS = Table(
    "violations",
    Text("Violations raised, resolved or accepted"),
    attrgetter("findings"),
    (
        _STATUS,
        _latest("code", Text("Code")),
        _latest("cell", Text("Cell")),
        _latest("message", Text("Finding")),
        _latest("accepted", Text("Accepted because")),
    ),
)

ACTIONS = Table(
    "actions",
    Text("Actions closed, added or changed"),
    attrgetter("actions"),
    (
        replace(
            _STATUS,
            get=action_change,
            terms={**_STATUS.terms, **ACTION_STATES, "reopened": Text("opened again")},
        ),
        _latest("id", Text("No.")),
        Column("origin", Text("Origin"), "term", attrgetter("latest.origin"), ORIGINS),
        _latest("action", Text("Action")),
        _latest("owner", Text("Owner")),
        *_both("state", None),
        _latest("resolution", Text("Resolution")),
    ),
    Text(
        "Closed means done. An action that was deleted, or whose target was deleted or loosened, "
        "counts as removed, not as closed."
    ),
)

SITE = Table(
    "site_risk",
    Text("Risk of the whole site"),
    attrgetter("site"),
    (
        _latest("name", Text("Limit on")),
        *_both("value", Text("Value"), "number"),
        *_both("tolerable", None),
        *map(_with_standing, ("old", "new"), _both("met", Text("Target"), "term", STANDING)),
    ),
)

INPUTS = Table(
    "changes",
    Text("Rows and inputs that changed"),
    attrgetter("changes"),
    (
        _STATUS,
        Column("part", Text("Where"), "term", terms=PARTS),
        Column("entry", Text("Entry")),
        Column("column", None),
        Column("field", None),
        Column(None, Text("Input"), get=_field),
        Column("old", None),
        Column("new", None),
        Column(None, Text("Before"), get=_in_full("old")),
        Column(None, Text("Now"), get=_in_full("new")),
        Column("old_cell", None),
        Column("new_cell", None),
        Column(None, Text("Cell"), get=lambda change: change.new_cell or change.old_cell),
    ),
    Text(
        "Rows are matched by hazard, cause and consequence, and other entries by their tags, so "
        "moving one does not count as a change. For a removed entry, the cell is that of the old "
        "file."
    ),
)

TABLES = (SIFS, TARGETS, DAMAGE, SITE, VIOLATIONS, ACTIONS, INPUTS)


def diff_json(diff: Diff, language: Language) -> dict[str, Any]:
    """The comparison for programs: each table is a list under its key."""
    tables = {table.key: table.data(records(table, diff), language) for table in TABLES}
    return {"format": DIFF_FORMAT, "old": diff.old_file, "new": diff.new_file, **tables}


def records(table: Table, diff: Diff) -> list[Any]:
    """The records of one of these tables."""
    return list(table.records(diff))  # type: ignore[arg-type]
