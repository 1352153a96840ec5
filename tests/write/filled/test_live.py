"""After an edit and a recalculation, each result is that of a new analysis, or is flagged."""

import random
import re

import pytest

from lopa.model.problems import InputError
from lopa.resources import WORKSHEETS
from tests.reader.files import CASES, edited, loaded, parts, written
from tests.write.filled.checks import HEADER, ROWS, assessed, column, filled, study, values
from tests.write.filled.recalculated import (
    STALE,
    banners,
    change_anything,
    change_numbers,
    recalculate,
    results,
    sort_rows,
    wrong_results,
)

CANNOT_FOLLOW = f"{STALE}. The formulas cannot follow one of the edits."
LIKELIHOOD = "Likelihood (/yr) (lopa)"
OWN_HEADER = [*HEADER, "SIF PFD", "Mitigated frequency", "Comment"]
OWN_ROWS = [
    [*ROWS[0], "?"],
    [*ROWS[1], "?"],
    [*ROWS[2], None],
    ["Fire", 1e-4, "Seal leaks", 0.1, "LAH-7 (0.1)", None, "SIF-2", 0.005],
]
SAMPLES = [
    *(WORKSHEETS / f"{name}.xlsx" for name in ("tank-overfill", "separation-unit", "desalter")),
    *(CASES / f"{name}.xlsx" for name in ("credits", "grouped", "typed")),
    *sorted((CASES / "companies").glob("*.xlsx"))[::20],
]


def typing(**cells):
    def change(book):
        for address, value in cells.items():
            book["LOPA"][address] = value

    return change


def sorting(order, **cells):
    def change(book):
        sort_rows(book["LOPA"], [2, 3, 4, 5], order)
        typing(**cells)(book)

    return change


def typing_over_the_working(book):
    sheet = book["Live working"]
    next(cell for cell in sheet["D"] if cell.data_type == "f").value = 1e-9


def deleting_a_row(book):
    for cell in book["LOPA"][3]:
        cell.value = None


FOLLOWED = {
    "nothing": typing(),
    "a frequency": typing(D3=0.02),
    "a gap opens": typing(D4=0.5),
    "a SIF falls short": typing(H5=0.05),
    "a target": typing(B2=1e-6),
    "a SIF is no longer needed": typing(D2=1e-4, D3=1e-5),
    "sorting": sorting([5, 3, 4, 2]),
    "sorting and a frequency": sorting([3, 4, 5, 2], D2=0.02),
    "high demand": typing(D3=20),
    "high demand on a stated SIF": typing(D5=200),
}
REMARKS = {
    "a remark in a row": typing(J2="No credit for the relief valve"),
    "a remark under the table": typing(J9="No credit for the relief valve"),
}
TYPED_OVER = {
    "a likelihood": typing(L3=1e-9),
    "a likelihood cleared": typing(L3=None),
    "a likelihood and a frequency": typing(L3=1e-9, D2=0.5),
    "the working": typing_over_the_working,
}
NOT_FOLLOWED = {
    "words for a number": typing(E2="RRF 100"),
    "a number in a blank": typing(F3=0.01),
    "a zero in a blank": typing(F3=0),
    "a cleared number": typing(E2=None),
    "an RRF for a PFD": typing(F2=100),
    "a negative frequency": typing(D2=-1),
    "a date for a frequency": typing(D2=46032),
    "an error": typing(D2="=1/0"),
    "an error in a layer": typing(F4="=NA()"),
    "a number in words": typing(E5="LAH-7 (0.01)"),
    "a PFD for an open SIF": typing(H2=0.001),
    "a hazard's name": typing(A4="Overfill"),
    "a SIF's name": typing(G3="SIF-2"),
    "a unit": typing(D1="Frequency (/h)"),
    "a row added": typing(A7="Fire", C7="Hose bursts", D7=0.1),
    "a row deleted": deleting_a_row,
    "a column added": typing(AG1="IPL: Dike"),
}


@pytest.fixture(scope="module")
def first():
    return filled(study(OWN_HEADER, OWN_ROWS))


@pytest.fixture(scope="module")
def after(first, libreoffice, tmp_path_factory):
    edits = FOLLOWED | REMARKS | TYPED_OVER | NOT_FOLLOWED
    books = [edited(first, change) for change in edits.values()]
    saved = recalculate(libreoffice, tmp_path_factory.mktemp("edited"), books)
    return dict(zip(edits, saved, strict=True))


def test_a_likelihood_is_a_short_formula_over_the_rows_own_cells(first):
    sheet = loaded(first)["LOPA"]
    assert sheet["I2"].value == sheet["L2"].value == "=IF(lopa_current,D2*E2*F2,lopa_stale)"
    assert sheet["L5"].value == "=IF(lopa_current,D5*0.1*H5,lopa_stale)"


def test_only_functions_of_both_excel_2016_and_libreoffice_are_used(first):
    formulas = "".join(re.findall("<f>([^<]*)", b"".join(parts(first).values()).decode()))
    known = """IF IFERROR AND SUM SUMIF SUMSQ SUMPRODUCT MIN MAX COUNT COUNTA COUNTIF ROW ROWS
        COLUMN ISFORMULA ISNUMBER ISTEXT N T ROUND ROUNDUP ROUNDDOWN INT LOG10 CHOOSE"""
    assert set(re.findall(r"([A-Z][A-Z0-9.]*)\(", formulas)) <= set(known.split())


def test_plain_values_have_no_formula_and_the_same_results(first):
    plain = filled(first, values_only=True)
    assert not any(re.search(b"<f>|lopa_|<cfRule", part) for part in parts(plain).values())
    assert not {"Live working", "lopa checks"} & set(loaded(plain).sheetnames)
    assert results(plain) == results(first)
    assert values(filled(plain)) == values(first)


def test_the_formulas_give_the_stored_values(first, after):
    assert results(after["nothing"]) == pytest.approx(results(first))
    assert set(banners(after["nothing"]).values()) == {None}


@pytest.mark.parametrize("name", REMARKS)
def test_a_new_remark_takes_the_verdict_away_and_raises_a_banner(first, after, name):
    assert banners(after[name])["Summary"].startswith("A remark was edited")
    assert values(after[name])["Summary", "A3"].startswith("No verdict")
    assert column(after[name], LIKELIHOOD)[:4] == pytest.approx(column(first, LIKELIHOOD))


@pytest.mark.parametrize("name", TYPED_OVER)
def test_nothing_rests_on_a_number_typed_over_a_formula(after, name):
    assert banners(after[name])["Summary"] == f"{STALE}. One of lopa's formulas was typed over."
    assert set(column(after[name], "Consequence total (lopa)")) == {STALE}
    assert results(after[name])["Summary", ("SIF-1",), 1, "SIL"] == STALE


@pytest.mark.parametrize(
    ("name", "heading", "expected"),
    [
        ("a frequency", LIKELIHOOD, [1e-4, 0.002, 5e-5, 5e-5]),
        ("a frequency", "Mitigated frequency", [1e-4, 0.002, 5e-5, 5e-5]),
        ("a frequency", "Required RRF (lopa)", [210, 210, None, 100]),
        ("a frequency", "SIL (lopa)", ["SIL 2", "SIL 2", None, "SIL 1"]),
        ("a gap opens", "Target for (lopa)", ["SIF-1", "SIF-1", "new SIF", "SIF-2"]),
        ("a gap opens", "Required PFD (lopa)", [0.000497, 0.000497, 0.2, 0.01]),
        ("a SIF falls short", "Target (lopa)", [*["SIF to be sized"] * 2, "met", "NOT MET"]),
        ("a target", "SIL (lopa)", ["SIL 4", "SIL 4", None, "SIL 1"]),
        ("a SIF is no longer needed", "Target (lopa)", ["met"] * 4),
        ("sorting", "Consequence total (lopa)", [5e-5, 0.0201, 5e-5, 0.0201]),
        ("sorting and a frequency", "Required RRF (lopa)", [210, None, 100, 210]),
        ("high demand", "SIL (lopa)", [STALE, STALE, None, "SIL 1"]),
    ],
)
def test_a_plain_number_is_followed(after, name, heading, expected):
    assert column(after[name], heading) == pytest.approx(expected)


@pytest.mark.parametrize("hazards", [2, 31])
def test_a_sif_follows_the_hazards_that_it_covers_wholly_or_partly(hazards, libreoffice, tmp_path):
    rows = [
        ["Fire", 1e-4, "Seal leaks", 0.1, 0.1, None, "SIF-1"],
        ["Fire", 1e-4, "Hose bursts", 0.05, 0.1, 0.01, None],
        *([f"Spill {n}", 1e-4, f"Loop {n} fails", 0.1, 0.1, None, "SIF-1"] for n in range(hazards)),
    ]
    data = filled(study(HEADER, rows))
    edits = [typing(), typing(D2=0.4), typing(D3=0.09), typing(D5=0.5)]
    saved = recalculate(libreoffice, tmp_path, [edited(data, edit) for edit in edits])
    assert [column(each, "Required RRF (lopa)")[0] for each in saved] == [200, 800, 1000, 500]


@pytest.mark.parametrize("name", FOLLOWED)
def test_what_is_still_shown_is_right(after, name):
    assert wrong_results(after[name]) == {}


def test_the_banners_tell_live_sheets_from_others(after):
    said = banners(after["a frequency"])
    assert said["SIL targets"].startswith("Inputs were edited")
    assert said["Barrier ranking"] == said["Findings"]
    assert said["Findings"].startswith(STALE)
    assert values(after["a frequency"])["Summary", "A3"].startswith("No verdict")
    assert results(after["a frequency"])["Summary", ("SIF-1",), 1, "SIL"] == "SIL 2"
    assert banners(after["sorting"])["Findings"].startswith("Rows were sorted")
    assert banners(after["high demand"])["Summary"] == f"{STALE}. A SIF may now be in high demand."


@pytest.mark.parametrize("name", NOT_FOLLOWED)
def test_any_other_edit_leaves_no_figure(after, name):
    assert set(banners(after[name]).values()) == {CANNOT_FOLLOW}
    assert set(column(after[name], "SIL (lopa)")) <= {STALE, None}
    assert not any(isinstance(value, float) for value in results(after[name]).values())


def test_a_flagged_workbook_is_analysed_again(after):
    data = after["a number in a blank"]
    assert [result.row.stored for result in assessed(data).rows] == [()] * 4
    again = filled(data)
    assert column(again, "Mitigated frequency") == [1e-4, 2e-4, 5e-5, 5e-5]
    assert not any(name.startswith("Old") for name in loaded(again).sheetnames)


@pytest.mark.parametrize("kind", ["ods", "xls"])
def test_an_edited_workbook_in_another_format_is_analysed_again(first, libreoffice, tmp_path, kind):
    path = tmp_path / "edited.xlsx"
    path.write_bytes(edited(first, FOLLOWED["a frequency"]))
    data = libreoffice(path, kind).read_bytes()
    assert [result.row.stored for result in assessed(data).rows] == [()] * 4
    assert loaded(filled(data)).sheetnames == loaded(first).sheetnames


def test_a_kept_sheet_has_no_formula_of_ours(first):
    def change(book):
        book["SIL targets"]["Z5"] = "=1+1"

    sheet = loaded(filled(edited(first, change)))["Old SIL targets"]
    assert [c.value for row in sheet.iter_rows() for c in row if c.data_type == "f"] == ["=1+1"]


def test_a_users_formula_over_our_cells_makes_no_circle(libreoffice, tmp_path):
    def decorate(book, sheet):
        sheet.write_formula("D8", "=SUM(I2:I5)", None, 1)
        book.set_calc_mode("manual")

    data = filled(study(OWN_HEADER, OWN_ROWS, decorate))
    assert loaded(data).calculation.calcMode is None
    (saved,) = recalculate(libreoffice, tmp_path, [edited(data, typing(D3=0.02))])
    assert values(saved)["LOPA", "D8"] == pytest.approx(0.0022)


def test_a_look_up_that_fails_leaves_no_figure(libreoffice, tmp_path):
    def change(book):
        book["Scenarios"]["E3"] = "No such layer"

    data = filled((CASES / "companies" / "combined-pfd-by-look-up.xlsx").read_bytes())
    (saved,) = recalculate(libreoffice, tmp_path, [edited(data, change)])
    assert set(banners(saved).values()) == {CANNOT_FOLLOW}


def test_each_scale_is_followed(libreoffice, tmp_path):
    def build(book):
        sheet = book.add_worksheet("LOPA")
        header = ["Hazard", "Tolerable frequency (/yr)", "Initiating event", "Frequency (/h)"]
        header += ["IPL: Alarm (RRF)", "IPL: Relief (credits)", "Modifier: Ignition (%)"]
        sheet.write_row(0, 0, header)
        sheet.write_row(1, 0, ["Fire", 1e-5, "Leak", 1e-5, 10, 1, 10])

    data = edited(filled(written(build)), typing(D2=2e-5, E2=20, F2=2, G2=30))
    (saved,) = recalculate(libreoffice, tmp_path, [data])
    assert column(saved, LIKELIHOOD) == pytest.approx([2e-5 * 8760 / 20 * 0.01 * 0.3])


def test_random_edits_of_many_layouts(libreoffice, tmp_path):
    books = []
    for path in SAMPLES:
        try:
            data = filled(path.read_bytes())
        except InputError:
            continue
        read, dice = assessed(data).study, random.Random(path.name)
        for change in (change_numbers, change_anything):
            books.append(edited(data, lambda book, c=change, r=read, d=dice: c(book, r, d)))
    followed = 0
    for data in recalculate(libreoffice, tmp_path, books):
        numbers = [value for value in results(data).values() if isinstance(value, float)]
        followed += bool(numbers)
        assert not numbers or wrong_results(data) == {}
    assert followed >= len(SAMPLES) / 2
