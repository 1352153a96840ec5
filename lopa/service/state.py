"""What one running service holds."""

import asyncio
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import ExitStack, asynccontextmanager
from typing import Annotated, Any

from fastapi import Depends, Request

from lopa.inputs import read_bytes
from lopa.recipe import Recipe
from lopa.service import jobs
from lopa.service.capacity import Capacity
from lopa.service.pool import Pool, Value
from lopa.service.sessions import Session, follow
from lopa.service.store import Store
from lopa.service.uploads import Receiver
from lopa.service.watcher import Watcher

_SWEEP_SECONDS = 5


class State:
    """The workers, the uploads and the watched file. `language` is the pages' default."""

    def __init__(
        self, capacity: Capacity, watched: tuple[Watcher, Session] | None, language: str | None
    ) -> None:
        self.capacity = capacity
        self.language = language
        self.pool = Pool(capacity, preload=[jobs.__name__])
        self.store: Store[Session] = Store(capacity, unsaved=lambda s: s.minutes.unsaved)
        self.receiver = Receiver(capacity)
        self.live = watched[1] if watched else None
        self._watched = watched
        self._tasks: set[asyncio.Task[None]] = set()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self.pool.start()
        self._start(self._sweep())
        if self._watched:
            self._start(follow(*self._watched, self.pool))
        try:
            yield
        finally:
            for task in self._tasks:
                task.cancel()
            self.pool.close()

    async def run(self, job: Callable[[], Value]) -> Value:
        """Queue a job and wait for its value."""
        with self.pool.place():
            return await self.pool.run(job)

    def unsaved_files(self) -> list[str]:
        """The names of the studies, of any visitor, whose changes a stop would lose."""
        sessions = filter(None, (self.live, *self.store.everything()))
        return sorted({session.recipe.name for session in sessions if session.minutes.unsaved})

    def latest_content(self, session: Session) -> bytes:
        """The newest version of a study's file. The watched one is read from the disk."""
        if self._watched and session is self.live:
            return read_bytes(self._watched[0].path)
        return session.recipe.content

    def analyze_later(self, session: Session, recipe: Recipe) -> None:
        """Analyse this version in the background. If the queue is full, fail and change nothing."""
        place = ExitStack()
        place.enter_context(self.pool.place())
        session.recipe, session.stage = recipe, "waiting"
        self._start(self._analyze(session, place))

    async def _analyze(self, session: Session, place: ExitStack) -> None:
        with place:
            await session.analyze(self.pool)
        self.store.trim()

    async def _sweep(self) -> None:
        while True:
            await asyncio.sleep(_SWEEP_SECONDS)
            self.store.trim()
            await asyncio.to_thread(self.pool.retire, self.capacity.keep_seconds)

    def _start(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)


async def state_of(request: Request) -> State:
    state: State = request.app.state.service
    return state


Service = Annotated[State, Depends(state_of)]
