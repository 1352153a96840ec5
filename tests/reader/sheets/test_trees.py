import pytest

from lopa.reader.cells.grid import Content
from tests.reader.sheets.grids import findings, problems, read, sheet

HEADER = ["Tag", "Gate", "Inputs", "Probability", "CCF factors"]
EVENTS = [["A", None, None, 0.1], ["B", None, None, 0.2], ["C", None, None, 0.3]]


def fault_trees(*rows):
    return sheet("Fault trees", HEADER, *rows, *EVENTS)


@pytest.mark.parametrize(
    ("word", "kind", "minimum"),
    [
        ("and", "and", None),
        ("ИЛИ", "or", None),
        ("Исключающее ИЛИ", "xor", None),
        ("Priority AND", "pand", None),
        ("warm spare", "wsp", None),
        ("2oo3", "atleast", 2),
        ("2оо3", "atleast", 2),
        ("2 из 3", "atleast", 2),
        ("2 out of 3", "atleast", 2),
        ("2/3", "atleast", 2),
    ],
)
def test_gates(word, kind, minimum):
    (gate,) = read(fault_trees(["TOP", word, "a; В\nC"])).gates
    assert (gate.kind, gate.minimum, gate.inputs) == (kind, minimum, ("A", "B", "C"))


def test_inputs_by_spaces_and_on_further_rows():
    (gate,) = read(fault_trees(["TOP", "OR", "A B"], [None, None, "C"])).gates
    assert gate.inputs == ("A", "B", "C")


def test_event_data_in_the_units_of_their_headers():
    header = ["Tag", "Type", "λ (FIT)", "Test interval, months", "MTTR", "Frequency (/h)"]
    side = read(sheet("Fault trees", header, ["A", "latent", 200, 6, 8], ["B", *[None] * 4, 1e-5]))
    tested, initiator = side.events
    assert (tested.kind, tested.rate.value, tested.test_interval.value) == ("dormant", 2e-7, 4380)
    assert (tested.repair_time.value, initiator.frequency.value) == (8, 0.0876)


def test_a_header_with_no_unit():
    side = read(sheet("Fault trees", ["Tag", "Rate", "Test interval"], ["A", 1e-6, "1 year"]))
    assert findings(side) == [("assumed-unit", "warning", "Fault trees!B1")]
    found = problems(sheet("Fault trees", ["Tag", "Test interval"], ["A", 1]))
    assert "no unit of time" in found["Fault trees!B1"]


def test_common_cause_groups():
    (group,) = read(fault_trees(["G", "CCF MGL", "A, B, C", None, "0,1; 50 %"])).common_causes
    assert (group.model, group.members) == ("mgl", ("A", "B", "C"))
    assert [factor.value for factor in group.factors] == [0.1, 0.5]


@pytest.mark.parametrize(
    ("row", "column", "cause"),
    [
        (["G", "NAND", "A, B"], "B", "write one of: AND, OR"),
        (["G", "2oo3", "A, B"], "B", "2 inputs"),
        (["G", "3oo2", "A, B"], "B", "does not fit"),
        (["G", Content("date", "2026-02-03"), "A, B, C"], "B", "date"),
        (["G", None, "A, B"], "B", "no gate"),
        (["G", "AND"], "C", "needs inputs"),
        (["G", "AND", "A, B", 0.1], "D", "from its inputs"),
        (["G", None, None, 1.5], "D", "above 1"),
        (["G", None, None, 0.1, 0.1], "E", "row of its own"),
        (["G", "CCF beta", "A, B"], "E", "needs its factors"),
        (["G", "CCF beta", "A, B", None, 10], "E", "% sign"),
    ],
)
def test_refused_fault_tree_rows(row, column, cause):
    ((cell, message),) = problems(fault_trees(row)).items()
    assert (cell, cause in message) == (f"Fault trees!{column}2", True)


NODES = ["Hazard", "Node", "After", "Probability", "Barriers", "If stopped", "Damage ($k)"]


def test_event_trees():
    rows = [
        ["Leak", 1, None, "5 %"],
        [None, 2, "top", "Rest"],
        [None, "Fire", "1, 2", "a", "b, c", "safe", 3],
        ["LEAK", "Safe", "1 2", "иначе"],
    ]
    nodes = read(sheet("Event trees", NODES, *rows), fault_trees()).nodes
    assert [(n.hazard, n.id, n.after, n.probability, n.event, n.rest) for n in nodes] == [
        ("Leak", "1", (), 0.05, None, False),
        ("Leak", "2", (), None, None, True),
        ("Leak", "Fire", ("1", "2"), None, "A", False),
        ("Leak", "Safe", ("1", "2"), None, None, True),
    ]
    fire = nodes[2]
    assert (fire.barriers, fire.if_stopped, fire.damage.value) == (("B", "C"), "Safe", 3000)
    assert str(fire.cell_of("barriers")) == "Event trees!E4"


def test_a_list_that_excel_made_a_number_is_refused():
    rows = ["Leak", 11, None, 0.5], [None, 13, None, "rest"], [None, 18, 11.13, 1]
    assert "number 11.13" in problems(sheet("Event trees", NODES, *rows))["Event trees!C4"]
