"""Counts what a reader has taken in, and refuses the file as soon as it passes a limit."""

from lopa.model import limits
from lopa.model.cells import Cell
from lopa.model.problems import InputError, refusal
from lopa.model.text import Text
from lopa.reader.cells.grid import Content, Sheet, Span

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384


class SizeGuard:
    """The one way by which sheets and rows enter a book."""

    def __init__(self) -> None:
        self.cells = 0
        self.sheets = 0

    def new_sheet(self, name: str, hidden: bool = False) -> Sheet:
        """An empty sheet."""
        self.sheets += 1
        if self.sheets > limits.SHEETS:
            message = Text(
                "the workbook has more than {limit} sheets; split the study", limit=limits.SHEETS
            )
            raise refusal(None, message)
        return Sheet(name, hidden=hidden)

    def expect(self, sheet: Sheet, cells: int) -> None:
        """Refuse now if so many more cells would pass the limit."""
        if self.cells + cells > limits.CELLS:
            message = Text(
                "the file has more than {limit} cells that hold something; "
                "remove the sheets that are not part of the study, or split it",
                limit=limits.CELLS,
            )
            raise refusal(Cell(sheet.name), message)

    def add_row(
        self, sheet: Sheet, row: int, cells: dict[int, Content], *, are_short: bool = False
    ) -> None:
        """Add a row's cells, given in any order. A row with none is left out.

        `are_short`: the caller knows that no text is past the limit.
        """
        if not cells:
            return
        columns = sorted(cells)
        if columns != list(cells):
            cells = {column: cells[column] for column in columns}
        if not (0 < row <= LAST_ROW and columns[0] > 0 and columns[-1] <= LAST_COLUMN):
            raise past_the_edge(sheet.name)
        if row in sheet.rows:
            raise ValueError("a row is given twice")
        sheet.rows[row] = cells
        self.cells += len(cells)
        if len(sheet.rows) > limits.ROWS:
            message = Text(
                "the sheet has more than {limit} rows that hold something; split the study",
                limit=limits.ROWS,
            )
            raise refusal(Cell(sheet.name), message)
        if self.cells > limits.CELLS:
            self.expect(sheet, 0)
        if not are_short and max([len(c.text) for c in cells.values()]) > limits.CELL_CHARACTERS:
            longest = max(cells, key=lambda column: len(cells[column].text))
            raise refusal(Cell(sheet.name, row, longest), too_long())


def past_the_edge(sheet_name: str) -> InputError:
    """The refusal of a sheet larger than Excel's."""
    message = Text("the sheet reaches past Excel's last row or column; delete what stands there")
    return refusal(Cell(sheet_name), message)


def too_long() -> Text:
    """What is wrong with a cell past the limit."""
    return Text(
        "the cell has more than {limit} characters; shorten it", limit=limits.CELL_CHARACTERS
    )


def add_merge(sheet: Sheet, span: Span) -> None:
    """Add a merged range, cut to the sheet's size."""
    first_row, last_row = sorted((span.first_row, span.last_row))
    first_column, last_column = sorted((span.first_column, span.last_column))
    if 0 < first_row <= LAST_ROW and 0 < first_column <= LAST_COLUMN:
        span = Span(first_row, first_column, min(last_row, LAST_ROW), min(last_column, LAST_COLUMN))
        if span[:2] != span[2:]:
            sheet.merged.append(span)


def hide_columns(sheet: Sheet, first: int, last: int) -> None:
    """Note a range of hidden columns."""
    if first not in sheet.hidden_columns:
        sheet.hidden_columns.update(range(max(first, 1), min(last, LAST_COLUMN) + 1))
