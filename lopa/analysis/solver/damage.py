"""Expected damage: the sum, over outcomes, of likelihood times damage."""

from collections.abc import Iterator
from operator import attrgetter

from msgspec import Struct

from lopa.analysis.solver.hazard import Consequence, Hazard
from lopa.analysis.solver.quantities import Quantity, Term
from lopa.model.cells import Cell
from lopa.model.problems import Finding, InputError, Problem, finding_at
from lopa.model.rows import DEFAULT_CATEGORY
from lopa.model.text import Text, some

_DAMAGE, _ROW_DAMAGE = attrgetter("damage"), attrgetter("row.damage")


class Loss(Struct):
    """What one outcome or consequence adds to a hazard's expected damage."""

    category: str
    weighted: bool
    """The sheet gives no damage, so it is counted in tolerable frequencies."""
    terms: list[Term]
    cell: Cell
    leaf: str | None = None
    consequence: Consequence | None = None


def assign_damage(hazards: list[Hazard], findings: list[Finding]) -> dict[str, bool]:
    """Set each hazard's damage; return the categories, each with whether it is weighted.

    Weights are never added to real damage: a category that has both is split in two.
    """
    losses = {hazard: list(losses_of(hazard)) for hazard in hazards}
    priced = {loss.category for found in losses.values() for loss in found if not loss.weighted}
    categories: dict[str, bool] = {}
    unpriced: dict[str, list[Cell]] = {}
    for hazard, found in losses.items():
        terms: dict[str, list[Term]] = {}
        for loss in found:
            category = loss.category
            if loss.weighted:
                unpriced.setdefault(category, []).append(loss.cell)
                category += "*" if category in priced else ""
            categories[category] = loss.weighted
            terms.setdefault(category, []).extend(loss.terms)
            if loss.leaf is not None:
                hazard.leaf_damage[loss.leaf] = category, Quantity(hazard.variables, loss.terms)
        hazard.damage = {name: Quantity(hazard.variables, part) for name, part in terms.items()}
    findings += _weight_findings(unpriced, priced)
    return categories


def losses_of(hazard: Hazard) -> Iterator[Loss]:
    """The parts of a hazard's expected damage, each outcome once."""
    leaves = hazard.branching.tree.leaves if hazard.branching else []
    priced = set()
    for leaf in leaves:
        if leaf.damage:
            priced.add(leaf.category)
            terms = hazard.nodes[leaf.id].scaled(leaf.damage.value)
            yield Loss(leaf.category, False, terms, leaf.cell, leaf.id)
    for consequence in hazard.consequences:
        if any(map(_DAMAGE, consequence.nodes)):
            continue
        if consequence.category in priced:
            continue  # a harmless outcome, or rows whose damage the tree gives
        if any(map(_ROW_DAMAGE, consequence.rows)):
            terms = _priced(hazard, consequence)
            yield Loss(consequence.category, False, terms, consequence.cell, None, consequence)
        elif consequence.tolerable or not priced:
            yield from _weighted(hazard, consequence)
    if not (priced or hazard.consequences):
        for leaf in leaves:
            yield Loss(leaf.category, True, hazard.nodes[leaf.id].scaled(1.0), leaf.cell, leaf.id)


def _weighted(hazard: Hazard, consequence: Consequence) -> Iterator[Loss]:
    target = consequence.tolerable
    weight = 1 / target.value if target and target.value else 1.0
    leaves = [node for node in consequence.nodes if hazard.is_leaf(node.id)]
    if leaves and len(leaves) == len(consequence.nodes):
        for leaf in leaves:
            terms = hazard.nodes[leaf.id].scaled(weight)
            yield Loss(consequence.category, True, terms, leaf.cell, leaf.id)
    else:
        terms = consequence.likelihood.scaled(weight)
        yield Loss(consequence.category, True, terms, consequence.cell, None, consequence)


def _priced(hazard: Hazard, consequence: Consequence) -> list[Term]:
    """Where several causes of a consequence occur together, its worst damage counts, once."""
    rows = consequence.rows
    stated = {bound.row.damage.value for bound in rows if bound.row.damage}
    if len(stated) == 1:
        return consequence.likelihood.scaled(*stated)
    damages = {bound: bound.row.damage.value for bound in rows if bound.row.damage}
    if missing := [bound.row for bound in rows if bound not in damages]:
        message = Text(
            "the other rows of {name} have different damages and this row has none; write one",
            name=consequence.name,
        )
        raise InputError(Problem(row.cell, message) for row in missing)
    if hazard.adds(rows):
        return [term for bound in rows for term in bound.likelihood.scaled(damages[bound])]
    steps = sorted(stated)
    return [
        term
        for lower, damage in zip([0.0, *steps], steps, strict=False)
        for term in hazard.any_of([b for b in rows if damages[b] >= damage]).scaled(damage - lower)
    ]


def _weight_findings(unpriced: dict[str, list[Cell]], priced: set[str]) -> Iterator[Finding]:
    for category, cells in unpriced.items():
        if category in priced:
            message = Text(
                "Some consequences of {category} have no damage. They are listed apart as "
                "{category}*, each weighted by 1 / its tolerable frequency (1 if it has no "
                "target). Give them a damage to rank all barriers together",
                category=category,
            )
            yield finding_at("no-damage", "warning", cells, message, category)
    if names := [category for category in unpriced if category not in priced]:
        message = Text(
            "No damage is given, so the expected damage and the ranking weight each consequence by "
            "1 / its tolerable frequency (1 if it has no target)"
        )
        if names != [DEFAULT_CATEGORY]:
            message = Text("{place}: {message}", place=some(names), message=message)
        yield finding_at("no-damage", "note", [], message)
