"""Cells that are set from a command or from Python. Every figure is worked out in `books.py`."""

import json
from pathlib import Path

import pytest

import lopa
from lopa.changes.original import Original
from lopa.changes.recalculation import content_at
from lopa.resources import WORKSHEETS
from tests.changes.books import HEADERS, company
from tests.commands.running import lopa as run


@pytest.fixture
def result(tmp_path):
    def analysed(content, values, name="unit.xlsx"):
        (tmp_path / name).write_bytes(content)
        return lopa.analyze(lopa.read(tmp_path / name), values=values).to_dict()

    return analysed


def needed(result):
    return result["sifs"][0]["required_pfd"]


def as_table(book, sheet):
    sheet.add_table("A1:I4", {"name": "Unit", "columns": [{"header": h} for h in HEADERS]})


@pytest.mark.parametrize(
    "formula",
    [
        "=D{row}*Data!$B$1",
        "=D{row}*rate",
        "=Unit[[#This Row],[Tanks]]*rate",
        '=D{row}*VLOOKUP("Overfills of one tank",Data!A:B,2,FALSE)',
        '=D{row}*INDIRECT("Data!B1")',
        "=D{row}*OFFSET(Data!$A$1,0,1)",
        "{{=SUM(D{row}*Data!B1)}}",
    ],
)
def test_a_formula_follows_the_cell_that_is_set(result, formula):
    content = company(formula, prepare=as_table if "Unit[" in formula else None)
    found = result(content, {"Data!B1": 0.4, "'Unit 3'!D2": "12"})
    assert needed(found) == pytest.approx(1e-5 / (20 * 0.4 * 1e-3))
    assert found["what_if"] == {"Data!B1": 0.4, "Unit 3!D2": 12}
    assert not found["questions"]


@pytest.mark.parametrize(
    "formula",
    [
        "=OURMACRO(D{row},Data!B1)",
        "=IFERROR(OURMACRO(Data!B1),D{row}/10)",
        "=D{row}*Data!B1*[1]Other!A1",
        "=D{row}*SUM(Data:Data!B1)",
        "=D{row}*Data!B1*2",  # it does not give what the file stores
    ],
)
def test_an_input_that_cannot_be_recalculated_is_refused(result, formula):
    with pytest.raises(lopa.InputError, match=r"Unit 3!E2: this formula gives an input"):
        result(company(formula), {"Data!B1": 0.4})


def test_a_formula_that_the_change_cannot_reach_is_no_obstacle(result):
    found = result(company("=OURMACRO(D{row})"), {"Unit 3!F4": 0.5})
    assert needed(found) == pytest.approx(1e-5 / (0.5 * 1e-3 + 0.5 * 0.5 * 0.01))


def test_a_format_that_hides_its_formulas_is_refused(result, libreoffice, tmp_path):
    (tmp_path / "a.xlsx").write_bytes(company())
    old, open_format = (libreoffice(tmp_path / "a.xlsx", kind) for kind in ("xls", "ods"))
    with pytest.raises(lopa.InputError, match="cannot calculate"):
        result(old.read_bytes(), {"Data!B1": 0.4}, "unit.xls")
    found = result(open_format.read_bytes(), {"Data!B1": 0.4}, "unit.ods")
    assert needed(found) == pytest.approx(0.0025)


@pytest.mark.parametrize("pasted", [False, True])
@pytest.mark.parametrize("text", ["0,5", "50 %", "RRF 2", "5E-1"])
def test_a_value_takes_any_form_and_raises_no_slip(result, text, pasted):
    found = result(company(pasted=pasted), {"unit 3!f4": text})
    assert needed(found) == pytest.approx(1e-5 / 3e-3)
    assert found["status"] != "provisional"
    assert "stored-result" not in {finding["code"] for finding in found["findings"]}


def test_a_number_in_words_is_not_fed_to_a_formula(result):
    with pytest.raises(lopa.InputError, match="type a plain number"):
        result(company("=PRODUCT(D{row},Data!B1)"), {"Data!B1": "1 in 5"})


def test_cells_and_tags_are_set_together(result):
    found = result(company(), {"Data!B1": 0.2, "SIF-1": "RRF 100"})
    assert sum(row["likelihood"] for row in found["rows"]) == pytest.approx(2e-5)
    assert found["status"] == "not-met"


@pytest.mark.parametrize(
    ("address", "value", "words"),
    [
        ("Unit 3!F2", 7, "Unit 3!F2: the probability is 7"),
        ("Unit 3!Z99", 0.1, "no input"),
        ("Unit 3!H2", 0.1, "no input"),
        ("Unit 3!F1", "Alarm 2 PFD", "no input"),
        ("Unit 4!F2", 0.1, "no such sheet"),
        ("Unit 3!F0", 0.1, "no such cell"),
        ("Unit 3!F2", "=1/10", "only a value"),
        ("Unit 3!F2", float("nan"), "Unit 3!F2"),
    ],
)
def test_what_cannot_be_set_is_refused(result, address, value, words):
    with pytest.raises(lopa.InputError, match=words):
        result(company(), {address: value})


def test_a_change_answers_no_open_question(result):
    content = (WORKSHEETS / "own-layout.csv").read_bytes()
    before, after = (result(content, v, "own.csv") for v in ({}, {"own!E2": 0.2}))
    assert [q["cell"] for q in after["questions"]] == [q["cell"] for q in before["questions"]] != []
    assert after["rows"][0]["likelihood"] == pytest.approx(2 * before["rows"][0]["likelihood"])


def test_the_commands_set_a_cell_and_the_package_verifies(tmp_path):
    file, package, setting = tmp_path / "unit.xlsx", tmp_path / "a.zip", "Unit 3!F4=RRF 2"
    file.write_bytes(content := company())
    done = run("analyze", file, "--set", setting, "--json", "--out", tmp_path / "out")
    assert needed(json.loads(done.stdout)) == pytest.approx(1e-5 / 3e-3)
    assert run("package", file, "--set", setting, "--out", package).exit_code == 0
    assert run("verify", package).exit_code == 0
    assert file.read_bytes() == content


FIELD = Path(__file__).parents[1] / "cases" / "field"


@pytest.mark.parametrize("path", sorted(FIELD.glob("*.xlsx")), ids=lambda path: path.stem)
def test_in_any_layout_a_change_moves_its_own_number_alone(path):
    def numbers(study):
        return {
            (row.cell, row.category, number.cell): number.value
            for row in study.rows
            for number in (row.frequency, row.tolerable_frequency, *row.factors)
            if number
        }

    original = Original(path.read_bytes(), path.name)
    cells = [factor.cell for row in original.study.rows for factor in row.factors]
    typed = [(cell, content_at(original.book, cell)) for cell in cells]
    for cell, content in [(c, t) for c, t in typed if t and 0 < (t.number or 0) < 1][:1]:
        changed = original.change({cell: str(content.number / 2)})
        before, after = numbers(original.study), numbers(changed.study)
        assert {key[2] for key in before if after.get(key) != before[key]} <= {
            cell,
            *changed.calculated,
        }
        assert before != after
        assert not any(new and new.kind == "uncalculated" for new in changed.calculated.values())


def test_a_change_may_not_split_a_scenario(result):
    content = (FIELD / "18_barrier_per_row.xlsx").read_bytes()
    with pytest.raises(lopa.InputError, match="change it there too"):
        result(content, {"Threats and barriers!F3": 0.09})
