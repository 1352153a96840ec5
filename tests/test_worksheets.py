"""Each example shows what it is there to show."""

import json
from pathlib import Path

import openpyxl
import pytest

from lopa.analysis.assess import assess
from lopa.inputs import read_study
from lopa.language import language
from lopa.resources import WORKSHEETS
from lopa.tables.index import result_json

EXPECTED = json.loads((Path(__file__).parent / "cases/expected.json").read_text(encoding="utf-8"))


def analysed(name):
    study = read_study((WORKSHEETS / name).read_bytes(), name)
    assessment = assess(study)
    return assessment, result_json(assessment, language("en"))


def violations(assessment):
    return [(f.code, bool(f.accepted)) for f in assessment.findings if f.severity == "violation"]


@pytest.mark.parametrize("path", sorted(WORKSHEETS.glob("*.xlsx")), ids=lambda path: path.name)
def test_every_example_says_that_it_is_model_made(path):
    book = openpyxl.load_workbook(path, read_only=True)
    text = " ".join(str(value) for sheet in book for row in sheet.values for value in row)
    book.close()
    assert "model-made" in text or "языковой моделью" in text


@pytest.mark.parametrize(
    ("name", "caveat"), [("desalter.xlsx", "reconstructed"), ("desalter-ru.xlsx", "восстановлены")]
)
def test_the_desalter_gives_the_published_figures_and_its_caveat(name, caveat):
    assessment, result = analysed(name)
    expected = EXPECTED["desalter.xlsx"]
    assert result["expected_damage"]["damage"] == pytest.approx(expected["expected_damage"])
    assert result["sifs"][0]["required_pfd"] == pytest.approx(expected["required_pfd"]["SIS"])
    assert caveat in assessment.study.about.title
    assert caveat in assessment.study.about.assumptions


def test_the_tank_needs_sil_2():
    assessment, result = analysed("tank-overfill.xlsx")
    demands = 0.1 * 0.1 + 0.002 * 50 * 0.01 + 0.001 * 50 * 0.01 + 0.01 * 0.1
    assert result["sifs"][0]["required_pfd"] == pytest.approx(1e-6 / (demands * 0.3 * 0.25))
    assert (result["sifs"][0]["sil"], len(assessment.study.sheets)) == (2, 1)
    assert violations(assessment) == []


@pytest.mark.parametrize("name", ["separation-unit.xlsx", "pipeline-trees.xlsx"])
def test_the_sound_examples_meet_every_target_with_no_warning(name):
    assessment, result = analysed(name)
    assert {item["met"] for item in result["consequences"] + result["sifs"]} == {True}
    assert [finding for finding in assessment.findings if finding.severity != "note"] == []


def test_the_review_finds_the_faults_that_revision_b_mends():
    before, first = analysed("reactor-review.xlsx")
    after, second = analysed("reactor-review-b.xlsx")
    accepted = ("modifier-credit", True)
    assert set(violations(before)) == {("bpcs-credit", False), ("not-independent", False), accepted}
    assert violations(after) == [accepted]
    assert [sif["met"] for sif in first["sifs"] + second["sifs"]] == [False, False, True, True]
