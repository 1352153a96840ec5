"""Accepting a finding with a written reason."""

import pytest

from lopa.analysis.assess import assess
from lopa.model.cells import Cell
from lopa.model.study import Acceptance
from lopa.tables.verdict import passes
from tests.studies import ipl, row, study

ROW = row("H", "x", ipl(0.01, "LIC-1"), frequency=0.1, justification="Records")
OTHER = row("J", "x", ipl(0.01, "LIC-2"), frequency=0.1, justification="Records")
PLACE = Cell("Accepted", 2, 1)


def assessed(subject, *rows, code="bpcs-credit", reason="Proven in use"):
    acceptance = Acceptance(code=code, subject=subject, reason=reason, by="AB", cell=PLACE)
    return assess(study(ROW, *rows, acceptances=(acceptance,)))


@pytest.mark.parametrize("subject", ["lic-1", f"'LOPA'!$B${ROW.cell.row}", ""])
def test_by_subject_by_cell_or_as_the_only_one(subject):
    result = assessed(subject)
    assert [f.accepted for f in result.findings if f.accepted] == ["Proven in use (AB)"]
    assert passes(result)
    assert result.rows[0].likelihood == pytest.approx(0.001)


def test_it_covers_no_other_finding():
    result = assessed("LIC-1", OTHER)
    assert [f.subject for f in result.findings if f.accepted] == ["LIC-1"]
    assert not passes(result)


@pytest.mark.parametrize(
    ("subject", "fields"),
    [("LIC-9", {}), ("", {}), ("LIC-1", {"code": "high-sil"}), ("LIC-1", {"reason": " "})],
)
def test_one_with_no_effect_is_reported(subject, fields):
    result = assessed(subject, OTHER, **fields)
    assert not any(finding.accepted for finding in result.findings)
    assert [f.cell for f in result.findings if f.code == "unused-acceptance"] == [PLACE]
