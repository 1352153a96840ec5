"""Every sheet of format 1 but LOPA: recognising it, and reading it into the model."""

from lopa.formats.workbook.sheets.reader import SideSheets, read_side_sheets
from lopa.formats.workbook.sheets.recognition import recognise

__all__ = ["SideSheets", "read_side_sheets", "recognise"]
