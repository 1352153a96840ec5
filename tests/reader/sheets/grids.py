"""Sheets from lists of rows, for the tests of the sheets beside LOPA."""

from lopa.reader.build.sheets import read_side_sheets, recognise
from lopa.reader.cells.grid import Sheet
from tests.reader.values.cells import cell


def sheet(name, *rows, **fields):
    cells = {
        number: {at: cell(value) for at, value in enumerate(row, 1) if value is not None}
        for number, row in enumerate(rows, 1)
    }
    return Sheet(name, {number: row for number, row in cells.items() if row}, **fields)


def attempt(*sheets):
    return read_side_sheets([(recognise(one), one) for one in sheets])


def read(*sheets):
    side = attempt(*sheets)
    assert not side.problems
    return side


def problems(*sheets):
    """The message at each refused cell."""
    return {str(cell): str(message) for cell, message in attempt(*sheets).problems}


def findings(side):
    return [(finding.code, finding.severity, str(finding.cell)) for finding in side.findings]
