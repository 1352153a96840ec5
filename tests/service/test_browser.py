"""The pages in Chromium, in both languages."""

import io
import re
import zipfile

import openpyxl
import pytest

from lopa.recipe import Recipe
from lopa.service.sessions import Session
from lopa.service.watcher import Watcher
from tests.service.browsing import choose, downloaded, report
from tests.service.workbooks import tanks

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)


def test_errors_then_a_mended_file_then_its_downloads(service, page, say):
    page.goto(service.address)
    expect(page.locator("html")).to_have_attribute("lang", say.code)
    choose(page, tanks(alarm=1.5, count=2))
    expect(page.locator(".problems .cell")).to_have_text(["LOPA!H2", "LOPA!H3"])
    russian = re.search("[а-я]", page.locator(".problems .message").first.inner_text())
    assert bool(russian) == (say.code == "ru")

    choose(page, tanks())
    expect(page.locator("#view")).to_contain_text("SIF-1")
    page.click(".tabs [href$=report]")
    expect(report(page).locator("#sil-targets")).to_contain_text("SIF-1")
    expect(report(page).locator("html")).to_have_attribute("lang", say.code)
    name, content = downloaded(page, "[href*='download/workbook']")
    row = openpyxl.load_workbook(io.BytesIO(content), data_only=True)["LOPA"][2]
    assert name == "цех 3.filled.xlsx"
    assert any(cell.value == pytest.approx(0.02) for cell in row)
    _, content = downloaded(page, "[href*='download/package']")
    assert "manifest.json" in zipfile.ZipFile(io.BytesIO(content)).namelist()
    _, content = downloaded(page, "[href*='download/report']")
    assert f'<html lang="{say.code}"' in content.decode()
    page.click(".menu summary")
    assert b"SIF-1" in downloaded(page, "[href*='download/srs?']")[1]
    assert downloaded(page, "[href*='download/srs-sheet']")[0] == "цех 3.with-srs.xlsx"
    _, content = downloaded(page, "[href*='template']")
    first = next(openpyxl.load_workbook(io.BytesIO(content)).worksheets[0].values)
    assert bool(re.search("[а-я]", str(first))) == (say.code == "ru")


def test_a_dropped_file_is_sent_unless_it_is_too_large(service, page):
    drop = """([bytes, padding]) => {
        const dataTransfer = new DataTransfer();
        const parts = [new Uint8Array(bytes), new Uint8Array(padding)];
        dataTransfer.items.add(new File(parts, "a.xlsx"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    page.goto(service.address)
    page.evaluate(drop, [[], 3 * 2**20])
    expect(page.locator(".complaint")).to_contain_text(re.compile("2 (MB|МБ)"))
    page.evaluate(drop, [list(tanks()), 0])
    expect(page.locator("#view")).to_contain_text("SIF-1")


def test_an_example_opens_and_changes_language(service, page, say):
    page.goto(service.address)
    page.click("[action='/examples/desalter.xlsx'] button")
    page.click(".tabs [href$=report]")
    expect(report(page).locator("body")).to_contain_text(f"64{say.decimal}7")
    other = "ru" if say.code == "en" else "en"
    page.click(f".languages [lang={other}]")
    expect(report(page).locator("html")).to_have_attribute("lang", other)


def test_what_if_stands_beside_the_baseline(service, page, say):
    page.goto(service.address)
    choose(page, tanks())
    page.click(".tabs [href$=what-if]")
    page.wait_for_load_state()  # the script that handles the form
    alarm = page.locator("[data-layer='Tank 1/Alarm']")
    damage, sil = page.locator("#damage .figure"), page.locator("#sifs .figure")

    alarm.locator("[type=text]").fill(f"0{say.decimal}01")
    page.keyboard.press("Enter")
    expect(damage).to_have_text(["20", "2"])
    expect(sil).to_have_text([re.compile("3$"), re.compile("2$")])
    expect(page.locator("#sifs .after")).to_contain_text(f"0{say.decimal}005")
    alarm.locator("[name=bypass]").click()
    expect(damage).to_have_text(["20", "200"])
    page.click("[data-layer='SIF-1'] [name=option]")
    expect(damage).to_have_text(["20", f"0{say.decimal}08"])
    expect(page.locator("#tried")).to_contain_text("50")
    expect(page.locator("#ranking tbody tr")).to_have_count(2)

    alarm.locator("[type=text]").fill("7")
    page.keyboard.press("Enter")
    expect(alarm.locator(".complaint")).to_contain_text("Tank 1/Alarm")
    page.click("#reset")
    expect(damage).to_have_text(["20", "20"])


def test_a_file_chosen_before_a_slow_script_arrives_is_not_lost(service, browser):
    with browser.new_context() as context:
        page, held = context.new_page(), []
        page.route("**/upload.js", lambda route: held.append(route), times=1)
        page.goto(service.address, wait_until="commit")
        choose(page, tanks())
        held.pop().continue_()
        expect(page.locator("#view")).to_contain_text("SIF-1")


def save_like_excel(path, content):
    path.with_name(f"~${path.name}").write_bytes(b"owner")
    path.with_name("5A1B0000").write_bytes(content)
    path.replace(path.with_name("7C2D.tmp"))
    path.with_name("5A1B0000").replace(path)


def test_live_review_follows_saves_and_keeps_the_place(start_service, page, tmp_path):
    path = tmp_path / "цех 3.xlsx"
    path.write_bytes(tanks(count=4, first=3))
    session = Session(Recipe.of_files(path), live=True)
    page.goto(start_service(watched=(Watcher(path), session)).address)
    page.click(".tabs [href$=report]")
    reading = report(page).locator("#hazards [id^=hazard-]").filter(has_text="Tank 5").first
    register = report(page).locator("#layers")
    register.locator("input").first.fill("SIF")
    register.locator("th button").first.click()
    height = "element => Math.round(element.getBoundingClientRect().top)"
    reading.evaluate("element => element.scrollIntoView({ behavior: 'instant' })")
    place = reading.evaluate(height)

    save_like_excel(path, tanks(count=6, frequency=0.02))  # two hazards appear above the place
    expect(page.locator("#moved")).to_contain_text("SIF-5")
    expect(report(page).locator("#sil-targets")).to_contain_text("SIF-1")
    expect(register.locator("input").first).to_have_value("SIF")
    expect(register.locator("th").first).to_have_attribute("aria-sort", "ascending")
    assert reading.evaluate(height) == pytest.approx(place, abs=2)

    path.write_bytes(tanks()[:2000])
    expect(page.locator("[role=alert].stale")).to_be_visible()
    save_like_excel(path, tanks(alarm=1.5))
    expect(page.locator(".stale .cell")).to_have_text(["LOPA!H2"])
    expect(page.locator("[href*=download]")).to_have_count(0)
    assert reading.evaluate(height) == pytest.approx(place, abs=2)

    page.click(".tabs [href$=what-if]")
    page.wait_for_load_state()  # the script that handles the form
    page.locator("[data-layer='Tank 1/Alarm'] [name=bypass]").click()
    expect(page.locator("#damage .figure")).to_have_text(["12", "30"])
    mended = tanks(frequency=0.4)
    save_like_excel(path, mended)
    expect(page.locator("#damage .figure")).to_have_text(["40", "400"])
    expect(page.locator(".stale:visible")).to_have_count(0)
    assert path.read_bytes() == mended

    page.route("**/state*", lambda route: route.abort())
    expect(page.locator("#lost")).to_be_visible()
