"""`lopa srs`, and the example that has every part of a submission."""

import json
import zipfile

import openpyxl
import pytest

from tests.commands.running import ROOT, lopa, result_of
from tests.package.packages import resealed, unzipped, zipped

EXAMPLE = ROOT / "worksheets/lpg-terminal.xlsx"
PARTS = ("actions", "fn", "individual_risk", "alarp", "srs", "cause_effect", "critical_equipment")


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_the_sheet_is_added_with_a_row_for_each_sif_and_is_read(tmp_path, lang):
    source = ROOT / "worksheets/reactor-review-b.xlsx"
    assert lopa("srs", source, "--out", tmp_path, "--lang", lang).exit_code == 0
    copy = tmp_path / "reactor-review-b.with-srs.xlsx"
    book = openpyxl.load_workbook(copy)
    assert book.sheetnames[:-1] == openpyxl.load_workbook(source).sheetnames
    assert [cell.value for cell in book.worksheets[-1]["A"][3:]] == ["SIF-201", "SIF-202"]
    before = result_of(copy)
    assert before["sifs"] == result_of(source)["sifs"]
    book.worksheets[-1]["K3"] = "Feed shut"
    book.save(copy)
    missing = [[sheet["missing"] for sheet in one["srs"]] for one in (before, result_of(copy))]
    assert missing[1] == [count - 1 for count in missing[0]]
    assert lopa("srs", source, "--out", tmp_path).exit_code == 2  # the entries are kept


def test_a_sif_that_came_later_gets_a_further_sheet(tmp_path):
    book = openpyxl.load_workbook(EXAMPLE)
    book["SRS"].delete_rows(5)
    book.save(tmp_path / "s.xlsx")
    assert lopa("srs", tmp_path / "s.xlsx", "--out", tmp_path).exit_code == 0
    assert lopa("srs", tmp_path / "s.with-srs.xlsx", "--out", tmp_path).exit_code == 0
    assert not list(tmp_path.glob("*.with-srs.with-srs.xlsx"))


def test_a_plain_lopa_has_no_part_of_a_submission():
    result = result_of(ROOT / "worksheets/tank-overfill.xlsx")
    assert [result[key] for key in PARTS] == [[]] * len(PARTS)


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_the_example_has_every_part_and_its_package_verifies(tmp_path, lang):
    package = tmp_path / "p.zip"
    assert lopa("package", EXAMPLE, "--out", package, "--lang", lang).exit_code == 0
    with zipfile.ZipFile(package) as archive:
        assert {f"tables/{key}.csv" for key in PARTS} < set(archive.namelist())
        assert "LSHH-313" in archive.read("lpg-terminal.srs.html").decode()
        result = json.loads(archive.read("lpg-terminal.results.json"))
    assert result["status"] == "open"
    assert {one["required"] for one in result["alarp"] if not one["needed"]} == {True, False}
    assert lopa("verify", package).exit_code == 0
    package.write_bytes(zipped(resealed(unzipped(package.read_bytes()), build="0123456789abcdef")))
    assert lopa("verify", package).exit_code == 0
