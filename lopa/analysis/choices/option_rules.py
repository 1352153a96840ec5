"""Options are held to the rules of the review, so that no plan recommends a violation."""

from functools import cached_property

from msgspec import structs

from lopa.analysis.review_results import option_name
from lopa.analysis.rules.acceptance import accept
from lopa.analysis.rules.audit import Audit
from lopa.analysis.rules.credits import Credit
from lopa.analysis.rules.layer_claims import above_its_setting
from lopa.analysis.rules.plausibility import Ranges, claim_of
from lopa.analysis.whatif import with_values
from lopa.language.kinds import layer_in
from lopa.language.usual_ranges import OTHER
from lopa.model.problems import Finding, InputError, Severity
from lopa.model.study import Option
from lopa.model.text import Text, some

_OF_LAYERS_TOGETHER = ("bpcs-count", "operator-credit", "high-sil")


class Gatekeeper:
    """Bars an option whose PFD breaks a rule, and finds those of a set that do so together.

    An option is not yet part of the study, so what is said against it is a warning.
    """

    def __init__(self, audit: Audit, findings: list[Finding]) -> None:
        self._audit, self._study = audit, audit.study
        self._violations = [f for f in accept(findings, self._study) if f.severity == "violation"]
        self._credits: dict[str, list[Credit]] = {}
        layers = {option.layer for option in self._study.options}
        offered = audit.credits(lambda entry: entry.name in layers or not entry.tagged)
        for credit in (*offered, *audit.under_gates):
            self._credits.setdefault(credit.id, []).append(credit)
        self.barred: set[Option] = set()
        self.findings: list[Finding] = []
        self._dependent = {
            cell: finding
            for finding in self._violations
            if finding.code == "not-independent" and not finding.accepted
            for cell in (finding.cell, *finding.other_cells)
        }
        ranges = Ranges(self._study)
        for option in self._study.options:
            self._judge(option, ranges)

    def _judge(self, option: Option, ranges: Ranges) -> None:
        """Bar an option, or warn of it, if its PFD breaks a rule.

        The sheet has no place for an option's source, so only the limits apply and not the usual
        values. An option has the kind of its layer, unless its name plainly says another kind.
        """
        named = layer_in(option.name)
        replaces = named.firm and named.key not in (OTHER, "trip", "several")
        for credit in self._credits.get(option.layer, ()):
            finding = self._dependent.get(credit.cell_in_row)
            if finding and credit.kind != "sif" and not replaces:  # a SIF is kept, not dropped
                self.bar(option, finding.code, finding.message)
                return
        for used in {c.guess: c for c in self._credits.get(option.layer, ())}.values():
            guess = named if replaces else used.guess
            credit = structs.replace(
                used, name=option_name(option), value=option.pfd.value, kind=guess.key, guess=guess
            )
            objection = above_its_setting(credit, self._audit.settings)
            objection = objection or ranges.objection(claim_of(credit, sourced=True))
            if objection:
                code, severity, _, message = objection
                if severity == "violation":
                    self.bar(option, code, message)
                else:
                    self._tell(option, code, severity, message)
                return

    def conflicts(self, chosen: list[Option]) -> list[dict[Option, Finding]]:
        """For each new violation that a set would raise, the options that take part in it."""
        found = []
        for finding in self._violations_with(chosen) if chosen else ():
            names = _layers_of(finding)
            if not any(finding.code == f.code and names <= _layers_of(f) for f in self._excused):
                found.append({option: finding for option in chosen if self._names(option) & names})
        return [conflict for conflict in found if conflict]

    @cached_property
    def _excused(self) -> list[Finding]:
        """The violations that are accepted, or that stand with no option built."""
        return [f for f in self._violations if f.accepted] + self._violations_with([])

    def _violations_with(self, chosen: list[Option]) -> list[Finding]:
        """The violations that several layers commit together once these options are built. As in
        a plan, an open SIF earns no credit."""
        from lopa.analysis.assess import assess  # it is what calls on the options

        barriers = self._audit.bowties.barriers.values()
        values = {barrier.id: 1.0 for barrier in barriers if barrier.sif and barrier.open}
        values |= {option.layer: option.pfd.value for option in chosen}
        try:
            built = with_values(self._study, values, questions=())
        except InputError:  # a name that a what-if cannot tell from another
            return []
        findings = assess(built, full=False, checked=True).findings if values else self._violations
        together = (f for f in findings if f.code in _OF_LAYERS_TOGETHER and len(_layers_of(f)) > 1)
        return [finding for finding in together if finding.severity == "violation"]

    def _names(self, option: Option) -> set[str]:
        credits = self._credits.get(option.layer, ())
        return {part for credit in credits for part in credit.name.split(", ")}

    def bar(self, option: Option, code: str, reason: Text) -> None:
        """Leave an option out of the plan, and say why."""
        self.barred.add(option)
        message = Text(
            "This option is left out of the plan, since it would break a rule. {reason}",
            reason=reason,
        )
        self._tell(option, code, "warning", message)

    def _tell(self, option: Option, code: str, severity: Severity, message: Text) -> None:
        cells = [option.pfd.cell]
        self.findings.append(
            self._audit.finding(code, severity, option_name(option), cells, message)
        )

    def qualified(self, summary: Text) -> Text:
        """A plan's summary, with what the rules have to add."""
        if self.barred:
            summary = Text(
                "{summary}. Left out for breaking a rule: {options}",
                summary=summary,
                options=some([option_name(o) for o in self._study.options if o in self.barred]),
            )
        if count := sum(not finding.accepted for finding in self._violations):
            summary = Text(
                "The study has violations ({count}), and this plan still counts the credits that "
                "they question. {summary}",
                count=count,
                summary=summary,
            )
        return summary


def _layers_of(finding: Finding) -> set[str]:
    return set(finding.subject.split(", "))
