"""Does the design reach the target? The `SIF design` sheet, solved and judged.

A study without that sheet loads none of the modules here.
"""

from typing import TYPE_CHECKING

from lopa.model.design import VotedGroup
from lopa.model.problems import Problem
from lopa.model.study import Study

if TYPE_CHECKING:
    from lopa.analysis.verification.design_figures import Achieved

DETECTED_FAULTS = "faults"
"""The section of a mapping file that says what each SIF does on a detected fault."""


def achieved(study: Study) -> dict[str, "Achieved"]:
    """What each designed SIF achieves, by its tag; InputError if a row cannot be used."""
    if not study.designs:
        return {}
    from lopa.analysis.verification.design_figures import solve_designs

    return solve_designs(study)


def design_problems(study: Study) -> list[Problem]:
    """Every reason why a row of `SIF design` cannot be used."""
    if not study.designs:
        return []
    from lopa.analysis.verification import design_figures

    return design_figures.design_problems(study)


def design_rows(study: Study) -> dict[str, list[VotedGroup]]:
    """The rows of `SIF design`, by SIF."""
    rows: dict[str, list[VotedGroup]] = {}
    for row in study.designs:
        rows.setdefault(row.sif, []).append(row)
    return rows
