"""The side sheets, which are all the sheets of lopa's own format but LOPA.

`columns.py` and `study_keys.py` describe them, `headers.py` recognises them, and the `*_sheet`
modules read them. Those are imported only for a workbook that has such sheets.
"""

from collections.abc import Iterable

from msgspec import Struct, field

from lopa.model.design import VotedGroup
from lopa.model.problems import Finding, Problem
from lopa.model.ranges import Range
from lopa.model.settings import Settings
from lopa.model.sheet_reading import SheetReading
from lopa.model.study import About, Acceptance, Criterion, Layer, Option
from lopa.model.submission_inputs import Action, Exposure, Specification
from lopa.model.tree_models import BasicEvent, CommonCauseGroup, Gate, Node
from lopa.reader.build.sheets.headers import recognise
from lopa.reader.cells.grid import Sheet
from lopa.reader.values import Names

__all__ = ["SideSheets", "read_side_sheets", "recognise"]


class SideSheets(Struct):
    """What the sheets beside LOPA say. With `problems`, the rest is incomplete."""

    about: About = field(default_factory=About)
    settings: Settings = field(default_factory=Settings)
    layers: tuple[Layer, ...] = ()
    events: tuple[BasicEvent, ...] = ()
    gates: tuple[Gate, ...] = ()
    common_causes: tuple[CommonCauseGroup, ...] = ()
    nodes: tuple[Node, ...] = ()
    criteria: tuple[Criterion, ...] = ()
    options: tuple[Option, ...] = ()
    designs: tuple[VotedGroup, ...] = ()
    acceptances: tuple[Acceptance, ...] = ()
    ranges: tuple[Range, ...] = ()
    specifications: tuple[Specification, ...] = ()
    exposures: tuple[Exposure, ...] = ()
    actions: tuple[Action, ...] = ()
    readings: tuple[SheetReading, ...] = ()
    findings: tuple[Finding, ...] = ()
    problems: tuple[Problem, ...] = ()
    language: str | None = None
    tags: Names = field(default_factory=Names)
    hazards: Names = field(default_factory=Names)
    categories: Names = field(default_factory=Names)


def read_side_sheets(sheets: Iterable[tuple[str, Sheet]]) -> SideSheets:
    """Read sheets by the roles that `recognise` gave them. Nothing is raised."""
    sheets = list(sheets)
    if not sheets:
        return SideSheets()
    from lopa.reader.build.sheets.side_sheets import read_all

    return read_all(sheets)
