"""Outputs are the same whether they are made in turn or side by side."""

import os
import subprocess
import sys

import pytest

import lopa
from benchmarks import studies
from tests.commands.running import ROOT

FORKS = sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1


def python(*arguments):
    """A new process, since the threads of a test run would prevent the copy."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)


def run(first, second):
    start = "import os, time; from lopa.side_by_side import side_by_side; me = os.getpid()\n"
    return python("-c", f"{start}print(side_by_side(lambda: {first}, lambda: {second}))")


def test_the_second_job_has_a_process_of_its_own():
    assert run("os.getpid() == me", "os.getpid() != me").stdout == f"(True, {FORKS})\n"


def test_a_copy_that_dies_is_made_up_for():
    assert run("1", "2 if os.getpid() == me else os._exit(9)").stdout == "(1, 2)\n"


@pytest.mark.parametrize(("first", "second"), [("1", "1 / 0"), ("1 / 0", "time.sleep(600)")])
def test_an_error_in_either_job_is_raised_once(first, second):
    done = run(first, second)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.count("ZeroDivisionError") == 1


def test_a_large_study_gives_the_same_files_and_loads_little(tmp_path):
    path = studies.save(tmp_path / "site.xlsx", studies.flat(1200))
    done = python("-X", "importtime", "-m", "lopa", "analyze", path, "--out", tmp_path / "command")
    written = {file.name: file.read_bytes() for file in (tmp_path / "command").iterdir()}
    saved = lopa.analyze(lopa.read(path)).save(tmp_path / "python")
    assert written == {file.name: file.read_bytes() for file in saved}
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert not loaded & {"numpy", "pandas", "scipy", "pydantic", "jinja2", "oxidd", "openpyxl"}
    assert "lopa.report.html" in loaded
