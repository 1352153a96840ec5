"""Carrying out the forms of the meeting's pages. Each adds, changes or removes steps."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime

from lopa.analysis.rules.acceptance import accept
from lopa.changes.steps import (
    AcceptedFinding,
    CellChange,
    LayerTrial,
    Proposal,
    RecordedAction,
    Signature,
    Step,
    is_decided,
    mark_of,
    numbered,
)
from lopa.language import language
from lopa.model.cells import Cell
from lopa.model.problems import Finding, InputError, refusal
from lopa.model.study import Acceptance
from lopa.model.text import Text
from lopa.reader.assignments import as_probabilities
from lopa.reader.cells.grid import Content
from lopa.reader.values import Unreadable, read_amount
from lopa.service.study_cache import CachedFile, Steps, StudyState
from lopa.service.what_if import KINDS

_MOST_STEPS = 2000
_LONGEST_TEXT = 4000


@dataclass(frozen=True)
class MeetingForm:
    """The fields of a form. `do` says what is asked for."""

    fields: list[tuple[str, str]]

    def all(self, name: str) -> list[str]:
        texts = (text for key, text in self.fields if key == name)
        return [text.replace("\r\n", "\n") for text in texts]

    def __getitem__(self, name: str) -> str:
        """The last field of this name, since a form's button comes after its inputs."""
        text = next(reversed(self.all(name)), "").strip()
        if len(text) > _LONGEST_TEXT:
            raise refusal(None, Text("the text is too long; shorten it"))
        return text

    def probability(self, name: str) -> float:
        (value,) = as_probabilities({name: self["value"]}).values()
        return value

    def cost(self) -> float | None:
        try:
            amount = read_amount(Content("text", self["cost"])) if self["cost"] else None
        except Unreadable as error:
            raise refusal(None, error.message) from None
        return amount.number if amount else None

    def signature(self, reason: str) -> Signature:
        if not (reason and self["by"]):
            raise refusal(None, Text("a decision needs its reason and a name; fill in both"))
        return Signature(reason, self["by"], f"{datetime.now():%Y-%m-%d %H:%M}")


def carry_out(form: MeetingForm, file: CachedFile, steps: Steps) -> Steps:
    """The steps after a form. InputError if the study could then not be analysed."""
    if form["do"] == "clear":
        return ()
    if form["do"] == "discard":
        gone = _chosen(form, steps)
        left = tuple(step for place, step in enumerate(steps) if place not in gone)
        return _without_stale_acceptances(file, steps, left)
    if form["do"] not in _HANDLERS or len(steps) > _MOST_STEPS:
        raise refusal(
            None, Text("no more changes can be made here; save a revision, and open that")
        )
    known = file.after(steps).problems
    steps = numbered(_HANDLERS[form["do"]](form, file, steps))
    state = file.after(steps)
    if known:  # while a file is being mended, only the cell itself must come right
        typed = set(form.all("cell"))
        problems = [p for p in state.problems if str(p.cell) in typed or not state.applied]
    else:
        problems = state.problems
    if problems:
        raise InputError(problems)
    if state.applied and (cells := state.applied.changed.in_words):
        raise refusal(cells[0], Text("your formulas use this cell; type a plain number"))
    return steps


def _chosen(form: MeetingForm, steps: Steps) -> list[int]:
    return [place for place in range(len(steps)) if str(place) in form.all("step")]


def _change_cells(form: MeetingForm, file: CachedFile, steps: Steps) -> Steps:
    workbook, changes = file.workbook, {}
    rows = {sheet.name: sheet.rows for sheet in workbook.book.sheets}
    for address in form.all("cell"):
        cell = workbook.cell(address)
        if cell is None:
            raise refusal(None, Text("there is no such cell; check the address"))
        if workbook.formula(cell) and not form["replace"]:
            raise refusal(
                cell, Text("this cell holds a formula; confirm that it is to be replaced")
            )
        changes[cell] = CellChange(cell, form["value"], mark_of(rows[cell.sheet].get(cell.row, {})))
    kept = (s for s in steps if not isinstance(s, CellChange) or s.signed or s.cell not in changes)
    return (*kept, *changes.values())


def _try_layer(form: MeetingForm, file: CachedFile, steps: Steps) -> Steps:
    name = "".join(form.all("layer")[:1])
    options = [option for option in file.after(steps).study.options if option.layer == name]
    if option := next((option for option in options if option.name == form["option"]), None):
        trial = LayerTrial(name, option.pfd.value, option.name, option.cost and option.cost.value)
    else:
        trial = LayerTrial(name, 1.0 if form["bypass"] else form.probability(name))
    return (*(s for s in steps if not (isinstance(s, LayerTrial) and s.layer == name)), trial)


def _propose(form: MeetingForm, file: CachedFile, steps: Steps) -> Steps:
    if not (name := " ".join(form["layer"].split())):
        raise refusal(None, Text("the new layer has no name; give it a tag"))
    kind = {str(kind): kind for kind in KINDS}.get(form["kind"], "other")
    return (*steps, Proposal(form["hazard"], name, form.probability(name), kind, form.cost()))


def _keep(form: MeetingForm, file: CachedFile, steps: Steps) -> Steps:
    """Sign the chosen steps. A changed cell stays changed; a tried layer becomes an action."""
    signed, chosen = form.signature(form["reason"]), _chosen(form, steps)
    say = language(file.workbook.study.language)

    def kept(step: Step) -> Step:
        if not isinstance(step, LayerTrial | Proposal):
            return step if is_decided(step) else replace(step, signed=signed)
        text = f"{say(_task(step))}. {signed.reason}"
        if isinstance(step, Proposal):
            return RecordedAction(text, signed, step.hazard, None, form["owner"], form["due"])
        pfd = step.pfd if step.pfd < 1 else None
        return RecordedAction(text, signed, step.layer, pfd, form["owner"], form["due"])

    after = tuple(kept(step) if place in chosen else step for place, step in enumerate(steps))
    return _without_stale_acceptances(file, steps, after)


def _task(step: LayerTrial | Proposal) -> Text:
    if isinstance(step, Proposal):
        task = Text("Add the layer {layer}, with PFD {pfd:6}", layer=step.layer, pfd=step.pfd)
    elif step.option:
        task = Text("Build {layer} as {option}", layer=step.layer, option=step.option)
    elif step.pfd < 1:
        task = Text("Bring {layer} to PFD {pfd:6}", layer=step.layer, pfd=step.pfd)
    else:
        task = Text("Plan other protection for when {layer} is in bypass", layer=step.layer)
    if step.cost is None:
        return task
    return Text("{what}; cost {cost:6}", what=task, cost=step.cost)


def _accept(form: MeetingForm, file: CachedFile, steps: Steps) -> Steps:
    step = AcceptedFinding(form["code"], form["subject"], form.signature(form["reason"]))
    if all(finding.accepted for finding in _covered(step, file.after(steps))):
        message = Text(
            "this finding cannot be accepted: it is gone, is accepted already, or concerns a PFD "
            "that is only being tried"
        )
        raise refusal(None, message)
    values = _values_covered(step, _as_decided(file, steps))
    if not values:
        message = Text(
            "this finding comes only from what is being tried, so it cannot be accepted; keep "
            "the changed cell first, or record the trial as an action"
        )
        raise refusal(None, message)
    return (*steps, replace(step, values=values))


def _without_stale_acceptances(file: CachedFile, before: Steps, after: Steps) -> Steps:
    """Withdraw each acceptance whose finding has gone, or is now about other values.

    Otherwise a reason that was given for one PFD would be saved as the reason for another.
    """
    has_acceptance = any(isinstance(step, AcceptedFinding) for step in after)
    if not has_acceptance or _kept_cells(before) == _kept_cells(after):
        return after
    decided = _as_decided(file, after)

    def is_stale(step: Step) -> bool:
        if not isinstance(step, AcceptedFinding):
            return False
        values = _values_covered(step, decided)
        return not values or not values <= step.values

    return tuple(step for step in after if not is_stale(step))


def _kept_cells(steps: Steps) -> list[CellChange]:
    return [step for step in steps if isinstance(step, CellChange) and step.signed]


def _as_decided(file: CachedFile, steps: Steps) -> StudyState:
    """The study as a revision would have it: without what is only being tried."""
    return file.after(tuple(filter(is_decided, steps)))


def _covered(step: AcceptedFinding, state: StudyState) -> list[Finding]:
    """The findings that an acceptance names, whether they are accepted already or not."""
    findings = state.assessment.findings if state.assessment else []
    only = Acceptance(code=step.code, subject=step.subject, reason="given", cell=Cell(""))
    reopened = [finding.replace(accepted=None) for finding in findings]
    judged = accept(reopened, state.study.replace(acceptances=(only,)))
    return [finding for finding, twin in zip(findings, judged, strict=False) if twin.accepted]


def _values_covered(step: AcceptedFinding, state: StudyState) -> frozenset[str]:
    """What the cells of those findings hold. It is empty only if there is no such finding."""
    cells = (cell for f in _covered(step, state) for cell in (f.cell, *f.other_cells))
    return frozenset(state.text_at(cell) if cell else "" for cell in cells)


def _record_action(form: MeetingForm, file: CachedFile, steps: Steps) -> Steps:
    signed = form.signature(form["text"])._replace(reason=form["reason"])
    action = RecordedAction(
        form["text"], signed, form["concerns"], None, form["owner"], form["due"]
    )
    return (*steps, action)


_HANDLERS: dict[str, Callable[[MeetingForm, CachedFile, Steps], Steps]] = {
    "cell": _change_cells,
    "layer": _try_layer,
    "propose": _propose,
    "keep": _keep,
    "accept": _accept,
    "action": _record_action,
}
