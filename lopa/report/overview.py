"""The overview: the status, the SIFs, what is still open, and each target before and after."""

from collections.abc import Collection, Iterator
from operator import attrgetter
from typing import NamedTuple

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.analysis.bowtie_results import ConsequenceResult, SifResult
from lopa.model.text import Text
from lopa.report.drawing.lanes import Lanes
from lopa.report.drawing.risk_steps import TargetStanding, target_chart, target_legend
from lopa.report.markup import HtmlWriter, anchor, escaped, selectable
from lopa.report.tabulate import Tabulator
from lopa.tables.attention import by_attention, is_to_be_sized, lacks_pfh, times_target
from lopa.tables.question_table import choice_text
from lopa.tables.table import MET, NO_PFD_IS_ENOUGH, SIL, Column, Table, standing
from lopa.tables.verdict import (
    HOW_TO_ANSWER,
    leading_violations,
    open_violations,
    verdict,
    violation_text,
)

_MOST_VIOLATIONS = 6
_MOST_CHARTED = 200
"""With more targets, the chart names the worst and only counts the rest."""
_KINDS = {True: "met", "open": "open", False: "missed"}
_NO_TARGET, _PFH_NOT_SHOWN = Text("no target"), Text("PFH not shown")
_TO_BE_SIZED, _NOT_NEEDED = Text("to be sized"), Text("not needed")


class _SilTarget(NamedTuple):
    """A line of the table of SIL targets: a SIF, or with no `sif`, a gap that needs a new one."""

    sif: str
    hazard: str
    result: SifResult | ConsequenceResult
    sil: Text | None
    achieved: Text | None
    verdict: Text
    bad: bool


_SIL_TARGETS = Table(
    "sifs",
    Text("SIL targets, the worst first"),
    lambda _: [],
    (
        Column("sif", Text("SIF")),
        Column("hazard", Text("Hazard")),
        Column("sil", Text("SIL")),
        Column(None, Text("Required PFD"), "at_most", attrgetter("result.required_pfd")),
        Column(None, Text("Required RRF"), "at_least", attrgetter("result.required_rrf")),
        Column(None, Text("Required PFH (/h)"), "at_most", attrgetter("result.required_pfh")),
        Column("achieved", Text("Achieved")),
        Column("verdict", Text("Target")),
    ),
)


def sif_verdict(sif: SifResult) -> Text:
    """How a SIF stands, in a word or two."""
    if sif.attainable is None:
        return _NO_TARGET
    if lacks_pfh(sif):
        return _PFH_NOT_SHOWN
    if sif.met is not None or not sif.attainable:
        return MET[bool(sif.met)]
    return _TO_BE_SIZED if is_to_be_sized(sif) else _NOT_NEEDED


def sil_words(sil: int | None) -> Text:
    """A SIL for people; None means that no PFD is enough."""
    return NO_PFD_IS_ENOUGH if sil is None else SIL[sil]


class Overview:
    """Writes the overview of one assessment."""

    def __init__(self, assessment: Assessment, lanes: Lanes, live: bool) -> None:
        self.assessment, self.explainer, self.live = assessment, lanes.explainer, live
        self.language, self.h = lanes.language, HtmlWriter(lanes.language)

    def html(self, pages: Collection[str]) -> Markup:
        """`pages` names the SIFs that have a page to link to."""
        h, (status, headline, details) = self.h, verdict(self.assessment)
        told = list(map(violation_text, leading_violations(self.assessment)))
        beside = [*self._questions(), *self._violations()]
        if brief := h.each("li", (detail for detail in details if detail not in told)):
            beside += h("h3", Text("In brief")), h("ul.details", brief)
        return h(
            "div.view.overview",
            h(f"div.status.{status}", h("p.headline", headline)),
            h("div.main", h("div", *self._sil_targets(pages), id="sil-targets"), self._chart()),
            h("div.beside", *beside),
        )

    def _sil_targets(self, pages: Collection[str]) -> Iterator[Markup]:
        h, lines = self.h, _sil_targets(self.assessment)
        yield h("h3", _SIL_TARGETS.title, f" ({len(lines)})" if len(lines) > 4 else "")
        if not lines:
            yield h("p", Text("The study names no SIF."))

        def sif(line: _SilTarget) -> str:
            if not line.sif:
                return h("td.name", h("em", Text("new SIF")))
            name = h.link("sif", line.sif) if line.sif in pages else escaped(line.sif)
            return f'<td class="name">{name}'

        def hazard(line: _SilTarget) -> str:
            cell = f'<td class="long">{line.hazard and h.link("hazard", line.hazard)}'
            if isinstance(line.result, ConsequenceResult) and line.result.name != line.hazard:
                return f"{cell} {h('small', '→ ', line.result.name)}"
            return cell

        def sil(line: _SilTarget) -> str:
            level = line.result.sil
            kind, order = ("level wraps", 6) if level is None else ("level", level)
            return f'<td class="{kind}" data-order="{order}">{h.shown(line.sil)}'

        def state(line: _SilTarget) -> str:
            return ('<td class="bad">' if line.bad else "<td>") + h.shown(line.verdict)

        def id_of(line: _SilTarget) -> str:
            """Links to a SIF that has no page lead to its line."""
            return anchor("sif", line.sif) if line.sif and line.sif not in pages else ""

        own = {"sif": sif, "hazard": hazard, "sil": sil, "verdict": state}
        yield Tabulator(self.language)(_SIL_TARGETS, lines, ids=id_of, caption=False, own=own)

    def _chart(self) -> Markup | None:
        """The missed targets first, then those that wait for a SIF; of each, the worst first."""
        found = [(target, _KINDS[standing(target) or False]) for target in self.assessment.targets]
        if not found:
            return None
        if len(found) > _MOST_CHARTED:
            found.sort(key=lambda entry: _gravity(entry[1], entry[0].value, entry[0].tolerable))
        targets = [
            TargetStanding(target, *self.explainer.before_and_after(target), kind)
            for target, kind in found[:_MOST_CHARTED]
        ]
        counted = [kind for _, kind in found[_MOST_CHARTED:]]

        def gravity(one: TargetStanding) -> tuple[bool, bool, float]:
            value = one.before if one.kind == "open" else one.after
            return _gravity(one.kind, value, one.target.tolerable)

        h, language = self.h, self.language
        return h(
            "figure",
            h("h3", Text("Each consequence against its target")),
            target_chart(sorted(targets, key=gravity), counted, language, self.live),
            h.legend(target_legend({target.kind for target in targets}, language)),
        )

    def _questions(self) -> Iterator[Markup]:
        h, items = self.h, []
        for place, question in enumerate(self.assessment.questions):
            choices = h.each("li", (choice_text(question, choice) for choice in question.choices))
            content = h("b", question.text), " ", h("small", question.cell), h("ul", choices)
            button = {"data-question": str(place), "tabindex": "0", "role": "button"}
            items.append(h("li", *content, **(button if self.live else {})))
        if items:
            yield h("h3", Text("Open questions"), f": {len(items)}")
            yield h("ol.items", *items)
            if not self.live:
                yield h("p.note", HOW_TO_ANSWER)

    def _violations(self) -> Iterator[Markup]:
        h, violations = self.h, open_violations(self.assessment)
        if not violations:
            return
        places = {id(finding): place for place, finding in enumerate(self.assessment.findings)}
        items = []
        for finding in violations if self.live else violations[:_MOST_VIOLATIONS]:
            where = h("small", list(filter(None, (finding.code, finding.cell))))
            button = {"data-finding": str(places[id(finding)]), **selectable(finding.cell)}
            items.append(h("li", finding.message, ". ", where, **(button if self.live else {})))
        yield h("h3", Text("Open violations"), f": {len(violations)}")
        yield h("ol.items.violations", *items)
        if more := len(violations) - len(items):
            yield h("p", h("a", Text("and {count} more", count=more), href="#findings"))


def _gravity(kind: str, value: float, tolerable: float) -> tuple[bool, bool, float]:
    return kind != "missed", kind != "open", -times_target(value, tolerable)


def _sil_targets(assessment: Assessment) -> list[_SilTarget]:
    """In the order of the headline: a gap comes after the SIFs that fall short."""
    lines = [
        _SilTarget(
            sif.id,
            sif.governing.hazard if sif.governing else next(iter(sif.hazards), ""),
            sif,
            None if sif.attainable is None else sil_words(sif.sil),
            _achieved(sif),
            sif_verdict(sif),
            sif.met is False or sif.attainable is False,
        )
        for sif in by_attention(assessment)
    ]
    gaps = [found for found in assessment.consequences if found.met is False and not found.sifs]
    gaps.sort(key=lambda gap: (gap.sil is not None, -(gap.sil or 0), -(gap.required_rrf or 0)))
    short = sum(line.bad for line in lines)
    lines[short:short] = [
        _SilTarget("", gap.hazard, gap, sil_words(gap.sil), None, MET[False], True) for gap in gaps
    ]
    return lines


def _achieved(sif: SifResult) -> Text | None:
    if sif.measure == "high" and sif.achieved_pfh:
        return Text("PFH {value}", value=sif.achieved_pfh)
    return None if sif.achieved_pfd is None else Text("PFD {value}", value=sif.achieved_pfd)
