"""What a worker keeps of the studies that it last worked on, so that a change is quick."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from lopa.analysis.assess import assess
from lopa.analysis.assessment import Assessment
from lopa.changes.meeting import Applied, apply_steps, with_trials
from lopa.changes.original import Original
from lopa.changes.recalculation import content_at
from lopa.changes.steps import LayerTrial, Proposal, Step
from lopa.inputs import EXCHANGE_SUFFIXES
from lopa.model.cells import Cell
from lopa.model.problems import InputError, Problem
from lopa.model.study import Study
from lopa.package.recipe import Recipe
from lopa.reader.cells.grid import Book

Steps = tuple[Step, ...]
_STUDIES_KEPT = 3


@dataclass
class StudyState:
    """A study after some steps. With problems there is no assessment."""

    bench: "Bench"
    steps: Steps
    applied: Applied | None = None
    assessment: Assessment | None = None
    problems: list[Problem] = field(default_factory=list)

    @property
    def book(self) -> Book:
        return self.applied.changed.book if self.applied else self.bench.workbook.book

    @property
    def study(self) -> Study:
        """As far as it can be read."""
        if self.assessment:
            return self.assessment.study
        if self.applied:
            return self.applied.changed.study
        return self.bench.workbook.study if self.bench.has_cells else self.bench.study

    def text_at(self, cell: Cell) -> str:
        content = content_at(self.book, cell)
        return content.text if content else ""


class Bench:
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
        """The file's own; InputError if it is refused."""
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

    def standing(self, steps: Steps) -> StudyState:
        if self._last is None or self._last.steps != steps:
            standing = StudyState(self, steps)
            try:
                self._work_out(standing)
            except InputError as error:
                standing.problems = list(error.problems)
            self._last = standing
        return self._last

    def _work_out(self, standing: StudyState) -> None:
        steps = standing.steps
        in_cells = [step for step in steps if not isinstance(step, LayerTrial | Proposal)]
        if in_cells:
            standing.applied = apply_steps(self.workbook, in_cells)
            if problems := standing.applied.changed.problems:
                raise InputError(problems)
        study = standing.applied.changed.study if standing.applied else self.study
        tried = with_trials(study, steps)
        if steps:
            standing.assessment = assess(tried, checked=tried is study, uncertainty=False)
        else:
            standing.assessment = self.assessment


def bench_for(recipe: Recipe) -> Bench:
    return _bench(recipe.name, recipe.content, recipe.mapping)


@lru_cache(maxsize=_STUDIES_KEPT)
def _bench(name: str, content: bytes, mapping: bytes | None) -> Bench:
    return Bench(Recipe(name, content, mapping))
