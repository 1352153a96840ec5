"""Workbooks as the first release wrote them. They must open whole for good: never remake them."""

from pathlib import Path

import openpyxl
import pytest

from lopa.inputs import read_study
from lopa.model.cells import Cell, Frozen, Number
from lopa.model.settings import Settings

FOLDER = Path(__file__).parent / "format-1"
SETTINGS = Settings(
    causes="each", sil_edges="up", mission_time=100, high_demand_rate=2, fault_tolerance="route1h",
    bpcs_min_pfd=0.05, bpcs_max_layers=1, bpcs_min_rate=2e-5, alarm_min_pfd=0.2,
    max_modifier_credit=50, max_demands_per_test=3, max_sil=2, frequency_error_factor=4,
    pfd_error_factor=2, samples=500, seed=7,
)  # fmt: skip


def read(name):
    return read_study((FOLDER / name).read_bytes(), name)


def numbers_in(part):
    if isinstance(part, Number):
        yield part.cell, part.value
    elif isinstance(part, Frozen):
        yield from numbers_in(tuple(part.as_dict().values()))
    elif isinstance(part, tuple):
        for item in part:
            yield from numbers_in(item)


@pytest.mark.parametrize("name", sorted(path.name for path in FOLDER.glob("*.xlsx")))
def test_every_number_and_column_is_read(name):
    study = read(name)
    found = dict(numbers_in(study))
    found |= {factor.cell: factor.value for row in study.rows for factor in row.factors}
    found |= {node.cell_of("probability"): node.probability for node in study.nodes}
    roles = {sheet.name: sheet.role for sheet in study.sheets}
    known = {c.cell for sheet in study.sheets for c in sheet.columns if c.role != "ignore"}
    for sheet in openpyxl.load_workbook(FOLDER / name):
        for cell in (cell for row in sheet for cell in row if roles[sheet.title] != "study"):
            place = Cell(sheet.title, cell.row, cell.column)
            if cell.row == 1:
                assert place in known
            elif isinstance(cell.value, int | float):
                assert found[place] == cell.value, place
    assert [finding for finding in study.findings if finding.severity != "note"] == []


@pytest.mark.parametrize("language", ["en", "ru"])
def test_every_sheet_word_and_setting_is_read(language):
    study = read(f"every-column-{language}.xlsx")
    parts = ("rows", "layers", "events", "gates", "common_causes", "nodes", "criteria", "options")
    assert [len(getattr(study, part)) for part in parts] == [13, 15, 18, 10, 2, 30, 4, 14]
    assert (len(study.designs), study.acceptances[0].by) == (7, "The review")
    assert (study.language, study.settings) == (language, SETTINGS)
    words = {key: text for key, text in study.about.as_dict().items() if key != "other" and text}
    assert (len(words), study.about.other) == (17, (("Client", "An example"),))
    assert words == {key: f"Model-made text for {key}" for key in words}
    kinds = "and or or atleast and or or csp wsp inhibit"
    assert " ".join(gate.kind for gate in study.gates) == kinds
    assert {e.kind for e in study.events} == {
        "basic",
        "conditional",
        "dormant",
        "undeveloped",
        "house",
    }
    assert [node.if_stopped for node in study.nodes if node.barriers == ("B1",)] == ["25"]
