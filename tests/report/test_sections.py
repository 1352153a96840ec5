"""The results of the fault trees, of the review and of a comparison, as the pages show them."""

from lxml import html

from lopa.analysis.assess import assess
from lopa.analysis.diff import compare
from lopa.analysis.whatif import with_values
from lopa.inputs import read_file
from lopa.language import language
from lopa.report import tree_section
from lopa.report.html import render_diff
from lopa.resources import WORKSHEETS
from tests.report import samples
from tests.report.pages import labels, parsed, table, words
from tests.studies import event, gate, ipl, layer, option, row, study


def bridge():
    """The bridge circuit of GOST R 27.302-2009, 7.5.5, as a layer."""
    chances = {"A": 0.22, "B": 0.7, "C": 0.85, "D": 0.5, "E": 0.6}
    paths = ("AB", "CD", "AED", "BEC")
    return study(
        row("H", "Leak", ipl(tag="LINK"), frequency=1),
        layer("LINK", "TOP"),
        gate("TOP", "or", *paths, description="No signal passes"),
        *(gate(path, "and", *path) for path in paths),
        *(event(tag, chance, source="Handbook") for tag, chance in chances.items()),
    )


def test_a_layer_s_pfd_leads_to_its_tree_with_cut_sets_and_importance():
    page = parsed(bridge())
    [link] = page.xpath("//section[@id='layers']//a[.='0.656']/@href")
    chapter = page.get_element_by_id(link[1:])
    assert "Top event No signal passes" in words(chapter)
    assert {"0.656", "0.154", "0.425"} <= set(labels(chapter))
    cut_sets = {frozenset(found["Events"].split(" · ")) for found in table(chapter, "cut_sets")}
    assert cut_sets == {frozenset(path) for path in ("AB", "CD", "AED", "BEC")}
    assert sorted(found["Event"] for found in table(chapter, "importance")) == list("ABCDE")
    assert table(page, "basic_events")[0]["Source"] == "Handbook"
    assert "Repeated event" in words(page.get_element_by_id("method"))


def test_a_tree_that_is_not_drawn_whole_says_so(monkeypatch):
    assert "too large to draw whole" not in words(parsed(samples.forest()))
    monkeypatch.setattr(tree_section, "MOST_SHEETS", 4)
    page = parsed(samples.forest())
    assert "too large to draw whole" in words(page)
    assert len(table(page, "gates")) == len(samples.forest().gates)


def test_the_review_shows_all_its_answers():
    page = parsed(read_file(WORKSHEETS / "reactor-review.xlsx")[1])
    assert [found["SIF"] for found in table(page, "verification")] == ["SIF-201", "SIF-202"]
    assert "The cheapest set" in words(page.get_element_by_id("options"))
    assert {"Cost against risk", "Tornado chart of SIF-201"} <= set(
        page.xpath("//figcaption/b/text()")
    )
    assert "Monte Carlo" in words(page.get_element_by_id("uncertainty"))
    assert "Accepted with a written reason" in words(page.get_element_by_id("findings"))


def test_the_cost_curve_falls_and_fills_its_point_where_the_target_is_met():
    source = study(
        row("H", "Leak", ipl("?", "A"), frequency=1, damage=100, tolerable_damage=20),
        option("A", "Fit it", 0.1, 500),
    )
    now, built = parsed(source).xpath("//section[@id='options']//circle")
    assert (now.get("class"), built.get("class")) == ("point", "point filled")
    assert int(built.get("cx")) > int(now.get("cx"))
    assert int(built.get("cy")) > int(now.get("cy"))


def test_a_comparison_shows_the_target_that_moved():
    old, new = assess(samples.tank()), assess(with_values(samples.tank(), {"LAH-1": 0.01}))
    [moved] = table(html.fromstring(render_diff(compare(old, new), language("en"))), "sifs")
    assert (moved["Required PFD before"], moved["Required PFD now"]) == ("0.005", "0.05")
    assert (moved["SIL before"], moved["SIL now"]) == ("SIL 2", "SIL 1")


def test_hostile_text_stays_text_in_a_comparison():
    diff = compare(assess(samples.tank()), assess(samples.hostile()))
    page = html.fromstring(render_diff(diff, language("ru")))
    assert len(page.xpath("//script")) == 1
    assert not page.xpath("//img | //i")
    assert "<script>window.hit=1</script>" in words(page.find(".//main"))
