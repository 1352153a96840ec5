"""A study that is open in the service, and its latest result."""

import asyncio
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial

from lopa.model.problems import InputError
from lopa.model.questions import Answer, Question
from lopa.recipe import Recipe
from lopa.service import jobs
from lopa.service.failures import RequestFailure
from lopa.service.minutes import Minutes, Revision
from lopa.service.pool import Pool
from lopa.service.watcher import Watcher

_PROBLEM_BYTES = 1000
_LOOK_SECONDS = 0.1
_GRACE_SECONDS = 0.5
"""The wait before a refusal is shown, in case the file was still being written."""


@dataclass
class Session:
    """An upload, or the watched file. A `live` one keeps its last good result beside a failure."""

    recipe: Recipe
    live: bool = False
    shown_in: str | None = None
    """The language that its reader last chose, in which the next report is drawn."""
    stage: str | None = "waiting"
    """What is being done to it; None at rest."""
    result: jobs.StudyPages | None = None
    result_recipe: Recipe | None = None
    result_time: datetime | None = None
    failure: RequestFailure | None = None
    version: str = ""
    """A token that changes with each new result or failure."""
    answered: dict[tuple[str, str], Question] = field(default_factory=dict)
    """The questions that were answered on the page, by the section and name of their lines."""
    mapped: Recipe | None = None
    """The version of the file to which the mapping's addresses refer."""
    lost: list[Answer] = field(default_factory=list)
    """Answers whose places a later version no longer has."""
    minutes: Minutes = field(default_factory=Minutes)
    compared: Recipe | None = None
    """Another revision, to set this one beside."""
    comparison: bytes = b""
    _turn: asyncio.Lock = field(default_factory=asyncio.Lock)

    @property
    def size(self) -> int:
        given = len(self.recipe.content) + len(self.recipe.mapping or b"")
        problems = len(self.failure.problems) if self.failure else 0
        given += self.minutes.size + len(self.comparison)
        given += len(self.compared.content) if self.compared else 0
        return given + problems * _PROBLEM_BYTES + (self.result.size if self.result else 0)

    @property
    def state(self) -> str:
        """A token that changes whenever a page of the study would."""
        return f"{self.version}-{self.minutes.turn}"

    @property
    def shown(self) -> Recipe:
        """The version of the file that the pages show."""
        return self.result_recipe if self.result and self.result_recipe else self.recipe

    @property
    def revision(self) -> Revision | None:
        """The last one saved, unless the file or the answers have changed, or all is undone."""
        revision = self.minutes.revision
        if revision is None or revision.source != self.shown:
            return None
        return None if revision.steps and not self.minutes.steps else revision

    @property
    def waiting(self) -> bool:
        """Whether there is only progress to show."""
        return bool(self.stage) and not (self.live and (self.result or self.failure))

    @property
    def language(self) -> str:
        """The study's own language, as far as it is known."""
        if self.result:
            return self.result.language
        return (self.failure and self.failure.language) or "en"

    async def analyze(self, pool: Pool, superseded: Callable[[], bool] | None = None) -> None:
        """Analyse the recipe. A failure is not shown if the file has been `superseded` since."""
        async with self._turn:
            self.stage = "waiting"
            earlier = self.result.baseline if self.live and self.result else None
            try:
                await self._carry_mapping(pool)
                recipe = self.recipe
                job = partial(jobs.open_study, replace(recipe, language=self.shown_in), earlier)
                self.result = await pool.run(job, partial(setattr, self, "stage"))
            except RequestFailure as failure:
                if superseded:
                    await asyncio.sleep(_GRACE_SECONDS)
                    if superseded():
                        return
                self.fail(failure)
            else:
                self.result_recipe, self.result_time = recipe, datetime.now()
                self._settle(None)

    async def _carry_mapping(self, pool: Pool) -> None:
        recipe = self.recipe
        if recipe.mapping and self.mapped and self.mapped.content != recipe.content:
            carried = await pool.run(partial(jobs.carry_mapping, recipe, self.mapped))
            if carried is None or self.recipe is not recipe:
                return
            self.recipe = replace(recipe, mapping=carried[0])
            self.lost += carried[1]
        self.mapped = self.recipe

    def fail(self, failure: RequestFailure) -> None:
        if not self.live:
            self.result = None
        self._settle(failure.with_traceback(None))

    def _settle(self, failure: RequestFailure | None) -> None:
        self.failure, self.stage, self.version = failure, None, secrets.token_hex(8)


async def follow(watcher: Watcher, session: Session, pool: Pool) -> None:
    """Analyse the watched file after each save, until cancelled."""
    shown: bytes | None = None
    missing = False
    while True:
        await asyncio.sleep(_LOOK_SECONDS)
        try:
            content = await asyncio.to_thread(watcher.poll)
        except InputError as error:
            if not missing:
                session.fail(RequestFailure.of_input(error))
            shown, missing = None, True
            continue
        if content is not None and content != shown:
            session.recipe = replace(session.recipe, content=content)
            await session.analyze(pool, watcher.moved)
            unfinished = session.stage or (session.failure and session.failure.temporary)
            shown, missing = None if unfinished else content, False
