"""What the workers do. Each job is a few calls of the library, from bytes to bytes.

Any worker can take any job: a study's baseline goes to the service and back as a pickle,
which only workers ever make or open.
"""

import pickle
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from lopa.analysis.assess import assess
from lopa.analysis.assessment import Assessment
from lopa.analysis.whatif import with_values
from lopa.language import Language, language
from lopa.model.cells import Cell
from lopa.model.problems import InputError
from lopa.model.questions import Answer, Question
from lopa.model.text import Text
from lopa.outputs import filled_workbook
from lopa.package.archive import write_archive
from lopa.package.build import build_package, portable
from lopa.package.recipe import Recipe
from lopa.reader.answers import carried_over
from lopa.reader.assignments import parse_assignments, parse_typed
from lopa.reader.cells import read_book
from lopa.reader.mapping import Mapping
from lopa.report.html import render_report
from lopa.service import what_if as pairing
from lopa.service.moved import moved_targets
from lopa.service.sheet_view import SheetView, answers_in_force, sheet_view
from lopa.service.worker import announce
from lopa.tables.index import result_bytes
from lopa.tables.verdict import verdict
from lopa.write.template import blank_workbook

Kind = Literal["results", "workbook", "report", "package"]


@dataclass
class Result:
    """What the pages of a study need."""

    language: str
    status: str
    verdict: Text
    details: list[Text]
    questions: list[Question]
    moved: dict[str, str] | None
    """By language, a table of the targets that moved since the earlier result, if there is one."""
    reports: dict[str, dict[str, bytes]]
    """By language, then by page."""
    baseline: bytes

    @property
    def size(self) -> int:
        pages = (page for report in self.reports.values() for page in report.values())
        return len(self.baseline) + sum(map(len, pages))


def output(recipe: Recipe, kind: Kind, assignments: Sequence[str] = ()) -> tuple[str, bytes]:
    """The name and content of one output."""
    recipe = replace(recipe, values=parse_assignments(assignments))
    if kind == "package":
        return f"{recipe.stem}.package.zip", build_package(recipe)[0]
    study, say = recipe.read()
    assessment = assess(study)
    if kind == "results":
        return f"{recipe.stem}.results.json", result_bytes(assessment, say)
    if kind == "workbook":
        content, suffix = filled_workbook(recipe.content, assessment, say)
        return f"{recipe.stem}.filled{suffix}", content
    pages = _report(assessment, say, recipe.stem)
    if len(pages) > 1:
        return f"{recipe.stem}.report.zip", write_archive(pages)
    return pages.popitem()


def open_study(recipe: Recipe, earlier: bytes | None) -> Result:
    """Analyse a study for its pages; `earlier` is the baseline of the save before."""
    announce("reading")
    study, say = recipe.read()
    announce("solving")
    assessment = assess(study)
    moved = None
    if earlier:
        moved = moved_targets(assess(_thaw(earlier).study, full=False), assessment)
    announce("writing")
    status, headline, details = verdict(assessment)
    return Result(
        language=study.language,
        status=status,
        verdict=headline,
        details=details,
        questions=assessment.questions,
        moved=moved,
        reports={say.code: _report(assessment, say, recipe.stem)},
        baseline=pickle.dumps(pairing.Baseline.of(assessment)),
    )


def report_again(baseline: bytes, stem: str, code: str) -> dict[str, bytes]:
    """The report's pages in another language."""
    return _report(assess(_thaw(baseline).study), language(code), stem)


def levers(baseline: bytes, find: str, code: str) -> pairing.Levers:
    return pairing.levers(_thaw(baseline), find, language(code))


def what_if(baseline: bytes, typed: dict[str, str], code: str) -> str:
    """The results with these PFDs beside the baseline's, as a part of a page."""
    before, values = _thaw(baseline), parse_typed(typed.items())
    after = before
    if values:
        changed = with_values(before.study, values, before.questions)
        after = pairing.Baseline.of(assess(changed, full=False))
    return pairing.render_outcome(before, after, values, language(code))


def sheet(recipe: Recipe, at: Cell | None, code: str) -> SheetView | None:
    return sheet_view(recipe, at, language(code))


def mapping_file(recipe: Recipe, mapping: Mapping, code: str) -> bytes:
    """This mapping with the answers that the workbook holds, for other studies in its layout."""
    with suppress(InputError):
        mapping = answers_in_force(read_book(recipe.content, recipe.name), mapping)
    return mapping.render(language(code)).encode()


def carry_mapping(recipe: Recipe, before: Recipe) -> tuple[bytes | None, list[Answer]] | None:
    """The mapping with its addresses moved as the file's cells have, and the lines that are lost.

    None if the new file cannot be opened.
    """
    try:
        after = read_book(recipe.content, recipe.name)
    except InputError:
        return None
    answers = list(recipe.usable_mapping().answers)
    with suppress(InputError):
        kept, lost = carried_over(answers, read_book(before.content, before.name), after)
        if kept != answers:
            return Mapping(kept).render(language(recipe.language or "en")).encode(), lost
    return recipe.mapping, []


def template(code: str) -> bytes:
    return blank_workbook(language(code))


def _report(assessment: Assessment, say: Language, stem: str) -> dict[str, bytes]:
    pages = render_report(assessment, say, portable(stem))
    return {name: page.encode() for name, page in pages.items()}


def _thaw(baseline: bytes) -> pairing.Baseline:
    thawed: pairing.Baseline = pickle.loads(baseline)
    return thawed
