"""What-if values as people type them: `TAG=VALUE` or `Sheet!C7=VALUE`."""

import re
from collections.abc import Iterable, Mapping

from lopa.model.cells import Cell
from lopa.model.problems import InputError, Problem
from lopa.model.text import Text
from lopa.reader.cells.grid import Content
from lopa.reader.values import Unreadable, read_probability

_OF_A_CELL = re.compile(r"(.+?!\$?[A-Za-z]{1,3}\$?[0-9]{1,7})\s*=(.*)", re.DOTALL)


def parse_assignments(assignments: Iterable[str]) -> dict[str, float | str]:
    """The probabilities by name, and the texts by cell; or InputError.

    >>> parse_assignments(["SIS=RRF 100", "LAH-101 = 0,1", "LOPA!C7=1 in 10 years"])
    {'SIS': 0.01, 'LAH-101': 0.1, 'LOPA!C7': '1 in 10 years'}
    """
    tags, cells = {}, {}
    for assignment in assignments:
        if match := _OF_A_CELL.fullmatch(assignment):
            cells[match[1].strip()] = match[2].strip()
        else:
            name, _, tags[name] = assignment.rpartition("=")
    return {**as_probabilities(tags), **cells}


def names_cells(values: Iterable[str]) -> bool:
    """Whether any of these names is a cell's address."""
    return any(isinstance(name, str) and Cell.parse(name) for name in values)


def as_probabilities(typed: Mapping[str, float | str | None]) -> dict[str, float]:
    """The same values, with each text read as a cell's would be; or InputError."""
    values, problems = {}, []
    for name, text in typed.items():
        if not isinstance(text, str | None):
            values[name] = text
            continue
        message = Text("write it as TAG=VALUE, such as SIS=0.01")
        try:
            if name.strip() and (value := read_probability(Content("text", text or ""))):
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
