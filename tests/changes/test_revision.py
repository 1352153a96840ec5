import subprocess

import pytest

from lopa.analysis.assess import assess
from lopa.changes.original import Original
from lopa.changes.revision import save_revision
from lopa.changes.steps import AcceptedFinding, CellChange, LayerTrial, RecordedAction, mark_of
from lopa.inputs import read_study
from lopa.language import language
from lopa.model.cells import Cell
from lopa.model.problems import InputError
from lopa.outputs import filled_workbook
from lopa.resources import WORKSHEETS
from tests.changes.books import SIGNED, company, opened, parts, revised, with_shared_formulas

ACTION = RecordedAction("=Fit a second alarm", SIGNED, "SIF-1", 0.001, "B. Smith", "2027-03-01")


def analysed(content):
    return assess(read_study(content, "unit.xlsx"))


def codes(found):
    return {finding.code for finding in found.findings}


def test_only_what_must_change_is_changed():
    content = company()
    saved = revised(content, {"Unit 3!D2": "12"})
    before, after = parts(content), parts(saved)
    lists = {"[Content_Types].xml", "xl/_rels/workbook.xml.rels", "xl/workbook.xml"}
    differing = {name for name in before if before[name] != after[name]}
    assert differing - lists == {"xl/worksheets/sheet1.xml", "xl/styles.xml"}
    old, new = (opened(each, values=False)["Unit 3"] for each in (content, saved))
    cells = [cell.coordinate for row in old for cell in row]
    assert [at for at in cells if old[at].value != new[at].value] == ["D2"]
    sheet = opened(saved)["Unit 3"]
    assert (sheet["E2"].value, sheet["H2"].value) == pytest.approx((1.2, 1.2e-3))
    assert list(opened(saved)["Change log"].values)[3:] == [
        ("2026-01-02 03:04", "A. Ivanova", "cell changed", "Unit 3!D2", "2", "12", "Site records")
    ]
    assert not codes(analysed(saved)) & {"stored-result", "outdated-result"}


def test_libreoffice_calculates_what_is_stored(libreoffice, tmp_path):
    saved = revised(with_shared_formulas(company()), {"Unit 3!E2": "0.05", "Data!B1": "0.3"})
    opened(saved, values=False).save(tmp_path / "bare.xlsx")  # without any stored value
    theirs = opened(libreoffice(tmp_path / "bare.xlsx", "xlsx").read_bytes())["Unit 3"]
    for column in "EH":
        ours = [cell.value for cell in opened(saved)["Unit 3"][column][1:]]
        assert ours == pytest.approx([cell.value for cell in theirs[column][1:]])
    assert [cell.value for cell in theirs["E"][1:]] == pytest.approx([0.05, 0.9, 1.5])


def test_a_replaced_formula_is_no_slip_in_any_later_revision():
    first = revised(company("=D{row}*0.1"), {"Unit 3!E4": "0.05"})
    second = revised(first, {"Unit 3!E4": "0.01"})
    for saved, total in ((first, 0.55), (second, 0.51)):
        found = analysed(saved)
        assert found.sifs[0].required_pfd == pytest.approx(1e-5 / (total * 1e-3))
        assert "stored-result" not in codes(found)
        assert not found.questions
    log = [line[2:6] for line in opened(second)["Change log"].values][3:]
    assert log == [
        ("formula replaced", "Unit 3!E4", "=D4*0.1", "0.05"),
        ("cell changed", "Unit 3!E4", "0.05", "0.01"),
    ]


def test_a_typed_result_is_out_of_date_and_no_slip():
    found = analysed(revised(company(pasted=True), {"Unit 3!F2": "0.5", "Unit 3!F3": "0.3"}))
    (finding,) = (each for each in found.findings if each.code == "outdated-result")
    assert list(map(str, (finding.cell, *finding.other_cells))) == ["Unit 3!H2", "Unit 3!H3"]
    assert "stored-result" not in codes(found)
    assert not found.questions
    assert found.sifs[0].required_pfd == pytest.approx(1e-5 / (1e-3 + 9e-4 + 5e-4))


def test_a_result_that_cannot_be_recalculated_loses_its_value_and_keeps_its_formula():
    def add(book, sheet):
        sheet.write_formula("K2", "=OURMACRO(H2)", None, 5)

    saved = revised(company(prepare=add), {"Unit 3!F2": "0.5"})
    assert opened(saved)["Unit 3"]["K2"].value is None
    assert opened(saved, values=False)["Unit 3"]["K2"].value == "=OURMACRO(H2)"


def test_decisions_are_added_to_their_sheets_revision_after_revision():
    accepted = AcceptedFinding("operator-credit", "Unit 3!F2", SIGNED)
    first = revised(company(), {"Unit 3!F2": "0.01"}, accepted, ACTION)
    found = analysed(second := revised(first, {}, ACTION))
    assert [f.accepted for f in found.findings if f.code == "operator-credit"] == [
        "Site records (A. Ivanova)"
    ]
    assert [(a.id, a.text, a.owner, a.due, a.pfd.value) for a in found.study.actions] == [
        (number, ACTION.text, "B. Smith", "2027-03-01", 0.001) for number in ("A-1", "A-2")
    ]
    assert found.sifs[0].achieved_pfd is None
    assert opened(second).sheetnames[2:] == ["Accepted findings", "Actions", "Change log"]
    assert opened(second, values=False)["Actions"]["B2"].data_type == "s"


def test_a_formula_that_counts_the_actions_follows_them():
    def add(book, sheet):
        book.add_worksheet("Actions").write_row(0, 0, ["Action", "Owner"])
        book.get_worksheet_by_name("Data").write_formula("D1", "=COUNTA(Actions!A:A)", None, 1)

    assert opened(revised(company(prepare=add), {}, ACTION))["Data"]["D1"].value == 2


def test_a_sheet_of_the_users_that_is_called_actions_is_left_alone():
    def add(book, sheet):
        book.add_worksheet("Actions").write("A1", "See the tracker")

    saved = revised(company(prepare=add), {}, ACTION)
    assert [action.text for action in analysed(saved).study.actions] == [ACTION.text]
    assert list(opened(saved)["Actions"].values) == [("See the tracker",)]


def test_a_filled_workbook_is_filled_again():
    content = company()
    filled = filled_workbook(content, analysed(content), language("en"))[0]
    saved = revised(filled, {"Data!B1": "0.4"})
    assert analysed(saved).sifs[0].required_pfd == pytest.approx(0.0025)
    numbers = [v for row in opened(saved)["Unit 3"].values for v in row if isinstance(v, float)]
    assert pytest.approx(0.0025) in numbers


def test_a_formula_on_a_result_of_lopas_keeps_no_old_value():
    content = company()
    filled = filled_workbook(content, analysed(content), language("en"))[0]
    ours = next(c for c in opened(filled)["Unit 3"][2][9:] if isinstance(c.value, float))

    def add(book, sheet):
        book.get_worksheet_by_name("Data").write_formula(
            "D1", f"='Unit 3'!{ours.coordinate}*2", None, 7
        )

    content = company(prepare=add)
    filled = filled_workbook(content, analysed(content), language("en"))[0]
    assert opened(filled)["Data"]["D1"].value == 7
    assert opened(revised(filled, {"Unit 3!F2": "0.5"}))["Data"]["D1"].value is None


def test_a_text_file_becomes_a_workbook():
    text = b"Hazard,TMEL (/yr),Cause,Frequency (/yr),SIF\nFire,1E-5,Loop fails,0.1,SIF-1\n"
    saved = revised(text, {"unit!D2": "0.5"}, ACTION, name="unit.csv")
    assert analysed(saved).sifs[0].required_pfd == pytest.approx(2e-5)


@pytest.mark.parametrize(
    "step",
    [
        LayerTrial("SIF-1", 0.001),
        CellChange(Cell("Data", 1, 2), "1", ((1, "Overfills of one tank"), (2, "0.1"))),
        CellChange(Cell("Data", 1, 2), "1", mark_of({}), SIGNED),
    ],
)
def test_what_is_only_tried_or_has_lost_its_row_is_not_saved(step):
    with pytest.raises(InputError, match="only being tried"):
        save_revision(Original(company(), "unit.xlsx"), [step], "a")


def test_a_revision_is_valid_open_xml(ooxml_validator, tmp_path):
    reactor = (WORKSHEETS / "reactor-review.xlsx").read_bytes()
    shared = with_shared_formulas(company())
    for content, changes in ((reactor, {"LOPA!G4": "2"}), (shared, {"Unit 3!E2": "1"})):
        (tmp_path / "a.xlsx").write_bytes(revised(content, changes, ACTION))
        done = subprocess.run([ooxml_validator, tmp_path / "a.xlsx"], capture_output=True)
        assert done.returncode == 0, done.stdout
