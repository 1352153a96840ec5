"""The demands on each SIF: which layers act before it, and how often they all fail."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import compress
from operator import attrgetter
from typing import TYPE_CHECKING, Literal

from lopa.analysis.solver.binding import Binding, DemandScope
from lopa.analysis.solver.causes import Mask, Way, consequence_key, likelihood, summable
from lopa.analysis.solver.quantities import Quantity, Term
from lopa.language.kinds import described_kind
from lopa.model.rows import BEFORE_TOP_EVENT, Factor, LayerKind, Role

if TYPE_CHECKING:
    from lopa.analysis.solver.hazard import Hazard

Timing = Literal["before", "after"] | None
"""When a layer acts, relative to the SIFs of its row; None if its column decides."""
Order = Callable[[Factor], Timing]
Calls = dict[str, dict[DemandScope, list[Way]]]
"""The ways in which each SIF is called on."""

_TIMED_ROLES = ("ipl", "mitigation")
_DECIDES_TIMING = attrgetter("role", "name", "tag", "kind", "description")


def kind_of(factor: Factor, binding: Binding) -> LayerKind | None:
    """A layer's kind, from the Layers sheet, else its column, else its words or tag."""
    layer = binding.tags.layers.get(factor.tag or "")
    if factor.tag in binding.tags.sifs:
        return "sif"
    if kind := (layer and layer.kind) or factor.kind:
        return kind
    words = f"{factor.name} {factor.description} {layer.description if layer else ''}"
    return described_kind(words, factor.tag or "")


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


def timings(
    factors: Sequence[Factor], binding: Binding, order: Order | None = None
) -> tuple[Timing, ...]:
    """The timing of each IPL and mitigation, by `order` if one is given; None for the others."""
    if order:
        return tuple([order(f) if f.role in _TIMED_ROLES else None for f in factors])
    keys, known = tuple(map(_DECIDES_TIMING, factors)), binding.timings
    try:
        return tuple(map(known.__getitem__, keys))
    except KeyError:
        for key, factor in zip(keys, factors, strict=True):
            if key not in known:
                known[key] = timing(factor, binding) if factor.role in _TIMED_ROLES else None
        return tuple(map(known.__getitem__, keys))


def calls_in(hazard: "Hazard", order: Order | None = None) -> Calls:
    """A SIF is called on when the cause occurs and every barrier before it has failed."""
    calls: Calls = {}
    for sif, scope, way in (*_in_rows(hazard, order), *_in_tree(hazard, order)):
        calls.setdefault(sif, {}).setdefault(scope, []).append(way)
    return calls


def plain_calls(hazard: "Hazard") -> dict[str, dict[DemandScope, list[Term]]]:
    """`calls_in` for plain rows with no event tree, where each way is one term."""
    calls: dict[str, dict[DemandScope, list[Term]]] = {}
    owners, binding = hazard.variables.owners, hazard.binding
    key = scope = None
    for bound in hazard.rows:
        assert bound.variables is not None
        for place, factor in enumerate(bound.factors):
            if factor.tag is None and factor.role != "sif":
                continue
            owner = owners[bound.variables[place + 1]]
            if not (owner and owner.sif):
                continue
            if scope is None or key != consequence_key(bound.row):
                key, scope = consequence_key(bound.row), hazard.scope_of(bound.row)
            mask = _acting_before(bound.roles, timings(bound.factors, binding), place)
            calls.setdefault(owner.id, {}).setdefault(scope, []).append(bound.term(mask))
    return calls


def _in_rows(hazard: "Hazard", order: Order | None) -> Iterator[tuple[str, DemandScope, Way]]:
    for bound in hazard.rows:
        scope = hazard.scope_of(bound.row)
        possible = [n for n, f in enumerate(bound.factors) if f.tag or f.role == "sif"]
        for start in bound.starts:
            for node in start.cause:
                for sif, rest in _sifs_in(node, hazard):
                    yield sif, scope, (start._replace(cause=()), [rest])
            for place in possible:
                for sif, rest in _sifs_in(start.factors[place], hazard):
                    when = timings(bound.factors, hazard.binding, order)
                    before = compress(start.factors, _acting_before(bound.roles, when, place)[1:])
                    yield sif, scope, (start, [*before, rest])


@lru_cache(maxsize=4096)
def _acting_before(roles: tuple[Role, ...], timed: tuple[Timing, ...], place: int) -> Mask:
    """The factors that must have failed for the one at `place` to be called on."""
    mitigates = roles[place] not in BEFORE_TOP_EVENT
    turns = [({"before": -1, None: 0, "after": 1}[when], n) for n, when in enumerate(timed)]
    mask = [True]
    for other, role in enumerate(roles):
        if other == place or role == "modifier":
            mask.append(False)
        elif role == "mitigation":
            mask.append(mitigates and turns[other] < turns[place])
        else:
            mask.append(mitigates or role == "enabling" or turns[other] < turns[place])
    return tuple(mask)


def _in_tree(hazard: "Hazard", order: Order | None) -> Iterator[tuple[str, DemandScope, Way]]:
    if hazard.branching is None:
        return
    from lopa.analysis.event_tree import TOP

    binding, scope = hazard.binding, hazard.scope_of(hazard.rows[0].row)
    for start, needs in hazard.entries:
        reach, entry = hazard.branching.reach(start.given), start._replace(cause=tuple(needs))
        for node in hazard.branching.order:
            barriers = [binding.node(tag, start.given) for tag in node.barriers]
            for place, barrier in enumerate(barriers):
                for sif, rest in _sifs_in(barrier, hazard):
                    factors = [Factor("ipl", "", node.cell, tag) for tag in node.barriers]
                    roles = tuple([factor.role for factor in factors])
                    mask = _acting_before(roles, timings(factors, binding, order), place)
                    before = compress(barriers, mask[1:])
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
        self._order = order
        self._scopes: dict[str, dict[DemandScope, Hazard]] = {}
        self._known: dict[Hashable, Quantity] = {}
        self._calls: dict[Hazard, Calls] = {}
        """Under the other order."""
        for hazard in hazards:
            for sif, scopes in hazard.called.items() if hazard.per_year else ():
                self._scopes.setdefault(sif, {}).update(dict.fromkeys(scopes, hazard))
                if not order:
                    self._known[sif, frozenset(scopes)] = hazard.demands[sif]

    def __getitem__(self, sif: str) -> Quantity:
        if sif not in self._known:
            self._known[sif] = self.within(sif, self._scopes[sif])
        return self._known[sif]

    def __contains__(self, sif: object) -> bool:
        return sif in self._scopes

    def __iter__(self) -> Iterator[str]:
        return iter(self._scopes)

    def __len__(self) -> int:
        return len(self._scopes)

    def scopes(self, sif: str) -> Collection[DemandScope]:
        """Where a SIF is called on."""
        return self._scopes.get(sif, {}).keys()

    def within(self, sif: str, scopes: Collection[DemandScope]) -> Quantity:
        """The demands of these scopes alone."""
        key = sif, frozenset(scopes)
        if key not in self._known:
            hazards = {scope: self._scopes[sif][scope] for scope in scopes}
            terms = self._plain_terms(sif, hazards) or self._joined_terms(sif, hazards)
            self._known[key] = Quantity(self._binding.variables, terms)
        return self._known[key]

    def _plain_terms(self, sif: str, hazards: Mapping[DemandScope, "Hazard"]) -> list[Term] | None:
        """The demands as a sum, if they come from plain rows and no two hazards share a cause."""
        found: list[Term] = []
        for scope, hazard in hazards.items():
            if self._order or hazard.plain_calls is None:
                return None
            found += hazard.plain_calls[sif][scope]
        terms = summable(found) or []
        causes = {self._binding.cause_names[term.variables[0]] for term in terms}
        return terms if len(causes) == len(terms) else None

    def _joined_terms(self, sif: str, hazards: Mapping[DemandScope, "Hazard"]) -> list[Term]:
        """One term for each cause: the union of the ways in which it calls on the SIF."""
        ways = [way for scope, one in hazards.items() for way in self._calls_in(one)[sif][scope]]
        if len(set(hazards.values())) > 1:
            ways = list(self._as_one_hazard(ways))
        causes: dict[Hashable, list[Way]] = {}
        for way in ways:
            causes.setdefault(way[0][:2], []).append(way)
        first = next(iter(hazards.values())).block
        return [term for same in causes.values() for term in likelihood(first.fresh(), same).terms]

    def _calls_in(self, hazard: "Hazard") -> Calls:
        if not self._order:
            return hazard.calls
        if hazard not in self._calls:
            self._calls[hazard] = calls_in(hazard, self._order)
        return self._calls[hazard]

    def _as_one_hazard(self, ways: list[Way]) -> Iterator[Way]:
        """With one variable for a cause, and for a layer with no tag, that hazards repeat."""
        logic, variables = self._binding.logic, self._binding.variables
        rates: dict[Hashable, int | None] = {}
        layers: dict[Hashable, int] = {}
        for start, nodes in ways:
            cause = self._binding.cause_names.get(start.rate, start.rate)
            seen: dict[Hashable, int] = {}
            same = []
            for node in (*start.cause, *nodes):
                variable = logic.variable_of(node)
                owner = None if variable is None else variables.owners[variable]
                if variable is not None and owner and not owner.tagged:
                    name = cause, owner.label, variables.values[variable]
                    seen[name] = seen.get(name, 0) + 1
                    node = layers.setdefault((name, seen[name]), node)
                same.append(node)
            yield start._replace(rate=rates.setdefault(cause, start.rate), cause=()), same
