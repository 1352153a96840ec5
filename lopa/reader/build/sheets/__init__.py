"""Every sheet of format 1 but LOPA: recognising it, and reading it into the model."""

from lopa.reader.build.sheets.recognition import recognise
from lopa.reader.build.sheets.side_sheets import SideSheets, read_side_sheets

__all__ = ["SideSheets", "read_side_sheets", "recognise"]
