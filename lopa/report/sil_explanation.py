"""The page that explains a SIF's SIL: its causes, its credits, and what would lower the SIL."""

from collections.abc import Iterator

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
from lopa.report.layer_facts import LayerFacts
from lopa.report.markup import Handle, HtmlWriter, anchor, selectable
from lopa.report.overview import sif_verdict, sil_words
from lopa.tables.attention import lacks_pfh, sif_sentence
from lopa.tables.bowtie_tables import MODES
from lopa.tables.table import joined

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


class SifPages:
    """Writes the page of each SIF of one assessment."""

    def __init__(self, assessment: Assessment, lanes: Lanes, live: bool) -> None:
        self.lanes, self.language, self.live = lanes, lanes.language, live
        self.explainer, self.fact_index = lanes.explainer, lanes.fact_index
        self.h = HtmlWriter(lanes.language)
        self._verified = {result.sif: result for result in assessment.review.verifications}
        self._hazards = {hazard.id: hazard for hazard in assessment.hazards}

    def html(self, sif: SifResult) -> Markup:
        """The SIF's status over two columns: how its target comes about, and what bears on it."""
        h, uses = self.h, self._uses(sif)
        main: list[Markup] = []
        beside: list[Markup] = []
        if sif.governing:
            shares, levers = self.explainer.shares(sif), Levers(self.explainer, sif)
            if shares:
                leading = next((share for share in shares if share.covered), shares[0])
                heading = h("h4", Text("From the largest cause to the target"))
                main.append(h("figure", heading, self._staircase(sif, leading, uses)))
                beside.append(self._causes(shares))
            main += self._credits(sif, levers, uses)
            if changes := self._levers(sif, levers.levers(), uses):
                beside.append(self._ways_down(sif, changes))
        beside.append(h("dl.notes", *self._notes(sif)))
        columns = h("div.main", *main), h("div.beside", *beside)
        return h("div.view.why", self._status(sif, uses), *columns)

    def _selectable(self, *cells: Cell | None, layer: str = "") -> dict[str, str]:
        return selectable(*cells, layer=layer) if self.live else {}

    def _status(self, sif: SifResult, uses: _Uses) -> Markup:
        h, verified = self.h, self._verified.get(sif.id)
        short = sif.attainable is False or sif.met is False
        status = "met" if sif.met and not lacks_pfh(sif) else "open"
        state = h.field(Text("Target"), sif_verdict(sif), "dd.bad" if short else "dd")
        return h(
            f"div.status.{'not-met' if short else status}",
            sif.description and h("p.note", sif.description),
            h("p.headline", sif_sentence(sif, verified) if sif.governing else sif.reason),
            sif.governing and h("p", self._because(sif, sif.governing)),
            h("dl.figures", *self._figures(sif, uses), state),
        )

    def _figures(self, sif: SifResult, uses: _Uses) -> Iterator[Markup]:
        field, say = self.h.field, self.language
        if sif.attainable is not None:
            yield field(Text("Required SIL"), sil_words(sif.sil))
        if sif.required_pfd is not None:
            yield field(Text("Required PFD"), f"≤ {say(sif.required_pfd, 'down')}")
            yield field(Text("Required RRF"), f"≥ {say(sif.required_rrf, 'up')}")
        if sif.required_pfh is not None:
            yield field(Text("Required PFH (/h)"), f"≤ {say(sif.required_pfh, 'down')}")
        yield field(Text("Mode"), MODES[sif.mode])
        if sif.demand_rate is not None:
            yield field(Text("Demands (/yr)"), sif.demand_rate)
        achieved = Text("not yet stated") if sif.achieved_pfd is None else sif.achieved_pfd
        cell = self._selectable(self._facts(sif.id, uses).cell, layer=sif.id)
        yield field(Text("Achieved PFD"), achieved, "dd", **cell)
        if verified := self._verified.get(sif.id):
            if sif.mode == "high":
                yield field(Text("Achieved PFH (/h)"), verified.pfh)
            yield field(Text("Achieved SIL"), sil_words(verified.achieved_sil))

    def _notes(self, sif: SifResult) -> Iterator[Markup]:
        h = self.h
        notes: list[tuple[Text, object]] = []
        if sif.governing:
            link = h("a", sif.reason, href=f"#{anchor('working', sif.governing.hazard)}")
            notes.append((Text("Governing target and working"), sif.reason if self.live else link))
        if verified := self._verified.get(sif.id):
            notes.append((Text("What limits it"), verified.remark))
        if others := h.join((h.link("sif", name) for name in sif.shared_with), "; "):
            notes.append((Text("Holds only with these SIFs at their targets"), others))
        hazards = h.join((h.link("hazard", name) for name in sif.hazards), "; ")
        for label, value in (*notes, (Text("Hazards served"), hazards)):
            yield h("dt", label) + h("dd", value)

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
            return joined(because, rest)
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

    def _facts(self, name: str, uses: _Uses) -> LayerFacts:
        """The facts of a layer, with the findings from every row that uses it."""
        found = [
            self.fact_index.of_layer(name, factor, row) for factor, _, row in uses.get(name, ())
        ]
        if not found:
            return self.fact_index.of_layer(name)
        findings = {id(finding): finding for facts in found for finding in facts.findings}
        return found[0]._replace(findings=tuple(findings.values()))

    def _causes(self, shares: list[Share]) -> Markup:
        """The largest causes by name, and the rest as one."""
        h, items = self.h, []
        named = len(shares) if len(shares) <= _MOST_CAUSES else _MOST_CAUSES - 1
        for share in shares[:named]:
            row = share.rows[0]
            items.append(
                self._cause(self._cause_name(row), self.fact_index.cause_cell(row), [share])
            )
        if rest := shares[named:]:
            others = Text("The other causes ({count})", count=len(rest))
            items.append(self._cause(others, None, rest))
        heading = h("h4", Text("Causes by their share, without the SIF"))
        return h("div", heading, h("ol.shares", *items))

    def _cause(self, name: Text | str, cell: Cell | None, shares: list[Share]) -> Markup:
        h, part = self.h, sum(share.share for share in shares)
        label: list[object] = [name]
        if not any(share.covered for share in shares):
            label += " ", h("b.bad", "(", Text("not covered"), ")")
        content = (
            h("span", *label),
            h("b", per_cent(part)),
            h("meter", value=f"{part:.3f}", aria_hidden="true"),
            h("small", sum(share.value for share in shares)),
        )
        return h("li", h.join(content, " "), **self._selectable(cell))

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
        facts = LayerFacts("", None, "", "", ())
        if step.kind == "cause":
            name, figure, facts = self._cause_name(row), "", self.fact_index.of_cause(row)
        elif step.kind == "credit":
            facts = self.fact_index.of_layer(step.id, step.factor, row)
            name = (step.factor.tag or step.factor.name) if step.factor else step.id
        elif step.kind == "others":
            name, figure = say(Text("With the other causes")), f"+ {say(step.level - start)}"
        elif self._hazards[target.hazard].nodes:
            name = say(
                Text("Branches and damage") if target.measure == "damage" else Text("Event tree")
            )
        else:
            name = say(Text("Damage") if target.measure == "damage" else Text("Other factors"))
        layer = step.id if step.id in self.fact_index.layers else ""
        handle = Handle((facts.cell,) if facts.cell else (), self.lanes.hint(name, facts), layer)
        return Stair(name, figure, start, step.level, step.kind, handle, bool(facts.violations))

    def _credits(self, sif: SifResult, levers: Levers, uses: _Uses) -> Iterator[Markup]:
        h, (credits, more) = self.h, levers.credits(_MOST_CREDITS)
        yield h("h4", Text("Layers and conditions that are credited"))
        if not credits:
            yield h("p", Text("No other layer is credited."))
            return
        head = h(
            "tr",
            h("th", Text("Layer or condition"), scope="col"),
            h("th", Text("Kind"), scope="col"),
            h("th.n", Text("Credit"), scope="col"),
            levers.reliable and h("th.whole", Text("SIL without it"), scope="col"),
            h("th", Text("Source"), scope="col"),
        )
        lines = [self._credit(sif, credit, uses, levers.reliable) for credit in credits]
        yield h("table", h("thead", head), h("tbody", *lines), data_table="credits")
        if more:
            yield h("p.note", Text("Not listed, because they matter less: {count}.", count=more))

    def _credit(self, sif: SifResult, credit: CountedCredit, uses: _Uses, tried: bool) -> Markup:
        h, event = self.h, credit.event
        facts, layer = self._facts(event.id, uses), self.fact_index.layers.get(event.id)
        name, cells = self._name(event, sif), self._cells(event, uses)
        about: list[object] = [h("b", name)]
        if not name.endswith(facts.description):
            about.append(facts.description)
        for finding in facts.violations:
            about.append(h("span.bad", "▲\xa0", Text("breaks a rule"), f" ({finding.code})"))
        values = sorted({value for _, value, _ in uses.get(event.id, ())})
        figure = some(values or ([layer.pfd] if layer else []), 3)
        button = self._selectable(*cells, layer=event.id if layer else "")
        place = cells and h("small", "[", cells[0], "…]" if len(cells) > 1 else "]")
        return h(
            "tr",
            h("td.long", h.join(about, " ")),
            h("td", KINDS[facts.kind]),
            h("td.n", h("span", figure, **button)),
            tried and h("td", sil_words(credit.sil_without)),
            h("td.long", facts.source, " ", place),
        )

    def _name(self, event: Event, sif: SifResult) -> str:
        """A layer with no tag is known by its column, and by its hazard if there are several."""
        return event.id if event.tagged or len(sif.hazards) > 1 else event.label

    def _cells(self, event: Event, uses: _Uses) -> list[Cell]:
        found = [self.fact_index.of_layer(event.id, use[0]).cell for use in uses.get(event.id, ())]
        return list(dict.fromkeys(filter(None, found or [self.fact_index.of_layer(event.id).cell])))

    def _ways_down(self, sif: SifResult, changes: list[tuple[Text, list[Cell]]]) -> Markup:
        h, remarks = self.h, []
        items = [h("li", words, **self._selectable(*cells)) for words, cells in changes]
        if len(changes) > 1:
            remarks.append(Text("Any one of these is enough. Each must be justified."))
        if sif.shared_with:
            remarks.append(Text("The other open SIFs are held at their present targets."))
        return h(
            "div",
            h("h4", Text("What would lower the required SIL by one")),
            h(
                "ul.items",
                *items,
            ),
            h("p.note", h.join(remarks, " ")),
        )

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
