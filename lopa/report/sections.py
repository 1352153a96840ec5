"""The sections of the report, in order. One that a study has no data for is not even imported."""

from collections.abc import Iterable
from string import ascii_uppercase
from typing import NamedTuple

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.language import Language
from lopa.model.rows import DEFAULT_CATEGORY
from lopa.model.text import Text
from lopa.report import result_sections, review_sections
from lopa.report.hazard_section import hazard_chapters
from lopa.report.markup import HtmlWriter, anchor
from lopa.report.method import method
from lopa.report.page_frame import approval, stamps
from lopa.report.scope import ReportScope
from lopa.report.tabulate import Tabulator
from lopa.report.views import Views

_LETTERS = {"en": ascii_uppercase, "ru": "АБВГДЕЖИКЛМНПРСТУФХЦШЩЭЮЯ"}
_MOST_LISTED = 12
"""The contents name each SIF of a study that has no more."""


class Section(NamedTuple):
    """A numbered part of the report. It may be split between its blocks, but not within one."""

    id: str
    number: str
    title: Text
    blocks: list[Markup]
    appendix: bool = False
    """It prints in landscape."""
    parts: tuple[tuple[str, str], ...] = ()
    """The id and the name of each chapter that the contents list."""


def sections(assessment: Assessment, language: Language, complete: bool) -> list[Section]:
    """The overview, a page for each SIF, and the appendices that have something to show."""
    scope, views = ReportScope(assessment, complete), Views(assessment, language, live=False)
    h, about = HtmlWriter(language), assessment.study.about
    opening = [views.overview({sif.id for sif in scope.sifs})]
    if scope.omissions:
        opening.append(_abridged(h, scope))
    found = [Section("verdict", "1", Text("Overview"), opening)]
    if scope.sifs:
        found.append(_sif_pages(h, scope, views))

    one_category = all(category.id == DEFAULT_CATEGORY for category in assessment.categories)
    tabulate = Tabulator(language, linked=True, hidden=["category"] if one_category else [])
    given, scoped = (assessment, tabulate), (scope, tabulate)

    def letter() -> str:
        return _LETTERS[language.code][sum(section.appendix for section in found)]

    def add(id_: str, title: Text, blocks: Iterable[Markup]) -> None:
        if listed := list(blocks):
            found.append(Section(id_, letter(), title, listed, appendix=True))

    basis: list[tuple[Text | str, str]] = [
        (Text("Purpose and scope"), about.scope),
        (Text("System description and boundaries"), about.system_description),
        (Text("Assumptions"), about.assumptions),
        (Text("Grounds for the initiating events"), about.initiating_events),
        (Text("Excluded events"), about.excluded_events),
        (Text("Data sources"), about.data_sources),
        (Text("Team"), about.team),
        *((title, words) for title, words in about.other if words),
    ]
    add("basis", Text("Basis of the study"), [_prose(h, basis)])
    add("results", Text("Results"), result_sections.results(*scoped))
    add("findings", Text("Findings"), result_sections.findings(*given))
    add("actions", Text("Action register"), result_sections.actions(*given))
    add("site-risk", Text("Risk of the whole site"), result_sections.site_risk(*given))
    add("hazards", Text("Hazards"), hazard_chapters(scope, views, tabulate, letter()))
    if assessment.study.gates or assessment.study.events:
        from lopa.report.tree_section import fault_trees

        add("fault-trees", Text("Fault trees"), fault_trees(scope, tabulate, letter()))
    add("verification", Text("SIF verification"), review_sections.verification(*given))
    add("options", Text("What to build"), review_sections.options(*given))
    add("alarp", Text("ALARP: cost against benefit"), result_sections.alarp(*given))
    add("uncertainty", Text("Margins and uncertainty"), review_sections.uncertainty(*scoped))
    if assessment.submission.data_sheets or assessment.submission.equipment:
        from lopa.report.srs_pages import srs

        add("srs", Text("Safety requirements specification"), srs(*given))
    add("layers", Text("Register of credited layers"), result_sections.register(*scoped))
    add("method", Text("Method and formulae"), [method(*given)])
    add("reading", Text("How the workbook was read"), result_sections.reading(*given))
    end = (Text("Conclusions"), about.conclusions), (Text("Recommendations"), about.recommendations)
    add("conclusions", Text("Conclusions and recommendations"), [_prose(h, end)])
    add("approval", Text("Revision and approval"), [approval(h, assessment)])
    return found


def _abridged(h: HtmlWriter, scope: ReportScope) -> Markup:
    headline = Text(
        "The study is large, so this report is abridged. It still has every row with its working, "
        "and every target, SIL target and finding."
    )
    the_rest = Text(
        "For the whole report, run lopa analyze with --full-report, or lopa package. To see any "
        "one bow-tie or SIF, open the workbook in lopa serve. The JSON result has every figure."
    )
    omissions = h("ul", h.each("li", scope.omissions))
    return h("div.panel", h("b", headline), omissions, h("p", the_rest))


def _sif_pages(h: HtmlWriter, scope: ReportScope, views: Views) -> Section:
    marks = h.join(h.join([" ", h("b.stamp", stamp)]) for stamp in stamps(scope.assessment))
    pages, listed = [], []
    for place, sif in enumerate(scope.sifs, 1):
        heading, id_ = h.heading("h3", f"2.{place}", sif.id, marks), anchor("sif", sif.id)
        pages.append(h("article.sif", heading, views.sif(sif.id), id=id_))
        listed.append((id_, sif.id))
    parts = tuple(listed) if len(listed) <= _MOST_LISTED else ()
    return Section("sif-sheets", "2", Text("Why each SIL"), pages, parts=parts)


def _prose(h: HtmlWriter, texts: Iterable[tuple[Text | str, str]]) -> Markup:
    """Texts of the Study sheet under their titles. One that is not given is shown as missing."""
    missing = h("p.missing", Text("Missing: the Study sheet does not give it."))
    shown = [h("div", h("h3", title), h("p.prose", t) if t else missing) for title, t in texts]
    return h("div.prose-columns", *shown)
