"""The SIF that would close a consequence's gap: its demands, and why its SIL may differ from
that of the SIFs which already serve the consequence."""

from lopa.analysis.allocation import Allocation
from lopa.analysis.bowtie_results import ConsequenceResult, SifResult
from lopa.analysis.sil import SIL_NAMES
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.causes import likelihood_through
from lopa.analysis.solver.hazard import Consequence, Hazard
from lopa.analysis.solver.quantities import Event, Quantity
from lopa.model.text import Text, some

_MOST_REASONS = 3


def demands_at_gap(
    hazard: Hazard,
    consequence: Consequence,
    sifs: tuple[str, ...],
    bowties: BowTies,
    allocation: Allocation,
) -> float | None:
    """The demands a year on a SIF that closed the gap: the open one that is there to do so, or
    else a new one, after the other layers but before the relief and passive ones."""
    if not hazard.per_year:
        return None
    scope, called = consequence.scope, hazard.called
    open_sifs = [tag for tag in sifs if bowties.barriers[tag].open and scope in called.get(tag, ())]
    if len(open_sifs) == 1 and _covers(bowties.barriers[open_sifs[0]], consequence.likelihood):
        return allocation.rate(bowties.demands.within(open_sifs[0], [scope]))
    rows = consequence.rows or hazard.rows
    masks = [bound.pattern.to_new_sif for bound in rows]
    return likelihood_through(hazard.block.fresh(), rows, masks).value


def _covers(sif: Event, likelihood: Quantity) -> bool:
    """Whether a likelihood would be 0 if this SIF never failed."""
    return likelihood.has_factor(sif.variables[0]) or not likelihood.at(sif.changes(0.0))


def explain_gaps(consequences: list[ConsequenceResult], sifs: list[SifResult]) -> None:
    """Give a reason to each consequence whose gap shows another SIL than one of its SIFs."""
    by_tag = {sif.id: sif for sif in sifs}
    for gap in consequences:
        own = map(by_tag.__getitem__, gap.sifs if gap.sil is not None else ())
        if reasons := [_why_not_the_same(gap, sif) for sif in own if sif.sil != gap.sil]:
            gap.reason = reasons[0]
            for reason in reasons[1:_MOST_REASONS]:
                gap.reason = Text("{first}; {second}", first=gap.reason, second=reason)


def _why_not_the_same(gap: ConsequenceResult, sif: SifResult) -> Text:
    if sif.sil is None or sif.governing is None:
        return Text("no PFD of {sif} is enough", sif=sif.id)
    target = sif.governing
    if sif.achieved_pfd is not None:
        why = Text("and the SIL here is only for the gap that remains at its present PFD or PFH")
    elif (target.hazard, target.category, target.value) != (
        gap.hazard,
        gap.category,
        gap.likelihood,
    ):
        why = Text("for {target}", target=target.label)
    elif len(gap.sifs) > 1 and sif.shared_with:
        why = Text("as it shares the gap with {sifs}", sifs=some(sif.shared_with))
    elif sif.uncovered:
        why = Text("as it does not cover every cause")
    else:
        why = Text("at its own demand rate")
    return Text("{sif} needs {sil}, {why}", sif=sif.id, sil=SIL_NAMES[sif.sil], why=why)
