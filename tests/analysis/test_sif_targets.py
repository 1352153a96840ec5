"""A SIF's demand rate, and the reasons given for its target and verdict. Worked by hand."""

import pytest

from lopa.analysis.assess import assess
from lopa.analysis.whatif import with_values
from lopa.language import language
from lopa.model.settings import Settings
from lopa.tables.bowtie_tables import SIFS
from tests.analysis.verification.designs import group
from tests.studies import approx, event, gate, ipl, layer, node, option, row, sif, study


def cause(name, frequency, *factors, hazard="H", target=1e-4, **fields):
    return row(hazard, name, *factors, frequency=frequency, tolerable_frequency=target, **fields)


def sifs(*parts, **fields):
    return {result.id: result for result in assess(study(*parts, **fields)).sifs}


@pytest.mark.parametrize("nothing", [{"frequency": 0}, {"frequency": 0.1, "count": 0}])
def test_a_sif_that_covers_nothing_gets_no_share_of_a_target(nothing):
    idle = row("H", "b", sif("T"), tolerable_frequency=1e-4, **nothing)
    found = sifs(cause("a", 0.1, sif("S")), idle)
    assert [found[name].required_pfd for name in "ST"] == approx([1e-3, 1])


def test_a_sif_with_a_negligible_part_in_a_target_that_another_uses_up():
    found = sifs(
        cause("a", 0.1, sif("S"), hazard="J", target=1e-4 * (1 - 2e-10)),
        cause("a", 0.1, sif("S")),
        cause("b", 1e-11, sif("T")),
    )
    assert [found[name].required_pfd for name in "ST"] == approx([1e-3 * (1 - 1e-7), 1])


def test_an_open_sif_as_required_lowers_the_demand_on_the_next():
    found = sifs(cause("a", 10, sif("S"), sif("T"), target=1e-3))
    assert (found["S"].mode, found["S"].required_pfh) == ("high", approx(0.01 * 10 / 8760))
    assert (found["T"].mode, found["T"].demand_rate) == ("low", approx(0.1))
    assert found["T"].required_pfd == approx(0.01)


@pytest.mark.parametrize("target", [1e-4, 8.7e-3, 1e-2])
def test_a_required_pfd_before_a_designed_sif_in_high_demand_holds_when_put_back(target):
    given = study(cause("a", 10, sif("S"), sif("SIF-1"), target=target), designs=(group(),))
    first = assess(given).sifs[0]
    pfd = first.required_pfh * 8760 / 10
    assert (pfd == approx(1)) == (target > 1e-6 * 8760)
    assert assess(with_values(given, {"S": min(pfd, 1)})).targets[0].met


def test_fewer_demands_are_not_sold_as_a_cure_for_a_pfh():
    options = option("L", "weak", 0.5, 1), option("L", "strong", 0.01, 5)
    scenario = cause("a", 10, ipl("?", "L"), sif("SIF-1"), target=5e-3)
    given = study(scenario, *options, designs=(group(),))
    assert [chosen.name for chosen in assess(given).review.plan.options] == ["strong"]
    assert not assess(with_values(given, {"L": 0.5})).targets[0].met


def test_a_sif_in_a_gate_is_called_on_only_when_the_rest_of_the_gate_needs_it():
    parts = layer("S", "?", kind="sif"), event("I", frequency=10), event("E", 0.01)
    for scenario, top, demand in (
        (row("H", "G", tolerable_frequency=1e-4), gate("G", "and", "I", "E", "S"), 0.1),
        (cause("a", 10, ipl(tag="G")), gate("G", "and", "E", "S"), 0.1),
        (cause("a", 10, ipl(tag="G")), gate("G", "or", "E", "S"), 10),
    ):
        assert sifs(scenario, top, *parts)["S"].demand_rate == approx(demand)


def test_a_sif_that_shares_an_event_says_why_its_own_pfd_is_not_enough():
    trees = gate("S", "or", "P", "X"), gate("L", "or", "P", "Y")
    events = event("P", 0.002), event("X", 0.001), event("Y", 0.1)
    found = sifs(cause("a", 0.1, ipl(tag="L"), sif("S")), *trees, *events)["S"]
    assert (found.achieved_pfd < found.required_pfd, found.met) == (True, False)
    assert "shares events" in str(found.reason)


def test_a_sif_whose_trips_miss_a_target_says_so():
    found = sifs(
        row("H", "a", frequency=0.1),
        layer("S", 0.01, kind="sif"),
        node("H", "burst", "", 1.0, "S", if_stopped="flare"),
        node("H", "flare", tolerable_frequency=0.05),
    )["S"]
    assert found.met is False
    assert "its trips lead to" in str(found.reason)


def test_reasons_where_no_pfd_is_enough():
    assert "is 0" in str(sifs(cause("a", 0.1, sif("S"), target=0))["S"].reason)
    mixed = sifs(cause("a", 0.1, sif("S")), cause("b", 0.1, sif("T", 0.01)))
    assert "together with T" in str(mixed["S"].reason)
    lost = cause("b", 0.1, sif("S"), hazard="J"), cause("c", 0.1, hazard="J")
    partner = sifs(cause("a", 1, sif("S"), sif("T")), *lost)["T"]
    assert "with S at PFD 0.01" in str(partner.reason)


def test_causes_judged_one_by_one_keep_their_own_targets_and_the_finding_says_so():
    rows = cause("a", 0.1, sif("S")), cause("b", 0.5, sif("S"), target=1e-3)
    found = assess(study(*rows, Settings(causes="each")))
    assert found.sifs[0].required_pfd == approx(1e-3)
    (finding,) = (f for f in found.findings if f.code == "inconsistent")
    assert "keeps its own" in str(finding.message)


def test_a_stated_pfd_does_not_show_people_that_a_pfh_is_met():
    frequent = row("H", "cause", sif("S", 0.001), frequency=10, tolerable_frequency=0.1)
    (found,) = assess(study(frequent)).sifs
    (column,) = (column for column in SIFS.columns if column.key == "met")
    assert column.show(column.getter(found), language("en")) == "PFH not shown"
    assert SIFS.data([found], language("en"))[0]["met"] is True
