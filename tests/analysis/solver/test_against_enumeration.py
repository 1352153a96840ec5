"""Seeded random bow-ties with shared events, against a listing of every state."""

import pytest

from lopa.analysis.assess import assess
from lopa.analysis.whatif import with_values
from lopa.model.cells import Number
from tests.analysis.solver.enumeration import figures, random_study


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-13)


@pytest.mark.parametrize("seed", range(60))
def test_likelihoods_damage_limits_and_contributions(seed):
    study = random_study(seed)
    expected, found = figures(study), assess(study)
    assert found.categories[0].expected_damage == close(expected["damage"])
    assert found.consequences[0].likelihood == close(expected["fire"])
    for row in found.rows:
        assert row.likelihood == close(expected["row", row.row.id])
    for hazard in found.hazards:
        assert hazard.likelihood == close(expected["top", hazard.id])
    tree = found.hazards[1]
    for node in tree.nodes:
        assert node.likelihood == close(expected["node", node.node.id])
        assert node.risk["damage"] == close(expected["risk", node.node.id])
    assert len(tree.sequences) == tree.sequence_count
    assert sum(path.likelihood for path in tree.sequences) == close(tree.likelihood)
    assert sum(p.likelihood * (p.damage or 0) for p in tree.sequences) == close(
        tree.expected_damage["damage"]
    )
    for barrier in found.barriers:
        perfect = figures(study, {barrier.id: 0.0})["damage"]
        assert barrier.limit == close(expected["damage"] - perfect)
    parts = [part for hazard in found.hazards for part in hazard.contributions if part.id == "A"]
    change = sum(part.negative if part.kind == "barrier" else part.positive for part in parts)
    assert change == close(figures(study, {"A": 1.0})["damage"] - expected["damage"])


@pytest.mark.parametrize("seed", range(100, 140))
def test_required_pfd_meets_the_target_exactly(seed):
    study = random_study(seed)
    tolerable = figures(study, {"S": 0.037})["fire"]
    if tolerable >= figures(study)["fire"] * (1 - 1e-6):
        tolerable, needed = 1.0, 1.0  # here the SIF changes nothing
    else:
        needed = 0.037
    rows = [
        row.replace(tolerable_frequency=Number(tolerable, row.cell))
        if row.hazard == "plain"
        else row
        for row in study.rows
    ]
    study = study.replace(rows=tuple(rows))
    (sif,) = assess(study).sifs
    assert sif.required_pfd == close(needed)
    built = assess(with_values(study, {"S": sif.required_pfd}))
    assert built.sifs[0].met
    assert built.consequences[0].likelihood == close(figures(study, {"S": needed})["fire"])
