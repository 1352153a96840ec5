"""Packages of other builds. Never make a `released-*.zip` again: users hold ones like it."""

import io
import json
import re
from pathlib import Path

import openpyxl
import pytest

from lopa.package.build import build_package
from lopa.package.csv_table import write_table
from lopa.recipe import Recipe
from lopa.resources import WORKSHEETS
from tests.commands.running import lopa
from tests.package.packages import replaced, resealed, unzipped, zipped

REPORT, RESULTS = "desalter.report.html", "desalter.results.json"
WORKBOOK = "desalter.filled.xlsx"
FORGED = b"<html><body><h1>Every target is met</h1></body></html>"


def released(name=""):
    return unzipped(Path(__file__).with_name(f"released-0.1.0{name}.zip").read_bytes())


def with_table(members, table, change):
    """The JSON result and its CSV file changed alike."""
    name = next(name for name in members if name.endswith(".results.json"))
    results = json.loads(members[name])
    change(results[table])
    changed = {name: json.dumps(results).encode()}
    return members | changed | {f"tables/{table}.csv": write_table(results[table])}


@pytest.fixture
def verify(tmp_path):
    def run(members, **manifest):
        (tmp_path / "p.zip").write_bytes(zipped(resealed(members, **manifest)))
        done = lopa("verify", tmp_path / "p.zip")
        return done.exit_code, done.stdout

    return run


def test_a_package_of_the_first_release_verifies_and_what_was_not_compared_is_said(verify):
    status, said = verify(released())
    assert status == 0
    assert "NOT compared with the input: the verdict, findings and other wording" in said
    assert "The verdict of this release: " in said
    assert "is verified in part" in said
    assert "is consistent" not in said


@pytest.mark.parametrize("build", ["0123456789abcdef", "1a4f684117ae2f71"])
@pytest.mark.parametrize(
    "page", [FORGED, released("-misread")["numbered-rows.report.html"]], ids="ab"
)
def test_a_report_replaced_whole_fails_under_any_build(verify, build, page):
    status, said = verify(released() | {REPORT: page}, build=build)
    assert status == 1
    assert f"{REPORT}: lacks main figures" in said
    assert "is NOT consistent" in said


def test_an_added_page_is_named(verify):
    page = replaced(released()[REPORT], b"SIL 1", b"SIL 2")
    status, said = verify(released() | {"desalter.report.2.html": page})
    assert (status, "desalter.report.2.html: was added" in said) == (1, True)


@pytest.mark.parametrize(
    ("table", "change"),
    [
        ("sifs", lambda records: records[0].update(attainable=False)),
        ("sifs", lambda records: records[0].update(description="Approved")),
        ("sifs", lambda records: records[0].update(approved=True)),
        ("barriers", lambda records: records.pop()),
    ],
)
def test_an_old_version_excuses_no_change_that_no_correction_explains(verify, table, change):
    status, said = verify(with_table(released(), table, change))
    assert status == 1
    assert "is NOT verified" in said
    assert "Corrected" not in said


def test_a_sheet_of_fixed_headers_is_never_taken_as_read_in_another_way(verify):
    status, said = verify(with_table(released(), "rows", lambda r: r[0].update(cause="Another")))
    assert (status, "is NOT verified" in said) == (1, True)


def test_a_correction_is_given_with_both_values_and_no_suspicion(verify):
    status, said = verify(released("-misread"))
    assert status == 0
    assert "Corrected in this release (the sheet is now read in another way):" in said
    assert "SIF-1, Required SIL: SIL 2 in the package, now SIL 3" in said
    assert "is OUT OF DATE" in said
    assert "NOT consistent" not in said


def test_a_correction_excuses_nothing_in_a_release_that_had_it(verify):
    status, said = verify(released("-misread"), version="0.2.0")
    assert (status, "is NOT verified" in said) == (1, True)


def test_a_corrected_package_must_still_agree_with_itself(verify):
    members = released("-misread")
    page = replaced(members["numbered-rows.report.html"], b"SIL 2", b"SIL 1")
    status, said = verify(members | {"numbered-rows.report.html": page})
    assert (status, "is NOT consistent" in said) == (1, True)


def test_a_cause_that_was_counted_three_times_is_a_correction(verify):
    status, said = verify(released("-shared-cause"))
    assert status == 0
    assert "(a cause is one demand" in said
    assert "SIF-1, Demands (/yr): 6 in the package, now 2" in said
    assert "is OUT OF DATE" in said


def test_a_correction_of_one_figure_excuses_no_other(verify):
    members = released("-relief")
    status, said = verify(members)
    assert (status, "Demands (/yr): 1.2E-4 in the package, now 0.012" in said) == (0, True)
    status, said = verify(with_table(members, "sifs", lambda r: r[0].update(attainable=False)))
    assert (status, "is NOT verified" in said) == (1, True)


def test_a_table_left_out_of_the_results_is_still_checked_in_the_report(verify):
    members = released()
    results = json.loads(members[RESULTS])
    del results["barriers"], members["tables/barriers.csv"]
    members[RESULTS] = json.dumps(results).encode()
    assert verify(members)[0] == 0
    status, said = verify(members | {REPORT: replaced(members[REPORT], b">26.11<", b">2.11<")})
    assert (status, "results: 26.1" in said) == (1, True)


def test_a_report_is_spot_checked_in_any_markup(verify):
    page = re.sub(rb"<(/?)(table|tr|td|th)\b", rb"<\1div", released()[REPORT])
    assert verify(released() | {REPORT: page})[0] == 0
    status, said = verify(released() | {REPORT: page.replace(b">SIL 1<", b">SIL 2<", 1)})
    assert (status, "gives SIS SIL 2" in said) == (1, True)


def test_a_figure_that_the_spot_checks_miss_is_never_called_checked(verify):
    page = replaced(released()[REPORT], b"64.76; tolerable 17", b"14.76; tolerable 17")
    status, said = verify(released() | {REPORT: page})
    (uncompared,) = (line for line in said.splitlines() if line.startswith("NOT compared"))
    assert status == 0
    assert "the report, and all that lopa wrote in the filled workbook" in uncompared
    assert "can miss an altered figure" in uncompared


@pytest.mark.parametrize("name", ["reactor-review.xlsx", "lpg-terminal.xlsx", "desalter-ru.xlsx"])
def test_the_documents_of_this_build_will_pass_the_spot_checks_of_a_later_one(verify, name):
    members = unzipped(build_package(Recipe.of_files(WORKSHEETS / name))[0])
    status, said = verify(members | {"summary.txt": b"Other words"}, build="0123456789abcdef")
    assert (status, "tables/" in said) == (0, True)


@pytest.mark.parametrize("key", ["required_pfd", "required_rrf"])
def test_one_altered_figure_of_a_released_workbook_is_named(verify, key):
    members = released()
    figure = json.loads(members[RESULTS])["sifs"][0][key]
    book = openpyxl.load_workbook(io.BytesIO(members[WORKBOOK]), data_only=True)
    cells = (cell for row in book["SIL targets"].iter_rows() for cell in row)
    cell = next(cell for cell in cells if cell.value == pytest.approx(figure, rel=0.01))
    parts = unzipped(members[WORKBOOK])
    pattern = rf'(<c r="{cell.coordinate}"[^>]*><v>){re.escape(str(cell.value))}'.encode()
    parts = {name: re.sub(pattern, rb"\g<1>0.5", part) for name, part in parts.items()}
    status, said = verify(members | {WORKBOOK: zipped(parts)})
    assert (status, f"{cell.coordinate} is 0.5, but the input gives" in said) == (1, True)


def test_a_layer_that_was_taken_for_two_devices_is_a_correction(verify):
    status, said = verify(released("-two-sifs"))
    assert status == 0
    assert "(the rows of one cause share a layer that has no tag)" in said
