"""`lopa trees`, as a user or a script meets it."""

import json
import math

import pytest

from tests.commands.running import DESALTER, ROOT, lopa
from tests.studies import approx

PAIR = """<opsa-mef><define-fault-tree name="pair">
<define-gate name="top"><and><basic-event name="A"/><basic-event name="B"/></and></define-gate>
<define-basic-event name="A"><float value="0.5"/></define-basic-event>
<define-basic-event name="B">
<exponential><float value="1e-4"/><system-mission-time/></exponential>
</define-basic-event></define-fault-tree></opsa-mef>"""


@pytest.fixture
def pair(tmp_path):
    path = tmp_path / "пара 1.xml"
    path.write_text(PAIR, encoding="utf-8")
    return path


def solved(*arguments):
    done = lopa("trees", "--json", *arguments)
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout, parse_constant=pytest.fail)


def test_the_probability_alone_unless_asked_for_more(pair):
    result = solved(pair)
    (tree,) = result["trees"]
    assert (tree["file"], tree["id"], result["sequences"]) == (str(pair), "top", [])
    assert tree["probability"] == approx(-0.5 * math.expm1(-0.876))
    assert (tree["cut_set_count"], tree["cut_sets"], tree["importance"]) == (None, [], [])


def test_cut_sets_importance_and_mission_time(pair):
    (tree,) = solved(pair, "--cut-sets", 5, "--importance", "--mission-time", 100)["trees"]
    assert tree["probability"] == approx(-0.5 * math.expm1(-0.01))
    assert (tree["cut_set_count"], tree["cut_sets"][0]["events"]) == (1, ["A", "B"])
    first = tree["importance"][0]
    assert (first["id"], first["raw"], first["rrw"], first["rrw_infinite"]) == ("A", 2, None, True)


def test_zero_cut_sets_only_counts(pair):
    (tree,) = solved(pair, "--cut-sets", 0)["trees"]
    assert (tree["cut_set_count"], tree["cut_sets"]) == (1, [])


def test_the_terminal_shows_an_infinite_rrw_in_either_language(pair):
    assert "∞" in lopa("trees", pair, "--importance").stdout
    russian = lopa("trees", pair, "--importance", "--lang", "ru").stdout
    assert "0,2918" in russian
    assert "Бирнбаум" in russian


def test_one_bad_file_does_not_stop_the_rest(pair, tmp_path):
    (tmp_path / "bad.xml").write_text("<opsa-mef>", encoding="utf-8")
    done = lopa("trees", "--json", tmp_path / "bad.xml", tmp_path / "none.xml", pair)
    assert done.exit_code == 2
    assert [tree["id"] for tree in json.loads(done.stdout)["trees"]] == ["top"]
    assert "bad.xml" in done.stderr
    assert "none.xml" in done.stderr


@pytest.mark.parametrize("hours", ["0", "-1", "nan", "inf"])
def test_a_mission_time_is_positive(pair, hours):
    assert lopa("trees", pair, "--mission-time", hours).exit_code == 2


def test_a_file_with_no_tree_says_so():
    done = lopa("trees", ROOT / "worksheets" / "tank-overfill.xlsx")
    assert done.exit_code == 2
    assert "no fault tree and no event tree" in done.stderr


def test_the_outcomes_and_paths_of_an_event_tree():
    result = solved(DESALTER)
    outcomes = {entry["id"]: entry["likelihood"] for entry in result["sequences"]}
    assert math.fsum(outcomes.values()) == approx(0.101202, rel=1e-5)
    paths = [path["likelihood"] for path in result["paths"] if path["outcome"] == "25"]
    assert len(paths) > 1
    assert math.fsum(paths) == approx(outcomes["25"])


def test_an_instant_value_is_labelled_and_has_the_average_beside_it(reference_data):
    hipps = reference_data / "open-psa" / "HIPPS.xml"
    (tree,) = solved(hipps)["trees"]
    assert (tree["probability"], tree["basis"]) == (approx(0.00162091, rel=1e-5), "instant")
    assert tree["average"] > tree["probability"]
    assert "at the mission time" in lopa("trees", hipps).stdout


def with_event_tree(pair, start=""):
    """The pair, with B tested, as the one question of an event tree."""
    top = '<gate name="top"/>'
    paths = "".join(
        f'<path state="{name}"><collect-formula>{formula}</collect-formula>'
        f'<sequence name="{name}"/></path>'
        for name, formula in (("bad", top), ("good", f"<not>{top}</not>"))
    )
    tree = f"""<define-event-tree name="E"><define-functional-event name="F"/>
    <define-sequence name="bad"/><define-sequence name="good"/><initial-state>{start}
    <fork functional-event="F">{paths}</fork></initial-state></define-event-tree>"""
    text = PAIR.replace("exponential", "periodic-test").replace("<opsa-mef>", f"<opsa-mef>{tree}")
    times = '<float value="1000"/><float value="0"/><system'
    pair.write_text(text.replace("<system", times), encoding="utf-8")
    return solved(pair)


def test_outcomes_with_proof_tests_have_the_basis_of_the_fault_trees(pair):
    instant, average = -0.5 * math.expm1(-0.076), 0.5 * (1 + math.expm1(-0.1) / 0.1)
    result = with_event_tree(pair)
    bad = result["sequences"][0]
    assert (bad["basis"], bad["likelihood"]) == ("instant", approx(instant))
    assert (bad["average"], result["paths"][0]["likelihood"]) == (approx(average), approx(instant))
    rate = '<collect-expression><float value="3"/></collect-expression>'
    bad = with_event_tree(pair, rate)["sequences"][0]
    assert (bad["basis"], bad["likelihood"]) == ("average", approx(3 * average))


def test_a_model_in_two_files_is_told_to_be_one(pair):
    logic, _, data = PAIR.partition("</define-gate>")
    twice = logic.replace("</and>", '\n<not><basic-event name="A"/></not></and>')
    pair.write_text(f"{twice}</define-gate></define-fault-tree></opsa-mef>", encoding="utf-8")
    other = pair.with_name("data.xml")
    other.write_text(f'<opsa-mef><define-fault-tree name="data">{data}', encoding="utf-8")
    done = lopa("trees", pair, other)
    assert (done.exit_code, done.stderr.count("read as a whole model")) == (2, 3)
    assert done.stderr.count("refers to nothing") == 2
