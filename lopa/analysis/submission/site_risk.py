"""The risk to life from all hazards together, against the study's own criteria."""

import math
from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from lopa.analysis.allocation import Allocation
from lopa.analysis.assessment import Assessment
from lopa.analysis.sil import within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.solver.damage import losses_of
from lopa.analysis.solver.hazard import Hazard
from lopa.analysis.solver.quantities import Quantity
from lopa.analysis.submission.accidents import Outcome, TooManyTotals, doubtful_events, outcomes_of
from lopa.analysis.submission.damage_worth import Worth, setting_cell, taken_per_year
from lopa.analysis.submission.fn_curve import corners, fn_limit
from lopa.analysis.submission.individual_risk import (
    presence_counted_twice,
    reached_by,
    risks_by_hazard,
)
from lopa.analysis.submission_results import RiskShare, SiteFigure, Submission
from lopa.engine.ties import coarse
from lopa.model.cells import Cell
from lopa.model.problems import InputError, Severity, finding_at
from lopa.model.submission_inputs import Exposure
from lopa.model.text import Text, some


class Ceiling(NamedTuple):
    """A risk that is intolerable above `tolerable`."""

    name: Text | str
    quantity: Quantity
    tolerable: float


class SiteRisk:
    """Adds the expected deaths, the F-N curve and the individual risks to a submission."""

    def __init__(
        self,
        result: Submission,
        assessment: Assessment,
        bowties: BowTies,
        allocation: Allocation,
    ) -> None:
        self._result, self._assessment, self._bowties = result, assessment, bowties
        self._study, self._settings = bowties.study, bowties.study.settings
        self.worth = Worth(bowties.study)
        built = allocation.changes
        self._has_open_sifs = bool(built)
        self._as_built = cache(lambda q: float(q.at(built)) if built else q.value)
        self.limits: list[Ceiling] = []
        self.unchecked: list[Cell] = []
        """The criteria that the study states, and that could not be checked in full."""
        self.has_criteria = bool(
            self._settings.tolerable_deaths or self._settings.fn_frequency or self._study.exposures
        )

    def add(self) -> None:
        wanted = self.worth.counts_deaths or self._study.exposures
        hazards = self._bowties.hazards if wanted else []
        outcomes = {hazard: list(outcomes_of(hazard, self.worth)) for hazard in hazards}
        every = [outcome for found in outcomes.values() for outcome in found]
        fatal = [outcome for outcome in every if outcome.deaths]
        if fatal:
            self._add_deaths(list(dict.fromkeys(outcome.hazard for outcome in fatal)))
            self._add_curve(fatal)
        self._warn_of_gaps(bool(fatal), [o.hazard for o in every if o.deaths is None])
        groups: dict[str, list[Exposure]] = {}
        for row in self._study.exposures:
            groups.setdefault(row.group, []).append(row)
        reached = {o for rows in groups.values() for o in self._add_group(rows, outcomes)}
        if groups and (apart := [outcome.hazard for outcome in fatal if outcome not in reached]):
            message = Text(
                "Some outcomes of {hazards} cause deaths, but no group of people is exposed to "
                "them, so no individual risk counts them. Add them on the Exposure sheet",
                hazards=some(list(dict.fromkeys(hazard.id for hazard in apart)), 3),
            )
            self._tell("site-incomplete", "warning", message, apart[0].rows[0].row.cell)
        counted = [outcome.hazard for outcome in every if outcome.deaths or outcome in reached]
        self._result.findings += taken_per_year(counted, Text("Risk of the whole site"), "site")

    def _add_deaths(self, hazards: list[Hazard]) -> None:
        parts = {}
        for hazard in hazards:
            losses = (x for x in losses_of(hazard) if not x.weighted and self.worth.is_deaths(x))
            parts[hazard] = Quantity(hazard.variables, [t for loss in losses for t in loss.terms])
        name, limit = Text("Expected deaths a year"), self._settings.tolerable_deaths
        figure = self._result.deaths = self._figure(name, list(parts.values()), limit)
        self._add_shares(None, parts)
        self._judge(figure, "deaths", setting_cell(self._study, "tolerable_deaths"))

    def _add_curve(self, fatal: list[Outcome]) -> None:
        for across_hazards in (True, False):
            try:
                found = corners(fatal, self._bowties.variables, across_hazards)
                heights = {n: math.fsum(q.value for q in parts) for n, parts in found.items()}
                break
            except (TooManyTotals, InputError):
                continue
        else:
            message = Text(
                "One event has too many outcomes with deaths to combine, so there is no F-N "
                "curve. Put them in an event tree"
            )
            self._tell("site-incomplete", "violation" if self.has_criteria else "warning", message)
            self._leave_unchecked("fn_frequency")
            return
        if not across_hazards:
            message = Text(
                "A tagged cause leads to too many hazards to combine, so the F-N curve takes each "
                "as an accident of its own. It may be too low for the largest numbers of deaths"
            )
            self._tell("site-incomplete", "warning", message)
            self._leave_unchecked("fn_frequency")
        self._warn_of_shared_causes(fatal)
        for (n, height), (_, following) in pairwise([*heights.items(), (math.inf, 0.0)]):
            if height > following * (1 + 1e-12):
                name = Text("Frequency of {n:6} or more deaths", n=n)
                figure = self._figure(name, found[n], fn_limit(n, self._settings))
                figure.n = n
                self._result.fn.append(figure)
        if missed := [figure for figure in self._result.fn if figure.met_with_sifs is False]:
            worst = max(missed, key=lambda f: coarse(_in_the_end(f) / (f.tolerable or 1.0)))
            self._judge(worst, "F-N", setting_cell(self._study, "fn_frequency"))

    def _warn_of_shared_causes(self, fatal: list[Outcome]) -> None:
        rows = {row.cell: row for alike in doubtful_events(fatal) for row in alike}
        if not rows:
            return
        message = Text(
            "These causes look alike, but count as separate accidents in each hazard: {causes}. "
            "If one event leads to several hazards, the F-N curve is too low for large numbers of "
            "deaths. If they are one event, give it the same tag, words and frequency "
            "everywhere; if not, give each its own tag",
            causes=some(list(dict.fromkeys(row.cause for row in rows.values())), 3),
        )
        severity: Severity = "warning" if self._settings.fn_frequency else "note"
        self._result.findings.append(finding_at("site-shared-cause", severity, rows, message))

    def _add_group(
        self, rows: list[Exposure], outcomes: Mapping[Hazard, list[Outcome]]
    ) -> list[Outcome]:
        reached, group = reached_by(rows, outcomes), rows[0].group
        parts = risks_by_hazard(reached)
        limit = next((row.tolerable_risk for row in rows if row.tolerable_risk), None)
        name = Text("Individual risk of {group}", group=group)
        figure = self._figure(name, list(parts.values()), limit.value if limit else None)
        self._judge(figure, group, limit.cell if limit else None)
        figure.name = group
        self._result.individual_risks.append(figure)
        self._add_shares(group, parts)
        self._result.findings += presence_counted_twice(reached)
        return list(reached)

    def _figure(self, name: Text, parts: list[Quantity], limit: float | None) -> SiteFigure:
        value = math.fsum(part.value for part in parts)
        built = math.fsum(map(self._as_built, parts))
        with_sifs = built if self._has_open_sifs else None
        if limit is None:
            return SiteFigure(name, value, with_sifs, None, None, None)
        whole = Quantity(self._bowties.variables, [term for part in parts for term in part.terms])
        self.limits.append(Ceiling(name, whole, limit))
        return SiteFigure(name, value, with_sifs, limit, within(value, limit), within(built, limit))

    def _add_shares(self, group: str | None, parts: Mapping[Hazard, Quantity]) -> None:
        built = {hazard: self._as_built(part) for hazard, part in parts.items()}
        total = math.fsum(built.values())
        for hazard in sorted(parts, key=lambda hazard: -coarse(built[hazard])):
            with_sifs = built[hazard] if self._has_open_sifs else None
            share = built[hazard] / total if total else None
            self._result.shares.append(
                RiskShare(group, hazard.id, parts[hazard].value, with_sifs, share)
            )

    def _judge(self, figure: SiteFigure, subject: str, cell: Cell | None) -> None:
        if figure.met_with_sifs is not False:
            return
        message = Text(
            "{name}: {value}, above the tolerable {tolerable}",
            name=figure.name,
            value=_in_the_end(figure),
            tolerable=figure.tolerable,
        )
        if self._has_open_sifs:
            message = Text(
                "{message}, even once the open SIFs reach their required PFDs", message=message
            )
        targets = self._assessment.targets
        if targets and all(target.met_with_sifs for target in targets):
            message = Text(
                "{message}. Each scenario meets its own target, but their sum does not; tighten "
                "the targets of the main contributors",
                message=message,
            )
        self._tell("site-risk", "violation", message, cell, subject)

    def _warn_of_gaps(self, has_deaths: bool, unpriced: list[Hazard]) -> None:
        settings = self._settings
        for key in ("tolerable_deaths", "fn_frequency"):
            if getattr(settings, key) and not has_deaths:
                message = Text(
                    "This criterion is not checked, since no damage is in fatalities. Give the "
                    "damages, and write fatalities under Unit on the Criteria sheet"
                )
                self._tell("site-incomplete", "warning", message, setting_cell(self._study, key))
                self._leave_unchecked(key)
        if not settings.fn_frequency and (settings.fn_slope or (settings.fn_deaths or 1) > 1):
            key = "fn_slope" if settings.fn_slope else "fn_deaths"
            message = Text("The F-N criterion is not checked until F-N frequency is given too")
            self._tell("site-incomplete", "warning", message, setting_cell(self._study, key))
            self._leave_unchecked(key)
        if unpriced and has_deaths:
            message = Text(
                "Some consequences of {hazards} have no number of deaths, so the expected deaths "
                "and the F-N curve leave them out. Give each a damage, or 0",
                hazards=some(list(dict.fromkeys(hazard.id for hazard in unpriced)), 3),
            )
            self._tell("site-incomplete", "warning", message, unpriced[0].rows[0].row.cell)
            self._leave_unchecked("tolerable_deaths", "fn_frequency")

    def _leave_unchecked(self, *keys: str) -> None:
        stated = (key for key in keys if getattr(self._settings, key))
        self.unchecked += filter(None, (setting_cell(self._study, key) for key in stated))

    def _tell(
        self,
        code: str,
        severity: Severity,
        message: Text,
        cell: Cell | None = None,
        subject: str = "",
    ) -> None:
        self._result.findings.append(finding_at(code, severity, [cell], message, subject))


def _in_the_end(figure: SiteFigure) -> float:
    return figure.value if figure.with_sifs is None else figure.with_sifs
