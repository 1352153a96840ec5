"""One worker process, watched for time and memory.

The parent does the watching, since Windows and macOS have no memory limit that a process can set
on itself.
"""

import gc
import importlib
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable, Iterable
from http import HTTPStatus
from typing import Any

import psutil

from lopa.model.problems import InputError
from lopa.model.text import Text
from lopa.service.capacity import MEGABYTE, Capacity
from lopa.service.failures import RequestFailure

_WATCH_SECONDS = 0.05
_START_SECONDS = 120
_to_parent: Any = None


class WorkerDied(Exception):
    """The worker ended before it gave an answer, so another may try."""


def announce(stage: str) -> None:
    """From inside a job, say what it is doing now."""
    if _to_parent is not None:
        _to_parent.send(("stage", stage))


class Worker:
    """A spawned process that runs one job at a time. Its methods block."""

    def __init__(self, capacity: Capacity, preload: Iterable[str]) -> None:
        self._capacity = capacity
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_work, args=(far_end, tuple(preload)), daemon=True)
        self._process.start()
        far_end.close()
        self.first_used: float | None = None

    def run(self, job: Callable[[], Any], on_stage: Callable[[str], None]) -> Any:
        """The job's value. Raises RequestFailure or WorkerDied. Past a limit, the worker stops."""
        self._hand_over(job)
        self.first_used = self.first_used or time.monotonic()
        deadline = time.monotonic() + self._capacity.job_seconds
        while True:
            kind, value = self._next_message(deadline)
            if kind == "done":
                return value
            if kind == "failed":
                raise value
            if kind == "exhausted":
                self.stop()
                raise _out_of_memory(self._capacity)
            on_stage(value)

    @property
    def needs_replacing(self) -> bool:
        """Whether it is dead, or still holds much memory from a large job."""
        return not self._process.is_alive() or self._resident() > self._capacity.job_bytes / 4

    def stop(self) -> None:
        self._process.kill()
        self._process.join()

    def _hand_over(self, job: Callable[[], Any]) -> None:
        try:
            self._pipe.send(None)
            if not self._pipe.poll(_START_SECONDS):
                raise TimeoutError
            self._pipe.recv()
            self._pipe.send(job)
        except (EOFError, OSError):
            self.stop()
            raise WorkerDied from None

    def _next_message(self, deadline: float) -> Any:
        try:
            while not self._pipe.poll(_WATCH_SECONDS):
                if self._resident() > self._capacity.job_bytes:
                    return "exhausted", None
                if time.monotonic() > deadline:
                    self.stop()
                    raise _out_of_time(self._capacity)
            return self._pipe.recv()
        except (EOFError, OSError):
            self.stop()
            raise WorkerDied from None

    def _resident(self) -> int:
        try:
            return int(psutil.Process(self._process.pid).memory_info().rss)
        except psutil.Error:
            return 0


def stopped() -> RequestFailure:
    """The failure of a job whose workers all died."""
    message = Text(
        "the process that does the analysis was stopped from outside, several times; "
        "close other programs to free memory, and try again"
    )
    return RequestFailure.because(HTTPStatus.SERVICE_UNAVAILABLE, message)


def _out_of_time(capacity: Capacity) -> RequestFailure:
    message = Text(
        "the analysis took more than {seconds} s; split the study",
        seconds=float(capacity.job_seconds),
    )
    return RequestFailure.because(HTTPStatus.UNPROCESSABLE_ENTITY, message)


def _out_of_memory(capacity: Capacity) -> RequestFailure:
    message = Text(
        "the analysis needed more than {size} MB of memory; split the study",
        size=capacity.job_bytes // MEGABYTE,
    )
    return RequestFailure.because(HTTPStatus.UNPROCESSABLE_ENTITY, message)


def _work(pipe: Any, preload: tuple[str, ...]) -> None:
    global _to_parent
    _to_parent = pipe
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the whole console
    threading.Thread(target=_end_with_parent, daemon=True).start()
    for module in preload:
        importlib.import_module(module)
    gc.freeze()
    gc.disable()  # a study's objects all live to the end of its job
    try:
        while True:
            pipe.send(pipe.recv())  # shows that this worker is alive before it is given a job
            pipe.send(_outcome(pipe.recv()))
            gc.collect()
    except (EOFError, OSError):
        return


def _outcome(job: Callable[[], Any]) -> tuple[str, Any]:
    try:
        return "done", job()
    except InputError as error:
        return "failed", RequestFailure.of_input(error)
    except MemoryError:
        return "exhausted", None
    except Exception:
        traceback.print_exc()
        message = Text(
            "lopa failed on this file through a fault of its own; report it with the details "
            "from the window where lopa serve runs"
        )
        return "failed", RequestFailure.because(HTTPStatus.INTERNAL_SERVER_ERROR, message)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
