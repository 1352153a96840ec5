"""The demands on each SIF: which layers act before it, and how often they all fail."""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Literal

from lopa.analysis.event_tree import TOP
from lopa.analysis.solver.binding import Binding, DemandScope
from lopa.analysis.solver.causes import Way, likelihood
from lopa.analysis.solver.quantities import Quantity
from lopa.language.kinds import layer_kind
from lopa.model.rows import BEFORE_TOP_EVENT, Factor, LayerKind, Role

if TYPE_CHECKING:
    from lopa.analysis.solver.hazard import Hazard

Timing = Literal["before", "after"] | None
"""When a layer acts, relative to the SIFs of its row; None if its column decides."""
Order = Callable[[Factor], Timing]
Calls = dict[str, dict[DemandScope, list[Way]]]
"""The ways in which each SIF is called on."""


def kind_of(factor: Factor, binding: Binding) -> LayerKind | None:
    """A layer's kind, from the Layers sheet, else its column, else its words or tag."""
    layer = binding.tags.layers.get(factor.tag or "")
    if factor.tag in binding.tags.sifs:
        return "sif"
    if kind := (layer and layer.kind) or factor.kind:
        return kind
    words = f"{factor.name} {factor.description} {layer.description if layer else ''}"
    return layer_kind(words) or layer_kind(factor.tag or "")


def stated_timing(factor: Factor, binding: Binding) -> Timing:
    """What the Layers sheet says."""
    layer = binding.tags.layers.get(factor.tag or "")
    return layer.acts if layer else None


def timing(factor: Factor, binding: Binding) -> Timing:
    """A relief or passive layer acts after the trip, unless the study says otherwise."""
    if stated := stated_timing(factor, binding):
        return stated
    if binding.settings.layer_order == "kind" and kind_of(factor, binding) in ("relief", "passive"):
        return "after"
    return None


def calls_in(hazard: "Hazard", order: Order | None = None) -> Calls:
    """A SIF is called on when the cause occurs and every barrier before it has failed."""
    calls: Calls = {}
    order = order or (lambda factor: timing(factor, hazard.binding))
    for sif, scope, way in (*_in_rows(hazard, order), *_in_tree(hazard, order)):
        calls.setdefault(sif, {}).setdefault(scope, []).append(way)
    return calls


def _in_rows(hazard: "Hazard", order: Order) -> Iterator[tuple[str, DemandScope, Way]]:
    for bound in hazard.rows:
        scope = hazard.scope_of(bound.row)
        possible = [n for n, f in enumerate(bound.factors) if f.tag or f.role == "sif"]
        for start in bound.starts:
            for node in start.cause:
                for sif, rest in _sifs_in(node, hazard):
                    yield sif, scope, (start._replace(cause=()), [rest])
            for place in possible:
                for sif, rest in _sifs_in(start.factors[place], hazard):
                    before = [start.factors[i] for i in _before(bound.factors, place, order)]
                    yield sif, scope, (start, [*before, rest])


def _before(factors: Sequence[Factor], place: int, order: Order) -> list[int]:
    timed = [(f.role, order(f) if f.role in ("ipl", "mitigation") else None) for f in factors]
    return _acting_before(tuple(timed), place)


@lru_cache(maxsize=1024)
def _acting_before(factors: tuple[tuple[Role, Timing], ...], place: int) -> list[int]:
    """The factors that must have failed for the one at `place` to be called on."""
    mitigates = factors[place][0] not in BEFORE_TOP_EVENT
    turns = [({"before": -1, None: 0, "after": 1}[when], n) for n, (_, when) in enumerate(factors)]
    found = []
    for other, (role, _) in enumerate(factors):
        if other == place or role == "modifier":
            continue
        if role == "mitigation":
            acts = mitigates and turns[other] < turns[place]
        else:
            acts = mitigates or role == "enabling" or turns[other] < turns[place]
        if acts:
            found.append(other)
    return found


def _in_tree(hazard: "Hazard", order: Order) -> Iterator[tuple[str, DemandScope, Way]]:
    if hazard.branching is None:
        return
    binding, scope = hazard.binding, hazard.scope_of(hazard.rows[0].row)
    for start, needs in hazard.entries:
        reach, entry = hazard.branching.reach(start.given), start._replace(cause=tuple(needs))
        for node in hazard.branching.order:
            barriers = [binding.node(tag, start.given) for tag in node.barriers]
            for place, barrier in enumerate(barriers):
                for sif, rest in _sifs_in(barrier, hazard):
                    factors = [Factor("ipl", "", node.cell, tag) for tag in node.barriers]
                    before = [barriers[i] for i in _before(factors, place, order)]
                    yield sif, scope, (entry, [reach.arrived[node.id], *before, rest])
            if node.event:
                for sif, rest in _sifs_in(binding.node(node.event, start.given), hazard):
                    for parent in node.after or (TOP,):
                        yield sif, scope, (entry, [reach.entered[parent], rest])


def _sifs_in(node: int, hazard: "Hazard") -> list[tuple[str, int]]:
    """The SIFs within a node, each with what else in it must fail to call on that SIF."""
    binding = hazard.binding
    variable = binding.logic.variable_of(node)
    if variable is not None:
        owner = binding.variables.owners[variable]
        return [(owner.id, binding.logic.TRUE)] if owner and owner.sif else []
    owners = (binding.variables.owners[v] for v in sorted(hazard.block.support(node)))
    sifs = {owner.id: None for owner in owners if owner and owner.sif}
    return [(sif, binding.calling_on(sif, node)) for sif in sifs]


class Demands(Mapping[str, Quantity]):
    """Demands a year on each SIF, from the hazards that are given in frequencies.

    One cause is one demand, under however many hazards it stands.
    """

    def __init__(
        self, hazards: Iterable["Hazard"], binding: Binding, order: Order | None = None
    ) -> None:
        """With an `order`, they are as they would be if the layers acted so."""
        self._binding = binding
        self._calls: Calls = {}
        self._hazards = {hazard.id: hazard for hazard in hazards if hazard.per_year}
        self._known: dict[Hashable, Quantity] = {}
        for hazard in self._hazards.values():
            for sif, ways in (calls_in(hazard, order) if order else hazard.calls).items():
                self._calls.setdefault(sif, {}).update(ways)
                if not order:
                    self._known[sif, frozenset(ways)] = hazard.demands[sif]

    def __getitem__(self, sif: str) -> Quantity:
        return self.within(sif, self._calls[sif])

    def __iter__(self) -> Iterator[str]:
        return iter(self._calls)

    def __len__(self) -> int:
        return len(self._calls)

    def scopes(self, sif: str) -> Collection[DemandScope]:
        """Where a SIF is called on."""
        return self._calls.get(sif, {}).keys()

    def within(self, sif: str, scopes: Collection[DemandScope]) -> Quantity:
        """The demands of these scopes alone."""
        key = sif, frozenset(scopes)
        if key not in self._known:
            ways = [way for scope in scopes for way in self._calls[sif][scope]]
            if len({scope.hazard for scope in scopes}) > 1:
                ways = list(self._as_one_hazard(ways))
            causes: dict[Hashable, list[Way]] = {}
            for way in ways:
                causes.setdefault(way[0][:2], []).append(way)
            first = self._hazards[next(iter(scopes)).hazard].block
            terms = [t for same in causes.values() for t in likelihood(first.fresh(), same).terms]
            self._known[key] = Quantity(self._binding.variables, terms)
        return self._known[key]

    def _as_one_hazard(self, ways: list[Way]) -> Iterator[Way]:
        """With one variable for a cause, and for a layer with no tag, that hazards repeat."""
        logic, variables = self._binding.logic, self._binding.variables
        rates: dict[Hashable, int | None] = {}
        layers: dict[Hashable, int] = {}
        for start, nodes in ways:
            cause = self._binding.cause_names.get(start.rate, start.rate)
            seen, same = Counter[Hashable](), []
            for node in (*start.cause, *nodes):
                variable = logic.variable_of(node)
                owner = None if variable is None else variables.owners[variable]
                if variable is not None and owner and not owner.tagged:
                    name = cause, owner.label, variables.values[variable]
                    seen[name] += 1
                    node = layers.setdefault((name, seen[name]), node)
                same.append(node)
            yield start._replace(rate=rates.setdefault(cause, start.rate), cause=()), same
