"""A hazard's rows with their working: each factor over its cell, and the sheet's own notes."""

from dataclasses import replace
from functools import cache
from operator import attrgetter

from lopa.analysis.bowtie_results import RowResult
from lopa.language import Language
from lopa.model.cells import Cell, column_letters
from lopa.model.text import Product, Text
from lopa.report.markup import escaped
from lopa.tables.bowtie_tables import ROWS, row_working
from lopa.tables.table import Column

_TIMES = "</small></span> × <span>"


def _notes(result: RowResult) -> str:
    row = result.row
    lines = [row.justification] if row.justification else []
    for factor in row.factors:
        if factor.description:
            lines.append(f"{factor.tag or factor.name}: {factor.description}")
    for header, text in row.extra:
        if text:
            lines.append(f"{header}: {text}")
    return "\n".join(lines)


ANNOTATED_ROWS = replace(
    ROWS,
    title=Text("Working, with the cell of each number"),
    columns=(
        *ROWS.columns[:-1],
        Column(None, Text("Severity class"), get=attrgetter("row.severity")),
        Column(None, Text("Damage"), "amount", lambda r: r.row.damage and r.row.damage.value),
        Column(None, Text("Justification and notes"), get=_notes),
        ROWS.columns[-1],
    ),
)


class WorkingCells:
    """Makes the cell that shows a row's product, with the cell of each number under it.

    If `named`, each layer's name is there too, for a row that has no bow-tie to name them.
    """

    def __init__(self, language: Language, named: bool = False) -> None:
        self.language = language
        self._figure = cache(lambda value: escaped(language(value, "4")))
        self._name = cache(lambda name: f" {escaped(name)}" if named else "")

    def __call__(self, result: RowResult) -> str:
        row, working, name = result.row, row_working(result), self._name
        given, sheet = row.frequency or row.probability, row.cell.sheet
        places = [self._place(given.cell if given else row.cell, sheet)]
        if row.count and row.count.value != 1:
            places.append(self._place(row.count.cell, sheet))
        for factor, _ in result.factors:
            places.append(self._place(factor.cell, sheet) + name(factor.tag or factor.name))
        if not isinstance(working, Product) or len(working) != len(places):
            sentence = escaped(self.language(working))
            return f'<td class="long">{sentence}\n<small>{", ".join(places)}</small>'
        factors = map("<small>".join, zip(map(self._figure, working), places, strict=True))
        return f'<td class="product"><span>{_TIMES.join(factors)}</small></span>'

    def _place(self, cell: Cell, beside: str) -> str:
        """A cell's address, without its sheet if that is the row's own."""
        sheet, row, column = cell
        if sheet == beside and column:
            return f"{column_letters(column)}{row}"
        return escaped(self.language(cell))
