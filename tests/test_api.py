"""The public Python API."""

import io
import math
import pickle
from decimal import Decimal
from fractions import Fraction
from xml.etree import ElementTree

import openpyxl
import pandas
import pytest

import lopa
from tests.commands.running import DESALTER, result_of
from tests.commands.running import lopa as run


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


def tank():
    return pandas.DataFrame(
        {
            "Hazard": ["Overfill", "Overfill"],
            "Tolerable frequency (/yr)": [1e-5, 1e-5],
            "Initiating event": ["Level loop fails", "Wrong tank lined up"],
            "Frequency (/yr)": [0.1, 0.02],
            "IPL: Alarm": [None, 0.1],
            "SIF": ["SIF-1", "SIF-1"],
        }
    )


NEEDED = 1e-5 / (0.1 + 0.02 * 0.1)


def needed(source, **options):
    results = lopa.analyze(lopa.read(source, **options))
    assert results.status != "provisional"
    return results.sifs["required_pfd"].item()


def through_excel(frame, **options):
    stream = io.BytesIO()
    frame.to_excel(stream, index=False)
    return pandas.read_excel(stream, engine="openpyxl", **options)


@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame,
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype({"Frequency (/yr)": "float32", "IPL: Alarm": "Float32"}),
        lambda frame: frame.astype({"Hazard": "category"}),
        lambda frame: frame.assign(**{"Frequency (/yr)": [Decimal("0.1"), Fraction(1, 50)]}),
        lambda frame: frame.assign(Notes=[pandas.Timestamp(2020, 1, 1, tz="UTC"), pandas.NaT]),
        lambda frame: frame.set_index("Hazard"),
        lambda frame: frame.set_index(["Hazard", "Initiating event"]),
        lambda frame: frame.set_index("IPL: Alarm", drop=False),
        lambda frame: frame.astype({"IPL: Alarm": "float32"}).astype({"IPL: Alarm": "category"}),
        lambda frame: frame.set_axis([7, 3]),
        lambda frame: frame.T,
        lambda frame: through_excel(frame, header=None),
        lambda frame: through_excel(frame, dtype=str),
        lambda frame: {"Unit 3": frame},
        lambda frame: frame.to_csv(index=False).encode(),
        lambda frame: io.StringIO(frame.to_csv(index=False)),
    ],
)
def test_a_table_in_any_form_gives_the_same_target(form):
    assert needed(form(tank())) == pytest.approx(NEEDED, rel=1e-12)


def test_headers_that_pandas_renamed_are_put_back():
    frame = tank().drop(columns="IPL: Alarm")
    frame[["IPL 1", "PFD", "IPL 2", "PFD.1", "Unnamed: 9"]] = ["Relief", 0.01, "Bund", 0.1, None]
    results = lopa.analyze(lopa.read(frame))
    assert results.sifs["required_pfd"].item() == pytest.approx(1e-5 / (0.12 * 0.01 * 0.1))
    assert not results.columns["header"].str.contains(r"\.1|Unnamed").any()


def test_two_levels_of_headers():
    frame = tank().drop(columns="IPL: Alarm")
    frame.columns = pandas.MultiIndex.from_product([frame.columns, [""]])
    frame["Protection layers", "Relief valve"] = 0.01
    frame["Protection layers", "Bund"] = 0.1
    assert needed(frame) == pytest.approx(1e-5 / (0.12 * 0.01 * 0.1))


def test_sheets_by_name_work_together():
    frame = tank().assign(**{"IPL: Alarm": [None, "LAH-1"]})
    layers = pandas.DataFrame({"Tag": ["LAH-1"], "PFD": [0.1]})
    assert needed({"LOPA": frame, "Layers": layers}) == pytest.approx(NEEDED)


def test_a_table_is_left_as_it_was_and_its_cells_have_addresses():
    frame = tank()
    results = lopa.analyze(lopa.read(frame), values={"LOPA!D2": 0.2})
    assert results.sifs["required_pfd"].item() == pytest.approx(1e-5 / 0.202)
    pandas.testing.assert_frame_equal(frame, tank())


@pytest.mark.parametrize("value", [-1, math.inf, [0.1], "x" * 40_000], ids=lambda v: str(v)[:5])
def test_a_bad_value_in_a_table_is_named_by_its_cell(value):
    with pytest.raises(lopa.InputError, match="LOPA!D3: "):
        lopa.read(tank().assign(**{"Frequency (/yr)": [0.1, value]}))


@pytest.mark.parametrize("names", [[], ["a/b"], ["x" * 32], ["Unit", "UNIT"], [""]])
def test_unusable_names_of_sheets_are_refused(names):
    with pytest.raises(lopa.InputError, match="table"):
        lopa.read(dict.fromkeys(names, tank()))


@pytest.mark.parametrize("source", [None, 3, [tank()], {"Hazard": ["a"]}, tank()["SIF"]])
def test_another_kind_of_thing_is_told_what_is_taken(source):
    with pytest.raises(TypeError, match="DataFrame"):
        lopa.read(source)


def test_bytes_and_open_files_read_as_the_file_does():
    whole = lopa.analyze(lopa.read(DESALTER)).to_dict()
    assert lopa.analyze(lopa.read(DESALTER.read_bytes(), name="desalter")).to_dict() == whole
    with DESALTER.open("rb") as stream:
        stream.read(100)
        assert lopa.analyze(lopa.read(stream)).to_dict() == whole
        assert not stream.closed
    with DESALTER.open(encoding="utf-8") as text, pytest.raises(lopa.InputError, match='"rb"'):
        lopa.read(text)


def test_the_bytes_of_another_program_are_known_by_their_start():
    tree = b'// two pumps\ntoplevel "T";\n"T" and "A" "B";\n"A" prob=0.1;\n"B" prob=0.2;\n'
    assert lopa.analyze(lopa.read(tree)).trees["probability"].item() == pytest.approx(0.02)


@pytest.mark.parametrize("mapping", [{"columns": {'Wind "W"': "modifier"}}, {"wind w": "Modifier"}])
def test_a_mapping_may_be_a_dict(mapping):
    frame = tank().assign(**{'Wind "W"': 0.5})
    assert needed(frame, mapping=mapping) == pytest.approx(2 * NEEDED)


@pytest.mark.parametrize("mapping", [{"SIF": "sheriff"}, {"colums": {"SIF": "ignore"}}])
def test_a_mistaken_mapping_is_refused(mapping):
    with pytest.raises(lopa.InputError, match=r"sheriff|colums"):
        lopa.read(tank(), mapping=mapping)


def test_save_writes_what_the_command_writes(tmp_path):
    assert run("analyze", DESALTER, "--out", tmp_path / "command").exit_code == 0
    saved = lopa.analyze(lopa.read(DESALTER)).save(tmp_path / "new" / "folder")
    written = {path.name: path.read_bytes() for path in (tmp_path / "command").iterdir()}
    assert {path.name: path.read_bytes() for path in saved} == written


def test_a_saved_table_keeps_its_text_and_its_mapping(tmp_path):
    frame = tank().assign(Wind=0.5, Notes="=1+1")
    study = lopa.read(frame, mapping={"Wind": "modifier"}, name="../Tank 3.1")
    workbook = lopa.analyze(study).save(tmp_path)[0]
    assert workbook == tmp_path / "Tank 3.1.filled.xlsx"
    note = openpyxl.load_workbook(workbook)["LOPA"]["H2"]
    assert (note.value, note.data_type) == ("=1+1", "s")
    assert needed(workbook) == pytest.approx(2 * NEEDED)


def test_save_uses_the_file_as_it_was_read(tmp_path):
    tank().to_excel(tmp_path / "tank.xlsx", index=False)
    results = lopa.analyze(lopa.read(tmp_path / "tank.xlsx"))
    (tmp_path / "tank.xlsx").write_bytes(b"changed since")
    assert needed(pickle.loads(pickle.dumps(results)).save(tmp_path)[0]) == pytest.approx(NEEDED)


def test_a_bowtie_is_one_svg_in_which_text_stays_text(tmp_path):
    name = "<script>&Overfill"
    results = lopa.analyze(lopa.read(tank().assign(Hazard=name)))
    diagram = results.bowtie(name.upper())
    root = ElementTree.parse(diagram.save(tmp_path / "tank.svg")).getroot()
    assert root.tag == "{http://www.w3.org/2000/svg}svg"
    assert "<script>" in "".join(root.itertext())
    assert "<script" not in diagram._repr_svg_() + results._repr_html_()
    assert results.bowtie()._repr_svg_() == diagram._repr_svg_()
    with pytest.raises(lopa.InputError, match="SVG"):
        diagram.save(tmp_path / "tank.png")


@pytest.mark.parametrize("name", [None, "Overfil"])
def test_a_bowtie_needs_a_known_hazard(name):
    results = lopa.analyze(lopa.read(tank().assign(Hazard=["Overfill", "Vacuum"])))
    with pytest.raises(lopa.InputError, match='"Overfill"'):
        results.bowtie(name)


def test_a_notebook_shows_little_and_warns_of_a_question():
    study = lopa.read(tank())
    assert repr(study) == "<Study study.xlsx: 1 hazard, 2 rows>"
    assert "<td>9.8E-5</td>" in lopa.analyze(study)._repr_html_()
    asked = lopa.read(tank().assign(Zeta=[0.5, 0.3]))
    assert "1 open question" in repr(asked)
    shown = lopa.analyze(asked)._repr_html_()
    assert "PROVISIONAL" in shown
    assert "LOPA!G1" in shown


def test_a_mapped_header_that_the_table_lacks_is_warned_of():
    with pytest.warns(UserWarning, match="'Alarm' is no header.*IPL: Alarm"):
        lopa.read(tank(), mapping={"Alarm": "ignore"})


def test_save_does_not_make_a_folder_of_a_files_name(tmp_path):
    with pytest.raises(lopa.InputError, match="folder"):
        lopa.analyze(lopa.read(tank())).save(tmp_path / "report.html")
    assert not list(tmp_path.iterdir())
