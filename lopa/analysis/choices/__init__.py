"""What should we build? The options of a study, chosen and put in order."""

from msgspec import Struct

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import TargetResult
from lopa.analysis.choices.cheapest import cheapest_allowed
from lopa.analysis.choices.menu import Menu
from lopa.analysis.choices.option_order import Programme
from lopa.analysis.choices.option_rules import Gatekeeper
from lopa.analysis.designed import at_worst
from lopa.analysis.review_results import Review, option_name
from lopa.analysis.rules.audit import Audit
from lopa.analysis.sil import tidy, within
from lopa.analysis.solver.bowtie import BowTies
from lopa.engine.ties import coarse
from lopa.model.study import Option
from lopa.model.text import Text, some


class PlanResult(Struct):
    """The cheapest set of options. With no costs, it is the set with the fewest."""

    options: tuple[Option, ...]
    """In the order of implementation."""
    cost: float | None
    optimal: bool
    lower_bound: float | None
    """No sufficient set costs less."""
    met: bool | None
    """Whether every target then holds; None if there is no target."""
    summary: Text


class ShortfallResult(Struct):
    """A target that the best set of options still misses."""

    target: TargetResult
    best: float
    required_rrf: float | None


def add_options(review: Review, audit: Audit) -> None:
    """The cheapest set, its order, what each option gives, and what stays out of reach."""
    assessment, bowties = audit.assessment, audit.bowties
    gate = Gatekeeper(audit, [*assessment.findings, *review.findings])
    menu = Menu(bowties, gate.barred)
    review.findings += menu.findings()
    if menu.layers or gate.barred:
        _add_plan(review, assessment, bowties, gate)
    review.findings += gate.findings


def _add_plan(review: Review, assessment: Assessment, bowties: BowTies, gate: Gatekeeper) -> None:
    menu, chosen, cost, bound = cheapest_allowed(bowties, gate)
    if unsteady := _unsteady_designs(menu, chosen, assessment, bowties):
        bowties = at_worst(bowties, unsteady)
        menu, chosen, cost, _ = cheapest_allowed(bowties, gate)
        bound = 0.0
    programme = Programme(menu, bowties, chosen)
    review.steps, review.options = programme.steps, programme.reductions
    changes = menu.changes(chosen)
    for target, result in zip(bowties.targets, assessment.targets, strict=True):
        value = float(target.quantity.at(changes))
        if not within(value, result.tolerable):
            rrf = tidy(value / result.tolerable) if result.tolerable else None
            review.shortfalls.append(ShortfallResult(result, value, rrf))
    summary = Text("The study has no target, so the options are only ranked")
    if bowties.targets:
        summary = _summary(programme.order, menu.costed, cost, review.shortfalls)
        if bound < cost:
            summary = _unproven(summary, bound, menu.costed)
        if review.shortfalls:
            summary = _with_open_sifs(summary, review.shortfalls, menu, bowties)
    if unsteady:
        summary = Text(
            "{summary}. These SIFs are in high demand, where fewer demands do not lower the PFH, "
            "so each is counted at its worst PFD for any demand rate: {sifs}",
            summary=summary,
            sifs=some(unsteady),
        )
    if weak := [v.sif for v in review.verifications if v.architecture_sil < (v.required_sil or 0)]:
        summary = Text(
            "{summary}. Only PFDs are compared here: {sifs} also needs more fault tolerance",
            summary=summary,
            sifs=some(weak),
        )
    improved = {option.layer for option in chosen}
    if frequent := [sif.id for sif in assessment.sifs if sif.mode == "high" and sif.id in improved]:
        summary = Text(
            "{summary}. In high demand a PFD is not enough, so verify {sifs} on the SIF design "
            "sheet",
            summary=summary,
            sifs=some(frequent),
        )
    summary = gate.qualified(summary)
    review.plan = PlanResult(
        options=tuple(programme.order),
        cost=cost if menu.costed else None,
        optimal=bound >= cost,
        lower_bound=bound if menu.costed else None,
        met=not review.shortfalls if bowties.targets else None,
        summary=summary,
    )


def _unsteady_designs(
    menu: Menu, chosen: list[Option], assessment: Assessment, bowties: BowTies
) -> list[str]:
    """The designed SIFs in high demand whose demand rate the options can move. There are none
    unless the chosen set moves one."""
    frequent = [sif.id for sif in assessment.sifs if sif.mode == "high" and sif.achieved_pfh]
    before = {tag: bowties.demands[tag].support() for tag in frequent}
    if menu.changes(chosen).keys().isdisjoint(set[int]().union(*before.values())):
        return []
    offered = {variable for values in menu.values.values() for variable in values}
    return [tag for tag in frequent if before[tag] & offered]


def _summary(
    order: list[Option], costed: bool, cost: float, shortfalls: list[ShortfallResult]
) -> Text:
    chosen: object = some([option_name(option) for option in order])
    if costed:
        chosen = Text("{options}, at a cost of {cost:9}", options=chosen, cost=cost)
    if shortfalls:
        worst = max(shortfalls, key=lambda short: coarse(short.required_rrf or float("inf")))
        missed = Text(
            "No set of options meets every target. Targets still missed: {count}; the furthest "
            "is {name}, at {best} against a tolerable {tolerable}",
            count=len(shortfalls),
            name=worst.target.label,
            best=worst.best,
            tolerable=worst.target.tolerable,
        )
        if not order:
            return missed
        return Text("{missed}. The nearest set is {chosen}", missed=missed, chosen=chosen)
    if not order:
        return Text("Every target is met without any of the options")
    if costed:
        return Text("The cheapest set that meets every target is {chosen}", chosen=chosen)
    return Text(
        "With no costs given, the smallest set that meets every target is {chosen}", chosen=chosen
    )


def _unproven(summary: Text, bound: float, costed: bool) -> Text:
    summary = Text("{summary}. That is the best found, not a proven optimum", summary=summary)
    if not bound:
        return summary
    if costed:
        return Text("{summary}: none costs less than {bound:down}", summary=summary, bound=bound)
    return Text("{summary}: none has fewer than {bound} options", summary=summary, bound=bound)


def _with_open_sifs(
    summary: Text, shortfalls: list[ShortfallResult], menu: Menu, bowties: BowTies
) -> Text:
    sifs = dict.fromkeys(bowties.barriers[sif] for s in shortfalls for sif in s.target.sifs)
    if idle := [sif.id for sif in sifs if sif.open and sif not in menu.layers]:
        return Text(
            "{summary}. Open SIFs with no option earn no credit here: {sifs}",
            summary=summary,
            sifs=some(idle),
        )
    return summary
