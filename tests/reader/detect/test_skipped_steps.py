"""Steps that are left out to save time still run wherever they can apply."""

import pytest

from lopa.reader.detect import arithmetic
from tests.reader.detect.drawn import likelihoods, read

OURS = "Hazard | Initiating event | Frequency (/yr) | IPL: Alarm"


@pytest.mark.parametrize(
    ("header", "cells", "searched"),
    [
        ("Comment", "Agreed", False),
        ("Mitigated frequency", "0.01", True),
        ("Purge", "0.1", True),
        ("Relief valve", "PSV (PFD 0.01)", True),
    ],
)
def test_arithmetic_is_searched_unless_every_number_has_its_role(
    monkeypatch, header, cells, searched
):
    calls, search = [], arithmetic.Arithmetic.search
    monkeypatch.setattr(arithmetic.Arithmetic, "search", lambda self: calls.append(search(self)))
    read(f"{OURS} | {header}\nH | Loop fails | 0.1 | 0.1 | {cells}")
    assert bool(calls) == searched


@pytest.mark.parametrize("spelling", ["K 4 - seen in bay {}", "К–4: seen in bay {}", "k4 (bay {})"])
def test_a_small_key_serves_many_different_cells(spelling):
    rows = "\n".join(f"H{n} | 1e-5 | Loop fails | {spelling.format(n)} | 0.1" for n in range(400))
    study = read(
        f"## LOPA\nHazard | TMEL | Cause | Frequency class | Alarm PFD\n{rows}\n"
        "## Key\nClass | Frequency (/yr)\nK-4 | 0.2\nK-3 | 0.02"
    )
    assert likelihoods(study) == [0.02] * 400
