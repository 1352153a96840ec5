"""From a file to a study. The cases' figures are in tests/cases/expected.json."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from lopa.analysis.assess import assess
from lopa.inputs import attempt_study, read_file, read_study
from lopa.model.problems import InputError

CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_bytes())


@pytest.mark.parametrize("name", EXPECTED)
def test_each_case_gives_its_figures(name):
    expected = EXPECTED[name]
    assessment = assess(read_file(CASES / name)[1])
    found = {
        "row_likelihoods": [row.likelihood for row in assessment.rows],
        "required_pfd": {sif.id: sif.required_pfd for sif in assessment.sifs},
        "limits": {barrier.id: barrier.limit for barrier in assessment.barriers},
        "top_event": assessment.hazards[0].likelihood,
        "expected_damage": assessment.categories[0].expected_damage,
    }
    for key in expected.keys() - {"findings"}:
        assert found[key] == pytest.approx(expected[key], rel=1e-9, abs=0)
    differing = [f for f in assessment.findings if f.code == "stored-result"]
    assert [{"code": f.code, "cell": str(f.cell)} for f in differing] == expected.get(
        "findings", []
    )
    assert assessment.study.language == ("ru" if name == "russian.xlsx" else "en")


@pytest.mark.parametrize(("name", "words"), [("none.xlsx", "no such file"), ("", "a folder")])
def test_a_file_that_cannot_be_opened_is_named(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        read_file(tmp_path / name)


def test_a_refused_study_still_has_its_layout():
    data = b"Hazard,Cause,Frequency,Alarm\nH,a,1,0.1\nH,b,,0.1\n"
    with pytest.raises(InputError, match="no frequency"):
        read_study(data, "study.csv")
    (sheet,) = attempt_study(data, "study.csv")[0].sheets
    assert [column.role for column in sheet.columns] == ["hazard", "cause", "frequency", "ipl"]


def test_a_tree_file_takes_the_mission_time_and_loads_no_workbook_code(tmp_path):
    path = tmp_path / "tree.dft"
    path.write_text('toplevel "T";\n"T" or "A" "B";\n"A" lambda=0.1;\n"B" lambda=0.2;\n')
    program = (
        "import sys; from lopa.inputs import read_file;"
        "print(read_file(sys.argv[1], mission_time=7.0)[1].settings.mission_time,"
        "'lopa.reader.workbook' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", program, path], capture_output=True, check=True)
    assert done.stdout.split() == [b"7.0", b"False"]
