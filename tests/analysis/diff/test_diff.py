"""Comparing two revisions."""

import pytest

from lopa.analysis.assess import assess
from lopa.analysis.diff import compare
from lopa.model.cells import Cell
from lopa.model.design import VotedGroup
from lopa.model.rows import Row
from lopa.model.settings import Settings
from lopa.model.study import About, Layer
from lopa.model.tree_models import BasicEvent, CommonCauseGroup, Gate, Node
from lopa.tables.diff_names import FIELDS
from tests.analysis.verification.designs import designed, group
from tests.studies import ipl, layer, option, row, sif, study


def scenario(cause, pfd=0.1, hazard="H", frequency=0.01, **fields):
    factors = ipl(pfd, name="Alarm"), sif("SIF-1")
    return row(hazard, cause, *factors, frequency=frequency, tolerable_frequency=1e-5, **fields)


def between(old, new):
    return compare(assess(study(*old)), assess(study(*new)))


def listed(diff):
    return [(c.status, c.entry, c.field, c.old, c.new) for c in diff.changes]


def test_moving_rows_and_layers_is_no_change():
    old = scenario("a"), scenario("b"), scenario("b", 0.5), layer("X", 0.1), layer("Y", 0.2)
    new = scenario("b", 0.5), scenario("b"), scenario("a"), layer("Y", 0.2), layer("X", 0.1)
    assert str(between(old, new).summary) == "The two revisions have the same inputs and results"


def test_added_removed_and_changed_rows_with_the_target_they_move():
    old = scenario("Pump trips", id="1"), scenario("Valve shuts", id="2")
    new = scenario("Wrong tank", id="1"), scenario("Valve shuts", 1.0, id="2")
    diff = between(old, new)
    assert listed(diff) == [
        ("added", "H / Wrong tank", "", None, None),
        ("changed", "H / Valve shuts", "ipl", 0.1, 1.0),
        ("removed", "H / Pump trips", "", None, None),
    ]
    change = diff.changes[1]
    assert (change.old_cell, change.new_cell) == (old[1].factors[0].cell, new[1].factors[0].cell)
    [moved] = diff.sifs
    assert (moved.old.sil, moved.new.sil) == (2, 3)
    assert moved.new.required_pfd == pytest.approx(1e-5 / 0.011)
    assert [(m.old.value, m.new.value) for m in diff.targets] == [pytest.approx((0.002, 0.011))]


@pytest.mark.parametrize(
    ("old", "new", "fields"),
    [
        (scenario("Pump trips"), scenario("Pump P-1 trips"), ["cause"]),
        (scenario("a", id="S-1"), scenario("b", frequency=1, id="S-1"), ["cause", "frequency"]),
        (scenario("a"), scenario("a", hazard="J"), ["hazard"]),
        (scenario("a", consequence="Fire"), scenario("a", consequence="Blast"), ["consequence"]),
    ],
)
def test_a_reworded_row_is_the_same_row(old, new, fields):
    assert [change.field for change in between([old], [new]).changes] == fields


def test_other_sheets_and_settings():
    used = row("H", "a", ipl(tag="X"), frequency=1)
    old = used, layer("X", "?"), option("X", "new", 0.1, 5)
    new = used, layer("X", 0.2), option("X", "new", 0.1, 7), Settings(causes="each")
    assert listed(between(old, new)) == [
        ("changed", "X", "pfd", "?", 0.2),
        ("changed", "X / new", "cost", 5, 7),
        ("changed", "", "causes", "summed", "each"),
    ]


def test_a_design_that_resolves_a_violation():
    old, new = (
        assess(designed(group(voting, lambda_d=5e-8, beta=0.1), tolerable=5e-5))
        for voting in ("1oo1", "1oo2")
    )
    diff = compare(old, new)
    assert listed(diff) == [("changed", "SIF-1 / Valve", "voting", "1oo1", "1oo2")]
    assert [(m.old.met, m.new.met) for m in diff.sifs] == [(False, True)]
    assert [(m.status, m.latest.code) for m in diff.findings] == [("removed", "fault-tolerance")]


def test_moving_a_row_whose_cause_is_a_tag_is_no_change():
    def revision(line):
        return row("H", "P", blank_likelihood=Cell("LOPA", line, 3)), layer("P", 0.1)

    assert listed(between(revision(2), revision(3))) == []


def test_every_input_that_can_change_has_a_name():
    parts = (Row, Layer, BasicEvent, Gate, CommonCauseGroup, Node, VotedGroup, About, Settings)
    fields = {name for part in parts for name in part.__struct_fields__ if "cell" not in name}
    unnamed = {"blank_likelihood", "stored", "extra", "other", "open", "rest"}
    derived = {"part", "joins"}
    assert (
        fields - FIELDS.keys() == unnamed | {"subsystem", "group", "needed", "channels"} | derived
    )
