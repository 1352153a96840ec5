"""Jobs that behave badly, for worker processes to import."""

import os
import time

from lopa.model.cells import Cell
from lopa.model.problems import refusal
from lopa.model.text import Text
from lopa.service.worker import announce


def wait_for(path):
    announce(str(os.getpid()))
    while not path.exists():
        time.sleep(0.01)
    return "finished"


def hoard():
    held = []
    for _ in range(100):
        held.append(b"x" * 10 * 2**20)
        time.sleep(0.01)


def refuse():
    raise refusal(Cell("LOPA", 7, 3), Text("no good"))
