"""Each SIF's data sheet: what the study knows, and what the SRS sheet adds."""

from collections.abc import Iterator
from typing import Any, Literal

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import SifResult
from lopa.analysis.devices import named_in
from lopa.analysis.review_results import GroupResult, VerificationResult
from lopa.analysis.sil import SIL_NAMES
from lopa.analysis.submission.srs_checks import checks_of
from lopa.analysis.submission.srs_items import LABELS, TOPICS
from lopa.analysis.submission_results import CauseEffect, DataSheet, SrsItem, Submission
from lopa.analysis.tag_meanings import Tags, tags_of
from lopa.analysis.verification import design_rows
from lopa.model.cells import Cell, Number
from lopa.model.design import Part, VotedGroup
from lopa.model.problems import Severity, finding_at
from lopa.model.submission_inputs import Specification, Unread
from lopa.model.text import Text, some
from lopa.model.tree_models import BasicEvent
from lopa.reader.values import tag_key

_PARTS: dict[str, Part] = {"sensors": "sensor", "final_elements": "final"}
_FAULT_ACTIONS = {"trip": Text("trip"), "alarm": Text("alarm")}


def stated_for(assessment: Assessment) -> dict[str, tuple[Specification | None, Specification]]:
    """For each SIF, its own row of the SRS sheet if it has one, and that row with its blanks
    filled from the row that is common to all."""
    rows = {tag_key(row.sif): row for row in assessment.study.specifications}
    found = {}
    for sif in assessment.sifs:
        own = rows.get(tag_key(sif.id))
        given: dict[str, Any] = {"cell": sif.cell}
        unread: dict[str, Unread] = {}
        for row in filter(None, (rows.get(""), own)):
            given |= {key: value for key, value in row.as_dict().items() if value}
            unread = {key: entry for key, entry in unread.items() if not getattr(row, key)}
            unread |= {entry.key: entry for entry in row.unread}
        given = {key: value for key, value in given.items() if key not in unread}
        given |= {"sif": sif.id, "unread": tuple(unread.values())}
        found[sif.id] = own, Specification(**given)
    return found


def without_a_row(assessment: Assessment) -> list[str]:
    """The SIFs that the SRS sheet does not name."""
    return [sif for sif, (own, _) in stated_for(assessment).items() if own is None]


def events_under(tag: str, tags: Tags) -> list[BasicEvent]:
    """The failures in a layer's fault tree. Other layers in it have their own lines."""
    waiting, seen, events = [tags.aliases.get(tag, tag)], set(), []
    while waiting:
        if (name := waiting.pop()) in seen:
            continue
        seen.add(name)
        if name in tags.gates:
            waiting += reversed(tags.gates[name].inputs)
        elif name in tags.events and tags.events[name].kind in ("basic", "dormant", "undeveloped"):
            events.append(tags.events[name])
    return events


def add_srs(result: Submission, assessment: Assessment) -> None:
    """The data sheets, their checks, and the cause-and-effect matrix."""
    writer, stated = _DataSheetMaker(result, assessment), stated_for(assessment)
    for sif in assessment.sifs:
        writer.add(sif, *stated[sif.id])
    used = {own.cell for own, _ in stated.values() if own}
    for row in assessment.study.specifications:
        if row.sif and row.cell not in used:
            message = Text(
                "The study has no SIF {tag}, so this row is not used. Its SIFs are: {sifs}",
                tag=row.sif,
                sifs=some([sif.id for sif in assessment.sifs]),
            )
            writer.tell("srs-unused", "warning", row.cell, row.sif, message)


class _DataSheetMaker:
    """Adds one SIF's data sheet, checks and findings at a time to a submission."""

    def __init__(self, result: Submission, assessment: Assessment) -> None:
        self._result, self._share = result, assessment.study.settings.response_share or 1.0
        self._layers = {layer.id: layer for layer in assessment.layers}
        self._tags = tags_of(assessment.study)
        self._verified = {found.sif: found for found in assessment.review.verifications}
        self._rows = design_rows(assessment.study)
        self._groups: dict[str, list[GroupResult]] = {}
        for group in assessment.review.groups:
            self._groups.setdefault(group.sif, []).append(group)
        self._causes: dict[str, dict[str, None]] = {}
        self._all_causes: dict[str, dict[str, None]] = {}
        for found in assessment.rows:
            cause = found.row.cause or found.row.id
            self._all_causes.setdefault(found.row.hazard, {})[cause] = None
            for sif in found.sifs:
                self._causes.setdefault(sif, {})[cause] = None

    def tell(self, code: str, severity: Severity, cell: Cell, sif: str, message: Text) -> None:
        self._result.findings.append(finding_at(code, severity, [cell], message, sif))

    def add(self, sif: SifResult, own: Specification | None, stated: Specification) -> None:
        rows, verified = self._rows.get(sif.id, []), self._verified.get(sif.id)
        groups = self._groups.get(sif.id, [])
        intervals = [row.test_interval for row in rows] or self._intervals_of_layer(sif.id)
        known = self._of_study(sif)
        if len({interval.value for interval in intervals}) == 1:
            known["test_interval"] = intervals[0].value
        known |= _of_design(rows, groups, verified)
        items = [
            _item(topic, key, known.get(key), own, stated)
            for topic, labels in TOPICS.items()
            for key in labels
            if key != "design" or verified  # a specification comes before its design
        ]
        sheet = DataSheet(sif.id, sif.sil, items, [])
        for check, severity in checks_of(stated, rows, groups, intervals, self._share):
            sheet.checks.append(check)
            if check.met is False and check.cell:
                message = Text("{place}: {message}", place=sif.id, message=check.remark)
                self.tell(
                    f"srs-{check.key}".replace("_", "-"), severity, check.cell, sif.id, message
                )
        if sheet.missing:
            message = Text(
                "The SRS of {sif} lacks items ({count}): {items}",
                sif=sif.id,
                count=len(sheet.missing),
                items=some([item.label for item in sheet.missing], 4),
            )
            self.tell("srs-missing", "warning", stated.cell, sif.id, message)
        self._compare_devices(stated, rows)
        self._result.data_sheets.append(sheet)
        self._result.cause_effect += _marks(stated, groups)

    def _intervals_of_layer(self, sif: str) -> list[Number]:
        """Those that the credit of a SIF with no design assumes."""
        layer = self._tags.layers.get(sif)
        whole = layer.test_interval if layer else None
        parts = [event.test_interval or whole for event in events_under(sif, self._tags)]
        return list(filter(None, parts or [whole]))

    def _of_study(self, sif: SifResult) -> dict[str, object]:
        causes = self._causes.get(sif.id) or {
            cause: None for hazard in sif.hazards for cause in self._all_causes.get(hazard, ())
        }
        relied_on = [
            Text("{name} (PFD {pfd})", name=name, pfd=self._layers[name].pfd)
            for name in sif.relies_on
            if name in self._layers
        ]
        relied_on += [Text("{name} (as required)", name=name) for name in sif.shared_with]
        known: dict[str, object] = {
            "description": sif.description or None,
            "hazards": "\n".join(sif.hazards) or None,
            "demand_sources": "\n".join(causes) or None,
            "demand_rate": sif.demand_rate,
            "mode": Text("high demand") if sif.mode == "high" else Text("low demand"),
            "relies_on": _listed(relied_on) or Text("No other layer is credited."),
        }
        if sif.sil is not None:
            known["sil"] = SIL_NAMES[sif.sil]
            known["failure_measure"] = _listed(list(_required_figures(sif)))
        return known

    def _compare_devices(self, stated: Specification, rows: list[VotedGroup]) -> None:
        for key, part in _PARTS.items():
            designed = [name for row in rows if row.part == part for name in named_in(row)]
            named = getattr(stated, key)
            if named and designed and set(map(tag_key, named)) != set(map(tag_key, designed)):
                message = Text(
                    "{sif}, {item}: the SRS names {named}, and the design {designed}. Make them "
                    "equal, or clear the SRS cell",
                    sif=stated.sif,
                    item=LABELS[key],
                    named=named,
                    designed=designed,
                )
                self.tell("srs-devices", "warning", stated.cell, stated.sif, message)


def _item(
    topic: Text, key: str, known: object, own: Specification | None, stated: Specification
) -> SrsItem:
    if unread := stated.unread_in(key):
        return SrsItem(stated.sif, topic, key, LABELS[key], None, None, unread.cell, unread.text)
    value, cell = getattr(stated, key, None) or None, None
    origin: Literal["study", "own", "common"] | None
    if value is not None:
        origin = "own" if getattr(own, key, None) else "common"
    else:
        value, origin = known, None if known is None else "study"
    if isinstance(value, Number):
        value, cell = value
    elif isinstance(value, tuple):
        value = ", ".join(value)
    return SrsItem(stated.sif, topic, key, LABELS[key], value, origin, cell)


def _listed(parts: list[Text]) -> Text | None:
    return Text("{parts}", parts=parts) if parts else None


def _required_figures(sif: SifResult) -> Iterator[Text]:
    if sif.required_pfd is not None:
        yield Text("PFD ≤ {pfd:down} (RRF ≥ {rrf:up})", pfd=sif.required_pfd, rrf=sif.required_rrf)
    if sif.required_pfh is not None:
        yield Text("PFH ≤ {pfh:down} an hour", pfh=sif.required_pfh)


def _devices(group: GroupResult) -> tuple[str, ...]:
    return group.equipment or (group.group.group or group.group.subsystem,)


def _of_design(
    rows: list[VotedGroup], groups: list[GroupResult], verified: VerificationResult | None
) -> dict[str, object]:
    if not verified:
        return {}
    known: dict[str, object] = {}
    for key, part in _PARTS.items():
        named = [group for group in groups if group.group.part == part and group.equipment]
        known[key] = ", ".join(name for group in named for name in group.equipment) or None
    known["design"] = Text(
        "{groups}. It achieves {sil}, with a PFD of {pfd} and a PFH of {pfh} an hour",
        groups="; ".join(f"{', '.join(_devices(g))}: {g.group.voting}" for g in groups),
        sil=SIL_NAMES[verified.achieved_sil],
        pfd=verified.pfd,
        pfh=verified.pfh,
    )
    for key, field in (("test_interval", "test_interval"), ("repair_time", "mttr")):
        numbers = [getattr(row, field) for row in rows]
        known[key] = _by_row(rows, [number and number.value for number in numbers])
    actions = [_FAULT_ACTIONS.get(row.on_detected_fault or "") for row in rows]
    known["detected_fault"] = _by_row(rows, list(actions))
    return known


def _by_row(rows: list[VotedGroup], values: list[object]) -> object:
    """One value if all the rows agree, and None if one of them has none."""
    if None in values or len(set(values)) == 1:
        return None if None in values else values[0]
    names = (", ".join(named_in(row)) or row.group or row.subsystem for row in rows)
    pairs = zip(names, values, strict=True)
    return _listed([Text("{value:6} ({cell})", value=value, cell=name) for name, value in pairs])


def _marks(stated: Specification, groups: list[GroupResult]) -> Iterator[CauseEffect]:
    """The design's devices, or else those that the SRS sheet names."""
    sensing = [group for group in groups if group.group.part == "sensor"]
    acting = [group for group in groups if group.group.part == "final"]
    sensors = [(", ".join(_devices(group)), group.group.voting) for group in sensing]
    if stated.sensors and not any(group.equipment for group in sensing):
        sensors = [(", ".join(stated.sensors), sensors[0][1] if len(sensors) == 1 else "")]
    elements = [
        name if group.equipment else f"{name} ({stated.sif})"
        for group in acting
        for name in _devices(group)
    ]
    if stated.final_elements and not any(group.equipment for group in acting):
        elements = list(stated.final_elements)
    for names, voting in sensors:
        for element in dict.fromkeys(elements):
            yield CauseEffect(stated.sif, names, voting, stated.trip_points, element)
