"""The yearly chance that one member of a group is killed, hazard by hazard."""

from collections.abc import Iterator, Mapping

from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.quantities import Quantity, Term
from lopa.analysis.submission.accidents import Outcome, accidents
from lopa.language.vocabulary import words_of
from lopa.model.problems import Finding, InputError, Problem, finding_at
from lopa.model.rows import BARRIER_ROLES
from lopa.model.submission_inputs import Exposure
from lopa.model.text import Text, folded, some


def reached_by(
    rows: list[Exposure], outcomes: Mapping[Hazard, list[Outcome]]
) -> dict[Outcome, Exposure]:
    """The row of one group that holds for each outcome: the most specific. Raises InputError."""
    found: dict[Outcome, Exposure] = {}
    problems: list[Problem] = []
    first: dict[tuple[str, str], Exposure] = {}
    by_name: dict[str, list[Hazard]] = {}
    for hazard in outcomes:
        by_name.setdefault(folded(hazard.id), []).append(hazard)
    for row in sorted(rows, key=lambda row: (bool(row.consequence), bool(row.hazard))):
        name, consequence = folded(row.hazard), folded(row.consequence)
        hazards = by_name.get(name, []) if name else list(outcomes)
        every = [outcome for hazard in hazards for outcome in outcomes[hazard]]
        fitting = [o for o in every if (consequence in o.names if consequence else o.deaths != 0)]
        if (twin := first.setdefault((name, consequence), row)) is not row:
            message = Text("{cell} is for the same group and outcomes; keep one", cell=twin.cell)
            problems.append(Problem(row.cell, message))
        elif not fitting:
            problems.append(Problem(row.cell, _reaches_nothing(row, hazards)))
        found |= dict.fromkeys(fitting, row)
    limits = [row.tolerable_risk for row in rows if row.tolerable_risk]
    for limit in limits[1:]:
        if limit.value != limits[0].value:
            message = Text("{cell} gives this group another tolerable risk", cell=limits[0].cell)
            problems.append(Problem(limit.cell, message))
    if problems:
        raise InputError(problems)
    return found


def _reaches_nothing(row: Exposure, hazards: list[Hazard]) -> Text:
    if not hazards:
        return Text(
            "no LOPA row has the hazard {hazard}; spell it as there, or add its causes",
            hazard=row.hazard,
        )
    names = some(list(dict.fromkeys(c.name for hazard in hazards for c in hazard.consequences)))
    if row.consequence:
        return Text(
            'there is no consequence "{name}" here; write a node, or one of: {names}',
            name=row.consequence,
            names=names,
        )
    return Text(
        "no outcome here has a damage in fatalities; write fatalities under Unit on the Criteria "
        "sheet, or name under Consequence the one that can kill: {names}",
        names=names,
    )


def risks_by_hazard(reached: Mapping[Outcome, Exposure]) -> dict[Hazard, Quantity]:
    """One event kills a person once: of its outcomes that occur, the most deadly counts."""
    harms = ((outcome, None, _chance(row)) for outcome, row in reached.items())
    blocks = {outcome.hazard: outcome.hazard.block.fresh() for outcome in reached}
    terms: dict[Hazard, list[Term]] = {hazard: [] for hazard in blocks}
    for accident in accidents(harms):
        (hazard,) = accident.hazards
        lower = 0.0
        for chance, term in accident.ladder(blocks[hazard]):
            terms[hazard].append(term.times(chance - lower))
            lower = chance
    return {hazard: Quantity(hazard.variables, own) for hazard, own in terms.items()}


def _chance(row: Exposure) -> float:
    presence = row.presence.value if row.presence else 1.0
    return presence * (row.vulnerability.value if row.vulnerability else 1.0)


def presence_counted_twice(reached: Mapping[Outcome, Exposure]) -> Iterator[Finding]:
    """A presence beside an occupancy modifier in the rows that it applies to."""
    told = set()
    for outcome, row in reached.items():
        if not row.presence or row.presence.value == 1 or row.cell in told:
            continue
        conditions = (f for f in outcome.factors if f.role not in BARRIER_ROLES and f.value != 1)
        if twin := next((f for f in conditions if words_of(f.name).has("presence")), None):
            told.add(row.cell)
            message = Text(
                "{cell} already credits the time that people are away, so this presence may count "
                "it twice and make the individual risk too low. Clear it, unless it is the share "
                "of the occupied time that one person is there",
                cell=twin.cell,
            )
            yield finding_at("presence-twice", "warning", [row.presence.cell], message, row.group)
