"""`lopa convert`: every way between formats keeps the numbers."""

import json

import pytest

from lopa.inputs import read_file
from tests.analysis.trees.solving import tops
from tests.commands.running import DESALTER, ROOT, lopa, result_of
from tests.exchange.openpha.studies import separator
from tests.exchange.openpsa.models import run_scram, sequences
from tests.exchange.openpsa.test_event_trees import LINKED
from tests.exchange.test_galileo import STATION
from tests.studies import approx


def converted(source, target, *options):
    done = lopa("convert", source, target, *options)
    assert done.exit_code == 0, done.stderr
    return read_file(target)[1]


def saved(path, text):
    path.write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize("language", ["en", "ru"])
def test_galileo_to_a_workbook(tmp_path, language):
    source = saved(tmp_path / "станция 1.dft", STATION)
    book = converted(source, tmp_path / "out.xlsx", "--mission-time", 3, "--lang", language)
    assert tops(book) == approx(tops(read_file(source, mission_time=3)[1]))


def test_open_psa_to_a_workbook_and_back(tmp_path):
    book = converted(saved(tmp_path / "in.xml", LINKED), tmp_path / "out.xlsx")
    back = converted(tmp_path / "out.xlsx", tmp_path / "back.xml")
    assert sequences(book) == sequences(back) == approx({("I", "Good"): 0.684, ("I", "Bad"): 0.316})


def test_open_pha_to_a_workbook(tmp_path):
    source = saved(tmp_path / "study.opha", json.dumps(separator()))
    converted(source, tmp_path / "out.xlsx")
    for result in (result_of(source), result_of(tmp_path / "out.xlsx")):
        assert [row["likelihood"] for row in result["rows"]] == approx([1.25e-4, 5e-4])
        assert [(s["id"], s["required_pfd"]) for s in result["sifs"]] == [
            ("PZT-100", approx(0.016))
        ]


def test_the_reference_models_survive_a_workbook(reference_data, tmp_path):
    sources = [*reference_data.glob("dft/*.dft"), *reference_data.glob("open-psa/*.xml")]
    for source in [*sources, reference_data / "aralia/chinese.xml"]:
        study, book = read_file(source)[1], converted(source, tmp_path / f"{source.stem}.xlsx")
        expected, found = tops(study), tops(book)
        assert {tag: found[tag] for tag in expected} == approx(expected), source.name
        assert not study.nodes or sequences(book) == approx(sequences(study))


def test_scram_solves_the_desalter_to_the_same_outcomes(scram, tmp_path):
    converted(DESALTER, tmp_path / "out.xml")
    theirs = run_scram(scram, (tmp_path / "out.xml").read_bytes(), tmp_path)
    outcomes = {key[1]: value for key, value in theirs.items() if isinstance(key, tuple)}
    assert sum(outcomes.values()) == approx(0.101202, rel=1e-5)
    expected = {f"_{leaf}": value for (_, leaf), value in sequences(read_file(DESALTER)[1]).items()}
    assert {leaf: outcomes[leaf] for leaf in expected} == approx(expected, rel=1e-5)


def test_scram_solves_the_rows_of_a_unit_to_the_same_likelihoods(scram, tmp_path):
    source = ROOT / "worksheets/separation-unit.xlsx"
    converted(source, tmp_path / "out.xml")
    theirs = run_scram(scram, (tmp_path / "out.xml").read_bytes(), tmp_path)
    ours = [row["likelihood"] for row in result_of(source)["rows"]]
    found = [value for name, value in theirs.items() if name[:4] == "row-"]
    assert len(found) > 0.8 * len(ours)  # the others have causes above one a year
    assert [value for value in found if not any(value == approx(o, 1e-5) for o in ours)] == []


@pytest.mark.parametrize(
    ("target", "options", "words"),
    [
        ("out.dft", [], "only .xlsx and .xml"),
        ("out.xml", [], "line 4: Open-PSA has no WSP gate, so East"),
        ("kept.xlsx", [], "will not replace"),
        ("out.xlsx", ["--mission-time", "nan"], "above 0"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, target, options, words):
    kept = saved(tmp_path / "kept.xlsx", "mine")
    done = lopa("convert", saved(tmp_path / "in.dft", STATION), tmp_path / target, *options)
    assert (done.exit_code, words in done.stderr) == (2, True), done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.dft", "kept.xlsx"]
    assert kept.read_text(encoding="utf-8") == "mine"
