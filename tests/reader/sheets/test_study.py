import pytest

from lopa.model.settings import Settings
from lopa.model.study import About
from lopa.reader.build.sheets.study_keys import ABOUT, SETTINGS
from tests.reader.sheets.grids import findings, problems, read, sheet


def test_the_sheet_has_a_key_for_every_field_of_the_model():
    assert [column.key for column in SETTINGS] == list(Settings.__struct_fields__)
    assert {column.key for column in ABOUT} | {"other"} == set(About.__struct_fields__)


def test_words_and_settings():
    side = read(
        sheet(
            "Study",
            ["LOPA of unit 3"],
            [None, "Title:", "Unit 3"],
            [None, "Rev", 2],
            [None, "Assumptions", "First"],
            [None, None, "Second"],
            [None, "Client", "Acme"],
            [None, "Causes", "per cause"],
            [None, "Mission time (years)", 2],
            [None, "bpcs_min_pfd", "5 %"],
            [None, "Highest SIL", "SIL 2"],
            [None, "SIL edges: round up"],
            [None, "Samples", None, 500],
            [None, "Seed"],
        )
    )
    about = {"title": "Unit 3", "revision": "2", "assumptions": "First\nSecond"}
    assert side.about == About(**about, other=(("Client", "Acme"),))
    assert side.settings == Settings(
        causes="each", mission_time=17520, bpcs_min_pfd=0.05, max_sil=2, sil_edges="up", samples=500
    )


@pytest.mark.parametrize(
    ("rows", "cell", "cause"),
    [
        ([["SIL egdes", "up"]], "A2", '"SIL edges"'),
        ([["Учет причн", "суммарно"]], "A2", '"Учёт причин"'),
        ([["Settings"], ["Rounding", "up"]], "A3", "there is no setting"),
        ([["Causes", "both"]], "B2", "summed, each"),
        ([["Samples", 10]], "B2", "at least 100"),
        ([["Samples", 100.5]], "B2", "whole"),
        ([["Highest SIL", 5]], "B2", "at most 4"),
        ([["Mission time (h)", 0]], "B2", "more than 0"),
        ([["Seed", 1], ["Seed", 2]], "B3", "another value"),
        ([["Seed", 1], [None, 2]], "B3", "no name"),
    ],
)
def test_a_setting_is_never_ignored(rows, cell, cause):
    ((place, message),) = problems(sheet("Study", ["Key", "Value"], *rows)).items()
    assert (place, cause in message) == (f"Study!{cell}", True)


def test_an_unknown_key_that_could_be_a_setting_gets_a_warning():
    side = read(sheet("Study", ["Title", "Unit 3"], ["Largest credit", 1000]))
    assert findings(side) == [("unknown-setting", "warning", "Study!A2")]


def test_a_later_format_is_the_only_problem_reported():
    study = sheet("Study", ["Causes", "novel"], ["Format version", 2], ["Seed", "x"])
    found = problems(sheet("Layers", ["Tag", "PFD"], ["B1", 7]), study)
    assert list(found) == ["Study!B2"]
    assert "newer lopa" in found["Study!B2"]
