"""Rules on two assumptions behind a SIF's demand rate: the order in which the layers act, and
that causes with the same name are one event."""

from collections.abc import Iterator
from functools import cached_property

from lopa.analysis.bowtie_results import SifResult
from lopa.analysis.duties import duties, strictest
from lopa.analysis.rules.audit import Audit
from lopa.analysis.sil import SIL_NAMES, is_high_demand
from lopa.analysis.solver.demands import Demands
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.row_patterns import Timing
from lopa.model.problems import Finding, Severity
from lopa.model.rows import Factor
from lopa.model.text import Text, some

_Standing = tuple[bool, int | None]
"""Whether a SIF is in high demand, and its SIL."""


def layer_order(audit: Audit) -> Iterator[Finding]:
    """The order of the layers alone decides a SIF's mode or SIL."""
    orders = _Orders(audit)
    for sif in audit.often_called:
        now = sif.mode == "high", sif.sil
        others = (orders.standing(sif, demands) for demands in (orders.first, orders.last))
        if (other := next((found for found in others if found != now), None)) is None:
            continue
        severity: Severity = "note" if orders.standing(sif, orders.usual) == now else "warning"
        message = Text(
            "The order in which the layers act decides the target of {sif}: it is {now}, and in "
            "another order would be {other}. {before}. If that is wrong, move the columns, or "
            "fill in the Acts column of the Layers sheet",
            sif=sif.id,
            now=_in_words(now),
            other=_in_words(other),
            before=orders.before(sif),
        )
        yield audit.finding("layer-order", severity, sif.id, [sif.cell], message)


def _in_words(standing: _Standing) -> Text:
    mode = Text("high demand") if standing[0] else Text("low demand")
    if standing[1] is None:
        return mode
    return Text("{sil} in {mode}", sil=SIL_NAMES[standing[1]], mode=mode)


class _Orders:
    """The demands on the SIFs if the layers acted in other orders. An order that the Layers
    sheet states is kept."""

    def __init__(self, audit: Audit) -> None:
        self._audit, self._binding = audit, audit.bowties.binding

    @cached_property
    def _hazards(self) -> dict[str, Hazard]:
        return {hazard.id: hazard for hazard in self._audit.bowties.hazards}

    def _demands(self, by_kind: dict[str, Timing], otherwise: Timing) -> Demands:
        def order(factor: Factor) -> Timing:
            kind = self._binding.order.kind(factor)
            return self._binding.order.stated(factor) or by_kind.get(kind or "", otherwise)

        return Demands(self._hazards.values(), self._binding, order)

    @cached_property
    def first(self) -> Demands:
        """The SIFs act before the other layers."""
        return self._demands({"sif": None}, "after")

    @cached_property
    def last(self) -> Demands:
        """The SIFs act after the other layers."""
        return self._demands({"sif": None}, "before")

    @cached_property
    def usual(self) -> Demands:
        """Only control loops and alarms act before the SIFs."""
        return self._demands({"sif": None, "bpcs": "before", "alarm": "before"}, "after")

    def standing(self, sif: SifResult, demands: Demands) -> _Standing:
        """A SIF's mode and SIL under these demands."""
        bowties, allocation = self._audit.bowties, self._audit.allocation
        high = is_high_demand(allocation.rate(demands[sif.id]), self._audit.settings)
        if sif.sil is None:
            return high, None
        owed = duties(bowties.barriers[sif.id], bowties, allocation, demands)
        return high, strictest(owed)[0].sil

    def before(self, sif: SifResult) -> Text:
        """The layers that are taken to act before a SIF, in words."""
        names: dict[str, None] = {}
        for scope in self._audit.bowties.demands.scopes(sif.id):
            for bound in self._hazards[scope.hazard].rows:
                left = True
                for factor in bound.factors if sif.id in (f.tag for f in bound.factors) else ():
                    left = left and factor.tag != sif.id
                    when = self._binding.order.timing(factor) or ("before" if left else "after")
                    if factor.role == "ipl" and factor.tag != sif.id and when == "before":
                        names[factor.tag or factor.name] = None
        if not names:
            return Text("It is taken to act before every other layer")
        return Text("It is taken to act after {layers}", layers=some(list(names), 4))


def one_cause_in_several_hazards(audit: Audit) -> Iterator[Finding]:
    """A SIF is in low demand only because causes of one name are taken as one."""
    bowties, hazards = audit.bowties, {hazard.id: hazard for hazard in audit.bowties.hazards}
    for sif in audit.often_called:
        names = dict.fromkeys(scope.hazard for scope in bowties.demands.scopes(sif.id))
        if sif.mode == "high" or len(names) < 2:
            continue
        apart = sum(audit.allocation.rate(hazards[name].demands[sif.id]) for name in names)
        if is_high_demand(apart, audit.settings):
            message = Text(
                "{hazards} list the same causes, so each cause is counted once: {once} demands a "
                "year on {sif}. If they are different events, give them different names: the SIF "
                "would then see {apart} a year, which is high demand",
                hazards=some(list(names), 3),
                sif=sif.id,
                once=sif.demand_rate,
                apart=apart,
            )
            yield audit.finding("repeated-cause", "warning", sif.id, [sif.cell], message)
