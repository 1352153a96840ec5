"""The time and memory of a whole process."""

import subprocess
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def measure(command: list[str | Path], output: Path, with_children: bool = False) -> Cost:
    """One process, with its standard output sent to a file.

    `with_children` adds the memory that its children do not share with it, which slows the run.
    """
    cpu_before, start, peak = children_cpu(), time.perf_counter(), 0
    with output.open("wb") as stream:
        process = psutil.Popen(command, stdout=stream)
        while process.poll() is None:
            with suppress(psutil.Error):
                children = process.children() if with_children else []
                theirs = sum(child.memory_full_info().uss for child in children)
                peak = max(peak, process.memory_info().rss + theirs)
            time.sleep(0.005)
    if process.returncode:
        raise SystemExit(f"failed: {subprocess.list2cmdline(command)}")
    return Cost(time.perf_counter() - start, children_cpu() - cpu_before, peak / 2**20)


def children_cpu() -> float:
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system
