"""Small .xlsx files, with each formula's value worked out here as a spreadsheet would."""

import io
import math
import re
from typing import NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_cell_to_rowcol

from lopa.analysis.assess import assess
from lopa.inputs import read_study
from lopa.reader.mapping import parse_mapping

FUNCTIONS = {"SUM": sum, "PRODUCT": math.prod}


class Worked(NamedTuple):
    """A formula that `value_of` cannot work out, with its value."""

    formula: str
    value: float


def value_of(rows, cell):
    """Formulas may use arithmetic, and SUM or PRODUCT of one range."""
    if isinstance(cell, Worked):
        return cell.value
    if not str(cell).startswith("="):
        return cell

    def values(match):
        top, left = xl_cell_to_rowcol(match[1])
        bottom, right = xl_cell_to_rowcol(match[2] or match[1])
        cells = [each for row in rows[top : bottom + 1] for each in row[left : right + 1]]
        found = [value_of(rows, each) for each in cells if each is not None]
        return repr(found if match[2] else found[0])

    expression = re.sub(r"([A-Z]\d+)(?::([A-Z]\d+))?", values, cell[1:].replace("$", ""))
    return eval(expression, dict(FUNCTIONS))


def pasted(rows):
    """The rows with values in place of their formulas."""
    return [[value_of(rows, cell) for cell in row] for row in rows]


def workbook(sheets):
    """`sheets` has the rows of each sheet by name; or it is the rows of one, which is called S."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        for name, rows in (sheets if isinstance(sheets, dict) else {"S": sheets}).items():
            sheet = book.add_worksheet(name)
            for down, row in enumerate(rows):
                for across, cell in enumerate(row):
                    text = cell.formula if isinstance(cell, Worked) else cell
                    if str(text).startswith("="):
                        sheet.write_formula(down, across, text, None, value_of(rows, cell))
                    else:
                        sheet.write(down, across, cell)
    return output.getvalue()


def analysed(sheets, mapping=""):
    """The assessment of these sheets, under the text of a mapping file."""
    return assess(read_study(workbook(sheets), "study.xlsx", parse_mapping(mapping)))


def required_pfds(assessment):
    return {sif.id: sif.required_pfd for sif in assessment.sifs}


def slips(assessment):
    return {str(f.cell): str(f.message) for f in assessment.findings if f.code == "stored-result"}
