"""Small workbook files, made part by part, and changes to existing ones."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from lopa.model.problems import InputError
from lopa.reader.cells import read_book

CASES = Path(__file__).parents[1] / "cases"
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
SHEET = "xl/worksheets/sheet1.xml"


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(contents):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in contents.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
    return output.getvalue()


def with_part(data, name, change):
    contents = parts(data)
    changed = change(contents[name].decode())
    assert changed != contents[name].decode()
    return zipped(contents | {name: changed})


def relationships(*links):
    entries = "".join(
        f'<Relationship Id="rId{number}" Type="{LINKS}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(links, 1)
    )
    namespace = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{namespace}">{entries}</Relationships>'


def bare_xlsx(rows, after=""):
    """A workbook with no styles and no shared strings, around the XML of these rows."""
    kinds = "application/vnd.openxmlformats-officedocument.spreadsheetml"
    return zipped(
        {
            "[Content_Types].xml": (
                '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
                '<Default Extension="rels" '
                'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
                f'<Override PartName="/xl/workbook.xml" ContentType="{kinds}.sheet.main+xml"/>'
                f'<Override PartName="/{SHEET}" ContentType="{kinds}.worksheet+xml"/></Types>'
            ),
            "_rels/.rels": relationships(("officeDocument", "xl/workbook.xml")),
            "xl/workbook.xml": (
                f'<workbook xmlns="{MAIN}" xmlns:r="{LINKS}"><sheets>'
                '<sheet name="LOPA" sheetId="1" r:id="rId1"/></sheets></workbook>'
            ),
            "xl/_rels/workbook.xml.rels": relationships(("worksheet", "worksheets/sheet1.xml")),
            SHEET: f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData>{after}</worksheet>',
        }
    )


def as_strict(data):
    names = {
        MAIN: "http://purl.oclc.org/ooxml/spreadsheetml/main",
        LINKS: "http://purl.oclc.org/ooxml/officeDocument/relationships",
    }
    contents = parts(data)
    for old, new in names.items():
        contents = {
            name: content.replace(old.encode(), new.encode()) for name, content in contents.items()
        }
    return zipped(contents)


def written(build, **options):
    """The bytes of a workbook that `build(book)` makes with XlsxWriter."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, **options}) as book:
        build(book)
    return output.getvalue()


def loaded(data, **options):
    return openpyxl.load_workbook(io.BytesIO(data), **options)


def edited(data, change):
    """The workbook as another program saves it after `change(book)`."""
    book, output = loaded(data, rich_text=True), io.BytesIO()
    change(book)
    book.save(output)
    return output.getvalue()


def texts(data, name="study.xlsx"):
    """The first sheet's texts by row."""
    rows = read_book(data, name).sheets[0].rows
    return {row: [content.text for content in cells.values()] for row, cells in rows.items()}


def refused(data, name="study.xlsx"):
    """The message with which a file is refused."""
    with pytest.raises(InputError) as caught:
        read_book(data, name)
    return str(caught.value)
