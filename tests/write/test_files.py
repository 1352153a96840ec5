"""Outputs are written whole or not at all."""

import errno
import os
from pathlib import Path

import pytest

from lopa.model.problems import InputError
from lopa.write.files import write_files


@pytest.fixture
def files(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(b"old a")
    (tmp_path / "c.json").write_bytes(b"old c")
    return {tmp_path / name: b"new" for name in ("a.xlsx", "b.html", "c.json")}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def failing(function, call, error):
    calls = []

    def replacement(*arguments):
        calls.append(arguments)
        if len(calls) == call:
            raise error
        return function(*arguments)

    return replacement


def test_files_are_replaced_and_nothing_else_is_left(files, tmp_path):
    write_files(files)
    assert contents(tmp_path) == {path.name: b"new" for path in files}


def test_a_full_disk_leaves_the_earlier_outputs(files, tmp_path, monkeypatch):
    before = contents(tmp_path)
    monkeypatch.setattr(os, "fsync", failing(os.fsync, 3, OSError(errno.ENOSPC, "No space left")))
    with pytest.raises(InputError, match=r"c\.json cannot be written \(No space left\)"):
        write_files(files)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("call", range(1, 6))
@pytest.mark.parametrize("error", [KeyboardInterrupt, PermissionError])
def test_a_failure_at_any_step_leaves_the_earlier_outputs(
    files, tmp_path, monkeypatch, call, error
):
    before = contents(tmp_path)
    monkeypatch.setattr(Path, "replace", failing(Path.replace, call, error()))
    with pytest.raises((KeyboardInterrupt, InputError)):
        write_files(files)
    assert contents(tmp_path) == before


def test_a_workbook_that_excel_holds_open_is_named(files, tmp_path):
    (tmp_path / "~$a.xlsx").write_bytes(b"")
    with pytest.raises(InputError, match=r"a\.xlsx is open in Excel"):
        write_files(files)
    assert not (tmp_path / "b.html").exists()


def test_the_input_is_never_an_output(files, tmp_path):
    with pytest.raises(InputError, match="is the input"):
        write_files(files, [tmp_path / "c.json"])
    assert (tmp_path / "c.json").read_bytes() == b"old c"


@pytest.mark.parametrize(
    "name", ["a?.zip", "rev:B.zip", 'x"/a.zip', "NUL.zip", "con", "com1 .x", "out./a.zip", "a.zip "]
)
def test_a_name_that_windows_forbids_is_named_as_such(name, tmp_path, monkeypatch):
    monkeypatch.setattr("lopa.write.files._ON_WINDOWS", True)
    with pytest.raises(InputError, match="not a name that a file may have"):
        write_files({tmp_path / name: b"new"})
    assert contents(tmp_path) == {}


def test_usual_names_pass_on_windows(tmp_path, monkeypatch):
    monkeypatch.setattr("lopa.write.files._ON_WINDOWS", True)
    names = ["console.xlsx", "Цех [1] (a).xlsx", ".hidden"]
    write_files({tmp_path / ".." / tmp_path.name / name: b"new" for name in names})
    assert set(contents(tmp_path)) == set(names)


@pytest.mark.parametrize(
    ("name", "advice"),
    [("x" * 300, "shorter name"), ("a.xlsx/b.html", "another name or folder")],
    ids=["long", "under-a-file"],
)
def test_only_a_full_disk_asks_for_space(files, tmp_path, name, advice):
    with pytest.raises(InputError, match=advice):
        write_files({tmp_path / name: b"new"})
