"""The demands on each SIF: which layers act before it, and how often they all fail."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import compress
from typing import TYPE_CHECKING

from lopa.analysis.solver.binding import Binding, DemandScope
from lopa.analysis.solver.causes import BoundRow, Start, Way, likelihood
from lopa.analysis.solver.quantities import Quantity, Term
from lopa.analysis.solver.row_patterns import Order, RowPattern, pattern_under
from lopa.model.rows import Factor

if TYPE_CHECKING:
    from lopa.analysis.solver.hazard import Hazard

Calls = dict[str, dict[DemandScope, list[Way]]]
"""The ways in which each SIF is called on."""


def calls_in(hazard: "Hazard", order: Order | None = None) -> Calls:
    """A SIF is called on when the cause occurs and every barrier before it has failed."""
    calls: Calls = {}
    for sif, scope, way in (*_in_rows(hazard, order), *_in_tree(hazard, order)):
        calls.setdefault(sif, {}).setdefault(scope, []).append(way)
    return calls


def plain_calls(hazard: "Hazard") -> dict[str, dict[DemandScope, list[Term]]]:
    """`calls_in` for plain rows with no event tree, where each way is one term."""
    calls: dict[str, dict[DemandScope, list[Term]]] = {}
    owners = hazard.variables.owners
    scopes: dict[BoundRow, DemandScope] = {}
    for consequence in hazard.consequences:
        scopes |= dict.fromkeys(consequence.rows, consequence.scope)
    for bound in hazard.rows:
        for place, pick in bound.pattern.sifs:
            if (owner := owners[bound.variables[place + 1]]) and owner.sif:
                own = calls.setdefault(owner.id, {})
                own.setdefault(scopes[bound], []).append(bound.term(pick))
    return calls


def _in_rows(hazard: "Hazard", order: Order | None) -> Iterator[tuple[str, DemandScope, Way]]:
    known: dict[Hashable, list[tuple[str, bool, list[int]]]] = {}
    for bound in hazard.rows:
        scope = hazard.scope_of(bound.row)
        pattern = pattern_under(order, bound.factors) if order else bound.pattern
        for start in bound.starts:
            key = pattern, start.cause, start.factors
            if key not in known:
                known[key] = list(_in_start(start, bound.factors, pattern, hazard))
            for sif, in_cause, nodes in known[key]:
                yield sif, scope, (start._replace(cause=()) if in_cause else start, nodes)


def _in_start(
    start: Start, factors: Sequence[Factor], pattern: RowPattern, hazard: "Hazard"
) -> Iterator[tuple[str, bool, list[int]]]:
    """Each SIF of a row, whether it is within the cause, and the nodes that call on it."""
    for node in start.cause:
        for sif, rest in _sifs_in(node, hazard):
            yield sif, True, [rest]
    for place, factor in enumerate(factors):
        if factor.tag or factor.role == "sif":
            for sif, rest in _sifs_in(start.factors[place], hazard):
                yield sif, False, [*compress(start.factors, pattern.calling_on(place)[1:]), rest]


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
                    pattern = pattern_under(order or binding.order.timing, factors)
                    before = compress(barriers, pattern.calling_on(place)[1:])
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
                own = self._scopes.setdefault(sif, {})
                for scope in scopes:
                    own[scope] = hazard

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
        where, first = self._scopes[sif], next(iter(scopes))
        own = where[first].called[sif]
        if not self._order and len(own) == len(scopes) and all(map(own.__contains__, scopes)):
            return where[first].demands[sif]
        key = sif, frozenset(scopes)
        if key not in self._known:
            hazards = where if scopes is where else {scope: where[scope] for scope in scopes}
            terms = self._plain_terms(sif, hazards) or self._joined_terms(sif, hazards)
            self._known[key] = Quantity(self._binding.variables, terms)
        return self._known[key]

    def _plain_terms(self, sif: str, hazards: Mapping[DemandScope, "Hazard"]) -> list[Term] | None:
        """The demands as a sum, if they come from plain rows and no two hazards share a cause."""
        causes: dict[Hashable, Term] = {}
        names = self._binding.cause_names
        for scope, hazard in hazards.items():
            if self._order or hazard.plain_calls is None:
                return None
            for term in hazard.plain_calls[sif][scope]:
                earlier = causes.setdefault(names[term.variables[0]], term)
                if earlier is not term and earlier != term:
                    return None
        return list(causes.values())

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
