"""Required PFDs, worked by hand."""

import random

import pytest

from lopa.analysis.assess import assess
from lopa.analysis.sil import sil_of_pfd, sil_of_pfh
from lopa.analysis.whatif import with_values
from lopa.model.settings import Settings
from tests.studies import approx, factor, ipl, layer, node, row, sif, study


def cause(name, frequency, *factors, hazard="H", target=1e-5, **fields):
    return row(hazard, name, *factors, frequency=frequency, tolerable_frequency=target, **fields)


def sifs(*parts):
    return {result.id: result for result in assess(study(*parts)).sifs}


@pytest.mark.parametrize(
    ("pfd", "standard", "rounded_up"),
    [(1, 0, 0), (0.1, 0, 1), (0.0999, 1, 1), (0.01, 1, 2), (0.00999, 2, 2), (1e-3, 2, 3),
     (1e-4, 3, 4), (1e-5, 4, 5), (9.9e-6, 5, 5), (1e-5 / (0.1 * 0.1 * 0.1), 1, 2)],
)  # fmt: skip
def test_band_edges(pfd, standard, rounded_up):
    assert (sil_of_pfd(pfd), sil_of_pfd(pfd, round_up=True)) == (standard, rounded_up)
    assert sil_of_pfh(pfd / 1e4) == standard


def test_float_noise_moves_no_band():
    rows = [cause("a", 0.1, ipl(0.1), ipl(0.1), sif("S"))]
    found = sifs(*rows)["S"]
    assert (found.required_pfd, found.required_rrf, found.sil) == (0.01, 100, 1)
    assert sifs(*rows, Settings(sil_edges="up"))["S"].sil == 2


def test_causes_are_summed_unless_the_setting_says_each():
    rows = [cause("a", 1e-3, sif("S")), cause("b", 4e-3, sif("S"))]
    assert sifs(*rows)["S"].required_pfd == approx(1 / 500)
    assert sifs(*rows, Settings(causes="each"))["S"].required_pfd == approx(1 / 400)


def test_uncovered_causes_use_up_part_of_the_target():
    found = sifs(cause("a", 1e-3, sif("S")), cause("b", 2e-6))["S"]
    assert (found.required_pfd, found.uncovered, found.covered) == approx((0.008, 2e-6, 1e-3))


@pytest.mark.parametrize("uncovered", [1e-5, 3e-5])
def test_no_pfd_is_enough(uncovered):
    found = sifs(cause("a", 1e-3, sif("S")), cause("Hose bursts", uncovered))["S"]
    assert (found.attainable, found.required_pfd, found.sil) == (False, None, None)
    assert found.uncovered_causes == ("Hose bursts",)
    assert "Hose bursts" in str(found.reason)


def test_the_strictest_target_governs():
    found = sifs(cause("a", 1e-3, sif("S")), cause("b", 1e-2, sif("S"), hazard="J"))["S"]
    assert (found.required_pfd, found.governing.hazard) == (approx(1e-3), "J")


def test_a_sif_that_is_not_needed_and_one_with_no_target():
    found = sifs(cause("a", 1e-6, sif("S")), row("J", "b", sif("T"), frequency=0.1))
    assert (found["S"].required_pfd, found["S"].sil) == (1, 0)
    assert (found["T"].attainable, found["T"].sil) == (None, None)


@pytest.mark.parametrize(("pfd", "met"), [(0.005, True), (0.0051, False)])
def test_a_stated_pfd_in_the_right_band_can_miss(pfd, met):
    found = sifs(cause("a", 2e-3, sif("S", pfd)))["S"]
    assert (found.sil, found.achieved_pfd, found.met) == (2, pfd, met)


def test_open_sifs_in_series_share_the_reduction():
    found = sifs(cause("a", 0.1, sif("S"), sif("T")))
    assert [found[name].required_pfd for name in "ST"] == approx([0.01, 0.01])
    assert found["S"].shared_with == ("T",)


def test_a_sif_held_lower_by_another_target_leaves_room():
    found = sifs(
        cause("a", 1e-3, sif("S")),
        cause("b", 1e-3, sif("T")),
        cause("c", 1e-2, sif("S"), hazard="J"),
    )
    assert [found[name].required_pfd for name in "ST"] == approx([0.001, 0.009])


@pytest.mark.parametrize("seed", range(25))
def test_open_sifs_suffice_together_and_none_has_slack(seed):
    dice = random.Random(seed)
    rows = []
    for n in range(7):
        covering = map(sif, dice.sample("STUV", dice.randint(1, 2)))
        rows.append(cause(f"c{n}", 10 ** dice.uniform(-4, -1.5), *covering, hazard=f"H{n % 3}"))
    pfds = {name: found.required_pfd for name, found in sifs(*rows).items()}

    def worst(values):
        totals = dict.fromkeys((item.hazard for item in rows), 0.0)
        for item in rows:
            first, *others = (values[f.tag] for f in item.factors)
            totals[item.hazard] += item.frequency.value * first * (others or [1])[0]
        return max(totals.values())

    assert worst(pfds) == approx(1e-5, rel=1e-9)
    for name, pfd in pfds.items():
        assert pfd == 1 or worst(pfds | {name: pfd * 1.001}) > 1e-5
    assert all(found.met for found in assess(with_values(study(*rows), pfds)).sifs)


def test_demand_counts_only_the_layers_to_the_left():
    left = sifs(cause("a", 5, ipl(0.1), sif("S"), factor("modifier", value=0.1)))["S"]
    assert (left.mode, left.demand_rate, left.required_pfd) == ("low", approx(0.5), approx(2e-4))
    right = sifs(cause("a", 5, sif("S"), ipl(0.1), target=1e-3))["S"]
    assert (right.mode, right.required_pfd, right.sil) == ("high", None, 1)
    assert right.required_pfh == approx(1e-3 / 0.1 / 8760)


def test_demands_add_over_hazards_but_a_cause_counts_once():
    twice = [cause("a", 0.6, sif("S"), consequence=name) for name in ("fire", "spill")]
    assert sifs(*twice)["S"].demand_rate == approx(0.6)
    assert sifs(*twice, cause("b", 0.4, sif("S"), hazard="J"))["S"].mode == "low"
    assert sifs(*twice, cause("b", 0.6, sif("S"), hazard="J"))["S"].mode == "high"


def test_a_gap_with_no_sif_gets_the_target_for_a_new_one():
    found = assess(study(cause("a", 3e-3), cause("b", 1e-6, hazard="J"), cause("c", 4, hazard="K")))
    gap, none, frequent = found.consequences
    assert (gap.met, gap.required_rrf, gap.sil) == (False, approx(300), 2)
    assert (none.met, none.required_rrf, none.sil) == (True, None, None)
    assert (frequent.required_pfh, frequent.sil) == (approx(1e-5 / 8760), 4)


def test_trips_that_miss_another_target_are_not_passed_over():
    found = sifs(
        row("H", "a", frequency=0.1),
        layer("S", "?", kind="sif"),
        node("H", "burst", "", 1.0, "S", if_stopped="flare", tolerable_frequency=1e-4),
        node("H", "flare", tolerable_frequency=0.05),
    )["S"]
    assert (found.attainable, found.demand_rate) == (False, approx(0.1))


@pytest.mark.parametrize(("minor", "pfds"), [(1e-4, [5e-5, 0.05]), (1e-6, [9e-5, 1])])
def test_sifs_on_different_causes_share_the_target_and_not_the_pfd(minor, pfds):
    found = sifs(cause("a", 0.1, sif("S")), cause("b", minor, sif("T")))
    assert [found[name].required_pfd for name in "ST"] == approx(pfds)
