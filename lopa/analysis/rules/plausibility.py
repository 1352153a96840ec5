"""The rule that no number is more optimistic than is plausible for its kind of thing."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

from lopa.analysis.rules.audit import Audit
from lopa.analysis.rules.credits import Credit, CreditChange, CreditEntry, Objection, graded
from lopa.analysis.rules.wording import is_a_source
from lopa.analysis.sil import within
from lopa.analysis.verification.architecture import safe_failure_fraction
from lopa.language.kinds import LIMITED_BY_SETTINGS, UNKNOWN, Guess, of_consequence, of_device
from lopa.language.subject import places_of
from lopa.language.usual_ranges import FIGURES, OTHER, Kind, kind_called, kinds
from lopa.model.cells import Cell, Number
from lopa.model.design import VotedGroup
from lopa.model.problems import Finding, Severity
from lopa.model.ranges import BETTER_WHEN_HIGHER, Measure, Range
from lopa.model.study import Study
from lopa.model.text import Text

_SFF_ROUNDING = 0.005
_ROUGHLY = 3
"""lopa's usual frequencies are powers of ten, so one within this factor still counts as usual."""


class Claim(NamedTuple):
    """A number of the study, with what is known of the thing that it is claimed for."""

    measure: Measure
    subject: str
    value: float
    cell: Cell
    guess: Guess
    words: str
    """All that describes the thing."""
    sourced: bool
    at: Callable[[float], CreditChange | None] | None = None
    """Gives the number another value, to find what the targets would then be."""


class Ranges:
    """The ranges in force: lopa's own, except where the study's Usual ranges sheet overrules
    them."""

    def __init__(self, study: Study) -> None:
        self._highest_sil = 10.0 ** -(study.settings.max_sil + 1)
        called = [(kind_called(row.applies_to, row.kind), row) for row in study.ranges]
        self._overruling = {(k.measure, k.key): row for k, row in called if k}
        self._by_words = [
            (row, row.words if kind else f"{row.kind}, {row.words}") for kind, row in called
        ]
        self._known: dict[tuple[Measure, str], Kind] = {}
        self.is_modest = cache(self._is_modest)

    def _is_modest(
        self, measure: Measure, value: float, sourced: bool, guess: Guess | None = None
    ) -> bool:
        """Whether no range objects to a number, whatever words describe it. With no guess,
        whether that holds for every kind. This spares reading the words of most rows."""
        every = kinds(measure)
        for ours in [every.get(guess.key, every[OTHER])] if guess else every.values():
            own = (row for row, _ in self._by_words if row.applies_to == measure)
            for kind in (self._in_force(ours), *(self._own_kind(row, ours) for row in own)):
                bounds = kind.limit, ours.limit, kind.limit if sourced else _usual(kind)
                if any(_passes(measure, value, bound) for bound in bounds):
                    return False
        return True

    def objection(self, claim: Claim) -> Objection | None:
        """The objection to a claim, or None if it is within its range."""
        ours = kinds(claim.measure).get(claim.guess.key) or kinds(claim.measure)[OTHER]
        kind, firm = self._kind_of(claim, ours)
        passes = partial(_passes, claim.measure, claim.value)
        if passes(kind.limit):
            certain = firm or passes(self._in_force(kinds(claim.measure)[OTHER]).limit)
            return _beyond_the_limit(claim, kind, certain)
        if not claim.sourced and passes(_usual(kind)):
            return _better_than_usual(claim, kind)
        if kind.cell and passes(ours.limit):
            return _allowed_by_own_table(claim, kind, ours)
        return None

    def _kind_of(self, claim: Claim, ours: Kind) -> tuple[Kind, bool]:
        """The range for a claim, and whether its kind is firm. A word from the study's own table
        is firm wherever it stands in the description; if several fit, the strictest range
        counts."""
        named = [
            self._own_kind(row, ours)
            for row, words in self._by_words
            if row.applies_to == claim.measure and places_of(words, claim.words)
        ]
        if not named:
            return self._in_force(ours), claim.guess.firm
        strictest = min if claim.measure in BETTER_WHEN_HIGHER else max
        return strictest(named, key=lambda kind: kind.limit), True

    def _own_kind(self, row: Range, ours: Kind) -> Kind:
        """The range of a row of the study's table; what it leaves blank comes from lopa's kind."""
        return self._in_force(kind_called(row.applies_to, row.kind) or ours).overruled(row)

    def _in_force(self, kind: Kind) -> Kind:
        key = kind.measure, kind.key
        if key not in self._known:
            if key == ("layer", "sif"):  # a study that allows SIL 4 may claim it
                kind = kind.replace(limit=min(kind.limit, self._highest_sil))
            own = self._overruling.get(key)
            self._known[key] = kind.overruled(own) if own else kind
        return self._known[key]


def _usual(kind: Kind) -> float:
    return kind.usual / _ROUGHLY if kind.measure == "cause" and not kind.cell else kind.usual


def _passes(measure: Measure, value: float, bound: float) -> bool:
    """Whether a number claims more than a bound allows."""
    return not (within(value, bound) if measure in BETTER_WHEN_HIGHER else within(bound, value))


def _stated(claim: Claim) -> Text:
    return Text(
        "{name}: {figure} is {value:4}",
        name=claim.subject,
        figure=FIGURES[claim.measure],
        value=claim.value,
    )


def _beyond_the_limit(claim: Claim, kind: Kind, certain: bool) -> Objection:
    message = Text(
        '{claim}, beyond the limit of {limit:4} for "{kind}". Use the limit, or give your '
        "company's range on the Usual ranges sheet. The limit is from: {source}",
        claim=_stated(claim),
        limit=kind.limit,
        kind=kind.name,
        source=kind.limit_source,
    )
    severity, message = graded(certain, message)
    return Objection("implausible", severity, kind.limit, message)


def _better_than_usual(claim: Claim, kind: Kind) -> Objection:
    message = Text(
        '{claim}, which is more optimistic than the usual {usual:4} for "{kind}", and no source '
        "is given. Say where the number comes from, or use the usual one",
        claim=_stated(claim),
        usual=kind.usual,
        kind=kind.name,
    )
    return Objection("implausible", "warning", kind.usual, message)


def _allowed_by_own_table(claim: Claim, kind: Kind, ours: Kind) -> Objection:
    message = Text(
        "{claim}. The study's own range in {cell} allows that; lopa's limit is {limit:4}",
        claim=_stated(claim),
        cell=kind.cell,
        limit=ours.limit,
    )
    return Objection("own-range", "note", ours.limit, message)


def implausible(audit: Audit) -> Iterator[Finding]:
    """A number is outside the range of its kind. Cells that repeat a claim share one finding,
    which quotes the most optimistic of them."""
    study = audit.study
    ranges = Ranges(study)
    found: dict[object, list[tuple[Claim, Objection]]] = {}
    for claim in (
        *_layers(audit, ranges),
        *_causes(audit, ranges),
        *_hardware(study),
        *_targets(audit, ranges),
    ):
        if objection := ranges.objection(claim):
            key = claim.measure, claim.subject, claim.guess.key, objection.severity, objection.bound
            found.setdefault(key, []).append((claim, objection))
    for pairs in found.values():
        pairs.sort(
            key=lambda pair: pair[0].value, reverse=pairs[0][0].measure in BETTER_WHEN_HIGHER
        )
        first, (code, severity, bound, message) = pairs[0]
        cells = (claim.cell for claim, _ in pairs)
        corrections = filter(None, (claim.at(bound) for claim, _ in pairs if claim.at))
        yield audit.finding(code, severity, first.subject, cells, message, corrections)
    if unsourced := [row.cell for row in study.ranges if not is_a_source(row.source)]:
        message = Text(
            "This row of the Usual ranges sheet has no source. Name the document that gives the "
            "range"
        )
        yield audit.finding("no-source", "warning", "", unsourced, message)


def claim_of(credit: Credit, sourced: bool) -> Claim:
    """A layer's PFD as a claim."""
    name, value, words = credit.name, credit.value, f"{credit.name}, {credit.words}"
    at = partial(credit.at, everywhere=True)
    return Claim("layer", name, value, credit.cell, credit.guess, words, sourced, at)


def _layers(audit: Audit, ranges: Ranges) -> Iterator[Claim]:
    """The PFDs that need a closer look. A designed SIF is judged by its parts instead, and BPCS
    layers and alarms have their own rule."""

    def is_bold(entry: CreditEntry) -> bool:
        if not entry.barrier or entry.value == 1 or entry.name in audit.tags.designed:
            return False
        if entry.kind in LIMITED_BY_SETTINGS and entry.guess.firm:
            return False
        sourced = not audit.study.what_if and audit.always_has_source(entry)
        return not ranges.is_modest("layer", entry.value, sourced, entry.guess)

    for credit in (*audit.credits(is_bold), *filter(is_bold, audit.under_gates)):
        as_in_the_file = credit.id not in audit.study.what_if
        yield claim_of(credit, as_in_the_file and audit.has_source(credit))


def _causes(audit: Audit, ranges: Ranges) -> Iterator[Claim]:
    """The frequencies that need a closer look. One that a fault tree works out has no kind,
    since it combines several events."""
    bold = [
        number
        for number, (rate, guess) in enumerate(zip(audit.rates, audit.cause_kinds, strict=True))
        if not ranges.is_modest("cause", rate, number not in audit.unjustified, guess)
    ]
    for scenario in audit.scenarios([*bold, *audit.rows_with_tagged_causes]):
        row, rate = scenario.result.row, scenario.result.initiating
        if not scenario.result.per_year and not row.tolerable_frequency:
            continue  # only against a frequency is a probability taken as that of one year
        words, guess = audit.described(row.cause)
        tree = row.cause in audit.tags.gates or row.cause in audit.tags.aliases
        event = audit.tags.events.get(row.cause)
        stated = row.frequency or row.probability or (event and event.frequency)
        yield Claim(
            "cause",
            row.cause or row.id,
            rate,
            stated.cell if stated else row.cell,
            UNKNOWN if tree else guess,
            words,
            tree or any(map(is_a_source, (row.justification, event.source if event else ""))),
            None if row.count or tree else scenario.rate_at,
        )


def _hardware(study: Study) -> Iterator[Claim]:
    """The failure rates, safe failure fractions and common-cause shares."""
    for group in study.designs:
        name, words = _name_of(group), f"{group.subsystem}, {group.group}"
        device = of_device(group.group, group.subsystem)
        numbers: list[tuple[Measure, Guess, Number | None]] = [
            ("failure_rate", device, _undetected(group)),
            ("sff", device, _sff(group, study)),
        ]
        if group.needed < group.channels:
            numbers.append(("beta", UNKNOWN, group.beta))
            numbers.append(("beta", Guess("detected", True), group.dc and group.beta_d))
        for measure, guess, number in numbers:
            if number:
                yield Claim(measure, name, *number, guess, words, is_a_source(group.source))
    for common in study.common_causes:
        if common.model != "alpha":
            beta, words = common.factors[0], f"{common.tag}, {common.description}"
            yield Claim("beta", common.tag, *beta, UNKNOWN, words, False)


def _name_of(group: VotedGroup) -> str:
    return " ".join(filter(None, (group.sif, group.group or group.subsystem)))


def _undetected(group: VotedGroup) -> Number:
    coverage = group.dc.value if group.dc else 0.0
    return Number(group.lambda_d.value * (1 - coverage), group.lambda_d.cell)


def _sff(group: VotedGroup, study: Study) -> Number | None:
    """A group's safe failure fraction, if the study takes credit for it: only route 1H does."""
    given, share = group.sff or group.lambda_s, safe_failure_fraction(group)
    if study.settings.fault_tolerance != "route1h" or given is None or share is None:
        return None
    return Number(share, given.cell)


def _targets(audit: Audit, ranges: Ranges) -> Iterator[Claim]:
    """The tolerable frequencies that need a closer look."""
    criteria = {item.tolerable_frequency for item in audit.study.criteria}
    for target in audit.bowties.targets:
        if target.consequence is None or target.measure == "damage":
            continue
        if ranges.is_modest("target", target.tolerable.value, False):
            continue
        rows, name = [bound.row for bound in target.rows], target.consequence.name
        severities = dict.fromkeys(bound.row.severity for bound in target.consequence.rows)
        words = ", ".join([name, *severities])
        guess = of_consequence(words, target.category)
        sourced = target.tolerable in criteria or any(row.justification for row in rows)
        yield Claim("target", name, *target.tolerable, guess, words, sourced)


def sff_against_rates(audit: Audit) -> Iterator[Finding]:
    """A stated SFF is higher than the same row's failure rates give."""
    severity: Severity = "violation" if audit.settings.fault_tolerance == "route1h" else "warning"
    for group in audit.study.designs:
        of_rates = safe_failure_fraction(group.replace(sff=None))
        if group.sff and of_rates is not None and group.sff.value > of_rates + _SFF_ROUNDING:
            message = Text(
                "{name}: the SFF is {stated:%}, but the failure rates of its row give {ours:%}. "
                "Correct the rates, or leave the SFF blank to have it worked out",
                name=_name_of(group),
                stated=group.sff.value,
                ours=of_rates,
            )
            yield audit.finding("implausible", severity, _name_of(group), [group.sff.cell], message)
