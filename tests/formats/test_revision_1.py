"""A revision saved from the page must open whole in every later release. Never regenerate it."""

from pathlib import Path

import pytest

from lopa.analysis.assess import assess
from lopa.inputs import read_file


def test_a_saved_revision_keeps_its_changes_and_decisions():
    found = assess(read_file(Path(__file__).parent / "revision-1" / "unit.rev1.xlsx")[1])
    assert found.sifs[0].required_pfd == pytest.approx(1e-5 / (0.2 * 0.01 * 0.01 + 0.8 * 1e-3))
    findings = {finding.code: finding for finding in found.findings}
    assert findings["operator-credit"].accepted == "Site records (A. Ivanova)"
    assert str(findings["outdated-result"].cell) == "Unit 3!H2"
    assert "stored-result" not in findings
    assert [action.owner for action in found.study.actions] == ["B. Smith"]
