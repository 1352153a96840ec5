"""What the report says, read without a browser."""

import re
from collections import Counter
from itertools import pairwise
from urllib.parse import unquote

import pytest
from lxml import html

from lopa.analysis.assess import assess
from lopa.analysis.whatif import with_values
from lopa.inputs import read_file
from lopa.language import language
from lopa.model.settings import Settings
from lopa.model.study import About
from lopa.report import pagination, scope, tabulate
from lopa.report.html import render_report, render_whole
from lopa.report.page_frame import inline_sources
from lopa.resources import WORKSHEETS
from tests.report import samples
from tests.report.pages import labels, parsed, rendered, table, words
from tests.studies import ipl, row, sif, study

EXAMPLES = sorted(WORKSHEETS.glob("*.xlsx"))


def assert_links_are_whole(page):
    ids = Counter(page.xpath("//@id"))
    assert max(ids.values()) == 1
    assert {link[1:] for link in page.xpath("//body//@href")} <= set(ids)


def test_the_overview_comes_first_then_the_page_of_each_sif():
    page = parsed(samples.tank())
    assert page.xpath("//section/@id")[:2] == ["verdict", "sif-sheets"]
    assert "SIF-1 needs SIL 2 (PFD 0.005 or better)" in words(page.get_element_by_id("verdict"))
    [target] = table(page, "sifs")
    assert (target["Required PFD"], target["Required RRF"]) == ("0.005", "200")


def test_a_required_figure_leads_to_its_working_and_cells():
    source = samples.tank()
    page = parsed(source)
    [link] = page.xpath("//table[@data-table='sifs']//tr[td='0.005']/td[1]/a/@href")
    sheet = page.get_element_by_id(link[1:])
    [link] = sheet.xpath(".//a[contains(., '1E-4 a year ÷ 0.02 a year')]/@href")
    first = table(page.get_element_by_id(link[1:]), "rows")[0]
    number = source.rows[0].cell.row
    assert first["Working"] == f"0.1 T{number} × 0.1 B{number} × 1 (SIF-1?) C{number}"
    assert first["Justification and notes"] == "Site records Action: Check the gauge"


def test_a_target_sheet_starts_the_requirements_specification():
    [sheet] = parsed(samples.tank()).xpath("//section[@id='sif-sheets']/article")
    fields = {words(term): words(term.getnext()) for term in sheet.iter("dt")}
    assert fields["Hazards served"] == "Overfill"
    assert (fields["Mode"], fields["Demands (/yr)"]) == ("low demand", "0.02")
    assert (fields["Required PFD"], fields["Achieved PFD"]) == ("≤ 0.005", "not yet stated")
    credits = [(found["Layer or condition"], found["Credit"]) for found in table(sheet, "credits")]
    assert credits == [("LAH-1", "0.1"), ("At night", "0.5")]


def test_a_sheet_in_high_demand_gives_a_pfh_and_no_pfd():
    page = parsed(study(row("H", "Surge", sif("S"), frequency=5, tolerable_frequency=8.76e-4)))
    sheet = words(page.get_element_by_id("sif-sheets"))
    assert "Required PFH (/h) ≤ 1E-7" in sheet
    assert "Required PFD" not in sheet


def test_a_sheet_says_when_no_pfd_is_enough():
    target = {"frequency": 0.1, "tolerable_frequency": 1e-4, "consequence": "Fire"}
    page = parsed(study(row("H", "Covered", sif("S"), **target), row("H", "Bare", **target)))
    assert "Required SIL no PFD is enough" in words(page.get_element_by_id("sif-sheets"))


def test_a_gap_with_no_sif_stands_among_the_sil_targets():
    page = parsed(study(row("H", "Leak", ipl(0.1), frequency=0.1, tolerable_frequency=2e-5)))
    [gap] = table(page.get_element_by_id("sil-targets"), "sifs")
    assert (gap["Required RRF"], gap["SIL"]) == ("500", "SIL 2")


def test_what_the_study_sheet_lacks_is_shown_as_missing():
    page = parsed(samples.tank(about=About(scope="Tank 7 only", approved_by="A. Signer")))
    texts = {words(heading): words(heading.getnext()) for heading in page.iter("h3")}
    assert texts["Purpose and scope"] == "Tank 7 only"
    for name in ("System description and boundaries", "Assumptions", "Data sources", "Team"):
        assert texts[name].startswith("Missing")
    assert texts["Recommendations"].startswith("Missing")
    approval = words(page.get_element_by_id("approval"))
    assert "Revision missing" in approval
    assert "Approved by A. Signer" in approval


def test_the_method_follows_the_settings():
    settings = Settings(causes="each", sil_edges="up")
    method = words(parsed(samples.tank(settings=settings)).get_element_by_id("method"))
    assert "bounds each cause on its own" in method
    assert "< PFD ≤" in method


def test_a_what_if_is_marked_wherever_a_page_could_be_signed():
    assert "WHAT-IF" not in rendered(samples.tank())
    page = parsed(with_values(samples.tank(), {"LAH-1": 0.5}))
    assert "LAH-1 = 0.5" in words(page.get_element_by_id("verdict"))
    assert page.findtext(".//title").startswith("WHAT-IF")
    assert page.body.get("data-running").startswith("WHAT-IF")
    for name in ("sif-sheets", "approval"):
        assert "WHAT-IF" in words(page.get_element_by_id(name))


def test_the_desalter_shows_the_published_figures_in_its_charts():
    page = parsed(read_file(WORKSHEETS / "desalter.xlsx")[1])
    charts = page.xpath("//section[@id='hazards']//div[@class='charts']/figure")
    titles = [chart.findtext("figcaption/b") for chart in charts]
    assert titles == ["Risk through each node", "Positive contribution", "Negative contribution"]
    shown = labels(charts[1])
    limits = {n.split()[0]: v for n, v in pairwise(shown) if " " in n}
    assert (limits["SIS"], limits["B1"], limits["B2"]) == ("-50", "-26.1", "-21.4")


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_every_link_has_its_one_target(path):
    assert_links_are_whole(parsed(read_file(path)[1]))


def test_the_columns_are_shown_with_their_roles():
    page = parsed(read_file(WORKSHEETS / "tank-overfill.xlsx")[1])
    assert "Frequency (/yr)" in [column["Header"] for column in table(page, "columns")]


def test_the_same_study_gives_the_same_page_and_ids_outlive_a_new_row():
    source = samples.tank()
    assert rendered(source) == rendered(source)
    grown = source.replace(rows=(row("New", "Leak", frequency=1), *source.rows))
    assert set(parsed(source).xpath("//@id")) < set(parsed(grown).xpath("//@id"))


def test_the_page_holds_only_its_fixed_script_and_style():
    page = parsed(samples.hostile())
    assert {kind: page.xpath(f"//{kind}/text()") for kind in ("script", "style")} == {
        kind: [source] for kind, source in inline_sources().items()
    }
    assert not page.xpath("//@style | //@src | //@*[starts-with(name(), 'on')] | //i | //u")


def test_control_characters_become_a_visible_sign():
    assert not re.search("[\x00-\x08\x0b-\x1f\u202e]", rendered(samples.hostile()))


def test_a_russian_report_has_decimal_commas_and_no_english_sentence():
    page = parsed(read_file(WORKSHEETS / "desalter-ru.xlsx")[1], "ru")
    assert table(page, "sifs")[0]["Требуемая PFD"] == "0,045"
    page.get_element_by_id("reading").drop_tree()  # roles stand as a mapping file spells them
    text = words(page.find(".//main"))
    assert not re.findall(r"\b[A-Za-z][a-z]+ [a-z]{2,}\b|\b0\.\d\d", text)


def test_a_study_of_nothing_still_has_a_verdict():
    assert "nothing is judged" in words(parsed(study()).get_element_by_id("verdict"))


def test_a_large_report_is_split_into_pages_that_link_to_each_other(monkeypatch):
    monkeypatch.setattr(pagination, "ONE_PAGE", 100_000)
    monkeypatch.setattr(pagination, "EACH_PAGE", 50_000)
    monkeypatch.setattr(tabulate, "ROWS_IN_A_PIECE", 20)
    assessment = assess(samples.site(48))
    files = render_report(assessment, language("en"), "цех #1")
    assert list(files)[:2] == ["цех #1.report.html", "цех #1.report.2.html"]
    trees = {name: html.fromstring(text) for name, text in files.items()}
    ids = {name: set(tree.xpath("//@id")) for name, tree in trees.items()}
    for name, tree in trees.items():
        for link in tree.xpath("//body//a"):
            file, _, target = link.get("href").partition("#")
            assert not target or target in ids[unquote(file) or name]
    whole = html.fromstring(render_whole(assessment, language("en")))
    for path in ("//article", "//tbody/tr"):
        split = [words(found) for tree in trees.values() for found in tree.xpath(path)]
        assert split == [words(found) for found in whole.xpath(path)]


def test_an_abridged_report_keeps_every_row_and_target_and_says_what_it_lacks(monkeypatch):
    monkeypatch.setattr(scope, "COMPLETE_UP_TO", 2)
    monkeypatch.setattr(scope, "DRAWN", 1)
    monkeypatch.setattr(scope, "RANKS_KEPT", 1)
    source = study(
        *(
            row(name, "Leak", ipl(0.1), sif(f"S-{name}"), frequency=rate, tolerable_frequency=1e-4)
            for name, rate in {"A": 0.01, "B": 0.5, "C": 0.1}.items()
        )
    )
    page = parsed(source)
    assert "Of the 3 hazards, the 1 that" in words(page.get_element_by_id("verdict"))
    assert [words(name).split()[1] for name in page.xpath("//article/h3")] == ["S-B", "B"]
    assert len(page.xpath("//table[@data-table='rows']/tbody/tr")) == 3
    [first, _] = table(page.xpath("//section[@id='hazards']/div")[0], "rows")
    assert re.fullmatch(r"0.01 \w+ × 0.1 \w+ L1 × 1 \(S-A\?\) \w+ S-A", first["Working"])
    assert [found["Required PFD"] for found in table(page, "sifs")] == ["0.002", "0.01", "0.1"]
    assert {link[1:] for link in page.xpath("//body//@href")} <= set(page.xpath("//@id"))
    [complete] = render_report(assess(source), language("en"), "site", complete=True).values()
    assert (complete.count("<article"), "abridged" in complete) == (6, False)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_abridged_report_loses_no_link_row_node_or_tree_value(path, monkeypatch):
    source = read_file(path)[1]
    whole = parsed(source)
    monkeypatch.setattr(scope, "COMPLETE_UP_TO", 0)
    monkeypatch.setattr(scope, "DRAWN", 0)
    monkeypatch.setattr(scope, "RANKS_KEPT", 1)
    page = parsed(source)
    assert not page.xpath("//section[@id='hazards' or @id='fault-trees']//svg")
    assert_links_are_whole(page)
    for key in ("rows", "nodes", "targets", "sifs", "findings", "trees", "gates", "verification"):
        lines = f"count(//table[@data-table='{key}']/tbody/tr)"
        assert page.xpath(lines) == whole.xpath(lines), key


def test_a_missed_target_is_drawn_before_a_larger_gap_that_a_sif_closes(monkeypatch):
    monkeypatch.setattr(scope, "COMPLETE_UP_TO", 1)
    monkeypatch.setattr(scope, "DRAWN", 1)
    source = study(
        row("Sized", "Leak", sif("S"), frequency=0.5, tolerable_frequency=1e-4),
        row("Bare", "Leak", frequency=1e-3, tolerable_frequency=1e-4),
    )
    [heading] = parsed(source).xpath("//section[@id='hazards']/article/h3")
    assert words(heading).endswith("Bare")


@pytest.mark.parametrize(("hazards", "drawn"), [(200, 200), (201, 20)])
def test_a_study_of_ordinary_size_is_drawn_whole(hazards, drawn):
    source = study(*(row(f"H{n}", "Leak", frequency=0.1) for n in range(hazards)))
    assert len(scope.ReportScope(assess(source), complete=False).hazards) == drawn


def test_an_abridged_register_keeps_a_layer_that_has_a_source(monkeypatch):
    monkeypatch.setattr(scope, "COMPLETE_UP_TO", 0)
    monkeypatch.setattr(scope, "DRAWN", 0)
    monkeypatch.setattr(scope, "RANKS_KEPT", 0)
    sourced = ipl(0.1, source="Test records")
    source = study(
        row("A", "Leak", sourced, frequency=0.1), row("B", "Leak", ipl(0.1), frequency=0.1)
    )
    assert [line["Source"] for line in table(parsed(source), "layers")] == ["Test records"]
