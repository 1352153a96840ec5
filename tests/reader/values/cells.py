"""Cells for the tests of the value readers."""

from lopa.reader.cells.grid import Content


def cell(value, number_format=""):
    if isinstance(value, Content):
        return value
    if isinstance(value, str):
        return Content("text", value)
    return Content("number", f"{value:.15g}", float(value), number_format)
