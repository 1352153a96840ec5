"""Which of the results that were typed into a sheet no longer follow from its inputs."""

import math
from collections.abc import Sequence

from lopa.analysis.assess import assess
from lopa.changes.recalculation import content_at
from lopa.model.cells import Cell
from lopa.model.study import Study
from lopa.reader.cells.grid import Book
from lopa.reader.change_log import LogLine

Figures = dict[tuple[Cell, Cell, str], list[float]]
"""The numbers behind each result, by the result's cell, its row's cell and its category."""


def figures_behind(study: Study) -> Figures:
    """For each result that the sheet itself states, the numbers that it is calculated from."""
    assessment = assess(study, full=False, checked=True)
    needs = {sif.id: sif.required_pfd for sif in assessment.sifs}
    found = {}
    for result in assessment.rows:
        row = result.row
        cause = [n.value if n else None for n in (row.frequency, row.probability, row.count)]
        conditions = [f.value for f in row.factors if f.role in ("enabling", "modifier")]
        own = [*cause, *(factor.value for factor in row.factors), result.likelihood]
        total = result.consequence
        summed = [*own, total.likelihood if total else None]
        judged = [*summed, total.tolerable if total else None, *map(needs.get, result.sifs)]
        by_kind: dict[str, Sequence[float | None]] = {
            **dict.fromkeys(("input", "target"), ()),
            "initiating": cause,
            "unmitigated": [*cause, *conditions],
            "layers_pfd": own[len(cause) : -1],
            **dict.fromkeys(("before_sif", "likelihood"), own),
            "total": summed,
        }
        for stored in row.stored:
            figures = by_kind.get(stored.kind, judged)
            found[stored.cell, row.cell, row.category] = [value or 0.0 for value in figures]
    return found


def moved_results(before: Figures, now: Figures) -> set[Cell]:
    """The cells of the results whose numbers have changed."""
    return {key[0] for key in now if not _alike(now[key], before.get(key, now[key]))}


def outdated_line(book: Book, cell: Cell) -> LogLine:
    content = content_at(book, cell)
    return LogLine("", "", "outdated", str(cell), content.text if content else "")


def _alike(one: list[float], other: list[float]) -> bool:
    return len(one) == len(other) and all(map(math.isclose, one, other))
