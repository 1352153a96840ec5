"""The report in Chromium."""

from pathlib import Path

import pytest

from lopa.inputs import read_file
from lopa.resources import WORKSHEETS
from tests.report import samples
from tests.report.pages import rendered
from tests.studies import row, sif, study

MEASURE = Path(__file__).with_name("measure.js").read_text(encoding="utf-8")
PORTRAIT, LANDSCAPE = 688, 1016
"""Pixels between the margins of an A4 page."""

STUDIES = {
    "crowded": samples.crowded,
    "fifteen by eight": samples.fifteen_by_eight,
    "merging": samples.merging,
    "forest": samples.forest,
    "hostile": samples.hostile,
    **{
        name: lambda name=name: read_file(WORKSHEETS / f"{name}.xlsx")[1]
        for name in ("desalter-ru", "reactor-review", "pipeline-trees")
    },
}


@pytest.fixture
def visit(browser, tmp_path):
    """visit(html) opens it as a file; the page's `requests` and `complaints` are recorded."""
    contexts = []

    def open_page(text, **options):
        path = tmp_path / f"{len(contexts)}.html"
        path.write_text(text, encoding="utf-8")
        contexts.append(browser.new_context(viewport={"width": 1366, "height": 768}, **options))
        page = contexts[-1].new_page()
        page.requests_seen, page.complaints = [], []
        page.on("request", lambda request: page.requests_seen.append(request.url))
        page.on("console", lambda message: page.complaints.append(message.text))
        page.on("pageerror", lambda error: page.complaints.append(str(error)))
        page.goto(path.as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()


def column(page, key, place):
    cells = page.locator(f"table[data-table={key}]").first.locator(f"td:nth-child({place}):visible")
    return cells.all_inner_texts()


def ten_sifs():
    """SIF n needs a risk reduction of 3ⁿ⁺¹."""
    return study(
        *(
            row(f"Hazard {n}", "Leak", sif(f"S-{n}"), frequency=0.1,
                tolerable_frequency=0.1 / 3 ** (n + 1))
            for n in (3, 10, 1, 7, 2, 9, 4, 8, 5, 6)
        )
    )  # fmt: skip


@pytest.mark.parametrize("name", STUDIES)
def test_no_text_overlaps_or_is_clipped_on_screen_or_on_paper(visit, name):
    page = visit(rendered(STUDIES[name](), "ru"))
    measured = page.evaluate(MEASURE)
    assert measured["count"] > 50
    assert measured["faults"] == []
    cut = "all => all.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.innerText)"
    assert page.locator("html, .table").evaluate_all(cut) == []
    page.emulate_media(media="print")
    for width, sections in ((PORTRAIT, "section:not(.wide)"), (LANDSCAPE, "section.wide")):
        page.set_viewport_size({"width": width, "height": 900})
        too_wide = page.locator(f"{sections} :is(table, dl, figure, p)").evaluate_all(
            "all => all.filter(e => e.getBoundingClientRect().right > innerWidth + 1)"
            ".map(e => e.innerText.slice(0, 60))"
        )
        assert too_wide == []
    shrunk = page.locator("svg.diagram").evaluate_all(
        "all => all.map(svg => svg.getScreenCTM().a).filter(scale => scale < 0.8)"
    )
    assert shrunk == []


@pytest.mark.parametrize("code", ["en", "ru"])
@pytest.mark.parametrize("name", ["reactor-review", "separation-unit"])
def test_the_overview_is_on_the_first_screen(visit, name, code):
    page = visit(rendered(read_file(WORKSHEETS / f"{name}.xlsx")[1], code))
    box = page.locator(".overview").bounding_box()
    assert box["y"] + box["height"] <= 768


def test_the_measurement_sees_a_label_that_is_too_wide(visit):
    page = visit(rendered(samples.tank()))
    page.locator("svg text").first.evaluate("text => text.textContent = 'Щ'.repeat(90)")
    assert page.evaluate(MEASURE)["faults"]


@pytest.mark.parametrize("code", ["en", "ru"])
def test_a_table_sorts_by_value_in_both_directions(visit, code):
    page = visit(rendered(ten_sifs(), code))
    headers = page.locator("table[data-table=sifs] th")
    pfd = headers.filter(has_text="PFD").first
    pfd.click()
    assert column(page, "sifs", 1) == [f"S-{n}" for n in range(10, 0, -1)]
    pfd.get_by_role("button").press("Enter")
    assert column(page, "sifs", 1) == [f"S-{n}" for n in range(1, 11)]
    assert pfd.get_attribute("aria-sort") == "descending"


def test_sils_sort_by_level(visit):
    page = visit(rendered(ten_sifs()))
    page.locator("table[data-table=sifs]").get_by_role("button", name="SIL", exact=True).click()
    levels = page.locator("table[data-table=sifs] td[data-order]").all_inner_texts()
    assert (levels[0], levels[1], levels[-1]) == ("below SIL 1", "SIL 1", "beyond SIL 4")


def test_a_filter_hides_rows_on_screen_but_never_on_paper(visit):
    page = visit(rendered(ten_sifs()))
    page.locator("#sil-targets").get_by_label("Filter").fill("s-1")
    assert column(page, "sifs", 1) == ["S-10", "S-1"]
    assert page.locator("#sil-targets output").inner_text() == "2 / 10"
    page.emulate_media(media="print")
    assert len(column(page, "sifs", 1)) == 10


def test_the_contents_lead_to_their_sections(visit):
    page = visit(rendered(samples.tank()))
    page.get_by_role("link", name="Why each SIL").click()
    assert abs(page.locator("#sif-sheets").bounding_box()["y"]) < 60


def test_in_a_long_report_a_link_reaches_its_chapter_and_its_tables_sort(visit):
    page = visit(rendered(samples.site(132)))
    page.locator("table[data-table=hazards]").get_by_role("link", name="Hazard 30").click()
    chapter = page.locator("article:target")
    chapter.get_by_role("button", name="Scenario").wait_for()
    assert abs(chapter.bounding_box()["y"]) < 60


def test_the_report_is_complete_with_scripts_off(visit):
    text = rendered(samples.merging(3))
    on, off = (visit(text, java_script_enabled=enabled) for enabled in (True, False))
    assert off.locator("button, input").count() == 0
    for selector in ("td:visible", "svg:visible", "h2:visible"):
        shown = off.locator(selector).all_text_contents()
        assert shown
        assert shown == on.locator(selector).all_text_contents()


@pytest.mark.parametrize("policy", [True, False])
def test_hostile_text_stays_text_and_nothing_is_requested(visit, policy):
    page = visit(rendered(samples.hostile()), bypass_csp=not policy)
    assert page.evaluate("window.hit") is None
    assert page.requests_seen == [page.url]
    assert page.complaints == []
    assert page.locator("h1").inner_text().startswith("<script>window.hit=1</script><img")
    assert page.locator("svg text", has_text="<script>").count() > 0
