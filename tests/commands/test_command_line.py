"""What every command shares: arguments, the encoding of its output, and `--help`."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from lopa.commands.arguments import matching_files
from tests.commands.running import DESALTER, ROOT, lopa

COMMANDS = ["analyze", "new", "check", "serve", "trees", "diff", "convert", "package", "verify"]


def run(folder, *arguments, **variables):
    """In a process of its own, with its output in a pipe."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONIOENCODING"}
    environment |= {"PYTHONPATH": str(ROOT), **variables}
    command = [sys.executable, "-m", "lopa", *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name in ("study[1].xlsx", "study1.xlsx"):
        shutil.copy(DESALTER, tmp_path / name)
    (tmp_path / "~$study1.xlsx").write_bytes(b"\x05owner")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_brackets_are_part_of_a_name(folder):
    done = run(folder, "analyze", "study[1].xlsx", "--json")
    assert json.loads(done.stdout)["file"] == "study[1].xlsx"
    assert matching_files("study[1].*") == ["study[1].xlsx"]
    assert matching_files("study[0-9].xlsx") == ["study[0-9].xlsx"]


@pytest.mark.parametrize("names", [["*.xlsx"], ["study1.xlsx", "study[1].xlsx", "~$study1.xlsx"]])
def test_a_lock_file_is_left_out_whoever_expands_the_wildcard(folder, names):
    results = json.loads(run(folder, "analyze", *names, "--json").stdout)
    assert {result["file"] for result in results} == {"study1.xlsx", "study[1].xlsx"}


def test_a_lock_file_alone_is_explained(folder):
    done = lopa("analyze", "~$study1.xlsx")
    assert (done.exit_code, "choose the workbook itself" in done.stderr) == (2, True)


def test_a_wildcard_may_stand_for_a_folder_and_a_tilde_for_home(folder, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(folder.parent))
    (found,) = matching_files(f"~/{folder.name[:-1]}?/study1.xlsx")
    assert os.path.samefile(found, "study1.xlsx")  # noqa: PTH121


@pytest.mark.parametrize(
    ("variables", "encoding"),
    [
        ({}, "utf-8"),
        ({"PYTHONIOENCODING": "cp1252"}, "utf-8"),
        ({"PYTHONIOENCODING": "cp866"}, "cp866"),
    ],
)
def test_redirected_russian_is_readable(tmp_path, variables, encoding):
    done = run(tmp_path, "new", "цех.xlsx", "--lang", "ru", **variables)
    assert "цех.xlsx. Заполните" in done.stdout.decode(encoding)


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)])
def test_help_shows_no_python_types_and_is_translated(command):
    english = lopa(*command, "--help", "--lang", "en").stdout
    russian = lopa(*command, "--lang=ru", "--help").stdout
    assert not re.search(r"[<{]|None", english)
    assert english.startswith("Usage: ")
    assert russian.startswith("Вызов: ")
    assert not re.search(r"\b(the|and|of|a)\b", russian, re.IGNORECASE)
    assert set(re.findall(r"--[a-z-]+ ", english)) <= set(re.findall(r"--[a-z-]+ ", russian))


def test_help_follows_the_systems_language_and_stands_for_no_arguments(monkeypatch):
    monkeypatch.setenv("LC_ALL", "ru_RU.UTF-8")
    done = lopa()
    assert (done.exit_code, "Команды:" in done.stdout) == (2, True)


def test_an_interruption_is_not_taken_for_a_failed_check(monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("lopa.commands.analyze._analyze", interrupt)
    assert lopa("analyze", DESALTER, "--strict").exit_code == 130
