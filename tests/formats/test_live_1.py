"""A filled workbook and a template with lopa's formulas. Never remake them."""

from pathlib import Path

import pytest

from tests.write.filled.checks import assessed, column, filled

FOLDER = Path(__file__).parent / "live-1"


@pytest.mark.parametrize(
    ("name", "likelihoods"),
    [("filled.xlsx", [1e-4, 0.02, 5e-5, 5e-5]), ("template.xlsx", [0.005, 1e-4])],
)
def test_its_formulas_are_replaced_and_never_read(name, likelihoods):
    content = (FOLDER / name).read_bytes()
    rows = assessed(content).rows
    assert [result.likelihood for result in rows] == pytest.approx(likelihoods)
    assert not any(result.row.stored for result in rows)
    found = column(filled(content), "Likelihood (/yr) (lopa)", sheet=int(name == "template.xlsx"))
    assert list(filter(None, found)) == pytest.approx(likelihoods)
