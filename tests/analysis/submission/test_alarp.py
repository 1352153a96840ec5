"""The ALARP test. The first figures are those of the UK HSE's cost-benefit checklist."""

import pytest

from tests.analysis.submission.books import found, result, scenario, table
from tests.studies import approx

HARMS = {
    "death": (20, 1336800),
    "permanent": (40, 207200),
    "serious": (100, 20500),
    "slight": (200, 300),
}
STUDY = [["Plant life (years)", 25], ["Disproportion factor", 10]]
OPTIONS = ["Layer", "Option", "PFD", "Cost", "Yearly cost"]


def explosion(cost, study=STUDY, by="Category", more=None, unvalued=None, upkeep=None):
    rows = [
        scenario("Explosion", "Leak", 1e-5, {by: harm, "IPL": "BW-1 (?)", **(more or {})}, damage=n)
        for harm, (n, _) in HARMS.items()
    ]
    criteria = [
        [harm, "fatalities" if harm == "death" else "injuries", None if harm == unvalued else price]
        for harm, (_, price) in HARMS.items()
    ]
    return result(
        {
            "LOPA": table(*rows),
            "Criteria": [[by, "Unit", "Money per unit"], *criteria],
            "Options": [OPTIONS, ["BW-1", "Remove it", 0, cost, upkeep]],
            "Study": study,
        }
    )


@pytest.mark.parametrize("by", ["Category", "Severity"])
@pytest.mark.parametrize(("cost", "required"), [(50000, True), (92835, True), (92836, False)])
def test_hses_example(cost, required, by):
    (weighed,) = explosion(cost, by=by)["alarp"]
    assert (weighed["benefit"], weighed["highest_cost"]) == approx((9283.5, 92835))
    assert (weighed["layer"], weighed["cost"], weighed["required"]) == ("BW-1", cost, required)
    assert weighed["cost_per_fatality"] == approx(cost / (20 * 1e-5 * 25))
    assert weighed["switch_factor"] == approx(cost / 92835)


def test_benefits_and_upkeep_are_discounted_each_at_its_own_rate():
    rates = [["Benefit discount rate", "1.5 %"], ["Cost discount rate", 0.035]]
    (weighed,) = explosion(50000, STUDY + rates, upkeep=2000)["alarp"]
    years = range(1, 26)
    assert weighed["benefit"] == approx(sum(9283.5 / 25 / 1.015**year for year in years))
    assert weighed["counted_cost"] == approx(50000 + sum(2000 / 1.035**year for year in years))
    assert weighed["required"] is False


@pytest.mark.parametrize(
    "given",
    [
        {"more": {"Tolerable frequency (/yr)": 1e-6}},
        {"study": [*STUDY, ["F-N frequency (/yr)", 1e-6]]},
        {"study": [*STUDY, ["Tolerable deaths (/yr)", 1e-4]]},
    ],
)
def test_an_intolerable_risk_is_not_excused_by_cost(given):
    (weighed,) = explosion(1e12, **given)["alarp"]
    assert (weighed["required"], weighed["switch_factor"]) == (True, None)


@pytest.mark.parametrize("given", [{"unvalued": "serious"}, {"study": STUDY[:1]}])
def test_with_an_input_missing_an_option_can_be_required_but_not_turned_down(given):
    cheap, dear = explosion(5000, **given), explosion(1e6, **given)
    assert [one["alarp"][0]["required"] for one in (cheap, dear)] == [True, None]
    assert len(found(dear, "alarp-incomplete")) == 1


def dear(criteria, study=(), target=1e-2):
    more = {"IPL": "PSV-1 (0.1)", "Tolerable frequency (/yr)": target}
    rows = [scenario("Fire", "Leak", 0.01, more, category=row[0], damage=2) for row in criteria]
    sheets = {
        "LOPA": table(*rows),
        "Criteria": [["Category", "Unit", "Money per unit"], *criteria],
        "Options": [OPTIONS, ["PSV-1", "better", 0.01, 1e9]],
        "Study": [*STUDY, *study],
    }
    outcome = result(sheets)
    return outcome["alarp"][0]["required"], [cell for _, cell in found(outcome, "alarp-incomplete")]


def test_a_money_value_of_0_does_not_turn_an_option_down():
    assert dear([["asset", "USD", 0]]) == (None, ["Criteria!C2"])
    assert dear([["asset", "USD", 1], ["people", "fatalities", 0]]) == (None, ["Criteria!C3"])
    assert dear([["asset", "USD", 0], ["people", "fatalities", 2e6]]) == (False, [])


def test_cost_excuses_outright_only_a_risk_that_was_found_tolerable():
    people, limit = [["people", "fatalities", 2e6]], [["Tolerable deaths (/yr)", 0.01]]
    assert dear(people) == dear(people, limit, target=None) == (False, [])
    required, cells = dear(people, target=None)
    assert (required, len(cells)) == (False, 1)
    assert dear([["people", "persons", 2e6]], limit) == (None, ["Study!A3"])
    assert dear(people, [["F-N slope", 2]]) == (None, ["Study!A3"])


def test_a_high_discount_of_benefits_is_questioned():
    outcome = explosion(5000, [*STUDY, ["Benefit discount rate", "8 %"]])
    assert found(outcome, "alarp-discount") == [("warning", "Study!A3")]


def test_no_plant_life_is_assumed():
    outcome = explosion(5000, STUDY[1:])
    assert (outcome["alarp"], found(outcome, "alarp-incomplete")) == ([], [("warning", "Study!A1")])


def pump(*options):
    more = {"SIF": "SIF-1", "IPL": "BW-1 (?)", "Tolerable frequency (/yr)": 1e-3}
    sheets = {
        "LOPA": table(scenario("Fire", "Leak", 0.1, more, category="people", damage=2)),
        "Criteria": [["Category", "Unit", "Money per unit"], ["people", "fatalities", 1e6]],
        "Options": [OPTIONS, *options],
        "Study": STUDY,
    }
    return {one["option"]: one for one in result(sheets)["alarp"]}


def test_a_further_option_is_weighed_on_top_of_the_needed_one():
    weighed = pump(
        ["SIF-1", "weak", 0.1, 1e3], ["SIF-1", "enough", 0.01, 1e5], ["SIF-1", "better", 1e-3, 5e5]
    )
    assert {name: one["needed"] for name, one in weighed.items()} == {
        "enough": True,
        "better": False,
    }
    better = weighed["better"]
    assert (better["benefit"], better["counted_cost"]) == approx((0.1 * 0.009 * 2e6 * 25, 4e5))
    assert better["required"] is True


def test_an_open_sif_with_no_option_is_taken_as_built():
    wall = pump(["BW-1", "wall", 0.5, 1e6])["wall"]
    assert (wall["needed"], wall["required"]) == (False, False)
    assert wall["benefit"] == approx(1e-3 * 0.5 * 2e6 * 25)
