"""Each designed SIF against its target: by group, by subsystem and as a whole."""

import math
from collections.abc import Iterable, Iterator
from statistics import fmean

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import Mode, SifResult
from lopa.analysis.review_results import (
    GroupResult,
    Limiter,
    Review,
    SubsystemResult,
    VerificationResult,
)
from lopa.analysis.sil import SIL_NAMES, sil_of_pfd, sil_of_pfh
from lopa.analysis.verification.architecture import by_iec61511, by_route_1h, safe_failure_fraction
from lopa.analysis.verification.assumptions import design_findings
from lopa.analysis.verification.design_figures import Achieved, DesignGroup
from lopa.analysis.verification.interval import longest_interval
from lopa.engine.ties import coarse
from lopa.engine.voting import FailureFigures, simplified, spurious_trip_rate
from lopa.engine.voting_exact import exact, in_series, verify
from lopa.model.design import VotedGroup
from lopa.model.problems import Finding, finding_at
from lopa.model.settings import HOURS_PER_YEAR, Settings
from lopa.model.text import Text, some

_HIGHEST_SIL = 4


def add_verification(review: Review, assessment: Assessment, intervals: bool) -> None:
    """Verify every design. A SIF whose hardware is not allowed its SIL is marked not met."""
    study = assessment.study
    sifs = {sif.id: sif for sif in assessment.sifs}
    assert assessment.solved is not None
    designs = assessment.solved[0].binding.designs
    for tag, found in designs.items():
        sif = sifs.get(tag)
        design = _Design(found, sif, study.settings, intervals)
        review.groups += design.groups
        review.subsystems += design.subsystems
        review.verifications.append(design.verdict())
        if sif is None and assessment.hazards:
            review.findings.append(_unused(found.groups[0].rows[0]))
        for violation, reason in design.violations(sif) if sif else ():
            assert sif is not None
            sif.met = review.verifications[-1].met = False
            sif.reason = Text("{reason}. {more}", reason=sif.reason, more=reason)
            review.findings.append(violation)
    review.findings += design_findings(study, designs)


class _Design:
    """Works out one SIF's results by group and by subsystem, and what limits its SIL."""

    def __init__(
        self, design: Achieved, sif: SifResult | None, settings: Settings, intervals: bool
    ) -> None:
        self.design, self.sif = design, sif
        self.route_1h = settings.fault_tolerance == "route1h"
        self.mode: Mode = sif.mode if sif else "low"
        self.measure: Mode = sif.measure if sif else "low"
        self.limits = sif.limits if sif and intervals and sif.independent else ()
        self.most_hours = math.inf
        if sif and sif.mode == "low" and sif.demand_rate:
            self.most_hours = settings.max_demands_per_test * HOURS_PER_YEAR / sif.demand_rate
        self.groups = [self._group(place, group) for place, group in enumerate(design.groups)]
        by_name: dict[str, list[GroupResult]] = {}
        for result in self.groups:
            by_name.setdefault(result.group.subsystem, []).append(result)
        self.subsystems = [self._subsystem(name, found) for name, found in by_name.items()]

    def _group(self, place: int, group: DesignGroup) -> GroupResult:
        rows, own = group
        checked, sffs = verify(own), [safe_failure_fraction(row) for row in rows]
        by_route = None
        if self.route_1h or (all(row.device_type for row in rows) and None not in sffs):
            sffs = [c.dc if sff is None else sff for c, sff in zip(own.members, sffs, strict=False)]
            by_route = min(
                by_route_1h(own.fault_tolerance, sff or 0.0, row.device_type or "B")
                for row, sff in zip(rows, sffs, strict=True)
            )
        capabilities = [row.systematic_capability for row in rows if row.systematic_capability]
        return GroupResult(
            sif=rows[0].sif,
            group=rows[0],
            equipment=tuple(name for row in rows for name in row.equipment),
            method="simplified" if checked.formulae_hold else "exact",
            pfd=checked.failure.pfd,
            pfh=checked.failure.pfh,
            simplified_pfd=simplified(own).pfd,
            exact_pfd=exact(own).pfd,
            fault_tolerance=own.fault_tolerance,
            sff=None if None in sffs else min(sff or 0.0 for sff in sffs),
            sil_iec61511=by_iec61511(own.fault_tolerance, self.mode),
            sil_route1h=by_route,
            systematic_capability=int(min(capabilities).value) if capabilities else None,
            spurious_trip_rate=_spurious_trips(group),
            longest_test_interval=self._longest((place,)),
        )

    def _longest(self, varied: tuple[int, ...]) -> float | None:
        if not self.limits:
            return None
        return longest_interval(self.design.whole, varied, self.limits, self.most_hours)

    def _allowed(self, group: GroupResult) -> int:
        return (group.sil_route1h or 0) if self.route_1h else group.sil_iec61511

    def _measure(self, result: GroupResult) -> float:
        return result.pfd if self.measure == "low" else result.pfh

    def _subsystem(self, name: str, groups: list[GroupResult]) -> SubsystemResult:
        failure = in_series([FailureFigures(result.pfd, result.pfh) for result in groups])
        whole = sum(map(self._measure, self.groups))
        return SubsystemResult(
            sif=groups[0].sif,
            subsystem=name,
            pfd=failure.pfd,
            pfh=failure.pfh,
            share=sum(map(self._measure, groups)) / whole if whole else None,
            fault_tolerance=min(result.fault_tolerance for result in groups),
            architecture_sil=min(map(self._allowed, groups)),
            spurious_trip_rate=_trips(groups),
        )

    def verdict(self) -> VerificationResult:
        sif, pfd = self.sif, self.design.pfd
        pfh = sif.achieved_pfh if sif and sif.achieved_pfh is not None else self.design.pfh
        band = min(sil_of_pfd(pfd) if self.measure == "low" else sil_of_pfh(pfh), _HIGHEST_SIL)
        allowed = min(map(self._allowed, self.groups))
        capability = min(filter(None, (g.systematic_capability for g in self.groups)), default=None)
        lowest = min(band, allowed, capability or _HIGHEST_SIL)
        limited_by: Limiter = "failure" if band < allowed else "architecture"
        if lowest < min(band, allowed):
            limited_by = "capability"
        elif band == allowed:
            limited_by = "both"
        interval = self._longest(tuple(range(len(self.groups))))
        reasons = [*self._bounds(band, lowest), *self._remarks(interval)]
        return VerificationResult(
            sif=self.groups[0].sif,
            cell=self.design.cell,
            mode=self.mode,
            required_pfd=sif.required_pfd if sif else None,
            required_pfh=sif.required_pfh if sif else None,
            required_sil=sif.sil if sif else None,
            pfd=pfd,
            pfh=pfh,
            failure_sil=band,
            architecture_sil=allowed,
            capability_sil=capability,
            achieved_sil=lowest,
            limited_by=limited_by,
            met=sif.met if sif else None,
            spurious_trip_rate=_trips(self.groups),
            longest_test_interval=interval,
            remark=Text("{reasons}", reasons=reasons),
        )

    def _bounds(self, band: int, lowest: int) -> Iterator[Text | str]:
        """What keeps the achieved SIL from being higher."""
        if self._is_missed_through_sharing():
            yield Text(
                "a device or event shared with the cause or another layer; on its own the SIF "
                "would meet its target"
            )
        elif band == lowest or (self.sif and self.sif.met is False):
            largest = max(self.subsystems, key=lambda subsystem: coarse(subsystem.share or 0.0))
            measure = "PFDavg" if self.measure == "low" else "PFH"
            with_share = Text(
                "{measure} ({subsystem}: {share:%})",
                measure=measure,
                subsystem=largest.subsystem,
                share=largest.share or 0.0,
            )
            yield with_share if largest.subsystem and not self.design.whole.bypass else measure
        if weakest := [group for group in self.groups if self._allowed(group) == lowest]:
            yield Text("fault tolerance ({groups})", groups=_names(weakest))
        if weakest := [group for group in self.groups if group.systematic_capability == lowest]:
            yield Text("systematic capability ({groups})", groups=_names(weakest))

    def _is_missed_through_sharing(self) -> bool:
        sif = self.sif
        if not sif or sif.independent or sif.met is not False or sif.measure != "low":
            return False
        return self.design.pfd <= (sif.required_pfd or 0.0)

    def _remarks(self, interval: float | None) -> Iterator[Text]:
        if share := self.design.whole.bypass:
            yield Text("in bypass for {hours} h a year", hours=share * HOURS_PER_YEAR)
        if any(group.method == "exact" for group in self.groups):
            yield Text("the exact model replaces the formula")
        if self.sif and not self.sif.independent and not self._is_missed_through_sharing():
            yield Text("judged together with layers that share its devices or its test times")
        if self.limits and interval is None:
            yield Text("no test interval meets the target")
        elif interval and interval + 1 > self.most_hours:
            yield Text("the demand rate limits the test interval")

    def violations(self, sif: SifResult) -> Iterator[tuple[Finding, Text]]:
        """The violations of the architecture, each with a few words to add to the SIF's working."""
        required = sif.sil or 0
        if weak := [group for group in self.groups if self._allowed(group) < required]:
            message = Text(
                "The target of {sif} is {required}, but by {route} the fault tolerance of {groups} "
                "allows only {allowed}. Add redundancy, or lower the target with another layer",
                sif=sif.id,
                required=SIL_NAMES[required],
                route=Text("route 1H") if self.route_1h else Text("IEC 61511"),
                groups=_names(weak),
                allowed=SIL_NAMES[min(map(self._allowed, weak))],
            )
            reason = Text("Its fault tolerance does not allow that SIL")
            yield _violation("fault-tolerance", weak, message), reason
        if weak := [g for g in self.groups if (g.systematic_capability or required) < required]:
            message = Text(
                "The target of {sif} is {required}, but the systematic capability of {groups} "
                "allows only {allowed}, however many channels there are. Choose more capable "
                "devices, or lower the target with another layer",
                sif=sif.id,
                required=SIL_NAMES[required],
                groups=_names(weak),
                allowed=SIL_NAMES[min(group.systematic_capability or 0 for group in weak)],
            )
            reason = Text("Its systematic capability does not allow that SIL")
            yield _violation("systematic-capability", weak, message), reason


def _violation(code: str, groups: list[GroupResult], message: Text) -> Finding:
    cells = (result.group.cell for result in groups)
    return finding_at(code, "violation", cells, message, groups[0].sif)


def _spurious_trips(group: DesignGroup) -> float | None:
    """A group's spurious trips a year. Unlike channels count at their mean rates, which errs
    high."""
    safe, undetected = [], []
    for row, channel in zip(group.rows, group.voting.members, strict=False):
        if row.lambda_s is None:
            return None
        safe.append(
            row.lambda_s.value + (channel.detected if row.on_detected_fault == "trip" else 0)
        )
        undetected.append(row.lambda_su.value if row.lambda_su else 0.0)
    return spurious_trip_rate(group.voting, fmean(safe), fmean(undetected)) * HOURS_PER_YEAR


def _names(groups: Iterable[GroupResult]) -> list[object]:
    return some([f"{r.group.group or r.group.subsystem} {r.group.voting}".strip() for r in groups])


def _trips(groups: list[GroupResult]) -> float | None:
    rates = [group.spurious_trip_rate for group in groups if group.spurious_trip_rate is not None]
    return sum(rates) if len(rates) == len(groups) else None


def _unused(group: VotedGroup) -> Finding:
    message = Text(
        "No row, node or gate names {sif}, so its design earns no credit and has no target; "
        "check the spelling",
        sif=group.sif,
    )
    return finding_at("unused-design", "warning", [group.cell], message, group.sif)
