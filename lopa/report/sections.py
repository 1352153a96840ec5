"""The sections of the report, in order."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.language import Language
from lopa.model.rows import DEFAULT_CATEGORY
from lopa.model.text import Text
from lopa.report import review
from lopa.report.drawing import symbols
from lopa.report.drawing.charts import Bar, bar_chart
from lopa.report.hazards import CHART_WIDTH, Chapters, Chart, damage_axis
from lopa.report.sif_sheets import sif_sheets
from lopa.report.tabulate import Tabulator
from lopa.report.templates import environment, macros
from lopa.tables import bowtie
from lopa.tables.verdict import verdict

_TOP_BARRIERS = 10


class Section(NamedTuple):
    """A numbered section. A `wide` one is printed in landscape, a `fresh` one on a new page."""

    id: str
    number: int
    title: Text
    kind: str
    blocks: list[Markup]


def sections(assessment: Assessment, language: Language) -> list[Section]:
    """The sections that have something to show."""
    writer = _Writer(assessment, language)
    tabulate = writer.tabulate
    outline: list[tuple[str, Text, str, Callable[[int], Iterable[Markup]]]] = [
        ("verdict", Text("Verdict"), "", lambda _: writer.verdict()),
        ("sil-targets", Text("SIL targets"), "", lambda _: writer.sil_targets()),
        ("results", Text("Results"), "", lambda _: writer.results()),
        ("findings", Text("Findings"), "", lambda _: writer.findings()),
        ("basis", Text("Basis of the study"), "", lambda _: [writer.text.basis(writer.about)]),
        ("hazards", Text("Hazards"), "wide", writer.hazards),
        ("verification", Text("SIF verification"), "wide",
         lambda _: review.verification(assessment, tabulate)),
        ("options", Text("What to build"), "wide", lambda _: review.options(assessment, tabulate)),
        ("uncertainty", Text("Margins and uncertainty"), "wide",
         lambda _: review.uncertainty(assessment, tabulate)),
        ("sif-sheets", Text("SIF target sheets"), "fresh",
         lambda number: sif_sheets(assessment, tabulate, number)),
        ("layers", Text("Register of credited layers"), "fresh", lambda _: writer.register()),
        ("method", Text("Method and formulae"), "", lambda _: writer.method()),
        ("conclusions", Text("Conclusions and recommendations"), "",
         lambda _: [writer.text.conclusions(writer.about)]),
        ("approval", Text("Revision and approval"), "",
         lambda _: [writer.text.approval(assessment.study)]),
    ]  # fmt: skip
    found: list[Section] = []
    for id_, title, kind, write in outline:
        if blocks := list(write(len(found) + 1)):
            found.append(Section(id_, len(found) + 1, title, kind, blocks))
    return found


class _Writer:
    def __init__(self, assessment: Assessment, language: Language) -> None:
        self.assessment, self.language, self.about = assessment, language, assessment.study.about
        plain = all(category.id == DEFAULT_CATEGORY for category in assessment.categories)
        self.tabulate = Tabulator(language, ["category"] if plain else [])
        self.parts = macros("parts", language.code)
        self.text = macros("study", language.code)

    def verdict(self) -> Iterator[Markup]:
        yield self.parts.panel(*verdict(self.assessment))

    def sil_targets(self) -> Iterator[Markup]:
        assessment = self.assessment
        yield from self.tabulate.pieces(bowtie.SIFS, assessment.sifs, caption=False)
        gaps = [c for c in assessment.consequences if c.met is False and not c.sifs]
        if gaps:
            yield self.parts.subheading(Text("Gaps that need a new SIF"))
            yield from self.tabulate.pieces(
                bowtie.CONSEQUENCES, gaps, caption=False, note=False, omit=("met",)
            )
        elif not assessment.sifs:
            yield self.parts.remark(Text("The study names no SIF."))

    def results(self) -> Iterator[Markup]:
        assessment, pieces = self.assessment, self.tabulate.pieces
        yield from pieces(bowtie.TARGETS, assessment.targets)
        yield from pieces(bowtie.CATEGORIES, assessment.categories)
        if assessment.hazards:
            yield Markup('<a id="hazard-list"></a>')
        yield from pieces(bowtie.HAZARDS, assessment.hazards)
        places = {category.id: place for place, category in enumerate(assessment.categories)}
        ranking = sorted(assessment.barriers, key=lambda barrier: places[barrier.category])
        yield from pieces(bowtie.BARRIERS, ranking)
        if charts := list(self._rankings()):
            yield self.parts.charts(charts)

    def _rankings(self) -> Iterator[Chart]:
        language = self.language
        for category in self.assessment.categories:
            bars = [
                Bar(barrier.id, barrier.limit)
                for barrier in self.assessment.barriers
                if barrier.category == category.id and barrier.limit
            ]
            if len(bars) > 1:
                axis = language(damage_axis(self.assessment, category.id))
                yield Chart(
                    language(Text("Limits of the barriers")),
                    language(Text("What would go if the barrier never failed.")),
                    bar_chart(bars[:_TOP_BARRIERS], axis, CHART_WIDTH, language),
                    max(len(bars) - _TOP_BARRIERS, 0),
                )

    def findings(self) -> Iterator[Markup]:
        order = {"violation": 0, "warning": 1, "note": 2}
        findings = sorted(
            self.assessment.findings, key=lambda f: (bool(f.accepted), order[f.severity])
        )
        yield from self.tabulate.pieces(bowtie.FINDINGS, findings, caption=False)
        if not findings:
            yield self.parts.remark(Text("The checks raised no finding."))

    def hazards(self, number: int) -> Iterator[Markup]:
        chapter = Chapters(self.assessment, self.tabulate)
        for place, hazard in enumerate(self.assessment.hazards, 1):
            yield chapter(hazard, f"{number}.{place}")

    def register(self) -> Iterator[Markup]:
        return self.tabulate.pieces(bowtie.LAYERS, self.assessment.layers, caption=False, home=True)

    def method(self) -> Iterator[Markup]:
        study, language = self.assessment.study, self.language
        legends = [symbols.bowtie_legend(language)] if self.assessment.hazards else []
        if study.gates:
            gates, events = {g.kind for g in study.gates}, {e.kind for e in study.events}
            legends.append(symbols.tree_legend(gates, events, language))
        page = environment(language.code).get_template("method.html")
        yield Markup(
            page.render(
                study=study,
                settings=study.settings,
                weighted=[
                    bowtie.CATEGORY_NAMES.get(category.id, category.id)
                    for category in self.assessment.categories
                    if category.weighted
                ],
                legends=legends,
                setting_values=[
                    (name, value) for name, value in study.settings if value is not None
                ],
            )
        )
