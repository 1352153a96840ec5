"""Every format gives the same cells, and a file that is no workbook is named for what it is."""

import io
import subprocess
import sys

import pytest
from python_calamine import CalamineWorkbook

from lopa.reader.cells import read_book
from lopa.reader.cells.grid import Span
from tests.reader.cells.samples import CELLS, every_kind_xlsb, every_kind_xlsx
from tests.reader.files import CASES, as_strict, parts, refused, texts, zipped

OLE = bytes.fromhex("d0cf11e0a1b11ae1")


def assert_every_kind(data, expected_format):
    book = read_book(data, "misnamed.csv")
    study, old = book.sheets
    column = {row: cells[1] for row, cells in study.rows.items()}
    assert book.format == expected_format
    assert {row: (cell.kind, cell.text) for row, cell in column.items()} == CELLS
    assert [row for row, cell in column.items() if cell.struck] == [4]
    assert [row for row, cell in column.items() if cell.formula] == [5, 6]
    assert (column[8].format, column[9].format, column[11].format) == ("0%", "0.0E+00", "")
    assert (column[9].number, column[7].number) == (1.1e-5, 46032)
    assert list(study.rows[1]) == [1, 3]
    assert study.merged == [Span(14, 1, 15, 2)]
    assert (study.hidden_rows, study.hidden_columns) == ({11}, {3})
    assert (study.name, study.hidden, old.name, old.hidden) == ("Study", False, "Old", True)


@pytest.fixture(scope="module")
def saved(libreoffice, tmp_path_factory):
    path = tmp_path_factory.mktemp("kinds") / "kinds.xlsx"
    path.write_bytes(every_kind_xlsx())
    return {kind: libreoffice(path, kind).read_bytes() for kind in ("xlsx", "xls", "ods")}


def test_xlsx():
    assert_every_kind(every_kind_xlsx(), "xlsx")


def test_strict_xlsx():
    assert_every_kind(as_strict(every_kind_xlsx()), "xlsx")


def test_xlsb():
    assert_every_kind(every_kind_xlsb(), "xlsb")


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_files_that_libreoffice_saved(saved, kind):
    assert_every_kind(saved[kind], kind)


def test_the_xlsb_sample_is_what_another_reader_takes_it_for():
    book = CalamineWorkbook.from_filelike(io.BytesIO(every_kind_xlsb()))
    column = [row[0] for row in book.get_sheet_by_name("Study").to_python()]
    assert (column[0], column[3], column[5], column[10]) == ("0.13", 0.1, 0.05, -7)
    assert str(column[6]) == "2026-01-10"


def test_libreoffice_sees_the_same_formatting_in_the_xlsb_sample(libreoffice, tmp_path):
    path = tmp_path / "kinds.xlsb"
    path.write_bytes(every_kind_xlsb())
    study = read_book(libreoffice(path, "xlsx").read_bytes(), "kinds.xlsx").sheets[0]
    assert [study.rows[row][1].text for row in (1, 2, 3, 12)] == ["0.1³", "1×10⁻²", "0.01", "H₂S"]
    assert study.rows[4][1].struck
    assert (study.hidden_rows, study.hidden_columns) == ({11}, {3})
    assert study.merged == [Span(14, 1, 15, 2)]


def ods(rows, manifest=""):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="LOPA">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": manifest})


def test_ods_repeats_comments_and_formulas_with_no_value():
    data = ods(
        '<table:table-row table:number-rows-repeated="2">'
        '<table:table-cell table:number-columns-repeated="2" office:value-type="float" '
        'office:value="0.1"><office:annotation><text:p>5</text:p></office:annotation>'
        '</table:table-cell><table:table-cell table:formula="of:=A1"/>'
        '<table:table-cell table:formula="of:=B9" office:value-type="float" office:value="0">'
        "<text:p>Err:522</text:p></table:table-cell></table:table-row>"
        '<table:table-row table:number-rows-repeated="1048574">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
    )
    rows = read_book(data, "a.ods").sheets[0].rows
    kinds = {row: [content.kind for content in cells.values()] for row, cells in rows.items()}
    assert kinds == {row: ["number", "number", "uncalculated", "error"] for row in (1, 2)}


def test_ods_that_repeats_a_value_without_end_is_refused():
    cell = (
        '<table:table-cell table:number-columns-repeated="{}"><text:p>x</text:p></table:table-cell>'
    )
    row = '<table:table-row table:number-rows-repeated="999999999">{}</table:table-row>'
    assert "more than 4000000 cells" in refused(ods(row.format(cell.format(16384))))
    assert "past Excel's last row or column" in refused(ods(row.format(cell.format(10**9))))


def test_password_protected_files_are_named():
    start = b"\x09\x08\x10\x00\x00\x06\x05\x00" + bytes(12)
    locked_zip = bytearray(zipped({"a": "b"}))
    locked_zip[locked_zip.index(b"PK\1\2") + 8] |= 1
    for data in (
        OLE + bytes(600) + "EncryptedPackage\0".encode("utf-16-le"),
        start + b"\x2f\x00\x06\x00" + bytes(6) + b"\x0a\x00\x00\x00",
        ods("", manifest="<manifest:encryption-data/>"),
        bytes(locked_zip),
    ):
        assert "password-protected" in refused(data)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "is empty"),
        (b"%PDF-1.7 and so on", "not a workbook but PDF"),
        (b"<html><table><tr><td>1</td></tr></table>", "not a workbook but HTML"),
        (b'<?xml version="1.0"?><Workbook/>', "not a workbook but XML"),
        (zipped({"notes.txt": "x"}), "not a workbook but ZIP"),
        (OLE + "WordDocument\0".encode("utf-16-le"), "not a workbook but Word"),
        (OLE + bytes(600), "damaged"),
        (bytes(range(256)) * 8, "not a workbook"),
        (b"just some words\n", "not a workbook"),
        ((CASES / "typed.xlsx").read_bytes()[:3000], "damaged or incomplete"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_named(data, words):
    assert words in refused(data)


def test_excels_lock_file_is_named():
    assert "lock file" in refused(b"\x05Alice" + b" " * 159, "~$study.xlsx")


def test_part_names_may_differ_in_case_and_slashes():
    contents = parts((CASES / "typed.xlsx").read_bytes())
    renamed = zipped({name.upper().replace("/", "\\"): part for name, part in contents.items()})
    assert texts(renamed) == texts((CASES / "typed.xlsx").read_bytes())


def test_reading_and_filling_import_no_spreadsheet_library():
    code = "import sys, lopa.write.filled; print({'openpyxl', 'xlrd'} & set(sys.modules))"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "set()"
