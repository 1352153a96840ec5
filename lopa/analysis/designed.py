"""The bow-ties with each designed SIF's own figure, which in high demand depends on the demands."""

import math
from collections.abc import Collection, Mapping

from lopa.analysis.allocation import allocate
from lopa.analysis.sil import is_high_demand
from lopa.analysis.solver.binding import Shares
from lopa.analysis.solver.bowtie import BowTies, build
from lopa.analysis.verification.design_figures import Achieved
from lopa.model.study import Study

_MOST_TURNS = 8


def with_designs(study: Study, designs: Mapping[str, Achieved]) -> BowTies:
    """Build the bow-ties again and again, until the demands on the designed SIFs stop changing.

    The demands on a SIF depend on the SIFs before it. If they do not settle, the SIFs are taken
    at their worst for any demand rate.
    """
    shares: Shares = {}
    unsettled: set[str] = set()
    for turn in range(_MOST_TURNS):
        bowties = build(study, designs, shares)
        anew = _shares(bowties, as_built=turn > 0)
        if _same(anew, shares):
            return bowties
        shares = anew
        unsettled.update(tag for of_scope in shares.values() for tag in of_scope)
    return at_worst(bowties, unsettled)


def at_worst(bowties: BowTies, sifs: Collection[str]) -> BowTies:
    """With these designed SIFs at their worst for any demand rate."""
    binding = bowties.binding
    shares = {scope: dict(of_scope) for scope, of_scope in binding.shares.items()}
    for tag in sorted(sifs):
        for scope in bowties.demands.scopes(tag):
            shares.setdefault(scope, {})[tag] = binding.designs[tag].at_worst(binding.settings)
    return build(bowties.study, binding.designs, shares)


def _shares(bowties: BowTies, as_built: bool) -> Shares:
    """Unless `as_built`, open SIFs earn no credit: the turns start from the most demands."""
    designs, settings, demands = bowties.binding.designs, bowties.study.settings, bowties.demands
    frequent = [t for t in designs if t in demands and is_high_demand(demands[t].value, settings)]
    allocation = allocate(bowties.targets if frequent and as_built else ())
    shares: Shares = {}
    for tag in frequent:
        for scope in demands.scopes(tag):
            rate = allocation.rate(demands.within(tag, [scope]))
            if is_high_demand(rate, settings):
                shares.setdefault(scope, {})[tag] = designs[tag].share(rate)
    return shares


def _same(first: Shares, second: Shares) -> bool:
    one, other = (
        {(scope, tag): share for scope, found in shares.items() for tag, share in found.items()}
        for shares in (first, second)
    )
    return one.keys() == other.keys() and all(math.isclose(one[key], other[key]) for key in one)
