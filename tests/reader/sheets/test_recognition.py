import pytest

from lopa.reader.build.sheets import recognise
from lopa.reader.build.sheets.columns import TABLES
from lopa.reader.build.sheets.headers import column_named
from lopa.reader.build.sheets.study_keys import STUDY
from tests.reader.sheets.grids import findings, read, sheet

SCENARIOS = ["Tag", "Description", "Severity", "Initiating event", "Frequency", "PFD", "TMEL"]


@pytest.mark.parametrize("form", [STUDY, *TABLES], ids=lambda form: form.key)
def test_every_spelling_names_its_own_sheet_and_column(form):
    for name in form.name.spellings():
        assert recognise(sheet(name.upper())) == form.key
    for column in form.columns:
        for header in column.header.spellings():
            assert column_named(form, f" {header.upper()} ") is column, header


@pytest.mark.parametrize("language", ["en", "ru"])
@pytest.mark.parametrize("form", TABLES, ids=lambda form: form.key)
def test_a_sheet_of_any_name_is_known_by_its_headers(form, language):
    headers = [column.header.spelling(language) for column in form.columns if column.written]
    assert recognise(sheet("Sheet2", ["A title"], [], headers[::-1])) == form.key


def test_a_study_sheet_of_any_name_is_known_by_its_format_version():
    assert recognise(sheet("Cover", ["Title", "Unit 3"], ["Format version", 1])) == "study"
    assert recognise(sheet("Cover", ["Title", "Unit 3"])) is None


@pytest.mark.parametrize(
    "name", ["Sheet1", "Study", "Layers", "Options", "Criteria", "Fault trees"]
)
def test_lopa_rows_are_left_to_their_reader_under_any_name(name):
    assert recognise(sheet(name, SCENARIOS, ["A", "Alarm", "S4", "Loop fails", 0.1, 0.1])) is None


def test_a_form_with_labels_down_the_side_is_no_study_sheet():
    rows = ["Date", "2026"], ["Initiating event", "Loop fails"], ["Frequency", 0.1]
    assert recognise(sheet("Study", *rows)) is None


def test_a_risk_matrix_named_criteria_is_left_out_with_a_warning():
    side = read(sheet("Criteria", [None, "Rare", "Often"], ["Minor", "L", "M"]))
    assert findings(side) == [("unread-sheet", "warning", "Criteria")]
    assert side.readings[0].role == "ignored"


def test_a_study_sheet_may_speak_of_causes_and_have_its_values_first():
    rows = ["Assumptions", "Causes"], [None, "Cause frequencies are generic"]
    assert recognise(sheet("Study", *rows)) == "study"
    rows = ["Value", "Key"], ["Initiating causes", "Scope"], [3, "Frequency error factor"]
    assert read(sheet("Study", *rows)).settings.frequency_error_factor == 3
