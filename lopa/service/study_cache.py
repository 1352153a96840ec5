"""A worker's cache of the files that it read last, so that trying a change is quick."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from lopa.analysis.assess import assess
from lopa.analysis.assessment import Assessment
from lopa.changes.applied_steps import AppliedSteps, apply_steps, with_trials
from lopa.changes.original import Original
from lopa.changes.recalculation import content_at
from lopa.changes.steps import LayerTrial, Proposal, Step
from lopa.inputs import EXCHANGE_SUFFIXES
from lopa.model.cells import Cell
from lopa.model.problems import InputError, Problem
from lopa.model.study import Study
from lopa.reader.cells.grid import Book
from lopa.recipe import Recipe

Steps = tuple[Step, ...]
_STUDIES_KEPT = 3


@dataclass
class StudyState:
    """A study after some steps. With problems there is no assessment."""

    file: "CachedFile"
    steps: Steps
    applied: AppliedSteps | None = None
    assessment: Assessment | None = None
    problems: list[Problem] = field(default_factory=list)

    @property
    def book(self) -> Book:
        return self.applied.changed.book if self.applied else self.file.workbook.book

    @property
    def study(self) -> Study:
        """The study, which is incomplete if there are problems."""
        if self.assessment:
            return self.assessment.study
        if self.applied:
            return self.applied.changed.study
        return self.file.workbook.study if self.file.has_cells else self.file.study

    def text_at(self, cell: Cell) -> str:
        content = content_at(self.book, cell)
        return content.text if content else ""


class CachedFile:
    """One version of a file, read with one mapping."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self._last: StudyState | None = None
        self.has_cells = not recipe.name.lower().endswith(EXCHANGE_SUFFIXES)

    @cached_property
    def workbook(self) -> Original:
        """InputError if the file has no cells."""
        recipe = self._recipe
        try:
            return Original(recipe.content, recipe.name, recipe.read_mapping())
        except InputError as error:
            raise InputError(error.problems, error.file or recipe.name, error.language) from None

    @cached_property
    def study(self) -> Study:
        """The study with no steps; InputError if it is refused."""
        if not self.has_cells:
            return self._recipe.read()[0]
        workbook = self.workbook
        if workbook.problems:
            raise InputError(workbook.problems, workbook.name, workbook.study.language)
        return workbook.study

    @cached_property
    def assessment(self) -> Assessment:
        return assess(self.study, checked=True)

    @cached_property
    def baseline(self) -> Assessment | None:
        """The file's own results, unless it is refused."""
        try:
            return self.assessment
        except InputError:
            return None

    def after(self, steps: Steps) -> StudyState:
        """The study after these steps. The last answer is kept."""
        if self._last is None or self._last.steps != steps:
            state = StudyState(self, steps)
            try:
                self._work_out(state)
            except InputError as error:
                state.problems = list(error.problems)
            self._last = state
        return self._last

    def _work_out(self, state: StudyState) -> None:
        steps = state.steps
        in_cells = [step for step in steps if not isinstance(step, LayerTrial | Proposal)]
        if in_cells:
            state.applied = apply_steps(self.workbook, in_cells)
            if problems := state.applied.changed.problems:
                raise InputError(problems)
        study = state.applied.changed.study if state.applied else self.study
        tried = with_trials(study, steps)
        if steps:
            state.assessment = assess(tried, checked=tried is study, uncertainty=False)
        else:
            state.assessment = self.assessment


def cached_file(recipe: Recipe) -> CachedFile:
    return _cached(recipe.name, recipe.content, recipe.mapping)


@lru_cache(maxsize=_STUDIES_KEPT)
def _cached(name: str, content: bytes, mapping: bytes | None) -> CachedFile:
    return CachedFile(Recipe(name, content, mapping))
