"""The simplified formulae, against the published tables and the forms written out by hand."""

import csv

import pytest

from lopa.engine.voting import Voting, simplified, spurious_trip_rate


def test_every_agreeing_row_of_the_published_tables(reference_data):
    with (reference_data / "iec61508-6.csv").open(encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if row["agrees"] == "1"]
    wrong = []
    for row in rows:
        needed, channels = map(int, row["architecture"].split("oo"))
        numbers = [float(row[key]) for key in ("lambda_D", "T1", "DC", "beta", "beta_D", "MTTR")]
        group = Voting(needed, channels, *numbers, float(row["PTC"]), float(row["T2"] or "inf"))
        ours = simplified(group).pfh if row["measure"] == "PFH" else simplified(group).pfd
        if row["published"].startswith(">"):
            assert ours > float(row["published"][1:])
            continue
        last_digit = 10.0 ** (int(row["published"].split("E")[1]) - 1)
        if abs(ours - float(row["published"])) > 0.5001 * last_digit:
            wrong.append((row, ours))
    assert len(rows) == 862
    assert wrong == []


@pytest.mark.parametrize(
    ("needed", "channels", "pfd", "pfh"),
    [
        (1, 1, 0.01 / 2, 1e-6),
        (3, 3, 3 * 0.01 / 2, 3e-6),
        (1, 2, 0.01**2 / 3, 1e-6 * 0.01),
        (2, 3, 0.01**2, 3e-6 * 0.01),
        (1, 3, 0.01**3 / 4, 1e-6 * 0.01**2),
        (2, 4, 0.01**3, 4e-6 * 0.01**2),
        (3, 4, 2 * 0.01**2, 6e-6 * 0.01),
        (1, 4, 0.01**4 / 5, 1e-6 * 0.01**3),
    ],
)
def test_any_voting_gives_the_textbook_form(needed, channels, pfd, pfh):
    assert simplified(Voting(needed, channels, 1e-6, 1e4)) == pytest.approx(
        (pfd, pfh), rel=1e-9, abs=0
    )


def test_diagnostics_common_cause_and_imperfect_tests_together():
    group = Voting(2, 3, 5e-6, 8760, 0.6, 0.1, 0.05, 8, test_coverage=0.9, lifetime=87600)
    w2, w3 = (0.9 * (8760 / n + 8) + 0.1 * (87600 / n + 8) for n in (2, 3))
    t2, t3 = ((2e-6 * w + 3e-6 * 8) / 5e-6 for w in (w2, w3))
    own = 0.95 * 3e-6 + 0.9 * 2e-6
    pfd = 6 * own**2 * t2 * t3 + 0.05 * 3e-6 * 8 + 0.1 * 2e-6 * w2
    pfh = 6 * own * 0.9 * 2e-6 * t2 + 0.1 * 2e-6
    assert simplified(group) == pytest.approx((pfd, pfh), rel=1e-9, abs=0)


def test_a_partial_stroke_test_shortens_the_wait_of_its_share():
    valve = Voting(1, 1, 2e-6, 17520, partial_test_interval=2190, partial_test_coverage=0.6)
    assert simplified(valve).pfd == pytest.approx(2e-6 * (0.6 * 2190 + 0.4 * 17520) / 2)


@pytest.mark.parametrize(
    ("needed", "channels", "rate"),
    [(1, 1, 1e-5), (1, 2, 2e-5), (2, 2, 2 * 9e-6**2 * 8 + 1e-6), (2, 3, 6 * 9e-6**2 * 8 + 1e-6)],
)
def test_spurious_trip_rate(needed, channels, rate):
    group = Voting(needed, channels, 1e-6, 8760, beta=0.1, mttr=8)
    assert spurious_trip_rate(group, 1e-5) == pytest.approx(rate, rel=1e-9, abs=0)
