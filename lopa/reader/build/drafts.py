"""A row in the making."""

from msgspec import Struct

from lopa.model.cells import Cell, Number
from lopa.model.rows import DEFAULT_CATEGORY, Factor, Row, StoredResult
from lopa.reader.build.records import Record
from lopa.reader.cells.merges import Entry
from lopa.reader.layout import ScenarioTable


class Draft(Struct, eq=False):
    """The fields of a Row, while its hazard, category and name may still be empty.

    They stand in the order in which a row's cells are read.
    """

    table: ScenarioTable
    record: Record
    optional: bool
    """It is one of a line's several categories, and counts only if that category has a target."""
    cell: Cell
    scenario: str
    id: str
    hazard: str
    consequence: str
    category: str
    cause: str
    severity: str
    severity_entry: Entry | None
    damage: Number | None
    tolerable_damage: Number | None
    count: Number | None
    error_factor: Number | None
    tolerable_frequency: Number | None
    probability: Number | None
    frequency: Number | None
    justification: str
    extra: tuple[tuple[str, str], ...]
    blank_likelihood: Cell | None = None
    factors: tuple[Factor, ...] = ()
    sifs: tuple[str, ...] = ()
    """The SIFs under study."""
    stored: tuple[StoredResult, ...] = ()

    def row(self) -> Row:
        """The finished row."""
        return Row(
            id=self.id,
            cell=self.cell,
            hazard=self.hazard,
            cause=self.cause,
            frequency=self.frequency,
            probability=self.probability,
            blank_likelihood=self.blank_likelihood,
            count=self.count,
            error_factor=self.error_factor,
            factors=self.factors,
            consequence=self.consequence,
            category=self.category or DEFAULT_CATEGORY,
            severity=self.severity,
            damage=self.damage,
            tolerable_frequency=self.tolerable_frequency,
            tolerable_damage=self.tolerable_damage,
            justification=self.justification,
            extra=self.extra,
            stored=self.stored,
        )
