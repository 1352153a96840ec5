"""The study: everything that one input file says."""

from typing import Literal

from lopa.model.cells import Cell, Frozen, Number
from lopa.model.design import VotedGroup
from lopa.model.problems import Finding
from lopa.model.questions import Answer, Question
from lopa.model.ranges import Range
from lopa.model.rows import LayerKind, Row
from lopa.model.settings import Settings
from lopa.model.sheet_reading import SheetReading
from lopa.model.submission_inputs import Action, Exposure, Specification
from lopa.model.tree_models import BasicEvent, CommonCauseGroup, Gate, Node

FORMAT = 1


class Layer(Frozen, frozen=True, kw_only=True):
    """A row of the Layers sheet. With no `pfd`, `gate` or `open`, it only describes its tag."""

    tag: str
    cell: Cell
    description: str = ""
    kind: LayerKind | None = None
    pfd: Number | None = None
    gate: str | None = None
    """The gate or basic event that is this layer's failure."""
    open: bool = False
    pfd_cell: Cell | None = None
    equipment: tuple[str, ...] = ()
    acts: Literal["before", "after"] | None = None
    """Whether it acts before or after a SIF in its row, whatever its kind and column."""
    source: str = ""
    error_factor: Number | None = None
    test_interval: Number | None = None
    """Hours: what its credit assumes."""


class Criterion(Frozen, frozen=True, kw_only=True):
    """What one severity of one category may cost, and how often it may happen."""

    category: str
    severity: str
    cell: Cell
    tolerable_frequency: Number | None = None
    damage: Number | None = None
    unit: str = ""
    money_per_unit: Number | None = None


class Option(Frozen, frozen=True, kw_only=True):
    """One way to build or improve a layer."""

    layer: str
    name: str
    cell: Cell
    pfd: Number
    cost: Number | None = None
    yearly_cost: Number | None = None


class Acceptance(Frozen, frozen=True, kw_only=True):
    """The engineer's acceptance of a finding."""

    code: str
    subject: str
    """The finding's subject (a tag or name) or its cell's address."""
    reason: str
    cell: Cell
    by: str = ""


class About(Frozen, frozen=True, kw_only=True):
    """The words of the Study sheet. What is empty is reported as missing."""

    title: str = ""
    document: str = ""
    site: str = ""
    revision: str = ""
    date: str = ""
    team: str = ""
    scope: str = ""
    system_description: str = ""
    assumptions: str = ""
    initiating_events: str = ""
    """The grounds for choosing them."""
    excluded_events: str = ""
    data_sources: str = ""
    conclusions: str = ""
    recommendations: str = ""
    prepared_by: str = ""
    checked_by: str = ""
    approved_by: str = ""
    other: tuple[tuple[str, str], ...] = ()


class KeptBook:
    """The cells that a study was read from, kept so that filling need not parse the file again.

    They are no part of the study: they are not compared, copied or sent to another process.
    """

    def __init__(self, book: object = None) -> None:
        self.book = book

    def __eq__(self, other: object) -> bool:
        return isinstance(other, KeptBook)

    def __hash__(self) -> int:
        return 0

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return KeptBook, ()


class Study(Frozen, frozen=True, kw_only=True, weakref=True):
    """A study. Each tag, hazard and category is spelled one way throughout."""

    file: str = ""
    """The input's name, without its folder."""
    language: Literal["en", "ru"] = "en"
    about: About = About()
    settings: Settings = Settings()
    rows: tuple[Row, ...] = ()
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
    """The company's own. They overrule lopa's, kind by kind."""
    specifications: tuple[Specification, ...] = ()
    exposures: tuple[Exposure, ...] = ()
    actions: tuple[Action, ...] = ()
    sheets: tuple[SheetReading, ...] = ()
    findings: tuple[Finding, ...] = ()
    """What was assumed in reading it."""
    questions: tuple[Question, ...] = ()
    """The doubts about its reading that change a target."""
    answers: tuple[Answer, ...] = ()
    """The mapping that it was read with, from the workbook itself and from the user."""
    sourced: bool = True
    """The input has a column for sources, so a credit without one can be questioned."""
    what_if: dict[str, float] = {}
    """Probabilities that were set in place of the file's."""
    kept: KeptBook = KeptBook()

    def __repr__(self) -> str:
        counts = {
            "hazard": len({row.hazard for row in self.rows} | {node.hazard for node in self.nodes}),
            "row": len(self.rows),
            "fault tree gate": len(self.gates),
            "open question": len(self.questions),
        }
        parts = [f"{count} {word}{'s' * (count > 1)}" for word, count in counts.items() if count]
        return f"<Study {self.file}: {', '.join(parts) or 'no rows'}>"
