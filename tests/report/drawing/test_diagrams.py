"""What the diagrams show."""

from collections import Counter

from lxml import html

from lopa.analysis.assess import assess
from lopa.language import language
from lopa.report.drawing.bowtie_diagram import draw_bowtie
from lopa.report.drawing.event_tree_diagram import draw_event_tree
from lopa.report.drawing.fault_tree_diagram import FaultTrees
from lopa.report.drawing.lanes import Lanes
from tests.report import samples
from tests.report.pages import labels
from tests.studies import event, factor, gate, ipl, layer, node, row, study

ENGLISH = language("en")


def drawn(draw, source):
    assessment = assess(source)
    found = draw(assessment.hazards[0], Lanes(assessment, ENGLISH))
    return found.sheets if draw is draw_bowtie else found


def shown(figures):
    return [label for figure in figures for label in labels(html.fromstring(figure.svg))]


def lanes(source):
    assessment = assess(source)
    sides = Lanes(assessment, ENGLISH).sides(assessment.hazards[0])
    return [
        {end.words[0][1]: [[s.name for s in lane.stops] for lane in end.lanes] for end in ends}
        for ends in (sides.causes, sides.outcomes)
    ]


def test_a_bow_tie_has_its_causes_barriers_top_event_and_outcome():
    layers = ("LAH-1", "0.1", "alarm", "SIF-1", "?", "SIF")
    assert shown(drawn(draw_bowtie, samples.tank())) == [
        *("Level loop fails", "0.1 /yr (50 %)", *layers),
        *("Wrong tank", "0.2 /yr (50 %)", "At night", "0.5", "condition", *layers),
        *("Top event", "Overfill", "0.02 /yr"),
        *("Pool fire", "0.02 /yr", "target 1E-4: SIF to be sized"),
    ]


def test_a_cause_under_two_consequences_stands_once_and_mitigations_stand_after_the_knot():
    bund = factor("mitigation", "BUND", 0.1)
    source = study(
        row("H", "Leak", ipl(0.1, "A"), bund, frequency=0.1, consequence="Spill"),
        row("H", "Leak", ipl(0.1, "A"), frequency=0.1, consequence="Fire"),
    )
    assert lanes(source) == [{"Leak": [["A"]]}, {"Spill": [["BUND"]], "Fire": [[]]}]


def test_an_outcome_shows_only_the_barriers_that_no_path_goes_around():
    source = study(
        row("H", "Leak", frequency=0.1),
        *(layer(tag, 0.1) for tag in ("ALL", "ONE", "LAST")),
        node("H", "start", "", 1.0, "ALL"),
        node("H", "a", "start", 0.5, "ONE"),
        node("H", "b", "start", "rest"),
        node("H", "fire", "a b", 1.0, "LAST", if_stopped="wet", damage=9, description="!"),
        node("H", "wet", damage=1, description="!"),
    )
    assert lanes(source)[1] == {"fire !": [["ALL", "LAST"]], "wet !": [["ALL"]]}


def test_an_outcome_whose_target_is_missed_says_so_in_words():
    source = study(
        row("H", "Leak", frequency=0.1),
        node("H", "fire", "", 0.5, tolerable_frequency=0.01),
        node("H", "spill", "", "rest", tolerable_frequency=0.06),
    )
    assert shown(drawn(draw_bowtie, source))[-5:] == [
        *("fire", "0.05 /yr", "its consequence: target NOT MET", "spill", "0.05 /yr")
    ]


def test_a_crowded_bow_tie_loses_no_cause_outcome_or_name():
    figures = drawn(draw_bowtie, samples.crowded())
    kinds = Counter(k for f in figures for k in html.fromstring(f.svg).xpath("//rect/@class"))
    sheets = len(figures)
    assert (kinds["cause"] % 15, kinds["outcome"], kinds["top"]) == (0, 25, sheets)
    assert kinds["card sif open"] == kinds["cause"] > 0
    for figure in figures:
        numbers = {label.split()[0] for label in shown([figure]) if label.startswith("[")}
        assert numbers == {f"[{number}]" for number, _ in figure.key}
    assert figures[0].key[0] == (1, f"{samples.LAYER} 0")


def test_an_event_tree_shows_headings_merges_and_redirects():
    found = shown(drawn(draw_event_tree, samples.merging(2)))
    assert found[:4] == ["From", "Question 0", "Question 1", "Fork 3"]
    assert {"goes on to a1, b1", "0.3; also after b0", "if stopped, to wet"} <= set(found)
    fire = found.index("fire")
    assert found[fire:].index("0.01") + 1 == found[fire:].index("1000")


def test_thirty_merging_levels_show_each_branch_once():
    figures = drawn(draw_event_tree, samples.merging(30))
    links = [link for f in figures for link in html.fromstring(f.svg).xpath("//a/@href")]
    branches = [link for link in links if link.startswith("#node")]
    assert len(branches) == len(set(branches)) == 61
    assert len(figures) <= 8


def test_a_fault_tree_s_transfers_lead_to_its_other_sheets():
    figures, whole = FaultTrees(samples.forest(), ENGLISH).draw("ВЕРХ", {"Е19": "0.25"}, 50)
    links = {link for f in figures for link in html.fromstring(f.svg).xpath("//a/@href")}
    assert {f"#{figure.id}" for figure in figures[1:]} <= links <= {f"#{f.id}" for f in figures}
    found = shown(figures)
    assert {"2/3", "0.25", *(f"Е{n}" for n in range(20))} <= set(found)
    assert found.count("НЕРАЗВ") == 1
    assert whole


def test_a_very_deep_fault_tree_stops_at_the_sheets_allowed():
    gates = [gate(f"G{n}", "or", "A", f"G{n + 1}") for n in range(5000)]
    source = study(*gates, event("G5000", 0.1), event("A", 0.1))
    figures, whole = FaultTrees(source, ENGLISH).draw("G0", {}, 3)
    assert (len(figures), whole) == (3, False)
    assert "…" in shown(figures[2:])
