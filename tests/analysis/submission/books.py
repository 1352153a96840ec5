"""Small workbooks, as a user would type them, and their JSON results."""

import io

import openpyxl

from lopa.analysis.assess import assess
from lopa.inputs import read_study
from lopa.language import language
from lopa.tables.index import result_json


def table(*rows):
    """Rows given as dictionaries, under one header."""
    header = list({key: None for row in rows for key in row})
    return [header, *([row.get(key) for key in header] for row in rows)]


def scenario(hazard, cause, frequency, more=None, **named):
    fields = {"Hazard": hazard, "Initiating event": cause, "Frequency (/yr)": frequency}
    return fields | {key.capitalize(): value for key, value in named.items()} | (more or {})


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def assessed(sheets):
    return assess(read_study(workbook(sheets), "study.xlsx"))


def result(sheets):
    return result_json(assessed(sheets), language("en"))


def found(result, code):
    return [(f["severity"], f["cell"]) for f in result["findings"] if f["code"] == code]
