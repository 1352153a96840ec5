"""What is written must read back, and solve in SCRAM, to the same values."""

import pytest

from lopa.analysis.assess import assess
from lopa.exchange.openpsa import read_openpsa, write_openpsa
from lopa.model.cells import Cell, Number
from lopa.model.settings import Settings
from lopa.model.tree_models import CommonCauseGroup
from tests.analysis.trees.solving import problems, tops
from tests.exchange.openpsa.models import run_scram, sequences
from tests.studies import approx, event, factor, gate, ipl, layer, node, row, sif, study

CELL = Cell("Common causes", 2, 1)


def fault_trees(mission_time):
    odd = ["10.PSV", "A 1", "A-1", "насос <1>\x07", "--"]
    events = [event(tag, 0.1 * n, description=tag) for n, tag in enumerate(odd, 1)]
    events += [
        event("Timed", rate=1e-4, mission_time=50),
        event("Repaired", rate=1e-3, repair_time=20),
        event("Tested", rate=1e-4, test_interval=1000, first_test=250),
        event("Both", rate=1e-4, test_interval=1000, first_test=700, repair_time=100),
        event("On", kind="house"),
        event("Off", kind="zero"),
        *(event(tag, rate=1e-4, test_interval=720) for tag in "XYZ"),
    ]
    gates = [gate(f"Of-{n}", "transfer", made.tag) for n, made in enumerate(events[:9])]
    gates += [gate(f"Vote-{k}", "atleast", *"XYZ", minimum=k) for k in (1, 2, 3)]
    gates += [gate("Odd", "xor", *odd), gate("Not", "not", "A 1"), gate("Same", "or", "--", "--")]
    gates += [gate("Houses", "inhibit", "On", "Either"), gate("Either", "or", "Off", "A-1")]
    factors = (Number(0.1, CELL),)
    group = CommonCauseGroup(tag="G 1", cell=CELL, model="mgl", members=(*"XYZ",), factors=factors)
    return study(*events, *gates, Settings(mission_time=mission_time), common_causes=(group,))


def bow_tie(**unit):
    """Two causes with shared layers, and a tree with merges, barriers and a redirect."""
    ((name, (first, second)),) = unit.items()
    return study(
        event("Power", 0.05),
        event("Pump", 0.1),
        gate("Deluge", "or", "Power", "Pump", "Valve"),
        layer("Valve", 0.02),
        layer("Water", "Deluge"),
        layer("Wall", 0.3),
        row("H", "leak", ipl(0.1), ipl(tag="Power"), sif("SIS"), id="1", **{name: first}),
        row("H", "slip", ipl(tag="Valve"), factor("modifier", value=0.5), id="2", **{name: second}),
        node("H", "fire", branch=0.2),
        node("H", "blast", branch=0.1, barriers="Wall", if_stopped="burn"),
        node("H", "safe", branch="rest"),
        node("H", "burn", "fire", 1.0, barriers="Water"),
        node("H", "dark", "burn blast", "Power"),
        node("H", "lit", "burn blast", "rest"),
    )


@pytest.mark.parametrize("mission_time", [None, 100, 8760])
def test_fault_trees_keep_their_values(scram, tmp_path, mission_time):
    made = fault_trees(mission_time)
    expected, content = tops(made, at=mission_time or 8760), write_openpsa(made)
    assert tops(read_openpsa(content, "back.xml"), at=8760) == approx(expected)
    assert run_scram(scram, content, tmp_path) == approx(expected, rel=1e-5)


def test_tests_survive_a_round_trip():
    made = fault_trees(None)
    assert tops(read_openpsa(write_openpsa(made), "back.xml")) == approx(tops(made))


@pytest.mark.parametrize("unit", ["probability", "frequency"])
def test_rows_and_event_trees_keep_their_values(scram, tmp_path, unit):
    made = bow_tie(**{unit: (0.5, 0.25)})
    content = write_openpsa(made)
    theirs = run_scram(scram, content, tmp_path)
    rows = [result.likelihood for result in assess(made).rows]
    assert [theirs["row-1"], theirs["row-2"]] == approx(rows, rel=1e-5)
    for found in (theirs, sequences(read_openpsa(content, "back.xml"))):
        for (_, leaf), expected in sequences(made).items():
            total = sum(value for key, value in found.items() if key[1:] == (leaf,))
            assert total == approx(expected, rel=1e-5), leaf


def test_a_frequency_above_one_is_named_as_left_out():
    content = write_openpsa(
        study(row("H", "fill", ipl(0.1), ipl(0.2), id="1", frequency=4, count=3))
    )
    back = read_openpsa(content, "back.xml")
    assert tops(back) == approx({"per-demand-row-1": 0.02})
    assert "multiply by 12 a year" in back.gates[0].description


def test_what_cannot_be_expressed_is_refused_by_name():
    parts = [event("A", 0.1), event("B", frequency=1), gate("P", "pand", "A", "B")]
    found = problems(write_openpsa, study(*parts, gate("L", "loop", "A", "B")))
    named = ["no PAND gate, so P", "no LOOP gate, so L", "failure rate for B"]
    assert [words in message for words, (_, message) in zip(named, found, strict=True)] == [
        True
    ] * 3


def test_a_long_tree_with_many_merges_keeps_its_values(scram, tmp_path):
    nodes, after = [], ""
    for level in range(45):
        stem, leaf = node("H", f"on{level}", after, 0.9), node("H", f"end{level}", after, 0.1)
        nodes, after = [*nodes, stem, leaf], stem.id
        if level < 3:
            nodes += [node("H", f"a{level}", after, 0.3), node("H", f"b{level}", after, 0.7)]
            after = f"a{level} b{level}"
    made = study(row("H", "c", probability=0.5), *nodes)
    expected = {("H", f"end{level}"): 0.05 * 0.9**level for level in range(45)}
    expected["H", "on44"] = 0.5 * 0.9**45
    content = write_openpsa(made)
    assert sequences(read_openpsa(content, "back.xml")) == approx(expected)
    theirs = run_scram(scram, content, tmp_path)
    assert {key: theirs[key] for key in expected} == approx(expected, rel=1e-5)
