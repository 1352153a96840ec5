"""Every sheet of format 1 but LOPA: recognising it, and reading it into the model."""

from lopa.reader.build.sheets.reader import SideSheets, read_side_sheets
from lopa.reader.build.sheets.recognition import recognise

__all__ = ["SideSheets", "read_side_sheets", "recognise"]
