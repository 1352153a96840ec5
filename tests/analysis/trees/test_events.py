"""Event models, event kinds, static gates and top gates."""

import math

import pytest

from lopa.analysis.trees.expansion import expand
from lopa.model.settings import Settings
from tests.analysis.trees.solving import problems, tops
from tests.studies import approx, event, gate, study


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ({"probability": 0.2, "kind": "undeveloped"}, 0.2),
        ({"probability": 0.2, "kind": "conditional"}, 0.2),
        ({"rate": 1e-4}, 1 - math.exp(-0.01)),
        ({"rate": 1e-4, "mission_time": 5000}, 1 - math.exp(-0.5)),
        ({"rate": 1e-2, "repair_time": 100}, 0.5 * (1 - math.exp(-2))),
        ({"rate": 1e-4, "test_interval": 1000, "kind": "dormant"}, 1 - (1 - math.exp(-0.1)) / 0.1),
        ({"kind": "house"}, 1),
        ({"kind": "house", "probability": 0}, 0),
        ({"kind": "zero"}, 0),
    ],
)
def test_each_model_gives_its_probability(data, expected):
    trees = expand(study(event("A", **data), Settings(mission_time=100)))
    assert trees.events["A"].probability == approx(expected)


def test_with_no_mission_time_a_repaired_event_is_steady():
    trees = expand(study(event("A", rate=1e-3, repair_time=10), event("B")))
    assert trees.events["A"].probability == approx(0.01 / 1.01)
    assert trees.events["B"].probability is None


@pytest.mark.parametrize(
    ("data", "field", "words"),
    [
        ({"probability": 0.1, "rate": 1e-6, "mission_time": 1}, "rate", "more than one"),
        ({"probability": 0.1, "frequency": 1}, "frequency", "more than one"),
        ({"probability": 1.5}, "probability", "from 0 to 1"),
        ({"rate": -1, "mission_time": 1}, "rate", "positive"),
        ({"rate": 1e-6}, "rate", "no time"),
        ({"probability": 0.1, "test_interval": 8760}, "test_interval", "no failure rate"),
        ({"rate": 1e-6, "test_interval": 0}, "test_interval", "is 0"),
        ({"rate": 1e-6, "test_interval": 9, "mission_time": 5}, "mission_time", "both"),
        ({"rate": 1e-6, "first_test": 9}, "first_test", "no test interval"),
        ({"rate": 1e-6, "repair_time": 8, "kind": "dormant"}, "repair_time", "dormant"),
        ({"probability": 0.5, "kind": "house"}, "probability", "certain or impossible"),
        ({"probability": 1, "kind": "zero"}, "probability", "certain or impossible"),
    ],
)
def test_conflicting_or_missing_data_are_refused_at_their_cell(data, field, words):
    made = event("A", **data)
    ((cell, message),) = problems(expand, study(made))
    assert cell == getattr(made, field).cell
    assert words in message


def test_a_late_first_test_is_warned_of():
    late = event("A", rate=1e-6, test_interval=720, first_test=8760)
    assert [finding.code for finding in expand(study(late)).findings] == ["late-first-test"]


def test_intervals_with_no_common_period_are_refused_by_name():
    events = [
        event(f"E{n}", rate=1e-6, test_interval=h) for n, h in enumerate((1000.1, 8760, 8766))
    ]
    ((_, message),) = problems(tops, study(*events, gate("T", "and", "E0", "E1", "E2")))
    assert "E0, E1, E2" in message


def test_every_static_gate():
    gates = [gate(kind, kind, "A", "B") for kind in ("and", "or", "xor", "inhibit")]
    gates += [gate("not", "not", "A"), gate("transfer", "transfer", "B")]
    gates.append(gate("vote", "atleast", "A", "B", "C", minimum=2))
    found = tops(study(event("A", 0.1), event("B", 0.2), event("C", 0.5), *gates))
    expected = {"and": 0.02, "or": 0.28, "xor": 0.26, "inhibit": 0.02, "not": 0.9, "transfer": 0.2}
    assert found == approx(expected | {"vote": 0.15})


def test_all_wrong_inputs_are_refused_at_once():
    wrong = [
        gate("G1", "or"),
        gate("G2", "not", "A", "B"),
        gate("G3", "loop", "A"),
        gate("G4", "inhibit", "A"),
        gate("G5", "atleast", "A", "B", minimum=3),
        gate("G6", "atleast", "A", "A", "B", minimum=2),
    ]
    found = problems(expand, study(event("A"), event("B"), *wrong))
    assert [cell for cell, _ in found] == [made.inputs_cell for made in wrong]


def test_helpers_are_no_top_gates_and_hide_none():
    gates = [gate("T", "or", "H"), gate("H", "not", "G", helper=True), gate("G", "or", "A")]
    trees = expand(study(event("A", 0.1), *gates, gate("N", "not", "T", helper=True)))
    assert trees.tops == ("T",)
