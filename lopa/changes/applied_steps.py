"""A workbook with the steps of a meeting applied to it."""

from collections.abc import Sequence
from dataclasses import dataclass

from lopa.analysis.whatif import with_layer, with_values
from lopa.changes.original import ChangedWorkbook, Original
from lopa.changes.recalculation import Cells
from lopa.changes.registers import register_cells
from lopa.changes.steps import CellChange, LayerTrial, Proposal, Step
from lopa.model.cells import Cell
from lopa.model.study import Study


@dataclass
class AppliedSteps:
    """The workbook as it would be saved, and the steps as they apply to this version of it."""

    changed: ChangedWorkbook
    changes: dict[Cell, CellChange]
    """The last change of each cell."""
    displaced: list[Step]
    """Changes to rows that were edited in the file since. They are not applied."""
    added: Cells
    """The cells of new rows for acceptances and actions."""


def apply_steps(original: Original, steps: Sequence[Step]) -> AppliedSteps:
    """Type the changes and the decisions into the cells, and read them; or InputError."""
    changes: dict[Cell, CellChange] = {}
    displaced: list[Step] = []
    for step in (step for step in steps if isinstance(step, CellChange)):
        if placed := step.placed_in(original.book):
            changes[placed.cell] = placed
        else:
            displaced.append(step)
    added = register_cells(original, steps)
    changed = original.change({cell: step.text for cell, step in changes.items()}, added)
    return AppliedSteps(changed, changes, displaced, added)


def with_trials(study: Study, steps: Sequence[Step]) -> Study:
    """The study with the layers that are proposed or tried at another PFD; or InputError."""
    for step in steps:
        if isinstance(step, Proposal):
            study = with_layer(study, step.hazard, step.layer, step.pfd, step.kind)
    return with_values(study, {s.layer: s.pfd for s in steps if isinstance(s, LayerTrial)})
