"""The sections of the report, in order."""

from collections.abc import Iterable
from string import ascii_uppercase
from typing import NamedTuple

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.language import Language
from lopa.model.rows import DEFAULT_CATEGORY
from lopa.model.text import Text
from lopa.report import result_sections, review_sections, submission_sections
from lopa.report.hazards import hazard_chapters
from lopa.report.links import LEADS
from lopa.report.markup import anchor
from lopa.report.method import method
from lopa.report.scope import scope_of
from lopa.report.srs_pages import srs
from lopa.report.tabulate import Tabulator
from lopa.report.templates import macros
from lopa.report.tree_section import fault_trees
from lopa.report.views import Views
from lopa.tables.attention import by_attention

_LETTERS = {"en": ascii_uppercase, "ru": "АБВГДЕЖИКЛМНПРСТУФХЦШЩЭЮЯ"}
_MOST_LISTED = 12
"""The contents name each SIF of a study that has no more."""


class Section(NamedTuple):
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
    scope, views = scope_of(assessment, complete), Views(assessment, language, live=False)
    study, words = assessment.study, macros("study", language.code)
    provisional = bool(assessment.questions)
    opening = [views.overview(scope.sheets), *([words.abridged(scope)] if scope.abridged else [])]
    found = [Section("verdict", "1", Text("Overview"), opening)]
    if sifs := [sif for sif in by_attention(assessment) if sif.id in scope.sheets]:
        chapter = macros("sif", language.code).chapter
        pages = [
            chapter(sif, f"2.{place}", views.sif(sif.id), bool(study.what_if), provisional)
            for place, sif in enumerate(sifs, 1)
        ]
        listed = [(anchor("sif", sif.id), sif.id) for sif in sifs if len(sifs) <= _MOST_LISTED]
        found.append(Section("sif-sheets", "2", Text("Why each SIL"), pages, parts=tuple(listed)))

    one_category = all(category.id == DEFAULT_CATEGORY for category in assessment.categories)
    tabulate = Tabulator(language, LEADS, ["category"] if one_category else [])
    given = scope.assessment, tabulate

    def letter() -> str:
        return _LETTERS[language.code][sum(section.appendix for section in found)]

    def add(id_: str, title: Text, blocks: Iterable[Markup]) -> None:
        if listed := list(blocks):
            found.append(Section(id_, letter(), title, listed, appendix=True))

    add("basis", Text("Basis of the study"), [words.basis(study.about)])
    add("results", Text("Results"), result_sections.results(*given))
    add("findings", Text("Findings"), result_sections.findings(*given))
    add("actions", Text("Action register"), submission_sections.actions(*given))
    add("site-risk", Text("Risk of the whole site"), submission_sections.site_risk(*given))
    add("hazards", Text("Hazards"), hazard_chapters(scope, views, tabulate, letter()))
    add("fault-trees", Text("Fault trees"), fault_trees(*given, letter()))
    add("verification", Text("SIF verification"), review_sections.verification(*given))
    add("options", Text("What to build"), review_sections.options(*given))
    add("alarp", Text("ALARP: cost against benefit"), submission_sections.alarp(*given))
    add("uncertainty", Text("Margins and uncertainty"), review_sections.uncertainty(*given))
    add("srs", Text("Safety requirements specification"), srs(*given))
    add("layers", Text("Register of credited layers"), result_sections.register(*given))
    add("method", Text("Method and formulae"), [method(assessment, language)])
    add("reading", Text("How the workbook was read"), result_sections.reading(*given))
    add("conclusions", Text("Conclusions and recommendations"), [words.conclusions(study.about)])
    add("approval", Text("Revision and approval"), [words.approval(study, provisional)])
    return found
