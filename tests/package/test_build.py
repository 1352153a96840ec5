import csv
import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from lopa.cli import app
from lopa.package.build import build_package
from lopa.package.checking import verify_package
from lopa.package.csv_table import write_table
from lopa.recipe import Recipe
from lopa.version import __version__
from tests.package.packages import replaced, resealed, unzipped, zipped
from tests.service.workbooks import tanks

CASES = Path(__file__).parents[1] / "cases"


def lopa(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def test_the_package_holds_the_input_every_output_and_their_hashes():
    source = tanks()
    members = unzipped(build_package(Recipe("t.xlsx", source))[0])
    manifest = json.loads(members.pop("manifest.json"))
    assert manifest["files"] == {n: hashlib.sha256(c).hexdigest() for n, c in members.items()}
    assert (manifest["version"], manifest["settings"]["study"]["causes"]) == (__version__, "summed")
    assert members["input/t.xlsx"] == source
    assert {"t.filled.xlsx", "t.report.html", "t.results.json", "t.model.xml"} < set(members)
    assert float(rows(members["tables/sifs.csv"])[0]["required_pfd"]) == pytest.approx(5e-4)
    hazard = rows(members["tables/hazards.csv"])[0]
    assert float(hazard["expected_damage.damage"]) == pytest.approx(20)


@pytest.mark.parametrize("name", ["desalter.xlsx", "unit.csv"])
def test_the_same_input_gives_the_same_bytes_anywhere(tmp_path, name):
    packages = []
    for seed, zone, folder in (("1", "UTC0", "a"), ("2", "NZST-12", "папка б")):
        (tmp_path / folder).mkdir()
        shutil.copy(CASES / "desalter.xlsx", tmp_path / folder)
        (tmp_path / folder / "unit.csv").write_text(
            "Hazard,Initiating event,Frequency (/yr),IPL: Alarm\nSpill,Leak,0.1,0.1\n"
        )
        environment = os.environ | {"PYTHONHASHSEED": seed, "TZ": zone}
        command = [sys.executable, "-m", "lopa", "package", name, "--out", "p.zip"]
        subprocess.run(command, cwd=tmp_path / folder, env=environment, check=True, timeout=120)
        packages.append((tmp_path / folder / "p.zip").read_bytes())
    assert packages[0] == packages[1]
    # This process has imported and cached much that a fresh one has not.
    assert packages[0] == build_package(Recipe.of_files(tmp_path / "a" / name))[0]


@pytest.mark.parametrize("path", sorted(CASES.glob("*.xlsx")), ids=lambda path: path.name)
def test_every_case_verifies(path):
    assert verify_package(build_package(Recipe.of_files(path))[0]).differences == []


def test_options_are_recorded_so_that_verify_can_recompute(tmp_path):
    file, mapping, out = tmp_path / "цех 3.xlsx", tmp_path / "ours.toml", tmp_path / "p.zip"
    file.write_bytes(tanks(extra=("Zeta", 0.5)))
    mapping.write_text('[columns]\n"Zeta" = "ipl"\n')
    options = ["--map", mapping, "--set", "SIF-1=0.01", "--lang", "ru"]
    assert lopa("package", file, "--out", out, *options).exit_code == 0
    members = unzipped(out.read_bytes())
    damage = json.loads(members["цех 3.results.json"])["expected_damage"]["damage"]
    assert damage == pytest.approx(20 * 0.5 * 0.01)
    verified = lopa("verify", out)
    assert (verified.exit_code, "SIF-1 = 0,01" in verified.stdout) == (0, True)

    members["mapping.toml"] = replaced(members["mapping.toml"], b"ipl", b"note")
    out.write_bytes(zipped(resealed(members)))
    verified = lopa("verify", out, "--lang", "en")
    assert verified.exit_code == 1
    assert "цех 3.results.json: expected_damage.damage is 0.1" in verified.stdout


def test_unusable_input_exits_2_and_writes_nothing(tmp_path):
    bad, good = tmp_path / "bad.xlsx", tmp_path / "good.xlsx"
    bad.write_bytes(tanks(alarm=1.5))
    good.write_bytes(source := tanks())
    refused = lopa("package", bad, "--out", tmp_path / "p.zip")
    assert (refused.exit_code, "LOPA!H2" in refused.stderr) == (2, True)
    assert lopa("package", good, "--out", good).exit_code == 2
    assert lopa("verify", tmp_path / "p.zip").exit_code == 2
    assert (sorted(tmp_path.iterdir()), good.read_bytes()) == ([bad, good], source)


@pytest.mark.usefixtures("browser")
def test_the_pdf_is_packaged_and_said_to_be_checked_by_hash_only():
    package = build_package(Recipe("t.xlsx", tanks()), pdf=True)[0]
    assert unzipped(package)["t.report.pdf"].startswith(b"%PDF")
    found = verify_package(package)
    assert (found.differences, list(map(str, found.uncompared))) == ([], ["the PDF"])


HOSTILE = ["=1+1", "@SUM(A1)", "+1", "-1+1", " =1+1", "\t=1+1", "a;=1+1", "<script>", "a\x00\x1b"]


def test_text_stays_text_in_csv():
    content = write_table([{"id": text, "change": -0.5} for text in HOSTILE])
    assert [row["id"] for row in rows(content)] == [
        *("'=1+1", "'@SUM(A1)", "'+1", "'-1+1", "' =1+1", "'\t'=1+1", "a;'=1+1", "<script>"),
        "a\\x00\\x1b",
    ]
    assert {row["change"] for row in rows(content)} == {"-0.5"}


def test_libreoffice_finds_no_formula_in_a_packaged_table(tmp_path, libreoffice):
    members = unzipped(build_package(Recipe("t.xlsx", tanks(name="=1+")))[0])
    (tmp_path / "hazards.csv").write_bytes(members["tables/hazards.csv"])
    cell = openpyxl.load_workbook(libreoffice(tmp_path / "hazards.csv", "xlsx")).active["A2"]
    assert (cell.data_type, cell.value.lstrip("'")) == ("s", "=1+ 1")
