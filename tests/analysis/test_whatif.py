"""What setting a probability keeps, refuses and warns of."""

import pytest

from lopa.analysis.assess import assess
from lopa.analysis.whatif import with_values
from lopa.model.cells import Cell, Number
from lopa.model.problems import InputError
from lopa.model.tree_models import CommonCauseGroup
from tests.analysis.verification.designs import group
from tests.studies import event, gate, ipl, layer, row, study


@pytest.mark.parametrize("name", ["I", "G", "L"])
def test_a_frequency_cannot_become_a_probability(name):
    tree = event("I", frequency=10), event("E", 0.01), gate("G", "and", "I", "E")
    with pytest.raises(InputError, match="is a frequency"):
        with_values(study(row("H", "L"), layer("L", "G"), *tree), {name: 0.5})


def test_a_designed_layer_stays_a_sif():
    scenario = row("H", "a", ipl(tag="SIF-1"), frequency=0.1, tolerable_frequency=1e-3)
    (found,) = assess(with_values(study(scenario, designs=(group(),)), {"SIF-1": 0.01})).sifs
    assert (found.achieved_pfd, found.met) == (0.01, True)


def test_an_event_keeps_its_error_factor():
    (changed,) = with_values(study(event("E", 0.1, error_factor=3)), {"E": 0.2}).events
    assert (changed.probability.value, changed.error_factor.value) == (0.2, 3)


def test_leaving_a_common_cause_group_is_a_warning():
    cell = Cell("Fault trees", 9, 1)
    pair = CommonCauseGroup(
        tag="C", cell=cell, model="beta", members=("A", "B"), factors=(Number(0.1, cell),)
    )
    given = study(event("A", 0.1), event("B", 0.1), common_causes=(pair,))
    assert [f.severity for f in with_values(given, {"A": 0.09}).findings] == ["note", "warning"]
