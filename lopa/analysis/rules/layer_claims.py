"""Rules on what control loops and alarms may claim, and on the source of each credit."""

from collections.abc import Iterator

from lopa.analysis.rules.audit import Audit
from lopa.analysis.rules.credits import Credit, CreditEntry, Objection, Scenario, graded
from lopa.analysis.rules.wording import names_a_person, spelling
from lopa.analysis.sil import within
from lopa.language.kinds import Guess
from lopa.model.problems import Finding
from lopa.model.settings import HOURS_PER_YEAR, Settings
from lopa.model.text import Text, some

_MOST_UNSOURCED = 30
"""If more layers than this have no source, one finding covers them all."""


def too_much_credit(audit: Audit) -> Iterator[Finding]:
    """A BPCS layer or an operator's response claims too low a PFD."""
    found: dict[tuple[str, Guess], list[tuple[Credit, Objection]]] = {}
    too_low = audit.credits(lambda entry: above_its_setting(entry, audit.settings))
    for credit in (*too_low, *audit.under_gates):
        if objection := above_its_setting(credit, audit.settings):
            found.setdefault((credit.name, credit.guess), []).append((credit, objection))
    for (name, _), pairs in found.items():
        code, severity, limit, message = pairs[0][1]
        corrections = (credit.at(limit, everywhere=True) for credit, _ in pairs)
        cells = (credit.cell for credit, _ in pairs)
        yield audit.finding(code, severity, name, cells, message, corrections)


def above_its_setting(credit: CreditEntry, settings: Settings) -> Objection | None:
    """The objection to a BPCS layer or an alarm whose PFD is below the study's limit, if it is."""
    if credit.kind == "bpcs" and not within(limit := settings.bpcs_min_pfd, credit.value):
        code = "bpcs-credit"
        message = Text(
            "{name} is a BPCS layer and claims a PFD of {pfd}, below the limit of {limit}. Raise "
            "the PFD to that limit, or build and manage the layer as a SIF",
            name=credit.name,
            pfd=credit.value,
            limit=limit,
        )
    elif credit.kind == "alarm" and not within(limit := settings.alarm_min_pfd, credit.value):
        code = "operator-credit"
        message = Text(
            "{name} depends on an operator's response and claims a PFD of {pfd}, below the limit "
            "of {limit}. Raise the PFD to that limit, or make the action automatic",
            name=credit.name,
            pfd=credit.value,
            limit=limit,
        )
    else:
        return None
    severity, message = graded(credit.guess.firm, message)
    return Objection(code, severity, limit, message)


def bpcs_count(audit: Audit) -> Iterator[Finding]:
    """Too many BPCS layers in a row; a BPCS cause uses up one of those allowed."""
    found: dict[tuple[tuple[str, ...], bool, bool], list[Credit]] = {}
    most = audit.settings.bpcs_max_layers
    for scenario, credits in audit.claiming("bpcs", least=max(most, 1)):
        cause = audit.described(scenario.result.row.cause)[1]
        is_cause = cause.key == "bpcs"
        if extra := _weakest(credits, max(most - is_cause, 0)):
            firm = _firm(credits) > max(most - (is_cause and cause.firm), 0)
            found.setdefault((tuple(c.name for c in credits), is_cause, firm), []).extend(extra)
    for (names, is_cause, firm), extra in found.items():
        message = Text(
            "More BPCS layers are credited than the {most} allowed: {names}. They share one "
            "system; drop the extra credit, or move that function to the SIS",
            most=max(most - is_cause, 0),
            names=names,
        )
        if is_cause:
            message = Text("The BPCS is itself the cause. {message}", message=message)
        severity, message = graded(firm, message)
        cells, corrections = (c.cell for c in extra), (c.at(1.0) for c in extra)
        yield audit.finding("bpcs-count", severity, ", ".join(names), cells, message, corrections)


def _firm(credits: list[Credit]) -> int:
    return sum(credit.guess.firm for credit in credits)


def _weakest(credits: list[Credit], kept: int) -> list[Credit]:
    """The credits left over once the `kept` strongest are taken. Of equal ones, the left is
    kept."""
    return sorted(credits, key=lambda credit: credit.value)[kept:]


def bpcs_rate(audit: Audit) -> Iterator[Finding]:
    """A BPCS cause is rarer than a control system may be claimed to fail."""
    limit = audit.settings.bpcs_min_rate * HOURS_PER_YEAR
    found: dict[tuple[str, bool], list[tuple[Scenario, float]]] = {}
    for number in audit.rows_caused_by("bpcs"):
        result = audit.results[number]
        rate = result.row.frequency.value if result.row.frequency else result.initiating
        if result.per_year and not within(limit, rate):
            key = result.row.cause, audit.cause_kinds[number].firm
            found.setdefault(key, []).append((audit.scenario(number), rate))
    for (cause, firm), scenarios in found.items():
        message = Text(
            'The cause "{cause}" is a BPCS failure at {rate} a year, rarer than the limit of '
            "{hourly} an hour ({limit} a year). Raise the frequency to that limit",
            cause=cause,
            rate=scenarios[0][1],
            hourly=audit.settings.bpcs_min_rate,
            limit=limit,
        )
        severity, message = graded(firm, message)
        rows = (scenario.bound.row for scenario, _ in scenarios)
        cells = (row.frequency.cell if row.frequency else row.cell for row in rows)
        corrections = filter(None, (scenario.rate_at(limit) for scenario, _ in scenarios))
        yield audit.finding("bpcs-rate", severity, cause, cells, message, corrections)


def operator_twice(audit: Audit) -> Iterator[Finding]:
    """A row credits two operator responses, and their Equipment does not name different people."""
    found: dict[tuple[tuple[str, ...], bool], list[Credit]] = {}
    for _, credits in audit.claiming("alarm", least=2):
        if not _different_operators(audit, credits):
            key = tuple(credit.name for credit in credits), _firm(credits) > 1
            found.setdefault(key, []).extend(_weakest(credits, 1))
    for (names, firm), extra in found.items():
        message = Text(
            "One operator is credited more than once: {names}. Keep one credit, or name a "
            "different operator under each layer's Equipment",
            names=names,
        )
        cells, corrections = (c.cell for c in extra), (c.at(1.0) for c in extra)
        subject = ", ".join(names)
        severity, message = graded(firm, message)
        yield audit.finding("operator-credit", severity, subject, cells, message, corrections)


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
    """A credit that nothing justifies."""
    found: dict[str, list[Credit]] = {}
    unsourced = audit.without_source()
    if not audit.study.sourced and (first := next(unsourced, None)):
        message = Text(
            "The sheet has no column for sources, so no credit has one. Add a Justification "
            "column that says where each number comes from"
        )
        yield audit.finding("no-source", "note", "", [first.cell], message)
        return
    for credit in unsourced:
        found.setdefault(credit.name, []).append(credit)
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
