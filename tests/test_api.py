"""The public Python API."""

import pandas
import pytest

import lopa
from tests.commands.running import DESALTER, result_of


def test_every_table_is_a_data_frame_like_the_json():
    results = lopa.analyze(lopa.read(str(DESALTER)))
    assert isinstance(results, lopa.Results)
    assert results.to_dict() == result_of(DESALTER)
    assert all(isinstance(getattr(results, name), pandas.DataFrame) for name in results.tables)
    assert list(results.barriers["id"]) == ["SIS", "B1", "B2"]
    assert "required_pfd" in results.consequences.columns  # an empty table keeps its columns
    with pytest.raises(AttributeError, match="no table"):
        _ = results.nothing


def test_a_what_if_leaves_the_study():
    study = lopa.read(DESALTER)
    built = lopa.analyze(study, values={"SIS": 0.04})
    assert built.expected_damage["damage"] == pytest.approx(16.75, abs=0.005)
    assert lopa.analyze(study).expected_damage["damage"] == pytest.approx(64.8, abs=0.05)


def test_bad_input_raises_with_the_files_name(tmp_path):
    (tmp_path / "bad.csv").write_text("Hazard,Initiating event,Frequency (/yr)\nH,a,-1\n")
    with pytest.raises(lopa.InputError, match=r"bad\.csv: .*!C2: "):
        lopa.read(tmp_path / "bad.csv")
