"""The sheets of a submission, as first written. They must open for good: never remake them."""

from pathlib import Path

import pytest

from lopa.inputs import read_study


@pytest.mark.parametrize("name", ["terminal-en.xlsx", "terminal-ru.xlsx"])
def test_every_sheet_of_a_submission_is_read(name):
    study = read_study((Path(__file__).parent / "submission-1" / name).read_bytes(), name)
    assert [finding for finding in study.findings if finding.severity != "note"] == []
    assert [a.state for a in study.actions] == ["in_progress", "rejected", "closed", "open"]
    assert [factor.tag for factor in study.rows[0].factors][:3] == ["LAH-302", "SIF-301", "PSV-301"]
    common, first, *_ = study.specifications
    assert (common.sif, common.test_interval.value, first.response_time.value) == ("", 8760, 45)
    assert [row.vulnerability.value for row in study.exposures] == [1, 1, 0.5, 1, 0.1, 0.05]
    assert (study.criteria[0].money_per_unit.value, study.options[0].yearly_cost.value) == (
        2.5e6,
        500,
    )
    settings = study.settings
    assert (settings.plant_life, settings.disproportion_factor) == (25, 6)
    assert (settings.benefit_discount_rate, settings.cost_discount_rate) == (0.015, 0.035)
    assert (settings.fn_frequency, settings.fn_slope, settings.response_share) == (1e-3, 2, 0.5)
