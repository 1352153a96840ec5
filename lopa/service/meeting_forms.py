"""What the forms of the meeting's pages ask for, and what that does to its steps."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime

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
from lopa.model.problems import InputError, refusal
from lopa.model.text import Text
from lopa.reader.assignments import as_probabilities
from lopa.reader.cells.grid import Content
from lopa.reader.values import Unreadable, read_amount
from lopa.service.study_cache import Bench, Steps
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


def carry_out(order: MeetingForm, bench: Bench, steps: Steps) -> Steps:
    """The steps after an order. InputError if it would leave a study that cannot be analysed."""
    if order["do"] in ("discard", "clear"):
        gone = _chosen(order, steps) if order["do"] == "discard" else range(len(steps))
        return tuple(step for place, step in enumerate(steps) if place not in gone)
    if order["do"] not in _ORDERS or len(steps) > _MOST_STEPS:
        raise refusal(None, Text("this cannot be done here; save a revision, and open that"))
    known = bench.standing(steps).problems
    steps = numbered(_ORDERS[order["do"]](order, bench, steps))
    standing = bench.standing(steps)
    if known:  # while a file is being mended, only the cell itself must come right
        typed = set(order.all("cell"))
        problems = [p for p in standing.problems if str(p.cell) in typed or not standing.applied]
    else:
        problems = standing.problems
    if problems:
        raise InputError(problems)
    if standing.applied and (cells := standing.applied.changed.in_words):
        raise refusal(cells[0], Text("your formulas use this cell; type a plain number"))
    return steps


def _chosen(order: MeetingForm, steps: Steps) -> list[int]:
    return [place for place in range(len(steps)) if str(place) in order.all("step")]


def _change_cells(order: MeetingForm, bench: Bench, steps: Steps) -> Steps:
    workbook, changes = bench.workbook, {}
    rows = {sheet.name: sheet.rows for sheet in workbook.book.sheets}
    for address in order.all("cell"):
        cell = workbook.cell(address)
        if cell is None:
            raise refusal(None, Text("there is no such cell; check the address"))
        if workbook.formula(cell) and not order["replace"]:
            raise refusal(
                cell, Text("this cell holds a formula; confirm that it is to be replaced")
            )
        changes[cell] = CellChange(
            cell, order["value"], mark_of(rows[cell.sheet].get(cell.row, {}))
        )
    kept = (s for s in steps if not isinstance(s, CellChange) or s.signed or s.cell not in changes)
    return (*kept, *changes.values())


def _try_layer(order: MeetingForm, bench: Bench, steps: Steps) -> Steps:
    name = "".join(order.all("layer")[:1])
    options = [option for option in bench.standing(steps).study.options if option.layer == name]
    if option := next((option for option in options if option.name == order["option"]), None):
        trial = LayerTrial(name, option.pfd.value, option.name, option.cost and option.cost.value)
    else:
        trial = LayerTrial(name, 1.0 if order["bypass"] else order.probability(name))
    return (*(s for s in steps if not (isinstance(s, LayerTrial) and s.layer == name)), trial)


def _propose(order: MeetingForm, bench: Bench, steps: Steps) -> Steps:
    if not (name := " ".join(order["layer"].split())):
        raise refusal(None, Text("the new layer has no name; give it a tag"))
    kind = {str(kind): kind for kind in KINDS}.get(order["kind"], "other")
    return (*steps, Proposal(order["hazard"], name, order.probability(name), kind, order.cost()))


def _keep(order: MeetingForm, bench: Bench, steps: Steps) -> Steps:
    """A changed cell is kept as it is. What is yet to be built becomes an action."""
    signed, chosen = order.signature(order["reason"]), _chosen(order, steps)
    say = language(bench.workbook.study.language)

    def kept(step: Step) -> Step:
        if not isinstance(step, LayerTrial | Proposal):
            return step if is_decided(step) else replace(step, signed=signed)
        text = f"{say(_task(step))}. {signed.reason}"
        if isinstance(step, Proposal):
            return RecordedAction(text, signed, step.hazard, None, order["owner"], order["due"])
        pfd = step.pfd if step.pfd < 1 else None
        return RecordedAction(text, signed, step.layer, pfd, order["owner"], order["due"])

    return tuple(kept(step) if place in chosen else step for place, step in enumerate(steps))


def _task(step: LayerTrial | Proposal) -> Text:
    if isinstance(step, Proposal):
        task = Text("Add the layer {layer}, with PFD {pfd:6}", layer=step.layer, pfd=step.pfd)
    elif step.option:
        task = Text("Build {layer} as {option}", layer=step.layer, option=step.option)
    elif step.pfd < 1:
        task = Text("Bring {layer} to PFD {pfd:6}", layer=step.layer, pfd=step.pfd)
    else:
        task = Text("Provide for {layer} being in bypass", layer=step.layer)
    if step.cost is None:
        return task
    return Text("{what}; cost {cost:6}", what=task, cost=step.cost)


def _accept(order: MeetingForm, bench: Bench, steps: Steps) -> Steps:
    step = AcceptedFinding(order["code"], order["subject"], order.signature(order["reason"]))
    if not _accepts(step, bench, steps):
        message = Text("this finding cannot be accepted as things stand; undo what is being tried")
        raise refusal(None, message)
    decided = tuple(filter(is_decided, steps))
    if decided != steps and not _accepts(step, bench, decided):
        message = Text(
            "this finding comes only from what is being tried, so it cannot be accepted; keep "
            "the changed cell first, or record the trial as an action"
        )
        raise refusal(None, message)
    return (*steps, step)


def _accepts(step: AcceptedFinding, bench: Bench, steps: Steps) -> bool:
    """Whether the study, after these steps, has an open finding that the acceptance fits."""
    before = bench.standing(steps).assessment
    if before is None:
        return False
    after = bench.standing((*steps, step)).assessment
    if after is None:  # its own problems say why
        return True
    was, now = (sum(bool(f.accepted) for f in side.findings) for side in (before, after))
    return now > was


def _record_action(order: MeetingForm, bench: Bench, steps: Steps) -> Steps:
    signed = order.signature(order["text"])._replace(reason=order["reason"])
    action = RecordedAction(
        order["text"], signed, order["concerns"], None, order["owner"], order["due"]
    )
    return (*steps, action)


_ORDERS: dict[str, Callable[[MeetingForm, Bench, Steps], Steps]] = {
    "cell": _change_cells,
    "layer": _try_layer,
    "propose": _propose,
    "keep": _keep,
    "accept": _accept,
    "action": _record_action,
}
