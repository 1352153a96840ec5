"""A hazard's rows with their working: each factor over its cell, and the sheet's own notes."""

from dataclasses import replace
from functools import lru_cache

from lopa.analysis.bowtie_results import RowResult
from lopa.language import Language
from lopa.model.cells import Cell, column_letters
from lopa.model.text import Product, Text
from lopa.report.markup import escaped
from lopa.tables.bowtie_tables import ROWS
from lopa.tables.table import Column
from lopa.tables.working_text import row_working


def _notes(result: RowResult) -> str:
    row = result.row
    lines = [row.justification] if row.justification else []
    lines += [f"{f.tag or f.name}: {f.description}" for f in row.factors if f.description]
    lines += [f"{header}: {text}" for header, text in row.extra if text]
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
    """Makes the cell that shows a row's product."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self._figure = lru_cache(maxsize=4096)(lambda value: escaped(language(value, "4")))

    def __call__(self, result: RowResult) -> str:
        row, working = result.row, row_working(result)
        given = row.frequency or row.probability
        cells = [given.cell if given else row.cell]
        if row.count and row.count.value != 1:
            cells.append(row.count.cell)
        cells += [factor.cell for factor, _ in result.factors]
        places = [self._place(cell, row.cell) for cell in cells]
        if not isinstance(working, Product) or len(working) != len(places):
            sentence = escaped(self.language(working))
            return f'<td class="long">{sentence}\n<small>{", ".join(places)}</small>'
        figure = self._figure
        factors = [
            f"<span>{figure(value)}<small>{place}</small></span>"
            for value, place in zip(working, places, strict=True)
        ]
        return f'<td class="product">{" × ".join(factors)}'

    def _place(self, cell: Cell, beside: Cell) -> str:
        if cell.sheet == beside.sheet and cell.column:
            return f"{column_letters(cell.column)}{cell.row}"
        return escaped(self.language(cell))
