"""Whether a unit of damage is a death, and what it is worth in money, by the Criteria sheet."""

from collections.abc import Iterator

from lopa.analysis.solver.damage import Loss
from lopa.analysis.solver.hazard import Hazard
from lopa.model.cells import Cell, Number
from lopa.model.problems import Finding, finding_at
from lopa.model.rows import DEFAULT_CATEGORY, Row
from lopa.model.study import Criterion, Study
from lopa.model.text import Text, some
from lopa.model.tree_models import Node
from lopa.reader.build.sheets.choices import DEATHS


class Worth:
    """Looks up a loss on the Criteria sheet: in the row of its severity, and where that is
    blank, in the other rows of its category."""

    def __init__(self, study: Study) -> None:
        self._rows = {(c.category, c.severity): c for c in study.criteria}
        self._categories: dict[str, list[Criterion]] = {}
        for criterion in study.criteria:
            self._categories.setdefault(criterion.category, []).append(criterion)
        headed = {
            (column.cell.sheet, column.cell.column)
            for sheet in study.sheets
            for column in sheet.columns
            if column.role == "damage" and DEATHS.find(column.header.rpartition("(")[2])
        }
        parts: tuple[Row | Node, ...] = (*study.rows, *study.nodes) if headed else ()
        self._headed = {
            part.category
            for part in parts
            if part.damage and (part.damage.cell.sheet, part.damage.cell.column) in headed
        }
        """The categories under a header such as "Damage (fatalities)"."""
        self.counts_deaths = bool(self._headed) or any(DEATHS.find(c.unit) for c in study.criteria)

    def is_deaths(self, loss: Loss) -> bool:
        own = [c.unit for c in self._own(loss) if c.unit]
        units = own or [c.unit for c in self._categories.get(loss.category, ()) if c.unit]
        return any(map(DEATHS.find, set(units))) if units else loss.category in self._headed

    def money(self, loss: Loss) -> Number | None:
        """The value of one unit of a loss; the highest, if several rows apply."""
        for rows in (self._own(loss), self._categories.get(loss.category, [])):
            if values := [c.money_per_unit for c in rows if c.money_per_unit]:
                return None if loss.weighted else max(values)
        return None

    def _own(self, loss: Loss) -> list[Criterion]:
        rows = loss.consequence.rows if loss.consequence else ()
        found = (
            self._rows.get((loss.category, severity))
            or self._rows.get((DEFAULT_CATEGORY, severity))
            for severity in {bound.row.severity for bound in rows}
            if severity
        )
        return list(filter(None, found))


def setting_cell(study: Study, key: str) -> Cell | None:
    """Where the Study sheet names a setting."""
    columns = (c for sheet in study.sheets if sheet.role == "study" for c in sheet.columns)
    return next((column.cell for column in columns if column.role == key), None)


def taken_per_year(hazards: list[Hazard], use: Text, subject: str) -> Iterator[Finding]:
    """A warning where probabilities enter a figure that is per year."""
    if found := [hazard for hazard in dict.fromkeys(hazards) if not hazard.per_year]:
        message = Text(
            "{use}: the causes of {hazards} are probabilities, and are taken as probabilities "
            "within one year. If they are not, give frequencies",
            use=use,
            hazards=some([hazard.id for hazard in found], 3),
        )
        yield finding_at(
            "probability-per-year", "warning", [found[0].rows[0].row.cell], message, subject
        )
