"""A real `lopa serve` on a free port of loopback."""

import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import psutil


@contextmanager
def serving(*arguments: str) -> Iterator[tuple[str, psutil.Process]]:
    """The address that the service prints, and its process."""
    command = [sys.executable, "-m", "lopa", "serve", "--port", "0", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            address = re.search(rb"http://\S+", process.stdout.readline())
            yield address[0].decode(), psutil.Process(process.pid)
        finally:
            process.terminate()


def resident_megabytes(process: psutil.Process) -> float:
    """The memory of the service and its workers."""
    family = [process, *process.children(recursive=True)]
    return sum(member.memory_info().rss for member in family) / 2**20
