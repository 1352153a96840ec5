import json
import math
import random
import re
import zipfile
from contextlib import suppress

import pytest

from lopa.model.problems import InputError
from lopa.package import zip_file
from lopa.package.build import build_package
from lopa.package.checking import Verification, verify_package
from lopa.recipe import Recipe
from tests.commands.running import lopa
from tests.package.packages import differences, replaced, resealed, unzipped, zipped
from tests.service.workbooks import tanks

INPUT, RESULTS, REPORT = "input/t.xlsx", "t.results.json", "t.report.html"
WORKBOOK, SIFS, MODEL = "t.filled.xlsx", "tables/sifs.csv", "t.model.xml"
SHEET = "xl/worksheets/sheet1.xml"
OTHER_BUILD = {"version": "0.0.1", "build": "0123456789abcdef"}
EITHER_BUILD = pytest.mark.parametrize("build", [{}, OTHER_BUILD], ids=["same", "other"])


@pytest.fixture(scope="module")
def package():
    return unzipped(build_package(Recipe("t.xlsx", tanks(count=2)))[0])


def with_results(members, change):
    results = json.loads(members[RESULTS])
    change(results)
    return members | {RESULTS: json.dumps(results).encode()}


def with_sheet(members, pattern, replacement):
    parts = unzipped(members[WORKBOOK])
    parts[SHEET], count = re.subn(pattern, replacement, parts[SHEET], count=1)
    assert count
    return members | {WORKBOOK: zipped(parts)}


@EITHER_BUILD
def test_an_untouched_package_is_consistent(package, build):
    found = verify_package(zipped(resealed(package, **build) | {"tables/": b""}))
    assert found == Verification()


def test_any_changed_member_is_named(package):
    changed = {name: content + b" " for name, content in package.items() if name != INPUT}
    found = differences(package | changed)
    assert set(found) == set(changed) - {"manifest.json"}
    assert all("SHA-256" in text for text in found.values())


@EITHER_BUILD
@pytest.mark.parametrize("name", [INPUT, RESULTS, REPORT, WORKBOOK, SIFS])
def test_a_missing_member_is_named_also_under_a_rewritten_manifest(package, name, build):
    rest = {key: content for key, content in package.items() if key != name}
    assert set(differences(rest)) == set(differences(resealed(rest, **build))) == {name}


@EITHER_BUILD
@pytest.mark.parametrize("name", ["approval.txt", "tables/approved.csv", "input/other.xlsx"])
def test_an_added_member_is_named_also_under_a_rewritten_manifest(package, name, build):
    more = package | {name: b"approved"}
    assert set(differences(more)) == set(differences(resealed(more, **build))) == {name}


def test_a_doubled_member_is_named(package):
    found = differences([(REPORT, b"forged"), *package.items()])
    assert found == {REPORT: "stands 2 times in the zip\n"}


@pytest.mark.parametrize(
    ("key", "value"), [("sil", 2), ("required_pfd", 0.000500001), ("met", True), ("attainable", 1)]
)
def test_a_changed_result_is_named_under_a_rewritten_manifest(package, key, value):
    changed = with_results(package, lambda results: results["sifs"][1].update({key: value}))
    found = differences(resealed(changed))
    assert list(found) == [RESULTS]
    assert found[RESULTS].startswith(f"sifs[SIF-2].{key} is ")
    assert SIFS in differences(resealed(changed, **OTHER_BUILD))


@EITHER_BUILD
def test_a_changed_table_report_or_workbook_is_named_under_a_rewritten_manifest(package, build):
    changed = with_sheet(package, rb"<v>0\.020*[0-9]?</v>", b"<v>0.002</v>")
    changed[REPORT] = replaced(package[REPORT], b"SIL 3", b"SIL 2")
    changed[SIFS] = replaced(package[SIFS], b'"low"', b'"high"')
    found = differences(resealed(changed, **build))
    assert set(found) == {REPORT, WORKBOOK, SIFS}
    assert "SIL 2" in found[REPORT]


@EITHER_BUILD
def test_a_changed_cell_of_the_users_own_is_named(package, build):
    changed = with_sheet(package, rb"<v>0\.2</v>", b"<v>0.3</v>")
    assert "G2" in differences(resealed(changed, **build))[WORKBOOK]


def test_changed_words_or_a_changed_model_are_named(package):
    changed = package | {REPORT: replaced(package[REPORT], b"Filled too long", b"Filled too late")}
    changed[MODEL] = replaced(package[MODEL], b'"0.1"', b'"0.01"')
    assert set(differences(resealed(changed))) == {REPORT, MODEL}


@EITHER_BUILD
@pytest.mark.parametrize("content", [tanks(count=2, frequency=0.02), tanks(alarm=9), b"junk"])
def test_a_changed_input_is_found(package, build, content):
    assert {INPUT, RESULTS, WORKBOOK} & set(
        differences(resealed(package | {INPUT: content}, **build))
    )


def test_changed_settings_are_found(package):
    settings = json.loads(package["manifest.json"])["settings"]
    assert RESULTS in differences(resealed(package, settings=settings | {"set": {"SIF-1": 0.1}}))
    assert list(differences(resealed(package, settings=settings | {"pdf": True}))) == [
        "t.report.pdf"
    ]
    settings["study"]["causes"] = "each"
    assert "causes" in differences(resealed(package, settings=settings))["manifest.json"]
    assert "version" in differences(resealed(package, version="9.0"))["manifest.json"]


def test_another_machines_last_digits_and_zlib_are_no_difference():
    # The required PFD is 1e-5 / (frequency x 0.1), and the likelihood 0.01235 lies between two
    # roundings, so that the two machines show 0.0123 and 0.0124.
    here, there = (tanks(frequency=0.1235 + step) for step in (-1e-15, 1e-15))
    package = unzipped(build_package(Recipe("t.xlsx", here))[0])
    other = unzipped(build_package(Recipe("t.xlsx", there))[0])
    assert other[REPORT] != package[REPORT]
    other[WORKBOOK] = zipped(unzipped(other[WORKBOOK]) | {
        "docProps/core.xml": unzipped(package[WORKBOOK])["docProps/core.xml"]
    })  # fmt: skip
    assert differences(resealed(other | {INPUT: here})) == {}


def test_other_last_digits_excuse_charts_aloud_and_nothing_else(package):
    def drift(results):
        results["rows"][0]["likelihood"] = math.nextafter(results["rows"][0]["likelihood"], 1)

    redrawn = {REPORT: replaced(package[REPORT], b'class="bar" d="M', b'class="bar" d="M1')}
    assert list(differences(resealed(package | redrawn))) == [REPORT]
    drifted = with_results(package, drift) | redrawn
    found = verify_package(zipped(resealed(drifted)))
    assert [(name, str(message)) for name, message in found.differences] == []
    assert "charts" in str(found.uncompared[0])
    changed = with_sheet(drifted, rb"<v>0\.020*[0-9]?</v>", b"<v>0.0201</v>")
    changed[REPORT] = replaced(changed[REPORT], b"5E-4", b"5.01E-4")
    assert set(differences(resealed(changed))) == {REPORT, WORKBOOK}


def test_another_build_may_restyle_and_reword_but_is_then_not_called_consistent(package, tmp_path):
    old = package | {
        REPORT: replaced(package[REPORT], b"<h2", b"<p>Older words</p><h2 class='old'")
    }
    del old[MODEL]
    assert set(differences(resealed(old))) == {REPORT, MODEL}
    (tmp_path / "p.zip").write_bytes(zipped(resealed(old, **OTHER_BUILD)))
    done = lopa("verify", tmp_path / "p.zip")
    assert done.exit_code == 0
    assert "NOT compared" in done.stdout
    assert "is consistent" not in done.stdout


def test_a_workbooks_properties_may_differ_only_in_the_name_of_the_writer(package):
    def with_properties(old, new):
        parts = unzipped(package[WORKBOOK])
        parts["docProps/app.xml"] = replaced(parts["docProps/app.xml"], old, new)
        return resealed(package | {WORKBOOK: zipped(parts)})

    assert differences(with_properties(b"<Application>", b"<Application>Newer ")) == {}
    approved = with_properties(b"<Application>", b"<Company>Approved</Company><Application>")
    assert list(differences(approved)) == [WORKBOOK]


def test_a_pdf_is_never_called_consistent(package, tmp_path):
    settings = json.loads(package["manifest.json"])["settings"] | {"pdf": True}
    members = resealed(package | {"t.report.pdf": b"%PDF anything"}, settings=settings)
    (tmp_path / "p.zip").write_bytes(zipped(members))
    done = lopa("verify", tmp_path / "p.zip")
    assert done.exit_code == 0
    assert done.stdout.startswith("NOT compared with the input: the PDF.\nApart from that, ")


@EITHER_BUILD
def test_a_changed_status_is_named(package, build):
    changed = with_results(package, lambda results: results.update(status="met"))
    assert "status" in differences(resealed(changed, **build))[RESULTS]


@pytest.mark.parametrize(
    "content",
    [b"", b"[]", b"{}", b"\xff", b"[" * 100_000, b'{"format": 1, "format": 1}', b'{"format": NaN}'],
    ids=range(7),
)
@EITHER_BUILD
def test_malformed_members_are_named(package, content, build):
    assert list(differences(package | {"manifest.json": content})) == ["manifest.json"]
    for name in (RESULTS, SIFS, WORKBOOK, REPORT):
        assert list(differences(resealed(package | {name: content}, **build))) == [name]


@pytest.mark.parametrize("name", ["../out.txt", "/out.txt", "a\\..\\..\\out.txt", "C:out.txt"])
def test_a_name_that_leads_outside_is_named_and_nothing_is_written(
    package, name, tmp_path, monkeypatch
):
    (tmp_path / "inner").mkdir()
    monkeypatch.chdir(tmp_path / "inner")
    (message,) = differences(package | {name: b"x"}).values()
    assert "outside" in message
    assert [path.name for path in tmp_path.rglob("*")] == ["inner"]


def test_a_damaged_member_is_named(package):
    data = zipped(package).replace(b"<h2", b"<h3", 1)
    assert [name for name, _ in verify_package(data).differences] == [REPORT]


def test_a_zip_with_any_bytes_changed_gives_an_answer_or_a_named_error():
    whole = zipped({"manifest.json": b"{}", "input/т.xlsx": b"abc" * 50}, zipfile.ZIP_DEFLATED)
    dice = random.Random(1)
    for _ in range(3000):
        data = bytearray(whole)
        for _ in range(dice.randint(1, 4)):
            data[dice.randrange(len(data))] = dice.choice([0, 255, dice.randrange(256)])
        with suppress(InputError):
            assert verify_package(bytes(data)).differences


def test_what_is_no_package_or_too_large_is_refused(package, monkeypatch):
    for data in (b"", b"text", zipped(package)[:5000]):
        with pytest.raises(InputError, match="not a zip"):
            verify_package(data)
    with pytest.raises(InputError, match="later format"):
        verify_package(zipped(resealed(package, format=2)))
    monkeypatch.setattr(zip_file, "UNPACKED_BYTES", 2**20)
    monkeypatch.setattr(zip_file, "MOST_MEMBERS", 50)
    for members in ({"zeros": bytes(2**21)}, {str(n): b"" for n in range(600)}):
        with pytest.raises(InputError, match="larger than any package"):
            verify_package(zipped(members, zipfile.ZIP_DEFLATED))
