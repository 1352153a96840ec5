"""The results within the user's filters, tables and print set-up, and files that Excel accepts."""

import json
import subprocess

import pytest

from lopa.resources import WORKSHEETS
from lopa.write.template import blank_workbook
from tests.reader.files import CASES, edited, loaded, parts, with_part, zipped
from tests.write.filled.checks import HEADER, ROWS, assessed, column, filled, study

FORMATS = CASES / "formats"
LIKELIHOOD = "Likelihood (/yr) (lopa)"


def with_table(book, sheet):
    sheet.add_table("A1:G4", {"columns": [{"header": name} for name in HEADER]})


def test_a_filter_and_a_print_area_take_in_the_results():
    def decorate(book, sheet):
        sheet.autofilter("A1:G4")
        sheet.print_area("A1:G4")

    for values_only, last in ((False, "U"), (True, "Q")):
        data = filled(filled(study(decorate=decorate)), values_only=values_only)
        sheet = loaded(data)["LOPA"]
        assert sheet[f"{last}1"].value.startswith("lopa:|")
        assert sheet.auto_filter.ref == f"A1:{last}4"
        assert sheet.print_area == f"'LOPA'!$A$1:${last}$4"


def test_an_excel_table_takes_in_the_results_in_either_language():
    data = filled(study(decorate=with_table))
    assert loaded(data)["LOPA"].tables["Table1"].ref == "A1:U4"
    assert filled(data) == data
    assert loaded(filled(data, "ru", values_only=True))["LOPA"].tables["Table1"].ref == "A1:Q4"


def test_a_column_added_to_the_table_after_the_results_leaves_them_in_place():
    def change(book):
        sheet = book["LOPA"]
        table, sheet["V1"] = sheet.tables["Table1"], "Action"
        table.ref = table.autoFilter.ref = "A1:V4"
        table.tableColumns.append(type(table.tableColumns[0])(id=99, name="Action"))

    data = edited(filled(study(decorate=with_table)), change)
    for values_only in (False, True):
        sheet = loaded(filled(data, values_only=values_only))["LOPA"]
        assert (sheet["I1"].value, sheet["V1"].value) == (LIKELIHOOD, "Action")
    spare = [cell for cell in sheet[1] if str(cell.value).startswith("Not used")]
    assert [cell.column_letter for cell in spare] == ["R", "S", "T", "U"]
    assert all(sheet.column_dimensions[cell.column_letter].hidden for cell in spare)


def test_a_table_over_the_results_of_the_release_stays_whole():
    data = filled((FORMATS / "table-over-results.xlsx").read_bytes())
    (table,) = loaded(data)["LOPA"].tables.values()
    assert [each.name for each in table.tableColumns][15:18] == [
        *("Justification", "Working (lopa)", LIKELIHOOD)
    ]
    assert column(data, LIKELIHOOD)[0] == pytest.approx(0.1 * 0.1 * 0.3 * 0.25)


def test_a_true_zero_of_excel_2007_is_read_again():
    data = filled((FORMATS / "excel-2007-zero.xlsx").read_bytes())
    assert [result.likelihood for result in assessed(data).rows] == pytest.approx([0.01, 0])


def test_the_workbook_opens_on_a_visible_sheet():
    book = loaded(filled((FORMATS / "first-sheet-hidden.ods").read_bytes()))
    assert (book.worksheets[0].sheet_state, book.active.sheet_state) == ("hidden", "visible")


@pytest.mark.parametrize("name", ["checklist-sheet.xlsx", "value-beside-credit.xlsx"])
def test_an_odd_workbook_is_filled(name):
    data = filled((FORMATS / name).read_bytes())
    assert column(data, LIKELIHOOD)[0] == pytest.approx(0.2 * 0.01)


def test_a_calculation_chain_goes_with_the_formulas_that_it_lists():
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/calcChain"
    link = f'<Relationship Id="chain" Type="{kind}" Target="calcChain.xml"/></Rel'
    data = with_part(
        filled(study()), "xl/_rels/workbook.xml.rels", lambda x: x.replace("</Rel", link)
    )
    data = zipped(parts(data) | {"xl/calcChain.xml": b'<calcChain><c r="I2" i="1"/></calcChain>'})
    assert not any(b"calcChain" in part for part in parts(filled(data)).values())


def test_the_summary_links_to_each_sheet_and_charts_the_ranking():
    data = filled(study())
    book = loaded(data)
    ours = [sheet for sheet in book.worksheets[1:] if sheet.sheet_state == "visible"]
    links = [cell.hyperlink.location for cell in book["Summary"]["A"] if cell.hyperlink]
    assert [link.split("!")[0].strip("'") for link in links] == [s.title for s in ours[1:]]
    assert len({sheet.sheet_properties.tabColor.rgb for sheet in ours}) == 1
    (chart,) = book["Summary"]._charts
    labels = [point.v for point in chart.series[0].cat.strRef.strCache.pt]
    assert labels == [barrier.id for barrier in assessed(data).barriers]
    assert sum("charts/chart" in name for name in parts(filled(data))) == 1


def test_a_finding_links_to_its_cell():
    data = filled(study(rows=[[*ROWS[0][:4], 0.001, *ROWS[0][5:]]]))
    cells = [cell for row in loaded(data)["Findings"].iter_rows() for cell in row if cell.hyperlink]
    assert "LOPA!E2" in {cell.value for cell in cells}
    assert all(cell.hyperlink.location == cell.value for cell in cells)


def test_a_wide_sheet_prints_over_pages_with_its_first_columns():
    sheet = loaded(filled((WORKSHEETS / "tank-overfill.xlsx").read_bytes()))["LOPA"]
    assert sheet.page_setup.fitToWidth > 1
    assert (sheet.print_title_cols[:3], sheet.print_title_rows) == ("$A:", "$1:$1")


def test_the_sil_targets_print_legibly_and_the_summary_without_its_links():
    book = loaded(filled((WORKSHEETS / "lpg-terminal.xlsx").read_bytes()))
    widths = [column.width for column in book["SIL targets"].column_dimensions.values()]
    assert sum(widths) <= 175  # what A4 in landscape holds at 78 %
    first_link = next(cell.row for cell in book["Summary"]["A"] if cell.hyperlink)
    assert int(book["Summary"].print_area.rpartition("$")[2]) < first_link


def test_a_chosen_scale_stays():
    data = filled(study(decorate=lambda book, sheet: sheet.set_print_scale(85)))
    sheet = loaded(data)["LOPA"]
    assert (sheet.page_setup.scale, sheet.sheet_properties.pageSetUpPr.fitToPage) == (85, None)


def books_to_validate():
    yield from ((f"new-{code}", blank_workbook(code)) for code in ("en", "ru"))
    for path in sorted(WORKSHEETS.glob("*.xlsx")):
        yield path.stem, path.read_bytes()
        yield f"{path.stem}-filled", filled(path.read_bytes(), "ru" if "ru" in path.stem else "en")
    for path in (CASES / "decorated.xlsx", *FORMATS.glob("table*"), *FORMATS.glob("*.ods")):
        yield path.stem, filled(path.read_bytes())
    yield "values", filled(filled(study(decorate=with_table)), values_only=True)


def test_microsofts_validator_accepts_the_template_the_examples_and_filled_files(
    ooxml_validator, tmp_path
):
    errors = {}
    for name, data in books_to_validate():
        (path := tmp_path / f"{name}.xlsx").write_bytes(data)
        run = subprocess.run([ooxml_validator, path], capture_output=True, check=False)
        errors[name] = json.loads(run.stdout)["errors"]
    assert {name: found[:3] for name, found in errors.items() if found} == {}
