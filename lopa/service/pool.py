"""Worker processes behind a bounded queue."""

import asyncio
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from queue import Empty, LifoQueue
from typing import Any, TypeVar

from lopa.service.capacity import Capacity
from lopa.service.failures import busy
from lopa.service.worker import Worker, WorkerDied, stopped

Value = TypeVar("Value")
_ATTEMPTS = 3
"""Jobs change nothing, so one whose worker is killed is simply given to another."""


class Pool:
    """Runs jobs in order of arrival, each alone in a worker. `preload` names modules to import."""

    def __init__(self, capacity: Capacity, preload: Iterable[str] = ()) -> None:
        self._capacity = capacity
        self._preload = tuple(preload)
        self._threads = ThreadPoolExecutor(capacity.workers)
        # The worker that was used last has the study in its cache.
        self._idle: LifoQueue[Worker] = LifoQueue()
        self._workers: set[Worker] = set()
        self._lock = threading.Lock()
        self._closed = False
        self.taken = 0
        """Places that are in use."""

    def start(self) -> None:
        for _ in range(self._capacity.workers):
            self._idle.put(self._replace(None))

    def close(self) -> None:
        """Stop the workers; jobs that are under way fail."""
        with self._lock:
            self._closed = True
            for worker in self._workers:
                worker.stop()
        self._threads.shutdown()

    def retire(self, older_than: float) -> None:
        """Replace idle workers first used this many seconds ago: their caches hold users' text."""
        resting = []
        with suppress(Empty):
            while True:
                resting.append(self._idle.get_nowait())
        for worker in reversed(resting):
            due = worker.first_used and time.monotonic() - worker.first_used >= older_than
            self._idle.put(self._replace(worker) if due else worker)

    def check_room(self) -> None:
        """Fail with 503 if the queue is full."""
        if self.taken >= self._capacity.places:
            raise busy()

    @contextmanager
    def place(self) -> Iterator[None]:
        """Hold a place in the queue, or fail with 503. An upload takes one once it has arrived."""
        self.check_room()
        self.taken += 1
        try:
            yield
        finally:
            self.taken -= 1

    async def run(
        self, job: Callable[[], Value], on_stage: Callable[[str], None] = lambda stage: None
    ) -> Value:
        """The value of a picklable job, or RequestFailure. The caller holds a place."""
        return await asyncio.wrap_future(self._threads.submit(self._run, job, on_stage))

    def _run(self, job: Callable[[], Value], on_stage: Callable[[str], None]) -> Any:
        worker = self._idle.get()
        try:
            for _ in range(_ATTEMPTS):
                with suppress(WorkerDied):
                    return worker.run(job, on_stage)
                worker = self._replace(worker)
            raise stopped()
        finally:
            self._idle.put(self._replace(worker) if worker.needs_replacing else worker)

    def _replace(self, old: Worker | None) -> Worker:
        """A new worker; the old one if none can be started, so that the next job tries again."""
        with self._lock:
            if old:
                old.stop()
                if self._closed:
                    return old
            try:
                fresh = Worker(self._capacity, self._preload)
            except OSError:
                if old is None:
                    raise
                return old
            self._workers = (self._workers - {old}) | {fresh}
            return fresh
