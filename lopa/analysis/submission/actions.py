"""One register of what is to be done: the team's actions, and what the analysis leaves open."""

from collections.abc import Iterator

from lopa.analysis.allocation import Allocation
from lopa.analysis.assessment import Assessment
from lopa.analysis.review_results import option_name
from lopa.analysis.rules.acceptance import accept
from lopa.analysis.sil import SIL_NAMES, within
from lopa.analysis.solver.bowtie import BowTies
from lopa.analysis.submission.action_effects import ActionEffects
from lopa.analysis.submission.damage_worth import setting_cell
from lopa.analysis.submission.recommendations import due_cell, recommendations_in
from lopa.analysis.submission_results import ActionResult, Submission
from lopa.model.cells import Cell
from lopa.model.problems import Finding, finding_at
from lopa.model.rows import Row
from lopa.model.study import Study
from lopa.model.submission_inputs import Action
from lopa.model.text import Text, folded
from lopa.reader.build.sheets.dates import read_date, unread_date
from lopa.reader.values import tag_key

Named = tuple[ActionResult, list[object]]
"""A line, and the names by which an action may take it up."""


def add_actions(
    result: Submission, assessment: Assessment, bowties: BowTies, allocation: Allocation
) -> None:
    """Make the register, if the team has written an action or a recommendation."""
    study = assessment.study
    recommended = [(found, row) for row in study.rows for found in recommendations_in(row)]
    if not (study.actions or recommended):
        return
    effects = ActionEffects(bowties)
    findings = [*assessment.findings, *assessment.review.findings, *result.findings]
    own = [_of_sheet(action, effects) for action in study.actions]
    result.findings += _doubts(assessment, effects)
    written = {folded(action.text) for action in study.actions}
    rows_of: dict[str, list[int]] = {}
    for place, (found, _) in enumerate(recommended):
        if found.identity not in written:
            rows_of.setdefault(found.identity, []).append(place)
    lines = list(own)
    for places in rows_of.values():
        line = min((recommended[p][0] for p in places), key=lambda line: not line.is_open)
        rows = [recommended[place][1] for place in places]
        line.concerns = ", ".join(dict.fromkeys(row.id for row in rows))
        line.effect = effects.of_rows(rows) if line.is_open else None
        lines.append(line)
    takers = {_key(line.concerns): line for line in reversed(own) if line.concerns and line.is_open}
    for line, names in (
        *_gaps(assessment, bowties, allocation, effects),
        *_violations(accept(findings, study), effects),
        *_options(result, effects),
    ):
        if taker := next(filter(None, (takers.get(_key(str(name))) for name in names)), None):
            line.id, line.owner, line.due, line.state = (
                taker.id,
                taker.owner,
                taker.due,
                taker.state,
            )
        lines.append(line)
    result.findings += _unread_dates(study, recommended, lines)
    today = read_date(study.about.date)
    for line in lines:
        due = read_date(line.due)
        line.overdue = bool(line.is_open and today and due and due < today)
    result.actions = lines


def _key(name: str) -> str:
    return tag_key(str(Cell.parse(name) or name))


def _unread_dates(
    study: Study, recommended: list[tuple[ActionResult, Row]], lines: list[ActionResult]
) -> Iterator[Finding]:
    """A warning for each unreadable date on the LOPA or the Study sheet. The reader reports
    those of the Actions sheet."""
    dates: list[tuple[str, Cell | None]]
    dates = [(line.due, due_cell(study, row, line.due)) for line, row in recommended if line.due]
    if study.about.date and any(line.due and line.is_open for line in lines):
        dates.append((study.about.date, setting_cell(study, "date")))
    for text, cell in dict.fromkeys(dates):
        if not read_date(text):
            message = unread_date(text)
            yield finding_at("unread-entry", "warning", [cell], message)


def _of_sheet(action: Action, effects: ActionEffects) -> ActionResult:
    line = ActionResult("sheet", folded(action.text), action.text, action.concerns, action.cell)
    line.id, line.owner, line.due = action.id, action.owner, action.due
    line.state, line.resolution = action.state, action.resolution
    layer = effects.layer(action.concerns)
    if line.is_open and layer and action.pfd:
        line.effect, line.change = effects.of_pfd(layer, action.pfd.value)
    elif line.is_open:
        line.effect = effects.at_most(action.concerns)
    return line


def _doubts(assessment: Assessment, effects: ActionEffects) -> Iterator[Finding]:
    """Actions whose state and New PFD are at odds with the credit that the study takes."""
    pfds = {layer.id: layer.pfd for layer in assessment.layers}
    for action in assessment.study.actions:
        if not action.pfd:
            continue
        layer = effects.layer(action.concerns)
        taken = pfds.get(layer.id) if layer else None
        credited = taken is not None and within(taken, action.pfd.value)
        if not layer:
            message = Text(
                "The action gives a new PFD, but names no layer of the study. Write the layer's "
                "tag under Concerns"
            )
        elif action.state == "closed" and not credited:
            message = Text(
                "This action is closed, but the study does not give {layer} this PFD. Bring the "
                "study up to date, or open the action again",
                layer=layer.id,
            )
        elif action.state != "closed" and credited:
            message = Text(
                "The study already credits {layer} with a PFD of {pfd}, but this action is not "
                "done. Until it is, the risk may be higher than shown",
                layer=layer.id,
                pfd=taken,
            )
        else:
            continue
        yield finding_at(
            "action-credit", "warning", [action.pfd.cell], message, action.id or action.concerns
        )


def _gaps(
    assessment: Assessment, bowties: BowTies, allocation: Allocation, effects: ActionEffects
) -> Iterator[Named]:
    told = set()
    for sif in assessment.sifs:
        event = bowties.barriers[sif.id]
        need = allocation.requirements.get(event)
        if not need or need.pfd is None or sif.sil is None or sif.met or need.pfd == 1:
            continue
        text = Text("Design {sif} to its target: {sil}", sif=sif.id, sil=SIL_NAMES[sif.sil])
        line = ActionResult("gap", sif.id, text, sif.id, sif.cell)
        if sif.achieved_pfd is None or not within(sif.achieved_pfd, need.pfd):
            line.effect, line.change = effects.of_pfd(event, need.pfd)
        told.add(sif.id)
        yield line, [sif.id]
    for target in assessment.targets:
        if target.met_with_sifs or told.intersection(target.sifs):
            continue
        text = Text("Add protection against {target}", target=target.label)
        line = ActionResult("gap", str(target.label), text, target.hazard, target.cell)
        line.effect = Text(
            "From {value} to the tolerable {tolerable}",
            value=target.value,
            tolerable=target.tolerable,
        )
        yield line, [target.name, target.hazard, *target.sifs]


def _violations(findings: list[Finding], effects: ActionEffects) -> Iterator[Named]:
    for finding in findings:
        if finding.severity == "violation" and not finding.accepted:
            identity = f"{finding.code} {finding.subject}"
            concerns = finding.subject or finding.code
            line = ActionResult("violation", identity, finding.message, concerns, finding.cell)
            line.effect = effects.of_lost_credit(finding.subject)
            yield line, [finding.cell, *finding.other_cells, finding.subject, finding.code]


def _options(result: Submission, effects: ActionEffects) -> Iterator[Named]:
    for weighed in result.alarp:
        option, name = weighed.option, option_name(weighed.option)
        if weighed.required and not weighed.needed and (layer := effects.layer(option.layer)):
            text = Text("Build {option}: it is reasonably practicable", option=name)
            line = ActionResult("alarp", name, text, option.layer, option.cell)
            line.effect, line.change = effects.of_pfd(layer, option.pfd.value)
            yield line, [name, option.cell, option.layer]
