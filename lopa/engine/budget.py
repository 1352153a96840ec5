"""Limits on the memory and time of one decision diagram, and the clock that enforces them."""

import threading
import time
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeVar

Resource = Literal["nodes", "seconds", "events", "memory"]
Result = TypeVar("Result")

_STACK_BYTES = 32 * 2**20  # oxidd recurses once for each event, in about 100 bytes
_UNCOUNTED_SECONDS = 0.01
_VALUES_A_SECOND = 1e8  # a fixed figure, so that every machine refuses alike
_starting = threading.Lock()


class TooLarge(Exception):
    """The exact answer needs more than `limit` of a resource, or more memory than there is."""

    def __init__(self, resource: Resource, limit: float) -> None:
        super().__init__(resource, limit)
        self.resource = resource
        self.limit = limit


class Budget(NamedTuple):
    """The most that one diagram may take. The defaults keep a process under 4 GB."""

    nodes: int = 40_000_000
    seconds: float = 120.0
    events: int = 50_000
    """In one part that does not split into independent modules."""

    def afford(self, values: int) -> None:
        """Raises TooLarge if working out so many values of nodes would take too long."""
        if values > _VALUES_A_SECOND * self.seconds:
            raise TooLarge("seconds", self.seconds)


DEFAULT_BUDGET = Budget()


class Clock:
    """Counts processor time, so that a busy machine refuses no more than an idle one.

    Reading that time costs as much as a tiny diagram, so the count starts after a moment.
    """

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self._start = time.monotonic() + _UNCOUNTED_SECONDS
        self._end: float | None = None

    def check(self) -> None:
        if self._end is None:
            if time.monotonic() < self._start:
                return
            self._end = time.process_time() + self.budget.seconds
        if time.process_time() >= self._end:
            raise TooLarge("seconds", self.budget.seconds)

    def supervise(self, work: Callable[[], Result]) -> Result:
        """Do work on a deep stack, and stop waiting for it when time is up or on an interrupt.

        One operation of oxidd cannot be stopped. Work that was given up ends at its next `check`.
        """
        from concurrent.futures import Future, wait

        future: Future[Result] = Future()

        def run() -> None:
            try:
                future.set_result(work())
            except MemoryError:
                future.set_exception(TooLarge("memory", 0))
            except TooLarge as error:
                future.set_exception(error.with_traceback(None))  # its frames hold the diagrams
            except BaseException as error:
                future.set_exception(error)

        with _starting:
            usual = threading.stack_size(_STACK_BYTES)
            try:
                threading.Thread(target=run, daemon=True).start()
            except RuntimeError:
                raise TooLarge("memory", 0) from None
            finally:
                threading.stack_size(usual)
        try:
            while not wait([future], timeout=0.2).done:
                self.check()
        except KeyboardInterrupt:
            self._end = 0.0
            raise
        return future.result()
