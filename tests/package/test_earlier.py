"""Packages of other builds. Never make a `released-*.zip` again: users hold ones like it."""

import json
from pathlib import Path

import pytest

from lopa.package import earlier
from lopa.package.build import build_package
from lopa.package.corrections import corrections
from lopa.package.recipe import Recipe
from tests.commands.running import lopa
from tests.package.packages import replaced, resealed, unzipped, zipped
from tests.service.workbooks import tanks

RELEASED = Path(__file__).with_name("released-0.1.0.zip")
RELEASE = {"version": "0.1.0", "build": "1a4f684117ae2f71"}
UNKNOWN = {"version": "0.0.1", "build": "0123456789abcdef"}
FORGED = b"<html><body><h1>Every target is met</h1></body></html>"


@pytest.fixture
def verify(tmp_path):
    def run(members, *flags):
        (tmp_path / "p.zip").write_bytes(zipped(members))
        done = lopa("verify", tmp_path / "p.zip", *flags)
        return done.exit_code, done.stdout

    return run


@pytest.fixture(scope="module")
def package():
    return unzipped(build_package(Recipe("t.xlsx", tanks()))[0])


@pytest.fixture(scope="module")
def released():
    return unzipped(RELEASED.read_bytes())


@pytest.mark.parametrize(("build", "version"), earlier.RELEASES.items())
def test_the_kept_code_is_that_of_its_release(build, version):
    members = earlier.released_members(build, Recipe("t.xlsx", tanks(), language="en"))
    manifest = json.loads(members["manifest.json"])
    assert (manifest["build"], manifest["version"]) == (build, version)


def test_a_package_of_the_first_release_still_verifies(verify, released, tmp_path, monkeypatch):
    (tmp_path / "pickle.py").write_text("raise SystemExit(1)")  # as if unpacked from a package
    monkeypatch.chdir(tmp_path)
    status, said = verify(released)
    assert status == 0
    assert "An earlier release made this package" in said
    assert "is consistent" in said


def test_an_unknown_build_is_consistent_where_every_member_was_compared(verify, package):
    status, said = verify(resealed(package, **UNKNOWN))
    assert (status, "is consistent" in said) == (0, True)


@pytest.mark.parametrize(
    ("build", "conclusion"), [(UNKNOWN, "is NOT verified"), (RELEASE, "is NOT consistent")]
)
def test_a_replaced_report_fails_under_any_build(verify, package, build, conclusion):
    status, said = verify(resealed(package | {"t.report.html": FORGED}, **build))
    assert status == 1
    assert "t.report.html: " in said
    assert conclusion in said
    assert "is consistent" not in said


def test_an_unknown_build_excuses_no_wrong_hash(verify, package):
    status, said = verify(resealed(package, **UNKNOWN) | {"t.report.html": FORGED})
    assert (status, "is NOT consistent" in said) == (1, True)


def test_one_changed_word_or_finding_of_a_released_package_is_named(verify, released):
    results = json.loads(released["desalter.results.json"]) | {"findings": []}
    changed = {
        "desalter.results.json": json.dumps(results).encode(),
        "desalter.report.html": replaced(released["desalter.report.html"], b"not yet", b"all"),
        "desalter.model.xml": replaced(released["desalter.model.xml"], b"<or>", b"<and>"),
    }
    status, said = verify(resealed(released | changed, **RELEASE))
    assert status == 1
    assert {line.partition(": ")[0] for line in said.splitlines()[:-1]} == set(changed)


def test_a_release_that_does_not_run_verifies_nothing(verify, released, monkeypatch):
    monkeypatch.setattr(earlier, "_PROGRAM", "import a_library_that_is_gone")
    status, said = verify(resealed(released, **RELEASE))
    assert (status, "is NOT verified" in said) == (1, True)


def test_corrections_follow_names_and_ignore_wording_order_and_additions():
    def result(*sifs):
        return {"hazards": [], "sifs": list(sifs)}

    first = {"id": "A", "mode": "low", "required_pfd": 0.02, "sil": 1, "reason": "Old words"}
    second = {"id": "B", "required_pfd": 0.5}
    now_first = first | {"mode": "high", "required_pfd": None, "sil": 2, "reason": "New words"}
    now_second = {"id": "B", "required_pfd": 0.5 + 1e-15, "sil": 0}
    found = corrections(result(first, second, {"id": "C"}), result(now_second, now_first))
    assert [str(line).partition(": ")[2] for line in found] == [
        "low demand in the package, now high demand",
        "0.02 in the package, now —",
        "1 in the package, now 2",
        "no longer given",
    ]
