"""Rules on what control loops and alarms may claim, and on the source of each credit."""

from collections.abc import Iterator

from lopa.analysis.rules.credits import Audit, Credit, Scenario
from lopa.analysis.rules.without import Correction
from lopa.analysis.rules.wording import names_a_person, spelling
from lopa.analysis.sil import within
from lopa.model.problems import Finding
from lopa.model.rows import LayerKind
from lopa.model.settings import HOURS_PER_YEAR
from lopa.model.text import Text, some

_MOST_UNSOURCED = 30
"""With more layers than this, the cause is the study's habit, and one finding says so."""


def bpcs_credit(audit: Audit) -> Iterator[Finding]:
    """A BPCS layer claims too low a PFD."""
    limit = audit.settings.bpcs_min_pfd
    for name, credits in _claiming_less(audit, "bpcs", limit).items():
        message = Text(
            "{name} is a BPCS layer and claims a PFD of {pfd}, below the limit of {limit}. "
            "Claim no less than the limit, or build and manage it as a SIF",
            name=name,
            pfd=credits[0].value,
            limit=limit,
        )
        corrections = (credit.at(limit, everywhere=True) for credit in credits)
        cells = (credit.cell for credit in credits)
        yield audit.finding("bpcs-credit", "violation", name, cells, message, corrections)


def alarm_credit(audit: Audit) -> Iterator[Finding]:
    """An operator's response claims too low a PFD."""
    limit = audit.settings.alarm_min_pfd
    for name, credits in _claiming_less(audit, "alarm", limit).items():
        message = Text(
            "{name} rests on an operator's response and claims a PFD of {pfd}, below the limit "
            "of {limit}. Claim no less than the limit, or make the action automatic",
            name=name,
            pfd=credits[0].value,
            limit=limit,
        )
        corrections = (credit.at(limit, everywhere=True) for credit in credits)
        cells = (credit.cell for credit in credits)
        yield audit.finding("operator-credit", "violation", name, cells, message, corrections)


def _claiming_less(audit: Audit, kind: LayerKind, limit: float) -> dict[str, list[Credit]]:
    found: dict[str, list[Credit]] = {}
    for credit in audit.credits:
        if credit.kind == kind and not within(limit, credit.value):
            found.setdefault(credit.name, []).append(credit)
    return found


def bpcs_count(audit: Audit) -> Iterator[Finding]:
    """Too many BPCS layers in a row; a BPCS cause uses up one of those allowed."""
    found: dict[tuple[tuple[str, ...], bool], list[Credit]] = {}
    most = audit.settings.bpcs_max_layers
    for scenario in audit.scenarios:
        credits = audit.claimed(scenario, "bpcs")
        if credits and len(credits) >= most:
            is_cause = audit.control_is_cause(scenario)
            if extra := _weakest(credits, max(most - is_cause, 0)):
                found.setdefault((tuple(c.name for c in credits), is_cause), []).extend(extra)
    for (names, is_cause), extra in found.items():
        message = Text(
            "More BPCS layers are credited than the {most} allowed: {names}. They share one "
            "system; drop the extra credit, or move that function to the SIS",
            most=max(most - is_cause, 0),
            names=names,
        )
        if is_cause:
            message = Text("The BPCS is itself the cause. {message}", message=message)
        cells, corrections = (c.cell for c in extra), (c.at(1.0) for c in extra)
        yield audit.finding(
            "bpcs-count", "violation", ", ".join(names), cells, message, corrections
        )


def _weakest(credits: list[Credit], kept: int) -> list[Credit]:
    """All but the strongest few; of equal ones, those on the left are kept."""
    return sorted(credits, key=lambda credit: credit.value)[kept:]


def bpcs_rate(audit: Audit) -> Iterator[Finding]:
    """A BPCS cause is rarer than a control system may be claimed to fail."""
    limit = audit.settings.bpcs_min_rate * HOURS_PER_YEAR
    found: dict[str, list[tuple[Scenario, float]]] = {}
    for scenario in audit.scenarios:
        row = scenario.bound.row
        rate = row.frequency.value if row.frequency else scenario.result.initiating
        if (
            scenario.hazard.per_year
            and not within(limit, rate)
            and audit.control_is_cause(scenario)
        ):
            found.setdefault(row.cause, []).append((scenario, rate))
    for cause, scenarios in found.items():
        message = Text(
            'The cause "{cause}" is a BPCS failure at {rate} a year, rarer than the limit of '
            "{hourly} an hour ({limit} a year). Use no less than the limit",
            cause=cause,
            rate=scenarios[0][1],
            hourly=audit.settings.bpcs_min_rate,
            limit=limit,
        )
        cells, corrections = [], []
        for (hazard, bound, *_), _ in scenarios:
            cells.append(bound.row.frequency.cell if bound.row.frequency else bound.row.cell)
            if len(bound.starts) == 1 and (variable := bound.starts[0].rate) is not None:
                node = hazard.binding.logic.variable(variable)
                corrections.append(Correction(hazard, None, node, limit))
        yield audit.finding("bpcs-rate", "violation", cause, cells, message, corrections)


def operator_twice(audit: Audit) -> Iterator[Finding]:
    """Two responses in a row, unless the layers' equipment names different operators."""
    found: dict[tuple[str, ...], list[Credit]] = {}
    for scenario in audit.scenarios:
        credits = audit.claimed(scenario, "alarm")
        if len(credits) > 1 and not _different_operators(audit, credits):
            found.setdefault(tuple(c.name for c in credits), []).extend(_weakest(credits, 1))
    for names, extra in found.items():
        message = Text(
            "One operator is credited more than once: {names}. Keep one credit, or name a "
            "different operator under each layer's Equipment",
            names=names,
        )
        cells, corrections = (c.cell for c in extra), (c.at(1.0) for c in extra)
        subject = ", ".join(names)
        yield audit.finding("operator-credit", "violation", subject, cells, message, corrections)


def _different_operators(audit: Audit, credits: list[Credit]) -> bool:
    named: list[str] = []
    for credit in credits:
        layer = audit.tags.layers.get(credit.name)
        own = {spelling(item) for item in layer.equipment if names_a_person(item)} if layer else ()
        if not own:
            return False
        named += own
    return len(set(named)) == len(named)


def no_source(audit: Audit) -> Iterator[Finding]:
    """A credit that nothing justifies. A fault tree or a design is a justification."""
    sourced = {credit.name for credit in audit.credits if credit.source and credit.tagged}
    sourced |= audit.tags.designed | audit.tags.gates.keys() | audit.tags.aliases.keys()
    sourced |= {tag for tag, event in audit.tags.events.items() if event.source}
    found: dict[str, list[Credit]] = {}
    for credit in audit.credits:
        if (
            credit.value < 1
            and not credit.source
            and not (credit.tagged and credit.name in sourced)
        ):
            found.setdefault(credit.name, []).append(credit)
    if found and not audit.assessment.study.sourced:
        message = Text(
            "The sheet has no place for sources, so no credit has one. Add a Justification "
            "column that says where each number comes from"
        )
        yield audit.finding("no-source", "note", "", [next(iter(found.values()))[0].cell], message)
        return
    groups = [[name] for name in found] if len(found) <= _MOST_UNSOURCED else [list(found)]
    for names in groups:
        message = Text(
            "The credit for {names} has no source. Say where the number comes from, under "
            "Justification or under Source on the Layers sheet",
            names=some(names),
        )
        cells = (credit.cell for name in names for credit in found[name])
        subject = names[0] if len(names) == 1 else ""
        yield audit.finding("no-source", "warning", subject, cells, message)
