"""`lopa diff` as a user runs it."""

import json
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from lopa.cli import app

OLD = Path(__file__).parents[1] / "cases" / "credits.xlsx"


@pytest.fixture
def new(tmp_path):
    book = openpyxl.load_workbook(OLD)
    book.active["E2"] = 1
    book.active["D6"] = "<script>alert(1)</script>"
    book.active.insert_rows(1)
    book.save(tmp_path / "rev B.xlsx")
    return tmp_path / "rev B.xlsx"


def run(*arguments):
    return CliRunner().invoke(app, ["diff", *map(str, arguments)])


def test_json(new):
    result = json.loads(run(OLD, new, "--json").stdout)
    change = result["changes"][0]
    assert [change[key] for key in ("field", "old", "new", "old_cell", "new_cell")] == [
        "frequency", 0.1, 1, "LOPA!E2", "LOPA!E3",
    ]  # fmt: skip
    assert [(s["id"], s["old_sil"], s["new_sil"]) for s in result["sifs"]] == [("SIF-101", 2, 3)]


@pytest.mark.parametrize(("lang", "level"), [("en", "SIL 3"), ("ru", "УПБ 3")])
def test_terminal_and_page(new, tmp_path, lang, level):
    result = run(OLD, new, "--out", tmp_path / "out", "--lang", lang)
    page = (tmp_path / "out" / "rev B.diff.html").read_text(encoding="utf-8")
    assert result.exit_code == 0
    assert level in result.stdout
    assert level in page.replace("\N{NO-BREAK SPACE}", " ")
    assert "&lt;script&gt;alert(1)" in page


def test_the_problems_of_both_files_come_at_once(tmp_path):
    result = run(tmp_path / "a.xlsx", tmp_path / "b.xlsx")
    assert result.exit_code == 2
    assert "a.xlsx" in result.stderr
    assert "b.xlsx" in result.stderr
