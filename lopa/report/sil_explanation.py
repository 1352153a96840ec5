"""Why a SIF has its SIL: a sentence, its causes, a staircase, its credits, and the way down."""

from collections.abc import Iterator
from typing import NamedTuple

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import RowResult, SifResult, TargetResult
from lopa.analysis.explanation import Share, StairStep
from lopa.analysis.levers import CountedCredit, Lever, Levers
from lopa.analysis.sil import within
from lopa.analysis.solver.quantities import Event
from lopa.model.cells import Cell
from lopa.model.rows import Factor, barrier_id
from lopa.model.text import Text, some
from lopa.report.drawing.lanes import KINDS, Lanes, per_cent
from lopa.report.drawing.risk_steps import Stair, staircase
from lopa.report.marks import Facts
from lopa.report.markup import Handle
from lopa.report.overview import sif_verdict, sil_words
from lopa.report.templates import macros
from lopa.tables.attention import lacks_pfh, sif_sentence
from lopa.tables.bowtie_tables import MODES

_Uses = dict[str, list[tuple[Factor, float, RowResult]]]
"""For the id of a layer or a condition: its factors, each with its value and row."""

_MOST_CAUSES = 6
_MOST_CREDITS = 20
_MOST_LEVERS = 5
_CAPPED, _BEST_UNPROVEN = ("bpcs", "alarm"), 0.1
"""The rules give a control loop or an alarm no more credit, so no more is suggested."""
_AXES = {
    "frequency": Text("Times a year"),
    "probability": Text("Probability"),
    "damage": Text("Likelihood, then expected damage"),
}


class CauseLine(NamedTuple):
    name: Text | str
    cell: Cell | None
    value: float
    share: float
    covered: bool


class CreditLine(NamedTuple):
    name: str
    layer: str
    kind: Text
    values: list[object]
    without: Text | None
    facts: Facts
    cells: list[Cell]


class Why:
    """Writes the view of each SIF of one assessment."""

    def __init__(self, assessment: Assessment, lanes: Lanes, live: bool) -> None:
        self.lanes, self.language, self.live = lanes, lanes.language, live
        self.explainer, self.marks = lanes.explainer, lanes.marks
        self._verified = {result.sif: result for result in assessment.review.verifications}
        self._hazards = {hazard.id: hazard for hazard in assessment.hazards}

    def __call__(self, sif: SifResult) -> Markup:
        shares = self.explainer.shares(sif) if sif.governing else []
        leading = next((share for share in shares if share.covered), next(iter(shares), None))
        levers = Levers(self.explainer, sif)
        credits, more = levers.credits(_MOST_CREDITS)
        uses = self._uses(sif)
        page: Markup = macros("sif", self.language.code).view(
            sif=sif,
            needs=sif_sentence(sif, self._verified.get(sif.id)) if sif.governing else sif.reason,
            because=self._because(sif, sif.governing) if sif.governing else None,
            sil=None if sif.attainable is None else sil_words(sif.sil),
            verdict=sif_verdict(sif),
            shown_met=sif.met and not lacks_pfh(sif),
            mode=MODES[sif.mode],
            cell=self._facts(sif.id, uses).cell,
            verified=self._verified.get(sif.id),
            causes=list(self._causes(shares)),
            stairs=self._staircase(sif, leading, uses) if leading else None,
            credits=[self._credit(sif, credit, uses, levers.reliable) for credit in credits],
            more=more,
            levers=self._levers(sif, levers.levers(), uses),
            per_cent=per_cent,
            sil_words=sil_words,
            live=self.live,
        )
        return page

    def _because(self, sif: SifResult, target: TargetResult) -> Text:
        without = self.explainer.without(sif)
        figures = {"sif": sif.id, "name": target.name, "value": without, "limit": target.tolerable}
        because = {
            "frequency": Text(
                "Without {sif}, “{name}” would happen {value} times a year; {limit} is tolerable.",
                **figures,
            ),
            "probability": Text(
                "Without {sif}, “{name}” would have probability {value}; {limit} is tolerable.",
                **figures,
            ),
            "damage": Text(
                "Without {sif}, the expected damage would be {value}; {limit} is tolerable.",
                **figures,
            ),
        }[target.measure]
        if sif.uncovered and not within(without, target.tolerable):
            rest = Text("Even if it never failed, {value} would remain.", value=sif.uncovered)
            return Text("{first} {second}", first=because, second=rest)
        return because

    def _uses(self, sif: SifResult) -> _Uses:
        """Where each layer and condition stands in the rows that bear on the SIF's targets."""
        event = self.explainer.bowties.barriers[sif.id]
        targets = self.explainer.allocation.targets.get(event, [])
        bearing = {id(bound.row) for target in targets for bound in target.rows}
        uses: _Uses = {}
        for name in dict.fromkeys(target.hazard.id for target in targets):
            for result in self._hazards[name].rows:
                for factor, value in result.factors if id(result.row) in bearing else ():
                    use = factor, value, result
                    uses.setdefault(barrier_id(result.row, factor), []).append(use)
        return uses

    def _facts(self, name: str, uses: _Uses) -> Facts:
        """With the findings of every row."""
        found = [self.marks.of_layer(name, factor, row) for factor, _, row in uses.get(name, ())]
        if not found:
            return self.marks.of_layer(name)
        findings = {id(finding): finding for facts in found for finding in facts.findings}
        return found[0]._replace(findings=tuple(findings.values()))

    def _causes(self, shares: list[Share]) -> Iterator[CauseLine]:
        named = len(shares) if len(shares) <= _MOST_CAUSES else _MOST_CAUSES - 1
        for share in shares[:named]:
            first = share.rows[0]
            yield CauseLine(self._cause_name(first), self.marks.cause_cell(first), *share[1:])
        if rest := shares[named:]:
            value, part = sum(s.value for s in rest), sum(s.share for s in rest)
            name = Text("The other causes ({count})", count=len(rest))
            yield CauseLine(name, None, value, part, any(share.covered for share in rest))

    def _cause_name(self, result: RowResult) -> str:
        name = result.row.cause or result.row.id
        return f"{name} {self.lanes.descriptions.get(name, '')}".strip()

    def _staircase(self, sif: SifResult, share: Share, uses: _Uses) -> Markup:
        target, say = sif.governing, self.language
        assert target is not None
        stairs: list[Stair] = []
        for step in self.explainer.staircase(sif, share):
            start = stairs[-1].end if stairs else step.level
            stairs.append(self._stair(step, start, share.rows[0], target))
        without, facts = stairs[-1].end, self._facts(sif.id, uses)
        handle = Handle((facts.cell,) if facts.cell else (), layer=sif.id)
        if not sif.attainable:
            name = say(Text("{sif}, if it never failed", sif=sif.id))
            stairs.append(Stair(name, "", without, sif.uncovered or 0.0, "sif", handle))
        elif not within(without, target.tolerable):
            figure = Text("PFD {value:down}", value=sif.required_pfd)
            if sif.measure == "high":
                figure = Text("PFH {value:down}", value=sif.required_pfh)
            name = say(Text("{sif} as required", sif=sif.id))
            stairs.append(Stair(name, say(figure), without, target.tolerable, "sif", handle))
        if sif.achieved_pfd is not None:
            name, now = (
                say(Text("{sif} as it is", sif=sif.id)),
                self.explainer.before_and_after(target),
            )
            stairs.append(Stair(name, "", without, now[1], "now", handle, bool(facts.violations)))
        limit = Stair(
            say(Text("Target")),
            say(target.tolerable),
            0,
            target.tolerable,
            "",
            Handle((target.cell,)),
        )
        return staircase(stairs, limit, _AXES[target.measure], say, self.live)

    def _stair(self, step: StairStep, start: float, row: RowResult, target: TargetResult) -> Stair:
        say = self.language
        name, figure = "", f"× {say(step.ratio)}"
        facts = Facts("", None, "", "", ())
        if step.kind == "cause":
            name, figure, facts = self._cause_name(row), "", self.marks.of_cause(row)
        elif step.kind == "credit":
            facts = self.marks.of_layer(step.id, step.factor, row)
            name = (step.factor.tag or step.factor.name) if step.factor else step.id
        elif step.kind == "others":
            name, figure = say(Text("With the other causes")), f"+ {say(step.level - start)}"
        elif self._hazards[target.hazard].nodes:
            name = say(
                Text("Branches and damage") if target.measure == "damage" else Text("Event tree")
            )
        else:
            name = say(Text("Damage") if target.measure == "damage" else Text("Other factors"))
        layer = step.id if step.id in self.marks.layers else ""
        handle = Handle((facts.cell,) if facts.cell else (), self.lanes.hint(name, facts), layer)
        return Stair(name, figure, start, step.level, step.kind, handle, bool(facts.violations))

    def _credit(
        self, sif: SifResult, credit: CountedCredit, uses: _Uses, reliable: bool
    ) -> CreditLine:
        event = credit.event
        facts, layer = self._facts(event.id, uses), self.marks.layers.get(event.id)
        values = sorted({value for _, value, _ in uses.get(event.id, ())})
        return CreditLine(
            self._name(event, sif),
            event.id if layer else "",
            KINDS[facts.kind],
            some(values or ([layer.pfd] if layer else []), 3),
            sil_words(credit.sil_without) if reliable else None,
            facts,
            self._cells(event, uses),
        )

    def _name(self, event: Event, sif: SifResult) -> str:
        """A layer with no tag is known by its column, and by its hazard if there are several."""
        return event.id if event.tagged or len(sif.hazards) > 1 else event.label

    def _cells(self, event: Event, uses: _Uses) -> list[Cell]:
        found = [self.marks.of_layer(event.id, use[0]).cell for use in uses.get(event.id, ())]
        return list(dict.fromkeys(filter(None, found or [self.marks.of_layer(event.id).cell])))

    def _levers(
        self, sif: SifResult, levers: list[Lever], uses: _Uses
    ) -> list[tuple[Text, list[Cell]]]:
        lines: list[tuple[Text, list[Cell]]] = []
        for event, now, needed in levers:
            figures = {"now": now, "needed": needed}
            if event is None:
                words = Text("Add an independent layer of PFD {needed} to every cause", **figures)
                if sif.mode == "high":
                    words = Text("{layer}, after the SIF", layer=words)
                return [*lines[: _MOST_LEVERS - 1], (words, [])]
            if event.kind == "cause":
                words = Text("Lower “{name}” from {now} to {needed}", name=event.id, **figures)
                if event.per_year:
                    words = Text(
                        "Lower “{name}” from {now} to {needed} a year", name=event.id, **figures
                    )
                lines.append((words, [event.cell]))
            elif needed >= _BEST_UNPROVEN or self._facts(event.id, uses).kind not in _CAPPED:
                name = self._name(event, sif)
                words = Text("Lower “{name}” from {now} to {needed}", name=name, **figures)
                lines.append((words, self._cells(event, uses)))
        return lines[:_MOST_LEVERS]
