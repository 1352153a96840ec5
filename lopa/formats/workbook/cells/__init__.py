"""From a file to its cells."""

from lopa.formats.workbook.cells.archive import DAMAGE, Archive, damaged
from lopa.formats.workbook.cells.xlsx import XlsxReader
from lopa.formats.workbook.grid import Book
from lopa.model.problems import InputError


def read_book(data: bytes, name: str) -> Book:
    """The cells of a workbook, or InputError."""
    try:
        archive = Archive(data)
        return XlsxReader(archive, archive.related("", "officeDocument")[0]).book()
    except InputError:
        raise
    except DAMAGE as error:
        raise damaged() from error
