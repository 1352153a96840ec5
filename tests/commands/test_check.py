"""`lopa check`, and settling a column with its draft."""

import json

import pytest
from click.testing import CliRunner

from lopa.cli import app


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "unit.csv").write_text("Hazard,Cause,Frequency,Alarm,Wind\nH,a,1,0.1,0.5\n")
    return tmp_path


def lopa(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def test_it_shows_the_roles_and_a_draft_and_writes_nothing(folder):
    result = lopa("check", "unit.csv")
    assert result.exit_code == 0
    for words in ("unit!C1", "frequency of the initiating event", "unclear-column", '"Wind" = "?"'):
        assert words in result.stdout
    assert [path.name for path in folder.iterdir()] == ["unit.csv"]


def test_a_question_is_shown_drafted_and_fails_strict_until_it_is_answered(folder):
    (folder / "unit.csv").write_text(
        "Hazard,Tolerable frequency,Cause,Frequency,Purge\nH,0.01,a,0.05,0.1\n"
    )
    shown = lopa("check", "unit.csv").stdout
    for words in ("Why", "PROVISIONAL", 'columns."Purge" = "ipl"', '"Purge" = "?"'):
        assert words in shown
    assert lopa("analyze", "unit.csv", "--strict", "--json").exit_code == 1
    assert lopa("package", "unit.csv", "--out", "a.zip").stdout.startswith("PROVISIONAL")
    assert "PROVISIONAL" in lopa("verify", "a.zip").stdout
    (folder / "site.toml").write_text('[columns]\nPurge = "ipl"\n')
    assert lopa("analyze", "unit.csv", "--strict", "--map", "site.toml").exit_code == 0
    assert lopa("analyze", "lopa-out/unit.filled.xlsx", "--strict", "--json").exit_code == 0


def test_the_printed_answers_come_last_and_can_be_pasted_together(folder):
    (folder / "unit.csv").write_text(
        "Hazard,Tolerable frequency,Cause,Frequency,Purge,Wind\nH,1e-4,a,0.05,0.1,0.2\n"
    )
    shown = lopa("check", "unit.csv").stdout
    assert shown.index("Draft mapping file") < shown.index("PROVISIONAL")
    assert "Roles of columns" not in shown
    lines = [line for line in shown.splitlines() if line.startswith("      columns.")]
    chosen = {line.partition(" = ")[0]: line for line in lines}
    assert len(chosen) == 2
    (folder / "site.toml").write_text("\n".join(chosen.values()))
    answered = lopa("check", "unit.csv", "--map", "site.toml", "--write-map", "site.toml")
    assert answered.exit_code == 0
    assert "PROVISIONAL" not in answered.stdout
    assert "Roles of columns" in (folder / "site.toml").read_text(encoding="utf-8")


def test_the_roles_are_listed_for_an_unclear_column_that_no_question_asks_about(folder):
    assert "Roles of columns" in lopa("check", "unit.csv").stdout


def test_an_edited_draft_settles_the_column(folder):
    assert lopa("check", "unit.csv", "--write-map", "site.toml").exit_code == 0
    path = folder / "site.toml"
    path.write_bytes(path.read_bytes().replace(b'= "?"', b'= "modifier"'))
    assert "unclear" not in lopa("check", "unit.csv", "--map", "site.toml").stdout
    result = json.loads(lopa("analyze", "unit.csv", "--map", "site.toml", "--json").stdout)
    assert result["rows"][0]["likelihood"] == pytest.approx(0.05)


def test_a_mapping_file_is_replaced_only_by_its_own_continuation(folder):
    (folder / "site.toml").write_text('[columns]\nOther = "count"\n')
    assert lopa("check", "unit.csv", "--write-map", "site.toml").exit_code == 2
    assert (
        lopa("check", "unit.csv", "--map", "site.toml", "--write-map", "site.toml").exit_code == 0
    )
    assert '"Other" = "count"' in (folder / "site.toml").read_text(encoding="utf-8")


def test_a_refused_study_is_shown_before_its_problems(folder):
    (folder / "unit.csv").write_text("Hazard,Cause,Frequency,IPL: Alarm\nH,a,1,1.5\n")
    result = lopa("check", "unit.csv", "--lang", "ru")
    assert result.exit_code == 2
    assert "Как прочитаны столбцы" in result.stdout
    assert result.stderr.startswith("unit.csv: unit!D2: ")
