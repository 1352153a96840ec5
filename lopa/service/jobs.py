"""The jobs that worker processes run. Each is a few calls of the library.

A job is given all that it needs, so any worker can take it. To compare two saves of a file, the
earlier study is passed as a pickle. Only workers make or open such a pickle.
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
from lopa.package.zip_file import read_archive, write_archive
from lopa.reader.answers import carried_over
from lopa.reader.assignments import as_probabilities, parse_assignments
from lopa.reader.cells import read_book
from lopa.reader.mapping import Mapping
from lopa.recipe import MAPPING, Recipe
from lopa.report.html import render_diff, render_report
from lopa.report.srs_pages import render_srs
from lopa.service.change_effect import moved_targets
from lopa.service.inspector import SelectedCell, render_inspector
from lopa.service.meeting_forms import MeetingForm, carry_out
from lopa.service.meeting_page import DrawnPage, PageView, render_meeting
from lopa.service.sheet_view import SheetView, answers_in_force, sheet_view
from lopa.service.study_cache import Steps, cached_file
from lopa.service.what_if import render_outcome
from lopa.service.worker import announce
from lopa.tables.index import result_bytes
from lopa.tables.verdict import cautions, verdict
from lopa.write.srs_sheet import with_srs_sheet
from lopa.write.template import blank_workbook

Kind = Literal["results", "workbook", "report", "package", "srs", "srs-sheet"]


@dataclass
class StudyPages:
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
    """The pickled study, to compare the next save with."""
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


def open_study(recipe: Recipe, earlier: bytes | None) -> StudyPages:
    """Analyse a study for its pages; `earlier` is the baseline of the save before."""
    announce("reading")
    file = cached_file(recipe)
    study = file.study
    say = language(recipe.language or study.language)
    announce("solving")
    assessment = file.assessment
    moved = None
    if earlier:
        moved = moved_targets(assess(pickle.loads(earlier), full=False), assessment)
    announce("writing")
    status, headline, details = verdict(assessment)
    return StudyPages(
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
    return _report(cached_file(recipe).assessment, language(code), recipe.stem)


def show(recipe: Recipe, steps: Steps, view: PageView, code: str) -> DrawnPage:
    return render_meeting(cached_file(recipe).after(steps), view, language(code))


def act(
    recipe: Recipe, steps: Steps, form: MeetingForm, view: PageView, code: str
) -> tuple[Steps, DrawnPage]:
    """The steps once a form is carried out, and the page as it then is."""
    steps = carry_out(form, cached_file(recipe), steps)
    return steps, show(recipe, steps, view, code)


def questions(recipe: Recipe, steps: Steps) -> list[Question]:
    """The open questions after these steps. A changed number can make a new one matter."""
    found = cached_file(recipe).after(steps).assessment
    return found.questions if found else []


def inspect(recipe: Recipe, steps: Steps, selection: SelectedCell, code: str) -> str:
    return render_inspector(cached_file(recipe).after(steps), selection, language(code))


def what_if(recipe: Recipe, typed: dict[str, str], code: str) -> str:
    """The results with these PFDs beside the file's, as a part of a page."""
    before, values = cached_file(recipe).assessment, as_probabilities(typed)
    after = assess(with_values(before.study, values, before.questions), full=False)
    return render_outcome(before, after, language(code))


def revision(recipe: Recipe, steps: Steps, number: int) -> Recipe:
    original = cached_file(recipe).workbook
    return Recipe(*save_revision(original, steps, revision_name(recipe.name, number)))


def comparison(old: Recipe, new: Recipe, code: str) -> tuple[bytes, list[Text]]:
    """The page that compares two revisions, and the cautions about each."""
    sides = [cached_file(recipe).assessment for recipe in (old, new)]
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
        message = Text("this zip is not a lopa package, or it was altered; choose the workbook")
        raise InputError([Problem(None, message)], upload.name) from None
    recipe = Recipe(portable(manifest.input.removeprefix(INPUT_FOLDER)), content, mapping)
    steps: Steps = ()
    for name, value in manifest.settings.set.items():
        kind = "cell" if Cell.parse(name) else "layer"
        form = [("do", kind), (kind, name), ("value", str(value)), ("replace", "yes")]
        steps = carry_out(MeetingForm(form), cached_file(recipe), steps)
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
