"""The overview, the page of a SIF and the bow-tie, as the service embeds them."""

import json

import pytest
from lxml import html

from lopa.analysis.assess import assess
from lopa.language import language
from lopa.model.cells import Cell
from lopa.model.study import Acceptance
from lopa.report.views import Views
from tests.report import samples
from tests.report.pages import labels, table, words
from tests.studies import ipl, layer, row, sif, study

FIRE = {"consequence": "Fire", "tolerable_frequency": 1e-5}


def view(source, kind, *name):
    return html.fromstring(getattr(Views(assess(source), language("en")), kind)(*name))


def cards(drawing, mark):
    found = drawing.xpath(".//g[rect[contains(@class, 'card') and contains(@class, $m)]]", m=mark)
    return [labels(card)[0] for card in found]


def test_the_overview_puts_the_worst_first_and_gives_each_target_before_and_after():
    page = view(
        study(
            row("Fine", "a", sif("GOOD", 0.002), frequency=0.001, **FIRE),
            row("Waits", "b", sif("OPEN"), frequency=0.002, **FIRE),
            row("Bare", "c", frequency=0.003, **FIRE),
            row("Short", "d", sif("POOR", 0.05), frequency=0.02, **FIRE),
        ),
        "overview",
    )
    assert [(line["SIF"], line["Target"]) for line in table(page, "sifs")] == [
        *(("POOR", "NOT MET"), ("new SIF", "NOT MET"), ("OPEN", "to be sized"), ("GOOD", "met"))
    ]
    [chart] = page.find_class("descent")
    assert labels(chart)[-16:] == [
        *("Bare → Fire", "0.003", "0.003", "1E-5", "Short → Fire", "0.02", "0.001", "1E-5"),
        *("Waits → Fire", "0.002", "1E-5", "1E-5", "Fine → Fire", "0.001", "2E-6", "1E-5"),
    ]
    assert [len(chart.find_class(shape)) for shape in ("cross", "pending", "filled")] == [2, 1, 1]
    assert page.xpath("//@data-sif") == ["POOR", "OPEN", "GOOD"]


def test_a_large_overview_names_the_worst_and_counts_the_rest():
    assert "39 more targets. Missed even with their SIFs: 0" in words(
        view(samples.site(200), "overview")
    )


def test_the_page_of_a_sif_says_why():
    page = view(samples.tank(), "sif", "SIF-1")
    assert "“Pool fire” would happen 0.02 times a year; 1E-4 is tolerable" in words(page)
    assert labels(page)[-12:-1] == [
        *("Level loop fails", "0.1", "LAH-1", "× 0.1", "0.01"),
        *("With the other causes", "+ 0.01", "0.02", "SIF-1 as required", "PFD 0.005", "1E-4"),
    ]
    assert [line["SIL without it"] for line in table(page, "credits")] == ["SIL 3", "SIL 2"]
    assert "Add an independent layer of PFD 0.5 to every cause" in words(page)
    assert "Lower “LAH-1”" not in words(page)  # an alarm earns no more than 0.1


def test_a_stated_pfd_in_high_demand_is_not_shown_as_met():
    source = study(row("H", "Surge", sif("S", 1e-4), frequency=5, tolerable_frequency=1e-3))
    assert table(view(source, "overview"), "sifs")[0]["Target"] == "PFH not shown"
    assert "No PFH is shown for it" in words(view(source, "sif", "S"))


def test_fifteen_causes_and_eight_layers_are_one_picture_with_their_marks():
    page = view(samples.fifteen_by_eight(), "bowtie", "Overpressure of V-101")
    [drawing] = page.find_class("bowtie")
    assert int(drawing.get("width")) <= 1150
    assert int(drawing.get("height")) <= 640
    assert cards(drawing, "open") == ["XV-7", "SIF-8"] * 15
    assert cards(drawing, "violation") == ["PIC-1", "PAH-2"] * 5  # where they stand together
    assert len(drawing.find_class("badge")) == 20
    [heavy, _] = drawing.xpath(".//g[path[@class='line heavy']][g/rect]")
    assert labels(heavy)[0] == "Outlet is blocked in error 15"
    for meaning in ("not built yet", "breaks a rule", "share equipment", "dominant path", "BPCS"):
        assert meaning in words(page.find_class("signs")[0])


def test_an_accepted_violation_is_no_longer_marked():
    claimed = row("H", "x", ipl(0.01, "LIC-1"), frequency=0.1, **FIRE)
    reason = Acceptance(code="bpcs-credit", subject="", reason="Tested", cell=Cell("A", 2, 1))
    assert cards(view(study(claimed), "bowtie", "H"), "violation") == ["LIC-1"]
    assert cards(view(study(claimed, acceptances=(reason,)), "bowtie", "H"), "violation") == []


def test_each_number_carries_the_cell_in_which_it_is_typed():
    listed = layer("PSV", 0.01, source="Test records")
    rows = [
        row("H", "Leak", ipl(0.1), ipl(tag="PSV"), frequency=0.1, consequence=name)
        for name in ("Fire", "Spill")
    ]
    parts = view(study(*rows, listed), "bowtie", "H").xpath("//*[@data-cell][@tabindex='0']")
    cause, plain, tagged = parts
    assert cause.get("data-cell") == str(rows[0].frequency.cell)
    assert json.loads(plain.get("data-cells")) == [str(one.factors[0].cell) for one in rows]
    assert (tagged.get("data-cell"), tagged.get("data-layer")) == (str(listed.pfd.cell), "PSV")
    assert tagged.findtext("title") == "Source: Test records"


@pytest.mark.parametrize("kind", ["overview", "sif", "bowtie"])
def test_hostile_text_stays_text(kind):
    name = {"overview": [], "sif": [f"{samples.HOSTILE} 0"], "bowtie": [samples.HOSTILE]}[kind]
    page = view(samples.hostile(), kind, *name)
    assert "<script>" in page.text_content()
    assert not page.xpath("//script | //img | //@style | //@*[starts-with(name(), 'on')]")


def test_of_very_many_targets_the_chart_names_the_worst_and_counts_every_missed_one():
    rows = [
        row(f"H{n}", "Leak", frequency=n / 1e3, tolerable_frequency=0.0505) for n in range(1, 301)
    ]
    [chart] = view(study(*rows), "overview").find_class("descent")
    named = [label for label in labels(chart) if label.startswith("H")]
    assert named[:3] == ["H300", "H299", "H298"]
    counts = f"{300 - len(named)} more targets. Missed even with their SIFs: {250 - len(named)}"
    assert counts in words(chart)
