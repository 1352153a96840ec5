"""The targets of a hazard: tolerable frequencies and tolerable damages."""

from collections.abc import Iterator
from itertools import compress
from typing import Literal

from msgspec import Struct

from lopa.analysis.bowtie_results import target_label
from lopa.analysis.solver.binding import DemandScope
from lopa.analysis.solver.causes import BoundRow
from lopa.analysis.solver.hazard import Consequence, Hazard, strictest
from lopa.analysis.solver.quantities import Event, Quantity
from lopa.model.cells import Number
from lopa.model.problems import Finding, refusal
from lopa.model.rows import DEFAULT_CATEGORY
from lopa.model.settings import Settings
from lopa.model.text import Text


class Target(Struct, eq=False):
    """A likelihood or an expected damage that must not exceed `tolerable`."""

    hazard: Hazard
    name: Text | str
    measure: Literal["frequency", "probability", "damage"]
    category: str
    tolerable: Number
    quantity: Quantity
    rows: list[BoundRow]
    """The causes that bear on it."""
    consequence: Consequence | None = None
    barriers: list[Event] = []
    """The barriers that bear on it."""
    sifs: list[Event] = []
    """The SIFs among them."""

    @property
    def label(self) -> Text | str:
        """Its name with its hazard's."""
        return target_label(self.hazard.id, self.name, self.category)

    @property
    def scopes(self) -> list[DemandScope]:
        """The demand scopes of its rows."""
        return list(dict.fromkeys(self.hazard.scope_of(bound.row) for bound in self.rows))

    def __post_init__(self) -> None:
        owners, found = self.hazard.variables.owners, {}
        for variable in sorted(self.quantity.support()):
            if (event := owners[variable]) and event.kind == "barrier":
                found[event] = event.sif
        self.barriers, self.sifs = list(found), list(compress(found, found.values()))


def targets_of(
    hazard: Hazard, weighted: dict[str, bool], settings: Settings, findings: list[Finding]
) -> Iterator[Target]:
    """Each target that the sheets set for this hazard."""
    measure: Literal["frequency", "probability"] = "frequency" if hazard.per_year else "probability"
    for consequence in hazard.consequences:
        if consequence.tolerable is None:
            continue
        parts: list[tuple[Text | str, Quantity, list[BoundRow]]]
        if settings.causes == "each":
            parts = list(_each_cause(hazard, consequence))
        else:
            parts = [(consequence.name, consequence.likelihood, consequence.rows or hazard.rows)]
        for name, quantity, rows in parts:
            tolerable = consequence.tolerable
            if settings.causes == "each" and consequence.rows:
                tolerable = rows[0].row.tolerable_frequency or tolerable
            category = consequence.category
            yield Target(hazard, name, measure, category, tolerable, quantity, rows, consequence)
    stated: dict[str, list[Number | None]] = {}
    for bound in hazard.rows:
        if limit := bound.row.tolerable_damage:
            category = _category_of(hazard, bound.row.category, limit, weighted)
            stated.setdefault(category, []).append(limit)
    for category, limits in stated.items():
        if limit := strictest(limits, hazard.id, findings):
            rows = [b for b in hazard.rows if hazard.branching or b.row.category == category]
            name = Text("expected damage")
            yield Target(hazard, name, "damage", category, limit, hazard.damage[category], rows)


def _each_cause(
    hazard: Hazard, consequence: Consequence
) -> Iterator[tuple[Text, Quantity, list[BoundRow]]]:
    for bound in consequence.rows or hazard.rows:
        name = Text(
            "{name} ← {cause}", name=consequence.name, cause=bound.row.cause or bound.row.id
        )
        if consequence.rows:
            yield name, bound.likelihood, [bound]
        else:
            yield name, hazard.through((node.id for node in consequence.nodes), bound), [bound]


def _category_of(hazard: Hazard, category: str, limit: Number, weighted: dict[str, bool]) -> str:
    """The category that a row's tolerable damage bounds."""
    if category == DEFAULT_CATEGORY and category not in hazard.damage and hazard.branching:
        if len(hazard.damage) > 1:
            message = Text(
                "the event tree of {hazard} has several categories; write under Category "
                "which one this tolerable damage is for",
                hazard=hazard.id,
            )
            raise refusal(limit.cell, message)
        category = next(iter(hazard.damage), category)
    if category not in hazard.damage or weighted[category] or f"{category}*" in hazard.damage:
        message = Text(
            "{hazard} has a tolerable damage, but not every consequence of that category has "
            "a damage; give the damages, or use a tolerable frequency",
            hazard=hazard.id,
        )
        raise refusal(limit.cell, message)
    return category
