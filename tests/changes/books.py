"""Small sheets in a company's own layout, whose formulas have stored values as Excel's would."""

import io
import re
import zipfile

import openpyxl
import xlsxwriter

from lopa.changes.original import Original
from lopa.changes.revision import save_revision
from lopa.changes.steps import CellChange, Signature, mark_of

HEADERS = ["Consequence", "TMEL (/yr)", "Cause", "Tanks", "Cause frequency (/yr)", "Alarm PFD"]
HEADERS += ["Relief valve PFD", "Mitigated frequency (/yr)", "SIF tag"]
CAUSES = [("Level loop fails", 2), ("Wrong tank is lined up", 3), ("Pump runs on", 5)]
SIGNED = Signature("Site records", "A. Ivanova", "2026-01-02 03:04")


def company(frequency="=D{row}*Data!$B$1", pasted=False, prepare=None):
    """Ten tanks at 0.1 a year each, behind 0.1 and 0.01: 1e-3 a year against 1e-5, so PFD 0.01."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet, data = book.add_worksheet("Unit 3"), book.add_worksheet("Data")
        data.write_row(0, 0, ["Overfills of one tank", 0.1])
        book.define_name("rate", "=Data!$B$1")
        sheet.write_row(0, 0, HEADERS)
        if prepare:
            prepare(book, sheet)
        for row, (cause, tanks) in enumerate(CAUSES, 2):
            cells = ["Fire", 1e-5, cause, tanks, tanks / 10, 0.1, 0.01, tanks / 1e4, "SIF-1"]
            sheet.write_row(row - 1, 0, cells)
            if not pasted:
                sheet.write_formula(f"E{row}", frequency.format(row=row), None, tanks / 10)
                sheet.write_formula(f"H{row}", f"=PRODUCT(E{row}:G{row})", None, tanks / 1e4)
    return stream.getvalue()


def parts(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def with_shared_formulas(content):
    """Column E as Excel stores a formula that was filled down."""
    members, stream, name = parts(content), io.BytesIO(), "xl/worksheets/sheet1.xml"
    first = members[name].replace(b"<f>D2*", b'<f t="shared" ref="E2:E4" si="0">D2*')
    members[name] = re.sub(rb"<f>D[34]\*[^<]*</f>", b'<f t="shared" si="0"/>', first)
    with zipfile.ZipFile(stream, "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return stream.getvalue()


def revised(content, changes, *steps, name="unit.xlsx"):
    original = Original(content, name)
    rows = {sheet.name: sheet.rows for sheet in original.book.sheets}
    cells = {original.cell(address): text for address, text in changes.items()}
    typed = [CellChange(c, t, mark_of(rows[c.sheet][c.row]), SIGNED) for c, t in cells.items()]
    return save_revision(original, [*typed, *steps], "unit.rev1")[1]


def opened(content, values=True):
    return openpyxl.load_workbook(io.BytesIO(content), data_only=values)
