"""From a file to its cells."""

from lopa.reader.cells import seals
from lopa.reader.cells.detection import read_every_cell
from lopa.reader.cells.grid import Book


def read_book(data: bytes, name: str) -> Book:
    """The user's cells in a workbook or a CSV file, or InputError.

    The format is told by the content; `name` only names the sheet of a CSV file.
    """
    book = read_every_cell(data, name)
    book.sheets = [sheet for sheet in book.sheets if seals.find_stamp(sheet) is None]
    for sheet in book.sheets:
        sheet.written = seals.find_written(sheet, exact=book.format != "csv")
        seals.remove(sheet, sheet.written)
    book.source = data
    return book
