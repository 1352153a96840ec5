"""`lopa analyze`, as a user or a script meets it."""

import json
import os
import shutil
import subprocess
import sys

import openpyxl
import pytest

from tests.commands.running import DESALTER, ROOT, lopa, result_of

OUTPUTS = ["desalter.filled.xlsx", "desalter.report.html", "desalter.results.json"]
PROMISED = {
    "hazards": "id likelihood expected_damage nodes",
    "rows": "id sheet row likelihood",
    "consequences": "hazard name category likelihood tolerable met required_rrf required_pfd sil",
    "barriers": "id category rank limit limit_share",
    "sifs": "id mode attainable required_pfd required_rrf required_pfh sil achieved_pfd "
    "achieved_pfh met",
    "findings": "code severity cell message",
}


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def workbook(path, *rows):
    book = openpyxl.Workbook()
    book.active.title = "LOPA"
    for row in (["Hazard", "Initiating event", "Frequency (/yr)", "IPL: Relief"], *rows):
        book.active.append(row)
    book.save(path)
    return path


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_the_main_job_writes_three_files_and_leaves_the_input(tmp_path):
    before = DESALTER.read_bytes()
    done = lopa("analyze", DESALTER)
    assert (done.exit_code, done.stderr) == (0, "")
    assert "SIL 1" in done.stdout
    assert names(tmp_path / "lopa-out") == OUTPUTS
    assert json.loads((tmp_path / "lopa-out" / OUTPUTS[2]).read_bytes()) == result_of(DESALTER)
    assert DESALTER.read_bytes() == before


def test_json_writes_files_only_with_out(tmp_path):
    result_of(DESALTER)
    assert names(tmp_path) == []
    result_of(DESALTER, "--out", "here")
    assert names(tmp_path / "here") == OUTPUTS


def test_json_has_the_promised_keys():
    result = result_of(ROOT / "worksheets" / "reactor-review.xlsx")
    assert result["format"] == 1
    for table, keys in PROMISED.items():
        assert set(keys.split()) <= set(result[table][0])
    ranks = [barrier["rank"] for barrier in result["barriers"]]
    assert ranks == sorted(ranks)


@pytest.mark.parametrize(
    "example", sorted((ROOT / "worksheets").glob("*.xlsx")), ids=lambda p: p.stem
)
def test_a_filled_example_gives_the_same_results(example):
    first = result_of(example, "--out", "a")
    again = result_of(f"a/{example.stem}.filled.xlsx")
    assert again | {"file": example.name} == first


def test_strict_fails_on_a_missed_target():
    assert lopa("analyze", DESALTER, "--json", "--strict").exit_code == 1
    assert lopa("analyze", DESALTER, "--json", "--strict", "--set", "SIS=0,04").exit_code == 0


@pytest.mark.parametrize("value", ["SIS", "SIS=2", "NOBODY=0.1", "SIS=nan"])
def test_a_bad_what_if_is_refused(value, tmp_path):
    done = lopa("analyze", DESALTER, "--set", value)
    assert (done.exit_code, done.stdout, names(tmp_path)) == (2, "", [])
    assert value.split("=")[0] in done.stderr


def test_every_problem_is_named_at_once_and_nothing_is_written(tmp_path):
    path = workbook(
        tmp_path / "bad.xlsx",
        ["H", "a", 0.1, -0.1],
        ["H", "b", None, 0.1],
        ["H", "c", 0.1, "PSV-404"],
        ["H", "d", 0.1, "#REF!"],
        ["H", "e", "=1/10", 0.1],
        ["H", "f", 0.1, "0.1/yr"],
    )
    done = lopa("analyze", path)
    cells = sorted(line.split(": ")[1] for line in done.stderr.splitlines())
    assert cells == [f"LOPA!{cell}" for cell in ("C3", "C6", "D2", "D4", "D5", "D7")]
    assert (done.exit_code, done.stdout, names(tmp_path)) == (2, "", ["bad.xlsx"])


def test_one_bad_file_does_not_stop_the_others(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(b"\x00\x01 no workbook")
    shutil.copy(DESALTER, tmp_path)
    workbook(tmp_path / "small.xlsx", ["H", "a", 0.5, 0.1])
    (tmp_path / "other").mkdir()
    twin = workbook(tmp_path / "other" / "small.xlsx", ["H", "a", 0.9, 0.1])
    done = lopa("analyze", "*.xlsx", twin, "--json", "--out", "out")
    assert done.exit_code == 2
    assert [result["file"] for result in json.loads(done.stdout)] == ["desalter.xlsx", "small.xlsx"]
    assert [line.split(": ")[0] for line in done.stderr.splitlines()] == ["a.xlsx", str(twin)]
    assert len(names(tmp_path / "out")) == 6


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp866"])
def test_any_console_and_cyrillic_paths(tmp_path, encoding):
    source = shutil.copy(DESALTER.with_stem("desalter-ru"), tmp_path / "мой расчёт.xlsx")
    script = (
        "import sys, lopa.cli\ntry: lopa.cli.main()\nfinally: print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "analyze", source, "--out", "папка 1"],
        env=os.environ | {"PYTHONIOENCODING": encoding, "PYTHONPATH": str(ROOT)},
        capture_output=True,
        check=True,
    )
    assert b"0,045" in done.stdout
    assert "мой расчёт.report.html" in names(tmp_path / "папка 1")
    assert not {b"pandas", b"scipy", b"fastapi", b"openpyxl"} & set(done.stderr.split())


def test_a_site_report_is_abridged_unless_asked_for_in_full(tmp_path):
    path = workbook(tmp_path / "site.xlsx", *([f"H{n}", "a", 0.1, 0.1] for n in range(1001)))
    drawn = {}
    for folder, flags in (("short", []), ("full", ["--full-report"])):
        lopa("analyze", path, "--out", folder, *flags)
        pages = b"".join(page.read_bytes() for page in (tmp_path / folder).glob("*.html"))
        drawn[folder] = (b"--full-report" in pages, pages.count(b"<svg") > 1001)
    assert drawn == {"short": (True, False), "full": (False, True)}
