"""The steps that a meeting has taken on one study, and what of them is saved."""

import asyncio
from dataclasses import dataclass, field

from lopa.recipe import Recipe
from lopa.service.study_cache import Steps

_MOST_UNDONE = 200


@dataclass
class Revision:
    """A saved workbook, with the version of the file and the steps that it was made from."""

    recipe: Recipe
    source: Recipe
    steps: Steps
    reports: dict[str, dict[str, bytes]] = field(default_factory=dict)


@dataclass
class Minutes:
    """A meeting's steps, and their history for Undo.

    Each revision is made from the file and all the steps, so a step stays listed once saved.
    """

    steps: Steps = ()
    past: list[Steps] = field(default_factory=list)
    turn: int = 0
    """Goes up with each step, undo and save, so that a page can tell that it is out of date."""
    begun_on: bytes = b""
    """The file as it was at the first step, or at the last save."""
    revision: Revision | None = None
    revisions: int = 0
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)

    @property
    def unsaved(self) -> bool:
        return bool(self.steps) and not (self.revision and self.revision.steps == self.steps)

    @property
    def size(self) -> int:
        if self.revision is None:
            return 0
        pages = (page for report in self.revision.reports.values() for page in report.values())
        return len(self.revision.recipe.content) + sum(map(len, pages))

    def overtaken_by(self, recipe: Recipe) -> bool:
        """Whether the file has been edited since the steps were begun."""
        return bool(self.steps) and recipe.content != self.begun_on

    def record(self, steps: Steps, source: Recipe) -> None:
        if steps != self.steps:
            self.begun_on = self.begun_on if self.steps else source.content
            self.past = [*self.past[-_MOST_UNDONE:], self.steps]
            self.steps, self.turn = steps, self.turn + 1

    def undo(self) -> None:
        if self.past:
            self.steps, self.turn = self.past.pop(), self.turn + 1

    def saved_as(self, recipe: Recipe, source: Recipe) -> None:
        self.revision, self.begun_on = Revision(recipe, source, self.steps), source.content
        self.revisions, self.turn = self.revisions + 1, self.turn + 1
