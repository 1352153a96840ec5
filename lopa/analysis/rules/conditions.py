"""Rules on enabling conditions and modifiers."""

import math
from collections.abc import Iterator

from lopa.analysis.rules.audit import Audit
from lopa.analysis.rules.credits import Credit, CreditChange, CreditEntry, graded
from lopa.analysis.rules.wording import is_local, is_presence, is_remote
from lopa.analysis.sil import within
from lopa.model.problems import Finding, Severity
from lopa.model.text import Text


def modifier_credit(audit: Audit) -> Iterator[Finding]:
    """A row's conditions together claim too much."""
    limit = audit.settings.max_modifier_credit
    found: dict[tuple[str, ...], list[list[Credit]]] = {}
    products = audit.products(lambda entry: not entry.barrier)
    too_low = (row for row, product in enumerate(products) if not within(1 / limit, product))
    for scenario in audit.scenarios(too_low):
        credits = [c for c in scenario.credits if not c.barrier and c.value < 1]
        found.setdefault(tuple(credit.name for credit in credits), []).append(credits)
    for names, rows in found.items():
        together = math.prod(credit.value for credit in rows[0])
        message = Text(
            "Conditions and modifiers ({names}) together lower the likelihood by a factor of "
            "{factor}, above the limit of {limit}. Claim less, or show that each is independent "
            "and not already counted in the cause's frequency",
            names=names,
            factor=1 / together if together else math.inf,
            limit=limit,
        )
        cells = (min(credits, key=lambda credit: credit.value).cell for credits in rows)
        corrections = (found for credits in rows for found in _at_limit(credits, limit))
        subject = ", ".join(names)
        yield audit.finding("modifier-credit", "violation", subject, cells, message, corrections)


def _at_limit(credits: list[Credit], limit: float) -> list[CreditChange]:
    """Values for these conditions that together claim just the limit."""
    return [credit.at(limit ** (-1 / len(credits))) for credit in credits]


def presence_with_response(audit: Audit) -> Iterator[Finding]:
    """Presence is credited, though the alarm brings an operator to the spot."""
    found: dict[tuple[str, str, bool], list[Credit]] = {}
    with_alarms = audit.rows_with(lambda entry: entry.kind == "alarm") | audit.rows_with_trees
    for scenario in audit.scenarios(with_alarms and with_alarms & audit.rows_with(_is_presence)):
        for credit in filter(_is_presence, scenario.credits):
            for alarm in audit.claimed(scenario, "alarm"):
                local = is_local(alarm.words)
                if local or not is_remote(alarm.words):
                    key = credit.name, alarm.name if local else "", local and alarm.guess.firm
                    found.setdefault(key, []).append(credit)
    for (name, response, firm), credits in found.items():
        severity: Severity = "note"
        message = Text(
            "{name} is credited together with an operator's response. That is right only if the "
            "operator acts from the control room. If so, write that in the layer's description; "
            "if not, drop one of the two credits",
            name=name,
        )
        if response:
            message = Text(
                "{name} is credited together with {response}, which sends an operator into the "
                "danger zone. Take the presence as 1, or drop the credit for the response",
                name=name,
                response=response,
            )
            severity, message = graded(firm, message)
        cells, corrections = (c.cell for c in credits), (c.at(1.0) for c in credits)
        yield audit.finding("modifier-credit", severity, name, cells, message, corrections)


def _is_presence(entry: CreditEntry) -> bool:
    return not entry.barrier and entry.value < 1 and is_presence(entry.words)
