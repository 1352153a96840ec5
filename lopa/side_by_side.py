"""Two jobs on two processors, where the system can copy a running process cheaply and safely.

That is Linux. Elsewhere the study would have to be sent to the second process, which takes longer
than the job itself, so the jobs run one after the other.
"""

import os
import pickle
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

First = TypeVar("First")
Second = TypeVar("Second")


def in_turn(first: Callable[[], First], second: Callable[[], Second]) -> tuple[First, Second]:
    """The results of both jobs, run one after the other."""
    return first(), second()


def side_by_side(first: Callable[[], First], second: Callable[[], Second]) -> tuple[First, Second]:
    """The same as `in_turn`, with `second` run in a copy of this process if that is possible.

    If the copy fails for any reason, `second` is run here, so that its error is raised as usual.
    """
    if sys.platform != "linux":
        return in_turn(first, second)
    try:
        threads = len(list(Path("/proc/self/task").iterdir()))
        if threads > 1 or len(os.sched_getaffinity(0)) < 2:  # a copy loses the other threads
            raise OSError
        letterbox = os.fdopen(os.memfd_create("lopa"), "w+b")
        child = os.fork()
    except OSError:
        return in_turn(first, second)
    with letterbox:
        if child == 0:
            status = 1
            try:
                pickle.dump(second(), letterbox, pickle.HIGHEST_PROTOCOL)
                letterbox.flush()
                status = 0
            finally:
                os._exit(status)
        failed = True
        try:
            own = first()
        except BaseException:
            os.kill(child, signal.SIGKILL)
            raise
        finally:
            with suppress(ChildProcessError):
                failed = os.waitpid(child, 0)[1] != 0
        letterbox.seek(0)
        return own, second() if failed else pickle.load(letterbox)
