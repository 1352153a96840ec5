"""What the targets would be if a doubtful credit were corrected."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from typing import Any

from lopa.analysis.allocation import Allocation, allocate
from lopa.analysis.duties import duties, strictest
from lopa.analysis.rules.credits import CreditChange
from lopa.analysis.sil import SIL_NAMES, within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.quantities import Changes, Event, Quantity, Term, Variables
from lopa.analysis.solver.targets import Target
from lopa.engine.ties import coarse
from lopa.model.text import Text, some

_TERMS_REWORKED = 100_000
"""In one study. Later findings go without the remark, so that the audit stays linear."""
_ByCause = dict[int | None, dict[int, float]]
"""New values of variables, under the variable of the cause in whose terms they apply. Those under
None apply in every term."""


class _Corrected(Quantity):
    """A quantity whose terms are each evaluated with their own corrections."""

    parts: list[tuple[Quantity, dict[int, float]]] = []  # noqa: RUF012

    @classmethod
    def of(cls, quantity: Quantity, changes: _ByCause) -> "_Corrected":
        terms: dict[int | None, list[Term]] = {}
        for term in quantity.terms:
            cause = next((v for v in term.variables if v in changes), None)
            terms.setdefault(cause, []).append(term)
        everywhere, support = changes.get(None, {}), quantity.support()
        shared = {variable: everywhere[variable] for variable in support if variable in everywhere}
        parts = [
            (
                Quantity(quantity.variables, part),
                shared if cause is None else shared | changes[cause],
            )
            for cause, part in terms.items()
        ]
        return cls(quantity.variables, quantity.terms, parts=parts)

    @property
    def value(self) -> float:
        return float(self.at({}))

    def ends(self, variable: int) -> tuple[float, float]:
        return float(self.at({variable: 0.0})), float(self.at({variable: 1.0}))

    def at(self, changes: Changes) -> Any:
        return sum(part.at({**own, **changes}) for part, own in self.parts)


def _corrected(variables: Variables, quantity: Quantity, changes: _ByCause) -> Quantity:
    """A quantity with the corrections made. In plain products they just rescale the terms."""
    if not quantity.plain:
        return _Corrected.of(quantity, changes)
    everywhere, terms = changes.get(None, {}), []
    for term in quantity.terms:
        own = next((changes[v] for v in term.variables if v in changes), {})
        weight, kept = term.weight, []
        for variable in term.variables:
            value = own.get(variable, everywhere.get(variable))
            if value is None:
                kept.append(variable)
            elif (owner := variables.owners[variable]) and owner.sif:  # it is allocated again
                return _Corrected.of(quantity, changes)
            else:
                weight *= value
        terms.append(variables.term(weight, tuple(kept)))
    return Quantity(variables, terms)


class Reworking:
    """Allocates again the PFDs of the SIFs that a correction affects."""

    def __init__(self, bowties: BowTies, allocation: Allocation) -> None:
        self._bowties = bowties
        self._allocation = allocation
        self._budget = _TERMS_REWORKED
        self._targets: dict[Hazard, list[Target]] = {}
        for target in bowties.targets:
            self._targets.setdefault(target.hazard, []).append(target)

    def effect(self, found: Iterable[CreditChange]) -> list[object]:
        """Each target that would move, in words; none if that cannot be worked out."""
        corrections = list(found) if self._budget > 0 else []
        changes = self._changes(corrections)
        if not changes:
            return []
        variables = self._bowties.variables
        moved: dict[Target, Target] = {}
        for hazard in dict.fromkeys(correction.hazard for correction in corrections):
            for target in self._targets.get(hazard, ()) if self._budget >= 0 else ():
                corrected = copy(target)
                corrected.quantity = _corrected(variables, target.quantity, changes)
                self._budget -= len(target.quantity.terms)
                if not within(corrected.quantity.value, target.quantity.value):
                    moved[target] = corrected
        if self._budget < 0:
            return []
        sifs = list({sif: None for target in moved for sif in target.sifs})
        linked = self._linked(sifs)
        self._budget -= sum(len(target.quantity.terms) for target in linked)
        anew = allocate(moved.get(target, target) for target in linked)
        sifs.sort(key=lambda sif: coarse(anew.requirements[sif].pfd or 0.0))
        shown = some([*sifs, *_gaps(moved)], 3)
        return [self._of_sif(x, anew, changes) if isinstance(x, Event) else x for x in shown]

    def _changes(self, corrections: list[CreditChange]) -> _ByCause | None:
        binding, owners = self._bowties.binding, self._bowties.variables.owners
        changes: _ByCause = {}
        for hazard, row, node, value in corrections:
            variable = binding.logic.variable_of(node)
            if variable is not None:
                change, owner = {variable: value}, owners[variable]
            else:  # a layer that a fault tree defines; the outermost switch is made last
                switched = [v for v in hazard.block.support(node) if _is_switch(owners[v], v)]
                if not switched or not (owner := owners[max(switched)]):
                    return None
                change = owner.changes(value)
            causes: Sequence[int | None] = [None]
            if row:
                causes = row.variables[:1] if row.variables else [s.rate for s in row.starts]
            if row and None in causes and owner and owner.tagged and len(hazard.rows) > 1:
                return None  # a union of causes has no term for one row
            for cause in causes:
                changes.setdefault(cause, {}).update(change)
        return changes

    def _linked(self, sifs: list[Event]) -> list[Target]:
        """The targets of these SIFs, and of the open ones that share a target with them."""
        seen, waiting, targets = set(sifs), list(sifs), dict[Target, None]()
        while waiting:
            for target in self._allocation.targets[waiting.pop()]:
                targets[target] = None
                partners = [sif for sif in target.sifs if sif.open and sif not in seen]
                seen.update(partners)
                waiting += partners
        return list(targets)

    def _of_sif(self, sif: Event, anew: Allocation, changes: _ByCause) -> Text:
        pfd = anew.requirements[sif].pfd
        if pfd is None:
            return Text("no PFD of {sif} would be enough", sif=sif.id)
        bowties = self._bowties

        def rate(demands: Quantity) -> float:
            built = self._allocation.built(demands) | anew.built(demands)
            return float(_Corrected.of(demands, changes).at(built))

        duty = strictest(duties(sif, bowties, anew, rate=rate))[0]
        sil = SIL_NAMES[duty.sil]
        if self._allocation.requirements[sif].pfd is not None:
            now = SIL_NAMES[strictest(duties(sif, bowties, self._allocation))[0].sil]
            sil = sil if sil == now else Text("{sil} instead of {now}", sil=sil, now=now)
        figure = Text("PFD {value:down}", value=duty.required)
        if duty.mode == "high":
            figure = Text("PFH {value:down}", value=duty.required)
        return Text("{sif} would need {figure} ({sil})", sif=sif.id, figure=figure, sil=sil)


def _is_switch(owner: Event | None, variable: int) -> bool:
    return owner is not None and owner.switch == variable


def _gaps(moved: dict[Target, Target]) -> Iterator[Text]:
    """The targets with no SIF that would be missed."""
    for target in moved.values():
        value, tolerable = target.quantity.value, target.tolerable.value
        if tolerable and not within(value, tolerable) and not target.sifs:
            yield Text(
                "{name} would need a further RRF of {rrf:up}",
                name=target.label,
                rrf=value / tolerable,
            )
