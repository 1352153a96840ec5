"""Each designed SIF against its target: by group, by subsystem and as a whole."""

from collections.abc import Iterable

from lopa.analysis.assessment import Assessment
from lopa.analysis.results import Mode, SifResult
from lopa.analysis.review_results import GroupResult, Review, SubsystemResult, VerificationResult
from lopa.analysis.sil import SIL_NAMES, sil_of_pfd, sil_of_pfh
from lopa.analysis.verification.architecture import by_iec61511, by_route_1h, safe_failure_fraction
from lopa.analysis.verification.assumptions import design_findings
from lopa.analysis.verification.design import designs, voting
from lopa.analysis.verification.interval import longest_interval
from lopa.engine.ties import coarse
from lopa.engine.voting import simplified, spurious_trip_rate
from lopa.engine.voting_exact import exact, in_series, verify
from lopa.model.design import VotedGroup
from lopa.model.problems import Finding
from lopa.model.settings import HOURS_PER_YEAR, Settings
from lopa.model.text import Text, some

_HIGHEST_SIL = 4


def add_verification(review: Review, assessment: Assessment, intervals: bool) -> None:
    """Verify every design. A SIF whose architecture is too weak for its SIL is marked not met."""
    study = assessment.study
    sifs = {sif.id: sif for sif in assessment.sifs}
    for tag, groups in designs(study).items():
        design = _Design(groups, sifs.get(tag), study.settings, intervals)
        review.groups += design.groups
        review.subsystems += design.subsystems
        review.verifications.append(design.verdict())
        if design.sif is None and assessment.hazards:
            review.findings.append(_unused(groups[0]))
        elif design.sif and (violation := design.violation(design.sif)):
            design.sif.met = review.verifications[-1].met = False
            design.sif.reason = Text(
                "{reason}. Its fault tolerance does not allow that SIL", reason=design.sif.reason
            )
            review.findings.append(violation)
    review.findings += design_findings(study)


class _Design:
    def __init__(
        self, groups: list[VotedGroup], sif: SifResult | None, settings: Settings, intervals: bool
    ) -> None:
        self.sif = sif
        self.route_1h = settings.fault_tolerance == "route1h"
        self.mode: Mode = sif.mode if sif else "low"
        self.required = (sif.required_pfd or sif.required_pfh) if sif and intervals else None
        self.votings = tuple(map(voting, groups))
        self.failure = in_series([verify(group) for group in self.votings])
        self.groups = [self._group(place, group) for place, group in enumerate(groups)]
        by_name: dict[str, list[GroupResult]] = {}
        for result in self.groups:
            by_name.setdefault(result.group.subsystem, []).append(result)
        self.subsystems = [self._subsystem(name, found) for name, found in by_name.items()]

    def _group(self, place: int, group: VotedGroup) -> GroupResult:
        own = self.votings[place]
        checked, sff = verify(own), safe_failure_fraction(group)
        by_route = None
        if self.route_1h or (group.device_type and sff is not None):
            sff = own.dc if sff is None else sff
            by_route = by_route_1h(own.fault_tolerance, sff, group.device_type or "B")
        trips = None
        if group.lambda_s:
            trips = spurious_trip_rate(own, group.lambda_s.value) * HOURS_PER_YEAR
        others = self.votings[:place] + self.votings[place + 1 :]
        return GroupResult(
            sif=group.sif,
            group=group,
            method="simplified" if checked.formulae_hold else "exact",
            pfd=checked.failure.pfd,
            pfh=checked.failure.pfh,
            simplified_pfd=simplified(own).pfd,
            exact_pfd=exact(own).pfd,
            fault_tolerance=own.fault_tolerance,
            sff=sff,
            sil_iec61511=by_iec61511(own.fault_tolerance, self.mode),
            sil_route1h=by_route,
            spurious_trip_rate=trips,
            longest_test_interval=self.required
            and longest_interval((own,), others, self.required, self.mode),
        )

    def _allowed(self, group: GroupResult) -> int:
        return (group.sil_route1h or 0) if self.route_1h else group.sil_iec61511

    def _measure(self, result: GroupResult) -> float:
        return result.pfd if self.mode == "low" else result.pfh

    def _subsystem(self, name: str, groups: list[GroupResult]) -> SubsystemResult:
        failure = in_series([verify(voting(result.group)) for result in groups])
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
        sif, (pfd, pfh) = self.sif, self.failure
        band = min(sil_of_pfd(pfd) if self.mode == "low" else sil_of_pfh(pfh), _HIGHEST_SIL)
        allowed = min(map(self._allowed, self.groups))
        interval = self.required and longest_interval(self.votings, (), self.required, self.mode)
        return VerificationResult(
            sif=self.groups[0].sif,
            cell=self.groups[0].group.cell,
            mode=self.mode,
            required_pfd=sif.required_pfd if sif else None,
            required_pfh=sif.required_pfh if sif else None,
            required_sil=sif.sil if sif else None,
            pfd=pfd,
            pfh=pfh,
            failure_sil=band,
            architecture_sil=allowed,
            achieved_sil=min(band, allowed),
            limited_by="both"
            if band == allowed
            else "failure"
            if band < allowed
            else "architecture",
            met=sif.met if sif else None,
            spurious_trip_rate=_trips(self.groups),
            longest_test_interval=interval,
            remark=self._remark(band, allowed, bool(self.required) and interval is None),
        )

    def _remark(self, band: int, allowed: int, untestable: bool) -> Text:
        largest = max(self.subsystems, key=lambda subsystem: coarse(subsystem.share or 0.0))
        by_figure: Text | str = "PFDavg" if self.mode == "low" else "PFH"
        if largest.subsystem:
            by_figure = Text(
                "{measure} ({subsystem}: {share:%})",
                measure=by_figure,
                subsystem=largest.subsystem,
                share=largest.share or 0.0,
            )
        weakest = [group for group in self.groups if self._allowed(group) == allowed]
        by_tolerance = Text("fault tolerance ({groups})", groups=_names(weakest))
        missed = self.sif is not None and self.sif.met is False
        reasons = [by_figure] * (band <= allowed or missed) + [by_tolerance] * (allowed <= band)
        if untestable:
            reasons.append(Text("no test interval meets the target"))
        return Text("{reasons}", reasons=reasons)

    def violation(self, sif: SifResult) -> Finding | None:
        weak = [group for group in self.groups if self._allowed(group) < (sif.sil or 0)]
        if not weak:
            return None
        message = Text(
            "The target of {sif} is {required}, but by {route} the fault tolerance of {groups} "
            "allows only {allowed}. Add redundancy, or lower the target with another layer",
            sif=sif.id,
            required=SIL_NAMES[sif.sil],
            route=Text("route 1H") if self.route_1h else Text("IEC 61511"),
            groups=_names(weak),
            allowed=SIL_NAMES[min(map(self._allowed, weak))],
        )
        return Finding(
            code="fault-tolerance",
            severity="violation",
            cell=weak[0].group.cell,
            other_cells=tuple(result.group.cell for result in weak[1:]),
            subject=sif.id,
            message=message,
        )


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
    return Finding(
        code="unused-design",
        severity="warning",
        cell=group.cell,
        subject=group.sif,
        message=message,
    )
