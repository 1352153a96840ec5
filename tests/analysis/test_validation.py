"""Studies that must be refused, each at the cell to mend."""

import pytest

from lopa.analysis.assess import assess
from lopa.analysis.whatif import with_values
from lopa.model.problems import InputError
from tests.studies import event, gate, ipl, layer, node, row, study

CAUSE = row("H", "a", frequency=0.1)
REFUSED = {
    "PSV-9 is unknown": [row("H", "a", ipl(tag="PSV-9"), frequency=1)],
    "did you mean PSV-1": [row("H", "a", ipl(tag="PSV-11"), frequency=1), layer("PSV-1", 0.1)],
    "has no PFD here": [row("H", "a", ipl(tag="L"), frequency=1), layer("L")],
    "it different ones": [row("H", str(p), ipl(p, "L"), frequency=1) for p in (0.1, 0.2, None)],
    "tag L is already defined": [CAUSE, layer("L", 0.1), event("L", 0.1)],
    "form a cycle; a gate": [CAUSE, gate("G", "or", "L"), layer("L", "G")],
    "has no frequency": [row("H", "a")],
    "both a frequency and a probability": [row("H", "a", frequency=1, probability=1)],
    "mixes frequencies and probabilities": [CAUSE, row("H", "b", probability=0.1)],
    "two frequencies are never multiplied": [
        row("H", "a", ipl(tag="I"), frequency=1),
        event("I", frequency=1),
    ],
    "two likelihoods are never": [
        row("H", "G", frequency=1),
        gate("G", "or", "I"),
        event("I", frequency=1),
    ],
    "X has no probability": [row("H", "a", ipl(tag="X"), frequency=1), event("X")],
    "sum to 0.9, not 1": [CAUSE, node("H", "x", "", 0.5), node("H", "y", "", 0.4)],
    "sum to 1.2, not 1": [
        CAUSE,
        *(node("H", n, "", b) for n, b in zip("xyz", (0.6, 0.6, "rest"), strict=True)),
    ],
    "sum to 0.3, not 1": [CAUSE, event("E", 0.3), node("H", "x", "", "E")],
    "all marked rest": [CAUSE, node("H", "x", "", "rest"), node("H", "y", "", "rest")],
    "can both be taken": [
        CAUSE,
        *(event(tag, 0.5) for tag in "EF"),
        *(node("H", tag.lower(), "", tag) for tag in "EF"),
    ],
    "form a cycle; a sequence": [
        CAUSE,
        node("H", "w", "", 1.0),
        node("H", "x", "w y", 1.0),
        node("H", "y", "x", 1.0),
    ],
    "H has no node q": [CAUSE, node("H", "w", "", 1.0), node("H", "x", "q", 1.0)],
    "node x has no probability": [CAUSE, node("H", "w", "", 1.0), node("H", "x")],
    "both damage and branches": [
        CAUSE,
        node("H", "w", "", 1.0, damage=1),
        node("H", "x", "w", 1.0),
    ],
    "no LOPA row has the hazard J": [CAUSE, node("J", "w", "", 1.0)],
    "count it twice": [row("H", "a", frequency=1, damage=5), node("H", "w", "", 1.0, damage=1)],
    "has a tolerable damage, but": [row("H", "a", frequency=1, tolerable_damage=5)],
    "sequence uses both": [
        row("H", "a", ipl(0.1, "L"), frequency=1),
        layer("L", 0.2),
        node("H", "w", "", 1.0, "L"),
    ],
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusal_names_its_cause_and_cell(words):
    with pytest.raises(InputError) as refused:
        assess(study(*REFUSED[words]))
    (problem,) = refused.value.problems
    assert words in str(problem.message)
    assert str(refused.value).startswith(f"study.xlsx: {problem.cell.sheet}!")


def test_all_problems_come_at_once():
    parts = [*REFUSED["PSV-9 is unknown"], *REFUSED["sum to 0.9, not 1"], row("J", "b")]
    with pytest.raises(InputError) as refused:
        assess(study(*parts, gate("G", "or", "G")))
    assert len(refused.value.problems) == 4


FORKS = study(
    *(row(hazard, "a", ipl(0.1, name="Alarm"), frequency=1) for hazard in "HJ"),
    *(node("H", n, "", b, damage=1) for n, b in zip("xyz", (0.2, 0.3, "rest"), strict=True)),
    *(node("J", n, "", b, damage=1) for n, b in zip("xuv", (0.2, 0.2, 0.6), strict=True)),
)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"H/x": 0.5}, [0.05, 0.03, 0.02, 0.02, 0.02, 0.06]),
        ({"z": 0.0}, [0.04, 0.06, 0.0, 0.02, 0.02, 0.06]),
        ({"J/x": 0.6, "H/Alarm": 1}, [0.2, 0.3, 0.5, 0.06, 0.01, 0.03]),
    ],
)
def test_setting_a_branch_keeps_the_sum(values, expected):
    found = assess(with_values(FORKS, values))
    assert [n.likelihood for h in found.hazards for n in h.nodes] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("values", "words"),
    [({"x": 0.1}, "H/x, J/x"), ({"q": 0.1}, "no layer"), ({"y": 2}, "0 to 1"), ({"y": 0.9}, "1.1")],
)
def test_unclear_settings_are_refused(values, words):
    with pytest.raises(InputError, match=words):
        assess(with_values(FORKS, values))


def test_a_tree_past_the_limit_of_depth_is_refused(monkeypatch):
    monkeypatch.setattr("lopa.model.limits.TREE_DEPTH", 3)
    chain = [event("G0", 0.1), *(gate(f"G{n + 1}", "or", f"G{n}") for n in range(4))]
    assert assess(study(*chain[:-1])).trees[0].probability == 0.1
    with pytest.raises(InputError, match="G4 has more than 3 levels"):
        assess(study(*chain))
