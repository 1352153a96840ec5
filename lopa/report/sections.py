"""The sections of the report, in order."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from markupsafe import Markup

from lopa.analysis.assessment import Assessment
from lopa.language import Language
from lopa.model.rows import DEFAULT_CATEGORY
from lopa.model.text import Text
from lopa.report import results, review
from lopa.report.hazards import hazard_chapters
from lopa.report.links import leads_within
from lopa.report.method import method
from lopa.report.scope import scope_of
from lopa.report.sif_sheets import sif_sheets
from lopa.report.tabulate import Tabulator
from lopa.report.templates import macros
from lopa.report.trees import fault_trees
from lopa.tables.bowtie import SIFS
from lopa.tables.questions import marked
from lopa.tables.verdict import verdict

Paper = Literal["", "wide", "fresh"]
"""In print, a section follows on, or turns to landscape, or starts a page."""


class Section(NamedTuple):
    id: str
    number: int
    title: Text
    paper: Paper
    blocks: list[Markup]


def sections(assessment: Assessment, language: Language, complete: bool) -> list[Section]:
    """The sections that have something to show."""
    found: list[Section] = []

    def add(id_: str, title: Text, blocks: Iterable[Markup], paper: Paper = "") -> None:
        if listed := list(blocks):
            found.append(Section(id_, len(found) + 1, title, paper, listed))

    scope = scope_of(assessment, complete)
    study = assessment.study
    one_category = all(category.id == DEFAULT_CATEGORY for category in assessment.categories)
    tabulate = Tabulator(language, leads_within(scope.sheets), ["category"] if one_category else [])
    given = scope.assessment, tabulate
    parts, words = macros("parts", language.code), macros("study", language.code)
    opening = [parts.panel(*verdict(assessment), assessment.questions)]
    if scope.abridged:
        opening.append(words.abridged(scope))
    add("verdict", Text("Verdict"), opening)
    add("sil-targets", marked(SIFS, assessment).title, results.sil_targets(scope, tabulate))
    add("basis", Text("Basis of the study"), [words.basis(study.about)])
    add("results", Text("Results"), results.results(*given), "wide")
    add("findings", Text("Findings"), results.findings(*given), "wide")
    add("hazards", Text("Hazards"), hazard_chapters(scope, tabulate, len(found) + 1), "wide")
    add("fault-trees", Text("Fault trees"), fault_trees(*given, len(found) + 1), "wide")
    add("verification", Text("SIF verification"), review.verification(*given), "wide")
    add("options", Text("What to build"), review.options(*given), "wide")
    add("uncertainty", Text("Margins and uncertainty"), review.uncertainty(*given), "wide")
    add(
        "sif-sheets",
        Text("SIF target sheets"),
        sif_sheets(scope, tabulate, len(found) + 1),
        "fresh",
    )
    add("layers", Text("Register of credited layers"), results.register(*given), "fresh")
    add("method", Text("Method and formulae"), [method(assessment, language)])
    add("reading", Text("How the workbook was read"), results.reading(*given))
    add("conclusions", Text("Conclusions and recommendations"), [words.conclusions(study.about)])
    add(
        "approval",
        Text("Revision and approval"),
        [words.approval(study, bool(assessment.questions))],
    )
    return found
