"""What the filled workbook holds, and that all of the user's is still in it."""

import csv
import io
import json
import re
import subprocess
import sys

import pytest

from lopa.analysis.assess import assess
from lopa.analysis.whatif import with_values
from lopa.inputs import read_study
from lopa.language import language
from lopa.reader.cells import read_book
from lopa.write.filled import fill_workbook
from tests.reader.cells.test_xlsx import SPELLINGS
from tests.reader.files import (
    CASES,
    SHEET,
    as_strict,
    bare_xlsx,
    edited,
    loaded,
    parts,
    with_part,
    written,
    zipped,
)
from tests.studies import approx
from tests.write.filled.checks import (
    HEADER,
    LIKELIHOODS,
    ROWS,
    assessed,
    column,
    filled,
    study,
    values,
)

SAMPLES = sorted(path.name for path in CASES.glob("*.xlsx"))
LISTS = {"[Content_Types].xml", "xl/_rels/workbook.xml.rels", "xl/workbook.xml", "xl/styles.xml"}


def test_the_columns_beside_the_rows():
    data = filled(study())
    assert column(data, "Working (lopa)")[2] == "0.05 × 0.1 × 0.01"
    assert column(data, "Likelihood (/yr) (lopa)") == LIKELIHOODS
    assert column(data, "Consequence total (lopa)") == [0.0201, 0.0201, 5e-5]
    assert column(data, "Target (lopa)") == ["SIF to be sized", "SIF to be sized", "met"]
    assert column(data, "Required RRF (lopa)") == [2010, 2010, None]
    assert column(data, "Required PFD (lopa)")[0] == 0.000497  # 1 / 2010 is 0.0004975
    assert column(data, "SIL (lopa)") == ["SIL 3", "SIL 3", None]


def test_a_gap_with_no_sif_and_a_row_with_two():
    rows = [["Fire", 1e-5, "Leak", 0.1, 0.1, None, None, None], [*ROWS[0], "SIF-2"]]
    data = filled(study([*HEADER, "SIF 2"], rows))
    assert column(data, "Target for (lopa)") == ["new SIF", "SIF-1, SIF-2"]
    assert column(data, "Required RRF (lopa)")[0] == 1000
    assert re.fullmatch(r"SIF-1: .+; SIF-2: .+", column(data, "Required PFD (lopa)")[1])


def test_the_nodes_of_the_desalter_get_the_articles_risks():
    data = filled((CASES / "desalter.xlsx").read_bytes())
    risks = column(data, "Risk through it (lopa)", sheet=2)
    assert [risk / 0.101202 for risk in risks[:3]] == approx([73.3, 566.56, 46], rel=1e-4)


def test_the_result_sheets_are_ready_to_read_and_print():
    book = loaded(filled(study()), data_only=True)
    assert book.sheetnames[:5] == ["LOPA", "Summary", "SIL targets", "Barrier ranking", "Findings"]
    assert book["Summary"]["A3"].value.startswith("One SIF is still to be sized. SIF-1 needs SIL 3")
    for sheet in book.worksheets[1:-1]:
        assert sheet.freeze_panes
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
    targets = book["SIL targets"]
    header, first = targets[targets.auto_filter.ref]
    assert targets.print_title_rows == f"${header[0].row}:${header[0].row}"
    pfd = first[[cell.value for cell in header].index("Required PFD")]
    assert pfd.value == 0.000497


def test_russian():
    data = filled(study(), "ru")
    assert "Сводка" in loaded(data).sheetnames
    assert "0,05 × 0,1 × 0,01" in values(data).values()


def test_a_what_if_says_so_everywhere():
    source = study()
    changed = assess(with_values(read_study(source, "a.xlsx"), {"SIF-1": 0.01}))
    data, _ = fill_workbook(source, changed, language("en"))
    assert column(data, "Likelihood (/yr) (lopa, what-if)") == [1e-6, 2e-4, 5e-5]
    for sheet in loaded(data, data_only=True).worksheets[1:-1]:
        assert any("what-if" in str(cell.value) for cell in sheet["A"])


@pytest.mark.parametrize("name", SAMPLES)
def test_only_the_needed_parts_change_and_every_cell_stays(name):
    source = (CASES / name).read_bytes()
    data = filled(source)
    before, after = parts(source), parts(data)
    for part in before.keys() - LISTS:
        if part.startswith("xl/worksheets/sheet"):
            for piece in re.findall(rb"<c .*?(?:</c>|(?=</row>))", before[part]):
                assert piece in after[part] or b"/>" in piece
            tail = before[part].partition(b"</sheetData>")[2]
            for piece in re.findall(rb"<(?!pageSetup|autoFilter)[^<]*", tail):
                assert piece in after[part]
        elif not part.startswith(("xl/tables/", "xl/calcChain")):
            assert after[part] == before[part], part
    assert read_book(data, name).sheets == read_book(source, name).sheets
    assert filled(source) == data == filled(data)


def test_a_sheets_own_results_are_kept_and_its_empty_ones_filled():
    def decorate(book, sheet):
        sheet.write("H2", 0.5)
        sheet.write_blank("H3", None, book.add_format({"num_format": "0.0E+00"}))
        sheet.write_formula("I4", '=IF(D4>1,1,"")', None, " ")

    data = filled(study([*HEADER, "Mitigated frequency", "Required RRF"], decorate=decorate))
    sheet = loaded(data)["LOPA"]
    assert column(data, "Mitigated frequency") == [0.5, 0.02, 5e-5]
    assert sheet["H3"].number_format == "0.0E+00"
    assert column(data, "Required RRF")[:2] == [2010, 2010]
    assert sheet["I4"].value == '=IF(D4>1,1,"")'
    assert loaded(data).calculation.fullCalcOnLoad


def test_the_columns_keep_clear_of_notes_tables_and_shapes():
    def decorate(book, sheet):
        sheet.add_table("A1:G4", {"columns": [{"header": name} for name in HEADER]})
        sheet.insert_textbox("I2", "Rev B", {"width": 100, "height": 30})
        sheet.write("M9", "A note")
        sheet.set_column("H:XFD", 3, None, {"hidden": True})
        sheet.print_area("A1:G4")

    sheet = loaded(filled(study(decorate=decorate)))["LOPA"]
    assert sheet["N1"].value == "Working (lopa)"
    assert not sheet.column_dimensions["N"].hidden
    assert (sheet.print_area, sheet.tables["Table1"].ref) == ("'LOPA'!$A$1:$AA$4", "A1:G4")


def test_each_repeated_header_gets_the_headings():
    data = filled(study(rows=[*ROWS[:2], [], HEADER, ROWS[2]]))
    assert [cell.value for cell in loaded(data, data_only=True)["LOPA"]["I"]] == [
        *("Likelihood (/yr) (lopa)", 1e-4, 0.02, None, "Likelihood (/yr) (lopa)", 5e-5)
    ]


def test_labels_down_the_side():
    def build(book):
        sheet = book.add_worksheet("Scenario 1")
        for place, row in enumerate([*zip(HEADER, ROWS[0], strict=True), ["Mitigated frequency"]]):
            sheet.write_row(place, 0, row)

    data = filled(written(build))
    assert column(data, "Likelihood (/yr) (lopa)")[0] == 1e-4
    assert loaded(data, data_only=True).worksheets[0]["B8"].value == 1e-4
    assert filled(data) == data


def test_a_row_with_a_target_for_each_category():
    header = ["Hazard", "Tolerable frequency, people", "Tolerable frequency, asset", *HEADER[2:5]]
    data = filled(study(header, [["Fire", 1e-5, 1e-1, "Leak", 0.1, 0.1]]))
    assert column(data, "people: Target (lopa)") == ["NOT MET"]
    assert column(data, "asset: Target (lopa)") == ["met"]


@pytest.mark.parametrize(
    "text", ["=1+1", "@SUM(A1)", "<script>&amp;", "a\x07b _x0041_", "😀" * 16_000]
)
def test_users_text_stays_text(text):
    data = filled(study(rows=[[text, *ROWS[0][1:]]]))
    formulas = "".join(re.findall("<f>([^<]*)", b"".join(parts(data).values()).decode()))
    assert formulas
    assert not re.search(r"=1\+1|@|script|_x00|😀", formulas)
    if text.isprintable():
        assert any(value == text for (sheet, _), value in values(data).items() if sheet != "LOPA")
    assert filled(data) == data


def test_macros_stay_and_the_suffix_says_so():
    def with_macros(xml):
        old = "openxmlformats-officedocument.spreadsheetml.sheet.main"
        return xml.replace(old, "ms-excel.sheet.macroEnabled.main")

    macros = {"xl/vbaProject.bin": bytes(range(256))}
    source = zipped(parts(with_part(study(), "[Content_Types].xml", with_macros)) | macros)
    data, suffix = fill_workbook(source, assessed(source), language("en"))
    assert (suffix, parts(data)["xl/vbaProject.bin"]) == (".xlsm", bytes(range(256)))


def test_a_strict_file_stays_strict():
    data = filled(as_strict(study()))
    assert not any(b"org/spreadsheetml/2006" in part for part in parts(data).values())
    assert b"officeDocument/2006" not in parts(data)["xl/_rels/workbook.xml.rels"]
    assert filled(data) == data


@pytest.mark.parametrize("spelling", sorted(SPELLINGS.keys() - {"cdata"}))
def test_unusual_spellings_of_a_sheet_with_no_styles(spelling):
    def cell(place, number, value):
        address = f'<c r="{"ABCDEFG"[place]}{number}"'
        if isinstance(value, str):
            return f'{address} t="inlineStr"><is><t>{value}</t></is></c>'
        return f"{address}/>" if value is None else f"{address}><v>{value}</v></c>"

    rows = "".join(
        f'<row r="{n}">{"".join(cell(place, n, value) for place, value in enumerate(row))}</row>'
        for n, row in enumerate([HEADER, *ROWS], 1)
    )
    source = with_part(bare_xlsx(rows), SHEET, SPELLINGS[spelling])
    data = filled(source)
    assert column(data, "Likelihood (/yr) (lopa)") == LIKELIHOODS
    assert read_book(filled(data), "a").sheets == read_book(source, "a").sheets


def test_a_csv_file_gives_a_new_workbook_with_its_cells():
    text = io.StringIO()
    rows = [[name, *row] for name, row in zip(["1.1", "1.10", "=A1"], ROWS, strict=True)]
    csv.writer(text, delimiter=";").writerows([["Scenario", *HEADER], *rows])
    data = filled(text.getvalue().encode(), name="a [very] long name, for a sheet of Excel.csv")
    assert column(data, "Frequency (/yr)") == [0.1, 0.2, 0.05]
    assert column(data, "Likelihood (/yr) (lopa)") == LIKELIHOODS
    assert [result.row.id for result in assessed(data).rows] == ["1.1", "1.10", "=A1"]


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_files_that_libreoffice_saved(libreoffice, kind):
    source = libreoffice(CASES / "typed.xlsx", kind).read_bytes()
    expected = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))["typed.xlsx"]
    data = filled(source)
    likelihoods = [value for value in column(data, "Likelihood (/yr) (lopa)") if value]
    assert likelihoods == approx(expected["row_likelihoods"])
    assert [result.likelihood for result in assessed(data).rows] == approx(likelihoods)


def test_the_bytes_do_not_depend_on_what_else_is_imported():
    source = edited(study(), lambda book: None)  # declares the links' prefix on each sheet
    code = (
        "import sys; from lopa.write.filled import fill_workbook as fill;"
        "from lopa.inputs import read_study; from lopa.analysis.assess import assess;"
        "from lopa.language import language; data = sys.stdin.buffer.read();"
        "sys.stdout.buffer.write(fill(data, assess(read_study(data, 'a.xlsx')), language('en'))[0])"
    )
    run = subprocess.run(
        [sys.executable, "-c", code], input=source, capture_output=True, check=True
    )
    assert run.stdout == filled(source)
