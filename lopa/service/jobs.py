"""What the workers do. Each job is a few calls of the library, from bytes to bytes.

Any worker can take any job: a study as it was last read goes to the service and back as a pickle,
which only workers ever make or open.
"""

import pickle
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from lopa.analysis.assess import assess
from lopa.analysis.assessment import Assessment
from lopa.analysis.diff import compare
from lopa.analysis.submission import with_specification
from lopa.analysis.submission.data_sheets import without_a_row
from lopa.analysis.whatif import with_values
from lopa.changes.revision import revision_name, save_revision
from lopa.language import Language, language
from lopa.model.cells import Cell
from lopa.model.problems import InputError, Problem
from lopa.model.questions import Answer, Question
from lopa.model.text import Text
from lopa.outputs import filled_workbook
from lopa.package.build import INPUT_FOLDER, build_package, portable
from lopa.package.manifest import MANIFEST, Manifest, parse_json, sha256
from lopa.package.recipe import MAPPING, Recipe
from lopa.package.zip_file import read_archive, write_archive
from lopa.reader.answers import carried_over
from lopa.reader.assignments import as_probabilities, parse_assignments
from lopa.reader.cells import read_book
from lopa.reader.mapping import Mapping
from lopa.report.html import render_diff, render_report
from lopa.report.srs_pages import render_srs
from lopa.service.inspector import SelectedCell, render_inspector
from lopa.service.meeting_forms import MeetingForm, carry_out
from lopa.service.meeting_page import PageView, Shown, render_meeting
from lopa.service.moved_targets import moved_targets
from lopa.service.sheet_view import SheetView, answers_in_force, sheet_view
from lopa.service.study_cache import Steps, bench_for
from lopa.service.what_if import render_outcome
from lopa.service.worker import announce
from lopa.tables.index import result_bytes
from lopa.tables.verdict import cautions, verdict
from lopa.write.srs_sheet import with_srs_sheet
from lopa.write.template import blank_workbook

Kind = Literal["results", "workbook", "report", "package", "srs", "srs-sheet"]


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
    has_sifs: bool
    lacks_srs_rows: bool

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
    if kind == "srs":
        return f"{recipe.stem}.srs.html", render_srs(with_specification(assessment), say).encode()
    if kind == "srs-sheet":
        content, suffix = with_srs_sheet(recipe.content, study, without_a_row(assessment), say)
        return f"{recipe.stem}.with-srs{suffix}", content
    pages = _report(assessment, say, recipe.stem)
    if len(pages) > 1:
        return f"{recipe.stem}.report.zip", write_archive(pages)
    return pages.popitem()


def open_study(recipe: Recipe, earlier: bytes | None) -> Result:
    """Analyse a study for its pages; `earlier` is the baseline of the save before."""
    announce("reading")
    bench = bench_for(recipe)
    study = bench.study
    say = language(recipe.language or study.language)
    announce("solving")
    assessment = bench.assessment
    moved = None
    if earlier:
        moved = moved_targets(assess(pickle.loads(earlier), full=False), assessment)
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
        baseline=pickle.dumps(study),
        has_sifs=bool(assessment.sifs),
        lacks_srs_rows=bool(study.sheets and without_a_row(assessment)),
    )


def report_of(recipe: Recipe, code: str) -> dict[str, bytes]:
    """The report's pages in a language."""
    return _report(bench_for(recipe).assessment, language(code), recipe.stem)


def show(recipe: Recipe, steps: Steps, view: PageView, code: str) -> Shown:
    return render_meeting(bench_for(recipe).standing(steps), view, language(code))


def act(
    recipe: Recipe, steps: Steps, order: MeetingForm, view: PageView, code: str
) -> tuple[Steps, Shown]:
    """The steps once an order is carried out, and the page as it then is."""
    steps = carry_out(order, bench_for(recipe), steps)
    return steps, show(recipe, steps, view, code)


def questions(recipe: Recipe, steps: Steps) -> list[Question]:
    """A change can make a doubt matter that did not before."""
    found = bench_for(recipe).standing(steps).assessment
    return found.questions if found else []


def inspect(recipe: Recipe, steps: Steps, selection: SelectedCell, code: str) -> str:
    return render_inspector(bench_for(recipe).standing(steps), selection, language(code))


def what_if(recipe: Recipe, typed: dict[str, str], code: str) -> str:
    """The results with these PFDs beside the file's, as a part of a page."""
    before, values = bench_for(recipe).assessment, as_probabilities(typed)
    after = assess(with_values(before.study, values, before.questions), full=False)
    return render_outcome(before, after, language(code))


def revision(recipe: Recipe, steps: Steps, number: int) -> Recipe:
    original = bench_for(recipe).workbook
    return Recipe(*save_revision(original, steps, revision_name(recipe.name, number)))


def comparison(old: Recipe, new: Recipe, code: str) -> tuple[bytes, list[Text]]:
    """The page, and what must be said of either side."""
    sides = [bench_for(recipe).assessment for recipe in (old, new)]
    warnings = [
        Text("{place}: {message}", place=side.study.file, message=caution)
        for side in sides
        for caution in cautions(side)
    ]
    return render_diff(compare(*sides), language(code)).encode(), warnings


def unpacked(upload: Recipe) -> tuple[Recipe, Steps]:
    """The study in a package, with the package's what-if values as steps that are being tried."""
    members = read_archive(upload.content).members
    try:
        manifest = Manifest.model_validate(parse_json(members[MANIFEST]))
        content = members[manifest.input]
        mapping = members[MAPPING] if manifest.settings.mapping else None
        if sha256(content) != manifest.files[manifest.input]:
            raise ValueError(manifest.input)
    except (KeyError, ValueError):
        message = Text("this zip is no package of lopa's, or it was altered; choose the workbook")
        raise InputError([Problem(None, message)], upload.name) from None
    recipe = Recipe(portable(manifest.input.removeprefix(INPUT_FOLDER)), content, mapping)
    steps: Steps = ()
    for name, value in manifest.settings.set.items():
        kind = "cell" if Cell.parse(name) else "layer"
        order = [("do", kind), (kind, name), ("value", str(value)), ("replace", "yes")]
        steps = carry_out(MeetingForm(order), bench_for(recipe), steps)
    return recipe, steps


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
