"""Every sheet of format 1 but LOPA: recognising it, and reading it into the model."""

from lopa.read.build.sheets.reader import SideSheets, read_side_sheets
from lopa.read.build.sheets.recognition import recognise

__all__ = ["SideSheets", "read_side_sheets", "recognise"]
