"""The many ways in which programs spell an .xlsx sheet."""

import re

import pytest

from lopa.reader.cells import read_book
from tests.reader.files import (
    MAIN,
    SHEET,
    bare_xlsx,
    edited,
    parts,
    refused,
    texts,
    with_part,
    written,
    zipped,
)

ROWS = (
    '<row r="1"><c r="A1" t="inlineStr"><is><t>PFD &amp; RRF</t></is></c></row>'
    '<row r="2"><c r="A2"><v>0.1</v></c><c r="B2"/><c r="C2"><f>A2/10</f><v>1E-2</v></c></row>'
)
SPELLINGS = {
    "prefix": lambda xml: re.sub("<(/?)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "two prefixes": lambda xml: re.sub(r"<(/?)([cv])\b", r"<\1y:\2", xml).replace(
        "xmlns=", f'xmlns:y="{MAIN}" xmlns='
    ),
    "no addresses": lambda xml: re.sub(r' r="\w+"', "", xml),
    "single quotes": lambda xml: xml.replace('"', "'"),
    "address last": lambda xml: re.sub(r'<c (r="\w+")', r'<c s="0" \1', xml),
    "indented": lambda xml: xml.replace("><", ">\r\n  <"),
    "comments": lambda xml: xml.replace("</c>", '</c><!-- <c r="Z9"><v>9</v></c> -->'),
    "extension in a row": lambda xml: xml.replace("</row>", "<extLst><ext/></extLst></row>"),
    "instruction": lambda xml: xml.replace("</c>", '</c><?note <c r="Z9"><v>9</v></c> ?>'),
    "cdata": lambda xml: xml.replace("PFD &amp; RRF", "<![CDATA[PFD & RRF]]>"),
    "utf-16": lambda xml: f'<?xml version="1.0" encoding="UTF-16"?>{xml}'.encode("utf-16"),
    "code page": lambda xml: f'<?xml version="1.0" encoding="windows-1251"?>{xml}',
}


def cell(xml):
    data = bare_xlsx(f'<row r="1">{xml}</row>')
    return read_book(data, "a.xlsx").sheets[0].rows.get(1, {}).get(1)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings_of_one_sheet(spelling):
    rows = read_book(with_part(bare_xlsx(ROWS), SHEET, SPELLINGS[spelling]), "a").sheets[0].rows
    found = {(r, c): cell.text for r, cells in rows.items() for c, cell in cells.items()}
    assert found == {(1, 1): "PFD & RRF", (2, 1): "0.1", (2, 3): "0.01"}


@pytest.mark.parametrize(
    ("xml", "kind", "text"),
    [
        ("<c><f>B1</f></c>", "uncalculated", "="),
        ("<c><f>B1</f><v/></c>", "uncalculated", "="),
        ('<c t="str"><f t="shared" si="0"/></c>', "uncalculated", "="),
        ('<c t="e"><v>#REF!</v></c>', "error", "#REF!"),
        ("<c><v>NaN</v></c>", "error", "#NUM!"),
        ('<c t="b"><v>1</v></c>', "boolean", "TRUE"),
        ('<c t="d"><v>2026-01-10T00:00:00Z</v></c>', "date", "2026-01-10"),
        ('<c t="str"><f>B1</f><v>a_x000A_b_x005F_x0041_</v></c>', "text", "a\nb_x0041_"),
        ('<c t="inlineStr"><is><t>a</t><rPh sb="0" eb="1"><t>b</t></rPh></is></c>', "text", "a"),
        ("<c><v>0.30000000000000004</v></c>", "number", "0.3"),
    ],
)
def test_kinds_of_cell(xml, kind, text):
    assert (cell(xml).kind, cell(xml).text) == (kind, text)


def test_a_formula_that_shows_nothing_is_empty_and_is_remembered():
    sheet = read_book(bare_xlsx('<row><c t="str"><f>""</f><v></v></c></row>'), "a").sheets[0]
    assert (sheet.rows, sheet.blank_formulas) == ({}, {(1, 1)})


def test_the_zero_that_a_library_stores_for_a_formula_is_no_value():
    data = written(lambda book: book.add_worksheet().write("A1", "=1/10"))
    assert read_book(data, "a").sheets[0].rows[1][1].kind == "uncalculated"
    assert cell("<c><f>1-1</f><v>0</v></c>").number == 0


def test_a_formula_saved_by_openpyxl_has_no_value():
    data = edited(bare_xlsx(ROWS), lambda book: None)
    assert read_book(data, "a").sheets[0].rows[2][3].kind == "uncalculated"


def test_dates_from_1904():
    def build(book):
        book.add_worksheet().write("A1", 44570, book.add_format({"num_format": 14}))

    assert texts(written(build, date_1904=True)) == {1: ["2026-01-10"]}


def test_a_first_run_with_no_font_has_its_cells():
    def build(book):
        struck, plain = book.add_format({"font_strikeout": True}), book.add_format({"bold": True})
        sheet = book.add_worksheet()
        sheet.write_rich_string("A1", "0.1", plain, "0.01", struck)
        sheet.write_rich_string("A2", struck, "0.", struck, "1")
        sheet.write("A3", 1, book.add_format({"font_script": 1}))

    rows = read_book(written(build), "a").sheets[0].rows
    found = [(cells[1].text, cells[1].struck) for cells in rows.values()]
    assert found == [("0.01", False), ("0.1", True), ("¹", False)]


def test_a_row_of_no_height_is_hidden():
    data = bare_xlsx('<row r="3" ht="0" customHeight="1"><c r="A3"><v>1</v></c></row>')
    assert read_book(data, "a").sheets[0].hidden_rows == {3}


@pytest.mark.parametrize(
    "rows",
    [
        '<row r="1"><c r="A1"><v>0.1</v><c r="B1"><v>0.2</v></c></row>',
        '<row r="1"><c r="A1"><v>0.1</v></c><c r="A1"><v>0.2</v></c></row>',
        '<row r="1"><c r="A1"><v>0.1</v></c><row r="2"><c r="B2"><v>0.2</v></c></row>',
        '<row r="1"><c r="A2"><v>0.1</v></c></row>',
        '<row r="1"><c r="A1" t="s"><v>7</v></c></row>',
        '<row r="1"><c r="A1"><v>0,1</v></c></row>',
        '<c r="A1"><v>0.1</v></c>',
    ],
)
def test_a_broken_sheet_is_refused_rather_than_read_in_part(rows):
    assert "damaged" in refused(bare_xlsx(rows))


def test_entities_are_not_expanded():
    contents = parts(bare_xlsx('<row><c t="inlineStr"><is><t>&a;</t></is></c></row>'))
    contents[SHEET] = b'<!DOCTYPE worksheet [<!ENTITY a "0.1">]>' + contents[SHEET]
    assert "damaged" in refused(zipped(contents))


STRINGS = "xl/sharedStrings.xml"


def with_strings(change):
    def build(book):
        book.add_worksheet().write_row(0, 0, ["a < b & c", " two\nlines ", "ЧП_x0041_", "last"])

    data = written(build)
    return with_part(data, STRINGS, change) if change else data


@pytest.mark.parametrize(
    "change",
    [
        None,
        lambda xml: xml.replace("last", "&#108;&#x61;st"),
        lambda xml: xml.replace("\n", "\r\n"),
        lambda xml: xml.replace("<t>last</t>", "<r><t>la</t></r><r><t>st</t></r>"),
        lambda xml: xml.replace("last", "<![CDATA[last]]>"),
        lambda xml: xml.replace("<si>", "<!-- <si><t>no</t></si> --><si>", 1),
        lambda xml: xml.replace("UTF-8", "windows-1251").encode("cp1251"),
    ],
)
def test_spellings_of_the_shared_strings(change):
    cells = read_book(with_strings(change), "a.xlsx").sheets[0].rows[1].values()
    assert [cell.text for cell in cells] == ["a < b & c", " two\nlines ", "ЧП_x0041_", "last"]


@pytest.mark.parametrize("broken", ["&nbsp;", "a & b", "<b>"])
def test_broken_shared_strings_are_refused(broken):
    assert "damaged" in str(refused(with_strings(lambda xml: xml.replace("last", broken))))
