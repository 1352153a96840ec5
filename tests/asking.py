"""A study with an open question, whatever the reader makes of its sheet."""

from lopa.model.cells import Cell
from lopa.model.questions import Answer, Choice, Question
from lopa.model.text import Text

PURGE = Question(
    cell=Cell("LOPA", 1, 8),
    text=Text("Is column H, {name}, a protection layer?", name="Purge"),
    choices=(
        Choice(label=Text("No"), answer=Answer("columns", "Purge", "note"), effect=Text("SIL 2")),
        Choice(label=Text("Yes"), answer=Answer("columns", "Purge", "ipl"), effect=Text("SIL 1")),
    ),
)


def asking(study):
    return study.replace(questions=(PURGE,))
