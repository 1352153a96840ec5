"""A sheet may count a PFD of exactly 0.01 as another SIL than the study does. That is no
mistake."""

from copy import copy

from lopa.analysis.rules.audit import Audit
from lopa.analysis.rules.result_meanings import Meanings, RowCells
from lopa.analysis.sil import SIL_NAMES
from lopa.model.problems import Finding
from lopa.model.text import Text


def with_our_edges(
    audit: Audit, meanings: Meanings, cells: RowCells
) -> tuple[RowCells, list[Finding]]:
    """A column of SILs as it would be under the study's convention, and a finding if any changes.

    A cell that lies on an edge only if its column has an unusual meaning is not compared.
    """
    rounds_up = audit.settings.sil_edges == "up"
    theirs = copy(meanings)
    theirs.settings = audit.settings.replace(sil_edges="standard" if rounds_up else "up")
    proved = cells[0][1].skips is not None
    pairs = zip(meanings.of("sil", proved), theirs.of("sil", proved), strict=True)
    readings = [[(a.figure(*cell), b.figure(*cell)) for cell in cells] for a, b in pairs]

    def fitting(figures: list[tuple[float | None, float | None]]) -> int:
        return sum(stored.value in pair for (_, stored), pair in zip(cells, figures, strict=True))

    best = max(readings, key=fitting)  # the one meaning that the column is held to
    if 2 * fitting(best) < len(cells):
        best = readings[0]
    settled, moved = [], []
    for (row, stored), usual, fitted in zip(cells, readings[0], best, strict=True):
        ours, by_their_edges = fitted
        if ours is None or stored.value == ours or stored.value != by_their_edges:
            settled.append((row, stored))
        elif fitted == usual:
            moved.append((stored, ours))
            settled.append((row, stored.replace(value=ours)))
    if not moved:
        return settled or cells, []
    stored, ours = moved[0]
    message = Text(
        "The required PFD or PFH lies exactly on the edge between two SILs. The sheet takes it as "
        "{theirs}, and this analysis as {ours}. That is a difference of convention, not an "
        'error, and the required PFD is the same. To follow the sheet, set "SIL edges" to '
        '"{setting}" on the Study sheet',
        theirs=SIL_NAMES[int(stored.value)],
        ours=SIL_NAMES[int(ours)],
        setting=Text("standard") if rounds_up else Text("up"),
    )
    places = (stored.cell for stored, _ in moved)
    return settled, [audit.finding("sil-edge", "warning", "", places, message)]
