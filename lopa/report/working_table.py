"""A hazard's rows with their working: each factor over its cell, and the sheet's own notes."""

from dataclasses import replace
from functools import cache

from lopa.analysis.bowtie_results import RowResult
from lopa.language import Language
from lopa.model.cells import column_letters
from lopa.model.text import Product, Text
from lopa.report.markup import escaped
from lopa.tables.bowtie_tables import ROWS, row_working
from lopa.tables.table import Column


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
        Column(None, Text("Severity class"), get=lambda result: result.row.severity),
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
        self.language, self.named, self._name = language, named, cache(escaped)
        self._figure = cache(lambda value: escaped(language(value, "4")))

    def __call__(self, result: RowResult) -> str:
        row, working = result.row, row_working(result)
        given = row.frequency or row.probability
        cells = [given.cell if given else row.cell]
        if row.count and row.count.value != 1:
            cells.append(row.count.cell)
        cells += [factor.cell for factor, _ in result.factors]
        sheet = row.cell.sheet
        places = [
            f"{column_letters(cell.column)}{cell.row}"
            if cell.sheet == sheet and cell.column
            else escaped(self.language(cell))
            for cell in cells
        ]
        if self.named:
            for place, (factor, _) in enumerate(result.factors, len(cells) - len(result.factors)):
                places[place] += f" {self._name(factor.tag or factor.name)}"
        if not isinstance(working, Product) or len(working) != len(places):
            sentence = escaped(self.language(working))
            return f'<td class="long">{sentence}\n<small>{", ".join(places)}</small>'
        factors = [
            f"<span>{figure}<small>{place}</small></span>"
            for figure, place in zip(map(self._figure, working), places, strict=True)
        ]
        return f'<td class="product">{" × ".join(factors)}'
