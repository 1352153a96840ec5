"""The F-N curve, the expected deaths and individual risk, by hand and by listing every state."""

import random
from collections import Counter
from itertools import product
from math import prod

import pytest

from lopa.analysis.assess import assess
from lopa.model.cells import Cell
from lopa.model.problems import InputError
from lopa.model.study import Criterion
from tests.analysis.solver.enumeration import random_study
from tests.analysis.submission.books import found, result, scenario, table
from tests.studies import approx

PEOPLE = [["Category", "Unit"], ["people", "fatalities"], ["public", "deaths"], ["asset", "USD"]]
EXPOSURE = ["Group", "Hazard", "Consequence", "Presence", "Vulnerability", "Tolerable risk (/yr)"]


def fatal(hazard, frequency, deaths, more=None, cause="Leak", consequence="Fire"):
    named = {"category": "people", "damage": deaths, "consequence": consequence}
    return scenario(hazard, cause, frequency, more, **named)


def site(*rows, **sheets):
    return result({"LOPA": table(*rows), "Criteria": PEOPLE, **sheets})


def curve(outcome):
    return {point["n"]: point["frequency"] for point in outcome["fn"]}


def test_the_curve_sums_the_accidents_with_n_or_more_deaths():
    lost = scenario("D", "Leak", 0.1, category="asset", damage=1e6)
    outcome = site(fatal("A", 1e-3, 1), fatal("B", 1e-4, 10), fatal("C", 1e-5, 50), lost)
    assert curve(outcome) == approx({1: 1.11e-3, 10: 1.1e-4, 50: 1e-5})
    assert outcome["expected_deaths"][0]["deaths"] == approx(2.5e-3)


def test_one_event_with_two_outcomes_is_one_accident():
    beyond = fatal("A", 1e-3, 10, {"Category": "public", "Modifier: Wind": 0.1}, consequence="Gas")
    assert curve(site(fatal("A", 1e-3, 2), beyond)) == approx({2: 1e-3, 12: 1e-4})


def test_a_tag_is_one_event_in_two_hazards_and_plain_words_are_not():
    trees = [["Tag", "Frequency (/yr)"], ["PWR-1", 1e-3]]
    rows = [fatal(h, None, n, cause="PWR-1") for h, n in (("A", 2), ("B", 3))]
    assert curve(site(*rows, **{"Fault trees": trees})) == approx({5: 1e-3})
    assert curve(site(fatal("A", 1e-3, 2), fatal("B", 1e-3, 3))) == approx({2: 2e-3, 3: 1e-3})


@pytest.mark.parametrize(
    "causes", [("LIC-101", "LIC-101"), ("LIC-101 fails", "LIC-101 fails"), ("LIC-101", "LIC 101")]
)
def test_a_tag_that_no_sheet_defines_is_one_accident_too(causes):
    relief = {"IPL": "PSV-1 (0.001)"}
    rows = [fatal(h, 0.1, 6, relief, cause) for h, cause in zip("AB", causes, strict=True)]
    outcome = site(*rows, Study=[["F-N frequency (/yr)", 1e-5], ["F-N deaths", 10]])
    assert curve(outcome) == approx({12: 1e-4})
    assert (len(found(outcome, "site-risk")), found(outcome, "site-shared-cause")) == (1, [])


@pytest.mark.parametrize(
    ("first", "second", "frequency", "doubted"),
    [
        ("Power fails", "Power fails", 0.1, True),
        ("LIC-101 fails", "Failure of LIC-101", 0.1, True),
        ("LIC-101", "LIC-101", 0.2, True),
        ("Leak", "Leak", 0.2, False),
        ("LIC-101", "LIC-102", 0.1, False),
    ],
)
def test_causes_that_may_be_one_event_are_named(first, second, frequency, doubted):
    outcome = site(fatal("A", 0.1, 6, cause=first), fatal("B", frequency, 6, cause=second))
    assert curve(outcome) == approx({6: 0.1 + frequency})
    assert len(found(outcome, "site-shared-cause")) == doubted


def test_less_than_one_death_is_a_chance_of_one():
    assert curve(site(fatal("A", 1e-3, 0.1), fatal("B", 1e-5, 4))) == approx({1: 1.1e-4, 4: 1e-5})


def test_only_the_severities_in_fatalities_count():
    criteria = [["Severity", "Damage", "Unit"], ["S3", 5, "injuries"], ["S5", 2, "fatalities"]]
    rows = scenario("A", "Leak", 0.1, severity="S3"), scenario("B", "Leak", 1e-4, severity="S5")
    assert curve(site(*rows, Criteria=criteria)) == approx({2: 1e-4})


def test_the_header_may_give_the_unit():
    row = scenario("A", "Leak", 1e-3, {"Damage (fatalities)": 3})
    assert curve(result({"LOPA": table(row)})) == approx({3: 1e-3})


def test_damage_in_another_unit_gives_nothing_and_a_criterion_then_says_so():
    row = scenario("A", "Leak", 0.1, category="asset", damage=5)
    outcome = site(row, Study=[["F-N frequency (/yr)", 1e-3]])
    assert (outcome["fn"], outcome["expected_deaths"]) == ([], [])
    assert found(outcome, "site-incomplete") == [("warning", "Study!A1")]


@pytest.mark.parametrize(
    ("criterion", "met"),
    [
        ((1e-5, 10, 2), [None, True, False]),  # the Dutch line: 4E-7 at 50 deaths
        ((2e-4, 50, None), [None, None, True]),
        ((5e-7, 20, None), [None, None, False]),  # between two corners
    ],
)
def test_the_curve_is_checked_at_its_corners(criterion, met):
    study = list(zip(("F-N frequency (/yr)", "F-N deaths", "F-N slope"), criterion, strict=True))
    outcome = site(fatal("A", 1, 1), fatal("B", 9e-6, 10), fatal("C", 1e-6, 50), Study=study)
    assert [point["met"] for point in outcome["fn"]] == met
    assert len(found(outcome, "site-risk")) == (False in met)


def test_scenarios_that_each_pass_may_fail_together():
    rows = [fatal(f"H{n}", 9e-5, 1, {"Tolerable frequency (/yr)": 1e-4}) for n in range(4)]
    outcome = site(*rows, Exposure=[EXPOSURE, ["Crew", "All", None, 0.5, None, 1e-4]])
    assert {target["met"] for target in outcome["targets"]} == {True}
    assert outcome["individual_risk"][0]["risk"] == approx(1.8e-4)
    (finding,) = (f for f in outcome["findings"] if f["code"] == "site-risk")
    assert (finding["cell"], outcome["status"]) == ("Exposure!F2", "violations")
    assert "Each scenario meets its own target, but their sum does not" in finding["message"]


def test_an_open_sif_is_shown_both_ways():
    row = fatal("A", 0.1, 2, {"SIF": "SIF-1", "Tolerable frequency (/yr)": 1e-4})
    outcome = site(row, Study=[["Tolerable deaths (/yr)", 1e-3]])
    (deaths,) = outcome["expected_deaths"]
    assert (deaths["deaths"], deaths["with_sifs"]) == approx((0.2, 2e-4))
    assert (deaths["met"], deaths["met_with_sifs"], outcome["status"]) == (False, True, "open")


def test_a_presence_beside_an_occupancy_modifier_is_questioned():
    row = fatal("A", 1e-3, 1, {"Modifier: Occupancy": 0.1})
    outcome = site(row, Exposure=[EXPOSURE, ["Crew", "A", None, 0.1]])
    assert found(outcome, "presence-twice") == [("warning", "Exposure!D2")]


def test_a_deadly_hazard_that_reaches_no_group_is_named():
    outcome = site(fatal("A", 1e-3, 1), fatal("B", 1e-3, 1), Exposure=[EXPOSURE, ["Crew", "A"]])
    assert found(outcome, "site-incomplete") == [("warning", "LOPA!B3")]


def test_a_named_consequence_needs_no_damage():
    sheets = {"LOPA": table(scenario("A", "Leak", 1e-3, consequence="Fire"))}
    outcome = result(sheets | {"Exposure": [EXPOSURE, ["Crew", "A", "fire", 0.2, 0.5]]})
    assert outcome["individual_risk"][0]["risk"] == approx(1e-4)


@pytest.mark.parametrize(
    ("second", "cell"),
    [
        (["Crew", "Z"], "B3"),
        (["Crew", "A", "Flood"], "B3"),
        (["Crew", "a"], "B3"),
        (["Crew", "A", "Fire", None, None, 1e-3], "F3"),
    ],
)
def test_a_row_of_exposure_that_is_unclear_is_refused(second, cell):
    with pytest.raises(InputError) as error:
        site(fatal("A", 1e-3, 1), Exposure=[EXPOSURE, ["Crew", "A", None, 1, 1, 1e-4], second])
    assert [str(problem.cell) for problem in error.value.problems] == [f"Exposure!{cell}"]


@pytest.mark.parametrize("seed", range(25))
def test_against_every_state(seed):
    """Causes with several consequences behind shared layers, and a tree behind the same ones."""
    dice = random.Random(seed)
    pfds = {f"PL-{n}": dice.choice([0.1, 0.3, 0.6]) for n in range(1, 5)}
    causes = {"one": 0.02, "two": 0.5}
    deaths = {name: dice.choice([1, 3, 3, 20]) for name in ("fire", "blast", "gas", "near", "far")}
    kills = {name: dice.choice([0.1, 0.5, 1]) for name in deaths}
    paths = [
        (cause, name, dice.sample(sorted(pfds), dice.randint(0, 2)))
        for cause in causes
        for name in dice.sample(["fire", "blast", "gas"], dice.randint(1, 3))
    ]
    before, within = dice.choice(sorted(pfds)), dice.choice(sorted(pfds))
    rows = [
        fatal(
            "Rows", causes[c], deaths[n], dict(zip(("IPL: A", "IPL: B"), tags, strict=False)), c, n
        )
        for c, n, tags in paths
    ]
    rows.append(scenario("Tree", "three", 0.07, {"IPL: A": before}))
    tree = [
        ["Hazard", "Node", "After", "Probability", "Barriers", "Damage", "Consequence", "Category"],
        ["Tree", "lit", None, 0.4, None, None, "Ignited", "people"],
        ["Tree", "near", "lit", 0.75, None, deaths["near"], None, "people"],
        ["Tree", "far", "lit", 0.25, within, deaths["far"], None, "people"],
        ["Tree", "safe", None, 0.6],
    ]
    named = sorted({name for _, name, _ in paths} | {"near", "far"})
    exposure = [["Crew", "All", name, 0.2, kills[name]] for name in named]
    sheets = {"Layers": [["Tag", "PFD"], *pfds.items()], "Exposure": [EXPOSURE, *exposure]}
    outcome = site(*rows, **sheets, **{"Event trees": tree})

    exactly, risk = Counter(), 0.0
    for failed in product([True, False], repeat=len(pfds)):
        state = dict(zip(pfds, failed, strict=True))
        chance = prod(pfd if state[tag] else 1 - pfd for tag, pfd in pfds.items())
        events = [
            (frequency, [n for c, n, tags in paths if c == cause and all(map(state.get, tags))])
            for cause, frequency in causes.items()
        ]
        events.append((0.07 * 0.3, ["near"] * state[before]))
        events.append((0.07 * 0.1, ["far"] * (state[before] and state[within])))
        for frequency, names in events:
            exactly[sum(map(deaths.get, names))] += frequency * chance
            risk += frequency * chance * 0.2 * max(map(kills.get, names), default=0)
    expected = {n: sum(f for m, f in exactly.items() if m >= n) for n in exactly if n}
    assert curve(outcome) == approx(expected)
    assert outcome["expected_deaths"][0]["deaths"] == approx(sum(n * f for n, f in exactly.items()))
    assert outcome["individual_risk"][0]["risk"] == approx(risk)


@pytest.mark.parametrize("seed", range(20))
def test_the_area_under_the_curve_is_the_expected_damage(seed):
    """With gates, merging branches, and causes that are probabilities."""
    unit = Criterion(category="damage", severity="", cell=Cell("Criteria", 2, 1), unit="deaths")
    assessment = assess(random_study(seed).replace(criteria=(unit,)))
    points = assessment.submission.fn
    lower = [0, *(point.n for point in points)]
    area = sum((point.n - n) * point.value for point, n in zip(points, lower, strict=False))
    assert area == approx(assessment.categories[0].expected_damage)
