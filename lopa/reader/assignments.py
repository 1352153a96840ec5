"""What-if values as people type them: `TAG=VALUE`, with the value in any form that a cell takes."""

from collections.abc import Iterable

from lopa.model.problems import InputError, Problem
from lopa.model.text import Text
from lopa.reader.cells.grid import Content
from lopa.reader.values import Unreadable, read_probability


def parse_assignments(assignments: Iterable[str]) -> dict[str, float]:
    """The probabilities by name, or InputError.

    >>> parse_assignments(["SIS=RRF 100", "LAH-101 = 0,1"])
    {'SIS': 0.01, 'LAH-101': 0.1}
    """
    return parse_typed(assignment.rpartition("=")[::2] for assignment in assignments)


def parse_typed(typed: Iterable[tuple[str, str]]) -> dict[str, float]:
    """The probabilities in pairs of a name and a text, or InputError."""
    values, problems = {}, []
    for name, text in typed:
        message = Text("write it as TAG=VALUE, such as SIS=0.01")
        try:
            if name.strip() and (value := read_probability(Content("text", text))):
                values[name.strip()] = value.number
                continue
            if name.strip():
                message = Text("write one probability, such as 0.01, 1E-2, 1 % or RRF 100")
        except Unreadable as error:
            message = error.message
        place = f"{name}={text}" if name else text
        problems.append(Problem(None, Text("{place}: {message}", place=place, message=message)))
    if problems:
        raise InputError(problems)
    return values
