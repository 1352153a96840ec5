"""A SIL on the edge of its band is a convention; one inside a band is a slip."""

import pytest

from lopa.analysis.assess import assess
from lopa.inputs import read_study


@pytest.mark.parametrize(
    ("frequency", "sil", "codes"),
    [
        (0.1, 1, []),
        (0.1, 2, ["sil-edge"]),
        (0.05, 2, ["stored-result"]),
        (0.1, 3, ["stored-result"]),
    ],
)
def test_a_required_pfd_of_exactly_one_hundredth(frequency, sil, codes):
    sheet = (
        "Hazard,Tolerable frequency,Cause,Frequency,SIF,Required SIL\n"
        f"H,1e-3,a,{frequency},SIF-1,SIL {sil}\n"
        "J,1e-3,b,0.5,SIF-2,SIL 2\nK,1e-3,c,0.05,SIF-3,SIL 1\n"
    )
    found = assess(read_study(sheet.encode(), "own.csv"))
    assert [finding.code for finding in found.findings if finding.severity != "note"] == codes
    assert bool(found.proof.slips) == ("stored-result" in codes)
