"""Is the risk as low as reasonably practicable? Each option's cost against its benefit."""

import math
from collections.abc import Iterator

from lopa.analysis.allocation import Allocation
from lopa.analysis.assessment import Assessment
from lopa.analysis.review_results import option_name
from lopa.analysis.sil import tidy, within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.damage import Loss, losses_of
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.quantities import Quantity
from lopa.analysis.solver.targets import Target
from lopa.analysis.submission.damage_worth import setting_cell, taken_per_year
from lopa.analysis.submission.effects import Effects
from lopa.analysis.submission.site_risk import Ceiling, SiteRisk
from lopa.analysis.submission_results import AlarpResult, Submission
from lopa.model.cells import Cell
from lopa.model.problems import Finding, finding_at
from lopa.model.study import Option, Study
from lopa.model.text import Text, some

_USUAL_DISCOUNT = 0.015
_CLOSE = 3.0
"""An answer that a smaller factor would change is called close."""


def present_years(years: float, rate: float | None) -> float:
    """What 1 at the end of each year is worth today.

    >>> present_years(25, None), round(present_years(25, 0.035), 4)
    (25, 16.4815)
    """
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else years


def add_alarp(
    result: Submission,
    assessment: Assessment,
    bowties: BowTies,
    allocation: Allocation,
    site: SiteRisk,
) -> None:
    """Weigh each option. That needs options, a plant life and a money value; a study that gives
    only some of them gets a warning."""
    study = bowties.study
    life, factor = study.settings.plant_life, study.settings.disproportion_factor
    prices = [c.money_per_unit for c in study.criteria if c.money_per_unit]
    if not (prices or life or factor) or not (study.options or factor):
        return
    inputs = (
        (study.options, Text("options on the Options sheet")),
        (prices, Text("Money per unit on the Criteria sheet")),
        (life, Text("Plant life (years) on the Study sheet")),
        (factor, Text("Disproportion factor on the Study sheet")),
    )
    if missing := [name for given, name in inputs if not given]:
        cell = setting_cell(study, "plant_life") or setting_cell(study, "disproportion_factor")
        message = Text("The ALARP test still needs: {missing}", missing=missing)
        result.findings.append(_incomplete(cell or (prices[0].cell if prices else None), message))
    if study.options and prices and life:
        _Appraisal(assessment, bowties, allocation, site, life).add_to(result)


def _incomplete(cell: Cell | None, message: Text, subject: str = "") -> Finding:
    return finding_at("alarp-incomplete", "warning", [cell], message, subject)


class _Appraisal:
    """Weighs each option on its own, on top of all that the targets need anyway."""

    def __init__(
        self,
        assessment: Assessment,
        bowties: BowTies,
        allocation: Allocation,
        site: SiteRisk,
        life: float,
    ) -> None:
        self._bowties, self._study, self._life = bowties, bowties.study, life
        self._worth = site.worth
        self._settings = bowties.study.settings
        self._losses = [(h, loss) for h in bowties.hazards for loss in losses_of(h)]
        variables = bowties.variables
        self._on_losses = Effects(
            variables, [Quantity(variables, x.terms) for _, x in self._losses]
        )
        own = [Ceiling(t.label, t.quantity, t.tolerable.value) for t in bowties.targets]
        self._ceilings = own + site.limits
        self._unchecked = site.unchecked
        self._targets: dict[Hazard, list[Target]] = {}
        for target in bowties.targets:
            self._targets.setdefault(target.hazard, []).append(target)
        self._on_ceilings = Effects(variables, [ceiling.quantity for ceiling in self._ceilings])
        self._doubted = {f.cell for f in assessment.review.findings if f.severity != "note"}
        plan = assessment.review.plan
        self._needed = {option.layer: option for option in (plan.options if plan else ())}
        offered = {option.layer for option in self._study.options}
        short = {sif for s in assessment.review.shortfalls for sif in s.target.sifs}
        self._sifs = {
            sif: pfd
            for sif, pfd in allocation.pfds.items()
            if pfd < 1 and (sif.id not in offered or sif.id in short - self._needed.keys())
        }
        built = self._base(None)
        self._levels = [float(ceiling.quantity.at(built)) for ceiling in self._ceilings]
        """Of each ceiling's risk, with all that is needed built."""
        # The plan gives these SIFs no credit, so it may hold options that they make spare.
        for option in reversed(list(self._needed.values())):
            if self._intolerable_without(option) is None:
                for place, fall in self._falls(self._on_ceilings, option):
                    self._levels[place] += fall
                del self._needed[option.layer]
        self._unvalued: dict[str, Loss] = {}
        self._doubts: list[Finding] = []

    def _change(self, option: Option) -> dict[int, float]:
        return self._bowties.barriers[option.layer].changes(option.pfd.value)

    def _base(self, option: Option | None) -> dict[int, float]:
        """What is taken as built when this option is weighed."""
        base = {v: p for sif, pfd in self._sifs.items() for v, p in sif.changes(pfd).items()}
        for other in self._needed.values():
            if other is not option:
                base |= self._change(other)
        return base

    def _falls(self, effects: Effects, option: Option) -> Iterator[tuple[int, float]]:
        return effects.falls(self._change(option), self._base(option))

    def _intolerable_without(self, option: Option) -> Text | str | None:
        """The first risk that the option lowers, and that is above its limit without it."""
        counted = self._needed.get(option.layer) is option
        for place, fall in self._falls(self._on_ceilings, option):
            ceiling, without = self._ceilings[place], self._levels[place] + (fall if counted else 0)
            if fall > 0 and not within(without, ceiling.tolerable):
                return ceiling.name
        return None

    def add_to(self, result: Submission) -> None:
        for option in self._study.options:
            built = self._needed.get(option.layer)
            outdone = built and built is not option and built.pfd.value <= option.pfd.value
            if option.layer in self._bowties.barriers and not outdone:
                result.alarp.append(self._weigh(option))
        result.alarp_basis = list(self._basis())
        result.findings += self._findings(result.alarp)

    def _weigh(self, option: Option) -> AlarpResult:
        money, deaths, unvalued = 0.0, None, dict[str, Loss]()
        falls = list(self._falls(self._on_losses, option))
        for place, fall in falls:
            loss = self._losses[place][1]
            if price := self._worth.money(loss):
                money += fall * price.value
            else:
                unvalued.setdefault(loss.category, loss)
            if not loss.weighted and self._worth.is_deaths(loss):
                deaths = (deaths or 0.0) + fall
        self._unvalued = unvalued | self._unvalued
        factor = self._settings.disproportion_factor
        benefit = tidy(money * present_years(self._life, self._settings.benefit_discount_rate))
        cost = self._cost(option)
        weighed = AlarpResult(
            option=option,
            needed=self._needed.get(option.layer) is option,
            counted_cost=cost,
            benefit=benefit,
            highest_cost=tidy(max(benefit, 0.0) * factor) if factor else None,
            ratio=tidy(cost / benefit) if cost is not None and benefit > 0 else None,
            deaths_averted=deaths,
            cost_per_fatality=None,
            required=None,
            switch_factor=None,
            reason=Text("It removes no risk"),
        )
        if cost is not None and deaths and deaths > 0:
            weighed.cost_per_fatality = tidy(cost / (deaths * self._life))
        self._decide(weighed, list(unvalued))
        if weighed.required is False:
            self._question(weighed, [self._losses[place] for place, fall in falls if fall > 0])
        if option.pfd.cell in self._doubted:
            weighed.reason = Text("{reason}. A finding questions its PFD", reason=weighed.reason)
        return weighed

    def _cost(self, option: Option) -> float | None:
        years = present_years(self._life, self._settings.cost_discount_rate)

        def whole(one: Option) -> float:
            upkeep = one.yearly_cost.value if one.yearly_cost else 0.0
            return (one.cost.value if one.cost else 0.0) + upkeep * years

        if option.cost is None:
            return None
        replaced = self._needed.get(option.layer, option)
        return tidy(max(whole(option) - (0.0 if replaced is option else whole(replaced)), 0.0))

    def _decide(self, weighed: AlarpResult, unvalued: list[str]) -> None:
        factor, ratio = self._settings.disproportion_factor, weighed.ratio
        if (risk := self._intolerable_without(weighed.option)) is not None:
            weighed.required = True
            weighed.reason = Text(
                "It is required whatever it costs, because without it this risk is intolerable: "
                "{risk}",
                risk=risk,
            )
        elif weighed.benefit <= 0 and not unvalued:
            weighed.required = False
        elif weighed.counted_cost is None:
            weighed.reason = Text("It has no cost to compare")
        elif ratio is not None and within(ratio, factor or 1.0):
            weighed.required = True
            weighed.reason = Text("Its cost is not grossly disproportionate")
        elif unvalued:
            weighed.reason = Text(
                "It also lowers a risk with no money value: {categories}", categories=unvalued
            )
        elif factor is None:
            weighed.reason = Text("It is required at a factor of {ratio:up} or more", ratio=ratio)
        else:
            weighed.required = False
            weighed.reason = Text("Its cost is grossly disproportionate")
        if risk is None and ratio and factor and weighed.required is not None:
            weighed.switch_factor = tidy(ratio / factor)
            if 1 / _CLOSE < weighed.switch_factor < _CLOSE:
                weighed.reason = Text("{reason}, but the answer is close", reason=weighed.reason)

    def _question(self, weighed: AlarpResult, lowered: list[tuple[Hazard, Loss]]) -> None:
        """Withdraw or qualify the rejection of an option, unless the risk that it lowers has a
        money value and is shown to be tolerable."""
        prices = [(self._worth.money(loss), self._worth.is_deaths(loss)) for _, loss in lowered]
        zeros = [
            price.cell
            for price, is_deaths in prices
            if price and price.value == 0 and (is_deaths or weighed.benefit == 0)
        ]
        if zeros:
            cell = zeros[0]
            weighed.required = weighed.switch_factor = None
            weighed.reason = Text(
                "It lowers a risk whose Money per unit is 0 in {cell}; give a value", cell=cell
            )
        elif weighed.benefit <= 0:
            return
        elif self._unchecked:
            cell = self._unchecked[0]
            weighed.required = weighed.switch_factor = None
            weighed.reason = Text(
                "An option can be turned down for its cost only if the risk is tolerable, and the "
                "criterion in {cell} could not be checked",
                cell=cell,
            )
        elif unjudged := self._unjudged(weighed.option, lowered):
            cell = unjudged[0][1].cell
            weighed.assumes_tolerable = True
            weighed.reason = Text(
                "{reason}. That holds only if the risk is tolerable, and these risks have no "
                "target: {risks}",
                reason=weighed.reason,
                risks=some(list(dict.fromkeys(f"{h.id} ({x.category})" for h, x in unjudged)), 3),
            )
        else:
            return
        name = option_name(weighed.option)
        message = Text("{place}: {message}", place=name, message=weighed.reason)
        self._doubts.append(_incomplete(cell, message, name))

    def _unjudged(
        self, option: Option, lowered: list[tuple[Hazard, Loss]]
    ) -> list[tuple[Hazard, Loss]]:
        """The losses that neither a target nor a criterion of the site bounds."""
        places = (place for place, _ in self._falls(self._on_ceilings, option))
        by_site = any(place >= len(self._bowties.targets) for place in places)
        return [
            (hazard, loss)
            for hazard, loss in lowered
            if not (by_site and self._worth.is_deaths(loss))
            and not any(_bounds(target, loss) for target in self._targets.get(hazard, ()))
        ]

    def _basis(self) -> Iterator[Text]:
        settings = self._settings
        yield Text("Plant life, in years: {years:4}.", years=self._life)
        if settings.disproportion_factor:
            yield Text("Disproportion factor: {factor}.", factor=settings.disproportion_factor)
        yield Text("Money per unit: {prices}.", prices=list(_prices(self._study)))
        if settings.benefit_discount_rate or settings.cost_discount_rate:
            yield Text(
                "Benefits are discounted at {benefits:%} a year, and yearly costs at {costs:%}.",
                benefits=settings.benefit_discount_rate or 0.0,
                costs=settings.cost_discount_rate or 0.0,
            )
        else:
            yield Text("Nothing is discounted.")
        built = [*map(option_name, self._needed.values()), *(sif.id for sif in self._sifs)]
        if built:
            yield Text("Taken as built, since the targets need them: {names}.", names=some(built))

    def _findings(self, weighed: list[AlarpResult]) -> Iterator[Finding]:
        for category, loss in self._unvalued.items():
            message = Text(
                "Some options lower a risk in {category} that has no money value, so none of them "
                "can be turned down for its cost. Give its damage, and its Money per unit on the "
                "Criteria sheet (1 if the damage is in money, 0 to leave it out)",
                category=category,
            )
            yield _incomplete(loss.cell, message, category)
        yield from self._doubts
        for one in weighed:
            name = option_name(one.option)
            if one.required and not one.needed:
                message = Text(
                    "{option} is reasonably practicable. {reason}", option=name, reason=one.reason
                )
                yield finding_at("alarp", "warning", [one.option.cell], message, name)
            elif one.required is None and one.option.cost is None:
                message = Text("The ALARP test needs a cost for {option}", option=name)
                yield _incomplete(one.option.cell, message, name)
        if (self._settings.benefit_discount_rate or 0) > _USUAL_DISCOUNT:
            message = Text(
                "Benefits to safety are usually discounted at no more than {rate:%}. A higher "
                "rate makes options look less worthwhile; say why it is right",
                rate=_USUAL_DISCOUNT,
            )
            cell = setting_cell(self._study, "benefit_discount_rate")
            yield finding_at("alarp-discount", "warning", [cell], message)
        prices = ((hazard, self._worth.money(loss)) for hazard, loss in self._losses)
        valued = [hazard for hazard, price in prices if price and price.value]
        yield from taken_per_year(valued, Text("ALARP"), "ALARP")


def _bounds(target: Target, loss: Loss) -> bool:
    """Whether a target of the loss's hazard is set on it."""
    if target.consequence is None:
        return target.category == loss.category
    if loss.leaf is not None:
        return bool(target.consequence.nodes) and target.category == loss.category
    return target.consequence is loss.consequence


def _prices(study: Study) -> Iterator[Text]:
    seen = set()
    for row in study.criteria:
        if row.money_per_unit and (row.category, row.money_per_unit.value) not in seen:
            seen.add((row.category, row.money_per_unit.value))
            name = f"{row.category} ({row.unit})" if row.unit else row.category
            yield Text("{name}: {value:9}", name=name, value=row.money_per_unit.value)
