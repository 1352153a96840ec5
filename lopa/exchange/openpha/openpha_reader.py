"""From an Open-PHA study to LOPA rows. Each deviation of a node is a hazard."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from lopa.exchange.openpha.json_records import JsonRecord, parse
from lopa.exchange.openpha.safeguards import CreditReader
from lopa.model.cells import Number
from lopa.model.problems import InputError, Problem, refusal
from lopa.model.rows import DEFAULT_CATEGORY, Factor, Row
from lopa.model.study import About, Study
from lopa.model.text import Text
from lopa.reader.cells.grid import Content
from lopa.reader.values import read_frequency
from lopa.reader.values.shown import shown_range

_CATEGORIES = ("Safety", "Environment", "Asset", "Community", "Reputation")
_HIDES_FACTORS_FROM = 42
"""From this revision of the format, Open-PHA is known to leave hidden factors out."""
_STORED_NUMBER = re.compile(r"[0-9]{1,20}(\.[0-9]{1,30})?([eE][-+]?[0-9]{1,2})?")


class _CauseConsequence(NamedTuple):
    """A cause with one of its consequences."""

    hazard: str
    cause: JsonRecord
    consequence: JsonRecord
    inner: JsonRecord
    """Whichever of the two is listed under the other. It holds the safeguards."""


class _Rating(NamedTuple):
    """The names of the fields that rate a consequence in one category."""

    category: str = ""
    severity: str = "Consequence_Severity_ID"
    target: str = "Tmel"
    modifiers: str = "Conditional_Modifiers"
    prefix: str = "CM"


def read_openpha(data: bytes, name: str) -> Study:
    """The LOPA of an Open-PHA study."""
    try:
        study = parse(data)
        reader = _RowMaker(study)
        rows = tuple(row for scenario in _scenarios(study) for row in reader.rows(scenario))
        about = _about(study)
        if study.log.problems:
            raise InputError(study.log.problems)
        if not rows:
            message = Text(
                "the study has no LOPA scenario; in Open-PHA, give a cause a frequency and mark "
                "its consequence as LOPA required"
            )
            raise refusal(None, message)
    except InputError as error:
        raise InputError(error.problems, name) from None
    layers, findings = reader.factors.layers(), study.log.findings()
    return Study(file=name, about=about, rows=rows, layers=layers, findings=findings)


def _enabled(owner: JsonRecord, key: str) -> Iterator[JsonRecord]:
    for record in owner.children(key):
        if record.flag("Disabled"):
            message = Text("A disabled part of the worksheet is left out.")
            record.log.note("left-out", "warning", record.cell(), message)
        else:
            yield record


def _scenarios(study: JsonRecord) -> Iterator[_CauseConsequence]:
    """Both of Open-PHA's trees: causes above consequences, or consequences above causes."""
    for node in _enabled(study, "Nodes"):
        for deviation in _enabled(node, "Deviations"):
            guide = f"{deviation.text('Guide_Word')} {deviation.text('Parameter')}".strip()
            words = (node.text("Node_Description"), deviation.text("Deviation") or guide)
            hazard = f"{deviation.number} {': '.join(filter(None, words))}".strip()
            for cause in _enabled(deviation, "Causes"):
                consequences = list(_enabled(cause, "Consequences"))
                if not cause.children("Consequences") and cause.text("Frequency"):
                    message = Text("A cause has a frequency but no consequence, and is left out.")
                    cause.log.note("left-out", "warning", cause.cell(), message)
                yield from (
                    _CauseConsequence(hazard, cause, effect, effect) for effect in consequences
                )
            for effect in _enabled(deviation, "Consequences"):
                causes = _enabled(effect, "Causes")
                yield from (_CauseConsequence(hazard, cause, effect, cause) for cause in causes)


class _RowMaker:
    """Makes the rows of each scenario."""

    def __init__(self, study: JsonRecord) -> None:
        self.log, self.factors = study.log, CreditReader(study)
        criteria, settings = study.part("Risk_Criteria"), study.part("Settings")
        self._severities = criteria.by_id("Severities")
        self._likelihoods = criteria.by_id("Likelihoods")
        self._classes = criteria.by_id("Consequence_Classifications")
        self._recommendations = study.by_id("Lopa_Recommendations")
        revision = settings.fields.get("Ds_Rev")
        self._hides = isinstance(revision, int) and revision >= _HIDES_FACTORS_FROM
        if self.factors.implicit:
            message = Text(
                "This is an implicit LOPA. Its likelihood classes and credits are turned into "
                "frequencies and PFDs and compared with each severity's TMEL, not with the "
                "credits that the risk matrix requires. Check the targets."
            )
            self.log.note("implicit-lopa", "warning", settings.cell("Lopa_Mode"), message)

    def rows(self, scenario: _CauseConsequence) -> Iterator[Row]:
        """One row, or one for each category that a consequence is rated in."""
        frequency = self._frequency(scenario)
        if frequency is None:
            return
        hazard, cause, consequence, inner = scenario
        before = self.factors.conditions(cause, "Enabling_Events", "EE", "enabling")
        before += self.factors.barriers(inner)
        self._note_recommendations(consequence)
        ratings = [_Rating()] if inner is consequence else _ratings(consequence)
        for rating in ratings:
            after = self.factors.conditions(
                consequence, rating.modifiers, rating.prefix, "modifier"
            )
            severity = consequence.target(rating.severity, self._severities)
            target = consequence.value(rating.target, read_frequency)
            if severity and not target:
                target = severity.value("RM_Tmel", read_frequency)
            if target and not target.value:
                message = Text("the TMEL is 0, which nothing can meet; give a frequency a year")
                self.log.problems.append(Problem(target.cell, message))
            stored = consequence if inner is consequence else None
            yield Row(
                id=f"{inner.number} {rating.category}" if len(ratings) > 1 else inner.number,
                cell=inner.cell(),
                hazard=hazard,
                cause=self.factors.spelled(cause.text("Cause")) or str(cause.cell()),
                frequency=frequency,
                factors=tuple(self._counted([*before, *after], frequency.value, stored)),
                consequence=consequence.text("Consequence") or str(consequence.cell()),
                category=rating.category or self._category(consequence, severity),
                severity=severity.text("Code") or severity.text("RM_Description")
                if severity
                else "",
                tolerable_frequency=target,
            )

    def _frequency(self, scenario: _CauseConsequence) -> Number | None:
        """The cause's frequency; None for a scenario that is no part of the LOPA."""
        cause, required = scenario.cause, scenario.consequence.flag("Lopa_Required")
        frequency = None
        if required is not False:
            rated = (
                cause.target("Likelihood_ID", self._likelihoods) if self.factors.implicit else cause
            )
            frequency = rated.value("Frequency", read_frequency) if rated else None
        if frequency is None and required:
            message = Text(
                "a consequence of this cause requires LOPA, but the cause has no frequency; "
                "give it one in Open-PHA"
            )
            cause.refuse("Likelihood_ID" if self.factors.implicit else "Frequency", message)
        elif frequency is None:
            message = Text(
                "Scenarios that have no frequency, or are marked as needing no LOPA, are left out."
            )
            self.log.note("left-out", "note", scenario.inner.cell(), message)
        return frequency

    def _category(self, consequence: JsonRecord, severity: JsonRecord | None) -> str:
        named = consequence.text("Consequence_Type_ID")
        rated = severity or self._classes.get(named)
        category = rated.text("Severity_Type") if rated else named if named in _CATEGORIES else ""
        return category or DEFAULT_CATEGORY

    def _note_recommendations(self, consequence: JsonRecord) -> None:
        for advice in consequence.targets("Lopa_Recommendation_IDs", self._recommendations):
            if advice.text("Lopa_Recommendation_Pfd") or advice.text(
                "Lopa_Recommendation_Ipl_Credit"
            ):
                message = Text("A recommendation has a PFD. It earns no credit until it is an IPL.")
                self.log.note("no-credit", "note", advice.cell(), message)

    def _counted(
        self, factors: list[Factor], frequency: float, stored: JsonRecord | None
    ) -> list[Factor]:
        """The factors that Open-PHA counts, checked against the result that it stored."""
        shown = [factor for factor in factors if factor not in self.factors.hidden]
        result = stored.text("Mel") if stored else ""
        result = result if _STORED_NUMBER.fullmatch(result) and float(result) else ""

        def likelihood(some: list[Factor]) -> float:
            return frequency * math.prod(f.value for f in some if f.value is not None)

        def agrees(some: list[Factor]) -> bool:
            low, high = shown_range(Content("text", result), float(result))
            return low <= likelihood(some) <= high

        if hidden := [factor for factor in factors if factor in self.factors.hidden]:
            if self._hides or (result and agrees(shown) and not agrees(factors)):
                factors = shown
                message = Text(
                    "Factors in hidden columns earn no credit, as in Open-PHA. "
                    "Show the columns there if they should count."
                )
            else:
                message = Text(
                    "Factors in hidden columns are credited, though Open-PHA may leave them out. "
                    "Show the columns there, or delete the values."
                )
            for factor in hidden:
                self.log.note("hidden-factor", "warning", factor.cell, message)
        if stored and result and not agrees(factors):
            message = Text(
                "The study's MEL is {stored}, but its frequency and credited factors give "
                "{found}. Check the scenario; a recommendation earns no credit here.",
                stored=result,
                found=likelihood(factors),
            )
            self.log.note("stored-result", "warning", stored.cell("Mel"), message)
        return factors


def _ratings(consequence: JsonRecord) -> list[_Rating]:
    """Where consequences stand above causes, each category has fields of its own."""
    ratings = [
        _Rating(c, f"{c}_Severity_ID", f"Tmel_{c}", f"Conditional_Modifiers_{c}", f"CM_{c[0]}")
        for c in _CATEGORIES
    ]
    rated = [r for r in ratings if consequence.text(r.severity) or consequence.text(r.target)]
    return rated or [_Rating()]


def _about(study: JsonRecord) -> About:
    def joined(record: JsonRecord, *keys: str) -> str:
        return ", ".join(filter(None, map(record.text, keys)))

    def lines(key: str, *fields: str) -> str:
        return "\n".join(filter(None, (joined(item, *fields) for item in study.children(key))))

    overview = study.part("Overview")
    return About(
        title=overview.text("Study_Name"),
        document=overview.text("Report_Number"),
        site=joined(overview, "Facility", "Site", "Plant", "Unit", "Facility_Location"),
        team=lines("Team_Members", "Name", "Title", "Company"),
        scope=overview.text("Project_Description"),
        system_description=lines("Nodes", "Node_Description", "Intention"),
        assumptions=overview.text("General_Notes"),
        data_sources=lines("Drawings", "Drawing", "Revision", "Drawing_Description"),
        recommendations=lines("Lopa_Recommendations", "Lopa_Recommendation"),
        prepared_by=overview.text("Study_Coordinator"),
    )
